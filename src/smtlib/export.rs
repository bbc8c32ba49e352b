//! Writes formulas out again, as a script of one query.

use std::fmt::Write;

use super::names::operator_name;
use crate::term::{Builtin, Expr, Op, Sort, Symbol, Syntax, quoted};

/// The names in the script: the user's, unless they could be taken for a built-in or for one of ours.
fn symbol_name(syntax: &Syntax, symbol: Symbol) -> String {
    let name = &syntax.declaration(symbol).name;
    if Builtin::named(name).is_some() || name.starts_with("?") {
        quoted(&format!("??{name}")).into()
    } else {
        quoted(name).into()
    }
}

fn sort_name(sort: Sort) -> String {
    match sort {
        Sort::BOOL => "Bool".into(),
        Sort::REAL => "Real".into(),
        _ => format!("Sort{}", sort.index()),
    }
}

/// An expression over the names of its compound arguments.
pub(super) fn text(syntax: &Syntax, expr: Expr) -> String {
    let head = match syntax.op(expr) {
        Op::Symbol(symbol) => symbol_name(syntax, symbol),
        Op::And if syntax.args(expr).is_empty() => "true".into(),
        Op::Or if syntax.args(expr).is_empty() => "false".into(),
        op => syntax.as_number(expr).map_or_else(|| operator_name(op).into(), |number| number.to_smtlib()),
    };
    let args: Vec<String> = syntax.args(expr).iter().map(|&arg| reference(syntax, arg)).collect();
    if args.is_empty() { head } else { format!("({head} {})", args.join(" ")) }
}

fn reference(syntax: &Syntax, expr: Expr) -> String {
    if syntax.args(expr).is_empty() { text(syntax, expr) } else { format!("?t{}", expr.index()) }
}

/// A script in plain SMT-LIB that asserts `formulas` and checks them.
pub fn export(syntax: &Syntax, formulas: &[Expr]) -> String {
    let mut script = String::from("(set-logic ALL)\n");
    for sort in syntax.declared_sorts() {
        _ = writeln!(script, "(declare-sort {} 0)", sort_name(sort));
    }
    for symbol in syntax.symbols() {
        let declaration = syntax.declaration(symbol);
        let parameters: Vec<String> = declaration.parameters.iter().map(|&sort| sort_name(sort)).collect();
        _ = writeln!(
            script,
            "(declare-fun {} ({}) {})",
            symbol_name(syntax, symbol),
            parameters.join(" "),
            sort_name(declaration.result)
        );
    }
    for expr in syntax.below(formulas, |expr| !syntax.args(expr).is_empty()) {
        _ = writeln!(
            script,
            "(define-fun {} () {} {})",
            reference(syntax, expr),
            sort_name(syntax.sort(expr)),
            text(syntax, expr)
        );
    }
    for &formula in formulas {
        _ = writeln!(script, "(assert {})", reference(syntax, formula));
    }
    script + "(check-sat)\n"
}
