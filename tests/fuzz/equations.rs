//! Square systems of 1 to 20 equations over all the functions, with a planted root that is no short number.

use fastrand::Rng;

use crate::generate::{UNARY, pick};
use crate::script::{Sexp, atom, call, run};

fn value(term: &Sexp, point: &[f64]) -> f64 {
    let args: Vec<f64> = term.args().iter().map(|arg| value(arg, point)).collect();
    match (term.head(), &args[..]) {
        (name, []) => name.parse().unwrap_or_else(|_| point[name[1..].parse::<usize>().unwrap()]),
        ("+", _) => args.iter().sum(),
        ("*", _) => args.iter().product(),
        ("/", &[a, b]) => a / b,
        ("^", &[a, b]) => a.powf(b),
        ("atan2", &[a, b]) => a.atan2(b),
        ("min", &[a, b]) => a.min(b),
        ("max", &[a, b]) => a.max(b),
        (name, &[x, ..]) => {
            let (sin, cos, inverse) = (x.sin(), x.cos(), x.recip());
            let values = [
                x.exp(),
                x.ln(),
                x.sqrt(),
                sin,
                cos,
                x.tan(),
                1.0 / cos,
                1.0 / sin,
                cos / sin,
                x.asin(),
                x.acos(),
                x.atan(),
                inverse.acos(),
                inverse.asin(),
                1f64.atan2(x),
                x.sinh(),
                x.cosh(),
                x.tanh(),
                x.abs(),
            ];
            values[UNARY.iter().position(|&known| known == name).unwrap()]
        }
    }
}

/// A multiple of one function, whose value at the point is defined and moderate.
fn addend(rng: &mut Rng, point: &[f64], variable: usize) -> Sexp {
    loop {
        let tenths = |rng: &mut Rng| atom(f64::from(pick(rng, &[-1, 1]) * rng.i32(3..20)) / 10.0);
        let inner = call("+", [call("*", [tenths(rng), atom(format!("x{variable}"))]), tenths(rng)]);
        let other = atom(format!("x{}", rng.usize(..point.len())));
        let term = if rng.u8(..4) > 0 {
            call(pick(rng, &UNARY), [inner])
        } else {
            call(pick(rng, &["*", "/", "^", "atan2", "min", "max"]), [inner, other])
        };
        if value(&term, point).abs() < 5.0 {
            return call("*", [tenths(rng), term]);
        }
    }
}

/// Whether elimination on the Jacobian meets no small pivot.
fn is_regular(equations: &[Sexp], point: &[f64]) -> bool {
    let moved = |j: usize| point.iter().enumerate().map(|(i, x)| x + f64::from(i == j) * 1e-7).collect::<Vec<_>>();
    let gradient =
        |e: &Sexp| (0..point.len()).map(|j| (value(e, &moved(j)) - value(e, point)) / 1e-7).collect::<Vec<_>>();
    let mut rows: Vec<Vec<f64>> = equations.iter().map(gradient).collect();
    (0..point.len()).all(|j| {
        rows.sort_by(|a, b| a[j].abs().total_cmp(&b[j].abs()));
        let pivot = rows.pop().unwrap();
        rows.iter_mut().for_each(|row| *row = row.iter().zip(&pivot).map(|(r, p)| r - row[j] / pivot[j] * p).collect());
        pivot[j].abs() > 1e-2
    })
}

#[test]
fn planted_roots_are_never_denied_and_small_regular_ones_are_proved() {
    let (mut eligible, mut proved) = (0, 0);
    crate::campaign("equations", 160, |rng| {
        let size = if rng.u8(..4) == 0 { rng.usize(6..=20) } else { rng.usize(1..=5) };
        let point: Vec<f64> = (0..size).map(|_| rng.f64() * 4.0 - 2.0).collect();
        let equations: Vec<Sexp> = (0..size)
            .map(|i| call("+", [i, rng.usize(..size), rng.usize(..size)].map(|x| addend(rng, &point, x))))
            .collect();
        let mut script = format!("(set-option :work-limit {})", if size <= 5 { 30_000_000 } else { 2_000_000 });
        for (i, x) in point.iter().enumerate() {
            script += &format!(
                "(declare-const x{i} Real) (assert (<= {:.2} x{i} {:.2}))\n",
                x - 0.01 - rng.f64(),
                x + 0.01 + rng.f64()
            );
        }
        let root: String = point.iter().enumerate().map(|(i, x)| format!("(x{i} {x})")).collect();
        script.extend(equations.iter().map(|side| format!("(assert (= {side} (let ({root}) {side})))\n")));
        let answer = run(script.clone() + "(check-sat)");
        assert!(answer == "sat\n" || answer == "unknown\n", "{answer}{script}");
        if size <= 5 && is_regular(&equations, &point) {
            (eligible, proved) = (eligible + 1, proved + usize::from(answer == "sat\n"));
        }
        answer == "sat\n"
    });
    println!("equations: {proved} of {eligible} small regular systems proved");
    assert!(eligible > 80 && proved * 100 >= eligible * 95);
}
