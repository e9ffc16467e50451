//! The proximal bundle method.

use super::balance::Balance;
use super::comparison::{self, ATTENUATION, FIRST_STEP_SIZE, LEAST_STEP_SIZE, test_aggregate};
use super::shares::{NOISE, descent_share};
use super::step_size::{MOST_GROWTH, StepSize};
use crate::budget::{Kind, bookmarks, once};
use crate::bundle::ConvexBundle;
use crate::layout::{Fixed, Inline, Layout};
use crate::linalg::Rescaling;
use crate::minimizer::{Minimizer, Recovers, Sums};
use crate::ranges::{Range, check_all};
use crate::real::Limit;
use crate::run::{Family, Limits, Method, Next, Reply, Search, Solved};
use crate::storage::{Blank, Const, ScratchOf, Supply, Vector, VectorOf};
use crate::usage::Chosen;
use crate::{Error, Real, Unconstrained};

/// A step that gained this share of its promise shows no curvature, whatever kinks it has crossed.
const STRAIGHT: f64 = 0.999;

/// So many attenuations span the range of a float.
const MOST_ATTENUATIONS: usize = 640;

/// The proximal bundle method, for convex functions.
///
/// Each step minimises the cutting-plane model plus ‖d‖²/(2t). If that promises less than half the
/// tolerance, t is raised until it does not. That is also Kiwiel's noise attenuation, so the oracle
/// may be inexact.
///
/// It has `N` variables and room for `B` cuts, at least 4; 2N + 4 is a good choice. It stays in a
/// [`Domain`](crate::Domain) `D`. Its cuts may carry a [`Payload`](crate::Payload) `P`, and the function may be a sum of `K` parts.
///
/// K. C. Kiwiel, *Proximity control in bundle methods for convex nondifferentiable minimization*,
/// Mathematical Programming 46, 1990.
///
/// ```
/// use nonsmooth::{Proximal, Solver, nalgebra::Vector3};
///
/// let l1_norm = |x: &Vector3<f64>| (x.abs().sum(), x.map(f64::signum));
/// let report = Proximal::<f64, 3, 10>::new().minimize(&Vector3::new(1.0, -2.0, 4.0), l1_norm)?;
/// assert!(report.value < 1e-8);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
///
/// A bundle that is too small does not compile:
///
/// ```compile_fail,E0080
/// let solver = nonsmooth::Proximal::<f64, 3, 3>::new();
/// ```
pub type Proximal<
    T,
    const N: usize,
    const B: usize,
    D = Unconstrained,
    P = (),
    const K: usize = 1,
> = Minimizer<ProximalFamily, Fixed<(T, D, Inline<P>, Const<K>), N, B>>;

#[derive(Clone)]
pub struct ProximalFamily;

impl Family for ProximalFamily {
    const NAME: &'static str = "Proximal";

    type Settings<T: Real> = ProximalSettings<T>;
    type Method<L: Layout> = ProximalMethod<L>;
}

impl Recovers for ProximalFamily {}

impl Sums for ProximalFamily {}

/// How [`Proximal`] grows its step size after a descent step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u8)]
pub enum StepRule {
    /// By quadratic interpolation of the values (Kiwiel 1990).
    #[default]
    Kiwiel,
    /// By a one-number quasi-Newton update from the change in the subgradient (Lemaréchal and
    /// Sagastizábal 1997).
    LemarechalSagastizabal,
}

/// The parameters of [`Proximal`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct ProximalSettings<T> {
    as_printed: bool,
    rule: StepRule,
    descent: Option<T>,
    first_step_size: Option<T>,
    drops_idle_cuts: bool,
}

impl<T: Real> ProximalSettings<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            as_printed: false,
            rule: StepRule::Kiwiel,
            descent: None,
            first_step_size: None,
            drops_idle_cuts: false,
        }
    }

    /// The proximal methods that de Oliveira and Solodov compare with, and no rule of ours: PBM-1, or
    /// PBM-2 with the other [`rule`](Self::rule). They have the τmin, the bundle rule and the test on
    /// the aggregate of [`DoublyStabilizedSettings::paper`](crate::DoublyStabilizedSettings::paper).
    pub const fn paper() -> Self {
        Self { as_printed: true, ..Self::new() }.drop_idle_cuts(true)
    }

    /// The rule for the step size.
    pub const fn rule(mut self, rule: StepRule) -> Self {
        self.rule = rule;
        self
    }

    /// The share of the promised decrease that moves the centre, m in (0, 1). The default is 0.1.
    pub const fn descent(mut self, share: T) -> Self {
        self.descent = Some(share);
        self
    }

    /// The first step size, t₁ > 0. By default it follows from the first step's length, and as
    /// printed it is 0.05. It is in your units, so no scales are learnt.
    pub const fn first_step_size(mut self, step_size: T) -> Self {
        self.first_step_size = Some(step_size);
        self
    }

    /// Keeps only the cuts that have weight, and the new one. The default is off, and as printed on.
    pub const fn drop_idle_cuts(mut self, enabled: bool) -> Self {
        self.drops_idle_cuts = enabled;
        self
    }
}

impl<T: Real> Default for ProximalSettings<T> {
    fn default() -> Self {
        Self::new()
    }
}

#[derive(Clone)]
pub struct ProximalMethod<L: Layout> {
    settings: Chosen<ProximalSettings<L::Real>>,
    step_size: StepSize<L::Real>,
    balance: Balance<L::Real>,
    /// The step size that the pending step took, which the tolerance may have raised.
    taken: L::Real,
    centre_slope: VectorOf<L>,
    /// Kiwiel's estimate of how much the function varies near the centre, ε_v.
    variation: L::Real,
    /// Noise has raised the step size, which must then not fall before the next descent step.
    is_attenuating: bool,
}

