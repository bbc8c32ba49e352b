//! Cheap steps before a search: cancels factors of known sign, solves linear equations, and scales a variable away.

use std::collections::BTreeMap;

use super::clause::{Atom, Clause, Origin, Signs};
use super::known::Known;
use super::store::Store;
use crate::algebra::{Budget, Multi, Outcome, Var};
use crate::number::Rat;

/// How often signs are propagated between two eliminations.
const MAX_ROUNDS: usize = 4;

/// `slope * var + rest = 0`, where the slope is not 0.
#[derive(Clone)]
pub struct Definition {
    pub var: Var,
    pub slope: Multi,
    pub rest: Multi,
}

/// Clauses that have a solution exactly if the given ones have.
pub struct Simplified {
    /// Each has a variable, unless one is empty.
    pub clauses: Vec<Clause>,
    /// They extend a solution to the variables that are gone. Each uses only variables that are defined later or left.
    pub definitions: Vec<Definition>,
}

pub fn simplify(mut clauses: Vec<Clause>, store: &mut Store, budget: &Budget<'_>) -> Outcome<Simplified> {
    let mut definitions = Vec::new();
    loop {
        let known = propagate(&mut clauses, budget)?;
        if clauses.iter().any(|clause| clause.atoms.is_empty()) {
            return Ok(Simplified { clauses, definitions });
        }
        let solved = solvable(&clauses, &known, store, budget)?;
        let Some((definition, origin)) = solved.or_else(|| scalable(&clauses, &known, budget)) else {
            return Ok(Simplified { clauses, definitions });
        };
        for clause in &mut clauses {
            if clause.polynomials().any(|polynomial| polynomial.mentions(definition.var)) {
                clause.atoms.iter_mut().try_for_each(|atom| substitute(atom, &definition, store, budget))?;
                clause.origin.extend(&origin);
            }
        }
        // What showed that may have been dropped with the equation.
        let mut divisor = Atom { factors: Vec::new(), signs: Signs::NON_ZERO };
        store.multiply(&mut divisor, &definition.slope, true, budget)?;
        clauses.push(Clause { atoms: vec![divisor], origin });
        definitions.push(definition);
    }
}

/// Simplifies each clause by the unit clauses on single factors.
fn propagate(clauses: &mut Vec<Clause>, budget: &Budget<'_>) -> Outcome<Known> {
    let mut known = Known::default();
    for round in 0..=MAX_ROUNDS {
        budget.spend(clauses.iter().flat_map(Clause::polynomials).map(|p| 100 + 40 * p.size()).sum())?;
        clauses.retain(|clause| !known.learn(clause));
        let before = clauses.clone();
        *clauses = std::mem::take(clauses).into_iter().filter_map(|clause| reduced(clause, &known)).collect();
        if *clauses == before || round == MAX_ROUNDS {
            break;
        }
    }
    clauses.extend(known.clauses());
    Ok(known)
}

/// `None` if the clause is known to hold.
fn reduced(clause: Clause, known: &Known) -> Option<Clause> {
    let Clause { atoms, mut origin } = clause;
    let mut open = Vec::new();
    for Atom { factors, mut signs } in atoms {
        let (mut kept, mut product, mut unused) = (Vec::new(), Signs::POSITIVE, Origin::new());
        for factor in factors {
            let fact = known.about(&factor.polynomial);
            let own = fact.signs.power(factor.is_odd);
            if own == Signs::POSITIVE || own == Signs::NEGATIVE {
                signs = signs.flipped_if(own == Signs::NEGATIVE);
                origin.extend(fact.origin);
            } else {
                product = product.times(own);
                unused.extend(fact.origin);
                kept.push(factor);
            }
        }
        if product.meet(signs) == Signs::NONE {
            origin.extend(unused);
        } else if product.is_within(signs) {
            return None;
        } else {
            open.push(Atom { factors: kept, signs });
        }
    }
    Some(Clause { atoms: open, origin })
}

