//! Objectives: chosen scripts, and fuzzers that take their size from the environment as those in `tests/fuzz` do.

mod planted;
#[path = "../quantifiers/support.rs"]
mod support;
#[path = "../quantifiers/whole.rs"]
mod whole;

use secant::{Answer, Context, Error, Optimum, Reason, Solver};
use support::{campaign, pick, replies, run};
use whole::{Grammar, numeral, points, printed};

#[test]
fn chosen_scripts_get_their_optima() {
    let header = "(declare-const x Real) (declare-const y Real) (declare-const n Int) (declare-fun f (Real) Real)";
    let table = [
        ("(assert (<= (* 3 x) 1)) (maximize x)", "(x (/ 1.0 3.0))"),
        ("(assert (<= x 1)) (minimize x)", "(x (- oo))"),
        ("(assert (< (* 3 n) 1000000000000)) (maximize n)", "(n 333333333333)"),
        ("(assert (= (mod n 7) 3)) (maximize n)", "(n oo)"),
        ("(assert (<= x 7.5)) (maximize (to_int x))", "((to_int x) 7)"),
        ("(assert (<= 0 x y 4)) (assert (<= (+ x y) 5)) (maximize x) (maximize y)", "(x (/ 5.0 2.0)) (y (/ 5.0 2.0))"),
        ("(assert (= (f x) 1)) (assert (= (f 2) 0)) (assert (<= 1 x 3)) (minimize x)", "(x 1.0)"),
        ("(assert (= x y)) (assert (<= (f x) 4)) (maximize (f y))", "((f y) 4.0)"),
        ("(maximize (ite (> x 0) 3 (min y 2)))", "((ite (> x 0) 3 (min y 2)) 3.0)"),
        ("(assert (= y (+ 7 (^ (- x 4) 2)))) (minimize y)", "(y 7.0)"),
        ("(assert (> y (sin x))) (maximize y)", "(y oo)"),
        ("(assert (= y (* x x))) (maximize y)", "(y oo)"),
        ("(assert (> x 2)) (maximize (/ 1 (- x 2)))", "((/ 1 (- x 2)) oo)"),
        ("(assert (> x 0)) (minimize (log x))", "((log x) (- oo))"),
        ("(assert (> x 1)) (maximize (log x))", "((log x) oo)"),
        ("(set-option :domain restricted) (minimize (sqrt (- x 1)))", "((sqrt (- x 1)) 0.0)"),
        ("(assert (forall ((t Real [0, 2])) (<= (abs (- t x)) y))) (minimize y)", "(y 1.0)"),
        ("(assert (forall ((t Real [0, 2])) (<= t y))) (maximize y)", "(y oo)"),
        ("(assert (forall ((t Real)) (<= (* 3 (sin t)) (+ n 0.5)))) (minimize n)", "(n 3)"),
    ];
    for (commands, expected) in table {
        let replies = replies(&format!("{header} {commands} (check-sat) (get-objectives)"));
        assert_eq!(replies, format!("sat (objectives {expected})"), "{commands}");
    }
}

#[test]
fn objectives_work_with_assumptions_and_cores() {
    let script = "(set-option :produce-unsat-cores true) (declare-const x Real) (assert (! (>= x 2) :named low))
        (assert (! (<= x 9) :named high)) (maximize x) (check-sat-assuming ((<= x 5))) (get-objectives)
        (check-sat-assuming ((< x 1))) (get-unsat-core) (check-sat) (get-value (x))
        (reset-assertions) (check-sat) (get-objectives)";
    assert_eq!(replies(script), "sat (objectives (x 5.0)) unsat (low (< x 1)) sat ((x 9.0)) sat (objectives)");
}

#[test]
fn decimal_bounds_are_rounded_outward() {
    let script = "(set-option :pp.decimal true) (set-option :pp.decimal_precision 3) (declare-const x Real)
        (assert (<= (* x x) 2)) (minimize x) (check-sat) (get-objectives)";
    assert_eq!(replies(script), "sat (objectives (x (interval (- 1.415) (- 1.414))))");
}

#[test]
fn a_limit_leaves_the_bounds_and_the_best_model() -> Result<(), Error> {
    let context = Context::new();
    let mut solver = Solver::new(&context);
    // Ten points on a line of length 9 can be 1 apart and no more, which takes a long search to prove.
    let places: Vec<_> = (0..10).map(|_| context.real("place")).collect();
    let spacing = context.real("spacing");
    for (count, &place) in places.iter().enumerate() {
        solver.assert(place.ge(0) & place.le(9))?;
        solver.assert(context.all(places[..count].iter().map(|&other| (place - other).abs().ge(spacing))))?;
    }
    let widest = solver.maximize(spacing)?;
    assert_eq!(solver.optimum(widest), Err(Error::NoModel));
    solver.set_option("work-limit", 2_000_000)?;
    assert_eq!(solver.check()?, Answer::Unknown(Reason::Work));
    let Optimum::Between(Some(low), high) = solver.optimum(widest)? else { panic!("a solution is easy to find") };
    let one = "1".parse().unwrap();
    assert!(low <= one && high.is_none_or(|high| high >= one));
    assert!(solver.holds(spacing.ge(context.number(&low)))?);

    solver.push();
    let popped = solver.minimize(spacing)?;
    solver.pop()?;
    assert_eq!(solver.optimum(popped), Err(Error::NoObjective));
    Ok(())
}

#[test]
fn ranked_objectives_over_small_ranges_agree_with_brute_force() {
    let conclusive = campaign("ranked integers", 200, |rng| {
        let nesting = rng.usize(..2);
        let grammar = Grammar::random(rng, nesting);
        let formula = grammar.formula(rng, 2);
        let goals = [(); 2].map(|()| (pick(rng, &[("minimize", 1), ("maximize", -1)]), grammar.term(rng, 2)));
        let commands: String = goals.iter().map(|((command, _), term)| format!("({command} {term})")).collect();
        let script = format!(
            "{}(assert {formula}) {commands} (check-sat) (get-objectives) (get-value (v0 v1))",
            grammar.header()
        );
        let replies = run(&script);
        let is_solution = |point: &[i64; 2]| formula.holds(point) && goals.iter().all(|goal| goal.1.is_defined(point));
        let costs = |point: &[i64; 2]| goals.each_ref().map(|((_, sign), term)| sign * term.value(point));
        match (&replies.lines().collect::<Vec<_>>()[..], points().filter(is_solution).min_by_key(costs)) {
            (["unknown", ..], _) => return false,
            (["unsat", ..], None) => {}
            (["sat", objectives, values], Some(best)) => {
                let optima: String =
                    goals.iter().map(|(_, term)| format!(" ({term} {})", numeral(term.value(&best)))).collect();
                assert_eq!(*objectives, format!("(objectives{optima})"), "{script}");
                let is_best = |point: [i64; 2]| printed(point) == *values && costs(&point) == costs(&best);
                assert!(points().filter(is_solution).any(is_best), "{script}\n{replies}");
            }
            _ => panic!("{script}\n{replies}"),
        }
        true
    });
    assert!(conclusive > 0.97);
}
