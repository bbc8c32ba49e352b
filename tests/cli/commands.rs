//! Commands, dialects and errors.

use crate::{SECANT, file, pipe, replies, statistics};

#[test]
fn easy_smt_drives_the_binary() -> std::io::Result<()> {
    let mut solver = easy_smt::ContextBuilder::new().solver(SECANT).solver_args(["-smt2", "-in"]).build()?;
    solver.set_option(":produce-unsat-cores", solver.true_())?;
    let x = solver.declare_const("x", solver.atom("Real"))?;
    let exp = solver.list(vec![solver.atom("exp"), x]);
    solver.assert(solver.named("big", solver.gt(exp, solver.numeral(2))))?;
    solver.push()?;
    solver.assert(solver.named("small", solver.lt(x, solver.numeral(0))))?;
    assert_eq!(solver.check()?, easy_smt::Response::Unsat);
    let core = solver.get_unsat_core()?;
    assert_eq!(solver.display(core).to_string(), "(big small)");
    solver.pop()?;
    solver.assert(solver.eq(solver.times(x, x), solver.numeral(9)))?;
    assert_eq!(solver.check()?, easy_smt::Response::Sat);
    let value = solver.get_value(vec![x])?[0].1;
    assert_eq!(solver.display(value).to_string(), "3.0");
    Ok(())
}

#[test]
fn commands_reply_as_the_standard_says() {
    let table = [
        (
            "(set-option :print-success true) (set-logic QF_LRA) (set-info :a (b)) (push 1) (echo \"a\"\"b\") (reset) (exit)",
            "success success success success \"a\"\"b\" success",
        ),
        (
            "(set-option :nonesuch 1) (get-option :nonesuch) (get-info :nonesuch) (get-proof)",
            "unsupported unsupported unsupported unsupported",
        ),
        (
            "(set-option :timeout 1500) (get-option :timeout) (set-option :random-seed 7) (get-option :random-seed)",
            "1500 7",
        ),
        (
            "(push 3) (pop 1) (get-info :assertion-stack-levels) (get-info :error-behavior)",
            "(:assertion-stack-levels 2) (:error-behavior continued-execution)",
        ),
        (
            "(declare-const p Bool) (assert (or (! p :named a) (! (not p) :named b))) (assert p) (check-sat) (get-assignment)",
            "sat ((a true) (b false))",
        ),
        (
            "(declare-const x Real) (assert (>  x ; note\n 1)) (push 1) (assert false) (pop 1) (get-assertions)",
            "((> x 1))",
        ),
        (
            "(declare-const p Bool) (declare-const q Bool) (assert p) (check-sat-assuming (q (not p))) (get-unsat-assumptions)",
            "unsat ((not p))",
        ),
        ("(declare-const p Bool) (assert p) (check-sat-using (then simplify smt) :random-seed 1)", "sat"),
        (
            "(set-logic QF_UF) (declare-sort Real 0) (declare-const a Real) (check-sat) (eval a)",
            "sat (as @Real_0 Real)",
        ),
        ("(declare-sort Int 0) (declare-fun div (Int) Real) (check-sat) (eval (+ 1 2))", "sat 3.0"),
        (
            "(set-logic QF_LIRA) (declare-fun n () Int [-9, 9]) (define-const k Real 2) (assert (< n (- 8.5)))
             (check-sat) (get-value (n k (+ n k) (/ n 2) (abs n) (is_int k) ((_ divisible 3) n) (to_int (- real.pi))))",
            "sat ((n (- 9)) (k 2.0) ((+ n k) (- 7.0)) ((/ n 2) (- (/ 9.0 2.0))) ((abs n) 9) ((is_int k) true) \
             (((_ divisible 3) n) true) ((to_int (- real.pi)) (- 4)))",
        ),
        (
            "(declare-const n Int) (assert (= (mod 5 n) 7)) (assert (< (abs n) 1)) (check-sat) (get-model)
             (set-option :domain restricted) (check-sat)",
            "sat ( (define-fun n () Int 0) (define-fun mod0 ((x!0 Int) (x!1 Int)) Int (ite (and (= x!0 5) (= x!1 0)) 7 0)) ) unsat",
        ),
        (
            "(declare-const /0 Bool) (declare-const x Real) (assert (= x 1)) (assert (> (/ 1 x) 0)) (check-sat) (get-model)",
            "sat ( (define-fun /0 () Bool false) (define-fun x () Real 1.0) (define-fun /0! ((x!0 Real) (x!1 Real)) Real 0.0) )",
        ),
        ("(assert false) (check-sat) (reset-assertions) (check-sat)", "unsat sat"),
        (
            "(push 1) (declare-const x Real) (assert (> x 1)) (check-sat) (pop 1) (declare-const x Bool) (assert x) (check-sat)",
            "sat sat",
        ),
        (
            "(set-option :global-declarations true) (push 1) (define-const k Real 2) (pop 1) (reset-assertions) (check-sat) (get-value (k))",
            "sat ((k 2.0))",
        ),
        (
            "(declare-sort P 1) (define-sort Q (T) (P T)) (declare-const a (Q Real)) (declare-const b (P Real)) (assert (distinct a b a)) (check-sat)",
            "unsat",
        ),
        (
            "(declare-const x Real) (assert (let ((x 1) (y x)) (and (= x 1) (= y 2)))) (check-sat) (get-value (x))",
            "sat ((x 2.0))",
        ),
        (
            "(define-fun f ((x Real) (y Real)) Real (- x y)) (define-fun g ((y Real)) Real (f 1 y)) (check-sat) (get-value ((g 5)))",
            "sat (((g 5) (- 4.0)))",
        ),
        (
            "(check-sat) (get-value ((=> false false false) (xor true true true) (- 9 2 3) (/ 12 2 3) (< 1 2 2)))",
            "sat (((=> false false false) true) ((xor true true true) true) ((- 9 2 3) 4.0) ((/ 12 2 3) 2.0) ((< 1 2 2) false))",
        ),
        (
            "(check-sat) (get-value (0x1.8p1 -2.5e-1 .5 (pow 4 -0.5)))",
            "sat ((0x1.8p1 3.0) (-2.5e-1 (- (/ 1.0 4.0))) (.5 (/ 1.0 2.0)) ((pow 4 -0.5) (/ 1.0 2.0)))",
        ),
        (
            "(declare-fun x () Real [-inf, 1]) (assert (> (asin x) 2)) (set-option :domain restricted) (check-sat)",
            "unsat",
        ),
        (
            "(declare-const x Real) (assert (= 0 (* 0 (log x)))) (assert (< x 0)) (check-sat) (set-option :domain restricted) (check-sat)",
            "sat unsat",
        ),
    ];
    for (script, expected) in table {
        assert_eq!(replies(script), expected, "{script}");
    }
}

