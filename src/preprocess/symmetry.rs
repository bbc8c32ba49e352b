//! Breaks symmetries among constants, after Deharbe, Fontaine, Merz and Woltzenlogel Paleo (CADE 2011).
//!
//! If the formula is unchanged by every permutation of a set of constants, and says that a term t equals one of
//! them, then t may be taken to equal one of those already singled out, or a single new one. The clauses preserve
//! satisfiability only: they are not consequences, and hold for one query.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::control::Limits;
use crate::number::Rat;
use crate::term::{Kind, TermId, TermMap, Terms};

const MAX_CONSTANTS: usize = 64;
/// How many sets of constants are tested.
const MAX_SETS: usize = 4;

/// Clauses that may be added to `formulas`, which must be all that the query asserts and assumes.
pub fn break_symmetries(terms: &mut Terms, formulas: &[TermId], limits: &Limits) -> Vec<TermId> {
    let mut facts: Vec<TermId> = formulas.iter().flat_map(|&formula| terms.conjuncts(formula)).collect();
    let mut ranges = BTreeMap::<Vec<TermId>, Vec<TermId>>::new();
    for (term, constants) in facts.iter().filter_map(|&fact| membership(terms, fact)) {
        ranges.entry(constants).or_default().push(term);
    }
    let mut ranges = Vec::from_iter(ranges);
    ranges.sort_by_key(|(constants, members)| std::cmp::Reverse(constants.len() * members.len()));
    let mut clauses = Vec::new();
    for (constants, members) in ranges.into_iter().take(MAX_SETS) {
        let order = terms.below(facts.iter().copied(), |_| true);
        if !limits.is_over() && is_invariant(terms, &facts, &order, &constants) {
            let new = restrict(terms, &order, &constants, members);
            facts.extend(&new);
            clauses.extend(new);
        }
    }
    clauses
}

/// Reads `fact` as "this term equals one of these constants".
fn membership(terms: &Terms, fact: TermId) -> Option<(TermId, Vec<TermId>)> {
    if terms.kind(fact) != Kind::And || !fact.is_negated() || terms.args(fact).len() > MAX_CONSTANTS {
        return None;
    }
    let atoms = terms.conjuncts(!fact);
    if atoms.len() > MAX_CONSTANTS || atoms.iter().any(|&atom| terms.kind(atom) != Kind::Same || !atom.is_negated()) {
        return None;
    }
    let term = *terms.args(atoms[0]).iter().find(|side| atoms.iter().all(|&atom| terms.args(atom).contains(side)))?;
    let mut constants: Vec<TermId> =
        atoms.iter().flat_map(|&atom| terms.args(atom)).copied().filter(|&c| c != term).collect();
    constants.sort_unstable();
    constants.dedup();
    constants.iter().all(|&c| matches!(terms.kind(c), Kind::Var(_))).then_some((term, constants))
}

/// Tests a swap and a rotation, which together generate every permutation.
fn is_invariant(terms: &Terms, facts: &[TermId], order: &[TermId], constants: &[TermId]) -> bool {
    let mut shapes = Shapes { ids: FxHashMap::default(), conjuncts: Vec::new(), of: vec![0; terms.count()] };
    let original = shapes.of_all(terms, facts, order, &TermMap::default());
    [2, constants.len()].into_iter().all(|length| {
        let cycle = &constants[..length.min(constants.len())];
        let renaming = cycle.iter().copied().zip(cycle.iter().copied().cycle().skip(1)).collect();
        shapes.of_all(terms, facts, order, &renaming) == original
    })
}

/// Numbers formulas so that two get the same number only if they are equal up to the order and nesting of operands.
struct Shapes {
    ids: FxHashMap<(Kind, Vec<u32>, Vec<Rat>), u32>,
    /// For each number that stands for a conjunction, its conjuncts.
    conjuncts: Vec<Vec<u32>>,
    of: Vec<u32>,
}

impl Shapes {
    fn of_all(&mut self, terms: &Terms, facts: &[TermId], order: &[TermId], renaming: &TermMap<TermId>) -> Vec<u32> {
        for &term in order {
            let kind = terms.kind(*renaming.get(&term).unwrap_or(&term));
            let mut args = self.operands(terms.args(term), kind == Kind::And);
            if matches!(kind, Kind::Same | Kind::Iff) {
                args.sort_unstable();
            }
            let id = self.ids.entry((kind, args, terms.numbers(term).to_vec())).or_insert_with_key(|key| {
                self.conjuncts.push(if kind == Kind::And && key.1.len() <= 256 { key.1.clone() } else { Vec::new() });
                2 * (self.conjuncts.len() as u32 - 1)
            });
            self.of[term.index()] = *id;
        }
        self.operands(facts, true)
    }

    fn operands(&self, args: &[TermId], as_set: bool) -> Vec<u32> {
        let mut ids = Vec::with_capacity(args.len());
        for arg in args {
            let id = self.of[arg.index()];
            match &self.conjuncts[id as usize / 2][..] {
                inner @ [_, ..] if as_set && !arg.is_negated() => ids.extend(inner),
                _ => ids.push(id + u32::from(arg.is_negated())),
            }
        }
        if as_set {
            ids.sort_unstable();
            ids.dedup();
        }
        ids
    }
}

/// Takes the terms in turn, each time one that mentions the fewest constants not yet singled out.
fn restrict(terms: &mut Terms, order: &[TermId], constants: &[TermId], mut members: Vec<TermId>) -> Vec<TermId> {
    let (mut mentions, mut uses) = (vec![0u64; terms.count()], vec![0usize; terms.count()]);
    for &term in order {
        let own = constants.binary_search(&term).map_or(0, |place| 1 << place);
        mentions[term.index()] = terms.args(term).iter().fold(own, |set, arg| set | mentions[arg.index()]);
        terms.args(term).iter().for_each(|arg| uses[arg.index()] += 1);
    }
    let (mut taken, mut clauses) = (0u64, Vec::new());
    let cost = |term: TermId, taken: u64| {
        ((mentions[term.index()] & !taken).count_ones(), std::cmp::Reverse(uses[term.index()]))
    };
    while let Some(place) = (0..members.len()).min_by_key(|&place| cost(members[place], taken)) {
        let term = members.remove(place);
        taken |= mentions[term.index()];
        if taken.count_ones() as usize + 1 >= constants.len() {
            break;
        }
        taken |= 1 << taken.trailing_ones();
        let allowed = constants.iter().enumerate().filter(|(place, _)| taken >> place & 1 == 1);
        let options: Vec<TermId> = allowed.map(|(_, &constant)| terms.equal(term, constant)).collect();
        clauses.push(terms.or(options));
    }
    clauses
}
