//! One start: the solver lowers the growth until the loops are stable, the worst hard demand until all
//! are met, and then the worst soft one. It takes one run of the solver for each, and more to check them.

use super::cuts::Cuts;
use super::engine::Engine;
use super::floor::Floor;
use super::gauge::Finding;
use super::leader::Leader;
use super::options::Rules;
use super::score::Score;
use super::{Outcome, Request};
use crate::Status;
use crate::hinf::Error;
use crate::real::{Limit, Real};
use crate::storage::{Blank, Size, Supply, Vector};

/// A start ends once its best loop has this share of the uncertainty that is allowed.
const NEAR_UNCERTAINTY_LIMIT: f64 = 0.3;

/// A loop that is doubtful whatever the controller must still be tuned, so this many times the least
/// uncertainty seen is allowed.
const UNCERTAINTY_ALLOWED: f64 = 4.0;

/// A loop is extreme if its uncertainty is above the first, and the second times the least seen.
const EXTREME: f64 = 1e-3;
const EXTREME_GROWTH: f64 = 1e4;

/// A demand gives the objective a cut if its logarithm is within this of the highest.
const NEAR_ACTIVE: f64 = 0.25;

/// A retune goes on minimising if no hard demand is above this ratio.
const NEARLY_MET: f64 = 1.2;

/// The first step towards stability aims for a decay of this share of the task's typical frequency.
const AIMED_DECAY: f64 = 0.1;

/// A growth has improved once it is the first share of what it was, and has fallen far at the second.
const GROWTH_IMPROVED: f64 = 0.99;
const GROWTH_FALLEN: f64 = 0.9;

/// A run may go so many evaluations without improving, and so many more for each parameter.
const LEAST_PATIENCE: usize = 20;
const PATIENCE_PER_PARAMETER: usize = 4;

/// A run that follows another keeps at least this share of each scale.
const KEPT_SCALE: f64 = 0.03;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[repr(u8)]
enum Phase {
    Stabilizing,
    Meeting,
    Minimizing,
}

/// What the pending evaluation is for.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Errand {
    /// It is the first of a start, or of a retune.
    Open,
    Step,
    /// It proves the leader, and the solver is not told.
    Proof,
    /// It is the first of another run, from the leader.
    Rerun,
}

/// The solver's current run.
#[derive(Clone)]
struct Run<T> {
    has_begun: bool,
    is_given_up: bool,
    opening: Score<T>,
    /// Added to every value. It makes the first logarithm one, so that the solver's tolerance and first
    /// step do not depend on the units of the norm.
    offset: T,
    /// The leader's score when it last improved, and the evaluations since.
    mark: Score<T>,
    idle: usize,
}

impl<T: Real> Run<T> {
    const NEW: Self = Self {
        has_begun: false,
        is_given_up: false,
        opening: Score::BLANK,
        offset: T::ZERO,
        mark: Score::BLANK,
        idle: 0,
    };
}

#[derive(Clone)]
pub struct Descent<T: Real, V: Size> {
    /// The point that was last asked for, or that the next start begins at.
    pub point: Vector<T, V>,
    /// The change in each parameter that counts as a step of one.
    pub scales: Vector<T, V>,
    pub evaluations: usize,
    leader: Leader<T, V>,
    objective: Cuts<T, V>,
    phase: Phase,
    errand: Errand,
    run: Run<T>,
    floor: Floor<T>,
    /// Of the stable loops in this start.
    least_uncertainty: T,
}

impl<T: Real, V: Size> Blank for Descent<T, V> {
    const BLANK: Self = Self {
        point: Vector::BLANK,
        scales: Vector::BLANK,
        evaluations: 0,
        leader: Leader::BLANK,
        objective: Cuts::BLANK,
        phase: Phase::Stabilizing,
        errand: Errand::Open,
        run: Run::NEW,
        floor: Floor::NONE,
        least_uncertainty: T::ZERO,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.point.reserve(supply);
        self.scales.reserve(supply);
        self.leader.reserve(supply);
        self.objective.reserve(supply);
    }
}

/// An evaluation, with what it found of each demand and of the least stable poles.
pub struct Evaluation<'a, T: Real, V: Size> {
    pub score: Score<T>,
    pub is_exact: bool,
    pub findings: &'a mut [Finding<T, V>],
    pub poles: &'a mut Cuts<T, V>,
}

impl<T: Real, V: Size> Descent<T, V> {
    /// Starts from `self.point`, with `self.scales`.
    pub fn start(&mut self, solver: &mut impl Engine<T, V>) -> Result<(), Error> {
        solver.start(&mut self.point, &mut self.scales)?;
        self.phase = Phase::Stabilizing;
        self.reset();
        Ok(())
    }

    /// The same from a controller that was tuned for much the same task, and is likely to be near its limits.
    pub fn start_near(&mut self, solver: &mut impl Engine<T, V>) -> Result<(), Error> {
        self.start(solver).map(|()| self.phase = Phase::Minimizing)
    }

