//! Static output feedback.

use super::realization::{Port, Realization, Structure};
use crate::real::Real;

/// The controller `u = K y`. The parameters are the free entries of K, row by row.
///
/// To bound entries, give the tuner a solver that is confined to bounds.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct StaticGain<'a, T> {
    fixed: &'a [(usize, usize, T)],
}

impl<'a, T: Real> StaticGain<'a, T> {
    /// A gain whose entries are all free.
    pub const fn new() -> Self {
        Self { fixed: &[] }
    }

    /// A gain with some entries fixed, each given as `(row, column, value)`. They take no parameter.
    pub const fn with_fixed(fixed: &'a [(usize, usize, T)]) -> Self {
        Self { fixed }
    }
}

impl<T: Real> Structure<T> for StaticGain<'_, T> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        for &(row, column, value) in self.fixed {
            controller.d(row, column, value, &[]);
        }
        let mut next = 0;
        for row in 0..controller.controls() {
            for column in 0..controller.measurements() {
                if !self.fixed.iter().any(|f| (f.0, f.1) == (row, column)) {
                    controller.free(Port::Signal(row), Port::Signal(column), T::ONE, next);
                    next += 1;
                }
            }
        }
    }
}
