//! Controllers of a fixed structure, from an engineer's goals or for the least H∞ norm.
//!
//! A [`Job`] holds the models of a process, a controller made of [`block`]s, and [`Goal`]s. A [`Designer`]
//! finds the parameters that keep the hard goals and do best on the soft ones, in any units and from no
//! guess.
//!
//! ```
//! use nonsmooth::hinf::block::{self, Block};
//! use nonsmooth::hinf::{Channel, Designer, Goal, Job, System};
//!
//! let models = [System::from_transfer_function(&[1.0], &[1.0, 4.0, 6.0, 4.0, 1.0])?];
//! let pid = block::pid().set("filter_time", 0.1);
//! let integral = System::from_transfer_function(&[1.0], &[1.0, 0.0])?;
//! // Reject steps in the load as well as possible, with ‖S‖ ≤ 1.4 and damped poles.
//! let soft = [Goal::gain(Channel::GS).weight(&integral)];
//! let hard = [Goal::gain(Channel::S).at_most(1.4), Goal::min_damping(0.3)];
//!
//! // Room for 4 parameters, 3 goals, 31 cuts, 7 states, and 1 input and output.
//! let mut designer = Designer::<f64, 4, 3, 31, 7, 1>::new();
//! let design = designer.design(&Job::new(&models, &pid).soft(&soft).hard(&hard))?;
//! println!("{design}");
//! assert!(design.meets_hard_goals() && design.parameter("ki") > Some(0.6));
//! # Ok::<(), nonsmooth::hinf::Error>(())
//! ```
//!
//! Nothing allocates: the const parameters are capacities, and the work depends only on the sizes in use.
//! With the feature `alloc`, `hinf::dynamic` has the same types with no capacity.
//!
//! For a problem in standard form, a [`Plant`] holds the model, a [`Structure`] turns parameters into a
//! controller, an [`Analyzer`] computes the closed loop's norm and its gradient, and a [`Tuner`] minimises it.
//!
//! ```
//! use nonsmooth::VariableMetric;
//! use nonsmooth::hinf::{Pid, Plant, System, Tuner};
//!
//! let process = System::from_transfer_function(&[1.0], &[1.0, 3.0, 3.0, 1.0])?;
//! let error_weight = System::from_transfer_function(&[0.5, 0.4], &[1.0, 0.001])?;
//! let control_weight = System::from_transfer_function(&[0.05], &[1.0])?;
//! // Room for the states of the process, the weight and the PID, and for two errors.
//! let plant = Plant::<f64, 6, 2>::mixed_sensitivity(&process, &error_weight, &control_weight)?;
//!
//! let mut tuner = Tuner::new(VariableMetric::<f64, 3, 12>::new());
//! let tuned = tuner.tune(&Pid::new(0.1), &[plant], &[0.0; 3].into())?;
//! assert!(tuned.norm < 1.0, "the weights' demands are met");
//! # Ok::<(), nonsmooth::hinf::Error>(())
//! ```

pub mod block;
mod dense;
mod design;
mod entries;
mod error;
mod fault;
mod goal;
mod model;
mod name;
mod norm;
mod read;
mod room;
mod structure;
mod tune;

pub use design::{GoalReport, ParameterReport};
pub use error::Error;
pub use fault::Fault;
pub use goal::{Channel, Span};
pub use model::{Entries, Time};
pub use name::Name;
pub use norm::{Margins, Peak};
#[cfg(feature = "files")]
pub use read::FileError;
pub use read::{Doubt, ReadError, ReadProblem, ReadWarning};
pub use structure::{FixedOrder, Pid, Realization, StaticGain, Structure};
pub use tune::{Outcome, Trial, TunerOptions, Tuning};

use design::InArrays;
use room::Arrays;

/// A linear system with room for `STATES` states, and for `SIGNALS` inputs and as many outputs. It
/// may have fewer. See [`any_size::System`].
pub type System<T, const STATES: usize, const SIGNALS: usize> =
    any_size::System<Arrays<T, STATES, SIGNALS>>;

/// A plant in standard form. `STATES` bounds the states of the plant and its controller together,
/// and `SIGNALS` the length of each of its four signals. See [`any_size::Plant`].
pub type Plant<T, const STATES: usize, const SIGNALS: usize> =
    any_size::Plant<Arrays<T, STATES, SIGNALS>>;

/// The workspace for norms and their gradients. See [`any_size::Analyzer`].
pub type Analyzer<T, const STATES: usize, const SIGNALS: usize> =
    any_size::Analyzer<Arrays<T, STATES, SIGNALS>>;

