//! The part of a full assignment that makes the formulas true.

use super::Core;
use crate::sat::Handle;
use crate::term::{Kind, Sort, Term, TermSet};

#[derive(Clone, Default)]
pub struct Relevant {
    /// The comparisons of reals, in the order of the input. Never a disequality.
    pub literals: Vec<Term>,
    /// The products, applications and pi that they read.
    pub nonlinear: Vec<Term>,
    /// Applications of uninterpreted functions, inner ones first.
    pub calls: Vec<Term>,
    /// A Boolean one is negated if it is false.
    pub variables: Vec<Term>,
    /// The conditions of the branches taken, each in the polarity that holds.
    conditions: TermSet,
}

impl Relevant {
    pub fn holds(&self, condition: Term) -> bool {
        self.conditions.contains(&condition)
    }
}

impl Core {
    pub(super) fn relevant(&mut self, sat: &Handle) -> Relevant {
        let (mut found, mut pending) = (Relevant::default(), self.query.formulas.clone());
        let (mut seen, encoding) = (vec![false; self.terms.count()], &self.encoding);
        let holds = |formula: Term| sat.holds(encoding.lit(formula));
        let as_true = |formula: Term| formula.negated_if(!holds(formula));
        while let Some(term) = pending.pop() {
            if std::mem::replace(&mut seen[term.index()], true) {
                continue;
            }
            self.limits.spend(4);
            let (args, is_formula) = (self.terms.args(term), self.terms.sort(term) == Sort::BOOL);
            match self.terms.kind(term) {
                Kind::And if term.is_negated() => {
                    // Best a disjunct that is needed anyway, then a linear one.
                    let cost = |arg: &Term| (!seen[arg.index()], self.terms.is_nonlinear(*arg));
                    pending.extend(args.iter().map(|&arg| !arg).filter(|&arg| holds(arg)).min_by_key(cost));
                }
                Kind::And => pending.extend(args),
                Kind::Ite => {
                    let side = args[if holds(args[0]) { 1 } else { 2 }];
                    found.conditions.insert(as_true(args[0]));
                    pending.extend([as_true(args[0]), side.negated_if(term.is_negated())]);
                }
                Kind::Equals if term.is_negated() => {
                    pending.extend(self.terms.halves(term).into_iter().map(|half| !half).find(|&half| holds(half)))
                }
                kind => {
                    pending.extend(
                        args.iter().map(|&arg| if self.terms.sort(arg) == Sort::BOOL { as_true(arg) } else { arg }),
                    );
                    match kind {
                        Kind::Var(_) => found.variables.push(term),
                        Kind::Call(_) => found.calls.push(term.positive()),
                        Kind::Product | Kind::Apply(_) | Kind::Pi => found.nonlinear.push(term),
                        _ if is_formula && self.terms.is_comparison(term) => found.literals.push(term),
                        _ => {}
                    }
                }
            }
        }
        [&mut found.literals, &mut found.nonlinear, &mut found.calls]
            .into_iter()
            .for_each(|terms| terms.sort_unstable());
        found
    }
}
