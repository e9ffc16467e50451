//! The second move of the dual active-set method: into a violated constraint.
//!
//! A wall is a row or a feasibility cut. Unlike the function's cuts, walls and bounds can cancel among
//! themselves, and no simplex then limits their multipliers.

use super::constraints::Constraints;
use super::cut::{NO_PART, ROUNDINGS};
use super::member::{Member, Source};
use super::pivot::{Entrant, Leaver, PaceOf, Pivoting, Problem, Shift, ShiftOf};
use crate::budget::{Bookmark, Pace, Paced, Task};
use crate::linalg::Split;
use crate::real::{Limit, root_epsilon};
use crate::{Real, usage};

/// Among walls, an entrant that clears its own rounding by less than this may not clear theirs.
const DOUBT: f64 = 16.0;

/// How far an entrant has come.
#[derive(Clone, Copy)]
pub struct Entry<T> {
    multiplier: T,
    tries_left: usize,
}

/// What an entrant does to the working set.
enum Effect<T> {
    /// It is independent of it.
    Joins,
    /// It gained this multiplier, until that member's reached zero.
    Displaces(T, Leaver),
    Contradicts,
}

impl<T: Real, P: Problem<Real = T>> Pivoting<'_, P> {
    /// Adds a violated constraint. While it depends on the working set, its multiplier grows along
    /// the null direction until another reaches zero and leaves. Returns false if none does, which
    /// means that the constraints contradict each other.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn enter(
        &mut self,
        entrant: Entrant,
        place: &mut Bookmark<Entry<T>, PaceOf<P>>,
        pace: &mut PaceOf<P>,
    ) -> Paced<PaceOf<P>, bool> {
        let (scratch, tries_left) =
            (self.constraints.scratch(), self.set.factor.len() + self.set.fixed + 1);
        let Entry { mut multiplier, tries_left } =
            place.get().unwrap_or(Entry { multiplier: T::ZERO, tries_left });
        let mut split = self.set.factor.blank_split(scratch);
        for tries_left in (1..tries_left + 1).rev() {
            place.keep(Entry { multiplier, tries_left });
            pace.pay(Task::Enter(self.set.factor.len()))?;
            let size = self.write_normal(entrant, &mut split.remainder);
            self.set.split(&mut split, scratch);
            let newcomer = match entrant {
                Entrant::Column(source) => Some(Member { source, multiplier }),
                Entrant::Bound(..) => None,
            };
            let effect = if self.set.is_independent(&split, self.caution(entrant) * size) {
                Effect::Joins
            } else {
                self.follow_null_direction(entrant, (&split, size), newcomer)
            };
            match effect {
                Effect::Joins => {
                    if let (Entrant::Bound(variable, side), true) =
                        (entrant, self.constraints.has_limits())
                    {
                        self.set.fix(variable, &mut split, side, multiplier);
                    }
                    return Ok(
                        newcomer.is_none_or(|new| self.set.push(&split, new, self.cuts, scratch))
                    );
                }
                Effect::Contradicts => return Ok(false),
                Effect::Displaces(gain, leaver) => {
                    multiplier += gain;
                    if !self.leave(leaver) {
                        if let Some(index) = newcomer.and_then(|member| member.source.cut()) {
                            self.set.adopt(index, self.cuts);
                        }
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// By how much an entrant must clear its own rounding, to be independent beyond doubt.
    #[inline(always)]
    fn caution(&self, entrant: Entrant) -> T {
        match self.is_among_walls(entrant) {
            // A metric's condition may reach this.
            true if self.constraints.has_blurred_rows() => T::ONE / root_epsilon(),
            true => T::of(DOUBT),
            false => T::ONE,
        }
    }

    /// The `size` of a normal, or that of the terms which a metric has cancelled in it.
    #[inline(always)]
    fn blurred(&self, source: Source, size: T) -> T {
        match source {
            Source::Row(row) if self.constraints.has_blurred_rows() => {
                size.at_least(T::of(ROUNDINGS) * self.constraints.normal_terms(row))
            }
            _ => size,
        }
    }

    /// Whether the entrant is a wall, or a bound that meets one.
    #[inline(always)]
    fn is_among_walls(&self, entrant: Entrant) -> bool {
        let is_wall = |source: Source| source.part() == usize::from(NO_PART);
        (self.constraints.has_rows() || usage::INFEASIBLE_ANSWERS.is_possible())
            && match entrant {
                Entrant::Column(source) => is_wall(source),
                Entrant::Bound(..) => self.set.factor.labels().any(|member| is_wall(member.source)),
            }
    }

    /// Trades the working set's multipliers for a dependent entrant's, which leaves the step as it
    /// is, until one reaches zero. Its normal was made of terms of this `size`.
    #[inline(never)]
    fn follow_null_direction(
        &mut self,
        entrant: Entrant,
        (split, size): (&Split<'_, T, P::Variables>, T),
        newcomer: Option<Member<T>>,
    ) -> Effect<T> {
        let columns = self.constraints.scratch().scaled(-T::ONE, &split.coordinates);
        let mut shift: ShiftOf<'_, P> = Shift { columns, bounds: None, pull: T::ZERO };
        self.set.factor.solve(&mut shift.columns);
        if self.may_release() {
            let force = shift.bounds.insert(self.constraints.scratch().zeros());
            self.write_normal(entrant, force);
            self.balance(force, &shift.columns);
        }
        // Asked again and not passed in, so that a program without walls does not link `flush`.
        if self.is_among_walls(entrant) {
            // A wall's size has its caution in it already, so one rounding of these is enough.
            let cancelled = self.flush(&mut shift) / T::of(ROUNDINGS);
            let size = newcomer.map_or(size, |member| self.blurred(member.source, size));
            if self.set.is_independent(split, size.at_least(cancelled)) {
                return Effect::Joins;
            }
        }
        let (length, Some(leaver)) = self.ratio_test(&shift, T::INFINITY, newcomer) else {
            return Effect::Contradicts;
        };
        self.advance(&shift, length);
        Effect::Displaces(length, leaver)
    }

    /// Clears the entries of a null direction that are only its rounding, since the multipliers
    /// would grow until one of those stopped them. Returns the size of the terms that cancel in it.
    #[cold]
    fn flush(&self, shift: &mut ShiftOf<'_, P>) -> T {
        let (mut terms, mut total) = (self.constraints.scratch().copy(&shift.columns), T::ZERO);
        for (term, member) in terms.iter_mut().zip(self.set.factor.labels()) {
            *term = term.abs() * self.blurred(member.source, self.member_normal(member).1);
            total += *term;
        }
        let flush = |entry: &mut T, term: T| {
            if term <= T::EPSILON * total {
                *entry = T::ZERO;
            }
        };
        shift.columns.iter_mut().zip(terms.iter()).for_each(|(entry, &term)| flush(entry, term));
        if let (true, Some(bounds)) = (self.constraints.has_limits(), &mut shift.bounds) {
            bounds.iter_mut().for_each(|entry| flush(entry, entry.abs()));
        }
        total
    }
}
