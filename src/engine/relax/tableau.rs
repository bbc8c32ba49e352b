//! A dense tableau in floating point: each cell as a linear function of as many *slots* as there are columns.
//!
//! A slot holds a cell or a cut. A cut that is in no slot has no row, so it costs nothing to add, keep or drop.
//! All numbers are in units of the cells' scales. Nothing here is trusted.

use smallvec::SmallVec;

use super::cut::Cut;
use super::network::{Cell, Form, Network};
use super::ranges::{Bound, Ranges};
use crate::engine::kernel::{add_scaled, add_scaled_and_measure, dot, padded, vectorized};
use crate::number::Interval;

/// The most entries that a tableau may have.
const MAX_ENTRIES: usize = 6_000_000;
/// A sum over this many rows or fewer gets no row of its own.
const MAX_RECIPE: usize = 6;
/// How far a range's width may move from its scale, either way.
const MAX_DRIFT: f64 = 1e3;
/// An entry this small is what rounding left of 0.
const NOISE: f64 = 1e-13;

/// A cut in the LP: the scaled items add up to at least `floor`.
pub struct Row {
    pub cut: Cut,
    pub offset: Bound,
    pub items: SmallVec<[(usize, f64); 3]>,
    /// What the cut was multiplied by.
    pub weight: f64,
    /// For how many solves it has been slack.
    pub age: u32,
}

impl Row {
    #[inline(always)]
    pub fn floor(&self) -> f64 {
        self.offset.value * self.weight
    }

    #[inline(always)]
    pub fn combine(&self, of_cell: impl Fn(usize) -> f64) -> f64 {
        self.items.iter().map(|&(cell, factor)| factor * of_cell(cell)).sum()
    }
}

pub enum Slot {
    Cell(Cell),
    Cut(Box<Row>),
}

pub struct Tableau {
    pub scales: Vec<f64>,
    pub slots: Vec<Slot>,
    /// The length of a row.
    pub stride: usize,
    /// A row for each column and each long sum, with its squared length and its value less any constant.
    entries: Vec<f64>,
    lengths: Vec<f64>,
    heights: Vec<f64>,
    recipes: Recipes,
    /// For each cell, its constant, and its value at the last [`Tableau::refresh`].
    constants: Vec<f64>,
    pub values: Vec<f64>,
    /// The value of each slot.
    pub levels: Vec<f64>,
    /// The pivots since it was made. Errors grow with them.
    pub pivots: u64,
    pub work: usize,
}

/// Each cell as a short combination of rows.
struct Recipes {
    items: Vec<(usize, f64)>,
    /// Where each cell's items start, and where the last one's end.
    starts: Vec<usize>,
}

impl Recipes {
    #[inline(always)]
    fn of(&self, cell: usize) -> &[(usize, f64)] {
        &self.items[self.starts[cell]..self.starts[cell + 1]]
    }

    #[inline(always)]
    fn combine(&self, cell: usize, of_row: impl Fn(usize) -> f64) -> f64 {
        self.of(cell).iter().fold(0.0, |sum, &(row, factor)| sum + factor * of_row(row))
    }
}

impl Tableau {
    /// Starts with each column in a slot of its own. `None` if that takes too much memory.
    pub fn new(network: &Network, ranges: &Ranges) -> Option<Tableau> {
        let columns = network.cells().filter(|&cell| network.form(cell).is_none()).count();
        let stride = padded(columns.max(1));
        let mut tableau = Tableau {
            scales: Vec::new(),
            slots: Vec::new(),
            stride,
            entries: Vec::new(),
            lengths: Vec::new(),
            heights: Vec::new(),
            recipes: Recipes { items: Vec::new(), starts: vec![0] },
            constants: Vec::new(),
            values: vec![0.0; network.lp_cells],
            levels: vec![0.0; stride],
            pivots: 0,
            work: 0,
        };
        for cell in network.cells() {
            (tableau.entries.len().max(columns * stride) <= MAX_ENTRIES).then_some(())?;
            match network.form(cell) {
                Some(form) => tableau.add_sum(form),
                None => tableau.add_column(cell, ranges.get(cell)),
            }
            tableau.recipes.starts.push(tableau.recipes.items.len());
        }
        tableau.work += tableau.entries.len() / 16;
        tableau.refresh();
        Some(tableau)
    }

    fn add_row(&mut self, row: &[f64], height: f64) {
        self.recipes.items.push((self.heights.len(), 1.0));
        self.entries.extend_from_slice(row);
        self.lengths.push(dot(row, row));
        self.heights.push(height);
    }

    fn add_column(&mut self, cell: Cell, range: Interval) {
        let mut row = vec![0.0; self.stride];
        row[self.slots.len()] = 1.0;
        let level = range.middle() / scale_of(range);
        self.add_row(&row, level);
        self.levels[self.slots.len()] = level;
        self.slots.push(Slot::Cell(cell));
        self.scales.push(scale_of(range));
        self.constants.push(0.0);
    }

    fn add_sum(&mut self, form: &Form) {
        let weight = |&(item, factor): &(Cell, Interval)| (item.index(), factor.lo * self.scales[item.index()]);
        let mut parts: Vec<(usize, f64)> = form.items.iter().map(weight).collect();
        let scale = parts.iter().map(|part| part.1.abs()).reduce(f64::max).unwrap_or(1.0).clamp(1e-150, 1e150);
        parts.iter_mut().for_each(|part| part.1 /= scale);
        self.scales.push(scale);
        let inner: f64 = parts.iter().map(|&(cell, factor)| factor * self.constants[cell]).sum();
        self.constants.push(form.constant.middle() / scale + inner);
        let scaled =
            |&(cell, factor): &(usize, f64)| self.recipes.of(cell).iter().map(move |&(row, own)| (row, factor * own));
        let recipe: Vec<(usize, f64)> = parts.iter().flat_map(scaled).collect();
        if recipe.len() <= MAX_RECIPE.max(self.stride / 32) {
            return self.recipes.items.extend(recipe);
        }
        let mut row = Vec::new();
        self.express(&parts, &mut row);
        self.work += recipe.len() * self.stride / 16;
        self.add_row(&row, recipe.iter().map(|&(row, factor)| factor * self.heights[row]).sum());
    }

