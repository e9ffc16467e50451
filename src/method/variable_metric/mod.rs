//! A proximal bundle method in a learnt metric.

mod damping;
mod large;
mod lent;
mod locality;
mod rules;
mod upkeep;

use super::balance::Balance;
use super::step_size::StepSize;
use crate::active_set::is_raised;
use crate::budget::{Kind, Paced, Task, bookmarks, once};
use crate::bundle::{Framed, LocalBundle, Metric, ORACLE_ROUNDINGS};
use crate::domain::Set;
use crate::layout::{Fixed, Inline, Layout};
use crate::linalg::Rescaling;
use crate::minimizer::{Minimizer, Recovers};
use crate::real::{Limit, least_length, roundings};
use crate::run::{Family, Flow, Method, Next, Proposal, Reply, Search, Solved};
use crate::storage::{Blank, Const, ScratchOf, Supply, Vector, VectorOf};
use crate::{Error, Real, Unconstrained};
use damping::{Damping, STIFFENING};
pub use lent::Outlook;
use locality::Locality;
use rules::{Lesson, Rules};
use upkeep::Upkeep;

/// Near the end the level asks for ever longer steps. A cut from so far would be lowered out of use,
/// and one from this many times the step size's own reach turns the aggregate just as well.
const LEVEL_REACH: f64 = 2.0;

pub type Bundle<L> = LocalBundle<Metric<L>>;

/// The method to pick when in doubt: for convex and nonconvex functions, well or badly scaled.
///
/// It is a proximal bundle method in a learnt metric. It treats the function as convex until two
/// answers contradict that, and from then on trusts each cut only near where it was taken. The
/// metric only chooses the steps: the [`Certificate`](crate::Certificate) is made of the oracle's own
/// subgradients, from near the point, so a collapsed metric cannot end a run. It proves no lower bound.
///
/// It has `N` variables and room for `B` cuts, at least 4. It stays in a [`Domain`](crate::Domain) `D`,
/// and its cuts may carry a [`Payload`](crate::Payload) `P`.
///
/// Up to 128 variables the metric is a full matrix, learnt by damped BFGS updates. 2N + 4 cuts are a
/// good choice, and a step costs O(N² + N·B), and as much again for each pivot. With more variables it
/// is a diagonal and a few directions, 20 to 50 cuts do, and a step costs O(N·B). Only a solver of
/// run-time size then saves the memory too.
///
/// ```
/// use nonsmooth::{Solver, VariableMetric, nalgebra::Vector2};
///
/// // A curved, kinked valley, with its minimum at (1, 1).
/// let valley = |x: &Vector2<f64>| {
///     let (off, along) = (x[1] - x[0] * x[0], x[0] - 1.0);
///     let slope = 8.0 * off.signum();
///     (8.0 * off.abs() + along * along, Vector2::new(2.0 * (along - slope * x[0]), slope))
/// };
/// let report = VariableMetric::<f64, 2, 12>::new().minimize(&Vector2::new(-1.2, 1.0), valley)?;
/// assert!(report.value < 1e-7);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
pub type VariableMetric<T, const N: usize, const B: usize, D = Unconstrained, P = ()> =
    Minimizer<VariableMetricFamily, Fixed<(T, D, Inline<P>, Const<1>), N, B>>;

#[derive(Clone)]
pub struct VariableMetricFamily;

impl Family for VariableMetricFamily {
    const NAME: &'static str = "VariableMetric";

    type Settings<T: Real> = VariableMetricSettings;
    type Method<L: Layout> = VariableMetricMethod<L>;
}

impl Recovers for VariableMetricFamily {}

/// The parameters of [`VariableMetric`], which needs none.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct VariableMetricSettings {
    nonconvex: bool,
}

impl VariableMetricSettings {
    /// The defaults.
    pub const fn new() -> Self {
        Self { nonconvex: false }
    }

    /// Treats the function as nonconvex from the start, without waiting for evidence. The default
    /// is off.
    pub const fn nonconvex(mut self, known: bool) -> Self {
        self.nonconvex = known;
        self
    }
}

#[derive(Clone)]
pub struct VariableMetricMethod<L: Layout> {
    settings: VariableMetricSettings,
    step_size: StepSize<L::Real>,
    /// It only serves a limited metric.
    balance: Balance<L::Real>,
    /// The steps since that last learnt.
    surveyed_steps: u16,
    centre_slope: VectorOf<L>,
    locality: Locality<L::Real>,
    null_steps: u16,
    steps: u32,
    pending: Pending<L::Real>,
    upkeep: Upkeep<L>,
}

/// Which two answers the metric learns from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pairing {
    /// The new one and any on its smooth piece, or else the centre's.
    Any,
    /// The new one and the centre's, with no kink between them.
    Smooth,
    /// The same two, across a kink.
    Kinked,
}

/// What `learn` needs to know of the step that `plan` chose.
#[derive(Clone, Copy)]
struct Pending<T> {
    step_size: T,
    /// The error per squared distance that the cuts were given.
    locality: T,
    /// The share of the step that was meant to be taken.
    fraction: T,
}

