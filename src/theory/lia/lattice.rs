//! Solves linear equations over the integers (Griggio, JSAT 2012).
//!
//! The solutions are written in *parameters*: variables that no equation defines, and new whole sums of variables.
//! A solution of the equations is whole exactly if its whole parameters are.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cut::Identity;
use super::form::Form;
use crate::control::Limits;
use crate::number::Rat;
use crate::theory::lra::{Columns, Simplex, Var};

/// The *excess* of a fixed variable is that variable less its value; that of a definition, its variable less its value.
struct Definition {
    var: Var,
    /// It has only variables that are defined later, or never.
    value: Form,
    /// The excess, as a multiple of that of a fixed variable plus multiples of those of earlier definitions.
    equation: Option<(Var, Rat)>,
    uses: Uses,
}

/// Definitions by their place, each with a factor.
type Uses = BTreeMap<usize, Rat>;

pub struct Lattice<'a> {
    simplex: &'a Simplex,
    columns: &'a Columns,
    limits: &'a Limits,
    definitions: Vec<Definition>,
    places: FxHashMap<Var, usize>,
    /// Each defined variable in parameters alone.
    closed: FxHashMap<Var, Form>,
    /// What each new parameter is the sum of, in original variables.
    meanings: Vec<Form>,
}

/// A variable of the simplex, in original variables.
pub fn original(simplex: &Simplex, var: Var) -> Form {
    match simplex.parts_of(var) {
        [] => Form::of(var),
        parts => Form::new(parts.to_vec(), Rat::ZERO),
    }
}

