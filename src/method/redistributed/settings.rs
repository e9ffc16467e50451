//! The parameters of the redistributed method.

use crate::error::require;
use crate::method::shares::descent_share;
use crate::ranges::{Range, check_all};
use crate::{Error, Real};

/// The paper's m, γ and t.
const DESCENT: f64 = 0.05;
const MARGIN: f64 = 2.0;
pub(super) const STEP_SIZE: f64 = 0.1;

/// How [`Redistributed`](crate::Redistributed) makes a convex model of a nonconvex function.
///
/// Below, η̲ is the least convexification that makes every linearisation error non-negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
#[repr(u8)]
pub enum Convexification {
    /// Tilt the cuts by η = η̲ + γ, the paper's (9).
    #[default]
    Additive,
    /// The same, but η never falls during a run. As printed it is section 6.1's max(η̲, last η) + γ,
    /// which rises at every step. Otherwise it is max(η̲ + γ, last η).
    NeverDecreasing,
    /// Tilt the cuts by an η that starts at γ, and rises to Γ·η̲ whenever that is more. As printed it is
    /// the whole method of Hare and Sagastizábal (2010): the predicted decrease includes the tilt, and
    /// a great increase starts the bundle afresh with a shorter step size.
    Multiplicative,
    /// Keep the slopes, lower each cut to its error's positive part plus γ times its squared
    /// distance, and halve the step size when a new cut fails to lift the model (Noll 2013).
    Downshift,
}

/// The parameters of [`Redistributed`](crate::Redistributed).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct RedistributedSettings<T> {
    pub(super) as_printed: bool,
    pub(super) convexification: Convexification,
    pub(super) descent: Option<T>,
    pub(super) margin: Option<T>,
    pub(super) step_size: Option<T>,
    pub(super) shrinkage: Option<T>,
    pub(super) lift: Option<T>,
    pub(super) growth: Option<T>,
    pub(super) most_increase: Option<T>,
    pub(super) drops_idle_cuts: bool,
    pub(super) stops_on_decrease: bool,
}

impl<T: Real> RedistributedSettings<T> {
    /// The defaults, which take their scale from the function.
    pub const fn new() -> Self {
        Self {
            as_printed: false,
            convexification: Convexification::Additive,
            descent: None,
            margin: None,
            step_size: None,
            shrinkage: None,
            lift: None,
            growth: None,
            most_increase: None,
            drops_idle_cuts: false,
            stops_on_decrease: false,
        }
    }

    /// Algorithm 4 line for line, as in the paper's section 6, and no rule of ours: m = 0.05, γ = 2,
    /// t = 0.1, only active cuts, [its stopping test](Self::stop_on_decrease), and at most
    /// max(300, 250·N) calls. They suit functions and variables of size one.
    pub fn paper() -> Self {
        let printed = Self { as_printed: true, ..Self::new() };
        printed
            .descent(T::of(DESCENT))
            .margin(T::of(MARGIN))
            .drop_idle_cuts(true)
            .stop_on_decrease(true)
    }

    /// The rule that makes the model convex.
    pub const fn convexification(mut self, rule: Convexification) -> Self {
        self.convexification = rule;
        self
    }

    /// The share of the promised decrease that moves the centre, m in (0, 1). The default is 0.1.
    pub const fn descent(mut self, share: T) -> Self {
        self.descent = Some(share);
        self
    }

    /// The curvature that is added beyond need, γ > 0. By default it is η̲/2 + 0.2/t.
    pub const fn margin(mut self, curvature: T) -> Self {
        self.margin = Some(curvature);
        self
    }

    /// A fixed step size t > 0. By default it adapts as in [`Proximal`](crate::Proximal). As
    /// printed it is 0.1, unless the options give the first step's length.
    pub const fn step_size(mut self, step_size: T) -> Self {
        self.step_size = Some(step_size);
        self
    }

    /// The factor on the step size after a null step (step 3), in (0, 1]. A fixed step size returns
    /// after a descent step. By default it is 1 for a fixed one, and otherwise the answer decides.
    pub const fn shrinkage(mut self, factor: T) -> Self {
        self.shrinkage = Some(factor);
        self
    }

    /// Noll's m̃, in (m, 1): a null step halves the step size unless its downshifted cut, at its own
    /// point, lies less than this share of the promise below the centre's value. The default is 0.5,
    /// or halfway from m to 1 if m is not below that.
    pub const fn lift(mut self, share: T) -> Self {
        self.lift = Some(share);
        self
    }

    /// The factor Γ > 1 of [`Convexification::Multiplicative`]. The default is 2.
    pub const fn growth(mut self, factor: T) -> Self {
        self.growth = Some(factor);
        self
    }

    /// The increase over the centre's value that starts the method of 2010 afresh, M₀ > 0. The default
    /// is 10.
    pub const fn most_increase(mut self, increase: T) -> Self {
        self.most_increase = Some(increase);
        self
    }

    /// Keeps only the active cuts and the centre's. The default is off.
    pub const fn drop_idle_cuts(mut self, enabled: bool) -> Self {
        self.drops_idle_cuts = enabled;
        self
    }

    /// Stops once the promised decrease δ is below max(tolerance, value noise)·(1 + |f|). The
    /// certificate is then that of the convexified function, and its radius is only the last
    /// step's length. The default is off.
    pub const fn stop_on_decrease(mut self, enabled: bool) -> Self {
        self.stops_on_decrease = enabled;
        self
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let descent = descent_share(self.descent);
        check_all(&[
            ("descent", self.descent, Range::Share),
            ("margin", self.margin, Range::Positive),
            ("step_size", self.step_size, Range::Positive),
            ("shrinkage", self.shrinkage, Range::Shrinkage),
            ("growth", self.growth.map(|factor| factor - T::ONE), Range::Positive),
            ("most_increase", self.most_increase, Range::Positive),
        ])?;
        require("lift", self.lift.is_none_or(|share| share > descent && share < T::ONE))
    }
}

impl<T: Real> Default for RedistributedSettings<T> {
    fn default() -> Self {
        Self::new()
    }
}
