//! What a run found, and why it stopped.

use core::fmt;

use nalgebra::SVector;

use crate::condition::Listed;
use crate::storage::Size;
use crate::{ConstraintReport, Point, Real};

/// Where a run stands. [`Converged`](Self::Converged) is the only success.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[repr(u8)]
pub enum Status {
    /// There is no run.
    NotStarted,
    /// The run goes on.
    Running,
    /// The [`Certificate`] meets the tolerance.
    Converged,
    /// The oracle was called as often as allowed. Raising the limit lets the run go on.
    CallLimit,
    /// A value reached the target.
    TargetReached,
    /// The caller stopped the run.
    Stopped,
    /// The float type cannot resolve the tolerance on this function.
    PrecisionLimit,
    /// The stated noise hides any further progress.
    NoiseLevel,
    /// Progress ended short of the tolerance. The usual causes are a wrong subgradient, unstated
    /// noise, a nonconvex function under a convex method, and a minimum at the edge of where the
    /// function is finite.
    Stalled,
    /// The function kept falling over an enormous distance.
    Unbounded,
    /// The oracle's feasibility cuts leave no point of the domain.
    Infeasible,
    /// The options were changed, during the run, to ones that are out of range.
    /// [`Options::check`](crate::Options::check) names the one at fault.
    InvalidOptions,
    /// The violation of the nonlinear constraints has a local minimum above zero. If they are convex,
    /// no point is feasible. The report marks those
    /// [in conflict](crate::ConstraintReport::is_in_conflict).
    LocallyInfeasible,
}

/// What [`Status::Converged`] rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
#[repr(u8)]
pub enum Evidence {
    /// No point of the domain, however far, is better by more than the tolerance. It takes the
    /// function to be convex, as the method does, or rests on the bound that the options gave.
    Proof = 1,
    /// The subgradients near the point cancel, or steps along what is left of them found no
    /// descent. It is what a method for nonconvex functions gives, and any method with room for
    /// fewer than N + 2 cuts over an unbounded domain.
    Estimate,
    /// The settings asked for a paper's own stopping test, and it was met. That promises only that
    /// the measures in [`Report::paper_test`] are small, in your units. The minimum may be far away.
    PaperTest,
}

/// Evidence that the reported point x is nearly optimal.
///
/// It describes a weighted mean of the oracle's linearisations, plus a normal of the domain. For a
/// convex function, every y in the domain has
///
/// f(y) ≥ f(x) − `error` − `subgradient_norm`·‖y − x‖.
///
/// For a nonconvex one the same holds near x, to first order. `Converged` needs `error` +
/// `subgradient_norm`·`radius` to be within the tolerance, and more: see [`Evidence`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Certificate<T> {
    /// The Euclidean norm of the aggregate subgradient. It is infinite until there is one, and zero
    /// once `error` bounds the decrease in the whole domain.
    pub subgradient_norm: T,
    /// The aggregate linearisation error.
    pub error: T,
    /// The distance over which the stopping test weighs the subgradient.
    pub radius: T,
}

impl<T: Real> Certificate<T> {
    pub(crate) const fn unknown() -> Self {
        Self { subgradient_norm: T::INFINITY, error: T::INFINITY, radius: T::ZERO }
    }
}

/// What the stopping tests of the papers measure, at the centre.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct PaperTest<T> {
    /// From the centre's value down to the highest level that was out of reach, Δ. Like the others,
    /// it is infinite until it has been measured.
    pub gap: T,
    /// The norm of the aggregate subgradient: ĝ, G + ν or s.
    pub subgradient_norm: T,
    /// The aggregate error: ê, E or e.
    pub error: T,
    /// The predicted decrease: v, δ or ‖s‖²/μ.
    pub decrease: T,
}

/// How many steps of each kind a run took.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Steps {
    /// Steps that moved the centre.
    pub descent: usize,
    /// Steps whose length a level set.
    pub level: usize,
    /// Level sets that turned out empty. These cost no oracle call.
    pub empty_level_sets: usize,
}

/// The state of a run. All values have the oracle's own sign, also when maximising.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report<T, const N: usize, V = SVector<T, N>, C = ()> {
    /// The best feasible point seen, or the start if the oracle has given no value yet. While no
    /// point has met the nonlinear constraints, it is the least infeasible.
    pub x: V,
    /// The oracle's value at `x`. It is infinite if there is none yet.
    pub value: T,
    /// The point that the steps start from, which the papers return. A null step may have found a
    /// better one.
    pub centre: V,
    /// The oracle's value there.
    pub centre_value: T,
    /// How often the oracle has answered, failures included.
    pub calls: usize,
    /// Why the run stopped, if it has.
    pub status: Status,
    /// What the status rests on, if it is [`Converged`](Status::Converged).
    pub evidence: Option<Evidence>,
    /// How near to optimal `x` is known to be.
    pub certificate: Certificate<T>,
    /// What the paper's stopping test last measured, if the settings ask for that test.
    pub paper_test: Option<PaperTest<T>>,
    /// A value that the minimum is not below, if one was given or, for a convex function, proved.
    pub lower_bound: Option<T>,
    /// The same for a maximum.
    pub upper_bound: Option<T>,
    /// The most that a cut lay above a known value, if rounding and the stated noise do not explain
    /// it. The function is then not convex, or the oracle is inexact, and no bound is proved.
    pub nonconvexity: Option<T>,
    /// The counts of steps.
    pub steps: Steps,
    /// From [`Constrained`](crate::Constrained), a [`ConstraintReport`] for each constraint.
    pub constraints: C,
}

