//! The goal of a run, its certificate, and the status that they give.

use super::Run;
use crate::real::{Limit, roundings};
use crate::storage::{Scratch, Size, Vector};
use crate::{Certificate, Evidence, Real, Report, Status};

/// A certificate adds up several values, so it is good to this many times their resolution.
const CERTIFIABLE: f64 = 8.0;

/// Noise spreads both ways, so a goal of this share of it can still be met.
const GOAL_IN_NOISE: f64 = 0.5;

/// The share of the goal that a step must promise. The rest is for the certificate's slope.
const LEAST_PROMISE: f64 = 0.5;

/// The certificate's radius, as a share of the problem's extent.
const RADIUS: f64 = 0.1;

/// A cut may lie above a value by so many times each of these, and the function still pass for
/// convex: the rounding level, ε of the function's unit, the tolerance and the stated noise.
const EXCESS_IN_LEVELS: f64 = 4.0;
const EXCESS_IN_ROUNDINGS: f64 = 64.0;
const EXCESS_IN_ALLOWANCES: f64 = 0.25;
const EXCESS_IN_NOISE: f64 = 2.0;

/// A tolerance under this many rounding levels may be out of reach. A dead end is put down to
/// that if the certificate's error is within the second factor of those.
const NEAR_ROUNDING: f64 = 16.0;
const NEARLY_CERTIFIED: f64 = 64.0;

/// What a method's planning came to.
pub type Next = core::ops::ControlFlow<Status>;

impl<T: Real, N: Size> Run<T, N> {
    /// The error that the user accepts.
    #[inline(always)]
    pub fn allowance(&self) -> T {
        self.allowance_and_rounding().0
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn allowance_and_rounding(&self) -> (T, T) {
        let (tolerance, size) = (self.options.relative_tolerance(), self.best_value().abs());
        let (rounding, unit) = (self.rounding_level(), self.magnitudes.unit());
        // The unit does not shrink so far that rounding puts a tolerance out of reach.
        let reachable = rounding + T::of(CERTIFIABLE) * self.magnitudes.first_rounding;
        (reachable.between(tolerance * (unit + size), tolerance * (T::ONE + size)), rounding)
    }

    /// The least error that rounding lets us certify.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn rounding_level(&self) -> T {
        T::of(CERTIFIABLE) * self.magnitudes.resolution()
    }

