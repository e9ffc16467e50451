//! Random perturbations for the inexact oracles.

use core::f64::consts::TAU;

use fastrand::Rng;
use libm::{cos, log, sqrt};
use nalgebra::SVector;

use super::calculus::norm;
use crate::Real;

/// A number in [0, 1). `Rng::f64` has changed between versions of fastrand, and the raw bits have not.
pub(super) fn uniform(rng: &mut Rng) -> f64 {
    ((rng.u64(..) >> 1) as f64 / (1_u64 << 63) as f64).min(1.0 - f64::EPSILON / 2.0)
}

/// A vector with uniform direction, and length uniform in [0, `radius`].
///
/// A point uniform in the ball would nearly always lie close to its surface.
pub(super) fn offset_within<T: Real, const N: usize>(radius: T, rng: &mut Rng) -> SVector<T, N> {
    let mut box_muller = || sqrt(-2.0 * log(1.0 - uniform(rng))) * cos(TAU * uniform(rng));
    let (_, direction) = norm(&SVector::<T, N>::from_fn(|_, _| T::of(box_muller())));
    direction * (radius * T::of(uniform(rng)))
}
