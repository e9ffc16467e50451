//! How the step size learns from each answer.
//!
//! The constants are heuristic. They were fitted, once for all problems, on the standard problems
//! and on random ones with other seeds than the benchmarks use.

use crate::Real;
use crate::method::step_size::interpolated;
use crate::real::Limit;

/// Below this restraint, cuts set a step's length, and it gives no reason for the drift.
const DRIFT_RESTRAINT: f64 = 0.4;

/// A cut that lifts the model by less than this would allow much the same step again. The step size
/// then keeps the second share.
const LEAST_LIFT: f64 = 0.45;
pub const AFTER_USELESS_CUT: f64 = 0.1;

/// If so many null steps in a row end with one that rose by this many promises, the steps are far
/// too long, and the step size keeps the third share.
const LONG_NULL: u16 = 8;
const FAR_TOO_HIGH: f64 = 3.0;
const AFTER_LONG_NULL: f64 = 0.2;

/// So it does at once after a rise of this many promises, as from a first step in the wrong units.
const ABSURDLY_HIGH: f64 = 50.0;

/// The constants for one kind of function.
pub struct Rules<T> {
    /// The share of the promised decrease that moves the centre.
    pub descent: T,
    /// The factor on the step size after any descent step that it restrained.
    drift: T,
    /// The share of the way to the interpolated minimum that the step size goes. The metric may have
    /// taken up part of the same news.
    interpolation: T,
    /// The restraint from which the step size grows by interpolation, and the most that it grows.
    least_restraint: T,
    most_growth: T,
}

/// What a step showed, in units of the decrease that it promised.
pub struct Lesson<T> {
    pub agreement: T,
    /// The proximal term's share of the promise. It is small where cuts, not the step size, set the
    /// step's length.
    pub restraint: T,
    /// How far the new cut lifts the model at the trial point.
    pub lift: T,
    /// Null steps in a row before this one, since the step size last shrank.
    pub null_steps: u16,
}

impl<T: Real> Rules<T> {
    /// Kinks make a convex function's metric shrink too much, which the drift makes up for.
    pub fn new(is_nonconvex: bool) -> Self {
        let pick = |convex: T, nonconvex: T| if is_nonconvex { nonconvex } else { convex };
        Self {
            descent: pick(T::of(0.17), T::of(0.05)),
            drift: pick(T::of(1.25), T::of(1.03)),
            interpolation: pick(T::of(0.5), T::of(1.0)),
            least_restraint: pick(T::of(0.0), T::of(0.5)),
            most_growth: pick(T::of(100.0), T::of(6.0)),
        }
    }

    /// The factor on the step size after a descent step.
    pub fn growth(&self, lesson: &Lesson<T>) -> T {
        let drift = if lesson.restraint > T::of(DRIFT_RESTRAINT) { self.drift } else { T::ONE };
        let most = if lesson.restraint > self.least_restraint { self.most_growth } else { T::ONE };
        drift * (self.interpolation * interpolated(lesson.agreement)).between(T::ONE, most)
    }
}

impl<T: Real> Lesson<T> {
    /// Whether the new cut, lowered for its distance, would allow much the same step again.
    pub fn is_cut_useless(&self) -> bool {
        self.lift < T::of(LEAST_LIFT)
    }

    /// The factor on the step size after a null step.
    pub fn shrinkage(&self) -> T {
        if self.is_cut_useless() {
            T::of(AFTER_USELESS_CUT)
        } else if self.agreement < -T::of(ABSURDLY_HIGH)
            || (self.agreement < -T::of(FAR_TOO_HIGH) && self.null_steps >= LONG_NULL)
        {
            T::of(AFTER_LONG_NULL)
        } else {
            T::ONE
        }
    }
}
