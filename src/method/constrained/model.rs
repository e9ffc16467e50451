//! Which cuts of the constraints the subproblem has, and how far it trusts them.
//!
//! A constraint costs no cut until a step breaks its linearisation at the centre. Of its two limits
//! only one is in the model at a time: on a curved equality the cuts of both would form a wedge that
//! no step can leave.

use super::ledger::Record;
use super::{Bundle, ConstrainedMethod, Place};
use crate::Real;
use crate::budget::{Task, once};
use crate::bundle::{Linear, Model, Priority};
use crate::layout::{Attachment, Given, Layout, PayloadOf, Side, Source};
use crate::real::Limit;
use crate::run::{Flow, Reply, Search, Solved};
use crate::storage::{Blank, ScratchOf, Size, VectorOf};

/// One solve takes in at most so many constraints for each variable, and so many more.
const ROUNDS_PER_VARIABLE: usize = 3;
const LEAST_ROUNDS: usize = 8;

/// A constraint that has turned so often in one solve gets the centre's cuts of both limits, and no others.
const MOST_TURNS: u8 = 2;

/// A negative error shows no concavity within so many times the constraint's rounding.
const FORGIVEN_ROUNDINGS: f64 = 100.0;

/// What the last subproblem expects at the end of its step.
#[derive(Clone)]
pub struct Forecast<T> {
    pub penalty: T,
    /// Whether the multipliers are as large as the weights let them be.
    pub is_saturated: bool,
    /// The decrease in the Lagrangian.
    pub promise: T,
}

impl<T: Real> Blank for Forecast<T> {
    const BLANK: Self = Self { penalty: T::ZERO, is_saturated: false, promise: T::ZERO };
}

impl<T: Real, N: Size> Record<T, N> {
    /// Whether the model has a cut of this limit that was taken at the centre, or elsewhere.
    fn admits(&self, side: Side, is_at_centre: bool) -> bool {
        if self.turns >= MOST_TURNS { is_at_centre } else { side.is_lower == self.holds_lower }
    }
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    /// Solves the subproblem, until its step breaks no linearisation at the centre. The cuts of
    /// functions that look convex are lowered by the `testing` locality, if there is one.
    #[inline(never)]
    pub(super) fn solve(
        &mut self,
        search: &mut Search<Bundle<L>>,
        testing: Option<T>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        let mut rounds = once!(place.rounds, {
            self.ledger.records.iter_mut().for_each(|record| record.turns = 0);
            0
        });
        loop {
            let solved = once!(place.of_round, {
                if !search.is_solving() {
                    search.pay(Task::Pose)?;
                    self.complete_model(search, scratch);
                    self.set_errors(search, testing);
                }
                search.solve_locally(
                    self.descent.step_size(),
                    search.run.least_decrease(),
                    scratch,
                )?
            });
            search.pay(Task::Admit)?;
            place.of_round.clear();
            let [_, height] = search.bundle.active_heights();
            self.forecast.penalty = (self.ledger.penalty + height).at_least(T::ZERO);
            self.forecast.is_saturated = !self.ledger.records.is_empty()
                && search.bundle.weight_of(Source::Floor) == T::ZERO;
            let most_rounds = LEAST_ROUNDS + ROUNDS_PER_VARIABLE * search.run.variables();
            let is_open = rounds < most_rounds && solved.is_optimal();
            let Some(side) = is_open.then(|| self.most_broken(search, scratch)).flatten() else {
                place.rounds.clear();
                return Flow::Continue(solved);
            };
            rounds = place.rounds.keep(rounds + 1);
            if let Some(record) = self.ledger.records.get_mut(side.index())
                && !record.admits(side, true)
            {
                (record.holds_lower, record.turns) = (side.is_lower, record.turns + 1);
            }
            search.bundle.note_solve();
            self.add_centre_cut(search, Source::Limit(side), Priority::Essential, scratch);
        }
    }

    /// Puts back what eviction must not take: the penalty's floor, and the objective's cut at the
    /// centre if it has no other or a verification needs it.
    fn complete_model(&self, search: &mut Search<Bundle<L>>, scratch: &ScratchOf<L>) {
        if self.ledger.records.is_empty() {
            return;
        }
        let needs_centre =
            search.run.is_verifying() || search.bundle.weight_of(Source::Objective) == T::ZERO;
        let needs_objective = needs_centre && !self.restoration.is_on();
        for (source, is_needed) in [(Source::Floor, true), (Source::Objective, needs_objective)] {
            if is_needed && !search.bundle.has_centre_cut(source) {
                self.add_centre_cut(search, source, Priority::Essential, scratch);
            }
        }
    }

