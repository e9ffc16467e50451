//! Eleven jobs whose best values come from differential evolution and SLSQP, where three seeds agreed.

use nonsmooth::hinf::Channel;
use nonsmooth::hinf::block::{self, Block};

use super::{Desk, Done, Goal, System};

super::known! {
    nmp_pi: 9.937252,
    integrating_pi: 84.0,
    lag4_pid: 2.005018,
    deadtime_pid: 40.72391,
    wood_berry_pid: 2.23347,
    servo_pid: 1.271729e-5,
    cascade_poles: 0.01026878,
    buck_sampled: 0.09789321,
    lead_lag_h2: 0.07258776,
    stable_controller: 1.659899,
    infeasible_pid: 1.425731 unmet,
}

pub const ROBUST: [Goal; 2] =
    [Goal::gain(Channel::S).at_most(1.4), Goal::gain(Channel::T).at_most(1.4)];

/// At s = 0, GS/s is 1/ki.
fn nmp_pi(desk: &Desk) -> Done {
    let (process, integral) =
        (desk.process(&[-2.0, 1.0], &[1.0, 3.0, 3.0, 1.0])?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).band(0.0, 0.0).at_most(desk.gain);
    desk.design(&[process], &block::pi(), &[load], &ROBUST)
}

fn integrating_pi(desk: &Desk) -> Done {
    let (process, integral) = (desk.process(&[1.0], &[1.0, 2.0, 1.0, 0.0])?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).band(0.0, 0.0).at_most(desk.gain);
    desk.design(&[process], &block::pi(), &[load], &ROBUST)
}

