//! A designed controller, with its figures.

use crate::hinf::any_size::System;
use crate::hinf::block::Parameter;
use crate::hinf::goal::{Bench, Channel, Goal, Job, Refusal};
use crate::hinf::norm::{Analyzer, Margins};
use crate::hinf::room::Room;
use crate::hinf::structure::Candidate;
use crate::hinf::tune::{Aspect, Measure, Reading};
use crate::hinf::{Error, Fault, Name, Outcome};
use crate::real::{Limit, Real};
use crate::storage::Blank;

/// A goal binds if its ratio is within this share of the one that counts, or within a few slacks.
const BINDING: f64 = 2e-3;
const BINDING_SLACKS: f64 = 10.0;

/// A controller that stabilises every model of its job, and how it stands with each goal. It prints as a
/// table. It borrows the job's parts and the [`Designer`](crate::hinf::Designer).
///
/// What returns a system or margins works them out when it is called, at fixed sizes on the stack.
#[derive(Debug)]
#[non_exhaustive]
pub struct Design<'a, R: Room> {
    pub(super) job: Job<'a, R>,
    pub(super) values: &'a [R::Real],
    pub(super) fixed: &'a [bool],
    pub(super) readings: &'a [Reading<R::Real>],
    /// The worst ratios of the soft goals and of the hard ones.
    pub(super) worst: (R::Real, R::Real),
    pub(super) slack: R::Real,
    /// Where the design stands.
    pub outcome: Outcome,
    /// The controllers that it has tried. One evaluation covers every goal and model.
    pub evaluations: usize,
}

/// One parameter of a [`Design`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ParameterReport<T> {
    /// Its block's name for it. A second one of that name ends in `_2`, and so on.
    pub name: Name,
    /// What the design chose.
    pub value: T,
    /// Its bounds, which are equal if it is fixed.
    pub range: (T, T),
}

/// How a [`Design`] stands with one goal, in the model where it does worst.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct GoalReport<T> {
    /// The name that it was given, or one that says what it is.
    pub name: Name,
    /// Whether it must hold.
    pub is_hard: bool,
    /// The peak, the norm, or the worst pole's decay, damping or frequency.
    pub value: T,
    /// What was asked.
    pub limit: T,
    /// Whether the limit is the least that the value may be, and not the most.
    pub is_lower_limit: bool,
    /// Of the value to the limit, or the inverse for a lower limit. Above one the limit is broken.
    pub ratio: T,
    /// Whether the limit holds, to half the tolerance.
    pub is_met: bool,
    /// Whether it holds the design back: a hard goal at its limit, or the worst of its kind.
    pub binds: bool,
    /// Where the peak is, or the pole's natural frequency. An H2 norm has none.
    pub frequency: Option<T>,
    /// Counted from zero.
    pub model: usize,
    /// For a disk margin, the decibels and the degrees that its value covers.
    pub disk: Option<(T, T)>,
}

impl<'a, T: Real, R: Room<Real = T>> Design<'a, R> {
    /// Whether every hard goal holds.
    pub fn meets_hard_goals(&self) -> bool {
        self.worst.1 <= T::ONE + self.slack
    }

    /// The worst ratio of a soft goal to its limit, which is what was minimised. It is zero without any.
    pub fn worst_soft_ratio(&self) -> T {
        self.worst.0
    }

    /// The same of the hard goals.
    pub fn worst_hard_ratio(&self) -> T {
        self.worst.1
    }

