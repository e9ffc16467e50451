//! From one answer to the next trial point, in as many calls as the budget needs.

use core::task::Poll;

use super::backlog::Chore;
use super::driver::LayoutOf;
use super::state::Phase;
use super::{Driver, Method, Next};
use crate::budget::{Pace, Paced, Tariff, Task, once};
use crate::bundle::{Model, PaceOf, frame_passes, is_dense};
use crate::domain::Set;
use crate::layout::{ConstraintsOf, Layout};
use crate::linalg::Rescaling;
use crate::storage::{Blank, ScratchOf, Size};
use crate::{Real, Status};

impl<T: Real, M: Method<Model: Model<Real = T>>> Driver<M> {
    /// Finds the trial point, however many budgets that takes. Returns false if the run is over.
    #[inline(always)]
    pub fn next_point(&mut self, scratch: &ScratchOf<M::Model>) -> bool {
        // Each call does at least one task, and every loop of tasks has a bound.
        loop {
            if let Poll::Ready(has_point) = self.poll(scratch) {
                return has_point;
            }
        }
    }

    /// The same within one budget.
    pub fn poll(&mut self, scratch: &ScratchOf<M::Model>) -> Poll<bool> {
        self.search.pace.open(Task::Ask);
        if self.search.run.is_between_calls() && self.plan(scratch).is_err() {
            return Poll::Pending;
        }
        let run = &mut self.search.run;
        let has_point = run.phase != Phase::Idle && !run.is_out_of_calls();
        if has_point {
            run.phase = Phase::Asked;
        }
        Poll::Ready(has_point)
    }

    #[inline(always)]
    fn plan(&mut self, scratch: &ScratchOf<M::Model>) -> Paced<PaceOf<M::Model>> {
        // A verification begins once, and each second chance is counted until they run out.
        loop {
            self.catch_up(scratch)?;
            let Self { search, method, place } = self;
            if search.run.phase != Phase::Planning {
                return Ok(());
            }
            let status = once!(search.place.status, {
                if search.is_new_plan() {
                    search.pace.pay(Task::Begin(search.bundle.store().columns()))?;
                }
                let next = method.plan(search, place, scratch);
                search.place.is_resumed.keep(());
                if next.is_break() {
                    // It may have got as far as a trial point.
                    search.run.phase = Phase::Planning;
                }
                search.pace.check()?;
                (*place, search.place) = (Blank::BLANK, Blank::BLANK);
                let Next::Break(status) = next else { return Ok(()) };
                status
            });
            if status != Status::Running && !self.take_second_chance(status, scratch)? {
                self.search.run.finish(status);
                return Ok(());
            }
            self.search.place.status.clear();
        }
    }

    /// Does what earlier calls have left.
    #[inline(always)]
    fn catch_up(&mut self, scratch: &ScratchOf<M::Model>) -> Paced<PaceOf<M::Model>> {
        let search = &mut self.search;
        search.bundle.store_mut().catch_up(&mut search.pace)?;
        // Until its first answer, the method is as an earlier run has left it.
        if search.run.has_value() {
            self.method.catch_up(search, scratch)?;
        }
        search.bundle.catch_up(&mut search.pace, scratch)?;
        match search.chore.get() {
            None => {}
            Some(Chore::EnterDomain) => _ = search.enter_domain(scratch)?,
            Some(Chore::Retreat) => search.retreat(&search.kept.recall(scratch), scratch)?,
            Some(Chore::Rescale { stretch }) => {
                search.pace.pay(Task::Rescale)?;
                search.chore.clear();
                let ratios = search.kept.recall(scratch);
                self.rescale(&Rescaling { ratios, stretch }, scratch);
            }
        }
        Ok(())
    }

    /// Whether the bundle is in the middle of a change, and can take no cut.
    #[inline(always)]
    pub(super) fn is_busy(&self) -> bool {
        let search = &self.search;
        search.pace.check().is_err() && !matches!(search.chore.get(), Some(Chore::Retreat))
    }

    /// The prices of this solver's tasks, in its present domain.
    pub fn tariff(&self) -> Tariff {
        let (search, variables) = (&self.search, self.search.run.variables());
        let (store, domain) = (search.bundle.store(), &search.domain);
        Tariff {
            kind: M::KIND,
            variables,
            cuts: store.room(),
            parts: search.parts(),
            rows: domain.rows().len(),
            constraints: ConstraintsOf::<LayoutOf<M>>::FIXED.unwrap_or(0),
            payload: size_of::<<LayoutOf<M> as Layout>::Attachment>() / size_of::<T>(),
            frame: if M::Model::HAS_METRIC { frame_passes(variables) } else { 0 },
            is_dense: M::Model::HAS_METRIC && is_dense(variables),
            has_bounds: domain.sides().is_some(),
            is_ball: domain.sphere().is_some(),
        }
    }
}
