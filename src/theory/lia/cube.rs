//! The unit cube test (Bromberger and Weidenbach, IJCAR 2016): the centre of a unit cube that fits in a region rounds
//! to a whole point of it.

use super::bands::Band;
use super::region::Region;
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::lra::Var;

/// Values for the parameters that lie in every band and are whole where they must be, if the test finds some before
/// the work reaches `end`.
pub fn whole_point(region: &Region, limits: &Limits, end: u64) -> Option<Vec<Delta>> {
    let margin = |band: &Band| {
        let whole = band.sum.items.iter().filter(|item| region.parameter(item.0).is_whole);
        let reach = whole.fold(Rat::ZERO, |reach, item| reach + item.1.abs()) * Rat::new(1, 2);
        // A whole sum that is less than 1 outside its band is inside it.
        if band.is_whole { Delta::new(reach - Rat::ONE, 1) } else { Delta::new(reach, 0) }
    };
    let mut simplex = region.simplex(margin, limits)?;
    simplex.is_feasible_by(limits, end).then_some(())?;
    let rounded = region.parameters.iter().zip(0..).map(|(parameter, place)| {
        let mut centre = parameter.value.clone();
        centre.add_scaled(&Rat::ONE, simplex.stored_value(Var(place)));
        if parameter.is_whole { Delta::new(centre.round(), 0) } else { centre }
    });
    Some(rounded.collect())
}
