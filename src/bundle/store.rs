//! Room for cuts: which one goes when the bundle is full.

use super::model::Tangents;
use crate::active_set::{Aim, CutOf, NO_PART, NewCut, RowId, Shape, Solved, Subproblem};
use crate::budget::Paced;
use crate::domain::{Region, Set};
use crate::layout::Blend;
use crate::storage::{Blank, List, ScratchOf, Size, Supply, VectorOf};
use crate::{Real, usage};

/// The cuts that merge are those nearest to this age. An old one that is still active marks a kink
/// that was hard to find, and the newest steer the next steps. Merging the oldest instead, a bundle
/// that is a little too small needs several times the calls to finish.
const MERGING_AGE: u8 = 8;

/// The part of a local bundle that holds the cuts of nonlinear constraints.
pub const PENALTY: u16 = 1;

/// Whether a cut may merge active cuts, or push out one that the subproblem has not seen yet.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Priority {
    /// The answer at the trial point, which convergence depends on.
    Essential,
    Extra,
}

/// The least room for a sum of so many `parts`: an aggregate and a new cut for each, and two for
/// feasibility cuts.
pub const fn least_cuts(parts: usize) -> usize {
    parts.saturating_mul(2).saturating_add(2)
}

/// The cuts, each with a note `X` that is averaged whenever they are.
#[derive(Clone)]
pub struct Store<S: Shape, X: Blend<S::Real>> {
    pub(super) qp: Subproblem<S>,
    pub(super) notes: List<X, S::Cuts>,
    /// How many steps each cut has been through, up to 255.
    ages: List<u8, S::Cuts>,
    /// The last answer's cut, until a step has begun.
    newest: Option<u16>,
    merges: u16,
    /// Whether a bundle that is full of active cuts makes room as the papers do, by `compress`.
    pub compresses: bool,
    pub(super) tangents: Tangents<S::Real, S::Pace>,
}

impl<S: Shape, X: Blend<S::Real>> Blank for Store<S, X> {
    const BLANK: Self = {
        if let (Some(cuts), Some(parts)) = (S::Cuts::FIXED, S::Parts::FIXED) {
            assert!(parts >= 1, "the function must have at least one part");
            assert!(
                cuts >= least_cuts(parts),
                "the bundle is too small: B must be at least 4, and 2 more for each further part or for constraints"
            );
        }
        Self {
            qp: Subproblem::BLANK,
            notes: List::BLANK,
            ages: List::BLANK,
            newest: None,
            merges: 0,
            compresses: false,
            tangents: Tangents::BLANK,
        }
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.qp.reserve(supply);
        self.notes.reserve_for(supply.counts.cuts, supply);
        self.ages.reserve_for(supply.counts.cuts, supply);
    }
}

impl<T: Real, S: Shape<Real = T>, X: Blend<T>> Store<S, X> {
    pub(super) fn clear(&mut self) {
        self.qp.clear();
        (self.newest, self.merges, self.tangents) = (None, 0, Tangents::BLANK);
    }

    pub fn cuts(&self) -> &[CutOf<S>] {
        self.qp.cuts()
    }

    pub fn parts(&self) -> usize {
        self.qp.parts()
    }

    pub fn columns(&self) -> usize {
        self.qp.columns()
    }

    pub fn room(&self) -> usize {
        self.qp.capacity()
    }

    /// The room for cuts, less one for each part after the first.
    pub fn capacity(&self) -> usize {
        self.room() + 1 - self.parts()
    }

    /// Whether a cut is the last answer's, and no step has begun since.
    pub(super) fn is_newest(&self, index: usize) -> bool {
        self.newest.map(usize::from) == Some(index)
    }

    /// How often the bundle has been too small to hold the active cuts in this run, up to 65,535.
    pub fn merges(&self) -> u16 {
        self.merges
    }

    /// The last solution's step, in the subproblem's coordinates.
    pub fn step(&self) -> &VectorOf<S> {
        &self.qp.step
    }

    /// Its aggregate slope, likewise.
    pub fn aggregate(&self) -> &VectorOf<S> {
        &self.qp.aggregate
    }

    pub fn active_rows(&self) -> impl Iterator<Item = (RowId, T)> {
        self.qp.active_rows()
    }

    /// Whether the last solution holds a variable at a bound.
    pub fn is_fixed(&self, variable: usize) -> bool {
        self.qp.is_fixed(variable)
    }

    /// In how many directions its constraints let its step move.
    pub fn freedom(&self) -> usize {
        self.qp.freedom()
    }

    pub fn negligible_step_size(&self, level: T) -> T {
        self.qp.negligible_step_size(level)
    }

    #[inline(always)]
    pub fn postpone_merge(&mut self) {
        self.qp.postpone_merge();
    }

    #[inline(always)]
    pub fn catch_up(&mut self, pace: &mut S::Pace) -> Paced<S::Pace> {
        self.qp.catch_up(pace)
    }

    /// Makes the next solve start cold.
    pub fn restart(&mut self) {
        self.qp.restart();
    }

