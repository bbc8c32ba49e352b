//! The words of one line of a certificate, and the terms that its lines define.

use std::str::SplitAsciiWhitespace;

use num_bigint::BigInt;

use crate::limits::{MAX_DIGITS, MAX_EXPONENT, Result, ensure, excerpt};
use crate::number::{Function, Rat};
use crate::script::{Script, Sort, builtin};
use crate::term::{Head, Kind, Relation, Term, Terms, outside_sort};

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
        let whole = |text: &str| match text.parse::<i64>() {
            Ok(small) => Some(Rat::new(small, 1)),
            Err(_) => text.parse::<BigInt>().ok().map(Rat::whole),
        };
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
        terms.expect(&[term], sort).map(|()| term)
    }

    /// The terms up to the end of the line.
    pub fn terms(&mut self, terms: &Terms) -> Result<Vec<Term>> {
        let mut all = Vec::new();
        while !self.is_empty() {
            all.push(self.term(terms)?);
        }
        Ok(all)
    }

    /// `'name` for a declared symbol, with `%xx` for a byte; or the name of a built-in, for its values outside its
    /// domain. Gives the sort of the values too.
    pub fn head(&mut self, script: &Script<'_>) -> Result<(Head, Sort)> {
        let word = self.word()?;
        let Some(escaped) = word.strip_prefix('\'') else {
            let name = builtin(word).ok_or_else(|| format!("`{}` is not a built-in", excerpt(word)))?;
            return Ok((Head::Outside(name), outside_sort(name)));
        };
        let mut pieces = escaped.split('%');
        let mut name = pieces.next().unwrap_or_default().as_bytes().to_vec();
        for piece in pieces {
            name.push(piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()).ok_or("a bad `%` in a name")?);
            name.extend(&piece.as_bytes()[2..]);
        }
        let symbol = script.symbol(&String::from_utf8_lossy(&name))?;
        Ok((Head::Symbol(symbol), script.expressions().signatures[symbol as usize].result))
    }

    /// The rest of a line that defines a term. The term is stored as written.
    pub fn definition(&mut self, terms: &mut Terms, script: &Script<'_>) -> Result<Term> {
        let (mut args, mut numbers) = (Vec::new(), Vec::new());
        let kind = match self.word()? {
            "true" => Kind::True,
            "and" => Kind::And,
            "iff" => Kind::Iff,
            "ite" => Kind::Ite,
            "same" => Kind::Same,
            "pi" => Kind::Pi,
            "mul" => Kind::Product,
            "floor" => Kind::Floor,
            "quotient" => Kind::Quotient,
            "unknown" => Kind::Call(Head::Unknown(self.defined.len()), self.sort_of_unknown(terms)?),
            "call" => self.head(script).map(|(head, sort)| Kind::Call(head, sort))?,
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
            name => {
                Kind::Apply(Function::named(name).ok_or_else(|| format!("`{}` is no kind of term", excerpt(name)))?)
            }
        };
        args.extend(self.terms(terms)?);
        check_sorts(terms, script, kind, &args)?;
        if kind == Kind::And {
            args.sort_unstable();
        }
        let term = terms.make(kind, args, numbers);
        terms.check_limits().map(|()| term)
    }

    fn sort_of_unknown(&mut self, terms: &Terms) -> Result<Sort> {
        Ok(match () {
            _ if self.takes("real") => Sort::Real,
            _ if self.takes("int") => Sort::Int,
            _ if self.takes("bool") => Sort::Bool,
            _ => terms.sort(self.term(terms)?),
        })
    }
}

fn check_sorts(terms: &Terms, script: &Script<'_>, kind: Kind, args: &[Term]) -> Result<()> {
    match (kind, args) {
        (Kind::True | Kind::Pi | Kind::Call(Head::Unknown(_), _), []) => Ok(()),
        (Kind::And, _) | (Kind::Iff, [_, _]) => terms.expect(args, Sort::Bool),
        (Kind::Ite, &[c, a, b]) => terms.expect(&[c], Sort::Bool).and(terms.expect(&[b], terms.sort(a))),
        (Kind::Same, &[a, b]) if matches!(terms.sort(a), Sort::Declared(_)) => terms.expect(&[b], terms.sort(a)),
        (Kind::Sum | Kind::Call(Head::Outside(_), _), _)
        | (Kind::Product | Kind::Quotient, [_, _])
        | (Kind::Compare(_) | Kind::Apply(_) | Kind::Floor, [_]) => terms.expect(args, Sort::Real),
        (Kind::Call(Head::Symbol(symbol), _), _) => {
            let parameters = &script.expressions().signatures[symbol as usize].parameters;
            ensure!(parameters.len() == args.len(), "a function has the wrong number of arguments");
            args.iter().zip(parameters).try_for_each(|(&arg, &sort)| terms.expect(&[arg], sort))
        }
        _ => Err("the arguments do not fit the kind of term".into()),
    }
}
