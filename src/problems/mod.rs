//! Standard test problems with known optima.
//!
//! There are 108 without constraints, in three sets: 19 convex ([`visit_convex`]), 14 nonconvex
//! ([`visit_nonconvex`]) and 75 Ferrier polynomials ([`visit_ferrier`]). To get a single one, see
//! [`Classic`], [`MaxQuad`] and [`Tr48`]. [`VuExample`] adds a few with Hessians, and [`Noisy`]
//! and [`EpsilonOracle`] make a problem inexact. [`Program`] has 18 with nonlinear constraints.
//!
//! ```
//! use nonsmooth::problems::{Classic, Problem};
//!
//! let problem = Classic::<f64, 2>::cb3();
//! let (value, subgradient) = problem.evaluate(&problem.start());
//! assert_eq!(value - problem.optimum(), 18.0);
//! assert_eq!(subgradient.as_slice(), [32.0, 4.0]);
//! ```
//!
//! # Subgradients at kinks
//!
//! A solver's call count depends on which subgradient it is given, so the choice is fixed. A
//! maximum answers for the first of its largest pieces, |v| has slope +1 at zero, and a Euclidean
//! norm has slope 0 at the origin.
//!
//! # Sources
//!
//! - L. Lukšan and J. Vlček, *Test problems for nonsmooth unconstrained and linearly constrained
//!   optimization*, Technical Report 798, Institute of Computer Science, Prague, 2000: every
//!   unconstrained problem not credited below.
//! - M. Haarala, K. Miettinen and M. M. Mäkelä, *New limited memory bundle method for large-scale
//!   nonsmooth optimization*, Optimization Methods and Software 19, 2004: the chained problems,
//!   ActiveFaces and Brown2.
//! - W. Hare and C. Sagastizábal, *A redistributed proximal bundle method for nonconvex
//!   optimization*, SIAM Journal on Optimization 20, 2010: C. Ferrier's polynomials.
//! - W. Hock and K. Schittkowski, *Test Examples for Nonlinear Programming Codes*, Springer, 1981:
//!   HS43, HS78, HS100 and Colville2.
//! - F. E. Curtis and M. L. Overton, *A sequential quadratic programming algorithm for nonconvex,
//!   nonsmooth constrained optimization*, SIAM Journal on Optimization 22, 2012: RosenbrockMax.
//! - N. Karmitsa, *Test problems for large-scale nonsmooth minimization*, Report B 4/2007,
//!   University of Jyväskylä: the models for ChainedLQMad and MifflinBroyden.

mod calculus;
mod chained;
mod classic;
mod colville;
mod constrained;
mod convex;
mod epsilon;
mod ferrier;
mod maxquad;
mod noise;
mod nonconvex;
mod random;
mod sets;
mod tr48;
mod vu;

use nalgebra::{SMatrix, SVector};

use crate::Real;

pub use classic::Classic;
pub use constrained::{Program, ProgramVisitor, visit_constrained};
pub use epsilon::EpsilonOracle;
pub use maxquad::MaxQuad;
pub use noise::{Noise, Noisy};
pub use sets::{Visitor, visit_convex, visit_ferrier, visit_nonconvex};
pub use tr48::{ParseTr48Error, Tr48};
pub use vu::VuExample;

/// A function of `N` variables to minimise, with a starting point and a known optimal value.
pub trait Problem<T: Real, const N: usize> {
    /// The problem's name in benchmark tables.
    fn name(&self) -> &'static str;

    /// The standard starting point.
    fn start(&self) -> SVector<T, N>;

    /// The optimal value. For a problem that is unbounded below, it is the local minimum that
    /// solvers are expected to find from the start.
    fn optimum(&self) -> f64;

    /// The value and one subgradient at `x`.
    ///
    /// Where either overflows, the answer is +∞ with a zero vector, and never NaN.
    fn evaluate(&self, x: &SVector<T, N>) -> (T, SVector<T, N>);
}

/// A problem that is the maximum of twice differentiable pieces.
pub trait PiecewiseSmooth<T: Real, const N: usize>: Problem<T, N> {
    /// The Hessian at `x` of the piece whose gradient [`evaluate`](Problem::evaluate) returns.
    fn hessian(&self, x: &SVector<T, N>) -> SMatrix<T, N, N>;
}
