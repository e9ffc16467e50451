//! What the run needs of a bundle.

use super::combination::{Combination, Specks};
use super::store::{Priority, Store, Stored};
use crate::Real;
use crate::active_set::{Aim, Solved};
use crate::domain::{Region, Tangent};
use crate::layout::{Layout, PayloadOf};
use crate::linalg::Rescaling;
use crate::storage::{Blank, ScratchOf, Space, TempOf, VectorOf};
use num_traits::ConstZero;

/// How many tangents of a ball one solve may add.
const MOST_TANGENTS: usize = 2;

/// No tangent is needed if landing on the ball can cost only this share of the promised decrease.
const HARMLESS_LANDING: f64 = 0.1;

/// How many roundings of its linear terms an oracle's value is taken to be off.
pub const ORACLE_ROUNDINGS: f64 = 8.0;

pub type RegionOf<'a, M> = Region<'a, <<M as Model>::Layout as Layout>::Domain>;

/// The oracle's linearisation of one part of the function.
pub struct Piece<'a, L: Layout> {
    pub part: usize,
    pub value: L::Real,
    pub slope: &'a VectorOf<L>,
    pub payload: &'a PayloadOf<L>,
}

pub trait Model: Space + Blank {
    type Layout: Layout<Real = Self::Real, Variables = Self::Variables>;
    type Shape: Stored<Real = Self::Real, Variables = Self::Variables>;
    /// What it works out once for a step and a slope, and uses for every change that they bring.
    type Coordinates<'a>;

    /// Whether the function may be nonconvex.
    const IS_LOCAL: bool;
    /// Whether the subproblem is posed in a learnt metric.
    const HAS_METRIC: bool = false;
    /// How many vectors a step holds at once over the whole space, at most.
    const TEMPORARIES: usize;

    fn store(&self) -> &Store<Self::Shape>;
    fn store_mut(&mut self) -> &mut Store<Self::Shape>;

    /// Drops every cut, and any metric.
    fn clear(&mut self);

    /// Follows a change of the scales.
    fn rescale(
        &mut self,
        change: &Rescaling<'_, Self::Real, Self::Variables>,
        scratch: &ScratchOf<Self>,
    );

    fn reset_metric(&mut self, _scratch: &ScratchOf<Self>) {}

    /// Solves the subproblem over the domain, or over the tangents so far of a ball that is not
    /// round in its coordinates.
    fn solve_once(
        &mut self,
        aim: Aim<Self::Real>,
        region: &RegionOf<'_, Self>,
    ) -> Solved<Self::Real>;

    /// The last solution's step, outside any metric.
    fn plain_step<'a>(&self, scratch: &'a ScratchOf<Self>) -> TempOf<'a, Self>;

    /// Solves the subproblem. The multiplier of an ellipsoid would cost a factorisation for each
    /// trial, so its tangents serve instead, as feasibility cuts, and landing removes what is left.
    fn solve(&mut self, aim: Aim<Self::Real>, region: &RegionOf<'_, Self>) -> Solved<Self::Real> {
        let is_oblong = region.is_oblong() || (Self::HAS_METRIC && region.is_round());
        let mut tangents_left = if is_oblong { MOST_TANGENTS } else { 0 };
        loop {
            let solved = self.solve_once(aim, region);
            if !(solved.is_optimal() && tangents_left > 0 && self.add_tangent(&solved, region)) {
                return solved;
            }
            tangents_left -= 1;
        }
    }

    /// Stores the ball's tangent below the last step, unless that is near enough. Says if it did.
    #[inline(never)]
    fn add_tangent(&mut self, solved: &Solved<Self::Real>, region: &RegionOf<'_, Self>) -> bool {
        let scratch = region.scratch;
        let Some(Tangent { normal, slack, landing }) = region.tangent(&self.plain_step(scratch))
        else {
            return false;
        };
        let mut sum = Combination::empty(scratch);
        self.combine(region, Specks::KEPT, &mut sum);
        let cost = sum.terms.dot(&scratch.map(&landing, nalgebra::ComplexField::abs));
        // Where the landing breaks a constraint, it costs that one's whole weight.
        let is_harmless = |cost| cost <= Self::Real::of(HARMLESS_LANDING) * solved.decrease;
        if is_harmless(cost)
            && (!Self::Layout::IS_PENALISED || is_harmless(self.steepest_rise(&landing)))
        {
            return false;
        }
        self.add_feasibility_cut(&normal, slack, scratch);
        true
    }

    /// The most that a cut of a penalty changes over a `step`.
    fn steepest_rise(&self, _step: &VectorOf<Self>) -> Self::Real {
        ConstZero::ZERO
    }

    /// Finds a short step into the domain and the feasibility cuts. Returns whether there is one.
    fn project(&mut self, region: &RegionOf<'_, Self>) -> bool {
        let aim = self.store_mut().aim_to_project();
        let is_found = self.solve(aim, region).is_optimal();
        self.set_typical_steepness(Self::Real::ZERO);
        is_found
    }

    /// Notes the mean steepness of the active cuts, if the bundle keeps it.
    fn set_typical_steepness(&mut self, _steepness: Self::Real) {}

    /// Adds to `sum` the oracle's own cuts and the domain's rows, under the last multipliers.
    fn combine(
        &self,
        region: &RegionOf<'_, Self>,
        specks: Specks<Self::Real>,
        sum: &mut Combination<'_, Self::Real, Self::Variables>,
    );

    /// Corrects the last multipliers for the `residual` that their combination left.
    fn refine(&mut self, residual: &VectorOf<Self>, scratch: &ScratchOf<Self>);

    fn coordinates<'a>(
        &self,
        step: &VectorOf<Self>,
        slope: &VectorOf<Self>,
        scratch: &'a ScratchOf<Self>,
    ) -> Self::Coordinates<'a>;

    /// Stores a cut that was taken at `offset` from the centre, or at it. Returns false without room.
    fn add_cut(
        &mut self,
        offset: Option<&VectorOf<Self>>,
        coordinates: &Self::Coordinates<'_>,
        piece: &Piece<'_, Self::Layout>,
        priority: Priority,
        scratch: &ScratchOf<Self>,
    ) -> bool;

    /// Stores the constraint `normal`·d ≤ `slack` on the step d.
    fn add_feasibility_cut(
        &mut self,
        normal: &VectorOf<Self>,
        slack: Self::Real,
        scratch: &ScratchOf<Self>,
    );

    /// Moves the centre by `step`, to where the parts have the given values. A part that is left
    /// out keeps its value.
    fn recentre(
        &mut self,
        step: &VectorOf<Self>,
        coordinates: &Self::Coordinates<'_>,
        values: impl Iterator<Item = Self::Real>,
        scratch: &ScratchOf<Self>,
    );

    /// The most that a cut lies above the centre's value, beyond the rounding at a centre of the
    /// given norm.
    fn excess(&self, centre_norm: Self::Real) -> Self::Real;

    /// One part's payloads, with their weights in the last solution.
    fn payloads(
        &self,
        part: usize,
    ) -> impl Iterator<Item = (Self::Real, &<Self::Layout as Layout>::Attachment)>;
}

/// A bound on the rounding in `rise` − `steepness`·`length`, the oracle's included. A slope can be
/// flat because the oracle's terms cancel, so the `steepness` should be at least the active cuts'.
pub(super) fn rounding<T: Real>(rise: T, steepness: T, length: T) -> T {
    T::EPSILON * (rise.abs() + T::of(ORACLE_ROUNDINGS) * steepness * length)
}
