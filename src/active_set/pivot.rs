//! The first move of the dual active-set method: to the best multipliers that the working set allows.
//!
//! Multipliers are kept divided by their sum μ, so that each part's lie on a simplex in all three
//! forms. Dividing maps segments to segments, so the ratio test is unchanged, and the ray that
//! proves a level set empty becomes an ordinary point.

use core::ops::ControlFlow;

use super::blocks::has_blocks;
use super::constraints::Constraints;
use super::cut::{Aim, CutOf, ROUNDINGS};
use super::member::{Member, Side, Source};
use super::shape::Shape;
use super::working_set::{ROW_CAUTION, WorkingSet};
use crate::Real;
use crate::budget::{Bookmark, Pace, Paced, Task};
use crate::real::{Limit, roundings};
use crate::storage::{Size, Space, Temp, TempOf, VectorOf};

/// A part's weights that add up to more than this are off their simplex by more than rounding.
const MOST_FORGIVEN_TOTAL: f64 = 1.01;

/// Weights whose total is this many roundings below one still leave some when taken off one by one.
const SUM_ROUNDINGS: f64 = 2.0;

/// A subproblem's shape and its constraints.
pub trait Problem: Space {
    type Shape: Shape<Real = Self::Real, Variables = Self::Variables>;
    type Constraints: Constraints<Real = Self::Real, Variables = Self::Variables>;
}

impl<S: Shape, C> Space for (S, C) {
    type Real = S::Real;
    type Variables = S::Variables;
}

impl<S: Shape, C: Constraints<Real = S::Real, Variables = S::Variables>> Problem for (S, C) {
    type Shape = S;
    type Constraints = C;
}

pub type PaceOf<P> = <<P as Problem>::Shape as Shape>::Pace;

/// A constraint that the step breaks.
#[derive(Clone, Copy)]
pub enum Entrant {
    Column(Source),
    Bound(usize, Side),
}

/// A multiplier that has reached zero.
#[derive(Clone, Copy)]
pub(super) enum Leaver {
    Column(usize),
    Base(usize),
    Bound(usize),
}

/// A move in the space of multipliers: each becomes (1 − `pull`·length)·itself + length·entry.
///
/// With a pull of zero the entries are a direction. With a pull of one they are a target, which is
/// met exactly; a difference would lose a steep cut's tiny multiplier in the rounding of the old.
pub(super) struct Shift<'a, T: Real, N: Size> {
    pub columns: Temp<'a, T, N>,
    /// `None` while no variable is fixed.
    pub bounds: Option<Temp<'a, T, N>>,
    pub pull: T,
}

pub(super) type ShiftOf<'a, P> = Shift<'a, <P as Space>::Real, <P as Space>::Variables>;

/// The solution with the working set as equalities.
#[derive(Clone, Copy)]
pub struct Vertex<T> {
    /// 1/(tμ), which is zero if no step reaches the level.
    pub stiffness: T,
    pub decrease: T,
}

/// How a solve treats the bounds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Each change is a pivot.
    OneByOne,
    /// Likewise, but it gives up where many would change.
    WhileFew,
    /// The fixed variables stay fixed, and the others free.
    Frozen,
}

/// One solve's access to its data.
pub struct Pivoting<'a, P: Problem> {
    pub set: &'a mut WorkingSet<P::Shape>,
    pub cuts: &'a mut [CutOf<P>],
    pub constraints: &'a P::Constraints,
    pub mode: Mode,
}

impl<'a, T: Real, P: Problem<Real = T>> Pivoting<'a, P> {
    /// Moves the multipliers to the working set's optimum, dropping those that reach zero on the
    /// way, and writes that optimum's step. A negative multiplier or a slope that is less than
    /// `leniency` times the size of its terms counts as zero.
    ///
    /// Returns `None` if it gives up.
    #[cfg_attr(target_os = "none", inline(always))]
    pub fn settle(
        &mut self,
        aim: Aim<T>,
        step: &mut VectorOf<P>,
        leniency: T,
        place: &mut Bookmark<usize, PaceOf<P>>,
        pace: &mut PaceOf<P>,
    ) -> Paced<PaceOf<P>, Option<Vertex<T>>> {
        // Every round but the last drops a member.
        let mut drops_left = place.get().unwrap_or(self.set.factor.len() + self.set.fixed);
        loop {
            place.keep(drops_left);
            self.set.refresh(self.cuts, self.constraints, pace)?;
            let columns = self.set.factor.len();
            pace.pay(if leniency > T::ZERO {
                Task::Forgive(columns)
            } else {
                Task::Approach(columns)
            })?;
            if let ControlFlow::Break(vertex) = self.approach(aim, step, leniency, drops_left > 0) {
                pace.refund(Task::Drop(columns));
                return Ok(vertex);
            }
            drops_left -= 1;
        }
    }

