//! The search for a covering in one order of the variables (Abraham, Davenport, England and Kremer, 2021).
//!
//! It gives the variables values one by one. A value that fails is widened to a cell that fails for the same reason.
//! When the cells cover a line, that is a reason against the value before.

use std::cmp::Ordering;

use rustc_hash::FxHashMap;

use super::clause::{Atom, Clause, Factor, Origin};
use super::line::{Line, Reason};
use super::project::project;
use super::store::{Id, Store};
use crate::algebra::{Budget, Outcome, Real, Tower, Var};

pub enum Verdict {
    Refuted(Origin),
    /// The values of the variables in the search's order, each a number over those before.
    Solved(Vec<Real>),
}

/// What is to be done next. A step that runs out of budget leaves it as it is.
enum Next {
    Choose,
    Check,
    Exclude(Reason),
}

pub struct Search {
    /// The problem's variable at each level. Inside the search, a variable is its level.
    pub order: Vec<Var>,
    /// For each level, the clauses that its value completes, lightest first.
    clauses: Vec<Vec<Clause<Id>>>,
    lines: Vec<Line>,
    point: Vec<Real>,
    /// For each coordinate, the signs found of the polynomials in which it is the last.
    signs: Vec<FxHashMap<Id, Ordering>>,
    next: Next,
    pub samples: u64,
}

impl Search {
    /// Every clause has a variable, and `order` lists them all.
    pub fn new(problem: &[Clause], order: Vec<Var>, store: &mut Store, budget: &Budget<'_>) -> Outcome<Search> {
        let level: FxHashMap<Var, Var> = order.iter().copied().zip(0..).collect();
        let mut clauses = vec![Vec::new(); order.len()];
        for Clause { atoms, origin } in problem {
            let mut clause = Clause { atoms: Vec::new(), origin: origin.clone() };
            for atom in atoms {
                let mut renamed = Atom { factors: Vec::new(), signs: atom.signs };
                for &Factor { ref polynomial, is_odd } in &atom.factors {
                    budget.spend(30 + 30 * polynomial.size())?;
                    let polynomial = polynomial.renamed(|var| level[&var]);
                    renamed.signs = renamed.signs.flipped_if(is_odd && polynomial.lead_sign().is_lt());
                    renamed.factors.push(Factor { polynomial: store.intern(polynomial.normalized(budget)?), is_odd });
                }
                clause.atoms.push(renamed);
            }
            let last = clause.polynomials().filter_map(|&id| store[id].main()).max();
            clauses[last.unwrap_or(0)].push(clause);
        }
        for level in &mut clauses {
            level.sort_by_cached_key(|clause| clause.polynomials().map(|&id| store.weight(id)).sum::<u64>());
        }
        Ok(Search {
            signs: vec![FxHashMap::default(); order.len()],
            order,
            clauses,
            lines: Vec::new(),
            point: Vec::new(),
            next: Next::Check,
            samples: 0,
        })
    }

    /// Goes on from where the last budget ran out.
    pub fn run(&mut self, store: &mut Store, budget: &Budget<'_>) -> Outcome<Verdict> {
        loop {
            let level = self.lines.len().saturating_sub(1);
            self.next = match &self.next {
                Next::Choose => {
                    let mut tower = Tower::new(&mut self.point, budget);
                    if let Some(value) = self.lines[level].sample(&mut tower, budget)? {
                        self.point.push(value);
                        self.signs[level].clear();
                        self.samples += 1;
                        Next::Check
                    } else {
                        let reason = project(&self.lines[level].covering(budget)?, &mut tower, store, budget)?;
                        if reason.polynomials.is_empty() {
                            return Ok(Verdict::Refuted(reason.origin));
                        }
                        self.lines.pop();
                        Next::Exclude(reason)
                    }
                }
                Next::Check => match self.false_clause(store, budget)? {
                    Some(reason) => Next::Exclude(reason),
                    None if self.point.len() == self.order.len() => return Ok(Verdict::Solved(self.point.clone())),
                    None => {
                        self.lines.push(Line::default());
                        Next::Choose
                    }
                },
                Next::Exclude(reason) => {
                    self.lines[level].exclude(reason, &mut self.point, store, budget)?;
                    self.point.pop();
                    Next::Choose
                }
            };
        }
    }

    /// The lightest clause that the last coordinate makes false.
    fn false_clause(&mut self, store: &Store, budget: &Budget<'_>) -> Outcome<Option<Reason>> {
        let Some(level) = self.point.len().checked_sub(1) else { return Ok(None) };
        let mut tower = Tower::new(&mut self.point, budget);
        let mut sign = |id: Id| {
            budget.spend(5)?;
            let known = &mut self.signs[store[id].main().unwrap_or(0)];
            let sign = known.get(&id).map_or_else(|| tower.sign(&store[id]), |&sign| Ok(sign))?;
            known.insert(id, sign);
            Ok(sign)
        };
        'clauses: for clause in &self.clauses[level] {
            let mut reason = Reason { needs_only_signs: true, ..Reason::default() };
            for atom in &clause.atoms {
                let Some(blamed) = blame(atom, store, &mut sign)? else { continue 'clauses };
                reason.polynomials.extend(blamed);
            }
            reason.is_strict = clause.atoms.iter().all(|atom| !atom.signs.has_zero());
            reason.origin = clause.origin.clone();
            return Ok(Some(reason));
        }
        Ok(None)
    }
}

/// If an atom is false, the factors whose signs make it so.
fn blame(atom: &Atom<Id>, store: &Store, sign: &mut impl FnMut(Id) -> Outcome<Ordering>) -> Outcome<Option<Vec<Id>>> {
    let (mut product, mut zeros) = (Ordering::Greater, Vec::new());
    for factor in &atom.factors {
        match sign(factor.polynomial)? {
            Ordering::Equal if atom.signs.has_zero() => return Ok(None),
            Ordering::Equal => zeros.push(factor.polynomial),
            Ordering::Less if factor.is_odd => product = product.reverse(),
            _ => {}
        }
    }
    if let Some(zero) = zeros.into_iter().min_by_key(|&id| (store[id].main(), store.weight(id))) {
        return Ok(Some(vec![zero]));
    }
    // A square matters only where its being 0 would help.
    let needed = atom.factors.iter().filter(|factor| factor.is_odd || atom.signs.has_zero());
    Ok((!atom.signs.has(product)).then(|| needed.map(|factor| factor.polynomial).collect()))
}
