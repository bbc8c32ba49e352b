//! Encloses a f(x) + b x, with cuts that leave each point where its slope is 0 a tiny piece.

use super::padded::{coefficients, image, is_smooth_on};
use super::state::State;
use crate::function::Func;
use crate::number::Interval;
use crate::proof::sheet::{Word, words};
use crate::term::{Node, Slot};

struct Curve {
    function: Func,
    a: Interval,
    b: Interval,
}

impl Curve {
    fn slope(&self, x: Interval) -> Interval {
        let has_pole = match self.function {
            Func::Recip => x.lo < 0.0 && 0.0 < x.hi,
            Func::Tan => !is_smooth_on(Func::Tan, x),
            _ => false,
        };
        if has_pole { Interval::ENTIRE } else { self.a * coefficients(self.function, x, 1)[1] + self.b }
    }

    fn over(&self, x: Interval) -> Interval {
        Some(image(self.function, x)).filter(|y| !y.is_empty()).map_or(Interval::ENTIRE, |y| self.a * y + self.b * x)
    }

    /// As the checker encloses it on one piece.
    fn on_piece(&self, x: Interval) -> Interval {
        let at = |x: f64| if x.is_finite() { self.over(Interval::point(x)) } else { Interval::ENTIRE };
        let range = match self.slope(x) {
            _ if x.lo == x.hi => Interval::ENTIRE,
            slope if slope.lo >= 0.0 => Interval::new(at(x.lo).lo, at(x.hi).hi),
            slope if slope.hi <= 0.0 => Interval::new(at(x.hi).lo, at(x.lo).hi),
            slope if x.is_bounded() => at(x.middle()) + slope * (x - Interval::point(x.middle())),
            _ => Interval::ENTIRE,
        };
        range.meet(self.over(x))
    }

    /// Points near those in `x` where the slope is 0 or the function bends, found in plain floating point.
    fn turns(&self, x: Interval) -> Vec<f64> {
        use std::f64::consts::{FRAC_PI_2, PI};
        let s = -self.b.middle() / self.a.middle();
        let periodic = |angles: [f64; 2], period: f64| {
            let first = (x.lo / period).floor() - 1.0;
            let turns = (0..8).flat_map(|k| angles.map(|angle| angle + (first + f64::from(k)) * period));
            turns.collect()
        };
        let both = |size: f64| vec![-size, size];
        let mut turns: Vec<f64> = match self.function {
            Func::Power(n) => both((s / f64::from(n)).abs().powf(1.0 / f64::from(n - 1))),
            Func::Root(n) => vec![(s * f64::from(n)).powf(f64::from(n) / (1.0 - f64::from(n)))],
            Func::Recip => both((-s).sqrt().recip()),
            Func::Exp => vec![s.ln()],
            Func::Log => vec![s.recip()],
            Func::Sin => periodic([s.acos(), -s.acos()], 2.0 * PI),
            Func::Cos => periodic([s.acos() - FRAC_PI_2, -s.acos() - FRAC_PI_2], 2.0 * PI),
            Func::Tan => periodic([(s - 1.0).sqrt().atan(), -(s - 1.0).sqrt().atan()], PI),
            Func::Arcsin => both((1.0 - s.powi(-2)).sqrt()),
            Func::Arctan => both((s.recip() - 1.0).sqrt()),
            Func::Sinh => both(s.acosh()),
            Func::Cosh => vec![s.asinh()],
            Func::Tanh => both((1.0 - s).sqrt().atanh()),
            // The relaxation does without these when it has to certify.
            Func::XLogX | Func::Fractional(_) => Vec::new(),
        };
        turns.retain(|turn| turn.is_finite());
        turns
    }

    /// The cuts, and the enclosure. A cut on each side of a turn moves outward until the slope has a sign there.
    fn enclose(&self, x: Interval) -> (Vec<f64>, Interval) {
        let has_sign = |at: f64| !self.slope(Interval::point(at)).contains(0.0);
        let mut cuts = Vec::new();
        for (turn, side) in self.turns(x).into_iter().flat_map(|turn| [(turn, -1.0), (turn, 1.0)]) {
            let steps = [1e-9, 1e-7, 1e-5, 1e-3].into_iter().map(|step| turn + side * step * turn.abs().max(1e-3));
            cuts.extend(steps.filter(|&cut| x.lo < cut && cut < x.hi).find(|&cut| has_sign(cut)));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let ends: Vec<f64> = [&[x.lo], &cuts[..], &[x.hi]].concat();
        let pieces = ends.windows(2).map(|ends| self.on_piece(Interval::new(ends[0], ends[1])));
        (cuts, pieces.fold(Interval::EMPTY, Interval::join))
    }
}

/// The words for the cuts, and an enclosure of a f(x) + b x for the application at `slot`.
pub fn enclose(state: &State<'_>, slot: Slot, [a, b]: [Interval; 2]) -> Option<(Vec<Word>, Interval)> {
    let Node::Apply(function, x) = state.graph.tape.nodes[slot] else { return None };
    let range = state.ranges[x].meet(function.shape().domain.closure());
    (state.is_inside(slot, function, x) && !range.is_empty()).then_some(())?;
    let (cuts, values) = Curve { function, a, b }.enclose(range);
    Some((words![cuts.len()].into_iter().chain(cuts.into_iter().map(Word::Float)).collect(), values))
}

/// Tries the step `curve` on each hypothesis that relates an application to its argument.
pub fn refute(state: &mut State<'_>) -> bool {
    let tape = &state.graph.tape;
    for &(slot, _) in &state.graph.bounds {
        let Node::Sum(addends, constant) = &tape.nodes[slot] else { continue };
        let [first, second] = &tape.addends[addends.clone()] else { continue };
        let (y, x) = if first.1 > second.1 { (first, second) } else { (second, first) };
        let is_curve = tape.operands(y.1)[..] == [x.1];
        if let Some((cuts, range)) = is_curve.then(|| enclose(state, y.1, [y.0.range, x.0.range])).flatten()
            && state.probe(|state| {
                state.narrow(slot, range + constant.range);
                state.is_refuted
            })
        {
            state.steps.extend(words!["curve", state.graph.terms[slot]].into_iter().chain(cuts));
            return true;
        }
    }
    false
}
