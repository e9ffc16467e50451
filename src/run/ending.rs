//! From a proposed step to the next trial point, or to the end of the run.
//!
//! No method takes a step that promises less than half the goal: each gives its subproblem that
//! level. Near the minimum such steps, the probes, grow until the cuts surround it. A step size
//! that has collapsed therefore cannot end a run.

use super::backlog::flow;
use super::state::Phase;
use super::watch::{Purpose, Verification, Watch};
use super::{Next, Outcome, Search, Solved};
use crate::budget::{Task, once};
use crate::bundle::Model;
use crate::domain::Set;
use crate::real::roundings;
use crate::storage::{ScratchOf, Size, Vector};
use crate::{Evidence, Real, Status};

/// An aggregate slope within this many roundings of its terms is worth trying as a proof.
const NEARLY_CANCELLED: f64 = 16.0;

/// A bundle that is too small for a proof needs this many failed probes in a row, and one more for
/// each cut. Thirty halve the wrong estimates in the judge's narrow valleys; more gain little.
const EXTRA_CONFIRMATIONS: usize = 30;

/// A step, and the aggregate cut that it came from.
pub struct Proposal<'a, T: Real, N: Size> {
    pub step: &'a Vector<T, N>,
    /// The share of the step to take.
    pub fraction: T,
    pub solved: Solved<T>,
    /// The aggregate of the oracle's own slopes.
    pub slope: &'a Vector<T, N>,
}

/// What a proposal is for, and whether the run can go on from it.
#[derive(Clone, Copy)]
pub struct Reading {
    purpose: Purpose,
    is_stuck: bool,
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Applies the stopping tests to a proposal, and otherwise makes it the trial point.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn propose(
        &mut self,
        proposal: &Proposal<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) -> Next {
        if self.run.is_as_printed() {
            return self.propose_as_printed(proposal, scratch);
        }
        let Proposal { step, solved, slope, fraction } = proposal;
        let Reading { purpose, is_stuck } = once!(self.place.reading, {
            self.pay(Task::Judge)?;
            self.read(proposal, scratch)
        });
        let share = once!(
            self.place.share,
            if purpose == Purpose::Descent {
                self.run.expect(purpose, solved.decrease, *fraction);
                *fraction
            } else {
                if self.needs_verification() {
                    let is_first = !self.run.watch.has_found_descent;
                    if is_stuck
                        || (purpose == Purpose::Confirmation && (is_first || self.is_confirmed(0)))
                    {
                        return self.begin_verification();
                    }
                } else {
                    self.test_proof(solved, slope, scratch)?;
                    self.test_estimate(purpose, solved.outcome)?;
                }
                if is_stuck {
                    return Next::Break(self.run.dead_end());
                }
                // The method must not take a probe's shortening for a fault of its step size.
                let share = self.run.probe_share(step, solved.decrease, *fraction);
                self.run.expect(purpose, share * solved.decrease, T::ONE);
                share
            }
        );

        flow(self.place_trial(&scratch.scaled(share, step), scratch))?;
        // Under a pivot limit the next step's pivots will find the way; until then there is only
        // the centre to ask.
        if self.run.trial != self.run.centre || solved.outcome == Outcome::OutOfPivots {
            Next::Continue(())
        } else if self.needs_verification() {
            self.begin_verification()
        } else {
            Next::Break(self.run.dead_end())
        }
    }

    /// Takes a proposal's aggregate cut as the certificate, and counts the step.
    #[inline(always)]
    fn read(
        &mut self,
        Proposal { step, solved, slope, .. }: &Proposal<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) -> Reading {
        let (is_limited, run) = (self.is_limited(), &mut self.run);
        let (goal, possible_decrease) =
            (run.goal(), run.certify(slope, solved.aggregate_error, scratch));
        let is_stuck = run.is_idle(possible_decrease, goal, is_limited)
            || matches!(solved.outcome, Outcome::EmptyLevelSet | Outcome::Infeasible)
            || !run.is_in_range(step, scratch);
        let purpose = match () {
            () if possible_decrease <= goal => Purpose::Confirmation,
            () if solved.decrease <= goal || is_stuck => Purpose::Probe,
            () => Purpose::Descent,
        };
        Reading { purpose, is_stuck }
    }

    /// Ends the run if the aggregate cut leaves no more than the goal to gain in all the domain.
    fn test_proof(
        &mut self,
        solved: &Solved<T>,
        slope: &Vector<T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) -> Next {
        let rounding = roundings::<T>(NEARLY_CANCELLED) * solved.aggregate_scale;
        let may_prove = solved.outcome == Outcome::EmptyLevelSet
            || slope.norm_squared() <= rounding * rounding
            || self.domain.sides().is_some()
            || self.domain.sphere().is_some();
        if !may_prove || solved.outcome == Outcome::Infeasible {
            return Next::Continue(());
        }
        let gap = flow(self.prove(solved, scratch))?;
        let run = &mut self.run;
        let left = gap - if M::IS_LOCAL { T::ZERO } else { run.centre_value() - run.best_value() };
        if left <= run.goal() {
            run.certify_everywhere(left);
            let evidence =
                if run.proved_bound.is_some() { Evidence::Proof } else { Evidence::Estimate };
            return Next::Break(run.verdict(evidence));
        }
        Next::Continue(())
    }

    /// Ends a run that cannot hope for a proof, once enough probes have found no descent.
    fn test_estimate(&mut self, purpose: Purpose, outcome: Outcome) -> Next {
        let is_beyond_trust = self.run.is_noisy() || (!M::IS_LOCAL && self.run.is_inconsistent());
        let lacks_room = self.bundle.store().capacity() < self.run.variables() + 2;
        // The probes can shrink the aggregate to its rounding first, and then there are no more.
        let has_run_out =
            outcome == Outcome::EmptyLevelSet && self.run.watch.confirmations > EXTRA_CONFIRMATIONS;
        let is_over = (is_beyond_trust && self.is_confirmed(0))
            || (lacks_room && (has_run_out || self.is_confirmed(EXTRA_CONFIRMATIONS)));
        if purpose == Purpose::Confirmation && is_over {
            return Next::Break(self.run.verdict(Evidence::Estimate));
        }
        Next::Continue(())
    }

    /// One probe can meet a tie, and then confirms nothing. N + 1 can span the space.
    fn is_confirmed(&self, extra: usize) -> bool {
        self.run.watch.confirmations
            > extra + self.run.variables().min(self.bundle.store().capacity())
    }

    fn needs_verification(&self) -> bool {
        M::IS_LOCAL && !self.run.is_verifying() && !self.run.is_noisy()
    }

    /// Without convexity, distant cuts can make up a kink, and a certificate says nothing of any
    /// point but the centre. So the centre goes to the best point, if a null step found that, and
    /// the certificate is rebuilt there.
    #[inline(never)]
    fn begin_verification(&mut self) -> Next {
        let run = &mut self.run;
        let verification = Some(Verification { value: run.best_value(), horizon: -T::ONE });
        run.watch = Watch { verification, ..Watch::NEW };
        if run.best_value() == run.centre_value() {
            run.best.assign(&run.centre);
        }
        if run.best == run.centre {
            return Next::Break(Status::Running);
        }
        run.expect(Purpose::Return, run.centre_value() - run.best_value(), T::ONE);
        run.trial.assign(&run.best);
        run.phase = Phase::Ready;
        Next::Continue(())
    }
}
