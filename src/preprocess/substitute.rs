//! Substitutes away the variables that permanent top-level equations define.

use crate::control::Limits;
use crate::number::Rat;
use crate::term::{Kind, Linear, Sort, TermId, TermMap, TermSet, Terms};

/// A real variable is replaced by a sum of at most this many terms, so that rows stay sparse. One that occurs in just
/// one other place adds nothing to the formula, so a long chain of those is halved in each round.
const MAX_SUM: usize = 6;
/// The longest number that a chain of substitutions may build up, in bits.
const MAX_BITS: usize = 512;
const MAX_ROUNDS: usize = 24;

#[derive(Clone, Default)]
pub struct Substitution {
    pub definitions: TermMap<TermId>,
    /// The same, in the order found, for each round that found any.
    pub rounds: Vec<Vec<(TermId, TermId)>>,
    done: TermMap<TermId>,
}

impl Substitution {
    pub fn apply(&mut self, terms: &mut Terms, term: TermId) -> TermId {
        if self.definitions.is_empty() { term } else { terms.substitute(term, &self.definitions, &mut self.done) }
    }

    /// Takes definitions out of `facts`, which hold from now on, and returns the rest with them applied.
    /// Only a variable that `is_free` may be defined: one that no clause mentions yet.
    pub fn extend(
        &mut self,
        terms: &mut Terms,
        mut facts: Vec<TermId>,
        is_free: impl Fn(TermId) -> bool,
        limits: &Limits,
    ) -> Vec<TermId> {
        for round in 0..=MAX_ROUNDS {
            facts = facts
                .into_iter()
                .flat_map(|fact| {
                    let fact = self.apply(terms, fact);
                    terms.conjuncts(fact)
                })
                .filter(|&fact| fact != TermId::TRUE)
                .collect();
            if round == MAX_ROUNDS || limits.is_over() {
                break;
            }
            // The nonlinear engines want a variable to stay one, with its bounds and its defining equation.
            let aliases_only = facts.iter().any(|&fact| terms.is_nonlinear(fact));
            let mut occurrences = TermMap::default();
            for term in terms.below(facts.iter().copied().filter(|_| round > 0 && !aliases_only), |_| true) {
                terms.args(term).iter().for_each(|&arg| *occurrences.entry(arg).or_default() += 1);
            }
            let mut finder = Finder { used: TermSet::default(), sizes: TermMap::default(), occurrences, aliases_only };
            let mut new = Vec::new();
            facts.retain(|&fact| {
                let found = finder
                    .definition(terms, fact, |variable| is_free(variable) && !self.definitions.contains_key(&variable));
                self.definitions.extend(found);
                new.extend(found);
                found.is_none()
            });
            if new.is_empty() {
                break;
            }
            self.rounds.push(new);
            self.done.clear();
        }
        facts
    }
}

/// Finds the definitions of one round. None defines a variable that an earlier one uses, so they have no cycle.
struct Finder {
    used: TermSet,
    /// For each defined real variable, how many terms and how many bits it stands for.
    sizes: TermMap<(usize, usize)>,
    /// Empty in the first round, which is often the only one.
    occurrences: TermMap<u32>,
    aliases_only: bool,
}

impl Finder {
    fn mark(&mut self, terms: &Terms, roots: impl IntoIterator<Item = TermId>) {
        let mut pending = Vec::from_iter(roots);
        while let Some(term) = pending.pop() {
            if self.used.insert(term.positive()) {
                pending.extend(terms.args(term));
            }
        }
    }

    fn definition(
        &mut self,
        terms: &mut Terms,
        fact: TermId,
        allowed: impl Fn(TermId) -> bool,
    ) -> Option<(TermId, TermId)> {
        let is_variable = |terms: &Terms, term: TermId| matches!(terms.kind(term), Kind::Var(_)) && allowed(term);
        match terms.kind(fact) {
            Kind::Var(_) if allowed(fact.positive()) => Some((fact.positive(), TermId::truth(!fact.is_negated()))),
            Kind::Iff | Kind::Same if terms.kind(fact) == Kind::Iff || !fact.is_negated() => {
                let (a, b) = (terms.args(fact)[0], terms.args(fact)[1]);
                let (variable, value) =
                    [(b, a), (a, b)].into_iter().find(|&(v, _)| is_variable(terms, v) && !self.used.contains(&v))?;
                // Naming an application by a constant costs congruence closure nothing, and symmetry needs the name.
                if terms.sort(value) != Sort::BOOL && !matches!(terms.kind(value), Kind::Var(_)) {
                    return None;
                }
                self.mark(terms, [value]);
                (!self.used.contains(&variable)).then(|| (variable, value.negated_if(fact.is_negated())))
            }
            Kind::Equals if !fact.is_negated() => {
                let mut sum = Linear::of(terms, terms.arg(fact));
                sum.constant = -&terms.numbers(fact)[0];
                let size = |term: &TermId| self.sizes.get(term).copied().unwrap_or((1, 0));
                let count = sum.items.iter().map(|item| size(&item.0).0).sum::<usize>() - 1;
                let bits = sum.items.iter().map(|item| size(&item.0).1 + item.1.bits() - 1).max()?;
                let is_alias = count <= 1 && sum.items.iter().all(|item| matches!(terms.kind(item.0), Kind::Var(_)));
                if count > MAX_SUM.max(2 * sum.items.len()) || bits > MAX_BITS || (self.aliases_only && !is_alias) {
                    return None;
                }
                let is_rare = |term| self.occurrences.get(&term).is_some_and(|&count| count <= 2);
                let mut candidates: Vec<usize> = (0..sum.items.len()).collect();
                let is_whole = terms.is_whole(terms.arg(fact));
                candidates.retain(|&place| {
                    let (term, factor) = &sum.items[place];
                    // A whole variable may only give way to a whole term.
                    let stays_whole = !terms.is_whole(*term) || (is_whole && factor.abs().is_one());
                    is_variable(terms, *term) && stays_whole && (count <= MAX_SUM || is_rare(*term))
                });
                candidates.iter().find(|&&place| !self.used.contains(&sum.items[place].0))?;
                self.mark(terms, sum.items.iter().flat_map(|item| terms.args(item.0)).copied());
                let candidates = candidates.into_iter().filter(|&place| !self.used.contains(&sum.items[place].0));
                let place = candidates.max_by_key(|&place| sum.items[place].1.abs().is_one())?;
                let (variable, factor) = sum.items.remove(place);
                self.mark(terms, sum.items.iter().map(|item| item.0));
                self.sizes.insert(variable, (count.max(1), bits));
                let rest = terms.sum(sum);
                Some((variable, terms.scale(Rat::MINUS_ONE / factor, rest)))
            }
            _ => None,
        }
    }
}
