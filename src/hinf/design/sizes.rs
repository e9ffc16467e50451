//! A designer's capacities, as one type parameter.

use core::marker::PhantomData;

use super::engine::Hard;
use crate::domain::BoxSet;
use crate::hinf::Error;
#[cfg(feature = "alloc")]
use crate::hinf::room::Heap;
use crate::hinf::room::{Arrays, Room};
#[cfg(feature = "alloc")]
use crate::layout::Dynamic;
use crate::layout::{Attachment, Fixed, Layout, Subject};
use crate::method::ConstrainedFamily;
#[cfg(feature = "alloc")]
use crate::storage::Dyn;
use crate::storage::{Const, Size};
use crate::{Bounds, Minimizer, Real};

pub trait Sizes: Clone + Send {
    type Real: Real;
    type Room: Room<Real = Self::Real>;
    type Parameters: Size;
    type Goals: Size;
    type Layout: Layout<
            Real = Self::Real,
            Variables = Self::Parameters,
            Domain = BoxSet<Self::Real, Self::Parameters>,
            Attachment: Attachment<
                Self::Real,
                Payload = Hard<Self::Real, Self::Parameters, Self::Goals>,
            >,
        >;

    /// Gives a `solver` of run-time sizes room for so many parameters and goals.
    fn allocate(
        _solver: &mut Minimizer<ConstrainedFamily, Self::Layout>,
        _: (usize, usize),
    ) -> Result<(), Error> {
        Ok(())
    }
}

/// Room for `P` parameters, `G` goals and `B` cuts, and for loops in the room `R`.
#[derive(Clone)]
pub struct InArrays<R, const P: usize, const G: usize, const B: usize>(PhantomData<R>);

impl<
    T: Real,
    const P: usize,
    const G: usize,
    const B: usize,
    const STATES: usize,
    const SIGNALS: usize,
> Sizes for InArrays<Arrays<T, STATES, SIGNALS>, P, G, B>
{
    type Real = T;
    type Room = Arrays<T, STATES, SIGNALS>;
    type Parameters = Const<P>;
    type Goals = Const<G>;
    type Layout = Fixed<(T, Bounds<T, P>, Subject<Hard<T, Const<P>, Const<G>>>, Const<1>), P, B>;
}

#[cfg(feature = "alloc")]
#[derive(Clone)]
pub struct OnHeap<T>(PhantomData<T>);

#[cfg(feature = "alloc")]
impl<T: Real> Sizes for OnHeap<T> {
    type Real = T;
    type Room = Heap<T>;
    type Parameters = Dyn;
    type Goals = Dyn;
    type Layout = Dynamic<(T, crate::dynamic::Bounds<T>, Subject<Hard<T, Dyn, Dyn>>, Const<1>)>;

    fn allocate(
        solver: &mut Minimizer<ConstrainedFamily, Self::Layout>,
        (parameters, goals): (usize, usize),
    ) -> Result<(), Error> {
        let cuts = parameters.saturating_add(goals).saturating_mul(3).saturating_add(10);
        *solver = Minimizer::<_, Self::Layout>::new(parameters, cuts)?.with_constraints(goals)?;
        Ok(solver.set_domain(crate::dynamic::Bounds::non_negative(parameters)?)?)
    }
}
