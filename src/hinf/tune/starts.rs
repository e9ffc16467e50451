//! The starts of a tuning, and the best controller among them.

use super::descent::{Descent, Evaluation};
use super::engine::Engine;
use super::gauge::Reading;
use super::guess::uniform;
use super::objective::Objective;
use super::options::Rules;
use super::score::Score;
use super::scout::{Scout, Survey, Turn};
use super::{Outcome, Request, Task, TunerOptions};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::hinf::{Error, Fault, Structure};
use crate::real::{Limit, Real};
use crate::storage::{Blank, List, Size, Supply, Vector};

/// A start that has no gradient moves by this share of each scale.
const NUDGE: f64 = 0.01;

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Stage {
    Idle,
    /// The next step gets to know the task, and then starts from the best point, or from guesses.
    Given,
    Unguided,
    Scouting,
    Descending,
}

#[derive(Clone)]
pub struct Starts<R: Room, V: Size, G: Size> {
    pub options: TunerOptions<R::Real>,
    pub scout: Scout<R, V>,
    pub objective: Objective<R, V, G>,
    pub descent: Descent<R::Real, V>,
    pub best: Best<R::Real, V, G>,
    pub start: u32,
    pub evaluations: usize,
    stage: Stage,
    /// How many other starts have ended as well as the best.
    confirmations: u32,
    is_retuning: bool,
}

/// The best controller whose score is proved.
#[derive(Clone)]
pub struct Best<T: Real, V: Size, G: Size> {
    pub point: Vector<T, V>,
    pub readings: List<Reading<T>, G>,
    pub start: u32,
    score: Score<T>,
    /// The best score before that start.
    former: Score<T>,
    /// How that start ended.
    outcome: Outcome,
}

impl<T: Real, R: Room<Real = T>, V: Size, G: Size> Blank for Starts<R, V, G> {
    const BLANK: Self = Self {
        options: TunerOptions::new(),
        scout: Scout::BLANK,
        objective: Objective::BLANK,
        descent: Descent::BLANK,
        best: Best {
            point: Vector::BLANK,
            readings: List::BLANK,
            start: 0,
            score: Score::BLANK,
            former: Score::BLANK,
            outcome: Outcome::NotStarted,
        },
        start: 0,
        evaluations: 0,
        stage: Stage::Idle,
        confirmations: 0,
        is_retuning: false,
    };

    /// The demands are counted as `constraints`.
    fn reserve(&mut self, supply: &mut Supply) {
        self.scout.reserve(supply);
        self.objective.reserve(supply);
        self.descent.reserve(supply);
        self.best.point.reserve(supply);
        self.best.readings.reserve_for(supply.counts.constraints, supply);
    }
}

impl<T: Real, R: Room<Real = T>, V: Size, G: Size> Starts<R, V, G> {
    /// Checks that the structure fits a plant at the best point, and gives the workspaces room for it.
    pub fn make_room(
        &mut self,
        plant: &Plant<R>,
        structure: &dyn Structure<T>,
        parameters: usize,
    ) -> Result<(), Error> {
        let candidate = self.scout.roster.candidate(structure, self.best.point.head(parameters));
        candidate.visit(plant, &mut |_| {})?;
        let sizes = plant.loop_sizes(&candidate)?;
        self.objective.analyzer.make_room(sizes)?;
        self.scout.units.make_room(sizes)
    }

    pub fn best_score(&self) -> Score<T> {
        if self.evaluations == 0 { Score::WORST } else { self.best.score }
    }

    pub fn outcome(&self) -> Outcome {
        if self.stage == Stage::Idle { self.best.outcome } else { Outcome::Running }
    }

    pub fn require_started(&self) -> Result<(), Error> {
        match self.best.outcome {
            Outcome::NotStarted => Err(crate::Error::NotStarted.into()),
            _ => Ok(()),
        }
    }

    /// Forgets that anything was started.
    pub fn abandon(&mut self) {
        (self.stage, self.best.outcome, self.evaluations) = (Stage::Idle, Outcome::NotStarted, 0);
    }

    /// Begins from the `given` parameters, or from guesses.
    pub fn begin(
        &mut self,
        solver: &mut impl Engine<T, V>,
        given: Option<&[T]>,
    ) -> Result<(), Error> {
        if let Some(parameters) = given {
            let point = &mut self.descent.point;
            point.set_zero();
            point.iter_mut().zip(parameters).for_each(|(value, &given)| *value = given);
            solver.admit(point)?;
            self.best.point.assign(point);
        }
        self.objective.forget_peaks();
        self.reset(if given.is_some() { Stage::Given } else { Stage::Unguided }, false);
        Ok(())
    }