    /// Starts again with what the solver has learnt, if `point` is where it ended. Returns whether so.
    pub fn resume(
        &mut self,
        solver: &mut impl Engine<T, V>,
        point: &Vector<T, V>,
    ) -> Result<bool, Error> {
        solver.best(&mut self.point);
        let is_warm = self.phase != Phase::Stabilizing && self.point == *point;
        if is_warm {
            solver.warm_start()?;
            self.reset();
        }
        Ok(is_warm)
    }

    fn reset(&mut self) {
        (self.errand, self.run, self.floor, self.least_uncertainty) =
            (Errand::Open, Run::NEW, Floor::NONE, T::INFINITY);
        self.leader.reset();
    }

    /// Loops with more uncertainty than this are treated like unstable ones.
    fn uncertainty_limit(&self) -> T {
        (T::of(UNCERTAINTY_ALLOWED) * self.least_uncertainty).at_least(T::ONE)
    }

    /// Whether the leader has gone far towards a loop that cannot be resolved. The valley is then too
    /// narrow for the solver to tell a minimum from a slow descent.
    fn is_extreme(&self) -> bool {
        self.leader.score.uncertainty
            > (T::of(EXTREME_GROWTH) * self.least_uncertainty).at_least(T::of(EXTREME))
    }

    pub fn leader(&self) -> &Leader<T, V> {
        &self.leader
    }

    pub fn request(&self, solver: &impl Engine<T, V>, rules: &Rules<T>) -> Request<T> {
        let is_stabilizing = self.phase == Phase::Stabilizing || self.errand == Errand::Open;
        // The last evaluation leaves none for its proof.
        let is_last = self.evaluations + 1 >= rules.evaluations;
        Request {
            // An absolute error in the logarithm is a relative one in the norm.
            accuracy: if self.errand == Errand::Proof { T::ZERO } else { solver.accuracy() },
            is_exact: is_stabilizing
                || is_last
                || self.leader.is_wary
                || self.errand == Errand::Proof,
            is_stabilizing,
            guards_decay: self.floor.is_laid(),
            unit: rules.unit,
        }
    }

    /// Finds the next point to evaluate, or says why there is none.
    pub fn ask(&mut self, solver: &mut impl Engine<T, V>, rules: &Rules<T>) -> Result<(), Outcome> {
        let left = rules.evaluations.saturating_sub(self.evaluations);
        if left == 0 {
            return Err(Outcome::EvaluationLimit);
        }
        let is_due = self.leader.is_proof_due(rules) || (left == 1 && !self.leader.is_proved);
        let next = if is_due { Err(Outcome::Running) } else { self.advance(solver, rules) };
        if next.is_err() && !self.leader.is_proved {
            self.point.assign(&self.leader.point);
            self.errand = Errand::Proof;
            return Ok(());
        }
        next
    }

    fn advance(&mut self, solver: &mut impl Engine<T, V>, rules: &Rules<T>) -> Result<(), Outcome> {
        let leader = self.leader.score;
        // Going on would only press against the limit.
        if leader.is_stable()
            && leader.uncertainty > T::of(NEAR_UNCERTAINTY_LIMIT) * self.uncertainty_limit()
        {
            return Err(Outcome::Unattained);
        }
        if !self.run.is_given_up {
            let is_idle =
                self.run.idle > LEAST_PATIENCE + PATIENCE_PER_PARAMETER * self.point.len();
            if !is_idle && solver.ask(&mut self.point) {
                return Ok(());
            }
            let status = solver.best(&mut self.point);
            self.review_run(status, rules)?;
        }
        self.point.assign(&self.leader.point);
        for (scale, &value) in
            self.scales.iter_mut().zip(&self.point).filter(|(_, value)| **value != T::ZERO)
        {
            *scale = value.abs().at_least(T::of(KEPT_SCALE) * *scale);
        }
        (self.errand, self.run) = (Errand::Rerun, Run::NEW);
        let has_started = solver.start(&mut self.point, &mut self.scales).is_ok();
        (has_started && solver.ask(&mut self.point)).then_some(()).ok_or(Outcome::Stalled)
    }

    /// How the start ends after a run that has this `status`, unless it needs another.
    fn review_run(&mut self, status: Status, rules: &Rules<T>) -> Result<(), Outcome> {
        let (leader, opening) = (self.leader.score, self.run.opening);
        let has_fallen_by =
            |lead: T| has_improved((&opening, &leader), (lead, T::of(GROWTH_FALLEN)), rules);
        match status {
            Status::CallLimit => Err(Outcome::EvaluationLimit),
            Status::Unbounded => Err(Outcome::Unattained),
            _ if !self.run.has_begun => Err(Outcome::Stalled),
            _ if self.floor.bears(&leader) && has_fallen_by(rules.tolerance) => {
                self.floor.lower();
                Ok(())
            }
            _ if self.floor.bears(&leader) => Err(Outcome::Unattained),
            // The norm is not convex, so cuts from a long way back can hide a descent. A run that fell
            // far is checked by another, without them.
            _ if has_fallen_by(rules.tolerance.sqrt()) => Ok(()),
            Status::Converged if !self.is_extreme() => Err(Outcome::Converged),
            _ if self.floor.lay(&leader) => Ok(()),
            _ if leader.is_stable() && self.is_extreme() => Err(Outcome::Unattained),
            _ => Err(Outcome::Stalled),
        }
    }

