//! Draws each goal's response against its limit, and the step responses, with a line for each model.

use std::error::Error;

use nonsmooth::hinf::dynamic::{Analyzer, Design, Goal, System};
use nonsmooth::hinf::{Channel, GoalReport, Time};
use plotters::coord::Shift;
use plotters::coord::ranged1d::ValueFormatter;
use plotters::prelude::*;

type Panel<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Curve = Vec<(f64, f64)>;
type Fallible<T> = Result<T, Box<dyn Error>>;

const COLUMNS: usize = 3;
const POINTS: usize = 200;
const COLOURS: [RGBColor; 3] =
    [RGBColor(20, 90, 170), RGBColor(20, 140, 110), RGBColor(200, 130, 20)];
const LIMIT: RGBColor = RGBColor(190, 40, 40);

const STEPS: [(&str, Channel); 3] = [
    ("output, after a step in the reference", Channel::T),
    ("output, after a step in the load", Channel::GS),
    ("control, after a step in the reference", Channel::KS),
];

/// The text of an SVG. The `goals` are the design's, the soft ones first. One on poles has no panel.
pub fn draw(design: &Design<f64>, goals: &[Goal<f64>], models: usize) -> Fallible<String> {
    let mut analyzer = Analyzer::new();
    let sensitivity = design.closed_loop(Channel::S, 0)?;
    let bandwidth = bandwidth(&mut analyzer, &sensitivity);
    let highest = match sensitivity.time() {
        Time::Discrete(period) => (100.0 * bandwidth).min(std::f64::consts::PI / period),
        _ => 100.0 * bandwidth,
    };
    let mut responses = Vec::new();
    for (goal, report) in goals.iter().zip(design.goals()) {
        let loops = (0..models).map(|model| design.weighted_loop(goal, model, 0));
        let loops = loops.collect::<Result<Vec<_>, _>>()?;
        if loops.iter().all(|system| system.inputs() > 0) {
            let frequencies = sweep((bandwidth / 30.0, highest), report.frequency);
            let gains = |system| {
                frequencies
                    .iter()
                    .copied()
                    .zip(analyzer.gains(system, frequencies.clone()))
                    .collect()
            };
            responses.push((report, loops.iter().map(gains).collect::<Vec<Curve>>()));
        }
    }

    let (mut picture, rows) = (String::new(), responses.len().div_ceil(COLUMNS) + 1);
    let canvas =
        SVGBackend::with_string(&mut picture, (1080, 290 * rows as u32)).into_drawing_area();
    canvas.fill(&WHITE)?;
    let panels = canvas.split_evenly((rows, COLUMNS));
    for (panel, (report, curves)) in panels.iter().zip(&responses) {
        draw_goal(panel, report, curves)?;
    }
    for (panel, (title, channel)) in panels[COLUMNS * (rows - 1)..].iter().zip(STEPS) {
        let respond = |model| step_response(&design.closed_loop(channel, model)?, 10.0 / bandwidth);
        let curves = (0..models).map(respond).collect::<Fallible<Vec<Curve>>>()?;
        let (times, (low, high)) =
            (extent(&curves, |point| point.0), extent(&curves, |point| point.1));
        let margin = 0.08 * (high - low);
        draw_lines(
            panel,
            (title, "time"),
            (times.0..times.1, low - margin..high + margin),
            &curves,
            None,
        )?;
    }
    canvas.present()?;
    drop((panels, canvas));
    Ok(picture)
}

/// The first frequency at which the error is 0.7 of the reference, or else the one where it comes nearest.
fn bandwidth(analyzer: &mut Analyzer<f64>, sensitivity: &System<f64>) -> f64 {
    let frequencies = (-120..120).map(|tenth| 10_f64.powf(f64::from(tenth) / 10.0));
    let gains: Curve = frequencies.clone().zip(analyzer.gains(sensitivity, frequencies)).collect();
    let crossing =
        gains.windows(2).find(|pair| pair[0].1 < 0.7 && pair[1].1 >= 0.7).map(|pair| pair[1]);
    let least = || gains.iter().copied().min_by(|one, other| one.1.total_cmp(&other.1));
    crossing.or_else(least).map_or(1.0, |point| point.0)
}

