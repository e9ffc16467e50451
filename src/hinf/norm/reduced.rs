//! A system in the coordinates where its frequency response is cheap and accurate.

use nalgebra::Complex;

use crate::hinf::Time;
use crate::hinf::dense::{Matrix, entry, exchange, put, reduce_to_hessenberg, tail, tail_mut};
use crate::hinf::model::System;
use crate::hinf::room::{LikeA, PerState, Room};
use crate::hinf::structure::Sensitivity;
use crate::linalg::{add_scaled, dot};
use crate::real::Real;
use crate::storage::{Blank, List, Supply};

/// A balanced system whose A is upper Hessenberg, and the way back to the original coordinates.
///
/// It is transposed if that gives it fewer inputs than outputs, since each input costs a solve. In
/// discrete time its A is the original minus I: fast sampling crowds the poles around 1, and the
/// digits that matter would be lost beside it.
#[derive(Clone)]
pub struct Reduced<R: Room> {
    pub system: System<R>,
    transposed: bool,
    scales: PerState<R::Real, R>,
    pivots: PerState<usize, R>,
    multipliers: LikeA<R>,
}

impl<R: Room> Blank for Reduced<R> {
    const BLANK: Self = Self {
        system: System::BLANK,
        transposed: false,
        scales: List::BLANK,
        pivots: List::BLANK,
        multipliers: Matrix::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let states = supply.counts.states;
        self.system.reserve(supply);
        self.scales.reserve_for(states, supply);
        self.pivots.reserve_for(states, supply);
        self.multipliers.reserve_for(states, states, supply);
    }
}

impl<T: Real, R: Room<Real = T>> Reduced<R> {
    pub fn is_discrete(&self) -> bool {
        self.system.time != Time::Continuous
    }

    /// `scratch` has a place for each state.
    pub fn load(&mut self, source: &System<R>, scratch: &mut [T]) {
        self.copy(source);
        if self.is_discrete() {
            self.system.a.add_to_diagonal(-T::ONE);
        }
        let scales = &mut self.scales;
        scales.fill(T::ONE);
        self.system
            .balance(|i, factor| scales.iter_mut().skip(i).take(1).for_each(|x| *x *= factor));

        let System { a, b, c, .. } = &mut self.system;
        self.multipliers.reshape(a.height(), a.height());
        reduce_to_hessenberg(a, scratch, |k, pivot, multipliers| {
            put(&mut self.pivots, k, pivot);
            b.swap_rows(k, pivot);
            c.swap_columns(k, pivot);
            for (i, &multiplier) in (k + 1..).zip(multipliers) {
                self.multipliers.set(k, i, multiplier);
                let [row, pivot_row] = b.row_pair(i, k);
                add_scaled(row, -multiplier, pivot_row);
            }
            for row in c.rows_mut() {
                let gathered = dot(tail(row, k + 1), multipliers);
                put(row, k, entry(row, k) + gathered);
            }
        });
    }

    fn copy(&mut self, source: &System<R>) {
        self.transposed = source.inputs() > source.outputs();
        if !self.transposed {
            return self.system.copy_from(source);
        }
        let System { a, b, c, d, time } = &mut self.system;
        *time = source.time;
        a.transpose_from(&source.a);
        b.transpose_from(&source.c);
        c.transpose_from(&source.b);
        d.transpose_from(&source.d);
    }

    /// The original's output and input for a `row` and a `column` of the transfer matrix here.
    pub fn place(&self, row: usize, column: usize) -> (usize, usize) {
        if self.transposed { (column, row) } else { (row, column) }
    }

    /// Takes a sensitivity in these coordinates to the original ones.
    pub fn restore(&self, sensitivity: &mut Sensitivity<R>) {
        let Sensitivity { state, costate, input, output } = sensitivity;
        for k in (1..self.system.states().saturating_sub(1)).rev() {
            let multipliers = tail(self.multipliers.row(k), k + 1);
            let head: Complex<T> = entry(state, k);
            add_scaled(tail_mut(state, k + 1), head, multipliers);
            let gathered = dot(tail(costate, k + 1), multipliers);
            let head = entry(costate, k) - gathered;
            put(costate, k, head);
            exchange(state, k, entry(&self.pivots, k));
            exchange(costate, k, entry(&self.pivots, k));
        }
        let pairs = state.iter_mut().zip(costate.iter_mut());
        for ((right, left), &scale) in pairs.zip(&self.scales).take(self.system.states()) {
            *right *= scale;
            *left /= scale;
        }
        if self.transposed {
            core::mem::swap(state, costate);
            core::mem::swap(input, output);
        }
    }
}
