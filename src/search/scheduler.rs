//! Shares counted work among the engines.
//!
//! Each may spend a share of what the Boolean and linear search has spent, plus a start-up grant. Work that ends in a
//! conflict, or brings the end in sight, is given back. So an engine that delivers is never held up.

use std::sync::Arc;
use std::time::Instant;

use super::door::{Door, Effect};
use crate::control::Options;
use crate::engine::{Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Relevant, Report};
use crate::term::TermId;

/// What an engine may spend before the search has done anything.
const GRANT: u64 = 60_000;
/// The rounds on a full assignment in which no engine has any hope, before it is set aside.
const MAX_STALLS: u32 = 10;

pub struct Scheduler {
    engines: Vec<(Box<dyn Engine>, Contract)>,
    budget: Budget,
}

/// The accounts of one query.
#[derive(Default)]
struct Budget {
    /// For each engine, the work spent and the work given back.
    accounts: Vec<(u64, u64)>,
    /// The work done before the query, or by any engine on its own account.
    foreign: u64,
    /// What the search is credited with beyond its own work, when it has nothing left to try.
    bonus: u64,
}

/// What asking every engine once has brought.
#[derive(Default)]
struct Round {
    /// At a full assignment, lemmas and splits wait for the end of the round, since a conflict makes them needless.
    refinements: Vec<Finding>,
    /// Relevant literals that have been found to have no common solution.
    refuted: Vec<TermId>,
    has_hope: bool,
}

impl Scheduler {
    pub fn new(engines: Vec<Box<dyn Engine>>, options: &Options) -> Scheduler {
        let contracts: Vec<Contract> = engines.iter().map(|engine| engine.contract(options)).collect();
        Scheduler { engines: engines.into_iter().zip(contracts).collect(), budget: Budget::default() }
    }

    pub fn start_query(&mut self, door: &mut Door<'_>) {
        self.budget = Budget { accounts: vec![(0, 0); self.engines.len()], foreign: door.work(), bonus: 0 };
        self.engines.iter_mut().for_each(|(engine, _)| engine.start_query());
        self.ask(Moment::Start, door);
    }

    pub fn undo(&mut self, kept: usize) {
        self.engines.iter_mut().for_each(|(engine, _)| engine.undo(kept));
    }

    /// Tells the engines of the nonlinear terms that have been encoded since the last call.
    pub fn introduce(&mut self, door: &mut Door<'_>) {
        while let Some(term) = door.problem.encoding.newcomers.pop_front() {
            for (engine, _) in &mut self.engines {
                for finding in engine.register(&mut door.problem.terms, term) {
                    door.admit(finding);
                }
            }
        }
    }

    pub fn ask(&mut self, moment: Moment<'_>, door: &mut Door<'_>) {
        self.round(moment, door);
        self.introduce(door);
    }

    /// Asks in rounds, with ever more work, until there is a clause, a split or a model. Says whether there is one.
    pub fn settle(&mut self, relevant: &Arc<Relevant>, door: &mut Door<'_>) -> bool {
        let mut stalls = 0;
        for round in 0.. {
            let Round { refinements, has_hope, .. } = self.round(Moment::Full { relevant, round }, door);
            if !door.has_news() {
                refinements.into_iter().for_each(|finding| _ = door.admit(finding));
            }
            self.introduce(door);
            self.budget.bonus += if door.has_news() { 0 } else { MIN_SLICE << stalls };
            stalls += u32::from(!has_hope);
            if door.has_news() || door.is_over() || stalls >= MAX_STALLS {
                break;
            }
            door.report_progress();
        }
        door.has_news()
    }

    /// Gives each engine that wants it and can pay for it a turn, until one has found enough.
    fn round(&mut self, moment: Moment<'_>, door: &mut Door<'_>) -> Round {
        let mut round = Round::default();
        for (place, (engine, contract)) in self.engines.iter_mut().enumerate() {
            let is_asked = (contract.suits_linear || door.problem.encoding.is_nonlinear)
                && (contract.leads || !matches!(moment, Moment::Literals));
            let demand = if is_asked { engine.demand(moment, &door.run.limits) } else { Demand::Nothing };
            let slice = self.budget.credit(place, contract.share, door.work());
            match demand {
                Demand::Nothing => continue,
                Demand::AtLeast(least) if slice < least => {
                    round.has_hope = true;
                    continue;
                }
                _ => {}
            }
            let (work, start) = (door.work(), Instant::now());
            let Report { findings, outlook } = engine.work(door.view(moment), slice);
            let effect = round.admit(findings, moment, door);
            *(contract.time)(&mut door.run.stats) += start.elapsed();
            *(contract.models)(&mut door.run.stats) += u64::from(effect == Effect::Model);
            if !matches!(demand, Demand::Always) {
                let is_earned = effect == Effect::Conflict || outlook == Outlook::Promising;
                self.budget.charge(place, door.work() - work, contract.feeds, is_earned);
            }
            round.has_hope |= outlook != Outlook::Never;
            let enough = if matches!(moment, Moment::Full { .. }) { Effect::Decision } else { Effect::Conflict };
            if effect >= enough || door.is_over() {
                break;
            }
        }
        if !round.refuted.is_empty() {
            self.engines.iter_mut().for_each(|(engine, _)| engine.refuted(&round.refuted));
        }
        round
    }
}

impl Round {
    /// Passes findings to the door, but for those that wait. Returns the most that one did.
    fn admit(&mut self, findings: Vec<Finding>, moment: Moment<'_>, door: &mut Door<'_>) -> Effect {
        let mut effect = Effect::None;
        for finding in findings {
            if let Finding::Implication { relevant, places, claim: None, .. } = &finding {
                self.refuted = places.iter().map(|&place| relevant.literals[place]).collect();
            }
            match (&finding, moment) {
                (Finding::Lemma(_) | Finding::Split(_), Moment::Full { .. }) => self.refinements.push(finding),
                _ => effect = effect.max(door.admit(finding)),
            }
        }
        effect
    }
}

impl Budget {
    /// How much an engine may spend, now that `work` has been done in all.
    fn credit(&self, engine: usize, share: u64, work: u64) -> u64 {
        let (spent, refunded) = self.accounts[engine];
        let base = work - self.foreign + self.bonus;
        (base / 100 * share + GRANT + refunded).saturating_sub(spent)
    }

    fn charge(&mut self, engine: usize, work: u64, feeds: u64, is_earned: bool) {
        let (spent, refunded) = &mut self.accounts[engine];
        self.foreign += work;
        *spent += work;
        // The others gain too, or an engine that only promises would starve them.
        self.bonus += work * feeds / 100 + if is_earned { work / 8 } else { 0 };
        *refunded += if is_earned { work + work / 2 } else { 0 };
    }
}