impl<T, const N: usize, V, C> Report<T, N, V, C> {
    /// The same report with other `constraints`.
    pub(crate) fn with<D>(self, constraints: D) -> Report<T, N, V, D> {
        Report {
            x: self.x,
            value: self.value,
            centre: self.centre,
            centre_value: self.centre_value,
            calls: self.calls,
            paper_test: self.paper_test,
            status: self.status,
            evidence: self.evidence,
            certificate: self.certificate,
            lower_bound: self.lower_bound,
            upper_bound: self.upper_bound,
            nonconvexity: self.nonconvexity,
            steps: self.steps,
            constraints,
        }
    }

    /// Takes over everything but the points and the constraints.
    pub(crate) fn update(&mut self, news: Report<T, N, ()>) {
        Report {
            x: (),
            value: self.value,
            centre: (),
            centre_value: self.centre_value,
            calls: self.calls,
            paper_test: self.paper_test,
            status: self.status,
            evidence: self.evidence,
            certificate: self.certificate,
            lower_bound: self.lower_bound,
            upper_bound: self.upper_bound,
            nonconvexity: self.nonconvexity,
            steps: self.steps,
            constraints: (),
        } = news;
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NotStarted => "not started",
            Self::Running => "running",
            Self::Converged => "converged",
            Self::CallLimit => "call limit reached",
            Self::TargetReached => "target reached",
            Self::Stopped => "stopped by the caller",
            Self::PrecisionLimit => "precision ran out",
            Self::NoiseLevel => "noise level reached",
            Self::Stalled => "stalled",
            Self::Unbounded => "apparently unbounded",
            Self::Infeasible => "infeasible",
            Self::InvalidOptions => "options out of range",
            Self::LocallyInfeasible => "locally infeasible",
        })
    }
}

impl fmt::Display for Evidence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proof => "proof",
            Self::Estimate => "estimate",
            Self::PaperTest => "the paper's test",
        })
    }
}

/// One line. The alternate form, `{:#}`, adds the point and any constraints.
impl<T: Real, const N: usize, V: Point<T, N>, C: Listed<T>> fmt::Display for Report<T, N, V, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = if self.calls == 1 { "" } else { "s" };
        write!(f, "{} after {} call{plural}: f = {}", self.status, self.calls, Number(self.value))?;
        let Certificate { subgradient_norm, error, .. } = self.certificate;
        if subgradient_norm.is_finite() {
            write!(f, ", aggregate subgradient {subgradient_norm:.1e}, error {error:.1e}")?;
        }
        for (side, bound) in [("lower", self.lower_bound), ("upper", self.upper_bound)] {
            if let Some(bound) = bound {
                write!(f, ", {side} bound {}", Number(bound))?;
            }
        }
        if let Some(evidence) = self.evidence {
            write!(f, ", evidence: {evidence}")?;
        }
        if let Some(excess) = self.nonconvexity {
            write!(f, "; a cut passed a known value by {excess:.1e} (nonconvex or inexact)")?;
        }
        write_faults(f, self.constraints.listed(), self.status)?;
        if f.alternate() {
            f.write_str("\nx =")?;
            V::Size::entries::<T>(&self.x)
                .iter()
                .try_for_each(|&entry| write!(f, " {}", Number(entry)))?;
            for (index, &ConstraintReport { value, multiplier, .. }) in
                self.constraints.listed().iter().enumerate()
            {
                write!(
                    f,
                    "\nconstraint {index}: {}, multiplier {}",
                    Number(value),
                    Number(multiplier)
                )?;
            }
        }
        Ok(())
    }
}

/// Names the constraints that are in conflict, or else those that are not met.
fn write_faults<T: Real>(
    f: &mut fmt::Formatter<'_>,
    constraints: &[ConstraintReport<T>],
    status: Status,
) -> fmt::Result {
    let is_infeasible = status == Status::LocallyInfeasible;
    let mut separator =
        if is_infeasible { "; constraints in conflict:" } else { "; constraints not met:" };
    for (index, constraint) in constraints.iter().enumerate() {
        if constraint.is_in_conflict || !(is_infeasible || constraint.is_met()) {
            write!(f, "{} {index}", core::mem::replace(&mut separator, ","))?;
        }
    }
    Ok(())
}

#[cfg(feature = "defmt")]
impl<T: Real + defmt::Format, const N: usize, V: Point<T, N>, C: Listed<T>> defmt::Format
    for Report<T, N, V, C>
{
    fn format(&self, f: defmt::Formatter<'_>) {
        let Self {
            x,
            value,
            calls,
            status,
            evidence,
            certificate,
            lower_bound,
            upper_bound,
            nonconvexity,
            ..
        } = self;
        defmt::write!(
            f,
            "{} after {} calls: f = {} at {}, evidence {}, {}, bounds {} to {}, nonconvexity {}",
            status,
            calls,
            value,
            V::Size::entries::<T>(x),
            evidence,
            certificate,
            lower_bound,
            upper_bound,
            nonconvexity
        );
        for constraint in self.constraints.listed() {
            defmt::write!(f, ", {}", constraint);
        }
    }
}

/// Prints every digit, with an exponent only where it is shorter.
struct Number<T>(T);

impl<T: Real> fmt::Display for Number<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plain = self.0 == T::ZERO || (T::of(1e-4)..T::of(1e12)).contains(&self.0.abs());
        if plain { write!(f, "{}", self.0) } else { write!(f, "{:e}", self.0) }
    }
}
