//! The vocabulary in which a function's facts are stated.

use crate::number::{Interval, Rat};

#[derive(Clone, Copy)]
pub struct Shape {
    /// The SMT-LIB name.
    pub name: &'static str,
    pub domain: Domain,
    pub parity: Option<Parity>,
    pub monotone: &'static [Piece],
    pub bends: Bends,
    /// Linear facts. Each holds wherever the argument is in the domain.
    pub axioms: &'static [Axiom],
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Domain {
    All,
    Positive,
    NonNegative,
    NonZero,
    /// `[-1, 1]`.
    Unit,
    /// Where the cosine is not 0.
    OffPoles,
}

impl Domain {
    #[inline]
    pub fn closure(self) -> Interval {
        match self {
            Domain::Positive | Domain::NonNegative => Interval::NON_NEGATIVE,
            Domain::Unit => Interval::UNIT,
            Domain::All | Domain::NonZero | Domain::OffPoles => Interval::ENTIRE,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Parity {
    Even,
    Odd,
}

/// The points that cut the domain into pieces on which the function is convex or concave.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bends {
    Nowhere,
    AtZero,
    /// At `(first + k * step) * pi / 2` for every whole k. The function has period 2 pi.
    Periodic {
        first: i64,
        step: i64,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Cmp {
    Lt,
    Le,
    Eq,
    Ge,
    Gt,
}

/// `slope * x + halves / 2 + sixths * pi / 6`.
#[derive(Clone, Copy)]
pub struct Line {
    pub slope: i64,
    pub halves: i64,
    pub sixths: i64,
}

pub const ZERO: Line = whole(0);
pub const X: Line = line(1, 0);

pub const fn line(slope: i64, offset: i64) -> Line {
    Line { slope, halves: 2 * offset, sixths: 0 }
}

pub const fn whole(value: i64) -> Line {
    line(0, value)
}

pub const fn pi_sixths(sixths: i64) -> Line {
    Line { sixths, ..ZERO }
}

/// If x compares with each of `.0` as stated, then f(x) compares so with `.2`.
pub struct Axiom(pub &'static [(Cmp, Line)], pub Cmp, pub Line);

/// Where x compares with each of `.0` as stated, the function is strictly increasing (`.1`) or strictly decreasing.
pub struct Piece(pub &'static [(Cmp, Line)], pub bool);

pub const RISING: &[Piece] = &[Piece(&[], true)];
pub const VALLEY: &[Piece] = &[Piece(&[(Cmp::Ge, ZERO)], true), Piece(&[(Cmp::Le, ZERO)], false)];

/// A number with a closed form: `factor * base`.
#[derive(Clone, PartialEq, Debug)]
pub struct Closed {
    pub factor: Rat,
    pub base: Base,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Base {
    One,
    Pi,
    /// The square root of 2 or 3.
    Sqrt(i64),
}

impl Closed {
    pub fn new(factor: Rat, base: Base) -> Closed {
        Closed { base: if factor.is_zero() { Base::One } else { base }, factor }
    }

    pub fn fraction(numerator: i64, denominator: i64, base: Base) -> Closed {
        Closed::new(Rat::new(numerator, denominator), base)
    }

    pub fn rational(&self) -> Option<&Rat> {
        (self.base == Base::One).then_some(&self.factor)
    }

    /// `to`, if this number is `from`.
    pub fn maps(&self, from: i64, to: i64) -> Option<Closed> {
        (self.rational()?.to_i64()? == from).then(|| Closed::fraction(to, 1, Base::One))
    }

    /// The k in `0..24` for which this number is k pi / 12, modulo 2 pi.
    pub fn twelfths(&self) -> Option<i64> {
        let k = &self.factor * Rat::from(12);
        let k = &k - (&k / Rat::from(24)).floor() * Rat::from(24);
        k.to_i64().filter(|_| self.base == Base::Pi || self.factor.is_zero())
    }

    /// The angle k pi / 12, with k from -6 to 6, at which `function` has this value.
    pub fn angle_under(&self, function: super::Func) -> Option<Closed> {
        (-6..=6).map(|k| Closed::fraction(k, 12, Base::Pi)).find(|angle| function.exact(angle).as_ref() == Some(self))
    }
}

impl Cmp {
    /// Whether a left side that stands in this order to the right side satisfies the comparison.
    pub fn accepts(self, order: std::cmp::Ordering) -> bool {
        match self {
            Cmp::Lt => order.is_lt(),
            Cmp::Le => order.is_le(),
            Cmp::Eq => order.is_eq(),
            Cmp::Ge => order.is_ge(),
            Cmp::Gt => order.is_gt(),
        }
    }

    /// The comparison with its sides exchanged, if `flip`.
    pub fn flipped_if(self, flip: bool) -> Cmp {
        match (self, flip) {
            (Cmp::Lt, true) => Cmp::Gt,
            (Cmp::Le, true) => Cmp::Ge,
            (Cmp::Ge, true) => Cmp::Le,
            (Cmp::Gt, true) => Cmp::Lt,
            _ => self,
        }
    }

    pub fn is_strict(self) -> bool {
        matches!(self, Cmp::Lt | Cmp::Gt)
    }

    /// The closure of the numbers that compare so with 0.
    pub fn range(self) -> Interval {
        match self {
            Cmp::Lt | Cmp::Le => -Interval::NON_NEGATIVE,
            Cmp::Eq => Interval::ZERO,
            Cmp::Ge | Cmp::Gt => Interval::NON_NEGATIVE,
        }
    }

    /// Whether no member of `values`, which may be empty, compares so with 0.
    pub fn excludes(self, values: Interval) -> bool {
        let allowed = values.meet(self.range());
        allowed.is_empty() || (self.is_strict() && allowed == Interval::ZERO)
    }

    /// Whether every member of `values` compares so with 0.
    pub fn covers(self, values: Interval) -> bool {
        values.is_within(self.range()) && !(self.is_strict() && values.contains(0.0))
    }
}
