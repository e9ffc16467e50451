//! The state of a run that does not depend on the method.

use super::magnitudes::Magnitudes;
use super::printed::Limits;
use super::scaling::Scaling;
use super::watch::Watch;
use crate::real::Limit;
use crate::storage::{Blank, Scratch, Size, Supply, Temp, Vector};
use crate::{Certificate, Evidence, Options, PaperTest, Real, Status, Steps, usage};

/// The most calls of a run, by default.
const CALL_LIMIT: usize = 10_000;

/// An oracle is asked for this share of the tolerance, so that its errors decide nothing.
const ACCURACY: f64 = 0.1;

/// An error that was invited never falls below this share of the goal. More digits would be wasted.
const LEAST_INVITED: f64 = 0.01;

/// A cautious step goes at most this many times as far as the run has come.
const CAUTIOUS_REACH: f64 = 1.5;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Phase {
    /// There is no run, or it is over.
    Idle,
    /// The next trial point is still to be found.
    Planning,
    /// The trial point has not been handed out.
    Ready,
    /// The trial point is waiting for its answer.
    Asked,
}

/// A lower bound that was proved about the centre.
#[derive(Clone, Copy)]
pub(super) struct Bound<T> {
    pub value: T,
    /// The slope that rounding may have hidden from the proof. The bound falls by that as the
    /// centre moves.
    pub hidden_slope: T,
}

/// Values are those of a minimisation, and points are in the user's units.
#[derive(Clone)]
pub struct Run<T: Real, N: Size> {
    pub options: Options<T>,
    pub steps: Steps,
    /// Whether the method runs as printed, and then its paper's limits.
    pub(super) is_as_printed: bool,
    pub(super) limits: Limits<T>,
    pub(super) paper_test: Option<PaperTest<T>>,
    /// Where the run began.
    pub(super) origin: Vector<T, N>,
    /// The point that the cuts are expressed about.
    pub centre: Vector<T, N>,
    /// `None` until the oracle has given a finite value.
    pub(super) centre_value: Option<T>,
    /// How far that value was corrected.
    pub(super) centre_correction: T,
    pub trial: Vector<T, N>,
    /// The decrease that the model promises at the end of the proposed step.
    pub(super) predicted: T,
    /// The share of the proposed step that reaches the trial point.
    pub(super) fraction: T,
    /// How often that step has been shortened for want of an answer, or the walls loosened for a start.
    pub(super) retreats: u8,
    /// An error that the oracle has been invited to make.
    pub invited_error: T,
    pub best: Vector<T, N>,
    /// Includes the error that was invited there.
    pub(super) best_value: Option<T>,
    pub(super) best_invited_error: T,
    /// About the best point.
    pub(super) certificate: Option<Certificate<T>>,
    /// What the last verdict rested on.
    pub(super) evidence: Option<Evidence>,
    pub(super) proved_bound: Option<Bound<T>>,
    /// The most that a cut has lain above a known value, which shows how inexact the oracle is.
    pub(super) overshoot: T,
    /// The same, of the cases that nothing explained at the time.
    pub(super) excess: T,
    pub magnitudes: Magnitudes<T>,
    pub scaling: Scaling<T, N>,
    pub(super) watch: Watch<T>,
    /// How often the scales have been taken afresh at a dead end.
    pub(super) second_chances: u8,
    pub(super) calls: usize,
    pub(super) phase: Phase,
    pub(super) status: Status,
    pub(super) maximizing: bool,
    pub(super) has_feasibility_cuts: bool,
    /// Whether any of those were tightened, in the search for a start that the oracle accepts.
    pub(super) has_tightened_cuts: bool,
    /// Whether the last step had to be changed much to keep to the domain's rows.
    pub(super) has_missed_rows: bool,
    /// Whether the certificate holds only near its point, as the function may be nonconvex.
    pub(super) is_local: bool,
}

impl<T: Real, N: Size> Blank for Run<T, N> {
    const BLANK: Self = Self {
        options: Options::new(),
        steps: Steps { descent: 0, level: 0, empty_level_sets: 0 },
        is_as_printed: false,
        limits: Limits::USUAL,
        paper_test: None,
        origin: Vector::BLANK,
        centre: Vector::BLANK,
        centre_value: None,
        centre_correction: T::ZERO,
        trial: Vector::BLANK,
        predicted: T::ZERO,
        fraction: T::ZERO,
        retreats: 0,
        invited_error: T::ZERO,
        best_invited_error: T::ZERO,
        best: Vector::BLANK,
        best_value: None,
        certificate: None,
        proved_bound: None,
        overshoot: T::ZERO,
        excess: T::ZERO,
        magnitudes: Magnitudes::UNKNOWN,
        scaling: Scaling::BLANK,
        evidence: None,
        has_feasibility_cuts: false,
        has_tightened_cuts: false,
        has_missed_rows: false,
        is_local: false,
        watch: Watch::NEW,
        second_chances: 0,
        calls: 0,
        phase: Phase::Idle,
        status: Status::NotStarted,
        maximizing: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        for point in [&mut self.origin, &mut self.centre, &mut self.trial, &mut self.best] {
            point.reserve(supply);
        }
        self.scaling.reserve(supply);
    }
}

