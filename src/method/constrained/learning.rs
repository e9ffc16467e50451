//! What an answer teaches the method: where the centre goes, which functions are convex, and the
//! curvature of the Lagrangian.

use super::{Bundle, ConstrainedMethod};
use crate::Real;
use crate::layout::{Layout, Source};
use crate::method::variable_metric::{Outlook, Pairing};
use crate::real::Limit;
use crate::run::{Reply, Run, Search};
use crate::storage::VectorOf;

/// A cut may lie above its function by so many times the rounding, and this share of the tolerance,
/// and the function still pass for convex.
const EXCESS_IN_ROUNDINGS: f64 = 8.0;
const EXCESS_IN_TOLERANCES: f64 = 0.25;

/// Each of two answers on a quadratic lies equally far above the other's cut. The Lagrangian counts as
/// smooth between them if those heights differ by less than this share of their sum.
const ASYMMETRY: f64 = 0.05;

/// A curvature of so many times the metric's is likely to be missing in other directions too, as the
/// multipliers have grown. The step size then keeps the second share.
const FAR_TOO_SOFT: f64 = 5.0;
const STIFFENING: f64 = 0.4;

/// How far two answers lie above each other's cuts, in a function of this `rise` over a step, and of
/// these rises by its slopes at the start and at the end.
fn heights<T: Real>(rise: T, (before, after): (T, T)) -> (T, T) {
    (rise - before, after - rise)
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    pub(super) fn take_answer(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) {
        let mut own = reply.without_penalty(search);
        self.descent.review_convexity(search, &own);
        let outlook = self.compare_with_centre(&search.run, &mut own);
        let is_exploring = self.restoration.is_exploring();
        let is_descent = if is_exploring {
            reply.gain > search.run.goal()
        } else {
            outlook.is_descent(search, reply) || self.forgives(&search.run, reply)
        };
        let merit = self.merit(own.value, self.ledger.worst_at_trial().0);
        let has_risen = merit > search.run.centre_value();
        if is_descent && has_risen && !self.restoration.is_on() {
            self.note_forgiveness();
        }
        self.keep_if_best(&search.run, reply, is_descent);
        self.descent.take(search, reply, is_descent);
        if is_descent {
            self.move_centre(search, reply);
        } else {
            self.temper_weight(search, reply);
            self.add_trial_cuts(search, reply);
        }
        let at_centre = self.merit(self.ledger.objective, self.ledger.penalty);
        if merit != reply.value || (is_descent && (has_risen || at_centre != merit)) {
            search.run.correct(at_centre);
            if is_descent && has_risen {
                search.run.start_afresh();
            }
        }
        if !is_exploring {
            self.adapt(search, (reply, &own), outlook, is_descent);
        }
        if self.ledger.records.is_empty() {
            return;
        }
        self.ledger.correct(&mut search.run.magnitudes);
        if is_descent && self.restoration.is_on() {
            self.review_restoration(search, reply);
        } else if is_descent {
            self.review_forgiveness();
            if !reply.is_verifying {
                self.relax_price(search);
            }
        }
    }

    /// Turns the slope of the objective's `own` answer into the Lagrangian's, gives the descent the same
    /// at the centre, and notes the constraints that the two points show not to be convex.
    #[inline(never)]
    fn compare_with_centre(
        &mut self,
        run: &Run<T, L::Variables>,
        own: &mut Reply<'_, Bundle<L>>,
    ) -> Outlook<T> {
        let (ledger, scratch, is_restoring) =
            (&mut self.ledger, own.scratch, self.restoration.is_on());
        let way = scratch.product(&own.step, run.scales());
        let (mut before, mut after, mut slope) = (scratch.zeros(), scratch.zeros(), scratch.any());
        let (mut asymmetry, mut size) = (T::ZERO, T::ZERO);
        let mut add = |factor: T,
                       slopes: (&VectorOf<L>, &VectorOf<L>),
                       (here, there): (T, T),
                       rounding: T| {
            before.add_scaled(factor, slopes.0);
            after.add_scaled(factor, slopes.1);
            asymmetry += factor.abs() * ((here - there).abs() - rounding).at_least(T::ZERO);
            size += factor.abs() * (here + there).abs();
        };
        let mut outlook = self.descent.outlook();
        if is_restoring {
            (outlook.pairing, outlook.is_nonconvex) = (Pairing::Smooth, false);
        } else {
            own.write_objective_slope(run, &mut slope);
            let rises = (ledger.slope.dot(&way), slope.dot(&way));
            add(
                T::ONE,
                (&ledger.slope, &slope),
                heights(own.value - ledger.objective, rises),
                run.rounding_level(),
            );
        }
        for (given, record) in own.conditions().zip(&mut ledger.records) {
            if !record.is_held() && record.trial.violation() == T::ZERO {
                continue;
            }
            slope.assign(given.subgradient);
            let (here, there) = heights(record.rise(), (record.slope.dot(&way), slope.dot(&way)));
            let rounding = record.centre.rounding + record.trial.rounding;
            let noise = T::of(EXCESS_IN_ROUNDINGS) * rounding
                + T::of(EXCESS_IN_TOLERANCES) * record.tolerance;
            let [upper, lower] = &mut record.is_nonconvex;
            *upper |= here.at_most(there) < -noise;
            *lower |= here.at_least(there) > noise;
            if record.is_held() {
                add(record.multiplier, (&record.slope, &slope), (here, there), rounding);
                outlook.pairing = Pairing::Smooth;
                outlook.is_nonconvex |= record.is_nonconvex(record.holds_lower);
            }
        }
        if outlook.pairing == Pairing::Smooth && asymmetry > T::of(ASYMMETRY) * size {
            outlook.pairing = Pairing::Kinked;
        }
        self.descent.set_centre_slope(&scratch.product(&before, run.scales()));
        own.slope.assign(&scratch.product(&after, run.scales()));
        outlook
    }

    /// Lets the constraints' cuts follow the centre, which the run has moved.
    #[inline(never)]
    fn move_centre(&mut self, search: &mut Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        let (Search { run, bundle, .. }, ledger) = (&mut *search, &mut self.ledger);
        bundle.raise_penalty_cuts(|source| {
            ledger
                .limit(source)
                .map_or(T::ZERO, |(side, record)| side.sense::<T>() * record.weight * record.rise())
        });
        ledger.move_centre(run, reply);
        if !self.restoration.is_on() {
            ledger.set_tolerances(run, reply);
        }
        bundle.visit_excesses(|source: Source, excess| {
            if let Some((side, record)) = ledger.limit_mut(source) {
                let noise = T::of(EXCESS_IN_ROUNDINGS) * record.centre.rounding
                    + T::of(EXCESS_IN_TOLERANCES) * record.tolerance;
                let [upper, lower] = &mut record.is_nonconvex;
                *(if side.is_lower { lower } else { upper }) |= excess > record.weight * noise;
            }
        });
        self.resolve(search);
        self.add_held_cuts(search, reply.scratch);
    }

    /// Adapts the step size to the `reply`, and the metric to the `lagrangian`'s.
    #[inline(never)]
    fn adapt(
        &mut self,
        search: &mut Search<Bundle<L>>,
        (reply, lagrangian): (&Reply<'_, Bundle<L>>, &Reply<'_, Bundle<L>>),
        outlook: Outlook<T>,
        is_descent: bool,
    ) {
        // Each function's cut is lowered on its own, so only the model knows how far they lift it.
        let mut lift = T::ONE;
        if !(is_descent || reply.is_verifying) {
            self.set_errors(search, None);
            let [objective, penalty] = search.bundle.heights(&reply.coordinates.step);
            lift += self.merit(objective, penalty.at_least(-self.ledger.penalty)) / reply.predicted;
        }
        let mut factor = T::ONE;
        if outlook.pairing == Pairing::Smooth
            && self.descent.curvature(lagrangian) > T::of(FAR_TOO_SOFT)
        {
            factor = T::of(STIFFENING);
        }
        self.descent.adapt_to(search, (reply, lagrangian), outlook, (is_descent, lift, factor));
    }
}
