//! Where we depart from Algorithm 3.5, and why. As printed, each rule does what its step says.

use super::steps::{Bundle, Stage, VuMethod};
use super::track::Track;
use super::tuning::Tuning;
use crate::Real;
use crate::budget::{Checklist, Task};
use crate::bundle::Framed;
use crate::layout::{Attachment, Layout};
use crate::linalg::Rescaling;
use crate::method::balance::Balance;
use crate::method::shares::descent_share;
use crate::method::step_size::MOST_GROWTH;
use crate::real::{Limit, roundings};
use crate::run::{Next, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf, Size, VectorOf};

/// An invited error stays below these shares of what a proximal step and a Newton step promise.
const ERROR_OF_PROXIMAL_STEP: f64 = 1e-4;
const ERROR_OF_NEWTON_STEP: f64 = 1e-5;

/// Within this many roundings of the slopes, their shortest combination has no direction.
const DIRECTIONLESS: f64 = 64.0;

/// At the end, cuts whose error is within this many goals count as active.
const FINAL_HORIZON: f64 = 1e3;

/// How many roundings of its decrease the subproblem lets a cut lie above the model.
const MODEL_ROUNDINGS: f64 = 64.0;

/// Without Hessians, the run is on the fast track once Newton steps in a row have shrunk s to this
/// share. Their searches then get so many more calls.
const ON_TRACK: f64 = 0.1;
const CALLS_ON_TRACK: usize = 2;

/// What these rules remember.
#[derive(Clone)]
pub struct Changes<T> {
    /// The step size that the pending step took.
    taken: T,
    /// Whether the pivot limit let the pending step's subproblem finish. If not, the second QP must
    /// not disturb its active set, or the next step would only repeat its pivots.
    is_finished: bool,
    /// The calls left for the search about a Newton point.
    calls_left: usize,
    /// The longest Newton step allowed.
    trust: T,
    balance: Balance<T>,
    /// The share of s, along U, that the present row of Newton steps has left.
    contraction: T,
    /// The curvature that an active ball adds.
    pub bend: T,
    /// Whether the subspaces were read where the run stopped. A second chance there would read them
    /// in scales that serve a proof, and no Hessian.
    has_final_subspaces: bool,
}

impl<T: Real> Blank for Changes<T> {
    const BLANK: Self = Self {
        taken: T::ZERO,
        is_finished: false,
        calls_left: 0,
        trust: T::ZERO,
        balance: Balance::BLANK,
        contraction: T::ZERO,
        bend: T::ZERO,
        has_final_subspaces: false,
    };
}

impl<T: Real> Changes<T> {
    pub fn new(first_step: T, tuning: &Tuning<T>) -> Self {
        let trust = tuning.first_trust * first_step;
        Self { trust, balance: Balance::WAITING, contraction: T::ONE, ..Self::BLANK }
    }

    pub fn rescale<N: Size>(&mut self, change: &Rescaling<'_, T, N>) {
        self.trust = change.length(self.trust);
    }

    pub fn allow_calls_for(&mut self, kinks: usize, tuning: &Tuning<T>) {
        let extra = if self.is_on_track() { CALLS_ON_TRACK } else { 0 };
        self.calls_left = tuning.least_calls + tuning.calls_per_kink * kinks + extra;
    }

    fn is_on_track(&self) -> bool {
        self.contraction < T::of(ON_TRACK)
    }

    /// The factor on the step size. A learnt Hessian carries each cut to the iterate with an error
    /// in proportion to that step size. So it must vanish, for the secants to become exact and the
    /// rate superlinear.
    fn fineness(&self) -> T {
        (self.contraction / T::of(ON_TRACK)).at_most(T::ONE).sqrt()
    }
}

impl<T: Real, L: Layout<Real = T>> VuMethod<L> {
    /// Step 0. Without Hessians there is no curvature yet that a Newton step could use.
    pub(super) fn starts_with_newton_step(&self) -> bool {
        self.settings.get().as_printed || L::Attachment::IS_HESSIAN
    }

    /// Step 2 wants a positive definite matrix, and section 4 takes the Hessians' mean, which may be
    /// singular. This curvature stands in for a pivot at fault: μ, or a share of it that suits our μ.
    pub(super) fn fallback_curvature(&self) -> T {
        let share =
            if self.settings.get().as_printed { T::ONE } else { Tuning::of::<L>().seeking_share };
        share / self.step_size.get()
    }

