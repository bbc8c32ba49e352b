//! Solves a system's equations for variables.
//!
//! In a small system, and for a number or another variable in any, the solution is substituted, which may make more
//! equations solvable. In a long unrolling that would be quadratic, so there it is only recorded as a definition.

use std::collections::BTreeMap;

use super::system::{Constraint, Origin, System};
use crate::control::Limits;
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Kind, Linear, TermId, TermMap, TermSet};

/// With at most this many equations, every solution is substituted.
const FEW_EQUATIONS: usize = 12;
const MAX_ROUNDS: usize = 16;
/// A solution with longer numbers is not substituted.
const MAX_INLINED_BITS: usize = 2000;

type Atoms = Vec<(TermId, Origin)>;

/// The tightest bounds on one term: the value, whether it is strict, and why.
#[derive(Default)]
struct Range {
    lower: Option<(Rat, bool, Origin)>,
    upper: Option<(Rat, bool, Origin)>,
}

impl Range {
    /// The one value that the bounds allow.
    fn pinned(&self) -> Option<(&Rat, Origin)> {
        let (Some((lo, false, first)), Some((hi, false, second))) = (&self.lower, &self.upper) else { return None };
        (lo == hi).then(|| (lo, first.iter().chain(second.iter().filter(|_| first != second)).copied().collect()))
    }

    /// Why the term cannot have this value, if a bound says so.
    fn keeps_from(&self, value: &Rat) -> Option<&Origin> {
        let above = self.lower.as_ref().filter(|end| (&end.0, end.1) > (value, false));
        above.or(self.upper.as_ref().filter(|end| (value, end.1) > (&end.0, false))).map(|end| &end.2)
    }

    /// The weak sign of `scale * term + constant`, as whether it is positive, and why.
    fn sign_of(&self, scale: &Rat, constant: &Rat) -> Option<(bool, &Origin)> {
        let (least, most) = if scale.is_positive() { (&self.lower, &self.upper) } else { (&self.upper, &self.lower) };
        let positive =
            least.as_ref().filter(|end| !(scale * &end.0 + constant).is_negative()).map(|end| (true, &end.2));
        positive.or(most.as_ref().filter(|end| !(scale * &end.0 + constant).is_positive()).map(|end| (false, &end.2)))
    }
}

struct Solution {
    variable: TermId,
    value: TermId,
    origin: Origin,
    /// What is left of the equation: that a root's argument is not negative.
    rest: TermId,
}

impl System {
    /// Makes the constraints from `atoms`, after solving what can be solved.
    pub(super) fn eliminate(&mut self, mut atoms: Atoms, limits: &Limits) {
        let is_transcendental =
            |kind| matches!(kind, Kind::Apply(f) if !matches!(f, Func::Power(_) | Func::Recip | Func::Root(_)));
        let all = self.terms.below(atoms.iter().map(|atom| atom.0), |_| true);
        // Among polynomials, solving y^2 = x for x keeps them so. Elsewhere x is the better unknown.
        let roots_first = all.iter().any(|&term| is_transcendental(self.terms.kind(term)));
        let mut rounds = 0;
        let ranges = loop {
            let mut ranges = self.ranges(&atoms);
            limits.spend(30 * atoms.len());
            let equations = ranges.values().filter(|range| range.pinned().is_some()).count();
            if equations == 0 || rounds > MAX_ROUNDS || limits.is_over() {
                break ranges;
            }
            rounds += 1;
            let inline_all = equations <= FEW_EQUATIONS;
            let mut found = Vec::new();
            if rounds < MAX_ROUNDS {
                found = self.solve(
                    &ranges,
                    roots_first,
                    |sum| inline_all || (sum.items.len() <= 2 && sum.items.iter().all(|i| i.1.abs().is_one())),
                    !inline_all,
                );
            }
            let inline = !found.is_empty();
            if !inline {
                found = self.solve(&ranges, roots_first, |_| true, false);
                rounds = usize::MAX;
            }
            let mut values = TermMap::default();
            atoms.retain(|atom| atom.0 == TermId::FALSE);
            for (term, Solution { variable, value, origin, rest }) in found {
                ranges.remove(&term);
                values.insert(variable, value);
                atoms.push((rest, origin.clone()));
                self.defined_by.insert(variable, origin);
            }
            for (term, range) in ranges {
                for (end, cmps) in [(range.lower, [Cmp::Ge, Cmp::Gt]), (range.upper, [Cmp::Le, Cmp::Lt])] {
                    let atom = |(value, strict, origin)| {
                        (self.terms.compare_with(term, cmps[usize::from(strict)], &value), origin)
                    };
                    atoms.extend(end.map(atom));
                }
            }
            if inline { self.inline(&values, &mut atoms, limits) } else { self.definitions.extend(values) }
        };
        self.constraints.clear();
        if let Some((_, origin)) = atoms.into_iter().find(|atom| atom.0 == TermId::FALSE) {
            self.constraints.push(Constraint { term: TermId::ONE, cmp: Cmp::Le, origin });
        }
        for (term, range) in ranges {
            if let Some((value, origin)) = range.pinned() {
                self.constrain(term, Cmp::Eq, value, origin);
                continue;
            }
            for (end, cmps) in [(range.lower, [Cmp::Ge, Cmp::Gt]), (range.upper, [Cmp::Le, Cmp::Lt])] {
                if let Some((value, strict, origin)) = end {
                    self.constrain(term, cmps[usize::from(strict)], &value, origin);
                }
            }
        }
        self.unknowns = self.unknowns_of(self.constraints.iter().map(|constraint| constraint.term));
    }

