//! Chooses parameters that suit the shape of a region, as in Lenstra's algorithm: by LLL reduction of the lattice under
//! a norm in which the region is round. The last parameters then take the fewest whole values, and are the ones to
//! branch on. Floating point only guides the choice; the change of basis is exact.

use super::form::Form;
use super::region::Region;
use crate::control::Limits;
use crate::number::{Delta, Rat};
use crate::theory::lra::{Ascent, LOWER, UPPER, Var};

pub const MAX_PARAMETERS: usize = 64;
/// Lovasz's constant.
const SWAP_BELOW: f64 = 0.9;
/// How much wider than the widest bounded direction an unbounded one is taken to be.
const FAR: f64 = 4096.0;

/// Reduces the region's basis, as far as that gets before the work reaches `end`.
pub fn reduce(region: &mut Region, limits: &Limits, end: u64) {
    let Some(weights) = weights(region, limits, end) else { return };
    let mut basis = Basis::new(region, weights);
    let first_whole = region.parameters.iter().filter(|parameter| !parameter.is_whole).count();
    basis.reduce(first_whole, limits, end);
    let count = region.parameters.len();
    let form = |factors: Vec<Rat>| Form::new((0..).map(Var).zip(factors).collect(), Rat::ZERO);
    let coordinate = |place: usize| basis.vectors.iter().map(|v| v[region.bands.len() + place].clone()).collect();
    let old: Vec<Form> = (0..count).map(coordinate).map(form).collect();
    let new: Vec<Form> = basis.duals.into_iter().map(form).collect();
    limits.spend(10 * count * count * (region.bands.len() + count));
    region.change_basis(&old, &new);
}

/// One over the width of the region across each band, and then along each parameter.
fn weights(region: &Region, limits: &Limits, end: u64) -> Option<Vec<f64>> {
    let mut simplex = region.simplex(|_| Delta::default(), limits)?;
    simplex.is_feasible_by(limits, end).then_some(())?;
    let mut widths = Vec::new();
    for (place, band) in region.bands.iter().enumerate() {
        let var = Var((region.parameters.len() + place) as u32);
        let mut width = 0.5;
        for (side, sign) in [(LOWER, Rat::MINUS_ONE), (UPPER, Rat::ONE)] {
            let is_near = simplex.is_at(var, side);
            let reach = match simplex.bound(var, side) {
                Some(bound) if is_near || band.ends[1 - side].is_none() => &bound.value.real * sign,
                _ => match simplex.maximize(band.sum.scaled(&sign).items.into(), limits, end) {
                    Ascent::Peak(peak) => peak.real,
                    Ascent::Unbounded => {
                        width = f64::INFINITY;
                        continue;
                    }
                    Ascent::Stopped => return None,
                },
            };
            width += reach.approx();
        }
        widths.push(width.max(0.5));
    }
    let far = FAR * widths.iter().copied().filter(|width| width.is_finite()).fold(1.0, f64::max);
    let across = widths.iter().zip(&region.bands).map(|(&width, band)| {
        let length: f64 = band.sum.items.iter().map(|item| item.1.approx().abs()).sum();
        width.min(far * length).recip()
    });
    Some(across.chain(region.parameters.iter().map(|_| (FAR * far).recip())).collect())
}

struct Basis {
    /// For a step along each vector: the change of each band, and then of each old parameter.
    vectors: Vec<Vec<Rat>>,
    /// The coordinate along each vector, in the old parameters.
    duals: Vec<Vec<Rat>>,
    weights: Vec<f64>,
    /// The Gram-Schmidt vectors of those that are reduced so far, and their squared lengths.
    orthogonal: Vec<(Vec<f64>, f64)>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(x, y)| x * y).sum()
}

/// `rows[target] += factor * rows[source]`.
fn add_multiple(rows: &mut [Vec<Rat>], target: usize, factor: &Rat, source: usize) {
    if let Ok([target, source]) = rows.get_disjoint_mut([target, source]) {
        target.iter_mut().zip(source).filter(|pair| !pair.1.is_zero()).for_each(|(x, y)| *x += &(factor * &*y));
    }
}

impl Basis {
    /// The real parameters come first. They are never changed, so the others are only measured across them.
    fn new(region: &Region, weights: Vec<f64>) -> Basis {
        let count = region.parameters.len();
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by_key(|&place| region.parameters[place].is_whole);
        let unit = |place: usize| (0..count).map(|other| Rat::from(i64::from(other == place))).collect::<Vec<_>>();
        let vector = |place: usize| {
            let factors = region.bands.iter().map(|band| band.sum.coefficient(Var(place as u32)));
            factors.chain(unit(place)).collect()
        };
        Basis {
            vectors: order.iter().map(|&place| vector(place)).collect(),
            duals: order.iter().map(|&place| unit(place)).collect(),
            weights,
            orthogonal: Vec::new(),
        }
    }

    fn reduce(&mut self, first_whole: usize, limits: &Limits, end: u64) {
        while self.orthogonal.len() < self.vectors.len() && limits.work() < end && !limits.is_over() {
            let next = self.orthogonal.len();
            let (rest, mut shares) = self.project(next, limits);
            let length = dot(&rest, &rest);
            if !length.is_normal() {
                return;
            }
            if self.shorten(next, &mut shares, first_whole, limits) {
                continue;
            }
            if next > first_whole && length < (SWAP_BELOW - shares[next - 1].powi(2)) * self.orthogonal[next - 1].1 {
                self.vectors.swap(next - 1, next);
                self.duals.swap(next - 1, next);
                self.orthogonal.pop();
            } else {
                self.orthogonal.push((rest, length));
            }
        }
    }

    fn weighted(&self, place: usize) -> Vec<f64> {
        self.vectors[place].iter().zip(&self.weights).map(|(x, weight)| x.approx() * weight).collect()
    }

    /// The part of a vector that is orthogonal to those before it, and its coefficients on their orthogonal parts.
    fn project(&self, place: usize, limits: &Limits) -> (Vec<f64>, Vec<f64>) {
        let mut rest = self.weighted(place);
        limits.spend(rest.len() * (4 + place) / 6);
        let share = |(other, length): &(Vec<f64>, f64)| {
            let share = dot(&rest, other) / length;
            rest.iter_mut().zip(other).for_each(|(x, y)| *x -= share * y);
            share
        };
        let shares = self.orthogonal.iter().map(share).collect();
        (rest, shares)
    }

    /// Subtracts whole multiples of earlier vectors until no share is much over a half. Says whether there were any.
    fn shorten(&mut self, place: usize, shares: &mut [f64], first_whole: usize, limits: &Limits) -> bool {
        let mut is_changed = false;
        for other in (first_whole..place).rev() {
            let times = shares[other].round();
            let Some(factor) = Rat::from_f64(times).filter(|_| shares[other].abs() > 0.55) else { continue };
            add_multiple(&mut self.vectors, place, &-&factor, other);
            add_multiple(&mut self.duals, other, &factor, place);
            let step = self.weighted(other);
            for (share, (earlier, length)) in shares[..other].iter_mut().zip(&self.orthogonal) {
                *share -= times * dot(&step, earlier) / length;
            }
            limits.spend(step.len() * (16 + other + factor.bits()) / 8);
            is_changed = true;
        }
        is_changed
    }
}
