//! The two time bases, and the frequencies of each.

use libm::{atan, atanf, tan};

use crate::hinf::Error;
use crate::real::{Real, float};

/// Enough of Lambert's continued fraction for `f32`, up to a right angle.
const TANGENT_TERMS: usize = 8;

/// Whether the state equation gives a derivative or the next sample.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Time<T> {
    /// `dx/dt = A x + …`
    Continuous,
    /// `x[k+1] = A x[k] + …`, with this sample time.
    Discrete(T),
}

impl<T: Real> Time<T> {
    /// The pole of an integrator.
    pub(in crate::hinf) fn at_rest(self) -> T {
        if self == Self::Continuous { T::ZERO } else { T::ONE }
    }

    /// The sample time, or zero.
    pub(in crate::hinf) fn period(self) -> T {
        match self {
            Self::Continuous => T::ZERO,
            Self::Discrete(period) => period,
        }
    }

    /// The ν of the bilinear map `z = (1 + jν)/(1 − jν)` at a `frequency`, or that itself.
    pub(in crate::hinf) fn warp(self, frequency: T) -> T {
        match self {
            Self::Continuous => frequency,
            Self::Discrete(period) => tangent(frequency * period * T::of(0.5)),
        }
    }

    pub(in crate::hinf) fn unwarp(self, mapped: T) -> T {
        match self {
            Self::Continuous => mapped,
            Self::Discrete(period) => T::of(2.0) * mapped.through_libm(atanf, atan) / period,
        }
    }

    /// The highest frequency.
    pub(in crate::hinf) fn nyquist(self) -> T {
        T::pi() / self.period()
    }

    /// What a derivative is multiplied by in the state equation.
    pub(in crate::hinf) fn step(self) -> T {
        if self == Self::Continuous { T::ONE } else { self.period() }
    }

    pub(in crate::hinf) fn sampled_every(sample_time: T) -> Result<Self, Error> {
        if sample_time > T::ZERO && sample_time.is_finite() {
            Ok(Self::Discrete(sample_time))
        } else {
            Err(Error::NotPositive("the sample time"))
        }
    }
}

/// libm's `tanf` works in `f64`, which would link 4 kB of software arithmetic on a Cortex-M4.
pub fn tangent<T: Real>(angle: T) -> T {
    if size_of::<T>() > size_of::<f32>() {
        return angle.through_libm(|angle| angle, tan);
    }
    let angle = angle - T::pi() * (angle / T::pi()).round();
    let fold = |below: T, term: usize| float::<T>(2 * term + 1) - angle * angle / below;
    angle / (0..TANGENT_TERMS).rev().fold(float(2 * TANGENT_TERMS + 1), fold)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tangent_in_f32_is_as_good_as_its_angle() {
        for angle in (-500..500).map(|hundredths| hundredths as f32 / 100.0) {
            let exact = libm::tan(angle.into());
            let allowed = 2.0 * f64::from(f32::EPSILON * angle.abs()) * (1.0 + exact * exact);
            assert!((f64::from(super::tangent(angle)) - exact).abs() <= allowed, "{angle}");
        }
    }
}
