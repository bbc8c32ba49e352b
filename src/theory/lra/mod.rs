//! Linear real arithmetic. Every real term that is not a sum is a variable, products and functions too.

mod columns;
mod optimize;
mod propagate;
mod simplex;
mod tableau;

use rustc_hash::FxHashMap;

use super::{Conflict, Theory};
use crate::control::{Limits, Options};
use crate::number::{Delta, Rat};
use crate::sat::Lit;
use crate::term::{Kind, TermId, Terms};
pub use columns::Columns;
pub use optimize::{Optimum, maximize};
pub use simplex::{Ascent, Bound, LOWER, Simplex, UPPER};
pub use tableau::Var;

/// What a literal says.
#[derive(Clone)]
struct Atom {
    var: Var,
    side: usize,
    value: Delta,
}

#[derive(Default)]
pub struct Lra {
    simplex: Simplex,
    columns: Columns,
    /// By the index of the literal.
    atoms: Vec<Option<Atom>>,
    /// For each variable, the literals that are upper bounds on it, in rising order.
    atoms_of: Vec<Vec<Lit>>,
    longest_row: usize,
    tightened: Vec<Var>,
    implied: Vec<Lit>,
    causes: FxHashMap<Lit, Vec<Lit>>,
}

impl Lra {
    pub fn new(options: &Options) -> Lra {
        let simplex = Simplex::new(options.bland_after, options.pivot_candidates as usize);
        Lra { simplex, longest_row: options.row_propagation as usize, ..Lra::default() }
    }

    /// Makes sure that a term has a variable. A sum must be the side of an atom.
    pub fn register(&mut self, terms: &Terms, term: TermId) {
        self.var(terms, term);
    }

    fn var(&mut self, terms: &Terms, term: TermId) -> Var {
        if let Some(var) = self.columns.find(term) {
            return var;
        }
        let parts = if terms.kind(term) == Kind::Sum { terms.args(term) } else { &[] };
        let sum = parts
            .iter()
            .zip(terms.numbers(term))
            .map(|(&part, factor)| (self.var(terms, part), factor.clone()))
            .collect();
        let var = self.simplex.add_var(sum);
        self.columns.add(terms, term, var);
        self.atoms_of.push(Vec::new());
        var
    }

    /// Gives `lit` the meaning of an `AtMost` or `AtLeast` atom. Returns the clauses that order it among its neighbours.
    pub fn add_atom(&mut self, terms: &Terms, atom: TermId, lit: Lit) -> impl Iterator<Item = [Lit; 2]> + use<> {
        let (var, value) = (self.var(terms, terms.arg(atom)), &terms.numbers(atom)[0]);
        let (upper, delta) = if terms.kind(atom) == Kind::AtMost { (lit, 0) } else { (!lit, -1) };
        let mut bound = Delta::new(value.clone(), delta);
        let mut opposite = Delta::new(value.clone(), delta + 1);
        if self.columns.is_whole(var) {
            bound = Delta::new(bound.floor(), 0);
            opposite = Delta::new(opposite.ceil(), 0);
        }
        self.atoms.resize(self.atoms.len().max(2 * lit.var() + 2), None);
        let all = &mut self.atoms_of[var.0 as usize];
        let place =
            all.partition_point(|other| self.atoms[other.index()].as_ref().is_some_and(|other| other.value < bound));
        // On a whole sum, `<= c` and `>= c + 1` are two atoms with one meaning.
        let is_twin = |other: &&Lit| self.atoms[other.index()].as_ref().is_some_and(|other| other.value == bound);
        let neighbours = match all.get(place).filter(is_twin) {
            Some(&twin) => [Some([!twin, upper]), Some([!upper, twin])],
            None => [all[..place].last().map(|&below| [!below, upper]), all.get(place).map(|&above| [!upper, above])],
        };
        all.insert(place, upper);
        self.atoms[upper.index()] = Some(Atom { var, side: UPPER, value: bound });
        self.atoms[(!upper).index()] = Some(Atom { var, side: LOWER, value: opposite });
        neighbours.into_iter().flatten()
    }

    pub fn has_atom(&self, lit: Lit) -> bool {
        self.atoms.get(lit.index()).is_some_and(Option::is_some)
    }

    /// Whether the current point satisfies a literal, if it is a bound.
    pub fn satisfies(&self, lit: Lit) -> Option<bool> {
        let atom = self.atoms.get(lit.index())?.as_ref()?;
        let value = self.simplex.value(atom.var);
        Some(if atom.side == UPPER { *value <= atom.value } else { *value >= atom.value })
    }

    pub fn bound(&self, term: TermId, side: usize) -> Option<&Bound> {
        self.simplex.bound(self.columns.find(term)?, side)
    }

    pub fn has_whole_unknowns(&self) -> bool {
        !self.columns.whole_unknowns().is_empty()
    }

    pub(super) fn parts(&mut self) -> (&mut Simplex, &Columns) {
        (&mut self.simplex, &self.columns)
    }

    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    /// The current point, with strict bounds met strictly. Valid after a check without conflict.
    pub fn solution(&self) -> Solution<'_> {
        Solution { lra: self, infinitesimal: self.simplex.small_enough() }
    }
}

/// A rational point of the linear abstraction.
pub struct Solution<'a> {
    pub lra: &'a Lra,
    infinitesimal: Rat,
}

impl Solution<'_> {
    /// The value of a real term. One that the simplex does not know is 0.
    pub fn value(&self, terms: &Terms, term: TermId) -> Rat {
        let plain = |term: &TermId| {
            self.lra.columns.find(*term).map_or(Rat::ZERO, |var| self.lra.simplex.value(var).at(&self.infinitesimal))
        };
        let (args, numbers) = (terms.args(term), terms.numbers(term));
        match terms.kind(term) {
            Kind::Sum | Kind::Number => {
                args.iter().zip(numbers).fold(numbers[args.len()].clone(), |sum, (x, c)| sum + c * plain(x))
            }
            _ => plain(&term),
        }
    }
}

impl Theory for Lra {
    /// The limits, and which literals are unassigned.
    type View<'a> = (&'a Limits, &'a dyn Fn(Lit) -> bool);
    type Finding = Result<(), Conflict>;

    fn check(&mut self, (limits, is_open): Self::View<'_>) -> Result<(), Conflict> {
        let result = self.simplex.check(limits);
        limits.spend(std::mem::take(&mut self.simplex.tableau.work));
        if result.is_ok() && !self.tightened.is_empty() {
            self.propagate_rows(is_open);
        }
        result
    }

    fn push(&mut self) {
        self.simplex.push();
    }

    fn pop(&mut self, level: usize) {
        self.simplex.pop(level);
        self.tightened.clear();
        self.implied.clear();
    }

    #[inline]
    fn assert(&mut self, lit: Lit) -> Result<(), Conflict> {
        if let Some(Some(atom)) = self.atoms.get(lit.index())
            && self.simplex.assert(atom.var, atom.side, &atom.value, lit)?
            && self.longest_row > 0
        {
            self.tightened.push(atom.var);
        }
        Ok(())
    }

    fn next_implied(&mut self) -> Option<Lit> {
        self.implied.pop()
    }

    fn explain(&mut self, lit: Lit, causes: &mut Vec<Lit>) {
        causes.extend(&self.causes[&lit]);
    }
}
