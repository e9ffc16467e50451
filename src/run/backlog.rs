//! What a run remembers while its budget makes it wait.

use core::ops::ControlFlow;

use super::ending::Reading;
use super::proof::Gap;
use super::verification::Nearby;
use super::{Next, Search, Solved};
use crate::active_set::Aim;
use crate::budget::{Checklist, Pace, Paced, Task, Ticks, bookmarks};
use crate::bundle::{Model, PaceOf};
use crate::domain::Landing;
use crate::{Real, Status};

/// The result of a part of a method's plan. A pause asks to plan again.
pub type Flow<X> = ControlFlow<Status, X>;

/// Work that a call has left for the next `ask`.
#[derive(Clone, Copy)]
pub enum Chore<T> {
    EnterDomain,
    /// The kept vector is the shortened step.
    Retreat,
    /// It has the ratios.
    Rescale {
        stretch: T,
    },
}

bookmarks! {
    /// Where the search for a trial point has paused.
    pub struct Place {
        pub is_resumed: (),
        /// Of the solve that is going on.
        pub aim: Aim<T>,
        pub solved: Solved<T>,
        pub proof: (u8, Gap<T>),
        pub nearby: Nearby<T>,
        pub reading: Reading,
        pub share: T,
        pub landing: Landing<T>,
        pub ticks: Ticks,
        /// What the plan came to.
        pub status: Status,
    }
}

#[inline(always)]
pub(super) fn flow<X, E>(result: Result<X, E>) -> Flow<X> {
    result.map_or(Flow::Break(Status::Running), Flow::Continue)
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    #[inline(always)]
    pub fn pay(&mut self, task: Task) -> Next {
        flow(self.pace.pay(task))
    }

    #[inline(always)]
    pub fn pay_again(&mut self, task: Task) -> Next {
        flow(self.pace.pay_again(task))
    }

    /// Pays for forming a proposal from the last solution, which each call does until it has landed.
    #[inline(always)]
    pub fn pay_for_proposal(&mut self) -> Next {
        self.pay_again(Task::Propose(self.bundle.store().columns()))
    }

    /// Whether this is a plan's first call. The plan's preliminaries are then paid for.
    #[inline(always)]
    pub fn is_new_plan(&self) -> bool {
        !self.place.is_resumed.is_set()
    }

    /// Whether a step is unfinished, so that its multipliers mean nothing yet. A stopped run can stay so.
    pub fn is_mid_step(&self) -> bool {
        self.pace.check().is_err() || !self.is_new_plan()
    }

    /// Whether a solve has paused, so that its cuts must stay as they are.
    #[inline(always)]
    pub fn is_solving(&self) -> bool {
        self.place.aim.is_set() || self.place.nearby.is_set()
    }

    /// Whether a trial point has paused on its way into the domain.
    #[inline(always)]
    pub fn is_landing(&self) -> bool {
        self.place.landing.is_set()
    }

    /// What a part of a plan came to, unless that was a pause.
    #[inline(always)]
    pub fn completed(&self, next: Next) -> Flow<Next> {
        flow(self.pace.check().map(|()| next))
    }

    /// Runs `work`, which pays through a checklist and no other way. Its result means nothing after a pause.
    #[inline(always)]
    pub fn in_turns<X>(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Checklist<PaceOf<M>>) -> X,
    ) -> Flow<X> {
        let mut list = Checklist::new(self.pace.clone(), self.place.ticks.take());
        let result = work(self, &mut list);
        self.pace = list.pace;
        flow(
            self.pace
                .check()
                .inspect_err(|_| _ = self.place.ticks.keep(list.done))
                .map(|()| result),
        )
    }

    /// Leaves a `chore` for the next `ask`, if its work has paused.
    #[inline(always)]
    pub(super) fn or_later<X>(
        &mut self,
        chore: Chore<T>,
        work: impl FnOnce(&mut Self) -> Paced<PaceOf<M>, X>,
    ) -> Paced<PaceOf<M>, X> {
        self.chore.keep(chore);
        work(self).inspect(|_| self.chore.clear())
    }
}
