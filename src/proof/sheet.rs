//! The text of one query's certificate. A term is defined on a line of its own when it is first mentioned.

use std::fmt::Write as _;

use rustc_hash::FxHashMap;

use crate::function::Func;
use crate::number::Rat;
use crate::term::{Head, Kind, Linear, Sort, Syntax, TermId, TermMap, Terms};

#[derive(Clone)]
pub enum Word {
    Text(&'static str),
    TermId(TermId),
    Head(Head),
    Count(usize),
    Float(f64),
    Number(Rat),
}

macro_rules! conversions {
    ($($variant:ident($type:ty)),*) => {$(
        impl From<$type> for Word {
            fn from(value: $type) -> Word {
                Word::$variant(value)
            }
        }
    )*};
}
conversions!(Text(&'static str), TermId(TermId), Head(Head), Count(usize), Float(f64), Number(Rat));

macro_rules! words {
    ($($word:expr),* $(,)?) => { vec![$($crate::proof::sheet::Word::from($word)),*] };
}
pub(super) use words;

/// How a real term is computed in a certificate.
pub enum Shape {
    Sum(Linear),
    Product(TermId, TermId),
    Apply(Func, TermId),
    Other,
}

/// A sum is a multiple of the side that atoms have, plus a number, so that a bound on one is a bound on the other.
/// A product has the two operands that its lemmas speak of.
pub fn shape(terms: &mut Terms, term: TermId) -> Shape {
    match terms.kind(term) {
        Kind::Sum | Kind::Number => {
            let sum = Linear::of(terms, term);
            match (sum.items.len() > 1).then(|| terms.split(sum.clone())) {
                Some((scale, side, constant)) if side != term => {
                    Shape::Sum(Linear { items: [(side, scale)][..].into(), constant })
                }
                _ => Shape::Sum(sum),
            }
        }
        Kind::Product => {
            let args = terms.args(term).to_vec();
            let (left, right) = args.split_at(if args.len() <= 8 { args.len() - 1 } else { args.len() / 2 });
            Shape::Product(terms.bare_product(left), terms.bare_product(right))
        }
        Kind::Apply(function) => Shape::Apply(function, terms.arg(term)),
        _ => Shape::Other,
    }
}

pub struct Sheet<'a> {
    pub terms: Terms,
    /// Unknowns that are written as these terms.
    pub aliases: TermMap<TermId>,
    syntax: &'a Syntax,
    /// Unknowns that are written as names of these terms.
    pub names: TermMap<TermId>,
    /// By the index of a term, its number, or 0.
    numbers: Vec<u32>,
    defined: u32,
    /// For each declared sort, a term of it that has a number.
    examples: FxHashMap<Sort, TermId>,
    clauses: usize,
    pub text: String,
    /// Some clause has no justification.
    pub has_gap: bool,
}

impl<'a> Sheet<'a> {
    pub fn new(syntax: &'a Syntax, terms: Terms) -> Sheet<'a> {
        let (aliases, names, numbers, examples, text) = Default::default();
        Sheet { terms, aliases, names, syntax, numbers, defined: 0, examples, clauses: 0, text, has_gap: false }
    }

    pub fn line(&mut self, words: &[Word]) {
        for word in words {
            if let Word::TermId(term) = word {
                self.define(term.positive());
            }
        }
        self.print(words)
    }

    /// Gives the number of the clause.
    pub fn clause(&mut self, literals: &[TermId], justification: Vec<Word>) -> usize {
        self.clauses += 1;
        let mut line = words!["c", self.clauses];
        line.extend(literals.iter().map(|&literal| Word::TermId(literal)));
        line.push(":".into());
        line.extend(justification);
        self.line(&line);
        self.clauses
    }

    /// Writes a clause with its justification, or else as taken on trust under this name.
    pub fn clause_or_trust(
        &mut self,
        literals: &[TermId],
        justification: Option<Vec<Word>>,
        name: &'static str,
    ) -> usize {
        self.has_gap |= justification.is_none();
        self.clause(literals, justification.unwrap_or_else(|| words!["trust", name]))
    }

    fn number(&self, term: TermId) -> u32 {
        self.numbers.get(term.index()).copied().unwrap_or(0)
    }

    fn define(&mut self, root: TermId) {
        if self.number(root) != 0 {
            return;
        }
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.number(term) != 0 {
                pending.pop();
                continue;
            }
            let alias = self.aliases.get(&term).copied();
            let (words, waiting) = (alias.map_or_else(|| self.definition(term), |other| words![other]), pending.len());
            let parts = words
                .iter()
                .filter_map(|word| if let Word::TermId(part) = word { Some(part.positive()) } else { None });
            pending.extend(parts.filter(|&part| self.number(part) == 0));
            if pending.len() > waiting {
                continue;
            }
            if alias.is_none() {
                self.defined += 1;
                self.print(&[words!["t", self.defined as usize], words].concat());
            }
            self.numbers.resize(self.terms.count(), 0);
            self.numbers[term.index()] = alias.map_or(self.defined, |other| self.number(other));
            if self.terms.sort(term).is_declared() {
                self.examples.entry(self.terms.sort(term)).or_insert(term);
            }
        }
    }

    fn definition(&mut self, term: TermId) -> Vec<Word> {
        let mut words = match (shape(&mut self.terms, term), self.terms.kind(term)) {
            (Shape::Sum(sum), _) => {
                let addends = sum.items.into_iter().flat_map(|(part, factor)| [factor.into(), part.into()]);
                return words!["sum", sum.constant].into_iter().chain(addends).collect();
            }
            (Shape::Product(left, right), _) => return words!["mul", left, right],
            (Shape::Apply(Func::Power(exponent), _), _) => words!["power", exponent as usize],
            (Shape::Apply(Func::Root(degree), _), _) => words!["root", degree as usize],
            (Shape::Apply(Func::Recip, _), _) => words!["recip"],
            (Shape::Apply(function, _), _) => words![function.shape().name],
            (_, kind @ (Kind::AtMost | Kind::AtLeast | Kind::Equals)) => {
                let name = match kind {
                    Kind::AtMost => "<=",
                    Kind::AtLeast => ">=",
                    _ => "=",
                };
                return words![name, self.terms.arg(term), self.terms.numbers(term)[0].clone()];
            }
            (_, Kind::Var(_)) if self.names.contains_key(&term) => words!["name", self.names[&term]],
            (_, Kind::True) => words!["true"],
            (_, Kind::And) => words!["and"],
            (_, Kind::Ite) => words!["ite"],
            (_, Kind::Iff | Kind::Same) => words!["same"],
            (_, Kind::Pi) => words!["pi"],
            (_, Kind::Element(index)) => words!["sum", index as usize],
            (_, Kind::Call(Head::Floor)) => words!["floor"],
            (_, Kind::Call(Head::Quotient)) => words!["quotient"],
            (_, Kind::Var(head) | Kind::Call(head)) if is_in_script(head) => words!["call", head],
            _ => return self.unknown(term),
        };
        words.extend(self.terms.args(term).iter().map(|&arg| Word::TermId(arg)));
        words
    }

    fn unknown(&self, term: TermId) -> Vec<Word> {
        let sort = self.terms.sort(term);
        match self.examples.get(&sort) {
            Some(&example) => words!["unknown", example],
            None if sort == Sort::BOOL => words!["unknown", TermId::TRUE],
            None if self.terms.is_whole(term) => words!["unknown", "int"],
            None => words!["unknown", TermId::PI],
        }
    }

    fn print(&mut self, words: &[Word]) {
        let mut text = std::mem::take(&mut self.text);
        for word in words {
            match word {
                Word::Text(word) => text.push_str(word),
                Word::TermId(term) => {
                    text.extend(term.is_negated().then_some('-'));
                    push_count(&mut text, self.number(*term) as usize);
                }
                Word::Head(head) => self.name(*head, &mut text),
                Word::Count(count) => push_count(&mut text, *count),
                Word::Float(value) if value.fract() == 0.0 && value.abs() < 1e9 => _ = write!(text, "{value}"),
                Word::Float(value) => _ = write!(text, "{value:e}"),
                Word::Number(number) => _ = write!(text, "{number}"),
            }
            text.push(' ');
        }
        text.pop();
        text.push('\n');
        self.text = text;
    }

    fn name(&self, head: Head, text: &mut String) {
        match head {
            Head::Outside(builtin) => text.push_str(builtin.name()),
            Head::Declared(symbol) | Head::DeclaredWhole(symbol) => {
                text.push('\'');
                for byte in self.syntax.name(symbol).unwrap_or_default().bytes() {
                    match byte {
                        b'!'..=b'~' if byte != b'%' => text.push(byte.into()),
                        _ => _ = write!(text, "%{byte:02x}"),
                    }
                }
            }
            _ => {}
        }
    }
}

pub fn is_in_script(head: Head) -> bool {
    matches!(head, Head::Declared(_) | Head::DeclaredWhole(_) | Head::Outside(_))
}

/// Most of a certificate is such numbers, and `write!` takes several times as long.
fn push_count(text: &mut String, count: usize) {
    if count >= 10 {
        push_count(text, count / 10);
    }
    text.push(char::from(b'0' + (count % 10) as u8));
}
