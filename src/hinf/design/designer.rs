//! The designer's public face.

use core::fmt;

use super::engine::Charted;
use super::result::Design;
use super::sizes::Sizes;
use crate::error::{Argument, check_length};
use crate::hinf::block::Parameter;
use crate::hinf::dense::modulus;
use crate::hinf::goal::{Bench, Job, Posed};
use crate::hinf::room::Room;
use crate::hinf::tune::{Defaults, Nature, Starts, Task, View};
use crate::hinf::{Error, Outcome, TunerOptions};
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::{Blank, Capacity, Counts, Size};

/// Finds the parameters of a controller that meet a [`Job`](crate::hinf::Job)'s hard goals, and do best on
/// its soft ones. It needs no guess, and its result does not depend on the units.
///
/// Name it as [`hinf::Designer`](crate::hinf::Designer), or as the one of that name in `hinf::dynamic`.
/// [`design`](Self::design) does all the work. A control loop calls [`start`](Self::start), then
/// [`step`](Self::step) once a tick, and [`retune`](Self::retune) when its model changes.
#[derive(Clone)]
#[non_exhaustive]
pub struct Designer<S: Sizes> {
    solver: Charted<S>,
    starts: Starts<S::Room, S::Parameters, S::Goals>,
    bench: Bench<S::Room>,
    /// The parameters, the goals and the models of the job that was started.
    counts: (usize, usize, usize),
}

impl<T: Real, S: Sizes<Real = T>> Designer<S> {
    /// A designer of all zeros, which can be a `static` in `.bss`. At run-time sizes it allocates when a
    /// job starts.
    pub const fn new() -> Self {
        Self {
            solver: Charted::BLANK,
            starts: Starts::BLANK,
            bench: Bench::BLANK,
            counts: (0, 0, 0),
        }
    }

    /// The same designer with other options.
    #[must_use]
    pub fn with_options(mut self, options: TunerOptions<T>) -> Self {
        self.set_options(options);
        self
    }

    /// Changes the options in place. The tolerance takes effect at the next start or retune.
    pub fn set_options(&mut self, options: TunerOptions<T>) {
        self.starts.options = options;
    }

    /// Designs to the end. If the hard goals cannot be met, the result says so.
    ///
    /// # Errors
    /// [`Error::UnstableMode`], and those of [`start`](Self::start) and [`step`](Self::step).
    pub fn design<'a>(&'a mut self, job: &Job<'a, S::Room>) -> Result<Design<'a, S::Room>, Error> {
        self.start(job)?;
        self.finish(job)
    }

    /// Takes steps until the design is over.
    ///
    /// # Errors
    /// [`Error::UnstableMode`], and those of [`step`](Self::step).
    pub fn finish<'a>(&'a mut self, job: &Job<'a, S::Room>) -> Result<Design<'a, S::Room>, Error> {
        while self.step(job)? {}
        if !self.starts.best_score().is_stable() {
            return Err(self.find_unstable_mode(job).unwrap_or(Error::NotStabilized));
        }
        self.best(job).ok_or(Error::NotStabilized)
    }

    /// Checks a job, and begins it from guesses of its own.
    ///
    /// # Errors
    /// A goal, a block, a parameter or a model is at fault, or the job exceeds a capacity.
    pub fn start(&mut self, job: &Job<'_, S::Room>) -> Result<(), Error> {
        self.prepare(job)?;
        self.starts.begin(&mut self.solver, None)
    }

    /// The same, but its first start is from these `parameters`, fixed ones included.
    ///
    /// # Errors
    /// As for [`start`](Self::start), or the parameters are too few, too many or not finite.
    pub fn start_from(&mut self, job: &Job<'_, S::Room>, parameters: &[T]) -> Result<(), Error> {
        self.prepare(job)?;
        check_length(Argument::Point, parameters.len(), self.counts.0)?;
        self.starts.begin(&mut self.solver, Some(parameters))
    }

    /// Begins again from the best controller, because the models, the goals or the parameters' ranges have
    /// changed. The next step checks that controller. The numbers of parameters, goals and models must stay.
    ///
    /// # Errors
    /// Nothing was started, the job is another, or it is at fault.
    pub fn retune(&mut self, job: &Job<'_, S::Room>) -> Result<(), Error> {
        self.require_started(job)?;
        if count_parameters(job)? != self.counts.0 {
            return Err(Error::OtherJob);
        }
        self.check(job)?;
        let keeps_parameters = self.enrol(job)?;
        self.starts.resume(&mut self.solver, keeps_parameters)
    }

    /// Evaluates one controller on every goal and model: a bounded amount of work. Returns false once the
    /// design is over. The job must stay the same until the next start or retune.
    ///
    /// # Errors
    /// Nothing was started, or the job is another; or a goal has a fault that only its loop shows.
    pub fn step(&mut self, job: &Job<'_, S::Room>) -> Result<bool, Error> {
        self.require_started(job)?;
        let task = &mut Posed { job, bench: &mut self.bench };
        Ok(self.starts.step(&mut self.solver, task, job.controller)?.is_some())
    }

    /// The best controller so far, once one is known to stabilise every model. Each of its figures has been
    /// checked exactly. Ask it whether it [meets the hard goals](Design::meets_hard_goals).
    pub fn best<'a>(&'a self, job: &Job<'a, S::Room>) -> Option<Design<'a, S::Room>> {
        let Self { starts, counts, .. } = self;
        let (score, slack) = (starts.best_score(), starts.options.slack());
        let outcome = match starts.outcome() {
            Outcome::Running => Outcome::Running,
            _ if !score.is_met(slack) => Outcome::HardGoalsUnmet,
            outcome => outcome,
        };
        (score.is_stable() && self.require_started(job).is_ok()).then(|| Design {
            job: *job,
            values: starts.best.point.head(counts.0),
            fixed: &starts.scout.roster.fixed,
            readings: starts.best.readings.head(counts.1),
            worst: (score.soft, score.hard),
            slack,
            outcome,
            evaluations: starts.evaluations,
        })
    }

