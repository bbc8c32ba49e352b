//! True inequalities that are tight at a point or at infinity, and the same ones made barely false.

use crate::generate::{options, pick, ratio};
use crate::script::{is_broken, run};

/// Where it holds, and a term that is never negative there but comes arbitrarily close to 0.
const TIGHT: [(&str, &str); 26] = [
    ("true", "(- (exp t) 1 t)"),
    ("true", "(exp t)"),
    ("(>= t 0)", "(- (exp t) 1 t (/ (* t t) 2) (/ (^ t 3) 6))"),
    ("(< t 1)", "(- (/ 1 (- 1 t)) (exp t))"),
    ("(> t 0)", "(- t 1 (log t))"),
    ("(> t 0)", "(- (* t (log t)) (- t 1))"),
    ("(< 0 t 1)", "(- (* t (log t)))"),
    ("(> t 0)", "(- (/ 1 t) (log (+ 1 (/ 1 t))))"),
    ("(> t 0)", "(- t (sin t))"),
    ("(> t 0)", "(+ (sin t) (- t) (/ (^ t 3) 6))"),
    ("(distinct t 0)", "(- 1 (/ (sin t) t))"),
    ("true", "(+ (cos t) -1 (/ (* t t) 2))"),
    ("(< 2 t 4)", "(+ 1 (cos t))"),
    ("(<= 0 t (/ real.pi 2))", "(- (sin t) (/ (* 2 t) real.pi))"),
    ("(< 0 t 1.5)", "(- (tan t) t)"),
    ("true", "(- (/ real.pi 2) (arctan t))"),
    ("(> t 0)", "(- (+ (arctan t) (/ 1 t)) (/ real.pi 2))"),
    ("(<= 0 t 1)", "(- (arcsin t) t)"),
    ("(<= 0 t 1)", "(- (arccos t) (sqrt (- 2 (* 2 t))))"),
    ("true", "(- (cosh t) 1 (/ (* t t) 2))"),
    ("true", "(- 1 (tanh t))"),
    ("(>= t 0)", "(- (sinh t) (tanh t))"),
    ("(>= t 0)", "(- (/ (+ 1 t) 2) (sqrt t))"),
    ("(>= t 0)", "(- (sqrt (+ 1 (* t t))) t)"),
    ("true", "(^ (- (* t t) 2) 2)"),
    ("true", "(+ (^ (- t u) 2) (^ (- (sin u) 0.5) 2))"),
];

#[test]
fn a_near_miss_is_told_from_a_true_inequality() {
    let conclusive = crate::campaign("near misses", 260, |rng| {
        let ((range, gap), stretch, shift) = (
            pick(rng, &TIGHT),
            ratio(pick(rng, &[1, 1, -1, 3, -5]), rng.i64(1..4)),
            ratio(rng.i64(-3..=3), rng.i64(1..4)),
        );
        let (is_true, hair, scale) = (rng.bool(), format!("1e-{}", rng.u32(3..=40)), format!("1e{}", rng.i32(-3..=3)));
        let wrong = if is_true { format!("(< (* {scale} {gap}) 0)") } else { format!("(< (* {scale} {gap}) {hair})") };
        let script = format!(
            "{}(set-option :work-limit 2000000) (declare-const x Real) (declare-const u Real)
             (define-fun t () Real (+ (* {stretch} x) {shift})) (assert {range}) (assert {wrong}) (check-sat)",
            options(rng)
        );
        let answer = run(&script);
        assert!(
            !is_broken(&answer) && ["unknown\n", if is_true { "unsat\n" } else { "sat\n" }].contains(&&*answer),
            "{answer}{script}"
        );
        answer != "unknown\n"
    });
    assert!(conclusive > 0.6);
}
