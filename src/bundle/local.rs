//! A bundle whose cuts are only trusted near where they were taken.

use super::combination::{Combination, Specks};
use super::element::Element;
use super::frame::{Euclidean, Frame, LocalShape};
use super::model::{Model, ORACLE_ROUNDINGS, PaceOf, Piece, RegionOf, rounding};
use super::penalty::Linear;
use super::store::{Priority, Store};
use crate::Real;
use crate::active_set::{Aim, Constraints, CutOf, NO_PART, NewCut, Solved};
use crate::budget::{Bookmark, Pace, Paced, Task};
use crate::layout::{Attachment, Blend, Layout, Source};
use crate::linalg::Rescaling;
use crate::real::{Limit, root_epsilon, roundings};
use crate::storage::{Blank, ScratchOf, Size, Space, Supply, Temp, TempOf, VectorOf};

/// A product in the frame is trusted to this share of √ε: a metric's condition may reach 1/√ε.
const FRAME_ROUNDING: f64 = 0.01;

/// How many times its own rounding an old value must lie below a new cut, to contradict it.
pub(super) const OLD_ROUNDINGS: f64 = 8.0;

/// A step and a slope in a frame's coordinates.
pub struct Framed<'a, T: Real, N: Size> {
    pub step: Temp<'a, T, N>,
    pub slope: Temp<'a, T, N>,
}

/// The answers of a function that may be nonconvex, in the frame `F`.
#[derive(Clone)]
pub struct LocalBundle<F: Frame> {
    pub(super) store: Store<LocalShape<F>, Element<F::Layout>>,
    pub(super) frame: F,
    value: F::Real,
    /// How many cuts have left a frame that is being reset.
    unframed: Bookmark<usize, <F::Layout as Layout>::Pace>,
}

impl<F: Frame> Space for LocalBundle<F> {
    type Real = F::Real;
    type Variables = F::Variables;
}

impl<T: Real, F: Frame<Real = T>> Blank for LocalBundle<F> {
    const BLANK: Self =
        Self { store: Store::BLANK, frame: F::BLANK, value: T::ZERO, unframed: Bookmark::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.store.reserve(supply);
        self.frame.reserve(supply);
    }
}

impl<T: Real, F: Frame<Real = T>> LocalBundle<F> {
    /// Every cut of either kind, with its element.
    pub(super) fn all_mut(
        &mut self,
    ) -> impl Iterator<Item = (&mut CutOf<F>, &mut Element<F::Layout>)> {
        self.store.qp.cuts_mut().iter_mut().zip(&mut self.store.notes)
    }

    pub(super) fn all(&self) -> impl Iterator<Item = (&CutOf<F>, &Element<F::Layout>)> {
        self.store.cuts().iter().zip(&self.store.notes)
    }

    /// The elements of the objective's cuts.
    pub fn elements(&self) -> impl Iterator<Item = &Element<F::Layout>> {
        let own = self.all().filter(|(cut, element)| {
            cut.is_objective_cut() && element.source() == Source::Objective
        });
        own.map(|(_, element)| element)
    }

    /// The least squared distance at which any function's cut was taken.
    pub fn nearest(&self) -> T {
        let cuts = self.all().filter(|(cut, _)| cut.is_objective_cut());
        cuts.map(|(_, element)| element.distance_squared()).fold(T::INFINITY, Limit::at_most)
    }

    /// Those that the last solution rests on, with their weights.
    pub fn active(&self) -> impl Iterator<Item = (T, &Element<F::Layout>)> {
        let active = self.all().filter(|(cut, _)| cut.active && cut.is_objective_cut());
        active.map(|(cut, element)| (cut.weight, element))
    }

    /// The mean steepness of the last solution's cuts.
    pub fn active_steepness(&self) -> T {
        self.all().fold(T::ZERO, |sum, (cut, element)| sum + cut.weight * element.steepness)
    }

    /// The sum of the feasibility cuts' multipliers.
    pub fn feasibility_multiplier(&self) -> T {
        let cuts = self.store.cuts().iter().filter(|cut| cut.is_feasibility_cut());
        cuts.fold(T::ZERO, |sum, cut| sum + cut.weight)
    }

