//! Everything that a solver's type says apart from its method, as one type parameter.

mod attachment;
mod conditions;
#[cfg(feature = "alloc")]
mod heap;

use core::marker::PhantomData;

pub use attachment::{Attachment, Blend, Carried, Curved, Hessian, Inline, Recoverable};
#[cfg(feature = "hinf")]
pub use conditions::Conditions;
pub use conditions::{Given, Side, Source, Subject, Tag};

use crate::Real;
use crate::budget::{Meter, Pace, Unmetered};
use crate::domain::{Describe, Set};
#[cfg(feature = "alloc")]
use crate::storage::Dyn;
use crate::storage::{Blank, Const, Size, Space};

pub trait Layout: Space + Clone + Send {
    type Cuts: Size;
    /// The parts of a sum.
    type Parts: Size;
    type Domain: Set<Real = Self::Real, Variables = Self::Variables> + Blank;
    /// What each cut carries.
    type Attachment: Attachment<Self::Real>;
    type Pace: Pace;

    /// Whether its answers have nonlinear constraints, which add a penalty to the objective.
    const IS_PENALISED: bool =
        matches!(<Self::Attachment as Attachment<Self::Real>>::Models::FIXED, Some(2));
}

pub type ConstraintsOf<L> =
    <<L as Layout>::Attachment as Attachment<<L as Space>::Real>>::Constraints;
pub type PointOf<L> = <<L as Space>::Variables as Size>::Point<<L as Space>::Real>;
pub type PayloadOf<L> = <<L as Layout>::Attachment as Attachment<<L as Space>::Real>>::Payload;

/// The tuple (float type, domain, payload, parts) of a solver with `N` variables.
pub trait Contents<N: Size>: Clone + Send {
    type Real: Real;
    type Domain: Describe<Self::Real, N>;
    type Payload: Carried<Self::Real>;
    type Parts: Size;
    type Pace: Pace;
}

impl<T: Real, N: Size, D: Describe<T, N>, P: Carried<T>, K: Size> Contents<N> for (T, D, P, K) {
    type Real = T;
    type Domain = D;
    type Payload = P;
    type Parts = K;
    type Pace = Unmetered;
}

/// The contents `C`, in a solver whose calls can have a budget.
#[derive(Clone)]
pub struct Metered<C>(PhantomData<C>);

impl<N: Size, C: Contents<N>> Contents<N> for Metered<C> {
    type Real = C::Real;
    type Domain = C::Domain;
    type Payload = C::Payload;
    type Parts = C::Parts;
    type Pace = Meter;
}

/// `N` variables and room for `B` cuts, in arrays.
#[derive(Clone)]
pub struct Fixed<C, const N: usize, const B: usize>(PhantomData<C>);

impl<C: Contents<Const<N>>, const N: usize, const B: usize> Space for Fixed<C, N, B> {
    type Real = C::Real;
    type Variables = Const<N>;
}

impl<C: Contents<Const<N>>, const N: usize, const B: usize> Layout for Fixed<C, N, B> {
    type Cuts = Const<B>;
    type Parts = C::Parts;
    type Domain = <C::Domain as Describe<C::Real, Const<N>>>::Set;
    type Pace = C::Pace;
    type Attachment = <C::Payload as Carried<C::Real>>::Attachment;
}

/// Any number of variables and cuts, on the heap.
#[cfg(feature = "alloc")]
#[derive(Clone)]
pub struct Dynamic<C>(PhantomData<C>);

#[cfg(feature = "alloc")]
impl<C: Contents<Dyn>> Space for Dynamic<C> {
    type Real = C::Real;
    type Variables = Dyn;
}

#[cfg(feature = "alloc")]
impl<C: Contents<Dyn>> Layout for Dynamic<C> {
    type Cuts = Dyn;
    type Parts = C::Parts;
    type Domain = <C::Domain as Describe<C::Real, Dyn>>::Set;
    type Pace = C::Pace;
    type Attachment = <C::Payload as Carried<C::Real>>::Attachment;
}