    /// The error to aim for: the allowance, unless rounding or noise is larger.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn goal(&self) -> T {
        let (allowance, rounding) = self.allowance_and_rounding();
        allowance.at_least(rounding).at_least(T::of(GOAL_IN_NOISE) * self.options.value_noise)
    }

    /// The least decrease that a step must promise.
    pub fn least_decrease(&self) -> T {
        T::of(LEAST_PROMISE) * self.goal()
    }

    /// If the solution lies within ten times this distance, a certificate that meets the goal puts
    /// the error within ten times the goal.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn radius(&self) -> T {
        T::of(RADIUS) * self.magnitudes.extent()
    }

    /// Whether a cut has lain above a known value by more than can be explained.
    pub fn is_inconsistent(&self) -> bool {
        self.is_unexplained(self.excess)
    }

    /// Whether rounding, the accuracy asked for and the stated noise leave it unexplained that a
    /// cut lies this far above a value.
    pub fn is_unexplained(&self, excess: T) -> bool {
        if excess <= T::ZERO {
            return false;
        }
        let rounding = T::of(EXCESS_IN_LEVELS) * self.rounding_level()
            + roundings::<T>(EXCESS_IN_ROUNDINGS) * self.magnitudes.unit();
        let noise =
            self.options.value_noise + self.options.subgradient_noise * self.magnitudes.extent();
        excess
            > rounding
                + T::of(EXCESS_IN_ALLOWANCES) * self.allowance()
                + T::of(EXCESS_IN_NOISE) * noise
    }

    /// The user's bound, unless a value has contradicted it.
    pub fn known_bound(&self) -> Option<T> {
        let bound = self.sign()
            * self
                .options
                .known_bound
                .filter(|_| self.options.bounds_a_maximum == self.maximizing)?;
        (bound.is_finite() && bound <= self.best_value() + self.rounding_level()).then_some(bound)
    }

    pub(super) fn lower_bound(&self) -> Option<T> {
        let proved = self
            .proved_bound
            .filter(|_| !self.is_inconsistent())
            .map(|bound| bound.value - self.overshoot);
        match (proved, self.known_bound()) {
            (Some(proved), Some(known)) => Some(proved.at_least(known)),
            (proved, known) => proved.or(known),
        }
    }

    #[cfg(feature = "alloc")]
    pub fn has_proved_bound(&self) -> bool {
        self.proved_bound.is_some()
    }

    /// The gap test.
    pub(super) fn test_gap(&mut self) -> Next {
        match self.lower_bound().map(|bound| self.best_value() - bound) {
            Some(gap)
                if gap <= self.allowance() && self.options.value_noise <= self.allowance() =>
            {
                self.certify_everywhere(gap);
                self.evidence = Some(Evidence::Proof);
                Next::Break(Status::Converged)
            }
            _ => Next::Continue(()),
        }
    }

    /// Records an aggregate cut about the centre. Returns the decrease that it leaves possible
    /// within the radius.
    pub(super) fn certify(&mut self, slope: &Vector<T, N>, error: T, scratch: &Scratch<T, N>) -> T {
        self.certify_within(self.radius(), slope, error, scratch)
    }

    pub(super) fn certify_within(
        &mut self,
        radius: T,
        slope: &Vector<T, N>,
        mut error: T,
        scratch: &Scratch<T, N>,
    ) -> T {
        let slope_norm = slope.norm();
        // The best point may also be another one of the same value.
        if self.best != self.centre || (self.best_value() < self.centre_value() && !self.is_local) {
            let rise = slope.dot(&self.step_to(&self.best, scratch));
            error += self.best_value() - self.centre_value() + rise.abs();
        }
        // The user sees the largest ball that fits into the scaled one.
        let (mut subgradient_norm, mut least_scale) = (slope_norm, T::ONE);
        if !self.scaling.is_plain() {
            subgradient_norm = scratch.quotient(slope, self.scales()).norm();
            least_scale =
                self.scales().iter().fold(T::INFINITY, |least, &scale| scale.at_most(least));
        }
        let certificate = Certificate { subgradient_norm, error, radius: radius * least_scale };
        self.certificate =
            (subgradient_norm + slope_norm + error).is_finite().then_some(certificate);
        let meaningful_slope = slope_norm - self.options.subgradient_noise * least_scale;
        self.certificate
            .map_or(T::INFINITY, |_| error + meaningful_slope.at_least(T::ZERO) * radius)
    }

    /// Records that no point of the domain is better than the best by more than `gap`.
    pub(super) fn certify_everywhere(&mut self, gap: T) {
        let radius = self.certificate().radius;
        self.certificate = Some(Certificate { subgradient_norm: T::ZERO, error: gap, radius });
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn certificate(&self) -> Certificate<T> {
        self.certificate.unwrap_or(Certificate::unknown())
    }

    /// Where the run stands, with `x` for the best point, and its `centre`.
    pub fn report<const LEN: usize, V>(&self, x: V, centre: V) -> Report<T, LEN, V> {
        let certificate = self.certificate();
        let bound = self.lower_bound().map(|bound| self.sign() * bound);
        Report {
            x,
            value: self.sign() * (self.best_value() - self.best_invited_error),
            centre,
            centre_value: self.sign() * (self.centre_value() - self.centre_correction),
            paper_test: self.paper_test,
            calls: self.calls,
            status: if self.is_out_of_calls() { Status::CallLimit } else { self.status },
            evidence: self.evidence.filter(|_| self.status == Status::Converged),
            certificate: Certificate { error: certificate.error.at_least(T::ZERO), ..certificate },
            lower_bound: bound.filter(|_| !self.maximizing),
            upper_bound: bound.filter(|_| self.maximizing),
            nonconvexity: self.is_inconsistent().then_some(self.excess),
            steps: self.steps,
            constraints: (),
        }
    }

    /// The stated noise in a value, within the certificate's radius.
    fn noise(&self) -> T {
        self.options.value_noise + self.options.subgradient_noise * self.certificate().radius
    }

    /// Whether the stated noise puts the tolerance out of reach.
    pub(super) fn is_noisy(&self) -> bool {
        self.noise() > self.allowance().at_least(self.rounding_level())
    }

    /// The status of a run whose certificate meets the goal.
    pub(super) fn verdict(&mut self, evidence: Evidence) -> Status {
        self.evidence = Some(evidence);
        let Certificate { subgradient_norm: slope_norm, error, radius } = self.certificate();
        let allowance = self.allowance();
        let is_met = error.at_least(T::ZERO) + slope_norm * radius <= allowance;
        if self.is_noisy() {
            Status::NoiseLevel
        } else if !self.is_local && self.is_inconsistent() {
            Status::Stalled
        } else if is_met
            && (self.magnitudes.resolution() <= allowance || slope_norm + error == T::ZERO)
        {
            Status::Converged
        } else {
            self.dead_end()
        }
    }

    /// Whether the certificate has met the goal, at a value above this one.
    pub fn is_certified_above(&self, value: T) -> bool {
        self.evidence.is_some() && self.best_value() > value
    }

    /// The status of a run that cannot go on.
    pub fn dead_end(&self) -> Status {
        let left = self.certificate().error;
        let rounding = T::of(NEAR_ROUNDING) * self.rounding_level();
        if self.noise() > rounding {
            Status::NoiseLevel
        } else if self.allowance() < rounding && left < T::of(NEARLY_CERTIFIED) * rounding {
            Status::PrecisionLimit
        } else {
            Status::Stalled
        }
    }
}
