//! The constraints' weights. Each is one price over the constraint's own steepness, so the units of
//! none matter. The price rises until the steps head for the feasible set, and falls when it can: a
//! high one makes curved constraints reject good steps.

use super::ledger::{RecordOf, bounded_weight};
use super::reading::{ROUNDINGS, stretched_length};
use super::{Bundle, ConstrainedMethod, Place};
use crate::Real;
use crate::budget::{Task, once};
use crate::layout::Layout;
use crate::linalg::sum;
use crate::real::{Limit, exponent, least_length, power_of_two, roundings};
use crate::run::{Flow, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf};

/// The first price, over the objective's steepness. At 1 the two slopes could cancel.
const FIRST: f64 = 1.5;

/// A constraint may be so many powers of two steeper at a trial point than its weight assumes.
const MOST_SURPRISE: i32 = 12;

/// The price falls toward this many times what the multipliers need, and no lower than this share of
/// the objective's steepness.
const MARGIN: f64 = 1.5;
const LEAST_SHARE: f64 = 0.1;

/// A step must remove this share of the penalty that it could remove if there were no objective.
/// Otherwise the price rises by the second number, at most so many times in one step.
const REMOVED_SHARE: f64 = 0.5;
const RISE: f64 = 4.0;
const MOST_RISES: usize = 4;

/// How many roundings of its terms the penalty that a subproblem expects is taken to be off.
const STEP_ROUNDINGS: f64 = 16.0;

/// Once a step promises no more than so many goals, a violation beyond tolerance must cost the second
/// number of them, or the run would not see it. One rise for that is of at most so many doublings.
const NEAR_END: f64 = 2.0;
const VISIBLE: f64 = 4.0;
const MOST_DOUBLINGS: i32 = 10;

/// A price that has risen by this factor, while the violation has not halved, is not what is lacking.
const FUTILE: f64 = 1000.0;

#[derive(Clone)]
pub struct Price<T> {
    value: T,
    /// It has been too low at this.
    least: T,
    /// The objective's, in the scales that the price was set in.
    steepness: T,
    /// Its rise since the violation, over its steepness, fell below this mark.
    rise: T,
    mark: T,
}

impl<T: Real> Blank for Price<T> {
    const BLANK: Self =
        Self { value: T::ZERO, least: T::ZERO, steepness: T::ZERO, rise: T::ZERO, mark: T::ZERO };
}

impl<T: Real> Price<T> {
    pub fn get(&self) -> T {
        self.value
    }

    /// Sets it from the objective's first `slope`.
    pub fn begin(&mut self, slope: &[T], scales: &[T]) {
        self.steepness = T::ONE;
        self.measure(slope, scales);
        self.restart();
    }

    pub fn restart(&mut self) {
        (self.value, self.least) = (T::of(FIRST) * self.steepness, T::ZERO);
        self.forget_rise();
    }

    /// Follows the objective's `slope`, unless that is zero.
    fn measure(&mut self, slope: &[T], scales: &[T]) {
        let steepness = stretched_length(slope, scales);
        if steepness > least_length() && steepness.is_finite() {
            self.steepness = steepness;
        }
    }

    pub fn forget_rise(&mut self) {
        (self.rise, self.mark) = (T::ONE, T::INFINITY);
    }

    fn raise(&mut self, factor: T) {
        (self.value, self.rise) = (bounded_weight(self.value * factor), self.rise * factor);
    }

    /// Raises it, and keeps it from falling back.
    pub fn raise_for_good(&mut self, factor: T) {
        self.raise(factor);
        self.least = self.value;
    }
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    /// Lets the weights follow a change of the scales, or gives the objective up for now.
    pub(super) fn review_weights(&mut self, search: &mut Search<Bundle<L>>) {
        if core::mem::take(&mut self.is_rescaled) {
            let (price, scales) = (&mut self.price, search.run.scales());
            let before = price.steepness;
            price.measure(&self.ledger.slope, scales);
            let ratio = power_of_two::<T>(exponent(price.steepness / before));
            (price.value, price.least) = (bounded_weight(ratio * price.value), ratio * price.least);
            self.ledger.measure(scales);
            if !self.restoration.is_on() {
                self.weigh_by_price(search);
            }
        }
        if self.price.rise <= T::of(FUTILE) || self.restoration.is_on() {
            return;
        }
        let is_stuck = self.forecast.is_saturated && self.forecast.penalty <= self.ledger.penalty;
        if !self.ledger.is_feasible()
            || (is_stuck && self.ledger.penalty > T::ZERO && self.restoration.may_resume())
        {
            self.price.raise_for_good(T::ONE);
            self.begin_restoring(search);
        }
    }

    /// Before a null step's cuts are stored, corrects the weight of a constraint that only looked flat.
    #[inline(never)]
    pub(super) fn temper_weight(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) {
        let worst = self.ledger.worst_at_trial().1.filter(|_| !self.restoration.is_on());
        let mut pairs = reply.conditions().zip(&mut self.ledger.records);
        let Some((given, record)) = worst.and_then(|side| pairs.nth(side.index())) else { return };
        let doublings =
            exponent(stretched_length(given.subgradient, search.run.scales()) / record.steepness);
        if doublings > MOST_SURPRISE {
            record.steepness *= power_of_two::<T>(doublings - MOST_SURPRISE / 2);
            drop(pairs);
            self.weigh_by_price(search);
        }
    }