    /// Whether weights near overflow have lowered all the objective's cuts out of the model. The last
    /// solution then says nothing of the objective, though it may look like a certificate.
    pub(super) fn has_lost_objective(&self, search: &Search<Bundle<L>>) -> bool {
        !self.restoration.is_on() && search.bundle.weight_of(Source::Objective) == T::ZERO
    }

    /// The limit whose linearisation at the centre lies highest above the model at the last step.
    #[inline(never)]
    fn most_broken(&self, search: &Search<Bundle<L>>, scratch: &ScratchOf<L>) -> Option<Side> {
        let (bundle, mut worst) = (&search.bundle, (self.forecast.penalty, None));
        let mut way = bundle.plain_step(scratch);
        way.multiply(search.run.scales());
        for (index, record) in self.ledger.records.iter().enumerate() {
            let rise = record.slope.dot(&way);
            let side = Side::new(index, record.centre.limits.is_low(record.centre.value + rise));
            let excess = record.centre.clear_excess(side.is_lower) + side.sense::<T>() * rise;
            let excess = record.weight * (excess - record.centre.rounding);
            let is_new = || {
                if record.admits(side, true) {
                    !bundle.has_centre_cut(Source::Limit(side))
                } else {
                    // Where the other limit binds, its model knows the value better.
                    bundle.weight_of(Source::Limit(side.opposite())) == T::ZERO
                }
            };
            if excess > worst.0 && is_new() {
                worst = (excess, Some(side));
            }
        }
        worst.1
    }

    /// Lowers each cut for its distance, as far as its own function is not convex.
    #[inline(never)]
    pub(super) fn set_errors(&self, search: &mut Search<Bundle<L>>, testing: Option<T>) {
        let (ledger, is_restoring) = (&self.ledger, self.restoration.is_on());
        let concavity = search.bundle.concavity_by_source(|source| {
            ledger.limit(source).map_or(T::ZERO, |(_, record)| {
                T::of(FORGIVEN_ROUNDINGS) * record.weight * record.centre.rounding
            })
        });
        let (of_objective, of_nonconvex) = self.descent.localities(search, concavity);
        search.bundle.set_errors_by_source(|source, is_at_centre| match ledger.limit(source) {
            Some((side, record)) if record.admits(side, is_at_centre) => {
                let is_nonconvex = record.is_nonconvex(side.is_lower);
                let locality = if is_nonconvex { of_nonconvex } else { testing.unwrap_or(T::ZERO) };
                Some((
                    locality,
                    ledger.penalty - record.weight * record.centre.clear_excess(side.is_lower),
                ))
            }
            None if source == Source::Floor => Some((T::ZERO, ledger.penalty)),
            None if !is_restoring => Some((testing.unwrap_or(of_objective), T::ZERO)),
            _ => None,
        });
    }

    /// Takes the multipliers from the subproblem whose step will be proposed.
    pub(super) fn read_solution(&mut self, search: &mut Search<Bundle<L>>, solved: &Solved<T>) {
        self.ledger.records.iter_mut().for_each(|record| record.multiplier = T::ZERO);
        self.forecast.promise = solved.decrease;
        for (tag, weight) in search.bundle.weighted_tags() {
            self.forecast.promise -= weight * tag.clearance;
            if let Some((side, record)) = self.ledger.limit_mut(tag.source) {
                record.multiplier += side.sense::<T>() * weight * record.weight;
                record.holds_lower = record.multiplier < T::ZERO;
            }
        }
        // The run raises its rounding level itself where a probe shows it to be too low.
        if search.run.rounding_level() <= self.rounding_level && !self.ledger.records.is_empty() {
            self.resolve(search);
        }
    }

    #[inline(never)]
    fn add_centre_cut(
        &self,
        search: &mut Search<Bundle<L>>,
        source: Source,
        priority: Priority,
        scratch: &ScratchOf<L>,
    ) {
        let ledger = &self.ledger;
        let (factor, value, rounding, slope) = match ledger.limit(source) {
            Some((side, Record { weight, centre, slope, .. })) => (
                side.sense::<T>() * *weight,
                *weight * centre.excess(side.is_lower),
                *weight * centre.rounding,
                slope,
            ),
            None if source == Source::Floor => (T::ZERO, T::ZERO, T::ZERO, &ledger.slope),
            None => (T::ONE, ledger.objective, T::ZERO, &ledger.slope),
        };
        let slope = &mut scratch.product(slope, search.run.scales());
        slope.scale(factor);
        let linear = Linear { source, value, rise: T::ZERO, rounding, slope };
        search.bundle.add_sourced_cut(&linear, None, priority, scratch);
    }

