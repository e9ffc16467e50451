//! The parameters of the VU method.

use crate::ranges::{Range, check_all};
use crate::{Error, Real};

/// The defaults of σ and τ, and the paper's ε⁰.
const PROXIMITY: f64 = 0.5;
const TIGHTENING: f64 = 0.1;
const PRINTED_ACCURACY: f64 = 1e-4;

/// The parameters of [`Vu`](crate::Vu).
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
#[non_exhaustive]
pub struct VuSettings<T> {
    pub(super) as_printed: bool,
    pub(super) first_step_size: Option<T>,
    pub(super) descent: Option<T>,
    proximity: Option<T>,
    pub(super) first_accuracy: T,
    tightening: Option<T>,
}

impl<T: Real> VuSettings<T> {
    /// The defaults.
    pub const fn new() -> Self {
        Self {
            as_printed: false,
            first_step_size: None,
            descent: None,
            proximity: None,
            first_accuracy: T::ZERO,
            tightening: None,
        }
    }

    /// Algorithm 3.5 line for line, with the parameters of the paper's section 4, and no rule of ours.
    /// It stops when ‖s‖² is within the tolerance η, by default 1e-4.
    ///
    /// It invites errors from ε⁰ = 1e-4. With a [`first_accuracy`](Self::first_accuracy) of zero it is
    /// the exact method of Mifflin and Sagastizábal.
    pub fn paper() -> Self {
        Self { as_printed: true, ..Self::new() }.first_accuracy(T::of(PRINTED_ACCURACY))
    }

    /// The first step size, 1/μ > 0. By default it follows from the first step's length, and adapts.
    /// As printed it is 0.15, and stays. It is in your units, so no scales are learnt.
    pub const fn first_step_size(mut self, step_size: T) -> Self {
        self.first_step_size = Some(step_size);
        self
    }

    /// The parameter of the descent test, m in (0, 1). The default is 0.1.
    pub const fn descent(mut self, share: T) -> Self {
        self.descent = Some(share);
        self
    }

    /// How loosely a proximal point may be found, σ in (0, ½]. The default is ½.
    pub const fn proximity(mut self, share: T) -> Self {
        self.proximity = Some(share);
        self
    }

    /// Lets the oracle err by this much at first, ε⁰ ≥ 0: its value may be that much too low, and
    /// its cut that much too high. [`Solver::accuracy`](crate::Solver::accuracy) gives the current
    /// figure, and the best point is the one whose value plus that error is least. The default,
    /// zero, asks for a tenth of the tolerance throughout.
    pub const fn first_accuracy(mut self, error: T) -> Self {
        self.first_accuracy = error;
        self
    }

    /// The factor on the accuracy after each iteration, τ in (0, 1). The default is 0.1. Unless as
    /// printed, the accuracy also stays well below the decrease that a step promises.
    pub const fn tightening(mut self, factor: T) -> Self {
        self.tightening = Some(factor);
        self
    }

    pub(super) fn proximity_share(&self) -> T {
        self.proximity.unwrap_or(T::of(PROXIMITY))
    }

    pub(super) fn tightening_factor(&self) -> T {
        self.tightening.unwrap_or(T::of(TIGHTENING))
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        check_all(&[
            ("first_step_size", self.first_step_size, Range::Positive),
            ("descent", self.descent, Range::Share),
            ("proximity", self.proximity.map(|share| share + share), Range::Shrinkage),
            ("first_accuracy", Some(self.first_accuracy), Range::Size),
            ("tightening", self.tightening, Range::Share),
        ])
    }
}

impl<T: Real> Default for VuSettings<T> {
    fn default() -> Self {
        Self::new()
    }
}
