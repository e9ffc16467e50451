//! The domains at run-time sizes.

use alloc::vec::Vec;
use core::fmt;

use nalgebra::DVector;

use super::ball::{self, BallSet};
use super::bounds::{self, BoxSet};
use super::polyhedron::WithRows;
use super::row::Row;
use super::{Describe, GivenRow, Unconstrained};
use crate::error::{Argument, check_length};
use crate::storage::{Blank, Capacity, Counts, Dyn, Size, Stock, Vector};
use crate::{Error, Real};

/// A convex set to minimise over, at run-time sizes: [`Unconstrained`], [`Bounds`], [`Polyhedron`]
/// or [`Ball`].
///
/// Only this crate implements it.
pub trait Domain<T: Real>: Describe<T, Dyn> {}

impl<T: Real> Domain<T> for Unconstrained {}

/// [`nonsmooth::Bounds`](crate::Bounds) at a run-time size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Bounds<T: Real>(BoxSet<T, Dyn>);

impl<T: Real> Bounds<T> {
    /// The box from `lower` to `upper`.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NanBound`] and [`Error::CrossedBounds`].
    pub fn new(lower: DVector<T>, upper: DVector<T>) -> Result<Self, Error> {
        check_length(Argument::Bound, upper.len(), lower.len())?;
        bounds::check(lower.as_slice(), upper.as_slice())?;
        Ok(Self(BoxSet { lower: lower.into(), upper: upper.into(), binding: true }))
    }

    /// Each of so many `variables` at least zero, as the multipliers of inequalities are.
    ///
    /// # Errors
    /// [`Error::TooLarge`] and [`Error::OutOfMemory`].
    pub fn non_negative(variables: usize) -> Result<Self, Error> {
        let mut sides = <(Vector<T, Dyn>, Vector<T, Dyn>)>::BLANK;
        Dyn::provide(&mut sides, Counts { variables, ..Counts::NONE })?;
        let (lower, mut upper) = sides;
        upper.fill(T::INFINITY);
        Ok(Self(BoxSet { lower, upper, binding: true }))
    }

    /// No bounds at all, for any number of variables.
    pub const fn none() -> Self {
        Self(BoxSet::BLANK)
    }

    /// The lower bounds. There are none in [`none`](Self::none).
    pub fn lower(&self) -> &[T] {
        &self.0.lower
    }

    /// The upper bounds.
    pub fn upper(&self) -> &[T] {
        &self.0.upper
    }
}

impl<T: Real> Domain<T> for Bounds<T> {}

impl<T: Real> Describe<T, Dyn> for Bounds<T> {
    type Set = BoxSet<T, Dyn>;

    fn into_set(self) -> Self::Set {
        self.0
    }
}

/// [`nonsmooth::Ball`](crate::Ball) at a run-time size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ball<T: Real>(BallSet<T, Dyn>);

impl<T: Real> Ball<T> {
    /// The ball of the given `radius`, which may be zero, about `centre`.
    ///
    /// # Errors
    /// [`Error::InvalidBall`].
    pub fn new(centre: DVector<T>, radius: T) -> Result<Self, Error> {
        ball::check(centre.as_slice(), radius)?;
        Ok(Self(BallSet { centre: centre.into(), radius: Some(radius) }))
    }
}

impl<T: Real> Domain<T> for Ball<T> {}

impl<T: Real> Describe<T, Dyn> for Ball<T> {
    type Set = BallSet<T, Dyn>;

    fn into_set(self) -> Self::Set {
        self.0
    }
}

/// [`nonsmooth::Constraint`](crate::Constraint) at a run-time size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constraint<T: Real>(Row<T, Dyn>);

impl<T: Real> Constraint<T> {
    /// `coefficients`·x ≤ `limit`.
    pub fn at_most(coefficients: DVector<T>, limit: T) -> Self {
        Self(Row { normal: coefficients.into(), limit, equality: false })
    }

    /// `coefficients`·x ≥ `limit`.
    pub fn at_least(coefficients: DVector<T>, limit: T) -> Self {
        Self::at_most(-coefficients, -limit)
    }

    /// `coefficients`·x = `value`.
    pub fn equal(coefficients: DVector<T>, value: T) -> Self {
        Self(Row { normal: coefficients.into(), limit: value, equality: true })
    }

    pub(crate) fn given(&self) -> GivenRow<'_, T> {
        GivenRow { normal: &self.0.normal, limit: self.0.limit, equality: self.0.equality }
    }
}

/// [`nonsmooth::Polyhedron`](crate::Polyhedron) at run-time sizes.
#[derive(Clone)]
#[non_exhaustive]
pub struct Polyhedron<T: Real>(WithRows<BoxSet<T, Dyn>, Dyn>);

impl<T: Real> Polyhedron<T> {
    /// The points within `bounds` that satisfy all the `constraints`, which may be up to 65,534.
    ///
    /// # Errors
    /// [`Error::WrongLength`], [`Error::NonFiniteConstraint`], [`Error::EmptyDomain`],
    /// [`Error::TooLarge`] and [`Error::OutOfMemory`].
    pub fn new(
        bounds: Bounds<T>,
        constraints: impl IntoIterator<Item = Constraint<T>>,
    ) -> Result<Self, Error> {
        let most = usize::from(u16::MAX);
        let rows: Vec<_> = constraints.into_iter().take(most).map(|given| given.0).collect();
        if rows.len() == most {
            return Err(Error::TooLarge);
        }
        let balance = rows.first().map_or(Blank::BLANK, |first| first.normal.clone());
        let mut set = WithRows::<_, Dyn> { bounds: bounds.0, rows: rows.into(), balance };
        if let Some(first) = set.rows.first() {
            let variables =
                if set.bounds.binding { &set.bounds.lower } else { &first.normal }.len();
            for row in &set.rows {
                check_length(Argument::Constraint, row.normal.len(), variables)?;
            }
            if variables == 0 {
                return Err(Error::NoVariables);
            }
            Dyn::with_scratch(&mut Stock::on_demand(variables), |scratch| set.prepare(scratch))?;
        }
        Ok(Self(set))
    }
}

impl<T: Real> fmt::Debug for Polyhedron<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let WithRows { bounds, rows, .. } = &self.0;
        f.debug_struct("Polyhedron").field("bounds", bounds).field("rows", rows).finish()
    }
}

impl<T: Real> Domain<T> for Polyhedron<T> {}

impl<T: Real> Describe<T, Dyn> for Polyhedron<T> {
    type Set = WithRows<BoxSet<T, Dyn>, Dyn>;

    fn into_set(self) -> Self::Set {
        self.0
    }
}
