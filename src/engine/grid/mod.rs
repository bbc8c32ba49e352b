//! Guesses that one factor of each product is a small number, which makes a polynomial formula linear.
//!
//! Synthesis problems often have such solutions. The linear formula gets a search of its own, in slices that alternate
//! with the main one's. Its `unsat` means nothing, and its `sat` is checked like any other.

use std::collections::BTreeMap;

use super::{Context, Contract, Demand, Engine, Finding, Moment, Outlook, Progress, Report, Spawn, Subsearch, View};
use crate::control::{Limits, Options};
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::term::{Kind, Linear, Normalizer, Poly, Sort, TermId, TermMap, TermSet, Terms};
use crate::witness::{Model, Point, Source};

/// The values tried, in halves (a whole variable skips the odd ones), and whether variables known to be non-negative are guessed first.
const STAGES: [(&[i64], bool); 5] = [
    (&[0, 2], true),
    (&[0, 2, -2], false),
    (&[0, 2, 4, 1], true),
    (&[0, 2, -2, 4, -4, 6], false),
    (&[0, 2, 4, 6, 8, 1, -2], true),
];
const FIRST_SLICE: u64 = 300_000;
/// With fewer products than this, the other engines do better.
const MIN_PRODUCTS: usize = 6;

pub struct Grid {
    spawn: Spawn,
    /// The work at which the next slice is due; none if there is nothing left to try.
    due_at: Option<u64>,
    slice: u64,
    /// Each nonlinear term of an atom, multiplied out.
    expansions: Vec<(TermId, Poly)>,
    variables: Vec<TermId>,
    next_stage: usize,
    running: Vec<Stage>,
}

/// A search under way, with the terms that stand for the guessed variables.
struct Stage {
    search: Box<dyn Subsearch>,
    guessed: TermMap<TermId>,
}

impl Engine for Grid {
    /// It keeps its own pace: two units of work for each that all else does.
    fn contract(&self, _: &Options) -> Contract {
        Contract::new(0, |s| &mut s.witness_time, |s| &mut s.sat_by_grid)
    }

    fn start_query(&mut self) {
        *self = Grid::new(self.spawn);
    }

    fn demand(&self, moment: Moment<'_>, limits: &Limits) -> Demand {
        let is_due = matches!(moment, Moment::Start) || self.due_at.is_some_and(|work| limits.work() >= work);
        if is_due { Demand::AtLeast(0) } else { Demand::Nothing }
    }

    fn work(&mut self, mut view: View<'_>, _: u64) -> Report {
        let is_start = matches!(view.moment, Moment::Start);
        if !is_start && self.next_stage == 0 && self.read(&mut view).is_none() {
            self.due_at = None;
            return Report::default();
        }
        let model = if is_start { None } else { self.advance(&view) };
        let has_more = !self.running.is_empty() || self.next_stage < STAGES.len();
        self.due_at = has_more.then(|| view.context.limits.work() + self.slice);
        Report::new(Outlook::Never, model.map(|model| Finding::Model(model.into())))
    }
}

impl Grid {
    pub fn new(spawn: Spawn) -> Grid {
        Grid {
            spawn,
            due_at: None,
            slice: FIRST_SLICE,
            expansions: Vec::new(),
            variables: Vec::new(),
            next_stage: 0,
            running: Vec::new(),
        }
    }

    /// Fails unless the query is polynomial.
    fn read(&mut self, view: &mut View<'_>) -> Option<()> {
        let (terms, mut normalizer) = (&mut *view.terms, Normalizer::with_budget(400_000));
        for term in terms.below(view.formulas.iter().copied(), |_| true) {
            match terms.kind(term) {
                _ if terms.sort(term).is_declared() => return None,
                Kind::Var(_) => self.variables.push(term),
                Kind::Product | Kind::Apply(Func::Power(_)) if !terms.has_ite(term) => {
                    self.expansions.push((term, normalizer.normal(terms, &TermMap::default(), term)?.top));
                }
                Kind::Product | Kind::Apply(_) | Kind::Pi | Kind::Call(_) => return None,
                _ => {}
            }
        }
        (self.expansions.len() >= MIN_PRODUCTS).then_some(())
    }

    /// Works for one slice.
    fn advance(&mut self, view: &View<'_>) -> Option<Model> {
        // A stage that is hard does not hold up the next for ever.
        let is_due = self.running.is_empty() || self.slice >= FIRST_SLICE << (2 * self.next_stage + 1);
        if let Some(&(halves, signed_first)) = STAGES.get(self.next_stage).filter(|_| is_due) {
            self.next_stage += 1;
            self.running.push(self.start(view, halves, signed_first));
        }
        let share = 2 * self.slice / self.running.len().max(1) as u64;
        self.slice += self.slice / 2;
        let mut model = None;
        self.running.retain_mut(|stage| {
            model.is_some()
                || match stage.search.advance(share, view.context.limits) {
                    Progress::Paused => true,
                    Progress::Ended => false,
                    Progress::Solved(found) => {
                        model = Some(stage.translate(*found, &self.variables, &view.context));
                        false
                    }
                }
        });
        model
    }

