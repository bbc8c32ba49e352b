//! Turns formulas into a circuit. A floor, a quotient or an `ite` becomes a variable, which conditions tie down.

use rustc_hash::FxHashMap;

use super::circuit::{Atom, Circuit, Gate, Inputs, MAX_VALUE, Monomial, Side, Variable};
use crate::function::Cmp;
use crate::number::Rat;
use crate::preprocess::Expander;
use crate::term::{Kind, Poly, Sort, TermId, TermMap, Terms};

#[derive(Default)]
struct Compiler {
    circuit: Circuit,
    /// The term of each variable, and the converse.
    leaves: Vec<TermId>,
    variables: TermMap<u32>,
    sides: TermMap<u32>,
    /// By formula, in each polarity that occurs.
    gates: TermMap<u32>,
    expansions: TermMap<Poly>,
    /// The formulas that must hold, and are still to be compiled.
    pending: Vec<TermId>,
}

/// The circuit and the term of each of its variables. `None` unless the formulas are polynomial, over whole and
/// Boolean variables, and with short numbers.
pub fn compile(terms: &mut Terms, formulas: &[TermId], expander: Expander<'_>) -> Option<(Circuit, Vec<TermId>)> {
    let mut compiler = Compiler { pending: formulas.to_vec(), ..Compiler::default() };
    while let Some(formula) = compiler.pending.pop() {
        for fact in terms.conjuncts(formula) {
            let root = compiler.gate(terms, fact, expander)?;
            compiler.circuit.roots.push(root);
        }
    }
    compiler.circuit.roots.sort_unstable();
    compiler.circuit.roots.dedup();
    Some((compiler.circuit, compiler.leaves))
}

/// A bound beyond the values that the search takes is as good as their end.
fn clamped(bound: &Rat) -> i64 {
    let far = if bound.is_negative() { i64::MIN } else { i64::MAX };
    bound.to_i64().unwrap_or(far).clamp(-MAX_VALUE - 1, MAX_VALUE + 1)
}

/// Whether a formula is a conjunction or else a disjunction, and of what. `None` for an atom.
fn connective(terms: &mut Terms, formula: TermId) -> Option<(bool, Vec<TermId>)> {
    let sign = |term: TermId| term.negated_if(formula.is_negated());
    let [condition, then, otherwise] = match (terms.kind(formula), terms.args(formula)) {
        (Kind::And | Kind::True, args) => {
            return Some((!formula.is_negated(), args.iter().map(|&x| sign(x)).collect()));
        }
        (Kind::Iff, &[a, b]) => [a, sign(b), !sign(b)],
        (Kind::Ite, &[condition, then, otherwise]) => [condition, sign(then), sign(otherwise)],
        _ => return None,
    };
    Some((true, vec![terms.or([!condition, then]), terms.or([condition, otherwise])]))
}

impl Compiler {
    fn gate(&mut self, terms: &mut Terms, root: TermId, expander: Expander<'_>) -> Option<u32> {
        let mut pending = vec![root];
        while let Some(&formula) = pending.last() {
            if self.gates.contains_key(&formula) {
                pending.pop();
                continue;
            }
            expander.spend(15)?;
            let gate = self.circuit.gates.len() as u32;
            let inputs = match connective(terms, formula) {
                None => self.atom(terms, formula, gate, expander)?,
                Some((is_all, parts)) => {
                    let waiting = pending.len();
                    pending.extend(parts.iter().filter(|part| !self.gates.contains_key(part)));
                    if pending.len() > waiting {
                        continue;
                    }
                    let inputs: Box<[u32]> = parts.iter().map(|part| self.gates[part]).collect();
                    inputs.iter().for_each(|&input| self.circuit.gates[input as usize].outputs.push(gate));
                    if is_all { Inputs::All(inputs) } else { Inputs::Any(inputs) }
                }
            };
            self.circuit.gates.push(Gate { inputs, outputs: Vec::new() });
            self.gates.insert(formula, gate);
        }
        Some(self.gates[&root])
    }

    fn atom(&mut self, terms: &mut Terms, formula: TermId, gate: u32, expander: Expander<'_>) -> Option<Inputs> {
        let (term, cmp, bound) = match terms.kind(formula) {
            Kind::Var(_) if formula.is_negated() => (formula.positive(), Cmp::Le, 0),
            Kind::Var(_) => (formula, Cmp::Ge, 1),
            Kind::Equals => (terms.arg(formula), Cmp::Eq, clamped(&terms.numbers(formula)[0])),
            _ => terms.comparison(formula).map(|(side, cmp, bound)| (side, cmp, clamped(bound)))?,
        };
        let (low, high) = match cmp {
            Cmp::Le => (i64::MIN, bound),
            Cmp::Eq => (bound, bound),
            Cmp::Ge => (bound, i64::MAX),
            Cmp::Lt | Cmp::Gt => return None,
        };
        let side = self.side(terms, term, expander)?;
        let atoms = &mut self.circuit.sides[side as usize].atoms;
        atoms.push(Atom { gate, low, high, is_inside: !(cmp == Cmp::Eq && formula.is_negated()) });
        Some(Inputs::Atom(side, atoms.len() as u32 - 1))
    }

    fn side(&mut self, terms: &mut Terms, term: TermId, expander: Expander<'_>) -> Option<u32> {
        if let Some(&side) = self.sides.get(&term) {
            return Some(side);
        }
        let place = self.circuit.sides.len() as u32;
        let mut side = Side::default();
        let mut uses = FxHashMap::<u32, i64>::default();
        for (monomial, factor) in expander.expand(terms, term, |_| None, &mut self.expansions)?.0 {
            let powers = monomial.0.iter().map(|&(leaf, exponent)| Some((self.variable(terms, leaf)?, exponent)));
            let powers: Box<[(u32, u32)]> = powers.collect::<Option<_>>()?;
            let factor = factor.to_i64()?;
            // Products come after the linear monomials.
            uses.extend(powers.iter().map(|power| (power.0, if monomial.degree() == 1 { factor } else { 0 })));
            side.monomials.push(Monomial { factor, powers });
        }
        uses.into_iter().for_each(|(x, factor)| self.circuit.variables[x as usize].uses.push((place, factor)));
        self.circuit.sides.push(side);
        self.sides.insert(term, place);
        Some(place)
    }

    fn variable(&mut self, terms: &mut Terms, leaf: TermId) -> Option<u32> {
        if let Some(&variable) = self.variables.get(&leaf) {
            return Some(variable);
        }
        let is_flag = terms.sort(leaf) == Sort::BOOL;
        match (terms.kind(leaf), terms.args(leaf)) {
            _ if !is_flag && !terms.is_whole(leaf) => return None,
            (Kind::Var(_), _) => {}
            (Kind::Call(head), _) if head.is_rounding() => {}
            (Kind::Ite, &[condition, then, otherwise]) => {
                for (unless, side) in [(!condition, then), (condition, otherwise)] {
                    let equation = terms.equal(leaf, side);
                    self.pending.push(terms.or([unless, equation]));
                }
            }
            _ => return None,
        }
        let (low, high) = if is_flag { (0, 1) } else { (-MAX_VALUE, MAX_VALUE) };
        self.circuit.variables.push(Variable { low, high, uses: Vec::new() });
        self.variables.insert(leaf, self.leaves.len() as u32);
        self.leaves.push(leaf);
        Some(self.leaves.len() as u32 - 1)
    }
}
