//! From one answer to the next trial point, in as many calls as the budget needs.

use core::task::Poll;

use super::backlog::Chore;
use super::driver::LayoutOf;
use super::state::Phase;
use super::{Driver, Method, Next, Search};
use crate::budget::{Pace, Paced, Tariff, Task, once};
use crate::bundle::{Model, PaceOf, frame_passes};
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
        if self.search.run.phase == Phase::Planning && self.plan(scratch).is_err() {
            self.search.run.phase = Phase::Planning;
            return Poll::Pending;
        }
        let Search { run, bundle, pace, .. } = &mut self.search;
        // A step that has only backed off has had no plan. A call's first task never pauses.
        _ = bundle.store_mut().catch_up(pace);
        let has_point = run.phase != Phase::Idle && !run.is_out_of_calls();
        if has_point {
            run.phase = Phase::Asked;
        }
        Poll::Ready(has_point)
    }

    #[inline(always)]
    fn plan(&mut self, scratch: &ScratchOf<M::Model>) -> Paced<PaceOf<M::Model>> {
        // A verification begins once, and each second chance is counted until they run out.
        while self.catch_up(scratch)? {
            let Self { search, method, place } = self;
            let status = once!(search.place.status, {
                once!(
                    search.place.is_paid,
                    search.pace.pay(Task::Begin(search.bundle.store().columns()))?
                );
                let next = method.plan(search, place, scratch);
                search.place.is_resumed.keep(());
                search.pace.check()?;
                (*place, search.place) = (Blank::BLANK, Blank::BLANK);
                let Next::Break(status) = next else { break };
                status
            });
            let goes_on = status == Status::Running || self.take_second_chance(status, scratch)?;
            self.search.place.status.clear();
            if !goes_on {
                self.search.run.finish(status);
                break;
            }
        }
        Ok(())
    }

    /// Does what earlier calls have left. Returns whether the trial point is still to be found.
    #[inline(always)]
    fn catch_up(&mut self, scratch: &ScratchOf<M::Model>) -> Paced<PaceOf<M::Model>, bool> {
        let search = &mut self.search;
        search.bundle.store_mut().catch_up(&mut search.pace)?;
        // Until its first answer, the method is as an earlier run has left it.
        if search.run.has_value() {
            self.method.catch_up(search, scratch)?;
        }
        search.bundle.catch_up(&mut search.pace, scratch)?;
        let Some(chore) = search.chore.get() else { return Ok(true) };
        match chore {
            Chore::EnterDomain => _ = search.enter_domain(scratch)?,
            Chore::Retreat => search.retreat(&search.kept.recall(scratch), scratch)?,
            Chore::Rescale { stretch } => {
                search.pace.pay(Task::Rescale)?;
                let ratios = search.kept.recall(scratch);
                self.rescale(&Rescaling { ratios, stretch }, scratch);
            }
            Chore::DropScales => {
                search.pace.pay(Task::Rescale)?;
                search.run.phase = Phase::Ready;
                let change = search.run.scaling.undoing(scratch);
                change.iter().for_each(|change| self.rescale(change, scratch));
            }
        }
        self.search.chore.clear();
        Ok(matches!(chore, Chore::Rescale { .. }) || self.search.run.phase == Phase::Planning)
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
            cuts: store.capacity() + store.parts() - 1,
            parts: search.parts(),
            rows: domain.rows().len(),
            constraints: ConstraintsOf::<LayoutOf<M>>::FIXED.unwrap_or(0),
            payload: size_of::<<LayoutOf<M> as Layout>::Attachment>() / size_of::<T>(),
            frame: if M::Model::HAS_METRIC { frame_passes(variables) } else { 0 },
            has_bounds: domain.sides().is_some(),
            is_ball: domain.sphere().is_some(),
        }
    }
}
