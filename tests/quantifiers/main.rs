//! Quantifiers: chosen scripts, and fuzzers that take their size from the environment as those in `tests/fuzz` do.

mod support;
mod whole;

use fastrand::Rng;
use secant::{Answer, Context, Error, Solver};
use support::{campaign, pick, replies, run, valley};
use whole::{Grammar, Node, points, printed};

#[test]
fn chosen_scripts_get_their_answers() {
    let header = "(declare-const c Real) (declare-const n Int) (declare-const p Bool) (declare-fun f (Real) Real)";
    let table = [
        ("(forall ((x Real)) (<= x c))", "unsat"),
        ("(forall ((x Real)) (=> (< x c) (< x 3)))", "sat"),
        ("(and (> c 3) (forall ((x Real)) (=> (< x c) (< x 3))))", "unsat"),
        ("(forall ((k Int)) (distinct (* 2 k) n))", "sat"),
        ("(forall ((k Int)) (and (distinct (* 2 k) n) (distinct (+ (* 2 k) 1) n)))", "unsat"),
        ("(forall ((k Int)) (=> (> k n) (distinct (mod k 3) 1)))", "unsat"),
        ("(forall ((q Bool)) (or q p))", "sat"),
        ("(forall ((q Bool)) (xor q p))", "unsat"),
        ("(forall ((x Real)) (exists ((y Real)) (> y x)))", "sat"),
        ("(forall ((x Real)) (exists ((y Real)) (and (> y x) (< y 5))))", "unsat"),
        ("(forall ((k Int)) (exists ((j Int)) (or (= k (* 2 j)) (= k (+ (* 2 j) 1)))))", "sat"),
        ("(forall ((x Real [0, 1])) (forall ((y Real [0, 1])) (<= (* x y) c)))", "sat"),
        ("(and (> c 0) (forall ((x Real)) (<= (* c x) 1)))", "unsat"),
        ("(forall ((x Real)) (< (* x x) c))", "unsat"),
        ("(forall ((x Real)) (=> (> x 0) (< (/ 1 x) c)))", "unsat"),
        ("(and (= (* c c) 2) (forall ((x Real)) (=> (<= (* x x) 1.9) (< x c))))", "sat"),
        ("(and (< c 1.4) (forall ((x Real)) (=> (= (* x x) 2) (< x c))))", "unsat"),
        ("(and (= (f 1) 3) (forall ((x Real)) (>= (f x) 0)))", "sat"),
        ("(and (= (f 1) (- 3)) (forall ((x Real)) (>= (f x) 0)))", "unsat"),
        ("(forall ((x Real)) (>= (sqrt x) 0))", "sat"),
        ("(and (< (sqrt (- 1)) 0) (forall ((x Real)) (>= (sqrt x) 0)))", "unsat"),
        ("(= 7 (ite (forall ((x Real)) (< (sin x) 2)) 5 7))", "unsat"),
    ];
    for (formula, expected) in table {
        assert_eq!(replies(&format!("{header} (assert {formula}) (check-sat)")), expected, "{formula}");
    }
}

#[test]
fn quantifiers_work_with_the_other_commands() {
    let table = [
        (
            "(define-fun under ((y Real)) Bool (forall ((x Real [0, 1])) (<= y x)))
             (assert (under (ite (under 1) 1 0))) (check-sat)",
            "sat",
        ),
        (
            "(declare-const c Real) (assert (= c 2)) (check-sat)
             (get-value ((exists ((x Real)) (= (sin x) c)) (exists ((x Real)) (= (exp x) c))))",
            "sat (((exists ((x Real)) (= (sin x) c)) false) ((exists ((x Real)) (= (exp x) c)) true))",
        ),
        ("(assert (exists ((x Real)) (> x 1))) (check-sat) (get-model)", "sat ( )"),
        (
            "(set-option :domain restricted) (declare-const c Real) (assert (forall ((x Real)) (< (log x) x))) (check-sat)
             (assert (< c 0)) (assert (forall ((x Real)) (or true (> x (sqrt c))))) (check-sat)",
            "sat unsat",
        ),
        (
            "(declare-sort U 0) (declare-const a U) (declare-fun good (U) Bool) (assert (not (good a)))
             (check-sat-assuming ((exists ((u U)) (good u)))) (check-sat-assuming ((forall ((u U)) (distinct u a))))",
            "sat unsat",
        ),
    ];
    for (script, expected) in table {
        assert_eq!(replies(script), expected, "{script}");
    }
}

#[test]
fn endless_counterexamples_come_to_an_end() {
    // Satisfiable, but by no finite table.
    let script = "(declare-fun f (Int) Int) (assert (forall ((k Int)) (exists ((j Int)) (> (f j) (f k)))))
        (check-sat) (get-info :reason-unknown)";
    assert!(replies(script).starts_with("unknown (:reason-unknown"));
}

