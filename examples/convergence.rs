//! Draws how fast each method closes in on the minimum of MaxQuad.
//!
//! `cargo run --release --features problems --example convergence -- FILE.svg`

use std::error::Error;

use nonsmooth::problems::{MaxQuad, Problem};
use nonsmooth::{
    DoublyStabilized, Level, Options, Proximal, Redistributed, Solver, VariableMetric, Vu,
};
use plotters::prelude::*;

const LEAST_ERROR: f64 = 1e-12;

/// The best value's error after each call.
fn errors(solver: &mut dyn Solver<f64, 10>) -> Result<Vec<(usize, f64)>, nonsmooth::Error> {
    let problem: &dyn Problem<f64, 10> = &MaxQuad::new();
    let mut errors = Vec::new();
    solver.set_options(Options::new().tolerance(1e-13).target(problem.optimum() + LEAST_ERROR));
    solver.start(&problem.start())?;
    while let Some(x) = solver.ask() {
        let (value, subgradient) = problem.evaluate(&x);
        solver.tell(value, &subgradient)?;
        let report = solver.report();
        errors.push((report.calls, (report.value - problem.optimum()).max(LEAST_ERROR)));
    }
    Ok(errors)
}

fn main() -> Result<(), Box<dyn Error>> {
    let file = std::env::args().nth(1).unwrap_or("convergence.svg".into());
    let curves = [
        ("VariableMetric", RGBColor(213, 94, 0), errors(&mut VariableMetric::<_, 10, 24>::new())?),
        ("Proximal", RGBColor(0, 114, 178), errors(&mut Proximal::<_, 10, 24>::new())?),
        ("Level", RGBColor(86, 180, 233), errors(&mut Level::<_, 10, 24>::new())?),
        (
            "DoublyStabilized",
            RGBColor(0, 158, 115),
            errors(&mut DoublyStabilized::<_, 10, 24>::new())?,
        ),
        ("Redistributed", RGBColor(204, 121, 167), errors(&mut Redistributed::<_, 10, 24>::new())?),
        ("Vu", RGBColor(230, 159, 0), errors(&mut Vu::<_, 10, 24>::new())?),
    ];
    let most_calls = curves.iter().map(|(.., errors)| errors.len()).max().unwrap_or(1);

    let canvas = SVGBackend::new(&file, (720, 300)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&canvas)
        .margin(12)
        .x_label_area_size(38)
        .y_label_area_size(60)
        .build_cartesian_2d(0..most_calls, (LEAST_ERROR..1e4).log_scale())?;
    chart
        .configure_mesh()
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 15))
        .x_desc("oracle calls on MaxQuad")
        .y_desc("f − f*")
        .y_label_formatter(&|error| format!("{error:.0e}"))
        .draw()?;
    for (name, colour, errors) in curves {
        let style = colour.stroke_width(2);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
        chart.draw_series(LineSeries::new(errors, style))?.label(name).legend(key);
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::UpperRight)
        .label_font(("sans-serif", 15))
        .background_style(WHITE)
        .draw()?;
    canvas.present()?;
    println!("wrote {file}");
    Ok(())
}
