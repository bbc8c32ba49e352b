//! The proved range of each cell, with the literals that each end rests on.

use bitvec::vec::BitVec;

use super::network::{Cell, End, Limit, Network};
use super::why::Why;
use crate::number::Interval;

/// A settled range gives the size of a cell unless it is this many times larger than the present one.
const SIZE_SLACK: f64 = 1e4;

#[derive(Clone, Copy)]
pub struct Bound {
    pub value: f64,
    pub why: Why,
}

/// The ranges at one time, or those that hold whatever the search decides.
pub struct Layer {
    ranges: Vec<Interval>,
    whys: Vec<[Why; 2]>,
}

impl Layer {
    #[inline(always)]
    pub fn range(&self, cell: Cell) -> Interval {
        self.ranges[cell.index()]
    }

    #[inline(always)]
    pub fn bound(&self, cell: Cell, end: End) -> Bound {
        Bound { value: end.of(self.range(cell)), why: self.whys[cell.index()][end as usize] }
    }

    /// What both ends rest on.
    #[inline(always)]
    pub fn why(&self, cell: Cell) -> Why {
        self.whys[cell.index()][0] | self.whys[cell.index()][1]
    }

    fn replace(&mut self, cell: Cell, end: End, bound: Bound) -> Bound {
        let old = self.bound(cell, end);
        let range = &mut self.ranges[cell.index()];
        *(if end == End::Lower { &mut range.lo } else { &mut range.hi }) = bound.value;
        self.whys[cell.index()][end as usize] = bound.why;
        old
    }
}

/// Whether a value for one end narrows a range by more than `least`, as a share of it, or gives it a sign.
#[inline(always)]
pub fn is_gain(range: Interval, end: End, value: f64, least: f64) -> bool {
    let gain = end.sign() * (value - end.of(range));
    let yardstick = if range.is_bounded() { range.width() } else { value.abs().max(1e-3) };
    gain > least * yardstick || (gain > 0.0 && value == 0.0)
}

struct Change {
    cell: Cell,
    end: End,
    before: Bound,
    settled_before: Option<Bound>,
}

/// No range is ever empty: a bound that would make one so fails with what the two ends rest on.
pub struct Ranges {
    pub now: Layer,
    pub settled: Layer,
    changes: Vec<Change>,
    /// The relations that have not seen the last change to one of their cells.
    pub stale: BitVec,
}

impl Ranges {
    pub fn new(network: &Network) -> Ranges {
        let count = network.quantities.len();
        let layer = || Layer { ranges: vec![Interval::ENTIRE; count], whys: vec![[Why::NONE; 2]; count] };
        Ranges {
            now: layer(),
            settled: layer(),
            changes: Vec::new(),
            stale: BitVec::repeat(true, network.relations.len()),
        }
    }

    #[inline(always)]
    pub fn get(&self, cell: Cell) -> Interval {
        self.now.range(cell)
    }

    /// A bound on the cell's absolute value, which rests on as little as is affordable.
    #[inline(always)]
    pub fn size(&self, cell: Cell) -> Bound {
        let (now, settled) = (self.now.range(cell).magnitude(), self.settled.range(cell).magnitude());
        if settled <= SIZE_SLACK * now.max(1e-3) {
            Bound { value: settled, why: self.settled.why(cell) }
        } else {
            Bound { value: now, why: self.now.why(cell) }
        }
    }

    pub fn mark(&self) -> usize {
        self.changes.len()
    }

    /// The cells that have changed since a mark.
    pub fn changed(&self, mark: usize) -> impl Iterator<Item = Cell> {
        self.changes[mark..].iter().map(|change| change.cell)
    }

    pub fn undo(&mut self, mark: usize) {
        for Change { cell, end, before, settled_before } in self.changes.drain(mark..).rev() {
            self.now.replace(cell, end, before);
            if let Some(before) = settled_before {
                self.settled.replace(cell, end, before);
            }
        }
    }

    /// Takes a bound if it is tighter by more than `least`, as a share of the range.
    #[inline]
    pub fn tighten(&mut self, network: &Network, limit: Limit, why: Why, least: f64) -> Result<(), Why> {
        let Limit { cell, end, mut value } = limit;
        if network[cell].is_whole {
            value = end.sign() * (end.sign() * value).ceil();
        }
        let other = self.now.bound(cell, end.other());
        // An infinite end is no member, and a NaN says nothing.
        if !value.is_finite() {
            return Ok(());
        }
        if end.sign() * (value - other.value) > 0.0 {
            return Err(why | other.why);
        }
        if is_gain(self.get(cell), end, value, least) {
            let before = self.now.replace(cell, end, Bound { value, why });
            let settled_before = why.is_settled().then(|| self.settled.replace(cell, end, Bound { value, why }));
            self.changes.push(Change { cell, end, before, settled_before });
            network[cell].watchers.iter().for_each(|&relation| self.stale.set(relation as usize, true));
        }
        Ok(())
    }
}
