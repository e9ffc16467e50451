//! Subgradients from the values of a Python function, and the check of given ones.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nonsmooth::Oracle;
use nonsmooth::dynamic::{self, Bounds, Constraint, FiniteDifferences, Polyhedron};
use nonsmooth::nalgebra::DVector;
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::{Floats, refuse};

type Output = Box<dyn FnMut(&DVector<f64>) -> f64 + Send + Sync>;

/// One call's function and samples. Each output has differences of its own, since each has its own kinks
/// and units, but most of their samples are the same.
#[derive(Default)]
struct Samples {
    function: Option<Py<PyAny>>,
    values: HashMap<Vec<u64>, Vec<f64>>,
    failure: Option<PyErr>,
}

impl Samples {
    /// After a failure it is NaN, which ends the differences with no further call.
    fn output(&mut self, x: &[f64], index: usize) -> f64 {
        let (Some(function), None) = (&self.function, &self.failure) else { return f64::NAN };
        let values =
            self.values.entry(x.iter().map(|x| x.to_bits()).collect()).or_insert_with(|| {
                let called = Python::attach(|py| {
                    Ok(function
                        .call1(py, (PyArray1::from_slice(py, x),))?
                        .extract::<Floats<'_>>(py)?
                        .to_vec()?)
                });
                called.map_err(|failure| self.failure = Some(failure)).unwrap_or_default()
            });
        values.get(index).copied().unwrap_or(f64::NAN)
    }
}

fn lock(samples: &Mutex<Samples>) -> MutexGuard<'_, Samples> {
    samples.lock().unwrap_or_else(PoisonError::into_inner)
}

fn vector(array: &Floats<'_>) -> PyResult<DVector<f64>> {
    Ok(array.to_vec()?.into())
}

fn polyhedron(
    bounds: &[Floats<'_>; 2],
    [matrix, lower, upper]: &[Floats<'_>; 3],
) -> PyResult<Polyhedron<f64>> {
    let (least, most) = (vector(&bounds[0])?, vector(&bounds[1])?);
    let rows = matrix.as_slice()?.chunks(least.len().max(1)).map(DVector::from_column_slice);
    let mut constraints = Vec::new();
    for (row, (&lower, &upper)) in rows.zip(lower.as_slice()?.iter().zip(upper.as_slice()?)) {
        if lower == upper {
            constraints.push(Constraint::equal(row, upper));
            continue;
        }
        constraints.extend(upper.is_finite().then(|| Constraint::at_most(row.clone(), upper)));
        constraints.extend(lower.is_finite().then(|| Constraint::at_least(row, lower)));
    }
    let is_bounded = least.iter().chain(&most).any(|bound| bound.is_finite());
    let bounds =
        if is_bounded { Bounds::new(least, most).map_err(refuse)? } else { Bounds::none() };
    Polyhedron::new(bounds, constraints).map_err(refuse)
}

/// Differences of a function with so many outputs, all within a domain.
#[pyclass(module = "nonsmooth._native")]
pub struct Differences {
    samples: Arc<Mutex<Samples>>,
    outputs: Vec<FiniteDifferences<f64, Output, Polyhedron<f64>>>,
}

#[pymethods]
impl Differences {
    #[new]
    fn new(
        outputs: usize,
        bounds: [Floats<'_>; 2],
        linear: [Floats<'_>; 3],
        step: Option<f64>,
    ) -> PyResult<Self> {
        let (domain, samples) = (polyhedron(&bounds, &linear)?, Arc::default());
        let differences = |index| {
            let samples = Arc::clone(&samples);
            let output: Output = Box::new(move |x| lock(&samples).output(x.as_slice(), index));
            let fitted = FiniteDifferences::new(output).within(domain.clone());
            step.into_iter().fold(fitted, FiniteDifferences::step)
        };
        Ok(Self { outputs: (0..outputs).map(differences).collect(), samples })
    }

    /// The values and the Jacobian. An `accuracy` of zero selects the usual one.
    fn evaluate<'py>(
        &mut self,
        function: Bound<'py, PyAny>,
        x: Floats<'py>,
        accuracy: f64,
    ) -> PyResult<[Bound<'py, PyArray1<f64>>; 2]> {
        let (py, x) = (function.py(), vector(&x)?);
        lock(&self.samples).function = Some(function.unbind());
        let (mut values, mut jacobian) = (Vec::new(), Vec::new());
        for output in &mut self.outputs {
            let (value, subgradient) = Oracle::evaluate(output, &x, accuracy);
            values.push(value);
            jacobian.extend(&subgradient);
        }
        let Samples { failure, .. } = std::mem::take(&mut *lock(&self.samples));
        failure.map_or_else(|| Ok([values, jacobian].map(|all| PyArray1::from_vec(py, all))), Err)
    }
}

/// Whether it passed, the worst entry, what was given, the least and the greatest slope, and the mismatch;
/// and all that in words.
type Check = ((bool, usize, f64, f64, f64, f64), String);

#[pyfunction]
pub fn check_subgradient(function: Bound<'_, PyAny>, x: Floats<'_>) -> PyResult<Check> {
    let call = |x: &DVector<f64>| {
        let answer = function.call1((PyArray1::from_slice(function.py(), x.as_slice()),))?;
        let (value, subgradient): (f64, Floats<'_>) = answer.extract()?;
        Ok((value, vector(&subgradient)?))
    };
    let mut failure: Option<PyErr> = None;
    let check = dynamic::check_subgradient(&vector(&x)?, |x| {
        let answer = failure.is_none().then(|| call(x).map_err(|error| failure = Some(error)).ok());
        answer.flatten().unwrap_or_else(|| (f64::NAN, x.clone()))
    });
    let check = failure.map_or_else(|| check.map_err(refuse), Err)?;
    let figures =
        (check.passed, check.index, check.given, check.least, check.greatest, check.mismatch);
    Ok((figures, check.to_string()))
}
