//! The options that all methods share.

use crate::error::require;
use crate::ranges::Range;
use crate::real::Limit;
use crate::{Error, Real};

/// When to stop, and what is known about the function. [`Solver::start`](crate::Solver::start)
/// checks them.
///
/// ```
/// let options = nonsmooth::Options::new().tolerance(1e-9).max_calls(500);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct Options<T> {
    pub(crate) tolerance: Option<T>,
    pub(crate) max_calls: Option<usize>,
    max_pivots: Option<usize>,
    pub(crate) target: Option<T>,
    pub(crate) known_bound: Option<T>,
    pub(crate) bounds_a_maximum: bool,
    pub(crate) first_step: Option<T>,
    pub(crate) value_noise: T,
    pub(crate) subgradient_noise: T,
    pub(crate) skips_bad_answers: bool,
}

impl<T: Real> Options<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            tolerance: None,
            max_calls: None,
            max_pivots: None,
            target: None,
            known_bound: None,
            bounds_a_maximum: false,
            first_step: None,
            value_noise: T::ZERO,
            subgradient_noise: T::ZERO,
            skips_bad_answers: false,
        }
    }

    /// Aim for f − f* ≤ `tolerance`·(1 + |f*|). Where the function's whole range is far below 1,
    /// that 1 shrinks with it. The default is 1e-8 in `f64` and 2.4e-5 in `f32`.
    ///
    /// Under a method's `paper()` settings it is the tolerance of that paper's test.
    pub const fn tolerance(mut self, tolerance: T) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// Stop after this many oracle calls. The default is 10,000, or under `paper()` settings the
    /// paper's limit.
    pub const fn max_calls(mut self, calls: usize) -> Self {
        self.max_calls = Some(calls);
        self
    }

    /// Let at most this many cuts and bounds, at least one, enter the subproblem's active set in
    /// one step. A low limit shortens most steps, and costs oracle calls. A polyhedron's rows and a
    /// ball that binds are met whatever the limit. For a deadline, use [`Budgeted`](crate::Budgeted).
    pub const fn max_pivots(mut self, pivots: usize) -> Self {
        self.max_pivots = Some(pivots);
        self
    }

    /// Stop at the first value that is at least as good as this one.
    pub const fn target(mut self, value: T) -> Self {
        self.target = Some(value);
        self
    }

    /// A value that the minimum is known not to be below. The level methods aim by it, and every
    /// method converges once within tolerance of it. It is dropped if a value contradicts it, and
    /// ignored when maximising.
    pub const fn lower_bound(mut self, value: T) -> Self {
        (self.known_bound, self.bounds_a_maximum) = (Some(value), false);
        self
    }

    /// The same for a maximum. It replaces any lower bound, and is ignored when minimising.
    pub const fn upper_bound(mut self, value: T) -> Self {
        (self.known_bound, self.bounds_a_maximum) = (Some(value), true);
        self
    }

    /// The length of the first step, which should be the rough distance to the solution. By
    /// default it is taken from the starting point and the first answer.
    pub const fn first_step(mut self, length: T) -> Self {
        self.first_step = Some(length);
        self
    }

    /// Bounds on the oracle's errors: in the value, and in the subgradient's Euclidean norm. The
    /// solver then stops near that level, with [`Status::NoiseLevel`](crate::Status::NoiseLevel).
    pub const fn noise(mut self, value: T, subgradient: T) -> Self {
        self.value_noise = value;
        self.subgradient_noise = subgradient;
        self
    }

    /// Takes an answer with NaN, or with an infinite slope, as "not here": the solver backs off, and
    /// `tell` and `minimize` go on without an error. At the start there is nowhere to back off to,
    /// and it is still an error. The default is off, since NaN is usually a bug.
    pub const fn skip_bad_answers(mut self, enabled: bool) -> Self {
        self.skips_bad_answers = enabled;
        self
    }

    pub(crate) fn relative_tolerance(&self) -> T {
        self.tolerance.unwrap_or((T::of(200.0) * T::EPSILON).at_least(T::of(1e-8)))
    }

    pub(crate) fn pivot_limit(&self) -> usize {
        self.max_pivots.unwrap_or(usize::MAX)
    }

    /// Checks that every option is in its range.
    ///
    /// # Errors
    /// [`Error::InvalidTolerance`], or [`Error::InvalidSetting`] with the option's name.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn check(&self) -> Result<(), Error> {
        if !Range::Size.contains(self.relative_tolerance()) {
            return Err(Error::InvalidTolerance);
        }
        let is_number = |value: T| value.abs() <= T::INFINITY;
        require("max_pivots", self.pivot_limit() > 0)?;
        require("target", self.target.is_none_or(is_number))?;
        require(
            if self.bounds_a_maximum { "upper_bound" } else { "lower_bound" },
            self.known_bound.is_none_or(is_number),
        )?;
        require(
            "first_step",
            self.first_step.is_none_or(|length| Range::Positive.contains(length)),
        )?;
        require(
            "noise",
            Range::Size.contains(self.value_noise) && Range::Size.contains(self.subgradient_noise),
        )
    }
}

impl<T: Real> Default for Options<T> {
    fn default() -> Self {
        Self::new()
    }
}
