//! The descent level bundle method.

use super::comparison::{self, test_aggregate};
use super::shares::{NOISE, descent_share};
use super::step_size::{StepSize, interpolated};
use super::target::Target;
use crate::budget::{Kind, bookmarks, once};
use crate::bundle::ConvexBundle;
use crate::layout::{Fixed, Inline, Layout};
use crate::linalg::Rescaling;
use crate::minimizer::{Minimizer, Recovers, Sums};
use crate::ranges::{Range, check_all};
use crate::real::Limit;
use crate::run::{Family, Flow, Limits, Method, Next, Outcome, Reply, Search, Solved};
use crate::storage::{Blank, Const, ScratchOf};
use crate::usage::Chosen;
use crate::{Error, Real, Unconstrained};

/// The share of its depth that a level keeps when it must rise, by default.
const LEVEL: f64 = 0.8;

/// That share, and the largest multiplier tmax, in de Oliveira and Solodov's comparison.
const PRINTED_LEVEL: f64 = 0.5;
const PRINTED_STEP_SIZE: f64 = 10.0;

/// A level lies too far away if its step is this many times what the step size would give.
const TOO_FAR: f64 = 5.0;

/// The least and the most that a descent step deepens the level. The paper never lowers it, which is
/// slow from a start far above the minimum.
const LEAST_DEEPENING: f64 = 1.2;
const MOST_DEEPENING: f64 = 3.0;

/// How often one step may raise a level that lies too far away.
const MOST_RAISES: usize = 16;

/// The descent level bundle method, for convex functions.
///
/// Each step projects the centre on the set where the model reaches a level. The level rises when
/// that set is empty, which proves a lower bound, or lies too far away. It does not rise on account
/// of an aggregate error that noise has made negative, so the oracle may be inexact.
///
/// The generic parameters are those of [`Proximal`](crate::Proximal).
///
/// U. Brännlund, K. C. Kiwiel and P. O. Lindberg, *A descent proximal level bundle method for
/// convex nondifferentiable optimization*, Operations Research Letters 17, 1995. For inexact
/// oracles: J. Malick, W. de Oliveira and S. Zaourar, *Nonsmooth optimization using uncontrolled
/// inexact information*, 2013.
///
/// ```
/// use nonsmooth::{Level, Solver, nalgebra::Vector3};
///
/// let l1_norm = |x: &Vector3<f64>| (x.abs().sum(), x.map(f64::signum));
/// let report = Level::<f64, 3, 10>::new().minimize(&Vector3::new(1.0, -2.0, 4.0), l1_norm)?;
/// assert!(report.value < 1e-7);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
pub type Level<T, const N: usize, const B: usize, D = Unconstrained, P = (), const K: usize = 1> =
    Minimizer<LevelFamily, Fixed<(T, D, Inline<P>, Const<K>), N, B>>;

#[derive(Clone)]
pub struct LevelFamily;

impl Family for LevelFamily {
    const NAME: &'static str = "Level";

    type Settings<T: Real> = LevelSettings<T>;
    type Method<L: Layout> = LevelMethod<L>;
}

impl Recovers for LevelFamily {}

impl Sums for LevelFamily {}

/// The parameters of [`Level`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct LevelSettings<T> {
    as_printed: bool,
    descent: Option<T>,
    level: Option<T>,
    first_depth: Option<T>,
    most_step_size: Option<T>,
    drops_idle_cuts: bool,
}

impl<T: Real> LevelSettings<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            as_printed: false,
            descent: None,
            level: None,
            first_depth: None,
            most_step_size: None,
            drops_idle_cuts: false,
        }
    }

    /// The level method that de Oliveira and Solodov compare with, LBM, and no rule of ours. It has
    /// the bundle rule and the stopping tests of
    /// [`DoublyStabilizedSettings::paper`](crate::DoublyStabilizedSettings::paper).
    pub const fn paper() -> Self {
        Self { as_printed: true, ..Self::new() }.drop_idle_cuts(true)
    }

    /// The share of the promised decrease that moves the centre, m in (0, 1). The default is 0.1.
    pub const fn descent(mut self, share: T) -> Self {
        self.descent = Some(share);
        self
    }

    /// The share of its depth that a level keeps when it must rise, in (0, 1). The default is 0.8,
    /// and as printed 0.5.
    pub const fn level(mut self, share: T) -> Self {
        self.level = Some(share);
        self
    }

    /// How far the first level lies below the first value, v₁ > 0. By default it is what the first
    /// step promises, and as printed max(1, |f₁|), or a share of the gap to a known bound.
    pub const fn first_depth(mut self, depth: T) -> Self {
        self.first_depth = Some(depth);
        self
    }

    /// The multiplier from which a level lies too far away, tmax > 0. By default it adapts, and as
    /// printed it is 10. It is in your units, so no scales are learnt.
    pub const fn most_step_size(mut self, step_size: T) -> Self {
        self.most_step_size = Some(step_size);
        self
    }

    /// Keeps only the cuts that have weight, and the new one. The default is off, and as printed on.
    pub const fn drop_idle_cuts(mut self, enabled: bool) -> Self {
        self.drops_idle_cuts = enabled;
        self
    }
}

impl<T: Real> Default for LevelSettings<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[derive(Clone)]
pub struct LevelMethod<L: Layout> {
    settings: Chosen<LevelSettings<L::Real>>,
    target: Target<L::Real>,
    /// A step is too long if its multiplier exceeds a multiple of this, tmax. The paper fixes it;
    /// here it follows the steps that succeed, so that it takes its scale from the function.
    step_size: StepSize<L::Real>,
}

