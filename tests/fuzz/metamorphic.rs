//! Renaming, reordering, scaling, another seed and other engines never turn `sat` into `unsat`.

use fastrand::Rng;

use crate::generate::{Logic, REALS, options, pick, ratio};
use crate::script::{Sexp, assertions, atom, call, contradict, is_broken, run, shrink};

fn disguised(formulas: &[Sexp], rng: &mut Rng) -> Vec<Sexp> {
    let mut names = REALS;
    rng.shuffle(&mut names);
    let images = names.map(|name| {
        call("+", [call("*", [ratio(pick(rng, &[1, -1, 3]), rng.i64(1..3)), atom(name)]), ratio(rng.i64(-1..=1), 1)])
    });
    let mut rewrite = |node: Sexp| match (node.head(), node.args()) {
        (head @ ("+" | "*" | "and" | "or" | "=" | "distinct" | "min"), [a, b]) if rng.bool() => {
            call(head, [b.clone(), a.clone()])
        }
        ("<", [a, b]) => call(">", [b, a].map(|side| call("*", [ratio(7, 3), side.clone()]))),
        ("<=", [a, b]) => call("not", [call(">", [a.clone(), b.clone()])]),
        (name, _) => REALS.iter().position(|&real| real == name).map_or(node.clone(), |index| images[index].clone()),
    };
    let mut formulas: Vec<Sexp> = formulas.iter().map(|formula| formula.map(&mut rewrite)).collect();
    rng.shuffle(&mut formulas);
    formulas
}

#[test]
fn a_disguise_never_changes_the_answer() {
    let conclusive = crate::campaign("metamorphic", 400, |rng| {
        let (logic, seed, domain) = (Logic::random(rng), rng.u64(..), pick(rng, &["total", "restricted"]));
        let script = |formulas: &[Sexp], options: &str| {
            format!(
                "{options}(set-option :domain {domain})\n{}{}(check-sat)\n",
                logic.declarations(),
                assertions(formulas)
            )
        };
        let scripts = |formulas: &[Sexp]| {
            let rng = &mut Rng::with_seed(seed);
            let options = options(rng);
            [script(formulas, ""), script(&disguised(formulas, rng), &options)]
        };
        let is_fault = |[a, b]: &[String; 2]| contradict(a, b) || is_broken(a) || is_broken(b);
        let formulas = logic.formulas(rng);
        let answers = scripts(&formulas).map(run);
        if is_fault(&answers) {
            let small = shrink(formulas, &|_| true, &|formulas| is_fault(&scripts(formulas).map(run)));
            panic!("{answers:?}\n{}", scripts(&small).join("(reset)\n"));
        }
        assert!(!answers.concat().contains("error"), "{answers:?}");
        answers[0] == answers[1] && answers[0] != "unknown\n"
    });
    assert!(conclusive > 0.7);
}
