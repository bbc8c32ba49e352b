//! The polynomials that the searches meet, each once, with what has been computed about them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clause::{Atom, Factor, Signs};
use crate::algebra::{Budget, Multi, Outcome, Stop};

/// A normalized, square-free polynomial without content, that is not constant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Id(u32);

/// A polynomial in the variables below the main one of its operands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub enum Projection {
    Coefficient(Id, usize),
    Discriminant(Id),
    Resultant(Id, Id),
}

#[derive(Default)]
pub struct Store {
    /// Each with its weight.
    polynomials: Vec<(Arc<Multi>, u64)>,
    ids: FxHashMap<Arc<Multi>, Id>,
    projections: FxHashMap<Projection, Vec<Id>>,
    /// Projections whose factoring was cut short.
    unfactored: FxHashMap<Projection, Multi>,
    factorizations: FxHashMap<Multi, Vec<(Multi, usize)>>,
    /// About how many words all this takes.
    pub words: usize,
}

impl std::ops::Index<Id> for Store {
    type Output = Multi;
    fn index(&self, id: Id) -> &Multi {
        &self.polynomials[id.0 as usize].0
    }
}

fn words(polynomial: &Multi) -> usize {
    20 + polynomial.size() * (8 + polynomial.bits() / 64)
}

impl Store {
    pub fn intern(&mut self, polynomial: Multi) -> Id {
        if let Some(&id) = self.ids.get(&polynomial) {
            return id;
        }
        let id = Id(self.polynomials.len() as u32);
        let weight = polynomial.degree().pow(2) * polynomial.total_degree() * polynomial.degrees().len();
        self.words += words(&polynomial);
        self.polynomials.push((Arc::new(polynomial), weight as u64));
        self.ids.insert(self.polynomials[id.0 as usize].0.clone(), id);
        id
    }

    /// A guess at how much it costs to project a polynomial.
    pub fn weight(&self, id: Id) -> u64 {
        self.polynomials[id.0 as usize].1
    }

    /// Multiplies an atom's product by a polynomial, or by its square.
    pub fn multiply(&mut self, atom: &mut Atom, by: &Multi, is_odd: bool, budget: &Budget<'_>) -> Outcome<()> {
        budget.spend(20 + 10 * by.size())?;
        if by.is_zero() {
            *atom = Atom { factors: Vec::new(), signs: if atom.signs.has_zero() { Signs::ANY } else { Signs::NONE } };
            return Ok(());
        }
        if !self.factorizations.contains_key(by) {
            self.factorizations.insert(by.clone(), by.factorization(budget)?);
            self.words += 2 * words(by);
        }
        atom.signs = atom.signs.flipped_if(is_odd && by.lead_sign().is_lt());
        for (factor, exponent) in &self.factorizations[by] {
            atom.include(Factor { polynomial: factor.clone(), is_odd: is_odd && exponent % 2 == 1 });
        }
        Ok(())
    }

    /// The factors of a projection. A coefficient may be 0, and then has none.
    pub fn project(&mut self, projection: Projection, budget: &Budget<'_>) -> Outcome<&[Id]> {
        budget.spend(5)?;
        if !self.projections.contains_key(&projection) {
            if !self.unfactored.contains_key(&projection) {
                let polynomial = match projection {
                    Projection::Coefficient(id, exponent) => self[id].coefficients()[exponent].clone(),
                    Projection::Discriminant(id) => self[id].discriminant(budget)?,
                    Projection::Resultant(a, b) => self[a].resultant(&self[b], budget)?,
                };
                // Two polynomials were too hard to factor, and share a factor.
                if polynomial.is_zero() && !matches!(projection, Projection::Coefficient(..)) {
                    return Err(Stop::TooLarge);
                }
                self.unfactored.insert(projection, polynomial);
            }
            let factors = self.unfactored[&projection].factors(budget)?;
            let ids = factors.into_iter().map(|factor| self.intern(factor)).collect();
            self.unfactored.remove(&projection);
            self.projections.insert(projection, ids);
            self.words += 8;
        }
        Ok(&self.projections[&projection])
    }
}
