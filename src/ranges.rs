//! The ranges that options and settings are checked against. NaN is in none.

use crate::error::require;
use crate::{Error, Real};

#[derive(Clone, Copy)]
pub enum Range {
    /// (0, 1).
    Share,
    /// (0, 1].
    Shrinkage,
    /// (0, ∞).
    Positive,
    /// [0, ∞).
    Size,
}

impl Range {
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn contains<T: Real>(self, value: T) -> bool {
        match self {
            Self::Share => value > T::ZERO && value < T::ONE,
            Self::Shrinkage => value > T::ZERO && value <= T::ONE,
            Self::Positive => value > T::ZERO && value.is_finite(),
            Self::Size => value >= T::ZERO && value.is_finite(),
        }
    }
}

/// Fails with the name of the first setting that is stated and out of its range.
#[cfg_attr(target_os = "none", inline(never))]
pub fn check_all<T: Real>(settings: &[(&'static str, Option<T>, Range)]) -> Result<(), Error> {
    settings.iter().try_for_each(|&(name, value, range)| {
        require(name, value.is_none_or(|value| range.contains(value)))
    })
}
