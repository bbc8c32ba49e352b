//! Rationals with an infinitesimal part, which turn strict bounds into weak ones.

use super::Rat;

/// `real + delta * d` for a small enough positive d. The order is lexicographic.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Delta {
    pub real: Rat,
    pub delta: Rat,
}

impl Delta {
    pub fn new(real: Rat, delta: i64) -> Delta {
        Delta { real, delta: delta.into() }
    }

    /// `self += factor * other`.
    #[inline]
    pub fn add_scaled(&mut self, factor: &Rat, other: &Delta) {
        if !other.real.is_zero() {
            self.real += &(factor * &other.real);
        }
        if !other.delta.is_zero() {
            self.delta += &(factor * &other.delta);
        }
    }

    pub fn minus(&self, other: &Delta) -> Delta {
        Delta { real: &self.real - &other.real, delta: &self.delta - &other.delta }
    }

    pub fn scaled(&self, factor: &Rat) -> Delta {
        Delta { real: &self.real * factor, delta: &self.delta * factor }
    }

    pub fn is_whole(&self) -> bool {
        self.real.is_integer() && self.delta.is_zero()
    }

    pub fn floor(&self) -> Rat {
        if self.delta.is_negative() { self.real.ceil() - Rat::ONE } else { self.real.floor() }
    }

    pub fn ceil(&self) -> Rat {
        if self.delta.is_positive() { self.real.floor() + Rat::ONE } else { self.real.ceil() }
    }

    /// A nearest whole number.
    pub fn round(&self) -> Rat {
        Delta { real: &self.real + Rat::new(1, 2), delta: self.delta.clone() }.floor()
    }

    /// The value for a concrete d.
    pub fn at(&self, d: &Rat) -> Rat {
        &self.real + &self.delta * d
    }
}
