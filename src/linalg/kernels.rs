//! Operations on vectors.

use core::ops::{Add, Mul};

use super::rotation::Rotation;
use super::sweep::{Entry, sum, update, update_both};
use crate::Real;
use crate::real::rough_root;
use crate::storage::{Scratch, Size, Temp, Vector};

/// Defines a kernel. On a microcontroller one shared copy saves flash; elsewhere an optimised build
/// inlines it, which keeps short vectors in registers.
macro_rules! kernel {
    ($($function:item)*) => {$(
        #[cfg_attr(target_os = "none", inline(never))]
        #[cfg_attr(not(any(target_os = "none", debug_assertions)), inline(always))]
        $function
    )*};
}

/// The sum of products, without conjugation, for any mix of real and complex entries.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub fn dot<E: Entry + Mul<F, Output = E>, F: Copy>(a: &[E], b: &[F]) -> E {
    sum(a, b, |x, y| x * y)
}

/// `target += factor · source`, likewise.
#[cfg_attr(target_os = "none", inline(never))]
#[cfg_attr(not(target_os = "none"), inline)]
pub fn add_scaled<E: Copy + Add<Output = E>, F: Copy + Mul<G, Output = E>, G: Copy>(
    target: &mut [E],
    factor: F,
    source: &[G],
) {
    update(target, source, |x, y| x + factor * y);
}

/// The same for a column of a triangle. On a microcontroller that is too short to pay for a call.
#[inline(always)]
pub fn add_scaled_column<T: Real>(target: &mut [T], factor: T, source: &[T]) {
    if cfg!(target_os = "none") {
        target.iter_mut().zip(source).for_each(|(x, &y)| *x += factor * y);
    } else {
        add_scaled(target, factor, source);
    }
}

// The same and more on whole vectors, whose fixed length the compiler can use.
impl<T: Real, N: Size> Vector<T, N> {
    kernel! {
        pub fn dot(&self, other: &Self) -> T {
            sum(self, other, |x, y| x * y)
        }

        /// `self += factor · term`.
        pub fn add_scaled(&mut self, factor: T, term: &Self) {
            update(self, term, |x, y| x + factor * y);
        }

        pub fn subtract(&mut self, term: &Self) {
            update(self, term, |x, y| x - y);
        }

        /// `self = factor · source`.
        pub fn set_scaled(&mut self, factor: T, source: &Self) {
            update(self, source, |_, y| factor * y);
        }

        /// Entry by entry.
        pub fn multiply(&mut self, factors: &Self) {
            update(self, factors, |x, y| x * y);
        }

        /// Entry by entry.
        pub fn divide(&mut self, divisors: &Self) {
            update(self, divisors, |x, y| x / y);
        }

        pub fn turn_with(&mut self, rotation: Rotation<T>, other: &mut Self) {
            update_both(self, other, |x, y| rotation.turned(x, y));
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn scale(&mut self, factor: T) {
        self.iter_mut().for_each(|entry| *entry *= factor);
    }

    /// Moves a `share` of the way to `other`.
    #[inline(always)]
    pub fn move_toward(&mut self, share: T, other: &Self) {
        self.scale(T::ONE - share);
        self.add_scaled(share, other);
    }

    #[inline(always)]
    pub fn set_zero(&mut self) {
        self.fill(T::ZERO);
    }

    /// Makes it `entry` at `index`, and zero elsewhere.
    #[inline]
    pub fn set_unit(&mut self, index: usize, entry: T) {
        self.set_zero();
        if let Some(slot) = self.get_mut(index) {
            *slot = entry;
        }
    }

    #[inline(always)]
    pub fn norm_squared(&self) -> T {
        self.dot(self)
    }

    #[inline]
    pub fn norm(&self) -> T {
        self.norm_squared().sqrt()
    }

    /// At least the norm, and within 7% of it.
    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn rough_norm(&self) -> T {
        rough_root(self.norm_squared())
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline)]
    pub fn distance_squared(&self, other: &Self) -> T {
        sum(self, other, |x, y| (x - y) * (x - y))
    }

    #[inline]
    pub fn distance(&self, other: &Self) -> T {
        self.distance_squared(other).sqrt()
    }
}

impl<T: Real, N: Size> PartialEq for Vector<T, N> {
    #[cfg_attr(target_os = "none", inline(never))]
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl<T: Real, N: Size> Scratch<T, N> {
    #[inline(always)]
    pub fn scaled(&self, factor: T, vector: &Vector<T, N>) -> Temp<'_, T, N> {
        let mut product = self.any_like(vector);
        product.set_scaled(factor, vector);
        product
    }

    #[inline(always)]
    pub fn difference(&self, a: &Vector<T, N>, b: &Vector<T, N>) -> Temp<'_, T, N> {
        let mut difference = self.copy(a);
        difference.subtract(b);
        difference
    }

    #[inline]
    pub fn unit(&self, index: usize, entry: T) -> Temp<'_, T, N> {
        let mut vector = self.any();
        vector.set_unit(index, entry);
        vector
    }

    /// Entry by entry.
    #[inline(always)]
    pub fn product(&self, a: &Vector<T, N>, b: &Vector<T, N>) -> Temp<'_, T, N> {
        let mut product = self.copy(a);
        product.multiply(b);
        product
    }

    /// Entry by entry.
    #[inline(always)]
    pub fn quotient(&self, a: &Vector<T, N>, b: &Vector<T, N>) -> Temp<'_, T, N> {
        let mut quotient = self.copy(a);
        quotient.divide(b);
        quotient
    }
}

pub fn are_ones<T: Real>(entries: &[T]) -> bool {
    entries.iter().all(|&entry| entry == T::ONE)
}

pub fn first_non_finite<T: Real>(entries: &[T]) -> Option<usize> {
    entries.iter().position(|entry| !entry.is_finite())
}
