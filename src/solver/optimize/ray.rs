//! Proves a nonlinear cost unbounded, along the ray through two solutions or on the way to a pole.

use std::collections::BTreeMap;

use crate::number::Rat;
use crate::solver::quantifiers::is_valid;
use crate::solver::query::Checked;
use crate::solver::run::Run;
use crate::solver::solution::Solution;
use crate::term::{Builtin, Expr, Op, Sort, Syntax};

/// A constant that moved less than the others by this many binary digits is taken to stand still.
const STILL_BELOW: i64 = 10;
/// The most equations that are used to define constants.
const MAX_DEFINITIONS: usize = 64;

/// The numbers in a solution.
pub struct Snapshot {
    cost: Rat,
    values: BTreeMap<Expr, Rat>,
}

impl Snapshot {
    pub fn new(syntax: &Syntax, solution: &mut Solution, formulas: &[Expr], cost: Rat) -> Snapshot {
        let mut constants = syntax.below(formulas, |_| true);
        constants.retain(|&expr| syntax.is_constant(expr) && syntax.sort(expr).is_numeric());
        let values = constants.into_iter().filter_map(|constant| Some((constant, solution.range(syntax, constant)?.0)));
        Snapshot { cost, values: values.collect() }
    }
}

/// Whether the formulas hold at `start + s (best - start)`, or else at `pole + (best - pole) / s`, for all s >= 1, with a
/// cost that falls as s or log s does. At a whole s, the integers are whole.
pub fn is_unbounded(
    run: &mut Run<'_>,
    formulas: &[Expr],
    cost: Expr,
    start: &Snapshot,
    best: &mut Solution,
) -> Checked<bool> {
    let Some(gain) = best.range(run.syntax, cost).map(|range| &start.cost - range.1).filter(Rat::is_positive) else {
        return Ok(false);
    };
    let syntax = &mut *run.syntax;
    let ceiling = syntax.constant("ceiling", Sort::REAL);
    let mut claims = formulas.to_vec();
    claims.push(syntax.formula(Op::Le, &[cost, ceiling]));
    let claim = without_defined_constants(syntax, &claims);
    let distance = syntax.constant("distance", Sort::REAL);
    let log = syntax.make(Op::Builtin(Builtin::Log), Sort::REAL, &[distance]);
    let is_before = syntax.compare_with(distance, Op::Lt, Rat::ONE);
    let slope = Rat::power_of_two(gain.magnitude().min(0) - 8);
    let moves = moves(syntax, claim, start, best, distance);
    let claim = syntax.replace(claim, moves);
    for pace in [distance, log] {
        let syntax = &mut *run.syntax;
        let parts = [syntax.number(start.cost.ceil()), syntax.scaled(slope.clone(), pace)];
        let level = syntax.arithmetic(Op::Sub, &parts);
        let claim = syntax.replace(claim, [(ceiling, level)]);
        // Outside a domain the claim must fail, and not be excused.
        let denial = syntax.not(claim);
        let fails = syntax.formula(Op::IfDefined, &[denial]);
        let holds = syntax.not(fails);
        let on_path = syntax.formula(Op::Or, &[is_before, holds]);
        if is_valid(run, on_path)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The conjunction of the formulas, with each constant that an equation defines replaced by its definition.
fn without_defined_constants(syntax: &mut Syntax, formulas: &[Expr]) -> Expr {
    let mut whole = syntax.formula(Op::And, formulas);
    for _ in 0..MAX_DEFINITIONS {
        let defines = |&(constant, value): &(Expr, Expr)| {
            syntax.is_constant(constant)
                && syntax.sort(value).fits(syntax.sort(constant))
                && !syntax.below(&[value], |_| true).contains(&constant)
        };
        let sides =
            syntax.conjuncts(&[whole]).into_iter().flat_map(|fact| match (syntax.op(fact), syntax.args(fact)) {
                (Op::Eq, &[a, b]) => vec![(a, b), (b, a)],
                _ => Vec::new(),
            });
        let Some(definition) = sides.into_iter().find(defines) else { break };
        whole = syntax.replace(whole, [definition]);
    }
    whole
}

/// The place of each constant on the path. Constants of a declared sort stay free.
fn moves(syntax: &mut Syntax, claim: Expr, start: &Snapshot, best: &mut Solution, distance: Expr) -> Vec<(Expr, Expr)> {
    let mut moves = Vec::new();
    let mut steps = Vec::new();
    for constant in syntax.below(&[claim], |_| true) {
        if let Some(from) = start.values.get(&constant) {
            steps.extend(best.range(syntax, constant).map(|(to, _)| (constant, from, to - from)));
        } else if syntax.is_constant(constant) && syntax.sort(constant) == Sort::BOOL {
            let holds = best.holds(syntax, constant) == Some(true);
            moves.push((constant, syntax.truth(holds)));
        }
    }
    let longest = steps.iter().map(|step| step.2.magnitude()).max().unwrap_or(0);
    let poles: Vec<Option<Rat>> = steps.iter().map(|(_, from, step)| pole_near(&(*from + step))).collect();
    let runs_off = longest > STILL_BELOW || poles.iter().all(Option::is_none);
    for ((constant, from, step), pole) in steps.into_iter().zip(poles) {
        let to = from + &step;
        let parts = match pole {
            Some(pole) if !runs_off => {
                let rest = syntax.number(to - &pole);
                vec![syntax.number(pole), syntax.make(Op::Builtin(Builtin::Div), Sort::REAL, &[rest, distance])]
            }
            _ if !runs_off || step.magnitude() + STILL_BELOW < longest => vec![syntax.number(to)],
            _ => vec![syntax.number(from.clone()), syntax.scaled(step, distance)],
        };
        moves.push((constant, syntax.arithmetic(Op::Add, &parts)));
    }
    moves
}

/// A short number that a value is very near to, and is not. A whole value has none.
fn pole_near(value: &Rat) -> Option<Rat> {
    let reach = Rat::power_of_two(-2 * STILL_BELOW);
    Some(Rat::simplest_in(&(value - &reach), &(value + &reach))).filter(|pole| pole != value && pole.bits() < 8)
}