    fn require_started(&self, job: &Job<'_, S::Room>) -> Result<(), Error> {
        self.starts.require_started()?;
        let is_same = (job.goal_count(), job.models.len()) == (self.counts.1, self.counts.2);
        is_same.then_some(()).ok_or(Error::OtherJob)
    }

    /// Takes down the parameters, and makes room.
    fn prepare(&mut self, job: &Job<'_, S::Room>) -> Result<(), Error> {
        self.starts.abandon();
        let parameters = count_parameters(job)?;
        job.check()?;
        Error::check_capacity(
            "parameters",
            parameters,
            S::Parameters::FIXED.unwrap_or(usize::MAX),
        )?;
        Error::check_capacity("goals", job.goal_count(), S::Goals::FIXED.unwrap_or(usize::MAX))?;
        if S::Parameters::FIXED.is_none() {
            self.allocate(parameters.max(1), job.goal_count())?;
        }
        self.counts = (parameters, job.goal_count(), job.models.len());

        let roster = &mut self.starts.scout.roster;
        (0..roster.natures.len()).for_each(|unused| roster.enter(unused, Nature::BLANK));
        self.enrol(job)?;
        self.starts.scout.write_placeholder(&mut self.starts.best.point, job.time());
        self.check(job)
    }

    /// Returns whether the parameters are as they were.
    fn enrol(&mut self, job: &Job<'_, S::Room>) -> Result<bool, Error> {
        let (roster, mut index, mut is_same) = (&mut self.starts.scout.roster, 0, true);
        job.controller.declare(&mut |Parameter { kind, typical, range, .. }| {
            let nature = Nature { kind, typical, range };
            is_same &= roster.natures.get(index) == Some(&nature);
            roster.enter(index, nature);
            index += 1;
        })?;
        self.solver.describe(&roster.natures);
        Ok(is_same)
    }

    fn allocate(&mut self, parameters: usize, goals: usize) -> Result<(), Error> {
        let counts = Counts { variables: parameters, constraints: goals, ..Counts::NONE };
        let mut fresh = <(Charted<S>, Starts<S::Room, S::Parameters, S::Goals>)>::BLANK;
        S::allocate(&mut fresh.0.solver, (parameters, goals))?;
        S::Parameters::provide(&mut fresh, counts)?;
        fresh.1.options = self.starts.options;
        (self.solver, self.starts) = fresh;
        Ok(())
    }

    /// Wires every goal to every model, which finds their faults and the room that they need.
    fn check(&mut self, job: &Job<'_, S::Room>) -> Result<(), Error> {
        job.check()?;
        let (options, task) = (self.starts.options, &mut Posed { job, bench: &mut self.bench });
        self.solver.set_tolerances(options.tolerance_or(Defaults::DESIGNER), options.slack())?;
        for (model, demand) in (0..task.models())
            .flat_map(|model| (0..job.goal_count()).map(move |demand| (model, demand)))
        {
            let is_meant =
                job.demand(demand).is_some_and(|goal| goal.model.is_none_or(|only| only == model));
            let plant = task.plant(model, is_meant.then_some(View { demand, part: 0 }))?;
            self.starts.make_room(plant, job.controller, self.counts.0)?;
        }
        task.add_landmarks(&mut self.starts.objective.analyzer, &mut { Blank::BLANK })
    }

    /// The worst pole that the best attempt leaves.
    fn find_unstable_mode(&mut self, job: &Job<'_, S::Room>) -> Option<Error> {
        let (starts, task) = (&mut self.starts, &mut Posed { job, bench: &mut self.bench });
        let (candidate, analyzer) = (
            starts.scout.roster.candidate(job.controller, &starts.best.point),
            &mut starts.objective.analyzer,
        );
        let mut worst = None;
        for model in 0..task.models() {
            analyzer.close(task.plant(model, None).ok()?, &candidate).ok()?;
            for pole in analyzer.response.poles() {
                let growth = analyzer.response.growth(pole);
                if worst.is_none_or(|(most, _, _)| growth > most) {
                    worst = Some((growth, model, pole));
                }
            }
        }
        let (_, model, pole) = worst?;
        analyzer.load(job.models.get(model)?).ok()?;
        let near = root_epsilon::<T>().sqrt()
            * modulus(pole).at_least(root_epsilon::<T>() * analyzer.response.speed);
        let own = analyzer.response.poles().find(|&own| modulus(own - pole) <= near);
        let pole = own.unwrap_or(pole) + job.time().at_rest();
        let pole = (pole.re.as_f64() as f32, pole.im.as_f64() as f32);
        Some(Error::UnstableMode { model, pole, is_unmoved: own.is_some() })
    }
}

/// It checks each.
fn count_parameters(job: &Job<'_, impl Room>) -> Result<usize, Error> {
    let (mut count, mut checked) = (0, Ok(()));
    job.controller
        .declare(&mut |parameter| (count, checked) = (count + 1, checked.and(parameter.check())))?;
    checked.map(|()| count)
}

impl<T: Real, S: Sizes<Real = T>> Default for Designer<S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real, S: Sizes<Real = T>> fmt::Debug for Designer<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Designer");
        fields.field("options", &self.starts.options).field("outcome", &self.starts.outcome());
        fields.field("evaluations", &self.starts.evaluations).finish_non_exhaustive()
    }
}
