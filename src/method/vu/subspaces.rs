//! The split of the space into V, across the kinks, and U, along them.

use crate::Real;
use crate::budget::{Checklist, Pace, Task};
use crate::linalg::{are_ones, set_diagonal};
use crate::storage::{Blank, Const, Scratch, Size, Square, Supply, Temp, Vector};

/// An orthonormal basis of the space whose first vectors span V, across the kinks and the active
/// constraints, and whose others span U, along which the function is smooth.
pub type Subspaces<T, const N: usize> = Basis<T, Const<N>>;

/// The type behind [`Subspaces`], at either kind of size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Basis<T: Real, N: Size> {
    axes: Square<T, N>,
    v_dimension: usize,
}

impl<T: Real, N: Size> Blank for Basis<T, N> {
    const BLANK: Self = Self { axes: Square::BLANK, v_dimension: 0 };

    fn reserve(&mut self, supply: &mut Supply) {
        self.axes.reserve(supply);
    }
}

impl<T: Real, N: Size> Basis<T, N> {
    /// The dimension of V.
    pub fn v_dimension(&self) -> usize {
        self.v_dimension
    }

    /// The dimension of U.
    pub fn u_dimension(&self) -> usize {
        self.u().len()
    }

    /// An orthonormal basis of V, as the solver's points.
    pub fn v_basis(&self) -> impl ExactSizeIterator<Item = N::Point<T>> {
        self.axes.head(self.v_dimension).iter().map(N::point)
    }

    /// An orthonormal basis of U.
    pub fn u_basis(&self) -> impl ExactSizeIterator<Item = N::Point<T>> {
        self.u().iter().map(N::point)
    }

    pub(super) fn u(&self) -> &[Vector<T, N>] {
        self.axes.get(self.v_dimension..).unwrap_or_default()
    }

    /// Makes U the whole space.
    pub(super) fn reset(&mut self) {
        set_diagonal(&mut self.axes, T::ONE);
        self.v_dimension = 0;
    }

    /// Turns subspaces of the scaled variables into those of the user's. V is spanned by slopes.
    pub(super) fn unscale(
        &mut self,
        scales: &Vector<T, N>,
        work: &mut Square<T, N>,
        list: &mut Checklist<impl Pace>,
        scratch: &Scratch<T, N>,
    ) {
        if are_ones(scales) || !list.enters(Task::Bookkeeping) {
            return;
        }
        if list.is_due(Task::Products(2)) {
            *list.tally() = self.v_dimension;
            let slopes = work.head_mut(self.v_dimension);
            slopes.iter_mut().zip(&self.axes).for_each(|(slope, axis)| slope.assign(axis));
            self.reset();
        }
        let slopes = work.head_mut(*list.tally());
        for slope in slopes.iter_mut().filter(|_| list.is_due(Task::Products(3))) {
            slope.divide(scales);
            self.widen_v(slope, T::ZERO, scratch);
        }
    }

    /// A vector's coordinates in U, followed by zeros.
    pub(super) fn coordinates<'a>(
        &self,
        vector: &Vector<T, N>,
        scratch: &'a Scratch<T, N>,
    ) -> Temp<'a, T, N> {
        let mut coordinates = scratch.zeros();
        coordinates.iter_mut().zip(self.u()).for_each(|(entry, axis)| *entry = axis.dot(vector));
        coordinates
    }

    /// The vector of U with the given coordinates.
    pub(super) fn expand<'a>(
        &self,
        coordinates: &Vector<T, N>,
        scratch: &'a Scratch<T, N>,
    ) -> Temp<'a, T, N> {
        let mut vector = scratch.zeros();
        coordinates.iter().zip(self.u()).for_each(|(&entry, axis)| vector.add_scaled(entry, axis));
        vector
    }

    pub(super) fn project<'a>(
        &self,
        vector: &Vector<T, N>,
        scratch: &'a Scratch<T, N>,
    ) -> Temp<'a, T, N> {
        self.expand(&self.coordinates(vector, scratch), scratch)
    }

    /// Moves the direction of `vector`'s part in U over to V, by a Householder reflection, if that
    /// part is longer than `threshold`. Returns the direction.
    pub(super) fn widen_v(
        &mut self,
        vector: &Vector<T, N>,
        threshold: T,
        scratch: &Scratch<T, N>,
    ) -> Option<&Vector<T, N>> {
        let mut mirror = self.coordinates(vector, scratch);
        let length = mirror.norm();
        let first = mirror.first_mut().filter(|_| length > threshold && length.is_finite())?;
        *first += if *first < T::ZERO { -length } else { length };
        let image =
            scratch.scaled(T::of(-2.0) / mirror.norm_squared(), &self.expand(&mirror, scratch));
        let axes = self.axes.get_mut(self.v_dimension..)?;
        axes.iter_mut()
            .zip(mirror.iter())
            .for_each(|(axis, &entry)| axis.add_scaled(entry, &image));
        self.v_dimension += 1;
        axes.first()
    }

    /// QR with column pivoting: adds the longest of `vectors` to V for as long as one is longer than
    /// one outside it. Each is scaled by its own uncertainty, so the rank that this reveals is real.
    pub(super) fn widen_v_by_rank(
        &mut self,
        vectors: &mut [Vector<T, N>],
        list: &mut Checklist<impl Pace>,
        scratch: &Scratch<T, N>,
    ) {
        if !list.enters(Task::Bookkeeping) {
            return;
        }
        for vector in vectors.iter_mut().filter(|_| list.is_due(Task::Products(2))) {
            vector.assign(&self.project(vector, scratch));
        }
        for _ in (0..vectors.len()).filter(|_| list.is_due(Task::Products(7))) {
            let longest = vectors
                .iter()
                .reduce(|a, b| if b.norm_squared() > a.norm_squared() { b } else { a });
            let Some(direction) =
                longest.and_then(|longest| self.widen_v(longest, T::ONE, scratch))
            else {
                return;
            };
            for vector in vectors.iter_mut() {
                vector.add_scaled(-vector.dot(direction), direction);
            }
        }
    }
}
