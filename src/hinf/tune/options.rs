//! The tuner's settings.

use super::score::Score;
use crate::real::{Limit, Real};

const SINGLE_TOLERANCE: f64 = 1e-3;
const RESTARTS_TO_STABILIZE: u32 = 23;
const DEFAULT_EVALUATIONS: usize = 1500;

/// Two starts agree within so many tolerances.
const AGREEMENT: f64 = 10.0;

/// Settings of a [`Tuner`](crate::hinf::Tuner) or a [`Designer`](crate::hinf::Designer). The defaults are the same for every plant.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TunerOptions<T> {
    // Zero means the default throughout, so that a tuner can live in `.bss`.
    tolerance: T,
    starts: u32,
    evaluations_per_start: usize,
    target: T,
    pub(super) seed: u64,
}

impl<T: Real> TunerOptions<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self { tolerance: T::ZERO, starts: 0, evaluations_per_start: 0, target: T::ZERO, seed: 0 }
    }

    /// The relative fall in the norm that is no longer worth having. Zero selects the default:
    /// 1e-3 in `f32`, and in `f64` 1e-6 for a tuner and 1e-4 for a designer. A hard goal may pass its
    /// limit by half of this, and never by more than 5e-4.
    #[must_use]
    pub const fn tolerance(mut self, tolerance: T) -> Self {
        self.tolerance = tolerance;
        self
    }

    /// How many random starts follow the first. The problem is not convex, and starts often end in
    /// different minima. A retune uses them only if it cannot stabilise, or meet the hard goals.
    ///
    /// By default a tuner makes five. A designer goes on until three others agree with its best, and one
    /// more for each free time, frequency or ratio, and makes at most 15. Either makes up to 23 while none has stabilised.
    #[must_use]
    pub const fn restarts(mut self, restarts: u32) -> Self {
        self.starts = restarts.saturating_add(1);
        self
    }

    /// The most evaluations that one start may take. Zero selects the default, 1,500.
    #[must_use]
    pub const fn evaluations_per_start(mut self, evaluations: usize) -> Self {
        self.evaluations_per_start = evaluations;
        self
    }

    /// Stops as soon as the norm, or the worst soft ratio of a design that meets its hard goals, is at
    /// most this; zero by default.
    #[must_use]
    pub const fn target(mut self, norm: T) -> Self {
        self.target = norm;
        self
    }

    /// Seeds the random starts. The same seed gives the same result, on any machine.
    #[must_use]
    pub const fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    #[inline(always)]
    pub(in crate::hinf) fn tolerance_or(&self, defaults: Defaults) -> T {
        match (self.tolerance == T::ZERO, T::EPSILON < T::of(1e-10)) {
            (false, _) => self.tolerance,
            (true, true) => T::of(defaults.tolerance),
            (true, false) => T::of(SINGLE_TOLERANCE),
        }
    }

    /// By what share a hard goal may pass its limit, and count as met.
    pub(in crate::hinf) fn slack(&self) -> T {
        T::of(0.5) * self.tolerance_or(Defaults::DESIGNER).at_most(T::of(SINGLE_TOLERANCE))
    }

    #[inline(always)]
    pub(super) fn rules(
        &self,
        defaults: Defaults,
        has_soft: bool,
        (unit, step): (T, T),
    ) -> Rules<T> {
        let (tolerance, chosen) = (self.tolerance_or(defaults), self.starts.checked_sub(1));
        Rules {
            tolerance,
            slack: self.slack(),
            agreement: T::of(AGREEMENT) * tolerance,
            target: self.target,
            restarts: chosen.unwrap_or(defaults.restarts),
            restarts_to_stabilize: chosen.unwrap_or(RESTARTS_TO_STABILIZE),
            confirmations: chosen.map_or(defaults.confirmations, |_| u32::MAX),
            evaluations: if self.evaluations_per_start == 0 {
                DEFAULT_EVALUATIONS
            } else {
                self.evaluations_per_start
            },
            has_soft,
            unit,
            step,
        }
    }
}

/// Where a tuner and a designer differ.
#[derive(Clone, Copy)]
pub struct Defaults {
    /// In `f64`.
    tolerance: f64,
    restarts: u32,
    confirmations: u32,
}

impl Defaults {
    pub const TUNER: Self = Self { tolerance: 1e-6, restarts: 5, confirmations: u32::MAX };
    pub const DESIGNER: Self = Self { tolerance: 1e-4, restarts: 15, confirmations: 3 };
}

/// The options with their defaults filled in, and what else a descent needs to know of its task.
pub struct Rules<T> {
    pub tolerance: T,
    pub slack: T,
    /// Two starts agree if their results are within this share.
    pub agreement: T,
    target: T,
    pub restarts: u32,
    /// While no start has stabilised.
    pub restarts_to_stabilize: u32,
    /// The tuning is over once so many other starts agree with the best.
    pub confirmations: u32,
    /// Of one start.
    pub evaluations: usize,
    pub has_soft: bool,
    /// A frequency that is typical of the task.
    pub unit: T,
    /// What a rate is multiplied by in the state equation.
    pub step: T,
}

impl<T: Real> Rules<T> {
    pub fn is_reached(&self, score: &Score<T>) -> bool {
        score.is_stable()
            && score.is_met(self.slack)
            && (score.soft <= self.target || !self.has_soft)
    }
}

impl<T: Real> Default for TunerOptions<T> {
    fn default() -> Self {
        Self::new()
    }
}
