//! Forgiving a step for the curvature of the constraints.
//!
//! A good step along a curved constraint leaves it a little, and the penalty for that can outweigh the
//! gain: the Maratos effect. The next step would mend it for nothing. So a step also moves the centre
//! if the Lagrangian fell, as long as the penalty function soon falls below where it was.

use super::ledger::RecordOf;
use super::{Bundle, ConstrainedMethod};
use crate::Real;
use crate::layout::{Layout, Side};
use crate::real::Limit;
use crate::run::{Reply, Run};
use crate::storage::{Blank, ScratchOf};

/// The share of its promise by which the Lagrangian must fall.
const DESCENT: f64 = 0.1;

/// How many steps are forgiven before the penalty function has to be lower than it was.
const MOST_FORGIVEN: u8 = 2;

#[derive(Clone)]
pub struct Watchdog<T> {
    forgiven: u8,
    /// Before the first of those: the objective, and the penalty over the price.
    mark: (T, T),
}

impl<T: Real> Blank for Watchdog<T> {
    const BLANK: Self = Self { forgiven: 0, mark: (T::ZERO, T::ZERO) };
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    /// The penalty that the run is told of at the trial point, and the limit that sets it.
    ///
    /// A step along a curved equality can break the limit that is not in the model. No cut would ever
    /// explain that, so it is overlooked if the way back is shorter than the step.
    pub(super) fn assess(
        &self,
        run: &Run<T, L::Variables>,
        scratch: &ScratchOf<L>,
    ) -> (T, Option<Side>) {
        let is_lenient =
            run.has_value() && self.watchdog.forgiven < MOST_FORGIVEN && !self.restoration.is_on();
        if !is_lenient {
            return self.ledger.worst_at_trial();
        }
        let length = run.step_to(&run.trial, scratch).rough_norm();
        let counts = |record: &RecordOf<L>| {
            !record.is_held()
                || self.forecast.is_saturated
                || record.trial.is_low() == record.holds_lower
                || record.trial.violation() > record.steepness * length
        };
        self.ledger.worst_of(|record| &record.trial, counts)
    }

    /// Whether a step that the penalty function rejects moves the centre all the same.
    #[inline(never)]
    pub(super) fn forgives(
        &self,
        run: &Run<T, L::Variables>,
        reply: &Reply<'_, Bundle<L>>,
    ) -> bool {
        let Self { ledger, forecast, watchdog, .. } = self;
        let is_eligible = watchdog.forgiven < MOST_FORGIVEN
            && !(forecast.is_saturated || reply.is_verifying || self.restoration.is_on())
            && forecast.promise > run.goal()
            && ledger.held().next().is_some();
        if !is_eligible {
            return false;
        }
        // A constraint without a multiplier is not in the Lagrangian, so its violation counts in full.
        let expected = (T::ONE - reply.fraction) * ledger.penalty;
        let (mut gain, mut surprise, mut distance) =
            (ledger.objective - reply.objective(run), T::ZERO, T::ZERO);
        for record in &ledger.records {
            let violation = record.trial.violation();
            gain -= record.multiplier * record.rise();
            distance = (violation / record.steepness).at_least(distance);
            if !record.is_held() {
                surprise = (record.weight * violation - expected).at_least(surprise);
            }
        }
        gain - surprise >= T::of(DESCENT) * reply.fraction * forecast.promise
            && distance <= reply.step.rough_norm()
    }

    /// Notes that the centre is about to move where the penalty function does not ask for it.
    pub(super) fn note_forgiveness(&mut self) {
        if self.watchdog.forgiven == 0 {
            self.watchdog.mark = (self.ledger.objective, self.ledger.penalty / self.price.get());
        }
        self.watchdog.forgiven += 1;
    }

    /// Follows a descent step.
    pub(super) fn review_forgiveness(&mut self) {
        let (objective, distance) = self.watchdog.mark;
        if self.ledger.objective + self.ledger.penalty < objective + self.price.get() * distance {
            self.watchdog.forgiven = 0;
        }
    }
}
