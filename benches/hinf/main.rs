//! Norms, tuning and retuning on a folder of benchmark plants.
//!
//! The folder holds `plants/NAME.txt`, a reference gain in `gains/NAME.txt`, that gain's norm in
//! `norms.csv` (columns `plant`, `norm`), and the reference's effort in `reference.csv` (columns
//! `plant`, `best_norm`, `evaluations_to_within_1pct`).

mod summary;
#[path = "../support/mod.rs"]
mod support;

use std::collections::HashMap;
use std::fs::read_to_string;
use std::path::Path;
use std::time::Instant;

use nonsmooth::dynamic::VariableMetric;
use nonsmooth::hinf::dynamic::{self, Analyzer};
use nonsmooth::hinf::{StaticGain, TunerOptions};
use nonsmooth::nalgebra::DVector;
use support::{Outcome, Output};

/// A norm this small counts as zero, and is compared absolutely.
const ZERO: f64 = 1e-9;
const DRIFT: f64 = 0.05;

type Plant = dynamic::Plant<f64>;
type Tuner = dynamic::Tuner<f64, VariableMetric<f64>>;
type Row = HashMap<String, String>;

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output =
        Output::new(&mut arguments, "cargo bench --bench hinf -- FOLDER [PLANT...] [--write]");
    let words: Vec<String> =
        arguments.finish().iter().map(|word| word.display().to_string()).collect();
    if output.writes_docs && words.len() != 1 {
        return Err("--write needs the folder, and all its plants".into());
    }
    let folder = words.first().map(Path::new);
    let Some(folder) = folder.filter(|folder| folder.join("reference.csv").is_file()) else {
        println!("skipped: pass a folder that holds reference.csv, norms.csv, plants/ and gains/");
        return Ok(());
    };
    let table = |name| -> Outcome<Vec<Row>> {
        let mut rows = read_table(&folder.join(name))?;
        rows.retain(|row| words.len() == 1 || words.contains(&row["plant"]));
        Ok(rows)
    };
    let error = check_norms(folder, &table("norms.csv")?)?;

    println!(
        "| plant | norm | reference | ratio | to 1% | reference | all starts | ms | µs each | warm | cold | outcome |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|---|");
    let mut results = Vec::new();
    for row in table("reference.csv")? {
        let text = read_to_string(folder.join(format!("plants/{}.txt", row["plant"])))?;
        results.push(measure(&text, &row)?);
    }
    println!();
    output.table("hinf", &summary::tuning(&results, error))?;
    output.table("hinf-published", &summary::published(&results))?;
    output.table("hinf-retuning", &summary::retuning(&results))
}

fn read_table(path: &Path) -> Outcome<Vec<Row>> {
    let text = read_to_string(path)?;
    let mut lines = text.lines().map(|line| line.split(',').map(String::from));
    let header = lines.next().ok_or("the table is empty")?;
    Ok(lines.map(|cells| header.clone().zip(cells).collect()).collect())
}

/// Returns the largest error.
fn check_norms(folder: &Path, rows: &[Row]) -> Outcome<f64> {
    let mut analyzer = Analyzer::new();
    let mut worst = (0.0, "");
    for row in rows {
        let read = |kind| read_to_string(folder.join(format!("{kind}/{}.txt", row["plant"])));
        let plant: Plant = read("plants")?.parse()?;
        let gain: Result<Vec<f64>, _> = read("gains")?.split_whitespace().map(str::parse).collect();
        let norm = analyzer.norm(&plant.closed_loop(&StaticGain::new(), &gain?)?)?.norm;
        let expected: f64 = row["norm"].parse()?;
        let error = (norm - expected).abs() / if expected < ZERO { 1.0 } else { expected };
        if error >= worst.0 {
            worst = (error, &row["plant"]);
        }
    }
    println!("Worst error in {} norms: {:.1e} ({})\n", rows.len(), worst.0, worst.1);
    Ok(worst.0)
}

/// Every evaluation of one tuning of a plant: its start, its norm and its gain.
struct History<'a>(Vec<(u32, f64, DVector<f64>)>, &'a Plant);

impl<'a> History<'a> {
    fn record(tuner: &mut Tuner, plant: &'a Plant) -> Outcome<Self> {
        let mut trials = Vec::new();
        while let Some(trial) = tuner.step(&StaticGain::new(), std::slice::from_ref(plant))? {
            trials.push((trial.start, trial.norm, trial.parameters.clone()));
        }
        Ok(Self(trials, plant))
    }

