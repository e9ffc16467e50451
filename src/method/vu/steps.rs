//! Algorithm 3.5, step by step. Where we depart from it, a step calls a rule in `changes.rs`.

use super::changes::Changes;
use super::track::Track;
use super::tuning::Tuning;
use super::{Basis, VuSettings};
use crate::active_set::ROUNDINGS;
use crate::budget::{Checklist, Kind, Task, bookmarks, once};
use crate::bundle::{Euclidean, LocalBundle};
use crate::layout::Layout;
use crate::linalg::Rescaling;
use crate::method::shares::descent_share;
use crate::method::step_size::StepSize;
use crate::real::roundings;
use crate::run::{Flow, Limits, Method, Next, Proposal, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf, Supply, Vector, VectorOf};
use crate::usage::Chosen;
use crate::{Error, Real};

/// The paper's η.
const TOLERANCE: f64 = 1e-4;

/// 1/μ, which it leaves open.
const STEP_SIZE: f64 = 0.15;

/// The second QP's share of the step size. So short a step meets only the active constraints.
const SHORT_STEP: f64 = 0.01;

pub type Bundle<L> = LocalBundle<Euclidean<L, false>>;

#[derive(Clone)]
pub struct VuMethod<L: Layout> {
    pub(super) settings: Chosen<VuSettings<L::Real>>,
    /// 1/μ.
    pub(super) step_size: StepSize<L::Real>,
    pub(super) stage: Stage,
    /// The point whose proximal point is sought, x, unless that is the centre.
    pub(super) origin: VectorOf<L>,
    /// The last trial point, if it may be that proximal point.
    candidate: Option<Candidate<L::Real>>,
    /// The last accepted proximal point, pₖ, with its value and its Lagrangian's gradient. They mean
    /// nothing before the first iteration.
    pub(super) iterate: VectorOf<L>,
    iterate_value: L::Real,
    pub(super) iterate_slope: VectorOf<L>,
    pub(super) iterations: usize,
    pub(super) track: Track<L>,
    pub(super) has_subspaces: bool,
    pub(super) changes: Changes<L::Real>,
}

/// What the pending call is for.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Stage {
    /// The search for the centre's proximal point, where the centre moves at every descent step.
    AboutCentre,
    /// The answer at the Newton point x′.
    AtNewtonPoint,
    /// The search for its proximal point.
    AboutNewtonPoint,
    /// The second search, after (3.36).
    Rerun,
}

#[derive(Clone, Copy)]
struct Candidate<T> {
    value: T,
    /// Its height above the model, ê.
    model_error: T,
}

