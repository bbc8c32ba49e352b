//! `distinct`, in space that is linear in its arguments.

use super::{Head, Kind, Sort, TermId, TermSet, Terms};
use crate::number::Rat;

/// Up to this many terms are compared in pairs, which propagates better.
const MAX_PAIRWISE: usize = 200;

impl Terms {
    /// That no two terms are equal. For many terms it is an application that the engines take for an unknown, so
    /// whoever asserts a formula must pass it through [`Terms::with_distincts_defined`].
    pub fn distinct(&mut self, args: &[TermId]) -> TermId {
        let mut sorted = args.to_vec();
        sorted.sort_unstable();
        sorted.dedup();
        if sorted.len() < args.len() || (args.len() > 2 && self.sort(args[0]) == Sort::BOOL) {
            return TermId::FALSE;
        }
        if args.len() > MAX_PAIRWISE {
            return self.call(Head::Distinct, Sort::BOOL, &sorted);
        }
        let pairs = (1..args.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let different: Vec<TermId> = pairs.map(|(i, j)| !self.equal(args[i], args[j])).collect();
        self.and(different)
    }

    /// The formula together with the meaning of each long `distinct` in it.
    pub fn with_distincts_defined(&mut self, formula: TermId) -> TermId {
        if !self.has_long_distinct(formula) {
            return formula;
        }
        let facts: TermSet = self.conjuncts(formula).into_iter().collect();
        let mut parts = vec![formula];
        for call in self.below([formula], |term| self.has_long_distinct(term)) {
            if self.kind(call) != Kind::Call(Head::Distinct) {
                continue;
            }
            let args = self.args(call).to_vec();
            if !facts.contains(&!call) {
                let apart = self.can_be_numbered(&args);
                parts.push(self.or([!call, apart]));
            }
            if !facts.contains(&call) {
                let together = self.has_repeat(&args);
                parts.push(self.or([call, together]));
            }
        }
        self.and(parts)
    }

    /// A new function takes the terms to 0, 1, 2 and so on.
    fn can_be_numbered(&mut self, args: &[TermId]) -> TermId {
        let head = self.fresh_head();
        let mut equations = Vec::new();
        for (&arg, place) in args.iter().zip(0i64..) {
            let image = self.call(head, Sort::REAL, &[arg]);
            let number = self.number(Rat::from(place));
            equations.push(self.equal(image, number));
        }
        self.and(equations)
    }

    /// Two of the terms equal one new constant.
    fn has_repeat(&mut self, args: &[TermId]) -> TermId {
        let value = self.fresh(self.sort(args[0]));
        let mut once = TermId::FALSE;
        let mut repeats = Vec::new();
        for &arg in args {
            let matches = self.equal(arg, value);
            repeats.push(self.and([once, matches]));
            once = self.or([once, matches]);
        }
        self.or(repeats)
    }
}
