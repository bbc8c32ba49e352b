//! The bounded simplex on the tableau: dual steps with bound flipping and steepest-edge pricing, and primal steps
//! after a change of objective. It proves nothing, and only proposes multipliers.

use super::cut::OFFSET_WORK;
use super::network::{Cell, End, Network};
use super::ranges::Ranges;
use super::tableau::{Row, Slot, Tableau};
use crate::control::Limits;
use crate::number::Interval;

/// A bound may be missed by this, and a cost may have the wrong sign by this.
pub const TOLERANCE: f64 = 1e-8;
const LEAST_PIVOT: f64 = 1e-7;
/// Costs are at least about this far from 0, which keeps the dual steps from cycling.
const NUDGE: f64 = 1e-7;
/// Ranges are wider by about this, which keeps the primal steps from cycling where bounds were made to touch.
const GIVE: f64 = 1e-7;
/// A cut is dropped when it has been slack for this many solves.
const MAX_AGE: u32 = 30;

/// A bound of a cell, or a cut that is in no slot.
#[derive(Clone, Copy)]
pub enum Constraint {
    Bound(Cell, End),
    Cut(usize),
}

pub enum Ending {
    /// All constraints hold, and [`Lp::costs`] has the multipliers of the objective.
    Optimal,
    /// The slots cannot move so that this constraint holds. [`Lp::row`] has it in terms of them.
    Infeasible(Constraint),
    /// The work is used up. The next solve goes on from here.
    Paused,
    /// The steps seem to go in circles, or the numbers are broken.
    GaveUp,
}

pub struct Lp {
    pub tableau: Tableau,
    pub pool: Vec<Row>,
    /// The range of each cell, in units of its scale.
    ranges: Vec<Interval>,
    pub costs: Vec<f64>,
    pub row: Vec<f64>,
    /// The work at which to pause.
    pub until: u64,
    /// The slots that can help the row in hand, each with its cost over its rate.
    candidates: Vec<(f64, usize)>,
}

/// A number from 1 to 2 that differs from place to place.
fn scatter(place: usize) -> f64 {
    1.0 + (place * 7919 % 1009) as f64 / 1009.0
}

impl Lp {
    pub fn new(tableau: Tableau) -> Lp {
        let costs = vec![0.0; tableau.stride];
        Lp {
            tableau,
            pool: Vec::new(),
            ranges: Vec::new(),
            costs,
            row: Vec::new(),
            until: u64::MAX,
            candidates: Vec::new(),
        }
    }

    /// Takes the present ranges, and proves each cut's offset on them.
    pub fn load(&mut self, network: &Network, ranges: &Ranges) {
        self.load_ranges(network, ranges);
        self.pool.retain(|row| row.age < MAX_AGE);
        let active = self
            .tableau
            .slots
            .iter_mut()
            .filter_map(|slot| if let Slot::Cut(row) = slot { Some(&mut **row) } else { None });
        for row in active.chain(&mut self.pool) {
            row.offset = row.cut.offset(network, &ranges.now);
            self.tableau.work += OFFSET_WORK;
        }
    }

    /// Takes ranges that have only shrunk, so that the offsets still hold.
    pub fn load_ranges(&mut self, network: &Network, ranges: &Ranges) {
        let scaled = |(cell, scale): (Cell, &f64)| {
            let range = ranges.get(cell);
            let give = if range.width() > 1e-9 * scale { GIVE * scatter(cell.index()) } else { 0.0 };
            Interval::new(range.lo / scale - give, range.hi / scale + give)
        };
        self.ranges.clear();
        self.ranges.extend(network.cells().zip(&self.tableau.scales).map(scaled));
        self.tableau.work += self.ranges.len() / 4;
    }

    /// Leaves out one bound, so that the multipliers tell what else holds the cell back.
    pub fn release(&mut self, cell: Cell, end: End) {
        let range = &mut self.ranges[cell.index()];
        let room = range.width().max(1.0);
        *(if end == End::Lower { &mut range.lo } else { &mut range.hi }) -= end.sign() * 10.0 * room;
    }

