//! Identities with logarithms, which show the convexity that a product's planes hide.
//!
//! A product of powers of positive terms is the exponential of a sum of logarithms. A sum of such products that is
//! bounded above becomes convex, as in geometric programming (Duffin, Peterson and Zener, 1967). And x times log x is one
//! curve, as is a fractional power.

use crate::function::{Cmp, Domain, Func};
use crate::number::Rat;
use crate::term::{Kind, Linear, TermId, TermMap, TermSet, Terms};

/// The most terms that are looked at for one term.
const FUEL: usize = 200;

/// A term less its other form.
pub struct Identity {
    pub zero: TermId,
    /// The literals under which it is 0.
    pub premises: Vec<TermId>,
}

/// The work on one term.
struct Reading<'a> {
    fixed: &'a TermSet,
    /// For each side that stays clear of 0 from above, the literal that says so.
    positive: &'a TermMap<TermId>,
    premises: Vec<TermId>,
    fuel: usize,
}

/// Identities for the fractional powers and for the products that the formulas bound from above, given the literals
/// that hold for good.
pub fn identities(terms: &mut Terms, formulas: &[TermId], fixed: &TermSet) -> Vec<Identity> {
    let positive_side = |&literal: &TermId| {
        let (side, cmp, bound) = terms.comparison(literal)?;
        (matches!(cmp, Cmp::Ge | Cmp::Gt) && bound.is_positive()).then_some((side, literal))
    };
    let positive: TermMap<TermId> = fixed.iter().filter_map(positive_side).collect();
    let reading = || Reading { fixed, positive: &positive, premises: Vec::new(), fuel: FUEL };
    let mut found = Vec::new();
    for product in capped_products(terms, formulas) {
        found.extend(entropy(terms, product, fixed).or_else(|| reading().monomial(terms, product)));
    }
    if !positive.is_empty() {
        let mut chains = terms.below(formulas.iter().copied(), |term| terms.is_nonlinear(term));
        chains.retain(|&term| matches!(terms.kind(term), Kind::Apply(Func::Exp | Func::Power(_))));
        found.extend(chains.into_iter().filter_map(|chain| reading().power(terms, chain)));
    }
    found
}

/// x (a log x + rest) = a xlogx(x) + x rest, for x > 0.
fn entropy(terms: &mut Terms, product: TermId, fixed: &TermSet) -> Option<Identity> {
    let &[first, second] = terms.args(product) else { return None };
    [(first, second), (second, first)].into_iter().find_map(|(x, other)| {
        let is_its_log = |item: TermId| terms.kind(item) == Kind::Apply(Func::Log) && terms.arg(item) == x;
        let (log, factor) = Linear::of(terms, other).items.into_iter().find(|item| is_its_log(item.0))?;
        let inside = Some(terms.inside(Domain::Positive, x)).filter(|inside| fixed.contains(inside))?;
        let rest = terms.combine(&[(Rat::ONE, other), (-&factor, log)]);
        let (curve, remainder) = (terms.apply(Func::XLogX, x), terms.product(&[x, rest]));
        let zero = terms.combine(&[(Rat::ONE, product), (-factor, curve), (Rat::MINUS_ONE, remainder)]);
        Some(Identity { zero, premises: vec![inside] })
    })
}

/// The products that some comparison among the formulas' conjuncts would have smaller.
fn capped_products(terms: &Terms, formulas: &[TermId]) -> Vec<TermId> {
    let mut products = Vec::new();
    let facts = formulas.iter().flat_map(|&formula| terms.conjuncts(formula));
    for (side, cmp, _) in facts.filter_map(|fact| terms.comparison(fact)) {
        for (item, factor) in Linear::of(terms, side).items {
            let is_capped = !matches!(cmp.flipped_if(factor.is_negative()), Cmp::Ge | Cmp::Gt);
            products.extend((is_capped && terms.kind(item) == Kind::Product).then_some(item));
        }
    }
    products.sort_unstable();
    products.dedup();
    products
}

impl Reading<'_> {
    /// For a chain of curves that is a fractional power of one base.
    fn power(mut self, terms: &mut Terms, chain: TermId) -> Option<Identity> {
        let mut logarithm = Linear::default();
        self.add_logarithm(terms, chain, Rat::ONE, &mut logarithm)?;
        let [(log, exponent)] = &logarithm.items[..] else { return None };
        (terms.kind(*log) == Kind::Apply(Func::Log) && logarithm.constant.is_zero()).then_some(())?;
        let base = terms.arg(*log);
        self.premises.push(*self.positive.get(&base)?);
        let curve = terms.apply(Func::fractional_power(exponent)?, base);
        Some(Identity { zero: terms.minus(chain, curve), premises: self.premises })
    }

    fn monomial(mut self, terms: &mut Terms, product: TermId) -> Option<Identity> {
        let mut logarithm = Linear::default();
        self.add_logarithm(terms, product, Rat::ONE, &mut logarithm)?;
        logarithm.normalize();
        let is_of_powers = logarithm.items.iter().all(|item| terms.kind(item.0) == Kind::Apply(Func::Log));
        // The planes of a plain x y are its hull.
        let is_bilinear = matches!(&logarithm.items[..], [(_, a), (_, b)] if a.is_one() && b.is_one());
        (is_of_powers && logarithm.items.len() > 1 && !is_bilinear).then_some(())?;
        let logarithm = terms.sum(logarithm);
        let exponential = terms.apply(Func::Exp, logarithm);
        Some(Identity { zero: terms.minus(product, exponential), premises: self.premises })
    }

    /// Adds `weight` times the logarithm of a term, if each of its bases is positive.
    fn add_logarithm(&mut self, terms: &mut Terms, term: TermId, weight: Rat, sum: &mut Linear) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        let args = terms.args(term).to_vec();
        let exponent = match terms.kind(term) {
            Kind::Product => Rat::ONE,
            Kind::Apply(Func::Power(exponent)) => Rat::from(i64::from(exponent)),
            Kind::Apply(Func::Root(degree)) => Rat::new(1, degree.into()),
            Kind::Apply(Func::Recip) => Rat::MINUS_ONE,
            Kind::Apply(Func::Exp) => {
                sum.add(terms, &weight, args[0]);
                return Some(());
            }
            Kind::Ite => {
                let cases = [(args[0], args[1]), (!args[0], args[2])];
                let (condition, value) = cases.into_iter().find(|case| self.fixed.contains(&case.0))?;
                self.premises.push(condition);
                return self.add_logarithm(terms, value, weight, sum);
            }
            _ => {
                self.premises.push(*self.positive.get(&term)?);
                let logarithm = terms.apply(Func::Log, term);
                sum.add(terms, &weight, logarithm);
                return Some(());
            }
        };
        args.into_iter().try_for_each(|arg| self.add_logarithm(terms, arg, &weight * &exponent, sum))
    }
}
