//! Multiplies out sums, products and powers. Every other term is an unknown.

use crate::control::Limits;
use crate::function::Func;
use crate::number::{Rat, by_squaring};
use crate::term::{Kind, Poly, TermId, TermMap, Terms};

const MAX_DEGREE: u64 = 1 << 10;
/// The most products of monomials in one multiplication.
const MAX_PRODUCTS: usize = 20_000;

/// Arithmetic on polynomials that gives up, with `None`, once the work reaches `end` or a result would be vast.
#[derive(Clone, Copy)]
pub struct Expander<'a> {
    pub limits: &'a Limits,
    pub end: u64,
}

impl Expander<'_> {
    pub fn spend(self, work: usize) -> Option<()> {
        self.limits.spend(work);
        (self.limits.work() < self.end).then_some(())
    }

    fn times(self, a: &Poly, b: &Poly) -> Option<Poly> {
        (a.degree() + b.degree() <= MAX_DEGREE && a.weight() * b.weight() <= MAX_PRODUCTS * 16).then_some(())?;
        (a.0.len() * b.0.len() <= MAX_PRODUCTS && !self.limits.is_over()).then_some(())?;
        self.spend(20 * a.0.len() * b.0.len() + a.weight() * b.weight())?;
        Some(a.times(b))
    }

    fn power(self, base: &Poly, exponent: u32) -> Option<Poly> {
        by_squaring(&Some(base.clone()), exponent, |a, b| self.times(a.as_ref()?, b.as_ref()?))
    }

    /// The polynomial of a term. `done` keeps the results, and `branch` may replace an `ite` by one of its sides.
    pub fn expand(
        self,
        terms: &Terms,
        root: TermId,
        branch: impl Fn(TermId) -> Option<TermId>,
        done: &mut TermMap<Poly>,
    ) -> Option<Poly> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if done.contains_key(&term) {
                pending.pop();
                continue;
            }
            let side = (terms.kind(term) == Kind::Ite).then(|| branch(term)).flatten();
            let is_open = matches!(terms.kind(term), Kind::Sum | Kind::Product | Kind::Apply(Func::Power(_)));
            let args = if is_open { terms.args(term) } else { side.as_slice() };
            let waiting = pending.len();
            pending.extend(args.iter().filter(|arg| !done.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            let poly = match (terms.kind(term), side) {
                (_, Some(side)) => done[&side].clone(),
                (Kind::Sum | Kind::Number, _) => {
                    let numbers = terms.numbers(term);
                    let mut items = Poly::constant(numbers[args.len()].clone()).0;
                    for (arg, factor) in args.iter().zip(numbers) {
                        items.extend(done[arg].0.iter().map(|(monomial, c)| (monomial.clone(), c * factor)));
                    }
                    Poly::new(items)
                }
                (Kind::Product, _) => {
                    args.iter().try_fold(Poly::constant(Rat::ONE), |p, x| self.times(&p, &done[x]))?
                }
                (Kind::Apply(Func::Power(exponent)), _) => self.power(&done[&args[0]], exponent)?,
                _ => Poly::of(term),
            };
            self.spend(10 + 8 * poly.weight())?;
            done.insert(term, poly);
        }
        Some(done[&root].clone())
    }

    /// `poly`, less a multiple of `zero` that leaves no monomial which the leading one of that divides. If its
    /// coefficient is 1 or -1, whole coefficients stay whole.
    pub fn remainder(self, poly: &Poly, zero: &Poly) -> Option<Poly> {
        let (lead, factor) = zero.0.last()?;
        let mut rest = poly.clone();
        while let Some((times, c)) = rest.0.iter().rev().find_map(|(monomial, c)| Some((monomial.over(lead)?, c))) {
            self.spend(20 * (rest.weight() + zero.weight()))?;
            rest = rest.plus(&zero.scaled(&-(c / factor), &times));
        }
        Some(rest)
    }

    /// `poly`, with `value` in place of `x`.
    pub fn substitute(self, poly: &Poly, x: TermId, value: &Poly) -> Option<Poly> {
        let mut by_power = std::collections::BTreeMap::<u32, Vec<_>>::new();
        for (monomial, factor) in &poly.0 {
            let mut rest = monomial.clone();
            rest.0.retain(|factor| factor.0 != x);
            by_power.entry(monomial.exponent(x)).or_default().push((rest, factor.clone()));
        }
        let mut items = by_power.remove(&0).unwrap_or_default();
        for (exponent, rest) in by_power {
            items.extend(self.times(&Poly::new(rest), &self.power(value, exponent)?)?.0);
        }
        self.spend(10 * items.len())?;
        Some(Poly::new(items))
    }
}
