//! Problems on which plain branching and refinement go on for ever, or for too long.

/// The answer to formulas over the whole unknowns `a` to `h`.
fn answer(formulas: &str) -> String {
    let declarations: String = ('a'..='h').map(|name| format!("(declare-const {name} Int)")).collect();
    run(&format!("{declarations} (assert (and {formulas}))"))
}

fn run(script: &str) -> String {
    let options = [("check-models", "true"), ("work-limit", "30000000")];
    secant::internals::run(format!("{script} (check-sat)").as_bytes(), &options).trim().into()
}

#[test]
fn equations_are_solved_over_the_integers() {
    assert_eq!(answer("(= (+ (* 2 a) (* 3 b)) (* 5 c)) (= (+ (* 2 d) 1) (+ (* 3 b) (* 5 c)))"), "unsat");
    assert_eq!(answer("(= (mod a 1000003) 17) (= (mod a 998244353) 5) (= (mod a 4294967296) 99)"), "sat");
    assert_eq!(answer("(= (mod a 4294967296) (mod b 4294967296)) (distinct (mod a 256) (mod b 256))"), "unsat");
}

#[test]
fn an_unbounded_prism_without_a_whole_point_is_refuted() {
    // A triangle in a - c and b - c.
    let sides = "(<= 27 (+ (* 11 a) (* 13 b) (* (- 24) c)) 45) (<= (- 10) (+ (* 7 a) (* (- 9) b) (* 2 c)) 4)";
    assert_eq!(answer(sides), "unsat");
}

#[test]
fn divisibility_refutes_polynomials() {
    assert_eq!(answer("(= (+ (* a a) (* b b)) (+ (* 4 c) 3))"), "unsat");
    assert_eq!(answer("(distinct (mod (- (* a a a a a a a) a) 42) 0)"), "unsat");
    assert_eq!(answer("(= (mod a 2) 1) (distinct (mod (* a a a a a a a a) 32) 1)"), "unsat");
    assert_eq!(answer("(= (mod a 2) 1) (distinct (mod (* a a a a a a a a) 64) 1)"), "sat");
}

#[test]
fn a_newton_step_doubles_the_digits_of_a_modular_inverse() {
    let step = "(= (mod (* a b) 1000) 1) (= c (* b (- 2 (* a b))))";
    assert_eq!(answer(&format!("{step} (distinct (mod (* a c) 1000000) 1)")), "unsat");
}

#[test]
fn multiples_of_one_factor_lie_that_factor_apart() {
    assert_eq!(answer("(> a 0) (< (* a b) (* a c) (+ (* a b) a))"), "unsat");
}

#[test]
fn small_solutions_of_an_equation_are_found() {
    assert_eq!(answer("(= (+ (* a a a) (* 2 b b b) (* (- 3) c c c)) (- 250)) (> a 12)"), "sat");
}

#[test]
fn whole_turns_drop_out_of_an_angle() {
    assert_eq!(answer("(distinct (sin (* (+ a (* b c)) real.pi)) 0)"), "unsat");
    assert_eq!(answer("(distinct (cos (+ b (* (+ (* 2 a) 1) real.pi))) (- (cos b)))"), "unsat");
    assert_eq!(answer("(= (cos (* a real.pi)) (- 1))"), "sat");
    assert_eq!(answer("(= (sin (* a 0.5 real.pi)) (- 1))"), "sat");
}

#[test]
fn a_whole_count_and_an_irrational_size_are_found_together() {
    let script = "(declare-const n Int) (declare-const m Int) (declare-const x Real) (declare-const y Real)
        (assert (and (< 20 n 900) (< 3 m n) (= (* n (sin x)) (+ y 7.5)) (= (* m (exp y)) (+ 100 x)) (< 0.1 x 0.11)))";
    assert_eq!(run(script), "sat");
}

#[test]
fn a_tight_timetable_is_found() {
    let (tasks, rooms) = (18, 6);
    let mut script = String::new();
    for task in 0..tasks {
        script += &format!("(declare-const s{task} Int) (declare-const r{task} Int)");
        script += &format!("(assert (and (<= 0 s{task} 6) (<= 1 r{task} {rooms})))");
        for other in 0..task {
            let apart = format!("(>= (- s{task} s{other}) 3) (>= (- s{other} s{task}) 3)");
            script += &format!("(assert (or (distinct r{task} r{other}) {apart}))");
        }
    }
    assert_eq!(run(&script), "sat");
}
