//! Random sequences of `push`, `pop`, `assert` and `check-sat-assuming` against a fresh solver for each query.

use crate::generate::{Logic, options};
use crate::script::{Sexp, assertions, contradict, run};

#[test]
fn scopes_assumptions_and_cores_agree_with_a_fresh_solver() {
    let mut cores = 0;
    let conclusive = crate::campaign("incremental", 60, |rng| {
        let (logic, is_minimal) = (Logic::random(rng), rng.bool());
        let mut script = format!(
            "{}(set-option :produce-unsat-cores true) (set-option :minimize-cores {is_minimal})\n{}",
            options(rng),
            logic.declarations()
        );
        // The formulas on the stack and in each query, with the text by which a core names them.
        let (mut stack, mut marks, mut queries) = (Vec::<(Sexp, Option<String>)>::new(), Vec::new(), Vec::new());
        for step in 0..40 {
            let formula = logic.formula(rng, step % 2, 1 + step % 2);
            match rng.u8(..8) {
                0 => {
                    marks.push(stack.len());
                    script += "(push 1)\n";
                }
                1 | 2 if !marks.is_empty() => {
                    stack.truncate(marks.pop().unwrap());
                    script += "(pop 1)\n";
                }
                3 | 4 => {
                    script += &format!(
                        "(define-fun n{step} () Bool {formula}) (check-sat-assuming (n{step})) (get-unsat-core)\n"
                    );
                    queries.push([&stack[..], &[(formula, Some(format!("n{step}")))]].concat());
                }
                _ => {
                    let label = rng.bool().then(|| format!("n{step}"));
                    script += &label.as_ref().map_or(format!("(assert {formula})\n"), |label| {
                        format!("(assert (! {formula} :named {label}))\n")
                    });
                    stack.push((formula, label));
                }
            }
        }
        let replies = run(&script);
        let lines: Vec<&str> = replies.lines().collect();
        assert_eq!(lines.len(), 2 * queries.len(), "{replies}{script}");
        let fresh = |query: &[(Sexp, Option<String>)], keep: &dyn Fn(&str) -> bool| {
            let kept: Vec<Sexp> = query
                .iter()
                .filter(|formula| formula.1.as_deref().is_none_or(keep))
                .map(|formula| formula.0.clone())
                .collect();
            run(format!("{}{}(check-sat)", logic.declarations(), assertions(&kept)))
        };
        for (query, reply) in queries.iter().zip(lines.chunks(2)) {
            assert!(
                ["sat", "unsat", "unknown"].contains(&reply[0]) && !contradict(reply[0], &fresh(query, &|_| true)),
                "{replies}{script}"
            );
            if reply[0] == "unsat" {
                let (core, is_linear): (Vec<&str>, _) =
                    (reply[1].trim_matches(['(', ')']).split_whitespace().collect(), !logic.has_products);
                let alone = fresh(query, &|label| core.contains(&label));
                assert!(alone == "unsat\n" || (!is_linear && alone == "unknown\n"), "{core:?}\n{script}");
                for dropped in core.iter().filter(|_| is_minimal && is_linear) {
                    assert_eq!(
                        fresh(query, &|label| label != *dropped && core.contains(&label)),
                        "sat\n",
                        "{core:?}\n{script}"
                    );
                }
                cores += usize::from(!core.is_empty());
            }
        }
        !replies.contains("unknown")
    });
    assert!(conclusive > 0.5 && cores > 20);
}
