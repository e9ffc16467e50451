//! The second part of a local bundle: the cuts of a penalty, max(0, the largest weighted excess).
//!
//! Each cut belongs to one limit of one constraint, and its error is taken against that function
//! alone. Its tag adds the function's clearance below the penalty.

use super::element::Element;
use super::frame::Frame;
use super::local::{LocalBundle, OLD_ROUNDINGS};
use super::model::rounding;
use super::store::{PENALTY, Priority};
use crate::Real;
use crate::active_set::{Cut, CutOf, NewCut};
use crate::layout::{Attachment, Blend, Source, Tag};
use crate::real::Limit;
use crate::storage::{ScratchOf, Size, Vector, VectorOf};

/// The linearisation of one of the functions.
pub struct Linear<'a, F: Frame> {
    pub source: Source,
    pub value: F::Real,
    /// How far that lies above the function's value at the centre.
    pub rise: F::Real,
    /// That of the function's values.
    pub rounding: F::Real,
    pub slope: &'a VectorOf<F>,
}

impl<T: Real, F: Frame<Real = T>> LocalBundle<F> {
    fn cuts_of(&self, source: Source) -> impl Iterator<Item = (&CutOf<F>, &Element<F::Layout>)> {
        self.all()
            .filter(move |(cut, element)| cut.is_objective_cut() && element.source() == source)
    }

    pub fn has_centre_cut(&self, source: Source) -> bool {
        self.cuts_of(source).any(|(_, element)| element.distance_squared() == T::ZERO)
    }

    /// The sum of one function's weights in the last solution.
    #[inline(never)]
    pub fn weight_of(&self, source: Source) -> T {
        self.cuts_of(source).fold(T::ZERO, |sum, (cut, _)| sum + cut.weight)
    }

    /// The tags of the cuts that have weight, with it.
    pub fn weighted_tags(&self) -> impl Iterator<Item = (Tag<T>, T)> {
        let weighted = self.active().filter(|&(weight, _)| weight > T::ZERO);
        weighted.filter_map(|(weight, element)| Some((*element.attachment.tag()?, weight)))
    }

    /// Stores a cut that was taken at the centre, or at the end of a `step`, which is given plain and in
    /// the frame. Returns false without room.
    pub fn add_sourced_cut(
        &mut self,
        &Linear { source, value, rise, rounding: noise, slope }: &Linear<'_, F>,
        step: Option<(&VectorOf<F>, &VectorOf<F>)>,
        priority: Priority,
        scratch: &ScratchOf<F>,
    ) -> bool {
        let (climb, length) =
            step.map_or((T::ZERO, T::ZERO), |(way, _)| (slope.dot(way), way.rough_norm()));
        let steepness = slope.rough_norm();
        let typical = if source == Source::Objective { self.active_steepness() } else { T::ZERO };
        let (error, rounding) = (climb - rise, rounding(rise, steepness.at_least(typical), length));
        let offset = step.map(|(_, framed)| framed);

        // A linear piece gives the same cut again and again, and only the nearest is worth its room.
        let is_repeated = |(cut, old): (&CutOf<F>, &Element<F::Layout>)| {
            cut.is_objective_cut()
                && old.source() == source
                && (old.error - error).abs()
                    <= old.rounding + rounding + T::of(OLD_ROUNDINGS) * noise
                && old.slope == *slope
        };
        let repeated = self.all().position(is_repeated);
        let element = match repeated {
            Some(index) => self.store.renew(index).filter(|old| {
                offset.is_none_or(|offset| offset.norm_squared() < old.distance_squared())
            }),
            None => {
                let (framed, part) = (
                    self.slope_in(slope, scratch),
                    if source == Source::Objective { 0 } else { PENALTY },
                );
                self.store.insert(&NewCut::new(&framed, error.abs(), part), priority, scratch)
            }
        };
        let Some(element) = element else { return repeated.is_some() };
        element.set_constraint(slope, error);
        offset.into_iter().for_each(|offset| element.offset.assign(offset));
        (element.steepness, element.rounding, element.value) = (steepness, rounding, value);
        element.set_tag(Tag { source, clearance: T::ZERO });
        true
    }

