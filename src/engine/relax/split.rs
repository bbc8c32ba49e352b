//! Where a range is cut in two.

use crate::number::{Interval, Rat};

/// A range is vast if its far end is this many times its near end, or 1. Then it is halved by orders of magnitude.
const VAST: f64 = 1e3;
/// A whole unknown with fewer values than this is split at the LP point, if that is a fraction.
const FEW: f64 = 16.0;
/// How far the split point moves from the middle toward the LP point.
const PULL: f64 = 0.25;

/// Points at which to split a bounded range that has the LP point at `at`, the better one first. That is a round
/// number, so that the same atoms come up in other parts of the tree.
pub fn points(range: Interval, at: f64, is_fraction: bool) -> Option<[Rat; 2]> {
    let unit = range.abs().lo.max(1e-2);
    let is_vast = range.magnitude() > VAST * unit.max(1.0);
    let stretch = |x: f64| if is_vast { (x.clamp(-1e30, 1e30) / unit).asinh() } else { x };
    let shrink = |x: f64| Rat::from_f64(if is_vast { unit * x.sinh() } else { x });
    let (lo, hi) = (stretch(range.lo), stretch(range.hi));
    let centre = (1.0 - PULL) * 0.5 * (lo + hi) + PULL * stretch(at).max(lo).min(hi);
    let reach = (hi - lo) / 16.0;
    let (least, most) = (shrink(centre - reach)?, shrink(centre + reach)?);
    (least <= most).then_some(())?;
    let first = if is_fraction && range.width() < FEW { Rat::from_f64(at)? } else { Rat::roundest_in(&least, &most) };
    Some([first, shrink(centre)?])
}
