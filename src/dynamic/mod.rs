//! Every method, with its sizes chosen at run time. It needs the feature `alloc`, and not `std`.
//!
//! ```
//! use nonsmooth::nalgebra::DVector;
//! use nonsmooth::{Options, Solver, Status, dynamic};
//!
//! let goal = DVector::from_vec(vec![3.0, -1.0, 2.0]); // read from a file, say
//! let (variables, cuts) = (goal.len(), 2 * goal.len() + 4);
//! let mut solver = dynamic::VariableMetric::<f64>::new(variables, cuts)?
//!     .with_options(Options::new().tolerance(1e-9))
//!     .within(dynamic::Bounds::non_negative(variables)?)?;
//! let report = solver.minimize(&DVector::zeros(variables), |x: &DVector<f64>| {
//!     ((x - &goal).abs().sum(), (x - &goal).map(f64::signum))
//! })?;
//! assert_eq!(report.status, Status::Converged);
//! assert!((report.value - 1.0).abs() < 1e-8);
//! # Ok::<(), nonsmooth::Error>(())
//! ```
//!
//! These are the solvers of the crate's root, with the same options, settings, statuses and
//! [`Solver`](crate::Solver) trait. They take the same steps, bit for bit. What differs:
//!
//! - Points and subgradients are `DVector`s, and `ask` lends its point.
//! - A builder that takes a size or a vector returns a `Result`.
//! - What holds a vector has a twin here: the domains, [`Scales`], [`Feasibility`],
//!   [`FiniteDifferences`] and [`check_subgradient`].
//! - A payload is a `DVector`, a Hessian is a `DMatrix`, and a sum's answer may be a `Vec`.
//!
//! A solver allocates when it is made, and `start`, `warm_start`, `ask`, `tell` and their like never
//! do. [`report`](crate::Solver::report) allocates its point;
//! [`update_report`](crate::Solver::update_report) does not.

mod answer;

use alloc::vec::Vec;

use nalgebra::DVector;

pub use crate::differences::dynamic::{FiniteDifferences, check_subgradient};
pub use crate::domain::dynamic::{Ball, Bounds, Constraint, Domain, Polyhedron};
pub use crate::point::ANY_SIZE;
pub use crate::scales::dynamic::Scales;
pub use answer::Feasibility;

use crate::layout::{Dynamic, Subject};
use crate::method::ConstrainedFamily;
use crate::method::families::{
    DoublyStabilizedFamily, LevelFamily, ProximalFamily, RedistributedFamily, VariableMetricFamily,
    VuFamily,
};
use crate::storage::{Const, Dyn};
use crate::{Condition, Minimizer, Unconstrained};

/// [`nonsmooth::Report`](crate::Report), whose point is a `DVector`.
pub type Report<T> = crate::Report<T, ANY_SIZE, DVector<T>>;

/// The last parameter of a solver with one model of the whole function.
pub type Whole = Const<1>;

/// The last parameter of a solver that [`with_parts`](Minimizer::with_parts) has made.
pub type Sum = Dyn;

/// [`nonsmooth::VariableMetric`](crate::VariableMetric) at run-time sizes. `P` is `()` or `DVector<T>`.
pub type VariableMetric<T, D = Unconstrained, P = ()> =
    Minimizer<VariableMetricFamily, Dynamic<(T, D, P, Whole)>>;

/// [`nonsmooth::DoublyStabilized`](crate::DoublyStabilized) at run-time sizes. `P` is `()` or
/// `DVector<T>`, and `K` is [`Whole`] or [`Sum`].
pub type DoublyStabilized<T, D = Unconstrained, P = (), K = Whole> =
    Minimizer<DoublyStabilizedFamily, Dynamic<(T, D, P, K)>>;

/// [`nonsmooth::Proximal`](crate::Proximal) at run-time sizes, with the parameters of
/// [`DoublyStabilized`].
pub type Proximal<T, D = Unconstrained, P = (), K = Whole> =
    Minimizer<ProximalFamily, Dynamic<(T, D, P, K)>>;

/// [`nonsmooth::Level`](crate::Level) at run-time sizes, with the parameters of [`DoublyStabilized`].
pub type Level<T, D = Unconstrained, P = (), K = Whole> =
    Minimizer<LevelFamily, Dynamic<(T, D, P, K)>>;

/// [`nonsmooth::Redistributed`](crate::Redistributed) at run-time sizes.
pub type Redistributed<T, D = Unconstrained> =
    Minimizer<RedistributedFamily, Dynamic<(T, D, (), Whole)>>;

/// [`nonsmooth::Vu`](crate::Vu) at run-time sizes. `H` is `()` or `DMatrix<T>`.
pub type Vu<T, D = Unconstrained, H = ()> = Minimizer<VuFamily, Dynamic<(T, D, H, Whole)>>;

/// [`nonsmooth::Constrained`](crate::Constrained) at run-time sizes.
/// [`with_constraints`](Minimizer::with_constraints) sets their number, and an answer gives them in a
/// `Vec`.
pub type Constrained<T, D = Unconstrained> =
    Minimizer<ConstrainedFamily, Dynamic<(T, D, Subject<Vec<Condition<T, DVector<T>>>>, Whole)>>;
