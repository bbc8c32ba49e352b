//! Random numbers and terms.

use fastrand::Rng;

use crate::function::Func;
use crate::number::Rat;
use crate::term::{TermId, Terms};

pub const FUNCTIONS: [Func; 16] = [
    Func::Power(2),
    Func::Power(3),
    Func::Power(4),
    Func::Recip,
    Func::Root(2),
    Func::Root(3),
    Func::Exp,
    Func::Log,
    Func::Sin,
    Func::Cos,
    Func::Tan,
    Func::Arcsin,
    Func::Arctan,
    Func::Sinh,
    Func::Cosh,
    Func::Tanh,
];

/// The same, and those that only the relaxation uses.
pub fn curves() -> Vec<Func> {
    let powers =
        [(67, 100), (3, 2), (-71, 100)].map(|(top, bottom)| Func::fractional_power(&Rat::new(top, bottom)).unwrap());
    [&FUNCTIONS[..], &powers, &[Func::XLogX]].concat()
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Often 0, ±1 or ±1/2.
pub fn small(rng: &mut Rng) -> Rat {
    if rng.bool() { Rat::new(rng.i64(-2..=2), rng.i64(1..=2)) } else { Rat::new(rng.i64(-40..=40), rng.i64(1..=12)) }
}

/// An argument: small, long, or a hair away from an edge or from a multiple of pi / 2.
pub fn argument(rng: &mut Rng) -> Rat {
    let hair = Rat::power_of_two(-rng.i64(3..60)) * Rat::from(rng.i64(-3..=3));
    match rng.u8(..5) {
        0 => Rat::from(rng.i64(-1..=1)) + hair,
        1 => Rat::from_f64(rng.i8(-9..=9) as f64 * std::f64::consts::FRAC_PI_2).unwrap() + hair,
        2 => Rat::new(rng.i64(-1_000_000..1_000_000), rng.i64(40_000..2_000_000)),
        _ => small(rng),
    }
}

/// A real term over `leaves`, with pi, products and every function.
pub fn term(rng: &mut Rng, terms: &mut Terms, leaves: &[TermId], depth: u32) -> TermId {
    if depth == 0 {
        return if rng.u8(..12) == 0 {
            terms.scale(Rat::new(rng.i64(-6..=6), 4), TermId::PI)
        } else {
            pick(rng, leaves)
        };
    }
    let (first, shallower) = (term(rng, terms, leaves, depth - 1), rng.u32(..depth));
    match rng.u8(..5) {
        0 | 1 => {
            let second = term(rng, terms, leaves, shallower);
            terms.combine(&[
                (Rat::ONE, first),
                (small(rng), second),
                (if rng.bool() { small(rng) } else { Rat::ZERO }, TermId::ONE),
            ])
        }
        2 => {
            let second = term(rng, terms, leaves, shallower);
            terms.product(&[first, second])
        }
        _ => terms.apply(pick(rng, &FUNCTIONS), first),
    }
}
