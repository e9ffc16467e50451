//! The blocks of one input and one output that have names of their own.

use super::{Block, Kind, Parameter};
use crate::Real;
use crate::hinf::model::tangent;
use crate::hinf::structure::Port;
use crate::hinf::{Error, Fault, Realization, Structure, Time};

/// `k`.
pub fn gain<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::Gain
}

/// `kp + ki/s`.
pub fn pi<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::Pi
}

/// `kp + ki/s + kd·s/(filter_time·s + 1)`.
pub fn pid<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::Pid
}

/// `k·(lead_time·s + 1)/(lag_time·s + 1)`.
pub fn lead_lag<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::LeadLag
}

/// `1/(filter_time·s + 1)`.
pub fn low_pass<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::LowPass
}

/// `(s² + 2·zero_damping·ω·s + ω²)/(s² + 2·pole_damping·ω·s + ω²)`, where ω is the `frequency`, the first
/// parameter. A sampled one is the bilinear transform that keeps that frequency, which must be below
/// Nyquist's.
pub fn notch<T: Real>() -> impl Block<T> + Copy + use<T> {
    Standard::Notch
}

#[derive(Clone, Copy)]
enum Standard {
    Gain,
    Pi,
    Pid,
    LeadLag,
    LowPass,
    Notch,
}

const SIGNAL: Port = Port::Signal(0);

impl<T: Real> Block<T> for Standard {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        let gains: &[&str] = match self {
            Self::Gain | Self::LeadLag => &["k"],
            Self::Pi => &["kp", "ki"],
            Self::Pid => &["kp", "ki", "kd"],
            Self::LowPass | Self::Notch => &[],
        };
        gains.iter().for_each(|name| declare(Parameter::gain(name)));
        let mut shape =
            |name: &str, kind, typical| declare(Parameter::new(name.into(), kind, typical));
        match self {
            Self::Gain | Self::Pi => {}
            Self::Pid | Self::LowPass => shape("filter_time", Kind::Time, T::of(0.1)),
            Self::LeadLag => {
                shape("lead_time", Kind::Time, T::ONE);
                shape("lag_time", Kind::Time, T::of(0.3));
            }
            Self::Notch => {
                shape("frequency", Kind::Resonance, T::of(5.0));
                shape("zero_damping", Kind::Ratio, T::of(0.1));
                shape("pole_damping", Kind::Ratio, T::of(0.5));
            }
        }
        Ok(())
    }
}

impl<T: Real> Structure<T> for Standard {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        match self {
            Self::Gain => controller.free(SIGNAL, SIGNAL, T::ONE, 0),
            Self::Pi => realize_pi(controller),
            Self::Pid => {
                realize_pi(controller);
                let kd = controller.parameter(2);
                Derivative { block: "pid", state: 1, time: 3 }.add(controller, kd, [(2, T::ONE)]);
            }
            Self::LeadLag => {
                let [k, lead, lag] = [0, 1, 2].map(|index| controller.parameter(index));
                controller.free(SIGNAL, SIGNAL, T::ONE, 0);
                let derivative = Derivative { block: "lead_lag", state: 0, time: 2 };
                derivative.add(controller, k * (lead - lag), [(0, lead - lag), (1, k), (2, -k)]);
            }
            Self::LowPass => realize_low_pass(controller),
            Self::Notch => realize_notch(controller),
        }
    }
}

fn realize_pi<T: Real>(controller: &mut Realization<'_, T>) {
    let time = controller.time();
    controller.a(0, 0, time.at_rest(), &[]);
    controller.b(0, 0, time.step(), &[]);
    controller.free(SIGNAL, SIGNAL, T::ONE, 0);
    controller.free(SIGNAL, Port::State(0), T::ONE, 1);
    controller.free(SIGNAL, SIGNAL, time.period(), 1);
}

/// `s/(time·s + 1)`, where `time` is the index of a parameter. Its `state` lags behind the input.
struct Derivative {
    block: &'static str,
    state: usize,
    time: usize,
}

