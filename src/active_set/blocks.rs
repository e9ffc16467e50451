//! Changing many bounds at once: Newton's method on the dual.
//!
//! Given the multipliers of the cuts and rows, the best step is −aggregate/stiffness, clipped. So the
//! dual is piecewise quadratic in those alone, with a piece for each choice of sides. Each round
//! maximises the present piece, and then searches along the line toward that point. Without the
//! search the sides can cycle. A round costs one factorisation however many sides change.
//!
//! This only finds a start. The pivots that follow make the solution exact.

use super::constraints::Constraints;
use super::cut::{Aim, Outcome};
use super::member::Side;
use super::pivot::Mode;
use super::shape::Shape;
use super::subproblem::Subproblem;
use super::working_set::{Valid, WorkingSet};
use crate::Real;
use crate::real::Limit;
use crate::storage::{Size, Temp};

/// With no more variables than this, a pivot for each bound is as quick.
const FEW_VARIABLES: usize = 16;

/// A new factorisation pays if more bounds than this change, and one more for so many columns.
const LEAST_BLOCK: usize = 2;
const COLUMNS_PER_BOUND: usize = 4;

/// A search usually takes two to five.
const MOST_ROUNDS: usize = 40;

/// The line search halves its interval until it is this share of the way gone.
const SEARCH_PRECISION: f64 = 1e-3;
const MOST_HALVINGS: usize = 48;

/// Whether bounds may change in blocks. At small fixed sizes it is a constant.
#[inline(always)]
pub fn has_blocks(constraints: &impl Constraints) -> bool {
    constraints.has_limits() && constraints.scratch().variables() > FEW_VARIABLES
}

/// A point of the dual: an aggregate cut without the bounds' normals, and a stiffness.
struct Dual<'a, T: Real, N: Size> {
    slope: Temp<'a, T, N>,
    error: T,
    stiffness: T,
}

impl<T: Real, S: Shape<Real = T>> WorkingSet<S> {
    /// Whether so many bounds are better changed at once.
    pub fn are_many(&self, count: usize) -> bool {
        count > LEAST_BLOCK + self.factor.len() / COLUMNS_PER_BOUND
    }
}

impl<T: Real, S: Shape<Real = T>> Subproblem<S> {
    /// Brings the sides to within a few of the solution's, if it can. It cannot pause, so the
    /// `pace` must have no limit.
    #[inline(never)]
    pub(super) fn search_sides<C>(&mut self, aim: Aim<T>, constraints: &C, pace: &mut S::Pace)
    where
        C: Constraints<Real = T, Variables = S::Variables>,
    {
        let (scratch, mut reached) = (constraints.scratch(), None);
        for _ in 0..MOST_ROUNDS {
            let Ok(Some((vertex, Outcome::Optimal | Outcome::EmptyLevelSet))) =
                self.pivot(aim, constraints, Mode::Frozen, pace)
            else {
                return;
            };
            let (error, _) = self.combine(constraints);
            let wrong = self.count_wrong_sides(vertex.stiffness, constraints);
            if !self.set.are_many(wrong) {
                return;
            }
            let slope = scratch.copy(&self.aggregate);
            let mut target = Dual { slope, error, stiffness: vertex.stiffness };
            let reached = match &mut reached {
                Some(reached) => Dual::climb(reached, target, aim.level, constraints),
                None => {
                    if target.stiffness == T::ZERO {
                        target.stiffness = T::ONE / aim.step_size;
                    }
                    reached.insert(target)
                }
            };
            if !self.take_sides(reached, constraints) {
                return;
            }
        }
    }