bookmarks! {
    pub struct Place {
        locality: T,
        solved: Solved<T>,
        testing: Option<T>,
        tested: Solved<T>,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for VariableMetricMethod<L> {
    const BLANK: Self = Self {
        settings: VariableMetricSettings::new(),
        step_size: StepSize::BLANK,
        balance: Balance::BLANK,
        surveyed_steps: 0,
        centre_slope: Vector::BLANK,
        locality: Locality::BLANK,
        null_steps: 0,
        steps: 0,
        pending: Pending { step_size: T::ZERO, locality: T::ZERO, fraction: T::ZERO },
        upkeep: Upkeep::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.centre_slope.reserve(supply);
        self.upkeep.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Method for VariableMetricMethod<L> {
    type Model = Bundle<L>;
    type Settings = VariableMetricSettings;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Metric;

    fn settings(&self) -> Self::Settings {
        self.settings
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.settings = settings;
    }

    fn check_settings(&self) -> Result<(), Error> {
        Ok(())
    }

    fn begin(&mut self, search: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        self.step_size = StepSize::first(&search.run, &reply.slope);
        self.centre_slope.assign(&reply.slope);
        self.locality = Locality::new(self.settings.nonconvex);
        (self.balance, self.surveyed_steps) = (Balance::BLANK, 0);
        (self.null_steps, self.steps) = (0, 0);
        self.upkeep.cancel();
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
        self.centre_slope.multiply(&change.ratios);
    }

    #[inline(always)]
    fn catch_up(
        &mut self,
        search: &mut Search<Bundle<L>>,
        scratch: &ScratchOf<L>,
    ) -> Paced<L::Pace> {
        self.keep_up(search, scratch)
    }

    fn plan(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.test_gap()?;
            search.begin_step(scratch);
        }
        if search.run.is_verifying() {
            let solved = once!(place.solved, search.solve_nearby(scratch)?);
            return self.propose(search, solved, T::ZERO, scratch);
        }
        let step_size = self.step_size.get();
        let mut locality = once!(place.locality, self.locality.usual(search, step_size));
        let mut solved = once!(place.solved, self.solve(search, locality, scratch)?);
        let testing =
            once!(place.testing, self.locality.for_test(search, &solved, step_size, self.steps));
        if let Some(testing) = testing {
            locality = testing;
            solved = once!(place.tested, self.solve(search, locality, scratch)?);
        }
        self.propose(search, solved, locality, scratch)
    }

    fn learn(&mut self, search: &mut Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        self.review_convexity(search, reply);
        let rules = Rules::new(self.locality.is_nonconvex);
        let is_dense = search.bundle.is_dense();
        let is_descent =
            reply.is_descent(if is_dense { rules.descent } else { T::of(large::DESCENT) });
        if reply.is_verifying {
            if is_descent {
                self.step_size.resume_after(self.pending.step_size);
                self.centre_slope.assign(&reply.slope);
            }
            return self.take(search, reply, is_descent);
        }
        if !is_dense {
            self.balance_step_size(search, (reply, &self.lesson(reply)), is_descent);
            self.take(search, reply, is_descent);
            return self.survey(search, reply, is_descent);
        }
        let before = (self.step_size.get(), self.locality.is_nonconvex);
        self.update_step_size(&rules, (reply, &self.lesson(reply)), is_descent);
        self.take(search, reply, is_descent);
        self.learn_metric(search, reply, before, (Pairing::Any, is_descent));
        if is_descent {
            self.centre_slope.assign(&reply.slope);
        }
        self.count_step(search, reply.scratch);
    }
}

impl<T: Real, L: Layout<Real = T>> VariableMetricMethod<L> {
    /// Solves the subproblem, with each cut's error at least `locality` times its squared distance.
    fn solve(
        &self,
        search: &mut Search<Bundle<L>>,
        locality: T,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        if !search.is_solving() {
            search.pay(Task::Pose)?;
            search.bundle.set_errors(|cut| {
                let least =
                    if locality > T::ZERO { locality * cut.distance_squared() } else { T::ZERO };
                cut.error.abs().at_least(least) + cut.rounding
            });
        }
        search.solve(self.step_size.get(), search.run.least_decrease(), scratch)
    }

    #[inline(never)]
    pub fn propose(
        &mut self,
        search: &mut Search<Bundle<L>>,
        mut solved: Solved<T>,
        locality: T,
        scratch: &ScratchOf<L>,
    ) -> Next {
        search.pay_for_proposal()?;
        if search.run.has_feasibility_cuts() && search.bundle.has_cancelling_walls() {
            solved = solved.void();
        }
        let (mut step, mut slope) = (scratch.zeros(), scratch.zeros());
        search.bundle.leave_metric(&search.region(scratch), &mut step, &mut slope);

        let step_size = self.step_size.get();
        let is_level_step = solved.is_level_step(step_size);
        let fraction = if is_level_step {
            let reach = T::of(LEVEL_REACH) * (solved.decrease * step_size).sqrt();
            (reach / search.step().norm()).at_most(T::ONE)
        } else {
            T::ONE
        };
        self.pending = Pending { step_size: solved.step_size, locality, fraction };
        let fraction = fraction.at_most(search.run.cautious_share(&step));
        search.propose(&Proposal { step: &step, fraction, solved, slope: &slope }, scratch)
    }

    /// Looks for an old value below the new cut. An old cut above the new value shows when the
    /// answer is stored.
    #[inline(never)]
    pub fn review_convexity(&mut self, search: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        let Search { run, bundle, .. } = search;
        if self.locality.is_relaxed() && reply.gain > run.goal() {
            self.locality.restore();
        }
        if !self.locality.is_nonconvex {
            let reach = run.magnitudes.centre_norm + reply.step.rough_norm();
            let rounding = roundings::<T>(ORACLE_ROUNDINGS) * reply.slope.rough_norm() * reach;
            self.locality.is_nonconvex =
                run.is_unexplained(bundle.contradiction(&reply.coordinates, reply.value, rounding));
        }
    }

    #[inline(always)]
    pub fn take(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
        is_descent: bool,
    ) {
        search.take(reply, is_descent);
        self.locality.is_nonconvex |= search.run.is_inconsistent();
    }

    /// Updates the metric from a stored answer, with the step size and the kind of function that
    /// shaped its step.
    #[inline(never)]
    fn learn_metric(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
        (step_size, is_nonconvex): (T, bool),
        (pairing, is_descent): (Pairing, bool),
    ) {
        let (bundle, scratch) = (&search.bundle, reply.scratch);
        // A ball's multiplier adds its curvature to the Lagrangian's.
        let bend = search.domain.sphere().map_or(T::ZERO, |(_, radius)| {
            bundle.feasibility_multiplier() / radius.at_least(least_length())
        });
        let mut secant = Framed { step: scratch.any(), slope: scratch.any() };
        let is_smooth = pairing == Pairing::Any
            && !is_nonconvex
            && bend == T::ZERO
            && bundle.find_smooth_secant(
                &reply.coordinates,
                (reply.value, is_descent),
                &mut secant,
            );
        let (damping, stiffening) = if is_smooth {
            (Damping::on_one_piece(), T::of(STIFFENING))
        } else {
            self.write_secant_from_centre(search, reply, bend, &mut secant);
            let is_true = pairing == Pairing::Smooth;
            (
                if is_true { Damping::on_lagrangian() } else { Damping::from_centre(is_nonconvex) },
                T::ONE,
            )
        };
        // In these coordinates the present Hessian is the identity.
        secant.slope.scale(stiffening * step_size);
        if damping.damp(&mut secant, is_descent) {
            self.update_metric(search, &secant, scratch);
        }
    }

    #[inline(never)]
    fn write_secant_from_centre(
        &self,
        Search { run, bundle, .. }: &Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
        bend: T,
        secant: &mut Framed<'_, T, L::Variables>,
    ) {
        let scratch = reply.scratch;
        let mut change = scratch.difference(&reply.slope, &self.centre_slope);
        if bend > T::ZERO {
            let turn = scratch.product(&reply.step, run.scales());
            change.add_scaled(bend, &scratch.product(&turn, run.scales()));
        }
        secant.step.assign(&reply.coordinates.step);
        secant.slope.assign(&bundle.slope_in(&change, scratch));
    }

    /// Whether the level, and not the step size, set the pending step's length.
    fn is_level_step(&self) -> bool {
        is_raised(self.pending.step_size, self.step_size.get())
    }

    #[inline(always)]
    fn lesson(&self, reply: &Reply<'_, Bundle<L>>) -> Lesson<T> {
        let (rise, length_squared) = (reply.rise(), reply.coordinates.step.norm_squared());
        let lowered = (reply.gain + rise).abs().at_least(self.pending.locality * length_squared);
        Lesson {
            agreement: reply.agreement(),
            restraint: length_squared / self.step_size.get() / reply.predicted,
            lift: T::ONE + (rise - lowered) / reply.predicted,
            null_steps: self.null_steps,
        }
    }

    #[inline(never)]
    fn update_step_size(
        &mut self,
        rules: &Rules<T>,
        (reply, lesson): (&Reply<'_, Bundle<L>>, &Lesson<T>),
        is_descent: bool,
    ) {
        let (error, pending) = (reply.error(), self.pending);
        let factor = if reply.fraction < pending.fraction {
            reply.fraction / pending.fraction
        } else if is_descent {
            self.step_size.adopt(pending.step_size);
            rules.growth(lesson)
        } else if self.is_level_step() && error > T::ZERO {
            // The level, not the step size, set this step; only the locality can have spoilt the cut.
            if lesson.is_cut_useless() {
                self.locality.relax();
            }
            T::ONE
        } else {
            lesson.shrinkage()
        };
        self.step_size.scale(factor);
        self.null_steps = if is_descent {
            0
        } else if factor < T::ONE {
            1
        } else {
            self.null_steps.saturating_add(1)
        };
    }
}
