//! Algorithm 1, line by line. Where we depart from it, a line calls a rule in `changes.rs`.

use super::DoublyStabilizedSettings;
use super::changes::Changes;
use crate::budget::{Kind, bookmarks, once};
use crate::bundle::ConvexBundle;
use crate::layout::Layout;
use crate::linalg::Rescaling;
use crate::method::comparison::{
    self, ATTENUATION, FIRST_STEP_SIZE, LEAST_STEP_SIZE, test_aggregate,
};
use crate::method::shares::descent_share;
use crate::method::step_size::StepSize;
use crate::method::target::{Descent, Target};
use crate::run::{Flow, Limits, Method, Next, Outcome, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf};
use crate::usage::Chosen;
use crate::{Error, Real};

#[derive(Clone)]
pub struct DoublyStabilizedMethod<L: Layout> {
    pub(super) settings: Chosen<DoublyStabilizedSettings<L::Real>>,
    /// τ.
    pub(super) step_size: StepSize<L::Real>,
    pub(super) target: Target<L::Real>,
    /// The step size that the pending step took, τμ.
    pub(super) taken: L::Real,
    kind: Step,
    /// Noise has raised the step size, which must then not fall before the next descent step.
    is_attenuating: bool,
    pub(super) changes: Changes<L::Real>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Step {
    /// μ = 1.
    Proximal,
    /// μ > 1, and the inequality on line 31 holds.
    Level,
    NoisyLevel,
}

bookmarks! {
    pub struct Place {
        pivots_for_bound: Option<usize>,
        descent: Descent<T>,
        has_level: (),
        round: usize,
        solved: Solved<T>,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for DoublyStabilizedMethod<L> {
    const BLANK: Self = Self {
        settings: Chosen::new(DoublyStabilizedSettings::new()),
        step_size: StepSize::BLANK,
        target: Target::BLANK,
        taken: T::ZERO,
        kind: Step::Proximal,
        is_attenuating: false,
        changes: Changes::BLANK,
    };
}

impl<T: Real, L: Layout<Real = T>> Method for DoublyStabilizedMethod<L> {
    type Model = ConvexBundle<L>;
    type Settings = DoublyStabilizedSettings<T>;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Convex;

    fn settings(&self) -> Self::Settings {
        self.settings.get()
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.settings = Chosen::new(settings);
    }

    /// Line 1.
    fn check_settings(&self) -> Result<(), Error> {
        self.settings.get().check()
    }

    fn as_printed(&self, _: usize) -> Option<Limits<T>> {
        self.settings.get().as_printed.then(comparison::limits)
    }

    fn allows_scaling(&self) -> bool {
        self.settings.get().first_step_size.is_none()
            && self.settings.get().least_step_size.is_none()
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
    }

    /// Step 0, lines 2 to 4.
    fn begin(&mut self, Search { run, .. }: &Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        let (stated, printed) = (self.settings.get().first_step_size, T::of(FIRST_STEP_SIZE));
        self.step_size = StepSize::stated_or_first(stated, printed, run, &reply.slope);
        let steepness = reply.slope.norm();
        let promise = self.step_size.get() * steepness * steepness;
        let depth = self.first_depth(promise, comparison::first_depth(run, reply.value));
        self.target =
            Target::new(self.settings.get().first_depth.unwrap_or(depth), run.known_bound());
        self.target.respect_gap(reply.value, self.settings.get().gap_share());
        (self.is_attenuating, self.changes) = (false, Changes::BLANK);
    }

    /// Steps 1 to 3.
    fn plan(
        &mut self,
        search: &mut Search<Self::Model>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.begin_step(scratch);
        }
        once!(place.has_level, {
            // Line 22 of the last iteration, now that the model has its new cut.
            if let Some(pivots) = once!(place.pivots_for_bound, self.pivots_for_bound(search)) {
                let limits = (self.step_size.get(), pivots);
                self.target.minimise_model(search, limits, &mut place.descent, scratch)?;
                self.target.respect_gap(search.run.centre_value(), self.settings.get().gap_share());
            }
            self.keep_level_useful(search);
        });
        let solved = once!(place.solved, self.find_step(search, place, scratch)?);
        // Step 4, line 21.
        search.propose_solved(solved, scratch)
    }

    /// Step 5.
    fn learn(&mut self, search: &mut Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        // Line 23.
        let is_descent = reply.is_descent(descent_share(self.settings.get().descent));
        let mut drops_idle_cuts = self.settings.get().drops_idle_cuts;
        if is_descent {
            // Line 24.
            self.follow_gain(reply);
            self.target.respect_gap(reply.value, self.settings.get().gap_share());
            // Line 25.
            self.grow_step_size(reply);
            self.is_attenuating = false;
        } else {
            self.target.depth *= reply.fraction;
            match self.kind {
                // Line 32.
                Step::Level => self.target.depth *= self.settings.get().level_share(),
                // Line 34, and rule (30) for as long as there is room.
                Step::NoisyLevel
                    if self.settings.get().keeps_cuts_in_noise && !search.bundle.is_full() =>
                {
                    drops_idle_cuts = false;
                }
                // The alternative to that rule.
                Step::NoisyLevel => {
                    self.step_size
                        .adopt(self.attenuated(T::of(ATTENUATION) * self.step_size.get()));
                    self.is_attenuating = true;
                }
                // Line 37.
                Step::Proximal if self.is_attenuating => {}
                Step::Proximal => {
                    let before = self.step_size.get();
                    self.shrink_step_size(search, reply);
                    self.step_size.limit_fall(before, self.least_step_size());
                }
            }
        }
        // Lines 26 and 39.
        if drops_idle_cuts {
            search.bundle.retire_idle_cuts();
        }
        search.take(reply, is_descent);
    }
}

impl<T: Real, L: Layout<Real = T>> DoublyStabilizedMethod<L> {
    /// Lines 6 to 20.
    #[inline(always)]
    fn find_step(
        &mut self,
        search: &mut Search<ConvexBundle<L>>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        let (step_size, mut round) = (self.step_size.get(), place.round.get().unwrap_or(0));
        let solved = loop {
            // Lines 6 to 9.
            self.target.test_gap(search)?;
            // Lines 10, 11 and 14.
            let is_last = self.target.is_last_round(search, round);
            let solved = search.solve(step_size, self.target.depth, scratch)?;
            if solved.outcome != Outcome::EmptyLevelSet || is_last {
                break solved;
            }
            // Line 12.
            self.target.raise(search, &solved, self.settings.get().gap_share());
            round = place.round.keep(round + 1);
        };
        // Line 15, with the tests of lines 29 and 31.
        self.taken = solved.step_size;
        self.changes.watch_model(&solved);
        self.kind = match solved.is_level_step(step_size) {
            false => Step::Proximal,
            true if solved.is_noisy(self.settings.get().noise_share()) => Step::NoisyLevel,
            true => Step::Level,
        };
        // Lines 16 to 20.
        test_aggregate(search, &solved, self.settings.get().aggregate_tolerances, scratch)?;
        search.run.count_level_step(self.kind != Step::Proximal);
        Flow::Continue(solved)
    }

    fn least_step_size(&self) -> T {
        let by_default =
            if self.settings.get().as_printed { T::of(LEAST_STEP_SIZE) } else { T::ZERO };
        self.settings.get().least_step_size.unwrap_or(by_default)
    }
}