#[test]
fn an_error_names_its_place_and_cause() {
    let table = [
        (
            "(declare-const speed Real)\n(assert (> sped 0))",
            "line 2 column 12: unknown symbol `sped`; did you mean `speed`?",
        ),
        ("(declare-const n String)", "line 1 column 18: `String`: strings are not supported"),
        ("(declare-const a (Array Real Real))", "arrays are not supported"),
        ("(declare-const b (_ BitVec 8))", "bit-vectors are not supported"),
        ("(assert (forall ((x Real)) x))", "column 28: a quantifier needs a body of sort Bool, not Real"),
        ("(assert (exists ((x Real) (x Int)) true))", "this quantifier binds `x` twice"),
        ("(assert (forall () true))", "expected a variable and its sort"),
        ("(assert (forall ((x Real)) (! (> x 0) :named a)))", "a label may not name a term with a bound variable"),
        ("(minimize true)", "expected a term of sort Real, not Bool"),
        ("(minimize 1) (get-objectives)", "there are no bounds"),
        ("(assert (= (div 1.5 2) 0))", "`div` needs sort Int as argument 1, not Real"),
        ("(assert ((_ divisible 0) 4))", "must be positive"),
        ("(declare-sort U 0) (declare-const a U) (assert (= a @U_0))", "unknown symbol `@U_0`"),
        ("(declare-fun f (Real) Real) (assert ((as f Bool) 1))", "`f` is not of this sort"),
        ("(assert (> \u{2212}1 0))", "column 12: U+2212 is a typographic minus"),
        ("\r\n\r(assert (> 1,5 0))", "line 3 column 13: a decimal comma"),
        ("(assert (> 1e999999999 0))", "past the limit of 10000"),
        ("(assert (> (^ 2 1000000) 0))", "past the limit of 100000"),
        ("(assert (and true 1))", "column 10: `and` needs sort Bool as argument 2, not Real"),
        ("(assert (sin 1 2))", "`sin` takes 1 argument, not 2"),
        ("(assert 1)", "column 9: expected a term of sort Bool, not Real"),
        ("; \u{e9}\n  (assert (not true)", "line 2 column 3: the input ends before this `(` is closed"),
        ("(chek-sat)", "did you mean `check-sat`?"),
        ("(push 1) (pop 2)", "cannot pop 2"),
        ("(get-model)", "there is no model"),
        ("(set-logic QF_LRA) (assert (> (exp 1) 0))", "`exp` is not in the logic QF_LRA"),
        ("(declare-const x Real) (declare-const x Real)", "`x` is already declared"),
    ];
    for (script, expected) in table {
        let output = file(&[], script);
        assert!(output.out.starts_with("(error \"line ") && output.out.contains(expected), "{script}: {}", output.out);
        assert_eq!((output.status, output.out.lines().count(), &*output.err), (1, 1, ""));
    }
}

