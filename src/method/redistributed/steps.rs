//! Algorithm 4, step by step. Where we depart from it, a step calls a rule in `changes.rs`. The
//! methods that the paper compares it with are in `contenders.rs`.

use super::settings::STEP_SIZE;
use super::{Convexification, RedistributedSettings};
use crate::budget::{Kind, Task, bookmarks, once};
use crate::bundle::{Euclidean, LocalBundle};
use crate::layout::Layout;
use crate::linalg::Rescaling;
use crate::method::shares::descent_share;
use crate::method::step_size::StepSize;
use crate::real::Limit;
use crate::run::{Flow, Limits, Method, Next, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf};
use crate::usage::Chosen;
use crate::{Error, Real, Status};

/// The paper's emergency exit: so many calls for each variable, and at least so many.
const CALLS_PER_VARIABLE: usize = 250;
const LEAST_CALLS: usize = 300;

pub(super) type Bundle<L> = LocalBundle<Euclidean<L, true>>;

#[derive(Clone)]
pub struct RedistributedMethod<L: Layout> {
    pub(super) settings: Chosen<RedistributedSettings<L::Real>>,
    /// t.
    pub(super) step_size: StepSize<L::Real>,
    /// The one that returns after each descent step, unless it adapts.
    pub(super) fixed_step_size: Option<L::Real>,
    /// The one that the pending step took.
    pub(super) taken: L::Real,
    /// η.
    pub(super) convexification: L::Real,
    /// The tilted model has no decrease left, and the untilted one must now agree.
    pub(super) is_certifying: bool,
}

