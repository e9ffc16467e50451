//! Moving a start into the domain.

use super::Search;
use super::backlog::Chore;
use super::state::Phase;
use crate::active_set::Aim;
use crate::budget::{Pace, Paced, Task, bookmarks, once};
use crate::bundle::{Model, PaceOf};
use crate::domain::{LOOSE_ROUNDINGS, Set, balancing_scales};
use crate::linalg::Rescaling;
use crate::real::{float, roundings};
use crate::storage::{Blank, ScratchOf, VectorOf};
use crate::{Real, Status};

/// Each projection gains a float's precision, and this many span its range.
const MOST_PROJECTIONS: usize = 12;

/// An entry that a projection has shrunk to this many of its roundings has no digits left.
const RESIDUE: f64 = 16.0;

/// In so many rounds, walls that leave no point give way, each time twice as far.
const LOOSENING_ROUNDS: usize = 6;

bookmarks! {
    /// Where the way into the domain has paused.
    pub struct Entry {
        /// Whether the projections in the run's scales have entered it, and those in balanced ones.
        plainly: bool,
        is_balanced: (),
        in_balance: bool,
        round: usize,
        aim: Aim<T>,
        is_projected: bool,
        has_landed: (),
    }
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Moves a centre that has no value yet into the domain and the feasibility cuts, and makes it
    /// the trial point. If there is no such point, it ends the run and returns false.
    pub(super) fn enter_domain(&mut self, scratch: &ScratchOf<M>) -> Paced<PaceOf<M>, bool> {
        let has_entered = self.or_later(Chore::EnterDomain, |search| search.find_entry(scratch))?;
        self.entry = Entry::BLANK;
        self.run.phase = Phase::Ready;
        if !has_entered {
            let is_thin = self.is_out_of_loosenings();
            self.run.finish(if is_thin { Status::Stalled } else { Status::Infeasible });
        }
        Ok(has_entered)
    }

    #[inline(always)]
    fn find_entry(&mut self, scratch: &ScratchOf<M>) -> Paced<PaceOf<M>, bool> {
        let plainly = once!(self.entry.plainly, self.project_centre(false, scratch)?);
        if self.domain.rows().is_empty() {
            return Ok(plainly);
        }
        let scales = if self.entry.is_balanced.is_set() {
            self.kept.recall(scratch)
        } else {
            self.pace.pay(Task::Rescale)?;
            let region = self.region(scratch);
            if plainly && !region.breaks_a_row(region.centre, false, T::of(LOOSE_ROUNDINGS)) {
                return Ok(true);
            }
            // Rows in variables of unlike units look parallel, until their entries are balanced.
            let scales = scratch.copy(self.run.scales());
            self.kept.keep(&scales);
            self.entry.is_balanced.keep(());
            self.adopt_scales(&balancing_scales(&self.domain, scratch), scratch);
            scales
        };
        let in_balance = once!(self.entry.in_balance, self.project_centre(true, scratch)?);
        self.pace.pay(Task::Rescale)?;
        self.adopt_scales(&scales, scratch);
        Ok(plainly || in_balance)
    }

    fn adopt_scales(&mut self, scales: &VectorOf<M>, scratch: &ScratchOf<M>) {
        let ratios = scratch.quotient(scales, self.run.scales());
        self.rescale(&Rescaling { ratios, stretch: T::ONE }, scratch);
    }

    fn project_centre(
        &mut self,
        lands_first: bool,
        scratch: &ScratchOf<M>,
    ) -> Paced<PaceOf<M>, bool> {
        let mut has_entered = true;
        // A long projection is only accurate to its own length, so shorter ones finish it.
        for round in self.entry.round.get().unwrap_or(0)..MOST_PROJECTIONS {
            self.entry.round.keep(round);
            // Landing projects on a ball exactly, from however far. Its tangents would not.
            let only_lands = round == 0 && (lands_first || self.domain.sphere().is_some());
            has_entered = self.project_once(only_lands, scratch)?;
            self.pace.pay(Task::Recentre)?;
            let entry = &mut self.entry;
            (entry.aim, entry.is_projected, entry.has_landed) =
                (Blank::BLANK, Blank::BLANK, Blank::BLANK);
            if !has_entered {
                if round < LOOSENING_ROUNDS && self.loosen_walls(float(2 << round), scratch) {
                    continue;
                }
                break;
            }
            let has_flushed = round + 1 < MOST_PROJECTIONS && self.flush_residues(scratch);
            let Self { run, bundle, .. } = self;
            let step = run.step_to(&run.trial, scratch);
            let coordinates = bundle.coordinates(&step, &step, scratch);
            bundle.recentre(&step, &coordinates, core::iter::empty(), scratch);
            run.centre.assign(&run.trial);
            run.best.assign(&run.trial);
            let is_short = step.norm() <= scratch.quotient(&run.centre, run.scales()).norm();
            if round > 0 && is_short && !has_flushed {
                break;
            }
        }
        self.entry.round.clear();
        Ok(has_entered)
    }

    /// Makes the centre's projection the trial point. Returns whether there is one.
    #[inline(always)]
    fn project_once(&mut self, only_lands: bool, scratch: &ScratchOf<M>) -> Paced<PaceOf<M>, bool> {
        let is_projected = once!(
            self.entry.is_projected,
            only_lands || {
                let aim = once!(self.entry.aim, {
                    self.pace.pay(Task::Pose)?;
                    self.bundle.store_mut().aim_to_project()
                });
                let (bundle, region, pace) = self.split(scratch);
                let solved = bundle.solve(aim, &region, pace)?;
                bundle.set_typical_steepness(T::ZERO);
                solved.is_optimal()
            }
        );
        if !is_projected || self.entry.has_landed.is_set() {
            return Ok(is_projected);
        }
        self.pace.pay_again(Task::Propose(0))?;
        let step = if only_lands { scratch.zeros() } else { self.bundle.plain_step(scratch) };
        if !self.run.is_in_range(&step, scratch) {
            return Ok(self.entry.is_projected.keep(false));
        }
        self.place_trial(&step, scratch)?;
        self.entry.has_landed.keep(());
        Ok(true)
    }

    /// Where a projection on rows ends at zero, it leaves a residue that further ones only shrink,
    /// until its square underflows. Sets those to zero where the bounds allow it, and returns whether there
    /// were any.
    fn flush_residues(&mut self, scratch: &ScratchOf<M>) -> bool {
        if self.domain.rows().is_empty() {
            return false;
        }
        let (run, sides, mut has_flushed) = (&mut self.run, self.domain.sides(), false);
        let length = run.step_to(&run.trial, scratch).norm();
        let spill = scratch.scaled(length, run.scales());
        let entries = run.trial.iter_mut().zip(&run.centre).zip(spill.iter());
        for (variable, ((x, &from), &spill)) in entries.enumerate() {
            // An entry that was zero gets the rounding of the others.
            let size = if from == T::ZERO { spill } else { from.abs() };
            let is_barred = sides.is_some_and(|(lower, upper)| {
                lower.get(variable) > Some(&T::ZERO) || upper.get(variable) < Some(&T::ZERO)
            });
            if *x != T::ZERO && x.abs() <= roundings::<T>(RESIDUE) * size && !is_barred {
                (*x, has_flushed) = (T::ZERO, true);
            }
        }
        has_flushed
    }
}
