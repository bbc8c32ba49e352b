//! Learns the equalities that every branch of a disjunction implies.
//!
//! From `(a = b and b = d) or (a = c and c = d)` follows `a = d`. Without that atom, a chain of n such diamonds takes
//! 2^n conflicts.

use std::collections::BTreeMap;

use crate::term::{Kind, TermId, TermMap, Terms};

/// The equalities between terms of a declared sort that the formula `fact` implies in this way.
pub fn common_equalities(terms: &mut Terms, fact: TermId) -> Vec<TermId> {
    if terms.kind(fact) != Kind::And || !fact.is_negated() {
        return Vec::new();
    }
    // For each term, its class in every branch so far.
    let mut profiles = BTreeMap::<TermId, Vec<TermId>>::new();
    for (place, &branch) in terms.args(fact).iter().enumerate() {
        let classes = classes(terms, !branch);
        if place == 0 {
            profiles.extend(classes.keys().map(|&term| (term, Vec::new())));
        }
        profiles.retain(|term, profile| classes.get(term).map(|&class| profile.push(class)).is_some());
        if profiles.len() < 2 {
            return Vec::new();
        }
    }
    let mut first = BTreeMap::new();
    let equal = profiles.into_iter().map(|(term, profile)| (term, *first.entry(profile).or_insert(term)));
    equal.filter(|(a, b)| a != b).map(|(a, b)| terms.equal(a, b)).collect()
}

/// A representative for each term that the equalities among the conjuncts of `branch` mention.
fn classes(terms: &Terms, branch: TermId) -> TermMap<TermId> {
    fn find(parents: &mut TermMap<TermId>, mut term: TermId) -> TermId {
        loop {
            let parent = *parents.entry(term).or_insert(term);
            if parent == term {
                return term;
            }
            let above = parents[&parent];
            parents.insert(term, above);
            term = above;
        }
    }
    let mut parents = TermMap::default();
    for atom in terms.conjuncts(branch) {
        if let (Kind::Same, false, &[a, b]) = (terms.kind(atom), atom.is_negated(), terms.args(atom)) {
            let (a, b) = (find(&mut parents, a), find(&mut parents, b));
            parents.insert(a, b);
        }
    }
    let members: Vec<TermId> = parents.keys().copied().collect();
    members.into_iter().map(|term| (term, find(&mut parents, term))).collect()
}
