//! The parameters of the doubly stabilised method.

use crate::method::shares::NOISE;
use crate::ranges::{Range, check_all};
use crate::{Error, Real};

/// The paper's m_ℓ.
const LEVEL: f64 = 0.5;

/// An `Option<bool>` whose `None` is a zero byte.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub(super) enum When {
    Usual,
    Always,
    Never,
}

/// The parameters of [`DoublyStabilized`](crate::DoublyStabilized).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct DoublyStabilizedSettings<T> {
    pub(super) as_printed: bool,
    pub(super) descent: Option<T>,
    level: Option<T>,
    noise: Option<T>,
    pub(super) bound_from_model: When,
    pub(super) first_step_size: Option<T>,
    pub(super) first_depth: Option<T>,
    pub(super) least_step_size: Option<T>,
    pub(super) shrinkage: Option<T>,
    pub(super) aggregate_tolerances: Option<(T, T)>,
    pub(super) drops_idle_cuts: bool,
    pub(super) keeps_cuts_in_noise: bool,
}

impl<T: Real> DoublyStabilizedSettings<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            as_printed: false,
            descent: None,
            level: None,
            noise: None,
            bound_from_model: When::Usual,
            first_step_size: None,
            first_depth: None,
            least_step_size: None,
            shrinkage: None,
            aggregate_tolerances: None,
            drops_idle_cuts: false,
            keeps_cuts_in_noise: false,
        }
    }

    /// Algorithm 1 line for line, with the parameters, bundle rule and stopping tests of the paper's
    /// section 5, and no rule of ours. Its bundle has room for 100 cuts.
    ///
    /// It stops when the relative gap is within the tolerance, by default 1e-5, or when the aggregate
    /// error and subgradient are both within √N times that, or after 1,000 calls.
    ///
    /// ```
    /// use nonsmooth::{DoublyStabilized, DoublyStabilizedSettings, Evidence, Solver, nalgebra::Vector2};
    ///
    /// let settings = DoublyStabilizedSettings::paper().first_step_size(0.5);
    /// let mut solver = DoublyStabilized::<f64, 2, 100>::new().with_settings(settings);
    /// let l1_norm = |x: &Vector2<f64>| (x.abs().sum(), x.map(f64::signum));
    /// let report = solver.minimize(&Vector2::new(4.0, 3.0), l1_norm)?;
    /// assert_eq!(report.evidence, Some(Evidence::PaperTest));
    /// assert!(report.centre_value < 1e-4);
    /// # Ok::<(), nonsmooth::Error>(())
    /// ```
    pub const fn paper() -> Self {
        Self { as_printed: true, ..Self::new() }.drop_idle_cuts(true).attenuate_noise(false)
    }

    /// The share of the promised decrease that moves the centre, m_f in (0, 1). The default is 0.1.
    pub const fn descent(mut self, share: T) -> Self {
        self.descent = Some(share);
        self
    }

    /// The share of its depth that the level keeps after a null level step, m_ℓ in (0, 1). The
    /// level also stays above this share of the gap. The default is 0.5.
    pub const fn level(mut self, share: T) -> Self {
        self.level = Some(share);
        self
    }

    /// The share of a step's first-order decrease that a negative aggregate error must cancel to
    /// count as noise, m_e in (0, 1). The default is 0.999.
    pub const fn noise(mut self, share: T) -> Self {
        self.noise = Some(share);
        self
    }

    /// Takes the lower bound from the model's minimum at every step, as in the paper's (19), or never.
    /// It costs a linear program. By default that is done at every step over a polyhedron, and a few
    /// times in other runs. As printed it is off.
    pub const fn bound_from_model(mut self, enabled: bool) -> Self {
        self.bound_from_model = if enabled { When::Always } else { When::Never };
        self
    }

    /// The first step size, τ₁ > 0. By default it follows from the first step's length, and as
    /// printed it is 0.05. It is in your units, so no scales are learnt.
    pub const fn first_step_size(mut self, step_size: T) -> Self {
        self.first_step_size = Some(step_size);
        self
    }

    /// How far the first level lies below the first value, v₁ > 0. By default it is a tenth of
    /// τ₁·‖g₁‖², and as printed max(1, |f₁|), or a share of the gap to a known bound.
    pub const fn first_depth(mut self, depth: T) -> Self {
        self.first_depth = Some(depth);
        self
    }

    /// The least that null steps make the step size, τmin > 0. By default there is none, and as
    /// printed it is 1e-5. It is in your units, so no scales are learnt.
    pub const fn least_step_size(mut self, step_size: T) -> Self {
        self.least_step_size = Some(step_size);
        self
    }

    /// The factor on the step size after a null proximal step (line 37), in (0, 1]. By default the
    /// answer decides, and as printed it is 1.
    pub const fn shrinkage(mut self, factor: T) -> Self {
        self.shrinkage = Some(factor);
        self
    }

    /// The tolerances of the paper's second stopping test, Tol_e and Tol_g, both at least 0. Only
    /// [`paper`](Self::paper) has that test.
    pub const fn aggregate_tolerances(mut self, error: T, subgradient: T) -> Self {
        self.aggregate_tolerances = Some((error, subgradient));
        self
    }

    /// Keeps only the cuts that have weight, and the new one. The default is off, and as printed on.
    pub const fn drop_idle_cuts(mut self, enabled: bool) -> Self {
        self.drops_idle_cuts = enabled;
        self
    }

    /// Answers noise with a larger step size, as at the end of the paper's section 4, and not by
    /// keeping cuts, as in its rule (30). The default is on, and as printed off.
    pub const fn attenuate_noise(mut self, enabled: bool) -> Self {
        self.keeps_cuts_in_noise = !enabled;
        self
    }

    pub(super) fn level_share(&self) -> T {
        self.level.unwrap_or(T::of(LEVEL))
    }

    /// The most that a level takes of the gap.
    pub(super) fn gap_share(&self) -> T {
        T::ONE - self.level_share()
    }

    pub(super) fn noise_share(&self) -> T {
        self.noise.unwrap_or(T::of(NOISE))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let tolerances = self.aggregate_tolerances;
        check_all(&[
            ("descent", self.descent, Range::Share),
            ("level", self.level, Range::Share),
            ("noise", self.noise, Range::Share),
            ("first_step_size", self.first_step_size, Range::Positive),
            ("first_depth", self.first_depth, Range::Positive),
            ("least_step_size", self.least_step_size, Range::Positive),
            ("shrinkage", self.shrinkage, Range::Shrinkage),
            ("aggregate_tolerances", tolerances.map(|(error, _)| error), Range::Size),
            ("aggregate_tolerances", tolerances.map(|(_, slope)| slope), Range::Size),
        ])
    }
}

impl<T: Real> Default for DoublyStabilizedSettings<T> {
    fn default() -> Self {
        Self::new()
    }
}
