//! The subgradient rules that all problems share, so that they break ties alike.

use nalgebra::SVector;

use crate::Real;

/// A value and a subgradient.
pub(super) type Answer<T, const N: usize> = (T, SVector<T, N>);

/// The slope of |v|, taken as +1 at zero.
pub(super) fn sign<T: Real>(v: T) -> T {
    if v < T::ZERO { -T::ONE } else { T::ONE }
}

pub(super) fn square<T: Real>(v: T) -> T {
    v * v
}

pub(super) fn cube<T: Real>(v: T) -> T {
    v * v * v
}

// nalgebra's own functions become the platform's when any crate turns on `std`. The counts of calls
// would then depend on the machine and on the features.

pub(super) fn exponential<T: Real>(v: T) -> T {
    v.through_libm(libm::expf, libm::exp)
}

pub(super) fn logarithm<T: Real>(v: T) -> T {
    v.through_libm(libm::logf, libm::log)
}

pub(super) fn sine_and_cosine<T: Real>(v: T) -> (T, T) {
    (v.through_libm(libm::sinf, libm::sin), v.through_libm(libm::cosf, libm::cos))
}

pub(super) fn vector<T: Real, const N: usize>(entries: [f64; N]) -> SVector<T, N> {
    entries.map(T::of).into()
}

/// The vector whose entry `i`, counted from 1 as in the literature, is `entry(i)`.
pub(super) fn tabulate<T: Real, const N: usize>(entry: impl Fn(f64) -> f64) -> SVector<T, N> {
    SVector::from_fn(|i, _| T::of(entry((i + 1) as f64)))
}

/// The vector that is `length` at `index` and zero elsewhere.
pub(super) fn along_axis<T: Real, const N: usize>(index: usize, length: T) -> SVector<T, N> {
    SVector::from_fn(|i, _| if i == index { length } else { T::ZERO })
}

/// The first largest value and its position. A NaN, the trace of an overflow, counts as +∞.
pub(super) fn first_largest<T: Real>(values: impl IntoIterator<Item = T>) -> (T, usize) {
    let mut largest = (-T::INFINITY, 0);
    for (index, value) in values.into_iter().enumerate() {
        match value.partial_cmp(&largest.0) {
            Some(core::cmp::Ordering::Greater) => largest = (value, index),
            Some(_) => {}
            None => return (T::INFINITY, index),
        }
    }
    largest
}

/// The pointwise maximum of `pieces`.
pub(super) fn max_of<T: Real, const N: usize, const PIECES: usize>(
    pieces: [Answer<T, N>; PIECES],
) -> Answer<T, N> {
    let (value, active) = first_largest(pieces.iter().map(|piece| piece.0));
    (value, pieces[active].1)
}

/// The Euclidean norm, with slope zero at the origin.
pub(super) fn norm<T: Real, const N: usize>(x: &SVector<T, N>) -> Answer<T, N> {
    let length = x.norm();
    if length == T::ZERO { (length, SVector::zeros()) } else { (length, x / length) }
}

/// Turns an answer that overflowed anywhere into a clean +∞.
pub(super) fn finite_or_infinity<T: Real, const N: usize>(answer: Answer<T, N>) -> Answer<T, N> {
    if answer.0.is_finite() && answer.1.iter().all(T::is_finite) {
        answer
    } else {
        (T::INFINITY, SVector::zeros())
    }
}