    /// Step 3 takes any Newton step. Far from the minimum that can be huge, so ours has a trust radius.
    /// On a polyhedral function it gains nothing, so ours must be worth a call. Returns the decrease
    /// that it promises, if it is to be taken.
    pub(super) fn safeguard(
        &mut self,
        Search { run, .. }: &mut Search<Bundle<L>>,
        promise: T,
        scratch: &ScratchOf<L>,
    ) -> Option<T> {
        let Track { step, slope, curvature, .. } = &mut self.track;
        if self.settings.get().as_printed {
            return Some(-T::of(0.5) * slope.dot(step));
        }
        step.scale((self.changes.trust / step.norm()).at_most(T::ONE));
        let decrease = -T::of(0.5) * slope.dot(step);
        let ceiling = T::of(ERROR_OF_NEWTON_STEP) * decrease.at_least(promise);
        run.tighten(self.settings.get().tightening_factor(), ceiling);
        let is_steep = slope.norm() * run.radius() > run.least_decrease();
        if !(decrease > Tuning::of::<L>().least_promise * promise && is_steep) {
            return None;
        }
        let curvature = curvature.along(step, scratch) + self.changes.bend;
        let share = Tuning::of::<L>().newton_share * self.changes.fineness();
        self.fit_step_size(curvature, share, T::of(MOST_GROWTH));
        Some(decrease)
    }

    /// Step 4 holds on to its point x. Away from a Newton point we move it at every descent step, as a
    /// proximal bundle method does, which finds the kinks in far fewer calls.
    pub(super) fn seek_about_iterate(&mut self, printed: Stage) {
        self.origin.assign(&self.iterate);
        self.stage = if self.settings.get().as_printed { printed } else { Stage::AboutCentre };
    }

    /// The run's centre is the paper's pₖ. Ours is that moving point, or the best of a search.
    pub(super) fn moves_centre(&self, reply: &Reply<'_, Bundle<L>>) -> bool {
        !self.settings.get().as_printed
            && (reply.is_descent(descent_share(self.settings.get().descent))
                || (self.stage == Stage::AboutNewtonPoint && reply.gain > T::ZERO))
    }

    /// Step 4 runs until (3.17) holds. We leave a Newton point whose proximal point cannot beat the
    /// centre by the `least` decrease.
    pub(super) fn gives_up_search(&self, solved: &Solved<T>, least: T) -> bool {
        !self.settings.get().as_printed
            && self.stage == Stage::AboutNewtonPoint
            && !(solved.is_optimal() && solved.decrease > least)
    }

    /// An invited error that is not far below a step's promise would decide its fate.
    pub(super) fn note_proximal_step(
        &mut self,
        search: &mut Search<Bundle<L>>,
        solved: &Solved<T>,
    ) {
        (self.changes.taken, self.changes.is_finished) = (solved.step_size, solved.is_optimal());
        if !self.settings.get().as_printed {
            search.run.tighten(T::ONE, T::of(ERROR_OF_PROXIMAL_STEP) * solved.decrease);
        }
    }

    /// Whether the answer is at the end of a whole proximal step. Our probes are far longer.
    pub(super) fn may_be_proximal_point(
        &self,
        search: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) -> bool {
        let is_probe = self.stage == Stage::AboutCentre && reply.predicted <= search.run.goal();
        reply.fraction == T::ONE && self.changes.is_finished && !is_probe
    }

    /// At the minimum (3.17) asks that ê be zero, so it must not count its rounding. Our runs do not
    /// end by that test.
    pub(super) fn rounding_in_model(
        &self,
        search: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) -> T {
        if !self.settings.get().as_printed {
            return T::ZERO;
        }
        let terms = search.bundle.active().map(|(weight, element)| weight * element.rounding);
        let of_subproblem = roundings::<T>(MODEL_ROUNDINGS) * reply.predicted.abs();
        terms.fold(search.run.rounding_level() + of_subproblem, |sum, term| sum + term + term)
    }

    /// Step 4 leaves μ open. Ours follows Kiwiel's rule, and a search about a Newton point has few calls.
    pub(super) fn adapt(&mut self, search: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        let (step_size, restraint) = (&mut self.step_size, reply.restraint(self.changes.taken));
        self.changes.has_final_subspaces = false;
        match self.stage {
            _ if self.settings.get().as_printed => {}
            Stage::AboutCentre if reply.is_descent(descent_share(self.settings.get().descent)) => {
                step_size.adopt(self.changes.taken);
                self.changes.balance.after_descent(step_size, reply, restraint);
            }
            Stage::AboutCentre => {
                self.changes.balance.after_null(step_size, (search, reply), restraint)
            }
            _ if self.changes.calls_left > 1 => self.changes.calls_left -= 1,
            _ => self.stage = Stage::AboutCentre,
        }
    }

    /// Our μ also suits the Hessian, once one is given or learnt, along the shortest subgradient.
    pub(super) fn follow_hessians(
        &mut self,
        search: &Search<Bundle<L>>,
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        if self.settings.get().as_printed
            || !(L::Attachment::IS_HESSIAN || self.track.curvature.secants > 0)
        {
            return;
        }
        self.track.average_hessians(search, list, scratch);
        if !list.is_due_alone(Task::Products(2)) {
            return;
        }
        let (shortest, curvature) = (search.aggregate(), &self.track.curvature);
        let has_direction =
            shortest.norm() > roundings::<T>(DIRECTIONLESS) * search.bundle.active_steepness();
        let bend =
            if has_direction { curvature.along(shortest, scratch) } else { curvature.size() };
        self.fit_step_size(bend, Tuning::of::<L>().seeking_share, T::ONE);
    }

