//! The subproblem's view of a domain.

use super::Set;
use crate::Real;
use crate::active_set::{Aim, Constraints, RowId, Shape, Solved, Subproblem};
use crate::budget::Paced;
use crate::linalg::are_ones;
use crate::real::Limit;
use crate::storage::{ScratchOf, Space, TempOf, VectorOf};

/// A domain as seen from a centre, by steps that are divided by the `scales`.
pub struct Region<'a, D: Set> {
    pub domain: &'a D,
    pub centre: &'a VectorOf<D>,
    pub scales: &'a VectorOf<D>,
    pub scratch: &'a ScratchOf<D>,
}

impl<T: Real, D: Set<Real = T>> Region<'_, D> {
    /// Solves a subproblem over the domain, but ignores a ball that the scales have put out of round.
    pub fn solve<S>(
        &self,
        qp: &mut Subproblem<S>,
        aim: Aim<T>,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace, Solved<T>>
    where
        S: Shape<Real = T, Variables = D::Variables>,
    {
        match self.domain.sphere().filter(|_| self.is_round()) {
            Some((middle, radius)) => qp.solve_in_ball(
                aim,
                self,
                (&self.scratch.difference(middle, self.centre), radius),
                pace,
            ),
            None => qp.solve(aim, self, pace),
        }
    }

    /// By how much `step` breaks each row, less `leniency` times the size of its terms.
    pub fn violations(
        &self,
        step: &VectorOf<D>,
        length: T,
        leniency: T,
    ) -> impl Iterator<Item = (RowId, T)> {
        (0..u16::MAX).zip(self.domain.rows()).map(move |(index, row)| {
            let normal = self.scratch.product(&row.normal, self.scales);
            let steepness = normal.norm().at_least(T::MIN_POSITIVE);
            let excess = normal.dot(step) - row.slack(self.centre);
            let flipped = row.equality && excess < T::ZERO;
            let rounding = leniency * (length * steepness + row.size(self.centre));
            let violation = if flipped { -excess } else { excess } - rounding;
            (RowId { index, flipped, equality: row.equality }, violation)
        })
    }

    /// Whether the domain is a ball that the scales have put out of round.
    pub fn is_oblong(&self) -> bool {
        self.domain.sphere().is_some() && !self.is_round()
    }

    /// Whether the domain is a ball that the scales leave round.
    pub fn is_round(&self) -> bool {
        self.domain.sphere().is_some() && are_ones(self.scales)
    }
}

impl<D: Set> Space for Region<'_, D> {
    type Real = D::Real;
    type Variables = D::Variables;
}

impl<T: Real, D: Set<Real = T>> Constraints for Region<'_, D> {
    fn scratch(&self) -> &ScratchOf<D> {
        self.scratch
    }

    fn has_limits(&self) -> bool {
        self.domain.sides().is_some()
    }

    fn has_rows(&self) -> bool {
        !self.domain.rows().is_empty()
    }

    fn exact_rows(&self) -> usize {
        self.domain.rows().len()
    }

    fn row_size(&self, row: RowId) -> T {
        let found = self.domain.rows().get(row.index as usize);
        let size = found.map_or(T::ZERO, |found| found.size(self.centre));
        size / self.normal(row).norm().at_least(T::MIN_POSITIVE)
    }

    fn limits(&self, variable: usize) -> (T, T) {
        let limits = self.domain.sides().and_then(|(lower, upper)| {
            let (from, scale) = (*self.centre.get(variable)?, *self.scales.get(variable)?);
            Some(((*lower.get(variable)? - from) / scale, (*upper.get(variable)? - from) / scale))
        });
        limits.unwrap_or((-T::INFINITY, T::INFINITY))
    }

    fn normal(&self, row: RowId) -> TempOf<'_, D> {
        let Some(found) = self.domain.rows().get(row.index as usize) else {
            return self.scratch.zeros();
        };
        let mut normal = self.scratch.scaled(row.sense(), &found.normal);
        normal.multiply(self.scales);
        normal
    }

    fn normal_entry(&self, row: RowId, variable: usize) -> Option<T> {
        let entry = *self.domain.rows().get(row.index as usize)?.normal.get(variable)?;
        Some(row.sense::<T>() * entry * *self.scales.get(variable)?)
    }

    fn slack(&self, row: RowId) -> T {
        let found = self.domain.rows().get(row.index as usize);
        found.map_or(T::ZERO, |found| row.sense::<T>() * found.slack(self.centre))
    }

    fn most_violated(&self, step: &VectorOf<D>, length: T, leniency: T) -> Option<RowId> {
        let mut worst = (T::ZERO, None);
        for (row, violation) in self.violations(step, length, leniency) {
            if violation > worst.0 {
                worst = (violation, Some(row));
            }
        }
        worst.1
    }
}
