//! A function that is written once, with no subgradient. `main.rs` differentiates it with num-dual, and
//! [`fit`] does so in firmware.
//!
//! Dual numbers follow the branch that a comparison takes. So at a kink of a maximum they give the gradient
//! of one piece, which is all that a solver needs.

#![no_std]

mod dual;

use core::ops::{Add, Div, Mul, Neg, Sub};

use nonsmooth::nalgebra::Vector3;
use nonsmooth::{Options, Report, Solver, VariableMetric};

/// A sensor's readings, and the true pressures in kPa.
const SAMPLES: [(f32, f32); 6] = [
    (120.0, 14.1),
    (750.0, 77.9),
    (1500.0, 141.0),
    (2300.0, 199.8),
    (3100.0, 249.6),
    (4000.0, 298.7),
];

pub const START: [f32; 3] = [0.0, 0.1, 0.0];

/// An error is a difference of pressures near 300, which `f32` holds to 3e-5.
pub const OPTIONS: Options<f32> = Options::new().tolerance(1e-3);

/// The worst error of the calibration (offset + gain·reading)/(1 + bend·reading).
pub fn worst_error<D>([offset, gain, bend]: [D; 3]) -> D
where
    D: Copy + PartialOrd + From<f32> + Neg<Output = D>,
    D: Add<Output = D> + Sub<Output = D> + Mul<Output = D> + Div<Output = D>,
{
    let larger = |a, b| if a < b { b } else { a };
    SAMPLES.into_iter().fold(0.0.into(), |worst, (reading, pressure)| {
        let (reading, pressure) = (D::from(reading), D::from(pressure));
        let error = (offset + gain * reading) / (D::from(1.0) + bend * reading) - pressure;
        larger(worst, larger(error, -error))
    })
}

/// The best calibration, with neither `std` nor a heap.
pub fn fit() -> Result<Report<f32, 3>, nonsmooth::Error> {
    VariableMetric::<f32, 3, 10>::new()
        .with_options(OPTIONS)
        .minimize(&START.into(), |x: &Vector3<f32>| dual::gradient(worst_error, x))
}
