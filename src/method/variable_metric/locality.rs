//! How far cuts are lowered for their distance: Kiwiel's locality measure.

use crate::Real;
use crate::bundle::{Frame, LocalBundle};
use crate::real::Limit;
use crate::run::{Search, Solved};
use crate::storage::Blank;

/// On a nonconvex function, a cut's error is at least this share of its squared distance in the
/// metric, γ, and this share of the concavity that the cuts show.
const OF_METRIC: f64 = 0.15;
const OF_CONCAVITY: f64 = 0.6;

/// Concavity counts up to this many times the metric's curvature. More comes from a concave kink,
/// which no curvature describes.
const MOST_CONCAVITY: f64 = 1e3;

/// A negative error shows no concavity within so many times the rounding level and the stated noise.
const FORGIVEN_LEVELS: f64 = 100.0;
const FORGIVEN_NOISE: f64 = 2.0;

/// What the locality keeps each time that it blocks the end of a run.
const RELAXATION: f64 = 0.2;

/// The step from which convexity may be tested. The wait then doubles with each test.
const FIRST_TEST: u32 = 2;

/// A test lowers the active cuts by at least this many goals, so that a false kink would show.
const LEAST_LOWERING: f64 = 10.0;

/// No test is made where it would lower the cuts by this share of their squared distance in the metric.
/// They are near enough as it is.
const NEAR_ENOUGH: f64 = 0.25;

#[derive(Clone)]
pub struct Locality<T> {
    pub is_nonconvex: bool,
    /// The share of `OF_METRIC` that is in force.
    share: T,
    next_test: u32,
}

impl<T: Real> Blank for Locality<T> {
    const BLANK: Self = Self { is_nonconvex: false, share: T::ZERO, next_test: 0 };
}

impl<T: Real> Locality<T> {
    pub fn new(is_nonconvex: bool) -> Self {
        Self { is_nonconvex, share: T::ONE, next_test: FIRST_TEST }
    }

    pub fn relax(&mut self) {
        self.share *= T::of(RELAXATION);
    }

    pub fn is_relaxed(&self) -> bool {
        self.share < T::ONE
    }

    pub fn restore(&mut self) {
        self.share = T::ONE;
    }

    /// The error per squared distance that a cut is given at least. There is none while the function
    /// looks convex.
    pub fn usual(&self, search: &Search<LocalBundle<impl Frame<Real = T>>>, step_size: T) -> T {
        if !self.is_nonconvex {
            return T::ZERO;
        }
        let run = &search.run;
        let noise = T::of(FORGIVEN_LEVELS) * run.rounding_level()
            + T::of(FORGIVEN_NOISE) * run.options.value_noise;
        self.for_concavity(search.bundle.concavity(noise), step_size)
    }

    /// That of a nonconvex function whose cuts show this `concavity`.
    #[inline(always)]
    pub fn for_concavity(&self, concavity: T, step_size: T) -> T {
        let stiffness = T::ONE / step_size;
        let concavity = concavity.at_most(T::of(MOST_CONCAVITY) * stiffness);
        self.share * T::of(OF_METRIC) * stiffness + T::of(OF_CONCAVITY) * concavity
    }

    /// A nonconvex function can look convex while the steps close in on a kink that distant cuts
    /// have made up. So now and then those cuts are lowered for one step, which passes the kink and
    /// contradicts them if it is false. Returns the locality for such a test, if one is due.
    #[inline(never)]
    pub fn for_test(
        &mut self,
        search: &Search<LocalBundle<impl Frame<Real = T>>>,
        solved: &Solved<T>,
        step_size: T,
        steps: u32,
    ) -> Option<T> {
        let is_due = !self.is_nonconvex && steps >= self.next_test;
        let goal = is_due.then(|| search.run.goal()).filter(|&goal| solved.decrease > goal)?;
        let distances = search.bundle.active().map(|(weight, cut)| weight * cut.distance_squared());
        let spread = distances.fold(T::ZERO, |sum, term| sum + term);
        let locality = solved.decrease.at_least(T::of(LEAST_LOWERING) * goal) / spread;
        (locality < T::of(NEAR_ENOUGH) / step_size).then(|| {
            self.next_test = steps.saturating_mul(2).max(FIRST_TEST);
            locality
        })
    }
}
