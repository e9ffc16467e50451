//! Progress toward the end of a run: the probes, the verification and the count of idle steps.

use super::{Reply, Run};
use crate::Real;
use crate::bundle::{Model, ORACLE_ROUNDINGS};
use crate::linalg::Rescaling;
use crate::real::Limit;
use crate::storage::{Size, Vector};

/// A verification has failed once the value has fallen by this many goals since it began.
const FAILED_VERIFICATION: f64 = 2.0;

/// The most that a probe's reach grows in one step, and the least that it keeps.
const REACH_GROWTH: f64 = 10.0;
const REACH_SHRINKAGE: f64 = 0.01;

/// What the reach keeps after a probe whose cut lay above the centre's value.
const REACH_AFTER_CONCAVITY: f64 = 0.3;

/// A parabola's cut has an error that grows with the square of its distance. The most useful one is
/// taken this many times as far as the one whose error is the goal.
const USEFUL_REACH: f64 = 2.0;

/// A probe must promise so many times the rounding level and the error that was invited, or its
/// failure means nothing.
const PROMISE_IN_LEVELS: f64 = 0.5;
const PROMISE_IN_INVITED: f64 = 4.0;

/// A probe has found descent if it gains this share of its promise, and this share of the goal.
const FALL_OF_PROMISE: f64 = 0.5;
const FALL_OF_GOAL: f64 = 0.25;

/// A step is not idle if it gains these shares of the goal and of the noise, or if it shrinks the
/// decrease that the certificate leaves possible to the third.
const PROGRESS_OF_GOAL: f64 = 0.01;
const PROGRESS_OF_NOISE: f64 = 0.25;
const PROGRESS_OF_CERTIFICATE: f64 = 0.999;

/// A run may idle for so many steps, and so many more for each variable. Surrounding a minimum takes
/// about N + 1 cuts, which show nothing until the last.
const LEAST_PATIENCE: usize = 30;
const PATIENCE_PER_VARIABLE: usize = 3;

/// A bundle that cannot hold those cuts, or a pivot limit that keeps them out, is this much slower.
const PATIENCE_IF_LIMITED: usize = 30;

/// What the pending step is for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Purpose {
    Descent,
    /// It promises no more than the goal.
    Probe,
    /// A probe of a certificate that meets the goal within its radius.
    Confirmation,
    /// It takes the centre to the best point.
    Return,
}

/// The rebuilding of a certificate from cuts near the centre.
#[derive(Clone, Copy)]
pub struct Verification<T> {
    /// The best value when it began.
    pub value: T,
    /// The squared distance within which cuts count. It is negative before the first step.
    pub horizon: T,
}

#[derive(Clone)]
pub struct Watch<T> {
    pub purpose: Purpose,
    /// How many confirmations have found no descent, since the last step that found some.
    pub confirmations: usize,
    /// The longest probe that is worth taking, or zero before the first.
    pub reach: T,
    pub verification: Option<Verification<T>>,
    /// Whether a verification, or a convex method's confirmation, has found a descent that the
    /// steps before it missed.
    pub has_found_descent: bool,
    /// The best value and the best certificate when either last improved.
    pub marks: Option<(T, T)>,
    pub idle_steps: usize,
}

impl<T: Real> Watch<T> {
    pub const NEW: Self = Self {
        purpose: Purpose::Descent,
        confirmations: 0,
        reach: T::ZERO,
        verification: None,
        has_found_descent: false,
        marks: None,
        idle_steps: 0,
    };

    /// Follows a `change` of the best value that is no progress.
    pub fn shift(&mut self, change: T) {
        self.marks.iter_mut().for_each(|(value, _)| *value += change);
        self.verification.iter_mut().for_each(|verification| verification.value += change);
    }

    pub fn rescale<N: Size>(&mut self, change: &Rescaling<'_, T, N>) {
        self.reach = change.length(self.reach);
        if let Some(Verification { horizon, .. }) = &mut self.verification {
            *horizon = change.square(*horizon);
        }
    }
}

impl<T: Real, N: Size> Run<T, N> {
    pub fn is_verifying(&self) -> bool {
        self.watch.verification.is_some()
    }

    /// For how many steps neither the value nor the certificate has improved.
    pub fn idle_steps(&self) -> usize {
        self.watch.idle_steps
    }

    /// Notes what the pending step is for, what it promises, and the share of it that is taken.
    pub(super) fn expect(&mut self, purpose: Purpose, decrease: T, fraction: T) {
        (self.watch.purpose, self.retreats) = (purpose, 0);
        (self.predicted, self.fraction) = (decrease, fraction);
    }