    #[inline(always)]
    fn slot_range(&self, slot: usize) -> Interval {
        match &self.tableau.slots[slot] {
            Slot::Cell(cell) => self.ranges[cell.index()],
            Slot::Cut(row) => Interval::new(row.floor(), f64::INFINITY),
        }
    }

    /// The constraint as a combination of cells that is to be at least a number.
    fn spell(&self, constraint: Constraint) -> (smallvec::SmallVec<[(usize, f64); 3]>, f64) {
        match constraint {
            Constraint::Bound(cell, end) => {
                (smallvec::smallvec![(cell.index(), end.sign())], end.sign() * end.of(self.ranges[cell.index()]))
            }
            Constraint::Cut(place) => (self.pool[place].items.clone(), self.pool[place].floor()),
        }
    }

    /// Drives a cell to one end, or with none just looks for a feasible point. If `is_near`, the last solve had the
    /// same objective, so its basis is likely to be dual feasible still.
    pub fn solve(&mut self, objective: Option<(Cell, End)>, is_near: bool, limits: &Limits) -> Ending {
        let objective = objective.map(|(cell, end)| (cell.index(), end.sign()));
        let mut fuel = 200 + 8 * self.tableau.slots.len();
        self.tableau.express(objective.as_slice(), &mut self.costs);
        self.place_slots(is_near);
        let mut ending = self.run_dual(&mut fuel, limits);
        if matches!(ending, Ending::Optimal) {
            self.tableau.express(objective.as_slice(), &mut self.costs);
            ending = self.run_primal(&mut fuel, limits);
        }
        for row in &mut self.pool {
            row.age += 1;
        }
        limits.spend(std::mem::take(&mut self.tableau.work));
        ending
    }

    /// Puts each slot inside its range, and changes the costs until they are optimal there.
    fn place_slots(&mut self, follows_costs: bool) {
        let mut changes = std::mem::take(&mut self.row);
        changes.clear();
        changes.resize(self.tableau.stride, 0.0);
        for (slot, change) in changes.iter_mut().enumerate().take(self.tableau.slots.len()) {
            let (range, cost, old) = (self.slot_range(slot), self.costs[slot], self.tableau.levels[slot]);
            let wanted = End::lowering(cost).of(range);
            let follows = follows_costs && cost.abs() > TOLERANCE && wanted.is_finite();
            let level = if follows { wanted } else { old.max(range.lo).min(range.hi) };
            let nudge = NUDGE * scatter(slot);
            self.costs[slot] = match (level <= range.lo + TOLERANCE, level >= range.hi - TOLERANCE) {
                (true, true) => cost,
                (true, false) => cost.max(nudge),
                (false, true) => cost.min(-nudge),
                (false, false) => 0.0,
            };
            *change = level - old;
        }
        if changes.iter().any(|change| change.abs() > 1e-14) {
            self.tableau.shift_all(&changes);
            self.tableau.refresh();
        }
        self.row = changes;
    }

    /// Says why there is to be no further step, if so.
    fn count_step(&mut self, fuel: &mut usize, limits: &Limits) -> Option<Ending> {
        self.tableau.work += (self.ranges.len() + 2 * self.pool.len() + 2 * self.tableau.stride) / 4;
        *fuel = fuel.saturating_sub(1);
        if self.tableau.work > 20_000 {
            limits.spend(std::mem::take(&mut self.tableau.work));
            if limits.work() > self.until || limits.is_over() {
                return Some(Ending::Paused);
            }
        }
        (*fuel == 0).then_some(Ending::GaveUp)
    }

