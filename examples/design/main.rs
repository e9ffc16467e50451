//! From a process and three goals to a PID, with a picture of how it meets them.
//!
//! `cargo run --release --all-features --example design -- [PICTURE.svg]`

mod plot;

use nonsmooth::hinf::dynamic::{Designer, Goal, Job, System};
use nonsmooth::hinf::{Channel, Error, block};

/// A heater, in kelvin per percent of power, with a lag and a dead time in seconds.
fn heater(gain: f64, lag: f64, dead_time: f64) -> Result<System<f64>, Error> {
    System::pade(dead_time, 4)?.series(&System::from_transfer_function(&[gain], &[lag, 1.0])?)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let models = [heater(2.0, 35.0, 8.0)?, heater(2.5, 50.0, 10.0)?, heater(3.0, 70.0, 14.0)?];
    let (pid, integral) = (block::pid(), System::from_transfer_function(&[1.0], &[1.0, 0.0])?);
    let soft = [Goal::gain(Channel::GS).weight(&integral).named("load step")];
    let hard = [
        Goal::gain(Channel::S).at_most(1.4).named("sensitivity"),
        Goal::gain(Channel::KS).at_most(3.0).named("noise gain"),
    ];

    let mut designer = Designer::new();
    let design = designer.design(&Job::new(&models, &pid).soft(&soft).hard(&hard))?;
    println!("{design}");

    if let Some(path) = std::env::args_os().nth(1) {
        let picture = plot::draw(&design, &[&soft[..], &hard].concat(), models.len())?;
        std::fs::write(path, picture)?;
    }
    Ok(())
}
