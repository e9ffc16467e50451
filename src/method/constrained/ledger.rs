//! What is known of the objective and of each constraint, at the centre and at the trial point.

use super::Bundle;
use super::reading::{ROUNDINGS, Reading, stretched_length};
use crate::layout::{Attachment, ConstraintsOf, Given, Layout, PayloadOf, Side, Source};
use crate::linalg::{first_non_finite, sum};
use crate::real::{Limit, exponent, least_length, power_of_two, rough_root, roundings};
use crate::run::{Magnitudes, Reply, Run, Unusable, has_headroom};
use crate::storage::{Blank, List, ScratchOf, Size, Space, Supply, TempOf, Vector, VectorOf};
use crate::{Error, Real};

/// A steepness follows its slope once that has left these powers of two of it. Each change alters the
/// function that the run minimises.
const ALIKE: core::ops::Range<i32> = -2..2;

/// The steps leave so many roundings of the run's whole way in each variable.
const WAY_ROUNDINGS: f64 = 8.0;

#[derive(Clone)]
pub struct Record<T: Real, N: Size> {
    pub centre: Reading<T>,
    pub trial: Reading<T>,
    /// At the incumbent, and the tolerance there.
    pub best: (Reading<T>, T),
    /// The subgradient at the centre, in the user's units.
    pub slope: Vector<T, N>,
    /// Its scaled length, to a factor of a few.
    pub steepness: T,
    /// The farthest that a centre's value has been from its limit.
    widest: T,
    /// Whether a cold run's start was exactly on it.
    began_on_limit: bool,
    pub tolerance: T,
    /// Its factor in the penalty, w.
    pub weight: T,
    /// That in the last subproblem, λ.
    pub multiplier: T,
    /// Whether the model has the cuts of its lower limit, and not those of its upper one.
    pub holds_lower: bool,
    /// How often that has changed in this solve.
    pub turns: u8,
    /// For its upper limit and its lower one, whether the excess has shown itself not to be convex.
    pub is_nonconvex: [bool; 2],
}

pub type RecordOf<L> = Record<<L as Space>::Real, <L as Space>::Variables>;

impl<T: Real, N: Size> Blank for Record<T, N> {
    const BLANK: Self = Self {
        centre: Reading::BLANK,
        trial: Reading::BLANK,
        best: (Reading::BLANK, T::ZERO),
        slope: Vector::BLANK,
        steepness: T::ZERO,
        widest: T::ZERO,
        began_on_limit: false,
        tolerance: T::ZERO,
        weight: T::ZERO,
        multiplier: T::ZERO,
        holds_lower: false,
        turns: 0,
        is_nonconvex: [false; 2],
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.slope.reserve(supply);
    }
}

impl<T: Real, N: Size> Record<T, N> {
    pub fn is_held(&self) -> bool {
        self.multiplier != T::ZERO
    }

    pub fn is_nonconvex(&self, is_lower: bool) -> bool {
        let [upper, lower] = self.is_nonconvex;
        if is_lower { lower } else { upper }
    }

    /// What its violation is measured in: its tolerance, unless that is zero.
    pub fn unit(&self) -> T {
        if self.tolerance > T::ZERO { self.tolerance } else { T::EPSILON * self.steepness }
    }

    /// Widens its limits, half of the way from the centre's violation to its tolerance.
    pub fn grant_grace(&mut self) {
        let grace = T::of(0.5) * (self.centre.violation() + self.tolerance);
        self.centre.grace += grace;
        self.best.0.grace = self.centre.grace;
        (self.tolerance, self.best.1) =
            (self.tolerance - grace, (self.best.1 - grace).at_least(T::ZERO));
    }

    pub fn withdraw_grace(&mut self) {
        self.tolerance += core::mem::replace(&mut self.centre.grace, T::ZERO);
        self.best.1 += core::mem::replace(&mut self.best.0.grace, T::ZERO);
    }

    /// From the centre to the trial point.
    pub fn rise(&self) -> T {
        self.trial.value - self.centre.value
    }
}

/// What the default tolerances are measured with.
pub struct Yardstick<'a, L: Layout> {
    /// In each variable, a step of 1 or the run's whole way, whichever is shorter.
    lengths: TempOf<'a, L>,
    relative: L::Real,
    /// The rounding of the whole way, as a scaled length.
    blur: L::Real,
}

