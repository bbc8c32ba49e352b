//! Solves linear equations over the integers (Griggio, JSAT 2012).
//!
//! The solutions are written in *parameters*: variables that no equation defines, and new whole sums of variables.
//! A solution of the equations is whole exactly if its whole parameters are.

use rustc_hash::{FxHashMap, FxHashSet};

use super::cut::Gap;
use super::form::Form;
use crate::control::Limits;
use crate::number::Rat;
use crate::sat::Lit;
use crate::theory::lra::{Columns, Var};

struct Definition {
    value: Form,
    /// The place in the order of definition. The value has only variables that are defined later, or never.
    rank: usize,
    /// Why it holds: these literals, and the definitions of these variables.
    premises: Vec<Lit>,
    uses: Vec<Var>,
}

pub struct Lattice<'a> {
    columns: &'a Columns,
    limits: &'a Limits,
    definitions: FxHashMap<Var, Definition>,
    order: Vec<Var>,
    /// What each new parameter is the sum of, in original variables.
    meanings: Vec<Form>,
}

impl<'a> Lattice<'a> {
    pub fn new(columns: &'a Columns, limits: &'a Limits) -> Lattice<'a> {
        Lattice { columns, limits, definitions: FxHashMap::default(), order: Vec::new(), meanings: Vec::new() }
    }

    pub fn is_whole(&self, var: Var) -> bool {
        self.meaning(var).is_some() || self.columns.is_whole(var)
    }

    fn meaning(&self, var: Var) -> Option<&Form> {
        self.meanings.get((var.0 as usize).checked_sub(self.columns.count())?)
    }

    /// A form over parameters, in original variables.
    pub fn expanded(&self, form: &Form) -> Form {
        form.substituted(|var| self.meaning(var))
    }

    /// Takes the equation `form = 0` over original variables. With the others it must have a real solution.
    pub fn add(&mut self, form: Form, premises: Vec<Lit>) -> Result<(), Gap> {
        let mut uses = Vec::new();
        let mut form = self.reduced(form, &mut uses);
        if form.items.is_empty() {
            return Ok(());
        }
        if let Some(place) = form.items.iter().rposition(|item| !self.is_whole(item.0)) {
            self.define(form, place, premises, uses);
            return Ok(());
        }
        form = form.scaled(&form.content().recip());
        if !form.constant.is_integer() {
            let value = -std::mem::take(&mut form.constant);
            return Err(Gap { sum: self.expanded(&form), value, premises: self.premises(premises, uses) });
        }
        // Euclid's algorithm, on all the coefficients at once.
        loop {
            self.limits.spend(4 * form.weight());
            let place = (0..form.items.len()).rev().min_by_key(|&place| form.items[place].1.abs());
            let place = place.expect("the coefficients are coprime, so there is one");
            if form.items[place].1.abs().is_one() {
                self.define(form, place, premises, uses);
                return Ok(());
            }
            form = self.shear(&form, place);
        }
    }

    /// Replaces the variable x at `place` by the parameter x + sum of round(b / a) y, where a and b are the
    /// coefficients of x and of each other y. That is a bijection of the whole points, and leaves each y a remainder.
    fn shear(&mut self, form: &Form, place: usize) -> Form {
        let (var, pivot) = &form.items[place];
        let quotients = form.items.iter().map(|(other, c)| (*other, (c / pivot).round()));
        let mut sum = Form::new(quotients.collect(), Rat::ZERO);
        let parameter = Var((self.columns.count() + self.meanings.len()) as u32);
        let meaning = self.expanded(&sum);
        self.limits.spend(2 * meaning.weight());
        self.meanings.push(meaning);
        let place = sum.items.partition_point(|item| item.0 < *var);
        sum.items.push((parameter, Rat::MINUS_ONE));
        self.define(sum, place, Vec::new(), Vec::new());
        form.substituted(|other| (other == *var).then(|| &self.definitions[var].value))
    }

    /// Solves `form = 0` for the variable at `place`.
    fn define(&mut self, mut form: Form, place: usize, premises: Vec<Lit>, uses: Vec<Var>) {
        let (var, factor) = form.items.remove(place);
        let value = form.scaled(&-factor.recip());
        self.definitions.insert(var, Definition { value, rank: self.order.len(), premises, uses });
        self.order.push(var);
    }

    /// Substitutes until only parameters are left, and notes the definitions used.
    fn reduced(&self, mut form: Form, uses: &mut Vec<Var>) -> Form {
        let rank = |item: &(Var, Rat)| Some((self.definitions.get(&item.0)?.rank, item.0));
        while let Some((_, first)) = form.items.iter().filter_map(rank).min() {
            uses.push(first);
            form = form.substituted(|var| (var == first).then(|| &self.definitions[&var].value));
            self.limits.spend(2 * form.weight());
        }
        form
    }

    /// Writes every definition in parameters alone. No equation may be added afterwards.
    pub fn close(&mut self) {
        for var in self.order.iter().rev() {
            let old = &self.definitions[var].value;
            let uses: Vec<Var> = self.defined_in(old).collect();
            let value = self.in_parameters(old);
            if let Some(definition) = self.definitions.get_mut(var) {
                definition.value = value;
                definition.uses.extend(uses);
            }
        }
    }

    fn defined_in(&self, form: &Form) -> impl Iterator<Item = Var> {
        form.items.iter().map(|item| item.0).filter(|var| self.definitions.contains_key(var))
    }

    /// A form that has the same value at every solution. Valid after [`Lattice::close`].
    pub fn in_parameters(&self, form: &Form) -> Form {
        let result = form.substituted(|var| Some(&self.definitions.get(&var)?.value));
        self.limits.spend(form.weight() + 2 * result.weight());
        result
    }

    /// The original variables that are not parameters.
    pub fn defined(&self) -> impl Iterator<Item = Var> {
        self.order.iter().copied().filter(|&var| self.meaning(var).is_none())
    }

    /// The literals by which a form equals [`Lattice::in_parameters`] of it.
    pub fn premises_of(&self, form: &Form) -> Vec<Lit> {
        self.premises(Vec::new(), self.defined_in(form).collect())
    }

    fn premises(&self, mut premises: Vec<Lit>, mut pending: Vec<Var>) -> Vec<Lit> {
        let mut seen = FxHashSet::default();
        while let Some(var) = pending.pop() {
            if seen.insert(var) {
                premises.extend(&self.definitions[&var].premises);
                pending.extend(&self.definitions[&var].uses);
            }
        }
        premises
    }
}
