//! What a checked answer teaches the run, and how the scales follow.

use super::backlog::Chore;
use super::driver::LayoutOf;
use super::magnitudes::FirstStep;
use super::scaling::Occasion;
use super::watch::{Purpose, Watch};
use super::{Driver, Method, Parts, Reply};
use crate::budget::{Pace, Paced, Task};
use crate::bundle::{Model, PaceOf};
use crate::domain::Set;
use crate::layout::Layout;
use crate::linalg::Rescaling;
use crate::real::Limit;
use crate::storage::{ScratchOf, Space, VectorOf};
use crate::{Real, Status};

/// How often one run may take its scales afresh at a dead end.
const MOST_SECOND_CHANCES: u8 = 4;

/// A slope from far beyond the valley is steeper than any that matters. It counts for less once its
/// cut's error is this many times the step's promise.
const REMOTE: f64 = 10.0;

impl<T: Real, M: Method<Model: Model<Real = T>>> Driver<M> {
    /// Passes a run's first answer on to the method. The slope that was `seen` is in the user's units.
    #[inline(never)]
    pub(super) fn take_first(
        &mut self,
        parts: &Parts<'_, LayoutOf<M>>,
        value: T,
        seen: &VectorOf<M::Model>,
        scratch: &ScratchOf<M::Model>,
    ) {
        self.search.forget_tightened_cuts();
        let run = &mut self.search.run;
        run.improve(value);
        let is_warm = run.magnitudes.is_warm();
        let occasion = if is_warm { Occasion::WarmStart } else { Occasion::FirstAnswer };
        self.learn_scales(seen, T::ONE, occasion, scratch);

        let reply = self.reply(parts, value, seen, scratch);
        let run = &mut self.search.run;
        run.origin.assign(&run.trial);
        run.locate(scratch);
        run.magnitudes.begin(value, scratch.quotient(&reply.slope, run.scales()).norm());
        let steepness = reply.slope.norm();
        let rule = match run.options.first_step {
            Some(length) => {
                let stretched = scratch.product(&reply.slope, run.scales()).norm();
                FirstStep::Chosen(length * steepness / stretched)
            }
            None if M::Model::IS_LOCAL => FirstStep::Local,
            None => FirstStep::Convex(scratch.quotient(&run.trial, run.scales()).norm()),
        };
        run.magnitudes.choose_first_step(rule, steepness, run.goal());
        self.method.begin(&self.search, &reply);
        self.search.take(&reply, true);
    }

    /// The same for every later answer.
    #[cfg_attr(target_os = "none", inline(never))]
    pub(super) fn take_step(
        &mut self,
        parts: &Parts<'_, LayoutOf<M>>,
        value: T,
        seen: &VectorOf<M::Model>,
        scratch: &ScratchOf<M::Model>,
    ) {
        let mut reply = self.reply(parts, value, seen, scratch);
        let (is_best, search) =
            (self.search.run.at_worst(value) < self.search.run.best_value(), &mut self.search);
        let is_return =
            search.run.watch.purpose == Purpose::Return && search.run.trial == search.run.best;
        reply.is_compelling = reply.is_verifying && (is_best || is_return);
        let run = &mut search.run;
        run.review(&reply);
        run.magnitudes.observe(value);
        if is_best {
            run.improve(value);
        }

        // A variable that the function hardly feels may still matter through a constraint.
        let has_rows = !search.domain.rows().is_empty();
        if run.has_feasibility_cuts()
            || has_rows
            || LayoutOf::<M>::IS_PENALISED
            || search.domain.sphere().is_some()
        {
            let terms = search.active_terms(scratch);
            search.run.scaling.raise(&terms);
        }
        let error = reply.error().abs();
        let share = (T::of(REMOTE) * reply.predicted / error).at_most(T::ONE);
        self.method.learn(search, &reply);
        let has_hidden = search.run.watch.has_found_descent;
        let occasion = if has_hidden { Occasion::HiddenSlope } else { Occasion::LaterAnswer };
        self.learn_scales(seen, share, occasion, scratch);
    }

    #[cfg_attr(target_os = "none", inline(never))]
    #[cfg_attr(not(target_os = "none"), inline(always))]
    fn reply<'a>(
        &self,
        parts: &'a Parts<'a, LayoutOf<M>>,
        value: T,
        seen: &VectorOf<M::Model>,
        scratch: &'a ScratchOf<M::Model>,
    ) -> Reply<'a, M::Model> {
        let (run, mut slope) = (&self.search.run, scratch.copy(seen));
        run.scaling.apply(&mut slope);
        let step = run.step_to(&run.trial, scratch);
        Reply {
            parts,
            scratch,
            value,
            coordinates: self.search.bundle.coordinates(&step, &slope, scratch),
            slope,
            step,
            gain: run.centre_value() - value,
            predicted: run.fraction * run.predicted,
            fraction: run.fraction,
            is_compelling: false,
            is_verifying: M::Model::IS_LOCAL && run.is_verifying(),
        }
    }

    /// A run may have got stuck because a variable's slope drowns in the rounding of the others'.
    /// So the scales are taken afresh from the active cuts. Returns whether anything changed.
    #[inline(never)]
    pub(super) fn take_second_chance(
        &mut self,
        status: Status,
        scratch: &ScratchOf<M::Model>,
    ) -> Paced<PaceOf<M::Model>, bool> {
        let run = &mut self.search.run;
        let is_stuck =
            matches!(status, Status::Stalled | Status::PrecisionLimit) && run.evidence.is_none();
        if !is_stuck || run.is_as_printed() || run.second_chances >= MOST_SECOND_CHANCES {
            return Ok(false);
        }
        self.search.pace.pay(Task::SecondChance)?;
        (run.watch, run.second_chances) = (Watch::NEW, run.second_chances + 1);
        let terms = self.search.active_terms(scratch);
        // A change of the scales resets the metric itself.
        if self.learn_scales(&terms, T::ONE, Occasion::DeadEnd, scratch) {
            return Ok(true);
        }
        self.search.bundle.reset_metric(&mut self.search.pace, scratch);
        Ok(M::Model::HAS_METRIC)
    }

    /// Returns whether the scales changed.
    #[inline(never)]
    fn learn_scales(
        &mut self,
        seen: &VectorOf<M::Model>,
        share: T,
        occasion: Occasion,
        scratch: &ScratchOf<M::Model>,
    ) -> bool {
        let change = self.search.run.scaling.observe(seen, share, occasion, scratch);
        self.change_scales(change.as_ref(), scratch)
    }

    #[inline(never)]
    pub(super) fn change_scales(
        &mut self,
        change: Option<&Rescaling<'_, T, <M::Model as Space>::Variables>>,
        scratch: &ScratchOf<M::Model>,
    ) -> bool {
        let is_allowed = self.method.allows_scaling() && !self.search.run.is_as_printed();
        let Some(change) = change.filter(|_| is_allowed) else { return false };
        if self.search.run.has_value() {
            self.search.bundle.reset_metric(&mut self.search.pace, scratch);
        }
        // Under a budget only the first answer leaves room for it, and has no metric to reset.
        if self.search.pace.is_limited() && self.search.run.has_value() {
            self.search.kept.keep(&change.ratios);
            self.search.chore.keep(Chore::Rescale { stretch: change.stretch });
        } else {
            self.rescale(change, scratch);
        }
        true
    }

    #[inline(always)]
    pub(super) fn rescale(
        &mut self,
        change: &Rescaling<'_, T, <M::Model as Space>::Variables>,
        scratch: &ScratchOf<M::Model>,
    ) {
        self.search.rescale(change, scratch);
        self.method.rescale(change);
    }
}
