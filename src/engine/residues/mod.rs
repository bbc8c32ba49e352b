//! Refutes polynomial literals over the integers by divisibility, which no argument over the reals can do.

mod band;
mod modular;
mod solve;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::{Contract, Demand, Engine, Finding, Moment, Outlook, Relevant, Report, View};
use crate::control::{Limits, Options, Rule};
use crate::function::Cmp;
use crate::preprocess::Expander;
use crate::term::{Poly, TermId, TermMap, Terms};
use band::{Band, Origin};
use solve::Stop;

/// The work that an attempt may do beyond its slice.
const OVERDRAFT: u64 = 1_000_000;

#[derive(Default)]
pub struct Residues {
    has_whole_products: bool,
    /// The hashes of the conjunctions that were not refuted.
    tried: FxHashSet<u64>,
}

impl Engine for Residues {
    fn contract(&self, _: &Options) -> Contract {
        Contract::new(25, |s| &mut s.integers_time, |s| &mut s.sat_by_walk)
    }

    fn register(&mut self, terms: &mut Terms, term: TermId) -> Vec<Finding> {
        self.has_whole_products |= terms.is_whole(term);
        Vec::new()
    }

    fn start_query(&mut self) {
        self.tried.clear();
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        match moment {
            Moment::Full { relevant, .. } if self.has_whole_products && !self.tried.contains(&key(relevant)) => {
                Demand::AtLeast(1)
            }
            _ => Demand::Nothing,
        }
    }

    fn work(&mut self, view: View<'_>, slice: u64) -> Report {
        let Moment::Full { relevant, .. } = view.moment else { return Report::default() };
        let limits = view.context.limits;
        let Some(places) = refute(view.terms, relevant, Expander { limits, end: limits.work() + slice + OVERDRAFT })
        else {
            self.tried.insert(key(relevant));
            return Report::default();
        };
        let conflict = Finding::Implication { rule: Rule::Residue, relevant: relevant.clone(), places, claim: None };
        Report::new(Outlook::Never, [conflict])
    }
}

fn key(relevant: &Relevant) -> u64 {
    FxBuildHasher.hash_one(&relevant.literals)
}

/// The places of relevant literals that have no whole solution.
fn refute(terms: &Terms, relevant: &Relevant, expander: Expander<'_>) -> Option<Origin> {
    let Err(Stop::Refuted(mut origin)) =
        bands(terms, relevant, expander).and_then(|all| solve::refute(all, 0, expander))
    else {
        return None;
    };
    origin.sort_unstable();
    origin.dedup();
    Some(origin)
}

/// A tight band for each whole side that is not too large to multiply out.
fn bands(terms: &Terms, relevant: &Relevant, expander: Expander<'_>) -> Result<Vec<Band>, Stop> {
    let mut sides = BTreeMap::<TermId, Band>::new();
    for (place, &literal) in relevant.literals.iter().enumerate() {
        let Some((side, cmp, bound)) = terms.comparison(literal).filter(|atom| terms.is_whole(atom.0)) else {
            continue;
        };
        let open = || Band { poly: Poly::default(), low: None, high: None, origin: Vec::new() };
        let band = sides.entry(side).or_insert_with(open);
        band.origin.push(place);
        if !matches!(cmp, Cmp::Le | Cmp::Lt) {
            band.low = band.low.take().max(Some(bound.clone()));
        }
        if !matches!(cmp, Cmp::Ge | Cmp::Gt) {
            band.high = band.high.take().into_iter().chain([bound.clone()]).min();
        }
    }
    let branch = |choice: TermId| Some(terms.args(choice)[if relevant.holds(terms.arg(choice)) { 1 } else { 2 }]);
    let mut done = TermMap::default();
    let mut bands = Vec::new();
    for (side, mut band) in sides {
        expander.spend(20).ok_or(Stop::OutOfWork)?;
        let Some(poly) = expander.expand(terms, side, branch, &mut done) else { continue };
        band.poly = poly;
        if !band.tighten() {
            return Err(Stop::Refuted(band.origin));
        }
        bands.push(band);
    }
    Ok(bands)
}
