//! The active cuts, rows and bounds, with their multipliers and their factorisation.
//!
//! Each part of the objective has one active cut as its base. Every other active cut enters the
//! factorisation as its difference from that base, which removes the simplex constraint; rows and
//! feasibility cuts enter as they are. Variables fixed at a bound are zeroed out of all columns.

use core::marker::PhantomData;

use super::constraints::Constraints;
use super::cut::{Cut, CutOf, ROUNDINGS};
use super::member::{Base, Member, Side, Source};
use super::shape::Shape;
use crate::Real;
use crate::budget::{Bookmark, Pace, Paced, Task, once};
use crate::linalg::{Columns, Factor, Split};
use crate::real::{Limit, rough_root, roundings};
use crate::storage::{Blank, List, ScratchOf, Size, Space, Supply, Temp, TempOf, VectorOf};

/// A base may be this many times steeper than another cut of its part before their difference
/// loses too much of the flatter one.
const BASE_STEEPNESS_LIMIT: f64 = 64.0;

/// A row that is dependent but for rounding would send the step far away, so rows must clear the
/// rounding level by this factor. For a cut, the simplex bounds the harm.
pub const ROW_CAUTION: f64 = 16.0;

/// How much of the factorisation still describes the data.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(u8)]
pub enum Valid {
    Nothing,
    Columns,
    /// The anchor is off by what one solve lets pass as rounding.
    ColumnsAndRoundedAnchor,
    ColumnsAndAnchor,
}

/// The columns of a working set.
#[derive(Clone)]
pub struct Members<S>(PhantomData<S>);

impl<S: Shape> Space for Members<S> {
    type Real = S::Real;
    type Variables = S::Variables;
}

impl<S: Shape> Columns for Members<S> {
    type Room = S::Columns;
    type Label = Member<S::Real>;
}

#[derive(Clone)]
pub struct WorkingSet<S: Shape> {
    /// Follows the anchor: the sum of the bases' slopes.
    pub factor: Factor<Members<S>>,
    pub bases: List<Base<S::Real>, S::Parts>,
    pub sides: List<Side, S::Variables>,
    /// The multiplier of each fixed variable's bound.
    pub bound_multipliers: VectorOf<S>,
    pub fixed: usize,
    pub anchor_length: S::Real,
    valid: Valid,
    /// The next of the columns that a paused renewal readmits, and their number.
    renewal: Bookmark<(usize, usize), S::Pace>,
}

impl<T: Real, S: Shape<Real = T>> Blank for WorkingSet<S> {
    const BLANK: Self = Self {
        factor: Factor::BLANK,
        bases: List::BLANK,
        sides: List::BLANK,
        bound_multipliers: List::BLANK,
        fixed: 0,
        anchor_length: T::ZERO,
        valid: Valid::Nothing,
        renewal: Bookmark::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.factor.reserve(supply);
        self.bases.reserve_for(supply.counts.parts, supply);
        if supply.counts.has_bounds {
            self.sides.reserve(supply);
            self.bound_multipliers.reserve(supply);
        }
    }
}

impl<T: Real, S: Shape<Real = T>> WorkingSet<S> {
    pub fn clear(&mut self, cuts: &mut [CutOf<S>]) {
        self.factor.clear();
        self.bases.fill(Base::BLANK);
        self.sides.fill(Side::Free);
        self.fixed = 0;
        self.renewal.clear();
        self.outdate(Valid::Nothing);
        for cut in cuts {
            (cut.active, cut.weight) = (false, T::ZERO);
        }
    }

    /// Notes that no more than `left` is still valid.
    pub fn outdate(&mut self, left: Valid) {
        self.valid = self.valid.min(left);
        self.factor.count_update();
    }

