//! Sums of products of fractional powers, with x log x among them. Each system is built around one point, which meets it
//! by more than rounding.

use fastrand::Rng;

use crate::generate::pick;
use crate::script::run;
use crate::wide::{WITHOUT_HELP, decimal};

/// A term over the variables, and its value at the point.
fn item(rng: &mut Rng, point: &[f64]) -> (String, f64) {
    let mut value = f64::from(rng.i32(-8..=16)) / 4.0;
    let mut text = format!("(* {}", decimal(value));
    for _ in 0..rng.usize(1..4) {
        let place = rng.usize(..point.len());
        let (x, exponent) = (point[place], pick(rng, &[1.0, 1.0, -1.0, 2.0, 0.5, 1.5, -0.71, 0.67, 0.0]));
        let (factor, at) = match exponent {
            0.0 => (format!("x{place} (+ 0.25 (log x{place}))"), x * (0.25 + x.ln())),
            _ => (format!("(^ x{place} {})", decimal(exponent)), x.powf(exponent)),
        };
        text += &format!(" {factor}");
        value *= at;
    }
    (text + ")", value)
}

fn script(rng: &mut Rng) -> String {
    let mut text = format!("(set-option :domain {})\n", pick(rng, &["total", "restricted"]));
    let mut point = Vec::new();
    for place in 0..rng.usize(2..6) {
        let (lo, hi) = (pick(rng, &[0.01, 0.25, 1.0]), pick(rng, &[1.5, 4.0, 15.0]));
        let stated = if rng.u8(..8) == 0 { pick(rng, &[0.0, -1.0]) } else { lo };
        text += &format!("(declare-const x{place} Real) (assert (<= {} x{place} {hi:e}))\n", decimal(stated));
        point.push(lo + (hi - lo) * pick(rng, &[0.001, 0.125, 0.5, 0.999]));
    }
    for _ in 0..rng.usize(2..7) {
        let (items, values): (Vec<String>, Vec<f64>) = (0..rng.usize(1..4)).map(|_| item(rng, &point)).unzip();
        let margin = pick(rng, &[1e-8, 1e-3]) * (1.0 + values.iter().map(|value| value.abs()).sum::<f64>());
        text += &format!("(assert (<= (+ 0 {}) {}))\n", items.join(" "), decimal(values.iter().sum::<f64>() + margin));
    }
    text + "(check-sat)"
}

#[test]
fn a_planted_point_of_a_signomial_system_is_never_denied() {
    let conclusive = crate::campaign("signomial, planted", 100, |rng| {
        let script = format!("{}{}", if rng.bool() { "" } else { WITHOUT_HELP }, script(rng));
        let answer = run(&script);
        assert!(["sat\n", "unknown\n"].contains(&&*answer), "{answer}{script}");
        answer == "sat\n"
    });
    assert!(conclusive > 0.4);
}
