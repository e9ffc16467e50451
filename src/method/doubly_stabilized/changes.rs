//! Where we depart from Algorithm 1, and why. As printed, each rule does what its line says.

use super::settings::When;
use super::steps::DoublyStabilizedMethod;
use crate::Real;
use crate::bundle::{ConvexBundle, Model};
use crate::domain::Set;
use crate::layout::Layout;
use crate::method::balance::Balance;
use crate::real::Limit;
use crate::run::{Reply, Search, Solved};
use crate::storage::Blank;

/// The first level, as a share of what the first step promises. It leaves that step a proximal one.
const FIRST_DEPTH: f64 = 0.1;

/// The level after a descent step, as a share of its gain.
const DEPTH_OF_GAIN: f64 = 0.3;

/// A level just inside the goal ends the run as soon as the model's minimum allows it.
const CLOSING_DEPTH: f64 = 0.9;

/// A step has nearly reached the model's minimum if its aggregate error is this share of its promise.
const NEAR_MINIMUM: f64 = 0.98;

/// That minimum is sought if the promise is above so many goals, and has fallen to this share since
/// the last time. That takes about a fifth more pivots.
const LEAST_GOALS: f64 = 100.0;
const FALL_BETWEEN_BOUNDS: f64 = 0.3;

/// The search gets so many. It needs one for each direction in which the step is free, and with
/// many variables it would cost more than all the steps.
const BOUND_PIVOTS: usize = 64;

/// What these rules remember.
#[derive(Clone)]
pub struct Changes<T> {
    balance: Balance<T>,
    /// The last step's promise if it came near the model's minimum, and else zero.
    promise_near_minimum: T,
    /// What it was when that minimum was last sought.
    promise_at_bound: Option<T>,
}

impl<T: Real> Blank for Changes<T> {
    const BLANK: Self =
        Self { balance: Balance::BLANK, promise_near_minimum: T::ZERO, promise_at_bound: None };
}

impl<T: Real> Changes<T> {
    pub fn watch_model(&mut self, solved: &Solved<T>) {
        let is_near = solved.aggregate_error > T::of(NEAR_MINIMUM) * solved.decrease;
        self.promise_near_minimum = if is_near { solved.decrease } else { T::ZERO };
    }
}

impl<T: Real, L: Layout<Real = T>> DoublyStabilizedMethod<L> {
    /// Line 3. Our first level follows what the first step would `promise`, which holds in any units.
    /// A known bound may lie far below the minimum, so it only limits that.
    pub(super) fn first_depth(&self, promise: T, printed: T) -> T {
        if self.settings.get().as_printed { printed } else { T::of(FIRST_DEPTH) * promise }
    }

    /// Line 22. Our level stays near the gains, so it meets no empty set until the end. The bound comes
    /// from (19) instead: whenever few pivots will find it, and always over a polyhedron, whose
    /// subproblem is nearly that linear program already.
    /// Returns how many pivots it may take, if it is due.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn pivots_for_bound(&mut self, search: &Search<ConvexBundle<L>>) -> Option<usize> {
        let is_free = !(self.settings.get().as_printed || search.is_limited());
        let Changes { promise_near_minimum: promise, promise_at_bound: last, .. } =
            &mut self.changes;
        let is_near = *promise > T::ZERO
            && *promise > T::of(LEAST_GOALS) * search.run.goal()
            && search.bundle.store().freedom() < BOUND_PIVOTS / 2
            && last.is_none_or(|last| *promise < T::of(FALL_BETWEEN_BOUNDS) * last);
        if is_near {
            *last = Some(*promise);
        }
        match self.settings.get().bound_from_model {
            When::Usual if is_free && !search.domain.rows().is_empty() => Some(usize::MAX),
            When::Usual => (is_free && is_near).then_some(BOUND_PIVOTS),
            When::Always => Some(usize::MAX),
            When::Never => None,
        }
    }

    /// Before line 10. A level that is nearer than the goal would prove more than was asked.
    pub(super) fn keep_level_useful(&mut self, search: &Search<ConvexBundle<L>>) {
        // A merged model may never prove that the closing level is out of reach, and needs the
        // slack for its certificate.
        if self.settings.get().as_printed || search.has_merged() {
            return;
        }
        let closing = T::of(CLOSING_DEPTH) * search.run.goal();
        if self.target.gap(search.run.centre_value()).is_none_or(|gap| gap > closing) {
            self.target.depth = self.target.depth.at_least(closing);
        }
    }

    /// Line 24 keeps the depth. Gains shrink toward the minimum, and a level that lags behind them
    /// wastes null steps.
    pub(super) fn follow_gain(&mut self, reply: &Reply<'_, ConvexBundle<L>>) {
        if !self.settings.get().as_printed {
            self.target.depth = T::of(DEPTH_OF_GAIN) * reply.gain;
        }
    }

    /// Line 25 grows the step size by level steps alone, and so crawls down long slopes. It also
    /// believes a multiplier of any size, which a nearly empty level set makes huge.
    pub(super) fn grow_step_size(&mut self, reply: &Reply<'_, ConvexBundle<L>>) {
        if self.settings.get().as_printed {
            return self.step_size.set(self.taken);
        }
        self.step_size.adopt(self.taken);
        self.changes.balance.after_descent(&mut self.step_size, reply, reply.restraint(self.taken));
    }

    /// The step size against noise, where the paper's is `printed`. The level step has shown how much
    /// is enough.
    pub(super) fn attenuated(&self, printed: T) -> T {
        if self.settings.get().as_printed { printed } else { self.taken }
    }

    /// Line 37 leaves the choice open.
    pub(super) fn shrink_step_size(
        &mut self,
        search: &Search<ConvexBundle<L>>,
        reply: &Reply<'_, ConvexBundle<L>>,
    ) {
        if self.settings.get().as_printed || self.settings.get().shrinkage.is_some() {
            return self.step_size.scale(self.settings.get().shrinkage.unwrap_or(T::ONE));
        }
        let restraint = reply.restraint(self.taken);
        self.changes.balance.after_null(&mut self.step_size, (search, reply), restraint);
    }
}
