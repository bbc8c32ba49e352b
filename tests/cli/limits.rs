//! Limits, signals and closed pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::{SECANT, file, pigeons, pipe};

#[test]
fn a_limit_gives_unknown_with_its_reason() {
    let script = pigeons(14) + "(check-sat) (get-info :reason-unknown)";
    let memory = cfg!(target_os = "linux").then_some(("--memory-limit=1", "memout"));
    for (flag, reason) in [("--timeout=0.05", "timeout"), ("--work-limit=100", "work-limit")].into_iter().chain(memory)
    {
        let output = pipe(&[flag], script.clone() + "(reset) (exit)");
        assert_eq!((output.out, output.status), (format!("unknown\n(:reason-unknown {reason})\n"), 0));
    }
}

#[test]
fn ctrl_c_ends_the_query_and_not_the_conversation() {
    let mut child = Command::new(SECANT)
        .arg("--verbose")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let hard = pigeons(14) + "(declare-const x Real) (assert (> (exp x) 2))";
    write!(child.stdin.take().unwrap(), "(push 1) {hard} (check-sat) (get-info :reason-unknown) (pop 1) (check-sat)")
        .unwrap();
    let (mut progress, mut row) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    progress.read_line(&mut row).unwrap();
    assert!(row.starts_with("c work"), "{row}");
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    assert_eq!(child.wait_with_output().unwrap().stdout, b"unknown\n(:reason-unknown interrupted)\nsat\n");
}

#[test]
fn a_closed_output_ends_the_run_quietly() {
    let mut child =
        Command::new(SECANT).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    drop(child.stdout.take());
    _ = child.stdin.take().unwrap().write_all("(check-sat)".repeat(20_000).as_bytes());
    let output = child.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty());
}

#[test]
fn unknown_comes_with_the_best_point() {
    // True, by Machin-like identities that Secant does not know.
    let script = "(declare-const x Real) (assert (= (* x x) 4)) (assert (> x 0))
                  (assert (= (+ (arctan (/ 1 x)) (arctan (/ 1 (+ x 1)))) (/ real.pi 4))) (check-sat)";
    let output = pipe(&["--verbose", "--work-limit=3000000"], script);
    assert_eq!(output.out, "unknown\n");
    assert!(
        output.err.contains("best point found")
            && output.err.contains("not proved there")
            && output.err.contains("arctan"),
        "{}",
        output.err
    );
}

#[test]
fn limits_hold_while_a_definition_explodes() {
    let doublings: String =
        (1..60).map(|i| format!("(define-fun f{i} ((x Real)) Real (f{0} (f{0} x)))\n", i - 1)).collect();
    let script = format!(
        "(declare-const y Real) (push 1) (define-fun f0 ((x Real)) Real (sin (+ x 1))) {doublings}
         (assert (> (f59 y) 0)) (check-sat) (get-info :reason-unknown) (pop 1)
         (set-option :timeout 0) (set-option :memory-limit 0) (assert (> y 0)) (check-sat)"
    );
    let memory = cfg!(target_os = "linux").then_some(("--memory-limit=40", "memout"));
    for (flag, reason) in [("--timeout=0.05", "timeout")].into_iter().chain(memory) {
        let output = file(&[flag], &script);
        assert_eq!((output.out, output.status), (format!("unknown\n(:reason-unknown {reason})\nsat\n"), 0));
    }
}

#[test]
fn a_long_distinct_takes_little_space() {
    for sort in ["U", "Real"] {
        let constants: String = (0..3000).map(|i| format!("(declare-const c{i} {sort})")).collect();
        let all = format!("(distinct{})", (0..3000).map(|i| format!(" c{i}")).collect::<String>());
        let script = format!(
            "(declare-sort U 0) {constants} (define-const all Bool {all})
             (push 1) (assert all) (check-sat) (get-value ((= c7 c2999))) (assert (= c1 c2000)) (check-sat) (pop 1)
             (assert (not all)) (check-sat) (get-value (all))"
        );
        let output = pipe(&["--memory-limit=300", "--check-models"], script);
        assert_eq!(output.out, "sat\n(((= c7 c2999) false))\nunsat\nsat\n((all false))\n", "{sort}");
    }
}
