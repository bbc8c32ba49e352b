//! x log x. No script names it: the relaxation puts it beside the product, whose convexity planes do not show.

use super::{Analytic, Bends, Closed, Domain, Func, Function, Shape, Taylor};
use crate::number::{Arith, Bounds, Enclosure, Interval};

pub struct XLogX;

/// The value at an end of a range, or the limit there.
fn at_end(x: f64) -> Interval {
    match x {
        0.0 => Interval::ZERO,
        f64::INFINITY => Interval::new(f64::MAX, f64::INFINITY),
        _ => Interval::point(x) * Func::Log.image(Interval::point(x)),
    }
}

impl Function for XLogX {
    fn shape(&self) -> Shape {
        Shape {
            name: "xlogx",
            domain: Domain::Positive,
            parity: None,
            monotone: &[],
            bends: Bends::Nowhere,
            axioms: &[],
        }
    }

    fn approx(&self, x: f64) -> (f64, f64) {
        let log = x.ln();
        (if x == 0.0 { 0.0 } else { x * log }, log + 1.0)
    }

    /// It falls to -1/e at 1/e, and rises from there.
    fn image(&self, x: Interval) -> Interval {
        let turn = Interval::around(core_math::exp(-1.0));
        let ends = if x.lo == x.hi { at_end(x.lo) } else { at_end(x.lo).hull(&at_end(x.hi)) };
        if x.meet(turn).is_empty() { ends } else { ends.hull(&-turn) }
    }

    /// The product beside it narrows x.
    fn preimage(&self, _: Interval, x: Interval) -> Interval {
        x
    }

    fn enclose(&self, x: &Enclosure) -> Enclosure {
        x.times(&x.apply(Func::Log))
    }

    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S> {
        let log = Func::Log.taylor(x, order);
        let higher = log.windows(2).map(|pair| x.times(&pair[1]).plus(&pair[0]));
        std::iter::once(x.times(&log[0])).chain(higher).collect()
    }

    fn exact(&self, x: &Closed) -> Option<Closed> {
        x.maps(1, 0)
    }
}