    pub fn slope_in<'a>(&self, slope: &VectorOf<F>, scratch: &'a ScratchOf<F>) -> TempOf<'a, F> {
        self.frame.slope_in(slope, scratch)
    }

    /// Gives each cut of the function the `error` that follows from its element.
    pub fn set_errors(&mut self, error: impl Fn(&Element<F::Layout>) -> T) {
        for (cut, element) in self.all_mut().filter(|(cut, _)| cut.is_objective_cut()) {
            cut.error = error(element);
        }
    }

    /// Expresses the cuts of both kinds about the point at `shift` from the centre.
    pub fn centre_cuts_on(&mut self, shift: &VectorOf<F>) {
        for (cut, element) in self.all_mut() {
            cut.error = element.error + element.rounding - element.slope.dot(shift);
        }
    }

    #[inline(never)]
    fn write_tilted_slopes(&mut self) {
        let curvature = self.frame.tilt();
        for (cut, element) in self.all_mut().filter(|(cut, _)| cut.is_objective_cut()) {
            cut.slope.assign(&element.slope);
            cut.slope.add_scaled(curvature, &element.offset);
            cut.measure();
        }
    }

    /// Keeps the active cuts in the model, and those within the squared distance `horizon`. Returns
    /// how many they are, and the steepest.
    pub fn admit_within(&mut self, horizon: T) -> (usize, T) {
        let (mut admitted, mut steepest) = (0, T::ZERO);
        for (cut, element) in self.all_mut().filter(|(cut, _)| cut.is_objective_cut()) {
            cut.error = T::INFINITY;
            if cut.active || element.distance_squared() <= horizon {
                cut.error = element.with_clearance(element.error.abs() + element.rounding);
                (admitted, steepest) = (admitted + 1, cut.steepness.at_least(steepest));
            }
        }
        (admitted, steepest)
    }

    /// The least curvature whose addition makes every error non-negative, but for the given noise.
    pub fn concavity(&self, noise: T) -> T {
        let below = self.elements().filter(|element| element.error < -noise);
        below.fold(T::ZERO, |most, element| element.concavity(noise).at_least(most))
    }

    /// Keeps only the cuts that have weight, and on request the centre's.
    pub fn retire_idle_cuts(&mut self, spare_centre: bool) {
        self.store.retire_idle_cuts(
            |element| spare_centre && element.distance_squared() == T::ZERO,
            |element| element.error = T::INFINITY,
        );
    }

    /// Keeps only the centre's cut.
    pub fn retire_all_but_centre(&mut self) {
        self.store.restart();
        self.retire_idle_cuts(true);
    }

    /// The weighted mean of the active cuts' errors, without the domain's terms.
    pub fn mean_error(&self) -> T {
        let active = self.store.cuts().iter().filter(|cut| cut.active && cut.is_objective_cut());
        active.fold(T::ZERO, |sum, cut| sum + cut.weight * cut.error)
    }

    /// The most that a new answer's cut lies above an old value, beyond its own `rounding` and the
    /// frame's.
    pub fn contradiction(&self, answer: &Framed<'_, T, F::Variables>, value: T, rounding: T) -> T {
        let intercept = value - answer.slope.dot(&answer.step);
        let margin = T::of(FRAME_ROUNDING) * root_epsilon::<T>();
        self.elements().fold(T::ZERO, |worst, old| {
            let rise = answer.slope.dot(&old.offset);
            let size = rise.abs() + (value - intercept).abs() + (old.value - value).abs();
            let rounding = rounding + T::of(OLD_ROUNDINGS) * old.rounding + margin * size;
            (intercept + rise - old.value - rounding).at_least(worst)
        })
    }

    /// Returns to the scaled variables themselves, in O(N²·B).
    #[inline(never)]
    fn leave_frame(
        &mut self,
        pace: &mut PaceOf<Self>,
        scratch: &ScratchOf<F>,
    ) -> Paced<PaceOf<Self>> {
        let (store, first) = (&mut self.store, self.unframed.get().unwrap_or(0));
        let all = store.qp.cuts_mut().iter_mut().zip(&mut store.notes);
        for (index, (cut, element)) in all.enumerate().skip(first) {
            pace.pay(Task::Unframe)?;
            element.offset.assign(&self.frame.step_out(&element.offset, scratch));
            cut.set_slope(&element.slope);
            self.unframed.keep(index + 1);
        }
        pace.pay(Task::Unframe)?;
        self.frame.reset();
        self.store.qp.slopes_changed();
        self.unframed.clear();
        Ok(())
    }
}

