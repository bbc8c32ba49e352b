//! Splits a query into cubes, over variable ranges and over literals.
//!
//! Every cut divides a cube by a formula and its negation, so the cubes cover the whole space and do not overlap.
//! No cut mentions a built-in function, so none adds a domain condition.

use std::collections::{BTreeMap, VecDeque};

use crate::number::Rat;
use crate::term::{Builtin, Expr, Op, Sort, Syntax};

type Ranges = BTreeMap<Expr, [Option<Rat>; 2]>;

/// At most `count` cubes, each a list of formulas to assert. There are fewer only if there is nothing left to cut.
pub fn split(syntax: &mut Syntax, formulas: &[Expr], count: usize) -> Vec<Vec<Expr>> {
    let (facts, all) = (facts(syntax, formulas), syntax.below(formulas, |_| true));
    let (mut weights, mut has_builtin) =
        (BTreeMap::<Expr, f64>::new(), vec![false; all.last().map_or(0, |last| last.index() + 1)]);
    let mut is_nonlinear = false;
    for &expr in &all {
        let (op, args) = (syntax.op(expr), syntax.args(expr));
        let is_builtin =
            matches!(op, Op::Builtin(builtin) if builtin != Builtin::ToReal) && constant(syntax, expr).is_none();
        has_builtin[expr.index()] = is_builtin || args.iter().any(|arg| has_builtin[arg.index()]);
        is_nonlinear |=
            is_builtin || (op == Op::Mul && args.iter().filter(|&&arg| constant(syntax, arg).is_none()).count() > 1);
        for &arg in args {
            let arg = if syntax.op(arg) == Op::Not { syntax.args(arg)[0] } else { arg };
            *weights.entry(arg).or_default() += if op == Op::Not { 0.0 } else { 1.0 };
        }
    }
    let is_atom = |&expr: &Expr| {
        syntax.sort(expr) == Sort::BOOL
            && matches!(syntax.op(expr), Op::Symbol(_) | Op::Eq | Op::Lt | Op::Le | Op::Ge | Op::Gt)
    };
    let is_fact = |expr: &Expr| facts.binary_search_by_key(expr, |fact| fact.0).is_ok();
    let mut atoms: Vec<Expr> =
        weights.keys().copied().filter(|e| is_atom(e) && !has_builtin[e.index()] && !is_fact(e)).collect();
    atoms.sort_by(|a, b| weights[b].total_cmp(&weights[a]));
    let mut variables: Vec<Expr> = all.iter().copied().filter(|&e| is_variable(syntax, e)).collect();
    let ranges = ranges(syntax, &facts);
    let is_open = |x: &Expr| ranges.get(x).is_none_or(|[lo, hi]| lo.is_none() || hi.is_none());
    variables.retain(|x| is_open(x) || ranges[x][0] < ranges[x][1]);
    variables.sort_by(|a, b| {
        is_open(a).cmp(&is_open(b)).then(weights.get(b).unwrap_or(&0.0).total_cmp(weights.get(a).unwrap_or(&0.0)))
    });
    variables.truncate(variables.iter().filter(|x| !is_open(x)).count().clamp(1, 4));

    let mut cubes = VecDeque::from([(Vec::new(), ranges, 0)]);
    while cubes.len() < count
        && let Some((cube, ranges, atoms_used)) = cubes.pop_front()
    {
        let ranges_used = cube.len() - atoms_used;
        let by_range =
            !variables.is_empty() && (atoms_used == atoms.len() || (is_nonlinear && ranges_used <= atoms_used));
        let (mut below, mut above) = (ranges.clone(), ranges);
        let cut = if by_range {
            let x = variables[ranges_used % variables.len()];
            let middle = match &*below.entry(x).or_default() {
                [Some(lo), Some(hi)] => (lo + hi) * Rat::new(1, 2),
                [Some(lo), None] => lo + lo.abs() + Rat::ONE,
                [None, Some(hi)] => hi - hi.abs() - Rat::ONE,
                [None, None] => Rat::ZERO,
            };
            let is_whole = syntax.sort(x) == Sort::INT;
            let middle = if is_whole { middle.floor() } else { middle };
            below.entry(x).or_default()[1] = Some(middle.clone());
            above.entry(x).or_default()[0] = Some(&middle + Rat::from(i64::from(is_whole)));
            let middle = syntax.number_of(syntax.sort(x), middle);
            syntax.make(Op::Le, Sort::BOOL, &[x, middle])
        } else if let Some(&atom) = atoms.get(atoms_used) {
            atom
        } else {
            cubes.push_front((cube, below, atoms_used));
            break;
        };
        for (side, ranges) in [(cut, below), (syntax.make(Op::Not, Sort::BOOL, &[cut]), above)] {
            cubes.push_back(([&cube[..], &[side]].concat(), ranges, atoms_used + usize::from(!by_range)));
        }
    }
    cubes.into_iter().map(|cube| cube.0).collect()
}

fn is_variable(syntax: &Syntax, expr: Expr) -> bool {
    matches!(syntax.op(expr), Op::Symbol(_)) && syntax.args(expr).is_empty() && syntax.sort(expr).is_numeric()
}

/// A number, its negative, or a fraction.
fn constant(syntax: &Syntax, expr: Expr) -> Option<Rat> {
    let signed = |expr| match (syntax.op(expr), syntax.args(expr)) {
        (Op::Sub, &[x]) => syntax.as_number(x).map(|x| -x),
        _ => syntax.as_number(expr).cloned(),
    };
    match (syntax.op(expr), syntax.args(expr)) {
        (Op::Builtin(Builtin::Div), &[a, b]) => Some(signed(a)? / signed(b).filter(|b| !b.is_zero())?),
        _ => signed(expr),
    }
}

/// The formulas that are plainly true or false given the assertions, sorted.
fn facts(syntax: &Syntax, formulas: &[Expr]) -> Vec<(Expr, bool)> {
    let (mut facts, mut pending) = (BTreeMap::new(), Vec::from_iter(formulas.iter().map(|&formula| (formula, true))));
    while let Some((expr, truth)) = pending.pop() {
        let args = syntax.args(expr).iter();
        match (syntax.op(expr), truth) {
            _ if facts.insert(expr, truth).is_some() => {}
            (Op::And, true) | (Op::Or, false) => pending.extend(args.map(|&arg| (arg, truth))),
            (Op::Not, _) => pending.extend(args.map(|&arg| (arg, !truth))),
            (Op::Implies, false) => {
                pending.extend(args.enumerate().map(|(place, &arg)| (arg, place + 1 < syntax.args(expr).len())))
            }
            _ => {}
        }
    }
    facts.into_iter().collect()
}

/// The plain bounds among the facts. They only guide where to cut.
fn ranges(syntax: &Syntax, facts: &[(Expr, bool)]) -> Ranges {
    let mut ranges = Ranges::new();
    for &(fact, truth) in facts.iter().filter(|fact| matches!(syntax.op(fact.0), Op::Lt | Op::Le | Op::Ge | Op::Gt)) {
        let is_rising = matches!(syntax.op(fact), Op::Lt | Op::Le) == truth;
        for pair in syntax.args(fact).windows(2) {
            for (x, other, is_upper) in [(pair[0], pair[1], is_rising), (pair[1], pair[0], !is_rising)] {
                if let Some(bound) = constant(syntax, other).filter(|_| is_variable(syntax, x)) {
                    ranges.entry(x).or_default()[usize::from(is_upper)] = Some(bound);
                }
            }
        }
    }
    ranges
}
