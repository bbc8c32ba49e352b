//! Polynomial formulas through the whole solver: a seeded sample with known answers, and the printing of their models.
//!
//! `SECANT_FUZZ_SCALE` and `SECANT_FUZZ_SEED` scale and move the sample. `tools/fuzz_polynomials.py` compares with Z3.

use fastrand::Rng;

const NAMES: [&str; 3] = ["x", "y", "z"];
const DECLARATIONS: &str = "(declare-const x Real) (declare-const y Real) (declare-const z Real)";
const ALONE: [(&str, &str); 4] = [("boxes", "false"), ("witness", "false"), ("grid", "false"), ("refine", "off")];

fn run(script: &str, options: &[(&str, &str)]) -> String {
    let common = [("check-models", "true"), ("work-limit", "20000000")];
    secant::internals::run(format!("{DECLARATIONS} {script}").as_bytes(), &[&common, options].concat())
}

fn number(rng: &mut Rng) -> &'static str {
    ["1", "2", "3", "(- 1)", "(- 2)", "0.5"][rng.usize(..6)]
}

/// A linear term in the first variables.
fn linear(rng: &mut Rng, count: usize) -> String {
    let (constant, factor) = (number(rng), number(rng));
    if count == 0 { constant.into() } else { format!("(+ {constant} (* {factor} {}))", NAMES[rng.usize(..count)]) }
}

/// Terms with a common zero, since each has a real root in its variable whatever the earlier ones are.
fn triangular(rng: &mut Rng) -> Vec<String> {
    let equation = |(place, x)| match (rng.bool(), linear(rng, place)) {
        (true, lower) => format!("(- {x} {lower})"),
        (false, lower) => format!("(- (* {x} (+ {x} {lower})) 2)"),
    };
    NAMES.iter().enumerate().map(equation).collect()
}

/// A term that is 0 at that zero: with a repeated factor, a tangency, or 0 on a whole line.
fn vanishing(rng: &mut Rng, equations: &[String]) -> String {
    let [a, b] = [rng.usize(..3), rng.usize(..2)].map(|place| &equations[place]);
    let [p, q] = [(); 2].map(|()| linear(rng, 3));
    match rng.u8(..4) {
        0 => format!("(* {b} {b} {p})"),
        1 => format!("(- {a} (* {b} {b}))"),
        2 => format!("(+ (* {p} {}) (* {q} {}))", equations[0], equations[1]),
        _ => format!("(+ (* {p} {a}) {b})"),
    }
}

#[test]
fn a_sample_with_known_answers_is_decided() {
    let setting =
        |name, default: u64| std::env::var(name).map_or(default, |text| text.parse().expect("a whole number"));
    let (first, count) = (setting("SECANT_FUZZ_SEED", 0) << 32, 100 * setting("SECANT_FUZZ_SCALE", 1));
    let mut decided = 0;
    for seed in first..first + count {
        let rng = &mut Rng::with_seed(seed);
        let equations = triangular(rng);
        let [a, b, c, d] = [(); 4].map(|()| vanishing(rng, &equations));
        let planted = format!("(assert (and (>= {a} 0) (<= {b} 0) (= {c} 0) (or (= {d} 0) (> x 9))))");
        // The premises make each addend non-negative.
        let (square, factor) = (linear(rng, 3), linear(rng, 3));
        let absurd = format!("(assert (< (+ (* {a} {square} {square}) (- {b}) (* {c} {factor})) 0))");
        let script = format!("{planted} (check-sat) {absurd} (check-sat)");
        let replies = run(&script, if seed % 2 == 0 { &ALONE } else { &[] });
        let answers: Vec<&str> = replies.lines().collect();
        assert!(matches!(answers[..], ["sat" | "unknown", "unsat" | "unknown"]), "seed {seed}: {replies}{script}");
        decided += answers.iter().filter(|&&answer| answer != "unknown").count() as u64;
    }
    assert!(decided * 100 >= 2 * count * 95, "{decided} of {}", 2 * count);
}

#[test]
fn every_coordinate_of_a_model_has_its_minimal_polynomial() {
    // y is the real root of y^3 + y = sqrt 2, so (y^3 + y)^2 = 2. The last value is rational only by both equations.
    let script = "(assert (and (> x 0) (= (* x x) 2) (= (+ (* y y y) y) x) (= (* z y) 1))) (check-sat)
                  (get-value (x)) (get-value (y)) (get-value (z)) (get-value ((* x (+ (* y y y) y))))";
    for engines in [&ALONE[..], &[("coverings", "false")]] {
        let replies = run(script, &[engines, &[("algebraic", "root-of")]].concat());
        for coefficients in ["(- 2) 0 1", "(- 2) 0 1 0 2 0 1", "(- 1) 0 (- 2) 0 (- 1) 0 2"] {
            assert!(replies.contains(&format!("(root-of-with-interval (coeffs {coefficients}) ")), "{replies}");
        }
        assert!(replies.trim_end().ends_with(" 2.0))"), "{replies}");
    }
}

#[test]
fn a_function_agrees_on_algebraic_arguments_that_are_equal() {
    let start =
        "(declare-fun f (Real) Real) (assert (and (= (+ (* x x x) x) 1) (= (* y (+ (* x x) 1)) 1) (= (f x) 5)))";
    assert_eq!(run(&format!("{start} (check-sat) (get-value ((f y)))"), &ALONE), "sat\n(((f y) 5.0))\n");
    assert_eq!(run(&format!("{start} (assert (= (f y) 6)) (check-sat)"), &[]), "unsat\n");
}

#[test]
fn close_arguments_of_a_function_print_differently() {
    let script = "(declare-fun f (Real) Real) (assert (= (+ (* x x x x x) x) 1))
                  (assert (and (= (f x) 1) (= (f (+ x (^ 0.1 31))) 2))) (check-sat) (get-model)";
    for setting in ["", "(set-option :pp.decimal true)", "(set-option :algebraic root-of)"] {
        let replies = run(&format!("{setting} {script}"), &[]);
        let tests: Vec<&str> =
            replies.lines().filter_map(|line| line.split_once("(ite ")?.1.split(") 1.0").next()).collect();
        assert!(tests.len() == 2 && !tests[1].starts_with(tests[0]), "{replies}");
    }
}

#[test]
fn a_hopeless_projection_ends_at_the_work_limit() {
    let dense = |shift: u32| format!("(- (^ (+ x (* {shift} y) (* z z) 1) 14) (^ (+ (* x y) z {shift}) 13))");
    let script = format!(
        "(assert (and (= {} 0) (= {} 1) (= {} 2))) (check-sat) (get-info :reason-unknown)",
        dense(2),
        dense(3),
        dense(5)
    );
    let replies = run(&script, &[&ALONE[..], &[("work-limit", "3000000")]].concat());
    assert!(replies.starts_with("unknown\n") && replies.contains("work-limit"), "{replies}");
}