/// The simplest equation that is linear in a variable whose coefficient is known not to be 0.
fn solvable(
    clauses: &[Clause],
    known: &Known,
    store: &mut Store,
    budget: &Budget<'_>,
) -> Outcome<Option<(Definition, Origin)>> {
    let mut degrees = BTreeMap::<Var, usize>::new();
    for (var, degree) in clauses.iter().flat_map(Clause::polynomials).flat_map(Multi::degrees) {
        *degrees.entry(var).or_default() += degree * degree;
    }
    let mut candidates = Vec::new();
    for clause in clauses.iter().filter(|clause| clause.is_equation()) {
        let [equation] = clause.polynomials().collect::<Vec<_>>()[..] else { continue };
        for (var, _) in equation.degrees().into_iter().filter(|entry| entry.1 == 1) {
            budget.spend(20 * equation.size())?;
            let Ok([rest, slope]) = <[Multi; 2]>::try_from(equation.coefficients_of(var)) else { continue };
            let cost = (slope.total_degree(), rest.total_degree().max(1) * degrees[&var], equation.size());
            candidates.push((cost, Definition { var, slope, rest }, &clause.origin));
        }
    }
    candidates.sort_by_key(|candidate| candidate.0);
    for (_, definition, origin) in candidates {
        let mut slope = Atom { factors: Vec::new(), signs: Signs::NON_ZERO };
        store.multiply(&mut slope, &definition.slope, true, budget)?;
        let facts: Vec<_> = slope.factors.iter().map(|factor| known.about(&factor.polynomial)).collect();
        if facts.iter().all(|fact| !fact.signs.has_zero()) {
            let origin = facts.iter().flat_map(|fact| &fact.origin).chain(origin).copied().collect();
            return Ok(Some((definition, origin)));
        }
    }
    Ok(None)
}

fn substitute(atom: &mut Atom, definition: &Definition, store: &mut Store, budget: &Budget<'_>) -> Outcome<()> {
    let Definition { var, slope, rest } = definition;
    let changed: Vec<_> = atom.factors.extract_if(.., |factor| factor.polynomial.mentions(*var)).collect();
    for factor in changed {
        // This is the factor's value times the slope to the factor's degree.
        let coefficients = factor.polynomial.coefficients_of(*var);
        let cleared = Multi::horner(&coefficients, &rest.negated(), slope, budget)?;
        store.multiply(atom, &cleared, factor.is_odd, budget)?;
        if coefficients.len() % 2 == 0 && factor.is_odd {
            store.multiply(atom, slope, true, budget)?;
        }
    }
    Ok(())
}

/// If multiplying each variable by t to a weight of its own multiplies every polynomial by a power of t, then solutions
/// stay solutions for t > 0. So a variable of known sign, whose weight is not 0, may be taken to be 1 or -1.
fn scalable(clauses: &[Clause], known: &Known, budget: &Budget<'_>) -> Option<(Definition, Origin)> {
    let count = clauses.iter().flat_map(Clause::polynomials).filter_map(Multi::main).max()? + 1;
    // The weights that are still possible are the combinations of these.
    let unit = |var: Var| (0..count).map(|other| Rat::from(i64::from(other == var))).collect::<Vec<_>>();
    let mut basis: Vec<Vec<Rat>> = (0..count).map(unit).collect();
    let mut uses = vec![0; count];
    for polynomial in clauses.iter().flat_map(Clause::polynomials) {
        budget.spend(polynomial.size() * (5 + 5 * basis.len())).ok()?;
        polynomial.degrees().into_iter().for_each(|(var, degree)| uses[var] += degree);
        let mut first: Option<Vec<(Var, usize)>> = None;
        polynomial.for_each_term(&mut |powers, _| {
            let first = first.get_or_insert_with(|| powers.to_vec());
            let weigh = |powers: &[(Var, usize)], weights: &[Rat]| {
                powers.iter().fold(Rat::ZERO, |sum, &(var, exponent)| sum + &weights[var] * Rat::from(exponent as i64))
            };
            let excess = |weights: &[Rat]| weigh(powers, weights) - weigh(first, weights);
            let Some(place) = basis.iter().position(|weights| !excess(weights).is_zero()) else { return };
            let pivot = basis.swap_remove(place);
            for weights in &mut basis {
                let ratio = excess(weights) / excess(&pivot);
                weights.iter_mut().zip(&pivot).for_each(|(weight, other)| *weight = &*weight - &ratio * other);
            }
        });
    }
    let free = (0..count).filter(|&var| uses[var] > 0 && basis.iter().any(|weights| !weights[var].is_zero()));
    let signed = free.map(|var| (var, known.about(&Multi::variable(var))));
    let strict = signed.filter(|(_, fact)| fact.signs == Signs::POSITIVE || fact.signs == Signs::NEGATIVE);
    let (var, fact) = strict.max_by_key(|&(var, _)| uses[var])?;
    let rest = Multi::from(if fact.signs == Signs::POSITIVE { -1 } else { 1 });
    Some((Definition { var, slope: Multi::ONE, rest }, fact.origin))
}
