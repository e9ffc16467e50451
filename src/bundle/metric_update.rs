//! How a bundle follows its metric, and how the subproblem's solution leaves it.

use super::frame::Frame;
use super::local::LocalBundle;
use super::metric::Metric;
use super::model::{Model, RegionOf};
use crate::Real;
use crate::active_set::Constraints;
use crate::layout::Layout;
use crate::linalg::{mean_square, transposed_times};
use crate::real::{Limit, root_epsilon};
use crate::storage::{ScratchOf, TempOf, VectorOf};

/// J is brought back to unit size once its size has drifted by this factor, squared. The step size
/// then stays far from the ends of its range.
const MOST_DRIFT: f64 = 1e4;

impl<T: Real, L: Layout<Real = T>> LocalBundle<Metric<L>> {
    /// The first half of a BFGS update in product form, for a `step` and a `change` of slope in the
    /// metric's coordinates, where the Hessian is the identity. Their product must be positive. It returns
    /// the twist that `shear` must then give the subproblem, unless it has changed nothing.
    #[inline(never)]
    pub fn update_metric<'a>(
        &mut self,
        step: &VectorOf<L>,
        change: &VectorOf<L>,
        scratch: &'a ScratchOf<L>,
    ) -> Option<TempOf<'a, L>> {
        let (length_squared, curvature) = (step.norm_squared(), step.dot(change));
        let stretch = (length_squared / curvature).sqrt();
        let mut twist = scratch.scaled(stretch / length_squared, step);
        twist.add_scaled(-T::ONE / curvature, change);
        (twist.norm_squared() * length_squared).is_finite().then(|| {
            self.twist_coordinates(step, &twist, stretch, scratch);
            twist
        })
    }

    #[inline(never)]
    pub fn shear(&mut self, step: &VectorOf<L>, twist: &VectorOf<L>, scratch: &ScratchOf<L>) {
        self.store.qp.shear(twist, step, scratch);
    }

    /// Multiplies J by I + `step`·`twist`ᵀ, whose determinant is `stretch`, and moves the elements'
    /// offsets with it.
    #[inline(never)]
    fn twist_coordinates(
        &mut self,
        step: &VectorOf<L>,
        twist: &VectorOf<L>,
        stretch: T,
        scratch: &ScratchOf<L>,
    ) {
        let undo = scratch.scaled(-T::ONE / stretch, twist);
        for row in &mut self.frame.forward {
            row.add_scaled(row.dot(step), twist);
        }
        let undone = transposed_times(&self.frame.inverse, &undo, scratch);
        for (row, &entry) in self.frame.inverse.iter_mut().zip(step) {
            row.add_scaled(entry, &undone);
        }
        for (_, element) in self.all_mut() {
            let share = undo.dot(&element.offset);
            element.offset.add_scaled(share, step);
        }
    }

    /// Brings J back to unit size once it has drifted, and back to the identity once its condition
    /// is beyond the float type. Returns the factor by which the step size must follow.
    #[inline(never)]
    pub fn renew_metric(&mut self, pace: &mut L::Pace, scratch: &ScratchOf<L>) -> T {
        self.all_mut().for_each(|(cut, _)| cut.measure());
        let (size, inverse_size) =
            (mean_square(&self.frame.forward), mean_square(&self.frame.inverse));
        let is_sound = size * inverse_size * T::EPSILON < T::ONE;
        let drift = (size / inverse_size).sqrt();
        if is_sound && (T::of(1.0 / MOST_DRIFT)..T::of(MOST_DRIFT)).contains(&drift) {
            return T::ONE;
        }
        let factor = drift.between(T::EPSILON, T::ONE / T::EPSILON);
        self.all_mut().for_each(|(_, element)| element.scatter *= factor);
        if is_sound {
            self.resize_metric(factor.sqrt());
        } else {
            self.reset_metric(pace, scratch);
        }
        factor
    }

    /// Divides J by `divisor`, and lets the cuts and the elements follow.
    fn resize_metric(&mut self, divisor: T) {
        self.frame.forward.iter_mut().for_each(|row| row.scale(T::ONE / divisor));
        self.frame.inverse.iter_mut().for_each(|row| row.scale(divisor));
        for (cut, element) in self.all_mut() {
            element.offset.scale(divisor);
            cut.slope.scale(T::ONE / divisor);
            cut.measure();
        }
        self.store.qp.slopes_changed();
    }

    /// Writes the last solution's `step` outside the metric, and adds to `aggregate` the slope that
    /// its weights make of the oracle's own.
    pub fn leave_metric(
        &self,
        region: &RegionOf<'_, Self>,
        step: &mut VectorOf<L>,
        aggregate: &mut VectorOf<L>,
    ) {
        let active = self.all().filter(|(cut, _)| cut.active);
        aggregate.add_terms(active.map(|(cut, element)| (cut.weight, &element.slope)));
        step.assign(&self.plain_step(region.scratch));
        let has_rows = region.has_limits() || region.has_rows();
        for (row, multiplier) in self.store.active_rows().filter(|_| has_rows) {
            let (normal, slack) = self.frame.plain_row(region, row);
            aggregate.add_scaled(multiplier, &normal);
            // The change of coordinates must not leave a variable just off its active bound.
            if let (Some(entry), true) = (step.get_mut(usize::from(row.index)), self.is_dense()) {
                *entry = row.sense::<T>() * slack;
            }
        }
        if !self.is_dense() && region.has_limits() {
            self.apply_fixed_variables(region, step, aggregate);
        }
    }

    /// Whether the last solution holds feasibility cuts that only the updates' rounding has made
    /// independent. They then cancel each other, with weights so large that they hide any slope.
    pub fn has_cancelling_walls(&self) -> bool {
        let walls = self.all().filter(|(cut, _)| cut.active && cut.is_feasibility_cut());
        let push = walls.map(|(cut, element)| cut.weight * element.slope.rough_norm());
        root_epsilon::<T>() * push.fold(T::ZERO, T::add) > self.active_steepness()
    }

    pub fn is_dense(&self) -> bool {
        self.frame.is_dense()
    }
}
