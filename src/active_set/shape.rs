//! The sizes of a subproblem, as one type.

use core::marker::PhantomData;

use crate::Real;
use crate::budget::Pace;
use crate::storage::{Capacity, Size, Space};

pub trait Shape: Space + Clone + Send {
    type Cuts: Size;
    /// The parts of a sum. The weights of each part's cuts lie on a simplex.
    type Parts: Size;
    /// Room for the active cuts and rows.
    type Columns: Capacity;
    type Pace: Pace;
}

/// The one kind of shape. It names no method and no domain, so that they share the compiled code.
#[derive(Clone)]
pub struct Extents<T, N, B, K, C, P>(PhantomData<(T, N, B, K, C, P)>);

/// Those in the space of `S`, with `B` cuts, `K` parts, `C` columns and the pace `P`.
pub type ExtentsIn<S, B, K, C, P> =
    Extents<<S as Space>::Real, <S as Space>::Variables, B, K, C, P>;

impl<T: Real, N: Size, B, K, C, P> Space for Extents<T, N, B, K, C, P> {
    type Real = T;
    type Variables = N;
}

impl<T: Real, N: Size, B: Size, K: Size, C: Capacity, P: Pace> Shape for Extents<T, N, B, K, C, P> {
    type Cuts = B;
    type Parts = K;
    type Columns = C;
    type Pace = P;
}