fn lag4_pid(desk: &Desk) -> Done {
    let (process, integral) = (desk.process(&[1.0], &[1.0, 4.0, 6.0, 4.0, 1.0])?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    desk.design(&[process], &block::pid().set("filter_time", 0.1 * desk.time), &[load], &ROBUST)
}

fn deadtime_pid(desk: &Desk) -> Done {
    let (heater, integral) = (desk.lag(2.5, 40.0, 12.0)?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(desk.gain);
    desk.design(&[heater], &block::pid().set("filter_time", 2.0 * desk.time), &[load], &ROBUST)
}

pub fn wood_berry(desk: &Desk) -> Result<System, nonsmooth::hinf::Error> {
    System::from_entries(&[
        [desk.lag(12.8, 16.7, 1.0)?, desk.lag(-18.9, 21.0, 3.0)?],
        [desk.lag(6.6, 10.9, 7.0)?, desk.lag(-19.4, 14.4, 3.0)?],
    ])
}

/// At s = 0, S/s is (G Ki)⁻¹.
fn wood_berry_pid(desk: &Desk) -> Done {
    let (column, integral) = (wood_berry(desk)?, desk.integral()?);
    let pid = block::full(2, 2, block::pid().set("filter_time", 0.3 * desk.time));
    let error = Goal::gain(Channel::S).weight(&integral).band(0.0, 0.0);
    let effort = Goal::gain(Channel::KS).at_most(0.738 / desk.gain);
    desk.design(&[column], &pid, &[error], &[ROBUST[0], ROBUST[1], effort])
}

fn servo_pid(desk: &Desk) -> Done {
    let mass = desk.process(&[1.0], &[2.5, 8.0, 0.0])?;
    let servo = desk.ratio(&[1.0], &[0.0005, 1.0])?.series(&mass)?;
    let weight = desk.ratio(&[1.0, 50.0], &[1.0, 0.0])?;
    let compliance = Goal::gain(Channel::GS).weight(&weight).at_most(desk.gain);
    let hard =
        [Goal::gain(Channel::KS).at_most(1e6 / desk.gain), Goal::gain(Channel::S).at_most(1.5)];
    desk.design(&[servo], &block::pid(), &[compliance], &hard)
}

fn cascade_poles(desk: &Desk) -> Done {
    let speed =
        desk.ratio(&[1.0], &[0.001, 1.0])?.series(&desk.process(&[1.0], &[0.01, 0.002])?)?;
    let sensors =
        System::from_entries(&[[desk.integral()?], [desk.ratio(&[1.0], &[0.002, 1.0])?]])?;
    let compliance = Goal::gain(Channel::from_disturbance(0).to_output(0)).at_most(desk.gain);
    let hard = [
        Goal::gain(Channel::from_disturbance(0).to_input(0)).at_most(1.7).named("S torque"),
        Goal::gain(Channel::from_reference(0).to_error(0)).at_most(1.3).named("S position"),
        Goal::min_decay(25.0 / desk.time),
        Goal::min_damping(0.7),
    ];
    let controller = block::cascade(block::gain(), block::pi());
    desk.design(&[speed.series(&sensors)?], &controller, &[compliance], &hard)
}

/// A filter time of 19 samples puts the filter's pole at 0.95.
fn buck_sampled(desk: &Desk) -> Done {
    let (coil, capacitor, period) = (22e-6 * desk.time, 220e-6 * desk.time, 5e-6 * desk.time);
    let a = [[-0.03 / coil, -1.0 / coil], [1.0 / capacitor, -0.4 / capacitor]];
    let b = [[24.0 / coil, 0.0], [0.0, -1.0 / capacitor]];
    let buck = System::new(&a, &b, &[[0.0, desk.gain]], &[[0.0; 2]])?.discretize(period)?;
    let in_z = |top, bottom| System::from_transfer_function(top, bottom)?.with_sample_time(period);
    let delayed = in_z(&[1.0], &[1.0, 0.0])?.diagonal(&in_z(&[1.0], &[1.0])?)?.series(&buck)?;
    let weight = in_z(&[1.0, -0.95], &[1.0, -1.0])?;
    let impedance = Channel::from_disturbance(1).to_output(0);
    let soft = [Goal::gain(impedance).weight(&weight).at_most(desk.gain)];
    let hard = [Goal::disk_margin(6.0, 40.0), Goal::gain(Channel::KS).at_most(3.0 / desk.gain)];
    desk.design(&[delayed], &block::pid().set("filter_time", 0.0..=19.0 * period), &soft, &hard)
}

fn lead_lag_h2(desk: &Desk) -> Done {
    let drive = desk.process(&[4.0], &[0.002, 0.21, 1.0, 0.0])?;
    let (noise, tracking) =
        (desk.ratio(&[1e-4], &[0.002, 1.0])?, desk.ratio(&[0.5, 15.0], &[1.0, 0.0])?);
    let voltage = Goal::h2(Channel::KS).weight(&noise).at_most(1.0 / desk.gain / desk.time.sqrt());
    let hard = [Goal::gain(Channel::S).weight(&tracking), Goal::disk_margin(0.0, 60.0)];
    desk.design(&[drive], &block::lead_lag(), &[voltage], &hard)
}

fn stable_controller(desk: &Desk) -> Done {
    let mode = desk.process(&[1e4], &[1.0, 4.0, 1e4])?;
    let process = System::pade(0.02 * desk.time, 2)?.series(&mode)?;
    let hard = [
        Goal::gain(Channel::KS).at_most(15.0 / desk.gain),
        Goal::gain(Channel::S).at_most(2.5),
        Goal::min_decay(30.0 / desk.time).of_controller(),
    ];
    let soft = [Goal::gain(Channel::GS).at_most(desk.gain)];
    desk.design(&[process], &block::transfer_function(2, 2), &soft, &hard)
}

fn infeasible_pid(desk: &Desk) -> Done {
    let (process, integral) = (desk.process(&[-0.2, 1.0], &[0.05, 0.95, -1.0])?, desk.integral()?);
    let load = Goal::gain(Channel::GS).weight(&integral).at_most(4.0 * desk.gain);
    let (pid, soft) = (block::pid().set("filter_time", 0.1 * desk.time), [Goal::gain(Channel::KS)]);
    desk.design(&[process], &pid, &soft, &[ROBUST[0], ROBUST[1], load])
}
