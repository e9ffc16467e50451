//! The design jobs of the tests: how near each ends to its best value, and at what cost.
//!
//! `cargo bench --bench design -- [--seeds N] [--show] [JOB...]`
//!
//! Each further seed also draws the units of time and of gain, from 1e-6 to 1e6.

#[path = "../tests/hinf/jobs/mod.rs"]
mod jobs;

use std::cell::Cell;
use std::error::Error;
use std::time::Instant;

use jobs::{Desk, Job, Known};
use nonsmooth::hinf::TunerOptions;
use nonsmooth::hinf::dynamic::Designer;

#[derive(Default)]
struct Run {
    /// The value over the best, or infinity if the verdict on the hard goals is wrong.
    ratio: f64,
    evaluations: f64,
    seconds: f64,
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = pico_args::Arguments::from_env();
    let seeds: u64 = arguments.opt_value_from_str("--seeds")?.unwrap_or(20);
    let (shows, _) = (arguments.contains("--show"), arguments.contains("--bench"));
    let chosen = arguments.finish();
    for set in [jobs::standard::ALL, jobs::further::ALL] {
        println!(
            "| job | value over best | evaluations | ms | within 1%, of {seeds} | worst | mean evaluations |"
        );
        println!("|---|--:|--:|--:|--:|--:|--:|");
        let mut all = Vec::new();
        for known in
            set.iter().filter(|known| chosen.is_empty() || chosen.contains(&known.name.into()))
        {
            let runs = (0..seeds.max(1)).map(|seed| run(known, seed, shows && seed == 0));
            let runs = runs.collect::<Result<Vec<Run>, _>>()?;
            print_row(known.name, &runs);
            all.push(runs);
        }
        let first = geometric_mean(all.iter().map(|runs| runs[0].evaluations));
        let overall = geometric_mean(all.iter().flatten().map(|run| run.evaluations));
        println!("| geometric mean | | {first:.0} | | | | {overall:.0} |\n");
    }
    Ok(())
}

fn run(known: &Known, seed: u64, shows: bool) -> Result<Run, nonsmooth::hinf::Error> {
    let mut random = fastrand::Rng::with_seed(seed);
    let [time, gain] =
        [(); 2].map(|()| if seed == 0 { 1.0 } else { 1e6_f64.powf(2.0 * random.f64() - 1.0) });
    let run = Cell::new(Run::default());
    let take = |job: &Job| {
        let (mut designer, clock) =
            (Designer::new().with_options(TunerOptions::new().seed(seed)), Instant::now());
        let design = designer.design(job)?;
        let (seconds, evaluations) = (clock.elapsed().as_secs_f64(), design.evaluations as f64);
        let value =
            if known.is_feasible { design.worst_soft_ratio() } else { design.worst_hard_ratio() };
        let is_right = design.meets_hard_goals() == known.is_feasible;
        run.set(Run {
            ratio: if is_right { value / known.best } else { f64::INFINITY },
            evaluations,
            seconds,
        });
        if shows {
            println!("\n{design}\n");
        }
        Ok(())
    };
    (known.pose)(&Desk { time, gain, take: &take }).map(|()| run.take())
}

fn print_row(name: &str, runs: &[Run]) {
    let Run { ratio, evaluations, seconds } = runs[0];
    let within = runs.iter().filter(|run| run.ratio <= 1.01).count();
    let worst = runs.iter().map(|run| run.ratio).fold(0.0, f64::max);
    let mean = geometric_mean(runs.iter().map(|run| run.evaluations));
    println!(
        "| `{name}` | {ratio:.5} | {evaluations} | {:.0} | {within} | {worst:.4} | {mean:.0} |",
        seconds * 1e3
    );
}

fn geometric_mean(values: impl Iterator<Item = f64>) -> f64 {
    let logarithms: Vec<f64> = values.map(f64::ln).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}
