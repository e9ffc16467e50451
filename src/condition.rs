//! Nonlinear constraints, as an oracle states them and as a report gives them back.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;

use crate::Real;
use crate::storage::Blank;

/// One nonlinear constraint at one point: its function's value and a subgradient there, and the
/// limits that the value must keep to. [`Constrained`](crate::Constrained) takes one for each
/// constraint in every answer.
///
/// ```
/// use nonsmooth::{Condition, nalgebra::Vector2};
///
/// let x = Vector2::new(3.0, 4.0);
/// let short = Condition::at_most((x.norm(), x.normalize()), 1.4);
/// let balanced = Condition::equal((x.sum(), Vector2::repeat(1.0)), 1.0).tolerance(1e-12);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct Condition<T, V> {
    /// The function's value.
    pub value: T,
    /// At a kink, the gradient of any of the pieces that meet there.
    pub subgradient: V,
    pub(crate) limits: Limits<T>,
}

/// What a value must keep to.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limits<T> {
    pub lower: T,
    pub upper: T,
    pub tolerance: Option<T>,
}

impl<T: Real> Blank for Limits<T> {
    const BLANK: Self = Self { lower: T::ZERO, upper: T::ZERO, tolerance: None };
}

impl<T: Real> Limits<T> {
    pub fn contain(&self, value: T) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// Whether the lower one is the nearer to `value`, or the one that it passes.
    pub fn is_low(&self, value: T) -> bool {
        self.lower - value > value - self.upper
    }

    /// Whether some number lies between them, and the tolerance is a size.
    pub fn are_valid(&self) -> bool {
        let is_size = |tolerance: T| tolerance >= T::ZERO && tolerance.is_finite();
        self.lower <= self.upper
            && self.lower < T::INFINITY
            && self.upper > -T::INFINITY
            && self.tolerance.is_none_or(is_size)
    }
}

impl<T: Real, V> Condition<T, V> {
    /// The function, given as its value and a subgradient, must not exceed `limit`.
    pub fn at_most(function: (T, V), limit: T) -> Self {
        Self::between(function, -T::INFINITY, limit)
    }

    /// It must not fall below `limit`.
    pub fn at_least(function: (T, V), limit: T) -> Self {
        Self::between(function, limit, T::INFINITY)
    }

    /// It must equal `target`.
    pub fn equal(function: (T, V), target: T) -> Self {
        Self::between(function, target, target)
    }

    /// It must lie from `lower` to `upper`, either of which may be infinite.
    pub fn between((value, subgradient): (T, V), lower: T, upper: T) -> Self {
        Self { value, subgradient, limits: Limits { lower, upper, tolerance: None } }
    }

    /// By how much the value may pass its limit, in its own units, at a point that counts as
    /// feasible. It is raised to the value's rounding if it is below that.
    ///
    /// The default is the [`Options::tolerance`](crate::Options::tolerance) times the function's
    /// scale: its change, by its subgradient, over a step of 1 in each variable, or over the run's
    /// whole way where that is shorter.
    ///
    /// Where no point is feasible, the solver minimises the largest ratio of violation to tolerance.
    pub fn tolerance(mut self, tolerance: T) -> Self {
        self.limits.tolerance = Some(tolerance);
        self
    }

    /// The lower limit and the upper one.
    pub fn limits(&self) -> (T, T) {
        (self.limits.lower, self.limits.upper)
    }
}

/// Where one constraint stands at a [`Report`](crate::Report)'s point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct ConstraintReport<T> {
    /// The oracle's value.
    pub value: T,
    /// By how much that passes a limit, or zero. It is infinite until the oracle has answered.
    pub violation: T,
    /// The most violation that counts as feasible.
    pub tolerance: T,
    /// Its Lagrange multiplier λ, for which the objective's subgradient (negated when maximising)
    /// and the constraints' times their λ add up to zero. It is positive at an upper limit and
    /// negative at a lower one. Its size is what the optimum gains as the limit gives way by one.
    pub multiplier: T,
    /// Whether it is among those that cannot be met together, under
    /// [`Status::LocallyInfeasible`](crate::Status::LocallyInfeasible).
    pub is_in_conflict: bool,
}

impl<T: Real> ConstraintReport<T> {
    /// Before the oracle has answered.
    pub(crate) const UNKNOWN: Self = Self {
        value: T::INFINITY,
        violation: T::INFINITY,
        tolerance: T::ZERO,
        multiplier: T::ZERO,
        is_in_conflict: false,
    };

    /// Whether the violation is within the tolerance.
    pub fn is_met(&self) -> bool {
        self.violation <= self.tolerance
    }
}

/// What a report can hold of nonlinear constraints.
pub trait Listed<T> {
    fn listed(&self) -> &[ConstraintReport<T>];
}

impl<T> Listed<T> for () {
    fn listed(&self) -> &[ConstraintReport<T>] {
        &[]
    }
}

impl<T, const M: usize> Listed<T> for [ConstraintReport<T>; M] {
    fn listed(&self) -> &[ConstraintReport<T>] {
        self
    }
}

#[cfg(feature = "alloc")]
impl<T> Listed<T> for Vec<ConstraintReport<T>> {
    fn listed(&self) -> &[ConstraintReport<T>] {
        self
    }
}

/// An answer's constraints, and the list that a report has of as many.
pub trait Listing<T> {
    type List;

    fn collect(reports: impl Iterator<Item = ConstraintReport<T>>) -> Self::List;

    fn overwrite(list: &mut Self::List, reports: impl Iterator<Item = ConstraintReport<T>>) {
        *list = Self::collect(reports);
    }
}

impl<T: Real, V, const M: usize> Listing<T> for [Condition<T, V>; M] {
    type List = [ConstraintReport<T>; M];

    fn collect(mut reports: impl Iterator<Item = ConstraintReport<T>>) -> Self::List {
        core::array::from_fn(|_| reports.next().unwrap_or(ConstraintReport::UNKNOWN))
    }
}

#[cfg(feature = "alloc")]
impl<T: Real, V> Listing<T> for Vec<Condition<T, V>> {
    type List = Vec<ConstraintReport<T>>;

    fn collect(reports: impl Iterator<Item = ConstraintReport<T>>) -> Self::List {
        reports.collect()
    }

    fn overwrite(list: &mut Self::List, reports: impl Iterator<Item = ConstraintReport<T>>) {
        list.clear();
        list.extend(reports);
    }
}
