//! Changing the cuts between solves, so that the next one starts warm.

use super::cut::{CutOf, NewCut};
use super::member::{Member, Source};
use super::shape::Shape;
use super::subproblem::Subproblem;
use super::working_set::{Valid, WorkingSet};
use crate::Real;
use crate::budget::{Pace, Paced, Task};
use crate::real::Limit;
use crate::storage::{Blank, ScratchOf, Vector, VectorOf};

/// A merge that the working set is to follow later.
#[derive(Clone, Copy)]
pub enum Merging<T> {
    Expected,
    Done { pair: [usize; 2], share: T, size: T },
}

impl<T: Real, S: Shape<Real = T>> Subproblem<S> {
    #[inline(always)]
    pub(super) fn set_and_cuts(&mut self) -> (&mut WorkingSet<S>, &mut [CutOf<S>]) {
        (&mut self.set, self.room.head_mut(self.len))
    }

    pub fn clear(&mut self) {
        (self.len, self.place, self.bracket) = (0, Blank::BLANK, Blank::BLANK);
        self.restart();
    }

    /// Forgets the working set, as a change of domain requires.
    pub fn restart(&mut self) {
        self.merging.clear();
        let (set, cuts) = self.set_and_cuts();
        set.clear(cuts);
    }

    pub fn slopes_changed(&mut self) {
        self.set.outdate(Valid::Nothing);
    }

    /// Notes that one vector has been added to all slopes of a part, which leaves their differences.
    pub fn slopes_shifted(&mut self) {
        let (set, cuts) = self.set_and_cuts();
        set.follow_bases(cuts);
    }

    /// Replaces every slope and normal c by c + `along`·(`measure`·c), in O(N·B). An idle cut's
    /// steepness only sets a tolerance, and is left for the caller to refresh now and then.
    pub fn shear(&mut self, along: &VectorOf<S>, measure: &VectorOf<S>, scratch: &ScratchOf<S>) {
        let (set, cuts) = self.set_and_cuts();
        for cut in cuts.iter_mut() {
            let share = measure.dot(&cut.slope);
            cut.slope.add_scaled(share, along);
            if cut.active {
                cut.measure();
            }
        }
        set.shear(along, measure, cuts, scratch);
    }

    /// Multiplies each variable's slopes by its ratio.
    pub fn rescale(&mut self, ratios: &VectorOf<S>) {
        for cut in self.cuts_mut() {
            cut.slope.multiply(ratios);
            cut.measure();
        }
        self.set.bound_multipliers.multiply(ratios);
        self.slopes_changed();
    }

    /// Stores a cut over the one at `index`, or after the last. Returns it if there was room.
    pub fn put(
        &mut self,
        index: usize,
        new: &NewCut<'_, T, S::Variables>,
    ) -> Option<&mut CutOf<S>> {
        self.deactivate(index);
        let cut = self.room.get_mut(index)?;
        self.len = self.len.max(index + 1);
        cut.slope.assign(new.slope);
        (cut.error, cut.steepness, cut.part) = (new.error, new.steepness, new.part);
        (cut.weight, cut.active) = (T::ZERO, false);
        Some(cut)
    }

    /// Lowers a cut out of the model.
    pub fn retire(&mut self, index: usize) {
        self.deactivate(index);
        if let Some(cut) = self.cuts_mut().get_mut(index) {
            cut.error = T::INFINITY;
        }
    }

    fn deactivate(&mut self, index: usize) {
        let (set, cuts) = self.set_and_cuts();
        let Some(cut) = cuts.get(index).filter(|cut| cut.active) else {
            return;
        };
        let part = usize::from(cut.part);
        match set.position_of(index) {
            Some(position) => set.remove(position, cuts),
            None => _ = set.remove_base(part, cuts),
        }
    }

    /// Replaces the cut at `kept` by the weighted mean of it and the one at `freed`, which keeps
    /// the last solution optimal. Both are active, in one part. Returns the share of `freed`.
    #[inline(never)]
    pub fn merge(&mut self, kept: usize, freed: usize) -> T {
        let Self { set, room, len, merging, .. } = self;
        let cuts = room.head_mut(*len);
        let Ok([first, second]) = cuts.get_disjoint_mut([kept, freed]) else {
            return T::ZERO;
        };
        first.weight += second.weight;
        let share = (second.weight / first.weight).between(T::ZERO, T::ONE);
        let mean = |own: T, other: T| (T::ONE - share) * own + share * other;
        let size = mean(first.steepness, second.steepness);
        first.slope.move_toward(share, &second.slope);
        first.error = mean(first.error, second.error);
        first.measure();
        if merging.is_set() {
            (second.active, second.weight) = (false, T::ZERO);
            merging.keep(Merging::Done { pair: [kept, freed], share, size });
        } else {
            set.merge([kept, freed], share, size, cuts);
        }
        share
    }

    /// Lets the working set follow the next merge only in `catch_up`. Until then no other cut may be
    /// merged, and no active one changed.
    #[inline(always)]
    pub fn postpone_merge(&mut self) {
        self.merging.keep(Merging::Expected);
    }

    #[inline(always)]
    pub fn catch_up(&mut self, pace: &mut S::Pace) -> Paced<S::Pace> {
        if let Some(Merging::Done { pair, share, size }) = self.merging.get() {
            pace.pay(Task::Merge(self.columns()))?;
            let (set, cuts) = self.set_and_cuts();
            set.merge(pair, share, size, cuts);
        }
        self.merging.clear();
        Ok(())
    }

    /// Gives every part that has cuts a base: the cut with the least error.
    pub fn choose_bases(&mut self) {
        let (set, cuts) = self.set_and_cuts();
        for part in 0..set.bases.len() {
            if set.base(part, cuts).is_none() {
                let mut least = (T::INFINITY, usize::MAX);
                for (index, cut) in cuts.iter().enumerate() {
                    if usize::from(cut.part) == part && cut.error < least.0 {
                        least = (cut.error, index);
                    }
                }
                set.adopt(least.1, cuts);
            }
        }
    }

    /// Makes a cut active with no weight, if it is independent. A new cut nearly always enters, and
    /// this saves the round that would find that out.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn anticipate(&mut self, index: usize, scratch: &ScratchOf<S>) {
        let (set, cuts) = self.set_and_cuts();
        if let Some(cut) = cuts.get(index).filter(|cut| !cut.active && set.can_grow()) {
            let source = Source::Cut { index: index as u16, part: cut.part };
            let mut split = set.factor.blank_split(scratch);
            let size = set.write_cut_normal(source, cuts, &mut split.remainder);
            set.readmit(Member { source, multiplier: T::ZERO }, (&mut split, size), cuts, scratch);
        }
    }

    /// Runs `task`, which may change the cuts' errors, and puts the errors back.
    pub fn with_errors_restored<X>(
        &mut self,
        scratch: &ScratchOf<S>,
        task: impl FnOnce(&mut Self, &Vector<T, S::Cuts>) -> X,
    ) -> X {
        let mut errors = scratch.unwritten::<S::Cuts>(self.capacity());
        errors.iter_mut().zip(self.cuts()).for_each(|(saved, cut)| *saved = cut.error);
        let result = task(self, &errors);
        self.cuts_mut().iter_mut().zip(errors.iter()).for_each(|(cut, &saved)| cut.error = saved);
        result
    }
}
