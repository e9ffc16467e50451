//! Any domain, borrowed behind one type.

use super::row::Row;
use super::set::Set;
use crate::Real;
use crate::storage::{Size, Space, Vector};

/// What a solver shows an oracle of its domain, so that the oracle's own samples can stay inside.
#[derive(Clone)]
pub struct Outline<'a, T: Real, N: Size> {
    sides: Option<[&'a Vector<T, N>; 2]>,
    rows: &'a [Row<T, N>],
    balance: &'a [T],
    sphere: Option<(&'a Vector<T, N>, T)>,
}

impl<T: Real, N: Size> Copy for Outline<'_, T, N> {}

impl<'a, T: Real, N: Size> Outline<'a, T, N> {
    pub const WHOLE_SPACE: Self = Self { sides: None, rows: &[], balance: &[], sphere: None };

    pub fn of(domain: &'a impl Set<Real = T, Variables = N>) -> Self {
        Self {
            sides: domain.sides().map(Into::into),
            rows: domain.rows(),
            balance: domain.balance(),
            sphere: domain.sphere(),
        }
    }

    /// This domain or, if it is the whole space, the `other`.
    pub fn or(self, other: Self) -> Self {
        let is_whole = self.sides.is_none() && self.rows.is_empty() && self.sphere.is_none();
        if is_whole { other } else { self }
    }
}

impl<T: Real, N: Size> Space for Outline<'_, T, N> {
    type Real = T;
    type Variables = N;
}

impl<T: Real, N: Size> Set for Outline<'_, T, N> {
    type Columns<B: Size> = N;

    fn sides(&self) -> Option<(&Vector<T, N>, &Vector<T, N>)> {
        self.sides.map(Into::into)
    }

    fn rows(&self) -> &[Row<T, N>] {
        self.rows
    }

    fn balance(&self) -> &[T] {
        self.balance
    }

    fn sphere(&self) -> Option<(&Vector<T, N>, T)> {
        self.sphere
    }
}
