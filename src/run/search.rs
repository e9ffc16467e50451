//! A run, its domain and its bundle: all that a method talks to.

use super::backlog::{Chore, Flow, Place, flow};
use super::entry::Entry;
use super::state::Phase;
use super::watch::Purpose;
use super::{Next, Outcome, Proposal, Reply, Run, Solved};
use crate::Real;
use crate::active_set::{Aim, Constraints};
use crate::budget::{Bookmark, KeptVector, Pace, Paced, once};
use crate::bundle::{Combination, Model, PaceOf, Priority, RegionOf, Specks};
use crate::domain::{LOOSE_ROUNDINGS, Landing, Region, Set};
use crate::layout::{Attachment, Layout};
use crate::linalg::Rescaling;
use crate::real::{Limit, roundings};
use crate::storage::{Blank, ScratchOf, Supply, TempOf, VectorOf};

/// If landing changes this share of a step, the subproblem could not tell the rows and bounds apart.
const MISS: f64 = 0.01;

#[derive(Clone)]
pub struct Search<M: Model> {
    pub run: Run<M::Real, M::Variables>,
    pub domain: <M::Layout as Layout>::Domain,
    pub bundle: M,
    pub pace: PaceOf<M>,
    pub(super) place: Place<M::Real, PaceOf<M>>,
    pub(super) entry: Entry<M::Real, PaceOf<M>>,
    pub(super) chore: Bookmark<Chore<M::Real>, PaceOf<M>>,
    /// The vector of that chore.
    pub(super) kept: KeptVector<M::Real, M::Variables, PaceOf<M>>,
}

impl<M: Model> Blank for Search<M> {
    const BLANK: Self = Self {
        run: Run::BLANK,
        domain: Blank::BLANK,
        bundle: M::BLANK,
        pace: Blank::BLANK,
        place: Blank::BLANK,
        entry: Blank::BLANK,
        chore: Blank::BLANK,
        kept: Blank::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.run.reserve(supply);
        self.bundle.reserve(supply);
        self.pace.reserve(supply);
        self.kept.reserve(supply);
    }
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// The domain as seen from the centre.
    #[inline(always)]
    pub fn region<'a>(&'a self, scratch: &'a ScratchOf<M>) -> RegionOf<'a, M> {
        Region {
            domain: &self.domain,
            centre: &self.run.centre,
            scales: self.run.scales(),
            scratch,
        }
    }

