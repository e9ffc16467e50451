//! A designer that owns its job.

use std::time::{Duration, Instant};

use nonsmooth::hinf::block::Block as _;
use nonsmooth::hinf::dynamic::{self, Design, Job};
use nonsmooth::hinf::{Error, GoalReport, TunerOptions};
use pyo3::prelude::*;

use super::goal::{Channel, Goal};
use super::system::{Matrices, matrices};
use super::{Block, System, custom};
use crate::refuse;

/// How long it works before Python may look for Ctrl-C.
const SPELL: Duration = Duration::from_millis(100);

#[pyclass(module = "nonsmooth._native")]
pub struct Designer {
    inner: dynamic::Designer<f64>,
    parts: Parts,
}

struct Parts {
    models: Vec<dynamic::System<f64>>,
    controller: Block,
    /// The soft ones come first.
    goals: Vec<Goal>,
    soft: usize,
}

impl Parts {
    /// An exception of a custom block goes before the error that it caused.
    fn pose<X>(
        &self,
        task: impl FnOnce(&Job<'_, f64>, &[dynamic::Goal<'_, f64>]) -> Result<X, Error>,
    ) -> PyResult<X> {
        let goals = self.goals.iter().map(Goal::resolve).collect::<PyResult<Vec<_>>>()?;
        let (soft, hard) = goals.split_at(self.soft.min(goals.len()));
        let result = task(&Job::new(&self.models, &self.controller).soft(soft).hard(hard), &goals);
        custom::check().and_then(|()| result.map_err(refuse))
    }
}

/// Zero selects a default.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    tol: f64,
    restarts: Option<u32>,
    evaluations_per_start: usize,
    target: f64,
    seed: u64,
}

#[derive(IntoPyObject)]
struct Summary {
    table: String,
    outcome: String,
    message: String,
    evaluations: usize,
    meets_hard_goals: bool,
    worst_soft_ratio: f64,
    worst_hard_ratio: f64,
    /// The name, the value, and whether it is free.
    parameters: Vec<(String, f64, bool)>,
    goals: Vec<Standing>,
    margins: Vec<(f64, f64, f64)>,
}

#[derive(IntoPyObject)]
struct Standing {
    name: String,
    is_hard: bool,
    value: f64,
    limit: f64,
    ratio: f64,
    is_met: bool,
    binds: bool,
    frequency: Option<f64>,
    model: usize,
    disk: Option<(f64, f64)>,
}

impl From<GoalReport<f64>> for Standing {
    fn from(report: GoalReport<f64>) -> Self {
        let GoalReport {
            name,
            is_hard,
            value,
            limit,
            ratio,
            is_met,
            binds,
            frequency,
            model,
            disk,
            ..
        } = report;
        Self {
            name: name.to_string(),
            is_hard,
            value,
            limit,
            ratio,
            is_met,
            binds,
            frequency,
            model,
            disk,
        }
    }
}

fn summarize(design: &Design<'_, f64>, controls: usize) -> Result<Summary, Error> {
    let margins = |input| design.margins(input).map(|at| (at.lower_gain, at.upper_gain, at.phase));
    let parameters = design.parameters();
    Ok(Summary {
        table: design.to_string(),
        outcome: format!("{:?}", design.outcome),
        message: design.outcome.to_string(),
        evaluations: design.evaluations,
        meets_hard_goals: design.meets_hard_goals(),
        worst_soft_ratio: design.worst_soft_ratio(),
        worst_hard_ratio: design.worst_hard_ratio(),
        parameters: parameters
            .map(|one| (one.name.to_string(), one.value, one.range.0 < one.range.1))
            .collect(),
        goals: design.goals().map(Standing::from).collect(),
        margins: (0..controls).map(margins).collect::<Result<_, _>>()?,
    })
}

#[pymethods]
impl Designer {
    #[new]
    fn new(
        models: Vec<Py<System>>,
        controller: Block,
        mut goals: Vec<Goal>,
        hard: Vec<Goal>,
        options: Options,
    ) -> Self {
        let Options { tol, restarts, evaluations_per_start, target, seed } = options;
        let options =
            TunerOptions::new().tolerance(tol).evaluations_per_start(evaluations_per_start);
        let options =
            restarts.into_iter().fold(options.target(target).seed(seed), TunerOptions::restarts);
        let (models, soft) =
            (models.iter().map(|model| model.get().0.clone()).collect(), goals.len());
        goals.extend(hard);
        Self {
            inner: dynamic::Designer::new().with_options(options),
            parts: Parts { models, controller, goals, soft },
        }
    }

    fn start(&mut self, py: Python<'_>, values: Option<Vec<f64>>) -> PyResult<()> {
        let Self { inner, parts } = self;
        py.detach(|| {
            parts.pose(|job, _| match &values {
                Some(values) => inner.start_from(job, values),
                None => inner.start(job),
            })
        })
    }

    /// Works for a short while. Returns whether there is more to do.
    fn advance(&mut self, py: Python<'_>) -> PyResult<bool> {
        let (Self { inner, parts }, began) = (self, Instant::now());
        py.detach(|| {
            parts.pose(|job, _| {
                while inner.step(job)? {
                    if began.elapsed() > SPELL {
                        return Ok(true);
                    }
                }
                inner.finish(job).map(|_| false)
            })
        })
    }

    /// The evaluations, and the worst soft and hard ratios, once a controller is stabilising.
    fn progress(&self) -> PyResult<Option<(usize, f64, f64)>> {
        let figures = |best: Design<'_, f64>| {
            (best.evaluations, best.worst_soft_ratio(), best.worst_hard_ratio())
        };
        self.parts.pose(|job, _| Ok(self.inner.best(job).map(figures)))
    }

    fn summary(&self, py: Python<'_>) -> PyResult<Summary> {
        self.inspect(py, |design, _| summarize(design, self.parts.controller.size().0))
    }

    fn controller<'py>(&self, py: Python<'py>) -> PyResult<Matrices<'py>> {
        Ok(matrices(py, &self.inspect(py, |design, _| design.controller())?))
    }

    fn closed_loop<'py>(
        &self,
        py: Python<'py>,
        channel: Channel,
        model: usize,
    ) -> PyResult<Matrices<'py>> {
        let channel = channel.resolve()?;
        Ok(matrices(py, &self.inspect(py, |design, _| design.closed_loop(channel, model))?))
    }

    fn weighted_loop<'py>(
        &self,
        py: Python<'py>,
        goal: usize,
        model: usize,
        part: usize,
    ) -> PyResult<Matrices<'py>> {
        let system = self.inspect(py, |design, goals| {
            design.weighted_loop(goals.get(goal).ok_or(Error::NoGoal)?, model, part)
        });
        Ok(matrices(py, &system?))
    }
}

impl Designer {
    fn inspect<X: Send>(
        &self,
        py: Python<'_>,
        task: impl FnOnce(&Design<'_, f64>, &[dynamic::Goal<'_, f64>]) -> Result<X, Error> + Send,
    ) -> PyResult<X> {
        py.detach(|| {
            self.parts
                .pose(|job, goals| task(&self.inner.best(job).ok_or(Error::NotStabilized)?, goals))
        })
    }
}
