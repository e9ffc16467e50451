//! Moving a start into the domain.

use super::Search;
use crate::Real;
use crate::bundle::Model;
use crate::domain::{LOOSE_ROUNDINGS, Set, balancing_scales};
use crate::linalg::Rescaling;
use crate::real::roundings;
use crate::storage::{ScratchOf, VectorOf};

/// Each projection gains a float's precision, and this many span its range.
const MOST_PROJECTIONS: usize = 12;

/// An entry that a projection has shrunk to this many of its roundings has no digits left.
const RESIDUE: f64 = 16.0;

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Moves a centre that has no value yet into the domain and the feasibility cuts, and makes it
    /// the trial point. Returns whether there is such a point.
    pub(super) fn enter_domain(&mut self, scratch: &ScratchOf<M>) -> bool {
        let has_entered = self.project_centre(false, scratch);
        let region = self.region(scratch);
        if self.domain.rows().is_empty()
            || (has_entered && !region.breaks_a_row(region.centre, false, T::of(LOOSE_ROUNDINGS)))
        {
            return has_entered;
        }
        // Rows in variables of unlike units look parallel, until their entries are balanced.
        let scales = scratch.copy(self.run.scales());
        self.adopt_scales(&balancing_scales(&self.domain, scratch), scratch);
        let has_entered = self.project_centre(true, scratch) || has_entered;
        self.adopt_scales(&scales, scratch);
        has_entered
    }

    fn adopt_scales(&mut self, scales: &VectorOf<M>, scratch: &ScratchOf<M>) {
        let ratios = scratch.quotient(scales, self.run.scales());
        self.rescale(&Rescaling { ratios, stretch: T::ONE }, scratch);
    }

    fn project_centre(&mut self, lands_first: bool, scratch: &ScratchOf<M>) -> bool {
        // A long projection is only accurate to its own length, so shorter ones finish it.
        for round in 0..MOST_PROJECTIONS {
            // Landing projects on a ball exactly, from however far. Its tangents would not.
            let only_lands = round == 0 && (lands_first || self.domain.sphere().is_some());
            let (bundle, region) = self.split(scratch);
            if !(only_lands || bundle.project(&region)) {
                return false;
            }
            let mut step = if only_lands { scratch.zeros() } else { bundle.plain_step(scratch) };
            if !self.run.is_in_range(&step, scratch) {
                return false;
            }
            self.place_trial(&step, scratch);
            let has_flushed = round + 1 < MOST_PROJECTIONS && self.flush_residues();
            let Self { run, bundle, .. } = self;
            step = run.step_to(&run.trial, scratch);
            let coordinates = bundle.coordinates(&step, &step, scratch);
            bundle.recentre(&step, &coordinates, core::iter::empty(), scratch);
            run.centre.assign(&run.trial);
            run.best.assign(&run.trial);
            let is_short = step.norm() <= scratch.quotient(&run.centre, run.scales()).norm();
            if round > 0 && is_short && !has_flushed {
                break;
            }
        }
        true
    }

    /// Where a projection on rows ends at zero, it leaves a residue that further ones only shrink,
    /// until its square underflows. Sets those to zero, and returns whether there were any.
    fn flush_residues(&mut self) -> bool {
        let mut has_flushed = false;
        if !self.domain.rows().is_empty() {
            for (x, &from) in self.run.trial.iter_mut().zip(&self.run.centre) {
                if *x != T::ZERO && x.abs() <= roundings::<T>(RESIDUE) * from.abs() {
                    (*x, has_flushed) = (T::ZERO, true);
                }
            }
        }
        has_flushed
    }
}