bookmarks! {
    pub struct Place {
        round: usize,
        at_level: Solved<T>,
        solved: Solved<T>,
    }
}

impl<L: Layout> Blank for LevelMethod<L> {
    const BLANK: Self = Self {
        settings: Chosen::new(LevelSettings::new()),
        target: Target::BLANK,
        step_size: StepSize::BLANK,
    };
}

impl<T: Real, L: Layout<Real = T>> Method for LevelMethod<L> {
    type Model = ConvexBundle<L>;
    type Settings = LevelSettings<T>;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Convex;

    fn settings(&self) -> Self::Settings {
        self.settings.get()
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.settings = Chosen::new(settings);
    }

    fn check_settings(&self) -> Result<(), Error> {
        check_all(&[
            ("descent", self.settings.get().descent, Range::Share),
            ("level", self.settings.get().level, Range::Share),
            ("first_depth", self.settings.get().first_depth, Range::Positive),
            ("most_step_size", self.settings.get().most_step_size, Range::Positive),
        ])
    }

    fn as_printed(&self, _: usize) -> Option<Limits<T>> {
        self.settings.get().as_printed.then(comparison::limits)
    }

    fn allows_scaling(&self) -> bool {
        self.settings.get().most_step_size.is_none()
    }

    fn begin(&mut self, Search { run, .. }: &Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        self.step_size = StepSize::first(run, &reply.slope);
        let (steepness, bound) = (reply.slope.norm(), run.known_bound());
        let depth = match self.settings.get().as_printed {
            true => comparison::first_depth(run, reply.value),
            false => self.step_size.get() * steepness * steepness,
        };
        self.target = Target::new(self.settings.get().first_depth.unwrap_or(depth), bound);
        self.target.respect_gap(reply.value, self.share());
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
    }

    fn plan(
        &mut self,
        search: &mut Search<Self::Model>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.begin_step(scratch);
        }
        let mut solved = once!(place.at_level, self.reach_level(search, place, scratch)?);
        let solved = once!(place.solved, {
            // Merged or dropped cuts can leave the model so low that the centre meets the level. The
            // paper asks for the centre's cut again; a proximal step is a better use of the call.
            let is_level_step =
                solved.decrease <= self.target.depth || self.settings.get().as_printed;
            if is_level_step {
                solved.decrease = solved.decrease.at_most(self.target.depth);
            } else {
                solved = search.solve(self.step_size.get(), self.target.depth, scratch)?;
            }
            test_aggregate(search, &solved, None, scratch)?;
            search.run.count_level_step(is_level_step);
            solved
        });
        search.propose_solved(solved, scratch)
    }

    fn learn(&mut self, search: &mut Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        let is_descent = reply.is_descent(descent_share(self.settings.get().descent));
        self.target.depth *= reply.fraction;
        if !self.settings.get().as_printed {
            self.adapt(reply, is_descent);
        }
        if is_descent {
            self.target.respect_gap(reply.value, self.share());
        }
        if self.settings.get().drops_idle_cuts {
            search.bundle.retire_idle_cuts();
        }
        search.take(reply, is_descent);
    }
}

impl<T: Real, L: Layout<Real = T>> LevelMethod<L> {
    /// Projects the centre on the level set, once the level has risen to where that is near.
    #[inline(always)]
    fn reach_level(
        &mut self,
        search: &mut Search<ConvexBundle<L>>,
        place: &mut Place<T, L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> Flow<Solved<T>> {
        let mut round = place.round.get().unwrap_or(0);
        loop {
            self.target.test_gap(search)?;
            let is_last = self.target.is_last_round(search, round);
            let step_size = search.negligible_step_size(self.target.depth);
            let solved = search.solve(step_size, self.target.depth, scratch)?;
            match solved.outcome {
                _ if is_last => return Flow::Continue(solved),
                Outcome::EmptyLevelSet => self.target.raise(search, &solved, self.share()),
                _ if self.is_too_far(&solved, round) => {
                    test_aggregate(search, &solved, None, scratch)?;
                    self.target.depth *= self.share();
                }
                _ => return Flow::Continue(solved),
            }
            round = place.round.keep(round + 1);
        }
    }

    fn share(&self) -> T {
        let usual =
            if self.settings.get().as_printed { T::of(PRINTED_LEVEL) } else { T::of(LEVEL) };
        self.settings.get().level.unwrap_or(usual)
    }

    fn is_too_far(&self, solved: &Solved<T>, round: usize) -> bool {
        let (usual, may_rise) = match self.settings.get().as_printed {
            true => (T::of(PRINTED_STEP_SIZE), true),
            false => (T::of(TOO_FAR) * self.step_size.get(), round < MOST_RAISES),
        };
        solved.step_size > self.settings.get().most_step_size.unwrap_or(usual)
            && may_rise
            && !solved.is_noisy(T::of(NOISE))
    }

    /// Our changes: the level deepens after a descent step, and "too far" follows the answers.
    fn adapt(&mut self, reply: &Reply<'_, ConvexBundle<L>>, is_descent: bool) {
        if is_descent {
            let deepening = interpolated(reply.agreement());
            self.target.depth *= deepening.between(T::of(LEAST_DEEPENING), T::of(MOST_DEEPENING));
            self.step_size.after_descent(reply);
        } else {
            self.step_size.after_null(reply);
        }
    }
}
