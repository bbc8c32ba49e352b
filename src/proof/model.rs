//! The certificate of `sat`: the point's unknowns, the proof of its root, and a value for each symbol.

use std::io::{self, Write};

use super::sheet::{Sheet, Word, is_in_script, words};
use crate::algebra::Budget;
use crate::control::Limits;
use crate::number::{Bounds, Rat};
use crate::term::{Kind, Syntax, Tape, Term, TermSet};
use crate::witness::{Model, Point, Source, closed_form, inverse};

/// A root's box is at least 2 to the minus this wide, relative to its place. The checker computes with 4096 bits.
const MAX_BOX_BITS: u32 = 1200;

pub fn write(out: &mut dyn Write, syntax: &Syntax, model: &mut Model, source: Source<'_>) -> io::Result<()> {
    let Some(lines) = lines(model, source) else { return writeln!(out, "sat trust model") };
    writeln!(out, "sat")?;
    let mut sheet = Sheet::new(out, syntax, model.point.terms.clone());
    lines.iter().try_for_each(|line| sheet.line(line))
}

fn lines(model: &mut Model, source: Source<'_>) -> Option<Vec<Vec<Word>>> {
    let mut rows = Vec::new();
    for variable in source.terms.all() {
        if let Kind::Var(head) = source.terms.kind(variable)
            && is_in_script(head)
        {
            rows.push((head, vec![model.value(source, variable)?]));
        }
    }
    for head in model.heads().into_iter().filter(|&head| is_in_script(head)) {
        rows.extend(model.rows(head).iter().map(|(args, value)| (head, [&[*value], &args[..]].concat())));
    }
    let point = &mut model.point;
    let (unknowns, equations) =
        point.root.as_ref().map(|root| (root.unknowns.clone(), root.equations.clone())).unwrap_or_default();
    let mut seen = TermSet::from_iter(unknowns.iter().copied());
    let mut lines = Vec::new();
    if !unknowns.is_empty() {
        let (boxes, proof) = root(point, &unknowns, &equations, source.limits)?;
        lines = [boxes, definitions(point, equations, &mut seen)?, vec![proof]].concat();
    }
    lines.extend(definitions(point, rows.iter().flat_map(|row| row.1.clone()).collect(), &mut seen)?);
    let row = |(head, terms): (_, Vec<Term>)| {
        words!["value", Word::Head(head)].into_iter().chain(terms.into_iter().map(Word::Term)).collect()
    };
    lines.extend(rows.into_iter().map(row));
    Some(lines)
}

/// Defines the variables under `roots` that are not yet `seen`, each after those that it uses.
fn definitions(point: &mut Point, roots: Vec<Term>, seen: &mut TermSet) -> Option<Vec<Vec<Word>>> {
    let mut lines = Vec::new();
    let mut pending: Vec<(Term, bool)> = roots.into_iter().map(|root| (root.positive(), false)).collect();
    while let Some((term, is_ready)) = pending.pop() {
        let definition = point.definitions.get(&term).copied().unwrap_or(Term::ZERO);
        match point.terms.kind(term) {
            _ if is_ready => lines.push(words!["define", term, definition]),
            _ if !seen.insert(term) => {}
            Kind::Var(_)
                if !point.definitions.contains_key(&term)
                    && point.enclose(term, 64, &Limits::default()).is_bounded() =>
            {
                lines.extend(algebraic(point, term)?);
            }
            Kind::Var(_) => pending.extend([(term, true), (definition, false)]),
            Kind::Call(head) if !head.is_rounding() => return None,
            _ => pending.extend(point.terms.args(term).iter().map(|arg| (arg.positive(), false))),
        }
    }
    Some(lines)
}

/// An algebraic coordinate: in closed form, or as a root of its polynomial over the rationals.
fn algebraic(point: &mut Point, variable: Term) -> Option<Vec<Vec<Word>>> {
    let (number, limits) = (point.algebraic_value(variable, true)?, Limits::default());
    if let Some(value) = closed_form(&number, &mut point.terms, &Budget::new(&limits, u64::MAX)) {
        return Some(vec![words!["define", variable, value]]);
    }
    let mut powers = Vec::new();
    for (coefficient, exponent) in number.polynomial()?.coefficients().iter().zip(0..) {
        powers.push((Rat::from(coefficient.as_constant()?.clone()), point.terms.power(variable, exponent)));
    }
    let equation = point.terms.combine(&powers);
    root(point, &[variable], &[equation], &limits).map(|(boxes, proof)| [boxes, vec![proof]].concat())
}

/// A box for each unknown, tighter than any enclosure that the model has needed, and the test that it holds a root.
fn root(
    point: &mut Point,
    unknowns: &[Term],
    equations: &[Term],
    limits: &Limits,
) -> Option<(Vec<Vec<Word>>, Vec<Word>)> {
    let bits = (point.used_bits + 8).clamp(104, MAX_BOX_BITS);
    let (mut boxes, mut centre) = (Vec::new(), Vec::new());
    for &unknown in unknowns {
        let middle = point.enclose(unknown, bits + 64, limits).lower()?;
        let size =
            middle.magnitude().max(if unknowns.len() == 1 && !middle.is_zero() { -900 } else { -10 }) - i64::from(bits);
        let (middle, radius) = (middle.on_grid(size - 48, false), Rat::power_of_two(size));
        boxes.push(words!["box", unknown, &middle - &radius, &middle + &radius]);
        centre.push(middle.approx());
    }
    let precision: usize = if bits <= 160 { 512 } else { 4096 };
    if let ([unknown], [equation]) = (unknowns, equations) {
        return Some((boxes, words!["crossing", precision, *unknown, *equation]));
    }
    let tape = Tape::new(&mut point.terms, &point.definitions, unknowns, equations, limits);
    let (mut values, mut adjoints) = (Vec::new(), Vec::new());
    tape.approx(&centre, &mut values);
    let gradient = |&output: &usize| {
        tape.gradient(output, &values, &mut adjoints);
        adjoints[..unknowns.len()].to_vec()
    };
    let entries = inverse(tape.outputs.iter().map(gradient).collect())?.concat();
    entries.iter().all(|entry| entry.is_finite()).then_some(())?;
    let mut proof = words!["krawczyk", precision, unknowns.len()];
    proof.extend(unknowns.iter().zip(equations).flat_map(|(&unknown, &equation)| words![unknown, equation]));
    proof.extend(entries.into_iter().map(Word::Float));
    Some((boxes, proof))
}
