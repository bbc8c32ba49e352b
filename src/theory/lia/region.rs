//! The inequalities in the parameters of the equations: a body in which any whole point is a solution.

use rustc_hash::FxHashMap;

use super::cut::Cut;
use super::form::Form;
use super::lattice::Lattice;
use crate::control::{Limits, Rule};
use crate::number::{Delta, Rat};
use crate::theory::lra::{LOWER, Simplex, UPPER, Var};

/// Bounds on a sum of parameters with coprime whole coefficients.
pub struct Band {
    pub sum: Form,
    /// Whole numbers if the sum is whole.
    pub ends: [Option<Delta>; 2],
    pub is_whole: bool,
}

/// The variables are counted from 0.
#[derive(Default)]
pub struct Region {
    pub parameters: Vec<Parameter>,
    pub bands: Vec<Band>,
    /// The lattice's parameters, in those here.
    pub sources: FxHashMap<Var, Form>,
}

pub struct Parameter {
    /// In the original variables.
    pub meaning: Form,
    pub is_whole: bool,
    /// At the simplex point.
    pub value: Delta,
}

/// A variable of the simplex, in original variables.
pub fn original(simplex: &Simplex, var: Var) -> Form {
    match simplex.parts_of(var) {
        [] => Form::of(var),
        parts => Form::new(parts.to_vec(), Rat::ZERO),
    }
}

/// The bands of the bounded variables. If one equals g t + c for a whole t, its bounds are rounded to such numbers;
/// where that excludes the simplex point, the result is those cuts.
pub fn bands(simplex: &Simplex, lattice: &Lattice<'_>) -> Result<Vec<Band>, Vec<Cut>> {
    let mut bands = Vec::new();
    let mut cuts = Vec::new();
    for var in simplex.bounded().filter(|&var| simplex.fixed_by(var).is_none()) {
        let source = original(simplex, var);
        let mut form = lattice.in_parameters(&source);
        let offset = Delta::new(std::mem::take(&mut form.constant), 0);
        if form.items.is_empty() {
            continue;
        }
        let scale = form.content().recip();
        let in_sum = |value: &Delta| value.minus(&offset).scaled(&scale);
        let is_whole = form.items.iter().all(|item| lattice.is_whole(item.0));
        let mut band = Band { sum: form.scaled(&scale), ends: [None, None], is_whole };
        for (side, sign) in [(LOWER, Rat::MINUS_ONE), (UPPER, Rat::ONE)] {
            let Some(bound) = simplex.bound(var, side) else { continue };
            let mut end = in_sum(&bound.value);
            if is_whole {
                let at_most = end.scaled(&sign).floor();
                end = Delta::new(&at_most * &sign, 0);
                if in_sum(simplex.stored_value(var)).scaled(&sign) > Delta::new(at_most.clone(), 0) {
                    let premises = [lattice.premises_of(&source), vec![bound.lit]].concat();
                    let sum = lattice.expanded(&band.sum).scaled(&sign);
                    cuts.push(Cut { rule: Rule::Lattice, premises, sum, at_most });
                }
            }
            band.ends[side] = Some(end);
        }
        bands.push(band);
    }
    if cuts.is_empty() { Ok(bands) } else { Err(cuts) }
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
