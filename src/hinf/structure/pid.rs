//! PID control with a filtered derivative.

use super::realization::{Realization, Structure};
use crate::hinf::Error;
use crate::real::Real;

/// The controller `kp + ki/s + kd·s/(filter_time·s + 1)`, with the parameters `[kp, ki, kd]` and
/// two states.
///
/// On a discrete-time plant `s` stands for the backward difference `(1 − z⁻¹)/Ts`. A plant with
/// several controls and as many measurements gets one PID for each pair, three parameters apiece.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pid<T> {
    filter_time: T,
}

impl<T: Real> Pid<T> {
    /// A PID whose derivative is filtered with this time constant, which must be positive.
    pub const fn new(filter_time: T) -> Self {
        Self { filter_time }
    }
}

impl<T: Real> Structure<T> for Pid<T> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        if !(self.filter_time > T::ZERO && self.filter_time.is_finite()) {
            return controller.refuse(Error::NotPositive("the PID's filter time"));
        }
        // A discrete state keeps its value and moves by one period's worth of its derivative.
        let time = controller.time();
        let (period, keep, step) = (time.period(), time.at_rest(), time.step());
        let rate = T::ONE / (self.filter_time + period);
        for channel in 0..controller.controls().max(controller.measurements()) {
            let (integral, filtered) = (2 * channel, 2 * channel + 1);
            let (p, i, d) = (3 * channel, 3 * channel + 1, 3 * channel + 2);
            let [kp, ki, kd] = [p, i, d].map(|index| controller.parameter(index));

            controller.a(integral, integral, keep, &[]);
            controller.b(integral, channel, step, &[]);
            controller.c(channel, integral, ki, &[(i, T::ONE)]);

            controller.a(filtered, filtered, keep - step * rate, &[]);
            controller.b(filtered, channel, step * rate, &[]);
            controller.c(channel, filtered, -kd * rate, &[(d, -rate)]);

            let direct = kp + ki * period + kd * rate;
            let derivatives = [(p, T::ONE), (i, period), (d, rate)];
            controller.d(channel, channel, direct, &derivatives);
        }
    }
}
