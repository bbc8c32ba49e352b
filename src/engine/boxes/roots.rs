//! Decides the constraints that are rational functions of one unknown, by isolating their real roots.

use std::cmp::Ordering;

use super::{Context, Step, Used};
use crate::control::Rule;
use crate::number::{Polynomial, Rat, RealRoot};
use crate::preprocess::{Constraint, System};
use crate::term::Normalizer;

const BUDGET: usize = 20_000;

/// A constraint as a product of polynomials with its sign, and their square-free parts.
struct Signed<'a> {
    constraint: &'a Constraint,
    factors: Vec<(Polynomial, Polynomial, bool)>,
}

impl Signed<'_> {
    /// Whether the constraint holds at a rational, or at the root inside a range where nothing else changes sign.
    fn holds(&self, place: &RealRoot) -> bool {
        let mut sign = Ordering::Greater;
        for (index, (factor, square_free, is_odd)) in self.factors.iter().enumerate() {
            let own = factor.sign_at(&place.lo);
            if own.is_eq() || square_free.sign_at(&place.lo) != square_free.sign_at(&place.hi) {
                // The first factor is the numerator. Where another is 0, the term is undefined.
                return index == 0 && self.constraint.cmp.accepts(Ordering::Equal);
            }
            sign = if own.is_lt() && *is_odd { sign.reverse() } else { sign };
        }
        self.constraint.cmp.accepts(sign)
    }
}

/// `Stuck` if all constraints are polynomial and satisfiable but no solution is wanted; `Continue` if undecided.
pub fn decide(system: &mut System, wants_solution: bool, context: &mut Context<'_>) -> Step {
    let (&[x], constraints) = (&system.unknowns[..], system.constraints.clone()) else { return Step::Continue };
    let mut normalizer = Normalizer::with_budget(BUDGET);
    let mut read = |row: usize| {
        let constraint = &constraints[row];
        let term = &constraint.term;
        let is_rational = |kind| !matches!(kind, crate::term::Kind::Apply(f) if !matches!(f, crate::function::Func::Power(_) | crate::function::Func::Recip));
        system
            .terms
            .below([*term], |_| true)
            .into_iter()
            .all(|part| is_rational(system.terms.kind(part)))
            .then_some(())?;
        let normal = normalizer.normal(&mut system.terms, &system.definitions, *term)?;
        let factors = std::iter::once((&normal.top, &1)).chain(&normal.bottom).map(|(poly, exponent)| {
            let factor = poly.in_only(x).filter(Polynomial::is_tractable)?;
            Some((factor.clone(), factor.square_free(), exponent % 2 == 1))
        });
        Some(Signed { constraint, factors: factors.collect::<Option<_>>()? })
    };
    let signed: Vec<Signed<'_>> = (0..constraints.len()).filter_map(&mut read).collect();
    context.limits.spend(20 * (BUDGET - normalizer.budget));
    let is_all = signed.len() == constraints.len();
    let parts =
        || signed.iter().flat_map(|signed| &signed.factors).map(|factor| &factor.1).filter(|part| part.degree() > 0);
    if !is_all && parts().all(|part| part.degree() < 2) {
        return Step::Continue;
    }
    let mut all = Polynomial::new(&[Rat::ONE]);
    for part in parts() {
        if !all.is_tractable() || context.limits.is_over() {
            return Step::Continue;
        }
        all = all.times(&part.divide(&all.gcd(part)).0);
    }
    let (cost, mut steps) = (20 * all.degree().pow(2) + 100, 0);
    let go_on = || {
        steps += 1;
        context.limits.spend(cost);
        steps < 3000 && !context.limits.is_over()
    };
    let Some(roots) = all.real_roots(go_on) else { return Step::Continue };
    // One sample between each two roots, and the roots themselves.
    let point = |x: Rat| RealRoot { lo: x.clone(), hi: x };
    let between = |pair: &[RealRoot]| {
        let third = (&pair[1].lo - &pair[0].hi) * Rat::new(1, 3);
        point(Rat::simplest_in(&(&pair[0].hi + &third), &(&pair[1].lo - &third)))
    };
    let outside = [
        roots.first().map_or(Rat::ZERO, |r| r.lo.floor() - Rat::ONE),
        roots.last().map_or(Rat::ZERO, |r| r.hi.ceil() + Rat::ONE),
    ];
    let mut used = Used::new();
    for place in roots.windows(2).map(between).chain(outside.map(point)).chain(roots.iter().cloned()) {
        let failing = signed.iter().filter(|signed| !signed.holds(&place));
        if let Some(failed) =
            failing.max_by_key(|signed| signed.constraint.origin.iter().all(|origin| used.contains(origin)))
        {
            used.extend(&failed.constraint.origin);
        } else if !is_all {
            return Step::Continue;
        } else if !wants_solution {
            return Step::Stuck;
        } else if place.lo == place.hi {
            let value = system.terms.number(place.lo);
            return context.prover().at(system, &[value]).map_or(Step::Continue, |point| Step::Solved(point.into()));
        } else {
            // The smallest polynomial at hand with this root divides every constraint that is 0 there.
            let vanishing = parts().filter(|part| part.sign_at(&place.lo) != part.sign_at(&place.hi));
            let minimal = vanishing.fold(all.clone(), |common, part| common.gcd(part));
            return context
                .prover()
                .at_root(system, &minimal, place)
                .map_or(Step::Continue, |point| Step::Solved(point.into()));
        }
    }
    Step::Refuted(Rule::Roots, used)
}