impl<T: Real, N: Size> Run<T, N> {
    /// Begins again from the best point, with only the options, the magnitudes and the scales.
    #[inline(never)]
    pub(super) fn restart(&mut self) {
        let Self { options, origin, centre, trial, best, magnitudes, scaling, maximizing, .. } =
            core::mem::replace(self, Self::BLANK);
        (self.options, self.magnitudes, self.scaling) = (options, magnitudes, scaling);
        (self.origin, self.centre, self.trial, self.best) = (origin, centre, trial, best);
        (self.maximizing, self.status, self.phase) = (maximizing, Status::Running, Phase::Planning);
        self.centre.assign(&self.best);
    }

    #[inline(always)]
    pub fn variables(&self) -> usize {
        self.centre.len()
    }

    /// Whether the oracle has given a finite value.
    pub fn has_value(&self) -> bool {
        self.centre_value.is_some()
    }

    #[inline(always)]
    pub fn has_feasibility_cuts(&self) -> bool {
        usage::INFEASIBLE_ANSWERS.is_possible() && self.has_feasibility_cuts
    }

    pub fn centre_value(&self) -> T {
        self.centre_value.unwrap_or(T::INFINITY)
    }

    pub(super) fn best_value(&self) -> T {
        self.best_value.unwrap_or(T::INFINITY)
    }

    pub fn origin(&self) -> &Vector<T, N> {
        &self.origin
    }

    pub fn scales(&self) -> &Vector<T, N> {
        self.scaling.factors()
    }

