//! A row-major matrix with a capacity, of which a part is in use.

use core::ops::{Mul, Range};

use nalgebra::Complex;
use num_traits::ConstZero;

use super::similarity::balance;
use super::vector::{entry, exchange, put};
use crate::Error;
use crate::linalg::{add_scaled, dot};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Capacity, Counts, List, Supply};

/// The room for a matrix's rows and for its columns.
pub trait Sides: Clone {
    type Rows: Capacity;
    type Columns: Capacity;
}

impl<R: Capacity, C: Capacity> Sides for (R, C) {
    type Rows = R;
    type Columns = C;
}

/// Reading outside the live part gives zero and writing there does nothing, so nothing can panic.
/// Sizes are checked against the capacity where they enter the crate.
#[derive(Clone)]
pub struct Matrix<E: Blank, S: Sides> {
    data: List<List<E, S::Columns>, S::Rows>,
    height: usize,
    width: usize,
}

impl<E: Blank, S: Sides> Blank for Matrix<E, S> {
    const BLANK: Self = Self { data: List::BLANK, height: 0, width: 0 };

    fn reserve(&mut self, supply: &mut Supply) {
        self.data.reserve_for(supply.counts.states, supply);
    }
}

impl<E: Blank + Copy + ConstZero, S: Sides> Matrix<E, S> {
    /// [`Blank::reserve`], for so many rows and columns.
    pub fn reserve_for(&mut self, height: usize, width: usize, supply: &mut Supply) {
        let counts = supply.counts;
        (supply.counts.states, supply.counts.variables) = (height, width);
        self.reserve(supply);
        supply.counts = counts;
    }

    /// Becomes a zero matrix, and gets the memory for that if it is on the heap and has too little.
    pub fn resize(&mut self, height: usize, width: usize) -> Result<(), Error> {
        if height > self.data.len() || self.data.first().is_some_and(|row| width > row.len()) {
            // It never shrinks, so that two shapes in turn allocate only once.
            let states = height.max(self.data.len());
            let variables = width.max(self.data.first().map_or(0, |row| row.len()));
            let mut fresh = Self::BLANK;
            S::Rows::provide(&mut fresh, Counts { states, variables, ..Counts::NONE })?;
            *self = fresh;
        }
        self.reset(height, width);
        Ok(())
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.height.min(self.data.len())
    }

    #[inline(always)]
    pub fn width(&self) -> usize {
        self.width
    }

    pub fn shape(&self) -> (usize, usize) {
        (self.height(), self.width())
    }

    /// Changes the live part and keeps whatever the storage holds.
    pub fn reshape(&mut self, height: usize, width: usize) {
        (self.height, self.width) = (height, width);
    }

    /// Becomes a zero matrix.
    pub fn reset(&mut self, height: usize, width: usize) {
        self.reshape(height, width);
        self.rows_mut().for_each(|row| row.fill(E::ZERO));
    }