impl<T: Real, L: Layout<Real = T>> Yardstick<'_, L> {
    /// A constraint's tolerance at the trial point.
    pub fn tolerance(&self, record: &RecordOf<L>, subgradient: &[T]) -> T {
        record.trial.tolerance(self.usual(record, subgradient))
    }

    /// The same, if none is stated.
    fn usual(&self, record: &RecordOf<L>, subgradient: &[T]) -> T {
        // Near a cusp the slope says nothing of the function's size.
        let most = rough_root(self.relative) * record.widest.at_least(record.trial.distance());
        // At a double root the slope vanishes with the violation, which would be chased until it underflows.
        let mut least = T::EPSILON * T::EPSILON * record.widest.at_most(T::ONE);
        // From a start on the limit it is the way that can vanish with the violation.
        if record.began_on_limit {
            let reachable = self.blur * record.steepness;
            least =
                least.at_least(reachable.at_most(self.relative * record.widest.at_most(T::ONE)));
        }
        (self.relative * stretched_length(subgradient, &self.lengths)).at_most(most).at_least(least)
    }
}

#[derive(Clone)]
pub struct Ledger<L: Layout> {
    pub records: List<RecordOf<L>, ConstraintsOf<L>>,
    /// The objective's value at the centre, and its subgradient there in the user's units.
    pub objective: L::Real,
    pub slope: VectorOf<L>,
    /// The penalty there.
    pub penalty: L::Real,
    /// The objective's first value, and how far a centre's has been from it.
    first: L::Real,
    span: L::Real,
    /// Its share of the rounding in the first step's promise.
    first_rounding: L::Real,
    /// In each variable, up to 1: how far the runs before a warm one went, and this one too.
    earlier_way: VectorOf<L>,
    way: VectorOf<L>,
}

