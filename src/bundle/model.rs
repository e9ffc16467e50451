//! What the run needs of a bundle.

use super::combination::{Combination, Specks};
use super::store::{Priority, Store};
use crate::Real;
use crate::active_set::{Aim, Shape, Solved};
use crate::budget::{Pace, Paced, Task, bookmarks, once};
use crate::domain::{Region, Shortening, Tangent};
use crate::layout::{Blend, Layout, PayloadOf};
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

pub type PaceOf<M> = <<M as Model>::Layout as Layout>::Pace;

bookmarks! {
    /// Where a solve under a ball's tangents has paused.
    pub struct Tangents {
        added: usize,
        solved: Solved<T>,
        shortening: Shortening<T>,
    }
}

/// The oracle's linearisation of one part of the function.
pub struct Piece<'a, L: Layout> {
    pub part: usize,
    pub value: L::Real,
    pub slope: &'a VectorOf<L>,
    pub payload: &'a PayloadOf<L>,
}

pub trait Model: Space + Blank {
    type Layout: Layout<Real = Self::Real, Variables = Self::Variables>;
    type Shape: Shape<Real = Self::Real, Variables = Self::Variables, Pace = PaceOf<Self>>;
    type Note: Blend<Self::Real>;
    /// What it works out once for a step and a slope, and uses for every change that they bring.
    type Coordinates<'a>;

    /// Whether the function may be nonconvex.
    const IS_LOCAL: bool;
    /// Whether the subproblem is posed in a learnt metric.
    const HAS_METRIC: bool = false;
    /// How many vectors a step holds at once over the whole space, at most.
    const TEMPORARIES: usize;

    fn store(&self) -> &Store<Self::Shape, Self::Note>;
    fn store_mut(&mut self) -> &mut Store<Self::Shape, Self::Note>;

    /// Drops every cut, and any metric.
    fn clear(&mut self);

    /// Follows a change of the scales. Any metric must have been reset.
    fn rescale(&mut self, change: &Rescaling<'_, Self::Real, Self::Variables>);

    /// Resets any metric: now or, under a budget, in the next `catch_up`.
    #[inline(always)]
    fn reset_metric(&mut self, _pace: &mut PaceOf<Self>, _scratch: &ScratchOf<Self>) {}

    #[inline(always)]
    fn catch_up(
        &mut self,
        _pace: &mut PaceOf<Self>,
        _scratch: &ScratchOf<Self>,
    ) -> Paced<PaceOf<Self>> {
        Ok(())
    }

    /// Solves the subproblem over the domain, or over the tangents so far of a ball that is not
    /// round in its coordinates.
    fn solve_once(
        &mut self,
        aim: Aim<Self::Real>,
        region: &RegionOf<'_, Self>,
        pace: &mut PaceOf<Self>,
    ) -> Paced<PaceOf<Self>, Solved<Self::Real>>;

    /// The last solution's step, outside any metric.
    fn plain_step<'a>(&self, scratch: &'a ScratchOf<Self>) -> TempOf<'a, Self>;

    /// Solves the subproblem. The multiplier of an ellipsoid would cost a factorisation for each
    /// trial, so its tangents serve instead, as feasibility cuts, and landing removes what is left.
    fn solve(
        &mut self,
        aim: Aim<Self::Real>,
        region: &RegionOf<'_, Self>,
        pace: &mut PaceOf<Self>,
    ) -> Paced<PaceOf<Self>, Solved<Self::Real>> {
        let is_oblong = region.is_oblong() || (Self::HAS_METRIC && region.is_round());
        let mut added = self.store().tangents.added.get().unwrap_or(0);
        loop {
            let solved =
                once!(self.store_mut().tangents.solved, self.solve_once(aim, region, pace)?);
            let is_open = is_oblong && solved.is_optimal() && added < MOST_TANGENTS;
            let has_added = is_open && self.add_tangent(&solved, region, pace)?;
            self.store_mut().tangents = Tangents::BLANK;
            if !has_added {
                return Ok(solved);
            }
            added = self.store_mut().tangents.added.keep(added + 1);
        }
    }

    /// Stores the ball's tangent below the last step, unless that is near enough. Says if it did.
    #[inline(never)]
    fn add_tangent(
        &mut self,
        solved: &Solved<Self::Real>,
        region: &RegionOf<'_, Self>,
        pace: &mut PaceOf<Self>,
    ) -> Paced<PaceOf<Self>, bool> {
        pace.pay_again(Task::Touch)?;
        let (scratch, step) = (region.scratch, self.plain_step(region.scratch));
        let place = &mut self.store_mut().tangents.shortening;
        let mut shortening = place.get().unwrap_or(Shortening::NEW);
        let tangent = region.tangent(&step, &mut shortening, pace);
        place.keep(shortening);
        drop(step);
        let Some(Tangent { normal, slack, landing }) = tangent? else {
            return pace.pay(Task::Bookkeeping).map(|()| false);
        };
        pace.pay(Task::Tangent(self.store().columns()))?;
        let mut sum = Combination::empty(scratch);
        self.combine(region, Specks::KEPT, &mut sum);
        let cost = sum.terms.dot(&scratch.map(&landing, nalgebra::ComplexField::abs));
        // Where the landing breaks a constraint, it costs that one's whole weight.
        let is_harmless = |cost| cost <= Self::Real::of(HARMLESS_LANDING) * solved.decrease;
        if is_harmless(cost)
            && (!Self::Layout::IS_PENALISED || is_harmless(self.steepest_rise(&landing)))
        {
            return Ok(false);
        }
        self.add_feasibility_cut(&normal, slack, scratch);
        Ok(true)
    }

    /// The most that a cut of a penalty changes over a `step`.
    fn steepest_rise(&self, _step: &VectorOf<Self>) -> Self::Real {
        ConstZero::ZERO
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

    /// Gives each feasibility cut the slack that `loosen` makes of its normal and its old slack.
    fn loosen_feasibility_cuts(
        &mut self,
        loosen: impl Fn(&VectorOf<Self>, Self::Real) -> Self::Real,
    );

    fn forget_feasibility_cuts(&mut self);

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
