//! Linear systems, to and from arrays.

use nonsmooth::hinf::{Entries, Error, dynamic};
use numpy::ndarray::Array2;
use numpy::{PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::refuse;

pub type Matrices<'py> = [Bound<'py, PyArray2<f64>>; 4];

#[pyclass(frozen, module = "nonsmooth._native")]
pub struct System(pub dynamic::System<f64>);

struct Given<'py>(PyReadonlyArray2<'py, f64>);

impl Entries<f64> for Given<'_> {
    fn size(&self) -> (usize, usize) {
        self.0.as_array().dim()
    }

    fn entry(&self, row: usize, column: usize) -> f64 {
        self.0.get([row, column]).copied().unwrap_or_default()
    }
}

fn timed(
    system: Result<dynamic::System<f64>, Error>,
    sample_time: Option<f64>,
) -> PyResult<System> {
    let sample =
        |system| sample_time.into_iter().try_fold(system, dynamic::System::with_sample_time);
    system.and_then(sample).map(System).map_err(refuse)
}

#[pymethods]
impl System {
    #[staticmethod]
    fn state_space(
        matrices: [PyReadonlyArray2<'_, f64>; 4],
        sample_time: Option<f64>,
    ) -> PyResult<Self> {
        let [a, b, c, d] = matrices.map(Given);
        timed(dynamic::System::new(&a, &b, &c, &d), sample_time)
    }

    #[staticmethod]
    fn transfer_function(
        numerator: Vec<f64>,
        denominator: Vec<f64>,
        sample_time: Option<f64>,
    ) -> PyResult<Self> {
        timed(dynamic::System::from_transfer_function(&numerator, &denominator), sample_time)
    }

    #[staticmethod]
    fn from_entries(rows: Vec<Vec<Py<Self>>>) -> PyResult<Self> {
        let copy = |row: &Vec<Py<Self>>| row.iter().map(|entry| entry.get().0.clone()).collect();
        timed(dynamic::System::from_entries(&rows.iter().map(copy).collect::<Vec<Vec<_>>>()), None)
    }
}

pub fn matrices<'py>(py: Python<'py>, system: &dynamic::System<f64>) -> Matrices<'py> {
    let matrix = |rows: &mut dyn Iterator<Item = &[f64]>, shape| {
        let mut entries = rows.flatten().copied();
        let filled = Array2::from_shape_simple_fn(shape, || entries.next().unwrap_or_default());
        PyArray2::from_owned_array(py, filled)
    };
    let (states, inputs, outputs) = (system.states(), system.inputs(), system.outputs());
    [
        matrix(&mut system.a(), (states, states)),
        matrix(&mut system.b(), (states, inputs)),
        matrix(&mut system.c(), (outputs, states)),
        matrix(&mut system.d(), (outputs, inputs)),
    ]
}
