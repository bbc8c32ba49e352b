//! Problems built around a known optimum: the cost is a number plus terms that are 0 at one point, and not negative
//! at any solution.

use fastrand::Rng;
use num_rational::BigRational;
use num_traits::Signed;

use crate::support::{campaign, pick, run, valley};

#[derive(Clone, Copy, PartialEq)]
enum Twist {
    Reached,
    Approached,
    Unbounded,
}

/// Reads a rational or an infinity from words; `None` for the latter.
fn number<'a>(words: &mut impl Iterator<Item = &'a str>) -> Option<BigRational> {
    match words.next().expect("a value") {
        "oo" => None,
        "-" => number(words).map(|value| -value),
        "/" => Some(number(words)? / number(words)?),
        word => Some(word.strip_suffix(".0").unwrap_or(word).parse().expect("a numeral")),
    }
}

/// The declarations and assertions, and the terms of the cost.
fn problem(rng: &mut Rng, is_linear: bool) -> (String, Vec<String>) {
    let mut script = String::new();
    let mut distances = Vec::new();
    for place in 0..rng.usize(1..=3) {
        let (sort, divisor) = pick(rng, &[("Int", 1), ("Real", 3), ("Real", 4)]);
        script += &format!("(declare-fun x{place} () {sort} [-3, 3])\n");
        distances.push(format!("(- x{place} (/ {} {divisor}))", rng.i64(-3 * divisor..=3 * divisor)));
    }
    let zero = |rng: &mut Rng| {
        let [a, b] = [(); 2].map(|()| &distances[rng.usize(..distances.len())]);
        match rng.u8(..if is_linear { 2 } else { 4 }) {
            0 => a.clone(),
            1 => format!("(+ (* {} {a}) (* {} {b}))", rng.i64(-3..=3), rng.i64(-3..=3)),
            2 => format!("(* {a} (+ 1 {b}))"),
            _ => format!("(- (sin {a}) {b})"),
        }
    };
    let mut terms = Vec::new();
    for _ in 0..rng.usize(1..=4) {
        let (term, other) = (zero(rng), zero(rng));
        match rng.u8(..6) {
            0 | 1 => terms.push(valley(rng, &term, is_linear)),
            2 | 3 => {
                script += &format!("(assert ({} {term} 0))\n", pick(rng, &[">=", ">=", "="]));
                terms.push(format!("(* {} {term})", rng.i64(1..5)));
            }
            4 => script += &format!("(assert (or (<= {term} 0) (> {other} 1)))\n"),
            _ => terms.push(format!("(ite (> {term} 0.5) {} 0)", valley(rng, &other, is_linear))),
        }
    }
    (script, terms)
}

#[test]
fn the_bounds_hold_a_planted_optimum() {
    let conclusive = campaign("planted optima", 200, |rng| {
        let is_linear = rng.u8(..3) == 0;
        let (mut script, mut terms) = problem(rng, is_linear);
        let twist = pick(rng, &[Twist::Reached, Twist::Reached, Twist::Reached, Twist::Approached, Twist::Unbounded]);
        if twist != Twist::Reached {
            script += &format!(
                "(declare-const z Real) (assert ({} z 0))\n",
                if twist == Twist::Approached { ">" } else { "<" }
            );
            terms.push("z".into());
        }
        let sevenths = rng.i64(-50..=50);
        let (command, sign) = pick(rng, &[("minimize", 1), ("maximize", -1)]);
        let digits = pick(rng, &[2, 4]);
        script += &format!(
            "(define-fun goal () Real (* {sign} (+ (/ {sevenths} 7) {}))) ({command} goal) (set-option :gap 1e-{digits})
             (check-sat) (get-objectives)",
            terms.join(" ")
        );
        let replies = run(&script);
        let report = format!("{script}\n{replies}");
        let words: Vec<&str> = replies.split(['(', ')', ' ', '\n']).filter(|word| !word.is_empty()).collect();
        let [answer @ ("sat" | "unknown"), "objectives", "goal", value @ ..] = &words[..] else { panic!("{report}") };
        let is_interval = value[0] == "interval";
        let mut value = value[usize::from(is_interval)..].iter().copied();
        let low = number(&mut value);
        let high = if is_interval { number(&mut value) } else { low.clone() };
        if twist == Twist::Unbounded {
            assert!(if sign == 1 { &low } else { &high }.is_none(), "{report}");
            assert!(is_interval || replies.contains("(- oo)") == (sign == 1), "{report}");
            return *answer == "sat" && !is_interval;
        }
        let optimum = BigRational::new((sign * sevenths).into(), 7.into());
        assert!(low.as_ref().is_none_or(|low| *low <= optimum), "{report}");
        assert!(high.as_ref().is_none_or(|high| *high >= optimum), "{report}");
        assert!(is_interval || (twist == Twist::Reached && low.is_some()), "{report}");
        if *answer == "sat" {
            let room = optimum.abs().max(BigRational::from_integer(1.into()))
                / BigRational::from_integer(10i64.pow(digits).into());
            assert!(high.zip(low).is_some_and(|(high, low)| high - low <= room), "{report}");
            assert!(!is_linear || twist == Twist::Approached || !is_interval, "{report}");
        }
        *answer == "sat"
    });
    assert!(conclusive > 0.9);
}
