//! The ranges that options and settings are checked against. NaN is in none.

use crate::Real;

/// In (0, 1).
pub fn is_share<T: Real>(value: T) -> bool {
    value > T::ZERO && value < T::ONE
}

/// In (0, 1].
pub fn is_shrinkage<T: Real>(value: T) -> bool {
    value > T::ZERO && value <= T::ONE
}

/// In (0, ∞).
pub fn is_positive<T: Real>(value: T) -> bool {
    value > T::ZERO && value.is_finite()
}

/// In [0, ∞).
pub fn is_size<T: Real>(value: T) -> bool {
    value >= T::ZERO && value.is_finite()
}
