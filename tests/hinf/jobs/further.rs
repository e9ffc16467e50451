//! Jobs with the other blocks and goals. The best values come from SciPy's differential evolution on a grid
//! of frequencies, where two seeds agreed to 1e-4.

use nonsmooth::hinf::Channel;
use nonsmooth::hinf::block::{self, Block};

use super::standard::{ROBUST, wood_berry};
use super::{Desk, Done, Goal, System};

super::known! {
    belt_notch: 0.011236,
    motor_notch: 0.0071603,
    three_loads: 11.8222,
    column_diagonal: 125.81,
    levitation: 1119.15,
    banded_low_pass: 0.046479,
    sampled_ise: 2.69345,
    fastest_decay: 1.03134,
    two_carts: 8.2464,
    sampled_notch: 0.00601,
}

/// A load behind a spring, with its speed measured, and a delay in the drive.
fn belt(desk: &Desk, resonance: f64) -> Result<System, nonsmooth::hinf::Error> {
    let square = resonance * resonance;
    let load = desk.process(&[50.0 * square], &[1.0, 0.04 * resonance, square, 0.0])?;
    System::pade(0.001 * desk.time, 2)?.series(&load)
}

fn pi_and_notch(desk: &Desk) -> impl Block<f64> + use<> {
    let notch = block::notch().set("frequency", 200.0 / desk.time..=3000.0 / desk.time);
    block::series(
        block::pi(),
        notch.set("zero_damping", 0.01..=1.0).set("pole_damping", 0.01..=1.0),
    )
}

fn belt_notch(desk: &Desk) -> Done {
    let integral = desk.integral()?;
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    let hard = [Goal::gain(Channel::S).at_most(1.5), Goal::gain(Channel::T).at_most(1.3)];
    desk.design(&[belt(desk, 600.0)?, belt(desk, 700.0)?], &pi_and_notch(desk), &[load], &hard)
}

/// The motor's own speed shows an antiresonance too.
fn motor_notch(desk: &Desk) -> Done {
    let shaft = desk.process(&[200.0, 4e3, 5e7], &[1.0, 50.0, 8.1e5, 0.0])?;
    let drive = System::pade(0.0012 * desk.time, 2)?.series(&desk.ratio(&[1.0], &[3e-4, 1.0])?)?;
    let integral = desk.integral()?;
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    let hard = [
        Goal::gain(Channel::S).at_most(1.5),
        Goal::gain(Channel::T).at_most(1.3),
        Goal::min_damping(0.05),
    ];
    desk.design(&[drive.series(&shaft)?], &pi_and_notch(desk), &[load], &hard)
}

fn three_loads(desk: &Desk) -> Done {
    let models = [desk.lag(1.0, 10.0, 3.0)?, desk.lag(2.0, 25.0, 4.0)?, desk.lag(0.6, 4.0, 1.5)?];
    let integral = desk.integral()?;
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    let hard =
        [ROBUST[0], Goal::min_damping(0.5), Goal::gain(Channel::KS).at_most(10.0 / desk.gain)];
    desk.design(&models, &block::pid(), &[load], &hard)
}

fn column_diagonal(desk: &Desk) -> Done {
    let (column, integral) = (wood_berry(desk)?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    let hard = [Goal::gain(Channel::S).at_most(1.6), Goal::disk_margin(6.0, 45.0)];
    desk.design(&[column], &block::diagonal(block::pi(), block::pi()), &[load], &hard)
}

fn levitation(desk: &Desk) -> Done {
    let ball = desk
        .ratio(&[1.0], &[0.002, 1.0])?
        .series(&desk.process(&[-25.0], &[1.0, 0.0, -2000.0])?)?;
    let integral = desk.integral()?;
    let hard = [
        Goal::gain(Channel::S).at_most(1.6),
        Goal::gain(Channel::GS).weight(&integral).at_most(2e-3 * desk.gain),
    ];
    desk.design(&[ball], &block::pid(), &[Goal::gain(Channel::KS).at_most(1.0 / desk.gain)], &hard)
}

fn banded_low_pass(desk: &Desk) -> Done {
    let process = desk.process(&[3.0], &[0.5, 5.6, 6.1, 1.0])?;
    let soft = [Goal::gain(Channel::S).band(0.0, 0.1 / desk.time)];
    let hard = [
        ROBUST[0],
        Goal::gain(Channel::KS).band(20.0 / desk.time, f64::INFINITY).at_most(1.0 / desk.gain),
    ];
    let controller =
        block::series(block::pid().set("filter_time", 0.2 * desk.time), block::low_pass());
    desk.design(&[process], &controller, &soft, &hard)
}

/// The sum of the squared errors after a step in the reference.
fn sampled_ise(desk: &Desk) -> Done {
    let process = desk.lag(2.0, 8.0, 2.0)?.discretize(0.5 * desk.time)?;
    let sum = System::from_transfer_function(&[1.0, 0.0], &[1.0, -1.0])?
        .with_sample_time(0.5 * desk.time)?;
    desk.design(
        &[process],
        &block::pi(),
        &[Goal::h2(Channel::S).weight(&sum)],
        &[Goal::disk_margin(6.0, 45.0)],
    )
}

fn fastest_decay(desk: &Desk) -> Done {
    let process = desk.process(&[1.0], &[1.0, 3.0, 2.0, 0.0])?;
    let hard = [Goal::gain(Channel::S).at_most(1.5), Goal::max_frequency(12.0 / desk.time)];
    desk.design(&[process], &block::lead_lag(), &[Goal::min_decay(1.0 / desk.time)], &hard)
}

/// The force is on one cart, and the sensor on the other.
fn two_carts(desk: &Desk) -> Done {
    let cart = |spring: f64| desk.process(&[spring], &[1.0, 0.02, 2.0 * spring, 0.0, 0.0]);
    let soft = [Goal::gain(Channel::GS).at_most(desk.gain)];
    let hard =
        [Goal::gain(Channel::S).at_most(2.5), Goal::gain(Channel::KS).at_most(5.0 / desk.gain)];
    desk.design(&[cart(0.8)?, cart(1.2)?], &block::transfer_function(2, 2), &soft, &hard)
}

fn sampled_notch(desk: &Desk) -> Done {
    let period = 2.5e-4 * desk.time;
    let (process, integral) =
        (belt(desk, 900.0)?.discretize(period)?, desk.integral()?.discretize(period)?);
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    desk.design(&[process], &pi_and_notch(desk), &[load], &ROBUST)
}