    /// The scaled step from one point to another.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn step_between<'a>(
        &self,
        from: &Vector<T, N>,
        to: &Vector<T, N>,
        scratch: &'a Scratch<T, N>,
    ) -> Temp<'a, T, N> {
        let mut step = scratch.difference(to, from);
        if !self.scaling.is_plain() {
            step.divide(self.scales());
        }
        step
    }

    /// The scaled step from the centre to `point`.
    #[inline(always)]
    pub fn step_to<'a>(&self, point: &Vector<T, N>, scratch: &'a Scratch<T, N>) -> Temp<'a, T, N> {
        self.step_between(&self.centre, point, scratch)
    }

    /// Whether a step's square is finite, scaled or not. Beyond that the QP's tolerances are
    /// infinite, and pass anything.
    pub(super) fn is_in_range(&self, step: &Vector<T, N>, scratch: &Scratch<T, N>) -> bool {
        step.norm_squared().is_finite()
            && (self.scaling.is_plain()
                || scratch.product(step, self.scales()).norm_squared().is_finite())
    }

    /// Fixes the scales at the `stated` ones, or has them learnt. It stops the run, and forgets the
    /// magnitudes that were measured in the old scales.
    pub fn set_scales(&mut self, stated: Option<&[T]>) {
        self.stop();
        self.magnitudes = Magnitudes::UNKNOWN;
        self.scaling.state(stated);
    }

    #[cfg(feature = "hinf")]
    pub fn is_running(&self) -> bool {
        self.phase != Phase::Idle
    }

    /// Changes the options. Ones that are out of range end a run that is going on.
    pub fn set_options(&mut self, options: Options<T>) {
        self.options = options;
        if self.phase != Phase::Idle && options.check().is_err() {
            self.finish(Status::InvalidOptions);
        }
    }

    /// The factor between the oracle's values and ours.
    #[inline(always)]
    pub fn sign(&self) -> T {
        if usage::MAXIMISING.is_possible() && self.maximizing { -T::ONE } else { T::ONE }
    }

    /// The error that the oracle may make at the trial point.
    pub fn accuracy(&self) -> T {
        let is_invited = self.invited_error > T::ZERO || self.best_value.is_none();
        if is_invited { self.invited_error } else { T::of(ACCURACY) * self.allowance() }
    }

    /// How far the answers are corrected for the error that was invited. A paper takes them as they
    /// come.
    pub(super) fn correction(&self) -> T {
        if self.is_as_printed() { T::ZERO } else { self.invited_error }
    }

    /// Shrinks an invited error by `factor`, and to at most `ceiling`, but never to zero.
    pub fn tighten(&mut self, factor: T, ceiling: T) {
        let tightened = (factor * self.invited_error).at_most(ceiling);
        self.invited_error =
            tightened.at_least(T::of(LEAST_INVITED) * self.goal()).at_most(self.invited_error);
    }

    /// The share of a step that stays near the problem's extent. A nonconvex function may fall
    /// without end beyond the valley that the user started in.
    pub fn cautious_share(&self, step: &Vector<T, N>) -> T {
        (T::of(CAUTIOUS_REACH) * self.magnitudes.extent() / step.norm()).at_most(T::ONE)
    }

    pub fn count_level_step(&mut self, is_one: bool) {
        self.steps.level = self.steps.level.saturating_add(usize::from(is_one));
    }

    pub(super) fn finish(&mut self, status: Status) {
        (self.phase, self.status) = (Phase::Idle, status);
    }

    /// Ends a run that is still going on.
    pub fn stop(&mut self) {
        if self.phase != Phase::Idle {
            self.finish(Status::Stopped);
        }
    }

    /// Whether the run goes on, and no point is waiting for its answer.
    #[inline(always)]
    pub(super) fn is_between_calls(&self) -> bool {
        matches!(self.phase, Phase::Planning | Phase::Ready)
    }

    pub(super) fn is_out_of_calls(&self) -> bool {
        let by_default = if self.limits.calls > 0 { self.limits.calls } else { CALL_LIMIT };
        self.is_between_calls() && self.calls >= self.options.max_calls.unwrap_or(by_default)
    }

    /// Follows a change of the centre or of the scales.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn locate(&mut self, scratch: &Scratch<T, N>) {
        self.magnitudes.travel = self.step_to(&self.origin, scratch).norm();
        let scaled =
            (!self.scaling.is_plain()).then(|| scratch.quotient(&self.centre, self.scales()));
        self.magnitudes.centre_norm = scaled.as_deref().unwrap_or(&self.centre).rough_norm();
    }

    /// Takes the trial point, at `step` from the centre, as the centre.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn move_centre(
        &mut self,
        step: &Vector<T, N>,
        value: T,
        slope: &Vector<T, N>,
        scratch: &Scratch<T, N>,
    ) {
        if let Some(bound) = &mut self.proved_bound {
            bound.value -= bound.hidden_slope * step.rough_norm();
        }
        self.steps.descent += usize::from(self.centre_value.is_some());
        self.centre.assign(&self.trial);
        (self.centre_value, self.centre_correction) = (Some(value), self.correction());
        self.locate(scratch);
        self.magnitudes.resolve(self.terms_at_centre(slope));
    }

    /// The size of the centre's value, and of the linear terms that a `slope` has there.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn terms_at_centre(&self, slope: &Vector<T, N>) -> T {
        let entries = self.centre.iter().zip(self.scales()).zip(slope);
        let add_term = |sum: T, ((&x, &scale), &g): ((&T, &T), &T)| sum + (x / scale * g).abs();
        entries.fold(self.centre_value().abs(), add_term)
    }

    /// The most that the true value can be, where the oracle gave `value` with its correction.
    pub(super) fn at_worst(&self, value: T) -> T {
        value + (self.invited_error - self.correction())
    }

    /// Follows a change of the function itself, which now has this `value` at the centre. No other
    /// value is known, so the centre is the best point.
    pub fn revalue(&mut self, value: T) {
        self.watch.shift(value - self.best_value());
        self.correct(value);
    }

    /// The same where the function is as it was, but the run was told too low a value.
    pub fn correct(&mut self, value: T) {
        self.best.assign(&self.centre);
        (self.centre_value, self.best_value, self.certificate) = (Some(value), Some(value), None);
    }

    /// Takes a `point` as the best one, if its `value` is below the centre's.
    pub fn prefer(&mut self, point: &Vector<T, N>, value: T) {
        if value < self.centre_value() {
            self.best.assign(point);
            (self.best_value, self.certificate) = (Some(value), None);
        }
    }

    /// Forgets how near its end the run was, once it has another function to minimise.
    pub fn start_afresh(&mut self) {
        (self.watch, self.evidence, self.second_chances) = (Watch::NEW, None, 0);
    }

    /// Takes the trial point as the best one.
    pub(super) fn improve(&mut self, value: T) {
        let value = self.at_worst(value);
        if self.is_local {
            self.certificate = None;
        } else if let Some(Certificate { subgradient_norm, error, .. }) = &mut self.certificate {
            let gain = self.best_value.unwrap_or(value) - value;
            *error += *subgradient_norm * self.best.distance(&self.trial) - gain;
        }
        self.best.assign(&self.trial);
        (self.best_value, self.best_invited_error) = (Some(value), self.invited_error);
    }
}