    /// Begins again from the best point, with what the solver has learnt if it `keeps_parameters` as they were
    /// described.
    pub fn resume(
        &mut self,
        solver: &mut impl Engine<T, V>,
        keeps_parameters: bool,
    ) -> Result<(), Error> {
        if self.stage == Stage::Unguided {
            return Ok(());
        }
        // The first evaluation proves it. Without this, frequent retunes would lose every step.
        let leader = self.descent.leader();
        if self.stage == Stage::Descending
            && leader.score.beats(&self.best.score, T::ZERO, self.options.slack())
            && !leader.is_proved
        {
            self.best.point.assign(&leader.point);
            self.best.start = self.start;
        }
        let may_be_warm = keeps_parameters
            && matches!(self.stage, Stage::Idle | Stage::Descending)
            && self.best.start == self.start;
        let is_warm = may_be_warm && self.descent.resume(solver, &self.best.point)?;
        if !is_warm {
            solver.admit(&mut self.best.point)?;
        }
        self.reset(if is_warm { Stage::Descending } else { Stage::Given }, true);
        Ok(())
    }

    fn reset(&mut self, stage: Stage, is_retuning: bool) {
        (self.stage, self.is_retuning, self.start, self.evaluations) = (stage, is_retuning, 0, 0);
        (self.best.score, self.best.former) = (Score::WORST, Score::WORST);
        (self.best.start, self.best.outcome) = (0, Outcome::Running);
        (self.descent.evaluations, self.confirmations, self.objective.has_met_uncancelled) =
            (0, 0, false);
    }

    /// Evaluates one more point, which is then the descent's. Returns its score, or `None` once the tuning
    /// is over.
    pub fn step<K: Task<R>>(
        &mut self,
        solver: &mut impl Engine<T, V>,
        task: &mut K,
        structure: &dyn Structure<T>,
    ) -> Result<Option<Score<T>>, Error> {
        if matches!(self.stage, Stage::Given | Stage::Unguided) {
            self.open(solver, task, structure)?;
        }
        let has_soft = task.demand(0).is_some_and(|demand| !demand.is_hard);
        let rules = self.options.rules(
            K::DEFAULTS,
            has_soft,
            (self.scout.typical_frequency(), task.time().step()),
        );
        if !self.next_point(solver, task, structure, &rules)? {
            return Ok(None);
        }
        let request = match self.stage {
            Stage::Scouting => Request::for_guess(rules.unit),
            _ => self.descent.request(solver, &rules),
        };
        let candidate = self.scout.roster.candidate(structure, &self.descent.point);
        let score = self
            .objective
            .evaluate(task, &candidate, &request)
            .or_else(|error| self.forgive(error))?;
        let score = if self.stage == Stage::Scouting {
            self.take_guess(score, &rules)
        } else {
            let Objective { findings, poles, .. } = &mut self.objective;
            self.descent.tell(
                solver,
                Evaluation { score, is_exact: request.is_exact, findings, poles },
                &rules,
            )?
        };
        self.evaluations += 1;
        if request.is_exact {
            self.keep_if_best(score, &rules);
        }
        Ok(Some(score))
    }

    /// Gets to know the task.
    #[inline(never)]
    fn open(
        &mut self,
        solver: &mut impl Engine<T, V>,
        task: &mut impl Task<R>,
        structure: &dyn Structure<T>,
    ) -> Result<(), Error> {
        (0..task.models()).try_for_each(|model| {
            self.make_room(task.plant(model, None)?, structure, usize::MAX)
        })?;
        let (is_given, analyzer) = (self.stage == Stage::Given, &mut self.objective.analyzer);
        self.scout.look_around(
            &mut Survey { task, structure, analyzer },
            &self.best.point,
            is_given,
        )?;
        if is_given {
            return self.descend(solver, task, structure);
        }
        self.stage = Stage::Scouting;
        Ok(())
    }

    /// Starts a descent from the scout's best.
    fn descend(
        &mut self,
        solver: &mut impl Engine<T, V>,
        task: &mut impl Task<R>,
        structure: &dyn Structure<T>,
    ) -> Result<(), Error> {
        let (descent, analyzer) = (&mut self.descent, &mut self.objective.analyzer);
        self.scout.hand_over(
            &mut Survey { task, structure, analyzer },
            &mut descent.point,
            &mut descent.scales,
        )?;
        if self.is_retuning && self.start == 0 {
            descent.start_near(solver)
        } else {
            descent.start(solver)
        }?;
        self.stage = Stage::Descending;
        Ok(())
    }

    fn turn(&self) -> Turn {
        Turn { seed: self.options.seed, start: self.start, guess: self.descent.evaluations }
    }

