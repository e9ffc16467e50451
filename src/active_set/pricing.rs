//! Finding the constraint that a step breaks most.
//!
//! A violation counts once it exceeds `leniency` times the size of the terms that made it.

use super::constraints::Constraints;
use super::cut::CutOf;
use super::member::{Side, Source};
use super::pivot::{Entrant, Mode, Pivoting, Problem};
use crate::Real;
use crate::real::Limit;
use crate::storage::VectorOf;

impl<T: Real, P: Problem<Real = T>> Pivoting<'_, P> {
    /// The side on which a variable's step leaves its bounds, and by how much.
    fn overshoot(&self, variable: usize, entry: T) -> (Side, T) {
        let (lower, upper) = self.constraints.limits(variable);
        if entry > upper { (Side::Upper, entry - upper) } else { (Side::Lower, lower - entry) }
    }

    /// The worst broken bound, and how many are broken by more than `rounding`.
    pub fn broken_bounds(&self, step: &VectorOf<P>, rounding: T) -> Option<(Entrant, usize)> {
        if !self.constraints.has_limits() || self.is_in(Mode::Frozen) {
            return None;
        }
        let (mut count, mut worst, mut entrant) = (0, rounding, None);
        for (variable, &entry) in step.iter().enumerate() {
            let (side, excess) = self.overshoot(variable, entry);
            count += usize::from(excess > rounding);
            if excess > worst {
                (worst, entrant) = (excess, Some(Entrant::Bound(variable, side)));
            }
        }
        entrant.map(|entrant| (entrant, count))
    }

    pub fn active_row_size(&self) -> T {
        let sizes = self.set.factor.labels().map(|member| match member.source {
            Source::Row(row) => self.constraints.row_size(row),
            Source::Cut { .. } => T::ZERO,
        });
        sizes.fold(T::ZERO, Limit::at_least)
    }

    pub fn broken_row(&self, step: &VectorOf<P>, length: T, leniency: T) -> Option<Entrant> {
        let row = self
            .constraints
            .has_rows()
            .then(|| self.constraints.most_violated(step, length, leniency));
        row.flatten().map(|row| Entrant::Column(Source::Row(row)))
    }

    /// The worst broken feasibility cut or, failing that, the cut that lies highest above the model.
    pub fn broken_cut(
        &self,
        step: &VectorOf<P>,
        length: T,
        leniency: T,
        was_idle: bool,
    ) -> Option<Source> {
        let rounding = |cut: &CutOf<P>| leniency * (length * cut.steepness + cut.error.abs());
        let mut ceilings = self.set.for_each_part(T::INFINITY, self.constraints.scratch());
        for (part, ceiling) in ceilings.iter_mut().enumerate() {
            if let Some(base) = self.set.base(part, self.cuts) {
                *ceiling = base.slope.dot(step) - base.error + rounding(base);
            }
        }
        // Steep cuts that cancel beside a flat base blur the model's height by their own rounding.
        if was_idle {
            for member in self.set.factor.labels() {
                let cut = member.source.cut().and_then(|index| self.cuts.get(index));
                if let (Some(cut), Some(ceiling)) = (cut, ceilings.get_mut(member.source.part())) {
                    *ceiling += member.multiplier.between(T::ZERO, T::ONE) * rounding(cut);
                }
            }
        }
        let (mut highest, mut most_infeasible) = ((T::ZERO, usize::MAX), (T::ZERO, usize::MAX));
        for (index, cut) in self.cuts.iter().enumerate().filter(|(_, cut)| !cut.active) {
            let height = cut.slope.dot(step) - cut.error;
            let contend = |worst: &mut (T, usize), excess: T| {
                // Most cuts lie well below the model, so their rounding is never needed.
                if excess > worst.0 && excess > rounding(cut) {
                    *worst = (excess, index);
                }
            };
            match ceilings.get(usize::from(cut.part)) {
                Some(&ceiling) => contend(&mut highest, height - ceiling),
                None => contend(&mut most_infeasible, height),
            }
        }
        let index = if most_infeasible.0 > T::ZERO { most_infeasible.1 } else { highest.1 };
        self.cuts.get(index).map(|cut| Source::Cut { index: index as u16, part: cut.part })
    }
}