    /// Takes in an evaluation, and returns its score as it was counted.
    pub fn tell(
        &mut self,
        solver: &mut impl Engine<T, V>,
        mut evaluation: Evaluation<'_, T, V>,
        rules: &Rules<T>,
    ) -> Result<Score<T>, Error> {
        self.evaluations += 1;
        let (errand, score) =
            (core::mem::replace(&mut self.errand, Errand::Step), &mut evaluation.score);
        if errand == Errand::Proof {
            self.run.is_given_up |= self.leader.prove(*score, rules);
            return Ok(*score);
        }
        self.choose_phase(solver, score, errand != Errand::Step, rules)?;
        if score.is_stable() {
            self.least_uncertainty = self.least_uncertainty.at_most(score.uncertainty);
        }
        if self.phase != Phase::Stabilizing
            && !(score.is_stable() && score.uncertainty <= self.uncertainty_limit())
        {
            *score = Score::WORST;
            self.run.is_given_up |= self.floor.note_wall(&self.leader.score);
        }
        if self.leader.offer(&self.point, (*score, evaluation.is_exact), rules) {
            self.floor.note_leader(score);
        }
        self.gather(&mut evaluation, rules);
        self.note_progress(rules);
        let is_constrained = self.phase == Phase::Minimizing && evaluation.score.is_stable();
        solver.tell(
            &mut self.point,
            &mut self.objective,
            if is_constrained { evaluation.findings } else { &mut [] },
        );
        Ok(evaluation.score)
    }

    /// When the function changes, the solver begins afresh at the point, and the evaluation in hand is
    /// its first. Only a run's first evaluation can go back to an earlier phase.
    fn choose_phase(
        &mut self,
        solver: &mut impl Engine<T, V>,
        score: &Score<T>,
        is_first: bool,
        rules: &Rules<T>,
    ) -> Result<(), Error> {
        let is_nearly_met = self.phase == Phase::Minimizing && score.hard < T::of(NEARLY_MET);
        let phase = match () {
            () if !score.is_stable() => Phase::Stabilizing,
            () if rules.has_soft && (score.is_met(rules.slack) || is_nearly_met) => {
                Phase::Minimizing
            }
            () => Phase::Meeting,
        };
        if phase == self.phase || (phase < self.phase && !is_first) {
            return Ok(());
        }
        (self.phase, self.run) = (phase, Run::NEW);
        self.scales
            .iter_mut()
            .zip(&self.point)
            .for_each(|(scale, value)| *scale = scale.at_least(value.abs()));
        solver.start(&mut self.point, &mut self.scales)?;
        solver.ask(&mut self.objective.next.slope);
        Ok(())
    }

    /// Collects the pieces of the function that the phase minimises.
    fn gather(
        &mut self,
        Evaluation { score, findings, poles, .. }: &mut Evaluation<'_, T, V>,
        rules: &Rules<T>,
    ) {
        let (objective, run) = (&mut self.objective, &mut self.run);
        objective.clear();
        if score.growth.at_most(T::INFINITY) == T::INFINITY {
            return;
        }
        let (mut factor, mut offset) = (T::ONE, T::of(AIMED_DECAY));
        if self.phase == Phase::Stabilizing {
            objective.take_in(poles, -T::INFINITY);
            factor /= rules.unit * rules.step;
        } else {
            for finding in findings
                .iter_mut()
                .filter(|finding| finding.is_hard == (self.phase == Phase::Meeting))
            {
                let highest = finding.cuts.value().at_least(objective.value());
                objective.take_in(&mut finding.cuts, highest - T::of(NEAR_ACTIVE));
            }
            if objective.kept().is_empty() {
                // A demand on the poles of a loop that has none.
                objective.next.slope.set_zero();
                objective.keep_next(T::ZERO);
            }
            self.floor.add_pieces(objective, poles);
            offset = T::ONE - objective.value();
        }
        if !run.has_begun {
            *run = Run { has_begun: true, opening: *score, offset, mark: *score, ..*run };
        }
        for cut in objective.kept() {
            cut.value = factor * cut.value + run.offset;
            cut.slope.scale(factor);
        }
    }

    fn note_progress(&mut self, rules: &Rules<T>) {
        self.run.idle += 1;
        if has_improved(
            (&self.run.mark, &self.leader.score),
            (rules.tolerance, T::of(GROWTH_IMPROVED)),
            rules,
        ) {
            (self.run.mark, self.run.idle) = (self.leader.score, 0);
        }
    }
}

/// Whether a stable score is better by a relative `lead`, or a growth has fallen to a `share` of itself.
fn has_improved<T: Real>(
    (before, after): (&Score<T>, &Score<T>),
    (lead, share): (T, T),
    rules: &Rules<T>,
) -> bool {
    if after.is_stable() {
        after.beats(before, lead, rules.slack)
    } else {
        after.growth < share * before.growth && before.growth > T::ZERO
    }
}
