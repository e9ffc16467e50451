//! What a block says of each of its parameters.

use core::ops::{RangeFrom, RangeInclusive, RangeToInclusive};

use crate::Real;
use crate::hinf::{Error, Fault, Name};

/// A parameter of a [`Block`](super::Block): its name, its range, and what it measures. The last tells
/// the designer where to look for it, in any units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameter<T> {
    pub(in crate::hinf) name: Name,
    pub(in crate::hinf) kind: Kind,
    /// Its usual size, in a loop whose bandwidth is one.
    pub(in crate::hinf) typical: T,
    pub(in crate::hinf) range: (T, T),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Kind {
    Gain,
    /// A coefficient of a denominator, which a stable one has positive.
    Coefficient,
    Time,
    Frequency,
    /// A frequency that is likely to be a resonance of the process.
    Resonance,
    Ratio,
}

impl Kind {
    /// Whether its size follows from a bandwidth alone, without the process's gain.
    pub fn is_shape(self) -> bool {
        !matches!(self, Self::Gain | Self::Coefficient)
    }
}

impl<T: Real> Parameter<T> {
    pub(super) fn new(name: Name, kind: Kind, typical: T) -> Self {
        let lower = if kind.is_shape() { T::ZERO } else { -T::INFINITY };
        Self { name, kind, typical, range: (lower, T::INFINITY) }
    }

    /// One of either sign, in any unit. Its size is found from its effect on the loop.
    pub fn gain(name: &str) -> Self {
        Self::new(name.into(), Kind::Gain, T::ONE)
    }

    /// A positive time.
    pub fn time(name: &str) -> Self {
        Self::new(name.into(), Kind::Time, T::ONE)
    }

    /// A positive frequency, in radians per unit of time.
    pub fn frequency(name: &str) -> Self {
        Self::new(name.into(), Kind::Frequency, T::ONE)
    }

    /// A positive number without a unit, such as a damping ratio.
    pub fn ratio(name: &str) -> Self {
        Self::new(name.into(), Kind::Ratio, T::of(0.5))
    }

    /// Fixes it at a number, or frees it within a range.
    #[must_use]
    pub fn set(mut self, setting: impl Into<Setting<T>>) -> Self {
        let Setting { lower, upper } = setting.into();
        let least = if self.kind.is_shape() { T::ZERO } else { -T::INFINITY };
        self.range = (lower.unwrap_or(least), upper);
        self
    }

    /// Its name.
    pub fn name(&self) -> Name {
        self.name
    }

    /// Its least and its greatest value. They are equal if it is fixed.
    pub fn range(&self) -> (T, T) {
        self.range
    }

    /// Whether it is a constant.
    pub fn is_fixed(&self) -> bool {
        self.range.0 == self.range.1
    }

    pub(in crate::hinf) fn check(&self) -> Result<(), Error> {
        let (lower, upper) = self.range;
        let is_valid = lower <= upper && lower < T::INFINITY && upper > -T::INFINITY;
        is_valid.then_some(()).ok_or(Error::Parameter { name: self.name, fault: Fault::EmptyRange })
    }
}

/// A number, which fixes a parameter, or a range that bounds it: `a..=b`, `a..` or `..=b`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setting<T> {
    lower: Option<T>,
    upper: T,
}

impl<T: Real> From<T> for Setting<T> {
    fn from(value: T) -> Self {
        (value..=value).into()
    }
}

impl<T: Real> From<RangeInclusive<T>> for Setting<T> {
    fn from(range: RangeInclusive<T>) -> Self {
        Self { lower: Some(*range.start()), upper: *range.end() }
    }
}

impl<T: Real> From<RangeFrom<T>> for Setting<T> {
    fn from(range: RangeFrom<T>) -> Self {
        (range.start..=T::INFINITY).into()
    }
}

impl<T: Real> From<RangeToInclusive<T>> for Setting<T> {
    fn from(range: RangeToInclusive<T>) -> Self {
        Self { lower: None, upper: range.end }
    }
}
