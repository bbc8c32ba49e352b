//! The shape of the formulas, in terms: their disjunctions, and which equation defines which variable.

use crate::function::Cmp;
use crate::term::{Kind, Linear, Sort, TermId, TermMap, TermSet, Terms};

/// A disjunction with more branches defines nothing, as each pair of branches needs a cell.
const MAX_DEFINING_BRANCHES: usize = 6;
/// With more disjunctions than this, watching them would cost CaDiCaL more than it brings.
const MAX_DISJUNCTIONS: usize = 30_000;

/// A disjunction, or the two cases of an `ite`.
pub struct Fork {
    /// The disjunction or the `ite`.
    pub term: TermId,
    /// That some branch holds.
    pub formula: TermId,
    /// Each branch as a formula, and the comparisons that hold in it.
    pub branches: Vec<(TermId, Vec<TermId>)>,
}

pub struct Definition {
    /// The place of the fork; none for a plain equation.
    pub fork: Option<usize>,
    /// The side of the equation in each branch.
    pub sides: Vec<TermId>,
}

#[derive(Default)]
pub struct Outline {
    pub forks: Vec<Fork>,
    /// They have no cycle.
    pub definitions: TermMap<Definition>,
    /// The plain equations among them, each after its variable.
    pub equations: Vec<(TermId, TermId)>,
    /// The inequality that is asserted last, which as a rule is the question asked. None if it closes a window.
    pub goal: Option<TermId>,
    /// Whether the forks are all the Boolean structure that there is.
    pub is_simple: bool,
    /// The terms that definitions have read or defined.
    read: TermSet,
    /// How many plain bounds each variable has.
    bounds: TermMap<u32>,
}

impl Outline {
    pub fn new(terms: &Terms, formulas: &[TermId]) -> Outline {
        let mut outline = Outline { is_simple: true, ..Outline::default() };
        let facts: Vec<TermId> = formulas.iter().flat_map(|&formula| terms.conjuncts(formula)).collect();
        for (side, ..) in facts.iter().filter_map(|&fact| terms.comparison(fact)) {
            *outline.bounds.entry(side).or_default() += 1;
        }
        let side = |fact: &TermId| terms.comparison(*fact).map(|comparison| comparison.0);
        let mut latest = facts.iter().rev().filter(|&&fact| fact != TermId::TRUE);
        let (last, before) = (latest.next(), latest.next());
        let is_open = |last: &&TermId| {
            side(last).is_some() && terms.kind(**last) != Kind::Equals && before.and_then(side) != side(last)
        };
        outline.goal = last.filter(is_open).copied();
        let mut seen = TermSet::default();
        let mut pending: Vec<(TermId, bool)> = facts.into_iter().rev().map(|fact| (fact, true)).collect();
        while let Some((formula, is_fact)) = pending.pop() {
            match terms.kind(formula) {
                _ if !seen.insert(formula) => {}
                Kind::And if outline.forks.len() < MAX_DISJUNCTIONS => {
                    let mut branches = Vec::new();
                    for branch in terms.args(formula).iter().map(|&arg| !arg) {
                        let (bounds, rest): (Vec<_>, Vec<_>) =
                            terms.conjuncts(branch).into_iter().partition(|&part| terms.comparison(part).is_some());
                        pending.extend(rest.into_iter().map(|part| (part, false)));
                        branches.push((branch, bounds));
                    }
                    outline.add_fork(terms, Fork { term: formula, formula, branches }, is_fact);
                }
                Kind::Equals if is_fact && !formula.is_negated() => outline.define(terms, None, &[vec![formula]]),
                Kind::AtMost | Kind::AtLeast | Kind::Equals | Kind::True => {}
                _ => outline.is_simple = false,
            }
        }
        outline
    }