    #[inline(always)]
    pub fn rows(&self) -> impl Iterator<Item = &[E]> {
        self.data.head(self.height).iter().map(|row| row.head(self.width))
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [E]> {
        self.rows_between(0, self.height())
    }

    /// The rows `first..end`.
    #[inline(always)]
    pub fn rows_between(&mut self, first: usize, end: usize) -> impl Iterator<Item = &mut [E]> {
        let (end, width) = (end.min(self.height()), self.width());
        let live = self.data.get_mut(first..end).unwrap_or_default();
        live.iter_mut().map(move |row| row.head_mut(width))
    }

    /// Some `columns` of some `rows`, which the caller keeps within the live part. On a microcontroller
    /// this and the next spare the innermost loops half their instructions.
    #[inline(always)]
    pub fn strip(
        &mut self,
        rows: Range<usize>,
        columns: Range<usize>,
    ) -> impl Iterator<Item = &mut [E]> {
        let rows = self.data.get_mut(rows).unwrap_or_default();
        rows.iter_mut().map(move |row| row.get_mut(columns.clone()).unwrap_or_default())
    }

    /// Shows `visit` the `N` entries from `column` on, in each of some `rows`.
    #[inline(always)]
    pub fn visit_windows<const N: usize>(
        &mut self,
        rows: Range<usize>,
        column: usize,
        mut visit: impl FnMut(&mut [E; N]),
    ) {
        for row in self.data.get_mut(rows).unwrap_or_default() {
            match row.get_mut(column..).and_then(<[E]>::first_chunk_mut) {
                Some(window) => visit(window),
                None => return,
            }
        }
    }

    #[inline(always)]
    pub fn row(&self, index: usize) -> &[E] {
        self.data.head(self.height).get(index).map_or(&[], |row| row.head(self.width))
    }

    #[inline(always)]
    pub fn row_mut(&mut self, index: usize) -> &mut [E] {
        let mut rows = self.rows_between(index, index.saturating_add(1));
        rows.next().unwrap_or_default()
    }

    /// Two different rows at once.
    #[inline(always)]
    pub fn row_pair(&mut self, first: usize, second: usize) -> [&mut [E]; 2] {
        let width = self.width();
        match self.data.get_disjoint_mut([first, second]) {
            Ok([one, other]) => [one.head_mut(width), other.head_mut(width)],
            Err(_) => [&mut [], &mut []],
        }
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> E {
        entry(self.row(row), column)
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, value: E) {
        put(self.row_mut(row), column, value);
    }

    #[inline(always)]
    pub fn add(&mut self, row: usize, column: usize, term: E) {
        self.set(row, column, self.at(row, column) + term);
    }

    pub fn swap_rows(&mut self, first: usize, second: usize) {
        let [one, other] = self.row_pair(first, second);
        let pairs = one.iter_mut().zip(other);
        pairs.for_each(|(x, y)| core::mem::swap(x, y));
    }

    pub fn swap_columns(&mut self, first: usize, second: usize) {
        self.rows_mut().for_each(|row| exchange(row, first, second));
    }

    pub fn copy_from(&mut self, source: &Matrix<E, impl Sides>) {
        self.reshape(source.height(), source.width());
        for (target, row) in self.rows_mut().zip(source.rows()) {
            target.iter_mut().zip(row).for_each(|(x, &y)| *x = y);
        }
    }

    /// Becomes some `rows` and `columns` of `source`. `None` stands for all of them.
    pub fn pick(
        &mut self,
        source: &Matrix<E, impl Sides>,
        rows: Option<&[usize]>,
        columns: Option<&[usize]>,
    ) {
        let count = |picks: Option<&[usize]>, all| picks.map_or(all, <[usize]>::len);
        let place =
            |picks: Option<&[usize]>, index| picks.map_or(index, |picks| entry(picks, index));
        self.reshape(count(rows, source.height()), count(columns, source.width()));
        for (i, target) in self.rows_mut().enumerate() {
            let row = source.row(place(rows, i));
            target
                .iter_mut()
                .enumerate()
                .for_each(|(j, slot)| *slot = entry(row, place(columns, j)));
        }
    }

    pub fn transpose_from(&mut self, source: &Matrix<E, impl Sides>) {
        self.reshape(source.width(), source.height());
        for (i, target) in self.rows_mut().enumerate() {
            let column = source.rows().map(|row| entry(row, i));
            target.iter_mut().zip(column).for_each(|(x, y)| *x = y);
        }
    }
}

/// Where a block starts: a row and a column.
type Corner = (usize, usize);

impl<T: Real, S: Sides> Matrix<T, S> {
    pub fn is_finite(&self) -> bool {
        self.rows().all(|row| row.iter().all(|x| x.is_finite()))
    }

    /// The largest magnitude of an entry.
    pub fn largest(&self) -> T {
        let of_row = |row: &[T]| row.iter().fold(T::ZERO, |most, x| most.at_least(x.abs()));
        self.rows().map(of_row).fold(T::ZERO, Limit::at_least)
    }

    pub fn column_magnitude(&self, column: usize) -> T {
        let live = self.data.head(if column < self.width { self.height } else { 0 });
        let magnitudes = live.iter().map(|row| entry(row, column).abs());
        magnitudes.fold(T::ZERO, |sum, magnitude| sum + magnitude)
    }

    pub fn scale(&mut self, factor: T) {
        for row in self.rows_mut() {
            row.iter_mut().for_each(|x| *x *= factor);
        }
    }

    pub fn scale_row(&mut self, row: usize, factor: T) {
        self.row_mut(row).iter_mut().for_each(|x| *x *= factor);
    }

    pub fn scale_column(&mut self, column: usize, factor: T) {
        for row in self.rows_mut() {
            put(row, column, entry(row, column) * factor);
        }
    }

    pub fn add_to_diagonal(&mut self, term: T) {
        (0..self.height()).for_each(|i| self.add(i, i, term));
    }

    /// Adds `factor · block`, with the block's first entry at `corner`.
    pub fn add_block(&mut self, corner: Corner, factor: T, block: &Matrix<T, impl Sides>) {
        for (target, row) in self.block_rows(corner).zip(block.rows()) {
            add_scaled(target, factor, row);
        }
    }

    /// Adds `left · right`, with the product's first entry at `corner`.
    pub fn add_product(
        &mut self,
        corner: Corner,
        left: &Matrix<T, impl Sides>,
        right: &Matrix<T, impl Sides>,
    ) {
        for (target, factors) in self.block_rows(corner).zip(left.rows()) {
            for (&factor, row) in factors.iter().zip(right.rows()) {
                // Plants are mostly zeros.
                if factor != T::ZERO {
                    add_scaled(target, factor, row);
                }
            }
        }
    }

    /// Adds `factor · leftᵀ · right`, with the product's first entry at `corner`.
    pub fn add_transposed_product(
        &mut self,
        corner: Corner,
        factor: T,
        left: &Matrix<T, impl Sides>,
        right: &Matrix<T, impl Sides>,
    ) {
        for (weights, row) in left.rows().zip(right.rows()) {
            for (target, &weight) in self.block_rows(corner).zip(weights) {
                if weight != T::ZERO {
                    add_scaled(target, factor * weight, row);
                }
            }
        }
    }

    pub fn set_product(&mut self, left: &Matrix<T, impl Sides>, right: &Matrix<T, impl Sides>) {
        self.reset(left.height(), right.width());
        self.add_product((0, 0), left, right);
    }

    fn block_rows(&mut self, (top, left): Corner) -> impl Iterator<Item = &mut [T]> {
        let rows = self.rows_between(top, usize::MAX);
        rows.map(move |row| row.get_mut(left..).unwrap_or_default())
    }

    /// `target += self · vector`.
    pub fn apply(&self, vector: &[Complex<T>], target: &mut [Complex<T>]) {
        for (sum, row) in target.iter_mut().zip(self.rows()) {
            *sum += dot(vector, row);
        }
    }

    /// `target += selfᵀ · vector`.
    pub fn apply_transposed<E>(&self, vector: &[E], target: &mut [E])
    where
        E: Copy + ConstZero + Mul<T, Output = E>,
    {
        for (&factor, row) in vector.iter().zip(self.rows()) {
            add_scaled(target, factor, row);
        }
    }

    /// Inverts in place by Gauss–Jordan elimination with row pivoting. False if it is singular.
    /// `pivots` is scratch space.
    #[must_use]
    pub fn invert(&mut self, pivots: &mut [usize]) -> bool {
        let size = self.height();
        for (k, pivot) in pivots.iter_mut().enumerate().take(size) {
            *pivot = self.pivot_row(k, k);
            self.swap_rows(k, *pivot);
            let inverse = T::ONE / self.at(k, k);
            self.set(k, k, T::ONE);
            self.scale_row(k, inverse);
            for i in (0..size).filter(|&i| i != k) {
                let factor = self.at(i, k);
                if factor != T::ZERO {
                    self.set(i, k, T::ZERO);
                    let [target, source] = self.row_pair(i, k);
                    add_scaled(target, -factor, source);
                }
            }
        }
        for k in (0..size).rev() {
            self.swap_columns(k, entry(pivots, k));
        }
        self.is_finite()
    }

    /// [`invert`](Self::invert), in coordinates that do not depend on the units. `scales` is scratch
    /// space too.
    #[must_use]
    pub fn invert_balanced(&mut self, pivots: &mut [usize], scales: &mut [T]) -> bool {
        scales.fill(T::ONE);
        balance(self, |i, factor| put(scales, i, entry(scales, i) * factor));
        let is_regular = self.invert(pivots);
        self.unbalance(scales);
        is_regular
    }

    /// Returns from the coordinates that balancing reached by these `scales`.
    pub fn unbalance(&mut self, scales: &[T]) {
        for (i, &scale) in scales.iter().enumerate().take(self.height()) {
            self.scale_row(i, scale);
            self.scale_column(i, T::ONE / scale);
        }
    }

    /// The row, from `first` on, with the largest entry in `column`.
    pub fn pivot_row(&self, first: usize, column: usize) -> usize {
        let mut best = (first, T::ZERO);
        for (i, row) in self.rows().enumerate().skip(first) {
            if entry(row, column).abs() > best.1 {
                best = (i, entry(row, column).abs());
            }
        }
        best.0
    }
}

/// Shows the live part only.
impl<E: Blank + Copy + ConstZero + core::fmt::Debug, S: Sides> core::fmt::Debug for Matrix<E, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_list().entries(self.rows()).finish()
    }
}
