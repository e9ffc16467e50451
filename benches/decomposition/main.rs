//! The convex methods on unit-commitment duals and two-stage programs, under our own stopping test.

#[path = "../support/mod.rs"]
mod support;

mod commitment;
mod instances;
mod stochastic;

use nonsmooth::Options;

use support::{Filter, Outcome, Output, finish_arguments};

const OPTIONS: Options<f64> = Options::new().tolerance(1e-6).max_calls(1000);

const USAGE: &str = "\
cargo bench --bench decomposition -- [--set unit-commitment,two-stage] [--every N] [--write]

  --every N  run only every Nth instance
  --write    update the manual";

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let output = Output::new(&mut arguments, USAGE);
    let sets = Filter::new(&mut arguments, "--set", &["unit-commitment", "two-stage"])?;
    let every: Option<std::num::NonZero<usize>> = arguments.opt_value_from_str("--every")?;
    finish_arguments(arguments)?;
    if output.writes_docs && every.is_some() {
        return Err("--write needs every instance".into());
    }
    let every = every.map_or(1, usize::from);

    if sets.allows("unit-commitment") {
        commitment::compare(&output, every)?;
    }
    if sets.allows("two-stage") {
        stochastic::compare(&output, every)?;
    }
    Ok(())
}
