//! A system from the entries of its transfer matrix, without the states that they share.
//!
//! A pole that two entries have in common would otherwise be there twice, with one copy hidden. If it
//! is an integrator, no controller could stabilise the result.

use nalgebra::Complex;

use super::Error;
use super::dense::{Matrix, largest, modulus};
use super::model::System;
use super::norm::Response;
use super::room::{LikeA, LikeB, LikeC, PerState, Room, make_room};
use crate::linalg::{add_scaled, dot};
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::{Blank, Counts, List, Supply};

/// The gains of the smaller system must agree to so many times √ε.
const AGREEMENT: f64 = 4.0;

impl<T: Real, R: Room<Real = T>> System<R> {
    /// A transfer matrix, from its `rows` of systems with one input and one output. Poles that the
    /// entries share are kept once, if that leaves the frequency response as it was.
    ///
    /// # Errors
    /// An entry has other sizes, the rows differ in length, the time bases differ, or all the entries'
    /// states together exceed the capacity.
    pub fn from_entries(rows: &[impl AsRef<[Self]>]) -> Result<Self, Error> {
        let entries = || rows.iter().flat_map(AsRef::as_ref);
        let inputs = rows.first().map_or(0, |row| row.as_ref().len());
        let mut whole = Self::BLANK;
        whole.reset(entries().map(Self::states).sum(), inputs, rows.len())?;
        whole.time = Self::common_time(entries())?;
        let mut first = 0;
        for (i, row) in rows.iter().map(AsRef::as_ref).enumerate() {
            if row.len() != inputs {
                return Err(Error::Shape {
                    matrix: "a row",
                    found: (1, row.len()),
                    expected: (1, inputs),
                });
            }
            for (j, entry) in row.iter().enumerate() {
                if entry.d.shape() != (1, 1) {
                    return Err(Error::Shape {
                        matrix: "an entry",
                        found: entry.d.shape(),
                        expected: (1, 1),
                    });
                }
                whole.a.add_block((first, first), T::ONE, &entry.a);
                whole.connect(entry, first, (i, j));
                first += entry.states();
            }
        }
        let mut pruner = Pruner::BLANK;
        make_room::<R, _>(&mut pruner, whole.sizes(), (0, 0))?;
        Ok(if pruner.prune(&whole) { pruner.pruned } else { whole })
    }
}

#[derive(Clone)]
struct Pruner<R: Room> {
    pruned: System<R>,
    /// Orthonormal rows that span the states which the inputs reach.
    basis: LikeA<R>,
    square: LikeA<R>,
    tall: LikeB<R>,
    wide: LikeC<R>,
    vector: PerState<R::Real, R>,
    responses: [Response<R>; 2],
}

impl<R: Room> Blank for Pruner<R> {
    const BLANK: Self = Self {
        pruned: System::BLANK,
        basis: Matrix::BLANK,
        square: Matrix::BLANK,
        tall: Matrix::BLANK,
        wide: Matrix::BLANK,
        vector: List::BLANK,
        responses: Blank::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.pruned.reserve(supply);
        self.basis.reserve_for(states, states, supply);
        self.square.reserve_for(states, states, supply);
        self.tall.reserve_for(states, signals, supply);
        self.wide.reserve_for(signals, states, supply);
        self.vector.reserve_for(states, supply);
        self.responses.iter_mut().for_each(|response| response.reserve(supply));
    }
}

impl<T: Real, R: Room<Real = T>> Pruner<R> {
    /// Returns whether it has found a smaller system that does the same. No one threshold tells a hidden
    /// state from a slow one, so it tries several, and checks each result.
    fn prune(&mut self, whole: &System<R>) -> bool {
        let (root, at_rest) = (root_epsilon::<T>(), whole.time.at_rest());
        [root * T::of(16.0), root * root.sqrt(), T::of(16.0) * T::EPSILON].into_iter().any(
            |threshold| {
                self.pruned.copy_from(whole);
                self.pruned.a.add_to_diagonal(-at_rest);
                for _ in 0..2 {
                    self.pruned.balance(|_, _| {});
                    self.keep_reachable(threshold);
                    self.transpose();
                }
                self.pruned.a.add_to_diagonal(at_rest);
                self.pruned.states() < whole.states() && self.agrees_with(whole)
            },
        )
    }

    /// Arnoldi's process, from every input.
    fn keep_reachable(&mut self, threshold: T) {
        let Self { pruned: System { a, b, c, .. }, basis, square, tall, wide, vector, .. } = self;
        let (states, speed) = (a.height(), a.largest());
        let vector = vector.head_mut(states);
        basis.reshape(0, states);
        for source in 0..b.width() + states {
            let size = match source.checked_sub(b.width()) {
                None => {
                    vector.iter_mut().enumerate().for_each(|(i, slot)| *slot = b.at(i, source));
                    b.column_magnitude(source)
                }
                Some(earlier) => {
                    vector
                        .iter_mut()
                        .zip(a.rows())
                        .for_each(|(slot, row)| *slot = dot(row, basis.row(earlier)));
                    speed
                }
            };
            vector.iter_mut().for_each(|slot| *slot /= size);
            for known in basis.rows().chain(basis.rows()) {
                add_scaled(vector, -dot(vector, known), known);
            }
            let (length, rank) = (dot(vector, vector).sqrt(), basis.height());
            if length > threshold && rank < states {
                basis.reshape(rank + 1, states);
                basis
                    .row_mut(rank)
                    .iter_mut()
                    .zip(&*vector)
                    .for_each(|(slot, &x)| *slot = x / length);
            }
        }
        if basis.height() == states {
            return;
        }
        tall.set_product(basis, b);
        b.copy_from(tall);
        square.set_product(basis, a);
        a.copy_from(basis);
        basis.transpose_from(a);
        a.set_product(square, basis);
        wide.set_product(c, basis);
        c.copy_from(wide);
    }

    /// All but D, which plays no part.
    fn transpose(&mut self) {
        let Self { pruned: System { a, b, c, .. }, square, tall, .. } = self;
        square.transpose_from(a);
        a.copy_from(square);
        tall.transpose_from(c);
        c.transpose_from(b);
        b.copy_from(tall);
    }

    /// Compares each entry beside each pole.
    fn agrees_with(&mut self, whole: &System<R>) -> bool {
        let [before, after] = &mut self.responses;
        if before
            .load(whole, &mut self.square)
            .and(after.load(&self.pruned, &mut self.square))
            .is_err()
        {
            return false;
        }
        let (root, speed) = (root_epsilon::<T>(), before.speed);
        let (mut peak, mut miss) = (T::ZERO, T::ZERO);
        for index in 0..=whole.states() {
            let size = before.poles().nth(index).map(modulus).filter(|&size| size > root * speed);
            let point = Complex::new(T::of(0.3), T::of(1.1)) * size.unwrap_or(speed);
            let point = if speed > T::ZERO { point } else { Complex::ONE };
            let columns = before.evaluate(point).rows().zip(after.evaluate(point).rows());
            for (&old, &new) in columns.flat_map(|(old, new)| old.iter().zip(new)) {
                let excess = largest(&[old - new]) - T::of(AGREEMENT) * root * largest(&[old]);
                (peak, miss) = (largest(&[old]).at_least(peak), excess.at_least(miss));
            }
        }
        miss <= root * root.sqrt() * peak
    }
}
