//! Eager and lazy refinement, statistics, the lemma log and plots.

use crate::{pipe, project, replies, statistics};

const LINEARIZER_ALONE: [&str; 5] =
    ["--relax=false", "--boxes=false", "--coverings=false", "--witness=false", "--grid=false"];

fn example() -> String {
    std::fs::read_to_string(project("examples/controller.smt2")).unwrap()
}

#[test]
fn only_eager_mode_cuts_on_partial_assignments() {
    for (mode, is_eager) in [("--refine=eager", true), ("--refine=lazy", false)] {
        let (answer, stats) = statistics(&[&LINEARIZER_ALONE[1..], &[mode]].concat(), &example());
        assert_eq!(answer, "unsat\n");
        assert_eq!(stats["lemmas.relaxation.partial"] != 0, is_eager, "{mode}");
        assert_eq!(stats["search.full_checks"] == 0, is_eager, "{mode}");
    }
}

#[test]
fn the_linearizer_alone_shifts_periods_tightens_pi_and_proves_sat() {
    let table = [
        ("(> (+ (sin x) (cos x)) 1.5)", "unsat\n", "lemmas.shift.full"),
        ("(< real.pi x 3.14159265)", "unsat\n", "lemmas.pi.full"),
        ("(< 2.5 (exp x) 2.51) (> (sin x) 0.7)", "sat\n", "sat_by.simplex"),
    ];
    for (facts, expected, key) in table {
        let script = format!("(declare-const x Real) (assert (and {facts})) (check-sat)");
        let (answer, stats) =
            statistics(&[&LINEARIZER_ALONE[..], &["--refine=lazy", "--work-limit=100000000"]].concat(), &script);
        assert!(answer == expected && stats[key] != 0, "{facts}: {answer}");
    }
}

#[test]
fn runs_repeat_and_every_statistic_is_documented() {
    let counts = || {
        let (answer, mut stats) = statistics(
            &["--seed=5"],
            &(example()
                + "(reset-assertions) (declare-const x Real) (assert (< (sin (* x x)) (- 0.9))) (check-sat) (get-model)"),
        );
        let keys: Vec<String> = stats.keys().cloned().collect();
        stats.retain(|key, _| !key.starts_with("time.") && !key.starts_with("memory."));
        (answer, stats, keys)
    };
    let (first, manual) = (
        counts(),
        ["docs/usage.md", "docs/soundness.md"].map(|path| std::fs::read_to_string(project(path)).unwrap()).concat(),
    );
    assert_eq!(first, counts());
    for key in first.2 {
        let name = key.strip_prefix("lemmas.").map_or(&*key, |rest| rest.split('.').next().unwrap());
        assert!(
            manual.contains(&format!("`{name}`"))
                && replies("(get-info :all-statistics)").contains(&format!(":{key} ")),
            "{key}"
        );
    }
}

#[test]
fn the_lemma_log_is_a_script_of_valid_clauses_and_the_plot_has_the_lines() {
    let folder = tempfile::tempdir().unwrap();
    let [log, plot] = ["lemmas.smt2", "curves.svg"].map(|name| folder.path().join(name).display().to_string());
    let (_, stats) =
        statistics(&[&LINEARIZER_ALONE[..], &["--dump-lemmas", &log, "--plot", &plot]].concat(), &example());
    let count = |prefix: &str| {
        stats
            .iter()
            .filter(|entry| entry.0.starts_with(prefix))
            .map(|entry| entry.1.as_u64().unwrap() as usize)
            .sum::<usize>()
    };
    assert_eq!(pipe(&["--work-limit=30000000", &log], "").out, "unsat\n".repeat(count("lemmas.")));
    let picture = std::fs::read_to_string(plot).unwrap();
    assert_eq!(
        ["tangent", "secant"].map(|rule| picture.matches(&format!("class='{rule}'")).count()),
        [count("lemmas.tangent"), count("lemmas.secant")]
    );
}
