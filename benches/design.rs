//! The design jobs of the tests: how near each ends to its best value, and at what cost.
//!
//! Each further seed also draws the units of time and of gain, from 1e-6 to 1e6.

#[path = "../tests/hinf/jobs/mod.rs"]
mod jobs;
mod support;

use std::cell::Cell;
use std::time::Instant;

use jobs::{Desk, Job, Known};
use nonsmooth::hinf::TunerOptions;
use nonsmooth::hinf::dynamic::Designer;
use support::{Outcome, Output, Table, cells, geometric_mean};

#[derive(Default)]
struct Run {
    /// The value over the best, or infinity if the verdict on the hard goals is wrong.
    ratio: f64,
    evaluations: f64,
    seconds: f64,
}

const USAGE: &str = "cargo bench --bench design -- [--seeds N] [--show] [--write] [JOB...]";

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let seeds: Option<u64> = arguments.opt_value_from_str("--seeds")?;
    let shows = arguments.contains("--show");
    let chosen = arguments.finish();
    if output.writes_docs && !(chosen.is_empty() && seeds.is_none()) {
        return Err("--write needs every job, and the usual seeds".into());
    }
    for (name, set) in [("design", jobs::standard::ALL), ("design-further", jobs::further::ALL)] {
        let header =
            ["job", "value over best", "evaluations", "ms", "worst over best", "mean evaluations"];
        let (mut table, mut all) = (Table::new(header), Vec::new());
        for known in
            set.iter().filter(|known| chosen.is_empty() || chosen.contains(&known.name.into()))
        {
            let runs =
                (0..seeds.unwrap_or(20).max(1)).map(|seed| run(known, seed, shows && seed == 0));
            let runs = runs.collect::<Result<Vec<Run>, _>>()?;
            table.push(row(known.name, &runs));
            all.push(runs);
        }
        let first = geometric_mean(all.iter().map(|runs| runs[0].evaluations));
        let overall = geometric_mean(all.iter().flatten().map(|run| run.evaluations));
        table.push(cells!["geometric mean", "", first.round(), "", "", overall.round()]);
        output.table(name, &table)?;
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

fn row(name: &str, runs: &[Run]) -> Vec<String> {
    let Run { ratio, evaluations, seconds } = runs[0];
    let worst = runs.iter().map(|run| run.ratio).fold(0.0, f64::max);
    let mean = geometric_mean(runs.iter().map(|run| run.evaluations));
    let [ratio, worst] = [ratio, worst].map(|ratio| format!("{ratio:.4}"));
    cells![name, ratio, evaluations, (seconds * 1e3).round(), worst, mean.round()]
}
