//! A solver of any method.

use nonsmooth::erased::{self, Answer, Method, Setting, Sizes};
use numpy::PyArray1;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

use crate::{Floats, refuse};

/// From about this many variables times cuts a step takes a millisecond, and other threads may run.
/// Getting the GIL back can take longer than a smaller one.
const LONG_STEP: usize = 100_000;

type Array<'py> = Bound<'py, PyArray1<f64>>;

#[pyclass(module = "nonsmooth._native")]
pub struct Engine {
    inner: Box<dyn erased::Engine<f64>>,
    /// The points and the subgradients of the best answer and the centre's, which may take its place.
    kept: [(Vec<f64>, Vec<f64>); 2],
    /// The last point that this run asked for, and the calls before it.
    asked: (usize, Vec<f64>),
}

#[derive(IntoPyObject)]
struct Report<'py> {
    x: Array<'py>,
    value: f64,
    subgradient: Option<Array<'py>>,
    calls: usize,
    status: String,
    message: String,
    evidence: Option<String>,
    certificate: (f64, f64, f64),
    lower_bound: Option<f64>,
    upper_bound: Option<f64>,
    nonconvexity: Option<f64>,
    /// The value, the violation, the multiplier, and whether it is in conflict.
    constraints: Vec<(f64, f64, f64, bool)>,
    linear_multipliers: Array<'py>,
}

fn method(name: &str, is_sum: bool) -> PyResult<Method<f64>> {
    Ok(match (name, is_sum) {
        ("variable_metric", false) => Method::VARIABLE_METRIC,
        ("doubly_stabilized", false) => Method::DOUBLY_STABILIZED,
        ("proximal", false) => Method::PROXIMAL,
        ("level", false) => Method::LEVEL,
        ("redistributed", false) => Method::REDISTRIBUTED,
        ("vu", false) => Method::VU,
        ("constrained", false) => Method::CONSTRAINED,
        ("doubly_stabilized", true) => Method::DOUBLY_STABILIZED_SUM,
        ("proximal", true) => Method::PROXIMAL_SUM,
        ("level", true) => Method::LEVEL_SUM,
        _ => return Err(refuse(format_args!("there is no method {name}"))),
    })
}

fn setting(name: &str) -> PyResult<Setting> {
    Ok(match name {
        "tol" => Setting::Tolerance,
        "max_calls" => Setting::MaxCalls,
        "max_pivots" => Setting::MaxPivots,
        "target" => Setting::Target,
        "lower_bound" => Setting::LowerBound,
        "upper_bound" => Setting::UpperBound,
        "first_step" => Setting::FirstStep,
        "value_noise" => Setting::ValueNoise,
        "subgradient_noise" => Setting::SubgradientNoise,
        "skip_bad_answers" => Setting::SkipBadAnswers,
        _ => return Err(refuse(format_args!("there is no option {name}"))),
    })
}

fn slice<'a>(array: Option<&'a Floats<'_>>) -> PyResult<Option<&'a [f64]>> {
    Ok(array.map(Floats::as_slice).transpose()?)
}

/// An empty domain is a status, as in SciPy.
fn begun(started: Result<(), nonsmooth::Error>) -> PyResult<()> {
    match started {
        Err(nonsmooth::Error::EmptyDomain) => Ok(()),
        other => other.map_err(refuse),
    }
}

#[pymethods]
impl Engine {
    /// The `sizes` are those of [`Sizes`], in order. `parts` is zero unless it is for a sum.
    #[new]
    fn new(name: &str, sizes: [usize; 6]) -> PyResult<Self> {
        let [variables, cuts, linear, nonlinear, parts, payload] = sizes;
        let sizes = Sizes { variables, cuts, linear, nonlinear, parts, payload };
        let inner = method(name, parts > 0)?.build(sizes).map_err(|error| match error {
            nonsmooth::Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
            _ => refuse(error),
        })?;
        Ok(Self { inner, kept: Default::default(), asked: Default::default() })
    }

    fn set_option(&mut self, name: &str, value: f64) -> PyResult<()> {
        self.inner.set_option(setting(name)?, value).map_err(refuse)
    }

    fn set_scales(&mut self, scales: Floats<'_>) -> PyResult<()> {
        self.inner.set_scales(Some(scales.as_slice()?)).map_err(refuse)
    }

    fn set_bounds(&mut self, lower: Floats<'_>, upper: Floats<'_>) -> PyResult<()> {
        self.inner.set_bounds(lower.as_slice()?, upper.as_slice()?).map_err(refuse)
    }

    fn set_linear(
        &mut self,
        matrix: Floats<'_>,
        lower: Floats<'_>,
        upper: Floats<'_>,
    ) -> PyResult<()> {
        self.inner
            .set_linear(matrix.as_slice()?, lower.as_slice()?, upper.as_slice()?)
            .map_err(refuse)
    }

    fn set_limits(
        &mut self,
        lower: Floats<'_>,
        upper: Floats<'_>,
        tolerances: Option<Floats<'_>>,
    ) -> PyResult<()> {
        let tolerances = slice(tolerances.as_ref())?;
        self.inner.set_limits(lower.as_slice()?, upper.as_slice()?, tolerances).map_err(refuse)
    }