    /// Whether some column's range is so far from its scale that the tolerances no longer suit it.
    pub fn is_out_of_scale(&self, network: &Network, ranges: &Ranges) -> bool {
        let is_off = |cell: Cell| {
            let ratio = scale_of(ranges.get(cell)) / self.scales[cell.index()];
            ratio > MAX_DRIFT
                || (ratio < MAX_DRIFT.recip() && ranges.get(cell).width() > 1e-4 * ranges.get(cell).magnitude())
        };
        network.cells().any(|cell| network.form(cell).is_none() && !network[cell].is_whole && is_off(cell))
    }

    pub fn new_row(&self, cut: Cut, offset: Bound) -> Row {
        let scaled = || cut.items.iter().map(|&(cell, factor)| (cell.index(), factor * self.scales[cell.index()]));
        let norm = scaled().map(|item| item.1.abs()).fold(1e-200, f64::max);
        Row {
            items: scaled().map(|(cell, factor)| (cell, factor / norm)).collect(),
            cut,
            offset,
            weight: norm.recip(),
            age: 0,
        }
    }

    /// The value of a cell, in its own units.
    #[inline]
    pub fn value(&self, cell: Cell) -> f64 {
        self.values[cell.index()] * self.scales[cell.index()]
    }

    /// About the squared length of a cell in terms of the slots.
    #[inline(always)]
    pub fn length(&self, cell: usize) -> f64 {
        self.recipes.of(cell).iter().fold(0.0, |sum, &(row, factor)| sum + factor * factor * self.lengths[row])
    }

    /// Brings the values of the cells up to date with the slots.
    pub fn refresh(&mut self) {
        for (cell, value) in self.values.iter_mut().enumerate() {
            *value = self.constants[cell] + self.recipes.combine(cell, |row| self.heights[row]);
        }
        self.work += self.recipes.items.len() / 6;
    }

    /// How fast each cell moves with a slot.
    pub fn rates(&mut self, slot: usize) -> Vec<f64> {
        let column: Vec<f64> = self.entries[slot..].iter().step_by(self.stride).copied().collect();
        self.work += self.recipes.items.len() / 6;
        (0..self.values.len()).map(|cell| self.recipes.combine(cell, |row| column[row])).collect()
    }

    /// Writes a combination of cells in terms of the slots.
    pub fn express(&self, items: &[(usize, f64)], target: &mut Vec<f64>) {
        target.clear();
        target.resize(self.stride, 0.0);
        for &(cell, factor) in items {
            for &(row, own) in self.recipes.of(cell) {
                add_scaled(target, factor * own, &self.entries[row * self.stride..][..self.stride]);
            }
        }
    }

    /// Moves one slot.
    pub fn shift(&mut self, slot: usize, change: f64) {
        self.levels[slot] += change;
        let column = self.entries[slot..].iter().step_by(self.stride);
        self.heights.iter_mut().zip(column).for_each(|(height, entry)| *height += entry * change);
        self.work += self.heights.len() / 8;
    }

    /// Moves all slots, each by its entry in a padded row.
    pub fn shift_all(&mut self, changes: &[f64]) {
        add_scaled(&mut self.levels, 1.0, changes);
        let rows = self.heights.iter_mut().zip(self.entries.chunks_exact(self.stride));
        vectorized(
            #[inline(always)]
            || {
                for (value, row) in rows {
                    *value += dot(row, changes);
                }
            },
        );
        self.work += self.entries.len() / 64;
    }

    /// Puts into a slot what `row` expresses, at the value that it has, and returns what was there. `costs` is
    /// rewritten like the cells. The row is used up.
    pub fn pivot(&mut self, slot: usize, entering: Slot, level: f64, row: &mut [f64], costs: &mut [f64]) -> Slot {
        let inverse = row[slot].recip();
        row.iter_mut().for_each(|entry| *entry = if entry.abs() < NOISE { 0.0 } else { *entry * inverse });
        // So that the update leaves in the slot's own place the old entry over the pivot.
        row[slot] = 1.0 - inverse;
        add_scaled(costs, -costs[slot], row);
        let rows = self.entries.chunks_exact_mut(self.stride).zip(&mut self.lengths);
        let row = &*row;
        let changed = vectorized(
            #[inline(always)]
            || {
                let mut changed = 0;
                for (target, length) in rows {
                    let entry = target[slot];
                    if entry.abs() < NOISE {
                        target[slot] = 0.0;
                        continue;
                    }
                    *length = add_scaled_and_measure(target, -entry, row);
                    target[slot] = entry * inverse;
                    changed += 1;
                }
                changed
            },
        );
        self.work += changed * (16 + self.stride) / 40 + self.heights.len() / 8;
        self.pivots += 1;
        self.levels[slot] = level;
        std::mem::replace(&mut self.slots[slot], entering)
    }
}

/// A unit in which a range is about 1 wide.
fn scale_of(range: Interval) -> f64 {
    let size =
        if range.is_bounded() { range.width().max(1e-4 * range.magnitude()) } else { range.middle().abs().max(1.0) };
    if size > 1e-100 { size.min(1e100) } else { 1.0 }
}
