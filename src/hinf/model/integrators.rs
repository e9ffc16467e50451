//! Coordinates in which a system's integrators are states of their own.

use super::System;
use crate::hinf::dense::entry;
use crate::hinf::room::{LikeA, Room};
use crate::linalg::add_scaled;
use crate::real::{Real, roundings};

/// A pivot within so many roundings of its column counts as zero.
const ZERO_PIVOT: f64 = 16.0;

impl<T: Real, R: Room<Real = T>> System<R> {
    /// Makes the first states its integrators, each read only by earlier ones and by the outputs.
    /// Returns how many there are.
    pub(in crate::hinf) fn expose_integrators(&mut self, scratch: &mut LikeA<R>) -> usize {
        let at_rest = self.time.at_rest();
        self.a.add_to_diagonal(-at_rest);
        self.balance(|_, _| {});
        let mut count = 0;
        while let Some(state) = self.find_dependent_column(count, scratch) {
            // The state's axis becomes the null vector.
            for earlier in count..state {
                self.shear(earlier, state, -scratch.at(earlier, state));
            }
            (count..self.states()).for_each(|row| self.a.set(row, state, T::ZERO));
            self.exchange_states(count, state);
            count += 1;
        }
        self.a.add_to_diagonal(at_rest);
        count
    }

    /// Gauss–Jordan elimination on the states from `first` on. It leaves in the column that it returns
    /// the factors with which the columns before make it up.
    fn find_dependent_column(&self, first: usize, reduced: &mut LikeA<R>) -> Option<usize> {
        reduced.copy_from(&self.a);
        reduced.rows_between(0, first).for_each(|row| row.fill(T::ZERO));
        for column in first..self.states() {
            reduced.swap_rows(column, reduced.pivot_row(column, column));
            let size = (first..self.states())
                .fold(self.time.at_rest(), |sum, i| sum + self.a.at(i, column).abs());
            let pivot = reduced.at(column, column);
            if pivot.abs() <= roundings::<T>(ZERO_PIVOT) * size {
                return Some(column);
            }
            reduced.scale_row(column, T::ONE / pivot);
            for other in (first..self.states()).filter(|&other| other != column) {
                let [row, pivot_row] = reduced.row_pair(other, column);
                add_scaled(row, -entry(row, column), pivot_row);
            }
        }
        None
    }

    /// Adds `factor` times the axis of the state `from` to that of the state `to`.
    fn shear(&mut self, from: usize, to: usize, factor: T) {
        (0..self.states()).for_each(|i| self.a.add(i, to, factor * self.a.at(i, from)));
        (0..self.outputs()).for_each(|i| self.c.add(i, to, factor * self.c.at(i, from)));
        for [row, other] in [self.a.row_pair(from, to), self.b.row_pair(from, to)] {
            add_scaled(row, -factor, other);
        }
    }

    fn exchange_states(&mut self, one: usize, other: usize) {
        self.a.swap_rows(one, other);
        self.a.swap_columns(one, other);
        self.b.swap_rows(one, other);
        self.c.swap_columns(one, other);
    }

    /// Keeps the poles of the states after the first `count`, and no signals.
    pub(in crate::hinf) fn drop_first_states(&mut self, count: usize, scratch: &mut LikeA<R>) {
        let states = self.states().saturating_sub(count);
        scratch.copy_from(&self.a);
        self.a.reshape(states, states);
        for (i, row) in self.a.rows_mut().enumerate() {
            row.iter_mut()
                .enumerate()
                .for_each(|(j, slot)| *slot = scratch.at(count + i, count + j));
        }
        self.b.reshape(states, 0);
        self.c.reshape(0, states);
        self.d.reshape(0, 0);
    }
}
