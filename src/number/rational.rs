//! Rationals in two machine words that spill into big numbers.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::num::NonZeroI64;
use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};
use std::sync::Arc;

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

/// An exact rational number.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Rat(Repr);

/// In lowest terms, with a positive denominator, and `Small` whenever both parts lie within ±`i64::MAX`.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Repr {
    Small(i64, NonZeroI64),
    Big(Arc<RBig>),
}

use Repr::{Big, Small};

const UNIT: NonZeroI64 = NonZeroI64::new(1).unwrap();

/// The greatest common divisor.
#[inline]
pub fn gcd(a: u64, b: u64) -> u64 {
    let (mut a, mut b) = (a.min(b), a.max(b));
    if a <= 1 {
        return if a == 0 { b } else { 1 };
    }
    b %= a;
    if b == 0 {
        return a;
    }
    let twos = (a | b).trailing_zeros();
    a >>= a.trailing_zeros();
    while b != 0 {
        b >>= b.trailing_zeros();
        (a, b) = (a.min(b), a.abs_diff(b));
    }
    a << twos
}

#[inline]
fn common(a: i64, b: i64) -> i64 {
    gcd(a.unsigned_abs(), b.unsigned_abs()) as i64
}

impl Rat {
    pub const ZERO: Rat = Rat(Small(0, UNIT));
    pub const ONE: Rat = Rat(Small(1, UNIT));
    pub const MINUS_ONE: Rat = Rat(Small(-1, UNIT));

    #[inline]
    pub fn new(numerator: i64, denominator: i64) -> Rat {
        if denominator == 1 {
            return Rat::from(numerator);
        }
        let divisor = i128::from(gcd(numerator.unsigned_abs(), denominator.unsigned_abs()));
        match (i64::try_from(divisor), denominator > 0) {
            (Ok(divisor), true) => Rat::reduced((numerator / divisor).into(), (denominator / divisor).into()),
            _ => Rat::reduced(-i128::from(numerator) / divisor, -i128::from(denominator) / divisor),
        }
    }

    pub fn from_parts(numerator: IBig, denominator: UBig) -> Rat {
        RBig::from_parts(numerator, denominator).into()
    }

    /// From coprime parts with a positive denominator.
    #[inline]
    fn reduced(numerator: i128, denominator: i128) -> Rat {
        match (i64::try_from(numerator), i64::try_from(denominator).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) if n != i64::MIN => Rat(Small(n, d)),
            _ => Rat::spilled(numerator, denominator),
        }
    }

    #[cold]
    fn spilled(numerator: i128, denominator: i128) -> Rat {
        assert!(denominator != 0, "division by zero");
        Rat::from_parts(numerator.into(), denominator.unsigned_abs().into())
    }

    fn big(&self) -> Cow<'_, RBig> {
        match &self.0 {
            Small(n, UNIT) => Cow::Owned(RBig::from(*n)),
            Small(n, d) => Cow::Owned(RBig::from_parts((*n).into(), d.get().unsigned_abs().into())),
            Big(big) => Cow::Borrowed(big),
        }
    }

    pub fn numerator(&self) -> IBig {
        match &self.0 {
            Small(n, _) => (*n).into(),
            Big(big) => big.numerator().clone(),
        }
    }

    pub fn denominator(&self) -> UBig {
        match &self.0 {
            Small(_, d) => d.get().unsigned_abs().into(),
            Big(big) => big.denominator().clone(),
        }
    }

    /// The numerator and denominator, if both fit in a word.
    #[inline]
    pub fn small(&self) -> Option<(i64, i64)> {
        match self.0 {
            Small(n, d) => Some((n, d.get())),
            Big(_) => None,
        }
    }

    pub fn to_i64(&self) -> Option<i64> {
        self.small().and_then(|(n, d)| (d == 1).then_some(n))
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        matches!(self.0, Small(0, _))
    }

    #[inline]
    pub fn is_one(&self) -> bool {
        matches!(self.0, Small(1, UNIT))
    }

    pub fn is_integer(&self) -> bool {
        match &self.0 {
            Small(_, d) => *d == UNIT,
            Big(big) => big.denominator().is_one(),
        }
    }

    #[inline]
    pub fn sign(&self) -> Ordering {
        match &self.0 {
            Small(n, _) => n.cmp(&0),
            Big(big) => big.numerator().cmp(&IBig::ZERO),
        }
    }

    pub fn is_negative(&self) -> bool {
        self.sign().is_lt()
    }

    pub fn is_positive(&self) -> bool {
        self.sign().is_gt()
    }

    pub fn abs(&self) -> Rat {
        if self.is_negative() { -self } else { self.clone() }
    }

    /// The bit length of the longer of the numerator and the denominator.
    pub fn bits(&self) -> usize {
        match &self.0 {
            Small(n, d) => (n.abs() | d.get()).ilog2() as usize + 1,
            Big(big) => big.numerator().unsigned_abs().bit_len().max(big.denominator().bit_len()),
        }
    }

    #[inline]
    pub fn recip(&self) -> Rat {
        match &self.0 {
            Small(n, d) => Rat::reduced((d.get() * n.signum()).into(), n.abs().into()),
            Big(big) => (RBig::ONE / &**big).into(),
        }
    }

    pub fn pow(&self, exponent: u32) -> Rat {
        if exponent == 0 { Rat::ONE } else { super::by_squaring(self, exponent, |a, b| a * b) }
    }

    pub fn floor(&self) -> Rat {
        match &self.0 {
            Small(n, d) => n.div_euclid(d.get()).into(),
            Big(big) => big.floor().into(),
        }
    }

    /// The nearest whole number, and of two the greater.
    pub fn round(&self) -> Rat {
        (self + Rat::new(1, 2)).floor()
    }

    pub fn ceil(&self) -> Rat {
        -(-self).floor()
    }

    /// A nearby `f64`, for guidance only.
    pub fn approx(&self) -> f64 {
        match &self.0 {
            Small(n, d) => *n as f64 / d.get() as f64,
            Big(big) => big.to_f64().value(),
        }
    }

    #[inline(never)]
    fn add_slow(&self, other: &Rat) -> Rat {
        let (Some((a, b)), Some((c, d))) = (self.small(), other.small()) else {
            return (&*self.big() + &*other.big()).into();
        };
        let shared = common(b, d);
        let wide = |x: i64, y: i64| i128::from(x) * i128::from(y);
        if shared == 1 {
            return Rat::reduced(wide(a, d) + wide(c, b), wide(b, d));
        }
        let sum = wide(a, d / shared) + wide(c, b / shared);
        if let Ok(sum) = i64::try_from(sum) {
            let cancel = common(sum, shared);
            return if sum == 0 {
                Rat::ZERO
            } else {
                Rat::reduced((sum / cancel).into(), wide(b / shared, d / cancel))
            };
        }
        let cancel = common((sum % i128::from(shared)) as i64, shared);
        Rat::reduced(sum / i128::from(cancel), wide(b / shared, d / cancel))
    }

    #[inline(never)]
    fn mul_slow(&self, other: &Rat) -> Rat {
        if self.is_zero() || other.is_zero() {
            return Rat::ZERO;
        }
        let (Some((mut a, mut b)), Some((mut c, mut d))) = (self.small(), other.small()) else {
            return (&*self.big() * &*other.big()).into();
        };
        for (top, bottom) in [(&mut a, &mut d), (&mut c, &mut b)] {
            let cancel = common(*top, *bottom);
            if cancel != 1 {
                *top /= cancel;
                *bottom /= cancel;
            }
        }
        Rat::reduced(i128::from(a) * i128::from(c), i128::from(b) * i128::from(d))
    }
}

