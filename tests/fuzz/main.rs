//! The fuzzers. Each is seeded, and shrinks a failure to a small script.
//!
//! A quick slice runs with the tests. For a campaign, scale it up and move the seeds:
//! `SECANT_FUZZ_SCALE=200 SECANT_FUZZ_SEED=1 cargo test --release --test fuzz -- --nocapture`.
//! `SECANT_FUZZ_UNCERTIFIED=1` leaves out the certificates, which take most of the time.

mod differential;
mod equations;
mod generate;
mod incremental;
mod metamorphic;
mod near_miss;
mod planted;
mod reader;
mod script;
mod signomial;
mod wide;

use fastrand::Rng;

/// Runs `case` on `count` seeds times the scale, and returns the share for which it says that it was conclusive.
fn campaign(name: &str, count: u64, mut case: impl FnMut(&mut Rng) -> bool) -> f64 {
    let number =
        |variable, default| std::env::var(variable).map_or(default, |text| text.parse().expect("a whole number"));
    let (count, first) = (count * number("SECANT_FUZZ_SCALE", 1), number("SECANT_FUZZ_SEED", 0) << 32);
    let mut run = |seed| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        outcome.unwrap_or_else(|_| panic!("{name} fails with seed {seed}"))
    };
    let conclusive = (first..first + count).filter(|&seed| run(seed)).count();
    println!("{name}: {count} cases, {conclusive} conclusive");
    conclusive as f64 / count as f64
}