    /// Moves the step size toward a `share` of the inverse curvature, growing it by at most `growth`.
    fn fit_step_size(&mut self, curvature: T, share: T, growth: T) {
        let factor = share / (curvature.at_least(T::ZERO) * self.step_size.get());
        self.step_size.scale(factor.between(T::of(1.0 / MOST_GROWTH), growth));
    }

    /// The ε of (3.34). Our values and cuts are corrected for their errors already.
    pub(super) fn slack(&self, printed: T) -> T {
        if self.settings.get().as_printed { printed } else { T::ZERO }
    }

    /// After (3.34) has failed.
    pub(super) fn distrust_newton_steps(
        &mut self,
        search: &Search<Bundle<L>>,
        scratch: &ScratchOf<L>,
    ) {
        if self.stage == Stage::AboutNewtonPoint {
            let newton_step = search.run.step_between(&self.iterate, &self.origin, scratch);
            self.changes.trust = Tuning::of::<L>().trust_after_failure * newton_step.norm();
        }
    }

    /// Finds U, V and the Hessian at a point, which lies `rise` above the centre, and s.
    ///
    /// (3.19) takes any two slopes that differ for a kink, and then misses a smooth direction. We first
    /// carry them to the point along the curvature. Cuts whose error is above `horizon` add no kink.
    pub(super) fn read_track(
        &mut self,
        search: &Search<Bundle<L>>,
        ((point, rise), horizon): ((&VectorOf<L>, T), T),
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        self.has_subspaces = true;
        self.track.average_hessians(search, list, scratch);
        if list.enters(Task::Normals) {
            self.changes.bend = self.track.span_constraints(search, point, list, scratch);
        }
        if self.settings.get().as_printed {
            return self.track.span_differences(search, list, scratch);
        }
        let is_inexact = self.settings.get().first_accuracy > T::ZERO;
        self.track.span_kinks(search, (point, rise), (horizon, is_inexact), list, scratch);
    }

    /// Our runs end in probes, not at a proximal point, so the subspaces are read again at the centre.
    pub(super) fn read_final_track(
        &mut self,
        search: &mut Search<Bundle<L>>,
        next: Next,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if next.is_break() && !self.settings.get().as_printed && !self.changes.has_final_subspaces {
            search.in_turns(|search, list| {
                let horizon = T::of(FINAL_HORIZON) * search.run.goal();
                self.read_track(search, ((&search.run.centre, T::ZERO), horizon), list, scratch);
                self.track.unscale(search.run.scales(), list, scratch);
            })?;
            self.changes.has_final_subspaces = true;
        }
        Next::Continue(())
    }

    /// Step 2, without Hessians. Iterates come too rarely to teach the first curvature, so every pair
    /// of answers on one piece does. On the fast track they would only blur the Lagrangian's.
    #[inline(never)]
    pub(super) fn learn_from_piece(
        &mut self,
        search: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) {
        let is_on_track = self.changes.is_on_track() && self.stage != Stage::AboutCentre;
        if self.settings.get().as_printed || L::Attachment::IS_HESSIAN || is_on_track {
            return;
        }
        let mut secant = Framed { step: reply.scratch.any(), slope: reply.scratch.any() };
        if search.bundle.find_smooth_secant(&reply.coordinates, (reply.value, false), &mut secant) {
            self.track.curvature.learn_from_piece(&mut secant, self.iterations, reply.scratch);
        }
    }

    /// Learns from the `way` from the last iterate to the one that was read. Step 2 leaves the matrix
    /// open, and without Hessians it is the BFGS one along U.
    pub(super) fn learn_from_way(&mut self, way: &VectorOf<L>, scratch: &ScratchOf<L>) {
        let changes = &mut self.changes;
        changes.trust = changes.trust.at_least(Tuning::of::<L>().trust_after_success * way.norm());
        if L::Attachment::IS_HESSIAN {
            return;
        }
        let Track { subspaces, curvature, slope, .. } = &mut self.track;
        let mut change = subspaces.project(slope, scratch);
        let before = subspaces.project(&self.iterate_slope, scratch);
        if !self.settings.get().as_printed {
            let so_far =
                if self.stage == Stage::AboutNewtonPoint { changes.contraction } else { T::ONE };
            changes.contraction = (so_far * change.norm() / before.norm()).at_most(T::ONE);
        }
        change.subtract(&before);
        curvature.learn(&subspaces.project(way, scratch), &change, scratch);
    }
}
