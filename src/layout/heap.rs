//! Payloads and Hessians of run-time size.

use core::marker::PhantomData;

use nalgebra::{DMatrix, DVector};

use super::attachment::{Attachment, Blend, Carried, Held, Recoverable};
use crate::error::{Argument, check_length};
use crate::linalg::first_non_finite;
use crate::storage::{Blank, Const, Counts, Dyn, Supply, Vector};
use crate::{Error, Payload, Real};

impl<T: Real> Carried<T> for () {
    type Attachment = Held<T, ()>;
}

impl<T: Real> Carried<T> for DVector<T> {
    type Attachment = Entries<T, Self>;
}

impl<T: Real> Carried<T> for DMatrix<T> {
    type Attachment = Entries<T, Self>;
}

/// The entries of a `P`, followed by zeros.
#[derive(Clone)]
pub struct Entries<T: Real, P> {
    room: Vector<T, Dyn>,
    len: usize,
    payload: PhantomData<P>,
}

impl<T: Real, P> Entries<T, P> {
    fn copy(&mut self, entries: &[T]) {
        self.len = entries.len();
        let padded = entries.iter().copied().chain(core::iter::repeat(T::ZERO));
        self.room.iter_mut().zip(padded).for_each(|(slot, entry)| *slot = entry);
    }
}

impl<T: Real, P: Clone + Send> Blank for Entries<T, P> {
    const BLANK: Self = Self { room: Vector::BLANK, len: 0, payload: PhantomData };

    fn reserve(&mut self, supply: &mut Supply) {
        self.room.reserve_for(supply.counts.payload, supply);
    }
}

impl<T: Real, P: Clone + Send> Blend<T> for Entries<T, P> {
    fn blend(&mut self, share: T, other: &Self) {
        self.len = self.len.max(other.len);
        for (own, other) in self.room.iter_mut().zip(&other.room) {
            Payload::blend(own, share, other);
        }
    }
}

impl<T: Real> Attachment<T> for Entries<T, DVector<T>> {
    type Payload = DVector<T>;
    type Models = Const<1>;
    type Constraints = Const<0>;
    const IS_RECOVERED: bool = true;

    fn check_size(payload: &DVector<T>, counts: &Counts) -> Result<(), Error> {
        // The parts of a sum may differ in size.
        if counts.parts > 1 && payload.len() <= counts.payload {
            return Ok(());
        }
        check_length(Argument::Payload, payload.len(), counts.payload)
    }

    fn is_valid(payload: &DVector<T>) -> bool {
        first_non_finite(payload.as_slice()).is_none()
    }

    fn assign(&mut self, payload: &DVector<T>) {
        self.copy(payload.as_slice());
    }
}

impl<T: Real> Recoverable<T> for Entries<T, DVector<T>> {
    fn zero_like(&self) -> Self {
        let mut zero = self.clone();
        zero.copy(&[]);
        zero
    }

    fn into_payload(self) -> DVector<T> {
        self.room.head(self.len).to_vec().into()
    }
}

impl<T: Real> Attachment<T> for Entries<T, DMatrix<T>> {
    type Payload = DMatrix<T>;
    type Models = Const<1>;
    type Constraints = Const<0>;
    const IS_HESSIAN: bool = true;

    fn check_size(payload: &DMatrix<T>, counts: &Counts) -> Result<(), Error> {
        check_length(Argument::Hessian, payload.nrows(), counts.variables)?;
        check_length(Argument::Hessian, payload.ncols(), counts.variables)
    }

    fn is_valid(payload: &DMatrix<T>) -> bool {
        first_non_finite(payload.as_slice()).is_none()
    }

    fn assign(&mut self, payload: &DMatrix<T>) {
        self.copy(payload.as_slice());
    }

    fn hessian(&self) -> &[T] {
        &self.room
    }
}
