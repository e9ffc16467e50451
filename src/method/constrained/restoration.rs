//! Minimising the violation alone, and how a run ends.
//!
//! Where no price brings the centre nearer to the feasible set, the objective leaves the model. The run
//! then minimises the largest ratio of a violation to its tolerance. That ends at a feasible point,
//! where the objective returns, or at a local minimum of the violation.

use super::incumbent::infeasibility;
use super::ledger::Record;
use super::{Bundle, ConstrainedMethod};
use crate::layout::Layout;
use crate::real::{Limit, float};
use crate::run::{Next, Reply, Search};
use crate::storage::{Blank, ScratchOf};
use crate::{Real, Status};

/// The penalty is brought to this size whenever it has fallen below 1, so that the run's tolerance is
/// relative to it. The tolerances are only taken afresh then, which lets the run converge.
const SIZE: f64 = 16.0;

/// How often a run may take up its search again from what would have been its end.
const MOST_RESUMPTIONS: u8 = 8;

/// The price rises by this if the penalty function was least at an infeasible point.
const RISE: f64 = 4.0;

/// It also rises, once in a run, if violations within tolerance have bought this many times the error
/// that is allowed. Where a weight barely exceeds its multiplier, the penalty function hides that.
const BOUGHT: f64 = 4.0;

/// A least violation of this many times its own uncertainty is above zero.
const CLEAR: f64 = 4.0;

/// A maximum or a saddle of the violation is stationary too, and a start at zero is often on one. So
/// many steps, in pairs of opposite directions, look for a way down from there.
const EXPLORATIONS: u8 = 4;

#[derive(Clone)]
pub struct Restoration<T> {
    /// By how much the penalty has been magnified. It is zero while the objective is in the model.
    magnification: T,
    /// Whether it goes on within the tolerances, to learn if the limits can be met exactly.
    is_exacting: bool,
    resumptions: u8,
    has_refused_a_bargain: bool,
    explorations: u8,
}

impl<T: Real> Blank for Restoration<T> {
    const BLANK: Self = Self {
        magnification: T::ZERO,
        is_exacting: false,
        resumptions: 0,
        has_refused_a_bargain: false,
        explorations: 0,
    };
}

impl<T: Real> Restoration<T> {
    pub fn is_on(&self) -> bool {
        self.magnification > T::ZERO
    }

    pub fn is_exploring(&self) -> bool {
        self.explorations > 0
    }

    pub fn may_resume(&mut self) -> bool {
        self.resumptions = self.resumptions.saturating_add(1);
        self.resumptions <= MOST_RESUMPTIONS
    }
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    pub(super) fn begin_restoring(&mut self, search: &mut Search<Bundle<L>>) {
        let is_exacting = self.ledger.is_feasible() || self.restoration.resumptions > 1;
        (self.restoration.magnification, self.restoration.is_exacting) = (T::ONE, is_exacting);
        self.ledger.records.iter_mut().for_each(Record::withdraw_grace);
        self.weigh_by_tolerances(search);
    }

    #[inline(never)]
    fn weigh_by_tolerances(&mut self, search: &mut Search<Bundle<L>>) {
        let factor = (T::of(SIZE) / self.ledger.penalty)
            .between(T::EPSILON * T::EPSILON, T::ONE / (T::EPSILON * T::EPSILON));
        self.restoration.magnification =
            (self.restoration.magnification * factor).at_least(T::MIN_POSITIVE);
        self.descent.scale_step_size(T::ONE / factor);
        let size = T::of(SIZE) / infeasibility(&self.ledger.records, |record| &record.centre);
        self.set_weights(search, &|record| size / record.unit());
        search.run.start_afresh();
    }

    /// Follows a descent step of the violation.
    pub(super) fn review_restoration(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) {
        if core::mem::take(&mut self.restoration.explorations) > 0 {
            search.run.start_afresh();
        }
        let has_fallen = self.ledger.penalty < T::ONE;
        let looks_feasible =
            self.ledger.is_feasible() || self.incumbent.is_feasible_at(&search.run.centre);
        if has_fallen || (looks_feasible && !self.restoration.is_exacting) {
            self.ledger.set_tolerances(&search.run, reply);
            if self.ledger.is_feasible() {
                self.end_restoring(search);
            } else {
                self.weigh_by_tolerances(search);
            }
        }
    }

    fn end_restoring(&mut self, search: &mut Search<Bundle<L>>) {
        self.descent
            .scale_step_size(core::mem::replace(&mut self.restoration.magnification, T::ZERO));
        self.price.forget_rise();
        self.ledger.measure(search.run.scales());
        self.weigh_by_price(search);
        search.run.start_afresh();
    }