#[test]
fn the_library_binds_only_variables() -> Result<(), Error> {
    let context = Context::new();
    let mut solver = Solver::new(&context);
    let (n, k) = (context.int("n"), context.int("k"));
    assert_eq!(solver.assert(context.forall(&[(k + 1).into()], k.gt(0))), Err(Error::NotAVariable));
    assert_eq!(solver.assert(context.exists(&[k.into(), k.into()], k.gt(0))), Err(Error::NotAVariable));
    // The k outside is not the k inside.
    solver.assert(k.equals(100) & n.gt(7) & n.lt(10) & context.exists(&[k.into()], (3 * k).equals(n)))?;
    assert_eq!(solver.check()?, Answer::Sat);
    assert_eq!(solver.int_value(n + k)?, 109.into());
    Ok(())
}

#[test]
fn small_ranges_agree_with_brute_force() {
    let conclusive = campaign("quantified integers", 400, |rng| {
        let nesting = rng.usize(1..=3);
        let grammar = Grammar::random(rng, nesting);
        let formulas: Vec<Node> = (0..rng.u32(1..=3)).map(|_| grammar.formula(rng, 3)).collect();
        let named =
            formulas.iter().enumerate().map(|(place, formula)| format!("(assert (! {formula} :named a{place}))\n"));
        let script = format!(
            "{}{}(check-sat) (get-value (v0 v1)) (get-unsat-core)",
            grammar.header(),
            named.collect::<String>()
        );
        let replies = run(&script);
        match replies.lines().collect::<Vec<_>>()[..] {
            ["sat", values, _] => {
                let is_solution =
                    |point| printed(point) == values && formulas.iter().all(|formula| formula.holds(&point));
                assert!(points().any(is_solution), "{script}\n{replies}");
            }
            ["unsat", _, core] => {
                let members = || formulas.iter().enumerate().filter(|(place, _)| core.contains(&format!("a{place}")));
                assert!(!points().any(|point| members().all(|member| member.1.holds(&point))), "{script}\n{replies}");
            }
            _ => assert!(replies.starts_with("unknown"), "{script}\n{replies}"),
        }
        !replies.starts_with("unknown")
    });
    assert!(conclusive > 0.97);
}

/// At `a` = its planted value, the height is at most 2 and reaches it at the peak. There, `a` has no effect.
#[test]
fn planted_answers_over_the_reals_are_never_denied() {
    let conclusive = campaign("quantified reals", 200, |rng| {
        let is_linear = rng.bool();
        let names = &["x", "y"][..rng.usize(1..=2)];
        let distances: Vec<String> = names.iter().map(|name| format!("(- {name} (/ {} 4))", rng.i64(-7..=7))).collect();
        let valleys: Vec<String> = distances.iter().map(|distance| valley(rng, distance, is_linear)).collect();
        let error = format!("(- a (/ {} 3))", rng.i64(-5..=5));
        let tilt = match is_linear {
            true => format!("(min (abs {error}) (* 9 (abs {})))", distances[0]),
            false => format!("(* {error} ({} {}))", pick(rng, &["+", "sin", "tanh"]), distances[0]),
        };
        let height = format!("(- (+ 2 {tilt}) {})", valleys.join(" "));
        let variables: String = names.iter().map(|name| format!("({name} Real [-2, 2])")).collect();
        let claim = match rng.bool() {
            true => format!("(forall ({variables}) (<= {height} c))"),
            false => format!("(not (exists ({variables}) (> {height} c)))"),
        };
        let is_sat = rng.bool();
        let bound = format!("({} 2 {})", if is_sat { "+" } else { "-" }, pick(rng, &["1", "0.1", "0.001"]));
        let script = format!(
            "(declare-fun a () Real [-2, 2]) (declare-const c Real) (assert {claim}) (assert (<= c {bound}))
             (check-sat) (get-value ((>= c 2)))"
        );
        let replies = replies(&script);
        let expected = if is_sat { "sat (((>= c 2) true))" } else { "unsat" };
        assert!(replies.starts_with(expected) || replies.starts_with("unknown"), "{script}\n{replies}");
        replies.starts_with(expected)
    });
    assert!(conclusive > 0.9);
}

/// A linear sentence over the reals with this many variables in scope.
fn sentence(rng: &mut Rng, variables: usize, depth: u32) -> String {
    match rng.u8(..4) {
        choice if variables == 0 || (choice < 2 && variables < 3) => {
            format!(
                "({} ((x{variables} Real)) {})",
                pick(rng, &["forall", "exists"]),
                sentence(rng, variables + 1, depth)
            )
        }
        _ if depth > 0 => {
            let [a, b] = [(); 2].map(|()| sentence(rng, variables, depth - 1));
            format!("({} {a} {b})", pick(rng, &["and", "or", "=>"]))
        }
        _ => {
            let sum: String = (0..variables).map(|place| format!(" (* {} x{place})", rng.i64(-2..=2))).collect();
            format!("({} (+{sum}) {})", pick(rng, &["<", "<=", "="]), rng.i64(-3..=3))
        }
    }
}

#[test]
fn a_sentence_and_its_negation_never_agree() {
    let conclusive = campaign("sentences", 100, |rng| {
        let sentence = sentence(rng, 0, 2);
        let replies = replies(&format!("(check-sat-assuming ({sentence})) (check-sat-assuming ((not {sentence})))"));
        let is_conclusive = !replies.contains("unknown");
        assert!(!is_conclusive || ["sat unsat", "unsat sat"].contains(&&*replies), "{sentence}\n{replies}");
        is_conclusive
    });
    assert!(conclusive > 0.9);
}
