//! Closes the boxes around a point at which constraints touch with no room, which no splitting ever would.
//!
//! Let g >= 0 at every solution, g(c) = 0, and d = x - c. By Taylor's theorem g(x) = g'(c) d + d H d / 2, with H among
//! the Hessians on a box around c. If that is negative for every d != 0 that the bounds allow, then c is the only
//! candidate in the box, and is checked exactly. g is one constraint, or a + l b + m a b for two with opposite gradients.

use std::cell::RefCell;

use super::Context;
use super::contract::{Rows, bit};
use super::exact::{Algebra, Exact};
use super::quadric::{Quadric, is_negative_definite, quadrics};
use crate::function::{Analytic, Cmp};
use crate::number::{Arith, Interval, Rat};
use crate::preprocess::System;
use crate::term::{Tape, TermId};
use crate::witness::Point;

const MAX_INPUTS: usize = 12;
/// The most points that are examined exactly, and the most constraints that are paired at one.
const MAX_CENTRES: usize = 12;
const MAX_TIGHT: usize = 8;
/// For the exact derivatives at one point, in products of monomials.
const BUDGET: usize = 30_000;
/// The radii tried are 1 over 2 to these powers.
const RADII: [i32; 8] = [0, 1, 2, 4, 6, 9, 13, 18];
/// The values of m that are tried, relative to the size of the gradients.
const PENALTIES: [f64; 3] = [1.0, 16.0, 256.0];

/// How far from a box a simple point is sought. Rounding can keep boxes alive well away from a touching point.
const REACHES: [f64; 2] = [2e-2, 1e-6];

/// A coordinate: a rational, or that times pi.
type Coordinate = (Rat, TermId);

/// A box in which every solution has the centre's values for some inputs.
struct Bowl {
    /// Each such input, with its side and its value.
    sides: Vec<(usize, Interval, Interval)>,
    rows: Rows,
    /// Those values fail too, by the same rows.
    is_empty: bool,
}

/// The sum of `weight * constraint` is not negative at any solution, and neither is each addend.
type Goal = Vec<(Rat, usize)>;

#[derive(Default)]
pub struct Touches {
    centres: Vec<Vec<Coordinate>>,
    bowls: Vec<Bowl>,
}

fn enclose((factor, base): &Coordinate) -> Interval {
    Interval::from(factor) * if *base == TermId::PI { Interval::PI } else { Interval::ONE }
}

/// The simplest number in or near a side.
fn simplest(side: Interval, reach: f64) -> Coordinate {
    let room = if side.is_bounded() { side.width() + reach } else { 0.0 };
    let within = |unit: f64| {
        let [lo, hi] = [side.lo - room, side.hi + room]
            .map(|end| Rat::from_f64((end / unit).clamp(-1e9, 1e9)).unwrap_or_default());
        Rat::simplest_in(&lo.on_grid(-40, false), &hi.on_grid(-40, true))
    };
    let (plain, turns) = (within(1.0), within(std::f64::consts::PI));
    if turns.bits() + 3 < plain.bits() { (turns, TermId::PI) } else { (plain, TermId::ONE) }
}

impl Touches {
    /// Narrows a box that lies in a bowl and says by which rows, or refutes it.
    pub fn apply(&self, sides: &mut [Interval]) -> Result<Rows, Rows> {
        let mut used = 0;
        for bowl in &self.bowls {
            if bowl.sides.iter().all(|&(input, side, _)| sides[input].is_within(side)) {
                bowl.sides.iter().for_each(|&(input, _, value)| sides[input] = sides[input].meet(value));
                if bowl.is_empty || sides.iter().any(|side| side.is_empty()) {
                    return Err(bowl.rows);
                }
                used |= bowl.rows;
            }
        }
        Ok(used)
    }

    /// Looks for bowls around the simplest point near a box. Returns that point if it is a solution.
    pub fn examine(
        &mut self,
        system: &System,
        tape: &Tape,
        sides: &[Interval],
        context: &Context<'_>,
    ) -> Option<Point> {
        (sides.len() <= MAX_INPUTS && context.options.series).then_some(())?;
        let mut centres = REACHES.iter().map(|&reach| sides.iter().map(|&side| simplest(side, reach)).collect());
        centres.find_map(|centre| self.examine_at(system, tape, centre, context))
    }