    /// Lets the next solve start from the best cut of each part that has no active one.
    pub fn choose_bases(&mut self) {
        self.qp.choose_bases();
    }

    pub fn aim_to_project(&mut self) -> Aim<T> {
        self.age();
        self.qp.aim_to_project()
    }

    /// Solves the subproblem as it stands, with no metric and no tangents.
    pub fn solve_plainly<D>(
        &mut self,
        aim: Aim<T>,
        region: &Region<'_, D>,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace, Solved<T>>
    where
        D: Set<Real = T, Variables = S::Variables>,
    {
        region.solve(&mut self.qp, aim, pace)
    }

    /// Starts a step that may take this many pivots over all its solves.
    pub fn begin_step(&mut self, pivots: usize, scratch: &ScratchOf<S>) {
        self.qp.pivots_left = pivots;
        self.qp.choose_bases();
        // A scarce pivot must go to the constraint that is broken most.
        if let (Some(index), true) = (self.newest.take(), self.qp.has_ample_pivots()) {
            self.qp.anticipate(usize::from(index), scratch);
        }
        self.age();
    }

    /// Leaves the step at most so many pivots, and returns how many it has put aside.
    pub fn spare_pivots(&mut self, most: usize) -> usize {
        let spared = self.qp.pivots_left.saturating_sub(most);
        self.qp.pivots_left -= spared;
        spared
    }

    pub fn return_pivots(&mut self, spared: usize) {
        self.qp.pivots_left += spared;
    }

    /// Sets up a solve of this many pivots that sees the active and the new cuts as tight, and no
    /// others. The caller puts the errors back.
    pub fn keep_only_active_and_new(&mut self, pivots: usize) {
        self.qp.pivots_left = pivots;
        for (cut, &age) in self.qp.cuts_mut().iter_mut().zip(&self.ages) {
            cut.error = if cut.active || age == 0 { T::ZERO } else { T::INFINITY };
        }
    }

    /// The notes of one part's cuts that have weight, with it.
    pub(super) fn weighted(&self, part: usize) -> impl Iterator<Item = (T, &X)> {
        self.cuts().iter().zip(&self.notes).filter_map(move |(cut, note)| {
            (usize::from(cut.part) == part && cut.weight > T::ZERO).then_some((cut.weight, note))
        })
    }

    /// Stores a cut, and returns its note for the caller to fill in.
    pub(super) fn insert(
        &mut self,
        cut: &NewCut<'_, T, S::Variables>,
        priority: Priority,
        scratch: &ScratchOf<S>,
    ) -> Option<&mut X> {
        // One part of a sum often gives the same cut again while the others change.
        let repeats = |old: &CutOf<S>| {
            old.part == cut.part
                && old.steepness == cut.steepness
                && old.error >= cut.error
                && old.slope == *cut.slope
        };
        let known = if self.parts() > 1 && !X::HAS_TAGS {
            self.cuts().iter().position(repeats)
        } else {
            None
        };
        let index = match known {
            Some(index) => {
                self.qp.cuts_mut().get_mut(index)?.error = cut.error;
                index
            }
            None => {
                let index = self.free_slot(priority, scratch)?;
                if priority == Priority::Essential
                    && cut.part != NO_PART
                    && !(X::HAS_TAGS && cut.part == PENALTY)
                {
                    self.newest = Some(index as u16);
                }
                self.qp.put(index, cut);
                index
            }
        };
        self.renew(index)
    }

    /// Makes a cut that has come again as young as a new one, and returns its note.
    #[inline(always)]
    pub(super) fn renew(&mut self, index: usize) -> Option<&mut X> {
        *self.ages.get_mut(index)? = 0;
        self.notes.get_mut(index)
    }

    /// Counts one step toward every cut's age.
    pub(super) fn age(&mut self) {
        self.ages.iter_mut().for_each(|age| *age = age.saturating_add(1));
    }

    /// Idle cuts stay while there is room; then the lowest goes. Active ones are merged, never
    /// dropped: the last solution then stays optimal, which is all that convergence needs.
    fn free_slot(&mut self, priority: Priority, scratch: &ScratchOf<S>) -> Option<usize> {
        let count = self.cuts().len();
        if count < self.room() {
            return Some(count);
        }
        let idle = self.lowest_idle();
        if priority == Priority::Extra {
            return idle;
        }
        idle.or_else(|| self.make_room(scratch))
            .or_else(|| self.highest(|_, cut, _| (!cut.active).then_some(cut.error)))
            .or_else(|| self.lightest_of_penalty())
    }

    /// Of those that a subproblem has seen. Nearly every step looks for it, so it has a loop of its own.
    #[inline(always)]
    fn lowest_idle(&self) -> Option<usize> {
        let (mut error, mut lowest) = (T::ZERO, None);
        for (index, cut) in self.cuts().iter().enumerate() {
            if (cut.error > error || lowest.is_none())
                && !cut.active
                && self.ages.get(index) > Some(&0)
            {
                (error, lowest) = (cut.error, Some(index));
            }
        }
        lowest
    }

    /// Cuts of different constraints cannot merge, so in too small a bundle one must go.
    fn lightest_of_penalty(&self) -> Option<usize> {
        let lightness = |_, cut: &CutOf<S>, _| (cut.part == PENALTY).then_some(-cut.weight);
        X::HAS_TAGS.then(|| self.highest(lightness)).flatten()
    }

    /// The index with the highest score, of those that have one.
    fn highest<Score: PartialOrd>(
        &self,
        score: impl Fn(usize, &CutOf<S>, u8) -> Option<Score>,
    ) -> Option<usize> {
        let mut best: Option<(Score, usize)> = None;
        for (index, (cut, &age)) in self.cuts().iter().zip(&self.ages).enumerate() {
            if let Some(score) = score(index, cut, age)
                && best.as_ref().is_none_or(|(best, _)| score > *best)
            {
                best = Some((score, index));
            }
        }
        best.map(|(_, index)| index)
    }

    /// Puts one cut in place of two active ones of a part, and returns the slot that this frees. It
    /// is their mean, unless the bundle `compresses`, which takes the two oldest.
    #[cfg_attr(target_os = "none", inline(never))]
    fn make_room(&mut self, scratch: &ScratchOf<S>) -> Option<usize> {
        let cuts = self.cuts();
        let source = |index: usize| self.notes.get(index).filter(|_| X::HAS_TAGS).map(X::source);
        let is_sibling = |(index, part): (usize, u16), other: usize, cut: &CutOf<S>| {
            cut.active && cut.part == part && other != index && source(other) == source(index)
        };
        let has_sibling = |index: usize, part: u16| {
            cuts.iter().enumerate().any(|(other, cut)| is_sibling((index, part), other, cut))
        };
        let compresses = usage::SETTINGS.is_possible() && self.compresses;
        let aim = if compresses { u8::MAX } else { MERGING_AGE };
        let nearness = |age: u8| u8::MAX - age.abs_diff(aim);
        let kept = self.highest(|index, cut, age| {
            (cut.active && has_sibling(index, cut.part)).then_some(nearness(age))
        })?;
        let part = cuts.get(kept)?.part;
        let freed = self.highest(|index, cut, age| {
            is_sibling((kept, part), index, cut).then_some(nearness(age))
        })?;
        self.merges = self.merges.saturating_add(1);
        if compresses {
            // Of two cuts of one age the first counts as older, and the aggregate is.
            return self.compress(kept.min(freed), scratch).map(|()| kept.max(freed));
        }
        let share = self.qp.merge(kept, freed);
        let [kept_note, freed_note] = self.notes.get_disjoint_mut([kept, freed]).ok()?;
        kept_note.blend(share, freed_note);
        Some(freed)
    }

    /// Replaces an active cut by the aggregate of its whole part.
    #[inline(never)]
    fn compress(&mut self, index: usize, scratch: &ScratchOf<S>) -> Option<()> {
        let cut = self.qp.cuts().get(index)?;
        let (mut slope, mut error, mut total) = (scratch.copy(&cut.slope), cut.error, cut.weight);
        for (place, other) in self.qp.cuts().iter().enumerate() {
            if other.part == cut.part && other.weight > T::ZERO && place != index {
                total += other.weight;
                let share = other.weight / total;
                slope.move_toward(share, &other.slope);
                error = (T::ONE - share) * error + share * other.error;
                let [note, other_note] = self.notes.get_disjoint_mut([index, place]).ok()?;
                note.blend(share, other_note);
            }
        }
        let part = cut.part;
        self.qp.put(index, &NewCut::new(&slope, error, part));
        *self.ages.get_mut(index)? = 0;
        Some(())
    }

    /// Puts all feasibility cuts out of the model, and shows their notes to `retire`.
    pub(super) fn retire_feasibility_cuts(&mut self, retire: impl Fn(&mut X)) {
        self.qp.restart();
        for (cut, note) in self.qp.cuts_mut().iter_mut().zip(self.notes.iter_mut()) {
            if cut.is_feasibility_cut() {
                cut.error = T::INFINITY;
                retire(note);
            }
        }
    }

    /// Puts the function's cuts that have no weight out of the model, and first in line for eviction,
    /// unless `spare` says otherwise of their notes. Those that go are shown to `retire`.
    #[inline(never)]
    pub(super) fn retire_idle_cuts(&mut self, spare: impl Fn(&X) -> bool, retire: impl Fn(&mut X)) {
        for (index, (note, &age)) in self.notes.iter_mut().zip(&self.ages).enumerate() {
            // No subproblem has seen a cut of age zero.
            let is_idle =
                |cut: &CutOf<S>| cut.is_objective_cut() && cut.weight == T::ZERO && age > 0;
            if self.qp.cuts().get(index).is_some_and(is_idle) && !spare(note) {
                self.qp.retire(index);
                retire(note);
            }
        }
    }
}
