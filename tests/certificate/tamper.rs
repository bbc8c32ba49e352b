//! No change to a certificate makes a wrong answer valid, and none makes the checker panic.

use fastrand::Rng;
use secant_check::Verdict;

use crate::{asserting, check, prove, verdict};

/// A formula in K, a value that makes it unsatisfiable, and one that makes it satisfiable. The first is written the
/// same way in the certificate, up to its sign.
const NEAR_MISSES: &[(&str, &str, &str)] = &[
    ("(and (<= (+ x y) 3) (<= (- x y) 4) (or (>= x K) (>= (+ x z) 9)) (<= z 1))", "701/200", "699/200"),
    ("(and (<= (ite p x y) 2) (>= x K) (>= y 3))", "201/100", "199/100"),
    ("(and (<= x y) (<= y x) (>= (- (g x) (g y)) K))", "1/977", "-1/977"),
    ("(and (<= 0 m) (<= 0 n) (= (+ (* 6 m) (* 11 n)) K))", "49", "50"),
    ("(and (<= 1 x 2) (<= 1 y 3) (>= (- (* x y) x) K))", "4001/1000", "3999/1000"),
    ("(<= (- (exp x) (* 2 x)) K)", "613/1000", "307/500"),
    ("(and (<= 0 x 3) (>= (+ (sin x) (cos x)) K))", "14143/10000", "7071/5000"),
    ("(and (< 0 x) (< x 1) (>= (/ (sin x) x) K))", "1000001/1000000", "999999/1000000"),
    ("(and (> x 1) (>= (arctan x) K))", "3927/2500", "15707/10000"),
    ("(and (> x 0) (<= (* x (log x)) K))", "-46/125", "-367/1000"),
    ("(and (<= 0 x 2) (<= 0 y 2) (>= (* (sin (* x y)) (exp (- x))) K))", "103/200", "257/500"),
    ("(and (>= x 0) (>= (- (sqrt x) (tanh x) (* 2 x)) K))", "21/250", "83/1000"),
];

fn with(formula: &str, value: &str) -> String {
    asserting(&formula.replace('K', &value.split_once('/').map_or(value.into(), |(a, b)| format!("(/ {a} {b})"))))
}

/// Changes, drops, repeats or moves one word or line.
fn mutate(rng: &mut Rng, certificate: &str) -> String {
    let mut lines: Vec<Vec<String>> =
        certificate.lines().map(|line| line.split(' ').map(String::from).collect()).collect();
    let (line, other) = (rng.usize(2..lines.len()), rng.usize(2..lines.len()));
    let place = rng.usize(..lines[line].len());
    let (old, borrowed) = (lines[line][place].clone(), rng.choice(&lines[other]).unwrap().clone());
    lines[line][place] = match rng.usize(..9) {
        0 => old.strip_prefix('-').map_or(format!("-{old}"), String::from),
        1 | 2 => old.parse::<i64>().map_or(borrowed, |number| (number + rng.i64(-2..=2)).to_string()),
        3 => old.parse::<f64>().map_or(borrowed, |number| (number * 2.0 * rng.f64()).to_string()),
        4 => borrowed,
        5 => rng.choice(["0", "1", "-1", "1/0", "1e308", "NaN", "4294967296", "(", ")", "-", "é"]).unwrap().into(),
        6 => format!("{old} {old}"),
        7 => String::new(),
        _ => old,
    };
    if rng.usize(..8) == 0 {
        lines.swap(line, other);
    }
    lines.iter().map(|line| line.join(" ") + "\n").collect()
}

