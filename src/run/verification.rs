//! Rebuilding the certificate of a nonconvex function from near cuts.
//!
//! It starts from the centre's cut alone, and takes the shortest step that promises half the goal.
//! Only cuts within twice that step's length count. While the function truly falls at some rate,
//! the steps stay short, and so no distant cut is admitted to hide that.

use super::{Outcome, Search, Solved};
use crate::Real;
use crate::bundle::{Frame, LocalBundle, Model};
use crate::real::Limit;
use crate::storage::ScratchOf;

/// Each solve can admit more cuts, which saves a call. Further ones wait for the next step.
const MOST_SOLVES: usize = 2;

/// The squared distance within which cuts count, over the step's.
const HORIZON: f64 = 4.0;

impl<T: Real, F: Frame<Real = T>> Search<LocalBundle<F>> {
    /// Solves the subproblem of a verification, if one is going on. The slopes must be untilted.
    #[inline(never)]
    pub fn solve_nearby(&mut self, scratch: &ScratchOf<F>) -> Option<Solved<T>> {
        let mut horizon = self.run.watch.verification?.horizon;
        if horizon < T::ZERO {
            horizon = self.bundle.nearest();
            self.bundle.store_mut().restart();
        }
        let (level, mut before, mut solved) = (self.run.least_decrease(), 0, None);
        for _ in 0..MOST_SOLVES {
            let (admitted, steepest) = self.bundle.admit_within(horizon);
            if admitted <= core::mem::replace(&mut before, admitted) && solved.is_some() {
                break;
            }
            let step_size =
                (level / steepest / steepest).between(T::MIN_POSITIVE, T::ONE / T::MIN_POSITIVE);
            self.bundle.store_mut().choose_bases();
            if !solved.insert(self.solve(step_size, level, scratch)).is_optimal() {
                break;
            }
            horizon = horizon.at_least(T::of(HORIZON) * self.step().norm_squared());
        }
        self.run.watch.verification.as_mut()?.horizon = horizon;
        // Without a finite cut the empty sum would pass for a certificate.
        if self.bundle.active().next().is_none() {
            return Some(Solved {
                outcome: Outcome::Infeasible,
                aggregate_error: T::INFINITY,
                ..solved?
            });
        }
        solved
    }
}
