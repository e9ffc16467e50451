//! The Rust side of `overhead.py`. It prints the calls of a run, and the microseconds of each.

use std::hint::black_box;
use std::time::Instant;

use nonsmooth::Solver;
use nonsmooth::dynamic::VariableMetric;
use nonsmooth::nalgebra::DVector;

const RUNS: usize = 200;

fn function(x: &DVector<f64>) -> (f64, DVector<f64>) {
    let (mut value, mut slope) = (0.0, DVector::zeros(10));
    for i in 0..10 {
        let (before, weight) = ((i + 9) % 10, (i + 1) as f64);
        let miss = x[i] - 0.5 * x[before] - 1.0;
        value += weight * miss.abs() + x[i] * x[i];
        slope[i] += weight.copysign(miss) + 2.0 * x[i];
        slope[before] -= 0.5 * weight.copysign(miss);
    }
    (value, slope)
}

fn main() -> Result<(), nonsmooth::Error> {
    let (start, mut answers) = (DVector::from_fn(10, |i, _| (i + 1) as f64), Vec::new());
    let mut solver = VariableMetric::<f64>::new(10, 24)?;
    solver.minimize(&start, |x: &DVector<f64>| {
        answers.push(function(x));
        function(x)
    })?;

    let began = Instant::now();
    for _ in 0..RUNS {
        solver.start(&start)?;
        for (value, slope) in &answers {
            black_box(solver.ask());
            solver.tell(*value, slope)?;
        }
        black_box(solver.ask());
    }
    let microseconds = began.elapsed().as_secs_f64() * 1e6 / (RUNS * answers.len()) as f64;
    println!("{} {microseconds}", answers.len());
    Ok(())
}
