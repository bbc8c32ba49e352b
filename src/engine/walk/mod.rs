//! A local search over whole points, for formulas without reals and uninterpreted functions.
//!
//! It works on the whole formula, beside the Boolean search, and finds schedules and small solutions of equations that
//! branching is slow to reach. Its point is checked like any other model.

mod circuit;
mod compile;
mod moves;
mod position;
mod ranges;
mod walker;

use super::{Contract, Demand, Engine, Finding, MIN_SLICE, Moment, Outlook, Report, View};
use crate::control::{Limits, Options};
use crate::preprocess::Expander;
use crate::term::{Kind, Sort, TermId};
use crate::witness::{Model, Point};
use walker::Walker;

/// The credit at which the formulas are compiled. Most queries are over by then.
const FIRST_SLICE: u64 = 120_000;
/// What compiling may cost for each term.
const WORK_PER_TERM: u64 = 1000;

#[derive(Default)]
pub enum Walk {
    #[default]
    Unsuited,
    Waiting,
    /// With the term of each variable.
    Walking(Box<Walker>, Vec<TermId>),
}

impl Engine for Walk {
    fn contract(&self, options: &Options) -> Contract {
        Contract {
            suits_linear: true,
            ..Contract::new(options.walk_share, |s| &mut s.integers_time, |s| &mut s.sat_by_walk)
        }
    }

    fn demand(&self, moment: Moment<'_>, _: &Limits) -> Demand {
        match (self, moment) {
            (_, Moment::Start) => Demand::Always,
            (Walk::Unsuited, _) => Demand::Nothing,
            (Walk::Waiting, _) => Demand::AtLeast(FIRST_SLICE),
            (Walk::Walking(..), _) => Demand::AtLeast(MIN_SLICE),
        }
    }

    fn start_query(&mut self) {
        *self = Walk::Unsuited;
    }

    fn work(&mut self, view: View<'_>, slice: u64) -> Report {
        let limits = view.context.limits;
        match self {
            Walk::Unsuited if view.lra.has_whole_unknowns() => *self = Walk::Waiting,
            Walk::Unsuited => {}
            Walk::Waiting => {
                let end = limits.work() + FIRST_SLICE + WORK_PER_TERM * view.terms.count() as u64;
                let compiled = compile::compile(view.terms, view.formulas, Expander { limits, end });
                *self = match compiled.and_then(|(circuit, leaves)| Some((ranges::narrowed(circuit)?, leaves))) {
                    Some((circuit, leaves)) => {
                        Walk::Walking(Walker::new(circuit, view.context.options.seed).into(), leaves)
                    }
                    None => Walk::Unsuited,
                };
            }
            Walk::Walking(walker, leaves) => {
                let end = limits.work() + slice;
                while limits.work() < end && !limits.is_over() {
                    let (work, found) = walker.walk(MIN_SLICE as usize);
                    limits.spend(work);
                    if let Some(point) = found {
                        return Report::new(Outlook::Never, [Finding::Model(model(&view, leaves, &point).into())]);
                    }
                }
            }
        }
        Report::default()
    }
}

fn model(view: &View<'_>, leaves: &[TermId], point: &[i64]) -> Model {
    let mut model = Model::new(Point::default());
    for (&leaf, &value) in leaves.iter().zip(point).filter(|pair| matches!(view.terms.kind(*pair.0), Kind::Var(_))) {
        let is_flag = view.terms.sort(leaf) == Sort::BOOL;
        let value = if is_flag { TermId::truth(value > 0) } else { model.point.terms.number(value.into()) };
        model.set(leaf, value);
    }
    model
}
