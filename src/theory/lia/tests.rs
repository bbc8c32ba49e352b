//! Branch and cut by [`Lia`] alone, with each finding checked over the reals.

use std::collections::BTreeSet;

use super::*;
use crate::control::Options;
use crate::function::Cmp;
use crate::number::Delta;
use crate::term::{Sort, TermId};
use crate::testing::random::pick;
use crate::theory::Theory;
use crate::theory::lra::{Optimum, maximize};

struct Branch {
    terms: Terms,
    lra: Lra,
    /// The atom of each literal, from the first.
    atoms: Vec<TermId>,
    limits: Limits,
}

impl Branch {
    /// Says whether the bounds still have a real solution.
    fn assert(&mut self, atom: TermId) -> bool {
        if self.terms.comparison(atom).is_none() {
            return atom == TermId::TRUE;
        }
        self.atoms.push(atom);
        let lit = Lit::positive(self.atoms.len());
        _ = self.lra.add_atom(&self.terms, atom.positive(), lit.negated_if(atom.is_negated()));
        self.lra.assert(lit).and_then(|()| self.lra.check((&self.limits, &|_| false))).is_ok()
    }

    /// The value of a whole sum at the point.
    fn value(&mut self, sum: TermId) -> Delta {
        assert!(self.terms.is_whole(sum));
        let (simplex, columns) = self.lra.parts();
        let Linear { items, constant } = Linear::of(&self.terms, sum);
        let items = items.into_iter().map(|(term, factor)| (columns.find(term).unwrap(), factor)).collect();
        Form::new(items, constant).at(|var| simplex.stored_value(var))
    }

    /// The premises keep the whole sum under 1, and the point has it above 0.
    fn confirm(&mut self, cut: Consequence) -> TermId {
        let premises: Vec<TermId> = cut.premises.iter().map(|lit| self.atoms[lit.var() - 1]).collect();
        let sum = self.terms.sum(cut.sum);
        assert!(self.value(sum) > Delta::default());
        let Some(Optimum::Finite { value, is_reached, .. }) = maximize(&self.terms, &premises, sum, &self.limits)
        else {
            panic!("the premises of a {:?} cut do not bound its sum", cut.rule);
        };
        assert!(value < Rat::ONE || (value.is_one() && !is_reached), "{:?}", cut.rule);
        self.terms.compare(sum, Cmp::Le, TermId::ZERO)
    }
}

#[test]
fn cuts_follow_from_their_premises_and_whole_points_are_solutions() {
    let rng = &mut Rng::with_seed(1);
    let mut rules = BTreeSet::new();
    let mut solutions = 0;
    for _ in 0..1500 {
        let mut terms = Terms::default();
        let mut unknowns: Vec<TermId> = (0..rng.usize(2..6)).map(|_| terms.fresh_whole()).collect();
        unknowns.extend((rng.u8(..4) == 0).then(|| terms.fresh(Sort::REAL)));
        let mut bounds = Vec::new();
        for _ in 0..rng.usize(1..8) {
            let items: Vec<_> = unknowns.iter().map(|&x| (Rat::from(rng.i64(-9..=9) * rng.i64(0..=1)), x)).collect();
            let (sum, low) = (terms.combine(&items), rng.i64(-20..20));
            let width = pick(rng, &[Some(0), Some(1), Some(7), None, None]);
            let cmp = if width == Some(0) { Cmp::Ge } else { pick(rng, &[Cmp::Ge, Cmp::Gt]) };
            bounds.push(terms.compare_with(sum, cmp, &low.into()));
            bounds.extend(width.map(|width| terms.compare_with(sum, Cmp::Le, &(low + width).into())));
        }
        let mut branch =
            Branch { terms, lra: Lra::new(&Options::default()), atoms: Vec::new(), limits: Limits::default() };
        // Half of the time without the lattice methods, as when they are out of credit.
        let mut lia = Lia { spent: u64::from(rng.bool()) << 40, ..Lia::default() };
        for _ in 0..20 {
            if !bounds.drain(..).all(|bound| branch.assert(bound)) {
                break;
            }
            match lia.check(&mut branch.lra, &branch.terms, &branch.limits) {
                Finding::Cuts(cuts) => {
                    rules.extend(cuts.iter().map(|cut| cut.rule));
                    bounds.extend(cuts.into_iter().map(|cut| branch.confirm(cut)));
                }
                Finding::Split { sum, goes_up } => {
                    let sum = branch.terms.sum(sum);
                    let value = branch.value(sum);
                    assert!(Delta::default() < value && value < Delta::new(Rat::ONE, 0));
                    bounds.push(branch.terms.compare(sum, if goes_up { Cmp::Gt } else { Cmp::Le }, TermId::ZERO));
                }
                Finding::Whole => {
                    let (terms, point) = (&branch.terms, branch.lra.solution());
                    assert!(unknowns.iter().all(|&x| !terms.is_whole(x) || point.value(terms, x).is_integer()));
                    for (side, cmp, bound) in branch.atoms.iter().filter_map(|&atom| terms.comparison(atom)) {
                        assert!(cmp.accepts(point.value(terms, side).cmp(bound)));
                    }
                    solutions += 1;
                    break;
                }
            }
        }
    }
    assert!(solutions > 300 && rules == [Rule::Gcd, Rule::Lattice, Rule::Gomory].into(), "{solutions} {rules:?}");
}