    /// One round of `settle`, which goes on if it dropped a member before it arrived.
    #[cfg_attr(target_os = "none", inline(never))]
    fn approach(
        &mut self,
        aim: Aim<T>,
        step: &mut VectorOf<P>,
        leniency: T,
        may_drop: bool,
    ) -> ControlFlow<Option<Vertex<T>>> {
        let mut offsets = self.set.factor.zero_coordinates(self.constraints.scratch());
        let floor = self.solve_equalities(step, &mut offsets);
        let noise = if leniency > T::ZERO { leniency * self.slope_scale() } else { T::ZERO };
        let (vertex, is_flat) = self.choose_step_size(aim, floor, noise);
        let mut shift = self.shift_to_optimum(&offsets, vertex.stiffness, step);
        if noise > T::ZERO {
            let rounding = leniency * self.weighted_slopes(&shift.columns);
            self.forgive(&mut shift, rounding);
            if is_flat {
                self.set.round_anchor(leniency);
            }
        }
        if self.gives_up(|| self.releasable(&shift).count()) {
            return ControlFlow::Break(None);
        }
        let (length, leaver) = self.ratio_test(&shift, T::ONE, None);
        self.advance(&shift, length);
        if let (Some(leaver), true) = (leaver, may_drop) {
            self.leave(leaver);
            return ControlFlow::Continue(());
        }
        self.set.factor.expand(&offsets, step);
        if !is_flat {
            step.add_scaled(-T::ONE / vertex.stiffness, &self.set.factor.followed().remainder);
        }
        ControlFlow::Break(Some(vertex))
    }

    pub(super) fn member_normal(&self, member: &Member<T>) -> (TempOf<'a, P>, T) {
        let mut normal = self.constraints.scratch().any();
        let size = self.write_normal(Entrant::Column(member.source), &mut normal);
        (normal, size)
    }