/// A sharp `peak` would fall between the points of any grid.
fn sweep((low, high): (f64, f64), peak: Option<f64>) -> Vec<f64> {
    let grid = (0..=POINTS).map(|point| low * (high / low).powf(point as f64 / POINTS as f64));
    let mut frequencies: Vec<f64> =
        grid.chain(peak.filter(|peak| (low..high).contains(peak))).collect();
    frequencies.sort_by(f64::total_cmp);
    frequencies
}

/// Of the first output, to a step at the first input.
fn step_response(system: &System<f64>, duration: f64) -> Fallible<Curve> {
    let (sampled, period) = match system.time() {
        Time::Discrete(period) => (system.clone(), period),
        _ => (system.discretize(duration / POINTS as f64)?, duration / POINTS as f64),
    };
    let (mut state, mut next, mut output) =
        (vec![0.0; system.states()], vec![0.0; system.states()], [0.0]);
    let samples = (0..=(duration / period).round() as usize).map(|sample| {
        sampled.advance_into(&state, &[1.0], &mut next, &mut output);
        std::mem::swap(&mut state, &mut next);
        (sample as f64 * period, output[0])
    });
    Ok(samples.collect())
}

fn extent(curves: &[Curve], coordinate: fn(&(f64, f64)) -> f64) -> (f64, f64) {
    let values = curves.iter().flatten().map(coordinate);
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

/// A hard goal's line is its limit, and a soft goal's the peak that it has reached.
fn draw_goal(panel: &Panel, report: &GoalReport<f64>, curves: &[Curve]) -> Fallible<()> {
    let GoalReport { name, value, limit, .. } = report;
    let (title, line) = match (report.is_hard, report.is_met) {
        (false, _) => (format!("{name}: {value:.3}, minimised"), *value),
        (true, true) => (format!("{name}: {value:.3} ≤ {limit:.3}"), *limit),
        (true, false) => (format!("{name}: {value:.3} > {limit:.3}"), *limit),
    };
    let (frequencies, top) =
        (extent(curves, |point| point.0), extent(curves, |point| point.1).1.max(line));
    let ranges = ((frequencies.0..frequencies.1).log_scale(), 0.0..1.15 * top);
    draw_lines(panel, (&title, "frequency"), ranges, curves, report.frequency.map(|_| line))
}

fn draw_lines<
    X: plotters::coord::ranged1d::AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
>(
    panel: &Panel,
    (title, across): (&str, &str),
    (x, y): (X, std::ops::Range<f64>),
    curves: &[Curve],
    line: Option<f64>,
) -> Fallible<()> {
    let mut builder = ChartBuilder::on(panel);
    builder
        .caption(title, ("sans-serif", 18))
        .margin(12)
        .x_label_area_size(38)
        .y_label_area_size(44);
    let mut chart = builder.build_cartesian_2d(x, y)?;
    let mut mesh = chart.configure_mesh();
    mesh.light_line_style(TRANSPARENT).bold_line_style(BLACK.mix(0.1)).x_labels(5).y_labels(6);
    mesh.label_style(("sans-serif", 15)).x_desc(across).draw()?;
    let (first, last) = extent(curves, |point| point.0);
    chart.draw_series(
        line.map(|line| PathElement::new([(first, line), (last, line)], LIMIT.stroke_width(2))),
    )?;
    let styles = COLOURS.iter().cycle().map(|colour| colour.stroke_width(2));
    chart.draw_series(
        curves.iter().zip(styles).map(|(curve, style)| PathElement::new(curve.clone(), style)),
    )?;
    Ok(())
}
