//! The signs of single factors that unit clauses state, or that follow at a glance from those of the variables.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::clause::{Atom, Clause, Origin, Signs};
use crate::algebra::{Multi, Var};
use crate::number::{Arith, Interval, Rat};

#[derive(Clone)]
pub struct Fact {
    pub signs: Signs,
    pub origin: Origin,
}

impl Default for Fact {
    fn default() -> Fact {
        Fact { signs: Signs::ANY, origin: Origin::new() }
    }
}

impl Fact {
    fn restrict(&mut self, signs: Signs, origin: &Origin) {
        if self.signs.is_within(signs) {
            return;
        }
        if signs.is_within(self.signs) {
            self.origin.clear();
        }
        self.signs = self.signs.meet(signs);
        self.origin.extend(origin);
    }
}

/// What the bounds on a variable say.
struct Range {
    interval: Interval,
    /// Of the lower end, and of the upper one.
    origins: [Origin; 2],
    sign: Fact,
}

#[derive(Default)]
pub struct Known {
    pub stated: BTreeMap<Multi, Fact>,
    ranges: BTreeMap<Var, Range>,
}

/// The variable and its value, where a polynomial of degree 1 in one variable is 0.
fn as_bound(polynomial: &Multi) -> Option<(Var, Rat)> {
    let [Multi::Constant(constant), Multi::Constant(slope)] = polynomial.coefficients() else { return None };
    Some((polynomial.main()?, Rat::from(-constant) / Rat::from(slope.clone())))
}

impl Known {
    /// Takes in what a unit clause says about its factors. Says whether that is all it says.
    pub fn learn(&mut self, clause: &Clause) -> bool {
        let [Atom { factors, signs }] = &clause.atoms[..] else { return false };
        for factor in factors {
            let fits = |sign| Signs::only(sign).power(factor.is_odd).is_within(*signs);
            let own = Signs::such_that(|sign| if factors.len() == 1 { fits(sign) } else { sign.is_ne() || fits(sign) });
            if own != Signs::ANY {
                self.state(&factor.polynomial, own, &clause.origin);
            }
        }
        factors.len() == 1
    }

    fn state(&mut self, polynomial: &Multi, signs: Signs, origin: &Origin) {
        let fact = self.stated.entry(polynomial.clone()).or_default();
        fact.restrict(signs, origin);
        let Some((var, bound)) = as_bound(polynomial) else { return };
        let whole = || Range { interval: Interval::ENTIRE, origins: Default::default(), sign: Fact::default() };
        let (range, ends) = (self.ranges.entry(var).or_insert_with(whole), Interval::from(&bound));
        range.sign.restrict(fact.signs.plus(Signs::only(bound.sign())), &fact.origin);
        if !fact.signs.has(Ordering::Less) && ends.lo > range.interval.lo {
            range.interval.lo = ends.lo;
            range.origins[0] = fact.origin.clone();
        }
        if !fact.signs.has(Ordering::Greater) && ends.hi < range.interval.hi {
            range.interval.hi = ends.hi;
            range.origins[1] = fact.origin.clone();
        }
    }

    pub fn about(&self, polynomial: &Multi) -> Fact {
        let mut fact = self.at_a_glance(polynomial);
        if let Some(stated) = self.stated.get(polynomial) {
            fact.restrict(stated.signs, &stated.origin);
        }
        fact
    }

    /// What follows from the bounds alone.
    pub fn at_a_glance(&self, polynomial: &Multi) -> Fact {
        let ranges = polynomial.degrees().into_iter().filter_map(|(var, _)| self.ranges.get(&var));
        let ranges: Vec<&Range> = ranges.collect();
        let mut fact = Fact { signs: term_signs(polynomial, &|_| Signs::ANY), origin: Origin::new() };
        let by_signs =
            term_signs(polynomial, &|var| self.ranges.get(&var).map_or(Signs::ANY, |range| range.sign.signs));
        fact.restrict(by_signs, &ranges.iter().flat_map(|range| &range.sign.origin).copied().collect());
        if ranges.iter().all(|range| !range.interval.is_empty()) {
            let Interval { lo, hi } = self.enclose(polynomial);
            let by_ranges = Signs::such_that(|sign| match sign {
                Ordering::Less => lo < 0.0,
                Ordering::Equal => lo <= 0.0 && hi >= 0.0,
                Ordering::Greater => hi > 0.0,
            });
            fact.restrict(by_ranges, &ranges.iter().flat_map(|range| &range.origins).flatten().copied().collect());
        }
        fact
    }

    fn enclose(&self, polynomial: &Multi) -> Interval {
        let mut sum = Interval::ZERO;
        polynomial.for_each_term(&mut |powers, coefficient| {
            let range = |var| self.ranges.get(var).map_or(Interval::ENTIRE, |range| range.interval);
            let factors = powers.iter().map(|(var, exponent)| range(var).power(*exponent as u32));
            sum = sum + factors.fold(Interval::from(&Rat::from(coefficient.clone())), |product, x| product * x);
        });
        sum
    }

    /// The stated facts as clauses, without those that the bounds make plain.
    pub fn clauses(&self) -> Vec<Clause> {
        let clause = |(polynomial, stated): (&Multi, &Fact)| {
            let (glance, all) = (self.at_a_glance(polynomial), self.about(polynomial));
            if all.signs == Signs::NONE {
                return Some(Clause { atoms: Vec::new(), origin: all.origin });
            }
            // A bound cannot be dropped for following from the bounds. A fact that is in effect an equation becomes one.
            let fact = if all.signs == Signs::ZERO { &all } else { stated };
            (as_bound(polynomial).is_some() || !glance.signs.is_within(stated.signs))
                .then(|| Clause { atoms: vec![Atom::on(polynomial.clone(), fact.signs)], origin: fact.origin.clone() })
        };
        self.stated.iter().filter_map(clause).collect()
    }
}

fn term_signs(polynomial: &Multi, variable: &dyn Fn(Var) -> Signs) -> Signs {
    let mut sum = Signs::ZERO;
    polynomial.for_each_term(&mut |powers, coefficient| {
        if sum != Signs::ANY {
            let factors = powers.iter().map(|&(var, exponent)| variable(var).power(exponent % 2 == 1));
            sum = sum.plus(factors.fold(Signs::only(coefficient.cmp(&0.into())), Signs::times));
        }
    });
    sum
}