    fn examine_at(
        &mut self,
        system: &System,
        tape: &Tape,
        centre: Vec<Coordinate>,
        context: &Context<'_>,
    ) -> Option<Point> {
        (self.centres.len() < MAX_CENTRES).then_some(())?;
        context.limits.spend(tape.size() + 200 * centre.len());
        let ranges = tape.ranges(&centre.iter().map(enclose).collect::<Vec<_>>())?;
        let is_tight = |&row: &usize| {
            ranges[tape.outputs[row]].contains(0.0) && system.as_bound(&system.constraints[row]).is_none()
        };
        let tight: Vec<usize> = (0..tape.outputs.len()).filter(is_tight).take(MAX_TIGHT).collect();
        (!tight.is_empty() && !self.centres.contains(&centre)).then_some(())?;
        self.centres.push(centre.clone());
        let mut system = system.clone();
        let values: Vec<TermId> =
            centre.iter().map(|(factor, base)| system.terms.scale(factor.clone(), *base)).collect();
        let site = Site { system: &system, tape, centre: &centre, values: &values, context };
        let before = self.bowls.len();
        self.bowls.extend(site.goals(&tight).iter().filter_map(|(goal, slopes)| site.bowl(goal, slopes)));
        let is_open = self.bowls.len() > before && self.bowls[before..].iter().all(|bowl| !bowl.is_empty);
        is_open.then(|| context.prover().at(&system, &values))?
    }
}

/// A point that may be a touching point.
struct Site<'a> {
    system: &'a System,
    tape: &'a Tape,
    centre: &'a [Coordinate],
    /// The same, as terms.
    values: &'a [TermId],
    context: &'a Context<'a>,
}

