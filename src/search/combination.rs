//! Combines uninterpreted functions with arithmetic by comparing models: where two applications have equal arguments
//! but different values, Ackermann's lemma for that pair is added.

use rustc_hash::FxHashMap;

use super::encode::Problem;
use crate::control::{Limits, Rule};
use crate::engine::Lemma;
use crate::function::Cmp;
use crate::number::Rat;
use crate::sat::Handle;
use crate::term::{Head, Kind, Sort, TermId};
use crate::theory::lia::spread;
use crate::theory::lra::Solution;
use crate::witness::{Model, Source};

/// The value of a term in the current assignment.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Value {
    Truth(bool),
    Number(Rat),
    Class(u32),
}

pub fn value(problem: &Problem, sat: &Handle, solution: &Solution<'_>, term: TermId) -> Value {
    match problem.terms.sort(term) {
        Sort::BOOL => Value::Truth(sat.holds(problem.encoding.lit(term))),
        Sort::REAL => Value::Number(solution.value(&problem.terms, term)),
        _ => Value::Class(problem.uf.class(term).unwrap_or_default()),
    }
}

/// Adds lemmas for the `calls` that disagree, and says whether there were none.
pub fn reconcile(problem: &mut Problem, sat: &mut Handle, calls: &[TermId], limits: &Limits) -> bool {
    if !problem.encoding.has_calls {
        return true;
    }
    for &call in calls.iter().filter(|&&call| problem.terms.kind(call) == Kind::Call(Head::Distinct)) {
        let args = problem.terms.args(call);
        if problem.terms.sort(args[0]) == Sort::REAL && sat.holds(problem.encoding.lit(call)) {
            spread(&mut problem.lra, &problem.terms, args, limits);
        }
    }
    let is_rounding = |call: TermId| matches!(problem.terms.kind(call), Kind::Call(head) if head.is_rounding());
    let (solution, mut first, mut clashes) = (problem.lra.solution(), FxHashMap::default(), Vec::new());
    for &call in calls.iter().filter(|&&call| problem.is_mixed(call) && !is_rounding(call)) {
        let args: Vec<Value> =
            problem.terms.args(call).iter().map(|&arg| value(problem, sat, &solution, arg)).collect();
        let result = value(problem, sat, &solution, call);
        limits.spend(20);
        if let Some((other, other_value)) = first.insert((problem.terms.kind(call), args), (call, result.clone()))
            && other_value != result
        {
            clashes.push((other, call));
        }
    }
    clashes.iter().for_each(|&(a, b)| _ = add_ackermann(problem, sat, a, b));
    clashes.is_empty()
}

/// The pairs of `calls` whose arguments a model makes equal, though the simplex may have them apart.
pub fn coincidences(model: &mut Model, source: Source<'_>, calls: &[TermId]) -> Vec<(TermId, TermId)> {
    // Such calls share a row, and so a value.
    let (mut groups, mut pairs) = (FxHashMap::<_, Vec<(TermId, Vec<TermId>)>>::default(), Vec::new());
    for &call in
        calls.iter().filter(|&&call| !matches!(source.terms.kind(call), Kind::Call(head) if head.is_rounding()))
    {
        let args: Option<Vec<TermId>> = source.terms.args(call).iter().map(|&arg| model.value(source, arg)).collect();
        let Some((args, value)) = args.zip(model.value(source, call)) else { continue };
        let mut are_equal = |(&a, &b): (&TermId, &TermId)| {
            let terms = &mut model.point.terms;
            let may_be = terms.sort(a) == Sort::REAL && terms.as_number(a).and(terms.as_number(b)).is_none();
            let difference = (a != b && may_be).then(|| terms.minus(a, b));
            a == b
                || difference
                    .and_then(|difference| model.point.sign(difference, source.limits))
                    .is_some_and(|s| s.is_eq())
        };
        let group = groups.entry((source.terms.kind(call), value)).or_default();
        source.limits.spend(group.len());
        match group.iter().find(|other| other.1.iter().zip(&args).all(&mut are_equal)) {
            Some(other) => pairs.push((other.0, call)),
            None => group.push((call, args)),
        }
    }
    pairs
}

/// Turns the congruences that keep coming up in conflicts into clauses, whose atoms can then be learned about.
pub fn add_hot_congruences(problem: &mut Problem, sat: &mut Handle) {
    while let Some((a, b)) = problem.uf.next_hot_pair() {
        if problem.terms.args(a).iter().all(|&arg| problem.terms.sort(arg) != Sort::BOOL) {
            add_ackermann(problem, sat, a, b);
        }
    }
}

/// a1 = b1 and ... and an = bn => f(a) = f(b). Two formulas among the arguments are taken at their current value.
pub fn add_ackermann(problem: &mut Problem, sat: &mut Handle, a: TermId, b: TermId) -> Vec<Vec<TermId>> {
    let mut differ = Vec::new();
    for (x, y) in problem.terms.args(a).to_vec().into_iter().zip(problem.terms.args(b).to_vec()).filter(|(x, y)| x != y)
    {
        match problem.terms.sort(x) {
            Sort::BOOL => differ.extend([x, y].map(|arg| arg.negated_if(sat.holds(problem.encoding.lit(arg))))),
            Sort::REAL => differ.extend([Cmp::Lt, Cmp::Gt].map(|cmp| problem.terms.compare(x, cmp, y))),
            _ => differ.push(!problem.terms.equal(x, y)),
        }
    }
    let claims = match problem.terms.sort(a) {
        Sort::BOOL => vec![vec![a, !b], vec![!a, b]],
        Sort::REAL => [Cmp::Le, Cmp::Ge].map(|cmp| vec![problem.terms.compare(a, cmp, b)]).into(),
        _ => vec![vec![problem.terms.equal(a, b)]],
    };
    let mut clauses: Vec<Vec<TermId>> = claims.iter().map(|claim| [&differ[..], claim].concat()).collect();
    clauses.retain(|literals| !literals.contains(&TermId::TRUE));
    for literals in clauses.iter().cloned() {
        problem.add_lemma(sat, Lemma { rule: Rule::Ackermann, literals, stroke: None });
    }
    clauses
}
