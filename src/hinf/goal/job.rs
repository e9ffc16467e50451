//! A process, a controller's structure and the goals.

use core::fmt;

use super::Goal;
use crate::hinf::any_size::System;
use crate::hinf::block::Block;
use crate::hinf::room::Room;
use crate::hinf::tune::Demand;
use crate::hinf::{Error, Fault, Time};
use crate::real::Real;

/// What a [`Designer`](crate::hinf::Designer) is to do. It only borrows its parts.
///
/// Name it as [`hinf::Job`](crate::hinf::Job), or as the one of that name in `hinf::dynamic`.
#[must_use]
#[non_exhaustive]
pub struct Job<'a, R: Room> {
    pub(in crate::hinf) models: &'a [System<R>],
    pub(in crate::hinf) controller: &'a dyn Block<R::Real>,
    soft: &'a [Goal<'a, R>],
    hard: &'a [Goal<'a, R>],
}

impl<R: Room> Clone for Job<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Room> Copy for Job<'_, R> {}

impl<'a, T: Real, R: Room<Real = T>> Job<'a, R> {
    /// One `controller` for all the `models` of a process, in negative feedback. Every loop must be
    /// stable. [`Channel`](crate::hinf::Channel) shows how they are connected.
    pub const fn new(models: &'a [System<R>], controller: &'a dyn Block<T>) -> Self {
        Self { models, controller, soft: &[], hard: &[] }
    }

    /// The goals whose worst ratio to its limit is to be least. Without any, the design ends as soon as
    /// the hard goals are met.
    pub const fn soft(mut self, goals: &'a [Goal<'a, R>]) -> Self {
        self.soft = goals;
        self
    }

    /// The goals that must hold.
    pub const fn hard(mut self, goals: &'a [Goal<'a, R>]) -> Self {
        self.hard = goals;
        self
    }

    /// The soft goals, and then the hard ones.
    pub(in crate::hinf) fn goals(&self) -> impl Iterator<Item = &'a Goal<'a, R>> + use<'a, T, R> {
        self.soft.iter().chain(self.hard)
    }

    pub(in crate::hinf) fn goal_count(&self) -> usize {
        self.soft.len() + self.hard.len()
    }

    pub(in crate::hinf) fn hard_count(&self) -> usize {
        self.hard.len()
    }

    pub(in crate::hinf) fn demand(&self, index: usize) -> Option<Demand<T>> {
        let is_hard = index >= self.soft.len();
        Some(self.goals().nth(index)?.demand(is_hard, self.time(), self.controller.size()))
    }

    pub(in crate::hinf) fn time(&self) -> Time<T> {
        System::common_time(self.models).unwrap_or(Time::Continuous)
    }

    /// The error for a `fault` of the goal at this `place`.
    pub(in crate::hinf) fn blame(&self, place: usize, fault: Fault) -> Error {
        let (name, among_hard) =
            (self.goals().nth(place).map(Goal::name), place.checked_sub(self.soft.len()));
        let (is_hard, index) = (among_hard.is_some(), among_hard.unwrap_or(place));
        name.map_or(Error::NoGoal, |name| Error::Goal { name, is_hard, index, fault })
    }

    /// What can be checked without a workspace.
    pub(in crate::hinf) fn check(&self) -> Result<(), Error> {
        let time = self.models.first().ok_or(Error::NoPlant)?.time();
        let expected = (self.controller.size().1, self.controller.size().0);
        for (index, model) in self.models.iter().enumerate() {
            let found = (model.outputs(), model.inputs());
            if model.time() != time {
                return Err(Error::Model { index, fault: Fault::TimeBase });
            }
            if found.0 < expected.0 || found.1 < expected.1 {
                return Err(Error::Model { index, fault: Fault::Size { found, expected } });
            }
        }
        if self.goal_count() == 0 {
            return Err(Error::NoGoal);
        }
        self.goals().enumerate().try_for_each(|(place, goal)| {
            goal.check(time, self.models.len()).map_err(|fault| self.blame(place, fault))
        })
    }
}

impl<R: Room> fmt::Debug for Job<'_, R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { models, soft, hard, .. } = self;
        f.debug_struct("Job")
            .field("models", models)
            .field("soft", soft)
            .field("hard", hard)
            .finish_non_exhaustive()
    }
}
