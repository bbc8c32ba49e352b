//! Certificates: the solver writes them, and the checker accepts those and no forged ones.

mod environment;
mod forged;
mod tamper;
mod written;

use std::process::Command;

use secant_check::{Domain, Verdict};

const SECANT: &str = env!("CARGO_BIN_EXE_secant");
const DECLARATIONS: &str = "(declare-const x Real) (declare-const y Real) (declare-const z Real) \
    (declare-const m Int) (declare-const n Int) (declare-const p Bool) (declare-const q Bool) (declare-sort U 0) \
    (declare-const a U) (declare-const b U) (declare-const c U) (declare-fun f (U) U) (declare-fun g (Real) Real)";

/// A script with one query.
fn asserting(formula: &str) -> String {
    format!("{DECLARATIONS} (assert {formula}) (check-sat)")
}

/// The solver's replies, and its certificate.
fn prove(script: &str, flags: &[&str]) -> (String, String) {
    let folder = tempfile::tempdir().unwrap();
    let (input, proof) = (folder.path().join("script.smt2"), folder.path().join("proof"));
    std::fs::write(&input, script).unwrap();
    let mut command = Command::new(SECANT);
    let output =
        command.args(flags).arg("--work-limit=4000000").arg("--proof").args([&proof, &input]).output().unwrap();
    assert!(output.status.code().is_some(), "a crash on {script}");
    (String::from_utf8(output.stdout).unwrap(), std::fs::read_to_string(proof).unwrap())
}

fn check(script: &str, certificate: &str) -> Vec<Verdict> {
    secant_check::check(script, certificate.as_bytes(), Domain::Total)
}

/// The line for a script's only query.
fn verdict(script: &str, certificate: &str) -> String {
    check(script, certificate)[0].to_string()
}
