//! Solves with `shift·I − H` for a real Hessenberg `H` and a complex shift, in O(n²).

use nalgebra::Complex;

use super::matrix::Matrix;
use super::vector::{entry, largest, put, real, reciprocal, tail, tail_mut};
use crate::linalg::{add_scaled, dot};
use crate::real::Real;
use crate::storage::{Blank, List, Size, Supply};

/// An LU factorisation with pivoting between neighbouring rows.
#[derive(Clone)]
pub struct Resolvent<T: Real, N: Size> {
    /// The upper factor, with its diagonal inverted.
    upper: Matrix<Complex<T>, (N, N)>,
    multipliers: List<Complex<T>, N>,
    exchanged: List<bool, N>,
}

impl<T: Real, N: Size> Blank for Resolvent<T, N> {
    const BLANK: Self =
        Self { upper: Matrix::BLANK, multipliers: List::BLANK, exchanged: List::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        let states = supply.counts.states;
        self.upper.reserve_for(states, states, supply);
        self.multipliers.reserve_for(states, supply);
        self.exchanged.reserve_for(states, supply);
    }
}

impl<T: Real, N: Size> Resolvent<T, N> {
    /// Pivots below `least_pivot` are raised to it, so the shift may be an eigenvalue.
    pub fn factor(&mut self, hessenberg: &Matrix<T, (N, N)>, shift: Complex<T>, least_pivot: T) {
        let size = hessenberg.height();
        self.upper.reshape(size, size);
        let (mut rows, mut sources) = (self.upper.rows_mut(), hessenberg.rows());
        let (Some(mut row), Some(source)) = (rows.next(), sources.next()) else { return };
        row.iter_mut().zip(source).for_each(|(z, &x)| *z = real(-x));
        put(row, 0, shift - entry(source, 0));
        let invert = |pivot| {
            reciprocal(if largest(&[pivot]) < least_pivot { real(least_pivot) } else { pivot })
        };
        // `row` begins at the diagonal. The one below it is real but for its own diagonal.
        let steps = self.multipliers.iter_mut().zip(&mut self.exchanged);
        for (k, ((next, source), (multiplier, exchanged))) in
            rows.zip(sources).zip(steps).enumerate()
        {
            let (Some((pivot, rest)), Some((&below, source))) =
                (row.split_first_mut(), tail(source, k).split_first())
            else {
                return;
            };
            let next = tail_mut(next, k + 1);
            *exchanged = below.abs() > largest(&[*pivot]);
            let eliminated =
                if *exchanged { core::mem::replace(pivot, real(-below)) } else { real(-below) };
            *pivot = invert(*pivot);
            *multiplier = eliminated * *pivot;
            let (factor, mut diagonal) = (*multiplier, shift);
            for ((upper, lower), &x) in rest.iter_mut().zip(&mut *next).zip(source) {
                let mut other = core::mem::replace(&mut diagonal, Complex::ZERO) - x;
                if *exchanged {
                    core::mem::swap(upper, &mut other);
                }
                *lower = other - factor * *upper;
            }
            row = next;
        }
        put(row, 0, invert(entry(row, 0)));
    }

    /// Multiplies `vector` by the inverse.
    pub fn solve(&self, vector: &mut [Complex<T>]) {
        let mut entries = vector.iter_mut().take(self.upper.height());
        let Some(mut above) = entries.next() else { return };
        for (below, (&multiplier, &exchanged)) in
            entries.zip(self.multipliers.iter().zip(&self.exchanged))
        {
            if exchanged {
                core::mem::swap(above, below);
            }
            *below -= multiplier * *above;
            above = below;
        }
        self.solve_upper(vector);
    }

    /// Multiplies `vector` by the inverse of the upper factor alone.
    pub fn solve_upper(&self, vector: &mut [Complex<T>]) {
        for k in (0..self.upper.height()).rev() {
            if let ([inverse, row @ ..], [head, solved @ ..]) =
                (tail(self.upper.row(k), k), tail_mut(vector, k))
            {
                *head = (*head - dot(row, solved)) * inverse;
            }
        }
    }

    /// Multiplies `vector` by the transposed (not conjugated) inverse.
    pub fn solve_transposed(&self, vector: &mut [Complex<T>]) {
        for (k, row) in self.upper.rows().enumerate() {
            if let ([inverse, row @ ..], [head, rest @ ..]) = (tail(row, k), tail_mut(vector, k)) {
                *head *= inverse;
                add_scaled(rest, -*head, row);
            }
        }
        for (k, (&multiplier, &exchanged)) in self
            .multipliers
            .iter()
            .zip(&self.exchanged)
            .enumerate()
            .take(self.upper.height().saturating_sub(1))
            .rev()
        {
            if let [above, below, ..] = tail_mut(vector, k) {
                *above -= multiplier * *below;
                if exchanged {
                    core::mem::swap(above, below);
                }
            }
        }
    }
}
