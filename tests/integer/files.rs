//! The lemma log and the cubes of a script with integers.

use std::path::Path;
use std::process::Command;

fn run(args: &[&str], script: &Path) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_secant")).args(args).arg(script).output().unwrap();
    String::from_utf8(output.stdout).unwrap()
}

const DECLARATIONS: &str = "(declare-const x Int) (declare-const y Int) (declare-const z Int)";

/// The lemmas are false over the reals, so the log must say which terms are whole.
#[test]
fn every_logged_lemma_is_valid_as_written() {
    let folder = tempfile::tempdir().unwrap();
    let [script, log] = ["script.smt2", "log.smt2"].map(|name| folder.path().join(name));
    let formula = "(or (and (= (mod x 6) 1) (= (mod x 4) 2)) (= (+ (* x x) (* y y)) (+ (* 4 z) 3))
        (and (<= 27 (+ (* 11 x) (* 13 y)) 45) (<= (- 10) (- (* 7 x) (* 9 y)) 4)))";
    std::fs::write(&script, format!("{DECLARATIONS} (assert {formula}) (check-sat)")).unwrap();
    assert_eq!(run(&["--dump-lemmas", log.to_str().unwrap()], &script), "unsat\n");
    let text = std::fs::read_to_string(&log).unwrap();
    assert!(text.contains("; residue") && (text.contains("; gcd") || text.contains("; lattice")), "{text}");
    assert_eq!(run(&[], &log), "unsat\n".repeat(text.matches("(check-sat)").count()));
}

#[test]
fn every_whole_solution_is_in_exactly_one_cube() {
    let folder = tempfile::tempdir().unwrap();
    let script = folder.path().join("script.smt2");
    let formula = "(and (<= 0 x 5) (<= 0 y 3) (= z (div (* x y) 2)))";
    std::fs::write(&script, format!("{DECLARATIONS} (assert {formula}) (check-sat)")).unwrap();
    assert_eq!(run(&["--split=7", "--out", folder.path().to_str().unwrap()], &script), "");
    let query = |n: usize| format!("(check-sat-assuming ((= x {}) (= y {})))", n % 6, n / 6);
    let queries: String = (0..24).map(query).chain(["(check-sat-assuming ((< 0 x 1)))".into()]).collect();
    let mut homes = [0; 25];
    for cube in (0..7).map(|n| folder.path().join(format!("cube-{n}.smt2"))) {
        std::fs::write(&script, std::fs::read_to_string(cube).unwrap() + &queries).unwrap();
        homes
            .iter_mut()
            .zip(run(&[], &script).lines().skip(1))
            .for_each(|(n, answer)| *n += u32::from(answer == "sat"));
    }
    assert_eq!(homes[..], [&[1; 24][..], &[0]].concat());
}
