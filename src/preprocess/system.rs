//! A conjunction of real constraints, cut out of a formula into a store of its own.
//!
//! Each `ite` is replaced by the branch taken, and each application of an uninterpreted function by an unknown.
//! A whole leaf stays whole: its variable is, and is only ever defined by a whole term.
//! Equations become definitions where they can (see `eliminate`). What is left is over the *unknowns*.

use smallvec::{SmallVec, smallvec};

use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Interval, Rat};
use crate::term::{Kind, Linear, Sort, Tape, TermId, TermMap, TermSet, Terms};

/// Places in the list of literals that a system was made from.
pub type Origin = SmallVec<[u32; 2]>;

/// `term cmp 0`.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub term: TermId,
    pub cmp: Cmp,
    pub origin: Origin,
}

#[derive(Clone, Default)]
pub struct System {
    pub terms: Terms,
    pub constraints: Vec<Constraint>,
    /// Variables that are functions of others. There is no cycle.
    pub definitions: TermMap<TermId>,
    /// The variables without a definition on which a constraint depends, in rising order.
    pub unknowns: Vec<TermId>,
    /// Each variable or application of the formula, and its variable here.
    pub leaves: Vec<(TermId, TermId)>,
    /// Each literal, in this store and with nothing substituted.
    pub literals: Vec<TermId>,
    /// The conditions in the formula of the branches taken, each in the polarity that held.
    conditions: Vec<TermId>,
    pub(super) defined_by: TermMap<Origin>,
}

impl System {
    /// The conjunction of `literals`, which are comparisons in `source`. `holds` tells the value of a condition.
    pub fn new(source: &Terms, literals: &[TermId], holds: impl Fn(TermId) -> bool, limits: &Limits) -> System {
        let (mut system, mut copies, mut args) = (System::default(), TermMap::<TermId>::default(), Vec::new());
        let operands = |term: TermId| match (source.kind(term), source.args(term)) {
            (Kind::Ite, all) => &all[if holds(all[0]) { 1..2 } else { 2..3 }],
            (Kind::Call(_), _) => &[],
            (_, all) => all,
        };
        let mut pending: Vec<TermId> = literals.iter().map(|literal| literal.positive()).collect();
        let mut order = Vec::new();
        while let Some(term) = pending.pop() {
            if copies.insert(term, term).is_none() {
                order.push(term);
                pending.extend(operands(term));
            }
        }
        // In the order of the source, so that the variables keep theirs.
        order.sort_unstable();
        for term in order {
            args.clear();
            args.extend(operands(term).iter().map(|arg| copies[arg]));
            limits.spend(40 + 15 * args.len());
            let copy = match source.kind(term) {
                Kind::Ite => {
                    system.conditions.push(source.arg(term).negated_if(!holds(source.arg(term))));
                    args[0]
                }
                Kind::Var(_) | Kind::Call(_) => {
                    let variable =
                        if source.is_whole(term) { system.terms.fresh_whole() } else { system.terms.fresh(Sort::REAL) };
                    system.leaves.push((term, variable));
                    variable
                }
                _ => system.terms.import(source, term, &args),
            };
            copies.insert(term, copy);
        }
        system.literals = literals.iter().map(|l| copies[&l.positive()].negated_if(l.is_negated())).collect();
        let atoms = system.literals.iter().zip(0..).map(|(&atom, place)| (atom, smallvec![place])).collect();
        system.eliminate(atoms, limits);
        system
    }

    /// Whether these conditions select the same branches. The literals alone do not tell, as a condition may be Boolean.
    pub fn has_branches(&self, holds: impl Fn(TermId) -> bool) -> bool {
        self.conditions.iter().all(|condition| holds(condition.positive()) != condition.is_negated())
    }

    /// The system in which some unknowns have ground values and the constraints at `tight` are equations.
    pub fn specialized(&self, values: &[(TermId, TermId)], tight: &[usize], limits: &Limits) -> System {
        let mut system = self.clone();
        limits.spend(4 * self.terms.count());
        let mut atoms = Vec::new();
        for (place, Constraint { term, cmp, origin }) in self.constraints.iter().enumerate() {
            let cmp = if tight.contains(&place) { Cmp::Eq } else { *cmp };
            atoms.push((system.terms.compare(*term, cmp, TermId::ZERO), origin.clone()));
        }
        system.inline(&values.iter().copied().collect(), &mut atoms, limits);
        system.eliminate(atoms, limits);
        system
    }

    /// The constraints that depend on no unknown but this one.
    pub fn restricted_to(&self, unknown: TermId) -> System {
        let mut part = self.clone();
        part.constraints.retain(|c| self.unknowns_of([c.term]).iter().all(|&other| other == unknown));
        part.unknowns = vec![unknown];
        part
    }

    /// The variables under `roots`, through the definitions, that have none themselves.
    pub fn unknowns_of(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let (mut seen, mut pending, mut found) = (TermSet::default(), Vec::from_iter(roots), Vec::new());
        while let Some(term) = pending.pop() {
            if self.terms.is_ground(term) || !seen.insert(term) {
                continue;
            }
            match self.definitions.get(&term) {
                Some(&definition) => pending.push(definition),
                None if self.terms.args(term).is_empty() => found.push(term),
                None => pending.extend(self.terms.args(term)),
            }
        }
        found.sort_unstable();
        found
    }

    /// The literals from which the constraints with these origins follow: their own, and the definitions' beneath.
    pub fn support(&self, origins: impl IntoIterator<Item = u32>) -> Vec<usize> {
        let mut needed = bitvec::bitvec![0; self.literals.len()];
        let mut seen = TermSet::default();
        let mut places = Vec::from_iter(origins);
        while let Some(place) = places.pop() {
            if !needed.replace(place as usize, true) {
                for term in self.terms.below([self.literals[place as usize]], |term| seen.insert(term)) {
                    places.extend(self.defined_by.get(&term).into_iter().flatten());
                }
            }
        }
        needed.iter_ones().collect()
    }

    /// Reads a constraint as `unknown cmp number`, with the place of the unknown.
    pub fn as_bound(&self, constraint: &Constraint) -> Option<(usize, Cmp, Rat)> {
        let sum = Linear::of(&self.terms, constraint.term);
        let [(variable, factor)] = &sum.items[..] else { return None };
        let place = self.unknowns.binary_search(variable).ok()?;
        Some((place, constraint.cmp.flipped_if(factor.is_negative()), -(sum.constant / factor)))
    }

    /// A box around what the plain bounds on the unknowns allow.
    pub fn bounds(&self) -> Vec<Interval> {
        let mut sides = vec![Interval::ENTIRE; self.unknowns.len()];
        for (place, cmp, value) in self.constraints.iter().filter_map(|constraint| self.as_bound(constraint)) {
            sides[place] = sides[place].meet(Interval::from(&value) + cmp.range());
        }
        sides
    }

    /// A tape from the unknowns to the constraints' terms.
    pub fn tape(&mut self, limits: &Limits) -> Tape {
        let roots: Vec<TermId> = self.constraints.iter().map(|constraint| constraint.term).collect();
        Tape::new(&mut self.terms, &self.definitions, &self.unknowns, &roots, limits)
    }
}