    /// The constraint that the point is farthest from, and by how much it is missed.
    fn most_violated(&self) -> Option<(Constraint, f64)> {
        let (tableau, values) = (&self.tableau, &self.tableau.values);
        let mut best = None;
        let mut record = 0.0;
        let mut consider = |miss: f64, length: f64, constraint| {
            if miss * miss > record * length {
                record = miss * miss / length.max(1e-20);
                best = Some((constraint, miss));
            }
        };
        for (place, (&value, range)) in values.iter().zip(&self.ranges).enumerate() {
            let miss = (range.lo - value).max(value - range.hi);
            if miss > TOLERANCE {
                let end = if value < range.lo { End::Lower } else { End::Upper };
                consider(miss, tableau.length(place), Constraint::Bound(Cell(place as u32), end));
            }
        }
        for (place, row) in self.pool.iter().enumerate() {
            let miss = row.floor() - row.combine(|cell| values[cell]);
            if miss > TOLERANCE {
                let length = row.items.iter().map(|&(cell, factor)| factor * factor * tableau.length(cell)).sum();
                consider(miss, length, Constraint::Cut(place));
            }
        }
        best
    }

    /// How far a slot can move in a direction.
    #[inline(always)]
    fn room(&self, slot: usize, direction: f64) -> f64 {
        let (range, level) = (self.slot_range(slot), self.tableau.levels[slot]);
        if direction > 0.0 { range.hi - level } else { level - range.lo }
    }

    fn run_dual(&mut self, fuel: &mut usize, limits: &Limits) -> Ending {
        while let Some((constraint, mut miss)) = self.most_violated() {
            if let Some(ending) = self.count_step(fuel, limits).or((!miss.is_finite()).then_some(Ending::GaveUp)) {
                return ending;
            }
            let (items, floor) = self.spell(constraint);
            self.tableau.express(&items, &mut self.row);
            let Some((slot, flips)) = self.dual_ratio_test(miss) else { return Ending::Infeasible(constraint) };
            for flipped in flips {
                let change = self.room(flipped, self.row[flipped]).copysign(self.row[flipped]);
                miss -= change * self.row[flipped];
                self.tableau.shift(flipped, change);
            }
            self.tableau.shift(slot, miss / self.row[slot]);
            self.tableau.refresh();
            // Each step must gain something, or the steps could cycle.
            if self.costs[slot] / self.row[slot] < 1e-3 * NUDGE {
                self.costs[slot] = 1e-3 * NUDGE * scatter(*fuel) * self.row[slot];
            }
            self.exchange(slot, constraint, floor);
        }
        Ending::Optimal
    }

    /// The slot that gives way to the row in hand, and the cheaper ones that move to their other end first.
    fn dual_ratio_test(&mut self, mut miss: f64) -> Option<(usize, Vec<usize>)> {
        self.candidates.clear();
        for (slot, &rate) in self.row[..self.tableau.slots.len()].iter().enumerate() {
            if rate.abs() > LEAST_PIVOT && self.room(slot, rate) > 1e-12 {
                self.candidates.push(((self.costs[slot] / rate).max(0.0), slot));
            }
        }
        let mut flips = Vec::new();
        loop {
            // Harris: among the ratios that are equal but for the tolerance, the largest pivot.
            let size = |slot: usize| self.row[slot].abs();
            let reach = self.candidates.iter().fold(f64::INFINITY, |least, c| least.min(c.0 + TOLERANCE / size(c.1)));
            let near = self.candidates.iter().enumerate().filter(|(_, candidate)| candidate.0 <= reach);
            let (place, &(_, slot)) = near.max_by(|a, b| size(a.1.1).total_cmp(&size(b.1.1)))?;
            self.tableau.work += self.candidates.len() / 4;
            miss -= self.room(slot, self.row[slot]) * size(slot);
            if miss <= TOLERANCE / 2.0 {
                return Some((slot, flips));
            }
            flips.push(slot);
            self.candidates.swap_remove(place);
        }
    }

