//! Tunes a static gain for a plant in a file.
//!
//! `cargo run --release --all-features --example tune -- --help`

mod arguments;
mod plot;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use arguments::{Arguments, USAGE};
use nonsmooth::dynamic::{Bounds, VariableMetric};
use nonsmooth::hinf::dynamic::{Plant, Tuner};
use nonsmooth::hinf::{FileError, Outcome, StaticGain};
use nonsmooth::nalgebra::DVector;
use plot::rounded;

/// The solver's room for cuts is twice the gain's entries, and these more: an evaluation gives up to
/// six cuts at once.
const SPARE_CUTS: usize = 16;

const MOST_WARNINGS: usize = 20;

type Fallible<T> = Result<T, Box<dyn Error>>;

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        eprintln!("error: {error}");
        ExitCode::from(2)
    })
}

fn run() -> Fallible<ExitCode> {
    let arguments = Arguments::from_command_line()?;
    if arguments.help {
        println!("{USAGE}");
        return Ok(ExitCode::SUCCESS);
    }
    let plant = match &arguments.plant {
        Some(path) => read(path).map_err(about(path))?,
        None => include_str!("two_carts.txt").parse()?,
    };
    let (rows, columns) = (plant.controls(), plant.measurements());
    eprintln!("{} states, a gain of {rows} × {columns}", plant.states());

    if rows * columns == 0 {
        return Err("the plant has no control or no measurement".into());
    }
    let Some(gain) = tune(&plant, &arguments)? else {
        return Ok(ExitCode::FAILURE);
    };

    // Every digit is kept, since a tuned loop can be sensitive to the last ones.
    let line = |row: &[f64]| row.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(" ");
    let lines = gain.chunks(columns).map(|row| line(row) + "\n");
    let text: String = lines.collect();
    print!("gain K, for u = K y:\n{text}");
    if let Some(path) = &arguments.out {
        std::fs::write(path, text).map_err(about(path))?;
    }
    if let Some(path) = &arguments.plot {
        let before = plant.closed_loop(&StaticGain::new(), &vec![0.0; gain.len()])?;
        let after = plant.closed_loop(&StaticGain::new(), &gain)?;
        plot::before_and_after(path, &before, &after).map_err(about(path))?;
    }
    Ok(ExitCode::SUCCESS)
}

/// The gain's entries, if a stabilising one is found.
fn tune(plant: &Plant<f64>, arguments: &Arguments) -> Fallible<Option<Vec<f64>>> {
    let entries = plant.controls() * plant.measurements();
    let solver = VariableMetric::<f64>::new(entries, 2 * entries + SPARE_CUTS)?;
    let limit = DVector::repeat(entries, arguments.limit.unwrap_or(f64::INFINITY));
    let solver = solver.within(Bounds::new(-&limit, limit)?)?;
    let mut tuner = Tuner::new(solver)?.with_options(arguments.options);
    tuner.start(&DVector::zeros(entries))?;

    let mut shown = (0, f64::INFINITY);
    while let Some(trial) = tuner.step(&StaticGain::new(), std::slice::from_ref(plant))? {
        let (start, best) = (trial.start, tuner.report());
        if start > shown.0 || best.norm < 0.5 * shown.1 || best.evaluations == 1 {
            shown = (start, best.norm);
            let standing = match best.norm.is_finite() {
                true => format!("best norm {}", rounded(best.norm, 6)),
                false => format!("unstable, least growth {}", rounded(best.growth, 3)),
            };
            eprintln!("start {start}, evaluation {:5}: {standing}", best.evaluations);
        }
    }

    let best = tuner.report();
    println!("{}, after {} evaluations", best.outcome, best.evaluations);
    if best.outcome == Outcome::NotStabilized {
        println!("least growth of the worst pole: {}", rounded(best.growth, 6));
        return Ok(None);
    }
    println!("norm: {}", rounded(best.norm, 9));
    println!("growth of the slowest pole: {}", rounded(best.growth, 3));
    Ok(Some(best.parameters.as_slice().to_vec()))
}

fn read(path: &Path) -> Result<Plant<f64>, FileError> {
    let mut warnings = 0;
    let plant = Plant::from_file(path, |warning| {
        warnings += 1;
        if warnings <= MOST_WARNINGS {
            eprintln!("warning: {}: {warning}", path.display());
        }
    });
    if warnings > MOST_WARNINGS {
        eprintln!("warning: and {} more", warnings - MOST_WARNINGS);
    }
    plant
}

fn about<E: std::fmt::Display>(path: &Path) -> impl Fn(E) -> String {
    move |error| format!("{}: {error}", path.display())
}