impl<'a> Lattice<'a> {
    /// The lattice of the fixed variables, short equations first; or a whole sum to which they give a value that is not
    /// whole. `None` if the work reaches `end`.
    pub fn solve(
        simplex: &'a Simplex,
        columns: &'a Columns,
        limits: &'a Limits,
        end: u64,
    ) -> Option<Result<Lattice<'a>, Identity>> {
        limits.spend(2 * columns.count());
        let mut fixed: Vec<Var> = simplex.bounded().filter(|&var| simplex.is_fixed(var)).collect();
        fixed.sort_by_key(|&var| simplex.parts_of(var).len());
        let mut lattice = Lattice {
            simplex,
            columns,
            limits,
            definitions: Vec::new(),
            places: FxHashMap::default(),
            closed: FxHashMap::default(),
            meanings: Vec::new(),
        };
        let has_time = || (limits.work() < end && !limits.is_over()).then_some(());
        for var in fixed {
            if let Err(gap) = lattice.add(var) {
                return Some(Err(gap));
            }
            has_time()?;
        }
        for Definition { var, value, .. } in lattice.definitions.iter().rev() {
            let closed = lattice.in_parameters(value);
            lattice.closed.insert(*var, closed);
            has_time()?;
        }
        Some(Ok(lattice))
    }

    pub fn is_whole(&self, var: Var) -> bool {
        self.is_new(var) || self.columns.is_whole(var)
    }

    /// Whether a parameter is not a variable of the simplex.
    pub fn is_new(&self, var: Var) -> bool {
        var.0 as usize >= self.columns.count()
    }

    /// A form over parameters, in original variables.
    pub fn expanded(&self, form: &Form) -> Form {
        form.substituted(|var| self.meanings.get((var.0 as usize).checked_sub(self.columns.count())?))
    }

    /// A form that has the same value at every solution.
    pub fn in_parameters(&self, form: &Form) -> Form {
        let result = form.substituted(|var| self.closed.get(&var));
        self.limits.spend(form.weight() + 2 * result.weight());
        result
    }

    /// The original variables that are not parameters.
    pub fn defined(&self) -> impl Iterator<Item = Var> {
        self.definitions.iter().map(|definition| definition.var).filter(|&var| !self.is_new(var))
    }

    /// For a variable of the simplex that has only whole parameters: their sum with coprime coefficients, as a multiple
    /// of that variable and of fixed ones.
    pub fn identity(&self, var: Var) -> Identity {
        let (form, uses) = self.reduced(original(self.simplex, var));
        self.identity_from(var, &form, uses)
    }

    fn identity_from(&self, var: Var, form: &Form, mut uses: Uses) -> Identity {
        let mut items = vec![(var, Rat::ONE)];
        while let Some((place, factor)) = uses.pop_last() {
            let definition = &self.definitions[place];
            self.limits.spend(10 + 10 * definition.uses.len());
            items.extend(definition.equation.iter().map(|(fixed, share)| (*fixed, -(share * &factor))));
            definition
                .uses
                .iter()
                .for_each(|(&earlier, share)| *uses.entry(earlier).or_default() += &(share * &factor));
        }
        let scale = form.content().recip();
        Identity { whole: self.expanded(form).scaled(&scale), bounded: Form::new(items, Rat::ZERO).scaled(&scale) }
    }

    fn add(&mut self, fixed: Var) -> Result<(), Identity> {
        let excess = Form { constant: -&self.simplex.stored_value(fixed).real, ..original(self.simplex, fixed) };
        let (mut form, mut uses) = self.reduced(excess);
        let content = form.content();
        let place = match form.items.iter().rposition(|item| !self.is_whole(item.0)) {
            Some(real) => real,
            None if form.items.is_empty() => return Ok(()),
            None if !(&form.constant / &content).is_integer() => return Err(self.identity_from(fixed, &form, uses)),
            // Euclid's algorithm, on all the coefficients at once.
            None => loop {
                self.limits.spend(4 * form.weight());
                let least = (0..form.items.len()).rev().min_by_key(|&place| form.items[place].1.abs());
                let least = least.expect("a shear keeps the gcd, so a variable is left");
                if form.items[least].1.abs() == content {
                    break least;
                }
                form = self.shear(&form, least);
            },
        };
        let (var, factor) = form.items.remove(place);
        let share = factor.recip();
        uses.values_mut().for_each(|used| *used = -(&*used * &share));
        self.define(Definition { var, value: form.scaled(&-&share), equation: Some((fixed, share)), uses });
        Ok(())
    }

    /// Replaces the variable x at `place` by the parameter x + sum of round(b / a) y, where a and b are the
    /// coefficients of x and of each other y. That is a bijection of the whole points, and leaves each y a remainder.
    fn shear(&mut self, form: &Form, place: usize) -> Form {
        let (var, pivot) = &form.items[place];
        let quotients = form.items.iter().map(|(other, c)| (*other, (c / pivot).round()));
        let sum = Form::new(quotients.collect(), Rat::ZERO);
        let parameter = Var((self.columns.count() + self.meanings.len()) as u32);
        let meaning = self.expanded(&sum);
        self.limits.spend(2 * meaning.weight());
        self.meanings.push(meaning);
        let mut value = sum.scaled(&Rat::MINUS_ONE);
        value.items.retain(|item| item.0 != *var);
        value.items.push((parameter, Rat::ONE));
        let sheared = form.substituted(|other| (other == *var).then_some(&value));
        self.define(Definition { var: *var, value, equation: None, uses: Uses::new() });
        sheared
    }

    fn define(&mut self, definition: Definition) {
        self.places.insert(definition.var, self.definitions.len());
        self.definitions.push(definition);
    }

    /// Writes a form as one in parameters plus multiples of the definitions' excesses.
    fn reduced(&self, mut form: Form) -> (Form, Uses) {
        let mut uses = Uses::new();
        while let Some(&first) = form.items.iter().filter_map(|item| self.places.get(&item.0)).min() {
            let Definition { var, value, .. } = &self.definitions[first];
            uses.insert(first, form.coefficient(*var));
            form = form.substituted(|other| (other == *var).then_some(value));
            self.limits.spend(2 * form.weight());
        }
        (form, uses)
    }
}
