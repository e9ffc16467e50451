//! A run of an algorithm as its paper prints it.
//!
//! It learns no scales, asks no step for a least promise, takes no probes and never calls itself
//! stalled. Only the paper's own test ends it, or a subproblem that has no solution.

use super::backlog::flow;
use super::watch::Purpose;
use super::{Next, Outcome, Proposal, Run, Search};
use crate::bundle::Model;
use crate::storage::{ScratchOf, Size};
use crate::{Evidence, PaperTest, Real, Status, usage};

/// A paper's defaults for the options of these names.
#[derive(Clone, Copy)]
pub struct Limits<T> {
    /// Zero for the usual one.
    pub tolerance: T,
    /// Likewise.
    pub calls: usize,
}

impl<T: Real> Limits<T> {
    pub const USUAL: Self = Self { tolerance: T::ZERO, calls: 0 };
}

impl<T: Real, N: Size> Run<T, N> {
    #[inline(always)]
    pub fn is_as_printed(&self) -> bool {
        usage::SETTINGS.is_possible() && self.is_as_printed
    }

    /// The tolerance of a paper's test.
    pub fn paper_tolerance(&self) -> T {
        let is_papers = self.options.tolerance.is_none() && self.limits.tolerance > T::ZERO;
        if is_papers { self.limits.tolerance } else { self.options.relative_tolerance() }
    }

    fn measures(&mut self) -> &mut PaperTest<T> {
        let unknown = T::INFINITY;
        let (gap, subgradient_norm, error, decrease) = (unknown, unknown, unknown, unknown);
        self.paper_test.get_or_insert(PaperTest { gap, subgradient_norm, error, decrease })
    }

    /// Ends the run if a paper's test `is_met`.
    pub fn stop_if(&mut self, is_met: bool) -> Next {
        if !is_met {
            return Next::Continue(());
        }
        self.evidence = Some(Evidence::PaperTest);
        Next::Break(Status::Converged)
    }

    /// Ends the run if the `gap` below the centre's value is within tolerance, relative to that.
    pub fn test_relative_gap(&mut self, gap: T) -> Next {
        self.measures().gap = gap;
        let is_met = gap <= self.paper_tolerance() * (T::ONE + self.centre_value().abs());
        if is_met {
            self.certify_everywhere(gap - (self.centre_value() - self.best_value()));
        }
        self.stop_if(is_met)
    }
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Records what a paper's test measures of the last aggregate cut: its `error` and `decrease` as
    /// the paper defines them, and the norm of its slope, which is returned. The cut, which lies
    /// `depth` below the centre's value, becomes the certificate over the length of its step.
    #[inline(never)]
    pub fn measure(
        &mut self,
        (error, decrease): (T, T),
        (depth, step_size): (T, T),
        scratch: &ScratchOf<M>,
    ) -> T {
        let (run, slope) = (&mut self.run, self.bundle.store().aggregate());
        let subgradient_norm = slope.norm();
        run.certify_within(step_size * subgradient_norm, slope, depth, scratch);
        let measures = run.measures();
        *measures = PaperTest { subgradient_norm, error, decrease, ..*measures };
        subgradient_norm
    }

    /// Makes the end of the step the trial point.
    pub(super) fn propose_as_printed(
        &mut self,
        Proposal { step, solved, .. }: &Proposal<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) -> Next {
        if matches!(solved.outcome, Outcome::EmptyLevelSet | Outcome::Infeasible)
            || !self.run.is_in_range(step, scratch)
        {
            return Next::Break(Status::Stalled);
        }
        self.run.expect(Purpose::Descent, solved.decrease, T::ONE);
        flow(self.place_trial(step, scratch))
    }
}
