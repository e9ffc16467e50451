//! What the solver must know of the linear constraints on a step.

use crate::Real;
use crate::storage::{ScratchOf, Space, TempOf, VectorOf};

/// A general constraint on the step, in the sense in which it binds.
#[derive(Clone, Copy)]
pub struct RowId {
    pub index: u16,
    pub flipped: bool,
    pub equality: bool,
}

impl RowId {
    pub fn sense<T: Real>(self) -> T {
        if self.flipped { -T::ONE } else { T::ONE }
    }
}

pub trait Constraints: Space {
    fn scratch(&self) -> &ScratchOf<Self>;
    /// Whether there are bounds to be handled by fixing variables.
    fn has_limits(&self) -> bool;
    /// Whether there are general rows.
    fn has_rows(&self) -> bool;
    /// How many rows clipping a step cannot meet. No pivot budget may leave one of those broken.
    fn exact_rows(&self) -> usize;
    /// The size of the terms in a row's slack, which limits how finely a step on it is known.
    fn row_size(&self, row: RowId) -> Self::Real;
    /// The least and the greatest step in one variable.
    fn limits(&self, variable: usize) -> (Self::Real, Self::Real);
    fn normal(&self, row: RowId) -> TempOf<'_, Self>;
    fn normal_entry(&self, row: RowId, variable: usize) -> Option<Self::Real> {
        self.normal(row).get(variable).copied()
    }
    /// Whether rows have been through a metric, which can leave a normal far shorter than its terms.
    fn has_blurred_rows(&self) -> bool {
        false
    }
    /// If so, the size of those terms.
    fn normal_terms(&self, _: RowId) -> Self::Real {
        Real::of(0.0)
    }
    fn slack(&self, row: RowId) -> Self::Real;
    /// The row that `step` breaks most, by over `leniency` times the size of its terms. The step
    /// counts as being of the given `length`.
    fn most_violated(
        &self,
        step: &VectorOf<Self>,
        length: Self::Real,
        leniency: Self::Real,
    ) -> Option<RowId>;
}
