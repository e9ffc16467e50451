//! The cuts, the working set that is kept between solves, and the loop that pivots.

use super::ball::Bracket;
use super::blocks::has_blocks;
use super::constraints::{Constraints, RowId};
use super::cut::{Aim, CutOf, NO_PART, Outcome, ROUNDINGS, Solved};
use super::editing::Merging;
use super::entering::Entry;
use super::member::{Side, Source};
use super::pivot::{Entrant, Mode, Pivoting, Problem, Vertex};
use super::shape::Shape;
use super::working_set::WorkingSet;
use crate::Real;
use crate::budget::{Bookmark, Pace, Paced, Task, bookmarks, once};
use crate::real::{Limit, float, least_length, rough_root, roundings};
use crate::storage::{Blank, List, Size, Supply, VectorOf};

/// How many rounds may gain nothing. Each doubles the violation that is let pass.
const MOST_IDLE_ROUNDS: u32 = 12;

/// The most pivots of one solve are these, and so many for each variable and each cut or row. That
/// is far more than it needs.
const LEAST_PIVOT_LIMIT: usize = 64;
const PIVOTS_PER_CONSTRAINT: usize = 8;

/// What the rounds of a solve have shown.
#[derive(Clone, Copy)]
struct Course<T> {
    rounds_left: usize,
    idle_rounds: u32,
    objective: T,
    length_squared: T,
    leniency: T,
    is_contradicted: bool,
}

bookmarks! {
    /// Where a solve has paused.
    pub(super) struct Place {
        course: Course<T>,
        drops_left: usize,
        vertex: Vertex<T>,
        entrant: Entrant,
        entry: Entry<T>,
        end: (Vertex<T>, Outcome),
    }
}

/// A warm-started QP.
#[derive(Clone)]
pub struct Subproblem<S: Shape> {
    pub(super) room: List<CutOf<S>, S::Cuts>,
    pub(super) len: usize,
    pub(super) set: WorkingSet<S>,
    /// The last solution's step.
    pub step: VectorOf<S>,
    /// The last solution's combination of slopes, with the domain's normal.
    pub aggregate: VectorOf<S>,
    /// How many more constraints may enter. General rows and a ball that binds are not limited.
    pub pivots_left: usize,
    pub(super) place: Place<S::Real, S::Pace>,
    pub(super) merging: Bookmark<Merging<S::Real>, S::Pace>,
    pub(super) bracket: Bookmark<Bracket<S::Real>, S::Pace>,
}

impl<S: Shape> Blank for Subproblem<S> {
    const BLANK: Self = {
        assert!(!matches!(S::Variables::FIXED, Some(0)), "there must be at least one variable");
        if let Some(cuts) = S::Cuts::FIXED {
            assert!(cuts < NO_PART as usize, "there can be at most 65,534 cuts");
        }
        Self {
            room: List::BLANK,
            len: 0,
            set: WorkingSet::BLANK,
            step: List::BLANK,
            aggregate: List::BLANK,
            pivots_left: 0,
            place: Place::BLANK,
            merging: Bookmark::BLANK,
            bracket: Bookmark::BLANK,
        }
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.room.reserve_for(supply.counts.cuts, supply);
        self.set.reserve(supply);
        self.step.reserve(supply);
        self.aggregate.reserve(supply);
    }
}

impl<T: Real, S: Shape<Real = T>> Subproblem<S> {
    pub fn cuts(&self) -> &[CutOf<S>] {
        self.room.head(self.len)
    }

    /// The cuts, for changing their errors. After changing a slope, call `slopes_changed`.
    pub fn cuts_mut(&mut self) -> &mut [CutOf<S>] {
        self.room.head_mut(self.len)
    }

    /// The room for cuts.
    pub fn capacity(&self) -> usize {
        self.room.len()
    }

    pub fn parts(&self) -> usize {
        self.set.bases.len()
    }

    /// How many cuts and rows are active, beside each part's base.
    pub fn columns(&self) -> usize {
        self.set.factor.len()
    }

