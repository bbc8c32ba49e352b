//! Lines below g = sign * f on a range. The slope is a free guess; the offset is proved.

use smallvec::SmallVec;

use crate::function::{Bends, Func};
use crate::number::{Bounds, Interval};

/// A range with more convex and concave pieces than this gets no line.
const MAX_PIECES: f64 = 8.0;
const HALVINGS: usize = 10;

/// A function, turned over if `sign` is -1.
#[derive(Clone, Copy)]
pub struct Graph {
    pub function: Func,
    pub sign: f64,
}

/// A slope, and where a line of that slope is likely to touch the graph.
#[derive(Clone, Copy)]
pub struct Aim {
    pub slope: f64,
    pub touch: f64,
}

impl Graph {
    /// The value and the slope, with no error bound.
    fn approx(self, x: f64) -> (f64, f64) {
        let (value, slope) = self.function.approx(x);
        (self.sign * value, self.sign * slope)
    }

    /// About the line that supports the convex envelope at `at`: the chord, a tangent, or across an inflection point
    /// the line from one end that touches the far piece.
    pub fn aim(self, range: Interval, at: f64) -> Aim {
        let Interval { lo, hi } = range;
        let ((start, first), (end, last), (here, slope)) = (self.approx(lo), self.approx(hi), self.approx(at));
        let chord = (end - start) / (hi - lo);
        let tangent = Aim { slope, touch: at };
        let is_clear = |x: f64, height: f64| here + slope * (x - at) <= height;
        if !chord.is_finite() || (is_clear(lo, start) && is_clear(hi, end) && slope.is_finite()) {
            return tangent;
        }
        let (anchor, height, mut dipping) = match (first < chord, last > chord) {
            (true, false) => (hi, end, lo),
            (false, true) => (lo, start, hi),
            (true, true) if slope.is_finite() && here < start + chord * (at - lo) => return tangent,
            _ => return Aim { slope: chord, touch: at },
        };
        // Between the far end, whose tangent passes below the anchor, and `at`, whose tangent does not.
        let mut other = at;
        for _ in 0..HALVINGS {
            let middle = 0.5 * (dipping + other);
            let (value, slope) = self.approx(middle);
            *(if value + slope * (anchor - middle) <= height { &mut dipping } else { &mut other }) = middle;
        }
        let slope = self.approx(dipping).1;
        Aim { slope: if slope.is_finite() { slope } else { chord }, touch: dipping }
    }

    /// A lower bound of g(x) - slope x, for the x in `range` that are in the domain.
    pub fn offset(self, range: Interval, aim: Aim) -> f64 {
        let range = range.meet(self.function.shape().domain.closure());
        if range.is_empty() || !range.is_bounded() || !aim.slope.is_finite() {
            return f64::NEG_INFINITY;
        }
        let Some(bends) = self.bends(range) else { return self.least_on(range, aim.slope) };
        let mut least = self.least_on(Interval::point(range.hi), aim.slope);
        let mut from = range.lo;
        for bend in bends.into_iter().chain([Interval::point(range.hi)]) {
            if from < bend.lo {
                least = least.min(self.least_on_piece(Interval::new(from, bend.lo), aim));
            }
            if bend.lo < bend.hi {
                least = least.min(self.least_on(bend, aim.slope));
            }
            from = bend.hi;
        }
        least
    }

    /// The same by plain intervals. At a point outside the domain, it is the bound just beside it.
    fn least_on(self, x: Interval, slope: f64) -> f64 {
        let mut image = self.function.image(x);
        let mut x = x;
        if image.is_empty() {
            x = Interval::around(x.lo).hull(&x);
            image = self.function.image(x);
        }
        if image.is_empty() {
            return f64::NEG_INFINITY;
        }
        (Interval::point(self.sign) * image - Interval::point(slope) * x).lo
    }

    /// On a concave piece, the least value is at an end. On a convex one, it is at least that of any tangent. So the
    /// smaller of the two holds on either. The upper end is left to the caller.
    fn least_on_piece(self, piece: Interval, aim: Aim) -> f64 {
        let at_start = self.least_on(Interval::point(piece.lo), aim.slope);
        let c = Interval::point(self.lowest_point(piece, aim));
        if !self.function.is_smooth_on(c) {
            return f64::NEG_INFINITY;
        }
        let (jet, sign, slope) = (self.function.taylor(&c, 1), Interval::point(self.sign), Interval::point(aim.slope));
        at_start.min((sign * jet[0] - slope * c + (sign * jet[1] - slope) * (piece - c)).lo)
    }

    /// About where g(x) - slope x is least on a piece, at a point where it is smooth.
    fn lowest_point(self, piece: Interval, aim: Aim) -> f64 {
        let tilt = |x: f64| self.approx(x).1 - aim.slope;
        if piece.contains(aim.touch) && tilt(aim.touch) == 0.0 {
            return aim.touch;
        }
        let Interval { mut lo, mut hi } = piece;
        let (first, last) = (tilt(lo), tilt(hi));
        if !(first < 0.0 && last > 0.0) {
            let end = if first >= 0.0 { lo } else { hi };
            return if self.function.is_smooth_on(Interval::point(end)) { end } else { piece.middle() };
        }
        for _ in 0..2 * HALVINGS {
            let middle = 0.5 * (lo + hi);
            *(if tilt(middle) < 0.0 { &mut lo } else { &mut hi }) = middle;
        }
        0.5 * (lo + hi)
    }

    /// Enclosures of the points in `range` that end a convex or concave piece, in rising order and cut to the range.
    /// `None` if there are too many, or there is a pole among them.
    fn bends(self, range: Interval) -> Option<SmallVec<[Interval; 4]>> {
        let mut bends = SmallVec::new();
        match self.function.shape().bends {
            Bends::Nowhere => {}
            Bends::AtZero if range.lo >= 0.0 || range.hi <= 0.0 => {}
            Bends::AtZero => bends.push(Some(Interval::ZERO).filter(|&zero| self.function.is_smooth_on(zero))?),
            Bends::Periodic { first, step } => {
                let [first, step] = [first, step].map(|number| Interval::point(number as f64));
                let turns = (range / Interval::HALF_PI - first) / step;
                (turns.width() <= MAX_PIECES && turns.magnitude() < 1e12 && self.function.is_smooth_on(range))
                    .then_some(())?;
                for k in turns.lo.ceil() as i64..=turns.hi.floor() as i64 {
                    let bend = ((first + step * Interval::point(k as f64)) * Interval::HALF_PI).meet(range);
                    bends.extend((!bend.is_empty()).then_some(bend));
                }
            }
        }
        Some(bends)
    }
}
