//! Finds the cuts that the LP point violates.

use super::cut::{Cut, OFFSET_WORK};
use super::network::End;
use super::survey::{MET, Survey};
use super::tableau::Row;

/// A cut is left out if the deepest of its round is more than this many times deeper.
const SPREAD: f64 = 10.0;

/// Cuts for the hulls, and for the curves that the point misses by more than `least`, as a share of their ranges.
/// Also the work that it took.
pub fn separate(survey: Survey<'_>, least: f64) -> (Vec<Row>, usize) {
    let Survey { network, ranges, lp } = survey;
    let at = |cell| survey.at(cell);
    let mut cuts = Vec::new();
    let mut work = 0;
    for cell in network.curves() {
        let gap = survey.gap(cell);
        work += 4;
        if gap.abs() > least * ranges.get(cell).width().min(survey.scale(cell)) {
            work += OFFSET_WORK;
            cuts.extend(Cut::on_curve(network, &ranges.now, cell, End::lowering(gap), at));
        }
    }
    for (place, choice) in network.choices.iter().enumerate() {
        if choice.branches.iter().any(|branch| ranges.get(branch.indicator).lo >= 1.0) {
            continue;
        }
        work += 6 * choice.locals.len();
        for (local, &cell) in choice.locals.iter().enumerate() {
            let is_missed = |cut: &Cut, end: End| cut.value(at) < end.sign() * end.of(ranges.get(cell));
            let missed = |end| Cut::on_local(network, &ranges.now, place, local, end).filter(|cut| is_missed(cut, end));
            cuts.extend([End::Lower, End::Upper].into_iter().filter_map(missed));
        }
    }
    work += OFFSET_WORK * cuts.len();
    let prove = |cut: Cut| {
        let offset = cut.offset(network, &ranges.now);
        lp.tableau.new_row(cut, offset)
    };
    let mut rows: Vec<Row> = cuts.into_iter().map(prove).collect();
    let depth = |row: &Row| row.floor() - row.combine(|cell| lp.tableau.values[cell]);
    let least = rows.iter().fold(MET, |least, row| least.max(depth(row).min(1.0) / SPREAD));
    rows.retain(|row| depth(row) > least);
    (rows, work)
}