    /// The same, beside the bundle and the pace.
    #[inline(always)]
    pub(super) fn split<'a>(
        &'a mut self,
        scratch: &'a ScratchOf<M>,
    ) -> (&'a mut M, RegionOf<'a, M>, &'a mut PaceOf<M>) {
        let Self { run, domain, bundle, pace, .. } = self;
        (bundle, Region { domain, centre: &run.centre, scales: run.scales(), scratch }, pace)
    }

    /// How many parts an answer has. A penalty is none of them.
    pub fn parts(&self) -> usize {
        if M::Layout::IS_PENALISED { 1 } else { self.bundle.store().parts() }
    }

    /// Whether the bundle has been too small to hold the active cuts.
    pub fn has_merged(&self) -> bool {
        self.bundle.store().merges() > 0
    }

    /// Whether that, or a low pivot limit, keeps the subproblem from surrounding a minimum at once.
    pub fn is_limited(&self) -> bool {
        self.has_merged() || self.run.options.pivot_limit() <= self.run.variables()
    }

    /// The last subproblem's step, in its own coordinates.
    pub fn step(&self) -> &VectorOf<M> {
        self.bundle.store().step()
    }

    /// Its aggregate slope, likewise.
    pub fn aggregate(&self) -> &VectorOf<M> {
        self.bundle.store().aggregate()
    }

    /// A step size so small that it leaves the step to a level at this `depth`, or at any
    /// that is worth aiming for.
    pub fn negligible_step_size(&self, depth: T) -> T {
        self.bundle.store().negligible_step_size(depth.at_most(self.run.least_decrease()))
    }

    /// Gives the step its pivots, and ages the cuts.
    pub fn begin_step(&mut self, scratch: &ScratchOf<M>) {
        self.bundle.store_mut().begin_step(self.run.options.pivot_limit(), scratch);
    }

    /// Ends the run if its lower bound is within tolerance. A payload must be recovered from
    /// multipliers that are themselves a certificate, so with one the gap alone ends no run.
    pub fn test_gap(&mut self) -> Next {
        let is_recovered = <M::Layout as Layout>::Attachment::IS_RECOVERED;
        if is_recovered || self.run.is_as_printed() {
            Next::Continue(())
        } else {
            self.run.test_gap()
        }
    }

    /// Solves the subproblem. On a convex function an empty level set gives a lower bound.
    #[inline(always)]
    pub fn solve(&mut self, step_size: T, level: T, scratch: &ScratchOf<M>) -> Flow<Solved<T>> {
        flow(self.solve_for(Aim { step_size, level }, scratch))
    }

    fn solve_for(&mut self, aim: Aim<T>, scratch: &ScratchOf<M>) -> Paced<PaceOf<M>, Solved<T>> {
        let aim = once!(self.place.aim, aim);
        let solved = once!(self.place.solved, {
            let (bundle, region, pace) = self.split(scratch);
            bundle.solve(aim, &region, pace)?
        });
        if solved.outcome == Outcome::EmptyLevelSet && !M::IS_LOCAL {
            self.note_empty_level_set(&solved, aim.level, scratch)?;
        }
        (self.place.aim, self.place.solved) = (Blank::BLANK, Blank::BLANK);
        Ok(solved)
    }

    /// Proposes the whole of the last subproblem's step, as it stands.
    #[inline(never)]
    pub fn propose_solved(&mut self, solved: Solved<T>, scratch: &ScratchOf<M>) -> Next {
        self.pay_for_proposal()?;
        let (step, slope) = (&scratch.copy(self.step()), &scratch.copy(self.aggregate()));
        self.propose(&Proposal { step, fraction: T::ONE, solved, slope }, scratch)
    }

    /// Makes a step that no subproblem chose the trial point. Returns false if it goes nowhere.
    pub fn explore(
        &mut self,
        step: &VectorOf<M>,
        predicted: T,
        scratch: &ScratchOf<M>,
    ) -> Flow<bool> {
        if !self.run.is_in_range(step, scratch) {
            return Flow::Continue(false);
        }
        self.run.expect(Purpose::Descent, predicted, T::ONE);
        flow(self.place_trial(step, scratch))?;
        Flow::Continue(self.run.trial != self.run.centre)
    }

    /// Stores an answer's cuts. In a descent step its point becomes the centre first.
    pub fn take(&mut self, reply: &Reply<'_, M>, is_descent: bool) {
        let (Self { run, bundle, pace, .. }, Reply { parts, scratch, coordinates, .. }) =
            (&mut *self, reply);
        if is_descent {
            run.move_centre(&reply.step, reply.value, &reply.slope, scratch);
            let values = parts.iter().map(|part| run.sign() * part.value + run.correction());
            bundle.recentre(&reply.step, coordinates, values, scratch);
            // The oracle has accepted the centre, so a wall that excludes it does so by rounding.
            if run.has_feasibility_cuts() {
                bundle.loosen_feasibility_cuts(|_, slack| slack.at_least(T::ZERO));
            }
        }
        let mut slope = scratch.any_like(&reply.slope);
        for (index, part) in parts.iter().enumerate() {
            let mut piece = part.piece(index, run.sign(), &run.scaling, &mut slope);
            // The cut may lie too high by the error that was invited.
            piece.value -= run.correction();
            let offset = (!is_descent).then_some(&*reply.step);
            // The cuts of nonlinear constraints would come after it.
            if pace.is_limited() && index == parts.others.len() && !M::Layout::IS_PENALISED {
                bundle.store_mut().postpone_merge();
            }
            bundle.add_cut(offset, coordinates, &piece, Priority::Essential, scratch);
        }
        self.note_excess();
    }

    /// Records by how much the cuts now lie above the centre's value.
    fn note_excess(&mut self) {
        let excess = self.bundle.excess(self.run.magnitudes.centre_norm);
        self.run.overshoot = excess.at_least(self.run.overshoot);
        // The accuracy asked for and the rounding shrink later, so they must explain it now.
        if self.run.is_unexplained(excess) {
            self.run.excess = excess.at_least(self.run.excess);
        }
    }

    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn rescale(
        &mut self,
        change: &Rescaling<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) {
        let run = &mut self.run;
        run.scaling.rescale(&change.ratios);
        run.magnitudes.rescale(change);
        run.locate(scratch);
        run.watch.rescale(change);
        if let Some(bound) = &mut run.proved_bound {
            bound.hidden_slope *= change.stretch;
        }
        self.bundle.rescale(change);
    }

    /// In each variable, the size of the terms of the last aggregate slope, in the user's units.
    pub(super) fn active_terms<'a>(&self, scratch: &'a ScratchOf<M>) -> TempOf<'a, M> {
        let (region, mut sum) = (self.region(scratch), Combination::empty(scratch));
        self.bundle.combine(&region, Specks::KEPT, &mut sum);
        sum.terms.divide(region.scales);
        if region.has_rows() && self.run.has_missed_rows {
            sum.terms.add_scaled(T::ONE, &self.run.scaling.slopes_for(&self.domain, scratch));
        }
        sum.terms
    }

    #[inline(never)]
    pub(super) fn place_trial(
        &mut self,
        step: &VectorOf<M>,
        scratch: &ScratchOf<M>,
    ) -> Paced<PaceOf<M>> {
        let Self { run, domain, pace, place, .. } = self;
        let region = Region { domain, centre: &run.centre, scales: run.scaling.factors(), scratch };
        let mut landing = place.landing.take().unwrap_or_else(|| {
            region.reach(step, &mut run.trial);
            Landing::NEW
        });
        let landed = region.settle(&mut run.trial, &mut landing, pace);
        landed.inspect_err(|_| _ = place.landing.keep(landing))?;
        run.phase = Phase::Ready;
        if !domain.rows().is_empty() {
            let miss = run.step_to(&run.trial, scratch).distance(step);
            let rounding = roundings::<T>(LOOSE_ROUNDINGS) * run.magnitudes.centre_norm;
            run.has_missed_rows = miss > T::of(MISS) * step.norm() + rounding;
        }
        Ok(())
    }
}
