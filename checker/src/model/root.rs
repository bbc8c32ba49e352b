//! Proofs that as many equations as unknowns have a root in the unknowns' box.
//!
//! A value is continuous wherever its applications are in their domains, and evaluation has shown that on the box.

use std::cmp::Ordering;
use std::marker::PhantomData;

use super::point::Point;
use crate::limits::{Result, ensure};
use crate::number::{Float, Interval, Outward, Rat, with_precision};
use crate::script::Sort;
use crate::term::{Encloser, Kind, Normalizer, Term, TermMap, TermSet, Terms, Unknowns};
use crate::words::Words;

/// `system` pairs each unknown with a value that is to be 0. With a matrix the test is Krawczyk's, else a sign change.
pub fn prove(
    point: &mut Point,
    terms: &mut Normalizer<'_>,
    system: &[(Term, Term)],
    bits: usize,
    matrix: Option<&mut Words<'_>>,
) -> Result<()> {
    for (unknown, equation) in system {
        terms.expect(&[*equation], Sort::Real)?;
        ensure!(point.open.remove(unknown), "an unknown of the root has no box, or has a root already");
    }
    let order = ordered(terms, &point.unknowns, system);
    ensure!(order.iter().all(|term| !point.open.contains(term)), "an equation has an unknown of a later root");
    let unknowns = &point.unknowns;
    match matrix {
        None => with_precision!(bits, F => changes_sign::<F>(terms, unknowns, system[0]))?,
        Some(words) => {
            let row = |_| system.iter().map(|_| words.float()).collect();
            let inverse = (0..system.len()).map(row).collect::<Result<Vec<Vec<f64>>>>()?;
            let jacobian = jacobian(terms, unknowns, system, &order)?;
            with_precision!(bits, F => krawczyk::<F>(terms, unknowns, system, &inverse, &jacobian))?;
        }
    }
    for &(_, equation) in system.iter().filter(|row| row.1 != Term::ZERO) {
        point.equations.push(terms.content(equation).1);
    }
    Ok(())
}

/// The terms under the equations, through the definitions, arguments first.
fn ordered(terms: &Terms, unknowns: &Unknowns, system: &[(Term, Term)]) -> Vec<Term> {
    let (mut order, mut seen) = (Vec::new(), TermSet::default());
    let mut pending: Vec<(Term, bool)> = system.iter().map(|row| (row.1, false)).collect();
    while let Some((term, is_ready)) = pending.pop() {
        if is_ready {
            order.push(term);
        } else if seen.insert(term) {
            pending.push((term, true));
            pending
                .extend(unknowns.definitions.get(&term).into_iter().chain(&terms[term].args).map(|&arg| (arg, false)));
        }
    }
    order
}

fn changes_sign<F: Float>(terms: &Terms, unknowns: &Unknowns, (unknown, equation): (Term, Term)) -> Result<()> {
    let [first, second] = unknowns.boxes[&unknown].each_ref().map(|end| {
        let mut encloser = Encloser::<F> { done: TermMap::from_iter([(unknown, Interval::around(end))]) };
        encloser.enclose(terms, unknowns, equation).signs()
    });
    let rises = |from: [Ordering; 2], to: [Ordering; 2]| from[1].is_le() && to[0].is_ge();
    ensure!(rises(first, second) || rises(second, first), "the equation does not change its sign on the box");
    Ok(())
}

/// Encloses the gradient of each equation on the box.
fn jacobian(terms: &Terms, unknowns: &Unknowns, system: &[(Term, Term)], order: &[Term]) -> Result<Vec<Vec<Interval>>> {
    let mut encloser = Encloser::<f64>::default();
    let mut varying: TermSet = system.iter().map(|row| row.0).collect();
    // For each term that varies, its derivative by each argument that does.
    let mut edges = Vec::new();
    for &term in order {
        let node = &terms[term];
        let args = unknowns.definitions.get(&term).map_or(&node.args[..], std::slice::from_ref);
        let ranges: Vec<Interval> = args.iter().map(|&arg| encloser.enclose(terms, unknowns, arg)).collect();
        for (place, &arg) in args.iter().enumerate() {
            if !varying.contains(&arg) {
                continue;
            }
            let others = ranges.iter().enumerate().filter(|other| other.0 != place);
            let slope = match node.kind {
                Kind::Sum => Interval::around(&node.numbers[place]),
                Kind::Apply(function) => {
                    ensure!(function.is_smooth_on(&ranges[0]), "an equation is not smooth on the box");
                    function.taylor(&mut Outward(PhantomData), &ranges[0], 1)[1]
                }
                _ => others.fold(Interval::of(1.0), |product, other| product * *other.1),
            };
            varying.insert(term);
            edges.push((term, arg, slope));
        }
    }
    let gradient = |&(_, equation): &(Term, Term)| {
        let mut weights = TermMap::from_iter([(equation, Interval::of(1.0))]);
        for &(term, arg, slope) in edges.iter().rev() {
            if let Some(&weight) = weights.get(&term) {
                let sum = weights.entry(arg).or_insert(Interval::of(0.0));
                *sum = *sum + weight * slope;
            }
        }
        system.iter().map(|row| weights.get(&row.0).copied().unwrap_or(Interval::of(0.0))).collect()
    };
    Ok(system.iter().map(gradient).collect())
}

/// With c the centre of the box X, if -C f(c) + (I - C J)(X - c) lies in the interior of X - c, f has a root in X.
fn krawczyk<F: Float>(
    terms: &Terms,
    unknowns: &Unknowns,
    system: &[(Term, Term)],
    inverse: &[Vec<f64>],
    jacobian: &[Vec<Interval>],
) -> Result<()> {
    let half = |unknown: Term, sign: Rat| {
        let [lo, hi] = &unknowns.boxes[&unknown];
        Interval::<F>::around(&(&(hi + &(lo * &sign)) * &Rat::HALF))
    };
    let mut at_centre = Encloser { done: system.iter().map(|row| (row.0, half(row.0, Rat::ONE))).collect() };
    let residuals: Vec<_> = system.iter().map(|row| at_centre.enclose(terms, unknowns, row.1)).collect();
    let radii: Vec<_> = system.iter().map(|row| half(row.0, Rat::MINUS_ONE)).collect();
    for (i, row) in inverse.iter().enumerate() {
        let mut reach = Interval::<F>::of(0.0);
        for (j, radius) in radii.iter().enumerate() {
            let products = row.iter().zip(jacobian).filter(|pair| *pair.0 != 0.0).map(|(&c, f)| Interval::of(c) * f[j]);
            let entry = products.fold(Interval::of(f64::from(i == j)), |entry, product| entry - product);
            let spread = &Interval::between(entry.lo, entry.hi) * &radius.hull(&-radius);
            reach = &(&reach + &spread) - &(&Interval::of(row[j]) * &residuals[j]);
        }
        ensure!(reach.abs().hi < radii[i].lo, "Krawczyk's operator leaves the box at unknown {}", i + 1);
    }
    Ok(())
}
