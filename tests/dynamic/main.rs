//! The solvers at run-time sizes.
#![cfg(feature = "alloc")]

#[path = "../checks/mod.rs"]
mod checks;

mod answers;
mod bad_input;
mod budget;
mod erased;
mod memory;
mod same_steps;

use nonsmooth::Real;
use nonsmooth::nalgebra::{DVector, SVector};

fn on_heap<T: Real, const N: usize>(vector: &SVector<T, N>) -> DVector<T> {
    DVector::from_column_slice(vector.as_slice())
}

/// Σ |xᵢ − sin i|.
fn distance_to_sines(x: &DVector<f64>) -> (f64, DVector<f64>) {
    let mut slope = DVector::from_fn(x.len(), |i, _| x[i] - (i as f64).sin());
    let value = slope.iter().map(|miss| miss.abs()).sum();
    slope.apply(|miss| *miss = miss.signum());
    (value, slope)
}

/// Runs a task, and fails if it allocates.
#[track_caller]
fn without_allocating<X>(task: impl FnOnce() -> X) -> X {
    let mut result = None;
    let allocations = allocation_counter::measure(|| result = Some(task())).count_total;
    assert_eq!(allocations, 0, "a step has allocated");
    result.expect("the task has run")
}