    /// Puts a constraint that is met exactly into a slot. [`Lp::row`] has it as [`Lp::spell`] does.
    fn exchange(&mut self, slot: usize, constraint: Constraint, floor: f64) {
        let (entering, level) = match constraint {
            Constraint::Bound(cell, end) => {
                self.row.iter_mut().for_each(|entry| *entry *= end.sign());
                (Slot::Cell(cell), end.sign() * floor)
            }
            Constraint::Cut(place) => (Slot::Cut(self.pool.swap_remove(place).into()), floor),
        };
        if let Slot::Cut(mut row) = self.tableau.pivot(slot, entering, level, &mut self.row, &mut self.costs) {
            row.age = 0;
            self.pool.push(*row);
        }
    }

    fn run_primal(&mut self, fuel: &mut usize, limits: &Limits) -> Ending {
        // Devex: about the squared length of each slot's edge.
        let mut lengths = vec![1.0; self.tableau.slots.len()];
        loop {
            let gain = |slot: usize| {
                let cost = self.costs[slot];
                if cost.abs() > 10.0 * TOLERANCE && self.room(slot, -cost) > TOLERANCE {
                    cost * cost / lengths[slot]
                } else {
                    0.0
                }
            };
            let gains = (0..self.tableau.slots.len()).map(|slot| (gain(slot), slot)).filter(|gain| gain.0 > 0.0);
            let Some((_, slot)) = gains.max_by(|a, b| a.0.total_cmp(&b.0)) else { return Ending::Optimal };
            if let Some(ending) = self.count_step(fuel, limits) {
                return ending;
            }
            let direction = -self.costs[slot].signum();
            let (step, blocker) = self.primal_ratio_test(slot, direction);
            if !step.is_finite() {
                // Unbounded: the point is feasible, and the multipliers will prove nothing.
                return Ending::Optimal;
            }
            self.tableau.shift(slot, direction * step);
            self.tableau.refresh();
            if let Some(constraint) = blocker {
                let (items, _) = self.spell(constraint);
                let level = items.iter().map(|&(cell, factor)| factor * self.tableau.values[cell]).sum();
                self.tableau.express(&items, &mut self.row);
                let length = lengths[slot] / self.row[slot].powi(2);
                lengths.iter_mut().zip(&self.row).for_each(|(other, rate)| *other = other.max(rate * rate * length));
                lengths[slot] = length.max(1.0);
                self.exchange(slot, constraint, level);
            }
        }
    }

    /// How far a slot can move, and what stops it unless that is its own range.
    fn primal_ratio_test(&mut self, slot: usize, direction: f64) -> (f64, Option<Constraint>) {
        let rates = self.tableau.rates(slot);
        let tableau = &self.tableau;
        let mut blockers = Vec::new();
        let mut reach = self.room(slot, direction);
        let mut consider = |slack: f64, rate: f64, constraint| {
            if slack < reach * rate {
                reach = reach.min((slack.max(0.0) + TOLERANCE / 2.0) / rate);
                blockers.push((slack.max(0.0) / rate, rate, constraint));
            }
        };
        let own = if let Slot::Cell(cell) = tableau.slots[slot] { cell.index() } else { usize::MAX };
        for (cell, (&value, &range)) in tableau.values.iter().zip(&self.ranges).enumerate() {
            let rate = direction * rates[cell];
            if rate.abs() > LEAST_PIVOT && cell != own {
                let end = End::lowering(-rate);
                consider(end.sign() * (value - end.of(range)), rate.abs(), Constraint::Bound(Cell(cell as u32), end));
            }
        }
        for (place, row) in self.pool.iter().enumerate() {
            let rate = -direction * row.combine(|cell| rates[cell]);
            if rate > LEAST_PIVOT {
                consider(row.combine(|cell| tableau.values[cell]) - row.floor(), rate, Constraint::Cut(place));
            }
        }
        let best = blockers.into_iter().filter(|blocker| blocker.0 <= reach).max_by(|a, b| a.1.total_cmp(&b.1));
        best.map_or((reach, None), |(step, _, constraint)| (step, Some(constraint)))
    }
}
