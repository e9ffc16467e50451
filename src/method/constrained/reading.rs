//! One constraint at one point: its violation, and how much of that is acceptable.

use crate::Real;
use crate::condition::Limits;
use crate::layout::Given;
use crate::linalg::sum;
use crate::real::{Limit, roundings};
use crate::storage::Blank;

/// How many roundings of its terms a constraint's value is taken to be off.
pub const ROUNDINGS: f64 = 4.0;

/// A tolerance is at least so many times that, or no step could be seen to meet it.
const LEAST_TOLERANCE: f64 = 8.0;

#[derive(Clone, Copy)]
pub struct Reading<T> {
    pub value: T,
    pub limits: Limits<T>,
    pub rounding: T,
    /// The part of the tolerance by which the limits have been widened.
    pub grace: T,
}

impl<T: Real> Blank for Reading<T> {
    const BLANK: Self =
        Self { value: T::ZERO, limits: Limits::BLANK, rounding: T::ZERO, grace: T::ZERO };
}

impl<T: Real> Reading<T> {
    pub fn new(given: &Given<'_, T>, point: &[T], grace: T) -> Self {
        let terms =
            given.value.abs() + sum_of_products(given.subgradient, point, |term| term.abs());
        Self {
            value: given.value,
            limits: given.limits,
            rounding: roundings::<T>(ROUNDINGS) * terms,
            grace,
        }
    }

    /// How far the value lies beyond one limit. It is negative within it.
    pub fn excess(&self, is_lower: bool) -> T {
        let Limits { lower, upper, .. } = self.limits;
        (if is_lower { lower - self.value } else { self.value - upper }) - self.grace
    }

    /// The same, but a violation that rounding explains is none. A large weight would make noise of it.
    pub fn clear_excess(&self, is_lower: bool) -> T {
        let excess = self.excess(is_lower);
        if excess > self.rounding { excess } else { excess.at_most(T::ZERO) }
    }

    /// Whether the lower limit is the nearer one, or the one that is passed.
    pub fn is_low(&self) -> bool {
        self.limits.is_low(self.value)
    }

    /// How far the value is from that limit, on either side. It is zero if there are no limits.
    pub fn distance(&self) -> T {
        Some(self.excess(self.is_low()).abs()).filter(T::is_finite).unwrap_or(T::ZERO)
    }

    /// The clear excess over either limit, or zero.
    pub fn violation(&self) -> T {
        let excess = self.excess(true).at_least(self.excess(false));
        if excess > self.rounding { excess } else { T::ZERO }
    }

    /// Whether its grace is beyond the stated tolerance, or else the `usual` one.
    pub fn is_overdrawn(&self, usual: T) -> bool {
        self.grace > self.limits.tolerance.unwrap_or(usual)
    }

    /// What is left of the stated tolerance, or else of the `usual` one.
    pub fn tolerance(&self, usual: T) -> T {
        (self.limits.tolerance.unwrap_or(usual) - self.grace)
            .at_least(T::of(LEAST_TOLERANCE) * self.rounding)
    }
}

/// The length of a `slope` whose entries are multiplied by the `lengths`.
pub fn stretched_length<T: Real>(slope: &[T], lengths: &[T]) -> T {
    sum_of_products(slope, lengths, |term| term * term).sqrt()
}

fn sum_of_products<T: Real>(a: &[T], b: &[T], size: impl Fn(T) -> T) -> T {
    sum(a, b, |a, b| size(a * b))
}
