//! Large problems at run-time sizes, posed as minimisations, for tests and benchmarks.
#![allow(dead_code, unused_imports, reason = "each test or benchmark uses its own part")]

mod assignment;
mod covering;
mod judge;
#[path = "../../examples/held_karp/one_tree.rs"]
mod one_tree;
mod scalable;
mod solvers;
mod tour;

use nonsmooth::dynamic::Bounds;
use nonsmooth::nalgebra::DVector;

pub use assignment::Assignment;
pub use covering::Covering;
pub use judge::{Ruling, try_large};
pub use scalable::{SCALABLE, distance_to_sines, scalable};
pub use solvers::{AnySolver, Method, until};
pub use tour::Tour;

/// Returns the value at a point, and adds a subgradient to a vector of zeros.
type Function = dyn Fn(&[f64], &mut [f64]) -> f64 + Send + Sync;

pub struct Instance {
    pub start: DVector<f64>,
    pub bounds: Bounds<f64>,
    function: Box<Function>,
}

impl Instance {
    /// Over the whole space, from zero.
    pub fn new(
        variables: usize,
        function: impl Fn(&[f64], &mut [f64]) -> f64 + Send + Sync + 'static,
    ) -> Self {
        let (start, function) = (DVector::zeros(variables), Box::new(function));
        Self { start, bounds: Bounds::none(), function }
    }

    pub fn non_negative(self) -> Self {
        Self { bounds: Bounds::non_negative(self.variables()).expect("the start fits"), ..self }
    }

    pub fn variables(&self) -> usize {
        self.start.len()
    }

    pub fn answer(&self, x: &DVector<f64>) -> (f64, DVector<f64>) {
        let mut slope = DVector::zeros(x.len());
        ((self.function)(x.as_slice(), slope.as_mut_slice()), slope)
    }
}
