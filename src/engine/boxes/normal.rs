//! Adds constraints in rational normal form beside those as written, where terms cancel in it.

use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Rat;
use crate::preprocess::{Constraint, System};
use crate::term::{Normalizer, Poly, TermId};

/// The budget for one constraint, and for the system.
const BUDGET: usize = 3000;
const TOTAL_BUDGET: usize = 12_000;
/// With more unknowns than this, no form is nested.
const MAX_NESTED: usize = 4;

pub fn add_normal_forms(system: &mut System, limits: &Limits) {
    let mut left = TOTAL_BUDGET;
    let sides =
        system.unknowns.iter().zip(system.bounds()).filter(|_| (2..=MAX_NESTED).contains(&system.unknowns.len()));
    let unbounded: Vec<TermId> = sides.filter(|side| !side.1.is_bounded()).map(|side| *side.0).collect();
    for Constraint { term, cmp, origin } in system.constraints.clone() {
        if !system.terms.is_nonlinear(term) || left < BUDGET || system.definitions.len() > 24 {
            continue;
        }
        // A new one each time: a kernel from another constraint would bring its domain conditions along.
        let mut normalizer = Normalizer::with_budget(BUDGET);
        let normal = normalizer.normal(&mut system.terms, &system.definitions, term);
        left -= BUDGET - normalizer.budget;
        let Some(normal) = normal else { continue };
        // top / (f^m g^n ...) has the sign of top times the factors with an odd exponent, as none of them is 0.
        let odd = normal.bottom.iter().filter(|factor| factor.1 % 2 == 1 && cmp != Cmp::Eq).map(|factor| factor.0);
        let mut factors: Vec<_> =
            std::iter::once(&normal.top).chain(odd).map(|poly| poly.to_term(&mut system.terms)).collect();
        let cleared = system.terms.product(&factors);
        let size =
            |term| system.terms.below([term], |_| true).into_iter().map(|t| system.terms.args(t).len()).sum::<usize>();
        if cleared != term && size(cleared) <= size(term) + if system.unknowns.len() == 1 { 0 } else { size(term) / 2 }
        {
            system.constraints.push(Constraint { term: cleared, cmp, origin: origin.clone() });
        }
        if let Some(nested) = unbounded.iter().find_map(|&x| nested(system, &normal.top, x)) {
            factors[0] = nested;
            let term = system.terms.product(&factors);
            system.constraints.push(Constraint { term, cmp, origin });
        }
    }
    limits.spend(20 * (TOTAL_BUDGET - left));
}

/// `slope * x + rest`, for an unknown that occurs in several terms and only so. On an unbounded side,
/// intervals give those terms no sign one by one.
fn nested(system: &mut System, polynomial: &Poly, x: TermId) -> Option<TermId> {
    let is_apart = |kernel: &TermId| *kernel == x || !system.unknowns_of([*kernel]).contains(&x);
    let (slope, rest) = polynomial.linear_in(x).filter(|parts| parts.0.0.len() > 1)?;
    polynomial.kernels().iter().all(is_apart).then_some(())?;
    let (slope, rest) = (slope.to_term(&mut system.terms), rest.to_term(&mut system.terms));
    let product = system.terms.product(&[slope, x]);
    Some(system.terms.combine(&[(Rat::ONE, product), (Rat::ONE, rest)]))
}