    /// The share of a probe to take, where the method would take its `own`.
    ///
    /// On a curved function a cut from part of the way turns the aggregate better than one from the
    /// end. But the promised `decrease` must stay above the errors.
    pub(super) fn probe_share(&self, step: &Vector<T, N>, decrease: T, own: T) -> T {
        let reach =
            if self.watch.reach > T::ZERO { self.watch.reach } else { self.magnitudes.extent() };
        let share = if self.is_local && !self.is_verifying() { own } else { reach / step.norm() };
        let errors = T::of(PROMISE_IN_LEVELS) * self.rounding_level()
            + T::of(PROMISE_IN_INVITED) * self.invited_error;
        share.at_least(errors / decrease).at_most(T::ONE)
    }

    /// Learns from an answer whether the end is near, and how long the next probe should be.
    pub(super) fn review(&mut self, reply: &Reply<'_, impl Model<Real = T, Variables = N>>) {
        if self.watch.purpose == Purpose::Descent
            && self.watch.confirmations == 0
            && !self.is_verifying()
        {
            return;
        }
        self.review_resolution(reply);
        let (goal, rounding, watch) = (self.goal(), self.rounding_level(), &mut self.watch);
        let has_failed =
            |old: Verification<T>| old.value - reply.value > T::of(FAILED_VERIFICATION) * goal;
        if watch.verification.is_some_and(has_failed) {
            *watch =
                Watch { verification: None, has_found_descent: true, confirmations: 0, ..*watch };
        }
        let (rise, noticeable) = (reply.rise(), T::of(FALL_OF_GOAL) * goal);
        let error = reply.gain + rise;
        let is_concave = error < -rounding.at_least(noticeable);
        // Rounding can hide a convex function's fall from the values, but not from the slope.
        let fall = if is_concave { reply.gain } else { reply.gain.at_least(-rise) };
        let has_fallen = fall >= T::of(FALL_OF_PROMISE) * reply.predicted;
        if has_fallen && reply.gain > noticeable {
            watch.confirmations = 0;
            watch.has_found_descent |= watch.purpose == Purpose::Confirmation && !self.is_local;
        } else if watch.purpose == Purpose::Confirmation && !has_fallen {
            watch.confirmations += 1;
        }
        if matches!(watch.purpose, Purpose::Probe | Purpose::Confirmation) {
            let factor = match () {
                () if has_fallen => T::of(REACH_GROWTH),
                () if is_concave => T::of(REACH_AFTER_CONCAVITY),
                () => T::of(USEFUL_REACH) * (goal / error.abs()).sqrt(),
            };
            watch.reach =
                factor.between(T::of(REACH_SHRINKAGE), T::of(REACH_GROWTH)) * reply.step.norm();
        }
    }

    /// The oracle's terms can cancel in the centre's slope, and hide how coarsely its value is known.
    /// They show in that of a probe whose value and cut agree with the centre's to their rounding.
    fn review_resolution(&mut self, reply: &Reply<'_, impl Model<Real = T, Variables = N>>) {
        // A penalty's slope is as steep as its weight, which says nothing of the rounding.
        if reply.is_penalised(self) {
            return;
        }
        let terms = self.terms_at_centre(&reply.slope);
        let rounding = T::EPSILON * terms;
        let is_alike = reply.gain.abs() + reply.rise().abs() <= T::of(ORACLE_ROUNDINGS) * rounding;
        if is_alike && rounding > self.rounding_level() {
            self.magnitudes.resolve(terms);
        }
    }

    /// Counts a step. Returns whether neither the value nor the certificate has improved for long.
    pub(super) fn is_idle(&mut self, possible_decrease: T, goal: T, is_limited: bool) -> bool {
        let (value, possible) = self.watch.marks.unwrap_or((T::INFINITY, T::INFINITY));
        let noticeable = (T::of(PROGRESS_OF_GOAL) * goal)
            .at_least(self.magnitudes.resolution())
            .at_least(T::of(PROGRESS_OF_NOISE) * self.options.value_noise);
        self.watch.idle_steps += 1;
        if self.best_value() < value - noticeable {
            self.watch.marks = Some((self.best_value(), possible_decrease));
            self.watch.idle_steps = 0;
        } else if possible_decrease < T::of(PROGRESS_OF_CERTIFICATE) * possible {
            self.watch.marks = Some((value, possible_decrease));
            self.watch.idle_steps = 0;
        }
        let patience = LEAST_PATIENCE + PATIENCE_PER_VARIABLE * self.variables();
        self.watch.idle_steps > patience * if is_limited { PATIENCE_IF_LIMITED } else { 1 }
    }
}
