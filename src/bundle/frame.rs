//! The coordinates in which a local bundle's subproblem is posed.

use num_traits::ConstZero;

use crate::active_set::{Aim, Constraints, ExtentsIn, RowId, Solved, Subproblem};
use crate::budget::Paced;
use crate::domain::{Region, Set};
use crate::layout::{Attachment, Layout};
use crate::storage::{Blank, Capacity, ScratchOf, Space, TempOf, VectorOf};

pub type DomainOf<F> = <<F as Frame>::Layout as Layout>::Domain;

pub trait Frame: Space + Blank {
    type Layout: Layout<Real = Self::Real, Variables = Self::Variables>;
    /// Room for the subproblem's active set.
    type Columns: Capacity;

    /// Whether it ever differs from the scaled variables.
    const IS_LEARNT: bool;
    /// Whether the method that uses it allows for a function that is not convex.
    const IS_LOCAL: bool;

    /// Returns to the scaled variables themselves, with no tilt.
    fn reset(&mut self);

    /// The curvature by which the cuts are tilted about the centre.
    #[inline(always)]
    fn tilt(&self) -> Self::Real {
        ConstZero::ZERO
    }

    fn slope_in<'a>(
        &self,
        slope: &VectorOf<Self>,
        scratch: &'a ScratchOf<Self>,
    ) -> TempOf<'a, Self> {
        scratch.copy(slope)
    }

    fn step_in<'a>(&self, step: &VectorOf<Self>, scratch: &'a ScratchOf<Self>) -> TempOf<'a, Self> {
        scratch.copy(step)
    }

    fn step_out<'a>(
        &self,
        step: &VectorOf<Self>,
        scratch: &'a ScratchOf<Self>,
    ) -> TempOf<'a, Self> {
        scratch.copy(step)
    }

    fn solve(
        &self,
        qp: &mut Subproblem<LocalShape<Self>>,
        aim: Aim<Self::Real>,
        region: &Region<'_, DomainOf<Self>>,
        pace: &mut <Self::Layout as Layout>::Pace,
    ) -> Paced<<Self::Layout as Layout>::Pace, Solved<Self::Real>> {
        region.solve(qp, aim, pace)
    }

    /// The normal and the slack, outside the frame, of one of the subproblem's rows.
    fn plain_row<'a>(
        &self,
        region: &'a Region<'_, DomainOf<Self>>,
        row: RowId,
    ) -> (TempOf<'a, Self>, Self::Real) {
        (region.normal(row), region.slack(row))
    }
}

/// The shape of the subproblem in the frame `F`.
pub type LocalShape<F> = ShapeOf<<F as Frame>::Layout, <F as Frame>::Columns>;

type ShapeOf<L, C> = ExtentsIn<
    L,
    <L as Layout>::Cuts,
    <<L as Layout>::Attachment as Attachment<<L as Space>::Real>>::Models,
    C,
    <L as Layout>::Pace,
>;

/// The scaled variables themselves.
#[derive(Clone)]
pub struct Euclidean<L: Layout, const IS_LOCAL: bool> {
    pub(super) tilt: L::Real,
}

impl<L: Layout, const IS_LOCAL: bool> Space for Euclidean<L, IS_LOCAL> {
    type Real = L::Real;
    type Variables = L::Variables;
}

impl<L: Layout, const IS_LOCAL: bool> Blank for Euclidean<L, IS_LOCAL> {
    const BLANK: Self = Self { tilt: ConstZero::ZERO };
}

impl<L: Layout, const IS_LOCAL: bool> Frame for Euclidean<L, IS_LOCAL> {
    type Layout = L;
    type Columns = <L::Domain as Set>::Columns<L::Cuts>;

    const IS_LEARNT: bool = false;
    const IS_LOCAL: bool = IS_LOCAL;

    fn reset(&mut self) {
        *self = Self::BLANK;
    }

    /// Only a method for nonconvex functions has one.
    #[inline(always)]
    fn tilt(&self) -> L::Real {
        if IS_LOCAL { self.tilt } else { ConstZero::ZERO }
    }
}
