//! Pairs of answers that show a smooth piece's curvature. A secant across a kink does not.

use super::frame::Frame;
use super::local::{Framed, LocalBundle};
use crate::Real;
use crate::layout::{Blend, Source};

/// Each of two answers on a quadratic lies equally far above the other's cut. Two count as on one
/// piece if those heights differ by less than this share of their sum.
const ASYMMETRY: f64 = 0.1;

/// The heights must exceed so many times their rounding, which an affine piece's do not.
const LEAST_ROUNDINGS: f64 = 10.0;

impl<T: Real, F: Frame<Real = T>> LocalBundle<F> {
    /// Writes the `secant` to a new `answer` of the given `value` from an old one on the same curved
    /// piece, and returns whether there is one. The answer may be stored already, and then it
    /// `is_centre` if the centre has moved there. The cuts' slopes must be untilted.
    ///
    /// Only the cut with the nearest slope is tried. Among many, some would pass by chance.
    #[inline(never)]
    pub fn find_smooth_secant(
        &self,
        answer: &Framed<'_, T, F::Variables>,
        (value, is_centre): (T, bool),
        Framed { step, slope: change }: &mut Framed<'_, T, F::Variables>,
    ) -> bool {
        let (mut least, mut nearest) = (T::INFINITY, None);
        for (index, (cut, old)) in self.all().enumerate() {
            let distance = answer.slope.distance_squared(&cut.slope);
            let is_objectives = cut.is_objective_cut() && old.source() == Source::Objective;
            if distance < least && is_objectives && !self.store.is_newest(index) {
                (least, nearest) = (distance, Some((cut, old)));
            }
        }
        // A merged cut was taken at no one place.
        let Some((cut, old)) = nearest.filter(|(_, old)| old.scatter == T::ZERO) else {
            return false;
        };
        change.assign(&answer.slope);
        change.subtract(&cut.slope);
        step.set_scaled(-T::ONE, &old.offset);
        if !is_centre {
            step.add_scaled(T::ONE, &answer.step);
        }
        let there = old.value - value + answer.slope.dot(step);
        let here = value - old.value - cut.slope.dot(step);
        let rounding = T::of(LEAST_ROUNDINGS) * (old.rounding + T::EPSILON * value.abs());
        (there - here).abs() <= T::of(ASYMMETRY) * (there + here) && there + here > rounding
    }
}