    /// Adds `term cmp value`, scaled so that its largest coefficient is 1.
    fn constrain(&mut self, term: TermId, cmp: Cmp, value: &Rat, origin: Origin) {
        let scale = self.terms.numbers(term).iter().map(Rat::abs).max().map_or(Rat::ONE, |largest| largest.recip());
        let mut sum = Linear::constant(-(value * &scale));
        sum.add(&self.terms, &scale, term);
        self.constraints.push(Constraint { term: self.terms.sum(sum), cmp, origin });
    }

    /// Substitutes `values` everywhere, and keeps them as definitions.
    pub(super) fn inline(&mut self, values: &TermMap<TermId>, atoms: &mut Atoms, limits: &Limits) {
        let mut done = TermMap::default();
        self.definitions.extend(values);
        for term in atoms.iter_mut().map(|atom| &mut atom.0).chain(self.definitions.values_mut()) {
            *term = self.terms.substitute(*term, values, &mut done);
        }
        limits.spend(50 * done.len());
    }

    fn ranges(&self, atoms: &Atoms) -> BTreeMap<TermId, Range> {
        let mut ranges = BTreeMap::<TermId, Range>::new();
        for (atom, origin) in atoms {
            let Some((term, cmp, value)) = self.terms.comparison(*atom) else { continue };
            let (range, strict) = (ranges.entry(term).or_default(), cmp.is_strict());
            if !matches!(cmp, Cmp::Le | Cmp::Lt)
                && range.lower.as_ref().is_none_or(|old| (&old.0, old.1) < (value, strict))
            {
                range.lower = Some((value.clone(), strict, origin.clone()));
            }
            if !matches!(cmp, Cmp::Ge | Cmp::Gt)
                && range.upper.as_ref().is_none_or(|old| (value, old.1) < (&old.0, strict))
            {
                range.upper = Some((value.clone(), strict, origin.clone()));
            }
        }
        ranges
    }

    /// Solves the equations that `wanted` accepts, oldest first, each for a variable that no earlier solution and no
    /// definition uses. So the solutions have no cycle.
    fn solve(
        &mut self,
        ranges: &BTreeMap<TermId, Range>,
        roots_first: bool,
        wanted: impl Fn(&Linear) -> bool,
        only_linear: bool,
    ) -> Vec<(TermId, Solution)> {
        let mut equations: Vec<_> = ranges.iter().filter_map(|(&term, range)| Some((range.pinned()?, term))).collect();
        equations.sort_by_key(|((_, origin), term)| (self.terms.kind(*term) == Kind::Sum, origin.first().copied()));
        let (mut used, mut found) = (TermSet::default(), Vec::new());
        for ((value, origin), term) in equations {
            let mut sum = Linear::of(&self.terms, term);
            sum.constant = -value;
            let too_long = sum.items.iter().map(|item| &item.1).chain([value]).any(|n| n.bits() > MAX_INLINED_BITS);
            if !wanted(&sum) || too_long || (only_linear && self.terms.is_nonlinear(term)) {
                continue;
            }
            // How often each variable occurs: as an item, as the base of one, or deeper.
            let bases: Vec<(TermId, u32)> = sum.items.iter().map(|item| self.terms.as_power(item.0)).collect();
            let deeper = bases
                .iter()
                .map(|base| base.0)
                .filter(|base| !self.terms.args(*base).is_empty() || self.definitions.contains_key(base));
            let deeper = self.unknowns_of(deeper.collect::<Vec<_>>());
            let mut places: Vec<usize> = (0..bases.len())
                .filter(|&place| {
                    let base = bases[place].0;
                    let once = || bases.len() > 64 || bases.iter().filter(|other| other.0 == base).count() == 1;
                    matches!(self.terms.kind(base), Kind::Var(_))
                        && !used.contains(&base)
                        && !self.definitions.contains_key(&base)
                        && deeper.binary_search(&base).is_err()
                        && once()
                        && (bases.len() <= 64 || !self.terms.is_nonlinear(term))
                })
                .collect();
            let bounded =
                |base| ranges.get(&base).map_or(0, |r| usize::from(r.lower.is_some()) + usize::from(r.upper.is_some()));
            places.sort_by_key(|&place| {
                ((bases[place].1 > 1) != roots_first, bounded(bases[place].0), std::cmp::Reverse(bases[place].0))
            });
            let mut solution = places.into_iter().find_map(|place| self.isolate(&sum, place, &origin, ranges));
            if solution.is_none() && roots_first && sum.items.len() <= FEW_EQUATIONS {
                solution = (0..sum.items.len())
                    .find_map(|place| self.divide(&sum, place, &origin, ranges))
                    .filter(|s| !used.contains(&s.variable));
            }
            if let Some(solution) = solution {
                used.extend(bases.iter().map(|base| base.0).chain(deeper));
                found.push((term, solution));
            }
        }
        found
    }

