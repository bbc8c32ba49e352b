//! The words of one line of a certificate, and the terms that its lines define.

use std::str::SplitAsciiWhitespace;

use crate::limits::{MAX_DIGITS, MAX_EXPONENT, Result, ensure, excerpt};
use crate::number::{Function, Rat};
use crate::script::{Script, builtin, literal};
use crate::term::{Kind, Relation, Sort, Term, Terms, outside};

#[derive(Clone)]
pub struct Words<'a> {
    rest: SplitAsciiWhitespace<'a>,
    /// The terms defined so far, the first of which has the number 1.
    defined: &'a [Term],
}

impl<'a> Words<'a> {
    pub fn new(line: &'a str, defined: &'a [Term]) -> Words<'a> {
        Words { rest: line.split_ascii_whitespace(), defined }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.clone().next().is_none()
    }

    pub fn finish(&mut self) -> Result<()> {
        self.rest.next().map_or(Ok(()), |word| Err(format!("`{}` is one word too many", excerpt(word))))
    }

    pub fn word(&mut self) -> Result<&'a str> {
        self.rest.next().ok_or_else(|| "the line ends too early".into())
    }

    /// Takes the next word if it is this one.
    pub fn takes(&mut self, word: &str) -> bool {
        self.rest.clone().next() == Some(word) && self.rest.next().is_some()
    }

    fn read<T>(&mut self, what: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Result<T> {
        let word = self.word()?;
        let value = Some(word).filter(|word| word.len() <= MAX_DIGITS).and_then(read);
        value.ok_or_else(|| format!("`{}` is not {what}", excerpt(word)))
    }

    pub fn count(&mut self, most: usize) -> Result<usize> {
        self.read("a count within the limit", |word| word.parse().ok().filter(|&count| count <= most))
    }

    pub fn float(&mut self) -> Result<f64> {
        self.read("a finite float", |word| word.parse().ok().filter(|value: &f64| value.is_finite()))
    }

    pub fn number(&mut self) -> Result<Rat> {
        let whole = |text: &str| literal(text).ok().filter(|_| !text.contains(['.', 'e', 'E', 'x', 'X']));
        self.read("a number", |word| match word.split_once('/') {
            None => whole(word),
            Some((top, bottom)) => Some(&whole(top)? / &whole(bottom).filter(|bottom| bottom.sign().is_gt())?),
        })
    }

    /// A term's number, with a minus sign for the negation of a formula.
    pub fn term(&mut self, terms: &Terms) -> Result<Term> {
        let defined = self.defined;
        self.read("the number of a term", |word| {
            let number: isize = word.parse().ok()?;
            let term = *defined.get(number.unsigned_abs().checked_sub(1)?)?;
            (number > 0 || terms.sort(term) == Sort::Bool).then_some(term.negated_if(number < 0))
        })
    }

    pub fn term_of(&mut self, terms: &Terms, sort: Sort) -> Result<Term> {
        let term = self.term(terms)?;
        terms.fits(term, sort).then_some(term).ok_or_else(|| "a term is not of the sort that its place needs".into())
    }

    /// The terms up to the end of the line.
    pub fn terms(&mut self, terms: &Terms) -> Result<Vec<Term>> {
        std::iter::from_fn(|| (!self.is_empty()).then(|| self.term(terms))).collect()
    }

    /// `'name` for a declared symbol, with `%xx` for a byte; or the name of a built-in, for its values outside its
    /// domain.
    pub fn head(&mut self, script: &Script<'_>) -> Result<Kind> {
        let word = self.word()?;
        let Some(escaped) = word.strip_prefix('\'') else {
            return builtin(word).map(outside).ok_or_else(|| format!("`{}` is not a built-in", excerpt(word)));
        };
        let mut pieces = escaped.split('%');
        let mut name = pieces.next().unwrap_or_default().as_bytes().to_vec();
        for piece in pieces {
            name.push(piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()).ok_or("a bad `%` in a name")?);
            name.extend(&piece.as_bytes()[2..]);
        }
        script.symbol(&String::from_utf8_lossy(&name))
    }

    /// The rest of a line that defines a term. The term is stored as written.
    pub fn definition(&mut self, terms: &mut Terms, script: &Script<'_>) -> Result<Term> {
        let (mut args, mut numbers) = (Vec::new(), Vec::new());
        let kind = match self.word()? {
            "true" => Kind::True,
            "and" => Kind::And,
            "ite" => Kind::Ite,
            "same" => Kind::Same,
            "name" => Kind::Named,
            "pi" => Kind::Pi,
            "mul" => Kind::Product,
            "floor" => Kind::Floor,
            "quotient" => Kind::Quotient,
            "unknown" if self.takes("int") => return Ok(terms.unknown(Sort::Int)),
            "unknown" => return self.term(terms).map(|like| terms.unknown(terms.sort(like))),
            "call" => self.head(script)?,
            "sum" => {
                let constant = self.number()?;
                while !self.is_empty() {
                    numbers.push(self.number()?);
                    args.push(self.term(terms)?);
                }
                numbers.push(constant);
                Kind::Sum
            }
            name @ ("<=" | ">=" | "=") => {
                args.push(self.term(terms)?);
                numbers.push(self.number()?);
                Kind::Compare(if name == "=" { Relation::Equals } else { Relation::AtMost.flipped_if(name == ">=") })
            }
            name @ ("power" | "root") => {
                let n = self.count(MAX_EXPONENT as usize)? as u32;
                ensure!(n >= 2, "an exponent or a degree is at least 2");
                Kind::Apply(if name == "power" { Function::Power(n) } else { Function::Root(n) })
            }
            name => Kind::Apply(Function::named(name).ok_or("there is no such kind of term")?),
        };
        args.extend(self.terms(terms)?);
        ensure!(kind != Kind::Product || args.len() == 2, "a product has two factors");
        terms.checked(kind, args, numbers)
    }
}
