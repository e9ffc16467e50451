//! The learnt metric, kept as a change of variables.

use super::frame::{Frame, LocalShape};
use super::limited::{Limited, Shared, Survey, VECTORS};
use super::transformed::Transformed;
use crate::Real;
use crate::active_set::{Aim, Constraints, RowId, Solved, Subproblem};
use crate::budget::Paced;
use crate::domain::Region;
use crate::layout::Layout;
use crate::linalg::{set_diagonal, times, transposed_times};
use crate::storage::{Blank, ScratchOf, Size, Space, Square, Supply, TempOf, VectorOf};

/// Beyond so many variables, a dense metric costs more time than its fewer calls save.
const MOST_DENSE: usize = 128;

/// Whether a metric of so many `variables` is a full matrix, and not a [`Limited`] one.
pub const fn is_dense(variables: usize) -> bool {
    variables <= MOST_DENSE
}

/// How many passes over a vector of so many `variables` take it into a metric, or out.
pub const fn frame_passes(variables: usize) -> usize {
    if is_dense(variables) { variables } else { 2 * VECTORS }
}

/// The matrix J that takes a step in the metric's coordinates to the scaled ones, and its inverse.
/// The inverse Hessian is t·J·Jᵀ.
///
/// With many variables the two hold instead the few vectors of a [`Limited`] metric and of its
/// [`Survey`], so that a solver of few variables has no room for those.
#[derive(Clone)]
pub struct Metric<L: Layout> {
    pub(super) forward: Square<L::Real, L::Variables>,
    pub(super) inverse: Square<L::Real, L::Variables>,
}

impl<L: Layout> Space for Metric<L> {
    type Real = L::Real;
    type Variables = L::Variables;
}

impl<L: Layout> Blank for Metric<L> {
    const BLANK: Self = Self { forward: Square::BLANK, inverse: Square::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        let variables = supply.counts.variables;
        let rows = if is_dense(variables) { variables } else { VECTORS };
        self.forward.reserve_for(rows, supply);
        self.inverse.reserve_for(rows, supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Metric<L> {
    /// At fixed sizes it is a constant, and the other form is not compiled.
    #[inline(always)]
    pub fn is_dense(&self) -> bool {
        is_dense(L::Variables::FIXED.unwrap_or(self.forward.first().map_or(0, |row| row.len())))
    }

    #[inline(always)]
    pub(super) fn limited(&self) -> Option<Shared<'_, T, L::Variables>> {
        if self.is_dense() { None } else { Limited::of(&self.forward) }
    }
}

impl<T: Real, L: Layout<Real = T>> Frame for Metric<L> {
    type Layout = L;
    /// A bound is a row here, so any N constraints may have columns.
    type Columns = L::Variables;

    const IS_LOCAL: bool = true;
    const IS_LEARNT: bool = true;

    fn reset(&mut self) {
        if self.is_dense() {
            set_diagonal(&mut self.forward, T::ONE);
            set_diagonal(&mut self.inverse, T::ONE);
        } else if let (Some(mut metric), Some(mut survey)) =
            (Limited::of_mut(&mut self.forward), Survey::of(&mut self.inverse))
        {
            metric.reset();
            survey.clear();
        }
    }

    fn slope_in<'a>(&self, slope: &VectorOf<L>, scratch: &'a ScratchOf<L>) -> TempOf<'a, L> {
        match self.limited() {
            Some(metric) => metric.slope_in(slope, scratch),
            None => transposed_times(&self.forward, slope, scratch),
        }
    }

    fn step_in<'a>(&self, step: &VectorOf<L>, scratch: &'a ScratchOf<L>) -> TempOf<'a, L> {
        match self.limited() {
            Some(metric) => metric.step_in(step, scratch),
            None => times(&self.inverse, step, scratch),
        }
    }

    fn step_out<'a>(&self, step: &VectorOf<L>, scratch: &'a ScratchOf<L>) -> TempOf<'a, L> {
        match self.limited() {
            Some(metric) => metric.step_out(step, scratch),
            None => times(&self.forward, step, scratch),
        }
    }

    fn solve(
        &self,
        qp: &mut Subproblem<LocalShape<Self>>,
        aim: Aim<T>,
        region: &Region<'_, L::Domain>,
        pace: &mut L::Pace,
    ) -> Paced<L::Pace, Solved<T>> {
        let Some(metric) = self.limited() else {
            return qp.solve(aim, &Transformed { region, forward: &self.forward }, pace);
        };
        // It has directions only where there are no bounds and no rows, so a bound stays one.
        let scales = &region.scratch.product(region.scales, metric.diagonal);
        qp.solve(aim, &Region { scales, ..*region }, pace)
    }

    fn plain_row<'a>(&self, region: &'a Region<'_, L::Domain>, row: RowId) -> (TempOf<'a, L>, T) {
        if !self.is_dense() {
            return (region.normal(row), region.slack(row));
        }
        let slack = Transformed { region, forward: &self.forward }.slack(row);
        (super::transformed::plain_normal(region, row), slack)
    }
}
