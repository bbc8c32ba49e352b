//! Solves equations over the integers and substitutes, until a band has no multiple of its polynomial's gcd left.

use super::band::{Band, Origin};
use super::modular;
use crate::number::Rat;
use crate::preprocess::Expander;
use crate::term::{Poly, TermId};

/// A remainder with at most this many values is split into cases, to this depth.
const MAX_CASES: i64 = 4;
const MAX_DEPTH: u32 = 4;

pub enum Stop {
    Refuted(Origin),
    OutOfWork,
}

/// Looks for a contradiction among bands that are tight. It ends without a `Stop` if it finds none.
pub fn refute(mut bands: Vec<Band>, depth: u32, expander: Expander<'_>) -> Result<(), Stop> {
    loop {
        expander.spend(4 * bands.len()).ok_or(Stop::OutOfWork)?;
        let is_linear = |band: &Band| band.poly.degree() == 1;
        if let Some(place) = bands.iter().position(|band| band.value().is_some() && is_linear(band)) {
            step(&mut bands, place, expander)?;
        } else if let Some(place) = bands.iter().position(|band| depth < MAX_DEPTH && is_remainder(band)) {
            return by_cases(&bands, place, depth, expander);
        } else if let Some(place) = definition(&bands) {
            step(&mut bands, place, expander)?;
        } else {
            let refuted = modular::refute(&bands, expander);
            return refuted.map_or_else(|| divide(bands, expander), |origin| Err(Stop::Refuted(origin)));
        }
    }
}

fn is_remainder(band: &Band) -> bool {
    band.poly.degree() == 1
        && band.width().is_some_and(|width| width < Rat::from(MAX_CASES))
        && band.linear_part().any(|(_, factor)| !factor.abs().is_one())
}

/// The equation of least degree that defines an unknown.
fn definition(bands: &[Band]) -> Option<usize> {
    let places = (0..bands.len()).filter(|&place| bands[place].value().is_some() && bands[place].unit().is_some());
    places.min_by_key(|&place| (bands[place].poly.kernels().len(), bands[place].poly.degree()))
}

fn by_cases(bands: &[Band], place: usize, depth: u32, expander: Expander<'_>) -> Result<(), Stop> {
    let Band { low: Some(low), high: Some(high), origin, .. } = &bands[place] else { return Ok(()) };
    let mut all = origin.clone();
    for value in (0..MAX_CASES).map(|step| low + Rat::from(step)).take_while(|value| value <= high) {
        let mut case = bands.to_vec();
        expander.limits.spend(bands.iter().map(|band| 10 + 2 * band.poly.weight()).sum());
        case[place].low = Some(value.clone());
        case[place].high = Some(value);
        match refute(case, depth + 1, expander) {
            Err(Stop::Refuted(origin)) => all.extend(origin),
            other => return other,
        }
    }
    Err(Stop::Refuted(all))
}

/// Solves the equation at `place` for an unknown. If it has none to solve for, it must be linear: then its least
/// coefficient's unknown x is replaced by x - sum of round(b / a) y, a bijection of the whole points that leaves
/// every other y a remainder as its coefficient.
fn step(bands: &mut Vec<Band>, place: usize, expander: Expander<'_>) -> Result<(), Stop> {
    let band = &bands[place];
    if let (Some((x, sign)), Some(value)) = (band.unit(), band.value()) {
        let rest = band.poly.plus(&Poly::constant(-value)).times(&Poly::constant(-sign));
        let equation = bands.remove(place);
        return substitute(bands, x, &rest.plus(&Poly::of(x)), &equation.origin, expander);
    }
    let (x, pivot) = band.linear_part().min_by_key(|item| item.1.abs()).expect("the equation is linear");
    let quotients = band.poly.0.iter().map(|(monomial, factor)| (monomial.clone(), -(factor / pivot).round()));
    let sheared = Poly::new(quotients.collect()).plus(&Poly::of(x)).plus(&Poly::of(x));
    substitute(bands, x, &sheared, &[], expander)
}

fn substitute(bands: &mut [Band], x: TermId, value: &Poly, why: &[usize], expander: Expander<'_>) -> Result<(), Stop> {
    for band in bands.iter_mut().filter(|band| band.has(x)) {
        rewrite(band, expander.substitute(&band.poly, x, value), why)?;
    }
    Ok(())
}

/// Uses each equation whose leading monomial has the coefficient 1 or -1 to take that monomial out of the other bands.
fn divide(mut bands: Vec<Band>, expander: Expander<'_>) -> Result<(), Stop> {
    let is_monic = |band: &Band| band.value().is_some() && band.poly.0.last().is_some_and(|lead| lead.1.abs().is_one());
    while let Some(place) = (0..bands.len()).filter(|&i| is_monic(&bands[i])).min_by_key(|&i| bands[i].poly.degree()) {
        let Band { poly, low, origin, .. } = bands.remove(place);
        let zero = poly.plus(&Poly::constant(-low.unwrap_or_default()));
        expander.spend(10 * bands.len()).ok_or(Stop::OutOfWork)?;
        for band in bands.iter_mut().filter(|band| band.poly.degree() >= zero.degree()) {
            let rest = expander.remainder(&band.poly, &zero);
            if rest.as_ref() != Some(&band.poly) {
                rewrite(band, rest, &origin)?;
            }
        }
    }
    Ok(())
}

/// Gives a band a polynomial that equals its own by the literals `why`.
fn rewrite(band: &mut Band, poly: Option<Poly>, why: &[usize]) -> Result<(), Stop> {
    band.poly = poly.ok_or(Stop::OutOfWork)?;
    band.origin.extend(why);
    band.origin.sort_unstable();
    band.origin.dedup();
    if band.tighten() { Ok(()) } else { Err(Stop::Refuted(band.origin.clone())) }
}
