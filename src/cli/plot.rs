//! Draws each application's curve, with the tangents and secants of the run, as an SVG.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::control::Rule;
use crate::solver::Curve;

const MAX_PANELS: usize = 24;
const MAX_LINES: usize = 200;
const PANEL: [f64; 2] = [420.0, 300.0];
const MARGIN: f64 = 44.0;
const SAMPLES: u32 = 300;

fn colour(rule: Rule) -> &'static str {
    if rule == Rule::Tangent { "#0072b2" } else { "#d55e00" }
}

pub fn draw(curves: &BTreeMap<String, Curve>) -> String {
    let mut panels: Vec<_> = curves.iter().collect();
    panels.sort_by_key(|panel| std::cmp::Reverse(panel.1.lines.len()));
    panels.truncate(MAX_PANELS);
    let (width, height) =
        (PANEL[0] * panels.len().clamp(1, 2) as f64, PANEL[1] * panels.len().div_ceil(2) as f64 + 30.0);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='12'>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    if panels.is_empty() {
        svg += "<text x='10' y='20'>This run added no tangent or secant.</text>\n";
    }
    for (x, rule) in [(MARGIN, Rule::Tangent), (MARGIN + 70.0, Rule::Secant)].into_iter().filter(|_| !panels.is_empty())
    {
        _ = writeln!(svg, "<text x='{x}' y='{}' fill='{}'>{}s</text>", height - 12.0, colour(rule), rule.name());
    }
    for (place, (name, curve)) in panels.into_iter().enumerate() {
        _ = writeln!(
            svg,
            "<g transform='translate({} {})'>{}</g>",
            PANEL[0] * (place % 2) as f64,
            PANEL[1] * (place / 2) as f64,
            panel(name, curve)
        );
    }
    svg + "</svg>\n"
}

/// The range of the finite `values`, with some room at both ends.
fn span(values: impl Iterator<Item = f64>, room: f64) -> [f64; 2] {
    let [lo, hi] = values.filter(|v| v.abs() < 1e100).fold([f64::MAX, f64::MIN], |[lo, hi], v| [lo.min(v), hi.max(v)]);
    if lo < hi {
        [lo - room * (hi - lo), hi + room * (hi - lo)]
    } else if lo == hi {
        [lo - 1.0, hi + 1.0]
    } else {
        [-1.0, 1.0]
    }
}

fn panel(name: &str, curve: &Curve) -> String {
    let (lines, [width, height]) =
        (&curve.lines[..curve.lines.len().min(MAX_LINES)], PANEL.map(|size| size - 1.5 * MARGIN));
    let ends = |(rule, stroke): &(Rule, crate::engine::Stroke)| {
        if *rule == Rule::Tangent { [stroke.at; 2] } else { stroke.span }
    };
    let [left, right] = span(lines.iter().flat_map(ends), 0.15);
    let samples = (0..=SAMPLES).map(|step| left + (right - left) * f64::from(step) / f64::from(SAMPLES));
    let graph: Vec<(f64, f64)> =
        samples.map(|x| (x, curve.function.approx(x).0)).filter(|point| point.1.abs() < 1e100).collect();
    let [bottom, top] = span(graph.iter().map(|point| point.1), 0.12);
    let place = |(x, y): (f64, f64)| {
        format!("{:.1},{:.1} ", (x - left) / (right - left) * width, (top - y) / (top - bottom) * height)
    };
    let title = name.replace('&', "&amp;").replace('<', "&lt;").replace(char::is_control, " ");
    let mut svg = format!("<text x='{MARGIN}' y='22' font-weight='bold'>{title}: {} lines</text>\n", curve.lines.len());
    let base = 30.0 + height;
    for (x, y, anchor, value) in [
        (MARGIN, base + 15.0, "start", left),
        (MARGIN + width, base + 15.0, "end", right),
        (MARGIN - 4.0, base, "end", bottom),
        (MARGIN - 4.0, 40.0, "end", top),
    ] {
        let label = if (0.01..1e4).contains(&value.abs()) { format!("{value:.2}") } else { format!("{value:.0e}") };
        _ = writeln!(svg, "<text x='{x}' y='{y}' text-anchor='{anchor}' fill='#555'>{label}</text>");
    }
    _ = writeln!(
        svg,
        "<svg x='{MARGIN}' y='30' width='{width}' height='{height}' fill='none'>\n<rect width='{width}' height='{height}' stroke='#999'/>"
    );
    _ = writeln!(
        svg,
        "<polyline points='{}' stroke='black' stroke-width='2'/>",
        graph.into_iter().map(place).collect::<String>()
    );
    for (rule, stroke) in lines {
        let points: String = [stroke.span[0].max(left), stroke.span[1].min(right)]
            .map(|x| place((x, stroke.slope * x + stroke.offset)))
            .concat();
        _ = writeln!(svg, "<polyline class='{}' points='{points}' stroke='{}'/>", rule.name(), colour(*rule));
    }
    svg + "</svg>"
}
