//! Finds the cuts that the LP point violates.

use super::cut::{Cut, OFFSET_WORK};
use super::network::{Cell, End, Network, Relation};
use super::ranges::Ranges;
use super::simplex::Lp;

/// The value that a product or application should have at a point.
pub fn true_value(network: &Network, cell: Cell, at: impl Fn(Cell) -> f64) -> f64 {
    match network.relation(cell) {
        Some(&Relation::Product(x, y)) => at(x) * at(y),
        Some(&Relation::Apply(function, x, _)) => function.approx(at(x)).0,
        _ => at(cell),
    }
}

/// Adds the cuts that the point misses by more than `depth`, in units of their scales. Returns how many.
pub fn separate(network: &Network, ranges: &Ranges, lp: &mut Lp, depth: f64) -> usize {
    let tableau = &lp.tableau;
    let at = |cell| tableau.value(cell);
    let mut cuts = Vec::new();
    let mut work = 0;
    for cell in network.curves() {
        let gap = true_value(network, cell, at) - at(cell);
        work += 4;
        if gap.is_nan() || gap.abs() > depth * tableau.scales[cell.index()] {
            work += OFFSET_WORK;
            cuts.extend(Cut::on_curve(network, &ranges.now, cell, End::lowering(gap), at));
        }
    }
    for (place, choice) in network.choices.iter().enumerate() {
        if choice.locals.is_empty() || choice.branches.iter().any(|branch| ranges.get(branch.indicator).lo >= 1.0) {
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
    let before = lp.pool.len();
    let measure = |cut: Cut| {
        let offset = cut.offset(network, &ranges.now);
        let row = tableau.new_row(cut, offset);
        (row.floor() - row.combine(|cell| tableau.values[cell]), row)
    };
    let rows: Vec<_> = cuts.into_iter().map(measure).collect();
    let depth = rows.iter().fold(depth, |depth, row| depth.max(super::knob!("SHALLOW", 0.1) * row.0.min(1.0)));
    lp.pool.extend(rows.into_iter().filter(|row| row.0 > depth).map(|row| Box::new(row.1)));
    lp.tableau.work += work;
    lp.pool.len() - before
}
