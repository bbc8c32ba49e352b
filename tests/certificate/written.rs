//! What the solver writes is accepted.

use std::path::{Path, PathBuf};

use secant_check::{Domain, Verdict};

use crate::{DECLARATIONS, asserting, check, prove, verdict};

const LINEARIZER: &[&str] = &["--boxes=false", "--coverings=false"];
const BOXES: &[&str] = &["--refine=off", "--coverings=false"];

/// A word that the certificate must have, the flags, and an unsatisfiable formula.
const UNSATISFIABLE: &[(&str, &[&str], &str)] = &[
    ("gate", &[], "(and (or (and p (< x 1)) (and q (< y 1))) (> x 2) (> y 2))"),
    ("farkas", &[], "(and (< (+ x y) 1) (> (- x y) 2) (> y 0))"),
    ("substitute", &[], "(and (= x (+ y 1)) (= z (* 2 x)) (> z 4) (< y 1) (or p (> y 3)))"),
    ("branch", &[], "(and (> (ite p x y) 1) (< x 0) (< y 0))"),
    ("congruence", &[], "(and (= (f a) b) (= (f b) a) (distinct (f (f a)) a))"),
    ("function", &[], "(and (<= x y) (<= y x) (< (g x) (g y)))"),
    ("farkas", &[], "(and (< 0 (+ (* 3 m) (* 5 n)) 3) (<= 0 m 9) (<= 0 n 9))"),
    ("assume", &[], "(and (= (mod m 4) 3) (= (div m 4) 2) (distinct m 11))"),
    ("products", LINEARIZER, "(and (> x 0) (> y z) (<= (* x y) (* x z)))"),
    ("monotone", LINEARIZER, "(and (< x y) (>= (exp x) (exp y)))"),
    ("curve", LINEARIZER, "(< (exp (+ x y)) (+ (* 2 x) (* 2 y) 0.6))"),
    ("taylor", BOXES, "(and (< 0.5 x 1) (> (sin x) (+ x (/ (^ x 3) (- 6)) (/ (^ x 5) 120))))"),
    ("near", BOXES, "(and (< 0 x 1) (<= (sin x) (- x (/ (^ x 3) 6))))"),
    ("near", BOXES, "(and (< 1 x 2) (> (sin x) (- 1 (/ (^ (- x (/ real.pi 2)) 2) 3))))"),
    ("far", BOXES, "(and (> x 1) (>= (* x x (log x)) (exp (* 2 x))))"),
    ("slopes", BOXES, "(and (<= 1 x 2) (<= 1 y 2) (< (+ (* x x) (* y y) 0.01) (* 2 x y)) (> (exp x) y))"),
    ("identity", BOXES, "(distinct (sin (+ x y)) (+ (* (sin x) (cos y)) (* (cos x) (sin y))))"),
    ("identity", BOXES, "(and (<= 0 x 1) (distinct (cos (arccos x)) x))"),
    ("power", &[], "(and (= x (- 1e300)) (> (^ x 99999) 0))"),
    ("taylor", &[], "(> (exp (* real.pi (sqrt 163))) 262537412640768744)"),
];

#[test]
fn each_rule_certifies_an_answer() {
    for (word, flags, formula) in UNSATISFIABLE {
        let script = asserting(formula);
        let (_, certificate) = prove(&script, flags);
        assert_eq!(verdict(&script, &certificate), "valid unsat", "{formula}");
        assert!(certificate.split_whitespace().any(|own| own == *word), "no {word} for {formula}:\n{certificate}");
    }
}

#[test]
fn each_kind_of_model_is_certified() {
    for (word, formula) in [
        ("value 'f", "(and (distinct a b c) (= (f a) b) (= (f b) c) (> (g x) (g y)) (xor p q))"),
        ("value /", "(and (= y 0) (= (/ x y) 7))"),
        ("value 'm", "(and (= (mod m 5) 3) (= n (div m 5) (to_int (* 3 real.pi))))"),
        ("root 2", "(and (= (* x x) 2) (> x 0))"),
        ("root 512 1", "(= (exp x) (+ x 2))"),
        ("root 512 2", "(and (= (+ (exp x) (sin y)) 2) (= (+ (cos x) (exp y)) 3))"),
        ("pi", "(and (= (sin x) 0) (< 3 x 4))"),
    ] {
        let script = asserting(formula);
        let (_, certificate) = prove(&script, &[]);
        assert_eq!(verdict(&script, &certificate), "valid sat", "{formula}");
        assert!(certificate.contains(word), "no {word} for {formula}:\n{certificate}");
    }
}