    /// Solves `sum = 0` for y, if the item at `place` is y times a factor that a bound keeps from 0.
    fn divide(
        &mut self,
        sum: &Linear,
        place: usize,
        origin: &Origin,
        ranges: &BTreeMap<TermId, Range>,
    ) -> Option<Solution> {
        let mut others = sum.clone();
        let (item, coefficient) = others.items.remove(place);
        let (Kind::Product, &[a, b], others) =
            (self.terms.kind(item), &self.terms.args(item).to_vec()[..], self.terms.sum(others))
        else {
            return None;
        };
        [(b, a), (a, b)].into_iter().find_map(|(variable, factor)| {
            let is_free = matches!(self.terms.kind(variable), Kind::Var(_))
                && !self.definitions.contains_key(&variable)
                && !self.terms.is_whole(variable);
            (is_free && !ranges.contains_key(&variable) && !self.unknowns_of([others, factor]).contains(&variable))
                .then_some(())?;
            let (scale, term, constant) = self.terms.split(Linear::of(&self.terms, factor));
            let why = ranges.get(&term)?.keeps_from(&-(constant / scale))?;
            let inverse = self.terms.apply(Func::Recip, factor);
            let quotient = self.terms.product(&[others, inverse]);
            let value = self.terms.scale(-coefficient.recip(), quotient);
            Some(Solution { variable, value, origin: origin.iter().chain(why).copied().collect(), rest: TermId::TRUE })
        })
    }

    /// Solves `sum = 0` for the item at `place`: a variable, or a power of one if the bounds tell which root it is.
    fn isolate(
        &mut self,
        sum: &Linear,
        place: usize,
        origin: &Origin,
        ranges: &BTreeMap<TermId, Range>,
    ) -> Option<Solution> {
        let mut others = sum.clone();
        let (item, factor) = others.items.remove(place);
        let others = self.terms.sum(others);
        let (value, (variable, degree)) = (self.terms.scale(-factor.recip(), others), self.terms.as_power(item));
        if self.terms.is_whole(variable) && !(degree == 1 && self.terms.is_whole(value)) {
            return None;
        }
        if degree == 1 {
            return Some(Solution { variable, value, origin: origin.clone(), rest: TermId::TRUE });
        }
        let (scale, term, constant) = self.terms.split(Linear::of(&self.terms, value));
        let by_value = || ranges.get(&term).filter(|_| degree % 2 == 1)?.sign_of(&scale, &constant);
        let own = ranges.get(&variable).and_then(|range| range.sign_of(&Rat::ONE, &Rat::ZERO));
        let (positive, why) = own.or_else(by_value).filter(|_| degree <= 64)?;
        let sign = if positive { Rat::ONE } else { Rat::MINUS_ONE };
        let radicand = self.terms.scale(sign.pow(degree), value);
        let (root, rest) =
            (self.terms.apply(Func::Root(degree), radicand), self.terms.compare(radicand, Cmp::Ge, TermId::ZERO));
        Some(Solution {
            variable,
            value: self.terms.scale(sign, root),
            origin: origin.iter().chain(why).copied().collect(),
            rest,
        })
    }
}
