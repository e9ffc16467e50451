//! The methods that the paper sets beside Algorithm 4, as rules in its steps.

use super::Convexification;
use super::steps::{Bundle, RedistributedMethod};
use crate::Real;
use crate::layout::Layout;
use crate::method::shares::descent_share;
use crate::real::Limit;
use crate::run::{Reply, Search};
use crate::storage::VectorOf;

/// The defaults of Γ and M₀ in the method of 2010, and of Noll's m̃.
const GROWTH: f64 = 2.0;
const MOST_INCREASE: f64 = 10.0;
const LIFT: f64 = 0.5;

impl<T: Real, L: Layout<Real = T>> RedistributedMethod<L> {
    /// Section 6.1's variant of (9), given the `least` convexification. As printed it adds γ again
    /// at every step, so the steps shrink without end.
    pub(super) fn never_decreasing(&self, least: T) -> T {
        match self.settings.get().as_printed {
            true => least.at_least(self.convexification) + self.margin(least),
            false => (least + self.margin(least)).at_least(self.convexification),
        }
    }

    fn growth(&self) -> T {
        self.settings.get().growth.unwrap_or(T::of(GROWTH))
    }

    fn is_of_2010(&self) -> bool {
        self.settings.get().as_printed
            && self.settings.get().convexification == Convexification::Multiplicative
    }

    /// The rule of 2010, from a first η of γ. From zero it has no margin, as the paper's Remark 1
    /// says, and most runs on the Ferrier polynomials stop at a kink that distant cuts have made up.
    pub(super) fn multiplicative(&self, least: T) -> T {
        let is_first = self.convexification == T::ZERO;
        (self.growth() * least).at_least(if is_first {
            self.margin(least)
        } else {
            self.convexification
        })
    }

    /// What the method of 2010 adds to the predicted decrease: its model is of f + (η/2)·‖step‖².
    pub(super) fn tilt_of_2010(&self, step: &VectorOf<L>) -> T {
        let curvature = if self.is_of_2010() { self.convexification } else { T::ZERO };
        T::of(0.5) * curvature * step.norm_squared()
    }

    /// Its last step: after a great increase, it starts again from the centre's cut with a shorter
    /// step size. Returns whether it does.
    pub(super) fn restarts_as_in_2010(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) -> bool {
        let most = self.settings.get().most_increase.unwrap_or(T::of(MOST_INCREASE));
        let restarts = self.is_of_2010() && -reply.gain > most;
        if restarts {
            let least = T::of(-2.0) * reply.error() / reply.step.norm_squared();
            self.convexification = self.multiplicative(least);
            self.step_size.scale(T::ONE / self.growth());
            self.fixed_step_size = Some(self.step_size.get());
            search.bundle.retire_all_but_centre();
        }
        restarts
    }

    /// Noll's factor on a cut's squared distance, γ. Where no γ is stated, or our certificate needs
    /// untilted cuts, they are lowered as far as tilted ones would be.
    pub(super) fn downshift(&self) -> T {
        match (self.settings.get().convexification, self.settings.get().margin) {
            (Convexification::Downshift, Some(margin)) => margin,
            _ => T::of(0.5) * self.convexification.at_least(self.margin(T::ZERO)),
        }
    }

    /// Noll's test of a null step (section 5.2, which prints it the wrong way round): an untilted cut
    /// may fail to lift the model at its own point.
    pub(super) fn is_too_bad(&self, reply: &Reply<'_, Bundle<L>>) -> bool {
        let descent = descent_share(self.settings.get().descent);
        let usual =
            if descent < T::of(LIFT) { T::of(LIFT) } else { T::of(0.5) * (T::ONE + descent) };
        let rise = reply.rise();
        let height = rise - self.intercept()(reply.gain + rise, reply.step.norm_squared());
        !self.is_tilting() && height < -self.settings.get().lift.unwrap_or(usual) * reply.predicted
    }
}