impl From<i64> for Rat {
    #[inline]
    fn from(value: i64) -> Rat {
        Rat::reduced(value.into(), 1)
    }
}

impl From<IBig> for Rat {
    fn from(value: IBig) -> Rat {
        RBig::from(value).into()
    }
}

impl From<RBig> for Rat {
    fn from(value: RBig) -> Rat {
        match (i64::try_from(value.numerator()), i64::try_from(value.denominator()).ok().and_then(NonZeroI64::new)) {
            (Ok(n), Some(d)) if n != i64::MIN => Rat(Small(n, d)),
            _ => Rat(Big(Arc::new(value))),
        }
    }
}

impl Default for Rat {
    fn default() -> Rat {
        Rat::ZERO
    }
}

impl Add for &Rat {
    type Output = Rat;
    #[inline]
    fn add(self, other: &Rat) -> Rat {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Rat::reduced(i128::from(*a) + i128::from(*b), 1),
            (Small(0, _), _) => other.clone(),
            (_, Small(0, _)) => self.clone(),
            _ => self.add_slow(other),
        }
    }
}

impl Mul for &Rat {
    type Output = Rat;
    #[inline]
    fn mul(self, other: &Rat) -> Rat {
        match (&self.0, &other.0) {
            (Small(a, UNIT), Small(b, UNIT)) => Rat::reduced(i128::from(*a) * i128::from(*b), 1),
            (Small(1, UNIT), _) => other.clone(),
            (_, Small(1, UNIT)) => self.clone(),
            _ => self.mul_slow(other),
        }
    }
}

impl Neg for &Rat {
    type Output = Rat;
    #[inline]
    fn neg(self) -> Rat {
        match &self.0 {
            Small(n, d) => Rat(Small(-n, *d)),
            Big(big) => Rat(Big(Arc::new(-&**big))),
        }
    }
}

impl Neg for Rat {
    type Output = Rat;
    #[inline]
    fn neg(self) -> Rat {
        -&self
    }
}

impl Sub for &Rat {
    type Output = Rat;
    #[inline]
    fn sub(self, other: &Rat) -> Rat {
        self.add(&other.neg())
    }
}

impl Div for &Rat {
    type Output = Rat;
    #[inline]
    fn div(self, other: &Rat) -> Rat {
        self.mul(&other.recip())
    }
}

macro_rules! owned_operands {
    ($($name:ident $method:ident),*) => {$(
        impl $name<Rat> for Rat {
            type Output = Rat;
            #[inline]
            fn $method(self, other: Rat) -> Rat { (&self).$method(&other) }
        }
        impl $name<&Rat> for Rat {
            type Output = Rat;
            #[inline]
            fn $method(self, other: &Rat) -> Rat { (&self).$method(other) }
        }
        impl $name<Rat> for &Rat {
            type Output = Rat;
            #[inline]
            fn $method(self, other: Rat) -> Rat { self.$method(&other) }
        }
    )*};
}
owned_operands!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign<&Rat> for Rat {
    #[inline]
    fn add_assign(&mut self, other: &Rat) {
        *self = &*self + other;
    }
}

impl Ord for Rat {
    #[inline]
    fn cmp(&self, other: &Rat) -> Ordering {
        match (&self.0, &other.0) {
            (Small(a, b), Small(c, d)) => {
                (i128::from(*a) * i128::from(d.get())).cmp(&(i128::from(*c) * i128::from(b.get())))
            }
            _ => self.sign().cmp(&other.sign()).then_with(|| self.big().cmp(&other.big())),
        }
    }
}

impl PartialOrd for Rat {
    #[inline]
    fn partial_cmp(&self, other: &Rat) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.big())
    }
}

impl fmt::Debug for Rat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}