    fn anchor(&self) -> TempOf<'a, P> {
        self.set.anchor(self.cuts, self.constraints.scratch())
    }

    /// Finds the shortest step that makes the working set tight. Writes its fixed variables and its
    /// coordinates in the factor, and returns the decrease that it gives.
    fn solve_equalities(&self, step: &mut VectorOf<P>, offsets: &mut VectorOf<P>) -> T {
        let (set, cuts) = (&*self.set, &*self.cuts);
        for (offset, member) in offsets.iter_mut().zip(set.factor.labels()) {
            *offset = set.slack(member.source, cuts, self.constraints);
        }
        let mut decrease = set.base_cuts(cuts).fold(T::ZERO, |sum, base| sum + base.error);
        step.set_zero();
        if set.has_fixed(self.constraints) {
            for (variable, (entry, side)) in step.iter_mut().zip(&set.sides).enumerate() {
                *entry = match side {
                    Side::Free => continue,
                    Side::Lower => self.constraints.limits(variable).0,
                    Side::Upper => self.constraints.limits(variable).1,
                };
                // Nearly all fixed variables were on their bounds already.
                if *entry != T::ZERO {
                    let row = set.row(variable, cuts, self.constraints);
                    offsets.iter_mut().zip(row).for_each(|(offset, rate)| *offset -= rate * *entry);
                }
            }
            decrease -= set.base_cuts(cuts).fold(T::ZERO, |sum, base| sum + base.slope.dot(step));
        }
        set.factor.solve_transposed(offsets);
        decrease - set.factor.followed().coordinates.dot(offsets)
    }

    /// On a fixed working set the decrease is `floor` plus the step size times the squared slope
    /// along the set, so the level gives the step size directly. Also says if that slope is zero.
    fn choose_step_size(&self, aim: Aim<T>, floor: T, noise: T) -> (Vertex<T>, bool) {
        let rounding = noise.at_least(roundings::<T>(ROUNDINGS) * self.set.anchor_length);
        let slope_squared = self.set.factor.followed().remainder_squared;
        let is_flat = slope_squared <= rounding * rounding || self.set.is_full();
        let slope_squared = if is_flat { T::ZERO } else { slope_squared };
        let decrease = floor + aim.step_size * slope_squared;
        if decrease >= aim.level {
            let stiffness = T::ONE / aim.step_size;
            return (Vertex { stiffness, decrease }, is_flat);
        }
        let stiffness = slope_squared / (aim.level - floor);
        if stiffness >= T::MIN_POSITIVE {
            (Vertex { stiffness, decrease: aim.level }, false)
        } else {
            (Vertex { stiffness: T::ZERO, decrease: floor }, true)
        }
    }

    #[inline(always)]
    fn shift_to_optimum(
        &self,
        offsets: &VectorOf<P>,
        stiffness: T,
        fixed_step: &VectorOf<P>,
    ) -> ShiftOf<'a, P> {
        let (factor, scratch) = (&self.set.factor, self.constraints.scratch());
        let columns = scratch.scaled(-T::ONE, &factor.followed().coordinates);
        let mut shift = Shift { columns, bounds: None, pull: T::ONE };
        shift.columns.add_scaled(-stiffness, offsets);
        factor.solve(&mut shift.columns);
        if self.may_release() {
            let force = shift.bounds.insert(self.anchor());
            force.add_scaled(stiffness, fixed_step);
            self.balance(force, &shift.columns);
        }
        shift
    }

    /// The size of the terms that cancel in the slope along the working set.
    #[cold]
    fn slope_scale(&self) -> T {
        let factor = &self.set.factor;
        let mut weights = self.constraints.scratch().copy(&factor.followed().coordinates);
        factor.solve(&mut weights);
        self.weighted_slopes(&weights)
    }

    /// The size of the terms in the anchor's sum with the cuts, at these `weights`.
    #[cold]
    #[inline(never)]
    fn weighted_slopes(&self, weights: &VectorOf<P>) -> T {
        self.set.factor.labels().zip(weights.iter()).fold(
            self.anchor().norm(),
            |sum, (member, weight)| {
                let cut = member.source.cut().and_then(|index| self.cuts.get(index));
                sum + cut.map_or(T::ZERO, |cut| weight.abs() * cut.steepness)
            },
        )
    }

    /// Keeps members whose multipliers only rounding has made negative. Dropped, they would be
    /// broken again and come straight back.
    #[cold]
    fn forgive(&self, target: &mut ShiftOf<'_, P>, rounding: T) {
        let forgive = |multiplier: &mut T, size: T| {
            if *multiplier < T::ZERO && -*multiplier * size <= rounding {
                *multiplier = T::ZERO;
            }
        };
        for (multiplier, member) in target.columns.iter_mut().zip(self.set.factor.labels()) {
            forgive(multiplier, self.member_normal(member).1);
        }
        if let (true, Some(bounds)) = (self.constraints.has_limits(), &mut target.bounds) {
            bounds.iter_mut().for_each(|multiplier| forgive(multiplier, T::ONE));
        }
        // A base's weight is what the others leave, so a tiny one is lost in their rounding.
        let most = T::ONE - roundings(SUM_ROUNDINGS);
        for part in 0..self.set.bases.len() {
            let in_part = |(_, member): &(&mut T, &Member<T>)| member.source.part() == part;
            let weights = target.columns.iter_mut().zip(self.set.factor.labels()).filter(in_part);
            let total = weights.fold(T::ZERO, |total, (weight, _)| total + *weight);
            let steepness = self.set.base(part, self.cuts).map_or(T::ZERO, |base| base.steepness);
            let is_barely_over = total > most && total < T::of(MOST_FORGIVEN_TOTAL);
            if is_barely_over && (total - T::ONE) * steepness <= rounding {
                // The constraints that cancel the only part's slope must shrink with it.
                let all = target.columns.iter_mut().zip(self.set.factor.labels());
                let weights = all.filter(|weight| self.set.bases.len() == 1 || in_part(weight));
                weights.for_each(|(weight, _)| *weight *= most / total);
            }
        }
    }

    /// Turns `force` into the bounds' multipliers that cancel it, with the weighted normals, in the
    /// fixed variables.
    pub(super) fn balance(&self, force: &mut VectorOf<P>, weights: &VectorOf<P>) {
        let members = || weights.iter().copied().zip(self.set.factor.labels());
        let mut of_bases = self.set.for_each_part(T::ZERO, self.constraints.scratch());
        for (weight, member) in members() {
            match (member.source, of_bases.get_mut(member.source.part())) {
                (Source::Row(row), _) => force.add_scaled(weight, &self.constraints.normal(row)),
                (_, Some(of_base)) => *of_base -= weight,
                (_, None) => {}
            }
        }
        let cuts = members().filter_map(|(weight, member)| Some((weight, member.source.cut()?)));
        let bases =
            of_bases.iter().zip(&self.set.bases).map(|(&weight, base)| (weight, base.index()));
        let slope = |(weight, index): (T, usize)| Some((weight, &self.cuts.get(index)?.slope));
        force.add_terms(cuts.chain(bases).filter_map(slope));
        for (entry, side) in force.iter_mut().zip(&self.set.sides) {
            *entry *= -side.sense::<T>();
        }
    }

    /// The fixed variables whose multipliers `shift` takes below zero, with their entries in it.
    fn releasable<'b>(
        &self,
        shift: &'b ShiftOf<'_, P>,
    ) -> impl Iterator<Item = (usize, T)> + use<'a, 'b, T, P> {
        let constraints = self.constraints;
        let changes: &[T] = match &shift.bounds {
            Some(changes) if self.set.has_fixed(constraints) => changes,
            _ => &[],
        };
        changes.iter().copied().enumerate().filter(move |&(variable, change)| {
            change < T::ZERO && {
                let (lower, upper) = constraints.limits(variable);
                lower < upper
            }
        })
    }

    /// Whether it gives up, when `count` bounds are to change.
    #[inline(always)]
    pub fn gives_up(&self, count: impl FnOnce() -> usize) -> bool {
        self.is_in(Mode::WhileFew) && self.set.are_many(count())
    }

    /// Where bounds never change in blocks, the other modes are not compiled.
    #[inline(always)]
    pub fn is_in(&self, mode: Mode) -> bool {
        has_blocks(self.constraints) && self.mode == mode
    }

    /// Whether there are fixed variables that may come free.
    pub(super) fn may_release(&self) -> bool {
        self.set.has_fixed(self.constraints) && !self.is_in(Mode::Frozen)
    }

    /// How far the multipliers can follow `shift`, up to `length`, and which one stops them.
    /// A `newcomer` gains weight at rate one.
    pub(super) fn ratio_test(
        &self,
        shift: &ShiftOf<'_, P>,
        mut length: T,
        newcomer: Option<Member<T>>,
    ) -> (T, Option<Leaver>) {
        let mut leaver = None;
        let mut test = |multiplier: T, entry: T, candidate| {
            let multiplier = multiplier.at_least(T::ZERO);
            let fall = shift.pull * multiplier - entry;
            // An entry that has overflowed to NaN fails this too, so that its member leaves.
            let is_safe = entry >= T::ZERO;
            if !is_safe && (leaver.is_none() || multiplier < fall * length) {
                length = multiplier / fall;
                leaver = Some(candidate);
            }
        };
        let scratch = self.constraints.scratch();
        let mut base_weights = self.set.for_each_part(T::ONE, scratch);
        let mut base_changes = self.set.for_each_part(shift.pull, scratch);
        let mut take_from_base = |member: &Member<T>, taken: T| {
            let part = member.source.part();
            if let (Some(weight), Some(change)) =
                (base_weights.get_mut(part), base_changes.get_mut(part))
            {
                (*weight, *change) = (*weight - member.multiplier, *change - taken);
            }
        };
        for (position, (member, &change)) in
            self.set.factor.labels().zip(shift.columns.iter()).enumerate()
        {
            take_from_base(member, change);
            if !member.source.is_equality() {
                test(member.multiplier, change, Leaver::Column(position));
            }
        }
        if let Some(newcomer) = &newcomer {
            take_from_base(newcomer, T::ONE);
        }
        for (part, (&weight, &change)) in base_weights.iter().zip(base_changes.iter()).enumerate() {
            test(weight, change, Leaver::Base(part));
        }
        for (variable, change) in self.releasable(shift) {
            let multiplier = self.set.bound_multipliers.get(variable).copied();
            test(multiplier.unwrap_or(T::ZERO), change, Leaver::Bound(variable));
        }
        (length, leaver)
    }

    pub(super) fn advance(&mut self, shift: &ShiftOf<'_, P>, length: T) {
        let kept = T::ONE - shift.pull * length;
        let columns = self.set.factor.labels_mut().zip(shift.columns.iter());
        let bounds = shift.bounds.as_ref().filter(|_| self.constraints.has_limits());
        // A target that is met must also replace multipliers that overflowed on the way to it.
        if kept == T::ZERO {
            columns.for_each(|(member, &entry)| member.multiplier = entry);
            bounds.into_iter().for_each(|target| self.set.bound_multipliers.assign(target));
            return;
        }
        columns.for_each(|(member, &entry)| {
            member.multiplier = kept * member.multiplier + length * entry
        });
        if let Some(change) = bounds {
            self.set.bound_multipliers.scale(kept);
            self.set.bound_multipliers.add_scaled(length, change);
        }
    }

    /// Returns false if a part is left without a base.
    pub(super) fn leave(&mut self, leaver: Leaver) -> bool {
        match leaver {
            Leaver::Column(position) => self.set.remove(position, self.cuts),
            Leaver::Base(part) => return self.set.remove_base(part, self.cuts),
            Leaver::Bound(variable) if self.constraints.has_limits() => {
                self.set.release(variable, self.cuts, self.constraints);
            }
            Leaver::Bound(_) => {}
        }
        true
    }

    /// Returns the size of the terms that made it.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn write_normal(&self, entrant: Entrant, normal: &mut VectorOf<P>) -> T {
        match entrant {
            Entrant::Bound(variable, side) => {
                normal.set_unit(variable, side.sense());
                T::of(ROW_CAUTION)
            }
            Entrant::Column(source) => {
                self.set.write_normal(source, self.cuts, self.constraints, normal)
            }
        }
    }
}
