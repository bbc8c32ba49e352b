//! The sparse tableau. Rows and columns index each other.
//!
//! A row is an equation `sum of coefficient * variable = 0` with coprime whole coefficients, so that a pivot needs one
//! gcd for a row and not one for each entry. Its first entry is its basic variable, with a positive coefficient.

use dashu_int::ops::{Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use crate::number::{Rat, gcd};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Var(pub u32);

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub struct RowId(pub u32);

#[derive(Clone, Copy)]
pub struct Entry {
    pub var: Var,
    in_column: u32,
    /// The coefficient; in a row with big numbers, only its sign.
    pub small: i64,
}

/// An entry, seen from its column.
#[derive(Clone, Copy)]
pub struct Cell {
    pub row: RowId,
    pub place: u32,
}

#[derive(Default)]
pub struct Row {
    pub entries: Vec<Entry>,
    /// The coefficients if one has more than `SMALL_BITS` bits, else empty.
    big: Vec<IBig>,
    /// At least as long in bits as any coefficient of a small row.
    reach: u64,
}

const SMALL_BITS: u32 = 62;

fn bits(size: u64) -> u32 {
    64 - size.leading_zeros()
}

impl Row {
    fn coefficient(&self, place: usize) -> IBig {
        if self.big.is_empty() { self.entries[place].small.into() } else { self.big[place].clone() }
    }

    /// How fast the basic variable changes with the variable at `place`.
    #[inline]
    pub fn rate(&self, place: usize) -> Rat {
        if self.big.is_empty() {
            return Rat::new(-self.entries[place].small, self.entries[0].small);
        }
        Rat::from_parts(-&self.big[place], (&self.big[0]).unsigned_abs())
    }

    /// The size of a coefficient, roughly.
    pub fn size(&self, place: usize) -> f64 {
        if self.big.is_empty() { self.entries[place].small as f64 } else { self.big[place].to_f64().value() }.abs()
    }

    /// Each non-basic variable with its rate.
    pub fn rates(&self) -> impl Iterator<Item = (Var, Rat)> {
        (1..self.entries.len()).map(|place| (self.entries[place].var, self.rate(place)))
    }

    /// Divides by the gcd, and goes back to machine words if they are enough.
    fn shrink_big(&mut self) {
        let mut content = (&self.big[0]).unsigned_abs();
        for c in self.big[1..].iter().filter(|c| !c.is_zero()) {
            if content.is_one() {
                break;
            }
            let rest = c % &content;
            if !rest.is_zero() {
                content = content.gcd(rest);
            }
        }
        if content != UBig::ONE {
            self.big.iter_mut().for_each(|c| *c /= &content);
        }
        let word = |c: &IBig| i64::try_from(c).ok().filter(|c| bits(c.unsigned_abs()) <= SMALL_BITS);
        let fits = self.big.iter().all(|c| word(c).is_some());
        for (entry, c) in self.entries.iter_mut().zip(&self.big) {
            entry.small = word(c).filter(|_| fits).unwrap_or_else(|| c.cmp(&IBig::ZERO) as i64);
        }
        if fits {
            self.big.clear();
            self.reach = self.entries.iter().fold(0, |reach, entry| reach | entry.small.unsigned_abs());
        }
    }

    fn shrink_small(&mut self) {
        let mut content = self.entries[0].small.unsigned_abs();
        for entry in &self.entries[1..] {
            if content == 1 {
                return;
            }
            content = gcd(content, entry.small.unsigned_abs());
        }
        // Exact division, as a shift and a product with the inverse modulo 2^64.
        let twos = content.trailing_zeros();
        let odd = (content >> twos) as i64;
        let inverse = (0..5).fold(odd, |x, _| x.wrapping_mul(2i64.wrapping_sub(odd.wrapping_mul(x))));
        self.reach = 0;
        for entry in &mut self.entries {
            entry.small = (entry.small >> twos).wrapping_mul(inverse);
            self.reach |= entry.small.unsigned_abs();
        }
    }
}

#[derive(Default)]
pub struct Tableau {
    rows: Vec<Row>,
    free_rows: Vec<RowId>,
    columns: Vec<Vec<Cell>>,
    /// For each variable of the row being added, its place there plus one.
    places: Vec<u32>,
    /// For each place of that row, whether the target row has its variable too.
    shared: Vec<bool>,
    vanished: Vec<u32>,
    pub work: usize,
}

impl Tableau {
    pub fn add_var(&mut self) -> Var {
        self.columns.push(Vec::new());
        self.places.push(0);
        Var(self.columns.len() as u32 - 1)
    }

    #[inline]
    pub fn row(&self, row: RowId) -> &Row {
        &self.rows[row.0 as usize]
    }

    #[inline]
    pub fn column(&self, var: Var) -> &[Cell] {
        &self.columns[var.0 as usize]
    }

    /// Adds the row `basic = sum`, whose coefficients are whole. `row_of` tells which of its variables are basic.
    pub fn add_row(&mut self, basic: Var, sum: &[(Var, Rat)], row_of: impl Fn(Var) -> Option<RowId>) -> RowId {
        let id = self.free_rows.pop().unwrap_or_else(|| {
            self.rows.push(Row::default());
            RowId(self.rows.len() as u32 - 1)
        });
        let mut row = std::mem::take(&mut self.rows[id.0 as usize]);
        self.link(&mut row, id, basic, 1);
        sum.iter().for_each(|(var, c)| self.link(&mut row, id, *var, -c.to_i64().unwrap_or(i64::MAX)));
        row.reach = row.entries.iter().fold(0, |reach, entry| reach | entry.small.unsigned_abs());
        if bits(row.reach) > SMALL_BITS {
            row.big = std::iter::once(IBig::ONE).chain(sum.iter().map(|item| -item.1.numerator())).collect();
            row.shrink_big();
        }
        self.rows[id.0 as usize] = row;
        for (var, source) in sum.iter().filter_map(|item| Some((item.0, row_of(item.0)?))) {
            self.eliminate(var, source);
        }
        id
    }

    pub fn remove_row(&mut self, id: RowId) {
        while let Some(entry) = self.rows[id.0 as usize].entries.pop() {
            self.unlink(entry);
        }
        self.rows[id.0 as usize].big.clear();
        self.free_rows.push(id);
    }

    /// Makes the variable at `place` the basic one of its row, and removes it from all other rows.
    pub fn pivot(&mut self, id: RowId, place: usize) {
        let row = &mut self.rows[id.0 as usize];
        row.entries.swap(0, place);
        if !row.big.is_empty() {
            row.big.swap(0, place);
        }
        if row.entries[0].small < 0 {
            row.entries.iter_mut().for_each(|entry| entry.small = -entry.small);
            row.big.iter_mut().for_each(|c| *c = -std::mem::take(c));
        }
        for moved in [0, place] {
            let entry = row.entries[moved];
            self.columns[entry.var.0 as usize][entry.in_column as usize].place = moved as u32;
        }
        let entering = row.entries[0].var;
        self.eliminate(entering, id);
    }

    #[inline]
    fn link(&mut self, row: &mut Row, id: RowId, var: Var, small: i64) {
        let column = &mut self.columns[var.0 as usize];
        column.push(Cell { row: id, place: row.entries.len() as u32 });
        row.entries.push(Entry { var, in_column: column.len() as u32 - 1, small });
    }

    /// Takes an entry out of its column. The cell that takes its place is of another row.
    #[inline]
    fn unlink(&mut self, entry: Entry) {
        let column = &mut self.columns[entry.var.0 as usize];
        column.swap_remove(entry.in_column as usize);
        if let Some(moved) = column.get(entry.in_column as usize) {
            self.rows[moved.row.0 as usize].entries[moved.place as usize].in_column = entry.in_column;
        }
    }

    /// Removes `var`, the basic variable of `source`, from every other row.
    fn eliminate(&mut self, var: Var, source: RowId) {
        let scatter = |places: &mut [u32], row: &Row, on: bool| {
            row.entries
                .iter()
                .zip(1..)
                .for_each(|(entry, place)| places[entry.var.0 as usize] = if on { place } else { 0 });
        };
        scatter(&mut self.places, &self.rows[source.0 as usize], true);
        while let Some(&cell) = self.column(var).iter().rev().find(|cell| cell.row != source) {
            let (mut target, from) = (
                std::mem::take(&mut self.rows[cell.row.0 as usize]),
                std::mem::take(&mut self.rows[source.0 as usize]),
            );
            self.shared.clear();
            self.shared.resize(from.entries.len(), false);
            self.combine(&mut target, cell, &from);
            self.rows[source.0 as usize] = from;
            while let Some(place) = self.vanished.pop().map(|place| place as usize) {
                let entry = target.entries.swap_remove(place);
                if !target.big.is_empty() {
                    target.big.swap_remove(place);
                }
                if let Some(moved) = target.entries.get(place) {
                    self.columns[moved.var.0 as usize][moved.in_column as usize].place = place as u32;
                }
                self.unlink(entry);
            }
            if target.big.is_empty() {
                target.shrink_small()
            } else {
                target.shrink_big()
            }
            self.rows[cell.row.0 as usize] = target;
        }
        scatter(&mut self.places, &self.rows[source.0 as usize], false);
    }

    /// `target = a * target + b * source`, with a > 0 and b such that the entry at `cell` cancels.
    fn combine(&mut self, target: &mut Row, cell: Cell, source: &Row) {
        self.work += (target.entries.len() + source.entries.len()) / 3 + 3;
        if target.big.is_empty() && source.big.is_empty() {
            let (p, q) = (source.entries[0].small, target.entries[cell.place as usize].small);
            let common = gcd(p.unsigned_abs(), q.unsigned_abs()) as i64;
            let (a, b) = if common == 1 { (p, -q) } else { (p / common, -q / common) };
            if (bits(target.reach) + bits(a as u64)).max(bits(source.reach) + bits(b.unsigned_abs())) < SMALL_BITS {
                return self.combine_small(target, cell.row, a, source, b);
            }
        }
        let (p, q) = (source.coefficient(0), target.coefficient(cell.place as usize));
        let common = (&p).gcd(&q);
        let (a, b) = (p / &common, -q / &common);
        self.work += (target.entries.len() + source.entries.len()) * (4 + a.as_sign_words().1.len().pow(2));
        if target.big.is_empty() {
            target.big.extend(target.entries.iter().map(|entry| IBig::from(entry.small)));
        }
        let addend = |place: usize| {
            if source.big.is_empty() { &b * source.entries[place].small } else { &b * &source.big[place] }
        };
        for (place, (entry, c)) in target.entries.iter().zip(&mut target.big).enumerate() {
            if !a.is_one() {
                *c *= &a;
            }
            if let Some(other) = (self.places[entry.var.0 as usize] as usize).checked_sub(1) {
                self.shared[other] = true;
                *c += addend(other);
                self.vanished.extend(c.is_zero().then_some(place as u32));
            }
        }
        for (place, entry) in source.entries.iter().enumerate() {
            if !self.shared[place] {
                self.link(target, cell.row, entry.var, 0);
                target.big.push(addend(place));
            }
        }
    }

    fn combine_small(&mut self, target: &mut Row, id: RowId, a: i64, source: &Row, b: i64) {
        let mut reach = 0;
        for (place, entry) in target.entries.iter_mut().enumerate() {
            entry.small *= a;
            if let Some(other) = (self.places[entry.var.0 as usize] as usize).checked_sub(1) {
                self.shared[other] = true;
                entry.small += b * source.entries[other].small;
                if entry.small == 0 {
                    self.vanished.push(place as u32);
                }
            }
            reach |= entry.small.unsigned_abs();
        }
        for (place, entry) in source.entries.iter().enumerate() {
            if !self.shared[place] {
                reach |= (b * entry.small).unsigned_abs();
                self.link(target, id, entry.var, b * entry.small);
            }
        }
        target.reach = reach;
    }
}
