//! A line with short rational coefficients that separates a point from the graph of a function.
//!
//! The slope is chosen first, freely. Then the offset is proved, from enclosures, for the whole range on which the
//! line is claimed. (The tangent of a Taylor polynomial, which the paper uses, can cross the function.)

use crate::control::{Limits, Rule};
use crate::function::{Analytic, Bends, Domain, Func};
use crate::number::{Arith, Bounds, Enclosure, Interval, Rat};

/// For x in the domain and from `from` to `to`, `slope * x + offset` is at most (`is_below`) or at least f(x).
pub struct Cut {
    pub rule: Rule,
    pub from: Option<Rat>,
    pub to: Option<Rat>,
    pub slope: Rat,
    pub offset: Rat,
    pub is_below: bool,
    /// How far the point is on the wrong side of the line.
    pub depth: Rat,
}

/// A function and the point (`at`, `value`), with `at` in the domain.
pub struct Curve<'a> {
    pub function: Func,
    pub at: Rat,
    pub value: Rat,
    pub asserted: [Option<Rat>; 2],
    pub limits: &'a Limits,
}

/// The search for a line below g = `sign` * f, at the precision of `like`.
struct Search<'a, S> {
    curve: &'a Curve<'a>,
    like: S,
    sign: Rat,
    /// Where the line should come close to g, and how much it may lose there.
    centre: Rat,
    slack: Rat,
    /// What the line must reach at the point.
    target: Rat,
}

/// The ends of the range, the slope and the offset of a line below g.
type Line = ([Option<Rat>; 2], Rat, Rat);

/// A point with more bits than this is not cut off.
const MAX_BITS: usize = 1 << 13;

impl Curve<'_> {
    pub fn cut(&self, precision: u32) -> Option<Cut> {
        (self.at.bits().max(self.value.bits()) <= MAX_BITS).then_some(())?;
        self.cut_with(Interval::ZERO, 5).or_else(|| {
            let bits = 2 * precision + 64 + self.at.magnitude().max(self.value.magnitude()).max(0) as u32;
            self.cut_with(Enclosure::unknown(bits), 20 * bits as usize)
        })
    }

    fn cut_with<S: Bounds + Analytic>(&self, like: S, cost: usize) -> Option<Cut> {
        self.limits.spend(300 + 8 * cost);
        let centre = self.tamed();
        let exact = like.lift(&centre).apply(self.function);
        let (lo, hi) = (exact.lower()?, exact.upper()?);
        let is_below = self.value < lo;
        let (sign, gap) = if is_below { (Rat::ONE, &lo - &self.value) } else { (Rat::MINUS_ONE, &self.value - &hi) };
        (gap > (&hi - &lo) * Rat::from(64)).then_some(())?;
        let slack = Rat::power_of_two((gap.magnitude() - 4).min(lo.magnitude().max(0) - 4));
        let target = &sign * &self.value + &gap * Rat::new(1, 2);
        let search = Search { curve: self, like, sign, centre, slack, target };
        let (rule, ([from, to], slope, offset)) = search.line()?;
        let depth = &slope * &self.at + &offset - &search.sign * &self.value;
        Some(Cut { rule, from, to, slope: slope * &search.sign, offset: offset * &search.sign, is_below, depth })
    }

    /// `at`, or where the function is vastly larger than the point's value, a place nearer to 0 where it still is.
    pub(super) fn tamed(&self) -> Rat {
        let shape = self.function.shape();
        let mut centre = self.at.clone();
        if shape.domain == Domain::All && !matches!(shape.bends, Bends::Periodic { .. }) {
            let enough = 2 * self.value.magnitude().max(0) + 16;
            let is_vast = |x: &Rat| {
                let size = self.function.approx(x.approx()).0.abs();
                if size.is_finite() || enough < 1000 {
                    size.log2() > enough as f64
                } else {
                    Enclosure::new(x, 64).apply(self.function).top() > enough
                }
            };
            // 0 has no magnitude, and nothing is nearer.
            while !centre.is_zero()
                && let Some(nearer) =
                    Some(Rat::power_of_two(centre.magnitude() - 1) * Rat::from(centre.sign() as i64)).filter(is_vast)
            {
                centre = nearer;
            }
        }
        centre
    }
}

