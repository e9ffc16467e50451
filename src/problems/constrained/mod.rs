//! Problems with nonlinear constraints.

mod applications;
mod awkward;
mod classics;

use nalgebra::SVector;

use super::calculus::Answer;
use crate::{Condition, Real};

/// The objective's value and subgradient, and the constraints.
type Evaluation<T, const N: usize, const M: usize> =
    (T, SVector<T, N>, [Condition<T, SVector<T, N>>; M]);

/// A problem in `N` variables with `M` constraints, each with zero as its limit. Each has a
/// constructor of its own, and [`visit_constrained`] goes through all 18.
///
/// ```
/// use nonsmooth::{Constrained, problems::Program};
///
/// let problem = Program::<f64, 4, 3>::hs43();
/// let report = Constrained::<f64, 4, 20, 3>::new().minimize(&problem.start(), |x: &_| problem.evaluate(x))?;
/// assert!((report.value - problem.optimum().unwrap()).abs() < 1e-6);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Program<T: Real, const N: usize, const M: usize> {
    name: &'static str,
    start: SVector<T, N>,
    /// The optimal value, or else the least violation.
    best: Result<f64, f64>,
    scales: [f64; M],
    formula: fn(&SVector<T, N>) -> Evaluation<T, N, M>,
}

impl<T: Real, const N: usize, const M: usize> Program<T, N, M> {
    fn new(
        name: &'static str,
        start: SVector<T, N>,
        optimum: f64,
        formula: fn(&SVector<T, N>) -> Evaluation<T, N, M>,
    ) -> Self {
        Self { name, start, best: Ok(optimum), scales: [1.0; M], formula }
    }

    /// The problem's name in benchmark tables.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The standard starting point, which need not be feasible.
    pub fn start(&self) -> SVector<T, N> {
        self.start
    }

    /// The optimal value, unless no point is feasible. On a nonconvex problem it is the best known.
    pub fn optimum(&self) -> Option<f64> {
        self.best.ok()
    }

    /// The least [`violation`](Self::violation) that any point has.
    pub fn least_violation(&self) -> f64 {
        self.best.err().unwrap_or(0.0)
    }

    /// The objective's value and subgradient at `x`, and a [`Condition`] for each constraint.
    pub fn evaluate(&self, x: &SVector<T, N>) -> Evaluation<T, N, M> {
        (self.formula)(x)
    }

    /// The most by which `x` breaks a constraint, each in its natural unit.
    pub fn violation(&self, x: &SVector<T, N>) -> f64 {
        let excesses = self.evaluate(x).2.map(|Condition { value, limits, .. }| {
            (value - limits.upper).max(limits.lower - value).as_f64()
        });
        excesses.iter().zip(self.scales).fold(0.0, |worst, (excess, unit)| worst.max(excess / unit))
    }
}

fn at_most_zero<T: Real, const N: usize>(function: Answer<T, N>) -> Condition<T, SVector<T, N>> {
    Condition::at_most(function, T::ZERO)
}

fn zero<T: Real, const N: usize>(function: Answer<T, N>) -> Condition<T, SVector<T, N>> {
    Condition::equal(function, T::ZERO)
}

/// Something to do with each constrained problem, whatever its sizes.
pub trait ProgramVisitor<T: Real> {
    /// Handles one problem. `B` is 2N + 2M + 6, a bundle size that suits it.
    fn visit<const N: usize, const B: usize, const M: usize>(&mut self, problem: &Program<T, N, M>);
}

/// Visits the 18 problems with nonlinear constraints.
pub fn visit_constrained<T: Real>(visitor: &mut impl ProgramVisitor<T>) {
    macro_rules! visit {
        ($(($n:literal, $m:literal) => $name:ident,)+) => {
            $(visitor.visit::<$n, { 2 * $n + 2 * $m + 6 }, $m>(&Program::$name());)+
        };
    }
    visit! {
        (4, 3) => hs43,
        (7, 4) => hs100,
        (15, 20) => colville2,
        (5, 3) => hs78,
        (2, 1) => rosenbrock_max,
        (10, 2) => maxquad_box,
        (50, 1) => chained_lq_mad,
        (20, 18) => mifflin_broyden,
        (8, 1) => l1_sphere,
        (20, 3) => cvar,
        (15, 1) => lmi,
        (16, 1) => lowpass,
        (6, 1) => root_radius,
        (4, 3) => hs43_scaled,
        (6, 1) => wedge,
        (10, 1) => far_start,
        (10, 1) => flat,
        (5, 1) => disjoint,
    }
}
