//! What an aggregate cut proves about the whole domain.
//!
//! A slope that is merely small proves nothing, since the minimum may be far away. It must cancel
//! in each variable, to the rounding of that variable's own terms, unless the domain ends that way.
//! Neither condition depends on the units.

use super::state::Bound;
use super::{Outcome, Search, Solved};
use crate::Real;
use crate::active_set::{Constraints, ROUNDINGS};
use crate::budget::{Pace, Paced, Task};
use crate::bundle::{Combination, Model, ORACLE_ROUNDINGS, PaceOf, Specks};
use crate::domain::Set;
use crate::real::{Limit, exponent, float, power_of_two, roundings};
use crate::storage::ScratchOf;

/// The fewest roundings of its terms that a slope may keep, and count as zero.
const CANCELLATION: f64 = 8.0;

/// A weight below this many roundings is a speck that the subproblem's arithmetic left.
const SPECK: f64 = 16.0;

/// The way across a ball is off by up to this many roundings.
const ACROSS_ROUNDINGS: f64 = 2.0;

/// A proof is not refined once its gap is within this share of the goal of the subproblem's own.
const GOOD_ENOUGH: f64 = 0.05;

/// The share of its terms that a slope may keep: the rounding in a sum of N + 2, as long as three
/// quarters of the digits cancel.
fn cancellation<T: Real>(variables: usize) -> T {
    let most = power_of_two(-exponent(T::EPSILON) / 4);
    T::EPSILON * float::<T>(variables + 2).between(T::of(CANCELLATION), most)
}

/// How far a convex function can fall below the centre's value, anywhere in the domain.
#[derive(Clone, Copy)]
pub struct Gap<T> {
    size: T,
    /// What rounding may add to it.
    rounding: T,
}

impl<T: Real, M: Model<Real = T>> Search<M> {
    /// Takes the lower bound that an empty set at `level` proves. That of the least level is left
    /// to `propose`, which comes next.
    pub(super) fn note_empty_level_set(
        &mut self,
        solved: &Solved<T>,
        level: T,
        scratch: &ScratchOf<M>,
    ) -> Paced<PaceOf<M>> {
        if level > self.run.least_decrease() || self.place.proof.is_set() {
            self.prove(solved, scratch)?;
        }
        let count = &mut self.run.steps.empty_level_sets;
        *count = count.saturating_add(1);
        Ok(())
    }

    /// The gap that the last multipliers leave, which may be infinite. If the method assumes
    /// convexity, the lower bound rises to it.
    #[inline(never)]
    pub(super) fn prove(
        &mut self,
        solved: &Solved<T>,
        scratch: &ScratchOf<M>,
    ) -> Paced<PaceOf<M>, T> {
        let (first, mut best) =
            self.place.proof.get().unwrap_or((0, Gap { size: T::INFINITY, rounding: T::ZERO }));
        let expected = solved.aggregate_error + T::of(GOOD_ENOUGH) * self.run.goal();
        // The subproblem cancels to the rounding of the steepest variable. Refinement does so in
        // each, but cannot remove the specks of weight on cuts that should have none.
        for round in first..3 {
            self.place.proof.keep((round, best));
            self.pace.pay(Task::Prove(self.bundle.store().columns()))?;
            let weight = if round == 2 { roundings(SPECK) } else { T::ZERO };
            let (specks, mut sum) =
                (Specks { weight, size: solved.aggregate_scale }, Combination::empty(scratch));
            self.bundle.combine(&self.region(scratch), specks, &mut sum);
            let gap = self.gap_under(&mut sum, scratch);
            if gap.size < best.size {
                best = gap;
            }
            if best.size <= expected || solved.outcome != Outcome::EmptyLevelSet {
                break;
            }
            // A round ball's normal is not among the multipliers.
            if round == 0 && !self.region(scratch).is_round() {
                self.bundle.refine(&sum.slope, scratch);
            }
        }
        if !M::IS_LOCAL {
            self.record_bound(
                best,
                cancellation::<T>(self.run.variables()) * solved.aggregate_scale,
            );
        }
        self.place.proof.clear();
        Ok(best.size)
    }

    /// It overwrites the `terms` with the slope that has not cancelled.
    fn gap_under(
        &self,
        sum: &mut Combination<'_, T, M::Variables>,
        scratch: &ScratchOf<M>,
    ) -> Gap<T> {
        let (region, Combination { slope, terms, error }) = (self.region(scratch), sum);
        let cancellation = cancellation::<T>(slope.len());
        let mut gap = Gap { size: T::ZERO, rounding: T::ZERO };
        let places = region.centre.iter().zip(region.scales);
        for (variable, ((&slope, left), (&x, &scale))) in
            slope.iter().zip(terms.iter_mut()).zip(places).enumerate()
        {
            let rounding = cancellation * *left;
            gap.rounding += (rounding + rounding) * (x / scale).abs();
            *left = T::ZERO;
            if slope.abs() > rounding || !slope.is_finite() {
                let (lower, upper) = region.limits(variable);
                gap.size += slope.abs() * if slope > T::ZERO { -lower } else { upper };
                *left = slope;
            }
        }
        if let Some((middle, radius)) = region.domain.sphere() {
            terms.divide(region.scales);
            let across = radius * terms.norm();
            // Near the surface the two cancel, and the certificate must cover what that loses.
            gap.size = across - terms.dot(&scratch.difference(middle, region.centre))
                + roundings::<T>(ACROSS_ROUNDINGS) * across;
            gap.rounding += roundings::<T>(ROUNDINGS) * across;
        }
        Gap { size: gap.size + *error, ..gap }
    }

    /// The greatest distance between two points of the domain, in the user's units.
    fn diameter(&self) -> T {
        match (self.domain.sides(), self.domain.sphere()) {
            (Some((lower, upper)), _) => lower.distance(upper),
            (_, Some((_, radius))) => radius + radius,
            _ => T::INFINITY,
        }
    }

    fn record_bound(&mut self, gap: Gap<T>, hidden_slope: T) {
        let mut noise = self.run.options.value_noise;
        if self.run.options.subgradient_noise > T::ZERO {
            noise += self.run.options.subgradient_noise * self.diameter();
        }
        let run = &mut self.run;
        let rounding =
            gap.rounding + run.rounding_level() + roundings::<T>(ORACLE_ROUNDINGS) * gap.size.abs();
        let bound = run.centre_value() - gap.size - rounding - noise;
        if bound > run.proved_bound.map_or(-T::INFINITY, |old| old.value) {
            run.proved_bound = Some(Bound { value: bound, hidden_slope });
            self.domain.note_proof(self.bundle.store().active_rows());
        }
    }
}
