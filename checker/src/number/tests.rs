//! The enclosures against the standard library, published digits, identities, and each other.

use super::Function::*;
use super::{Big, Float, Function, Interval, Outward, Rat};

type Library = fn(f64) -> f64;

/// Each function, and the standard library's, which is within a few units in the last place.
const FUNCTIONS: [(Function, Library); 15] = [
    (Power(2), |x| x * x),
    (Power(7), |x| x.powi(7)),
    (Root(2), f64::sqrt),
    (Root(3), |x| if x < 0.0 { f64::NAN } else { x.cbrt() }),
    (Recip, f64::recip),
    (Exp, f64::exp),
    (Log, f64::ln),
    (Sin, f64::sin),
    (Cos, f64::cos),
    (Tan, f64::tan),
    (Arcsin, f64::asin),
    (Arctan, f64::atan),
    (Sinh, f64::sinh),
    (Cosh, f64::cosh),
    (Tanh, f64::tanh),
];

struct Random(u64);

impl Random {
    fn unit(&mut self) -> f64 {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (self.0 >> 11) as f64 / (1u64 << 53) as f64
    }

    /// Mostly of a size near 1; at times whole, tiny or huge.
    fn number(&mut self) -> f64 {
        let (kind, x) = (self.unit(), 2.0 * self.unit() - 1.0);
        match kind {
            ..0.15 => (4.0 * x).round(),
            ..0.6 => 4.0 * x,
            ..0.9 => x * (24.0 * self.unit() - 16.0).exp(),
            _ => x * (1450.0 * self.unit() - 745.0).exp(),
        }
    }

    fn range(&mut self) -> Interval {
        let [a, b] = [self.number(), self.number()];
        Interval::between(a.min(b), a.max(b))
    }

    fn member(&mut self, range: Interval) -> f64 {
        (range.lo + (1.2 * self.unit() - 0.1) * (range.hi - range.lo)).clamp(range.lo, range.hi)
    }
}

fn exact<F: Float>(x: &F) -> Rat {
    let (mantissa, exponent) = x.parts().unwrap();
    let scale = Rat::new(2, 1).pow(exponent.unsigned_abs() as u32);
    &Rat::whole(mantissa) * &if exponent < 0 { scale.recip() } else { scale }
}

fn holds<F: Float>(range: &Interval<F>, value: &Rat) -> bool {
    let [lo, hi] = [(&range.lo, -1.0), (&range.hi, 1.0)].map(|(end, side)| match end.is_finite() {
        true => exact(end).cmp(value) as i8 as f64 * side >= 0.0,
        false => *end == F::of(side * f64::INFINITY),
    });
    lo && hi
}

fn arithmetic_encloses<F: Float>() {
    let mut random = Random(1);
    for _ in 0..1500 {
        let (a, b) = (random.range(), random.range());
        let (x, y) = (exact(&random.member(a)), exact(&random.member(b)));
        let (a, b) = (a.rounded::<F>(), b.rounded::<F>());
        assert!(holds(&(&a + &b), &(&x + &y)) && holds(&(&a - &b), &(&x - &y)) && holds(&(&a * &b), &(&x * &y)));
        assert!(holds(&a.power(3), &x.pow(3)) && holds(&a.power(4), &x.pow(4)));
        assert!(holds(&a.abs().root(2).power(2), &x.abs()));
        assert!(holds(&a.solving(&b, &Interval::around(&(&x * &y))), &x));
        assert!(y.is_zero() || (holds(&(&a / &b), &(&x / &y)) && holds(&b.recip(), &y.recip())));
        assert!(holds(&Interval::<F>::around(&(&x / &y)), &(&x / &y)));
    }
}

#[test]
fn arithmetic_encloses_exact_results() {
    arithmetic_encloses::<f64>();
    arithmetic_encloses::<Big<128>>();
}

#[test]
fn images_are_tight_around_the_library_values() {
    let mut random = Random(2);
    for ((function, library), _) in FUNCTIONS.into_iter().flat_map(|pair| (0..300).map(move |round| (pair, round))) {
        let x = random.number();
        let Some(value) = Some(library(x)).filter(|value| value.is_normal() && x.abs() < 1e12) else { continue };
        let precise: Interval = function.image(&Interval::<Big<128>>::of(x)).rounded();
        let close = Interval::of(value) * Interval::between(1.0 - 1e-14, 1.0 + 1e-14);
        assert_eq!(precise.meet(&close), precise, "{function:?} at {x:e}");
        let coarse = function.image(&Interval::<f64>::of(x));
        assert_eq!(coarse.meet(&precise), precise, "{function:?} at {x:e}");
    }
}

#[test]
fn ranges_hold_the_values_and_the_arguments_of_their_members() {
    let mut random = Random(3);
    for ((function, _), _) in FUNCTIONS.into_iter().flat_map(|pair| (0..400).map(move |round| (pair, round))) {
        let range = random.range();
        let x = random.member(range);
        if function.is_defined_on(&Interval::<f64>::of(x)) {
            let value: Interval = function.image(&Interval::<Big<128>>::of(x)).rounded();
            assert!(!function.image(&range).meet(&value).is_empty(), "{function:?} on {range:?} at {x:e}");
            assert!(function.preimage(value, range).contains(x), "{function:?} on {range:?} at {x:e}");
        }
    }
}

#[test]
fn high_precision_keeps_identities_and_digits() {
    type Fine = Interval<Big<4096>>;
    let is_same = |a: Fine, b: &Fine| (&a - b).contains(0.0) && (&a - b).hi.magnitude() < -4000;
    let x = Fine::around(&Rat::new(5, 7));
    assert!(is_same(x.log().exp(), &x) && is_same(x.arcsin().sine(0.0), &x) && is_same(x.arctan().tan(), &x));
    assert!(is_same(&x.cosh().power(2) - &x.sinh().power(2), &Fine::of(1.0)) && is_same(x.root(5).power(5), &x));
    assert!(is_same(&Fine::of(1.0).arctan() * &Fine::of(4.0), &Fine::pi()));
    assert!(is_same(Fine::of(2.0).log().exp(), &Fine::of(2.0)));
    let starts_with = |range: Fine, digits: &str| {
        let scaled = &range * &Fine::around(&Rat::new(10, 1).pow(digits.len() as u32 - 1));
        [scaled.lo, scaled.hi].iter().all(|end| exact(end).floor() == Rat::whole(digits.parse::<i128>().unwrap()))
    };
    assert!(starts_with(Fine::pi(), "314159265358979323846264338327950288"));
    assert!(starts_with(Fine::of(1.0).exp(), "271828182845904523536028747135266249"));
}

#[test]
fn taylor_polynomials_approximate_to_their_order() {
    type Fine = Interval<Big<512>>;
    let (x, h) = (Fine::around(&Rat::new(3, 8)), Fine::of(0.5).power(30));
    for (function, _) in FUNCTIONS {
        let coefficients = function.taylor(&mut Outward::default(), &x, 9);
        let polynomial = coefficients.iter().rev().fold(Fine::of(0.0), |sum, c| &(&sum * &h) + c);
        let error = (&polynomial - &function.image(&(&x + &h))).abs();
        assert!(error.hi.magnitude() < -280, "{function:?}");
    }
}
