//! How far a pole is from what a demand asks of it.

use libm::{atan, atanf, log, log1p, log1pf, logf};
use nalgebra::Complex;

use super::Aspect;
use crate::hinf::Time;
use crate::hinf::dense::{modulus, real, reciprocal};
use crate::real::{Limit, Real};

/// A controller's pole may be unstable, where a ratio means nothing. So below this share of the limit the
/// excess goes on along its tangent.
const KNEE: f64 = 0.25;

/// A limit of zero stands for this share of the aspect's unit, so that a pole which meets it is stable.
const CLEARANCE: f64 = 1e-3;

/// One aspect of the poles, with its limit.
pub struct Region<T> {
    pub aspect: Aspect,
    pub limit: T,
    pub may_be_unstable: bool,
    pub time: Time<T>,
    /// A frequency that is typical of the task.
    pub unit: T,
}

pub struct Standing<T> {
    pub value: T,
    /// The logarithm of the ratio to the limit, which is positive where that is broken.
    pub excess: T,
    /// A change dp of the pole changes the excess by Re(direction · dp).
    pub direction: Complex<T>,
    /// The pole's natural frequency.
    pub frequency: T,
}

impl<T: Real> Region<T> {
    /// In discrete time the `pole` is z − 1.
    pub fn judge(&self, pole: Complex<T>) -> Standing<T> {
        let (s, rate) = continuous(pole, self.time);
        let frequency = modulus(s).at_least(T::MIN_POSITIVE);
        let (damping, outward) = (-s.re / frequency, s.conj() / frequency);
        let (value, measured, direction) = match self.aspect {
            Aspect::Decay => (-s.re, -s.re, -Complex::ONE),
            Aspect::Frequency => (frequency, frequency, outward),
            // The damping of a real unstable pole is −1 wherever it lies.
            Aspect::Damping if s.re > T::ZERO => {
                (damping, -s.re / self.unit, real(-T::ONE / self.unit))
            }
            Aspect::Damping => (damping, damping, -(outward * damping + T::ONE) / frequency),
        };
        let (excess, slope) = self.excess(measured);
        Standing { value, excess, direction: direction * rate * slope, frequency }
    }

    /// With its derivative.
    fn excess(&self, value: T) -> (T, T) {
        if self.aspect == Aspect::Frequency {
            return ((value / self.limit).through_libm(logf, log), T::ONE / value);
        }
        if self.limit == T::ZERO {
            let unit = if self.aspect == Aspect::Decay { self.unit } else { T::ONE };
            return (T::of(CLEARANCE) - value / unit, -T::ONE / unit);
        }
        let knee = if self.may_be_unstable { T::of(KNEE) * self.limit } else { T::MIN_POSITIVE };
        let near = value.at_least(knee);
        ((self.limit / near).through_libm(logf, log) + (near - value) / near, -T::ONE / near)
    }
}

/// The pole in s, and its derivative in the given one.
pub fn continuous<T: Real>(pole: Complex<T>, time: Time<T>) -> (Complex<T>, Complex<T>) {
    let Time::Discrete(period) = time else { return (pole, Complex::ONE) };
    let (two, z) = (T::of(2.0), pole + T::ONE);
    let radius = modulus(z);
    if radius < T::EPSILON {
        return (real(T::EPSILON.through_libm(logf, log) / period), Complex::ZERO);
    }
    let log_radius = if radius > T::of(0.5) {
        (two * pole.re + pole.norm_sqr()).through_libm(log1pf, log1p) / two
    } else {
        radius.through_libm(logf, log)
    };
    let half_angle = |side: T| (z.im / (radius + side)).through_libm(atanf, atan);
    let angle =
        if z.re > T::ZERO { two * half_angle(z.re) } else { T::pi() - two * half_angle(-z.re) };
    (Complex::new(log_radius, angle) / period, reciprocal(z) / period)
}