    /// Ends a restoration at the least violation, which is within the tolerances. The limits are widened
    /// to take the centre in, or the price would rise without end.
    fn settle_for_tolerances(&mut self, search: &mut Search<Bundle<L>>) {
        let broken =
            self.ledger.records.iter_mut().filter(|record| record.centre.violation() > T::ZERO);
        broken.for_each(Record::grant_grace);
        self.price.restart();
        self.end_restoring(search);
    }

    /// Decides what a `status` that the run has reached on its function means for the problem.
    #[inline(never)]
    pub(super) fn conclude(
        &mut self,
        search: &mut Search<Bundle<L>>,
        status: Status,
        scratch: &ScratchOf<L>,
    ) -> Next {
        // Rounding may hide the last digits of a violation, and leave no doubt that there is one.
        let is_beyond_doubt = self.restoration.is_on()
            && search.run.is_certified_above(T::of(CLEAR) * search.run.goal());
        let status = if status == Status::PrecisionLimit && is_beyond_doubt {
            Status::Converged
        } else {
            status
        };
        if self.restoration.is_on() && self.ledger.is_feasible() {
            if status == Status::Converged {
                self.settle_for_tolerances(search);
            } else {
                self.end_restoring(search);
            }
            return Next::Break(Status::Running);
        }
        // A weight at its bound can leave the violation within the goal, and then it may well be zero.
        let is_open = self.restoration.is_on()
            && !self.incumbent.is_feasible
            && !search.run.is_certified_above(search.run.goal());
        let status = if status == Status::Converged && is_open { Status::Stalled } else { status };
        let is_settled = self.ledger.is_feasible() || self.restoration.is_on();
        if is_settled && status != Status::Converged {
            return Next::Break(status);
        }
        let penalty = self.incumbent.penalty(&self.ledger);
        let is_restored = self.restoration.is_on() && self.incumbent.is_feasible;
        let merit =
            if is_restored { T::ZERO } else { self.merit(self.incumbent.objective, penalty) };
        if is_settled && merit >= search.run.centre_value() {
            self.incumbent.take_centre(&mut self.ledger, &search.run.centre);
            if self.restoration.is_on() {
                return self.explore(search, scratch);
            }
            if self.refuses_a_bargain(search) {
                return Next::Break(Status::Running);
            }
            // A violation within its rounding counts as none, so even an exact certificate may not be.
            let is_resolved = self.ledger.moved_by_rounding() <= search.run.allowance();
            return Next::Break(if is_resolved { status } else { Status::PrecisionLimit });
        }
        if !self.restoration.may_resume() {
            return Next::Break(Status::Stalled);
        }
        if is_settled {
            // The steps have left a better point behind, and it is the one to certify.
            search.run.start_afresh();
            search.run.prefer(&self.incumbent.point, merit);
        } else {
            self.price.raise_for_good(T::of(RISE));
            self.begin_restoring(search);
        }
        Next::Break(Status::Running)
    }

    /// Goes on at a higher price, if the centre owes its value to its tolerances. Returns whether it does.
    fn refuses_a_bargain(&mut self, search: &mut Search<Bundle<L>>) -> bool {
        let is_bargain = self.ledger.bought() > T::of(BOUGHT) * search.run.allowance();
        let refuses =
            is_bargain && !core::mem::replace(&mut self.restoration.has_refused_a_bargain, true);
        if refuses {
            self.price.raise_for_good(T::of(RISE));
            self.weigh_by_price(search);
            search.run.start_afresh();
        }
        refuses
    }

    /// Takes the next step around a stationary point of the violation, or ends the run.
    #[inline(never)]
    pub(super) fn explore(
        &mut self,
        search: &mut Search<Bundle<L>>,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if self.incumbent.is_feasible {
            self.restoration.explorations = 0;
            return self.conclude(search, Status::Converged, scratch);
        }
        while self.restoration.explorations < EXPLORATIONS || search.is_landing() {
            self.restoration.explorations += u8::from(!search.is_landing());
            let index = self.restoration.explorations.saturating_sub(1);
            let (pair, is_back) = (index / 2, index % 2 == 1);
            // Unlike entries break any symmetry. The first pair's are of one sign, and the next one's not.
            let mut step = scratch.any();
            for (variable, entry) in step.iter_mut().enumerate() {
                let size = T::ONE + T::ONE / float(variable + 1);
                *entry = if pair > 0 && variable % 2 == 1 { -size } else { size };
            }
            let factor = search.run.radius() / step.norm();
            step.scale(if is_back { -factor } else { factor });
            if search.explore(&step, search.run.goal(), scratch)? {
                return Next::Continue(());
            }
        }
        self.incumbent.take_centre(&mut self.ledger, &search.run.centre);
        Next::Break(Status::LocallyInfeasible)
    }
}
