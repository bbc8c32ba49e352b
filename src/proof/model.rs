//! The certificate of `sat`: a box and a proof for each root of the point, and a value for each symbol.

use super::sheet::{Sheet, Word, is_in_script, words};
use crate::algebra::Budget;
use crate::control::Limits;
use crate::number::{Bounds, Rat};
use crate::term::{Head, Kind, Syntax, Tape, TermId, TermSet};
use crate::witness::{Model, Point, Source, closed_form, inverse};

/// A root's box is at least 2 to the minus this wide, relative to its place. The checker computes with 4096 bits.
const MAX_BOX_BITS: u32 = 1200;

pub fn text(syntax: &Syntax, model: &mut Model, source: Source<'_>) -> Option<String> {
    let rows = rows(model, source)?;
    let mut point = model.point.clone();
    let (unknowns, equations) =
        point.root.as_ref().map(|root| (root.unknowns.clone(), root.equations.clone())).unwrap_or_default();
    let mut lines = vec![words!["sat"]];
    let mut names = point.definitions.clone();

    let mut seen = TermSet::from_iter(unknowns.iter().copied());
    let mut pending: Vec<TermId> = rows.iter().flat_map(|row| &row.1).chain(&equations).copied().collect();
    while let Some(term) = pending.pop().map(TermId::positive) {
        match point.terms.kind(term) {
            _ if !seen.insert(term) => {}
            Kind::Var(_) if names.contains_key(&term) => pending.push(names[&term]),
            Kind::Var(_) if !point.enclose(term, 64, source.limits).is_bounded() => {
                _ = names.insert(term, TermId::ZERO)
            }
            Kind::Var(_) => {
                let number = point.algebraic_value(term, true)?;
                match closed_form(&number, &mut point.terms, &Budget::new(source.limits, u64::MAX)) {
                    Some(value) => _ = names.insert(term, value),
                    None => {
                        let coefficients = number.polynomial()?.coefficients().iter();
                        let coefficients = coefficients.map(|c| Some(Rat::from(c.as_constant()?.clone())));
                        let equation = polynomial(&mut point, term, coefficients.collect::<Option<_>>()?);
                        lines.extend(root(&mut point, &[term], &[equation], source.limits)?);
                    }
                }
            }
            Kind::Call(head) if !head.is_rounding() => return None,
            _ => pending.extend(point.terms.args(term)),
        }
    }
    if !unknowns.is_empty() {
        lines.extend(root(&mut point, &unknowns, &equations, source.limits)?);
    }
    lines.extend(
        rows.into_iter()
            .map(|(head, terms)| [words!["value", head], terms.into_iter().map(Word::TermId).collect()].concat()),
    );
    let mut sheet = Sheet::new(syntax, point.terms);
    sheet.names = names;
    lines.iter().for_each(|line| sheet.line(line));
    Some(sheet.text)
}

/// For each symbol and each row of its table: the value, then the arguments.
fn rows(model: &mut Model, source: Source<'_>) -> Option<Vec<(Head, Vec<TermId>)>> {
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
    Some(rows)
}

fn polynomial(point: &mut Point, variable: TermId, coefficients: Vec<Rat>) -> TermId {
    let powers: Vec<(Rat, TermId)> =
        coefficients.into_iter().zip(0..).map(|(c, k)| (c, point.terms.power(variable, k))).collect();
    point.terms.combine(&powers)
}

/// A box for each unknown, tighter than any enclosure that the model has needed, and the test that it holds a root.
fn root(point: &mut Point, unknowns: &[TermId], equations: &[TermId], limits: &Limits) -> Option<Vec<Vec<Word>>> {
    let used = point.used_bits;
    let bits = (used + 8).clamp(104, MAX_BOX_BITS);
    let (mut lines, mut centre) = (Vec::new(), Vec::new());
    for &unknown in unknowns {
        let middle = point.enclose(unknown, bits + 64, limits).lower()?;
        let least = if unknowns.len() == 1 && !middle.is_zero() { -900 } else { -10 };
        let size = middle.magnitude().max(least) - i64::from(bits);
        let (middle, radius) = (middle.on_grid(size - 48, false), Rat::power_of_two(size));
        lines.push(words!["box", unknown, &middle - &radius, &middle + &radius]);
        centre.push(middle.approx());
    }
    point.used_bits = used;
    let precision: usize = if bits <= 160 { 512 } else { 4096 };
    let mut proof = words!["root", precision, unknowns.len()];
    proof.extend(unknowns.iter().zip(equations).flat_map(|(&unknown, &equation)| words![unknown, equation]));
    if unknowns.len() > 1 {
        let tape = Tape::new(&mut point.terms, &point.definitions, unknowns, equations, limits);
        let (mut values, mut adjoints) = (Vec::new(), Vec::new());
        tape.approx(&centre, &mut values);
        let gradient = |&output: &usize| {
            tape.gradient(output, &values, &mut adjoints);
            adjoints[..unknowns.len()].to_vec()
        };
        let entries = inverse(tape.outputs.iter().map(gradient).collect())?.concat();
        entries.iter().all(|entry| entry.is_finite()).then_some(())?;
        proof.extend(entries.into_iter().map(Word::Float));
    }
    lines.push(proof);
    Some(lines)
}
