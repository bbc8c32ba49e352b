//! Prints what Secant's algebra computes, for `tools/check_algebra.py`.
//!
//! Reads lines `OPERATION POLYNOMIAL...`, and answers each with a line of polynomials or of `LOW:HIGH` ranges. A
//! polynomial is terms joined by `;`, each a coefficient and the exponents of three variables, joined by `,`.

use std::error::Error;
use std::io::{BufRead, Write};

use secant::internals::{Budget, Limits, Multi, Outcome, Tower};

fn read(text: &str) -> Result<Multi, Box<dyn Error>> {
    let mut sum = Multi::ZERO;
    for term in text.split(';') {
        let (coefficient, exponents) = term.split_once(',').ok_or("expected a term")?;
        let powers = exponents.split(',').enumerate().map(|(var, exponent)| exponent.parse().map(|n| (var, n)));
        sum.add_term(&powers.collect::<Result<Vec<_>, _>>()?, &coefficient.parse()?);
    }
    Ok(sum)
}

fn write(polynomial: &Multi) -> String {
    let mut terms = vec!["0,0,0,0".to_string()];
    polynomial.for_each_term(&mut |powers, coefficient| {
        let [x, y, z] = [0, 1, 2].map(|var| powers.iter().find(|power| power.0 == var).map_or(0, |power| power.1));
        terms.push(format!("{coefficient},{x},{y},{z}"));
    });
    terms.join(";")
}

fn ranges(polynomial: &Multi, budget: &Budget<'_>) -> Outcome<Vec<String>> {
    let mut line = Tower::new(&mut [], budget);
    let mut roots = line.roots(polynomial)?.unwrap_or_default();
    roots.iter_mut().try_for_each(|root| line.narrow(root, 100))?;
    Ok(roots.iter().map(|root| format!("{}:{}", root.ends().0, root.ends().1)).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (mut out, limits) = (std::io::BufWriter::new(std::io::stdout()), Limits::default());
    let budget = &Budget::new(&limits, u64::MAX);
    for line in std::io::stdin().lock().lines() {
        let line = line?;
        let (operation, operands) = line.split_once(' ').ok_or("expected an operation")?;
        let answer = match (operation, &operands.split(' ').map(read).collect::<Result<Vec<_>, _>>()?[..]) {
            ("gcd", [a, b]) => a.gcd(b, budget).map(|common| vec![write(&common)]),
            ("resultant", [a, b]) => a.resultant(b, budget).map(|resultant| vec![write(&resultant)]),
            ("discriminant", [a]) => a.discriminant(budget).map(|discriminant| vec![write(&discriminant)]),
            ("factors", [a]) => a.factors(budget).map(|factors| factors.iter().map(write).collect()),
            ("roots", [a]) => ranges(a, budget),
            _ => return Err(format!("unknown operation `{operation}`").into()),
        };
        writeln!(out, "{}", answer.map_or("stopped".into(), |parts| parts.join(" ")))?;
    }
    Ok(out.flush()?)
}
