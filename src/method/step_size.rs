//! Kiwiel's rule for the proximal step size, which several methods use.

use crate::Real;
use crate::bundle::Model;
use crate::linalg::Rescaling;
use crate::real::Limit;
use crate::run::{Reply, Run};
use crate::storage::{Blank, Size, Vector};

/// The most that one step changes the step size, either way. It is Kiwiel's.
pub const MOST_GROWTH: f64 = 10.0;

/// The agreement from which a descent step lengthens the next: after another descent step, and
/// after a null step, when the model has just been wrong.
const GOOD_AGREEMENT: f64 = 0.5;
const VERY_GOOD_AGREEMENT: f64 = 0.7;

/// After more descent steps in a row than this, the step size grows by this whatever they gained.
const LONG_DESCENT: i32 = 3;
const STREAK_GROWTH: f64 = 2.0;

/// A cut says little about the centre's surroundings if its error is this many times the promise.
const REMOTE: f64 = 10.0;

/// Such a cut shortens the next step after more null steps in a row than this, or at once if the
/// function rose by this many times the promise.
const LONG_NULL: i32 = 2;
const FAR_TOO_HIGH: f64 = 100.0;

/// Kiwiel waits for more than so many.
const PRINTED_LONG_NULL: i32 = 3;

/// The step size t, and how long it has gone unchanged.
#[derive(Clone)]
pub struct StepSize<T> {
    value: T,
    /// Counts descent steps in a row upward, and null steps downward.
    streak: i32,
}

impl<T: Real> Blank for StepSize<T> {
    const BLANK: Self = Self { value: T::ZERO, streak: 0 };
}

impl<T: Real> StepSize<T> {
    /// The step size that gives the first step its length.
    pub fn first<N: Size>(run: &Run<T, N>, slope: &Vector<T, N>) -> Self {
        let steepness = slope.norm();
        let mut first = Self::BLANK;
        first.set(if steepness > T::ZERO { run.magnitudes.first_step / steepness } else { T::ONE });
        first
    }

    /// The `stated` step size. Failing that it is the `printed` one in a run as printed, unless the
    /// options give the first step's length.
    pub fn stated_or_first<N: Size>(
        stated: Option<T>,
        printed: T,
        run: &Run<T, N>,
        slope: &Vector<T, N>,
    ) -> Self {
        let mut first = Self::first(run, slope);
        let is_open = run.is_as_printed() && run.options.first_step.is_none();
        first.set(stated.unwrap_or(if is_open { printed } else { first.value }));
        first
    }

    pub fn get(&self) -> T {
        self.value
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn set(&mut self, value: T) {
        let least = T::MIN_POSITIVE / T::EPSILON;
        self.value = value.between(least, T::ONE / least);
    }

    pub fn rescale<N: Size>(&mut self, change: &Rescaling<'_, T, N>) {
        self.set(change.square(self.value));
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub fn scale(&mut self, factor: T) {
        self.set(self.value * factor);
    }

    /// Undoes as much of a fall from `before` as went below the `least` step size.
    pub fn limit_fall(&mut self, before: T, least: T) {
        self.set(self.value.at_least(least).at_most(before));
    }

    /// Moves toward the larger step size that a level gave a step.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn adopt(&mut self, taken: T) {
        self.set(taken.between(self.value, T::of(MOST_GROWTH) * self.value));
    }

    /// A verification has found descent, with the step size `taken`. The old one missed that, so it
    /// had collapsed or exploded.
    pub fn resume_after(&mut self, taken: T) {
        self.set(T::of(MOST_GROWTH) * taken);
    }

    pub fn restart_streak(&mut self) {
        self.streak = 1;
    }

    /// Grows the step size if the model was good, or if many descent steps came in a row.
    pub fn after_descent_as_printed(&mut self, reply: &Reply<'_, impl Model<Real = T>>) {
        self.grow(reply, self.streak > 0);
    }

    /// The same, but a very good model counts after a null step too.
    pub fn after_descent(&mut self, reply: &Reply<'_, impl Model<Real = T>>) {
        self.grow(reply, self.streak > 0 || reply.agreement() > T::of(VERY_GOOD_AGREEMENT));
    }

    fn grow(&mut self, reply: &Reply<'_, impl Model<Real = T>>, is_trusted: bool) {
        let factor = if reply.fraction < T::ONE {
            reply.fraction
        } else if reply.agreement() >= T::of(GOOD_AGREEMENT) && is_trusted {
            interpolated(reply.agreement()).at_most(T::of(MOST_GROWTH))
        } else if self.streak > LONG_DESCENT {
            T::of(STREAK_GROWTH)
        } else {
            T::ONE
        };
        self.streak = if factor == T::ONE { self.streak.saturating_add(1).max(1) } else { 1 };
        self.scale(factor);
    }

    /// Shrinks the step size if null steps have come in a row, and the new cut is remote: its error
    /// also exceeds the function's `variation`.
    pub fn after_null_as_printed(&mut self, reply: &Reply<'_, impl Model<Real = T>>, variation: T) {
        self.shrink(reply, self.streak < -PRINTED_LONG_NULL && reply.error() > variation);
    }

    /// The same, but sooner, and without the variation, which mixes slopes with values.
    pub fn after_null(&mut self, reply: &Reply<'_, impl Model<Real = T>>) {
        self.shrink(reply, self.streak < -LONG_NULL || reply.agreement() < -T::of(FAR_TOO_HIGH));
    }

    fn shrink(&mut self, reply: &Reply<'_, impl Model<Real = T>>, is_due: bool) {
        let factor = if reply.fraction < T::ONE {
            reply.fraction
        } else if is_due && reply.error() > T::of(REMOTE) * reply.predicted {
            interpolated(reply.agreement()).at_least(T::of(1.0 / MOST_GROWTH))
        } else {
            T::ONE
        };
        self.streak = if factor == T::ONE { self.streak.saturating_sub(1).min(-1) } else { -1 };
        self.scale(factor);
    }
}

/// Where, in units of the last step, the parabola is least that has the model's slope at the centre
/// and passes through the value found.
#[cfg_attr(target_os = "none", inline(never))]
pub fn interpolated<T: Real>(agreement: T) -> T {
    T::of(0.5) / (T::ONE - agreement).at_least(T::EPSILON)
}
