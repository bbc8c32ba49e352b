//! The line of one variable over a sample of the earlier ones, and the cells on it that hold no solution.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::clause::Origin;
use super::store::{Id, Projection, Store};
use crate::algebra::{Budget, Outcome, Real, Tower, Var};

/// Why a sample has no solution above it, in a form that holds on a whole cell.
#[derive(Clone, Default)]
pub struct Reason {
    /// It holds on every connected manifold through the sample on which these keep their Lazard valuations.
    pub polynomials: BTreeSet<Id>,
    /// It is enough that they keep their signs: the reason is one false clause.
    pub needs_only_signs: bool,
    /// Only strict constraints are involved. Their solutions are an open set, so the cell's closure has none either.
    pub is_strict: bool,
    pub origin: Origin,
}

/// A polynomial of a cell in the line's variable, and where its roots lie as seen from the cell's sample.
pub struct Wall {
    pub id: Id,
    pub has_below: bool,
    pub has_above: bool,
    pub is_zero: bool,
    /// It is 0 on the whole line, and its roots are Lazard's.
    pub is_nullified: bool,
}

/// A root of one of a cell's walls.
#[derive(Clone, Copy)]
pub struct End {
    /// Its place among the line's numbers.
    pub rank: usize,
    pub id: Id,
}

/// An open interval between two roots, or one root.
pub struct Cell {
    pub lo: Option<End>,
    pub hi: Option<End>,
    pub walls: Vec<Wall>,
    /// With only the polynomials in earlier variables.
    pub reason: Reason,
    weight: u64,
}

/// A part of the line: 2k + 1 for the number of rank k, and 2k for the gap before it.
pub type Position = usize;

impl Cell {
    pub fn is_point(&self) -> bool {
        self.lo.zip(self.hi).is_some_and(|(lo, hi)| lo.rank == hi.rank)
    }

    fn has_ends(&self) -> usize {
        usize::from(self.is_point() || self.reason.is_strict)
    }

    pub fn first(&self) -> Position {
        self.lo.map_or(0, |end| 2 * end.rank + 2 - self.has_ends())
    }

    pub fn last(&self) -> Position {
        self.hi.map_or(Position::MAX - 1, |end| 2 * end.rank + self.has_ends())
    }
}

struct Roots {
    numbers: Vec<Real>,
    is_nullified: bool,
}

#[derive(Default)]
pub struct Line {
    /// The ends of the cells, in rising order.
    numbers: Vec<Real>,
    cells: Vec<Cell>,
    roots: FxHashMap<Id, Roots>,
}

impl Line {
    /// A number in no cell: a short rational if there is an open gap.
    pub fn sample(&mut self, tower: &mut Tower<'_>, budget: &Budget<'_>) -> Outcome<Option<Real>> {
        budget.spend(20 + 4 * self.cells.len())?;
        let mut spans: Vec<_> = self.cells.iter().map(|cell| (cell.first(), cell.last())).collect();
        spans.push((2 * self.numbers.len() + 1, 0));
        spans.sort_unstable();
        let (mut free, mut next) = (Vec::new(), 0);
        for (first, last) in spans {
            free.extend(next..first);
            next = next.max(last + 1);
        }
        if let Some(gap) = free.iter().find(|&position| position % 2 == 0) {
            let (below, above) = self.numbers.split_at_mut(gap / 2);
            return Ok(Some(Real::Rational(tower.between(below.last_mut(), above.first_mut())?)));
        }
        let cost = |&rank: &usize| self.numbers[rank].polynomial().map_or(0, |polynomial| polynomial.degree());
        let Some(rank) = free.iter().map(|position| position / 2).min_by_key(cost) else { return Ok(None) };
        tower.simplify(&mut self.numbers[rank])?;
        Ok(Some(self.numbers[rank].clone()))
    }

