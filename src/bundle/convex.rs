//! A bundle whose cuts are lower bounds everywhere.

use super::combination::{Combination, Specks};
use super::model::{Model, ORACLE_ROUNDINGS, Piece, RegionOf, rounding};
use super::store::{Priority, Store};
use crate::Real;
use crate::active_set::{Aim, Constraints, ExtentsIn, NO_PART, NewCut, Solved};
use crate::budget::Paced;
use crate::domain::Set;
use crate::layout::{Attachment, Layout};
use crate::linalg::Rescaling;
use crate::real::{Limit, float, roundings};
use crate::storage::{Blank, ScratchOf, Space, Supply, TempOf, Vector, VectorOf};

/// The cutting-plane model of a convex function, or one for each part of a sum.
///
/// Every update of a cut's error also lowers the cut by a bound on that update's rounding. A cut
/// from far away therefore stays a true lower bound, and cannot fake a certificate.
#[derive(Clone)]
pub struct ConvexBundle<L: Layout> {
    store: Store<ConvexShape<L>, L::Attachment>,
    /// Each part's value at the centre.
    values: Vector<L::Real, L::Parts>,
    /// The mean steepness of the last solution's cuts, for each part.
    steepness: L::Real,
}

type ConvexShape<L> = ExtentsIn<
    L,
    <L as Layout>::Cuts,
    <L as Layout>::Parts,
    <<L as Layout>::Domain as Set>::Columns<<L as Layout>::Cuts>,
    <L as Layout>::Pace,
>;

impl<L: Layout> Space for ConvexBundle<L> {
    type Real = L::Real;
    type Variables = L::Variables;
}

impl<T: Real, L: Layout<Real = T>> Blank for ConvexBundle<L> {
    const BLANK: Self = Self { store: Store::BLANK, values: Vector::BLANK, steepness: T::ZERO };

    fn reserve(&mut self, supply: &mut Supply) {
        self.store.reserve(supply);
        self.values.reserve_for(supply.counts.parts, supply);
    }
}

impl<T: Real, L: Layout<Real = T>> ConvexBundle<L> {
    /// Keeps only the cuts that have weight.
    pub fn retire_idle_cuts(&mut self) {
        self.store.retire_idle_cuts(|_| false, |_| ());
    }

    /// Whether another cut would push out one that is in the model.
    pub fn is_full(&self) -> bool {
        let cuts = self.store.cuts().iter().filter(|cut| cut.error.is_finite());
        cuts.count() >= self.store.capacity()
    }
}

impl<T: Real, L: Layout<Real = T>> Model for ConvexBundle<L> {
    type Layout = L;
    type Shape = ConvexShape<L>;
    type Note = L::Attachment;
    type Coordinates<'a> = ();

    const IS_LOCAL: bool = false;
    /// An answer's slope twice, its step, its cut, and two to merge cuts for it.
    const TEMPORARIES: usize = 6;

    fn store(&self) -> &Store<Self::Shape, Self::Note> {
        &self.store
    }

    fn store_mut(&mut self) -> &mut Store<Self::Shape, Self::Note> {
        &mut self.store
    }

    fn clear(&mut self) {
        self.store.clear();
        self.values.set_zero();
        self.steepness = T::ZERO;
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.store.qp.rescale(&change.ratios);
    }

    fn solve_once(
        &mut self,
        aim: Aim<T>,
        region: &RegionOf<'_, Self>,
        pace: &mut L::Pace,
    ) -> Paced<L::Pace, Solved<T>> {
        let solved = self.store.solve_plainly(aim, region, pace)?;
        self.steepness = solved.aggregate_scale / float(self.store.parts());
        Ok(solved)
    }

    fn plain_step<'a>(&self, scratch: &'a ScratchOf<L>) -> TempOf<'a, L> {
        scratch.copy(self.store.step())
    }

    fn set_typical_steepness(&mut self, steepness: T) {
        self.steepness = steepness;
    }

    fn combine(
        &self,
        region: &RegionOf<'_, Self>,
        specks: Specks<T>,
        sum: &mut Combination<'_, T, L::Variables>,
    ) {
        for cut in self.store.cuts() {
            sum.add_cut(cut, (&cut.slope, cut.error), specks);
        }
        for (row, multiplier) in self.store.active_rows().filter(|_| region.has_rows()) {
            let normal = region.normal(row);
            if specks.is_exceeded_by(multiplier.abs() * normal.norm()) {
                sum.add(multiplier, T::ZERO, &normal, region.slack(row));
            }
        }
    }

    fn refine(&mut self, residual: &VectorOf<L>, scratch: &ScratchOf<L>) {
        self.store.qp.refine(residual, scratch);
    }

    fn coordinates(&self, _: &VectorOf<L>, _: &VectorOf<L>, _: &ScratchOf<L>) {}

    fn add_cut(
        &mut self,
        offset: Option<&VectorOf<L>>,
        (): &(),
        piece: &Piece<'_, L>,
        priority: Priority,
        scratch: &ScratchOf<L>,
    ) -> bool {
        let rise = piece.value - self.values.get(piece.part).copied().unwrap_or(T::ZERO);
        let (climb, length) =
            offset.map_or((T::ZERO, T::ZERO), |way| (piece.slope.dot(way), way.rough_norm()));
        let mut cut = NewCut::new(piece.slope, climb - rise, piece.part as u16);
        cut.error += rounding(rise, cut.steepness.at_least(self.steepness), length);
        self.store.insert(&cut, priority, scratch).map(|note| note.assign(piece.payload)).is_some()
    }

    fn add_feasibility_cut(&mut self, normal: &VectorOf<L>, slack: T, scratch: &ScratchOf<L>) {
        self.store.insert(&NewCut::new(normal, slack, NO_PART), Priority::Essential, scratch);
    }

    fn loosen_feasibility_cuts(&mut self, loosen: impl Fn(&VectorOf<L>, T) -> T) {
        for cut in self.store.qp.cuts_mut().iter_mut().filter(|cut| cut.is_feasibility_cut()) {
            cut.error = loosen(&cut.slope, cut.error);
        }
    }

    fn forget_feasibility_cuts(&mut self) {
        self.store.retire_feasibility_cuts(|_| {});
    }

    fn recentre(
        &mut self,
        step: &VectorOf<L>,
        (): &(),
        values: impl Iterator<Item = T>,
        scratch: &ScratchOf<L>,
    ) {
        let mut rises = scratch.repeat::<L::Parts>(T::ZERO, self.values.len());
        for ((rise, old), new) in rises.iter_mut().zip(&mut self.values).zip(values) {
            (*rise, *old) = (new - *old, new);
        }
        let length = step.rough_norm();
        for cut in self.store.qp.cuts_mut() {
            let rise = rises.get(usize::from(cut.part)).copied().unwrap_or(T::ZERO);
            // A feasibility cut is not in the function's units.
            let typical = if cut.is_objective_cut() { self.steepness } else { T::ZERO };
            cut.error += rise - cut.slope.dot(step)
                + rounding(rise, cut.steepness.at_least(typical), length);
        }
    }

    fn excess(&self, centre_norm: T) -> T {
        let rounding = roundings::<T>(ORACLE_ROUNDINGS) * centre_norm;
        let cuts =
            self.store.cuts().iter().filter(|cut| cut.error < T::ZERO && cut.is_objective_cut());
        cuts.fold(T::ZERO, |excess, cut| (-cut.error - rounding * cut.steepness).at_least(excess))
    }

    fn payloads(&self, part: usize) -> impl Iterator<Item = (T, &L::Attachment)> {
        self.store.weighted(part)
    }
}