    /// Follows the centre's move, in which each function had a `rise`.
    pub fn raise_penalty_cuts(&mut self, rise: impl Fn(Source) -> T) {
        for (_, element) in self.all_mut().filter(|(cut, _)| cut.part == PENALTY) {
            let rise = rise(element.source());
            element.error += rise;
            element.rounding += T::EPSILON * rise.abs();
            // The floor is exact everywhere.
            if element.source() == Source::Floor {
                element.offset.set_zero();
                element.rounding = T::ZERO;
            }
        }
    }

    /// Shows `visit` each cut that lies above its function's value at the centre, and by how much.
    pub fn visit_excesses(&self, mut visit: impl FnMut(Source, T)) {
        for (_, element) in
            self.all().filter(|(cut, element)| cut.part == PENALTY && element.error < T::ZERO)
        {
            visit(element.source(), -element.error - T::of(OLD_ROUNDINGS) * element.rounding);
        }
    }

    /// [`concavity`](Self::concavity) over the penalty's functions, each with its own `noise`.
    pub fn concavity_by_source(&self, noise: impl Fn(Source) -> T) -> T {
        let below =
            self.all().filter(|(cut, element)| cut.part == PENALTY && element.error < T::ZERO);
        below.fold(T::ZERO, |most, (_, element)| {
            element.concavity(noise(element.source())).at_least(most)
        })
    }

    /// Multiplies each function of the penalty by a `factor`.
    pub fn reweigh(&mut self, factor: impl Fn(Source) -> T) {
        let mut has_changed = false;
        for (cut, element) in self.all_mut().filter(|(cut, _)| cut.part == PENALTY) {
            let factor = factor(element.source());
            if factor != T::ONE {
                has_changed |= cut.active;
                cut.slope.scale(factor);
                element.slope.scale(factor);
                let Element { steepness, error, rounding, value, .. } = element;
                for number in [steepness, error, rounding, value, &mut cut.steepness] {
                    *number *= factor;
                }
            }
        }
        if has_changed {
            self.store.qp.slopes_changed();
        }
    }

    /// Sets the cuts' errors. For a cut's source, and whether it is at the centre, `terms` gives the
    /// locality and the clearance, or nothing to put it out of the model.
    pub fn set_errors_by_source(&mut self, terms: impl Fn(Source, bool) -> Option<(T, T)>) {
        let store = &mut self.store;
        for (index, element) in store.notes.iter_mut().enumerate() {
            let Some(cut) = store.qp.cuts_mut().get_mut(index).filter(|cut| cut.is_objective_cut())
            else {
                continue;
            };
            let (source, distance) = (element.source(), element.distance_squared());
            let (locality, clearance) =
                terms(source, distance == T::ZERO).unwrap_or((T::ZERO, T::INFINITY));
            element.set_tag(Tag { source, clearance });
            cut.error =
                (locality * distance).at_least(element.error.abs()) + element.rounding + clearance;
            if !cut.error.is_finite() {
                store.qp.retire(index);
            }
        }
        store.choose_bases();
    }

    /// Lets the cuts that the last solve has seen, and left idle, give way to new ones.
    pub fn note_solve(&mut self) {
        self.store.age();
    }

    /// How far the models of the objective and of the penalty lie above their values at the centre, at
    /// the end of a `step` in the frame.
    pub fn heights(&self, step: &VectorOf<F>) -> [T; 2] {
        heights(self.store.cuts().iter(), step)
    }

    /// The same for the last solution's step.
    pub fn active_heights(&self) -> [T; 2] {
        heights(self.store.cuts().iter().filter(|cut| cut.active), self.store.step())
    }

    /// Takes the objective's share out of the last solution's aggregate `slope`, and returns its share
    /// of the error.
    pub fn remove_objective(&self, slope: &mut VectorOf<F>) -> T {
        self.cuts_of(Source::Objective).filter(|(cut, _)| cut.active).fold(
            T::ZERO,
            |error, (cut, _)| {
                slope.add_scaled(-cut.weight, &cut.slope);
                error + cut.weight * cut.error
            },
        )
    }
}

fn heights<'a, T: Real, N: Size>(
    cuts: impl Iterator<Item = &'a Cut<T, N>>,
    step: &Vector<T, N>,
) -> [T; 2] {
    let mut heights = [-T::INFINITY; 2];
    for cut in cuts {
        if let Some(height) = heights.get_mut(usize::from(cut.part)) {
            *height = (cut.slope.dot(step) - cut.error).at_least(*height);
        }
    }
    heights
}
