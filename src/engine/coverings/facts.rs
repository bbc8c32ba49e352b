//! What is true of the kernels, as clauses over normal forms.
//!
//! A fact may assume that its kernels are defined, so its origin names a constraint for each of them.

use super::clause::{Origin, Signs};
use crate::control::Limits;
use crate::function::{Axiom, Cmp, Func, Line};
use crate::number::{Bounds, Rat};
use crate::term::{Evaluator, Fraction, Kind, Normalizer, Poly, Term, TermMap, Terms};

/// The largest multiple of one argument that is matched with a multiple of another.
const MAX_MULTIPLE: i64 = 12;
/// The bits to which a ground kernel is known from the start, and then if that is not enough.
const GROUND_BITS: [i64; 3] = [10, 30, 90];
/// With more transcendental kernels than this, none is compared with another.
const MAX_COMPARED: usize = 10;

/// One of the fractions has one of its signs.
pub type Statement = Vec<(Fraction, Signs)>;
/// A kernel, and why it is defined.
pub type Kernel = (Term, Origin);

pub struct Facts<'a> {
    terms: &'a mut Terms,
    normalizer: &'a mut Normalizer,
    pub statements: Vec<(Statement, Origin)>,
    /// That of the statements being made.
    origin: Origin,
}

fn variable(kernel: Term) -> Fraction {
    Poly::of(kernel).into()
}

/// The r with `a = r b`.
fn ratio(a: &Fraction, b: &Fraction) -> Option<Rat> {
    let ratio = &a.top.0.last()?.1 / &b.top.0.last()?.1;
    (b.scaled(&ratio) == *a).then_some(ratio)
}

