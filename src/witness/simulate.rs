//! Runs a formula like a program, in floating point.
//!
//! The conjuncts are taken in order. An equation defines a variable that nothing has read yet; any other variable
//! takes its guess; a disjunction takes the branch that is violated least. The result is a conjunction of literals
//! that implies the formula, with a point that nearly satisfies it. So a deep unrolling is followed, not searched.

use fastrand::Rng;

use crate::control::Limits;
use crate::function::Cmp;
use crate::term::{Kind, Sort, TermId, TermMap, Terms};

/// The walk recurses, and gives up below this depth.
const MAX_DEPTH: usize = 200;

/// What a run depends on. A local search varies it.
#[derive(Clone, Default)]
pub struct Simulator {
    pub guesses: TermMap<f64>,
    /// For each disjunction, the branch that wins a tie.
    pub favourites: TermMap<usize>,
    /// A given favourite is taken even if it is violated.
    pub is_stubborn: bool,
}

/// The outcome of a run.
#[derive(Default)]
pub struct Run {
    pub literals: Vec<TermId>,
    /// The value of each real term read; 1 or 0 for each Boolean variable and each condition.
    pub values: TermMap<f64>,
    /// The disjunctions passed that had more than one branch to offer.
    pub forks: Vec<TermId>,
}

struct Walk<'a> {
    terms: &'a Terms,
    state: &'a mut Simulator,
    rng: &'a mut Rng,
    run: Run,
    /// The keys of `run.values` in the order set, for undoing a trial.
    trail: Vec<TermId>,
    fuel: usize,
}

impl Run {
    pub fn holds(&self, condition: TermId) -> bool {
        (self.values.get(&condition.positive()) == Some(&1.0)) != condition.is_negated()
    }
}

impl Simulator {
    /// Gives `None` if the formula has other sorts, contradicts the Boolean choices made, or is too tangled.
    pub fn run(&mut self, terms: &Terms, facts: &[TermId], rng: &mut Rng, limits: &Limits) -> Option<Run> {
        let fuel = 16 * terms.count().min(200_000) + 1000;
        let mut walk = Walk { terms, state: self, rng, run: Run::default(), trail: Vec::new(), fuel };
        let total = facts.iter().try_fold(0.0, |total, &fact| Some(total + walk.satisfy(fact, 0)?));
        limits.spend(5 * (fuel - walk.fuel));
        total.filter(|total| total.is_finite()).map(|_| walk.run)
    }
}

