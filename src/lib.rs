//! Minimises functions with kinks (maxima, absolute values, eigenvalues, H∞ norms, Lagrangian
//! duals) by bundle methods, from values and subgradients that may be inexact. It is `no_std`, and
//! never allocates or panics.
//!
//! # A first solve
//!
//! Write a closure that returns the value and one subgradient: at a kink, the gradient of any of
//! the pieces that meet there. A solver's type holds the float type, the number of variables N and
//! the room for cuts, for which 2N + 4 is a good choice.
//!
//! ```
//! use nonsmooth::nalgebra::Vector2;
//! use nonsmooth::{Solver, Status, VariableMetric};
//!
//! let function = |x: &Vector2<f64>| {
//!     let (a, b) = (x[0] - 1.0, x[1] + 2.0);
//!     (a.abs() + b * b, Vector2::new(a.signum(), 2.0 * b))
//! };
//! let report = VariableMetric::<f64, 2, 8>::new().minimize(&Vector2::new(4.0, 3.0), function)?;
//! assert_eq!(report.status, Status::Converged);
//! assert!(report.value < 1e-8);
//! # Ok::<(), nonsmooth::Error>(())
//! ```
//!
//! [`Status::Converged`] is the only success, and comes with a [`Certificate`] and its
//! [`Evidence`]. Any other status says why the run stopped; the [`Report`] always holds the best
//! point. If a run stalls, try [`check_subgradient`]. Without a subgradient, use
//! [`FiniteDifferences`]. The variables may be in any units: the solver learns their [`Scales`].
//!
//! # Methods
//!
//! | method | for |
//! |---|---|
//! | [`VariableMetric`] | any function, when in doubt; up to 128 variables it keeps two N × N matrices |
//! | [`DoublyStabilized`] | convex functions with many variables, sums and Lagrangian duals |
//! | [`Proximal`], [`Level`] | the same, with one kind of stabilisation each |
//! | [`Redistributed`] | nonconvex functions with noise |
//! | [`Vu`] | maxima of smooth convex pieces, to many digits |
//! | [`Constrained`] | any function under nonlinear constraints, which may be nonsmooth too |
//!
//! # Options, domains and the loop
//!
//! [`Options`] say when to stop. A solver can stay within [`Bounds`], a [`Polyhedron`] or a
//! [`Ball`]. Under [`minimize`](Solver::minimize) lies ask/tell, where the caller owns the loop.
//! [`Budgeted`] limits the work of each call there. After the function has drifted, a warm start follows it.
//!
//! ```
//! use nonsmooth::nalgebra::Vector2;
//! use nonsmooth::{Bounds, DoublyStabilized, Options, Solver};
//!
//! let mut solver = DoublyStabilized::<f32, 2, 8>::new()
//!     .with_options(Options::new().tolerance(1e-4).max_calls(100))
//!     .within(Bounds::non_negative());
//! solver.start(&Vector2::new(4.0, 3.0))?;
//! for goal in [Vector2::new(1.0, -2.0), Vector2::new(1.1, -2.0)] {
//!     while let Some(x) = solver.ask() {
//!         solver.tell((x - goal).abs().sum(), &(x - goal).map(f32::signum))?;
//!     }
//!     assert!((solver.report().x - Vector2::new(goal[0], 0.0)).norm() < 1e-3);
//!     solver.warm_start()?;
//! }
//! # Ok::<(), nonsmooth::Error>(())
//! ```
//!
//! Every `new` is `const` and all zeros, so a solver can be a `static`. That is also the place for
//! one too large for the stack, unless it is one of the module `dynamic`, which live on the heap.
//!
//! # Richer oracles
//!
//! An [`Oracle`] may fail, answer +∞ for "not here", be told the accuracy needed, give several cuts
//! or a feasibility cut, answer for each part of a sum, and attach a [`Payload`] from which a primal
//! solution is recovered. [`Answer`] lists the forms. For a method of your own, [`qp`] has the
//! subproblem.
//!
//! # Features
//!
//! | feature | adds |
//! |---|---|
//! | `alloc` | the module `dynamic`: every method at sizes that are chosen at run time |
//! | `hinf` | the module `hinf`: controllers from goals, and H∞ norms |
//! | `files` | H∞ plants from files, JSON and `.mat` among them; it needs `std` |
//! | `problems` | the module `problems`: standard test problems and noise |
//! | `defmt` | `defmt::Format` for statuses, errors and reports |

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "files")]
extern crate std;

mod active_set;
mod answer;
mod budget;
mod bundle;
mod condition;
mod differences;
mod domain;
#[cfg(feature = "alloc")]
pub mod dynamic;
#[cfg(feature = "alloc")]
#[doc(hidden)]
pub mod erased;
mod error;
#[cfg(feature = "hinf")]
pub mod hinf;
mod layout;
mod linalg;
mod method;
mod minimizer;
mod options;
mod oracle;
mod payload;
mod point;
#[cfg(feature = "problems")]
pub mod problems;
pub mod qp;
mod ranges;
mod real;
mod report;
mod run;
mod scales;
mod solver;
mod storage;
mod usage;

pub use answer::{Feasibility, WithCuts};
pub use condition::{Condition, ConstraintReport};
pub use differences::{FiniteDifferences, SubgradientCheck, check_subgradient};
pub use domain::{Ball, Bounds, Constraint, Domain, Polyhedron, Unconstrained};
pub use error::{Argument, Error};
pub use layout::Hessian;
pub use method::{
    Basis, Constrained, Convexification, DoublyStabilized, DoublyStabilizedSettings, Level,
    LevelSettings, Proximal, ProximalSettings, Redistributed, RedistributedSettings, StepRule,
    Subspaces, VariableMetric, VariableMetricSettings, Vu, VuSettings,
};
pub use minimizer::{Budgeted, Minimizer};
pub use nalgebra;
pub use options::Options;
pub use oracle::Oracle;
pub use payload::{NoPayload, Payload};
pub use point::Point;
pub use real::Real;
pub use report::{Certificate, Evidence, PaperTest, Report, Status, Steps};
pub use scales::Scales;
pub use solver::{Answer, Solver};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/decomposition.md")]
struct DecompositionGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/deadlines.md")]
struct DeadlinesGuide;

#[cfg(doctest)]
#[doc = include_str!("../docs/constraints.md")]
struct ConstraintsGuide;
