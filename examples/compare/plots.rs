//! The two plots of a comparison. Times are on logarithmic axes.

use std::error::Error;
use std::path::Path;

use plotters::prelude::*;

use crate::Run;

const SHORTEST: f64 = 5e-4;
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    BLACK,
];

/// For each solver, how many files it solves within each time.
pub fn cactus(path: &Path, names: &[String], table: &[Vec<Run>], limit: f64) -> Result<(), Box<dyn Error>> {
    let area = SVGBackend::new(path, (720, 480)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d(0..table.len(), (SHORTEST..limit).log_scale())?;
    chart.configure_mesh().light_line_style(TRANSPARENT).x_desc("files solved").y_desc("seconds").draw()?;
    for (solver, (name, &colour)) in names.iter().zip(COLOURS.iter().cycle()).enumerate() {
        let mut times: Vec<f64> = table
            .iter()
            .map(|row| &row[solver])
            .filter(|run| run.is_solved())
            .map(|run| run.seconds.max(SHORTEST))
            .collect();
        times.sort_by(f64::total_cmp);
        let series = chart.draw_series(LineSeries::new((1..).zip(times), colour.stroke_width(2)))?;
        series.label(name).legend(move |(x, y)| PathElement::new([(x, y), (x + 18, y)], colour.stroke_width(2)));
    }
    chart.configure_series_labels().position(SeriesLabelPosition::UpperLeft).background_style(WHITE).draw()?;
    Ok(area.present()?)
}

/// The first solver's time against each other's. An unsolved file is drawn at the limit.
pub fn scatter(path: &Path, names: &[String], table: &[Vec<Run>], limit: f64) -> Result<(), Box<dyn Error>> {
    let (area, axis) = (SVGBackend::new(path, (560, 540)).into_drawing_area(), || (SHORTEST..limit * 1.2).log_scale());
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d(axis(), axis())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .x_desc("other solver, seconds")
        .y_desc(format!("{}, seconds", names[0]))
        .draw()?;
    chart.draw_series(LineSeries::new([(SHORTEST, SHORTEST), (limit, limit)], BLACK))?;
    let time = |run: &Run| if run.is_solved() { run.seconds.max(SHORTEST) } else { limit };
    for (solver, (name, &colour)) in names.iter().zip(COLOURS.iter().cycle()).enumerate().skip(1) {
        let series = chart.draw_series(
            table.iter().map(|row| Circle::new((time(&row[solver]), time(&row[0])), 3, colour.mix(0.6).filled())),
        )?;
        series.label(name).legend(move |(x, y)| Circle::new((x + 9, y), 3, colour.filled()));
    }
    chart.configure_series_labels().position(SeriesLabelPosition::UpperLeft).background_style(WHITE).draw()?;
    Ok(area.present()?)
}