/// Tunes up to `N` parameters of a controller with the solver `S`. See [`any_size::Tuner`].
pub type Tuner<T, const N: usize, const STATES: usize, const SIGNALS: usize, S> =
    any_size::Tuner<Arrays<T, STATES, SIGNALS>, N, S>;

/// A goal whose weight, if it has one, is a [`System`] of these capacities. See [`any_size::Goal`].
pub type Goal<'a, T, const STATES: usize, const SIGNALS: usize> =
    any_size::Goal<'a, Arrays<T, STATES, SIGNALS>>;

/// Models, a controller and goals. See [`any_size::Job`].
pub type Job<'a, T, const STATES: usize, const SIGNALS: usize> =
    any_size::Job<'a, Arrays<T, STATES, SIGNALS>>;

/// Designs controllers of up to `PARAMETERS` parameters, fixed ones included, for up to `GOALS` goals. See
/// [`any_size::Designer`].
///
/// Its solver has room for `CUTS` cuts; 3·(`PARAMETERS` + `GOALS`) + 10 are a good choice. `STATES` bounds
/// the states of a model, the controller and one goal's weights together, and `SIGNALS` a model's inputs
/// and its outputs.
pub type Designer<
    T,
    const PARAMETERS: usize,
    const GOALS: usize,
    const CUTS: usize,
    const STATES: usize,
    const SIGNALS: usize,
> = any_size::Designer<InArrays<Arrays<T, STATES, SIGNALS>, PARAMETERS, GOALS, CUTS>>;

/// A designed controller. See [`any_size::Design`].
pub type Design<'a, T, const STATES: usize, const SIGNALS: usize> =
    any_size::Design<'a, Arrays<T, STATES, SIGNALS>>;

/// The types behind the aliases, which serve both kinds of size. Name them by the aliases.
pub mod any_size {
    pub use super::design::{Design, Designer};
    pub use super::goal::{Goal, Job};
    pub use super::model::{Plant, System};
    pub use super::norm::Analyzer;
    pub use super::tune::Tuner;
}

/// Designs, H∞ norms and tuning at sizes that are chosen at run time, up to 10,000 states.
///
/// ```
/// use nonsmooth::dynamic::VariableMetric;
/// use nonsmooth::hinf::StaticGain;
/// use nonsmooth::hinf::dynamic::{Plant, Tuner};
/// use nonsmooth::nalgebra::DVector;
///
/// let text = "A 1 1\n-1\nB1 1 1\n1\nB2 1 1\n1\nC1 2 1\n1\n0\nC2 1 1\n1\nD11 2 1\n0\n0\nD12 2 1\n0\n1\nD21 1 1\n0";
/// let plant: Plant<f64> = text.parse()?;
/// let gains = plant.controls() * plant.measurements();
/// let mut tuner = Tuner::new(VariableMetric::<f64>::new(gains, 2 * gains + 8)?)?;
/// let tuned = tuner.tune(&StaticGain::new(), &[plant], &DVector::zeros(gains))?;
/// assert!((tuned.norm - 0.5_f64.sqrt()).abs() < 1e-6);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "alloc")]
pub mod dynamic {
    use super::any_size;
    use super::design::OnHeap;
    use super::room::Heap;
    use crate::point::ANY_SIZE;

    /// A linear system of any size. See [`any_size::System`].
    pub type System<T> = any_size::System<Heap<T>>;

    /// A plant of any size. See [`any_size::Plant`].
    pub type Plant<T> = any_size::Plant<Heap<T>>;

    /// The workspace for norms and their gradients. See [`any_size::Analyzer`].
    pub type Analyzer<T> = any_size::Analyzer<Heap<T>>;

    /// Tunes a controller with the run-time solver `S`. See [`any_size::Tuner`].
    pub type Tuner<T, S> = any_size::Tuner<Heap<T>, ANY_SIZE, S>;

    /// A goal. See [`any_size::Goal`].
    pub type Goal<'a, T> = any_size::Goal<'a, Heap<T>>;

    /// Models, a controller and goals. See [`any_size::Job`].
    pub type Job<'a, T> = any_size::Job<'a, Heap<T>>;

    /// Designs controllers of any size. See [`any_size::Designer`].
    pub type Designer<T> = any_size::Designer<OnHeap<T>>;

    /// A designed controller. See [`any_size::Design`].
    pub type Design<'a, T> = any_size::Design<'a, Heap<T>>;

    /// [`hinf::Tuning`](super::Tuning), whose parameters are a `DVector`.
    pub type Tuning<T> = super::Tuning<T, ANY_SIZE, nalgebra::DVector<T>>;
}
