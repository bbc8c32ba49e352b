//! Values and models.

use crate::{pipe, replies};

/// The value of `term` in a model of `facts` over x and y.
fn value(facts: &str, term: &str) -> String {
    let reply =
        replies(&format!("(declare-const x Real) (declare-const y Real) (assert (and {facts})) (check-sat) {term}"));
    reply.strip_prefix("sat ").unwrap_or_else(|| panic!("{facts}: {reply}")).into()
}

#[test]
fn a_value_is_exact_or_says_that_it_is_not() {
    let table = [
        ("(= (* 3 x) (- 1))", "(- (/ 1.0 3.0))"),
        ("(= (cos x) 0) (< 0 x 2)", "(/ real.pi 2.0)"),
        ("(= x (exp y)) (= y 1)", "(exp 1.0)"),
        ("(= (* x x) 2) (< x 0)", "(- (sqrt 2.0))"),
        ("(= (^ (- (* 7 x) 3) 2) 0)", "(/ 3.0 7.0)"),
        ("(= (cos x) x)", "(real-between 0.73908513321516064165 0.73908513321516064166)"),
        (
            "(= (cos x) x) (= (* 2 y (cos x)) (* 2 x y)) (= (+ (cos x) 1) (+ x 1)) (> y 1)",
            "(real-between 0.73908513321516064165 0.73908513321516064166)",
        ),
    ];
    for (facts, expected) in table {
        assert_eq!(value(facts, "(eval x)"), expected, "{facts}");
    }
}

#[test]
fn decimals_are_cut_and_marked() {
    let decimal = |digits: u32, term: &str| {
        format!("(set-option :pp.decimal true) (set-option :pp.decimal_precision {digits}) (eval {term})")
    };
    assert_eq!(value("(= (cos x) x)", &decimal(10, "x")), "0.7390851332?");
    assert_eq!(value("(= (* x x) 2) (< x 0)", &decimal(10, "x")), "(- 1.4142135623?)");
    assert_eq!(
        value("(= x 0.25)", &[decimal(5, "x"), decimal(1, "x"), decimal(0, "(* 8 x)")].concat()),
        "0.25 0.2? 2.0"
    );
    // The last ten of the first 1,000 decimals of pi, here as the root of sin x = x - pi.
    assert!(
        value("(= (+ (sin x) (* 3 x)) (* 3 real.pi)) (= (+ y (exp y)) 2)", &decimal(1000, "x"))
            .ends_with("2164201989?")
    );
    let residual = value(
        "(= (+ x (exp y)) 3) (= (+ (exp x) (* y y y) y) 4) (< 0 x 9) (< 0 y 9)",
        &decimal(1000, "(+ (exp x) (* y y y) y (/ 1 3))"),
    );
    assert_eq!(residual, format!("4.{}?", "3".repeat(1000)));
}

#[test]
fn all_values_describe_one_solution() {
    let asked = "(get-value ((= (cos x) x) (> x 0.739) (< (sin x) x) (= y (* x x))))";
    assert!(!value("(= (cos x) x) (= y (* x x))", asked).contains("false"));
    let script = "(declare-const x Real) (declare-fun f (Real) Real) (assert (= (cos x) x)) (assert (= (f x) 5)) (assert (= (f 0) (/ x 0) 7))
                  (check-sat) (get-value ((f (cos x)) (f 0) (/ x 0)))";
    assert_eq!(replies(script), "sat (((f (cos x)) 5.0) ((f 0) 7.0) ((/ x 0) 7.0))");
}

#[test]
fn a_model_covers_functions_and_division_by_zero() {
    let script = "(declare-sort U 0) (declare-const a U) (declare-const x Real) (declare-fun f (U Real) Real)
                  (assert (= x 3)) (assert (= (f a x) (/ x 0) 9)) (check-sat)";
    let model = pipe(&["--model", "--check-models"], script).out.split_whitespace().collect::<Vec<_>>().join(" ");
    let expected = "sat ( (define-fun a () U (as @U_0 U)) (define-fun x () Real 3.0) \
        (define-fun f ((x!0 U) (x!1 Real)) Real (ite (and (= x!0 (as @U_0 U)) (= x!1 3.0)) 9.0 0.0)) \
        (define-fun /0 ((x!0 Real) (x!1 Real)) Real (ite (and (= x!0 3.0) (= x!1 0.0)) 9.0 0.0)) )";
    assert_eq!(model, expected);
}

/// Each of these has an approximate solution that floating point cannot tell from a real one.
#[test]
fn an_approximate_root_is_no_solution() {
    let near_roots = [
        "(= (cosh x) (- 1 1e-30))",
        "(= (+ (* x x) (* y y)) 1) (= (+ x y) (+ (sqrt 2) 1e-25))",
        "(= (cos x) x) (= (cos (+ x 1e-25)) x)",
        "(= (+ (* x x) (exp y)) 3) (= (+ (sin x) (* y y y)) 1) (= (+ (* x x) (exp y) (* 1e-30 (cosh x))) 3)",
        "(= (+ (^ (- (cos x) y) 2) 1e-40) 0) (= (+ x (exp x)) (* y y y))",
    ];
    for facts in near_roots {
        let script = format!("(declare-const x Real) (declare-const y Real) (assert (and {facts})) (check-sat)");
        assert!(["unsat\n", "unknown\n"].contains(&&*pipe(&["--work-limit=3000000"], script).out), "{facts}");
    }
}

/// The simulation meets the domain of `arcsec` again inside a trial that it undoes.
#[test]
fn a_value_outside_a_domain_survives_the_recheck() {
    let script = "(set-option :random-seed 10098) (declare-const x Real) (declare-const p Bool) (declare-const q Bool)
        (assert (or (distinct (- 1) x) (= (sin x) (sin 2.25)))) (push 1)
        (assert (= (ite p (- x) (arcsec x)) x)) (assert (= (distinct (* 3 (^ x 2)) x) q))
        (assert (=> (or (= (^ x (arccot x)) (csc 3)) (distinct (exp (* x x)) (cot (* (- 2) x))))
            (ite (<= (ite p (^ x 2) (/ x x)) (- 2)) (> (atan2 (^ x 3) (* x x)) x) (<= (* (abs x) x) x))))
        (check-sat)";
    assert_eq!(pipe(&["--check-models"], script).out, "sat\n");
}
