//! Limits, signals and closed pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use crate::{SECANT, pigeons, pipe};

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
