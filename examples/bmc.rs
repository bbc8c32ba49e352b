//! A bounded model checker for a thermostat: `cargo run --release --example bmc -- [DEPTH]`.
//!
//! Each step heats or cools the room exponentially for a chosen time. The checker asks at each depth whether the room
//! can be too hot or too cold. It does so twice, with one solver and with a new one for each depth, and times both.

use std::time::Instant;

use secant::{Answer, Bool, Context, Error, Real, Solver};

/// The temperature after one more step, and the formula that links it to `before`.
fn step<'c>(context: &'c Context, before: Real<'c>) -> (Real<'c>, Bool<'c>) {
    let (after, duration) = (context.real("temperature"), context.real("duration"));
    let heats = before.le(21) & after.equals(35 + (before - 35) * (-duration / 8).exp());
    let cools = before.ge(19) & after.equals(5 + (before - 5) * (-duration / 12).exp());
    (after, duration.ge(context.ratio(1, 4)) & duration.le(2) & (heats | cools))
}

/// The first depth at which the room is not proved comfortable.
fn check(depth: usize, is_incremental: bool) -> Result<Option<(usize, Answer)>, Error> {
    let context = Context::new();
    let (mut temperature, mut solver) = (context.real("temperature"), Solver::new(&context));
    let mut unrolling = vec![temperature.ge(18) & temperature.le(22)];
    solver.assert(unrolling[0])?;
    for reached in 1..=depth {
        let (after, link) = step(&context, temperature);
        temperature = after;
        unrolling.push(link);
        if is_incremental {
            solver.assert(link)?;
        } else {
            solver = Solver::new(&context);
            solver.assert(context.all(unrolling.iter().copied()))?;
        }
        match solver.check_assuming(&[temperature.lt(context.ratio(33, 2)) | temperature.gt(context.ratio(49, 2))])? {
            Answer::Unsat => {}
            other => return Ok(Some((reached, other))),
        }
    }
    Ok(None)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let depth = std::env::args().nth(1).map_or(Ok(30), |text| text.parse())?;
    for (name, is_incremental) in [("incrementally", true), ("afresh", false)] {
        let start = Instant::now();
        match check(depth, is_incremental)? {
            None => println!("safe to depth {depth}, {name} in {:.1?}", start.elapsed()),
            Some((reached, answer)) => println!("{answer:?} at depth {reached}, {name}"),
        }
    }
    Ok(())
}