bookmarks! {
    pub struct Place {
        attenuations: usize,
        solved: Solved<T>,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for ProximalMethod<L> {
    const BLANK: Self = Self {
        settings: Chosen::new(ProximalSettings::new()),
        step_size: StepSize::BLANK,
        balance: Balance::BLANK,
        taken: T::ZERO,
        centre_slope: Vector::BLANK,
        variation: T::ZERO,
        is_attenuating: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.centre_slope.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Method for ProximalMethod<L> {
    type Model = ConvexBundle<L>;
    type Settings = ProximalSettings<T>;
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
            ("first_step_size", self.settings.get().first_step_size, Range::Positive),
        ])
    }

    fn as_printed(&self, _: usize) -> Option<Limits<T>> {
        self.settings.get().as_printed.then(comparison::limits)
    }

    fn allows_scaling(&self) -> bool {
        self.settings.get().first_step_size.is_none()
    }

    fn begin(&mut self, Search { run, .. }: &Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        let (stated, printed) = (self.settings.get().first_step_size, T::of(FIRST_STEP_SIZE));
        self.step_size = StepSize::stated_or_first(stated, printed, run, &reply.slope);
        self.centre_slope.assign(&reply.slope);
        (self.balance, self.variation, self.is_attenuating) =
            (Balance::WAITING, T::INFINITY, false);
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.step_size.rescale(change);
        self.centre_slope.multiply(&change.ratios);
    }

    fn plan(
        &mut self,
        search: &mut Search<Self::Model>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if search.is_new_plan() {
            search.begin_step(scratch);
            search.test_gap()?;
        }
        // Our least promise does the work of noise attenuation, in one solve.
        let is_printed = self.settings.get().as_printed;
        let level = if is_printed { -T::INFINITY } else { search.run.least_decrease() };
        let mut attenuations = place.attenuations.get().unwrap_or(0);
        let solved = once!(
            place.solved,
            loop {
                let solved = search.solve(self.step_size.get(), level, scratch)?;
                test_aggregate(search, &solved, None, scratch)?;
                if !(is_printed
                    && attenuations < MOST_ATTENUATIONS
                    && solved.is_noisy(T::of(NOISE)))
                {
                    break solved;
                }
                self.step_size.scale(T::of(ATTENUATION));
                (self.is_attenuating, attenuations) =
                    (true, place.attenuations.keep(attenuations + 1));
            }
        );
        self.taken = solved.step_size;
        search.propose_solved(solved, scratch)
    }

    fn learn(&mut self, search: &mut Search<Self::Model>, reply: &Reply<'_, Self::Model>) {
        let is_descent = reply.is_descent(descent_share(self.settings.get().descent));
        if self.settings.get().drops_idle_cuts {
            search.bundle.retire_idle_cuts();
        }
        search.take(reply, is_descent);
        if is_descent {
            self.after_descent(reply);
        } else if self.settings.get().as_printed {
            self.after_null_as_printed(search, reply);
        } else {
            self.balance.after_null(
                &mut self.step_size,
                (search, reply),
                reply.restraint(self.taken),
            );
        }
    }
}

impl<T: Real, L: Layout<Real = T>> ProximalMethod<L> {
    fn after_descent(&mut self, reply: &Reply<'_, ConvexBundle<L>>) {
        self.step_size.adopt(self.taken);
        match self.settings.get().rule {
            StepRule::LemarechalSagastizabal if reply.fraction == T::ONE => {
                self.reverse_secant(reply);
                self.balance.check_forecast(&mut self.step_size, reply);
            }
            _ if self.settings.get().as_printed => self.step_size.after_descent_as_printed(reply),
            _ => {
                self.balance.after_descent(&mut self.step_size, reply, reply.restraint(self.taken))
            }
        }
        self.variation = self.variation.at_least(reply.predicted + reply.predicted);
        self.is_attenuating = false;
        self.centre_slope.assign(&reply.slope);
    }

    /// The secant rule leaves the step size as it is.
    fn after_null_as_printed(
        &mut self,
        search: &Search<ConvexBundle<L>>,
        reply: &Reply<'_, ConvexBundle<L>>,
    ) {
        let (slope, before) = (search.aggregate().norm(), self.step_size.get());
        self.variation =
            self.variation.at_most(slope + reply.predicted - self.taken * slope * slope);
        if self.settings.get().rule == StepRule::Kiwiel && !self.is_attenuating {
            self.step_size.after_null_as_printed(reply, self.variation);
            self.step_size.limit_fall(before, T::of(LEAST_STEP_SIZE));
        }
    }

    /// Fits t to the curvature of the Moreau envelope along the step: t + Δg·Δx/‖Δg‖².
    fn reverse_secant(&mut self, reply: &Reply<'_, ConvexBundle<L>>) {
        let change = reply.scratch.difference(&reply.slope, &self.centre_slope);
        let growth = if reply.agreement() > T::of(STRAIGHT) && !self.settings.get().as_printed {
            T::INFINITY
        } else {
            change.dot(&reply.step) / change.norm_squared() / self.step_size.get()
        };
        self.step_size.restart_streak();
        self.step_size.scale(T::ONE + growth.at_most(T::of(MOST_GROWTH - 1.0)).at_least(T::ZERO));
    }
}
