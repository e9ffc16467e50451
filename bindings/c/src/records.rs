//! The structures that cross the boundary.

use nonsmooth::{Real, erased};

use crate::codes::{Evidence, Status};

/// A method. A program links only those that it names.
pub struct Method<T: Real>(pub(crate) erased::Method<T>);

/// What a solver is made for.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Sizes {
    pub variables: usize,
    /// The room for cuts. Zero selects a default, which up to 128 variables is 2 * variables + 4, and
    /// more for nonlinear constraints.
    pub cuts: usize,
    /// The number of linear constraints.
    pub linear: usize,
    /// The number of nonlinear ones.
    pub nonlinear: usize,
}

impl From<Sizes> for erased::Sizes {
    fn from(Sizes { variables, cuts, linear, nonlinear }: Sizes) -> Self {
        Self { variables, cuts, linear, nonlinear, ..Self::default() }
    }
}

/// Where a run stands. For a convex function, every feasible y has
/// f(y) >= value - error - subgradient_norm * |y - x|. For another, that holds near x.
#[repr(C)]
pub struct Report<T> {
    pub status: Status,
    pub evidence: Evidence,
    /// How often the oracle has answered.
    pub calls: usize,
    /// At the best point x. It is infinite until there is one.
    pub value: T,
    pub subgradient_norm: T,
    pub error: T,
    /// The distance over which the stopping test weighs `subgradient_norm`.
    pub radius: T,
    /// What the minimum is proved not to be below, or minus infinity.
    pub lower_bound: T,
    /// What the maximum is proved not to be above, or infinity.
    pub upper_bound: T,
}

impl<T: Real> From<nonsmooth::Report<T, 0, &[T]>> for Report<T> {
    fn from(report: nonsmooth::Report<T, 0, &[T]>) -> Self {
        Self {
            status: report.status.into(),
            evidence: report.evidence.into(),
            calls: report.calls,
            value: report.value,
            subgradient_norm: report.certificate.subgradient_norm,
            error: report.certificate.error,
            radius: report.certificate.radius,
            lower_bound: report.lower_bound.unwrap_or(-T::INFINITY),
            upper_bound: report.upper_bound.unwrap_or(T::INFINITY),
        }
    }
}

/// How a nonlinear constraint stands at the best point.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct ConstraintReport<T> {
    pub value: T,
    /// By how much the value passes a limit, or zero.
    pub violation: T,
    /// The most violation that counts as feasible.
    pub tolerance: T,
    /// It is positive at an upper limit and negative at a lower one. Its size is what the optimum
    /// gains as that limit gives way by one.
    pub multiplier: T,
    /// Whether it is among those that cannot be met together.
    pub is_in_conflict: bool,
}

impl<T: Real> From<nonsmooth::ConstraintReport<T>> for ConstraintReport<T> {
    fn from(report: nonsmooth::ConstraintReport<T>) -> Self {
        let nonsmooth::ConstraintReport {
            value,
            violation,
            tolerance,
            multiplier,
            is_in_conflict,
            ..
        } = report;
        Self { value, violation, tolerance, multiplier, is_in_conflict }
    }
}
