//! The lines in the LP, for plots.

use rustc_hash::FxHashSet;

use super::cut::Subject;
use super::network::{Cell, Relation};
use super::survey::Survey;
use super::tableau::{Row, Slot};
use crate::control::Rule;
use crate::engine::{Finding, Stroke};

/// The most lines that a query draws.
const MAX_LINES: usize = 5000;

#[derive(Default)]
pub struct Sketch {
    drawn: FxHashSet<(Cell, u64)>,
}

impl Sketch {
    /// The lines that hold the LP point and have not been drawn.
    pub fn update(&mut self, survey: Survey<'_>) -> Vec<Finding> {
        let rows =
            survey.lp.tableau.slots.iter().filter_map(|slot| if let Slot::Cut(row) = slot { Some(row) } else { None });
        rows.filter_map(|row| self.draw(survey, row)).collect()
    }

    fn draw(&mut self, survey: Survey<'_>, row: &Row) -> Option<Finding> {
        let Subject::Curve(cell) = row.cut.subject else { return None };
        let &Relation::Apply(function, x, _) = survey.network.relation(cell)? else { return None };
        let sign = row.cut.items[0].1;
        let (slope, offset) = (-sign * row.cut.items[1].1, sign * row.offset.value);
        (offset.is_finite() && self.drawn.len() < MAX_LINES && self.drawn.insert((cell, slope.to_bits())))
            .then_some(())?;
        let (at, range) = (row.cut.touch, survey.ranges.get(x));
        let rule = if function.approx(at).1 == slope { Rule::Tangent } else { Rule::Secant };
        let application = survey.network[cell].term?;
        Some(Finding::Line(rule, Stroke { application, at, span: [range.lo, range.hi], slope, offset }))
    }
}
