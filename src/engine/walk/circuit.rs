//! A formula over whole and Boolean variables as a circuit without negations, with its values at one point.

/// A coefficient, and variables with their exponents.
pub struct Monomial {
    pub factor: i64,
    pub powers: Box<[(u32, u32)]>,
}

/// A polynomial that atoms bound.
#[derive(Default)]
pub struct Side {
    pub monomials: Vec<Monomial>,
    pub atoms: Vec<Atom>,
}

/// The gate is true if the side's value is from `low` to `high`; or, unless `is_inside`, if it is not.
#[derive(Clone, Copy)]
pub struct Atom {
    pub gate: u32,
    pub low: i64,
    pub high: i64,
    pub is_inside: bool,
}

impl Atom {
    #[inline]
    pub fn holds(&self, value: i64) -> bool {
        (self.low <= value && value <= self.high) == self.is_inside
    }
}

pub enum Inputs {
    /// The side, and the place among its atoms.
    Atom(u32, u32),
    All(Box<[u32]>),
    Any(Box<[u32]>),
}

pub struct Gate {
    pub inputs: Inputs,
    pub outputs: Vec<u32>,
}

/// A Boolean variable is a whole one from 0 to 1.
pub struct Variable {
    pub low: i64,
    pub high: i64,
    /// The sides that have it, each with its coefficient there, or 0 if it occurs in a product.
    pub uses: Vec<(u32, i64)>,
}

/// Inputs precede their gates.
#[derive(Default)]
pub struct Circuit {
    pub variables: Vec<Variable>,
    pub sides: Vec<Side>,
    pub gates: Vec<Gate>,
    /// The gates that must be true.
    pub roots: Vec<u32>,
}

/// No value is larger, so that differences fit in a word.
pub const MAX_VALUE: i64 = 1 << 61;

impl Monomial {
    /// The value with the variable `skipped` left out; `None` on overflow.
    #[inline]
    pub fn value(&self, point: &[i64], skipped: Option<u32>) -> Option<i64> {
        let mut powers = self.powers.iter().filter(|power| Some(power.0) != skipped);
        powers.try_fold(self.factor, |p, &(x, exponent)| p.checked_mul(point[x as usize].checked_pow(exponent)?))
    }
}

impl Side {
    pub fn value(&self, point: &[i64]) -> Option<i64> {
        self.monomials.iter().try_fold(0i64, |sum, monomial| sum.checked_add(monomial.value(point, None)?))
    }
}