impl<T: Real, L: Layout<Real = T>> LocalBundle<Euclidean<L, true>> {
    /// Gives the cuts, and later ones, the slopes of f + (`curvature`/2)·‖x − centre‖². Another
    /// curvature turns every cut its own way, and costs a new factorisation.
    pub fn tilt(&mut self, curvature: T) {
        if core::mem::replace(&mut self.frame.tilt, curvature) != curvature {
            self.write_tilted_slopes();
            self.store.qp.slopes_changed();
        }
    }
}

impl<T: Real, F: Frame<Real = T>> Model for LocalBundle<F> {
    type Layout = F::Layout;
    type Shape = LocalShape<F>;
    type Note = Element<F::Layout>;
    type Coordinates<'a> = Framed<'a, T, F::Variables>;

    const IS_LOCAL: bool = F::IS_LOCAL;
    const HAS_METRIC: bool = F::IS_LEARNT;
    const TEMPORARIES: usize = if F::Layout::IS_PENALISED { 24 } else { 16 };

    fn store(&self) -> &Store<Self::Shape, Self::Note> {
        &self.store
    }

    fn store_mut(&mut self) -> &mut Store<Self::Shape, Self::Note> {
        &mut self.store
    }

    fn clear(&mut self) {
        self.store.clear();
        (self.value, self.unframed) = (T::ZERO, Bookmark::BLANK);
        self.frame.reset();
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, F::Variables>) {
        self.store.qp.rescale(&change.ratios);
        for (cut, element) in self.all_mut() {
            element.slope.multiply(&change.ratios);
            element.offset.divide(&change.ratios);
            element.scatter = change.square(element.scatter);
            cut.set_slope(&element.slope);
            element.steepness = cut.steepness;
        }
        if !F::IS_LEARNT {
            self.frame.reset();
        }
    }

    fn reset_metric(&mut self, pace: &mut PaceOf<Self>, scratch: &ScratchOf<F>) {
        match (F::IS_LEARNT, pace.is_limited()) {
            (false, _) => {}
            (true, false) => _ = self.leave_frame(pace, scratch),
            (true, true) => _ = self.unframed.keep(0),
        }
    }

    #[inline(always)]
    fn catch_up(&mut self, pace: &mut PaceOf<Self>, scratch: &ScratchOf<F>) -> Paced<PaceOf<Self>> {
        if F::IS_LEARNT && self.unframed.is_set() {
            self.leave_frame(pace, scratch)
        } else {
            Ok(())
        }
    }

    fn solve_once(
        &mut self,
        aim: Aim<T>,
        region: &RegionOf<'_, Self>,
        pace: &mut PaceOf<Self>,
    ) -> Paced<PaceOf<Self>, Solved<T>> {
        self.frame.solve(&mut self.store.qp, aim, region, pace)
    }

