//! Moves the simplex point so that terms which must differ do, as far as the bounds allow. A lemma for each pair that
//! coincides would chain them in order, and fill the tableau.

use rustc_hash::FxHashSet;

use super::patch::is_harmless;
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::term::{Linear, TermId, Terms};
use crate::theory::lra::{LOWER, Lra, UPPER};

/// The most new values that are tried for one term.
const MAX_TRIES: usize = 64;

/// Each term that has the value of an earlier one gets a new value, by a move of one non-basic unknown.
pub fn spread(lra: &mut Lra, terms: &Terms, apart: &[TermId], limits: &Limits) {
    let solution = lra.solution();
    let values: Vec<Rat> = apart.iter().map(|&term| solution.value(terms, term)).collect();
    let mut taken: FxHashSet<Rat> = values.iter().cloned().collect();
    let mut seen = FxHashSet::default();
    let (simplex, columns) = lra.parts();
    let mut steps = 0i64;
    for (&term, value) in apart.iter().zip(&values).filter(|(_, value)| !seen.insert(*value)) {
        let parts = Linear::of(terms, term).items.into_iter();
        let mut known = parts.filter_map(|(part, factor)| Some((columns.find(part)?, factor)));
        let Some((var, factor)) = known.find(|&(var, _)| simplex.row_of(var).is_none() && !simplex.is_fixed(var))
        else {
            continue;
        };
        let [low, high] = [LOWER, UPPER].map(|side| simplex.bound(var, side).map(|bound| &bound.value.real));
        let step = match low.zip(high).filter(|_| !columns.is_whole(var)) {
            Some((low, high)) => (high - low) * Rat::power_of_two(-2 - i64::from(apart.len().ilog2() + 1)),
            None => Rat::ONE,
        };
        let moves = (steps + 1..).take(MAX_TRIES).flat_map(|count| [count, -count]);
        let found = moves.map(|count| (count, &step * Rat::from(count))).find(|(_, change)| {
            !taken.contains(&(value + &factor * change))
                && is_harmless(simplex, columns, var, &Delta::new(change.clone(), 0), limits)
        });
        if let Some((count, change)) = found {
            steps = count.abs();
            taken.insert(value + &factor * &change);
            simplex.shift(var, &Delta::new(change, 0));
        }
    }
}
