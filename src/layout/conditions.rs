//! The nonlinear constraints in an answer, and the tag that says which function a cut belongs to.

#[cfg(feature = "alloc")]
use alloc::vec::Vec;
use core::marker::PhantomData;

#[cfg(feature = "alloc")]
use nalgebra::DVector;
use nalgebra::SVector;

use super::attachment::{Attachment, Blend, Carried};
use crate::error::{Argument, check_length};
#[cfg(feature = "alloc")]
use crate::storage::Dyn;
use crate::storage::{Blank, Const, Counts, Size};
use crate::{Condition, Error, Real};

/// A constraint of either kind of size, as the oracle gave it.
pub type Given<'a, T> = Condition<T, &'a [T]>;

/// One of a constraint's two limits.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Side {
    index: u32,
    pub is_lower: bool,
}

impl Side {
    pub fn new(index: usize, is_lower: bool) -> Self {
        Self { index: index as u32, is_lower }
    }

    /// That of the constraint.
    pub fn index(self) -> usize {
        self.index as usize
    }

    pub fn opposite(self) -> Self {
        Self { is_lower: !self.is_lower, ..self }
    }

    /// The sign with which the constraint's function passes the limit.
    pub fn sense<T: Real>(self) -> T {
        if self.is_lower { -T::ONE } else { T::ONE }
    }
}

/// What a cut linearises.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Source {
    Objective,
    /// The zero below which the penalty never falls.
    Floor,
    /// The weighted excess over one limit.
    Limit(Side),
}

#[derive(Clone, Copy)]
pub struct Tag<T> {
    pub source: Source,
    /// How far its function lies below the penalty at the centre. Infinity puts the cut out of the
    /// model.
    pub clearance: T,
}

/// The list in which an answer gives its constraints.
pub trait Conditions<T: Real>: 'static {
    /// How many there are.
    type Count: Size;

    fn given(&self) -> impl ExactSizeIterator<Item = Given<'_, T>> + Clone;
}

fn borrow<T: Real, N: Size>(condition: &Condition<T, N::Point<T>>) -> Given<'_, T> {
    let Condition { value, ref subgradient, limits } = *condition;
    Condition { value, subgradient: N::entries(subgradient), limits }
}

impl<T: Real, const N: usize, const M: usize> Conditions<T> for [Condition<T, SVector<T, N>>; M] {
    type Count = Const<M>;

    fn given(&self) -> impl ExactSizeIterator<Item = Given<'_, T>> + Clone {
        self.iter().map(borrow::<T, Const<N>>)
    }
}

#[cfg(feature = "alloc")]
impl<T: Real> Conditions<T> for Vec<Condition<T, DVector<T>>> {
    type Count = Dyn;

    fn given(&self) -> impl ExactSizeIterator<Item = Given<'_, T>> + Clone {
        self.iter().map(borrow::<T, Dyn>)
    }
}

/// Answers that come with the constraints `C`, as a solver's type names them.
pub struct Subject<C>(PhantomData<fn(C)>);

impl<C> Clone for Subject<C> {
    fn clone(&self) -> Self {
        Self(PhantomData)
    }
}

impl<T: Real, C: Conditions<T>> Carried<T> for Subject<C> {
    type Attachment = Tagged<T, C>;
}

/// A cut keeps none of the constraints that came with it, only its own tag.
pub struct Tagged<T, C>(Tag<T>, Subject<C>);

impl<T: Real, C> Clone for Tagged<T, C> {
    fn clone(&self) -> Self {
        Self(self.0, Subject(PhantomData))
    }
}

impl<T: Real, C> Blank for Tagged<T, C> {
    const BLANK: Self =
        Self(Tag { source: Source::Objective, clearance: T::ZERO }, Subject(PhantomData));
}

impl<T: Real, C> Blend<T> for Tagged<T, C> {
    /// Only cuts of one source merge.
    fn blend(&mut self, _: T, _: &Self) {}
}

impl<T: Real, C: Conditions<T>> Attachment<T> for Tagged<T, C> {
    type Payload = C;
    type Models = Const<2>;
    type Constraints = C::Count;

    fn check_size(payload: &C, counts: &Counts) -> Result<(), Error> {
        if C::Count::FIXED.is_some() {
            return Ok(());
        }
        check_length(Argument::Conditions, payload.given().len(), counts.constraints)?;
        payload.given().try_for_each(|given| {
            check_length(Argument::Constraint, given.subgradient.len(), counts.variables)
        })
    }

    /// The method checks those of an answer, and names the one at fault.
    fn is_valid(_: &C) -> bool {
        true
    }

    fn assign(&mut self, _: &C) {
        *self = Self::BLANK;
    }

    fn conditions<'a>(payload: &'a C) -> impl Iterator<Item = Given<'a, T>> + Clone
    where
        T: 'a,
    {
        payload.given()
    }

    fn tag(&self) -> Option<&Tag<T>> {
        Some(&self.0)
    }

    fn tag_mut(&mut self) -> Option<&mut Tag<T>> {
        Some(&mut self.0)
    }
}
