//! Subproblems about a point other than the centre, and the constraints that are active there.

use super::backlog::flow;
use super::{Flow, Search, Solved};
use crate::Real;
use crate::active_set::{Aim, Constraints};
use crate::budget::{Task, once};
use crate::bundle::{Euclidean, LocalBundle, Model};
use crate::domain::{Region, Set};
use crate::layout::Layout;
use crate::real::{Limit, least_length, root_epsilon};
use crate::storage::{ScratchOf, VectorOf};

impl<T: Real, L: Layout<Real = T>> Search<LocalBundle<Euclidean<L, false>>> {
    /// Expresses the cuts about `origin`, or about the centre.
    pub fn centre_cuts_on(&mut self, origin: Option<&VectorOf<L>>, scratch: &ScratchOf<L>) {
        let shift = self.run.step_to(origin.unwrap_or(&self.run.centre), scratch);
        self.bundle.centre_cuts_on(&shift);
    }

    /// Solves the subproblem, whose cuts are expressed about `origin` or about the centre.
    pub fn solve_about(
        &mut self,
        origin: Option<&VectorOf<L>>,
        step_size: T,
        level: T,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        if !self.is_solving() {
            self.bundle.store_mut().choose_bases();
        }
        match origin.filter(|&origin| *origin != self.run.centre) {
            Some(origin) => self.solve_from(origin, |_| Aim { step_size, level }, scratch),
            None => self.solve(step_size, level, scratch),
        }
    }

    /// The same without a ball's tangents, which can only be stored about the centre.
    #[inline(always)]
    fn solve_from(
        &mut self,
        origin: &VectorOf<L>,
        aim: impl FnOnce(&mut Self) -> Aim<T>,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        let aim = once!(self.place.aim, aim(self));
        let (bundle, region, pace) = self.split(scratch);
        let region = Region { centre: origin, ..region };
        let solved = flow(bundle.store_mut().solve_plainly(aim, &region, pace))?;
        self.place.aim.clear();
        Flow::Continue(solved)
    }

    /// Makes the aggregate slope the shortest vector in the hull of the active slopes and the new
    /// one, with the normals of the constraints that a step of this size meets from `origin`.
    pub fn shorten_aggregate(
        &mut self,
        origin: &VectorOf<L>,
        step_size: T,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        if !self.is_solving() {
            self.bundle.store_mut().keep_only_active_and_new(self.run.options.pivot_limit());
        }
        self.solve_about(Some(origin), step_size, -T::INFINITY, scratch)
    }

    /// Moves the centre to the last trial point, whose cut is stored and whose `value` is given.
    #[inline(never)]
    pub fn make_trial_the_centre(&mut self, value: T, scratch: &ScratchOf<L>) {
        let Self { run, bundle, .. } = self;
        let step = run.step_to(&run.trial, scratch);
        run.move_centre(&step, value, bundle.store().aggregate(), scratch);
        let coordinates = bundle.coordinates(&step, &step, scratch);
        bundle.recentre(&step, &coordinates, core::iter::once(value), scratch);
    }

    /// Finds the shortest step from `point` into the domain and the feasibility cuts. Returns
    /// whether there is one.
    pub fn project(&mut self, point: &VectorOf<L>, scratch: &ScratchOf<L>) -> Flow<bool> {
        if !self.is_solving() {
            self.pay(Task::Pose)?;
            self.centre_cuts_on(Some(point), scratch);
        }
        let aim = |search: &mut Self| search.bundle.store_mut().aim_to_project();
        self.solve_from(point, aim, scratch).map_continue(|solved| solved.is_optimal())
    }

    /// Shows `visit` the normal of each constraint that the last solution holds at `point`. Returns
    /// the curvature that an active ball adds to the Lagrangian.
    pub fn visit_active_normals(
        &self,
        point: &VectorOf<L>,
        scratch: &ScratchOf<L>,
        mut visit: impl FnMut(&VectorOf<L>),
    ) -> T {
        let (store, region) =
            (self.bundle.store(), Region { centre: point, ..self.region(scratch) });
        for variable in 0..point.len() {
            let (lower, upper) = region.limits(variable);
            if store.is_fixed(variable) || lower == upper {
                visit(&scratch.unit(variable, T::ONE));
            }
        }
        for row in self.domain.rows().iter().filter(|row| row.equality) {
            visit(&scratch.product(&row.normal, region.scales));
        }
        store.active_rows().for_each(|(row, _)| visit(&region.normal(row)));
        let mut push = scratch.copy(store.aggregate());
        for cut in store.cuts().iter().filter(|cut| cut.active) {
            push.add_scaled(-cut.weight, &cut.slope);
            if cut.is_feasibility_cut() {
                visit(&cut.slope);
            }
        }
        let is_pushed = || push.norm() > root_epsilon::<T>() * push.distance(store.aggregate());
        match self.domain.sphere() {
            Some((middle, radius)) if region.is_round() && is_pushed() => {
                visit(&scratch.difference(point, middle));
                push.norm() / radius.at_least(least_length())
            }
            _ => T::ZERO,
        }
    }
}