    /// Variables such that every monomial has at most one factor outside them.
    fn cover(&self, view: &View<'_>, signed_first: bool) -> Vec<TermId> {
        let facts = view.formulas.iter().flat_map(|&formula| view.terms.conjuncts(formula));
        let is_sign = |&(_, cmp, bound): &(TermId, Cmp, &Rat)| matches!(cmp, Cmp::Ge | Cmp::Gt) && bound.is_zero();
        let signed: TermSet =
            facts.filter_map(|fact| view.terms.comparison(fact)).filter(is_sign).map(|bound| bound.0).collect();
        let monomials = || self.expansions.iter().flat_map(|expansion| &expansion.1.0).map(|item| &item.0.0);
        let mut degrees = BTreeMap::<TermId, usize>::new();
        monomials().filter(|m| m.len() > 1).flatten().for_each(|factor| *degrees.entry(factor.0).or_default() += 1);
        let mut cover: TermSet = monomials().flatten().filter(|factor| factor.1 > 1).map(|factor| factor.0).collect();
        for monomial in monomials() {
            let mut free: Vec<TermId> = monomial.iter().map(|factor| factor.0).filter(|x| !cover.contains(x)).collect();
            free.sort_by_key(|x| (signed_first && signed.contains(x), degrees.get(x)));
            cover.extend(free.into_iter().skip(1));
        }
        self.variables.iter().copied().filter(|x| cover.contains(x)).collect()
    }

    fn start(&self, view: &View<'_>, halves: &[i64], signed_first: bool) -> Stage {
        let (mut terms, cover) = (view.terms.clone(), self.cover(view, signed_first));
        let values = |x: TermId| {
            let all = halves.iter().map(|&half| Rat::new(half, 2));
            all.filter(move |value| value.is_integer() || !view.terms.is_whole(x))
        };
        let choices: TermMap<Vec<TermId>> =
            cover.iter().map(|&x| (x, values(x).skip(1).map(|_| terms.fresh(Sort::BOOL)).collect())).collect();
        // x^k * rest, by cases on x.
        let times = |terms: &mut Terms, x: TermId, exponent: u32, rest: TermId| {
            let cases: Vec<TermId> = values(x).map(|value| terms.scale(value.pow(exponent), rest)).collect();
            choices[&x]
                .iter()
                .zip(&cases[1..])
                .fold(cases[0], |otherwise, (&choice, &case)| terms.ite(choice, case, otherwise))
        };
        let guessed: TermMap<TermId> = cover.iter().map(|&x| (x, times(&mut terms, x, 1, TermId::ONE))).collect();
        let mut done = guessed.clone();
        for (term, expansion) in &self.expansions {
            let mut sum = Linear::default();
            for (monomial, coefficient) in &expansion.0 {
                let free = monomial
                    .0
                    .iter()
                    .find(|factor| !choices.contains_key(&factor.0))
                    .map_or(TermId::ONE, |factor| factor.0);
                let chosen = monomial.0.iter().filter(|factor| choices.contains_key(&factor.0));
                let product = chosen.fold(free, |rest, &(x, exponent)| times(&mut terms, x, exponent, rest));
                sum.add(&terms, coefficient, product);
            }
            done.insert(*term, terms.sum(sum));
        }
        let formulas: Vec<TermId> =
            view.formulas.iter().map(|&f| terms.substitute(f, &TermMap::default(), &mut done)).collect();
        view.context.limits.spend(60 * terms.count());
        Stage { search: (self.spawn)(view.context.options, terms, formulas), guessed }
    }
}

impl Stage {
    /// The values that a model of the linear formula gives the variables.
    fn translate(&self, mut found: Model, variables: &[TermId], context: &Context<'_>) -> Model {
        let source = Source { terms: self.search.terms(), definitions: &TermMap::default(), limits: context.limits };
        let value = |x: &TermId| Some((*x, found.value(source, *self.guessed.get(x).unwrap_or(x))?));
        let values: Vec<_> = variables.iter().filter_map(value).collect();
        let max_bits = context.options.max_precision as u32;
        let mut model = Model::new(Point::new(found.point.terms, TermMap::default(), None, max_bits));
        values.into_iter().for_each(|(variable, value)| model.set(variable, value));
        model
    }
}
