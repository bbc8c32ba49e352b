//! Enclosures of the elementary functions, from their power series.

use std::f64::consts;
use std::sync::LazyLock;

use num_bigint::BigInt;

use super::float::Float;
use super::interval::Interval;

/// The constants are computed in fixed point with this many binary places.
const PLACES: i64 = 4200;

/// In fixed point, and less than 2^16 units from the truth.
static PI: LazyLock<BigInt> = LazyLock::new(|| 16 * arc(5, -1) - 4 * arc(239, -1));
static LOG_TWO: LazyLock<BigInt> = LazyLock::new(|| 2 * arc(3, 1));

/// `nearest` is the `f64` next to the constant, which for both lies below it.
fn constant<F: Float>(fixed: &LazyLock<BigInt>, nearest: f64) -> Interval<F> {
    let end = |error: i32| F::from_parts(&**fixed + error, -PLACES, error > 0);
    match F::BITS {
        53 => Interval::between(nearest, nearest.next_up()),
        _ => Interval { lo: end(-65536), hi: end(65536) },
    }
}

/// arctan(1 / n) for the sign -1, and artanh(1 / n) for 1. Each of under 1400 terms is off by less than 2 units.
fn arc(n: i32, sign: i32) -> BigInt {
    let powers = std::iter::successors(Some((BigInt::from(1) << PLACES) / n), |power| Some(power / (sign * n * n)));
    powers.take_while(|power| *power != BigInt::ZERO).zip((1u32..).step_by(2)).map(|(power, odd)| power / odd).sum()
}

/// The sum of the terms that start with `first`, where the k-th is the one before times `z` and the fraction
/// `ratio(k)`. Each must be at most half the one before, so that the tail is at most twice its first term.
fn series<F: Float>(first: Interval<F>, z: &Interval<F>, ratio: impl Fn(f64) -> (f64, f64)) -> Interval<F> {
    let size = |x: &Interval<F>| x.lo.magnitude().max(x.hi.magnitude());
    let negligible = (size(&first) - F::BITS - 2).max(F::of(0.0).magnitude());
    let mut terms = vec![first];
    while size(&terms[terms.len() - 1]) > negligible && terms.len() as i64 <= F::BITS {
        let (top, bottom) = ratio(terms.len() as f64);
        terms.push(&(&(&terms[terms.len() - 1] * z) * &Interval::of(top)) / &Interval::of(bottom));
    }
    // The tail has the sign of its first term.
    let tail = &terms.pop().unwrap_or_else(Interval::entire) * &Interval::between(0.0, 2.0);
    terms.iter().rev().fold(tail, |sum, term| &sum + term)
}

impl<F: Float> Interval<F> {
    pub fn pi() -> Self {
        constant(&PI, consts::PI)
    }

    fn half(&self) -> Self {
        self * &Self::of(0.5)
    }

    /// The image under a rising function, which `at` encloses at a point. `limits` holds all its values.
    fn rising(&self, limits: Self, at: impl Fn(&Self) -> Self) -> Self {
        let end = |x: &F| if x.is_finite() { at(&Self::point(x)).meet(&limits) } else { limits.clone() };
        if self.lo == self.hi { end(&self.lo) } else { Interval { lo: end(&self.lo).lo, hi: end(&self.hi).hi } }
    }

    pub fn exp(&self) -> Self {
        self.rising(Self::at_least(0.0), |x| {
            let side = if x.lo > F::of(0.0) { Self::at_least(1.0) } else { Self::between(0.0, 1.0) };
            let doublings = (x.lo.rounded::<f64>(false) * consts::LOG2_E).round().clamp(-1e11, 1e11);
            let scale =
                |n: i64| Interval { lo: F::from_parts(1.into(), n, false), hi: F::from_parts(1.into(), n, true) };
            if doublings.abs() == 1e11 {
                return &scale(doublings as i64 / 2) * &side;
            }
            let rest = x - &(&Self::of(doublings) * &constant(&LOG_TWO, consts::LN_2));
            (&series(Self::of(1.0), &rest, |k| (1.0, k)) * &scale(doublings as i64)).meet(&side)
        })
    }

    /// Of an interval with no negative member.
    pub fn log(&self) -> Self {
        self.rising(Self::entire(), |x| {
            let Some((mantissa, exponent)) = x.lo.parts().filter(|_| x.lo > F::of(0.0)) else { return Self::entire() };
            let scaled = |places: i64| Self::point(&F::from_parts(mantissa.clone(), -places, false));
            let places = mantissa.bits() as i64 - i64::from(scaled(mantissa.bits() as i64).lo < F::of(0.7));
            let ratio = &(&scaled(places) - &Self::of(1.0)) / &(&scaled(places) + &Self::of(1.0));
            let artanh = series(ratio.clone(), &ratio.power(2), |k| (2.0 * k - 1.0, 2.0 * k + 1.0));
            &(&artanh + &artanh) + &(&Self::of((exponent + places) as f64) * &constant(&LOG_TWO, consts::LN_2))
        })
    }

