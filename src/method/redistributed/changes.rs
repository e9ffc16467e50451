//! Where we depart from Algorithm 4, and why. As printed, each rule does what its step says.

use super::steps::{Bundle, RedistributedMethod};
use crate::Real;
use crate::layout::Layout;
use crate::run::{Next, Outcome, Proposal, Reply, Search, Solved};
use crate::storage::ScratchOf;

/// The first step size, over that of the other methods. The margin falls with it, so it is a little
/// longer.
const FIRST_STEP: f64 = 1.25;

/// The default margin is these shares of the proximal term's curvature, and of the concavity that
/// the cuts show. More would shorten the steps, and less would let new cuts break the model.
const MARGIN_OF_STIFFNESS: f64 = 0.2;
const MARGIN_OF_CONCAVITY: f64 = 0.5;

/// It may be off by this factor before η changes.
const MARGIN_LATITUDE: f64 = 1.5;

/// The share of the stated noise that a negative error is put down to. Noise between near points
/// would look like great curvature.
const FORGIVEN_NOISE: f64 = 0.5;

/// A descent of this many goals shows that the run is not near its end, so the cuts tilt again.
const RESUMING_GAIN: f64 = 10.0;

/// What a step size that was too bad changes by. It is Noll's.
const CORRECTION: f64 = 2.0;

/// Below this share of the promise in the proximal term, cuts set the step's length, and its success
/// says nothing about the step size.
const LEAST_RESTRAINT: f64 = 0.1;

impl<T: Real, L: Layout<Real = T>> RedistributedMethod<L> {
    /// Step 0, unless the step size or the first step's `length` is stated.
    pub(super) fn lengthen_first_step(&mut self, length: Option<T>) {
        if self.fixed_step_size.is_none() && length.is_none() {
            self.step_size.scale(T::of(FIRST_STEP));
        }
    }

    /// The inner maximum of (9), η̲. An error within its own rounding counts as zero, as printed too.
    /// With a fixed margin, as in the paper, noise passes for curvature, which between near points is
    /// huge.
    pub(super) fn least_convexification(
        &self,
        Search { run, bundle, .. }: &Search<Bundle<L>>,
    ) -> T {
        let forgiven = T::of(FORGIVEN_NOISE) * run.options.value_noise;
        bundle.concavity(
            run.rounding_level() + self.settings.get().margin.map_or(forgiven, |_| T::ZERO),
        )
    }

    /// The γ of (9), given the `least` convexification. No fixed number suits every scale.
    pub(super) fn margin(&self, least: T) -> T {
        let stiffness = T::of(MARGIN_OF_STIFFNESS) / self.step_size.get();
        self.settings.get().margin.unwrap_or(stiffness + T::of(MARGIN_OF_CONCAVITY) * least)
    }

    /// (9) changes η at nearly every step, and each change costs a new factorisation. Our margin is
    /// no exact science, so the last η stays for as long as it leaves one of about that size.
    pub(super) fn steadied(&self, least: T) -> T {
        let (margin, left) = (self.margin(least), self.convexification - least);
        let is_near =
            left > margin / T::of(MARGIN_LATITUDE) && left < T::of(MARGIN_LATITUDE) * margin;
        if is_near && self.settings.get().margin.is_none() {
            self.convexification
        } else {
            least + margin
        }
    }

    /// In place of the test on δ. Tilted slopes can cancel where the function's own do not, so once the
    /// tilted model is exhausted, the untilted one takes over. Returns whether it does so now.
    pub(super) fn begins_to_certify(
        &mut self,
        search: &Search<Bundle<L>>,
        solved: &Solved<T>,
    ) -> bool {
        let is_exhausted =
            solved.outcome == Outcome::EmptyLevelSet || solved.decrease <= search.run.goal();
        let begins = self.is_tilting() && is_exhausted && !self.settings.get().as_printed;
        self.is_certifying |= begins;
        begins
    }

    pub(super) fn resume_tilting(
        &mut self,
        search: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
        is_descent: bool,
    ) {
        self.is_certifying &= !is_descent || reply.gain < T::of(RESUMING_GAIN) * search.run.goal();
    }

    /// The end of step 1. Our stopping tests get the untilted slope, and a step size that adapts takes
    /// no step far beyond the valley.
    pub(super) fn propose(
        &self,
        search: &mut Search<Bundle<L>>,
        solved: Solved<T>,
        scratch: &ScratchOf<L>,
    ) -> Next {
        search.pay_for_proposal()?;
        let (step, mut untilted) = (&scratch.copy(search.step()), scratch.copy(search.aggregate()));
        if self.is_tilting() {
            for (weight, element) in search.bundle.active() {
                untilted.add_scaled(-weight * self.convexification, &element.offset);
            }
        }
        let is_fixed = self.fixed_step_size.is_some();
        let fraction = if is_fixed { T::ONE } else { search.run.cautious_share(step) };
        search.propose(&Proposal { step, fraction, solved, slope: &untilted }, scratch)
    }

    /// Steps 2 and 3 leave the choice of t open. Kiwiel's rule finds the function's scale.
    pub(super) fn adapt_step_size(&mut self, reply: &Reply<'_, Bundle<L>>, is_descent: bool) {
        let step_size = &mut self.step_size;
        match (is_descent, self.settings.get().shrinkage) {
            (true, _) => {
                step_size.adopt(self.taken);
                let restraint = T::of(LEAST_RESTRAINT) * step_size.get() * reply.predicted;
                if reply.step.norm_squared() > restraint {
                    step_size.after_descent(reply);
                }
            }
            (false, Some(factor)) => step_size.scale(factor),
            (false, None) => step_size.after_null(reply),
        }
    }

    /// Noll halves t. That would not shorten a step that our level set, only lower its cut more.
    pub(super) fn correct_step_size(&mut self) {
        let is_level_step =
            self.fixed_step_size.is_none() && self.taken > T::of(CORRECTION) * self.step_size.get();
        self.step_size.scale(if is_level_step {
            T::of(CORRECTION)
        } else {
            T::of(1.0 / CORRECTION)
        });
    }

    pub(super) fn resume_after_verification(&mut self, has_found_descent: bool) {
        if has_found_descent && self.fixed_step_size.is_none() {
            self.step_size.resume_after(self.taken);
        }
    }
}
