//! What the tuner tells its caller.

use core::fmt;

use nalgebra::SVector;

use crate::real::Real;

/// Where a tuning or a design stands, or why it ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[repr(u8)]
pub enum Outcome {
    /// Nothing has been started.
    NotStarted,
    /// More steps are to come.
    Running,
    /// The best start ended in a local minimum, to the tolerance.
    Converged,
    /// The norm is at most the target.
    TargetReached,
    /// The best start used up its evaluations.
    EvaluationLimit,
    /// The best start could make no more progress, though it proved no minimum.
    Stalled,
    /// The best start went to where the float type can barely resolve the loop, and the norm may still
    /// be falling: the gain grows without bound, a pole nears the edge of stability, or the norm tends
    /// to zero. The controller is stabilising but may be extreme. Bound the parameters, or weight the
    /// controls.
    Unattained,
    /// No start found a stabilising controller. There may be none of this structure.
    NotStabilized,
    /// No start of a design met the hard goals. The controller is stabilising, and has the least worst
    /// ratio of a hard goal to its limit that was found.
    HardGoalsUnmet,
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NotStarted => "not started",
            Self::Running => "running",
            Self::Converged => "converged to a local minimum",
            Self::TargetReached => "reached the target",
            Self::EvaluationLimit => "reached the evaluation limit",
            Self::Stalled => "made no more progress",
            Self::Unattained => {
                "stopped at the limit of precision: the norm keeps falling as the gain grows, \
                 a pole nears instability or the norm nears zero"
            }
            Self::NotStabilized => "found no stabilising controller",
            Self::HardGoalsUnmet => "could not meet the hard goals",
        })
    }
}

/// The best controller so far.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tuning<T: Real, const N: usize, V = SVector<T, N>> {
    /// Its parameters. They stabilise every plant if and only if `norm` is finite.
    pub parameters: V,
    /// The worst closed-loop norm over the plants.
    pub norm: T,
    /// How fast the least stable mode grows: the spectral abscissa, or in discrete time the
    /// spectral radius less one. It is negative for a stable loop.
    pub growth: T,
    /// The start that found it, counted from zero.
    pub start: u32,
    /// The evaluations of all starts. One evaluation covers every plant.
    pub evaluations: usize,
    /// Where the tuning stands.
    pub outcome: Outcome,
}

impl<T: Real, const N: usize, V> fmt::Display for Tuning<T, N, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (outcome, evaluations) = (self.outcome, self.evaluations);
        if self.norm.is_finite() {
            write!(f, "norm {:.6e}", self.norm)?;
        } else {
            write!(f, "least growth {:.6e}", self.growth)?;
        }
        write!(f, " after {evaluations} evaluations: {outcome}")
    }
}

/// One evaluation, for showing progress. Its controller is only a trial, and may be unstable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trial<T: Real, const N: usize, V = SVector<T, N>> {
    /// The parameters that were tried.
    pub parameters: V,
    /// The start that it belongs to, counted from zero.
    pub start: u32,
    /// Its worst norm: infinite if a loop is unstable or cannot be resolved. Most trials only follow the
    /// known peaks, and may miss a new one. The tuner hands over no controller without proof.
    pub norm: T,
}