/// Each certificate is moved to the script of which its answer is wrong, with the constant changed to fit.
#[test]
fn a_changed_certificate_proves_no_wrong_answer() {
    let rounds: usize = std::env::var("SECANT_FUZZ_SCALE").map_or(1, |text| text.parse().unwrap());
    let mut rng = Rng::with_seed(std::env::var("SECANT_FUZZ_SEED").map_or(0, |text| text.parse().unwrap()));
    for (formula, beyond, within) in NEAR_MISSES {
        let (unsatisfiable, satisfiable) = (with(formula, beyond), with(formula, within));
        let (refutation, model) = (prove(&unsatisfiable, &[]).1, prove(&satisfiable, &[]).1);
        assert_eq!(verdict(&unsatisfiable, &refutation), "valid unsat", "{formula}");
        assert_eq!(verdict(&satisfiable, &model), "valid sat", "{formula}");
        let moved = refutation.replace(&format!("{beyond}\n"), &format!("{within}\n"));
        for (script, forged) in [(&satisfiable, &refutation), (&satisfiable, &moved), (&unsatisfiable, &model)] {
            assert!(verdict(script, forged).starts_with("invalid"), "{script}\n{forged}");
            for _ in 0..100 * rounds {
                let changed = (0..rng.usize(1..4)).fold(forged.clone(), |text, _| mutate(&mut rng, &text));
                assert!(!verdict(script, &changed).starts_with("valid"), "{script}\n{changed}");
            }
        }
    }
}

/// `tools/plant_bugs.py` runs this with each bug in the solver, whose answers may then be wrong.
#[test]
fn no_wrong_answer_is_valid() {
    let engines: [&[&str]; 3] = [&[], &["--boxes=false", "--witness=false"], &["--refine=off", "--witness=false"]];
    for ((formula, beyond, within), flags) in NEAR_MISSES.iter().flat_map(|miss| engines.map(|flags| (miss, flags))) {
        for (script, wrong) in [(with(formula, beyond), "sat"), (with(formula, within), "unsat")] {
            assert_ne!(check(&script, &prove(&script, flags).1)[0], Verdict::Valid(wrong), "{script}");
        }
    }
}

#[test]
fn a_damaged_certificate_is_invalid() {
    let script = with(NEAR_MISSES[7].0, NEAR_MISSES[7].1);
    let (_, certificate) = prove(&script, &[]);
    let is_invalid = |text: &str| check(&script, text).iter().any(|verdict| matches!(verdict, Verdict::Invalid(_)));
    assert!(!is_invalid(&certificate));
    assert!((0..certificate.len()).all(|length| is_invalid(&certificate[..length])));
    let lines: Vec<&str> = certificate.split_inclusive('\n').collect();
    for place in 0..lines.len() {
        let (before, after) = (lines[..place].concat(), lines[place + 1..].concat());
        assert!(is_invalid(&format!("{before}{after}")), "without line {place}");
        assert!(is_invalid(&format!("{before}{0}{0}{after}", lines[place])), "with line {place} twice");
    }
    let reversed: String = lines[2..lines.len() - 1].iter().rev().copied().collect();
    assert!(is_invalid(&format!("{}{reversed}end\n", lines[..2].concat())));
    assert!(is_invalid(&certificate.replacen("certificate 1", "certificate 2", 1)));
}

#[test]
fn a_huge_certificate_meets_a_limit() {
    let script = asserting("(> x 0)");
    let cause =
        |body: &str| verdict(&script, &format!("secant-certificate 1\nquery 1 unsat\nt 1 call 'x\n{body}\nend\n"));
    assert!(cause(&format!("t 2 sum {}", "9".repeat(1_000_000))).contains("is not a number"));
    let tower: Vec<String> = (2..200_000).map(|number| format!("t {number} exp {}", number - 1)).collect();
    assert!(cause(&tower.join("\n")).contains("past the limits"));
    let splits = format!("t 2 <= 1 0\nc 1 2 : ranges {}", "( 1 1 ".repeat(200_000));
    assert!(cause(&splits).contains("past the limits"));
    let squares: Vec<String> = (3..60).map(|number| format!("t {number} mul {0} {0}", number - 1)).collect();
    assert!(cause(&format!("t 2 sum 3\n{}\nt 60 <= 59 0\nc 1 60 : assume", squares.join("\n"))).starts_with("invalid"));
    assert!(cause("t 2 <= 1 0\nc 1 2 : ranges taylor 1 -2 1000000 3 0").contains("precisions"));
}