#[test]
fn symmetries_and_common_equalities_are_justified() {
    let holes: Vec<String> = (0..8).map(|hole| format!("h{hole}")).collect();
    let pigeons: Vec<String> = (0..9).map(|pigeon| format!("p{pigeon}")).collect();
    let mut script: String = holes.iter().chain(&pigeons).map(|name| format!("(declare-const {name} U)")).collect();
    for pigeon in &pigeons {
        script += &format!("(assert (or {}))", holes.iter().map(|h| format!("(= {pigeon} {h})")).collect::<String>());
    }
    let script = format!("(declare-sort U 0) {script} (assert (distinct {})) (check-sat)", pigeons.join(" "));
    let (_, certificate) = prove(&script, &[]);
    assert!(certificate.contains(": symmetry"));
    assert_eq!(verdict(&script, &certificate), "valid unsat");

    let diamond = "(and (or (and (= a (f a)) (= (f a) b)) (and (= a (f c)) (= (f c) b))) (distinct a b))";
    assert_eq!(verdict(&asserting(diamond), &prove(&asserting(diamond), &[]).1), "valid unsat");
}

#[test]
fn each_query_of_a_script_gets_a_verdict() {
    let script = format!(
        "(set-option :produce-unsat-assumptions true) {DECLARATIONS} (assert (> x 1)) (check-sat)
        (push 1) (declare-const |a b%| Real) (assert (< x |a b%| 0)) (check-sat) (pop 1)
        (check-sat-assuming (p (< (exp x) 2))) (get-unsat-assumptions)
        (push 1) (minimize (* x x)) (assert (>= x 2)) (check-sat) (pop 1)
        (assert (forall ((t Real)) (>= (* t t) 0))) (check-sat)"
    );
    let (replies, certificate) = prove(&script, &[]);
    assert_eq!(replies, "sat\nunsat\nunsat\n((< (exp x) 2))\nsat\nsat\n");
    let lines: Vec<String> = check(&script, &certificate).iter().map(Verdict::to_string).collect();
    let trusted = |method: &str| format!("incomplete: taken on trust: {method} (1)");
    assert_eq!(lines, ["valid sat", "valid unsat", "valid unsat", &trusted("optimization"), &trusted("quantifiers")]);
}

#[test]
fn the_domain_rule_is_part_of_the_claim() {
    let script = asserting("(and (< x 0) (= 0 (- (log x) (log x))))");
    let (total, restricted) = (prove(&script, &[]).1, prove(&script, &["--domain=restricted"]).1);
    let under = |certificate: &str, domain| secant_check::check(&script, certificate.as_bytes(), domain).remove(0);
    assert_eq!(under(&total, Domain::Total), Verdict::Valid("sat"));
    assert_eq!(under(&restricted, Domain::Restricted), Verdict::Valid("unsat"));
    assert!(matches!(under(&total, Domain::Restricted), Verdict::Invalid(_)));
    assert!(matches!(under(&restricted, Domain::Total), Verdict::Invalid(_)));
}

#[test]
fn a_term_that_its_own_domain_simplifies_is_still_asserted() {
    for formula in ["(< (/ y (^ x 1.5)) 0.1)", "(< (log (^ x 2.5)) (- y))", "(< (/ y (exp (log x))) 0.1)"] {
        let script = asserting(&format!("(and (<= 1 x 2) (<= 1 y 2) {formula})"));
        let certificate = prove(&script, &["--domain=restricted"]).1;
        let verdicts = secant_check::check(&script, certificate.as_bytes(), Domain::Restricted);
        assert_eq!(verdicts, [Verdict::Valid("unsat")], "{formula}");
    }
}

fn scripts(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    paths.flat_map(|path| if path.is_dir() { scripts(&path) } else { vec![path] }).collect()
}

#[test]
fn no_answer_to_a_case_is_invalid_and_most_are_valid() {
    let (mut answers, mut valid) = (0, 0);
    for path in scripts(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")) {
        let Ok(script) = std::fs::read_to_string(&path) else { continue };
        if ["(forall", "(exists", "(minimize", "(maximize"].iter().any(|word| script.contains(word)) {
            continue;
        }
        let is_restricted = script.contains("--domain=restricted");
        let (replies, certificate) = prove(&script, &["--domain=restricted"][..usize::from(is_restricted)]);
        if replies.contains("(error") {
            continue;
        }
        let domain = if is_restricted { Domain::Restricted } else { Domain::Total };
        let verdicts = secant_check::check(&script, certificate.as_bytes(), domain);
        assert!(!verdicts.iter().any(|verdict| matches!(verdict, Verdict::Invalid(_))), "{path:?}: {verdicts:?}");
        answers += replies.lines().filter(|line| matches!(*line, "sat" | "unsat")).count();
        valid += verdicts.iter().filter(|verdict| matches!(verdict, Verdict::Valid(_))).count();
    }
    assert!(answers >= 80 && 4 * valid >= 3 * answers, "{valid} of {answers}");
}
