//! From a process and weights to a tuned PID, which is then retuned as the process drifts.
//!
//! `cargo run --release --all-features --example tune_pid -- [PICTURE.svg]`

#[path = "tune/plot.rs"]
mod plot;

use nonsmooth::VariableMetric;
use nonsmooth::hinf::{Error, Pid, Plant, System, Tuner, dynamic};
use nonsmooth::nalgebra::{DMatrix, SVector};

const SAMPLE_TIME: f64 = 0.02;

/// A lag of one second behind a resonance at 4 rad/s.
fn weighted_plant(gain: f64) -> Result<Plant<f64, 7, 2>, Error> {
    let process = System::from_transfer_function(&[16.0 * gain], &[1.0, 3.4, 18.4, 16.0])?;
    // The error may be twice the reference at high frequency, and must fall below 1 rad/s.
    let error_weight = System::from_transfer_function(&[0.5, 1.0], &[1.0, 0.001])?;
    // The control may be ten times the reference.
    let control_weight = System::from_transfer_function(&[0.1], &[1.0])?;
    Plant::mixed_sensitivity(&process, &error_weight, &control_weight)?.discretize(SAMPLE_TIME)
}

/// The plot takes systems of any size.
fn on_heap(system: &System<f64, 7, 2>) -> Result<dynamic::System<f64>, Error> {
    let matrix =
        |rows: Vec<&[f64]>| DMatrix::from_row_slice(rows.len(), rows[0].len(), &rows.concat());
    let [a, b, c, d] =
        [system.a().collect(), system.b().collect(), system.c().collect(), system.d().collect()]
            .map(matrix);
    dynamic::System::new(&a, &b, &c, &d)?.with_sample_time(SAMPLE_TIME)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (pid, first_guess) = (Pid::new(0.05), SVector::from([1.0, 0.3, 0.0]));
    let plants = [weighted_plant(1.0)?];
    let mut tuner = Tuner::new(VariableMetric::<f64, 3, 12>::new());
    let tuned = tuner.tune(&pid, &plants, &first_guess)?;
    println!("[kp, ki, kd] = {:.3?}, {tuned}", tuned.parameters.as_slice());

    if let Some(path) = std::env::args_os().nth(1) {
        let before = plants[0].closed_loop(&pid, first_guess.as_slice())?;
        let after = plants[0].closed_loop(&pid, tuned.parameters.as_slice())?;
        plot::before_and_after(path.as_ref(), &on_heap(&before)?, &on_heap(&after)?)?;
    }

    for gain in [1.05, 1.1, 1.15] {
        let plants = [weighted_plant(gain)?];
        tuner.retune()?;
        // A control loop would take one step a tick, and run `tuner.parameters()` meanwhile.
        while tuner.step(&pid, &plants)?.is_some() {}
        let retuned = tuner.report();
        println!("gain {gain:.2}: {:.3?}, {retuned}", retuned.parameters.as_slice());
    }
    Ok(())
}
