//! Seeded random systems, and a frequency response that shares no code with the library's.

use fastrand::Rng;
use nonsmooth::Real;
use nonsmooth::hinf::Time;
use nonsmooth::nalgebra::{Complex, DMatrix, SMatrix};

use crate::{Plant, System};

pub fn matrix<const R: usize, const C: usize>(random: &mut Rng) -> SMatrix<f64, R, C> {
    SMatrix::from_fn(|_, _| 2.0 * random.f64() - 1.0)
}

/// Five states, stable by construction: a rotation less a positive definite damping.
pub fn stable_matrix(random: &mut Rng, damping: f64) -> SMatrix<f64, 5, 5> {
    let (spin, loss) = (matrix::<5, 5>(random), matrix::<5, 5>(random));
    spin - spin.transpose() - (loss * loss.transpose() + SMatrix::identity()) * damping
}

/// A stable plant with two controls and two measurements, and no zero block.
pub fn plant(random: &mut Rng) -> Plant {
    let a = stable_matrix(random, 0.3);
    let (b1, b2) = (matrix::<5, 3>(random), matrix::<5, 2>(random));
    let (c1, c2) = (matrix::<2, 5>(random), matrix::<2, 5>(random));
    Plant::new(&a, &b1, &b2, &c1, &c2)
        .and_then(|plant| plant.with_d11(&(matrix::<2, 3>(random) * 0.2)))
        .and_then(|plant| plant.with_d12(&matrix::<2, 2>(random)))
        .and_then(|plant| plant.with_d21(&matrix::<2, 3>(random)))
        .and_then(|plant| plant.with_d22(&matrix::<2, 2>(random)))
        .unwrap()
}

fn padded<'a, T: Real, const R: usize, const C: usize>(
    rows: impl Iterator<Item = &'a [T]>,
) -> SMatrix<Complex<f64>, R, C> {
    let mut matrix = SMatrix::zeros();
    for (i, row) in rows.enumerate() {
        for (j, entry) in row.iter().enumerate() {
            matrix[(i, j)] = entry.as_f64().into();
        }
    }
    matrix
}

fn point<T: Real>(time: Time<T>, frequency: f64) -> Complex<f64> {
    match time {
        Time::Discrete(period) => {
            let (sin, cos) = (frequency * period.as_f64()).sin_cos();
            Complex::new(cos, sin)
        }
        _ => Complex::new(0.0, frequency),
    }
}

/// The transfer matrix at a nonzero frequency, by nalgebra's dense LU.
pub fn response<T: Real>(system: &System<T>, frequency: f64) -> SMatrix<Complex<f64>, 4, 4> {
    let shifted =
        SMatrix::identity() * point(system.time(), frequency) - padded::<T, 8, 8>(system.a());
    let state = shifted.lu().solve(&padded::<T, 8, 4>(system.b())).unwrap();
    padded::<T, 4, 8>(system.c()) * state + padded::<T, 4, 4>(system.d())
}

/// The same at run-time sizes.
pub fn any_response(system: &crate::jobs::System, frequency: f64) -> DMatrix<Complex<f64>> {
    let (states, inputs, outputs) = (system.states(), system.inputs(), system.outputs());
    let matrix = |height, width, rows: Vec<&[f64]>| {
        DMatrix::from_row_slice(height, width, &rows.concat()).cast::<Complex<f64>>()
    };
    let shifted = DMatrix::identity(states, states) * point(system.time(), frequency)
        - matrix(states, states, system.a().collect());
    let state = shifted.try_inverse().unwrap() * matrix(states, inputs, system.b().collect());
    matrix(outputs, states, system.c().collect()) * state
        + matrix(outputs, inputs, system.d().collect())
}

pub fn gain<T: Real>(system: &System<T>, frequency: f64) -> f64 {
    response(system, frequency.clamp(1e-12, 1e12)).singular_values()[0]
}
