//! From a floating-point guess to an exact point that satisfies a system, cheapest proof first.

use super::algebraic::{Coordinates, closed_form};
use super::matrix::pivots;
use super::root::{Root, Scene};
use super::{Descent, Point};
use crate::algebra::{Budget, Multi, Real, Tower};
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Interval, Rat};
use crate::preprocess::System;
use crate::term::{Normalizer, Sort, Tape, TermId, TermMap};

/// How far, relative to its size, a variable is moved to reach a short rational, in the order tried.
const ROUNDINGS: [f64; 5] = [3e-2, 1e-4, 1e-7, 1e-11, 0.0];
/// The most unknowns that a root may have.
const MAX_SQUARE: usize = 300;
/// The highest precision at which a root is checked. Each bit costs far more there, and a gap so small is mostly none.
const MAX_ROOT_BITS: u32 = 768;
/// The most work on the roots of a polynomial in one unknown.
const UNIVARIATE_WORK: u64 = 5_000_000;

pub struct Prover<'a> {
    pub max_bits: u32,
    pub limits: &'a Limits,
}

/// A system with its tape and a guess for its unknowns.
#[derive(Clone, Copy)]
struct Guess<'a> {
    system: &'a System,
    tape: &'a Tape,
    point: &'a [f64],
}

impl Prover<'_> {
    /// A solution near `point`, which is close to one. `tape` is the system's.
    pub fn near(&self, system: &System, tape: &Tape, point: &[f64]) -> Option<Point> {
        point.iter().all(|x| x.is_finite()).then_some(())?;
        if system.unknowns.iter().any(|&unknown| system.terms.is_whole(unknown)) {
            return self.near_whole(system, point);
        }
        self.prove(Guess { system, tape, point }, 3)
    }

    /// Fixes each whole unknown at the nearest whole number, and descends on the others from there.
    fn near_whole(&self, system: &System, point: &[f64]) -> Option<Point> {
        let mut copy = system.clone();
        let whole = system.unknowns.iter().zip(point).filter(|pair| system.terms.is_whole(*pair.0));
        let values = whole.map(|(&unknown, x)| Some((unknown, copy.terms.number(Rat::from_f64(x.round())?))));
        let values: Vec<(TermId, TermId)> = values.collect::<Option<_>>()?;
        let mut rest = copy.specialized(&values, &[], self.limits);
        let guess = |unknown| system.unknowns.binary_search(unknown).map_or(0.0, |place| point[place]);
        let mut point: Vec<f64> = rest.unknowns.iter().map(guess).collect();
        let tape = rest.tape(self.limits);
        let is_near = point.is_empty() || Descent::new(&rest, &tape).run(&mut point, 30, self.limits).is_near;
        is_near.then(|| self.prove(Guess { system: &rest, tape: &tape, point: &point }, 3))?
    }

    /// The point with these ground values for the unknowns, if it is a solution. They are in the system's store.
    pub fn at(&self, system: &System, values: &[TermId]) -> Option<Point> {
        let values: Vec<_> = system.unknowns.iter().copied().zip(values.iter().copied()).collect();
        self.verify(system.specialized(&values, &[], self.limits), None)
    }

    /// The point with these values for the unknowns, which are terms in the coordinates, if it is a solution.
    pub fn at_coordinates(&self, system: &System, values: &[TermId], coordinates: &Coordinates) -> Option<Point> {
        let mut system = system.clone();
        system.definitions.extend(system.unknowns.iter().copied().zip(values.iter().copied()));
        self.verify_with(system, None, coordinates.clone())
    }

    /// The point at which the only unknown is this number over the rationals, if it is a solution.
    pub fn at_number(&self, system: &System, mut number: Real) -> Option<Point> {
        let (mut system, budget) = (system.clone(), Budget::new(self.limits, UNIVARIATE_WORK));
        Tower::new(&mut [], &budget).simplify(&mut number).ok()?;
        if let Some(value) = closed_form(&number, &mut system.terms, &budget)
            && let Some(point) = self.at(&system, &[value])
        {
            return Some(point);
        }
        let value = system.terms.fresh(Sort::REAL);
        self.at_coordinates(
            &system,
            &[value],
            &Coordinates { numbers: vec![number], places: [(value, 0)].into_iter().collect() },
        )
    }

    /// A root of the equation at `row` between two values of the only unknown, if it is a solution.
    pub fn between(&self, system: &System, row: usize, lo: &Rat, hi: &Rat) -> Option<Point> {
        let root = Root::between(
            self.scene(system),
            system.unknowns[0],
            system.constraints[row].term,
            lo.clone(),
            hi.clone(),
        )?;
        self.verify(system.clone(), Some(root))
    }

    fn scene<'s>(&'s self, system: &'s System) -> Scene<'s> {
        Scene { terms: &system.terms, definitions: &system.definitions, limits: self.limits }
    }

    /// Checks every constraint at the point that `root` and the definitions give. Other variables are 0.
    fn verify(&self, system: System, root: Option<Root>) -> Option<Point> {
        self.verify_with(system, root, Coordinates::default())
    }

    fn verify_with(&self, system: System, root: Option<Root>, coordinates: Coordinates) -> Option<Point> {
        let System { terms, mut definitions, constraints, leaves, literals, .. } = system;
        for (_, leaf) in
            leaves.iter().filter(|(_, leaf)| root.as_ref().is_none_or(|root| !root.unknowns.contains(leaf)))
        {
            definitions.entry(*leaf).or_insert(TermId::ZERO);
        }
        // A whole variable is defined by a whole term, so it is enough that no value at the bottom is anything else.
        let is_whole = |leaf: &TermId| definitions.get(leaf).is_some_and(|&value| terms.is_whole(value));
        leaves.iter().all(|(_, leaf)| !terms.is_whole(*leaf) || is_whole(leaf)).then_some(())?;
        let max_bits = if root.is_some() { self.max_bits.min(MAX_ROOT_BITS) } else { self.max_bits };
        let mut point = Point::new(terms, definitions, root, max_bits).with_coordinates(coordinates);
        let refuted = |point: &mut Point, term, cmp: Cmp| {
            cmp.excludes(crate::number::Bounds::interval(&point.enclose(term, 64, self.limits)))
        };
        if constraints.iter().any(|c| refuted(&mut point, c.term, c.cmp)) {
            return None;
        }
        constraints.iter().all(|c| point.satisfies(c.term, c.cmp, self.limits) == Some(true)).then_some(())?;
        point.note_equations(&literals, leaves.iter().map(|leaf| leaf.1));
        Some(point)
    }

    fn prove(&self, guess: Guess<'_>, depth: usize) -> Option<Point> {
        if self.limits.is_over() {
            return None;
        }
        if guess.point.is_empty() {
            return self.verify(guess.system.clone(), None);
        }
        let has_equations = guess.system.constraints.iter().any(|c| c.cmp == Cmp::Eq);
        self.rounded(guess, has_equations).or_else(|| {
            let (rows, tight) = self.active(guess);
            let equations: Vec<usize> = rows.iter().copied().filter(|row| !tight.contains(row)).collect();
            let solved = has_equations.then(|| self.solve(guess, &equations, &[], depth)).flatten();
            solved
                .or_else(|| (!tight.is_empty()).then(|| self.solve(guess, &rows, &tight, depth)).flatten())
                .or_else(|| self.snapped(guess, depth))
        })
    }

    /// Tries short rationals and multiples of pi for all unknowns.
    fn rounded(&self, guess: Guess<'_>, has_equations: bool) -> Option<Point> {
        let Guess { system, tape, point } = guess;
        let mut tried = Vec::new();
        let options = ROUNDINGS.iter().map(|&t| (t, false)).chain([(1e-6, true)]);
        options.filter(|&(tolerance, _)| !has_equations || tolerance > 1e-10).find_map(|(tolerance, use_pi)| {
            let shorts = shorten(system, point, tolerance);
            let multiple = |(short, &x): (Rat, &f64)| {
                let turns = short_near(x / std::f64::consts::PI, tolerance);
                if use_pi && turns.bits() + 3 < short.bits() { (turns, TermId::PI) } else { (short, TermId::ONE) }
            };
            let values: Vec<(Rat, TermId)> = shorts.into_iter().zip(point).map(multiple).collect();
            let side = |(factor, base): &(Rat, TermId)| {
                Interval::from(factor) * if *base == TermId::PI { Interval::PI } else { Interval::ONE }
            };
            self.limits.spend(2 * tape.size() + 100 * point.len());
            let ranges = tape.ranges(&values.iter().map(side).collect::<Vec<_>>())?;
            if tried.contains(&values)
                || system.constraints.iter().zip(&tape.outputs).any(|(c, &slot)| c.cmp.excludes(ranges[slot]))
            {
                return None;
            }
            tried.push(values.clone());
            let mut system = system.clone();
            let values: Vec<TermId> =
                values.into_iter().map(|(factor, base)| system.terms.scale(factor, base)).collect();
            self.at(&system, &values)
        })
    }

    /// The equations and the weak inequalities that are met with no room to spare; and the latter alone.
    fn active(&self, guess: Guess<'_>) -> (Vec<usize>, Vec<usize>) {
        let room = |&x: &f64| Interval::point(x) + Interval::UNIT * Interval::point(1e-9 * x.abs().max(1e-3));
        let ranges = guess.tape.ranges(&guess.point.iter().map(room).collect::<Vec<_>>());
        let touches = |row: usize| ranges.as_ref().is_some_and(|ranges| ranges[guess.tape.outputs[row]].contains(0.0));
        let cmp = |row: usize| guess.system.constraints[row].cmp;
        let all = 0..guess.system.constraints.len();
        let rows: Vec<usize> =
            all.filter(|&row| cmp(row) == Cmp::Eq || (!cmp(row).is_strict() && touches(row))).collect();
        let tight = rows.iter().copied().filter(|&row| cmp(row) != Cmp::Eq).collect();
        (rows, tight)
    }

    /// Treats `rows` as equations: fixes the unknowns that they leave free, and proves a root for the rest.
    fn solve(&self, guess: Guess<'_>, rows: &[usize], tight: &[usize], depth: usize) -> Option<Point> {
        let Guess { system, tape, point } = guess;
        let (n, sides) = (point.len(), system.bounds());
        if n.min(rows.len()) > MAX_SQUARE {
            return None;
        }
        self.limits.spend(rows.len() * (tape.size() + n * n.min(rows.len())) / 4);
        let (mut values, mut adjoints) = (Vec::new(), Vec::new());
        tape.approx(point, &mut values);
        // An unknown at one of its bounds is better fixed there than solved for.
        let freedom = |j: usize| if point[j] <= sides[j].lo || point[j] >= sides[j].hi { 1e-4 } else { 1.0 } * point[j].abs().max(1.0);
        let gradient = |&row: &usize| {
            tape.gradient(tape.outputs[row], &values, &mut adjoints);
            (0..n).map(|j| adjoints[j] * freedom(j)).collect()
        };
        let mut square = pivots(rows.iter().map(gradient).collect(), 1e-8);
        if n == 1 && square.is_empty() {
            square.push((0, 0));
        }
        if square.len() == n && tight.is_empty() {
            return self.square(guess, &square.iter().map(|&(row, _)| rows[row]).collect::<Vec<_>>());
        }
        let free: Vec<usize> = (0..n).filter(|&j| square.iter().all(|&(_, column)| column != j)).collect();
        let roundings = if free.is_empty() { &[0.0][..] } else { &[1e-3, 1e-11] };
        roundings.iter().find_map(|&tolerance| {
            let shorts = shorten(system, point, tolerance);
            self.with_values(guess, free.iter().map(|&j| (j, shorts[j].clone())).collect(), tight, depth)
        })
    }

    /// Fixes the unknowns that sit on a very short rational, as they do at a multiple root.
    fn snapped(&self, guess: Guess<'_>, depth: usize) -> Option<Point> {
        let shorts = shorten(guess.system, guess.point, 2e-5).into_iter().enumerate();
        let fixed: Vec<(usize, Rat)> =
            shorts.filter(|(_, short)| short.small().is_some_and(|(_, d)| d <= 12)).collect();
        (!fixed.is_empty() && fixed.len() < guess.point.len())
            .then(|| self.with_values(guess, fixed, &[], depth))
            .flatten()
    }

    /// Goes on with the smaller system in which some unknowns are fixed.
    fn with_values(&self, guess: Guess<'_>, fixed: Vec<(usize, Rat)>, tight: &[usize], depth: usize) -> Option<Point> {
        let (depth, mut system) = (depth.checked_sub(1)?, guess.system.clone());
        let values: Vec<_> =
            fixed.into_iter().map(|(j, value)| (system.unknowns[j], system.terms.number(value))).collect();
        let mut smaller = system.specialized(&values, tight, self.limits);
        let known: TermMap<f64> = system.unknowns.iter().copied().zip(guess.point.iter().copied()).collect();
        let mut point: Vec<f64> = smaller.unknowns.iter().map(|x| known.get(x).copied().unwrap_or(0.0)).collect();
        let tape = smaller.tape(self.limits);
        Descent::new(&smaller, &tape).run(&mut point, 12, self.limits).is_near.then_some(())?;
        self.prove(Guess { system: &smaller, tape: &tape, point: &point }, depth)
    }

    /// Proves a root of as many equations as there are unknowns. The other equations must follow by algebra.
    fn square(&self, guess: Guess<'_>, rows: &[usize]) -> Option<Point> {
        let mut system = guess.system.clone();
        if let ([x], Some(roots)) = (guess.point, self.common_roots(&mut system)) {
            let distance = |root: &Real| (root.ends().0.approx() - x).max(x - root.ends().1.approx());
            return self.at_number(&system, roots.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))?);
        }
        let equations: Vec<TermId> = rows.iter().map(|&row| system.constraints[row].term).collect();
        let tape = Tape::new(&mut system.terms, &system.definitions, &system.unknowns, &equations, self.limits);
        let root = Root::near(self.scene(&system), &tape, &system.unknowns, &equations, guess.point).or_else(|| {
            let (&[x], &[unknown]) = (guess.point, &system.unknowns[..]) else { return None };
            [1e-12, 1e-7, 1e-3].into_iter().find_map(|radius| {
                let [lo, hi] = [-radius, radius].map(|r| Rat::from_f64(x + r * x.abs().max(1e-6)));
                Root::between(self.scene(&system), unknown, equations[0], lo?, hi?)
            })
        })?;
        self.verify(system, Some(root))
    }

    /// In a system with one unknown, the common roots of the equations that are polynomials.
    fn common_roots(&self, system: &mut System) -> Option<Vec<Real>> {
        let [x] = system.unknowns[..] else { return None };
        let mut normalizer = Normalizer::with_budget(20_000);
        let equations = system.constraints.iter().filter(|c| c.cmp == Cmp::Eq);
        let polynomials =
            equations.filter_map(|c| normalizer.normal(&mut system.terms, &system.definitions, c.term)?.top.in_only(x));
        let polynomials: Vec<Multi> = polynomials.collect();
        self.limits.spend(20 * (20_000 - normalizer.budget));
        let budget = Budget::new(self.limits, UNIVARIATE_WORK);
        let common = Multi::gcd_of(polynomials.iter(), &budget).ok().filter(|common| common.degree() > 0)?;
        let mut tower = Tower::new(&mut [], &budget);
        let mut roots = tower.roots(&common).ok()??;
        roots.iter_mut().try_for_each(|root| tower.narrow(root, 20)).ok()?;
        Some(roots)
    }
}