bookmarks! {
    pub struct Place {
        /// The first solution, and whether the untilted model must follow it.
        first: (Solved<T>, bool),
        untilted: Solved<T>,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for RedistributedMethod<L> {
    const BLANK: Self = Self {
        settings: Chosen::new(RedistributedSettings::new()),
        step_size: StepSize::BLANK,
        fixed_step_size: None,
        taken: T::ZERO,
        convexification: T::ZERO,
        is_certifying: false,
    };
}

impl<T: Real, L: Layout<Real = T>> Method for RedistributedMethod<L> {
    type Model = Bundle<L>;
    type Settings = RedistributedSettings<T>;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Local;

    fn settings(&self) -> Self::Settings {
        self.settings.get()
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.settings = Chosen::new(settings);
    }

    fn check_settings(&self) -> Result<(), Error> {
        self.settings.get().check()
    }

    fn as_printed(&self, variables: usize) -> Option<Limits<T>> {
        let calls = variables.saturating_mul(CALLS_PER_VARIABLE).max(LEAST_CALLS);
        self.settings.get().as_printed.then_some(Limits { calls, ..Limits::USUAL })
    }

    fn allows_scaling(&self) -> bool {
        // These two are stated in the user's units.
        self.settings.get().step_size.is_none() && self.settings.get().margin.is_none()
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
        self.convexification *= change.stretch * change.stretch;
    }

    /// Step 0.
    fn begin(&mut self, Search { run, .. }: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        let stated = self.settings.get().step_size;
        self.step_size = StepSize::stated_or_first(stated, T::of(STEP_SIZE), run, &reply.slope);
        let is_fixed = self.settings.get().as_printed || stated.is_some();
        self.fixed_step_size = is_fixed.then_some(self.step_size.get());
        self.lengthen_first_step(run.options.first_step);
        (self.convexification, self.is_certifying) = (T::ZERO, false);
    }

    /// The rest of the last iteration's step 4, and step 1.
    fn plan(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.test_gap()?;
            search.begin_step(scratch);
            // (9).
            let least = self.least_convexification(search);
            self.convexification = match self.settings.get().convexification {
                Convexification::Additive => self.steadied(least),
                Convexification::Downshift => least + self.margin(least),
                Convexification::NeverDecreasing => self.never_decreasing(least),
                Convexification::Multiplicative => self.multiplicative(least),
            };
            self.is_certifying |= search.run.is_verifying();
        }
        let (mut solved, begins_to_certify) = once!(place.first, {
            // (11).
            let mut solved = self.solve(search, scratch)?;
            if self.settings.get().stops_on_decrease {
                // (17) and (19).
                let error = search.bundle.mean_error();
                solved.decrease = error + solved.step_size * search.aggregate().norm_squared();
                solved.decrease += self.tilt_of_2010(search.step());
                test_decrease(search, &solved, error, scratch)?;
            }
            (
                solved,
                !self.settings.get().stops_on_decrease && self.begins_to_certify(search, &solved),
            )
        });
        if begins_to_certify {
            solved = once!(place.untilted, self.solve(search, scratch)?);
        }
        self.taken = solved.step_size;
        self.propose(search, solved, scratch)
    }

    /// Steps 2 to 4.
    fn learn(&mut self, search: &mut Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        // (21).
        let is_descent = reply.is_descent(descent_share(self.settings.get().descent));
        if self.restarts_as_in_2010(search, reply) {
            return;
        }
        // The next step size, in step 2 or 3.
        match (self.fixed_step_size, is_descent) {
            _ if reply.is_verifying => self.resume_after_verification(is_descent),
            (_, false) if self.is_too_bad(reply) => self.correct_step_size(),
            (Some(fixed), true) => self.step_size.set(fixed),
            (Some(_), false) => {
                self.step_size.scale(self.settings.get().shrinkage.unwrap_or(T::ONE))
            }
            (None, _) => self.adapt_step_size(reply, is_descent),
        }
        self.resume_tilting(search, reply, is_descent);
        // Step 4.
        if self.settings.get().drops_idle_cuts {
            search.bundle.retire_idle_cuts(!is_descent);
        }
        search.take(reply, is_descent);
    }
}

impl<T: Real, L: Layout<Real = T>> RedistributedMethod<L> {
    pub(super) fn is_tilting(&self) -> bool {
        self.settings.get().convexification != Convexification::Downshift && !self.is_certifying
    }

    /// (7): how far a cut with the given error, taken at the given squared distance, lies below the
    /// centre's value.
    pub(super) fn intercept(&self) -> impl Fn(T, T) -> T + use<T, L> {
        let is_tilting = self.is_tilting();
        let curvature =
            if is_tilting { T::of(0.5) * self.convexification } else { self.downshift() };
        move |error: T, distance_squared: T| {
            let error = if is_tilting { error } else { error.at_least(T::ZERO) };
            (error + curvature * distance_squared).at_least(T::ZERO)
        }
    }

    /// Builds the model (6) to (8), and solves the subproblem.
    fn solve(&self, search: &mut Search<Bundle<L>>, scratch: &ScratchOf<L>) -> Flow<Solved<T>> {
        if !search.is_solving() {
            search.pay(Task::Pose)?;
            let (bundle, intercept) = (&mut search.bundle, self.intercept());
            bundle.tilt(if self.is_tilting() { self.convexification } else { T::ZERO });
            bundle.set_errors(|cut| intercept(cut.error + cut.rounding, cut.distance_squared()));
        }
        let has_level = !(self.settings.get().stops_on_decrease || self.settings.get().as_printed);
        let level = if has_level { search.run.least_decrease() } else { -T::INFINITY };
        search.solve_locally(self.step_size.get(), level, scratch)
    }
}

/// The stopping test of step 1, in the relative form of section 6.3. It is strict, so that a
/// tolerance of zero never stops a run, as in section 6.4.
fn test_decrease<T: Real, L: Layout<Real = T>>(
    search: &mut Search<Bundle<L>>,
    solved: &Solved<T>,
    error: T,
    scratch: &ScratchOf<L>,
) -> Next {
    search.measure((error, solved.decrease), (solved.aggregate_error, solved.step_size), scratch);
    let run = &mut search.run;
    let (tolerance, noise) = (run.paper_tolerance(), run.options.value_noise);
    let is_met = solved.decrease < tolerance.at_least(noise) * (T::ONE + run.centre_value().abs());
    run.stop_if(is_met)
        .map_break(|status| if noise > tolerance { Status::NoiseLevel } else { status })
}