impl Derivative {
    /// Adds the state, and returns the rate at which it follows.
    fn add_lag<T: Real>(&self, controller: &mut Realization<'_, T>) -> T {
        let time = controller.time();
        let rate = T::ONE / (controller.parameter(self.time) + time.period());
        if !rate.is_finite() {
            controller.refuse(Error::Block { name: self.block.into(), fault: Fault::Improper });
        }
        let (pace, change) = (time.step() * rate, -time.step() * rate * rate);
        controller.a(self.state, self.state, time.at_rest() - pace, &[(self.time, -change)]);
        controller.b(self.state, 0, pace, &[(self.time, change)]);
        rate
    }

    /// Adds it to the output, times a `factor` with these `derivatives`.
    fn add<T: Real, const N: usize>(
        &self,
        controller: &mut Realization<'_, T>,
        factor: T,
        derivatives: [(usize, T); N],
    ) {
        let rate = self.add_lag(controller);
        // A gain that is fixed at zero must leave no term, so that the state counts as idle.
        if factor == T::ZERO && derivatives.iter().all(|&(index, _)| controller.is_fixed(index)) {
            return;
        }
        for (column, share) in [(SIGNAL, rate), (Port::State(self.state), -rate)] {
            let through_factor = derivatives.map(|(index, slope)| (index, slope * share));
            controller.add(SIGNAL, column, factor * share, &through_factor);
            controller.add(SIGNAL, column, T::ZERO, &[(self.time, -factor * share * rate)]);
        }
    }
}

fn realize_low_pass<T: Real>(controller: &mut Realization<'_, T>) {
    let rate = Derivative { block: "low_pass", state: 0, time: 0 }.add_lag(controller);
    let share = controller.time().period() * rate;
    controller.c(0, 0, T::ONE - share, &[(0, share * rate)]);
    controller.d(0, 0, share, &[(0, -share * rate)]);
}

/// A state-variable filter: two integrators in a loop, of which the first gives a band-pass.
fn realize_notch<T: Real>(controller: &mut Realization<'_, T>) {
    let [frequency, zero_damping, damping] = [0, 1, 2].map(|index| controller.parameter(index));
    let (two, depth) = (T::of(2.0), T::of(2.0) * (zero_damping - damping));
    controller.d(0, 0, T::ONE, &[]);
    let Time::Discrete(period) = controller.time() else {
        controller.a(
            0,
            0,
            -two * damping * frequency,
            &[(0, -two * damping), (2, -two * frequency)],
        );
        controller.free(Port::State(0), Port::State(1), -T::ONE, 0);
        controller.free(Port::State(0), SIGNAL, T::ONE, 0);
        controller.free(Port::State(1), Port::State(0), T::ONE, 0);
        return controller.c(0, 0, depth, &[(1, two), (2, -two)]);
    };
    let angle = frequency * period / two;
    if angle >= T::frac_pi_2() {
        return controller
            .refuse(Error::Block { name: "notch".into(), fault: Fault::AboveNyquist });
    }
    // Each trapezoidal integrator passes on this share of its input at once.
    let pace = tangent(angle);
    let pace_slope = (T::ONE + pace * pace) * period / two;
    let held = T::ONE / (T::ONE + (two * damping + pace) * pace);
    let held_slopes =
        (-two * (damping + pace) * held * held * pace_slope, -two * pace * held * held);
    let passed = (pace * held, pace_slope * held + pace * held_slopes.0, pace * held_slopes.1);
    let band_pass = [
        (Port::State(0), (held, held_slopes.0, held_slopes.1)),
        (Port::State(1), (-passed.0, -passed.1, -passed.2)),
        (SIGNAL, passed),
    ];
    controller.a(0, 0, -T::ONE, &[]);
    controller.a(1, 1, T::ONE, &[]);
    for (column, (band, by_frequency, by_damping)) in band_pass {
        let slopes = [(0, two * by_frequency), (2, two * by_damping)];
        controller.add(Port::State(0), column, two * band, &slopes);
        let slopes =
            [(0, two * (pace * by_frequency + pace_slope * band)), (2, two * pace * by_damping)];
        controller.add(Port::State(1), column, two * pace * band, &slopes);
        let slopes =
            [(0, depth * by_frequency), (1, two * band), (2, depth * by_damping - two * band)];
        controller.add(SIGNAL, column, depth * band, &slopes);
    }
}
