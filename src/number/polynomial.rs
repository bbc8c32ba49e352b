//! Polynomials in one variable with whole coefficients, and the isolation of their real roots.

use std::cmp::Ordering;

use dashu_int::ops::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::Rat;

/// A polynomial up to a positive factor: coprime coefficients, lowest degree first, with no leading zero.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Polynomial(Vec<IBig>);

/// A real root: `lo` itself if `lo == hi`, else the only one strictly between the two.
#[derive(Clone, Debug)]
pub struct RealRoot {
    pub lo: Rat,
    pub hi: Rat,
}

impl Polynomial {
    pub fn new(coefficients: &[Rat]) -> Polynomial {
        let unit = coefficients.iter().fold(Rat::ZERO, |unit, c| unit.common_measure(c));
        Polynomial::primitive(
            coefficients.iter().map(|c| if c.is_zero() { IBig::ZERO } else { (c / &unit).numerator() }).collect(),
        )
    }

    fn primitive(mut coefficients: Vec<IBig>) -> Polynomial {
        while coefficients.last().is_some_and(IBig::is_zero) {
            coefficients.pop();
        }
        let content = coefficients.iter().filter(|c| !c.is_zero()).fold(UBig::ZERO, |content, c| content.gcd(c));
        Polynomial(coefficients.into_iter().map(|c| c / &content).collect())
    }

    pub fn coefficients(&self) -> impl Iterator<Item = Rat> {
        self.0.iter().cloned().map(Rat::from)
    }

    pub fn degree(&self) -> usize {
        self.0.len().saturating_sub(1)
    }

    /// Whether a gcd with this polynomial takes only milliseconds. It cannot be interrupted.
    pub fn is_tractable(&self) -> bool {
        let bits = self.0.iter().map(|c| c.unsigned_abs().bit_len()).max().unwrap_or(0);
        let terms = self.0.iter().filter(|c| !c.is_zero()).count();
        terms * self.degree() * (bits + self.degree()) <= 1 << 19
    }

    pub fn sign_at(&self, x: &Rat) -> Ordering {
        let (n, d) = (x.numerator(), x.denominator());
        let (mut value, mut scale) = (IBig::ZERO, UBig::ONE);
        for c in self.0.iter().rev() {
            value = value * &n + c * &scale;
            scale *= &d;
        }
        value.cmp(&IBig::ZERO)
    }

    pub fn times(&self, other: &Polynomial) -> Polynomial {
        let mut product = vec![IBig::ZERO; self.0.len() + other.0.len()];
        for (i, a) in self.0.iter().enumerate() {
            for (j, b) in other.0.iter().enumerate() {
                product[i + j] += a * b;
            }
        }
        Polynomial::primitive(product)
    }

    /// The quotient and the remainder, each up to a non-zero factor.
    pub fn divide(&self, divisor: &Polynomial) -> (Polynomial, Polynomial) {
        let lead = &divisor.0[divisor.degree()];
        let (mut rest, mut quotient) = (self.0.clone(), Vec::<IBig>::new());
        while rest.len() >= divisor.0.len() {
            let top = rest.pop().unwrap_or_default();
            rest.iter_mut().chain(&mut quotient).for_each(|c| *c *= lead);
            let start = rest.len() - divisor.degree();
            rest[start..].iter_mut().zip(&divisor.0).for_each(|(c, d)| *c -= &top * d);
            quotient.push(top);
        }
        quotient.reverse();
        (Polynomial::primitive(quotient), Polynomial::primitive(rest))
    }

    pub fn gcd(&self, other: &Polynomial) -> Polynomial {
        let (mut a, mut b) = (self.clone(), other.clone());
        while !b.0.is_empty() {
            let rest = a.divide(&b).1;
            a = std::mem::replace(&mut b, rest);
        }
        a
    }

    /// The polynomial with the same roots, each once.
    pub fn square_free(&self) -> Polynomial {
        let derivative = Polynomial::primitive(self.0.iter().enumerate().skip(1).map(|(k, c)| c * k).collect());
        if self.degree() < 2 { self.clone() } else { self.divide(&self.gcd(&derivative)).0 }
    }

    /// The real roots of a square-free polynomial in rising order, by Descartes' rule of signs and bisection.
    /// No end of a root's range is another root. Gives `None` once `go_on` says no.
    pub fn real_roots(&self, mut go_on: impl FnMut() -> bool) -> Option<Vec<RealRoot>> {
        if self.degree() == 0 {
            return Some(Vec::new());
        }
        // Fujiwara's bound: every root is smaller than 2 max |c_k / c_n|^(1 / (n - k)).
        let length = |c: &IBig| c.unsigned_abs().bit_len();
        let (n, lead) = (self.degree(), length(&self.0[self.degree()]));
        let reach =
            (0..n).map(|k| (length(&self.0[k]) + 1).saturating_sub(lead).div_ceil(n - k)).max().unwrap_or(0) + 2;
        let bound = Rat::power_of_two(reach as i64);
        let (mut roots, mut pending) = (Vec::new(), vec![RealRoot { lo: -&bound, hi: bound }]);
        while let Some(range) = pending.pop() {
            if !go_on() {
                return None;
            }
            let clear_ends = || self.sign_at(&range.lo).is_ne() && self.sign_at(&range.hi).is_ne();
            match if range.lo == range.hi { 1 } else { self.sign_changes(&range) } {
                0 => {}
                1 if range.lo == range.hi || clear_ends() => roots.push(range),
                _ => {
                    let middle = (&range.lo + &range.hi) * Rat::new(1, 2);
                    pending.push(RealRoot { lo: middle.clone(), hi: range.hi });
                    if self.sign_at(&middle).is_eq() {
                        pending.push(RealRoot { lo: middle.clone(), hi: middle.clone() });
                    }
                    pending.push(RealRoot { lo: range.lo, hi: middle });
                }
            }
        }
        Some(roots)
    }

    /// Descartes' bound on the number of roots strictly inside a range.
    fn sign_changes(&self, range: &RealRoot) -> usize {
        let shift = |c: &mut [IBig], by: &IBig| {
            for start in 0..c.len() {
                for k in (start..c.len() - 1).rev() {
                    let carried = &c[k + 1] * by;
                    c[k] += carried;
                }
            }
        };
        let rescale = |c: &mut [IBig], by: &IBig| {
            let mut power = IBig::ONE;
            for coefficient in c {
                *coefficient *= &power;
                power *= by;
            }
        };
        // Map the range onto (0, 1), and that onto (0, infinity).
        let d = Rat::from(IBig::from(range.lo.denominator().max(range.hi.denominator())));
        let mut c: Vec<IBig> = self.0.iter().rev().cloned().collect();
        rescale(&mut c, &d.numerator());
        c.reverse();
        shift(&mut c, &(&range.lo * &d).numerator());
        rescale(&mut c, &((&range.hi - &range.lo) * d).numerator());
        c.reverse();
        shift(&mut c, &IBig::ONE);
        c.retain(|c| !c.is_zero());
        c.windows(2).filter(|pair| pair[0].sign() != pair[1].sign()).count()
    }

    /// Halves the range of one of this polynomial's roots.
    pub fn narrow(&self, root: &mut RealRoot) {
        let middle = (&root.lo + &root.hi) * Rat::new(1, 2);
        match self.sign_at(&middle) {
            Ordering::Equal => *root = RealRoot { lo: middle.clone(), hi: middle },
            sign if sign == self.sign_at(&root.lo) => root.lo = middle,
            _ => root.hi = middle,
        }
    }
}