    fn add_fork(&mut self, terms: &Terms, fork: Fork, is_fact: bool) {
        if fork.branches.iter().all(|branch| branch.1.is_empty()) {
            self.is_simple = false;
            return;
        }
        if is_fact && fork.branches.len() <= MAX_DEFINING_BRANCHES {
            let equations =
                |bounds: &[TermId]| bounds.iter().copied().filter(|&b| terms.kind(b) == Kind::Equals).collect();
            let equations: Vec<Vec<TermId>> = fork.branches.iter().map(|branch| equations(&branch.1)).collect();
            self.define(terms, Some(self.forks.len()), &equations);
        }
        self.forks.push(fork);
    }

    /// Makes a fork of a real `ite`, which its two cases define.
    pub fn add_ite(&mut self, terms: &mut Terms, ite: TermId) {
        let &[condition, then, otherwise] = terms.args(ite) else { unreachable!("an ite has three arguments") };
        let (mut branches, mut sides) = (Vec::new(), Vec::new());
        for (case, value) in [(condition, then), (!condition, otherwise)] {
            let equation = terms.compare(ite, Cmp::Eq, value);
            let mut bounds = terms.conjuncts(case);
            bounds.retain(|&part| terms.comparison(part).is_some());
            bounds.push(equation);
            branches.push((case, bounds));
            sides.push(terms.arg(equation));
        }
        self.definitions.insert(ite, Definition { fork: Some(self.forks.len()), sides });
        self.forks.push(Fork { term: ite, formula: TermId::TRUE, branches });
    }

    /// Solves the first branch's equations in turn, each for a variable that nothing has read and that each other
    /// branch has an equation for.
    fn define(&mut self, terms: &Terms, fork: Option<usize>, equations: &[Vec<TermId>]) {
        let items = |side: TermId| Linear::of(terms, side).items.into_iter().map(|item| item.0);
        let mut unused: Vec<Vec<TermId>> =
            equations.iter().map(|all| all.iter().map(|&e| terms.arg(e)).collect()).collect();
        for first in std::mem::take(&mut unused[0]) {
            self.mark_read(terms, items(first).flat_map(|item| terms.args(item)).copied().collect());
            let is_free = |x: &TermId| matches!(terms.kind(*x), Kind::Var(_)) && !self.read.contains(x);
            let rank = |x: &TermId| (std::cmp::Reverse(self.bounds.get(x).copied()), *x);
            let Some(variable) = items(first).filter(is_free).max_by_key(rank) else { continue };
            let take = |sides: &mut Vec<TermId>| {
                let place = sides.iter().position(|&side| items(side).any(|item| item == variable))?;
                Some(sides.remove(place))
            };
            let Some(others) = unused[1..].iter_mut().map(take).collect::<Option<Vec<TermId>>>() else { continue };
            let sides = [vec![first], others].concat();
            self.mark_read(terms, sides.iter().flat_map(|&side| items(side)).filter(|&x| x != variable).collect());
            if self.read.insert(variable) {
                self.equations.extend(fork.is_none().then_some((variable, equations[0][0])));
                self.definitions.insert(variable, Definition { fork, sides });
            }
        }
    }

    fn mark_read(&mut self, terms: &Terms, mut pending: Vec<TermId>) {
        while let Some(term) = pending.pop().map(TermId::positive) {
            if self.read.insert(term) {
                pending.extend(terms.args(term));
            }
        }
    }

    /// The formulas that the trail has to show.
    pub fn watched(&self) -> impl Iterator<Item = TermId> {
        self.forks.iter().flat_map(|fork| fork.branches.iter().map(|branch| branch.0).chain([fork.formula]))
    }
}

/// The real terms that a term is computed from. What an uninterpreted function reads is not among them.
pub fn parts(terms: &Terms, term: TermId) -> impl Iterator<Item = TermId> {
    let args = if matches!(terms.kind(term), Kind::Call(_) | Kind::Wrap) { &[] } else { terms.args(term) };
    args.iter().copied().filter(|&arg| terms.sort(arg) == Sort::REAL)
}