    pub fn base<'a>(&self, part: usize, cuts: &'a [CutOf<S>]) -> Option<&'a CutOf<S>> {
        cuts.get(self.bases.get(part)?.index())
    }

    pub fn base_cuts<'a>(&self, cuts: &'a [CutOf<S>]) -> impl Iterator<Item = &'a CutOf<S>> {
        self.bases.iter().filter_map(|base| cuts.get(base.index()))
    }

    /// The same number for each part.
    #[inline(always)]
    pub fn for_each_part<'a>(&self, entry: T, scratch: &'a ScratchOf<S>) -> Temp<'a, T, S::Parts> {
        scratch.repeat::<S::Parts>(entry, self.bases.len())
    }

    /// Makes a cut the base of a part that has no other active cut.
    pub fn adopt(&mut self, index: usize, cuts: &mut [CutOf<S>]) {
        let Some(cut) = cuts.get_mut(index) else {
            return;
        };
        if let Some(base) = self.bases.get_mut(usize::from(cut.part)) {
            *base = Base::BLANK;
            base.set(index, cut.steepness);
            cut.active = true;
            self.outdate(Valid::Columns);
        }
    }

    /// Writes a constraint's normal in all variables. Returns the size of the terms that made it.
    pub fn write_normal(
        &self,
        source: Source,
        cuts: &[CutOf<S>],
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
        normal: &mut VectorOf<S>,
    ) -> T {
        match source {
            Source::Row(row) if constraints.has_rows() => {
                normal.assign(&constraints.normal(row));
                T::of(ROW_CAUTION) * normal.norm()
            }
            _ => self.write_cut_normal(source, cuts, normal),
        }
    }

    /// The same for a cut of either kind.
    pub fn write_cut_normal(
        &self,
        source: Source,
        cuts: &[CutOf<S>],
        normal: &mut VectorOf<S>,
    ) -> T {
        let Some(cut) = source.cut().and_then(|index| cuts.get(index)) else {
            normal.set_zero();
            return T::ZERO;
        };
        normal.assign(&cut.slope);
        let Some(base) = self.base(source.part(), cuts) else {
            return T::of(ROW_CAUTION) * cut.steepness;
        };
        normal.subtract(&base.slope);
        cut.steepness + base.steepness
    }

    /// Each column's entry in one variable, fixed or not.
    pub fn row<'a>(
        &'a self,
        variable: usize,
        cuts: &'a [CutOf<S>],
        constraints: &'a impl Constraints<Real = T>,
    ) -> impl Iterator<Item = T> {
        let entry = move |cut: Option<&CutOf<S>>| {
            cut.and_then(|cut| cut.slope.get(variable)).copied().unwrap_or(T::ZERO)
        };
        self.factor.labels().map(move |member| match member.source {
            Source::Row(row) => constraints.normal_entry(row, variable).unwrap_or(T::ZERO),
            Source::Cut { index, part } => {
                entry(cuts.get(usize::from(index))) - entry(self.base(part.into(), cuts))
            }
        })
    }

    /// The right-hand side that goes with `normal`.
    pub fn slack(
        &self,
        source: Source,
        cuts: &[CutOf<S>],
        constraints: &impl Constraints<Real = T>,
    ) -> T {
        let error = |cut: Option<&CutOf<S>>| cut.map_or(T::ZERO, |cut| cut.error);
        match source {
            Source::Row(row) => constraints.slack(row),
            Source::Cut { index, part } => {
                error(cuts.get(usize::from(index))) - error(self.base(part.into(), cuts))
            }
        }
    }

    /// In how many directions the active constraints let the step move.
    pub fn freedom(&self) -> usize {
        self.factor.followed().remainder.len().saturating_sub(self.factor.len() + self.fixed)
    }

    pub fn is_full(&self) -> bool {
        self.freedom() == 0
    }

    /// Whether the factorisation is in use and has room for an independent column.
    pub fn can_grow(&self) -> bool {
        self.valid != Valid::Nothing && !self.is_full()
    }

    pub fn has_fixed(&self, constraints: &impl Constraints) -> bool {
        constraints.has_limits() && self.fixed > 0
    }

    fn hide_fixed(&self, vector: &mut VectorOf<S>) {
        if self.fixed > 0 {
            for (entry, &side) in vector.iter_mut().zip(&self.sides) {
                *entry = if side == Side::Free { *entry } else { T::ZERO };
            }
        }
    }

    /// Splits the free part of the whole normal that stands in the remainder's place.
    pub fn split(&self, normal: &mut Split<'_, T, S::Variables>, scratch: &ScratchOf<S>) {
        self.hide_fixed(&mut normal.remainder);
        self.factor.split(normal, scratch);
    }

    /// Whether a normal that was split adds to the span, given the `size` of the terms that made it.
    pub fn is_independent(&self, normal: &Split<'_, T, S::Variables>, size: T) -> bool {
        let rounding = roundings::<T>(ROUNDINGS) * size;
        !self.is_full() && normal.remainder_squared > rounding * rounding
    }

    pub fn anchor<'a>(&self, cuts: &[CutOf<S>], scratch: &'a ScratchOf<S>) -> TempOf<'a, S> {
        let mut bases = self.base_cuts(cuts);
        let mut sum =
            bases.next().map_or_else(|| scratch.zeros(), |base| scratch.copy(&base.slope));
        bases.for_each(|base| sum.add_scaled(T::ONE, &base.slope));
        sum
    }

    /// Adds a member whose normal is independent. Returns whether there was room.
    pub fn push(
        &mut self,
        split: &Split<'_, T, S::Variables>,
        member: Member<T>,
        cuts: &mut [CutOf<S>],
        scratch: &ScratchOf<S>,
    ) -> bool {
        let pushed = self.factor.push(split, member, scratch);
        mark(cuts, member.source.cut(), pushed);
        pushed
    }

    pub fn remove(&mut self, position: usize, cuts: &mut [CutOf<S>]) {
        mark(cuts, self.factor.former_label(position).and_then(|m| m.source.cut()), false);
        self.factor.remove(position);
    }

    /// Drops a part's base. Its first other cut takes over; returns whether it had one.
    pub fn remove_base(&mut self, part: usize, cuts: &mut [CutOf<S>]) -> bool {
        let in_part = |member: &Member<T>| member.source.part() == part;
        let heir = self.factor.labels().enumerate().find(|(_, member)| in_part(member));
        let heir = heir.and_then(|(position, member)| Some((position, member.source.cut()?)));
        let Some(base) = self.bases.get_mut(part) else {
            return false;
        };
        mark(cuts, Some(base.index()), false);
        let Some((position, index)) = heir else {
            *base = Base::BLANK;
            return false;
        };
        let steepness = cuts.get(index).map_or(T::ZERO, |cut| cut.steepness);
        base.set(index, steepness);
        self.move_base(part, position, T::ONE, steepness);
        self.factor.remove(position);
        true
    }

    /// Follows a part's base, now of the given `steepness`, as it moves a `share` of the way along the
    /// column at `position`. That must be the part's first.
    #[cfg_attr(target_os = "none", inline(never))]
    fn move_base(&mut self, part: usize, position: usize, share: T, steepness: T) {
        self.anchor_length = self.anchor_length.at_least(steepness);
        self.factor.shift_by(position, share, |member| member.source.part() == part);
    }

    /// The column of a cut that is active and no base.
    pub fn position_of(&self, index: usize) -> Option<usize> {
        self.factor.labels().position(|member| member.source.cut() == Some(index))
    }

    /// Follows the cut at `kept`, which has moved a `share` of the way to the one at `freed` and
    /// taken its weight. Their mean lies in the span, so one column goes and none is split. The
    /// `size` is that of the terms that made the mean.
    pub fn merge(&mut self, [kept, freed]: [usize; 2], share: T, size: T, cuts: &mut [CutOf<S>]) {
        let Some(&Cut { part, weight, .. }) = cuts.get(kept) else { return };
        let member =
            Member { source: Source::Cut { index: kept as u16, part }, multiplier: weight };
        // The share that goes with the earlier column, where a base counts as after the last.
        let position = |index| self.position_of(index).unwrap_or(usize::MAX);
        let (own, other) = (position(kept), position(freed));
        let (mut earlier, later, share) =
            if other < own { (other, own, share) } else { (own, other, T::ONE - share) };
        match self.bases.get_mut(usize::from(part)).filter(|_| later == usize::MAX) {
            Some(base) => {
                base.set(kept, size);
                self.factor.move_to_front(core::mem::take(&mut earlier));
                self.move_base(part.into(), 0, share, size);
            }
            None => self.factor.blend((earlier, later), share, member),
        }
        self.factor.remove(earlier);
        mark(cuts, Some(freed), false);
    }

    /// Fixes a variable whose axis, split, is independent of the columns.
    pub fn fix(
        &mut self,
        variable: usize,
        axis: &mut Split<'_, T, S::Variables>,
        side: Side,
        multiplier: T,
    ) {
        self.factor.project_out(axis);
        self.factor.zero_row(variable);
        self.set_side(variable, side, multiplier);
    }

    pub fn release(
        &mut self,
        variable: usize,
        cuts: &[CutOf<S>],
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
    ) {
        let scratch = constraints.scratch();
        let mut row = self.factor.zero_coordinates(scratch);
        row.iter_mut().zip(self.row(variable, cuts, constraints)).for_each(|(to, from)| *to = from);
        self.factor.add_along(&mut scratch.unit(variable, T::ONE), &mut row);
        self.set_side(variable, Side::Free, T::ZERO);
    }

    /// Records a variable's side. The caller sees to the columns.
    pub fn set_side(&mut self, variable: usize, side: Side, multiplier: T) {
        if let (Some(old), Some(slot)) =
            (self.sides.get_mut(variable), self.bound_multipliers.get_mut(variable))
        {
            self.fixed =
                self.fixed + usize::from(side != Side::Free) - usize::from(*old != Side::Free);
            (*old, *slot) = (side, multiplier);
            self.outdate(Valid::Columns);
        }
    }

    /// Brings the factorisation up to date, and renews it once rounding may have built up.
    pub fn refresh(
        &mut self,
        cuts: &mut [CutOf<S>],
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace> {
        let is_due =
            || self.valid == Valid::Nothing || self.factor.is_worn() || self.drowns_a_cut(cuts);
        if self.renewal.is_set() || is_due() {
            self.rebuild(cuts, constraints, pace)?;
        }
        if self.valid == Valid::Columns {
            pace.pay(Task::Split(self.factor.len()))?;
            self.follow_anchor(cuts, constraints.scratch());
        }
        Ok(())
    }

    /// Whether a base has been far steeper than an active cut of its part, or than it is now.
    #[inline(always)]
    fn drowns_a_cut(&self, cuts: &[CutOf<S>]) -> bool {
        let drowns = |base: &Base<T>, index: usize| {
            cuts.get(index)
                .is_some_and(|cut| base.peak > T::of(BASE_STEEPNESS_LIMIT) * cut.steepness)
        };
        self.bases.iter().any(|base| drowns(base, base.index()))
            || self.factor.labels().any(|member| match member.source {
                Source::Cut { index, part } => {
                    self.bases.get(usize::from(part)).is_some_and(|base| drowns(base, index.into()))
                }
                Source::Row(_) => false,
            })
    }

    #[inline(never)]
    fn follow_anchor(&mut self, cuts: &[CutOf<S>], scratch: &ScratchOf<S>) {
        let mut anchor = self.anchor(cuts, scratch);
        self.hide_fixed(&mut anchor);
        self.anchor_length = rough_root(self.factor.follow(&anchor, scratch));
        self.valid = Valid::ColumnsAndAnchor;
    }

    /// Moves the anchor into the span of the columns, if that changes it by less than the given `share`.
    ///
    /// The step leaves such a remainder out. Left in the multipliers, it would decide the sign of the
    /// next entrant's, and a cut that the step does break would leave at once, again and again.
    #[cold]
    pub fn round_anchor(&mut self, share: T) {
        let (left, most) = (self.factor.followed().remainder_squared, share * self.anchor_length);
        if left > T::ZERO && left <= most * most {
            self.factor.drop_remainder();
            self.valid = self.valid.min(Valid::ColumnsAndRoundedAnchor);
        }
    }

    /// Has the next solve follow the true anchor again.
    pub fn restore_anchor(&mut self) {
        if self.valid == Valid::ColumnsAndRoundedAnchor {
            self.valid = Valid::Columns;
        }
    }

    /// Factorises afresh. A member that has become dependent leaves, and its base takes its weight.
    #[inline(never)]
    fn rebuild(
        &mut self,
        cuts: &mut [CutOf<S>],
        constraints: &impl Constraints<Real = T, Variables = S::Variables>,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace> {
        let scratch = constraints.scratch();
        let mut split = self.factor.blank_split(scratch);
        let (first, count) = once!(self.renewal, {
            pace.pay(Task::Choose(self.factor.len()))?;
            self.make_flattest_cuts_bases(cuts, scratch);
            let count = self.factor.len();
            self.factor.clear();
            split.remainder.set_zero();
            self.factor.follow(&split.remainder, scratch);
            (0, count)
        });
        for position in first..count {
            pace.pay(Task::Split(position))?;
            if let Some(member) = self.factor.former_label(position) {
                let size =
                    self.write_normal(member.source, cuts, constraints, &mut split.remainder);
                self.readmit(member, (&mut split, size), cuts, scratch);
            }
            self.renewal.keep((position + 1, count));
        }
        (self.valid, self.renewal) = (Valid::Columns, Bookmark::BLANK);
        Ok(())
    }

    /// Adds a member with the multiplier that it has, unless it is dependent.
    pub fn readmit(
        &mut self,
        member: Member<T>,
        (normal, size): (&mut Split<'_, T, S::Variables>, T),
        cuts: &mut [CutOf<S>],
        scratch: &ScratchOf<S>,
    ) {
        self.split(normal, scratch);
        if self.is_independent(normal, size) {
            self.push(normal, member, cuts, scratch);
        } else {
            mark(cuts, member.source.cut(), false);
        }
    }

    fn make_flattest_cuts_bases(&mut self, cuts: &[CutOf<S>], scratch: &ScratchOf<S>) {
        let steepness = |index: usize| cuts.get(index).map_or(T::ZERO, |cut| cut.steepness);
        // A base's multiplier is what the other cuts leave of its simplex.
        let mut weights = self.for_each_part(T::ONE, scratch);
        for member in self.factor.labels() {
            if let Some(weight) = weights.get_mut(member.source.part()) {
                *weight -= member.multiplier;
            }
        }
        for member in self.factor.labels_mut() {
            let Source::Cut { index, part } = &mut member.source else {
                continue;
            };
            let part = usize::from(*part);
            if let (Some(base), Some(weight)) = (self.bases.get_mut(part), weights.get_mut(part))
                && steepness(usize::from(*index)) < steepness(base.index())
            {
                (*index, base.ordinal) = (base.index() as u16, *index + 1);
                (member.multiplier, *weight) = (weight.at_least(T::ZERO), member.multiplier);
            }
        }
        for base in &mut self.bases {
            base.peak = steepness(base.index());
        }
    }

    /// Replaces every normal c by c + `along`·(`measure`·c).
    pub fn shear(
        &mut self,
        along: &VectorOf<S>,
        measure: &VectorOf<S>,
        cuts: &[CutOf<S>],
        scratch: &ScratchOf<S>,
    ) {
        if self.valid != Valid::Nothing {
            self.factor.shear(along, measure, scratch);
        }
        self.follow_bases(cuts);
    }

    /// Notes that the bases' slopes have changed, while the columns are still right.
    pub fn follow_bases(&mut self, cuts: &[CutOf<S>]) {
        for base in &mut self.bases {
            if let Some(cut) = cuts.get(base.index()) {
                base.peak = base.peak.at_least(cut.steepness);
            }
        }
        self.outdate(Valid::Columns);
    }
}

fn mark<T: Real, N: Size>(cuts: &mut [Cut<T, N>], index: Option<usize>, active: bool) {
    if let Some(cut) = index.and_then(|index| cuts.get_mut(index)) {
        cut.active = active;
        if !active {
            cut.weight = T::ZERO;
        }
    }
}