#[test]
fn a_pipe_goes_on_after_an_error_and_a_file_stops() {
    let script = "(assert (and (! false :named n) nonesuch)) (declare-const n Bool) (assert n) (check-sat)";
    let (piped, saved) = (pipe(&[], script), file(&[], script));
    assert_eq!((piped.out.lines().last(), piped.status), (Some("sat"), 1));
    assert_eq!((saved.out.lines().count(), saved.status), (1, 1));
}

#[test]
fn a_failed_command_binds_no_label() {
    let output = pipe(&[], "(get-value ((! true :named n))) (declare-const n Real) (assert (> n 0)) (check-sat)");
    assert_eq!(output.out.lines().skip(1).collect::<Vec<_>>(), ["sat"]);
}

#[test]
fn sort_definitions_chain_to_any_depth() {
    let chain = |first: &str, link: fn(usize) -> String| first.to_owned() + &(1..20_000).map(link).collect::<String>();
    let plain = chain("(define-sort S0 () Real)", |i| format!("(define-sort S{i} () S{})", i - 1));
    let with_parameter = chain("(define-sort T0 (X) X)", |i| format!("(define-sort T{i} (X) (T{} X))", i - 1));
    let script = format!("{plain} {with_parameter} (declare-const x (T19999 S19999)) (check-sat) (eval x)");
    assert_eq!(replies(&script), "sat 0.0");
}

#[test]
fn diagnostics_can_go_to_a_file() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let script = format!(
        "(set-option :diagnostic-output-channel \"{}\") (declare-fun x () Real [1, 2]) (maximize x) (check-sat)",
        log.path().display()
    );
    let output = pipe(&["--verbose", "--stats"], script);
    let diagnostics = std::fs::read_to_string(&log).unwrap();
    assert_eq!((&*output.out, &*output.err), ("sat\n", ""));
    assert!(diagnostics.contains("c maximum in [2, 2]") && diagnostics.contains("queries"), "{diagnostics}");
}

#[test]
fn replies_can_go_to_a_file() {
    let log = tempfile::NamedTempFile::new().unwrap();
    let script = format!(
        "(set-option :regular-output-channel \"{}\") (check-sat) (set-option :regular-output-channel \"stdout\") (echo \"x\")",
        log.path().display()
    );
    assert_eq!((replies(&script), std::fs::read_to_string(&log).unwrap()), ("\"x\"".into(), "sat\n".into()));
}

#[test]
fn flags_of_other_solvers_and_our_own_texts_work() {
    assert_eq!(pipe(&["-in", "-smt2", "-T:2", "--incremental", "--lang=smt2"], "(get-option :timeout)").out, "2000\n");
    assert_eq!(pipe(&["--jobs=0"], "").status, 2);
    assert!(
        pipe(&["--help-all"], "").out.contains("--bland-after") && !pipe(&["--help"], "").out.contains("--bland-after")
    );
    assert!(
        pipe(&["--man"], "").out.contains(".TH secant")
            && pipe(&["--completions", "bash"], "").out.contains("--dump-lemmas")
    );
    assert!(pipe(&["/nonesuch.smt2"], "").out.contains("cannot read /nonesuch.smt2"));
}

#[test]
fn a_large_scope_is_preprocessed_and_leaves_nothing_behind() {
    let scope = |size: usize, x: u8| {
        let bounds: String = (0..size).map(|i| format!("(declare-const y{i} Real) (assert (> y{i} x))")).collect();
        format!(
            "(push 1) {bounds} (assert (= x {x})) (check-sat) (get-value (x)) (assert (< y0 {x})) (check-sat) (pop 1)"
        )
    };
    for (size, rebuilds) in [(3, 0), (1000, 2)] {
        let script =
            format!("(declare-const x Real) {} {} (assert (< x 0)) (check-sat)", scope(size, 1), scope(size, 2));
        let (out, stats) = statistics(&[], &script);
        assert_eq!(out, "sat\n((x 1.0))\nunsat\nsat\n((x 2.0))\nunsat\nsat\n");
        assert_eq!([&stats["search.rebuilds"], &stats["preprocess.eliminated"]], [rebuilds; 2]);
    }
}