    /// Stores the cut of a constraint as `given` at the end of a `step`, plain and in the metric.
    #[inline(never)]
    fn add_distant_cut(
        &self,
        search: &mut Search<Bundle<L>>,
        (index, given): (usize, &Given<'_, T>),
        (step, priority): ((&VectorOf<L>, &VectorOf<L>), Priority),
        scratch: &ScratchOf<L>,
    ) {
        let Some(record) = self.ledger.records.get(index) else { return };
        let is_lower =
            if record.is_held() { record.holds_lower } else { given.limits.is_low(given.value) };
        let side = Side::new(index, is_lower);
        let (factor, slope) =
            (side.sense::<T>() * record.weight, &mut scratch.copy(given.subgradient));
        slope.multiply(search.run.scales());
        slope.scale(factor);
        let rise = factor * (given.value - record.centre.value);
        let value = record.weight * record.centre.excess(is_lower) + rise;
        let rounding = record.weight * record.centre.rounding;
        let linear = Linear { source: Source::Limit(side), value, rise, rounding, slope };
        search.bundle.add_sourced_cut(&linear, Some(step), priority, scratch);
    }

    /// After a descent step, stores the new centre's cuts of the constraints that had multipliers.
    pub(super) fn add_held_cuts(&self, search: &mut Search<Bundle<L>>, scratch: &ScratchOf<L>) {
        for (index, record) in
            self.ledger.records.iter().enumerate().filter(|(_, record)| record.is_held())
        {
            let source = Source::Limit(Side::new(index, record.holds_lower));
            self.add_centre_cut(search, source, Priority::Extra, scratch);
        }
    }

    /// After a null step, stores the trial point's cuts of those, and of the one that it broke most.
    pub(super) fn add_trial_cuts(
        &self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
    ) {
        let (step, worst) = (
            (&*reply.step, &*reply.coordinates.step),
            self.ledger.worst_at_trial().1.map(Side::index),
        );
        let all = || self.ledger.with(reply).enumerate();
        let held = all().filter(|(index, (_, record))| record.is_held() && Some(*index) != worst);
        for (index, (given, _)) in worst.and_then(|index| all().nth(index)).into_iter().chain(held)
        {
            let priority = if Some(index) == worst { Priority::Essential } else { Priority::Extra };
            self.add_distant_cut(search, (index, &given), (step, priority), reply.scratch);
        }
    }

    /// Stores another smooth piece of the objective, or of a constraint that binds or is broken, which has
    /// this `value` and `slope` at a `point`. The run must be minimising.
    #[cfg(feature = "hinf")]
    pub fn add_piece(
        &self,
        search: &mut Search<Bundle<L>>,
        constraint: Option<usize>,
        (point, value, slope): (&VectorOf<L>, T, &VectorOf<L>),
        scratch: &ScratchOf<L>,
    ) {
        let run = &search.run;
        if !(run.has_value()
            && run.is_running()
            && crate::run::has_headroom(value.abs() + slope.norm_squared()))
        {
            return;
        }
        let (way, scaled) = (run.step_to(point, scratch), scratch.product(slope, run.scales()));
        let step = (&*way, &*search.bundle.coordinates(&way, &way, scratch).step);
        let Some(index) = constraint else {
            let rise = value - self.ledger.objective;
            let linear = Linear {
                source: Source::Objective,
                value,
                rise,
                rounding: T::ZERO,
                slope: &*scaled,
            };
            search.bundle.add_sourced_cut(&linear, Some(step), Priority::Extra, scratch);
            return;
        };
        let Some(record) = self.ledger.records.get(index) else { return };
        if record.is_held() || record.trial.violation() > T::ZERO {
            let given = Given { value, subgradient: slope, limits: record.trial.limits };
            self.add_distant_cut(search, (index, &given), (step, Priority::Extra), scratch);
        }
    }

    /// Stores the cuts that came with an extra one of the objective, where they bind or are broken.
    pub(super) fn add_extra_cuts(
        &self,
        search: &mut Search<Bundle<L>>,
        conditions: &PayloadOf<L>,
        step: &VectorOf<L>,
        scratch: &ScratchOf<L>,
    ) {
        let step = (step, &*search.bundle.coordinates(step, step, scratch).step);
        let pairs = L::Attachment::conditions(conditions).zip(&self.ledger.records);
        for (index, (given, record)) in pairs.enumerate() {
            if record.is_held() || !given.limits.contain(given.value) {
                self.add_distant_cut(search, (index, &given), (step, Priority::Extra), scratch);
            }
        }
    }
}
