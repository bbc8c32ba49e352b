//! What is true of the kernels, as clauses over normal forms. Here is their algebra, which the search always has.
//!
//! A fact may assume that its kernels are defined, so its origin names a constraint for each of them.

mod analysis;

use super::clause::{Origin, Signs};
use crate::control::Limits;
use crate::function::{Cmp, Func};
use crate::number::{Bounds, Rat};
use crate::term::{Evaluator, Fraction, Kind, Normalizer, Poly, TermId, TermMap, Terms};

/// The largest multiple of one argument that is matched with a multiple of another.
const MAX_MULTIPLE: i64 = 12;
/// The bits to which a ground kernel is known from the start, and then if that is not enough.
const GROUND_BITS: [i64; 3] = [10, 30, 90];

/// One of the fractions has one of its signs.
pub type Statement = Vec<(Fraction, Signs)>;
/// A kernel, and why it is defined.
pub type Kernel = (TermId, Origin);

pub struct Facts<'a> {
    terms: &'a mut Terms,
    normalizer: &'a mut Normalizer,
    pub statements: Vec<(Statement, Origin)>,
    /// That of the statements being made.
    origin: Origin,
}

fn variable(kernel: TermId) -> Fraction {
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

    fn application(&self, kernel: TermId) -> Option<(Func, Fraction)> {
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

    fn own_ties(&mut self, kernel: TermId) -> Option<()> {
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
    fn ground_range(&mut self, kernel: TermId, bits: i64) -> Option<()> {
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
    fn multiples(&mut self, first: TermId, second: TermId) -> Option<()> {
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
}
