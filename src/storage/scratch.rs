//! Temporary vectors.

use core::ops::{Deref, DerefMut};

#[cfg(feature = "alloc")]
pub use super::heap::Pool;
use super::{Size, Vector};
use crate::Real;

/// Without a heap there is nothing to lend.
#[cfg(not(feature = "alloc"))]
pub type Pool<T> = core::marker::PhantomData<T>;

/// A vector that lives for part of a step: an array on the stack, or a loan from a [`Scratch`].
pub struct Temp<'a, T: Real, N: Size>(N::Loan<'a, T>);

impl<T: Real, N: Size> Deref for Temp<'_, T, N> {
    type Target = Vector<T, N>;

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T: Real, N: Size> DerefMut for Temp<'_, T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Where temporaries come from. At fixed sizes it is empty, and costs nothing to pass.
pub struct Scratch<T: Real, N: Size> {
    pub(super) lender: N::Lender<T>,
}

impl<T: Real, N: Size> Scratch<T, N> {
    /// The number of variables.
    #[inline(always)]
    pub fn variables(&self) -> usize {
        #[cfg(feature = "alloc")]
        if let Some(pool) = N::pool(&self.lender) {
            return pool.variables;
        }
        N::FIXED.unwrap_or(0)
    }

    /// A vector of any length, whose entries the caller must overwrite.
    #[inline(always)]
    pub fn unwritten<M: Size>(&self, len: usize) -> Temp<'_, T, M> {
        Temp(M::borrow(N::pool(&self.lender), len))
    }

    /// One with an entry for each variable, likewise.
    #[inline(always)]
    pub fn any(&self) -> Temp<'_, T, N> {
        self.unwritten::<N>(self.variables())
    }

    /// One as long as an `other`, likewise. An array must hold something, and on a microcontroller a copy
    /// takes a fifth of the instructions that `memset` does.
    #[inline(always)]
    pub fn any_like(&self, other: &Vector<T, N>) -> Temp<'_, T, N> {
        if cfg!(target_os = "none") && N::FIXED.is_some() {
            self.copy(other)
        } else {
            self.unwritten::<N>(other.len())
        }
    }

    /// A vector of any length, with every entry the same.
    #[inline(always)]
    pub fn repeat<M: Size>(&self, entry: T, len: usize) -> Temp<'_, T, M> {
        let mut vector = self.unwritten::<M>(len);
        vector.fill(entry);
        vector
    }

    #[inline(always)]
    pub fn filled(&self, entry: T) -> Temp<'_, T, N> {
        self.repeat::<N>(entry, self.variables())
    }

    #[inline(always)]
    pub fn zeros(&self) -> Temp<'_, T, N> {
        self.filled(T::ZERO)
    }

    #[inline(always)]
    pub fn zeros_like(&self, other: &Vector<T, N>) -> Temp<'_, T, N> {
        self.repeat::<N>(T::ZERO, other.len())
    }

    #[inline(always)]
    pub fn copy(&self, source: &[T]) -> Temp<'_, T, N> {
        let mut vector = self.unwritten::<N>(source.len());
        vector.assign(source);
        vector
    }

    #[inline(always)]
    pub fn map(&self, source: &Vector<T, N>, change: impl Fn(T) -> T) -> Temp<'_, T, N> {
        let mut vector = self.unwritten::<N>(source.len());
        vector.iter_mut().zip(source).for_each(|(entry, &old)| *entry = change(old));
        vector
    }
}