impl<S: Bounds + Analytic> Search<'_, S> {
    /// The Taylor coefficient of g of this order.
    fn g(&self, x: &S, order: usize) -> S {
        self.curve.function.taylor(x, order)[order].times(&self.like.lift(&self.sign))
    }

    fn at(&self, x: &Rat, order: usize) -> S {
        self.g(&self.like.lift(x), order)
    }

    /// The exact value and slope of g, for a function that has them at every rational.
    fn exactly(&self, x: &Rat) -> Option<(Rat, Rat)> {
        let (value, slope) = match self.curve.function {
            Func::Power(n) if x.bits() * n as usize <= 512 => (x.pow(n), x.pow(n - 1) * Rat::from(i64::from(n))),
            Func::Recip if !x.is_zero() => (x.recip(), -x.recip().pow(2)),
            _ => return None,
        };
        Some((value * &self.sign, slope * &self.sign))
    }

    fn reaches(&self, line: &Line) -> bool {
        &line.1 * &self.curve.at + &line.2 >= self.target
    }

    fn line(&self) -> Option<(Rule, Line)> {
        let bend = self.at(&self.centre, 2);
        let size = bend.upper().map(|size| size.abs()).filter(Rat::is_positive);
        // The half-width on which the curve stays within the slack of its tangent, as a power of two.
        let reach = size
            .map_or(0, |size| (self.slack.magnitude() - size.magnitude()) / 2)
            .min(self.centre.magnitude().max(0) + 3);
        let ends =
            piece(self.curve.function, &self.centre, 48 + self.slack.magnitude().unsigned_abs().min(1 << 14) as u32);
        let found = match (bend.sign(), ends) {
            (Some(sign), Some(ends)) if sign.is_gt() => self.tangent(&ends, reach).map(|line| (Rule::Tangent, line)),
            (Some(sign), Some(ends)) if sign.is_lt() => self.secant(&ends, reach).map(|line| (Rule::Secant, line)),
            _ => None,
        };
        found.or_else(|| self.cell().map(|line| (Rule::Cell, line)))
    }

    fn is_inside(&self, ends: &[Option<Rat>; 2], x: &Rat) -> bool {
        let within = ends[0].as_ref().is_none_or(|lo| lo <= x) && ends[1].as_ref().is_none_or(|hi| x <= hi);
        within
            && match self.curve.function.shape().domain {
                Domain::All | Domain::OffPoles => true,
                Domain::Positive => x.is_positive(),
                Domain::NonNegative => !x.is_negative(),
                Domain::NonZero => !x.is_zero(),
                Domain::Unit => x.abs() <= Rat::ONE,
            }
    }

    /// On a convex piece: if g'(c - w) <= s <= g'(c + w), then g(x) - s x is least within w of c, where it is at least
    /// g(c) - s c - |g'(c) - s| w.
    fn tangent(&self, ends: &[Option<Rat>; 2], reach: i64) -> Option<Line> {
        let c = &self.centre;
        (0..12).map(|step| Rat::power_of_two(reach - step * step)).find_map(|w| {
            let (left, right) = (c - &w, c + &w);
            (self.is_inside(ends, &left) && self.is_inside(ends, &right)).then_some(())?;
            let round = Rat::roundest_in(&left, &right);
            let (slope, offset) = if let Some((value, slope)) = self.exactly(&round) {
                (slope.clone(), value - slope * round)
            } else {
                let (least, most) = (self.at(&left, 1).upper()?, self.at(&right, 1).lower()?);
                let slope = (least <= most).then(|| Rat::roundest_in(&least, &most))?;
                let tilt = self.at(c, 1).minus(&self.like.lift(&slope));
                let offset = self.at(c, 0).lower()? - &slope * c - tilt.lower()?.abs().max(tilt.upper()?.abs()) * w;
                (slope, Rat::roundest_in(&(&offset - &self.slack), &offset))
            };
            Some((ends.clone(), slope, offset)).filter(|line| self.reaches(line))
        })
    }

    /// On a concave piece, a line that is below g at both ends of a range is below it in between.
    fn secant(&self, ends: &[Option<Rat>; 2], reach: i64) -> Option<Line> {
        let clip = |lo: Option<Rat>, hi: Option<Rat>| {
            Some((lo.into_iter().chain(ends[0].clone()).max()?, hi.into_iter().chain(ends[1].clone()).min()?))
        };
        let cell = |step: i64| {
            let (size, at) = (reach + 2 - step * (step + 3) / 4, &self.curve.at);
            let lo = if Some(at) == self.curve.asserted[1].as_ref() {
                at.on_grid(size, true) - Rat::power_of_two(size)
            } else {
                at.on_grid(size, false)
            };
            clip(Some(lo.clone()), Some(lo + Rat::power_of_two(size)))
        };
        let asserted = clip(self.curve.asserted[0].clone(), self.curve.asserted[1].clone());
        let cells = (0..14).filter_map(cell);
        asserted.into_iter().chain(cells).find_map(|(lo, hi)| {
            (lo <= hi && self.is_inside(ends, &lo) && self.is_inside(ends, &hi)).then_some(())?;
            let height = |x: &Rat| self.exactly(x).map(|exact| exact.0).or_else(|| self.at(x, 0).lower());
            let (start, end, width) = (height(&lo)?, height(&hi)?, &hi - &lo);
            let mut slope = if width.is_zero() { Rat::ZERO } else { (&end - &start) / &width };
            let is_exact = self.exactly(&lo).is_some() && slope.bits() <= 24;
            if !is_exact && !width.is_zero() {
                slope = Rat::roundest_in(&(&slope - &self.slack / &width), &(&slope + &self.slack / &width));
            }
            let offset = (start - &slope * &lo).min(end - &slope * &hi);
            let offset = if is_exact { offset } else { Rat::roundest_in(&(&offset - &self.slack), &offset) };
            Some(([Some(lo), Some(hi)], slope, offset))
                .filter(|line| self.reaches(line) && line.1.bits() <= 4 * MAX_BITS)
        })
    }

    /// At an inflection or an edge of the domain: a constant bound on a small cell.
    fn cell(&self) -> Option<Line> {
        let (at, domain) = (&self.curve.at, self.curve.function.shape().domain.closure());
        (0..16).map(|step| 1 - step * step).find_map(|size| {
            let (lo, hi) =
                (at.on_grid(size, true) - Rat::power_of_two(size), at.on_grid(size, false) + Rat::power_of_two(size));
            let (lo, hi) =
                (domain.lower().into_iter().fold(lo, Rat::max), domain.upper().into_iter().fold(hi, Rat::min));
            let range = self.g(&self.like.lift(&lo).hull(&self.like.lift(&hi)), 0);
            let least = range.upper().and(range.lower())?;
            Some(([Some(lo), Some(hi)], Rat::ZERO, Rat::roundest_in(&(&least - &self.slack), &least)))
                .filter(|line| self.reaches(line))
        })
    }
}

/// The convex or concave piece around `at`, with short rational ends inside it. An absent end is the domain's.
fn piece(function: Func, at: &Rat, bits: u32) -> Option<[Option<Rat>; 2]> {
    match function.shape().bends {
        Bends::Nowhere => Some([None, None]),
        Bends::AtZero => Some(if at.is_negative() { [None, Some(Rat::ZERO)] } else { [Some(Rat::ZERO), None] }),
        Bends::Periodic { first, step } => {
            let quarter = Enclosure::unknown(bits + at.magnitude().clamp(0, 1 << 14) as u32).pi().shifted(-1);
            let [first, step] = [first, step].map(Rat::from);
            let start = ((at / quarter.lower()? - &first) / &step).floor() * &step + first;
            let (lo, hi) =
                (quarter.times(&quarter.lift(&start)).upper()?, quarter.times(&quarter.lift(&(start + step))).lower()?);
            let inward = |end: &Rat| end + (at - end) * Rat::new(1, 16);
            (lo <= *at && *at <= hi)
                .then(|| [Some(Rat::roundest_in(&lo, &inward(&lo))), Some(Rat::roundest_in(&inward(&hi), &hi))])
        }
    }
}
