//! The highest pieces of the function that one evaluation has found.

use crate::Real;
use crate::storage::{Blank, Size, Supply, Vector};

/// The cuts kept from one evaluation.
const MOST_CUTS: usize = 6;

/// One smooth piece of the function that is being minimised.
#[derive(Clone)]
pub struct Cut<T: Real, N: Size> {
    pub value: T,
    pub slope: Vector<T, N>,
}

/// Highest first.
#[derive(Clone)]
pub struct Cuts<T: Real, N: Size> {
    kept: [Cut<T, N>; MOST_CUTS],
    len: usize,
    /// Where the next one is worked out.
    pub next: Cut<T, N>,
}

impl<T: Real, N: Size> Cut<T, N> {
    const BLANK: Self = Self { value: T::ZERO, slope: Vector::BLANK };
}

impl<T: Real, N: Size> Blank for Cuts<T, N> {
    const BLANK: Self = Self { kept: [Cut::BLANK; MOST_CUTS], len: 0, next: Cut::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.kept.iter_mut().chain([&mut self.next]).for_each(|cut| cut.slope.reserve(supply));
    }
}

impl<T: Real, N: Size> Cuts<T, N> {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn kept(&mut self) -> &mut [Cut<T, N>] {
        self.kept.get_mut(..self.len).unwrap_or_default()
    }

    /// The highest value, or −∞.
    pub fn value(&self) -> T {
        self.kept.first().filter(|_| self.len > 0).map_or(-T::INFINITY, |cut| cut.value)
    }

    /// The highest cut. Without any it is +∞, which tells a solver to back off.
    pub fn highest(&mut self) -> (T, &mut Vector<T, N>) {
        match self.kept.first_mut().filter(|_| self.len > 0) {
            Some(cut) => (cut.value, &mut cut.slope),
            None => (T::INFINITY, &mut self.next.slope),
        }
    }

    /// Multiplies each slope by the next one, entry by entry.
    pub fn multiply_by_next(&mut self) {
        self.kept.iter_mut().take(self.len).for_each(|cut| cut.slope.multiply(&self.next.slope));
    }

    /// Copies those of the `other` cuts whose value is at least the `least`.
    pub fn take_in(&mut self, other: &mut Self, least: T) {
        for cut in other.kept().iter().filter(|cut| cut.value >= least) {
            self.next.slope.assign(&cut.slope);
            self.keep_next(cut.value);
        }
    }

    /// Takes the next cut in. When the list is full, the lowest drops out.
    pub fn keep_next(&mut self, value: T) {
        self.next.value = value;
        for (index, known) in self.kept.iter_mut().enumerate().take(self.len + 1) {
            if index == self.len || self.next.value > known.value {
                core::mem::swap(known, &mut self.next);
            }
        }
        self.len = MOST_CUTS.min(self.len + 1);
    }
}
