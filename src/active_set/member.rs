//! The kinds of constraint that can be active.

use super::constraints::RowId;
use super::cut::NO_PART;
use crate::Real;
use crate::real::Limit;
use crate::storage::Blank;

#[derive(Clone, Copy)]
#[repr(u8)]
pub enum Source {
    Cut { index: u16, part: u16 },
    Row(RowId),
}

impl Source {
    pub fn part(self) -> usize {
        match self {
            Self::Cut { part, .. } => part.into(),
            Self::Row(_) => NO_PART.into(),
        }
    }

    pub fn cut(self) -> Option<usize> {
        match self {
            Self::Cut { index, .. } => Some(index.into()),
            Self::Row(_) => None,
        }
    }

    /// Whether its multiplier may have either sign.
    pub fn is_equality(self) -> bool {
        matches!(self, Self::Row(row) if row.equality)
    }
}

/// An active constraint that has a column.
#[derive(Clone, Copy)]
pub struct Member<T> {
    pub source: Source,
    pub multiplier: T,
}

impl<T: Real> Blank for Member<T> {
    const BLANK: Self = Self { source: Source::Cut { index: 0, part: 0 }, multiplier: T::ZERO };
}

/// The active cut of one part from which its others are taken as differences.
#[derive(Clone, Copy)]
pub struct Base<T> {
    /// The cut's index plus one, or zero for none.
    pub ordinal: u16,
    /// The steepest base since the last rebuild, whose rounding the columns still carry.
    pub peak: T,
}

impl<T: Real> Blank for Base<T> {
    const BLANK: Self = Self { ordinal: 0, peak: T::ZERO };
}

impl<T: Real> Base<T> {
    pub fn index(&self) -> usize {
        usize::from(self.ordinal).wrapping_sub(1)
    }

    pub fn set(&mut self, index: usize, steepness: T) {
        self.ordinal = (index + 1) as u16;
        self.peak = self.peak.at_least(steepness);
    }
}

/// The bound at which a variable is fixed.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum Side {
    Free,
    Lower,
    Upper,
}

impl Blank for Side {
    const BLANK: Self = Self::Free;
}

impl Side {
    /// The sign of the outward normal.
    pub fn sense<T: Real>(self) -> T {
        match self {
            Self::Free => T::ZERO,
            Self::Lower => -T::ONE,
            Self::Upper => T::ONE,
        }
    }
}
