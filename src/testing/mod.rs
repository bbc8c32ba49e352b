//! Test support: an oracle for real values, and random terms.

pub mod oracle;
pub mod random;

use std::cmp::Ordering;
use std::hash::BuildHasher;

use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};

use crate::function::Func;
use crate::number::{Bounds, Interval, Rat};
use crate::term::{Kind, TermId, TermMap, Terms};

pub fn q(value: &Rat) -> Q {
    value.to_string().parse().unwrap()
}

pub fn rat(value: &Q) -> Rat {
    Rat::from_parts(value.numer().to_string().parse().unwrap(), value.denom().to_string().parse().unwrap())
}

/// Whether an interval of either kind holds a value, up to the oracle's error.
pub fn encloses(range: &impl Bounds, value: &Q) -> bool {
    let above = |end: Option<Rat>, wrong: Ordering| end.is_none_or(|end| oracle::compare(value, &q(&end)) != wrong);
    let Interval { lo, hi } = range.interval();
    lo <= hi
        && lo != f64::INFINITY
        && hi != f64::NEG_INFINITY
        && above(range.lower(), Ordering::Less)
        && above(range.upper(), Ordering::Greater)
}

/// A function by the oracle; `None` outside its domain.
pub fn apply(function: Func, x: &Q) -> Option<Q> {
    match function {
        Func::Power(n) => Some(x.pow(n as i32)),
        Func::Recip => oracle::recip(x),
        Func::Root(n) => oracle::root(x, n),
        Func::Fractional(packed) => {
            let exponent = Q::new(((packed >> 16) as i16).into(), (packed as u16).into());
            oracle::power(Some(x).filter(|x| x.is_positive())?, &exponent)
        }
        Func::XLogX => Some(x * oracle::named("log", x)?),
        _ => oracle::named(function.shape().name, x),
    }
}

/// Values for the variables, and what follows from them. Formulas are 1 or 0.
#[derive(Default)]
pub struct World {
    pub values: TermMap<Q>,
    /// Picks the uninterpreted functions, and the values outside a domain.
    pub salt: u64,
    /// Some function was applied outside its domain.
    pub left_domain: bool,
    /// Some value was too large for the oracle.
    pub overflowed: bool,
}

impl World {
    fn arbitrary(&self, key: impl std::hash::Hash, size: u64) -> Q {
        Q::from_integer(((rustc_hash::FxBuildHasher.hash_one((self.salt, key)) >> 20) % size).into())
    }

    pub fn holds(&mut self, terms: &Terms, formula: TermId) -> bool {
        !self.value(terms, formula).is_zero()
    }

    pub fn value(&mut self, terms: &Terms, term: TermId) -> Q {
        let truth = |holds: bool| Q::from_integer(i32::from(holds).into());
        if term.is_negated() {
            return truth(!self.holds(terms, !term));
        }
        if let Some(value) = self.values.get(&term) {
            return value.clone();
        }
        if let (Kind::Ite, &[condition, then, otherwise]) = (terms.kind(term), terms.args(term)) {
            let side = if self.holds(terms, condition) { then } else { otherwise };
            return self.value(terms, side);
        }
        let args: Vec<Q> = terms.args(term).iter().map(|&arg| self.value(terms, arg)).collect();
        let numbers: Vec<Q> = terms.numbers(term).iter().map(q).collect();
        let value = match terms.kind(term) {
            Kind::True => truth(true),
            Kind::And => truth(args.iter().all(|arg| !arg.is_zero())),
            Kind::Iff | Kind::Same => truth(args[0] == args[1]),
            Kind::AtMost => truth(oracle::compare(&args[0], &numbers[0]).is_le()),
            Kind::AtLeast => truth(oracle::compare(&args[0], &numbers[0]).is_ge()),
            Kind::Equals => truth(oracle::compare(&args[0], &numbers[0]).is_eq()),
            Kind::Number | Kind::Sum => {
                args.iter().zip(&numbers).fold(numbers[args.len()].clone(), |sum, (x, c)| sum + x * c)
            }
            Kind::Pi => oracle::pi(),
            Kind::Product => args.iter().product(),
            Kind::Wrap => {
                let turns = (&args[0] + oracle::pi()) / (oracle::pi() + oracle::pi());
                let turns = if oracle::compare(&turns, &turns.round()).is_eq() { turns.round() } else { turns.floor() };
                &args[0] - turns * (oracle::pi() + oracle::pi())
            }
            Kind::Apply(function) => {
                let is_vast = matches!(function, Func::Exp | Func::Sinh | Func::Cosh | Func::Tanh)
                    && args[0].abs() > Q::from_integer(60.into());
                self.overflowed |= is_vast;
                apply(function, &if is_vast { Q::zero() } else { args[0].clone() }).unwrap_or_else(|| {
                    self.left_domain = true;
                    (self.arbitrary((function, oracle::key(&args[0])), 3) - truth(true))
                        * Q::from_integer(1_000_000.into())
                })
            }
            kind => self.arbitrary(
                (kind, args.iter().map(oracle::key).collect::<Vec<_>>()),
                if terms.sort(term).index() == 0 { 2 } else { 3 },
            ),
        };
        let value = oracle::trimmed(value);
        self.values.insert(term, value.clone());
        value
    }
}
