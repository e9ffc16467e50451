//! Rebuilding the certificate of a nonconvex function from near cuts.
//!
//! It starts from the centre's cut alone, and takes the shortest step that promises half the goal.
//! Only cuts within twice that step's length count. While the function truly falls at some rate,
//! the steps stay short, and so no distant cut is admitted to hide that.

use super::{Flow, Search, Solved};
use crate::Real;
use crate::budget::Task;
use crate::bundle::{Frame, LocalBundle, Model};
use crate::real::Limit;
use crate::storage::ScratchOf;

/// Each solve can admit more cuts, which saves a call. Further ones wait for the next step.
const MOST_SOLVES: usize = 2;

/// The squared distance within which cuts count, over the step's.
const HORIZON: f64 = 4.0;

/// How far the solves of one step have come.
#[derive(Clone, Copy)]
pub struct Nearby<T> {
    solves: usize,
    admitted: usize,
    horizon: T,
    solved: Option<Solved<T>>,
}

impl<T: Real, F: Frame<Real = T>> Search<LocalBundle<F>> {
    /// Solves the subproblem of a verification, if one is going on, and else the usual one. In the first
    /// the slopes must be untilted.
    #[inline(always)]
    pub fn solve_locally(
        &mut self,
        step_size: T,
        level: T,
        scratch: &ScratchOf<F>,
    ) -> Flow<Solved<T>> {
        if self.run.is_verifying() {
            self.solve_nearby(scratch)
        } else {
            self.solve(step_size, level, scratch)
        }
    }

    /// Solves the subproblem of a verification.
    #[inline(never)]
    pub fn solve_nearby(&mut self, scratch: &ScratchOf<F>) -> Flow<Solved<T>> {
        let mut nearby = self.place.nearby.get().unwrap_or_else(|| {
            let mut horizon = self.run.watch.verification.map_or(T::ZERO, |known| known.horizon);
            if horizon < T::ZERO {
                horizon = self.bundle.nearest();
                self.bundle.store_mut().restart();
            }
            Nearby { solves: 0, admitted: 0, horizon, solved: None }
        });
        let level = self.run.least_decrease();
        let solved = loop {
            self.place.nearby.keep(nearby);
            // A solve that has paused knows its own.
            let mut step_size = T::ONE;
            if !self.place.aim.is_set() {
                self.pay(Task::Pose)?;
                let (admitted, steepest) = self.bundle.admit_within(nearby.horizon);
                if let Some(solved) = nearby.solved.filter(|_| admitted <= nearby.admitted) {
                    break solved;
                }
                nearby = self.place.nearby.keep(Nearby { admitted, ..nearby });
                step_size = (level / steepest / steepest)
                    .between(T::MIN_POSITIVE, T::ONE / T::MIN_POSITIVE);
                self.bundle.store_mut().choose_bases();
            }
            let solved = self.solve(step_size, level, scratch)?;
            if solved.is_optimal() {
                nearby.horizon =
                    nearby.horizon.at_least(T::of(HORIZON) * self.step().norm_squared());
            }
            (nearby.solves, nearby.solved) = (nearby.solves + 1, Some(solved));
            if nearby.solves == MOST_SOLVES || !solved.is_optimal() {
                break solved;
            }
        };
        self.place.nearby.clear();
        if let Some(verification) = &mut self.run.watch.verification {
            verification.horizon = nearby.horizon;
        }
        // Without a finite cut the empty sum would pass for a certificate.
        Flow::Continue(if self.bundle.active().next().is_none() { solved.void() } else { solved })
    }
}
