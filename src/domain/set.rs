//! What every domain has.

use core::marker::PhantomData;

use super::RowOf;
use crate::active_set::RowId;
use crate::error::{Argument, check_length};
use crate::storage::{Blank, Capacity, Const, Size, Space, VectorOf};
use crate::{Error, Real};

/// A convex set to minimise over: [`Unconstrained`], [`Bounds`](crate::Bounds),
/// [`Polyhedron`](crate::Polyhedron) or [`Ball`](crate::Ball).
///
/// Only this crate implements it.
pub trait Domain<T: Real, const N: usize>: Describe<T, Const<N>> {}

/// A domain as the user gives it.
pub trait Describe<T: Real, N: Size>: Clone + Send {
    /// Its blank value is the whole space.
    type Set: Set<Real = T, Variables = N> + Blank;

    fn into_set(self) -> Self::Set;
}

/// A domain as a solver holds it. A part that a type never has costs it no code.
pub trait Set: Space + Clone {
    /// Room for an active set of `B` cuts and every row.
    type Columns<B: Size>: Capacity;

    /// The lower and upper bounds.
    fn sides(&self) -> Option<(&VectorOf<Self>, &VectorOf<Self>)> {
        None
    }

    /// The general linear constraints.
    fn rows(&self) -> &[RowOf<Self>] {
        &[]
    }

    /// The exponents of the scales that balance those.
    fn balance(&self) -> &[Self::Real] {
        &[]
    }

    /// The centre and the radius.
    fn sphere(&self) -> Option<(&VectorOf<Self>, Self::Real)> {
        None
    }

    /// Sees the rows' multipliers that have proved a new lower bound. Their cuts may not last.
    fn note_proof(&mut self, _multipliers: impl Iterator<Item = (RowId, Self::Real)>) {}

    /// Fails unless it is a set of so many `variables`.
    fn check_variables(&self, variables: usize) -> Result<(), Error> {
        let lengths = [
            (Argument::Bound, self.sides().map(|(lower, _)| lower.len())),
            (Argument::Constraint, self.rows().first().map(|row| row.normal.len())),
            (Argument::Centre, self.sphere().map(|(centre, _)| centre.len())),
        ];
        let check =
            |(of, found): (_, Option<_>)| check_length(of, found.unwrap_or(variables), variables);
        lengths.into_iter().try_for_each(check)
    }
}

/// The whole space, which is every solver's default domain.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unconstrained;

impl<T: Real, const N: usize> Domain<T, N> for Unconstrained {}

impl<T: Real, N: Size> Describe<T, N> for Unconstrained {
    type Set = WholeSpace<T, N>;

    fn into_set(self) -> Self::Set {
        WholeSpace::BLANK
    }
}

#[derive(Clone)]
pub struct WholeSpace<T, N>(PhantomData<(T, N)>);

impl<T: Real, N: Size> Space for WholeSpace<T, N> {
    type Real = T;
    type Variables = N;
}

impl<T: Real, N: Size> Blank for WholeSpace<T, N> {
    const BLANK: Self = Self(PhantomData);
}

impl<T: Real, N: Size> Set for WholeSpace<T, N> {
    type Columns<B: Size> = B;
}
