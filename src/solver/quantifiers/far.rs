//! Instances for counterexamples that run off to infinity, or close in on a point.
//!
//! `forall x. x * x < c` has a counterexample for every c, and no finite set of values refutes it. A term that outgrows
//! the outer constants does.

use super::matrix::{Matrix, is_outer, value_of};
use crate::number::Rat;
use crate::solver::solution::Solution;
use crate::term::{Builtin, Expr, Op, Sort, Syntax};

/// A value is far if it is past 2 to this power. That is soon, as exp needs little to become huge.
const FAR: i64 = 5;
/// A value is near 0 or another short number if it is within 2 to this power.
const NEAR: i64 = -20;
/// The most bits of a short number.
const SHORT: usize = 4;
/// The most outer constants that a term is made of.
const MAX_CONSTANTS: usize = 8;

/// The instance at such terms, if the counterexample has a variable that is far or near.
pub fn instance(syntax: &mut Syntax, matrix: &Matrix, point: &mut Solution) -> Option<Expr> {
    let size = size_of_constants(syntax, matrix, point)?;
    let mut pairs = Vec::new();
    let mut has_term = false;
    for &variable in &matrix.variables {
        let value = syntax.sort(variable).is_numeric().then(|| point.range(syntax, variable)).flatten();
        let term = value.and_then(|(value, _)| term_like(syntax, syntax.sort(variable), &value, size));
        has_term |= term.is_some();
        pairs.push((variable, term.or_else(|| value_of(syntax, point, matrix.body, variable))?));
    }
    has_term.then(|| syntax.replace(matrix.body, pairs))
}

/// 2, plus |c| for each outer constant c, or |1 / c| for those that are small in the candidate. It is defined everywhere.
fn size_of_constants(syntax: &mut Syntax, matrix: &Matrix, point: &mut Solution) -> Option<Expr> {
    let mut constants = syntax.below(&[matrix.body], |_| true);
    constants
        .retain(|&c| syntax.is_constant(c) && syntax.sort(c).is_numeric() && is_outer(syntax, c, &matrix.variables));
    (1..=MAX_CONSTANTS).contains(&constants.len()).then_some(())?;
    let one = syntax.number(Rat::ONE);
    let mut parts = vec![syntax.number(Rat::from(2))];
    for constant in constants {
        let value = point.range(syntax, constant)?.0;
        let mut part = constant;
        if !value.is_zero() && value.magnitude() < NEAR {
            let is_zero = syntax.compare_with(constant, Op::Eq, Rat::ZERO);
            let divisor = syntax.make(Op::Ite, Sort::REAL, &[is_zero, one, constant]);
            part = syntax.make(Op::Builtin(Builtin::Div), Sort::REAL, &[one, divisor]);
        }
        parts.push(syntax.make(Op::Builtin(Builtin::Abs), Sort::REAL, &[part]));
    }
    Some(syntax.arithmetic(Op::Add, &parts))
}

/// `size` with the sign of a far value; or for one near a short number, that number moved its way by `1 / size`.
fn term_like(syntax: &mut Syntax, sort: Sort, value: &Rat, size: Expr) -> Option<Expr> {
    let unit = |of: &Rat| if of.is_negative() { Rat::MINUS_ONE } else { Rat::ONE };
    if value.magnitude() > FAR {
        let size = if sort == Sort::INT { syntax.make(Op::Builtin(Builtin::ToInt), sort, &[size]) } else { size };
        return Some(syntax.scaled(unit(value), size));
    }
    let reach = Rat::power_of_two(NEAR);
    let centre = Rat::simplest_in(&(value - &reach), &(value + &reach));
    (sort == Sort::REAL && centre != *value && centre.bits() <= SHORT).then_some(())?;
    let sign = syntax.number(unit(&(value - &centre)));
    let parts = [syntax.number(centre), syntax.make(Op::Builtin(Builtin::Div), sort, &[sign, size])];
    Some(syntax.arithmetic(Op::Add, &parts))
}
