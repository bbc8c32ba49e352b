//! Isolates real roots by Descartes' rule of signs and bisection. The coefficients need only be known approximately.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_int::ops::Abs;

use super::ball::Ball;
use super::budget::{Budget, Outcome, bits, words};
use crate::number::Rat;

/// The open range from `lo / 2^scale` to `hi / 2^scale`.
#[derive(Clone, Debug)]
pub struct Span {
    pub lo: IBig,
    pub hi: IBig,
    pub scale: usize,
}

impl Span {
    pub fn point(&self, numerator: &IBig) -> Rat {
        Rat::from_parts(numerator.clone(), dashu_int::UBig::ONE << self.scale)
    }

    pub fn ends(&self) -> (Rat, Rat) {
        (self.point(&self.lo), self.point(&self.hi))
    }

    /// The width is below 2 to minus this.
    pub fn accuracy(&self) -> isize {
        self.scale as isize - bits(&(&self.hi - &self.lo)) as isize
    }

    pub fn is_below(&self, other: &Span) -> bool {
        let shared = self.scale.min(other.scale);
        &self.hi << (other.scale - shared) <= &other.lo << (self.scale - shared)
    }
}

pub enum Isolation {
    /// In rising order: each range holds one root, which is simple, with whether the polynomial rises there. No end is
    /// a root, and there are no others.
    Roots(Vec<(Span, bool)>),
    /// The polynomial may be 0 here.
    Doubt(Rat),
}

/// A polynomial on a range, moved so that the range is from 0 to 1.
#[derive(Clone)]
struct Piece {
    centres: Vec<IBig>,
    /// Empty if the coefficients are exact. Every move has non-negative weights, so it moves the radii too.
    radii: Vec<IBig>,
    /// The range is from `place` to `place + 1`, in units of 2^`unit`.
    place: IBig,
    unit: isize,
}

impl Piece {
    fn change(&mut self, change: impl Fn(&mut [IBig])) {
        change(&mut self.centres);
        change(&mut self.radii);
    }

    /// p(x + 1).
    fn shift(&mut self, budget: &Budget<'_>) -> Outcome<()> {
        let length = self.centres.iter().map(words).max().unwrap_or(0);
        for coefficients in [&mut self.centres, &mut self.radii] {
            for start in 1..coefficients.len() {
                budget.spend((coefficients.len() - start) * (8 + length) / 7)?;
                for k in (start..coefficients.len()).rev() {
                    let (low, high) = coefficients.split_at_mut(k);
                    low[k - 1] += &high[0];
                }
            }
        }
        Ok(())
    }

    fn signs(&self) -> Vec<Option<Ordering>> {
        let is_clear = |k: usize| self.radii.get(k).is_none_or(|radius| (&self.centres[k]).abs() > *radius);
        (0..self.centres.len()).map(|k| is_clear(k).then(|| self.centres[k].cmp(&IBig::ZERO))).collect()
    }

    fn span(&self, is_mirrored: bool) -> Span {
        let [lo, hi] = [self.place.clone(), &self.place + 1].map(|end| end << self.unit.max(0) as usize);
        let scale = (-self.unit).max(0) as usize;
        if is_mirrored { Span { lo: -hi, hi: -lo, scale } } else { Span { lo, hi, scale } }
    }
}

/// The leading coefficient is at least twice its radius. If all coefficients are exact, there is no multiple root.
pub fn isolate(coefficients: &[Ball], budget: &Budget<'_>) -> Outcome<Isolation> {
    let degree = coefficients.len() - 1;
    // Fujiwara's bound: every root is smaller than 2 max |c_k / c_n|^(1 / (n - k)).
    let lead = bits(&coefficients[degree].centre);
    let length = |c: &Ball| bits(&((&c.centre).abs() + &c.radius));
    let reach = (0..degree).map(|k| (length(&coefficients[k]) + 2).saturating_sub(lead).div_ceil(degree - k));
    let reach = reach.max().unwrap_or(0) + 1;
    let is_exact = coefficients.iter().all(|c| c.radius.is_zero());
    let mut roots = Vec::new();
    for is_mirrored in [true, false] {
        let signed = |(k, c): (usize, &Ball)| if is_mirrored && k % 2 == 1 { -&c.centre } else { c.centre.clone() };
        let mut first = Piece {
            centres: coefficients.iter().enumerate().map(signed).collect(),
            radii: coefficients.iter().filter(|_| !is_exact).map(|c| c.radius.clone()).collect(),
            place: IBig::ZERO,
            unit: reach as isize,
        };
        budget.spend(20 + degree * (8 + degree * reach / 64))?;
        let signs = first.signs();
        if signs[0].is_none_or(Ordering::is_eq) {
            return Ok(Isolation::Doubt(Rat::ZERO));
        }
        let mut pending = Vec::new();
        match sign_changes(&signs) {
            Some(0) => {}
            Some(1) => roots.push((first.span(is_mirrored), (signs[0] == Some(Ordering::Less)) != is_mirrored)),
            _ => {
                first.change(|all| all.iter_mut().enumerate().for_each(|(k, c)| *c <<= k * reach));
                pending.push(first);
            }
        }
        while let Some(mut piece) = pending.pop() {
            budget.spend(30 + 15 * degree)?;
            // The range from 0 to 1, mapped onto that from infinity to 0.
            let mut test = piece.clone();
            test.change(<[IBig]>::reverse);
            test.shift(budget)?;
            let (signs, span) = (test.signs(), piece.span(is_mirrored));
            if let Some(end) = [degree, 0].into_iter().find(|&end| signs[end].is_none_or(Ordering::is_eq)) {
                return Ok(Isolation::Doubt(span.point(if (end == 0) == is_mirrored { &span.lo } else { &span.hi })));
            }
            match sign_changes(&signs) {
                Some(0) => {}
                Some(1) => roots.push((span, (signs[degree] == Some(Ordering::Less)) != is_mirrored)),
                _ => {
                    piece.change(|all| all.iter_mut().rev().enumerate().for_each(|(k, c)| *c <<= k));
                    piece.place <<= 1;
                    piece.unit -= 1;
                    let mut upper = piece.clone();
                    upper.shift(budget)?;
                    upper.place += 1;
                    pending.extend([upper, piece]);
                }
            }
        }
        if is_mirrored {
            roots.reverse();
        }
    }
    Ok(Isolation::Roots(roots))
}

fn sign_changes(signs: &[Option<Ordering>]) -> Option<usize> {
    let mut signs: Vec<Ordering> = signs.iter().copied().collect::<Option<_>>()?;
    signs.retain(|sign| sign.is_ne());
    Some(signs.windows(2).filter(|pair| pair[0] != pair[1]).count())
}
