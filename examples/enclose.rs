//! Prints Secant's enclosures for `tools/check_enclosures.py`.
//!
//! Reads lines `FUNCTION BITS NUMERATOR DENOMINATOR`, where 53 bits means the `f64` interval. Answers each with
//! `LOW HIGH`, either of which is `-` if there is no such bound.

use std::io::{BufRead, Write};

use secant::internals::{Analytic, Bounds, Enclosure, Func, Interval, Rat};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    use Func::*;
    let functions =
        [Power(2), Power(7), Recip, Root(2), Root(3), Exp, Log, Sin, Cos, Tan, Arcsin, Arctan, Sinh, Cosh, Tanh];
    let mut out = std::io::BufWriter::new(std::io::stdout());
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let [name, bits, top, bottom] = line.split(' ').collect::<Vec<_>>()[..] else {
            return Err("expected four fields".into());
        };
        let function = *functions.iter().find(|function| format!("{function:?}") == name).ok_or("unknown function")?;
        let (x, bits) = (Rat::from_parts(top.parse()?, bottom.parse()?), bits.parse()?);
        let ends = if bits == 53 {
            ends(Interval::from(&x).apply(function))
        } else {
            ends(Enclosure::new(&x, bits).apply(function))
        };
        writeln!(out, "{}", ends.map(|end| end.map_or("-".into(), |end| end.to_string())).join(" "))?;
    }
    Ok(out.flush()?)
}

fn ends(range: impl Bounds) -> [Option<Rat>; 2] {
    [range.lower(), range.upper()]
}
