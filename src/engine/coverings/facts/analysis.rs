//! The facts that tie transcendental kernels to their arguments. The search gets one only when a solution breaks it.

use super::{Facts, GROUND_BITS, Kernel, MAX_MULTIPLE, ratio, variable};
use crate::engine::coverings::clause::Origin;
use crate::function::{Axiom, Cmp, Func, Line};
use crate::number::Rat;
use crate::term::{Fraction, Poly, TermId};

/// Only so many applications are compared with each other.
const MAX_COMPARED: usize = 8;
/// How many terms of a power series are used for a monomial, and the most terms that its argument may have.
const SERIES_TERMS: i64 = 8;
const MAX_SERIES_ARGUMENT: usize = 2;

/// `y = function(x)`, wherever the literals at `origin` hold.
#[derive(Clone)]
struct Application {
    function: Func,
    x: Fraction,
    y: Fraction,
    origin: Origin,
}

impl Facts<'_> {
    pub fn analysis(&mut self, kernels: &[Kernel], sides: &[(Fraction, Origin)]) {
        let mut all = Vec::new();
        for (kernel, origin) in kernels {
            self.origin = origin.clone();
            GROUND_BITS[1..].iter().for_each(|&bits| _ = self.ground_range(*kernel, bits));
            let Some((function, x)) = self.application(*kernel) else { continue };
            all.push(Application { function, x, y: variable(*kernel), origin: origin.clone() });
        }
        let (roots, all): (Vec<_>, Vec<_>) = all.into_iter().partition(|a| matches!(a.function, Func::Root(_)));
        for (place, a) in all.iter().enumerate() {
            self.origin = a.origin.clone();
            a.function.shape().axioms.iter().for_each(|axiom| _ = self.axiom(a, axiom));
            self.series(a);
            for b in all[..place].iter().filter(|b| b.function == a.function && place < MAX_COMPARED) {
                self.origin = &a.origin | &b.origin;
                self.pair(a, b);
            }
        }
        let graph = exponential_graph(&all, &roots);
        for (place, a) in graph.iter().enumerate() {
            for b in &graph[..place] {
                self.origin = &a.origin | &b.origin;
                self.tangent(a, b);
                self.tangent(b, a);
            }
        }
        let arguments = |wanted: &[Func]| -> Vec<Fraction> {
            all.iter().filter(|a| wanted.contains(&a.function)).map(|a| a.x.clone()).collect()
        };
        let (exponents, angles) = (arguments(&[Func::Exp]), arguments(&[Func::Sin, Func::Cos]));
        for (side, origin) in sides {
            self.origin = origin.clone();
            if let Some(exponent) = self.in_units_of(side, &exponents, &[Func::Log]) {
                self.exponentiate(&exponent);
            }
            if let Some(angle) = self.in_units_of(side, &angles, &[Func::Arcsin, Func::Arctan]) {
                self.turn(&angle);
            }
        }
    }

    /// For these functions, on the whole domain, what a partial sum of the series leaves has the sign of the next term.
    fn series(&mut self, Application { function, x, y, .. }: &Application) -> Option<()> {
        (x.top.0.len() <= MAX_SERIES_ARGUMENT && x.as_constant().is_none()).then_some(())?;
        let h = if *function == Func::Log { self.minus(x, &Rat::ONE.into())? } else { x.clone() };
        let over_factorial = |n: i64| (n, Rat::new(1, (1..=n).product()));
        let mut rest = y.clone();
        for k in 0..SERIES_TERMS / x.top.0.len() as i64 {
            let (exponent, size) = match function {
                Func::Exp => over_factorial(k),
                Func::Sin => over_factorial(2 * k + 1),
                Func::Cos => over_factorial(2 * k),
                Func::Log => (k + 1, Rat::new(1, k + 1)),
                Func::Arctan => (2 * k + 1, Rat::new(1, 2 * k + 1)),
                _ => return None,
            };
            let coefficient = if k % 2 == 1 && *function != Func::Exp { -size } else { size };
            let term = self.normalizer.power(&h, exponent as u32)?.scaled(&coefficient);
            if k > 0 {
                self.same_sign(&[], &term, &rest);
            }
            rest = self.minus(&rest, &term)?;
        }
        Some(())
    }

    /// Compares two applications of one function.
    fn pair(&mut self, a: &Application, b: &Application) -> Option<()> {
        let (run, rise) = (self.minus(&a.x, &b.x)?, self.minus(&a.y, &b.y)?);
        // On a monotone piece, the rise has the sign of the run, or the opposite one.
        for piece in a.function.shape().monotone {
            let premises = [self.guards(&a.x, piece.0)?, self.guards(&b.x, piece.0)?].concat();
            self.same_sign(&premises, &run, &if piece.1 { rise.clone() } else { rise.scaled(&Rat::MINUS_ONE) });
        }
        if matches!(a.function, Func::Sin | Func::Cos | Func::Arctan) {
            // The slope is between -1 and 1, and reaches those only at single points.
            for signed in [rise.clone(), rise.scaled(&Rat::MINUS_ONE)] {
                let slack = self.minus(&run, &signed)?;
                self.same_sign(&[], &run, &slack);
            }
        }
        match a.function {
            Func::Sin | Func::Cos => {
                let sum = self.normalizer.plus(&a.x, &b.x)?;
                self.turn(&run).and(self.turn(&sum))
            }
            Func::Arctan => {
                self.mean_slope(&a.x, &b.x, &run, &rise);
                self.mean_slope(&b.x, &a.x, &run, &rise);
                self.turn(&rise)
            }
            _ => Some(()),
        }
    }

    /// Between two points, the slope of arctan is least at the one that is farther from 0.
    fn mean_slope(&mut self, far: &Fraction, near: &Fraction, run: &Fraction, rise: &Fraction) -> Option<()> {
        let (outer, inner) = (self.normalizer.power(far, 2)?, self.normalizer.power(near, 2)?);
        let (lead, scale) = (self.minus(&outer, &inner)?, self.normalizer.plus(&outer, &Rat::ONE.into())?);
        let scaled = self.normalizer.times(rise, &scale)?;
        let excess = self.minus(&scaled, run)?;
        self.same_sign(&[(lead, Cmp::Ge)], run, &excess);
        Some(())
    }

    /// exp(a) > exp(b) (1 + a - b), unless a = b: exp is strictly convex.
    fn tangent(&mut self, a: &Application, b: &Application) -> Option<()> {
        let (run, rise) = (self.minus(&a.x, &b.x)?, self.minus(&a.y, &b.y)?);
        let along = self.normalizer.times(&b.y, &run)?;
        let gap = self.minus(&rise, &along)?;
        self.state(&[], gap.clone(), Cmp::Ge);
        self.state(&[(gap, Cmp::Eq)], run, Cmp::Eq);
        Some(())
    }

    /// `y - line(x)`.
    fn above(&mut self, y: &Fraction, line: Line, x: &Fraction) -> Option<Fraction> {
        let pi = variable(TermId::PI).scaled(&Rat::new(line.sixths, 6));
        let parts = [x.scaled(&line.slope.into()), Rat::new(line.halves, 2).into(), pi];
        parts.iter().try_fold(y.clone(), |rest, part| self.minus(&rest, part))
    }

    fn guards(&mut self, x: &Fraction, guards: &[(Cmp, Line)]) -> Option<Vec<(Fraction, Cmp)>> {
        guards.iter().map(|&(cmp, line)| Some((self.above(x, line, x)?, cmp))).collect()
    }

    fn axiom(&mut self, a: &Application, Axiom(guards, cmp, line): &Axiom) -> Option<()> {
        let (premises, claim) = (self.guards(&a.x, guards)?, self.above(&a.y, *line, &a.x)?);
        self.state(&premises, claim, *cmp);
        Some(())
    }

    fn same_sign(&mut self, premises: &[(Fraction, Cmp)], a: &Fraction, b: &Fraction) {
        for cmp in [Cmp::Lt, Cmp::Eq, Cmp::Gt] {
            self.state(&[premises, &[(a.clone(), cmp)]].concat(), b.clone(), cmp);
        }
    }

    /// The multiple of a side's numerator in which each term is a small whole multiple of one of `units` or of an
    /// application of one of `inverses`, or else is a constant or a multiple of pi.
    fn in_units_of(&self, side: &Fraction, units: &[Fraction], inverses: &[Func]) -> Option<Fraction> {
        let mut counts = Vec::new();
        for item in &side.top.0 {
            let part = Fraction::from(Poly(vec![item.clone()]));
            match item.0.0[..] {
                [(kernel, 1)] if self.application(kernel).is_some_and(|found| inverses.contains(&found.0)) => {
                    counts.push(item.1.clone())
                }
                [] | [(TermId::PI, 1)] => {}
                _ => counts.push(units.iter().find_map(|unit| ratio(&part, unit))?),
            }
        }
        let measure = counts.iter().fold(Rat::ZERO, |measure, count| measure.common_measure(count));
        let is_small = |count: &Rat| (count / &measure).abs() <= Rat::from(MAX_MULTIPLE);
        (!counts.is_empty() && counts.iter().all(is_small))
            .then(|| Fraction::from(side.top.clone()).scaled(&measure.recip()))
    }

    /// exp(x) - 1 has the sign of x.
    fn exponentiate(&mut self, x: &Fraction) -> Option<()> {
        let power = self.apply(Func::Exp, x)?;
        let excess = self.minus(&power, &Rat::ONE.into())?;
        self.same_sign(&[], x, &excess);
        Some(())
    }

    /// x - sin x has the sign of x. Within half a turn of 0, so has sin x. Within a whole turn, cos x is 1 only at 0.
    fn turn(&mut self, angle: &Fraction) -> Option<()> {
        let (sin, cos) = (self.apply(Func::Sin, angle)?, self.apply(Func::Cos, angle)?);
        let mut within = |halves: i64| {
            let mut side = |sign: i64| self.minus(angle, &variable(TermId::PI).scaled(&(sign * halves).into()));
            Some([(side(-1)?, Cmp::Gt), (side(1)?, Cmp::Lt)])
        };
        let (half, [after, before]) = (within(1)?, within(2)?);
        let drop = self.minus(&cos, &Rat::ONE.into())?;
        let shortfall = self.minus(angle, &sin)?;
        self.same_sign(&[], angle, &shortfall);
        self.same_sign(&half, angle, &sin);
        self.state(&[(angle.clone(), Cmp::Eq)], drop.clone(), Cmp::Eq);
        self.state(&[after, before, (drop, Cmp::Ge)], angle.clone(), Cmp::Eq);
        Some(())
    }
}

/// The known points on the graph of exp: from exp and log, and (log(u) / n, root_n(u)).
fn exponential_graph(all: &[Application], roots: &[Application]) -> Vec<Application> {
    let point = |x, y, origin| Application { function: Func::Exp, x, y, origin };
    let mut graph = vec![point(Fraction::default(), Rat::ONE.into(), Origin::new())];
    for a in all {
        match a.function {
            Func::Exp => graph.push(a.clone()),
            Func::Log => graph.push(point(a.y.clone(), a.x.clone(), a.origin.clone())),
            _ => {}
        }
        for root in roots.iter().filter(|root| a.function == Func::Log && root.x == a.x) {
            let Func::Root(degree) = root.function else { continue };
            graph.push(point(a.y.scaled(&Rat::new(1, degree.into())), root.y.clone(), &a.origin | &root.origin));
        }
    }
    graph.truncate(MAX_COMPARED);
    graph
}