impl Site<'_> {
    /// The weights that make a constraint's term non-negative.
    fn orientations(&self, row: usize) -> &'static [i64] {
        match self.system.constraints[row].cmp {
            Cmp::Lt | Cmp::Le => &[-1],
            Cmp::Eq => &[-1, 1],
            Cmp::Ge | Cmp::Gt => &[1],
        }
    }

    /// The goals whose constraints are exactly 0 at the centre, each with enclosures of its slopes there. Where a slope
    /// is exactly 0, so is its enclosure.
    fn goals(&self, tight: &[usize]) -> Vec<(Goal, Vec<Interval>)> {
        let algebra = RefCell::new(Algebra::new(self.system.terms.clone()));
        algebra.borrow_mut().normalizer.budget = BUDGET;
        let zero = Exact::rational(&algebra, Rat::ZERO);
        let point: Vec<Exact<'_>> = self.values.iter().map(|&value| zero.of_term(value)).collect();
        // Smoothness is shown later, on the whole box.
        let all = quadrics(self.tape, &point, false, |term, _| zero.of_term(term), |_, _| true);
        let mut singles = Vec::new();
        for &row in tight {
            let Some(own) =
                all[self.tape.outputs[row]].as_ref().filter(|own| own.value.as_rational().is_some_and(Rat::is_zero))
            else {
                continue;
            };
            singles.extend(
                self.orientations(row)
                    .iter()
                    .map(|&sign| (vec![(Rat::from(sign), row)], own.scaled(&zero.integer(sign)))),
            );
        }
        let mut goals = singles.clone();
        for (place, (first, a)) in singles.iter().enumerate() {
            for (second, b) in singles[..place].iter().filter(|other| other.0[0].1 != first[0].1) {
                let ratios = a.gradient.iter().zip(&b.gradient).map(|(x, y)| x.times(&y.inverse()));
                let ratio = ratios.filter_map(|ratio| ratio.as_rational().cloned()).find(Rat::is_negative);
                if let Some(ratio) = ratio {
                    let goal = vec![first[0].clone(), (-&ratio * &second[0].0, second[0].1)];
                    goals.push((goal, a.plus(&b.scaled(&zero.lift(&-ratio)))));
                }
            }
        }
        let limits = self.context.limits;
        let slopes =
            |sum: &Quadric<Exact<'_>>| sum.gradient.iter().map(|slope| slope.range(limits)).collect::<Option<Vec<_>>>();
        let goals = goals.into_iter().filter_map(|(goal, sum)| Some((goal, slopes(&sum)?))).collect();
        limits.spend(20 * (BUDGET - algebra.borrow().normalizer.budget) + 20 * self.tape.size() * self.values.len());
        goals
    }

    /// Whether a plain bound keeps an input on the side of the centre on which `slope * d` is not positive.
    fn is_barred(&self, input: usize, slope: Interval) -> bool {
        let (value, TermId::ONE) = &self.centre[input] else { return false };
        self.system.constraints.iter().filter_map(|c| self.system.as_bound(c)).any(|(place, cmp, bound)| {
            let from_above = slope.lo > 0.0 && !matches!(cmp, Cmp::Ge | Cmp::Gt) && bound <= *value;
            let from_below = slope.hi < 0.0 && !matches!(cmp, Cmp::Le | Cmp::Lt) && bound >= *value;
            place == input && (from_above || from_below)
        })
    }

    fn bowl(&self, goal: &Goal, slopes: &[Interval]) -> Option<Bowl> {
        let Site { system, tape, context, .. } = *self;
        let unknowns = system.unknowns_of(goal.iter().map(|addend| system.constraints[addend.1].term));
        let inputs: Vec<usize> = (0..tape.inputs).filter(|&input| unknowns.contains(&system.unknowns[input])).collect();
        inputs
            .iter()
            .all(|&input| slopes[input] == Interval::ZERO || self.is_barred(input, slopes[input]))
            .then_some(())?;
        let radius = RADII
            .into_iter()
            .map(|power| 0.5f64.powi(power))
            .find(|&radius| self.falls(goal, slopes, &inputs, radius))?;
        let side = |&input: &usize| {
            let value = enclose(&self.centre[input]);
            // Inside the ball, for which the centre's true value counts.
            (input, Interval::new((value - Interval::point(radius)).hi, (value + Interval::point(radius)).lo), value)
        };
        let mut definitions = system.definitions.clone();
        definitions.extend(system.unknowns.iter().copied().zip(self.values.iter().copied()));
        let mut point = Point::new(system.terms.clone(), definitions, None, 256);
        let failed = system.constraints.iter().position(|c| {
            system.unknowns_of([c.term]).iter().all(|unknown| unknowns.contains(unknown))
                && point.satisfies(c.term, c.cmp, context.limits) == Some(false)
        });
        let rows = goal.iter().map(|addend| addend.1).chain(failed).fold(0, |rows, row| rows | bit(row));
        Some(Bowl { sides: inputs.iter().map(side).collect(), rows, is_empty: failed.is_some() })
    }

    /// Whether the goal is negative within `radius` of the centre in each of `inputs`, but for the centre itself.
    fn falls(&self, goal: &Goal, slopes: &[Interval], inputs: &[usize], radius: f64) -> bool {
        self.context.limits.spend(self.tape.size() * (4 + self.tape.inputs.pow(2)));
        let ball: Vec<Interval> =
            self.centre.iter().map(|value| enclose(value) + Interval::new(-radius, radius)).collect();
        let all = quadrics(self.tape, &ball, true, |_, range| range, Interval::is_smooth_under);
        let weighted =
            |(weight, row): &(Rat, usize)| Some(all[self.tape.outputs[*row]].as_ref()?.scaled(&weight.into()));
        // Where s d <= 0 and |d| <= radius, s d <= -|s| d^2 / radius.
        let shifts: Vec<Interval> =
            slopes.iter().map(|slope| Interval::point(-2.0 * slope.abs().lo) / Interval::point(radius)).collect();
        let is_definite = |sum: &Quadric<Interval>| is_negative_definite(&sum.hessian, inputs, &shifts);
        match goal.iter().map(weighted).collect::<Option<Vec<_>>>().as_deref() {
            Some([only]) => is_definite(only),
            Some([a, b]) => {
                let (sum, product) = (a.plus(b), a.times(b));
                let size = a.gradient.iter().map(|slope| slope.middle().abs()).sum::<f64>().clamp(1e-100, 1e100);
                PENALTIES.iter().any(|m| is_definite(&sum.plus(&product.scaled(&Interval::point(m / size)))))
            }
            _ => false,
        }
    }
}
