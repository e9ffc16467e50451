//! Linear constraints.

use nalgebra::SVector;

use crate::active_set::ROUNDINGS;
use crate::linalg::first_non_finite;
use crate::real::{Limit, roundings};
use crate::storage::{Blank, Scratch, Size, Space, Supply, Temp, Vector};
use crate::{Error, Real};

/// A feasibility cut excludes its point clearly if it does so by this many times its rounding.
const CLEAR_EXCLUSION: f64 = 4.0;

/// One linear equality or inequality.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint<T, const N: usize> {
    pub(super) normal: [T; N],
    pub(super) limit: T,
    pub(super) equality: bool,
}

impl<T: Real, const N: usize> Constraint<T, N> {
    /// `coefficients`·x ≤ `limit`.
    pub fn at_most(coefficients: SVector<T, N>, limit: T) -> Self {
        Self { normal: coefficients.into(), limit, equality: false }
    }

    /// `coefficients`·x ≥ `limit`.
    pub fn at_least(coefficients: SVector<T, N>, limit: T) -> Self {
        Self { normal: <[T; N]>::from(coefficients).map(T::neg), limit: -limit, equality: false }
    }

    /// `coefficients`·x = `value`.
    pub fn equal(coefficients: SVector<T, N>, value: T) -> Self {
        Self { normal: coefficients.into(), limit: value, equality: true }
    }

    pub(crate) fn given(&self) -> GivenRow<'_, T> {
        GivenRow { normal: &self.normal, limit: self.limit, equality: self.equality }
    }
}

/// A constraint of either kind of size, as the user stated it.
pub struct GivenRow<'a, T> {
    pub normal: &'a [T],
    pub limit: T,
    pub equality: bool,
}

/// `normal`·x ≤ `limit`, or = `limit`. The normal has length one, or is zero.
#[derive(Clone, Debug)]
pub struct Row<T: Real, N: Size> {
    pub normal: Vector<T, N>,
    pub limit: T,
    pub equality: bool,
}

pub type RowOf<S> = Row<<S as Space>::Real, <S as Space>::Variables>;

impl<T: Real, N: Size> Blank for Row<T, N> {
    const BLANK: Self = Self { normal: Vector::BLANK, limit: T::ZERO, equality: false };

    fn reserve(&mut self, supply: &mut Supply) {
        self.normal.reserve(supply);
    }
}

impl<T: Real, N: Size> Row<T, N> {
    /// Gives the normal its length. Returns whether the row is finite.
    pub fn normalise(&mut self) -> bool {
        normalise(&mut self.normal, &mut self.limit)
    }

    pub fn slack(&self, point: &Vector<T, N>) -> T {
        self.limit - self.normal.dot(point)
    }

    /// By how much `point` breaks the row.
    pub fn excess(&self, point: &Vector<T, N>) -> T {
        if self.equality { self.slack(point).abs() } else { -self.slack(point) }
    }

    /// The size of the terms of `slack`.
    pub fn size(&self, point: &[T]) -> T {
        size(&self.normal, self.limit, point)
    }
}

/// The side of a row that a point breaks: `normal`·x ≤ `limit`.
pub struct HalfSpace<'a, T: Real, N: Size> {
    pub normal: Temp<'a, T, N>,
    pub limit: T,
    /// By how much the point breaks it.
    pub excess: T,
    /// The rounding at the point, if that may be all there is to the excess.
    pub rounding: Option<T>,
}

impl<'a, T: Real, N: Size> HalfSpace<'a, T, N> {
    pub fn excluding(
        point: &Vector<T, N>,
        row: &GivenRow<'_, T>,
        scratch: &'a Scratch<T, N>,
    ) -> Result<Self, Error> {
        let (mut normal, mut limit) = (scratch.copy(row.normal), row.limit);
        if !normalise(&mut normal, &mut limit) {
            return Err(Error::NonFiniteCut);
        }
        if row.equality && limit - normal.dot(point) > T::ZERO {
            divide(&mut normal, &mut limit, -T::ONE);
        }
        let excess = normal.dot(point) - limit;
        let rounding = roundings::<T>(ROUNDINGS) * size(&normal, limit, point);
        let is_clear = excess > T::of(CLEAR_EXCLUSION) * rounding;
        let found = Self { normal, limit, excess, rounding: (!is_clear).then_some(rounding) };
        (excess >= -rounding).then_some(found).ok_or(Error::IneffectiveCut)
    }
}

fn normalise<T: Real, N: Size>(normal: &mut Vector<T, N>, limit: &mut T) -> bool {
    if first_non_finite(normal).is_some() {
        return false;
    }
    let largest = normal.iter().fold(T::ZERO, |largest, a| a.abs().at_least(largest));
    if largest > T::ZERO {
        // Dividing by the largest entry first keeps the squares in range.
        divide(normal, limit, largest);
        let length = normal.norm();
        divide(normal, limit, length);
    }
    limit.is_finite()
}

fn divide<T: Real>(normal: &mut [T], limit: &mut T, divisor: T) {
    normal.iter_mut().for_each(|entry| *entry /= divisor);
    *limit /= divisor;
}

fn size<T: Real>(normal: &[T], limit: T, point: &[T]) -> T {
    normal.iter().zip(point).fold(limit.abs(), |sum, (&a, &x)| sum + (a * x).abs())
}