impl<'a> Facts<'a> {
    pub fn new(terms: &'a mut Terms, normalizer: &'a mut Normalizer) -> Facts<'a> {
        Facts { terms, normalizer, statements: Vec::new(), origin: Origin::new() }
    }

    /// If each premise holds, so does the claim.
    fn state(&mut self, premises: &[(Fraction, Cmp)], claim: Fraction, cmp: Cmp) {
        let denied = |(side, cmp): &(Fraction, Cmp)| (side.clone(), Signs::such_that(|sign| !cmp.accepts(sign)));
        let statement = premises.iter().map(denied).chain([(claim, cmp.into())]).collect();
        self.statements.push((statement, self.origin.clone()));
    }

    fn minus(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        self.normalizer.plus(a, &b.scaled(&Rat::MINUS_ONE))
    }

    fn apply(&mut self, function: Func, x: &Fraction) -> Option<Fraction> {
        self.normalizer.apply(self.terms, function, x, None)
    }

    fn application(&self, kernel: Term) -> Option<(Func, Fraction)> {
        let Kind::Apply(function) = self.terms.kind(kernel) else { return None };
        Some((function, self.normalizer.argument(kernel)?.clone()))
    }

    /// The algebra and the range of a kernel, and its relations with others on multiples of its argument.
    pub fn ties(&mut self, (kernel, origin): &Kernel, others: &[Kernel]) {
        self.origin = origin.clone();
        self.own_ties(*kernel);
        for (other, reason) in others {
            self.origin = origin | reason;
            self.multiples(*kernel, *other);
        }
    }

    fn own_ties(&mut self, kernel: Term) -> Option<()> {
        let value = variable(kernel);
        self.ground_range(kernel, GROUND_BITS[0]);
        let (function, x) = self.application(kernel)?;
        x.bottom.keys().for_each(|factor| self.state(&[(factor.clone().into(), Cmp::Eq)], Rat::ONE.into(), Cmp::Eq));
        let rule = self.normalizer.rule(kernel).map(|(degree, power)| (degree, Fraction::from(power.clone())));
        if let Some((degree, power)) = if let Func::Root(degree) = function { Some((degree, x)) } else { rule } {
            let equation = self.minus(&Poly::power_of(kernel, degree).into(), &power)?;
            self.state(&[], equation, Cmp::Eq);
        }
        match function {
            Func::Root(_) => self.state(&[], value, Cmp::Ge),
            Func::Exp => self.state(&[], value, Cmp::Gt),
            Func::Sin | Func::Cos => {
                let [below, above] = [-1, 1].map(|end| self.minus(&value, &Rat::from(end).into()));
                self.state(&[], below?, Cmp::Ge);
                self.state(&[], above?, Cmp::Le);
            }
            _ => {}
        }
        Some(())
    }

    /// Rational bounds on a transcendental kernel that has no variable.
    fn ground_range(&mut self, kernel: Term, bits: i64) -> Option<()> {
        (self.terms.is_ground(kernel) && !matches!(self.terms.kind(kernel), Kind::Apply(Func::Root(_))))
            .then_some(())?;
        let range = Evaluator::new(128, []).enclose(self.terms, &TermMap::default(), kernel, &Limits::default());
        for (end, is_upper) in [(range.lower()?, false), (range.upper()?, true)] {
            (end.magnitude().abs() < 200).then_some(())?;
            let step = Rat::power_of_two(end.magnitude() - bits);
            let bound = if is_upper {
                Rat::simplest_in(&(&end + &step), &(&end + &step + &step))
            } else {
                Rat::simplest_in(&(&end - &step - &step), &(&end - &step))
            };
            let side = self.minus(&variable(kernel), &bound.into())?;
            self.state(&[], side, Cmp::Gt.flipped_if(is_upper));
        }
        Some(())
    }

    /// With q a = p b: exp(a)^q = exp(b)^p, and (cos a + i sin a)^q = (cos b + i sin b)^p.
    fn multiples(&mut self, first: Term, second: Term) -> Option<()> {
        let ((f, a), (g, b)) = (self.application(first)?, self.application(second)?);
        let (p, q) = ratio(&a, &b)?.small().filter(|&(p, q)| p > 0 && p.max(q) <= MAX_MULTIPLE)?;
        match (f, g) {
            (Func::Exp, Func::Exp) => {
                let equation = Poly::power_of(first, q as u32).minus(&Poly::power_of(second, p as u32));
                self.state(&[], equation.into(), Cmp::Eq);
            }
            (Func::Sin | Func::Cos, Func::Sin | Func::Cos) if p != q => {
                for (left, right) in self.turned(&a, q)?.iter().zip(&self.turned(&b, p)?) {
                    let equation = self.minus(left, right)?;
                    self.state(&[], equation, Cmp::Eq);
                }
            }
            _ => {}
        }
        Some(())
    }

    /// The cosine and the sine of a multiple of an angle, in those of the angle.
    fn turned(&mut self, angle: &Fraction, times: i64) -> Option<[Fraction; 2]> {
        let step = [self.apply(Func::Cos, angle)?, self.apply(Func::Sin, angle)?];
        (1..times).try_fold(step.clone(), |sum, _| self.normalizer.angle_sum(&sum, &step))
    }

    /// What ties the transcendental kernels to their arguments, and to the sides of the constraints.
    pub fn analysis(&mut self, kernels: &[Kernel], sides: &[(Fraction, Origin)]) {
        let mut applications = Vec::new();
        for (kernel, origin) in kernels {
            self.origin = origin.clone();
            GROUND_BITS[1..].iter().for_each(|&bits| _ = self.ground_range(*kernel, bits));
            if let Some((function, x)) = self.application(*kernel).filter(|found| !matches!(found.0, Func::Root(_))) {
                function.shape().axioms.iter().for_each(|axiom| _ = self.axiom(*kernel, &x, axiom));
                applications.push((function, x, *kernel, origin));
            }
        }
        for (place, (f, a, first, origin)) in applications.iter().enumerate().take(MAX_COMPARED) {
            for (_, b, second, reason) in applications[..place].iter().filter(|other| other.0 == *f && other.1 != *a) {
                self.origin = *origin | *reason;
                for piece in f.shape().monotone {
                    self.monotone([*first, *second], [a, b], piece.0, piece.1);
                }
                if matches!(f, Func::Sin | Func::Cos) {
                    for other in [b.clone(), b.scaled(&Rat::MINUS_ONE)] {
                        self.minus(a, &other).and_then(|angle| self.turn(&angle));
                    }
                }
            }
        }
        let arguments = |wanted: &[Func]| -> Vec<Fraction> {
            applications.iter().filter(|found| wanted.contains(&found.0)).map(|found| found.1.clone()).collect()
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

    /// `y - line(x)`.
    fn above(&mut self, y: &Fraction, line: Line, x: &Fraction) -> Option<Fraction> {
        let pi = variable(Term::PI).scaled(&Rat::new(line.sixths, 6));
        let parts = [x.scaled(&line.slope.into()), Rat::new(line.halves, 2).into(), pi];
        parts.iter().try_fold(y.clone(), |rest, part| self.minus(&rest, part))
    }

    fn guards(&mut self, x: &Fraction, guards: &[(Cmp, Line)]) -> Option<Vec<(Fraction, Cmp)>> {
        guards.iter().map(|&(cmp, line)| Some((self.above(x, line, x)?, cmp))).collect()
    }

    fn axiom(&mut self, kernel: Term, x: &Fraction, Axiom(guards, cmp, line): &Axiom) -> Option<()> {
        let (premises, claim) = (self.guards(x, guards)?, self.above(&variable(kernel), *line, x)?);
        self.state(&premises, claim, *cmp);
        Some(())
    }

    /// On a monotone piece, f(a) - f(b) has the sign of a - b, or the opposite one.
    fn monotone(
        &mut self,
        kernels: [Term; 2],
        [a, b]: [&Fraction; 2],
        guards: &[(Cmp, Line)],
        is_rising: bool,
    ) -> Option<()> {
        let premises = [self.guards(a, guards)?, self.guards(b, guards)?].concat();
        let (run, rise) = (self.minus(a, b)?, self.minus(&variable(kernels[0]), &variable(kernels[1]))?);
        self.same_sign(&premises, &run, &if is_rising { rise } else { rise.scaled(&Rat::MINUS_ONE) });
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
                [] | [(Term::PI, 1)] => {}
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

    /// Within half a turn of 0, the sine has the sign of the angle. Within a whole turn, the cosine is 1 only at 0.
    fn turn(&mut self, angle: &Fraction) -> Option<()> {
        let (sin, cos) = (self.apply(Func::Sin, angle)?, self.apply(Func::Cos, angle)?);
        let mut within = |halves: i64| {
            let mut side = |sign: i64| self.minus(angle, &variable(Term::PI).scaled(&(sign * halves).into()));
            Some([(side(-1)?, Cmp::Gt), (side(1)?, Cmp::Lt)])
        };
        let (half, [after, before]) = (within(1)?, within(2)?);
        let drop = self.minus(&cos, &Rat::ONE.into())?;
        self.same_sign(&half, angle, &sin);
        self.state(&[(angle.clone(), Cmp::Eq)], drop.clone(), Cmp::Eq);
        self.state(&[after, before, (drop, Cmp::Ge)], angle.clone(), Cmp::Eq);
        Some(())
    }
}
