//! `nonsmooth._native`. It takes arrays that the package has already converted, and holds no policy.

#![forbid(unsafe_code)]

mod control;
mod differences;
mod engine;

use std::fmt::Display;

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    nonsmooth,
    Error,
    PyValueError,
    "Input that the solver or the designer refuses."
);

/// A matrix comes flat, by rows.
type Floats<'py> = PyReadonlyArray1<'py, f64>;

fn refuse(cause: impl Display) -> PyErr {
    Error::new_err(cause.to_string())
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::Error;
    #[pymodule_export]
    use super::control::{Block, Designer, System};
    #[pymodule_export]
    use super::differences::{Differences, check_subgradient};
    #[pymodule_export]
    use super::engine::Engine;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