    fn start(&mut self, x: Floats<'_>, is_maximizing: bool) -> PyResult<()> {
        begun(self.inner.start(x.as_slice()?, is_maximizing)).map(|()| self.forget())
    }

    fn warm_start(&mut self) -> PyResult<()> {
        begun(self.inner.warm_start()).map(|()| self.forget())
    }

    /// Each call gives a new array.
    fn ask<'py>(&mut self, py: Python<'py>) -> Option<Array<'py>> {
        let Sizes { variables, cuts, .. } = self.inner.sizes();
        let inner = &mut self.inner;
        let x = if variables * cuts < LONG_STEP { inner.ask() } else { py.detach(|| inner.ask()) }?;
        x.clone_into(&mut self.asked.1);
        self.asked.0 = self.calls();
        Some(PyArray1::from_slice(py, &self.asked.1))
    }

    /// The point that was asked for, unless it has been answered.
    fn pending<'py>(&self, py: Python<'py>) -> Option<Array<'py>> {
        let (calls, x) = &self.asked;
        (*calls == self.calls() && !x.is_empty()).then(|| PyArray1::from_slice(py, x))
    }

    fn accuracy(&self) -> f64 {
        self.inner.accuracy()
    }

    #[pyo3(signature = (value, subgradient, constraints=None, jacobian=None))]
    fn tell(
        &mut self,
        value: f64,
        subgradient: Floats<'_>,
        constraints: Option<Floats<'_>>,
        jacobian: Option<Floats<'_>>,
    ) -> PyResult<()> {
        let answer = Answer {
            values: &[value],
            subgradients: subgradient.as_slice()?,
            constraints: slice(constraints.as_ref())?.unwrap_or_default(),
            jacobian: slice(jacobian.as_ref())?.unwrap_or_default(),
            ..Answer::EMPTY
        };
        self.take(&answer)
    }

    fn tell_parts(
        &mut self,
        values: Floats<'_>,
        subgradients: Floats<'_>,
        payloads: Floats<'_>,
    ) -> PyResult<()> {
        let answer = Answer {
            values: values.as_slice()?,
            subgradients: subgradients.as_slice()?,
            payloads: payloads.as_slice()?,
            ..Answer::EMPTY
        };
        self.take(&answer)
    }

    fn tell_infeasible(&mut self, coefficients: Floats<'_>, limit: f64) -> PyResult<()> {
        self.inner.tell_infeasible(coefficients.as_slice()?, limit).map_err(refuse)
    }

    fn tell_failure(&mut self) -> PyResult<()> {
        self.inner.tell_failure().map_err(refuse)
    }

    fn stop(&mut self) {
        self.inner.stop();
    }

    fn calls(&self) -> usize {
        self.inner.report().calls
    }

    fn best<'py>(&self, py: Python<'py>) -> Array<'py> {
        PyArray1::from_slice(py, self.inner.report().x)
    }

    fn report<'py>(&self, py: Python<'py>) -> Report<'py> {
        let mut multipliers = vec![0.0; self.inner.sizes().linear];
        self.inner.linear_multipliers(&mut multipliers);
        let (report, mut constraints) = (self.inner.report(), Vec::new());
        self.inner.constraints(&mut |one| {
            constraints.push((one.value, one.violation, one.multiplier, one.is_in_conflict));
        });
        let (kept, certificate) =
            (self.kept.iter().find(|kept| kept.0 == report.x), report.certificate);
        Report {
            x: PyArray1::from_slice(py, report.x),
            value: report.value,
            subgradient: kept.map(|kept| PyArray1::from_slice(py, &kept.1)),
            calls: report.calls,
            status: format!("{:?}", report.status),
            message: report.status.to_string(),
            evidence: report.evidence.map(|evidence| evidence.to_string()),
            certificate: (certificate.subgradient_norm, certificate.error, certificate.radius),
            lower_bound: report.lower_bound,
            upper_bound: report.upper_bound,
            nonconvexity: report.nonconvexity,
            constraints,
            linear_multipliers: PyArray1::from_vec(py, multipliers),
        }
    }

    fn recover<'py>(&self, py: Python<'py>, part: usize) -> Option<Array<'py>> {
        self.inner.recover(part).map(|mean| PyArray1::from_slice(py, mean.as_slice()))
    }
}

impl Engine {
    fn forget(&mut self) {
        (self.kept, self.asked) = Default::default();
    }

    fn take(&mut self, answer: &Answer<'_, f64>) -> PyResult<()> {
        self.inner.tell(answer).map_err(refuse)?;
        let report = self.inner.report();
        for ((point, sum), place) in self.kept.iter_mut().zip([report.x, report.centre]) {
            if place == self.asked.1 {
                point.clone_from(&self.asked.1);
                sum.clear();
                sum.resize(place.len(), 0.0);
                for part in answer.subgradients.chunks(place.len()) {
                    sum.iter_mut().zip(part).for_each(|(total, entry)| *total += entry);
                }
            }
        }
        Ok(())
    }
}