impl Walk<'_> {
    fn set(&mut self, term: TermId, value: f64) -> f64 {
        // Undoing a trial must not remove what was set before it.
        if self.run.values.insert(term, value).is_none() {
            self.trail.push(term);
        }
        value
    }

    fn enter(&mut self, depth: usize) -> Option<usize> {
        self.fuel = self.fuel.checked_sub(1)?;
        (depth < MAX_DEPTH).then_some(depth + 1)
    }

    fn is_unread(&self, term: TermId) -> bool {
        matches!(self.terms.kind(term), Kind::Var(_)) && !self.run.values.contains_key(&term)
    }

    fn real(&mut self, term: TermId, depth: usize) -> Option<f64> {
        if let Some(&value) = self.run.values.get(&term) {
            return Some(value);
        }
        let (depth, args, numbers) = (self.enter(depth)?, self.terms.args(term), self.terms.numbers(term));
        let value = match self.terms.kind(term) {
            Kind::Number | Kind::Sum => args
                .iter()
                .zip(numbers)
                .try_fold(numbers[args.len()].approx(), |sum, (&x, c)| Some(sum + c.approx() * self.real(x, depth)?))?,
            Kind::Pi => std::f64::consts::PI,
            Kind::Product => args.iter().try_fold(1.0, |product, &x| Some(product * self.real(x, depth)?))?,
            Kind::Apply(function) => function.approx(self.real(args[0], depth)?).0,
            Kind::Ite => {
                // Values outside a domain are not looked for here.
                let is_guard =
                    |side: usize| matches!(self.terms.kind(args[side]), Kind::Call(crate::term::Head::Outside(_)));
                let options = [(args[0], 1), (!args[0], 2)];
                let (_, side) = match (is_guard(1), is_guard(2)) {
                    (false, false) => {
                        options[self.choose(term, 2, depth, |walk, i| walk.satisfy(options[i].0, depth))?.0]
                    }
                    (first, _) => {
                        self.satisfy(options[usize::from(first)].0, depth).map(|_| options[usize::from(first)])?
                    }
                };
                let truth = f64::from(side == 1);
                (*self.run.values.get(&args[0]).unwrap_or(&truth) == truth).then(|| self.set(args[0], truth))?;
                self.real(args[side], depth)?
            }
            Kind::Var(_) => self.state.guesses.get(&term).copied().unwrap_or(0.5),
            _ => return None,
        };
        Some(self.set(term, value))
    }

    /// Tries each option, and takes the one that is violated least. Returns it and its violation.
    fn choose(
        &mut self,
        fork: TermId,
        count: usize,
        depth: usize,
        attempt: impl Fn(&mut Self, usize) -> Option<f64>,
    ) -> Option<(usize, f64)> {
        self.enter(depth)?;
        let is_given = self.state.is_stubborn && self.state.favourites.contains_key(&fork);
        let favourite = *self.state.favourites.entry(fork).or_insert_with(|| self.rng.usize(..)) % count;
        let marks = (self.trail.len(), self.run.literals.len(), self.run.forks.len());
        let mut best = (favourite, f64::INFINITY);
        for option in (0..count).map(|step| (favourite + step) % count) {
            let violation = attempt(self, option).unwrap_or(f64::INFINITY);
            if violation == 0.0 || (is_given && violation.is_finite()) {
                self.run.forks.push(fork);
                return Some((option, violation));
            }
            if violation < best.1 {
                best = (option, violation);
            }
            self.trail.drain(marks.0..).for_each(|term| _ = self.run.values.remove(&term));
            self.run.literals.truncate(marks.1);
            self.run.forks.truncate(marks.2);
        }
        self.run.forks.push(fork);
        Some((best.0, attempt(self, best.0)?))
    }

    /// Makes `formula` as true as it can, and returns the violation.
    fn satisfy(&mut self, formula: TermId, depth: usize) -> Option<f64> {
        let (top, depth) = (depth == 0, self.enter(depth)?);
        let (args, negated, atom) = (self.terms.args(formula), formula.is_negated(), formula.positive());
        let both = |walk: &mut Self, a: TermId, b: TermId| Some(walk.satisfy(a, depth)? + walk.satisfy(b, depth)?);
        let choice = match self.terms.kind(formula) {
            Kind::True => return Some(if negated { f64::INFINITY } else { 0.0 }),
            Kind::Var(_) if self.terms.sort(formula) == Sort::BOOL => {
                let value = self.run.values.get(&atom).copied().unwrap_or_else(|| self.set(atom, f64::from(!negated)));
                return Some(if value == f64::from(!negated) { 0.0 } else { f64::INFINITY });
            }
            Kind::And if !negated => {
                return args.iter().try_fold(0.0, |total, &arg| Some(total + self.satisfy(arg, depth)?));
            }
            Kind::And => self.choose(atom, args.len(), depth, |walk, i| walk.satisfy(!args[i], depth)),
            Kind::Iff => self.choose(atom, 2, depth, |walk, i| {
                both(walk, args[0].negated_if(i == 1), args[1].negated_if((i == 1) != negated))
            }),
            Kind::Ite => self.choose(atom, 2, depth, |walk, i| {
                both(walk, args[0].negated_if(i == 1), args[1 + i].negated_if(negated))
            }),
            Kind::AtMost | Kind::AtLeast | Kind::Equals => return self.compare(formula, top, depth),
            _ => None,
        };
        choice.map(|choice| choice.1)
    }

    fn compare(&mut self, literal: TermId, top: bool, depth: usize) -> Option<f64> {
        let (side, bound) = (self.terms.arg(literal), self.terms.numbers(literal)[0].approx());
        let cmp = self.terms.comparison(literal).map(|comparison| comparison.1);
        self.run.literals.push(literal);
        if cmp == Some(Cmp::Eq) && self.define(side, bound, depth)? {
            return Some(0.0);
        }
        // A plain bound may come before the equation that defines its variable.
        if top && cmp.is_some() && self.is_unread(side) {
            return Some(0.0);
        }
        let scale = self.terms.numbers(side).iter().fold(1.0, |largest, c| c.approx().abs().max(largest));
        let excess = (self.real(side, depth)? - bound) / scale;
        Some(match cmp {
            _ if !excess.is_finite() => 1e6,
            None => f64::from(excess == 0.0) * 1e-9,
            Some(Cmp::Eq) => excess.abs(),
            Some(cmp) if excess.partial_cmp(&0.0).is_some_and(|sign| cmp.accepts(sign)) => 0.0,
            Some(_) => excess.abs() + 1e-12,
        })
    }

    /// Makes `side = bound` hold by giving its newest unread variable a value, if it has one.
    fn define(&mut self, side: TermId, bound: f64, depth: usize) -> Option<bool> {
        if self.is_unread(side) {
            self.set(side, bound);
            return Some(true);
        }
        let (args, numbers) = (self.terms.args(side), self.terms.numbers(side));
        if self.terms.kind(side) != Kind::Sum {
            return Some(false);
        }
        for &arg in args.iter().filter(|&&arg| !self.terms.args(arg).is_empty()) {
            self.real(arg, depth)?;
        }
        let Some(place) = args.iter().rposition(|&arg| self.is_unread(arg)) else { return Some(false) };
        let mut rest = bound;
        for other in (0..args.len()).filter(|&other| other != place) {
            rest -= numbers[other].approx() * self.real(args[other], depth)?;
        }
        self.set(args[place], rest / numbers[place].approx());
        Some(true)
    }
}
