//! A block that is written in Python.

use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use nonsmooth::hinf::block::{Block, Parameter};
use nonsmooth::hinf::{Error, Realization, Structure};
use pyo3::prelude::*;

use crate::refuse;

/// A block is realised many times in one evaluation, and a matrix of blocks for each entry in turn.
const REMEMBERED: usize = 64;

thread_local!(static FAILURE: Cell<Option<PyErr>> = const { Cell::new(None) });

/// The exception that a block has raised on this thread since the last call, if any.
pub fn check() -> PyResult<()> {
    FAILURE.take().map_or(Ok(()), Err)
}

/// The matrix's letter, the row, the column, the value, and its derivatives by index.
type Entry = (char, usize, usize, f64, Vec<(usize, f64)>);
type Entries = Arc<Vec<Entry>>;

pub struct Custom {
    /// From the parameters' values to the entries.
    function: Py<PyAny>,
    parameters: Vec<Parameter<f64>>,
    size: (usize, usize),
    recent: Mutex<VecDeque<(Vec<f64>, Entries)>>,
}

impl Custom {
    pub fn new(
        function: Py<PyAny>,
        parameters: &[(String, String)],
        size: (usize, usize),
    ) -> PyResult<Self> {
        let parameter = |(name, kind): &(String, String)| match kind.as_str() {
            "gain" => Ok(Parameter::gain(name)),
            "time" => Ok(Parameter::time(name)),
            "frequency" => Ok(Parameter::frequency(name)),
            "ratio" => Ok(Parameter::ratio(name)),
            _ => Err(refuse(format_args!(
                "parameter {name}: its kind must be gain, time, frequency or ratio, not {kind}"
            ))),
        };
        let parameters = parameters.iter().map(parameter).collect::<PyResult<_>>()?;
        Ok(Self { function, parameters, size, recent: Mutex::default() })
    }

    fn entries(&self, values: Vec<f64>) -> PyResult<Entries> {
        check()?;
        let recent = || self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, known)) = recent().iter().find(|(earlier, _)| *earlier == values) {
            return Ok(Arc::clone(known));
        }
        let entries =
            Python::attach(|py| self.function.call1(py, (&values,))?.extract(py).map(Arc::new))?;
        recent().truncate(REMEMBERED - 1);
        recent().push_front((values, Arc::clone(&entries)));
        Ok(entries)
    }
}

impl Structure<f64> for Custom {
    fn realize(&self, controller: &mut Realization<'_, f64>) {
        let values = (0..self.parameters.len()).map(|index| controller.parameter(index)).collect();
        let Ok(entries) = self.entries(values).map_err(|failure| FAILURE.set(Some(failure))) else {
            return controller.refuse(Error::NotFinite("a custom block"));
        };
        for &(letter, row, column, value, ref derivatives) in entries.iter() {
            match letter {
                'a' => controller.a(row, column, value, derivatives),
                'b' => controller.b(row, column, value, derivatives),
                'c' => controller.c(row, column, value, derivatives),
                _ => controller.d(row, column, value, derivatives),
            }
        }
    }
}

impl Block<f64> for Custom {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<f64>)) -> Result<(), Error> {
        self.parameters.iter().copied().for_each(declare);
        Ok(())
    }

    fn size(&self) -> (usize, usize) {
        self.size
    }
}
