//! Rational numbers, with a shortcut for those that fit in machine words.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;

use num_traits::{Signed, ToPrimitive};

/// In lowest terms with a positive denominator, and `Small` whenever both parts fit.
#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Rat {
    Small(i64, i64),
    Large(Rc<(BigInt, BigInt)>),
}

impl Rat {
    pub const ZERO: Rat = Rat::Small(0, 1);
    pub const ONE: Rat = Rat::Small(1, 1);
    pub const MINUS_ONE: Rat = Rat::Small(-1, 1);
    pub const HALF: Rat = Rat::Small(1, 2);

    /// The denominator must be positive.
    pub fn new(top: impl Into<i128>, bottom: impl Into<i128>) -> Rat {
        let (top, bottom): (i128, i128) = (top.into(), bottom.into());
        let common = if bottom == 1 { 1 } else { top.gcd(&bottom) };
        let (top, bottom) = if common == 1 { (top, bottom) } else { (top / common, bottom / common) };
        let fits = top.abs().max(bottom) <= i64::MAX.into();
        if fits { Rat::Small(top as i64, bottom as i64) } else { Rat::Large(Rc::new((top.into(), bottom.into()))) }
    }

    pub fn whole(value: impl Into<BigInt>) -> Rat {
        Rat::reduced(value.into(), 1.into())
    }

    fn reduced(top: BigInt, bottom: BigInt) -> Rat {
        match (top.to_i64(), bottom.to_i64()) {
            (Some(top), Some(bottom)) if top != i64::MIN => Rat::Small(top, bottom),
            _ => Rat::Large(Rc::new((top, bottom))),
        }
    }

    pub fn parts(&self) -> (BigInt, BigInt) {
        match self {
            Rat::Small(top, bottom) => ((*top).into(), (*bottom).into()),
            Rat::Large(parts) => (**parts).clone(),
        }
    }

    pub fn sign(&self) -> Ordering {
        match self {
            Rat::Small(top, _) => top.cmp(&0),
            Rat::Large(parts) => parts.0.cmp(&BigInt::ZERO),
        }
    }

    pub fn is_zero(&self) -> bool {
        *self == Rat::ZERO
    }

    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    pub fn is_whole(&self) -> bool {
        self.floor() == *self
    }

    /// The length of the longer part.
    pub fn bits(&self) -> u64 {
        match self {
            Rat::Small(top, bottom) => u64::from(top.abs().max(*bottom).ilog2()) + 1,
            Rat::Large(parts) => parts.0.bits().max(parts.1.bits()),
        }
    }

    pub fn abs(&self) -> Rat {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The reciprocal, or 0 for 0.
    pub fn recip(&self) -> Rat {
        match self {
            Rat::Small(0, _) => Rat::ZERO,
            Rat::Small(top, bottom) => Rat::Small(bottom * top.signum(), top.abs()),
            Rat::Large(parts) => Rat::reduced(&parts.1 * parts.0.signum(), parts.0.abs()),
        }
    }

    pub fn floor(&self) -> Rat {
        match self {
            Rat::Small(top, bottom) => Rat::Small(top.div_euclid(*bottom), 1),
            Rat::Large(parts) => Rat::whole(parts.0.div_floor(&parts.1)),
        }
    }

    pub fn ceil(&self) -> Rat {
        -&(-self).floor()
    }

    pub fn pow(&self, exponent: u32) -> Rat {
        let (top, bottom) = self.parts();
        if exponent == 1 { self.clone() } else { Rat::reduced(top.pow(exponent), bottom.pow(exponent)) }
    }

    /// The root, if it is rational and the number is not negative.
    pub fn root(&self, degree: u32) -> Option<Rat> {
        let (top, bottom) = Some(self).filter(|value| !value.is_negative())?.parts();
        let root = Rat::reduced(top.nth_root(degree), bottom.nth_root(degree));
        (root.pow(degree) == *self).then_some(root)
    }

    /// The greatest number of which both are whole multiples.
    pub fn gcd(&self, other: &Rat) -> Rat {
        if let (Rat::Small(a, 1), Rat::Small(b, 1)) = (self, other) {
            return Rat::Small(a.gcd(b), 1);
        }
        let ((a, b), (c, d)) = (self.parts(), other.parts());
        Rat::reduced(gcd(a, c), &b * &d / gcd(b, d))
    }
}

/// The library's takes a step for each bit, so Euclid's steps first bring the two to one length.
fn gcd(a: BigInt, b: BigInt) -> BigInt {
    if b.bits() == 0 || a.bits().abs_diff(b.bits()) < 64 { a.gcd(&b) } else { gcd(b.clone(), a % b) }
}

macro_rules! operator {
    ($trait:ident, $method:ident, |$a:ident, $b:ident, $c:ident, $d:ident| $top:expr) => {
        impl $trait for &Rat {
            type Output = Rat;
            fn $method(self, other: &Rat) -> Rat {
                if let (Rat::Small(a, b), Rat::Small(c, d)) = (self, other) {
                    let [$a, $b, $c, $d] = [a, b, c, d].map(|&part| i128::from(part));
                    return Rat::new($top, $b * $d);
                }
                let (($a, $b), ($c, $d)) = (&self.parts(), &other.parts());
                let (top, bottom) = ($top, $b * $d);
                let common = gcd(top.clone(), bottom.clone());
                Rat::reduced(top / &common, bottom / common)
            }
        }
    };
}
operator!(Add, add, |a, b, c, d| a * d + c * b);
operator!(Sub, sub, |a, b, c, d| a * d - c * b);
operator!(Mul, mul, |a, b, c, d| a * c);

impl Div for &Rat {
    type Output = Rat;
    fn div(self, other: &Rat) -> Rat {
        self.mul(&other.recip())
    }
}

impl Neg for &Rat {
    type Output = Rat;
    fn neg(self) -> Rat {
        match self {
            Rat::Small(top, bottom) => Rat::Small(-top, *bottom),
            Rat::Large(parts) => Rat::reduced(-&parts.0, parts.1.clone()),
        }
    }
}

impl Ord for Rat {
    fn cmp(&self, other: &Rat) -> Ordering {
        (self - other).sign()
    }
}

impl PartialOrd for Rat {
    fn partial_cmp(&self, other: &Rat) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
