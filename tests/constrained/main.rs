//! Nonlinear constraints, through the public API.
#![cfg(all(feature = "problems", feature = "alloc"))]

#[path = "../checks/mod.rs"]
mod checks;
#[path = "../checks/conic.rs"]
mod conic;
#[path = "../common/programs.rs"]
mod programs;

macro_rules! point {
    ($($entry:expr),+) => { nonsmooth::nalgebra::DVector::<f64>::from_vec(vec![$($entry),+]) };
}

mod awkward;
mod bad_input;
mod certificate;
mod interface;
mod judge;
mod problems;
mod standard;
