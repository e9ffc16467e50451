//! How a cut holds its payload or its Hessian.

use nalgebra::SMatrix;

use super::conditions::{Given, Source, Tag};
use crate::storage::{Blank, Const, Counts, Size};
use crate::{Error, Payload, Real};

/// Data that is averaged when cuts are merged.
pub trait Blend<T>: Blank {
    /// Whether one part's cuts may have different sources, which must not be mixed.
    const HAS_TAGS: bool = false;

    #[inline(always)]
    fn source(&self) -> Source {
        Source::Objective
    }

    /// Becomes (1 − `share`)·`self` + `share`·`other`.
    fn blend(&mut self, share: T, other: &Self);
}

/// A cut's slot for what the oracle gave with it.
pub trait Attachment<T>: Blend<T> {
    type Payload;
    /// How many functions a local bundle models: the objective, and perhaps a penalty.
    type Models: Size;
    /// How many nonlinear constraints the payload gives.
    type Constraints: Size;
    /// Whether the user will ask for its mean at the end.
    const IS_RECOVERED: bool = false;
    const IS_HESSIAN: bool = false;

    fn check_size(_payload: &Self::Payload, _counts: &Counts) -> Result<(), Error> {
        Ok(())
    }

    fn is_valid(payload: &Self::Payload) -> bool;

    fn assign(&mut self, payload: &Self::Payload);

    /// A Hessian's entries, row after row.
    fn hessian(&self) -> &[T] {
        &[]
    }

    fn conditions<'a>(_payload: &'a Self::Payload) -> impl Iterator<Item = Given<'a, T>> + Clone
    where
        T: 'a,
    {
        core::iter::empty()
    }

    /// Only a bundle with a penalty has tags.
    #[inline(always)]
    fn tag(&self) -> Option<&Tag<T>> {
        None
    }

    #[inline(always)]
    fn tag_mut(&mut self) -> Option<&mut Tag<T>> {
        None
    }
}

pub trait Recoverable<T: Real>: Attachment<T> {
    /// A mean to which the given slot can be added, with a share of one.
    fn zero_like(&self) -> Self;

    fn into_payload(self) -> Self::Payload;

    /// The weighted mean, unless there are no terms.
    fn mean<'a>(terms: impl Iterator<Item = (T, &'a Self)>) -> Option<Self::Payload>
    where
        Self: 'a,
    {
        let (mut mean, mut total) = (None, T::ZERO);
        for (weight, term) in terms {
            total += weight;
            mean.get_or_insert_with(|| term.zero_like()).blend(weight / total, term);
        }
        mean.map(Self::into_payload)
    }
}

/// A payload, as a solver's type names it.
pub trait Carried<T>: Clone + Send {
    type Attachment: Attachment<T>;
}

/// A [`Payload`], held as it is.
#[derive(Clone)]
pub struct Inline<P>(P);

impl<T: Real, P: Payload<T>> Carried<T> for Inline<P> {
    type Attachment = Held<T, P>;
}

#[derive(Clone)]
pub struct Held<T, P>(P, core::marker::PhantomData<T>);

impl<T: Real, P: Payload<T>> Blank for Held<T, P> {
    const BLANK: Self = Self(P::BLANK, core::marker::PhantomData);
}

impl<T: Real, P: Payload<T>> Blend<T> for Held<T, P> {
    fn blend(&mut self, share: T, other: &Self) {
        self.0.blend(share, &other.0);
    }
}

impl<T: Real, P: Payload<T>> Attachment<T> for Held<T, P> {
    type Payload = P;
    type Models = Const<1>;
    type Constraints = Const<0>;
    const IS_RECOVERED: bool = size_of::<P>() > 0;

    fn is_valid(payload: &P) -> bool {
        payload.is_valid()
    }

    fn assign(&mut self, payload: &P) {
        self.0.clone_from(payload);
    }
}

impl<T: Real, P: Payload<T>> Recoverable<T> for Held<T, P> {
    fn zero_like(&self) -> Self {
        Self::BLANK
    }

    fn into_payload(self) -> P {
        self.0
    }
}

/// What an oracle tells [`Vu`](crate::Vu) about curvature: nothing, as `()`, or the Hessian of the
/// active piece, as `SMatrix<T, N, N>`.
pub trait Hessian<T, const N: usize>: Payload<T> + Rows<T> {}

pub trait Rows<T> {
    fn rows(&self) -> &[T];
}

impl<T, const N: usize> Hessian<T, N> for () {}

impl<T> Rows<T> for () {
    fn rows(&self) -> &[T] {
        &[]
    }
}

impl<T: Real, const N: usize> Hessian<T, N> for SMatrix<T, N, N> {}

impl<T: Real, const N: usize> Rows<T> for SMatrix<T, N, N> {
    fn rows(&self) -> &[T] {
        self.data.0.as_flattened()
    }
}

/// A [`Hessian`] for `N` variables, held as it is.
#[derive(Clone)]
pub struct Curved<H, const N: usize>(H);

impl<T: Real, H: Hessian<T, N>, const N: usize> Carried<T> for Curved<H, N> {
    type Attachment = HeldHessian<T, H>;
}

#[derive(Clone)]
pub struct HeldHessian<T, H>(Held<T, H>);

impl<T: Real, H: Payload<T>> Blank for HeldHessian<T, H> {
    const BLANK: Self = Self(Held::BLANK);
}

impl<T: Real, H: Payload<T>> Blend<T> for HeldHessian<T, H> {
    fn blend(&mut self, share: T, other: &Self) {
        Blend::blend(&mut self.0, share, &other.0);
    }
}

impl<T: Real, H: Payload<T> + Rows<T>> Attachment<T> for HeldHessian<T, H> {
    type Payload = H;
    type Models = Const<1>;
    type Constraints = Const<0>;
    const IS_HESSIAN: bool = size_of::<H>() > 0;

    fn is_valid(payload: &H) -> bool {
        payload.is_valid()
    }

    fn assign(&mut self, payload: &H) {
        self.0.assign(payload);
    }

    fn hessian(&self) -> &[T] {
        self.0.0.rows()
    }
}
