//! Slice and complex-number kernels that cannot panic.

use nalgebra::Complex;
use num_traits::ConstZero;

use crate::real::{Limit, Real};

/// The entry at `index`, or zero past the end.
#[inline(always)]
pub fn entry<E: Copy + ConstZero>(vector: &[E], index: usize) -> E {
    vector.get(index).copied().unwrap_or(E::ZERO)
}

#[inline(always)]
pub fn put<E>(vector: &mut [E], index: usize, value: E) {
    if let Some(slot) = vector.get_mut(index) {
        *slot = value;
    }
}

#[inline(always)]
pub fn tail<E>(vector: &[E], from: usize) -> &[E] {
    vector.get(from..).unwrap_or_default()
}

#[inline(always)]
pub fn tail_mut<E>(vector: &mut [E], from: usize) -> &mut [E] {
    vector.get_mut(from..).unwrap_or_default()
}

#[inline]
pub fn exchange<E>(vector: &mut [E], first: usize, second: usize) {
    if let Ok([one, other]) = vector.get_disjoint_mut([first, second]) {
        core::mem::swap(one, other);
    }
}

#[inline]
pub fn sum_of_magnitudes<T: Real>(vector: &[T]) -> T {
    vector.iter().fold(T::ZERO, |sum, x| sum + x.abs())
}

/// The largest real or imaginary part, in magnitude.
#[inline]
pub fn largest<T: Real>(vector: &[Complex<T>]) -> T {
    let parts = vector.iter().map(|z| z.re.abs().at_least(z.im.abs()));
    parts.fold(T::ZERO, Limit::at_least)
}

/// Scales to unit length, leaving zero alone, and returns the former length.
pub fn normalize<T: Real>(vector: &mut [Complex<T>]) -> T {
    let scale = largest(vector);
    if scale < T::MIN_POSITIVE {
        return T::ZERO;
    }
    let shrink = T::ONE / scale;
    let squares = vector.iter().map(|z| z.scale(shrink).norm_sqr());
    let length = squares.fold(T::ZERO, |sum, square| sum + square).sqrt();
    let factor = shrink / length;
    vector.iter_mut().for_each(|z| *z *= factor);
    length * scale
}

#[inline(always)]
pub fn real<T: Real>(value: T) -> Complex<T> {
    Complex::new(value, T::ZERO)
}

/// The absolute value, safe from overflow of the squares.
pub fn modulus<T: Real>(z: Complex<T>) -> T {
    // A root costs a microcontroller two hundred instructions, and most poles are real.
    if z.im == T::ZERO { z.re.abs() } else { normalize(&mut [z]) }
}

/// `1 / z`, safe from overflow of the squares.
#[inline]
pub fn reciprocal<T: Real>(z: Complex<T>) -> Complex<T> {
    let shrink = T::ONE / largest(&[z]);
    let scaled = z * shrink;
    scaled.conj() * (shrink / scaled.norm_sqr())
}
