//! The sine, and the cosine as the sine a quarter turn ahead.

use super::facts::{Cmp::*, Piece, X, ZERO, line, pi_sixths, whole};
use super::series::{GUARD_BITS, factorial_series};
use super::{Analytic, Axiom, Base, Bends, Closed, Domain, Func, Function, Line, Parity, Shape, Taylor};
use super::{over_factorials, rounded};
use crate::number::{Arith, Bounds, Enclosure, Interval, Rat};

/// sin(x + `quarters` * pi / 2).
pub struct Sinusoid {
    quarters: i64,
}

pub const SIN: Sinusoid = Sinusoid { quarters: 0 };
pub const COS: Sinusoid = Sinusoid { quarters: 1 };

const fn half(halves: i64) -> Line {
    Line { halves, ..ZERO }
}

const fn through_root(slope: i64, sixths: i64) -> Line {
    Line { slope, ..pi_sixths(sixths) }
}

const SIN_AXIOMS: &[Axiom] = &[
    Axiom(&[], Le, whole(1)),
    Axiom(&[], Ge, whole(-1)),
    Axiom(&[(Gt, ZERO)], Lt, X),
    Axiom(&[(Lt, ZERO)], Gt, X),
    Axiom(&[(Ge, ZERO), (Le, pi_sixths(6))], Ge, ZERO),
    Axiom(&[(Le, ZERO), (Ge, pi_sixths(-6))], Le, ZERO),
    Axiom(&[(Gt, ZERO), (Lt, pi_sixths(6))], Gt, ZERO),
    Axiom(&[(Lt, ZERO), (Gt, pi_sixths(-6))], Lt, ZERO),
    Axiom(&[(Le, pi_sixths(6))], Le, through_root(-1, 6)),
    Axiom(&[(Ge, pi_sixths(-6))], Ge, through_root(-1, -6)),
    Axiom(&[(Eq, pi_sixths(3))], Ge, line(0, 1)),
    Axiom(&[(Eq, pi_sixths(-3))], Le, line(0, -1)),
    Axiom(&[(Ge, pi_sixths(1)), (Le, pi_sixths(5))], Ge, half(1)),
    Axiom(&[(Ge, pi_sixths(-7)), (Le, pi_sixths(1))], Le, half(1)),
    Axiom(&[(Ge, pi_sixths(-5)), (Le, pi_sixths(-1))], Le, half(-1)),
    Axiom(&[(Ge, pi_sixths(-1)), (Le, pi_sixths(7))], Ge, half(-1)),
];

const COS_AXIOMS: &[Axiom] = &[
    Axiom(&[], Le, whole(1)),
    Axiom(&[], Ge, whole(-1)),
    Axiom(&[(Eq, ZERO)], Ge, whole(1)),
    Axiom(&[(Gt, ZERO), (Lt, pi_sixths(12))], Lt, whole(1)),
    Axiom(&[(Lt, ZERO), (Gt, pi_sixths(-12))], Lt, whole(1)),
    Axiom(&[(Gt, pi_sixths(-3)), (Lt, pi_sixths(3))], Gt, ZERO),
    Axiom(&[(Ge, pi_sixths(-3)), (Le, pi_sixths(3))], Ge, ZERO),
    Axiom(&[(Le, pi_sixths(3))], Le, through_root(-1, 3)),
    Axiom(&[(Ge, pi_sixths(-3))], Le, through_root(1, 3)),
    Axiom(&[(Gt, pi_sixths(3)), (Lt, pi_sixths(9))], Lt, ZERO),
    Axiom(&[(Lt, pi_sixths(-3)), (Gt, pi_sixths(-9))], Lt, ZERO),
    Axiom(&[(Eq, pi_sixths(6))], Le, whole(-1)),
    Axiom(&[(Eq, pi_sixths(-6))], Le, whole(-1)),
];

const SIN_PIECES: &[Piece] = &[
    Piece(&[(Ge, pi_sixths(-3)), (Le, pi_sixths(3))], true),
    Piece(&[(Ge, pi_sixths(3)), (Le, pi_sixths(9))], false),
    Piece(&[(Ge, pi_sixths(-9)), (Le, pi_sixths(-3))], false),
];

const COS_PIECES: &[Piece] =
    &[Piece(&[(Ge, ZERO), (Le, pi_sixths(6))], false), Piece(&[(Ge, pi_sixths(-6)), (Le, ZERO)], true)];

/// From 2 to this power on, an argument is not reduced, as pi would be needed to that many bits.
const MAX_TOP: i64 = 1 << 14;

impl Sinusoid {
    /// The range of t for which the function is cos(pi t): it has a peak at each even t, a trough at each odd t.
    fn half_turns(&self, x: Interval) -> Interval {
        x / Interval::PI + Interval::point((self.quarters - 1) as f64 / 2.0)
    }

