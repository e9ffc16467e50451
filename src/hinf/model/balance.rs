//! Coordinates for a system's states that do not depend on their units.

use super::System;
use crate::hinf::dense::{balance, balancing_factor, sum_of_magnitudes};
use crate::hinf::room::{LikeB, LikeC, Room};
use crate::real::{Limit, Real};

const BORDER_SWEEPS: usize = 4;

impl<T: Real, R: Room<Real = T>> System<R> {
    /// Balances A alone, then A bordered by B and C. The second pass settles the scale of states
    /// that A does not couple. B and C count as if they were as large as A, so they cannot undo
    /// the first. `on_scale` is told each state and factor.
    pub(in crate::hinf) fn balance(&mut self, mut on_scale: impl FnMut(usize, T)) {
        let System { a, b, c, .. } = self;
        let mut record = |b: &mut LikeB<R>, c: &mut LikeC<R>, i, factor| {
            b.scale_row(i, T::ONE / factor);
            c.scale_column(i, factor);
            on_scale(i, factor);
        };
        balance(a, |i, factor| record(b, c, i, factor));

        let size = a.largest();
        let [b_size, c_size] = [b.largest(), c.largest()].map(|x| x.at_least(T::MIN_POSITIVE));
        for _ in 0..BORDER_SWEEPS {
            let mut settled = true;
            for i in 0..a.height() {
                let diagonal = a.at(i, i).abs();
                let row = sum_of_magnitudes(a.row(i)) - diagonal;
                let row = row + sum_of_magnitudes(b.row(i)) / b_size * size;
                let column = a.column_magnitude(i) - diagonal;
                let column = column + c.column_magnitude(i) / c_size * size;
                if let Some(factor) = balancing_factor(column, row) {
                    a.scale_column(i, factor);
                    a.scale_row(i, T::ONE / factor);
                    record(b, c, i, factor);
                    settled = false;
                }
            }
            if settled {
                break;
            }
        }
    }
}
