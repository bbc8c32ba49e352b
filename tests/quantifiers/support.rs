//! What the fuzzers of quantifiers and of objectives share.

use fastrand::Rng;

/// Runs `case` on `count` seeds times the scale, and returns the share for which it says that it was conclusive.
pub fn campaign(name: &str, count: u64, mut case: impl FnMut(&mut Rng) -> bool) -> f64 {
    let number =
        |variable, default| std::env::var(variable).map_or(default, |text| text.parse().expect("a whole number"));
    let count = count * number("SECANT_FUZZ_SCALE", 1);
    let first = number("SECANT_FUZZ_SEED", 0) << 32;
    let mut run = |seed| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        outcome.unwrap_or_else(|_| panic!("{name} fails with seed {seed}"))
    };
    let conclusive = (first..first + count).filter(|&seed| run(seed)).count();
    println!("{name}: {count} cases, {conclusive} conclusive");
    conclusive as f64 / count as f64
}

/// The replies to a script, with every model rechecked.
pub fn run(script: &str) -> String {
    let replies = secant::internals::run(script.as_bytes(), &[("work-limit", "30000000"), ("check-models", "true")]);
    assert!(!replies.contains("internal error"), "{script}\n{replies}");
    replies
}

/// The same on one line.
pub fn replies(script: &str) -> String {
    run(script).split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// A term that is 0 where `d` is, and nowhere negative.
pub fn valley(rng: &mut Rng, d: &str, is_linear: bool) -> String {
    let shape = match rng.u8(..if is_linear { 3 } else { 9 }) {
        0 => format!("(abs {d})"),
        1 => format!("(max (* 2 {d}) (- {d}))"),
        2 => format!("(ite (> {d} 0) (+ 1 {d}) (- {d}))"),
        3 | 4 => format!("(* {d} {d})"),
        5 => format!("(- 1 (cos (* 3 {d})))"),
        6 => format!("(- (exp {d}) 1 {d})"),
        7 => format!("(* {d} {d} (+ 0.125 (^ (- {d} 1) 2)))"),
        _ => format!("(log (+ 1 (* {d} {d})))"),
    };
    format!("(* {} {shape})", pick(rng, &["1", "3", "0.25"]))
}