    /// Reduces x by a multiple of pi / 2 to about `[-pi/4, pi/4]`, and sums the series of sin or cos there.
    fn at_point(&self, x: &Enclosure) -> Option<Enclosure> {
        let (mut rest, mut quarters) = (x.with_bits(x.bits() + GUARD_BITS + x.top().max(0) as u32), self.quarters);
        if x.top() > -1 {
            let quarter = rest.pi().shifted(-1);
            let turns = (rest.times(&quarter.inverse()).lower()? + Rat::new(1, 2)).floor();
            rest = rest.minus(&quarter.times(&rest.lift(&turns))).with_bits(x.bits() + GUARD_BITS);
            quarters += (&turns - (&turns / Rat::from(4)).floor() * Rat::from(4)).to_i64()?;
        }
        let z = rest.power(2).negated();
        let value = if quarters % 2 == 0 {
            factorial_series(&rest, &z, |k| 2 * k * (2 * k + 1))
        } else {
            factorial_series(&rest.integer(1), &z, |k| 2 * k * (2 * k - 1))
        };
        Some(if quarters % 4 < 2 { value } else { value.negated() })
    }
}

impl Function for Sinusoid {
    fn shape(&self) -> Shape {
        let (name, parity, axioms) =
            if self.quarters == 0 { ("sin", Parity::Odd, SIN_AXIOMS) } else { ("cos", Parity::Even, COS_AXIOMS) };
        let bends = Bends::Periodic { first: self.quarters, step: 2 };
        Shape {
            name,
            domain: Domain::All,
            parity: Some(parity),
            monotone: if self.quarters == 0 { SIN_PIECES } else { COS_PIECES },
            bends,
            axioms,
        }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        let (sin, cos) = x.sin_cos();
        if self.quarters == 0 { (sin, cos) } else { (cos, -sin) }
    }

    fn image(&self, x: Interval) -> Interval {
        let at = |x| rounded(if self.quarters == 0 { core_math::sin } else { core_math::cos }, x, 0.0);
        if x.lo == x.hi {
            return at(x.lo).meet(Interval::UNIT);
        }
        let turns = self.half_turns(x);
        let (first, last) = (turns.lo.ceil(), turns.hi.floor());
        if first < last || turns.magnitude() > 1e15 {
            return Interval::UNIT;
        }
        let extreme = if first > last { Interval::EMPTY } else { Interval::point(1.0 - 2.0 * first.rem_euclid(2.0)) };
        at(x.lo).join(at(x.hi)).join(extreme).meet(Interval::UNIT)
    }

    /// Between the extremes at t = k and k + 1, t = k + 1/2 -+ arcsin(y) / pi. Narrows each end within its branch.
    fn preimage(&self, y: Interval, x: Interval) -> Interval {
        let turns = self.half_turns(x);
        if turns.magnitude() > 1e15 || y == Interval::UNIT {
            return x;
        }
        let angle = Func::Arcsin.image(y);
        let branch = |k: f64| {
            let root = Interval::point(2.0 * k + (2 - self.quarters) as f64) * Interval::HALF_PI;
            if k.rem_euclid(2.0) == 0.0 { root - angle } else { root + angle }
        };
        let (first, last) = (turns.lo.floor(), turns.hi.floor());
        let (low, high) = (branch(first), branch(last));
        Interval::new(
            if low.hi < x.lo { branch(first + 1.0).lo } else { low.lo },
            if high.lo > x.hi { branch(last - 1.0).hi } else { high.hi },
        )
    }

    /// The value at one end, widened by the width: the slope is at most 1.
    fn enclose(&self, x: &Enclosure) -> Enclosure {
        let start = x.end(false);
        let value = (x.top() <= MAX_TOP).then(|| self.at_point(&start)).flatten();
        let value = value.map_or(x.integer(-1).hull(&x.integer(1)), |value| value.widened(&x.minus(&start)));
        value.clamped_to_unit().with_bits(x.bits())
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let (sin, cos) = (x.apply(Func::Sin), x.apply(Func::Cos));
        over_factorials(order, |k| match (k + self.quarters as usize) % 4 {
            0 => sin.clone(),
            1 => cos.clone(),
            2 => sin.negated(),
            _ => cos.negated(),
        })
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        let k = (x.twelfths()? + 6 * self.quarters) % 24;
        let (halves, base) = match (k % 12).min(12 - k % 12) {
            0 => (0, Base::One),
            2 => (1, Base::One),
            3 => (1, Base::Sqrt(2)),
            4 => (1, Base::Sqrt(3)),
            6 => (2, Base::One),
            _ => return None,
        };
        Some(Closed::fraction(if k < 12 { halves } else { -halves }, 2, base))
    }
}
