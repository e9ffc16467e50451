//! Answers that give no cut of the function: a failure, or a wall that the point lies beyond.
//!
//! A step that ends on a wall misses it by rounding, which a strict oracle refuses. Such a point is
//! moved inside. Tightening the cut would do that too, but a proof could then rest on it, so only the search
//! for a start does that.

use super::Search;
use super::backlog::Chore;
use super::state::Phase;
use crate::budget::{Pace, Paced};
use crate::bundle::{Model, PaceOf};
use crate::domain::{HalfSpace, Set};
use crate::real::{Limit, root_epsilon, roundings};
use crate::storage::{ScratchOf, TempOf, VectorOf};
use crate::{Real, Status, usage};

/// What a step keeps when it gave no answer: at first, and once it is as short as the second share.
/// A near edge is found gently, and a far one quickly.
const FIRST_RETREAT: f64 = 0.3;
const LATER_RETREAT: f64 = 0.1;

/// With so many for each byte of the float type, a step has been shortened by about ε^1.5.
const RETREATS_PER_BYTE: usize = 3;

/// So often a point is moved inside a wall, before its step is shortened instead. Two walls can be the
/// sides of an equality, and have no inside.
const MOST_NUDGES: u8 = 3;

/// How far inside, in roundings of each variable.
const CLEARANCE: f64 = 2.0;

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Stores a feasibility cut that excludes the trial point.
    pub(super) fn meet_wall(
        &mut self,
        mut wall: HalfSpace<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) {
        usage::INFEASIBLE_ANSWERS.note();
        let run = &mut self.run;
        run.has_feasibility_cuts = true;
        let mut slack = wall.limit - wall.normal.dot(&run.centre);
        if run.has_value() {
            // The oracle has accepted the centre.
            slack = slack.at_least(T::ZERO);
        } else if let Some(rounding) = wall.rounding {
            slack -= rounding;
            run.has_tightened_cuts = true;
        }
        run.scaling.apply(&mut wall.normal);
        // After a projection no cut of the function is active, and walls could evict them all.
        if run.has_value() {
            self.bundle.store_mut().choose_bases();
        }
        if self.pace.is_limited() {
            self.bundle.store_mut().postpone_merge();
        }
        self.bundle.add_feasibility_cut(&wall.normal, slack, scratch);
        if !self.run.has_value() {
            drop(wall);
            _ = self.enter_domain(scratch);
            return;
        }

        // After a near miss the subproblem would come up with the same step again.
        let step = self.run.step_to(&self.run.trial, scratch);
        let tolerance = root_epsilon::<T>() * wall.normal.norm() * step.norm();
        if wall.rounding.is_none() && wall.normal.dot(&step) - slack > tolerance {
            return;
        }
        if self.run.retreats < MOST_NUDGES {
            let step = self.nudged(step, wall);
            self.try_instead(&step, scratch);
        } else {
            drop(wall);
            self.shorten(step, scratch);
        }
    }

    /// Moves each wall out by so many roundings of its terms at the centre. The two sides of an equality
    /// can overlap by those. Returns whether there are walls, and the oracle has not refused too many such starts.
    pub(super) fn loosen_walls(&mut self, count: T, scratch: &ScratchOf<M>) -> bool {
        if !self.run.has_feasibility_cuts() || self.is_out_of_loosenings() {
            return false;
        }
        self.run.retreats += 1;
        // A wall that touches a ball misses it by the ball's rounding.
        let radius = self.domain.sphere().map_or(T::ZERO, |(_, radius)| radius);
        let mut sizes = scratch.map(&self.run.centre, |x| x.abs() + radius);
        sizes.divide(self.run.scales());
        self.bundle.loosen_feasibility_cuts(|normal, slack| {
            let terms = normal.iter().zip(sizes.iter()).map(|(rate, &size)| rate.abs() * size);
            slack + count * T::EPSILON * terms.fold(slack.abs(), T::add)
        });
        true
    }

    pub(super) fn is_out_of_loosenings(&self) -> bool {
        self.run.has_feasibility_cuts() && self.run.retreats == u8::MAX
    }

    /// Once the start has been accepted, forgets the feasibility cuts if any were tightened to find it.
    #[inline(always)]
    pub(super) fn forget_tightened_cuts(&mut self) {
        if self.run.has_feasibility_cuts() && self.run.has_tightened_cuts {
            self.bundle.forget_feasibility_cuts();
        }
    }

    /// The `step` with each entry moved toward the inside of a `wall`, whose normal is scaled. Entries move
    /// in proportion to their sizes, so it is the same in any units.
    fn nudged<'a>(
        &self,
        mut step: TempOf<'a, M>,
        wall: HalfSpace<'_, T, M::Variables>,
    ) -> TempOf<'a, M> {
        let terms = wall.normal.iter().zip(step.iter());
        let size = terms.fold(T::ZERO, |size, (&rate, &entry)| size + (rate * entry).abs());
        let share = (wall.excess / size).between(T::ZERO, T::ONE);
        let places = self.run.trial.iter().zip(self.run.scales());
        for ((entry, &rate), (&x, &scale)) in step.iter_mut().zip(wall.normal.iter()).zip(places) {
            if rate != T::ZERO {
                let clearance = roundings::<T>(CLEARANCE) * ((x / scale).abs() + entry.abs());
                *entry -= rate.signum() * (share * entry.abs() + clearance);
            }
        }
        step
    }

    /// After a failure, tries a point nearer the centre.
    pub(super) fn back_off(&mut self, scratch: &ScratchOf<M>) {
        if self.run.has_value() {
            self.shorten(self.run.step_to(&self.run.trial, scratch), scratch);
        } else {
            self.run.phase = Phase::Ready;
        }
    }

    #[inline(always)]
    fn shorten(&mut self, mut step: TempOf<'_, M>, scratch: &ScratchOf<M>) {
        let is_short = self.run.fraction < T::of(LATER_RETREAT);
        let share = if is_short { T::of(LATER_RETREAT) } else { T::of(FIRST_RETREAT) };
        self.run.fraction *= share;
        step.scale(share);
        self.try_instead(&step, scratch);
    }

    #[inline(always)]
    fn try_instead(&mut self, step: &VectorOf<M>, scratch: &ScratchOf<M>) {
        self.run.retreats += 1;
        self.kept.keep(step);
        _ = self.retreat(step, scratch);
    }

    #[inline(always)]
    pub(super) fn retreat(
        &mut self,
        step: &VectorOf<M>,
        scratch: &ScratchOf<M>,
    ) -> Paced<PaceOf<M>> {
        self.or_later(Chore::Retreat, |search| search.place_trial(step, scratch))?;
        if self.run.trial == self.run.centre
            || usize::from(self.run.retreats) > RETREATS_PER_BYTE * size_of::<T>()
        {
            self.run.finish(Status::Stalled);
        }
        Ok(())
    }
}