    /// The active rows, with their multipliers.
    pub fn active_rows(&self) -> impl Iterator<Item = (RowId, T)> {
        self.set.factor.labels().filter_map(|member| match member.source {
            Source::Row(row) => Some((row, member.multiplier)),
            Source::Cut { .. } => None,
        })
    }

    pub fn is_fixed(&self, variable: usize) -> bool {
        self.set.sides.get(variable).is_some_and(|&side| side != Side::Free)
    }

    /// In how many directions the last solution's constraints let its step move.
    pub fn freedom(&self) -> usize {
        self.set.freedom()
    }

    /// Whether the pivot limit could fix and free every variable, so that a pivot need not be spared.
    pub fn has_ample_pivots(&self) -> bool {
        self.pivots_left > 2 * self.step.len()
    }

    /// Sets the next solve up to find the shortest feasible step, by leaving every part baseless.
    pub fn aim_to_project(&mut self) -> Aim<T> {
        self.restart();
        self.pivots_left = usize::MAX;
        Aim { step_size: T::ONE, level: -T::INFINITY }
    }

    /// A step size so small that it leaves the step to the `level` alone.
    pub fn negligible_step_size(&self, level: T) -> T {
        let cuts = self.cuts().iter().filter(|cut| cut.is_objective_cut());
        let steepest = cuts.fold(T::ZERO, |steepest, cut| cut.steepness.at_least(steepest));
        let step_size =
            T::EPSILON * level.abs() / steepest / steepest / float(self.parts() * self.parts());
        step_size.between(least_length(), T::ONE / T::MIN_POSITIVE)
    }