    /// Adds the cell around the last coordinate of `point` on which the reason holds.
    pub fn exclude(
        &mut self,
        reason: &Reason,
        point: &mut [Real],
        store: &mut Store,
        budget: &Budget<'_>,
    ) -> Outcome<()> {
        let var: Var = point.len() - 1;
        let mut whole = Tower::new(point, budget);
        let (mut tower, sample) = whole.split(var);
        let (mut own, lower): (Vec<Id>, Vec<Id>) =
            reason.polynomials.iter().partition(|&&id| store[id].main() == Some(var));
        budget.spend(50 + 10 * reason.polynomials.len())?;
        // Of the polynomials with a common root, the first one stands for it.
        own.sort_by_key(|&id| store.weight(id));
        let reason = Reason { polynomials: lower.into_iter().collect(), origin: reason.origin.clone(), ..*reason };
        let mut cell = Cell { lo: None, hi: None, walls: Vec::new(), reason, weight: 1 };
        let (mut through, mut below, mut above) = (None, Vec::new(), Vec::new());
        for id in own {
            let Roots { numbers, is_nullified } = self.roots_of(id, &mut tower, store)?;
            if *is_nullified && cell.reason.needs_only_signs {
                for exponent in 0..=store[id].degree() {
                    cell.reason.polynomials.extend(store.project(Projection::Coefficient(id, exponent), budget)?);
                }
                continue;
            }
            let found = tower.search(numbers, sample)?;
            let (Ok(place) | Err(place)) = found;
            through = through.or(found.is_ok().then_some(id));
            below.extend(place.checked_sub(1).map(|place| (id, place)));
            above.extend((place < numbers.len()).then_some((id, place)));
            cell.walls.push(Wall {
                id,
                has_below: place > 0,
                has_above: place < numbers.len(),
                is_zero: found.is_ok(),
                is_nullified: *is_nullified,
            });
        }
        if let Some(id) = through {
            cell.lo = Some(End { rank: self.rank(sample.clone(), &mut tower)?, id });
            cell.hi = cell.lo;
        } else {
            // The lower end first: the upper one then leaves its rank alone.
            cell.lo = self.nearest(&below, Ordering::Greater, &mut tower)?;
            cell.hi = self.nearest(&above, Ordering::Less, &mut tower)?;
        }
        cell.weight += cell.walls.iter().map(|wall| store.weight(wall.id)).sum::<u64>();
        cell.weight += cell.reason.polynomials.iter().map(|&id| store.weight(id)).sum::<u64>() / 4;
        self.cells.push(cell);
        Ok(())
    }

    fn roots_of(&mut self, id: Id, tower: &mut Tower<'_>, store: &Store) -> Outcome<&mut Roots> {
        Ok(match self.roots.entry(id) {
            std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
            std::collections::hash_map::Entry::Vacant(place) => place.insert(match tower.roots(&store[id])? {
                Some(numbers) => Roots { numbers, is_nullified: false },
                None => Roots { numbers: tower.lazard_roots(&store[id])?, is_nullified: true },
            }),
        })
    }

    /// The greatest or the least of these roots, each given by its polynomial and its place.
    fn nearest(&mut self, roots: &[(Id, usize)], wanted: Ordering, tower: &mut Tower<'_>) -> Outcome<Option<End>> {
        let mut best: Option<(Id, Real)> = None;
        for &(id, place) in roots {
            let Some(root) = self.roots.get_mut(&id).map(|roots| &mut roots.numbers[place]) else { continue };
            if best.as_mut().map_or(Ok(wanted), |(_, other)| tower.compare(root, other))? == wanted {
                best = Some((id, root.clone()));
            }
        }
        best.map(|(id, number)| Ok(End { rank: self.rank(number, tower)?, id })).transpose()
    }

    fn rank(&mut self, mut number: Real, tower: &mut Tower<'_>) -> Outcome<usize> {
        Ok(tower.search(&mut self.numbers, &mut number)?.unwrap_or_else(|rank| {
            self.numbers.insert(rank, number);
            let ends = self.cells.iter_mut().flat_map(|cell| [&mut cell.lo, &mut cell.hi]).flatten();
            ends.for_each(|end| end.rank += usize::from(end.rank >= rank));
            rank
        }))
    }

    /// The lightest cells that cover the line, from left to right, once all do.
    pub fn covering(&self, budget: &Budget<'_>) -> Outcome<Vec<&Cell>> {
        let mut cells: Vec<&Cell> = self.cells.iter().collect();
        cells.sort_by_key(|cell| cell.last());
        // For each cell, the weight of the best chain from minus infinity through it, and the cell before it there.
        let mut best: Vec<(u64, Option<usize>)> = Vec::new();
        for (place, cell) in cells.iter().enumerate() {
            let start = cells.partition_point(|other| other.last() + 1 < cell.first());
            budget.spend(10 + place - start)?;
            let before = (start..place).min_by_key(|&other| best[other].0).filter(|_| cell.lo.is_some());
            let so_far = before.map_or(if cell.lo.is_none() { 0 } else { u64::MAX }, |other| best[other].0);
            best.push((so_far.saturating_add(cell.weight), before));
        }
        let last = (0..cells.len()).filter(|&place| cells[place].hi.is_none()).min_by_key(|&place| best[place].0);
        let mut chain: Vec<&Cell> =
            std::iter::successors(last, |&place| best[place].1).map(|place| cells[place]).collect();
        chain.reverse();
        debug_assert!(chain[0].lo.is_none() && chain.windows(2).all(|pair| pair[0].last() + 1 >= pair[1].first()));
        Ok(chain)
    }
}
