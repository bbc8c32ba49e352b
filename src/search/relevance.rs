//! The part of a full assignment that makes the formulas true.

use super::encode::Problem;
use super::state::Query;
use crate::control::Limits;
use crate::engine::Relevant;
use crate::sat::Handle;
use crate::term::{Kind, Sort, TermId};

pub fn relevant(problem: &mut Problem, sat: &Handle, query: &Query, limits: &Limits) -> Relevant {
    let (mut found, mut pending) = (Relevant::default(), query.formulas.clone());
    let (mut seen, encoding) = (bitvec::bitvec![0; problem.terms.count()], &problem.encoding);
    let holds = |formula: TermId| sat.holds(encoding.lit(formula));
    let as_true = |formula: TermId| formula.negated_if(!holds(formula));
    pending.extend(
        query.congruences.values().flatten().filter_map(|clause| clause.iter().rfind(|&&literal| holds(literal))),
    );
    while let Some(term) = pending.pop() {
        if seen.replace(term.index(), true) {
            continue;
        }
        limits.spend(4);
        let (args, is_formula) = (problem.terms.args(term), problem.terms.sort(term) == Sort::BOOL);
        match problem.terms.kind(term) {
            Kind::And if term.is_negated() => {
                // Best a disjunct that is needed anyway, then a linear one.
                let cost = |arg: &TermId| (!seen[arg.index()], problem.terms.is_nonlinear(*arg));
                pending.extend(args.iter().map(|&arg| !arg).filter(|&arg| holds(arg)).min_by_key(cost));
            }
            Kind::And => pending.extend(args),
            Kind::Ite => {
                let side = args[if holds(args[0]) { 1 } else { 2 }];
                found.conditions.insert(as_true(args[0]));
                pending.extend([as_true(args[0]), side.negated_if(term.is_negated())]);
            }
            Kind::Equals if term.is_negated() => {
                pending.extend(problem.terms.halves(term).into_iter().map(|half| !half).find(|&half| holds(half)))
            }
            kind => {
                pending.extend(
                    args.iter().map(|&arg| if problem.terms.sort(arg) == Sort::BOOL { as_true(arg) } else { arg }),
                );
                match kind {
                    Kind::Var(_) => found.variables.push(term),
                    Kind::Call(_) => found.calls.push(term.positive()),
                    Kind::Product | Kind::Apply(_) | Kind::Pi => found.nonlinear.push(term),
                    _ if is_formula && problem.terms.is_comparison(term) => found.literals.push(term),
                    _ => {}
                }
            }
        }
    }
    [&mut found.literals, &mut found.nonlinear, &mut found.calls].into_iter().for_each(|terms| terms.sort_unstable());
    found
}