    /// How many bounds the last frozen solution breaks or need not hold. It also writes their
    /// multipliers.
    fn count_wrong_sides(
        &mut self,
        stiffness: T,
        constraints: &impl Constraints<Real = T>,
    ) -> usize {
        let WorkingSet { sides, bound_multipliers, .. } = &mut self.set;
        let forces = self.aggregate.iter().zip(&self.step).zip(bound_multipliers);
        let mut count = 0;
        for (variable, (((&slope, &step), multiplier), &side)) in forces.zip(&*sides).enumerate() {
            let (lower, upper) = constraints.limits(variable);
            *multiplier = -side.sense::<T>() * (slope + stiffness * step);
            let is_broken = stiffness > T::ZERO && (step < lower || step > upper);
            count += usize::from(is_broken || (*multiplier < T::ZERO && lower < upper));
        }
        count
    }

    /// Fixes the variables that are clipped at a `point`, and frees the others. Returns whether any
    /// side has changed.
    fn take_sides(
        &mut self,
        point: &Dual<'_, T, S::Variables>,
        constraints: &impl Constraints<Real = T>,
    ) -> bool {
        let mut has_changed = false;
        for (variable, &slope) in point.slope.iter().enumerate() {
            let ((lower, upper), step) = (constraints.limits(variable), -slope / point.stiffness);
            let side = match () {
                () if step < lower || lower == upper => Side::Lower,
                () if step > upper => Side::Upper,
                () => Side::Free,
            };
            if self.set.sides.get(variable) != Some(&side) {
                self.set.set_side(variable, side, T::ZERO);
                has_changed = true;
            }
        }
        if has_changed {
            self.set.outdate(Valid::Nothing);
        }
        has_changed
    }
}

impl<T: Real, N: Size> Dual<'_, T, N> {
    /// Moves to where the dual is highest on the way to `target`, or just beyond.
    fn climb(
        &mut self,
        target: Self,
        level: T,
        constraints: &impl Constraints<Real = T, Variables = N>,
    ) -> &mut Self {
        let Self { slope: mut turn, error, stiffness } = target;
        turn.subtract(&self.slope);
        let (lowering, stiffening) = (error - self.error, stiffness - self.stiffness);
        let limits = limits_of(constraints);
        // The sign of the dual's derivative. With a level the multipliers' sum changes too, which the
        // stiffness stands for.
        let rises_at = |share: T| {
            let stiffness = self.stiffness + share * stiffening;
            let (step_size, mut along, mut height) = (T::ONE / stiffness, T::ZERO, T::ZERO);
            let entries = self.slope.iter().zip(turn.iter());
            for ((&slope, &turn), (&lower, &upper)) in
                entries.zip(limits.0.iter().zip(limits.1.iter()))
            {
                let slope = slope + share * turn;
                let step = (-step_size * slope).between(lower, upper);
                (along, height) = (along + turn * step, height + slope * step);
            }
            let shortfall = height - (self.error + share * lowering) + level;
            let of_level = if stiffening == T::ZERO { T::ZERO } else { stiffening * shortfall };
            stiffness * (along - lowering) >= of_level
        };
        let (mut below, mut beyond) = (T::ZERO, T::ONE);
        if !(stiffness > T::ZERO && rises_at(T::ONE)) {
            for _ in 0..MOST_HALVINGS {
                let middle = T::of(0.5) * (below + beyond);
                *(if rises_at(middle) { &mut below } else { &mut beyond }) = middle;
                if beyond - below < T::of(SEARCH_PRECISION) * beyond {
                    break;
                }
            }
            // A stiffness of zero gives no step.
            beyond = if beyond == T::ONE && stiffness == T::ZERO { below } else { beyond };
        }
        self.slope.add_scaled(beyond, &turn);
        self.error += beyond * lowering;
        self.stiffness += beyond * stiffening;
        self
    }
}

/// The least and the greatest step in each variable.
fn limits_of<T: Real, N: Size>(
    constraints: &impl Constraints<Real = T, Variables = N>,
) -> (Temp<'_, T, N>, Temp<'_, T, N>) {
    let (mut lower, mut upper) = (constraints.scratch().any(), constraints.scratch().any());
    for (variable, (lower, upper)) in lower.iter_mut().zip(upper.iter_mut()).enumerate() {
        (*lower, *upper) = constraints.limits(variable);
    }
    (lower, upper)
}
