//! Tries every remainder of the unknowns modulo a small number.

use bitvec::vec::BitVec;

use super::band::{Band, Origin};
use crate::number::{Rat, by_squaring};
use crate::preprocess::Expander;
use crate::term::TermId;

/// The moduli for equations: those with few squares, cubes, or fourth or fifth powers.
const MODULI: [u64; 10] = [2, 3, 4, 5, 7, 8, 9, 11, 13, 16];
/// The largest modulus that is taken from a coefficient.
const MAX_MODULUS: u64 = 1 << 10;
/// The most values that one search gives its unknowns.
const MAX_STEPS: u32 = 6000;

/// The origins of bands that have no common solution modulo some number.
pub fn refute(bands: &[Band], expander: Expander<'_>) -> Option<Origin> {
    let nonlinear: Vec<&Band> = bands.iter().filter(|band| band.poly.degree() > 1 && band.width().is_some()).collect();
    // A quotient drops out modulo its divisor.
    let factors = nonlinear.iter().flat_map(|band| band.linear_part()).filter_map(|item| item.1.to_i64());
    let mut moduli: Vec<u64> = factors.map(i64::unsigned_abs).filter(|m| (2..=MAX_MODULUS).contains(m)).collect();
    if nonlinear.iter().any(|band| band.value().is_some()) {
        moduli.extend(MODULI);
    }
    moduli.sort_unstable();
    moduli.dedup();
    for modulus in moduli {
        expander.spend(bands.iter().map(|band| 5 * band.poly.weight()).sum())?;
        let mut all: Vec<Congruence<'_>> = bands.iter().filter_map(|band| Congruence::new(band, modulus)).collect();
        all.sort_by_key(|congruence| congruence.unknowns.len());
        let alone = all.chunks(1).filter(|one| one[0].band.poly.degree() > 1);
        let together = Some(&all[..]).filter(|all| all.len() > 1);
        if let Some(origin) = alone.chain(together).find_map(|some| search(some, modulus, expander)) {
            return Some(origin);
        }
    }
    None
}

/// The sum of the monomials and the offset leaves a remainder of at most `width`.
struct Congruence<'a> {
    band: &'a Band,
    monomials: Vec<(u64, &'a [(TermId, u32)])>,
    offset: u64,
    width: u64,
    unknowns: Vec<TermId>,
}

fn remainder(value: &Rat, modulus: u64) -> u64 {
    let modulus = Rat::from(modulus as i64);
    (value - (value / &modulus).floor() * modulus).to_i64().expect("a remainder of a whole number is small") as u64
}

impl Congruence<'_> {
    /// `None` if the band allows every remainder.
    fn new(band: &Band, modulus: u64) -> Option<Congruence<'_>> {
        let width = band.width()?.to_i64().map(i64::unsigned_abs).filter(|width| width + 1 < modulus)?;
        let monomials = band.poly.0.iter().map(|(monomial, factor)| (remainder(factor, modulus), &monomial.0[..]));
        let monomials: Vec<_> = monomials.filter(|item| item.0 != 0).collect();
        let mut unknowns: Vec<TermId> = monomials.iter().flat_map(|item| item.1).map(|factor| factor.0).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        Some(Congruence { band, monomials, offset: remainder(&-band.low.clone()?, modulus), width, unknowns })
    }

    fn holds(&self, value: impl Fn(TermId) -> u64, modulus: u64) -> bool {
        let times = |a: &u64, b: &u64| a * b % modulus;
        let product = |&(factor, powers): &(u64, &[(TermId, u32)])| {
            powers.iter().fold(factor, |p, &(x, exponent)| times(&p, &by_squaring(&value(x), exponent, times)))
        };
        (self.offset + self.monomials.iter().map(product).sum::<u64>()) % modulus <= self.width
    }
}

/// Backtracks over the unknowns, and tests each congruence once its last one has a value. Coefficients are coprime,
/// so each congruence has an unknown.
fn search(congruences: &[Congruence<'_>], modulus: u64, expander: Expander<'_>) -> Option<Origin> {
    let mut places = crate::term::TermMap::<usize>::default();
    let mut due: Vec<Vec<usize>> = Vec::new();
    for (index, congruence) in congruences.iter().enumerate() {
        for &x in &congruence.unknowns {
            let count = places.len();
            places.entry(x).or_insert(count);
        }
        due.resize(places.len(), Vec::new());
        due[congruence.unknowns.iter().map(|x| places[x]).max()?].push(index);
    }
    let mut has_failed: BitVec = BitVec::repeat(false, congruences.len());
    let mut values = vec![0];
    for _ in 0..MAX_STEPS {
        let tests = &due[values.len() - 1];
        expander.spend(1 + tests.iter().map(|&index| 3 * congruences[index].monomials.len()).sum::<usize>())?;
        let Some(&index) = tests.iter().find(|&&index| !congruences[index].holds(|x| values[places[&x]], modulus))
        else {
            (values.len() < due.len()).then_some(())?;
            values.push(0);
            continue;
        };
        has_failed.set(index, true);
        while values.pop_if(|value| *value + 1 == modulus).is_some() {}
        let Some(last) = values.last_mut() else {
            return Some(has_failed.iter_ones().flat_map(|index| &congruences[index].band.origin).copied().collect());
        };
        *last += 1;
    }
    None
}
