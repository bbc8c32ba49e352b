//! Proofs that as many equations as unknowns have a root in the unknowns' box.
//!
//! A value is continuous wherever its applications are in their domains, and evaluation has shown that on the box.

use super::point::Point;
use crate::limits::{Result, ensure};
use crate::number::{Float, Interval, Jet, Jets, Rat, at_precision};
use crate::term::{Enclosures, Term, TermMap, Terms, enclose, operate};
use crate::words::Words;

/// Each unknown, with a value that is to be 0.
type System = [(Term, Term)];
type Matrix = Vec<Vec<Interval>>;

/// For one unknown the test is a sign change. For more it is Krawczyk's, and the words are a matrix.
pub fn prove(point: &mut Point, terms: &Terms, system: &System, bits: usize, words: &mut Words<'_>) -> Result<()> {
    ensure!(system.iter().all(|row| point.open.remove(&row.0)), "an unknown has no box, or has a root already");
    let equations: Vec<Term> = system.iter().map(|row| row.1).collect();
    let parts = terms.below(&equations, |_| true);
    ensure!(parts.iter().all(|part| !point.open.contains(part)), "an equation has an unknown of a later root");
    if let [only] = system {
        at_precision!(bits, changes_sign(point, terms, *only))?;
    } else {
        let row = |_| system.iter().map(|_| words.float().map(Interval::of)).collect();
        let inverse = system.iter().map(row).collect::<Result<Matrix>>()?;
        let column = |row: &(Term, Term)| slopes(&mut point.coarse, terms, &parts, row.0, &equations);
        let columns = system.iter().map(column).collect::<Result<Vec<_>>>()?;
        at_precision!(bits, krawczyk(point, terms, system, [&inverse, &columns]))?;
    }
    point.equations.extend(equations);
    Ok(())
}

fn boxes<F: Float>(point: &Point) -> Enclosures<F> {
    point.boxes.iter().map(|(&unknown, [lo, hi])| (unknown, Interval::around(lo).hull(&Interval::around(hi)))).collect()
}

fn changes_sign<F: Float>(point: &Point, terms: &Terms, (unknown, equation): (Term, Term)) -> Result<()> {
    let [first, second] = point.boxes[&unknown].each_ref().map(|end| {
        let mut at_end = boxes::<F>(point);
        at_end.insert(unknown, Interval::around(end));
        enclose(terms, &mut at_end, equation).signs()
    });
    let changes = (first[1].is_le() && second[0].is_ge()) || (second[1].is_le() && first[0].is_ge());
    ensure!(changes, "the equation does not change its sign on the box");
    Ok(())
}

/// Encloses the derivative of each equation by one unknown, on the box.
fn slopes(ranges: &mut Enclosures<f64>, terms: &Terms, parts: &[Term], x: Term, of: &[Term]) -> Result<Vec<Interval>> {
    let (mut jets, mut done) = (Jets::new(1), TermMap::<Jet<f64>>::default());
    for &part in parts {
        let args: Vec<&Jet<f64>> = terms[part].args.iter().map(|arg| &done[arg]).collect();
        let mut jet = vec![enclose(terms, ranges, part)];
        if let Some(varying) = args.iter().find(|arg| arg.len() > 1) {
            jet.push(operate(&mut jets, &terms[part], &args).map_or(varying[1], |result| result[1]));
        }
        jet.extend((part == x).then(|| Interval::of(1.0)));
        done.insert(part, jet);
    }
    ensure!(jets.is_smooth, "an equation is not smooth on the box");
    Ok(of.iter().map(|equation| done[equation].get(1).copied().unwrap_or(Interval::of(0.0))).collect())
}

/// With c the centre of the box X, if -C f(c) + (I - C J)(X - c) lies in the interior of X - c, f has a root in X.
fn krawczyk<F: Float>(point: &Point, terms: &Terms, system: &System, [c, j]: [&Matrix; 2]) -> Result<()> {
    let half = |[lo, hi]: &[Rat; 2], sign: Rat| Interval::<F>::around(&(&(hi + &(lo * &sign)) * &Rat::HALF));
    let mut at_centre = boxes::<F>(point);
    at_centre.extend(system.iter().map(|row| (row.0, half(&point.boxes[&row.0], Rat::ONE))));
    let residuals: Vec<_> = system.iter().map(|row| enclose(terms, &mut at_centre, row.1)).collect();
    let radii: Vec<_> = system.iter().map(|row| half(&point.boxes[&row.0], Rat::MINUS_ONE)).collect();
    for (i, row) in c.iter().enumerate() {
        let mut reach = Interval::<F>::of(0.0);
        for (k, column) in j.iter().enumerate() {
            let products = row.iter().zip(column).map(|(&factor, &slope)| factor * slope);
            let entry = products.fold(Interval::of(f64::from(i == k)), |entry, product| entry - product);
            reach =
                &(&reach + &(&entry.rounded() * &radii[k].hull(&-&radii[k]))) - &(&row[k].rounded() * &residuals[k]);
        }
        ensure!(reach.abs().hi < radii[i].lo, "Krawczyk's operator leaves the box at unknown {}", i + 1);
    }
    Ok(())
}
