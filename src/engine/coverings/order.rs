//! Orders of the variables. The cost of a covering varies enormously with the order, and no rule is always right.

use std::collections::{BTreeMap, BTreeSet};

use super::clause::Clause;
use crate::algebra::{Multi, Var};

/// How one variable occurs in the polynomials.
#[derive(Default)]
struct Usage {
    degree: usize,
    sum_of_degrees: usize,
    /// The highest total degree of a term with it.
    term_degree: usize,
    terms: usize,
    polynomials: usize,
}

fn usages<'a>(polynomials: impl Iterator<Item = &'a Multi>) -> BTreeMap<Var, Usage> {
    let mut all = BTreeMap::<Var, Usage>::new();
    for polynomial in polynomials {
        let degrees = polynomial.degrees();
        // A polynomial in one variable is never projected.
        let counts = usize::from(degrees.len() > 1);
        for (var, degree) in degrees {
            let usage = all.entry(var).or_default();
            usage.degree = usage.degree.max(degree * counts);
            usage.sum_of_degrees += degree * counts;
            usage.polynomials += counts;
        }
        polynomial.for_each_term(&mut |powers, _| {
            for (var, _) in powers {
                let usage = all.entry(*var).or_default();
                usage.term_degree = usage.term_degree.max(counts * powers.iter().map(|power| power.1).sum::<usize>());
                usage.terms += counts;
            }
        });
    }
    all
}

/// The order of this number, first variable first. The early numbers follow rules, and the later ones stray from them.
pub fn order(clauses: &[Clause], number: u64) -> Vec<Var> {
    let polynomials: BTreeSet<&Multi> = clauses.iter().flat_map(Clause::polynomials).collect();
    let mut random = fastrand::Rng::with_seed(number);
    let mut key = |usage: &Usage| match number {
        // Brown's rule.
        0 => [usage.degree, usage.term_degree, usage.terms],
        1 => [usage.sum_of_degrees, usage.degree, usage.terms],
        2 => [usage.polynomials, usage.degree, usage.term_degree],
        _ => [(usage.sum_of_degrees + usage.degree) * random.usize(100..100 * number as usize), 0, 0],
    };
    let mut keyed: Vec<_> = usages(polynomials.into_iter()).iter().map(|(&var, usage)| (key(usage), var)).collect();
    keyed.sort_by_key(|&(key, var)| (std::cmp::Reverse(key), var));
    // A variable that an equation fixes on its own costs nothing at the front, and prunes most there.
    let is_fixed = |var: Var| {
        let is_alone = |polynomial: &Multi| polynomial.main() == Some(var) && polynomial.is_univariate();
        clauses.iter().any(|clause| clause.is_equation() && clause.polynomials().all(is_alone))
    };
    keyed.sort_by_cached_key(|&(_, var)| number.is_multiple_of(2) && !is_fixed(var));
    keyed.into_iter().map(|(_, var)| var).collect()
}