    fn plain_step<'a>(&self, scratch: &'a ScratchOf<F>) -> TempOf<'a, F> {
        self.frame.step_out(self.store.step(), scratch)
    }

    fn combine(
        &self,
        region: &RegionOf<'_, Self>,
        specks: Specks<T>,
        sum: &mut Combination<'_, T, F::Variables>,
    ) {
        for (cut, element) in self.all() {
            // A method may have lowered the cut for its distance, and that counts against it.
            let error = cut.error.at_least(element.error + element.rounding);
            sum.add_cut(cut, (&element.slope, error), specks);
        }
        let has_rows = region.has_rows() || (F::IS_LEARNT && region.has_limits());
        for (row, multiplier) in self.store.active_rows().filter(|_| has_rows) {
            let (normal, slack) = self.frame.plain_row(region, row);
            let length = || multiplier.abs() * self.slope_in(&normal, region.scratch).norm();
            if specks.weight == T::ZERO || specks.is_exceeded_by(length()) {
                sum.add(multiplier, T::ZERO, &normal, slack);
            }
        }
    }

    fn steepest_rise(&self, step: &VectorOf<F>) -> T {
        let cuts = self.all().filter(|(_, element)| element.source() != Source::Objective);
        cuts.fold(T::ZERO, |most, (_, element)| element.slope.dot(step).abs().at_least(most))
    }

    fn refine(&mut self, residual: &VectorOf<F>, scratch: &ScratchOf<F>) {
        self.store.qp.refine(&self.frame.slope_in(residual, scratch), scratch);
    }

    fn coordinates<'a>(
        &self,
        step: &VectorOf<F>,
        slope: &VectorOf<F>,
        scratch: &'a ScratchOf<F>,
    ) -> Framed<'a, T, F::Variables> {
        Framed { step: self.frame.step_in(step, scratch), slope: self.slope_in(slope, scratch) }
    }

    fn add_cut(
        &mut self,
        offset: Option<&VectorOf<F>>,
        framed: &Framed<'_, T, F::Variables>,
        piece: &Piece<'_, F::Layout>,
        priority: Priority,
        scratch: &ScratchOf<F>,
    ) -> bool {
        let (rise, typical) = (piece.value - self.value, self.active_steepness());
        // An extra cut's value may lie below the function, so it can contradict nothing.
        let value =
            if priority == Priority::Essential { piece.value } else { T::ONE / T::MIN_POSITIVE };
        if F::Layout::IS_PENALISED {
            let (source, rounding) = (Source::Objective, T::EPSILON * piece.value.abs());
            let linear = Linear { source, value, rise, rounding, slope: piece.slope };
            return self.add_sourced_cut(
                &linear,
                offset.map(|way| (way, &*framed.step)),
                priority,
                scratch,
            );
        }
        let (climb, length) =
            offset.map_or((T::ZERO, T::ZERO), |way| (piece.slope.dot(way), way.rough_norm()));
        let tilted = offset.filter(|_| self.frame.tilt() != T::ZERO).map(|way| {
            let mut slope = scratch.copy(piece.slope);
            slope.add_scaled(self.frame.tilt(), way);
            slope
        });
        let cut = NewCut::new(tilted.as_deref().unwrap_or(&framed.slope), climb - rise, 0);
        let Some(element) = self.store.insert(&cut, priority, scratch) else {
            return false;
        };
        element.slope.assign(piece.slope);
        match offset {
            Some(_) => element.offset.assign(&framed.step),
            None => element.offset.set_zero(),
        }
        (element.steepness, element.scatter) = (piece.slope.rough_norm(), T::ZERO);
        element.error = cut.error;
        element.rounding = rounding(rise, element.steepness.at_least(typical), length);
        element.value = value;
        element.attachment.assign(piece.payload);
        true
    }

    fn add_feasibility_cut(&mut self, normal: &VectorOf<F>, slack: T, scratch: &ScratchOf<F>) {
        let framed = self.slope_in(normal, scratch);
        let cut = NewCut::new(&framed, slack, NO_PART);
        if let Some(element) = self.store.insert(&cut, Priority::Essential, scratch) {
            element.set_constraint(normal, slack);
        }
    }

    fn loosen_feasibility_cuts(&mut self, loosen: impl Fn(&VectorOf<F>, T) -> T) {
        for (cut, element) in self.all_mut().filter(|(cut, _)| cut.is_feasibility_cut()) {
            element.error = loosen(&element.slope, element.error);
            cut.error = element.error;
        }
    }

    fn forget_feasibility_cuts(&mut self) {
        self.store.retire_feasibility_cuts(|element| element.error = T::INFINITY);
    }

    fn recentre(
        &mut self,
        step: &VectorOf<F>,
        framed: &Framed<'_, T, F::Variables>,
        mut values: impl Iterator<Item = T>,
        _: &ScratchOf<F>,
    ) {
        let value = values.next().unwrap_or(self.value);
        let (rise, length) =
            (value - core::mem::replace(&mut self.value, value), step.rough_norm());
        let typical = self.active_steepness();
        for (cut, element) in self.all_mut() {
            element.error -= element.slope.dot(step);
            if cut.is_feasibility_cut() {
                element.error += rounding(T::ZERO, element.slope.rough_norm(), length);
                cut.error = element.error;
            } else {
                // A penalty's cuts follow their own functions, in `raise_penalty_cuts`.
                let rise = if element.source() == Source::Objective { rise } else { T::ZERO };
                element.error += rise;
                element.rounding += rounding(rise, element.steepness.at_least(typical), length);
                element.offset.add_scaled(-T::ONE, &framed.step);
            }
        }
        if self.frame.tilt() != T::ZERO {
            self.write_tilted_slopes();
            self.store.qp.slopes_shifted();
        }
    }

    fn excess(&self, centre_norm: T) -> T {
        let rounding = roundings::<T>(ORACLE_ROUNDINGS) * centre_norm;
        self.elements().filter(|element| element.error < T::ZERO).fold(
            T::ZERO,
            |excess, element| {
                (-element.error - element.rounding - rounding * element.steepness).at_least(excess)
            },
        )
    }

    fn payloads(
        &self,
        part: usize,
    ) -> impl Iterator<Item = (T, &<F::Layout as Layout>::Attachment)> {
        self.store.weighted(part).map(|(weight, element)| (weight, &element.attachment))
    }
}