    /// All the parameters' values, block by block, fixed ones included.
    pub fn values(&self) -> &'a [T] {
        self.values
    }

    /// The value of the parameter of this `name`.
    pub fn parameter(&self, name: &str) -> Option<T> {
        self.parameters().find(|parameter| parameter.name == name).map(|parameter| parameter.value)
    }

    /// The parameters with their names, in the same order.
    pub fn parameters(&self) -> impl Iterator<Item = ParameterReport<T>> {
        self.values.iter().enumerate().filter_map(|(index, &value)| {
            let Parameter { name, range, .. } = self.visit_up_to(index, |_| {})?;
            let mut count = 0;
            self.visit_up_to(index, |other| count += usize::from(other.name == name));
            let name =
                if count > 1 { Name::numbered(&name, format_args!("_{count}")) } else { name };
            Some(ParameterReport { name, value, range })
        })
    }

    /// Shows `visit` each parameter up to the one at `last`, and returns that.
    fn visit_up_to(
        &self,
        last: usize,
        mut visit: impl FnMut(&Parameter<T>),
    ) -> Option<Parameter<T>> {
        let (mut index, mut found) = (0, None);
        let declared = self.job.controller.declare(&mut |parameter| {
            if index <= last {
                visit(found.insert(parameter));
            }
            index += 1;
        });
        declared.ok().and(found)
    }

    /// The soft goals, and then the hard ones.
    pub fn goals(&self) -> impl Iterator<Item = GoalReport<T>> {
        let near = T::ONE + T::of(BINDING).at_least(T::of(BINDING_SLACKS) * self.slack);
        self.job.goals().zip(self.readings).enumerate().filter_map(
            move |(index, (goal, reading))| {
                let (demand, Reading { value, ratio, frequency, model }) =
                    (self.job.demand(index)?, *reading);
                let binds = match demand.is_hard {
                    true => ratio * near >= self.worst.1.at_least(T::ONE),
                    false => ratio * near >= self.worst.0 && self.meets_hard_goals(),
                };
                Some(GoalReport {
                    name: goal.name(),
                    is_hard: demand.is_hard,
                    value,
                    limit: demand.limit,
                    is_lower_limit: matches!(
                        demand.measure,
                        Measure::Poles { aspect: Aspect::Decay | Aspect::Damping, .. }
                    ),
                    ratio,
                    is_met: ratio <= T::ONE + self.slack,
                    binds,
                    frequency: (!matches!(demand.measure, Measure::H2)).then_some(frequency),
                    model,
                    disk: goal.disk(value),
                })
            },
        )
    }

    /// The controller, from the errors to the controls, without the states that fixed parameters leave idle.
    ///
    /// # Errors
    /// The memory cannot be had.
    pub fn controller(&self) -> Result<System<R>, Error> {
        let process = self.job.models.first().ok_or(Error::NoPlant)?;
        let mut bench = Bench::BLANK;
        let plant = bench
            .wire(process, self.job.controller.size(), (Channel::NONE, None))
            .map_err(|refusal| self.explain(refusal, 0))?;
        self.candidate().busy_controller(plant)
    }

    /// A `channel` of the loop around one `model`.
    ///
    /// # Errors
    /// The model or a signal is not there, or the channel exceeds a capacity.
    pub fn closed_loop(&self, channel: Channel, model: usize) -> Result<System<R>, Error> {
        let mut analyzer = Analyzer::new();
        self.close((channel, None), model, &mut analyzer).map(|()| analyzer.closed.system().clone())
    }

    /// The weighted channel of a `goal` around one `model`. A disk margin has one for each `part`, which is
    /// a control or a measurement; any other goal only part 0. A goal on poles has no inputs or outputs.
    ///
    /// # Errors
    /// As for [`closed_loop`](Self::closed_loop), or the loop does not cancel the weight's integrator.
    pub fn weighted_loop(
        &self,
        goal: &Goal<'_, R>,
        model: usize,
        part: usize,
    ) -> Result<System<R>, Error> {
        let mut analyzer = Analyzer::new();
        self.close(goal.weighted_channel(part), model, &mut analyzer)?;
        analyzer
            .closed
            .is_cancelled()
            .then(|| analyzer.closed.system().clone())
            .ok_or(Error::Uncancelled)
    }

    /// The margins of the loop at one of the process's inputs, with the others closed: the least over
    /// the models.
    ///
    /// # Errors
    /// The controller does not drive that `input`.
    pub fn margins(&self, input: usize) -> Result<Margins<T>, Error> {
        let (mut margins, mut analyzer) = (Margins::UNLIMITED, Analyzer::new());
        for model in 0..self.job.models.len() {
            self.close(
                (Channel::from_disturbance(input).to_input(input), None),
                model,
                &mut analyzer,
            )?;
            margins.narrow(&mut analyzer.response);
        }
        Ok(margins)
    }

    fn candidate(&self) -> Candidate<'_, T> {
        Candidate { structure: self.job.controller, parameters: self.values, fixed: self.fixed }
    }

    fn close(
        &self,
        channel: (Channel, Option<&System<R>>),
        model: usize,
        analyzer: &mut Analyzer<R>,
    ) -> Result<(), Error> {
        let process = self
            .job
            .models
            .get(model)
            .ok_or(Error::Model { index: model, fault: Fault::Missing })?;
        let mut bench = Bench::BLANK;
        let plant = bench
            .wire(process, self.job.controller.size(), channel)
            .map_err(|refusal| self.explain(refusal, model))?;
        analyzer.close(plant, &self.candidate())
    }

    fn explain(&self, refusal: Refusal, model: usize) -> Error {
        match refusal {
            Refusal::Goal(fault) => Error::Model { index: model, fault },
            Refusal::Room(error) => error,
        }
    }
}