    /// The evaluations, of one start or of all, until the norm is within 1% of `norm`.
    fn to_reach(&self, norm: f64, start: Option<u32>) -> Option<f64> {
        let mut trials = self.0.iter().filter(|trial| start.is_none_or(|start| trial.0 == start));
        let is_near = |found: f64| found.is_finite() && found <= (1.01 * norm).max(ZERO);
        // A trial's own norm may have missed a peak.
        let is_truly_near = |gain: &DVector<f64>| {
            let closed = self.1.closed_loop(&StaticGain::new(), gain.as_slice());
            closed
                .and_then(|closed| Analyzer::new().norm(&closed))
                .is_ok_and(|peak| is_near(peak.norm))
        };
        let place = trials.position(|trial| is_near(trial.1) && is_truly_near(&trial.2));
        place.map(|place| (place + 1) as f64)
    }
}

struct Measured {
    plant: String,
    /// It is infinite unless the loop is stable.
    norm: f64,
    /// The reference's evaluations to come within 1%, where it has a gain.
    reference: Option<f64>,
    best_start: Option<f64>,
    first_reached: Option<f64>,
    total: f64,
    retune: Option<Retune>,
}

/// Warm and cold on the drifted plant.
struct Retune {
    /// Evaluations until the tuner ends: the retune, one cold start, and a cold default tuning.
    to_end: [f64; 3],
    /// Evaluations until within 1% of the higher of their two norms: the retune and one cold start.
    to_common_norm: Option<[f64; 2]>,
    /// Whether the retune is within 1% of the cold default tuning.
    as_good: bool,
}

fn measure(text: &str, row: &Row) -> Outcome<Measured> {
    let (plant, wanted): (Plant, f64) = (text.parse()?, row["best_norm"].parse()?);
    let entries = plant.controls() * plant.measurements();
    // The room for cuts is the `tune` example's.
    let mut tuner = Tuner::new(VariableMetric::new(entries, 2 * entries + 16)?)?;
    let clock = Instant::now();
    tuner.start(&DVector::zeros(plant.controls() * plant.measurements()))?;
    let history = History::record(&mut tuner, &plant)?;
    let (seconds, best) = (clock.elapsed().as_secs_f64(), tuner.report());
    let retune = best.norm.is_finite().then(|| retune(&mut tuner, &drifted(text)?));
    let measured = Measured {
        plant: row["plant"].clone(),
        norm: best.norm,
        reference: row["evaluations_to_within_1pct"].parse().ok(),
        best_start: history.to_reach(wanted, Some(best.start)),
        first_reached: history.to_reach(wanted, None),
        total: best.evaluations as f64,
        retune: retune.transpose()?,
    };
    let cell = |count: Option<f64>| count.map_or("–".into(), |count| count.to_string());
    let to_end = |which: usize| cell(measured.retune.as_ref().map(|retune| retune.to_end[which]));
    println!(
        "| {} | {:.6e} | {wanted:.6e} | {:.3} | {} | {} | {} | {:.0} | {:.0} | {} | {} | {:?} |",
        row["plant"],
        best.norm,
        best.norm.max(ZERO) / wanted.max(ZERO),
        cell(measured.best_start),
        cell(measured.reference),
        measured.total,
        seconds * 1e3,
        seconds * 1e6 / measured.total,
        to_end(0),
        to_end(1),
        best.outcome,
    );
    Ok(measured)
}

fn retune(tuner: &mut Tuner, plant: &Plant) -> Outcome<Retune> {
    tuner.retune()?;
    let (warm, warm_norm) = (History::record(tuner, plant)?, tuner.report().norm);
    tuner.set_options(TunerOptions::new());
    tuner.start(&DVector::zeros(plant.controls() * plant.measurements()))?;
    let (cold, best) = (History::record(tuner, plant)?, tuner.report());
    let one_start = cold.0.iter().filter(|trial| trial.0 == best.start).count();
    let common = warm_norm.max(best.norm);
    let reached = warm.to_reach(common, None).zip(cold.to_reach(common, Some(best.start)));
    Ok(Retune {
        to_end: [warm.0.len(), one_start, cold.0.len()].map(|count| count as f64),
        to_common_norm: reached.map(Into::into),
        as_good: warm_norm.is_finite() && warm_norm <= (1.01 * best.norm).max(ZERO),
    })
}

/// The plant with each entry of A and B2 moved up or down, at random, by the drift.
fn drifted(text: &str) -> Outcome<Plant> {
    let mut random = fastrand::Rng::with_seed(0);
    let (mut moved, mut drifting) = (String::new(), false);
    for line in text.lines() {
        let entries: Result<Vec<f64>, _> = line.split_whitespace().map(str::parse).collect();
        match entries {
            Ok(entries) if drifting => {
                for entry in entries {
                    let change = if random.bool() { DRIFT } else { -DRIFT };
                    moved += &format!("{:e} ", entry * (1.0 + change));
                }
            }
            Ok(_) => moved += line,
            Err(_) => {
                drifting = line.starts_with("A ") || line.starts_with("B2 ");
                moved += line;
            }
        }
        moved += "\n";
    }
    Ok(moved.parse()?)
}