    /// Of an interval with no negative member.
    pub fn root(&self, degree: u32) -> Self {
        match degree {
            2 => Interval { lo: self.lo.sqrt(false), hi: self.hi.sqrt(true) },
            _ if self.hi == F::of(0.0) => Self::of(0.0),
            _ => (&self.log() / &Self::of(degree.into())).exp(),
        }
    }

    /// The sine of the angle plus this many quarter turns.
    pub fn sine(&self, quarters: f64) -> Self {
        let (unit, quarter) = (Self::between(-1.0, 1.0), Self::pi().half());
        if self.lo.magnitude().max(self.hi.magnitude()) > F::BITS - 8 {
            return unit;
        }
        let turns = |count: &Self, less: f64| &(count + &Self::of(quarters - less)) * &Self::of(0.25);
        let at = |x: &F| {
            let count = Self::point(&x.over(&quarter.lo, false).plus(&F::of(0.5), false).floor());
            let rest = &Self::point(x) - &(&count * &quarter);
            let whole_turns = turns(&count, 0.0);
            let phase = (&whole_turns - &Self::point(&whole_turns.lo.floor())).lo;
            let value = if phase == F::of(0.0) || phase == F::of(0.5) {
                series(rest.clone(), &-&rest.power(2), |k| (1.0, 2.0 * k * (2.0 * k + 1.0)))
            } else {
                series(Self::of(1.0), &-&rest.power(2), |k| (1.0, 2.0 * k * (2.0 * k - 1.0)))
            };
            if phase < F::of(0.5) { value } else { -&value }
        };
        let mut range = if self.lo == self.hi { at(&self.lo) } else { at(&self.lo).hull(&at(&self.hi)) };
        for (place, extreme) in [(1.0, 1.0), (3.0, -1.0)] {
            let periods = turns(&(self / &quarter), place);
            if periods.hi.floor() >= periods.lo {
                range = range.hull(&Self::of(extreme));
            }
        }
        range.meet(&unit)
    }

    /// Everything, if there may be a pole.
    pub fn tan(&self) -> Self {
        let has_pole = self.sine(1.0).contains(0.0);
        if has_pole { Self::entire() } else { self.rising(Self::entire(), |x| &x.sine(0.0) / &x.sine(1.0)) }
    }

    /// tan(a / 2), from tan(a).
    fn halved_angle(&self) -> Self {
        self / &(&Self::of(1.0) + &(&Self::of(1.0) + &self.power(2)).root(2))
    }

    pub fn arctan(&self) -> Self {
        let small = |x: &Self| {
            let y = x.halved_angle().halved_angle();
            &series(y.clone(), &-&y.power(2), |k| (2.0 * k - 1.0, 2.0 * k + 1.0)) * &Self::of(4.0)
        };
        let quarter = Self::pi().half();
        self.rising(quarter.hull(&-&quarter), |x| match x {
            _ if x.lo > F::of(1.0) => &quarter - &small(&x.recip()),
            _ if x.lo < F::of(-1.0) => &-&quarter - &small(&x.recip()),
            _ => small(x),
        })
    }

    /// Of an interval within [-1, 1].
    pub fn arcsin(&self) -> Self {
        let (one, quarter) = (Self::of(1.0), Self::pi().half());
        self.rising(quarter.hull(&-&quarter), |x| {
            let cos = (&(&one - x) * &(&one + x)).root(2);
            &(x / &(&one + &cos)).arctan() * &Self::of(2.0)
        })
    }

    pub fn sinh(&self) -> Self {
        let small = |x: &Self| series(x.clone(), &x.power(2), |k| (1.0, 2.0 * k * (2.0 * k + 1.0)));
        let large = |x: &Self| (&x.exp() - &(-x).exp()).half();
        self.rising(Self::entire(), |x| if x.abs().hi < F::of(1.0) { small(x) } else { large(x) })
    }

    pub fn cosh(&self) -> Self {
        self.abs().rising(Self::at_least(1.0), |x| (&x.exp() + &(-x).exp()).half())
    }

    pub fn tanh(&self) -> Self {
        let large = |x: &Self| &Self::of(1.0) - &(&Self::of(2.0) / &(&(x + x).exp() + &Self::of(1.0)));
        let at = |x: &Self| if x.abs().hi < F::of(1.0) { &x.sinh() / &x.cosh() } else { large(x) };
        self.rising(Self::between(-1.0, 1.0), at)
    }
}
