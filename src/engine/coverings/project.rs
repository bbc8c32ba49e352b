//! From cells that cover a line, to the polynomials in the earlier variables that keep it covered.
//!
//! The projection is Lazard's, which is complete. By a theorem of Brown and McCallum (2020), his trailing coefficient
//! is needed only where a polynomial vanishes on the whole line; elsewhere any coefficient that is not 0 will do.

use std::collections::BTreeSet;

use super::line::{Cell, End, Reason, Wall};
use super::store::{Id, Projection, Store};
use crate::algebra::{Budget, Outcome, Tower};

#[derive(Default)]
struct Needs {
    /// The polynomials whose roots must stay continuous, apart, and as many.
    delineable: BTreeSet<Id>,
    /// The pairs whose roots must stay in their order.
    ordered: BTreeSet<(Id, Id)>,
}

impl Needs {
    fn order(&mut self, a: Id, b: Id) {
        self.ordered.extend((a != b).then_some((a.min(b), a.max(b))));
    }

    /// The whole cell is to last: no root may enter it.
    fn keep(&mut self, cell: &Cell) {
        for wall in &cell.walls {
            self.delineable.insert(wall.id);
            for (end, has_root) in [(cell.lo, wall.has_below), (cell.hi, wall.has_above)] {
                if let Some(end) = end.filter(|_| has_root || wall.is_zero) {
                    self.order(wall.id, end.id);
                }
            }
        }
        // A cell that closed and opened again would not be connected.
        if let Some((lo, hi)) = cell.lo.zip(cell.hi).filter(|_| !cell.reason.needs_only_signs) {
            self.order(lo.id, hi.id);
        }
    }

    /// The cell is to last only on one root of `section`, which lies in it. There a resultant keeps a wall's sign, and
    /// with it the valuation of a wall that is not 0.
    fn keep_section(&mut self, cell: &Cell, section: Id) {
        self.delineable.insert(section);
        for wall in &cell.walls {
            self.order(wall.id, section);
            if wall.is_zero && !cell.reason.needs_only_signs {
                self.delineable.insert(wall.id);
            }
        }
    }
}

/// The ends of its neighbours, if all that a cell adds to them is their common root, and that is no end of its own.
fn pinned(before: &Cell, cell: &Cell, after: &Cell) -> Option<[End; 2]> {
    let (left, right) = (before.hi?, after.lo?);
    let is_inside = cell.lo.is_none_or(|end| end.rank < left.rank) && cell.hi.is_none_or(|end| left.rank < end.rank);
    (left.rank == right.rank && (is_inside || cell.is_point())).then_some([left, right])
}

/// Why the sample in `tower` has no solution, given the cells that cover the line over it.
pub fn project(covering: &[&Cell], tower: &mut Tower<'_>, store: &mut Store, budget: &Budget<'_>) -> Outcome<Reason> {
    let mut reason = Reason { is_strict: true, ..Reason::default() };
    for cell in covering {
        reason.polynomials.extend(&cell.reason.polynomials);
        reason.origin.extend(&cell.reason.origin);
        reason.is_strict &= cell.reason.is_strict;
    }
    if tower.is_empty() {
        return Ok(reason);
    }
    let is_any_nullified = covering.iter().flat_map(|cell| &cell.walls).any(|wall: &Wall| wall.is_nullified);
    let mut needs = Needs::default();
    let mut last_whole: Option<&Cell> = None;
    for (place, cell) in covering.iter().enumerate() {
        let neighbours = last_whole.zip(covering.get(place + 1)).filter(|_| !is_any_nullified);
        if let Some(ends) = neighbours.and_then(|(before, after)| pinned(before, cell, after)) {
            let candidates = ends.into_iter().chain(cell.lo.filter(|_| cell.is_point())).map(|end| end.id);
            let section = candidates.min_by_key(|&id| store.weight(id)).unwrap_or(ends[0].id);
            needs.keep_section(cell, section);
            ends.into_iter().for_each(|end| needs.order(end.id, section));
            last_whole = None;
        } else {
            needs.keep(cell);
            if let Some((left, right)) = last_whole.and_then(|before| before.hi).zip(cell.lo) {
                needs.order(left.id, right.id);
            }
            last_whole = Some(cell);
        }
    }
    let mut projections: Vec<Projection> = needs.ordered.iter().map(|&(a, b)| Projection::Resultant(a, b)).collect();
    for &id in &needs.delineable {
        let coefficients = store[id].coefficients();
        projections.extend([Projection::Discriminant(id), Projection::Coefficient(id, coefficients.len() - 1)]);
        let mut others: Vec<usize> = (0..coefficients.len()).filter(|&k| !coefficients[k].is_zero()).collect();
        if is_any_nullified {
            projections.push(Projection::Coefficient(id, others[0]));
        } else if tower.sign(store[id].lead())?.is_eq() {
            others.sort_by_key(|&k| (coefficients[k].main(), coefficients[k].total_degree()));
            for exponent in others {
                if tower.sign(&coefficients[exponent])?.is_ne() {
                    projections.push(Projection::Coefficient(id, exponent));
                    break;
                }
            }
        }
    }
    for projection in projections {
        reason.polynomials.extend(store.project(projection, budget)?);
    }
    Ok(reason)
}
