//! Joins integer arithmetic to the search: its cuts become clauses, and its splits decisions.

use super::door::Door;
use crate::control::Rule;
use crate::engine::{Finding, Lemma};
use crate::function::Cmp;
use crate::number::Rat;
use crate::term::Linear;
use crate::theory::lia::{self, Consequence};

/// Says whether the simplex point is whole, perhaps after moving it. If not, there is news that excludes it.
pub fn make_whole(door: &mut Door<'_>) -> bool {
    if !door.problem.lra.has_whole_unknowns() {
        return true;
    }
    match door.query.integers.check(&mut door.problem.lra, &door.problem.terms, &door.run.limits) {
        lia::Finding::Whole => return true,
        lia::Finding::Cuts(cuts) => cuts.into_iter().for_each(|cut| learn(door, cut)),
        lia::Finding::Split { sum, goes_up } => split(door, sum, goes_up),
    }
    false
}

fn learn(door: &mut Door<'_>, Consequence { rule, premises, sum }: Consequence) {
    let claim = door.problem.terms.compare_with_zero(sum, Cmp::Le);
    let claim = door.problem.lemma_literal(door.sat, claim);
    let clause: Vec<_> = premises.into_iter().map(|premise| !premise).chain([claim]).collect();
    door.problem.learn(rule, &clause, None);
}

/// A whole sum is at most 0 or at least 1.
fn split(door: &mut Door<'_>, sum: Linear, goes_up: bool) {
    let sum = door.problem.terms.sum(sum);
    let below = door.problem.terms.compare_with(sum, Cmp::Le, &Rat::ZERO);
    door.admit(Finding::Split(below.negated_if(goes_up)));
    // The atom has a value already, which the simplex had no need of until now. A clause makes the search go on.
    if !door.has_news() {
        let above = door.problem.terms.compare_with(sum, Cmp::Ge, &Rat::ONE);
        door.admit(Finding::Lemma(Lemma { rule: Rule::Branch, literals: vec![below, above], stroke: None }));
    }
}
