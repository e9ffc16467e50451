//! From the working set's multipliers to the cuts' weights and the aggregate cut.

use super::constraints::Constraints;
use super::cut::{Outcome, Solved};
use super::member::{Member, Side, Source};
use super::pivot::Vertex;
use super::shape::Shape;
use super::subproblem::Subproblem;
use crate::Real;
use crate::real::{Limit, root_epsilon};
use crate::storage::{ScratchOf, VectorOf};

impl<T: Real, S: Shape<Real = T>> Subproblem<S> {
    /// Writes the combination of cuts and rows as the aggregate, and returns its error and its scale.
    #[cfg_attr(target_os = "none", inline(always))]
    pub(super) fn combine(
        &mut self,
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
    ) -> (T, T) {
        self.write_weights(constraints.scratch());
        self.aggregate.set_zero();
        let (mut error, mut scale) = (T::ZERO, T::ZERO);
        let active = self.room.head(self.len).iter().filter(|cut| cut.active);
        self.aggregate.add_terms(active.map(|cut| {
            error += cut.weight * cut.error;
            scale += cut.weight * cut.steepness;
            (cut.weight, &cut.slope)
        }));
        for member in self.set.factor.labels() {
            if let (Source::Row(row), true) = (member.source, constraints.has_rows()) {
                let normal = constraints.normal(row);
                self.aggregate.add_scaled(member.multiplier, &normal);
                error += member.multiplier * constraints.slack(row);
                scale += member.multiplier.abs() * normal.norm();
            }
        }
        (error, scale)
    }

    /// Forms the aggregate cut from the multipliers and the data themselves, so that it is valid
    /// whatever rounding did to the factorisation.
    #[inline(never)]
    pub(super) fn conclude(
        &mut self,
        vertex: Vertex<T>,
        outcome: Outcome,
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
    ) -> Solved<T> {
        let (mut error, scale) = self.combine(constraints);
        if self.set.has_fixed(constraints) {
            let variables = self.aggregate.iter_mut().zip(&self.step).zip(&self.set.sides);
            for (variable, ((slope, &step), &side)) in variables.enumerate() {
                let normal = -(*slope + vertex.stiffness * step);
                let (lower, upper) = constraints.limits(variable);
                if side != Side::Free && (side.sense::<T>() * normal > T::ZERO || lower == upper) {
                    *slope += normal;
                    error += normal * step;
                }
            }
        }
        Solved {
            outcome,
            step_size: if vertex.stiffness > T::ZERO {
                T::ONE / vertex.stiffness
            } else {
                T::INFINITY
            },
            decrease: vertex.decrease,
            aggregate_error: error,
            aggregate_scale: scale,
        }
    }

    /// Copies the multipliers to the cuts, and puts each part's exactly on its simplex.
    fn write_weights(&mut self, scratch: &ScratchOf<S>) {
        let (set, cuts) = self.set_and_cuts();
        let mut totals = set.for_each_part(T::ZERO, scratch);
        for member in set.factor.labels_mut() {
            if !member.multiplier.is_finite() {
                member.multiplier = T::ZERO;
            }
            if !member.source.is_equality() {
                member.multiplier = member.multiplier.at_least(T::ZERO);
            }
            if let Some(total) = totals.get_mut(member.source.part()) {
                *total += member.multiplier;
            }
        }
        for member in set.factor.labels_mut() {
            if let Some(&total) = totals.get(member.source.part()).filter(|&&total| total > T::ONE)
            {
                member.multiplier /= total;
            }
            if let Some(cut) = member.source.cut().and_then(|index| cuts.get_mut(index)) {
                cut.weight = member.multiplier;
            }
        }
        for (base, &total) in set.bases.iter().zip(totals.iter()) {
            if let Some(cut) = cuts.get_mut(base.index()) {
                cut.weight = (T::ONE - total).at_least(T::ZERO);
            }
        }
    }

    /// One round of iterative refinement: moves the multipliers so that they cancel `residual`.
    #[inline(never)]
    pub fn refine(&mut self, residual: &VectorOf<S>, scratch: &ScratchOf<S>) {
        let (set, cuts) = self.set_and_cuts();
        let mut split = set.factor.blank_split(scratch);
        split.remainder.assign(residual);
        set.split(&mut split, scratch);
        set.factor.solve(&mut split.coordinates);
        // A large correction is no refinement, and could take the weights off their simplex.
        let is_small = |(member, excess): (&Member<T>, &T)| {
            let is_on_simplex = member.source.part() < set.bases.len();
            excess.abs() < if is_on_simplex { root_epsilon() } else { T::INFINITY }
        };
        if !set.factor.labels().zip(split.coordinates.iter()).all(is_small) {
            return;
        }
        for (member, &excess) in set.factor.labels_mut().zip(split.coordinates.iter()) {
            let is_signed = member.source.is_equality();
            let excess = if is_signed { excess } else { excess.at_most(member.multiplier) };
            member.multiplier -= excess;
            if let Some(cut) = member.source.cut().and_then(|index| cuts.get_mut(index)) {
                cut.weight = member.multiplier;
            }
            // Taken as one less the others, a base's weight would carry the rounding of them all.
            let base = set.bases.get(member.source.part());
            if let Some(base) = base.and_then(|base| cuts.get_mut(base.index())) {
                base.weight += excess;
            }
        }
        for base in &set.bases {
            if let Some(base) = cuts.get_mut(base.index()) {
                base.weight = base.weight.at_least(T::ZERO);
            }
        }
    }
}
