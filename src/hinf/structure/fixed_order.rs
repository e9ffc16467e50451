//! A dynamic controller of given order.

use super::realization::{Port, Realization, Structure};
use crate::real::Real;

/// A controller with a given number of states and every entry free.
///
/// The parameters are the matrix `[D C; B A]`, row by row: `(controls + order) · (measurements +
/// order)` of them. Where B and C are both zero the gradient in them is zero too, so start elsewhere
/// or allow restarts.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct FixedOrder {
    order: usize,
}

impl FixedOrder {
    /// The controllers with `order` states.
    pub const fn new(order: usize) -> Self {
        Self { order }
    }
}

impl<T: Real> Structure<T> for FixedOrder {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        if !controller.reserve(self.order) {
            return;
        }
        let states = || (0..self.order).map(Port::State);
        let ports = |signals| (0..signals).map(Port::Signal).chain(states());
        let mut next = 0;
        for row in ports(controller.controls()) {
            for column in ports(controller.measurements()) {
                controller.free(row, column, T::ONE, next);
                next += 1;
            }
        }
    }
}
