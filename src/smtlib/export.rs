//! Writes formulas out again, as a script of one query.

use std::fmt::Write;

use super::names::{core_operator, operator_name};
use super::number::integer_text;
use crate::term::{Builtin, Expr, Op, Sort, Symbol, Syntax, quoted};

/// The names in the script: the user's, unless they could be taken for a built-in or for one of ours.
fn symbol_name(syntax: &Syntax, symbol: Symbol) -> String {
    let name = &syntax.declaration(symbol).name;
    if Builtin::named(name).is_some() || core_operator(name).is_some() || name.starts_with("?") {
        quoted(&format!("??{name}")).into()
    } else {
        quoted(name).into()
    }
}

fn sort_name(syntax: &Syntax, sort: Sort) -> String {
    if sort.is_declared() { format!("Sort{}", sort.index()) } else { syntax.sort_name(sort).into() }
}

/// An expression over the names of its compound arguments.
pub(super) fn text(syntax: &Syntax, expr: Expr) -> String {
    if let Some(number) = syntax.as_number(expr) {
        return if is_integer(syntax, expr) { integer_text(number) } else { number.to_smtlib() };
    }
    let head = match syntax.op(expr) {
        Op::Symbol(symbol) => symbol_name(syntax, symbol),
        Op::And if syntax.args(expr).is_empty() => "true".into(),
        Op::Or if syntax.args(expr).is_empty() => "false".into(),
        Op::Builtin(Builtin::ToReal) if !syntax.shows_integers => return reference(syntax, syntax.args(expr)[0]),
        op => operator_name(op).into(),
    };
    let has_real = syntax.args(expr).iter().any(|&arg| syntax.sort(arg) == Sort::REAL);
    let wants_real = |place: usize| match syntax.op(expr) {
        Op::Symbol(symbol) => syntax.declaration(symbol).parameters[place] == Sort::REAL,
        Op::Builtin(Builtin::ToReal) => false,
        Op::Builtin(Builtin::ToInt | Builtin::IsInt) => true,
        _ => has_real || syntax.sort(expr) == Sort::REAL,
    };
    let argument = |(place, &arg): (usize, &Expr)| match syntax.as_number(arg) {
        _ if !is_integer(syntax, arg) || !wants_real(place) => reference(syntax, arg),
        Some(number) => number.to_smtlib(),
        None => format!("(to_real {})", reference(syntax, arg)),
    };
    let args: Vec<String> = syntax.args(expr).iter().enumerate().map(argument).collect();
    if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
}

fn is_integer(syntax: &Syntax, expr: Expr) -> bool {
    syntax.shown(syntax.sort(expr)) == Sort::INT
}

fn reference(syntax: &Syntax, expr: Expr) -> String {
    if syntax.args(expr).is_empty() { text(syntax, expr) } else { format!("?t{}", expr.index()) }
}

/// A script in plain SMT-LIB that asserts `formulas` and checks them.
pub fn export(syntax: &Syntax, formulas: &[Expr]) -> String {
    let mut script = String::from("(set-logic ALL)\n");
    for sort in syntax.declared_sorts() {
        _ = writeln!(script, "(declare-sort {} 0)", sort_name(syntax, sort));
    }
    for symbol in syntax.symbols() {
        let declaration = syntax.declaration(symbol);
        let parameters: Vec<String> = declaration.parameters.iter().map(|&sort| sort_name(syntax, sort)).collect();
        _ = writeln!(
            script,
            "(declare-fun {} ({}) {})",
            symbol_name(syntax, symbol),
            parameters.join(" "),
            sort_name(syntax, declaration.result)
        );
    }
    for expr in syntax.below(formulas, |expr| !syntax.args(expr).is_empty()) {
        _ = writeln!(
            script,
            "(define-fun {} () {} {})",
            reference(syntax, expr),
            sort_name(syntax, syntax.sort(expr)),
            text(syntax, expr)
        );
    }
    for &formula in formulas {
        _ = writeln!(script, "(assert {})", reference(syntax, formula));
    }
    script + "(check-sat)\n"
}