/// The simplest rational within `tolerance` of `x`, relative to its size. A very small `x` may become 0.
fn short_near(x: f64, tolerance: f64) -> Rat {
    let reach = tolerance * x.abs().max(tolerance.sqrt().min(0.1).max(if tolerance > 1e-8 { 1e-1 } else { 0.0 }));
    // On a grid first, so that the continued fraction runs in machine words.
    let [lo, hi] = [x - reach, x + reach].map(|end| Rat::from_f64(end).or(Rat::from_f64(x)).unwrap_or_default());
    let grid = (&hi - &lo).magnitude() - 3;
    if lo == hi { lo } else { Rat::simplest_in(&lo.on_grid(grid, true), &hi.on_grid(grid, false)) }
}

/// Short rationals near `point` that respect the weak bounds on the unknowns exactly.
fn shorten(system: &System, point: &[f64], tolerance: f64) -> Vec<Rat> {
    let mut shorts: Vec<Rat> = point.iter().map(|&x| short_near(x, tolerance)).collect();
    for (j, cmp, bound) in system.constraints.iter().filter_map(|constraint| system.as_bound(constraint)) {
        let holds = cmp.accepts(shorts[j].cmp(&bound));
        if cmp.is_strict() && !holds {
            shorts[j] =
                short_near(point[j], tolerance.min((point[j] - bound.approx()).abs() / point[j].abs().max(1.0) / 2.0));
        } else if !cmp.is_strict() && (!holds || Interval::from(&bound).contains(point[j])) {
            shorts[j] = bound;
        }
    }
    shorts
}
