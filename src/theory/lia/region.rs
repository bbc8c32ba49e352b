//! A connected set of bands: a body in which any whole point is a solution.

use rustc_hash::FxHashMap;

use super::bands::Band;
use super::form::Form;
use super::lattice::Lattice;
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::lra::{LOWER, Simplex, UPPER, Var};

/// The variables are counted from 0.
#[derive(Default)]
pub struct Region {
    pub parameters: Vec<Parameter>,
    pub bands: Vec<Band>,
    /// The lattice's parameters, in those here.
    sources: FxHashMap<Var, Form>,
}

pub struct Parameter {
    /// In the original variables.
    pub meaning: Form,
    pub is_whole: bool,
    /// At the simplex point.
    pub value: Delta,
}

impl Region {
    /// The bands that are linked, through shared parameters, to the `seeds`.
    pub fn around(seeds: &[Var], bands: &[Band], simplex: &Simplex, lattice: &Lattice<'_>) -> Region {
        let mut users = FxHashMap::<Var, Vec<usize>>::default();
        for (place, band) in bands.iter().enumerate() {
            band.sum.items.iter().for_each(|item| users.entry(item.0).or_default().push(place));
        }
        let mut region = Region::default();
        let mut is_taken = bitvec::bitvec![0; bands.len()];
        let mut pending = seeds.to_vec();
        while let Some(var) = pending.pop() {
            if region.sources.contains_key(&var) {
                continue;
            }
            region.sources.insert(var, Form::of(Var(region.parameters.len() as u32)));
            let meaning = lattice.expanded(&Form::of(var));
            let value = meaning.at(|var| simplex.stored_value(var));
            region.parameters.push(Parameter { meaning, is_whole: lattice.is_whole(var), value });
            for &place in users.get(&var).into_iter().flatten() {
                if !is_taken.replace(place, true) {
                    pending.extend(bands[place].sum.items.iter().map(|item| item.0));
                }
            }
        }
        for band in is_taken.iter_ones().map(|place| &bands[place]) {
            let sum = band.sum.substituted(|var| region.sources.get(&var));
            region.bands.push(Band { sum, ends: band.ends.clone(), is_whole: band.is_whole });
        }
        region
    }

    pub fn parameter(&self, var: Var) -> &Parameter {
        &self.parameters[var.0 as usize]
    }

    /// A simplex whose first variables are the steps of the parameters from the present point, and whose others are
    /// those of the bands, each narrowed by its `margin`. `None` if that leaves a band empty.
    pub fn simplex(&self, margin: impl Fn(&Band) -> Delta, limits: &Limits) -> Option<Simplex> {
        let mut simplex = Simplex::standalone();
        self.parameters.iter().for_each(|_| _ = simplex.add_var(Box::default()));
        for band in &self.bands {
            limits.spend(10 * band.sum.weight());
            let present = band.sum.at(|var| &self.parameter(var).value);
            let margin = margin(band);
            let var = simplex.add_var(band.sum.items.clone().into());
            for (side, inward) in [(LOWER, Rat::ONE), (UPPER, Rat::MINUS_ONE)] {
                let Some(mut end) = band.ends[side].as_ref().map(|end| end.minus(&present)) else { continue };
                end.add_scaled(&inward, &margin);
                simplex.restrict(var, side, &end).then_some(())?;
            }
        }
        Some(simplex)
    }

    /// The values of the original variables that change when the parameters move to `point`.
    pub fn original_values(&self, point: &[Delta], simplex: &Simplex, lattice: &Lattice<'_>) -> Vec<(Var, Delta)> {
        let step = |(&var, source): (&Var, &Form)| {
            (var, source.at(|var| &point[var.0 as usize]).minus(&source.at(|var| &self.parameter(var).value)))
        };
        let steps: FxHashMap<Var, Delta> = self.sources.iter().map(step).collect();
        let none = Delta::default();
        let moved = |var: Var| {
            let form = Form { constant: Rat::ZERO, ..lattice.in_parameters(&Form::of(var)) };
            let mut value = form.at(|var| steps.get(&var).unwrap_or(&none));
            value.add_scaled(&Rat::ONE, simplex.stored_value(var));
            (var, value)
        };
        lattice.defined().chain(steps.keys().copied().filter(|&var| !lattice.is_new(var))).map(moved).collect()
    }

    /// Changes to other parameters. `old` has each present parameter in the new ones, and `new` the converse.
    pub fn change_basis(&mut self, old: &[Form], new: &[Form]) {
        let parameter = |form: &Form| Parameter {
            meaning: form.substituted(|var| Some(&self.parameter(var).meaning)),
            is_whole: form.items.iter().all(|item| self.parameter(item.0).is_whole),
            value: form.at(|var| &self.parameter(var).value),
        };
        self.parameters = new.iter().map(parameter).collect();
        for form in self.bands.iter_mut().map(|band| &mut band.sum).chain(self.sources.values_mut()) {
            *form = form.substituted(|var| old.get(var.0 as usize));
        }
    }
}
