//! How the time per call grows from 200 to 20,000 variables, with room for 100 cuts.

#[path = "../tests/instances/mod.rs"]
mod instances;
mod support;

use std::hint::black_box;
use std::time::Instant;

use nonsmooth::Options;
use nonsmooth::nalgebra::DVector;

use instances::{Covering, Instance, Method, distance_to_sines};
use support::{Outcome, Output, Table, cells, finish_arguments, least_seconds};

const SIZES: [usize; 3] = [200, 2000, 20_000];
const CUTS: usize = 100;
const MOST_CALLS: usize = 300;
const REPEATS: usize = 5;

type AtSize = fn(usize) -> Instance;

/// Its bounds change by the hundred in each step, at the largest size.
fn covering(rows: usize) -> Instance {
    let mut rng = fastrand::Rng::with_seed(10_000);
    let column = |row: usize| (1.0 + rng.f64(), vec![row, rng.usize(..rows), rng.usize(..rows)]);
    Covering { rows, columns: (0..rows).cycle().take(2 * rows).map(column).collect() }.dual()
}

/// The seconds of one reading of the cuts: a dot product with each.
fn reading(size: usize) -> f64 {
    let cuts: Vec<_> = (0..=CUTS).map(|cut| DVector::repeat(size, cut as f64)).collect();
    least_seconds(|| cuts[1..].iter().for_each(|cut| _ = black_box(black_box(&cuts[0]).dot(cut))))
}

/// The mean seconds of an `ask` and a `tell`. Each call counts with its least time in the repeats.
fn seconds_per_call(method: Method, instance: &Instance) -> f64 {
    let options = Options::new().tolerance(1e-10).max_calls(MOST_CALLS);
    let (mut solver, mut least) = (method.solver(instance, CUTS, options), Vec::<f64>::new());
    for _ in 0..REPEATS {
        solver.start(&instance.start).expect("the start is finite");
        for call in 0.. {
            let clock = Instant::now();
            let Some(x) = solver.ask() else { break };
            let (asking, (value, slope)) = (clock.elapsed(), instance.answer(x));
            let clock = Instant::now();
            solver.tell(value, &slope).expect("the answer is finite");
            least.resize(least.len().max(call + 1), f64::INFINITY);
            least[call] = least[call].min((asking + clock.elapsed()).as_secs_f64());
        }
    }
    least.iter().sum::<f64>() / least.len() as f64
}

fn main() -> Outcome {
    let mut arguments = pico_args::Arguments::from_env();
    let usage = "cargo bench --bench scaling -- [--write]";
    let output = Output::new(&mut arguments, usage);
    finish_arguments(arguments)?;

    let header = ["method", "function", "µs at N = 200 / 2,000 / 20,000", "growth", "readings"];
    let (mut table, readings) = (Table::new(header), SIZES.map(reading));
    let mut push = |method: &str, function: &str, seconds: [f64; 3]| {
        let times = seconds.map(|seconds| format!("{:.0}", 1e6 * seconds)).join(" / ");
        let growth = format!("{:.1} / {:.1}", seconds[1] / seconds[0], seconds[2] / seconds[1]);
        let counts = [0, 1, 2].map(|size| format!("{:.0}", seconds[size] / readings[size]));
        table.push(cells![method, function, times, growth, counts.join(" / ")]);
    };
    push("one reading", "", readings);
    let functions: [(&str, AtSize); 3] = [
        ("sines", distance_to_sines),
        ("sines, x ≥ 0", |size| distance_to_sines(size).non_negative()),
        ("covering, x ≥ 0", covering),
    ];
    for method in Method::ALL {
        for (name, function) in functions {
            let seconds = SIZES.map(|size| seconds_per_call(method, &function(size)));
            push(&format!("{method:?}"), name, seconds);
        }
    }
    output.table("scaling", &table)
}
