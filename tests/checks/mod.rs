//! Inputs and checks that the seeded tests and the fuzz targets share.
//!
//! Everything here works in `f64` and from the definitions, with none of the library's arithmetic.
#![allow(dead_code, reason = "each test or fuzz target uses its own part")]

pub mod audit;
pub mod constrained;
pub mod hostile;
pub mod hostile_constraints;
pub mod judge;
pub mod methods;
pub mod model;
pub mod optimality;
pub mod region;
pub mod source;
pub mod subproblem;

use nonsmooth::Real;
use nonsmooth::nalgebra::SVector;

pub type Vector<const N: usize> = SVector<f64, N>;

pub fn widen<T: Real, const N: usize>(vector: &SVector<T, N>) -> Vector<N> {
    vector.map(T::as_f64)
}

pub fn narrow<T: Real, const N: usize>(vector: &Vector<N>) -> SVector<T, N> {
    vector.map(T::of)
}

/// The nearest number that `T` holds.
pub fn round<T: Real>(value: f64) -> f64 {
    T::of(value).as_f64()
}

pub fn epsilon<T: Real>() -> f64 {
    T::EPSILON.as_f64()
}

/// The relative error allowed in the QP's residuals: `usual` roundings, or under a fuzzer its worst
/// case. The QP doubles its tolerance, up to 2¹⁴ roundings, while it makes no progress. Random data
/// hardly ever gets there, but a fuzzer does.
pub fn rounding<T: Real>(usual: f64) -> f64 {
    epsilon::<T>() * if cfg!(fuzzing) { 32768.0 } else { usual }
}

/// The vector that holds `entry` at `index`, and zero elsewhere.
pub fn axis<const N: usize>(index: usize, entry: f64) -> Vector<N> {
    Vector::from_fn(|i, _| if i == index { entry } else { 0.0 })
}
