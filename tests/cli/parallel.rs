//! Threads, cubes and workers.

use crate::{file, pigeons, pipe, project};

const DECLARATIONS: &str =
    "(declare-const x Real) (declare-const y Real) (declare-const p Bool) (declare-fun sin (Real) Real)";
const FORMULA: &str =
    "(assert (<= 0 x 8)) (assert (or p (> (* x y) 1) (< (sin y) (log x)))) (assert (=> p (or (< y 3) (> y 2))))";

#[test]
fn several_jobs_give_answers_models_and_cores() {
    let script =
        "(set-option :produce-unsat-cores true) (declare-const x Real) (declare-const y Real) (assert (< 0 x 9))
                  (assert (! (= (* x x) 49) :named a)) (check-sat) (get-value (x))
                  (push 1) (assert (! (< (exp x) 9) :named b)) (check-sat) (get-unsat-core) (pop 1) (check-sat)";
    for jobs in ["--jobs=2", "--jobs=5"] {
        assert_eq!(pipe(&[jobs], script).out, "sat\n((x 7.0))\nunsat\n(a b)\nsat\n");
        assert_eq!(pipe(&[jobs], pigeons(6) + "(check-sat)").out, "unsat\n");
    }
}

/// Solutions are planted on the cuts too.
#[test]
fn every_solution_is_in_exactly_one_cube() {
    let (rng, folder) = (&mut fastrand::Rng::with_seed(1), tempfile::tempdir().unwrap());
    let output = file(
        &["--split=11", "--out", folder.path().to_str().unwrap()],
        [DECLARATIONS, FORMULA, "(check-sat)"].concat(),
    );
    assert_eq!((output.status, &*output.out), (0, ""));
    let points: Vec<String> = (0..40)
        .map(|_| format!("(and (= x {}) (= y (/ {} 2)) (= p {}))", rng.u8(1..=8), rng.u8(3..9), rng.bool()))
        .collect();
    let queries: String = points.iter().map(|point| format!("(check-sat-assuming ({point}))")).collect();
    let mut homes = vec![0; points.len()];
    for cube in 0..11 {
        let script = std::fs::read_to_string(folder.path().join(format!("cube-{cube}.smt2"))).unwrap();
        let output = pipe(&[], script + &queries);
        assert!(output.status == 0 && output.out.matches("unsat").count() > 0, "{}", output.out);
        homes
            .iter_mut()
            .zip(output.out.lines().skip(1))
            .for_each(|(count, answer)| *count += usize::from(answer == "sat"));
    }
    assert_eq!(homes, vec![1; points.len()]);
}

/// Runs a script through a launcher that does `mischief` in place of its first `times` workers.
fn with_mischief(mischief: &str, times: usize, script: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let launcher = format!(
        "sh -c 'for n in $(seq {times}); do if mkdir {}/$n 2>/dev/null; then {mischief}; exit; fi; done; exec \"$@\"' launcher",
        folder.path().display()
    );
    pipe(&["--jobs=2", "--launcher", &launcher], script).out
}

#[test]
fn a_dead_worker_never_changes_an_answer() {
    let (unsat, sat) = (
        std::fs::read_to_string(project("examples/controller.smt2")).unwrap(),
        "(declare-const x Real) (assert (<= 0 x 8)) (assert (= (* x x) 1)) (check-sat)",
    );
    let lies_and_dies = "printf \"unsat\\n\\\"end\\\"\\n\"; kill -9 $$";
    for mischief in ["kill -9 $$", "true", lies_and_dies, "head -c 60 | \"$@\"", "\"$@\" --work-limit=1 --timeout=1e-9"]
    {
        assert_eq!(with_mischief(mischief, 3, &[sat, "(get-value (x))"].concat()), "sat\n((x 1.0))\n", "{mischief}");
        assert_eq!(with_mischief(mischief, 3, &unsat), "unsat\n", "{mischief}");
    }
    assert_eq!(with_mischief(lies_and_dies, 99, sat), "unknown\n");
    assert!(pipe(&["--launcher=/nonesuch"], sat).out.contains("cannot start the launcher"));
}
