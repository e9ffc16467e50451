//! The point to report: the best feasible one, or else the least infeasible.
//!
//! Among feasible points, a violation within tolerance counts at its weight. Otherwise the best would
//! always be one that uses all of its tolerances.

use super::ledger::{Ledger, Record, RecordOf};
use super::reading::Reading;
use super::{Bundle, ConstrainedMethod};
use crate::layout::Layout;
use crate::real::Limit;
use crate::run::{Reply, Run};
use crate::storage::{Blank, Size, Supply, Vector, VectorOf};
use crate::{ConstraintReport, Real, Status};

#[derive(Clone)]
pub struct Incumbent<L: Layout> {
    pub point: VectorOf<L>,
    pub objective: L::Real,
    pub is_feasible: bool,
}

impl<T: Real, L: Layout<Real = T>> Blank for Incumbent<L> {
    const BLANK: Self = Self { point: Vector::BLANK, objective: T::ZERO, is_feasible: false };

    fn reserve(&mut self, supply: &mut Supply) {
        self.point.reserve(supply);
    }
}

/// The largest ratio of a violation to its tolerance at the centre.
pub fn infeasibility<T: Real, N: Size>(
    records: &[Record<T, N>],
    reading: fn(&Record<T, N>) -> &Reading<T>,
) -> T {
    let ratio = |record: &Record<T, N>| reading(record).violation() / record.unit();
    records.iter().map(ratio).fold(T::ZERO, |worst, ratio| ratio.at_least(worst))
}

impl<T: Real, L: Layout<Real = T>> Incumbent<L> {
    /// Takes the centre, which is at `point`.
    pub fn take_centre(&mut self, ledger: &mut Ledger<L>, point: &VectorOf<L>) {
        self.point.assign(point);
        (self.objective, self.is_feasible) = (ledger.objective, ledger.is_feasible());
        ledger
            .records
            .iter_mut()
            .for_each(|record| record.best = (record.centre, record.tolerance));
    }

    pub fn is_feasible_at(&self, point: &VectorOf<L>) -> bool {
        self.is_feasible && self.point == *point
    }

    pub fn reaches(&self, target: T) -> bool {
        self.is_feasible && self.objective <= target
    }

    /// Its penalty under the present weights.
    #[inline(never)]
    pub fn penalty(&self, ledger: &Ledger<L>) -> T {
        ledger.worst(|record| &record.best.0).0
    }
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    /// Takes the trial point if it is better. A new centre also wins a tie, as it will be certified.
    #[inline(never)]
    pub(super) fn keep_if_best(
        &mut self,
        run: &Run<T, L::Variables>,
        reply: &Reply<'_, Bundle<L>>,
        is_descent: bool,
    ) {
        let Self { incumbent, ledger, .. } = self;
        let yardstick = ledger.yardstick(run, reply.scratch);
        let is_met = |subgradient: &[T], record: &RecordOf<L>| {
            let violation = record.trial.violation();
            violation == T::ZERO || violation <= yardstick.tolerance(record, subgradient)
        };
        let is_feasible =
            ledger.with(reply).all(|(given, record)| is_met(given.subgradient, record));
        let objective = reply.objective(run);
        let (new, old) = match (is_feasible, incumbent.is_feasible) {
            (true, true) => (
                objective + ledger.worst_at_trial().0,
                incumbent.objective + incumbent.penalty(ledger),
            ),
            (true, false) => (T::ZERO, T::ONE),
            (false, true) => return,
            (false, false) => (
                infeasibility(&ledger.records, |record| &record.trial),
                infeasibility(&ledger.records, |record| &record.best.0),
            ),
        };
        if new < old || (is_descent && new == old) {
            incumbent.point.assign(&run.trial);
            (incumbent.objective, incumbent.is_feasible) = (objective, is_feasible);
            for (given, record) in reply.conditions().zip(&mut ledger.records) {
                record.best = (record.trial, yardstick.tolerance(record, given.subgradient));
            }
        }
    }

    /// Each constraint at the incumbent, in a run of this `status`.
    pub fn constraints(
        &self,
        run: &Run<T, L::Variables>,
        status: Status,
    ) -> impl Iterator<Item = ConstraintReport<T>> {
        let (has_value, is_feasible) = (run.has_value(), self.incumbent.is_feasible);
        let has_multipliers = !self.restoration.is_on();
        self.ledger.records.iter().map(move |record| {
            let (reading, tolerance) = record.best;
            let found = ConstraintReport {
                value: reading.value,
                violation: (reading.excess(reading.is_low()) + reading.grace).at_least(T::ZERO),
                tolerance: if is_feasible { tolerance } else { record.tolerance } + reading.grace,
                multiplier: if has_multipliers { record.multiplier } else { T::ZERO },
                is_in_conflict: status == Status::LocallyInfeasible && record.is_held(),
            };
            if has_value { found } else { ConstraintReport::UNKNOWN }
        })
    }
}
