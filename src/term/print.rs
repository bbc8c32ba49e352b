//! Terms as SMT-LIB text.

use std::borrow::Cow;

use super::{Builtin, Head, Kind, Syntax, TermId, Terms};
use crate::function::Func;
use crate::number::Rat;

/// The standard's reserved words, of which the names of commands are some.
const RESERVED: &str = "! _ as exists forall lambda let match par BINARY DECIMAL HEXADECIMAL NUMERAL STRING \
    assert check-sat check-sat-assuming declare-const declare-datatype declare-datatypes declare-fun declare-sort \
    declare-sort-parameter define-const define-fun define-fun-rec define-funs-rec define-sort echo exit \
    get-assertions get-assignment get-info get-model get-option get-proof get-unsat-assumptions get-unsat-core \
    get-value pop push reset reset-assertions set-info set-logic set-option";

/// A name as an SMT-LIB symbol, between bars if it needs them.
pub fn quoted(name: &str) -> Cow<'_, str> {
    let plain = name.bytes().all(|b| b.is_ascii_alphanumeric() || b"~!@$%^&*_-+=<>.?/".contains(&b));
    let numeric = name.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit());
    if plain && !numeric && !name.is_empty() && !RESERVED.split_whitespace().any(|word| word == name) {
        name.into()
    } else {
        format!("|{name}|").into()
    }
}

pub struct Printer<'a> {
    pub terms: &'a Terms,
    pub syntax: &'a Syntax,
}

impl Printer<'_> {
    /// The term written out as a tree, or `None` if that takes more than `limit` bytes.
    pub fn text(&self, root: TermId, limit: usize) -> Option<String> {
        let mut texts = super::TermMap::<String>::default();
        let signed = |texts: &super::TermMap<String>, t: TermId| Printer::signed(t, &texts[&t.positive()]);
        for term in self.terms.below([root], |_| true) {
            let args: Vec<String> = self.terms.args(term).iter().map(|&arg| signed(&texts, arg)).collect();
            texts.insert(term, Some(self.node(term, &args)).filter(|text| text.len() <= limit)?);
        }
        Some(signed(&texts, root))
    }

    /// The text of `term`, from that of its positive form.
    pub fn signed(term: TermId, positive: &str) -> String {
        match term {
            TermId::FALSE => "false".into(),
            _ if term.is_negated() => format!("(not {positive})"),
            _ => positive.into(),
        }
    }

    pub fn head(&self, head: Head) -> Cow<'_, str> {
        match head {
            Head::Declared(symbol) | Head::DeclaredWhole(symbol) => {
                quoted(self.syntax.name(symbol).unwrap_or("popped"))
            }
            Head::Outside(builtin) => builtin.name().into(),
            Head::Fresh(index) | Head::FreshWhole(index) => format!("fresh!{index}").into(),
            Head::Distinct => "distinct".into(),
            Head::Floor => Builtin::ToInt.name().into(),
            Head::Quotient => Builtin::Quotient.name().into(),
        }
    }

    /// One positive term, over the given texts of its arguments.
    pub fn node(&self, term: TermId, args: &[String]) -> String {
        let (numbers, all) = (self.terms.numbers(term), args.join(" "));
        match self.terms.kind(term) {
            Kind::True => "true".into(),
            Kind::And => format!("(and {all})"),
            Kind::Iff | Kind::Same => format!("(= {all})"),
            Kind::Ite => format!("(ite {all})"),
            Kind::AtMost => format!("(<= {all} {})", numbers[0].to_smtlib()),
            Kind::AtLeast => format!("(>= {all} {})", numbers[0].to_smtlib()),
            Kind::Equals => format!("(= {all} {})", numbers[0].to_smtlib()),
            Kind::Element(index) => {
                let sort = self.syntax.sort_name(self.terms.sort(term));
                format!("(as {} {sort})", quoted(&format!("@{}_{index}", sort.replace('|', ""))))
            }
            Kind::Number => numbers[0].to_smtlib(),
            Kind::Pi => "real.pi".into(),
            Kind::Sum => {
                let mut parts: Vec<String> =
                    args.iter().zip(numbers).map(|(arg, factor)| multiple(factor, arg)).collect();
                parts.extend(numbers.last().filter(|constant| !constant.is_zero()).map(Rat::to_smtlib));
                if parts.len() == 1 { parts.concat() } else { format!("(+ {})", parts.join(" ")) }
            }
            Kind::Product => format!("(* {all})"),
            Kind::Apply(Func::Power(2)) if all.len() < 16 => format!("(* {all} {all})"),
            Kind::Apply(Func::Power(exponent)) => format!("(^ {all} {exponent}.0)"),
            Kind::Apply(Func::Recip) => format!("(/ 1.0 {all})"),
            Kind::Apply(Func::Root(degree @ 3..)) => format!("(^ {all} (/ 1.0 {degree}.0))"),
            Kind::Apply(function) => format!("({} {all})", function.shape().name),
            // The angle in [-pi, pi) with the same sine and cosine; atan2 has the other end of that range.
            Kind::Wrap => format!("(- (atan2 (- (sin {all})) (cos {all})))"),
            Kind::Var(head) => self.head(head).into(),
            Kind::Call(head) => format!("({} {all})", self.head(head)),
        }
    }
}

fn multiple(factor: &Rat, text: &str) -> String {
    match factor.small() {
        Some((1, 1)) => text.into(),
        Some((1, divisor)) => format!("(/ {text} {divisor}.0)"),
        Some((-1, _)) => format!("(- {})", multiple(&-factor, text)),
        _ => format!("(* {} {text})", factor.to_smtlib()),
    }
}
