//! Decides the constraints that are rational functions of one unknown, by isolating their real roots.

use std::cmp::Ordering;

use super::{Context, Step, Used};
use crate::algebra::{Budget, Multi, Outcome, Real, Tower};
use crate::control::Rule;
use crate::function::Func;
use crate::preprocess::{Constraint, System};
use crate::term::{Kind, Normalizer};

/// For the normal forms, in products of monomials.
const BUDGET: usize = 20_000;
/// For the roots. The coverings go on where this is not enough.
const WORK: u64 = 3_000_000;

/// A constraint as a quotient of polynomials.
struct Signed<'a> {
    constraint: &'a Constraint,
    /// The numerator, then the factors of the denominator, each with whether its exponent is odd.
    factors: Vec<(Multi, bool)>,
}

impl Signed<'_> {
    fn holds(&self, at: &mut Tower<'_>) -> Outcome<bool> {
        let mut sign = Ordering::Greater;
        for (index, (factor, is_odd)) in self.factors.iter().enumerate().rev() {
            match at.sign(factor)? {
                // Where a factor of the denominator is 0, the term is undefined.
                Ordering::Equal => return Ok(index == 0 && self.constraint.cmp.accepts(Ordering::Equal)),
                Ordering::Less if *is_odd => sign = sign.reverse(),
                _ => {}
            }
        }
        Ok(self.constraint.cmp.accepts(sign))
    }
}

/// `Stuck` if all constraints are polynomial and satisfiable but no solution is wanted; `Continue` if undecided.
pub fn decide(system: &mut System, wants_solution: bool, context: &mut Context<'_>) -> Step {
    let (&[x], constraints) = (&system.unknowns[..], system.constraints.clone()) else { return Step::Continue };
    let mut normalizer = Normalizer::with_budget(BUDGET);
    let is_rational = |kind| !matches!(kind, Kind::Apply(f) if !matches!(f, Func::Power(_) | Func::Recip));
    let mut read = |row: usize| {
        let constraint = &constraints[row];
        let parts = system.terms.below([constraint.term], |_| true);
        parts.into_iter().all(|part| is_rational(system.terms.kind(part))).then_some(())?;
        let normal = normalizer.normal(&mut system.terms, &system.definitions, constraint.term)?;
        let factors = std::iter::once((&normal.top, &1)).chain(&normal.bottom);
        let factors = factors.map(|(poly, exponent)| Some((poly.in_only(x)?, exponent % 2 == 1)));
        Some(Signed { constraint, factors: factors.collect::<Option<_>>()? })
    };
    let signed: Vec<Signed<'_>> = (0..constraints.len()).filter_map(&mut read).collect();
    context.limits.spend(20 * (BUDGET - normalizer.budget));
    let is_all = signed.len() == constraints.len();
    if !is_all && signed.iter().flat_map(|signed| &signed.factors).all(|factor| factor.0.degree() < 2) {
        return Step::Continue;
    }
    match sweep(&signed, &Budget::new(context.limits, WORK)) {
        Ok(Err(used)) => Step::Refuted(Rule::Roots, used),
        Ok(Ok(_)) if is_all && !wants_solution => Step::Stuck,
        Ok(Ok(number)) if is_all => {
            context.prover().at_number(system, number).map_or(Step::Continue, |point| Step::Solved(point.into()))
        }
        _ => Step::Continue,
    }
}

/// Tries a number between each two roots, and then the roots. Gives a solution, or the literals that leave none.
fn sweep(signed: &[Signed<'_>], budget: &Budget<'_>) -> Outcome<Result<Real, Used>> {
    let (mut line, mut roots) = (Tower::new(&mut [], budget), Vec::new());
    for (factor, _) in signed.iter().flat_map(|signed| &signed.factors) {
        line.roots(factor)?.into_iter().flatten().try_for_each(|root| line.insert(&mut roots, root))?;
    }
    let mut samples = Vec::new();
    for gap in (1..=roots.len()).chain([0]) {
        let (below, above) = roots.split_at_mut(gap);
        samples.push(Real::Rational(line.between(below.last_mut(), above.first_mut())?));
    }
    let mut used = Used::new();
    for mut sample in samples.into_iter().chain(roots) {
        let mut at = Tower::new(std::slice::from_mut(&mut sample), budget);
        let mut order: Vec<&Signed<'_>> = signed.iter().collect();
        order.sort_by_key(|signed| !signed.constraint.origin.iter().all(|origin| used.contains(origin)));
        let mut failing = order.into_iter().map(|signed| Ok((!signed.holds(&mut at)?).then_some(signed)));
        match failing.find_map(Result::transpose).transpose()? {
            Some(failed) => used.extend(&failed.constraint.origin),
            None => return Ok(Ok(sample)),
        }
    }
    Ok(Err(used))
}