    /// Solves under linear constraints. The cuts of a part without a base are ignored.
    pub fn solve<C>(
        &mut self,
        aim: Aim<T>,
        constraints: &C,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace, Solved<T>>
    where
        C: Constraints<Real = T, Variables = S::Variables>,
    {
        // A search for the sides that is cut short could undo the progress of every solve.
        let has_blocks = has_blocks(constraints) && self.has_ample_pivots() && !pace.is_limited();
        let mut mode = if has_blocks { Mode::WhileFew } else { Mode::OneByOne };
        // Only the first mode gives up.
        loop {
            match self.pivot(aim, constraints, mode, pace)? {
                Some((vertex, outcome)) => return Ok(self.conclude(vertex, outcome, constraints)),
                None if has_blocks => self.search_sides(aim, constraints, pace),
                None => {}
            }
            mode = Mode::OneByOne;
        }
    }

    /// Pivots until no constraint is broken. Returns `None` if the `mode` makes it give up.
    #[cfg_attr(target_os = "none", inline(always))]
    pub(super) fn pivot<C>(
        &mut self,
        aim: Aim<T>,
        constraints: &C,
        mode: Mode,
        pace: &mut S::Pace,
    ) -> Paced<S::Pace, Option<(Vertex<T>, Outcome)>>
    where
        C: Constraints<Real = T, Variables = S::Variables>,
    {
        let size = self.step.len() + self.capacity().max(constraints.exact_rows());
        let Self { room, len, set, step, pivots_left, place, .. } = self;
        let mut pivoting = Pivoting::<(S, C)> { set, cuts: room.head_mut(*len), constraints, mode };
        let mut course = place.course.get().unwrap_or(Course {
            rounds_left: LEAST_PIVOT_LIMIT + PIVOTS_PER_CONSTRAINT * size,
            idle_rounds: 0,
            objective: -T::INFINITY,
            length_squared: T::ZERO,
            leniency: roundings(ROUNDINGS),
            is_contradicted: false,
        });
        let end = loop {
            if let Some(end) = place.end.get() {
                break Some(end);
            }
            let entrant = once!(place.entrant, {
                let when_idle = if course.idle_rounds > 0 { course.leniency } else { T::ZERO };
                let vertex = once!(place.vertex, {
                    let drops_left = &mut place.drops_left;
                    let vertex = pivoting.settle(aim, step, when_idle, drops_left, pace)?;
                    let Some(vertex) = vertex else { break None };
                    vertex
                });
                if vertex.stiffness == T::ZERO {
                    break Some((vertex, Outcome::EmptyLevelSet));
                }
                pace.pay(Task::Price(pivoting.set.factor.len()))?;
                let decrease = (vertex.decrease, aim.step_size);
                match course.choose(&pivoting, step, decrease, pivots_left) {
                    Choice::Enter(entrant) => entrant,
                    Choice::End(outcome) => break Some((vertex, outcome)),
                    Choice::GiveUp => break None,
                }
            });
            place.course.keep(course);
            course.is_contradicted = !pivoting.enter(entrant, &mut place.entry, pace)?;
            *place = Place::BLANK;
            place.course.keep(course);
        };
        if let Some(end) = end {
            pace.pay(Task::Conclude(pivoting.set.factor.len()))
                .inspect_err(|_| _ = place.end.keep(end))?;
        }
        pivoting.set.restore_anchor();
        *place = Place::BLANK;
        Ok(end)
    }
}

/// What follows a round.
enum Choice {
    Enter(Entrant),
    End(Outcome),
    GiveUp,
}

impl<T: Real> Course<T> {
    /// Counts a round that has come to this `step`, and chooses the constraint that enters next.
    #[inline(always)]
    fn choose<P: Problem<Real = T>>(
        &mut self,
        pivoting: &Pivoting<'_, P>,
        step: &VectorOf<P>,
        (decrease, step_size): (T, T),
        pivots_left: &mut usize,
    ) -> Choice {
        // Each round raises the objective, unless rounding has taken over. Every cycle has a
        // round that does not, and the climb back from one setback is not idle.
        let length_squared = step.norm_squared();
        let objective = T::of(0.5) * length_squared / step_size - decrease;
        // A gain that is lost in the rounding of the cuts' errors still shows as a shorter step.
        let has_gained = objective > self.objective
            || (objective == self.objective && length_squared < self.length_squared);
        (self.objective, self.length_squared) = (objective, length_squared);
        if !has_gained || !objective.is_finite() {
            self.idle_rounds += 1;
            self.leniency += self.leniency;
        }
        let Self { idle_rounds, leniency, .. } = *self;
        let was_idle = idle_rounds > 0;

        // Rows that meet bounds or cuts in one point contradict them by their own rounding.
        let from_rows = if was_idle { pivoting.active_row_size() } else { T::ZERO };
        // The tolerances must not vanish where the square underflows.
        let length = rough_root(length_squared.at_least(T::MIN_POSITIVE)) + from_rows;
        let row = pivoting.broken_row(step, length, leniency);
        let bounds = pivoting.broken_bounds(step, leniency * length);
        let cut = || pivoting.broken_cut(step, length, leniency, was_idle).map(Entrant::Column);
        let Some(entrant) = row.or(bounds.map(|(worst, _)| worst)).or_else(cut) else {
            return Choice::End(Outcome::Optimal);
        };
        if idle_rounds > MOST_IDLE_ROUNDS && self.is_contradicted {
            return Choice::End(Outcome::Infeasible);
        }
        let is_feasibility =
            pivoting.constraints.exact_rows() > 0 && (row.is_some() || bounds.is_some());
        if *pivots_left == 0 && !is_feasibility {
            return Choice::End(Outcome::OutOfPivots);
        }
        if self.rounds_left == 0 || idle_rounds > MOST_IDLE_ROUNDS {
            return Choice::End(Outcome::Stalled);
        }
        self.rounds_left -= 1;
        // A row that rounding breaks anew in each solve must not take a scarce pivot from the cuts.
        *pivots_left = pivots_left.saturating_sub(usize::from(!is_feasibility));

        if pivoting.gives_up(|| bounds.map_or(0, |(_, count)| count)) {
            return Choice::GiveUp;
        }
        Choice::Enter(entrant)
    }
}
