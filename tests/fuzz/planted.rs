//! Formulas built around a known solution. `unsat` is a fault.
//!
//! An atom compares a term with the same term at the solution. That is true whatever the term's value is, also outside
//! a domain and under an uninterpreted function, so no oracle is needed.

use fastrand::Rng;

use crate::generate::{Logic, REALS, UNARY, number, options, pick, ratio};
use crate::script::{Sexp, assertions, atom, call, is_broken, run, shrink};

fn coordinate(rng: &mut Rng, logic: Logic) -> Sexp {
    match rng.u8(..10) {
        0 | 1 if logic.has_transcendentals => {
            call("*", [ratio(rng.i64(-8..=8), pick(rng, &[1, 2, 4, 6])), atom("real.pi")])
        }
        // As a sum, since the reader refuses so large a literal as an exponent.
        2 => call(
            "+",
            [
                atom(0),
                atom(pick(rng, &["1e300", "-1e300", "1e-300", "-1e-300", "1e18", "1e-18", "0.99999999999999999999"])),
            ],
        ),
        3 if logic.has_products => call("sqrt", [ratio(rng.i64(2..8), 1)]),
        _ => number(rng),
    }
}

/// A true formula. `(at t)` stands for t at the solution, and `(holds cmp t slack)` for an atom.
fn truth(rng: &mut Rng, logic: Logic, depth: u32) -> Sexp {
    match rng.u8(..5) {
        0 | 1 if depth > 0 => call("or", [logic.formula(rng, 0, 2), truth(rng, logic, depth - 1)]),
        2 if depth > 0 => {
            call("ite", [logic.formula(rng, 0, 1), truth(rng, logic, depth - 1), truth(rng, logic, depth - 1)])
        }
        _ => {
            let slack = format!("1e-{}", pick(rng, &[0, 1, 3, 9, 17, 30]));
            let negative = format!("-{slack}");
            let (cmp, slack) = pick(rng, &[("=", "0"), ("<=", "0"), (">=", "0"), ("<", &slack), (">", &negative)]);
            let size = rng.u32(..4);
            call("holds", [atom(cmp), logic.real(rng, size), atom(slack)])
        }
    }
}

fn expand(formula: &Sexp, solution: &[Sexp]) -> Sexp {
    let mut place =
        |node: Sexp| REALS.iter().position(|&name| node == atom(name)).map_or(node, |index| solution[index].clone());
    formula.map(&mut |node| match (node.head(), node.args()) {
        ("holds", [cmp, term, slack]) => {
            call(cmp.head(), [term.clone(), call("+", [term.map(&mut place), slack.clone()])])
        }
        _ => node,
    })
}

#[test]
fn a_planted_solution_is_never_denied() {
    let conclusive = crate::campaign("planted", 500, |rng| {
        let logic = Logic::random(rng);
        let (solution, header) = ([(); 4].map(|()| coordinate(rng, logic)), options(rng) + &logic.declarations());
        let formulas: Vec<Sexp> = (0..rng.u32(1..6)).map(|index| truth(rng, logic, index % 3)).collect();
        // What a popped scope asserted, and what was learned from it, must not count.
        let decoy = if rng.u8(..3) == 0 {
            format!("(push 1)\n{}(check-sat) (pop 1) (push 1)\n", assertions(&logic.formulas(rng)))
        } else {
            String::new()
        };
        let script = |formulas: &[Sexp]| {
            let texts: Vec<Sexp> = formulas.iter().map(|formula| expand(formula, &solution)).collect();
            let (before, after) = texts.split_at(texts.len() / 2);
            format!("{header}{}{decoy}{}(check-sat)", assertions(before), assertions(after))
        };
        let is_fault =
            |replies: &str| is_broken(replies) || (replies.ends_with("unsat\n") && !replies.contains("error"));
        let replies = run(script(&formulas));
        if is_fault(&replies) {
            let is_arithmetic = |head: &str| {
                UNARY.contains(&head) || ["+", "-", "*", "/", "^", "f", "atan2", "min", "max"].contains(&head)
            };
            panic!(
                "{replies}{}",
                script(&shrink(formulas, &is_arithmetic, &|formulas| is_fault(&run(script(formulas)))))
            );
        }
        assert!(!replies.contains("error"), "{replies}");
        replies.lines().last() == Some("sat")
    });
    assert!(conclusive > 0.5);
}
