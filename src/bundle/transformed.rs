//! The domain's linear constraints in a metric's coordinates, where a bound is a general row.

use crate::Real;
use crate::active_set::{Constraints, RowId};
use crate::domain::{Region, Set};
use crate::linalg::{times, transposed_times};
use crate::real::Limit;
use crate::storage::{ScratchOf, Space, Square, TempOf, VectorOf};

/// The first N rows are the bounds, flipped for a lower one. The domain's own rows follow.
pub struct Transformed<'a, D: Set> {
    pub region: &'a Region<'a, D>,
    /// Takes a step in the metric's coordinates to the scaled ones.
    pub forward: &'a Square<D::Real, D::Variables>,
}

/// The domain's own row, unless `row` is a bound.
fn general<D: Set>(region: &Region<'_, D>, row: RowId) -> Option<RowId> {
    Some(RowId { index: row.index.checked_sub(region.centre.len() as u16)?, ..row })
}

/// The row's normal outside the metric.
pub fn plain_normal<'a, D: Set>(region: &'a Region<'_, D>, row: RowId) -> TempOf<'a, D> {
    match general(region, row) {
        Some(row) => region.normal(row),
        None => region.scratch.unit(row.index.into(), row.sense()),
    }
}

impl<D: Set> Space for Transformed<'_, D> {
    type Real = D::Real;
    type Variables = D::Variables;
}

impl<T: Real, D: Set<Real = T>> Constraints for Transformed<'_, D> {
    fn scratch(&self) -> &ScratchOf<D> {
        self.region.scratch
    }

    fn has_limits(&self) -> bool {
        false
    }

    fn has_rows(&self) -> bool {
        self.region.has_limits() || self.region.has_rows()
    }

    fn exact_rows(&self) -> usize {
        self.region.exact_rows()
    }

    fn row_size(&self, row: RowId) -> T {
        let size = general(self.region, row)
            .map_or(T::ZERO, |row| self.region.row_size(row) * self.region.normal(row).norm());
        size / self.normal(row).norm().at_least(T::MIN_POSITIVE)
    }

    fn limits(&self, _: usize) -> (T, T) {
        (-T::INFINITY, T::INFINITY)
    }

    fn normal(&self, row: RowId) -> TempOf<'_, D> {
        match self.forward.get(row.index as usize) {
            Some(normal) => self.scratch().scaled(row.sense(), normal),
            None => transposed_times(self.forward, &plain_normal(self.region, row), self.scratch()),
        }
    }

    fn has_blurred_rows(&self) -> bool {
        self.region.has_rows()
    }

    fn normal_terms(&self, row: RowId) -> T {
        general(self.region, row).map_or(T::ZERO, |row| {
            let normal = self.region.normal(row);
            let terms = normal.iter().zip(self.forward.iter());
            terms.fold(T::ZERO, |sum, (entry, axis)| sum + entry.abs() * axis.rough_norm())
        })
    }

    fn slack(&self, row: RowId) -> T {
        let (lower, upper) = self.region.limits(row.index as usize);
        general(self.region, row)
            .map_or(if row.flipped { -lower } else { upper }, |row| self.region.slack(row))
    }

    fn most_violated(&self, step: &VectorOf<D>, length: T, leniency: T) -> Option<RowId> {
        let plain_step = times(self.forward, step, self.scratch());
        let mut worst = (T::ZERO, None);
        let mut consider = |row: RowId, excess: T| {
            // Mapping the step adds rounding, which is only worth working out for a contender.
            if excess > worst.0 && excess > leniency * length * self.normal(row).norm() {
                worst = (excess, Some(row));
            }
        };
        for (index, &entry) in (0..u16::MAX).zip(plain_step.iter()) {
            let (lower, upper) = self.region.limits(index as usize);
            let flipped = entry < lower;
            let row = RowId { index, flipped, equality: lower == upper };
            consider(row, if flipped { lower - entry } else { entry - upper });
        }
        for (row, excess) in self.region.violations(&plain_step, plain_step.norm(), leniency) {
            consider(RowId { index: row.index + step.len() as u16, ..row }, excess);
        }
        worst.1
    }
}
