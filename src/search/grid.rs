//! Guesses that one factor of each product is a small number, which makes a polynomial formula linear.
//!
//! Synthesis problems often have such solutions. The linear formula gets a search of its own, in slices that alternate
//! with the main one's. Its `unsat` means nothing, and its `sat` is checked like any other.

use std::collections::BTreeMap;

use super::nonlinear::Engine;
use super::{Core, Search};
use crate::function::{Cmp, Func};
use crate::number::Rat;
use crate::sat::Ending;
use crate::term::{Kind, Linear, Normalizer, Poly, Sort, Term, TermMap, TermSet, Terms};
use crate::witness::{Model, Point, Source};

/// The values tried, in halves, and whether variables known to be non-negative are guessed first.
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
    /// Each nonlinear term of an atom, multiplied out.
    expansions: Vec<(Term, Poly)>,
    variables: Vec<Term>,
    next_stage: usize,
    /// The searches under way, each with the terms that stand for the guessed variables.
    running: Vec<(Search, TermMap<Term>)>,
    slice: u64,
}

impl Grid {
    /// `None` unless the query is polynomial. The formulas are only read at the first slice.
    pub fn new(core: &Core) -> Option<Grid> {
        let is_suited = core.options.grid
            && core.nonlinear.is_present
            && !core.encoding.has_calls
            && !core.encoding.has_declared_sort;
        is_suited.then(|| Grid {
            expansions: Vec::new(),
            variables: Vec::new(),
            next_stage: 0,
            running: Vec::new(),
            slice: FIRST_SLICE,
        })
    }

    /// The work that the main search gets before the next slice here.
    pub fn slice(&self) -> u64 {
        self.slice
    }

    fn read(&mut self, core: &mut Core) -> Option<()> {
        let (terms, mut normalizer) = (&mut core.terms, Normalizer::with_budget(400_000));
        for term in terms.below(core.query.formulas.iter().copied(), |_| true) {
            match terms.kind(term) {
                Kind::Var(_) => self.variables.push(term),
                Kind::Product | Kind::Apply(Func::Power(_)) if !terms.has_ite(term) => {
                    self.expansions.push((term, normalizer.normal(terms, &TermMap::default(), term)?.top));
                }
                Kind::Product | Kind::Apply(_) | Kind::Pi => return None,
                _ => {}
            }
        }
        (self.expansions.len() >= MIN_PRODUCTS).then_some(())
    }

    /// Works for one slice, and says whether there is more to try.
    pub fn advance(&mut self, core: &mut Core) -> bool {
        if self.next_stage == 0 && self.read(core).is_none() {
            return false;
        }
        core.charge(Engine::Grid, |core| {
            // A stage that is hard does not hold up the next for ever.
            let is_due = self.running.is_empty() || self.slice >= FIRST_SLICE << (2 * self.next_stage + 1);
            if let Some(&(halves, signed_first)) = STAGES.get(self.next_stage).filter(|_| is_due) {
                self.next_stage += 1;
                self.running.push(self.start(core, halves, signed_first));
            }
            let share = 2 * self.slice / self.running.len().max(1) as u64;
            self.running.retain_mut(|(search, guessed)| {
                core.query.model.is_none() && resume(core, search, guessed, &self.variables, share)
            });
            ((), false)
        });
        self.slice += self.slice / 2;
        !self.running.is_empty() || self.next_stage < STAGES.len()
    }