    /// Solves the subproblem, at a price that is high enough.
    pub(super) fn solve_and_steer(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        let mut rises = place.rises.get().unwrap_or(0);
        loop {
            let solved = once!(place.at_price, self.solve(search, None, place, scratch)?);
            search.pay(Task::Reweigh)?;
            if self.restoration.is_on()
                || rises == MOST_RISES
                || !self.raise_price(search, &solved, scratch)
            {
                return Flow::Continue(solved);
            }
            rises = place.rises.keep(rises + 1);
            place.at_price.clear();
            self.weigh_by_price(search);
        }
    }

    /// Returns whether the solution asked for that.
    #[inline(never)]
    fn raise_price(
        &mut self,
        search: &Search<Bundle<L>>,
        solved: &Solved<T>,
        scratch: &ScratchOf<L>,
    ) -> bool {
        let (goal, penalty) = (search.run.goal(), self.ledger.penalty);
        let visible = T::of(VISIBLE) * goal;
        if solved.decrease <= T::of(NEAR_END) * goal
            && penalty < visible
            && !self.ledger.is_feasible()
        {
            let doublings = (exponent(visible / penalty) + 1).min(MOST_DOUBLINGS);
            self.price.raise_for_good(power_of_two(doublings));
            return true;
        }
        if !self.forecast.is_saturated {
            return false;
        }
        // By duality, the penalty's share of the aggregate cut bounds what a step could remove.
        let mut slope = scratch.copy(search.aggregate());
        let error = solved.aggregate_error - search.bundle.remove_objective(&mut slope);
        let step_size = self.descent.step_size().at_most(solved.step_size);
        let removable = (error + step_size * slope.norm_squared()).at_most(penalty);
        let rounding =
            roundings::<T>(STEP_ROUNDINGS) * solved.aggregate_scale * search.step().rough_norm();
        let is_too_low =
            penalty - self.forecast.penalty + rounding < T::of(REMOVED_SHARE) * removable;
        if is_too_low {
            self.price.raise(T::of(RISE));
        }
        is_too_low
    }

    /// Lowers the price after a descent step, if the multipliers allow it.
    pub(super) fn relax_price(&mut self, search: &mut Search<Bundle<L>>) {
        let Self { price, ledger, .. } = self;
        ledger.measure(search.run.scales());
        price.measure(&ledger.slope, search.run.scales());
        let needed =
            ledger.held().fold(T::ZERO, |sum, held| sum + held.multiplier.abs() * held.steepness);
        let aim = (T::of(MARGIN) * needed)
            .at_least(T::of(LEAST_SHARE) * price.steepness)
            .at_least(price.least);
        if aim + aim <= price.value {
            // Half of the way, in the logarithm.
            price.value *= power_of_two::<T>(((exponent(aim / price.value) + 1) / 2).min(-1));
        }
        self.weigh_by_price(search);
        let distance = self.ledger.penalty / self.price.value;
        if distance + distance <= self.price.mark {
            (self.price.rise, self.price.mark) = (T::ONE, distance);
        }
    }

    #[inline(never)]
    pub(super) fn weigh_by_price(&mut self, search: &mut Search<Bundle<L>>) {
        let price = self.price.value;
        self.set_weights(search, &|record| price / record.steepness);
    }

    /// Changes the weights, and with them the cuts and the values that the run holds.
    #[inline(never)]
    pub(super) fn set_weights(
        &mut self,
        search: &mut Search<Bundle<L>>,
        weight: &dyn Fn(&RecordOf<L>) -> T,
    ) {
        let ledger = &mut self.ledger;
        search.bundle.reweigh(|source| {
            ledger
                .limit(source)
                .map_or(T::ONE, |(_, record)| bounded_weight(weight(record)) / record.weight)
        });
        for record in &mut ledger.records {
            record.weight = bounded_weight(weight(record));
        }
        ledger.penalty = ledger.worst(|record| &record.centre).0;
        search.run.revalue(self.merit(self.ledger.objective, self.ledger.penalty));
        self.resolve(search);
    }

    /// Tells the run how finely its function is known at the centre. A constraint's rounding moves the
    /// minimum by its multiplier, and the value by its weight where it sets the penalty.
    #[inline(never)]
    pub(super) fn resolve(&mut self, search: &mut Search<Bundle<L>>) {
        let (ledger, run) = (&self.ledger, &mut search.run);
        let worst = ledger
            .worst(|record| &record.centre)
            .1
            .and_then(|side| ledger.records.get(side.index()));
        let of_penalty =
            worst.map_or(T::ZERO, |worst| worst.weight * worst.centre.rounding / T::of(ROUNDINGS));
        let terms =
            ledger.objective.abs() + sum(&ledger.slope, &run.centre, |slope, x| (slope * x).abs());
        let of_constraints = ledger.moved_by_rounding().at_least(of_penalty) / T::EPSILON;
        run.magnitudes.resolve(self.merit(terms, T::ZERO).at_least(of_constraints));
        self.rounding_level = run.rounding_level();
    }
}