impl<T: Real, L: Layout<Real = T>> Blank for Ledger<L> {
    const BLANK: Self = Self {
        records: List::BLANK,
        objective: T::ZERO,
        slope: Vector::BLANK,
        penalty: T::ZERO,
        first: T::ZERO,
        span: T::ZERO,
        first_rounding: T::ZERO,
        earlier_way: Vector::BLANK,
        way: Vector::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.records.reserve_for(supply.counts.constraints, supply);
        self.slope.reserve(supply);
        self.earlier_way.reserve(supply);
        self.way.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Ledger<L> {
    /// The limit that a cut belongs to, with its constraint.
    pub fn limit(&self, source: Source) -> Option<(Side, &RecordOf<L>)> {
        let Source::Limit(side) = source else { return None };
        Some((side, self.records.get(side.index())?))
    }

    pub fn limit_mut(&mut self, source: Source) -> Option<(Side, &mut RecordOf<L>)> {
        let Source::Limit(side) = source else { return None };
        Some((side, self.records.get_mut(side.index())?))
    }

    /// The constraints that have multipliers.
    pub fn held(&self) -> impl Iterator<Item = &RecordOf<L>> {
        self.records.iter().filter(|record| record.is_held())
    }

    /// The penalty at the point of a `reading`, and the limit that sets it.
    #[inline(always)]
    pub fn worst(&self, reading: impl Fn(&RecordOf<L>) -> &Reading<T>) -> (T, Option<Side>) {
        self.worst_of(reading, |_| true)
    }

    /// The same over the constraints that `count`.
    #[inline(always)]
    pub fn worst_of(
        &self,
        reading: impl Fn(&RecordOf<L>) -> &Reading<T>,
        counts: impl Fn(&RecordOf<L>) -> bool,
    ) -> (T, Option<Side>) {
        let mut worst = (T::ZERO, None);
        for (index, record) in self.records.iter().enumerate() {
            let excess = record.weight * reading(record).violation();
            if excess > worst.0 && counts(record) {
                worst = (excess, Some(Side::new(index, reading(record).is_low())));
            }
        }
        worst
    }

    /// The same at the trial point.
    #[inline(never)]
    pub fn worst_at_trial(&self) -> (T, Option<Side>) {
        self.worst(|record| &record.trial)
    }

    /// Whether the centre meets every constraint.
    pub fn is_feasible(&self) -> bool {
        self.records.iter().all(|record| record.centre.violation() <= record.tolerance)
    }

    /// How far one rounding of each constraint's terms moves the minimum.
    pub fn moved_by_rounding(&self) -> T {
        let moves = self
            .held()
            .map(|held| held.multiplier.abs().at_most(held.weight) * held.centre.rounding);
        moves.fold(T::ZERO, |sum, term| sum + term) / T::of(ROUNDINGS)
    }

    /// By how much the centre's violations lower the objective.
    pub fn bought(&self) -> T {
        self.held().fold(T::ZERO, |sum, held| sum + held.multiplier.abs() * held.centre.violation())
    }

    pub fn has_fallen(&self) -> bool {
        self.objective < self.first
    }

    /// Checks the `conditions` at the trial point, and notes their values. It passes on the
    /// `objective`, whose own faults come first.
    pub fn read(
        &mut self,
        objective: Result<T, Unusable>,
        conditions: &PayloadOf<L>,
        run: &Run<T, L::Variables>,
        scratch: &ScratchOf<L>,
    ) -> Result<T, Unusable> {
        if !matches!(objective, Ok(_) | Err(Unusable::Bottomless)) {
            return objective;
        }
        let (mut subgradient, mut is_in_range, mut is_broken) = (scratch.any(), true, false);
        let pairs = L::Attachment::conditions(conditions).zip(&mut self.records);
        for (index, (given, record)) in pairs.enumerate() {
            if !given.limits.are_valid() {
                return Err(Unusable::Bad(Error::InvalidCondition { index }));
            }
            if !given.value.is_finite() {
                return Err(Unusable::Bad(Error::NonFiniteCondition { index }));
            }
            subgradient.assign(given.subgradient);
            let grace = if run.has_value() { record.centre.grace } else { T::ZERO };
            record.trial = Reading::new(&given, &run.trial, grace);
            is_broken |= record.trial.violation() > T::ZERO;
            if !has_headroom(subgradient.norm_squared() + record.trial.rounding + given.value.abs())
            {
                is_in_range = false;
                if let Some(entry) = first_non_finite(&subgradient) {
                    return Err(Unusable::Bad(Error::NonFiniteConditionSubgradient {
                        index,
                        entry,
                    }));
                }
            }
        }
        // An objective of −∞ says nothing where a constraint is broken.
        if is_in_range && (objective.is_ok() || !is_broken) {
            objective
        } else {
            Err(Unusable::TooHigh)
        }
    }

    /// Sets a run's first weights, so that each weighted slope is as steep as the `price`.
    pub fn weigh_first(&mut self, conditions: &PayloadOf<L>, price: T, scales: &[T]) {
        for (given, record) in L::Attachment::conditions(conditions).zip(&mut self.records) {
            let guesses = [stretched_length(given.subgradient, scales), record.trial.distance()];
            let is_usable = |&guess: &T| guess > least_length() && guess.is_finite();
            record.steepness = guesses.into_iter().find(is_usable).unwrap_or(T::ONE);
            record.weight = bounded_weight(price / record.steepness);
        }
    }

    /// Returns the penalty that one limit sets at the trial point, and adds its subgradient to `slope`.
    pub fn add_penalty(
        &self,
        (penalty, worst): (T, Option<Side>),
        conditions: &PayloadOf<L>,
        slope: &mut VectorOf<L>,
        scales: &[T],
        scratch: &ScratchOf<L>,
    ) -> Result<T, Unusable> {
        let Some(side) = worst else { return Ok(T::ZERO) };
        if let Some((given, record)) =
            L::Attachment::conditions(conditions).zip(&self.records).nth(side.index())
        {
            slope.add_scaled(side.sense::<T>() * record.weight, &scratch.copy(given.subgradient));
        }
        let steepness = stretched_length(slope, scales);
        let size = penalty + slope.norm_squared() + steepness * steepness;
        if has_headroom(size) { Ok(penalty) } else { Err(Unusable::TooHigh) }
    }

    /// Takes a run's first answer as the centre's. A warm run keeps what the tolerances rest on.
    pub fn begin(
        &mut self,
        run: &Run<T, L::Variables>,
        reply: &Reply<'_, Bundle<L>>,
        is_nonconvex: bool,
    ) {
        let is_warm = run.magnitudes.is_warm();
        self.earlier_way.set_scaled(if is_warm { T::ONE } else { T::ZERO }, &self.way);
        for record in &mut self.records {
            if !is_warm {
                (record.widest, record.began_on_limit) =
                    (T::ZERO, record.trial.distance() == T::ZERO);
            }
            (record.multiplier, record.holds_lower) = (T::ZERO, record.trial.is_low());
            record.is_nonconvex = [is_nonconvex; 2];
        }
        (self.first, self.span) = (reply.objective(run), T::ZERO);
        self.move_centre(run, reply);
        self.set_tolerances(run, reply);
        let share = stretched_length(&self.slope, run.scales()) / reply.slope.rough_norm();
        let most = if self.first == T::ZERO { T::INFINITY } else { T::EPSILON * self.first.abs() };
        self.first_rounding = (share.at_most(T::ONE) * run.magnitudes.first_rounding).at_most(most);
    }

    /// The run's tolerance follows its function's range and rounding, which the penalty must not inflate.
    pub fn correct(&self, magnitudes: &mut Magnitudes<T>) {
        (magnitudes.span, magnitudes.first_rounding) = (self.span, self.first_rounding);
    }

    /// Takes the trial point's answer as the centre's.
    #[inline(never)]
    pub fn move_centre(&mut self, run: &Run<T, L::Variables>, reply: &Reply<'_, Bundle<L>>) {
        for (given, record) in reply.conditions().zip(&mut self.records) {
            record.centre = record.trial;
            record.slope.assign(given.subgradient);
            record.widest = record.widest.at_least(record.centre.distance());
        }
        self.objective = reply.objective(run);
        reply.write_objective_slope(run, &mut self.slope);
        self.span = self.span.at_least((self.objective - self.first).abs());
        self.way.assign(&self.yardstick(run, reply.scratch).lengths);
        self.penalty = self.worst_at_trial().0;
    }

    /// Gives each constraint its tolerance at a centre that has just moved, and withdraws any grace
    /// that it no longer covers.
    #[inline(never)]
    pub fn set_tolerances(&mut self, run: &Run<T, L::Variables>, reply: &Reply<'_, Bundle<L>>) {
        let yardstick = self.yardstick(run, reply.scratch);
        for record in &mut self.records {
            let usual = yardstick.usual(record, &record.slope);
            if record.centre.is_overdrawn(usual) {
                record.withdraw_grace();
            }
            record.tolerance = record.centre.tolerance(usual);
        }
        self.penalty = self.worst(|record| &record.centre).0;
    }

    /// The yardstick at the trial point.
    pub fn yardstick<'a>(
        &self,
        run: &Run<T, L::Variables>,
        scratch: &'a ScratchOf<L>,
    ) -> Yardstick<'a, L> {
        let mut lengths = scratch.difference(&run.trial, run.origin());
        let scaled = sum(&lengths, run.scales(), |length, scale| (length / scale).abs());
        let blur = roundings::<T>(WAY_ROUNDINGS) * scaled;
        for (length, &way) in lengths.iter_mut().zip(&self.earlier_way) {
            *length = length.abs().between(way, T::ONE);
        }
        Yardstick { lengths, relative: run.options.relative_tolerance(), blur }
    }

    /// Lets each steepness follow its slope at the centre, by a power of two, which rounds no cut.
    #[inline(never)]
    pub fn measure(&mut self, scales: &[T]) {
        for record in &mut self.records {
            let now = stretched_length(&record.slope, scales);
            let change = exponent(now / record.steepness);
            if now > least_length() && now.is_finite() && !ALIKE.contains(&change) {
                record.steepness *= power_of_two::<T>(change);
            }
        }
    }

    /// The constraints of an answer, each with its record.
    pub fn with<'a, 'b>(
        &'a self,
        reply: &Reply<'b, Bundle<L>>,
    ) -> impl Iterator<Item = (Given<'b, T>, &'a RecordOf<L>)> + use<'a, 'b, T, L> {
        reply.conditions().zip(&self.records)
    }
}

/// A weight whose ratio to any other is finite.
pub fn bounded_weight<T: Real>(weight: T) -> T {
    weight.between(least_length(), T::ONE / least_length())
}