    /// Variables such that every monomial has at most one factor outside them.
    fn cover(&self, core: &Core, signed_first: bool) -> Vec<Term> {
        let facts = core.query.formulas.iter().flat_map(|&formula| core.terms.conjuncts(formula));
        let is_sign = |&(_, cmp, bound): &(Term, Cmp, &Rat)| matches!(cmp, Cmp::Ge | Cmp::Gt) && bound.is_zero();
        let signed: TermSet =
            facts.filter_map(|fact| core.terms.comparison(fact)).filter(is_sign).map(|bound| bound.0).collect();
        let monomials = || self.expansions.iter().flat_map(|expansion| &expansion.1.0).map(|item| &item.0.0);
        let mut degrees = BTreeMap::<Term, usize>::new();
        monomials().filter(|m| m.len() > 1).flatten().for_each(|factor| *degrees.entry(factor.0).or_default() += 1);
        let mut cover: TermSet = monomials().flatten().filter(|factor| factor.1 > 1).map(|factor| factor.0).collect();
        for monomial in monomials() {
            let mut free: Vec<Term> = monomial.iter().map(|factor| factor.0).filter(|x| !cover.contains(x)).collect();
            free.sort_by_key(|x| (signed_first && signed.contains(x), degrees.get(x)));
            cover.extend(free.into_iter().skip(1));
        }
        self.variables.iter().copied().filter(|x| cover.contains(x)).collect()
    }

    fn start(&self, core: &Core, halves: &[i64], signed_first: bool) -> (Search, TermMap<Term>) {
        let (mut terms, cover) = (core.terms.clone(), self.cover(core, signed_first));
        let choices: TermMap<Vec<Term>> =
            cover.iter().map(|&x| (x, halves[1..].iter().map(|_| terms.fresh(Sort::BOOL)).collect())).collect();
        // x^k * rest, by cases on x.
        let times = |terms: &mut Terms, x: Term, exponent: u32, rest: Term| {
            let cases: Vec<Term> =
                halves.iter().map(|&half| terms.scale(Rat::new(half, 2).pow(exponent), rest)).collect();
            choices[&x]
                .iter()
                .zip(&cases[1..])
                .fold(cases[0], |otherwise, (&choice, &case)| terms.ite(choice, case, otherwise))
        };
        let guessed: TermMap<Term> = cover.iter().map(|&x| (x, times(&mut terms, x, 1, Term::ONE))).collect();
        let mut done = guessed.clone();
        for (term, expansion) in &self.expansions {
            let mut sum = Linear::default();
            for (monomial, coefficient) in &expansion.0 {
                let free = monomial
                    .0
                    .iter()
                    .find(|factor| !choices.contains_key(&factor.0))
                    .map_or(Term::ONE, |factor| factor.0);
                let chosen = monomial.0.iter().filter(|factor| choices.contains_key(&factor.0));
                let product = chosen.fold(free, |rest, &(x, exponent)| times(&mut terms, x, exponent, rest));
                sum.add(&terms, coefficient, product);
            }
            done.insert(*term, terms.sum(sum));
        }
        let formulas: Vec<Term> =
            core.query.formulas.iter().map(|&f| terms.substitute(f, &TermMap::default(), &mut done)).collect();
        core.limits.spend(60 * terms.count());
        let mut search = Search::new(&core.options, terms, false);
        formulas.iter().for_each(|&formula| search.assert(formula, None));
        search.core.query.formulas = formulas;
        (search, guessed)
    }
}

/// Runs a stage's search for some work, and says whether it is still undecided.
fn resume(core: &mut Core, search: &mut Search, guessed: &TermMap<Term>, variables: &[Term], work: u64) -> bool {
    std::mem::swap(&mut core.limits, &mut search.core.limits);
    search.core.query.pause_at = search.core.limits.work() + work;
    let ending = search.resume(&[], None);
    std::mem::swap(&mut core.limits, &mut search.core.limits);
    let Some(mut found) = search.core.query.model.take() else { return ending == Ending::Stopped };
    let source = Source { terms: &search.core.terms, definitions: &TermMap::default(), limits: &core.limits };
    let values: Vec<_> =
        variables.iter().filter_map(|x| Some((*x, found.value(source, *guessed.get(x).unwrap_or(x))?))).collect();
    let mut model =
        Model::new(Point::new(found.point.terms, TermMap::default(), None, core.options.max_precision as u32));
    values.into_iter().for_each(|(variable, value)| model.set(variable, value));
    core.stats.sat_by_grid += u64::from(core.accept(model));
    false
}
