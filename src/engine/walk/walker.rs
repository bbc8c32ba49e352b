//! Tabu search with critical moves and weights on the constraints (Cai, Li and Zhang, CAV 2022).

use fastrand::Rng;

use super::circuit::{Circuit, Inputs};
use super::moves;
use super::position::Position;

/// The most steps for which a variable may not move back.
const MAX_TABU: u64 = 12;
/// How many moves one step compares.
const SAMPLED_MOVES: usize = 16;
/// In a range as small as this, random values are tried too.
const SMALL_RANGE: i64 = 256;
/// One local minimum in so many lowers the weights.
const SMOOTHING_PERIOD: u32 = 3000;

pub struct Walker {
    circuit: Circuit,
    rng: Rng,
    position: Option<Position>,
    steps: u64,
    /// For each variable, the steps before which it may not fall and may not rise.
    tabu: Vec<[u64; 2]>,
    restarts: u64,
    /// The fewest false roots since the restart, and the step at which to restart unless there are fewer by then.
    record: usize,
    restart_at: u64,
    candidates: Vec<(u32, i64)>,
    pending: Vec<u32>,
    work: usize,
}

#[derive(Clone, Copy)]
struct Move {
    gain: i64,
    /// Decides among equal gains.
    luck: u32,
    x: u32,
    value: i64,
}

/// 1, 1, 2, 1, 1, 2, 4, 1, ... for n from 1.
fn luby(mut n: u64) -> u64 {
    while !(n + 1).is_power_of_two() {
        n -= (1 << n.ilog2()) - 1;
    }
    n.div_ceil(2)
}

impl Walker {
    pub fn new(circuit: Circuit, seed: u64) -> Walker {
        Walker {
            tabu: vec![[0; 2]; circuit.variables.len()],
            circuit,
            rng: Rng::with_seed(seed),
            position: None,
            steps: 0,
            restarts: 0,
            record: 0,
            restart_at: 0,
            candidates: Vec::new(),
            pending: Vec::new(),
            work: 0,
        }
    }

    /// Walks for about this much work. Returns the work done, and a point at which all roots hold if it got to one.
    pub fn walk(&mut self, work: usize) -> (usize, Option<Vec<i64>>) {
        self.work = 0;
        while self.work < work {
            let Some(mut position) = self.position.take().filter(|_| self.steps < self.restart_at) else {
                self.restart();
                continue;
            };
            if position.false_roots.is_empty() {
                return (self.work, Some(position.point));
            }
            self.step(&mut position);
            if position.false_roots.len() < self.record {
                self.record = position.false_roots.len();
                self.restart_at = self.steps + self.patience();
            }
            self.work += 10 + std::mem::take(&mut position.work);
            self.position = Some(position);
        }
        (self.work, None)
    }

    fn patience(&self) -> u64 {
        luby(self.restarts) * (2 + self.circuit.variables.len() as u64).pow(2)
    }

    /// Starts at the point nearest to 0, and later at random points of ever more varied size.
    fn restart(&mut self) {
        let reach = (1 << self.rng.u32(..=(self.restarts + 1).ilog2() * 2 / 3)) - 1;
        let start = self.circuit.variables.iter().map(|variable| {
            let centre = 0.clamp(variable.low, variable.high);
            self.rng.i64((centre - reach).max(variable.low)..=(centre + reach).min(variable.high))
        });
        self.position = Position::new(&self.circuit, start.collect());
        self.work += 20 + self.circuit.sides.len();
        self.restarts += 1;
        self.record = usize::MAX;
        self.restart_at = self.steps + self.patience();
    }

    fn step(&mut self, position: &mut Position) {
        self.steps += 1;
        let root = position.false_roots[self.rng.usize(..position.false_roots.len())];
        let best = self.best_move(position, root);
        if best.is_none_or(|best| best.gain <= 0) {
            if self.rng.u32(..SMOOTHING_PERIOD) == 0 { position.lower_weights() } else { position.raise_weights() }
        }
        if let Some(Move { x, value, .. }) = best {
            let back = usize::from(value < position.point[x as usize]);
            self.tabu[x as usize][back] = self.steps + 1 + self.rng.u64(..=(self.tabu.len() as u64).min(MAX_TABU));
            position.make(&self.circuit, x, value);
        }
    }

    fn best_move(&mut self, position: &mut Position, root: u32) -> Option<Move> {
        self.collect(position, root);
        let mut best = None::<Move>;
        for _ in 0..SAMPLED_MOVES.min(self.candidates.len()) {
            let (x, value) = self.candidates.swap_remove(self.rng.usize(..self.candidates.len()));
            let Some(gain) = position.gain(&self.circuit, x, value) else { continue };
            let found = Move { gain, luck: self.rng.u32(..), x, value };
            best = best.into_iter().chain([found]).max_by_key(|found| (found.gain, found.luck));
        }
        best
    }

    /// Lists the allowed critical moves of some false atoms that keep a root false.
    fn collect(&mut self, position: &Position, root: u32) {
        self.candidates.clear();
        self.pending.clear();
        self.pending.push(root);
        for _ in 0..8 * SAMPLED_MOVES {
            if self.pending.is_empty() || self.candidates.len() >= 2 * SAMPLED_MOVES {
                break;
            }
            let gate = self.pending.swap_remove(self.rng.usize(..self.pending.len()));
            match self.circuit.gates[gate as usize].inputs {
                Inputs::Any(ref inputs) | Inputs::All(ref inputs) => {
                    self.work += 1 + inputs.len() / 4;
                    self.pending.extend(inputs.iter().filter(|&&input| !position.holds(input)));
                }
                Inputs::Atom(side, place) => self.collect_from_atom(position, side as usize, place as usize),
            }
        }
    }

    fn collect_from_atom(&mut self, position: &Position, side: usize, place: usize) {
        let (now, side) = (position.sides[side], &self.circuit.sides[side]);
        let count = side.monomials.len();
        let skipped = if count > SAMPLED_MOVES { self.rng.usize(..count) } else { 0 };
        let monomials = side.monomials.iter().cycle().skip(skipped).take(count.min(SAMPLED_MOVES));
        let mut variables: smallvec::SmallVec<[u32; 8]> = monomials.flat_map(|m| &m.powers).map(|p| p.0).collect();
        variables.sort_unstable();
        variables.dedup();
        for x in variables {
            let (variable, here) = (&self.circuit.variables[x as usize], position.point[x as usize]);
            let mut propose = |value: i64| {
                let value = value.clamp(variable.low, variable.high);
                if value != here && self.tabu[x as usize][usize::from(value > here)] <= self.steps {
                    self.candidates.push((x, value));
                }
            };
            self.work += moves::critical(side, side.atoms[place], now, &position.point, x, &mut propose);
            // Any other value mends a disequality.
            if !side.atoms[place].is_inside && variable.high - variable.low < SMALL_RANGE {
                (0..2).for_each(|_| propose(self.rng.i64(variable.low..=variable.high)));
            }
        }
    }
}
