//! The values of a circuit at one point, kept up to date as one variable at a time changes.

use super::circuit::{Circuit, Inputs, MAX_VALUE};

#[derive(Clone, Copy, Default)]
struct State {
    /// A gate is true while this is positive: for `Any` the true inputs, and for `All` one less the false ones.
    support: i32,
    /// What it costs for a root to be false; 0 for other gates.
    weight: i32,
    /// The place of a false root in the list of those.
    place: u32,
}

pub struct Position {
    pub point: Vec<i64>,
    pub sides: Vec<i64>,
    pub false_roots: Vec<u32>,
    pub work: usize,
    states: Vec<State>,
    /// The changes of support that the last move made.
    changes: Vec<(u32, i32)>,
}

fn in_range(value: Option<i64>) -> Option<i64> {
    value.filter(|value| (-MAX_VALUE..=MAX_VALUE).contains(value))
}

impl Position {
    /// `None` if a value is too large.
    pub fn new(circuit: &Circuit, point: Vec<i64>) -> Option<Position> {
        let sides: Vec<i64> = circuit.sides.iter().map(|side| in_range(side.value(&point))).collect::<Option<_>>()?;
        let mut states = Vec::<State>::with_capacity(circuit.gates.len());
        for gate in &circuit.gates {
            let count = |inputs: &[u32]| inputs.iter().filter(|&&input| states[input as usize].support > 0).count();
            let support = match gate.inputs {
                Inputs::Atom(side, place) => {
                    circuit.sides[side as usize].atoms[place as usize].holds(sides[side as usize]).into()
                }
                Inputs::Any(ref inputs) => count(inputs) as i32,
                Inputs::All(ref inputs) => 1 - (inputs.len() - count(inputs)) as i32,
            };
            states.push(State { support, ..State::default() });
        }
        let work = sides.len() + states.len();
        let mut position = Position { point, sides, false_roots: Vec::new(), work, states, changes: Vec::new() };
        for &root in &circuit.roots {
            position.states[root as usize].weight = 1;
            position.file(root);
        }
        Some(position)
    }

    #[inline]
    pub fn holds(&self, gate: u32) -> bool {
        self.states[gate as usize].support > 0
    }

    /// Puts a root into the list of false ones, or takes it out.
    fn file(&mut self, root: u32) {
        let place = self.states[root as usize].place as usize;
        match (self.holds(root), self.false_roots.get(place) == Some(&root)) {
            (false, false) => {
                self.states[root as usize].place = self.false_roots.len() as u32;
                self.false_roots.push(root);
            }
            (true, true) => {
                self.false_roots.swap_remove(place);
                if let Some(&moved) = self.false_roots.get(place) {
                    self.states[moved as usize].place = place as u32;
                }
            }
            _ => {}
        }
    }

    /// The weight of the roots that a move would make true, less that of those it would make false.
    pub fn gain(&mut self, circuit: &Circuit, x: u32, value: i64) -> Option<i64> {
        let gain = self.change::<false>(circuit, x, value).map(|()| self.propagate(circuit));
        if gain.is_some() {
            self.changes.iter().for_each(|&(gate, step)| self.states[gate as usize].support -= step);
        }
        gain
    }

    /// Makes a move that has a gain.
    pub fn make(&mut self, circuit: &Circuit, x: u32, value: i64) {
        self.change::<true>(circuit, x, value).expect("the move has been tried");
        self.propagate(circuit);
        for place in 0..self.changes.len() {
            let gate = self.changes[place].0;
            if self.states[gate as usize].weight > 0 {
                self.file(gate);
            }
        }
    }

    /// Lists the atoms that a move changes.
    #[inline]
    fn change<const KEEP: bool>(&mut self, circuit: &Circuit, x: u32, value: i64) -> Option<()> {
        self.changes.clear();
        let old = std::mem::replace(&mut self.point[x as usize], value);
        let uses = &circuit.variables[x as usize].uses;
        self.work += 4 + uses.len() / 2;
        let result = uses.iter().try_for_each(|&(place, factor)| {
            let (side, before) = (&circuit.sides[place as usize], self.sides[place as usize]);
            let after = if factor == 0 {
                self.work += side.monomials.len();
                in_range(side.value(&self.point))?
            } else {
                in_range(factor.checked_mul(value - old)?.checked_add(before))?
            };
            for atom in side.atoms.iter().filter(|atom| atom.holds(before) != atom.holds(after)) {
                self.changes.push((atom.gate, if atom.holds(after) { 1 } else { -1 }));
            }
            if KEEP {
                self.sides[place as usize] = after;
            }
            Some(())
        });
        if !KEEP {
            self.point[x as usize] = old;
        }
        result
    }

    /// Applies the listed changes and those that follow from them, and returns the gain.
    #[inline]
    fn propagate(&mut self, circuit: &Circuit) -> i64 {
        let mut gain = 0;
        let mut done = 0;
        while let Some(&(gate, step)) = self.changes.get(done) {
            done += 1;
            let state = &mut self.states[gate as usize];
            state.support += step;
            if state.support == i32::from(step > 0) {
                gain += i64::from(state.weight * step);
                self.changes.extend(circuit.gates[gate as usize].outputs.iter().map(|&output| (output, step)));
            }
        }
        self.work += done / 2;
        gain
    }

    /// Makes the false roots count for more.
    pub fn raise_weights(&mut self) {
        self.work += self.false_roots.len() / 4;
        for &root in &self.false_roots {
            let weight = &mut self.states[root as usize].weight;
            *weight = weight.saturating_add(1);
        }
    }

    /// Lets the true roots count for less.
    pub fn lower_weights(&mut self) {
        self.work += self.states.len() / 4;
        self.states.iter_mut().filter(|state| state.support > 0 && state.weight > 1).for_each(|s| s.weight -= 1);
    }
}
