//! A controller's structure, put together at run time.

use std::sync::Arc;

use nonsmooth::hinf::block::{self, Block as _, Parameter};
use nonsmooth::hinf::{Error, Realization, Structure, dynamic};
use pyo3::prelude::*;

use super::System;
use super::custom::Custom;
use crate::refuse;

#[derive(Clone)]
#[pyclass(frozen, from_py_object, module = "nonsmooth._native")]
pub struct Block(Arc<dyn block::Block<f64> + Send + Sync>);

impl Structure<f64> for Block {
    fn realize(&self, controller: &mut Realization<'_, f64>) {
        self.0.realize(controller);
    }
}

impl block::Block<f64> for Block {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<f64>)) -> Result<(), Error> {
        self.0.declare(declare)
    }

    fn size(&self) -> (usize, usize) {
        self.0.size()
    }
}

/// `block::fixed`, which only borrows its system.
struct Fixed(dynamic::System<f64>);

impl Structure<f64> for Fixed {
    fn realize(&self, controller: &mut Realization<'_, f64>) {
        block::fixed(&self.0).realize(controller);
    }
}

impl block::Block<f64> for Fixed {
    fn declare(&self, _: &mut dyn FnMut(Parameter<f64>)) -> Result<(), Error> {
        Ok(())
    }

    fn size(&self) -> (usize, usize) {
        block::fixed(&self.0).size()
    }
}

fn share(block: impl block::Block<f64> + Send + Sync + 'static) -> Block {
    Block(Arc::new(block))
}

#[pymethods]
impl Block {
    /// The function of this name in `hinf::block`, with its arguments.
    #[staticmethod]
    fn make(name: &str, sizes: Vec<usize>, parts: Vec<Self>) -> PyResult<Self> {
        Ok(match (name, &*sizes, &*parts) {
            ("gain", [], []) => share(block::gain()),
            ("pi", [], []) => share(block::pi()),
            ("pid", [], []) => share(block::pid()),
            ("lead_lag", [], []) => share(block::lead_lag()),
            ("low_pass", [], []) => share(block::low_pass()),
            ("notch", [], []) => share(block::notch()),
            ("transfer_function", &[zeros, poles], []) => {
                share(block::transfer_function(zeros, poles))
            }
            ("state_space", &[states, outputs, inputs], []) => {
                share(block::state_space(states, outputs, inputs))
            }
            ("full", &[outputs, inputs], [entry]) => {
                share(block::full(outputs, inputs, entry.clone()))
            }
            ("series", [], [a, b]) => share(block::series(a.clone(), b.clone())),
            ("parallel", [], [a, b]) => share(block::parallel(a.clone(), b.clone())),
            ("diagonal", [], [a, b]) => share(block::diagonal(a.clone(), b.clone())),
            ("cascade", [], [a, b]) => share(block::cascade(a.clone(), b.clone())),
            _ => return Err(refuse(format_args!("there is no such block as {name}"))),
        })
    }

    #[staticmethod]
    fn fixed(system: &System) -> Self {
        share(Fixed(system.0.clone()))
    }

    /// Each parameter is a name and a kind.
    #[staticmethod]
    fn custom(
        function: Py<PyAny>,
        parameters: Vec<(String, String)>,
        size: (usize, usize),
    ) -> PyResult<Self> {
        Custom::new(function, &parameters, size).map(share)
    }

    fn with_range(&self, name: &str, lower: Option<f64>, upper: f64) -> Self {
        match lower {
            Some(lower) => share(self.clone().set(name, lower..=upper)),
            None => share(self.clone().set(name, ..=upper)),
        }
    }

    fn with_name(&self, name: &str) -> Self {
        share(self.clone().named(name))
    }

    /// Its outputs and inputs.
    fn shape(&self) -> (usize, usize) {
        self.0.size()
    }

    /// How many parameters it has, fixed ones included.
    fn count(&self) -> PyResult<usize> {
        let mut count = 0;
        self.0.declare(&mut |_| count += 1).map_err(refuse).map(|()| count)
    }
}
