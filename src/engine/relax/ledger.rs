//! Follows the trail: which literals the ranges rest on, and how to take them back.

use smallvec::SmallVec;

use super::network::{Effect, End, Limit, Network};
use super::ranges::Ranges;
use super::why::Why;
use crate::engine::Trail;
use crate::sat::Lit;
use crate::term::{TermId, TermMap, TermSet, Terms};

struct Entry {
    /// Its place on the trail.
    position: usize,
    lit: Lit,
    why: Why,
    /// The state of the ranges before it.
    mark: usize,
}

#[derive(Default)]
pub struct Ledger {
    /// The literals used that hold for good, and so need no bit.
    fixed: Vec<Lit>,
    entries: Vec<Entry>,
    /// How much of the trail has been read.
    read: usize,
    /// The atoms that were made to branch on.
    splits: TermSet,
    bounds: TermMap<SmallVec<[Limit; 2]>>,
}

impl Ledger {
    /// The network itself rests on the `premises`, which hold for good.
    pub fn new(premises: Vec<Lit>) -> Ledger {
        Ledger { fixed: premises, ..Ledger::default() }
    }

    /// Takes the new literals into the ranges.
    pub fn follow(
        &mut self,
        network: &Network,
        ranges: &mut Ranges,
        terms: &Terms,
        trail: &dyn Trail,
    ) -> Result<(), Why> {
        while let Some(&lit) = trail.literals().get(self.read) {
            self.read += 1;
            self.take(lit, network, ranges, terms, trail)?;
        }
        Ok(())
    }

    fn take(
        &mut self,
        lit: Lit,
        network: &Network,
        ranges: &mut Ranges,
        terms: &Terms,
        trail: &dyn Trail,
    ) -> Result<(), Why> {
        let formula = trail.meaning(lit);
        let mut limits = SmallVec::new();
        if terms.is_comparison(formula) && (trail.is_input(formula) || self.splits.contains(&formula.positive())) {
            limits = self.bounds.entry(formula).or_insert_with(|| network.limits(terms, formula)).clone();
        }
        let effects = network.effects.get(&formula).map_or(&[][..], |effects| effects);
        if limits.is_empty() && effects.is_empty() {
            return Ok(());
        }
        let why = self.enter(lit, ranges.mark(), trail);
        limits.into_iter().try_for_each(|limit| ranges.tighten(network, limit, why, 0.0))?;
        effects.iter().try_for_each(|&effect| apply(effect, why, network, ranges))
    }

    fn enter(&mut self, lit: Lit, mark: usize, trail: &dyn Trail) -> Why {
        let position = self.read - 1;
        if position < trail.fixed() {
            self.fixed.push(lit);
            return Why::NONE;
        }
        let count = self.entries.len();
        let why = if position < trail.assumed() { Why::assumed(count) } else { Why::searched(count) };
        self.entries.push(Entry { position, lit, why, mark });
        why
    }

    /// Takes back what rests on the trail past its first `kept` literals, and says whether anything did.
    pub fn undo(&mut self, kept: usize, ranges: &mut Ranges) -> bool {
        self.read = self.read.min(kept);
        let place = self.entries.partition_point(|entry| entry.position < kept);
        let Some(first) = self.entries.get(place) else { return false };
        ranges.undo(first.mark);
        ranges.stale.fill(true);
        self.entries.truncate(place);
        true
    }

    /// Whether nothing that the search decided is in force.
    pub fn is_at_root(&self) -> bool {
        self.entries.last().is_none_or(|entry| entry.why.is_settled())
    }

    /// The literals behind `why`. Those that hold for good are only of use to a reader of the clause.
    pub fn explain(&self, why: Why, with_fixed: bool) -> Vec<Lit> {
        let others = self.entries.iter().filter(|entry| why.covers(entry.why)).map(|entry| entry.lit);
        self.fixed.iter().copied().take(if with_fixed { usize::MAX } else { 0 }).chain(others).collect()
    }

    pub fn note_split(&mut self, atom: TermId) {
        self.splits.insert(atom.positive());
    }
}

fn apply(effect: Effect, why: Why, network: &Network, ranges: &mut Ranges) -> Result<(), Why> {
    let (choice, chosen) = match effect {
        Effect::Limit(limit) => return ranges.tighten(network, limit, why, 0.0),
        Effect::Select(choice, branch) => (&network.choices[choice], branch),
    };
    // Several branches may hold. The indicators follow the first that is known to.
    if choice.branches.iter().any(|branch| ranges.get(branch.indicator).lo >= 1.0) {
        return Ok(());
    }
    choice.branches.iter().enumerate().try_for_each(|(place, branch)| {
        let (end, value) = if place == chosen { (End::Lower, 1.0) } else { (End::Upper, 0.0) };
        ranges.tighten(network, Limit { cell: branch.indicator, end, value }, why, 0.0)
    })
}