bookmarks! {
    pub struct Place {
        /// The second QP's solution, and what it promises.
        shortest: (Solved<T>, T),
        is_descent: bool,
        is_accepted: (),
        /// The Newton step's promise, if it is worth a call, and the kinks that it follows.
        newton: (Option<T>, usize),
        is_unscaled: (),
        is_projected: bool,
        is_posed: (),
        first: Solved<T>,
        solved: Solved<T>,
        next: Next,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for VuMethod<L> {
    const BLANK: Self = Self {
        settings: Chosen::new(VuSettings::new()),
        step_size: StepSize::BLANK,
        stage: Stage::AboutCentre,
        origin: Vector::BLANK,
        candidate: None,
        iterate: Vector::BLANK,
        iterate_value: T::ZERO,
        iterate_slope: Vector::BLANK,
        iterations: 0,
        track: Track::BLANK,
        has_subspaces: false,
        changes: Changes::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        for vector in [&mut self.origin, &mut self.iterate, &mut self.iterate_slope] {
            vector.reserve(supply);
        }
        self.track.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Method for VuMethod<L> {
    type Model = Bundle<L>;
    type Settings = VuSettings<T>;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Curved;

    fn settings(&self) -> Self::Settings {
        self.settings.get()
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.settings = Chosen::new(settings);
    }

    fn check_settings(&self) -> Result<(), Error> {
        self.settings.get().check()
    }

    fn first_accuracy(&self) -> T {
        self.settings.get().first_accuracy
    }

    fn as_printed(&self, _: usize) -> Option<Limits<T>> {
        self.settings
            .get()
            .as_printed
            .then_some(Limits { tolerance: T::of(TOLERANCE), ..Limits::USUAL })
    }

    fn allows_scaling(&self) -> bool {
        self.settings.get().first_step_size.is_none()
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
        self.track.curvature.rescale(&change.ratios);
        self.changes.rescale(change);
        self.iterate_slope.multiply(&change.ratios);
    }

    /// Step 0. The start passes as a proximal point, which gives s₀ = g⁰ and U₀ = I.
    fn begin(&mut self, Search { run, .. }: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        let stated = self.settings.get().first_step_size;
        self.step_size = StepSize::stated_or_first(stated, T::of(STEP_SIZE), run, &reply.slope);
        self.track.curvature.reset(T::ONE / self.step_size.get());
        (self.stage, self.iterations, self.has_subspaces) = (Stage::AboutCentre, 0, false);
        self.changes = Changes::new(run.magnitudes.first_step, &Tuning::of::<L>());
        let start = Candidate { value: reply.value, model_error: T::ZERO };
        self.candidate = self.starts_with_newton_step().then_some(start);
    }

    /// From the second QP of step 4, through steps 5, 6, 1, 2 and 3, to the first QP of step 4.
    fn plan(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.test_gap()?;
        }
        if self.stage == Stage::AtNewtonPoint {
            // The oracle answered with a feasibility cut, so there is no Newton point.
            self.seek_about_iterate(Stage::Rerun);
        }
        if let Some(candidate) = self.candidate {
            let has_newton_point = self.examine(search, candidate, place, scratch)?;
            self.candidate = None;
            if has_newton_point {
                return Next::Continue(());
            }
        }
        let next = once!(place.next, {
            let next = self.proximal_step(search, place, scratch);
            search.completed(next)?
        });
        self.read_final_track(search, next, scratch)?;
        next
    }

    /// The call in step 4.
    fn learn(&mut self, search: &mut Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        self.learn_from_piece(search, reply);
        if self.stage == Stage::AtNewtonPoint {
            self.origin.assign(&search.run.trial);
            self.stage = Stage::AboutNewtonPoint;
        } else {
            let model_error = reply.predicted - reply.gain - self.rounding_in_model(search, reply);
            let candidate = Candidate { value: reply.value, model_error };
            self.candidate = self.may_be_proximal_point(search, reply).then_some(candidate);
            self.adapt(search, reply);
            // (3.13), and I ← Î. Idle cuts save us calls.
            if self.settings.get().as_printed {
                search.bundle.retire_idle_cuts(false);
            }
        }
        search.take(reply, self.moves_centre(reply));
    }
}

impl<T: Real, L: Layout<Real = T>> VuMethod<L> {
    pub(super) fn subspaces(&self) -> Option<&Basis<T, L::Variables>> {
        self.has_subspaces.then_some(&self.track.subspaces)
    }

    /// Decides whether the last trial point is the proximal point, and if so takes it and proposes the
    /// Newton step. Returns whether it has.
    #[inline(always)]
    fn examine(
        &mut self,
        search: &mut Search<Bundle<L>>,
        Candidate { value, model_error }: Candidate<T>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<bool> {
        let (point, step_size) = (scratch.copy(&search.run.trial), self.step_size.get());
        let (solved, promise) = once!(place.shortest, {
            // (3.14): the shortest vector ŝ in the hull of the active slopes and the new one.
            let solved =
                search.shorten_aggregate(&point, T::of(SHORT_STEP) * step_size, scratch)?;
            (solved, step_size * search.aggregate().norm_squared())
        });
        // (3.17).
        if model_error > self.settings.get().proximity_share() * promise {
            search.in_turns(|search, list| self.follow_hessians(search, list, scratch))?;
        } else if once!(place.is_descent, self.passes_descent_test(search, value, promise)) {
            once!(place.is_accepted, {
                // (3.35) and step 6.
                search
                    .in_turns(|search, list| self.accept(search, (&point, value), list, scratch))?;
                // Step 1.
                if self.settings.get().as_printed {
                    let cut = (model_error + solved.aggregate_error, step_size);
                    let slope = search.measure((model_error, promise), cut, scratch);
                    search.run.stop_if(slope * slope <= search.run.paper_tolerance())?;
                }
            });
            // Steps 2 and 3.
            return self.newton_step(search, promise, place, scratch);
        } else {
            // (3.36).
            self.distrust_newton_steps(search, scratch);
            self.seek_about_iterate(Stage::Rerun);
            if value < self.iterate_value {
                self.origin.assign(&point);
            }
        }
        Flow::Continue(false)
    }

    /// (3.9): one step toward the proximal point.
    fn proximal_step(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Next {
        let (step_size, least) = (self.step_size.get(), search.run.least_decrease());
        let mut origin = (self.stage != Stage::AboutCentre).then_some(&self.origin);
        let first = once!(place.first, {
            once!(place.is_posed, {
                search.pay(Task::Pose)?;
                search.centre_cuts_on(origin, scratch);
                search.begin_step(scratch);
            });
            let level = if origin.is_some() { -T::INFINITY } else { least };
            search.solve_about(origin, step_size, level, scratch)?
        });
        let mut solved = once!(place.solved, {
            let mut solved = first;
            if search.is_solving() || self.gives_up_search(&first, least) {
                if !search.is_solving() {
                    search.pay(Task::Pose)?;
                    search.centre_cuts_on(None, scratch);
                }
                (origin, self.stage) = (None, Stage::AboutCentre);
                solved = search.solve_about(None, step_size, least, scratch)?;
            }
            solved
        });

        search.pay_for_proposal()?;
        let mut step = search.run.step_to(origin.unwrap_or(&search.run.centre), scratch);
        let slope = &scratch.copy(search.aggregate());
        // From a far origin the two cancel, and their rounding must not lift the cut.
        let rounding = roundings::<T>(ROUNDINGS) * solved.aggregate_scale * step.norm();
        solved.aggregate_error += slope.dot(&step) + rounding;
        step.add_scaled(T::ONE, search.step());
        self.note_proximal_step(search, &solved);
        search.propose(&Proposal { step: &step, fraction: T::ONE, solved, slope }, scratch)
    }

    /// (3.34). The result of a second search is taken as it is.
    fn passes_descent_test(&self, search: &Search<Bundle<L>>, value: T, promise: T) -> bool {
        let required = T::of(0.5) * descent_share(self.settings.get().descent) * promise;
        let slack = self.slack(search.run.invited_error);
        self.iterations == 0
            || self.stage == Stage::Rerun
            || value - self.iterate_value <= slack - required
    }

    /// Takes a proximal point as the next iterate, with its s, its U and the Hessian.
    fn accept(
        &mut self,
        search: &mut Search<Bundle<L>>,
        (point, value): (&VectorOf<L>, T),
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        if self.settings.get().as_printed && list.is_due_alone(Task::Recentre) {
            if self.iterations > 0 {
                search.make_trial_the_centre(value, scratch);
            }
            // (3.34) needs εᵏ⁺¹ before (3.35) defines it, so it holds from the iteration's start.
            search.run.invited_error *= self.settings.get().tightening_factor();
        }
        let rise = value - search.run.centre_value();
        self.read_track(search, ((point, rise), T::INFINITY), list, scratch);
        if list.is_due_alone(Task::Products(10)) {
            if self.iterations > 0 {
                self.learn_from_way(
                    &search.run.step_between(&self.iterate, point, scratch),
                    scratch,
                );
            }
            self.iterate.assign(point);
            self.iterate_slope.assign(&self.track.slope);
            (self.iterate_value, self.iterations) = (value, self.iterations + 1);
            self.seek_about_iterate(Stage::AboutNewtonPoint);
        }
    }

    /// (3.33): proposes the Newton step along U from the iterate. Returns false if there is none.
    fn newton_step(
        &mut self,
        search: &mut Search<Bundle<L>>,
        promise: T,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<bool> {
        let kinks = self.track.subspaces.v_dimension();
        let (decrease, kinks) = once!(place.newton, {
            let shifts = (self.changes.bend, self.fallback_curvature());
            search.in_turns(|_, list| {
                self.track.find_newton_step(&self.iterate_slope, shifts, list, scratch)
            })?;
            (self.safeguard(search, promise, scratch), kinks)
        });
        once!(
            place.is_unscaled,
            search.in_turns(|search, list| self.track.unscale(
                search.run.scales(),
                list,
                scratch
            ))?
        );
        let Some(decrease) = decrease else {
            return Flow::Continue(false);
        };
        let mut target = scratch.product(&self.track.step, search.run.scales());
        target.add_scaled(T::ONE, &self.iterate);
        let is_taken = once!(place.is_projected, search.project(&target, scratch)?) && {
            search.pay_for_proposal()?;
            let mut step = search.run.step_to(&target, scratch);
            step.add_scaled(T::ONE, search.step());
            search.explore(&step, decrease, scratch)?
        };
        if is_taken {
            self.stage = Stage::AtNewtonPoint;
            self.changes.allow_calls_for(kinks, &Tuning::of::<L>());
        }
        Flow::Continue(is_taken)
    }
}