    /// Finds the current start's next point, or else the next start's first. Returns false if the
    /// tuning is over.
    fn next_point(
        &mut self,
        solver: &mut impl Engine<T, V>,
        task: &mut impl Task<R>,
        structure: &dyn Structure<T>,
        rules: &Rules<T>,
    ) -> Result<bool, Error> {
        let guesses = self.turn().guesses().min(rules.evaluations / 2).max(1);
        if self.stage == Stage::Scouting && self.descent.evaluations >= guesses {
            self.objective.forget_peaks();
            self.descend(solver, task, structure)?;
        }
        if self.stage == Stage::Descending {
            let leader = self.descent.leader().score;
            if self.descent.evaluations == 1
                && !leader.is_stable()
                && leader.uncertainty == T::INFINITY
            {
                self.nudge(solver)?;
            }
            match self.descent.ask(solver, rules) {
                Ok(()) => return Ok(true),
                Err(outcome) => self.end_start(outcome, rules),
            }
        }
        if self.stage == Stage::Scouting {
            let (turn, analyzer, point) =
                (self.turn(), &mut self.objective.analyzer, &mut self.descent.point);
            let guessed = self.scout.guess(&mut Survey { task, structure, analyzer }, turn, point);
            if guessed.is_err() {
                self.scout.scatter(turn, &self.best.point, point);
            }
            if solver.admit(point).is_err() {
                point.assign(&self.best.point);
            }
            self.objective.forget_peaks();
        }
        Ok(self.stage != Stage::Idle)
    }

    /// A chain of integrators at zero gain has no gradient to follow, but any point near it has.
    fn nudge(&mut self, solver: &mut impl Engine<T, V>) -> Result<(), Error> {
        let (random, used) = (&mut self.turn().random(), self.objective.analyzer.closed.parameters);
        let Descent { point, scales, .. } = &mut self.descent;
        for (value, &scale) in point.head_mut(used).iter_mut().zip(&*scales) {
            *value += T::of(NUDGE) * scale * (uniform::<T>(random) * T::of(2.0) - T::ONE);
        }
        self.descent.start(solver)
    }

    fn end_start(&mut self, outcome: Outcome, rules: &Rules<T>) {
        let best = &mut self.best;
        let is_own = best.start == self.start;
        let other = if is_own { &best.former } else { &self.descent.leader().score };
        if !best.score.is_stable() {
            best.outcome = Outcome::NotStabilized;
        } else if !best.score.beats(other, rules.agreement, rules.slack) {
            self.confirmations += 1;
        } else if is_own {
            self.confirmations = 0;
        }
        if is_own && best.score.is_stable() {
            best.outcome = outcome;
            self.scout.landmarks.follow(&self.objective.analyzer.response);
        }
        // A free time or frequency brings further local minima.
        let shapes = self.scout.roster.free_shapes() as u32;
        let is_confirmed = self.confirmations >= rules.confirmations.saturating_add(shapes);
        let is_over = match best.score.is_stable() {
            true if self.is_retuning && best.score.is_met(rules.slack) => true,
            true => self.start >= rules.restarts || is_confirmed,
            false => self.start >= rules.restarts_to_stabilize,
        };
        if is_over {
            self.stage = Stage::Idle;
        } else {
            (self.stage, self.start, self.descent.evaluations) =
                (Stage::Scouting, self.start + 1, 0);
        }
    }

    /// Returns the score as it was counted.
    fn take_guess(&mut self, score: Score<T>, rules: &Rules<T>) -> Score<T> {
        let is_doubtful = score.uncertainty > self.best.score.uncertainty.at_least(T::ONE);
        let score = if score.is_stable() && is_doubtful { Score::WORST } else { score };
        self.scout.note(self.turn(), &self.descent.point, score, rules.slack);
        self.descent.evaluations += 1;
        score
    }

    /// The score for an `error` that is the fault of one trial point, from which the solver backs off.
    fn forgive(&self, error: Error) -> Result<Score<T>, Error> {
        match error {
            Error::Overflow | Error::NoConvergence | Error::IllPosed | Error::Unstable => {
                Ok(Score::WORST)
            }
            Error::NotFinite(_) | Error::Block { .. } if self.evaluations > 0 => Ok(Score::WORST),
            Error::Goal { fault: Fault::Uncancelled, .. } if self.best_score().is_stable() => {
                Ok(Score::WORST)
            }
            error => Err(error),
        }
    }

    fn keep_if_best(&mut self, score: Score<T>, rules: &Rules<T>) {
        let (is_own, best) = (self.start == self.best.start, &mut self.best);
        // Another start must win by more than the tolerance, not by rounding.
        if score.beats(&best.score, if is_own { T::ZERO } else { rules.tolerance }, rules.slack) {
            best.former = if is_own { best.former } else { best.score };
            best.point.assign(&self.descent.point);
            (best.score, best.start) = (score, self.start);
            best.readings
                .iter_mut()
                .zip(&self.objective.findings)
                .for_each(|(kept, found)| *kept = found.reading);
        }
        if rules.is_reached(&score) {
            (self.stage, best.outcome) = (Stage::Idle, Outcome::TargetReached);
        }
    }
}
