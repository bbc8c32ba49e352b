//! The released command line, and the files that it writes.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/release/stored").join(name)
}

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(path).unwrap()
}

fn run(args: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_secant"));
    command.args(args).current_dir(stored("")).stdin(Stdio::null()).output().unwrap()
}

fn printed(args: &[&str]) -> String {
    let output = run(args);
    assert!(output.status.success(), "{args:?}");
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn command_lines_print_what_they_printed() {
    let transcript = read(stored("commands.txt"));
    let runs: Vec<&str> = transcript.split("\n$ ").skip(1).collect();
    assert!(runs.len() >= 16);
    for recorded in runs {
        let (line, expected) = recorded.split_once('\n').unwrap();
        let output = run(&line.split(' ').collect::<Vec<_>>());
        let text = format!("{}? {}", String::from_utf8_lossy(&output.stdout), output.status.code().unwrap());
        assert_eq!(text, expected.trim_end(), "secant {line}");
    }
}

#[test]
fn every_flag_is_still_offered() {
    let help = printed(&["--help-all"]);
    for flag in read(stored("flags.txt")).lines() {
        assert!(help.split([' ', '[', '=', '\n']).any(|word| word == flag), "{flag}");
    }
}

#[test]
fn every_statistic_is_still_a_number() {
    let all: serde_json::Value = serde_json::from_slice(&run(&["--stats=json", "unsat.smt2"]).stderr).unwrap();
    let table = String::from_utf8(run(&["--stats", "unsat.smt2"]).stderr).unwrap();
    for key in read(stored("statistics.txt")).lines() {
        assert!(all[key].is_number(), "{key}");
    }
    assert!(table.contains("simplex.pivots"));
}

/// Reads a lemma log as its users do: a comment with the rule, then the clause on one line. Every clause is refuted.
fn audit(log: &Path) {
    let (text, keys) = (read(log), read(stored("statistics.txt")));
    let lines: Vec<&str> = text.lines().collect();
    assert_eq!(lines[..3], read(stored("lemmas.smt2")).lines().take(3).collect::<Vec<_>>());
    let clauses: Vec<&[&str]> = lines.windows(2).filter(|pair| pair[1].contains("(check-sat)")).collect();
    for pair in &clauses {
        assert!(pair[0].starts_with("; ") && pair[1].starts_with("(push 1) (assert (not (or false"), "{pair:?}");
    }
    assert!(clauses.iter().any(|pair| keys.contains(&format!("lemmas.{}.full", &pair[0][2..]))));
    assert_eq!(printed(&[log.to_str().unwrap()]), "unsat\n".repeat(clauses.len()));
}

#[test]
fn old_and_new_lemma_logs_pass_the_same_audit() {
    let log = tempfile::NamedTempFile::new().unwrap();
    assert_eq!(printed(&["--dump-lemmas", log.path().to_str().unwrap(), "unsat.smt2"]), "unsat\n");
    audit(log.path());
    audit(&stored("lemmas.smt2"));
}

#[test]
fn old_and_new_cubes_share_out_the_one_solution() {
    let new = tempfile::tempdir().unwrap();
    assert_eq!(printed(&["--split", "3", "--out", new.path().to_str().unwrap(), "sat.smt2"]), "");
    for folder in [new.path(), &stored("cubes")] {
        let mut answers = [0, 1, 2].map(|n| printed(&[folder.join(format!("cube-{n}.smt2")).to_str().unwrap()]));
        answers.sort();
        assert_eq!(answers, ["sat\n", "unsat\n", "unsat\n"]);
    }
}
