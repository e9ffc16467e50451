//! What can go wrong in building, analysing or tuning a loop.

use core::fmt;

use super::{Fault, Name};

/// The cause of a refusal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error {
    /// A matrix does not fit the others.
    Shape {
        /// Its name, such as `"B2"`.
        matrix: &'static str,
        /// The rows and columns that it has.
        found: (usize, usize),
        /// The rows and columns that the others call for.
        expected: (usize, usize),
    },
    /// A size exceeds the const parameter that bounds it.
    Capacity {
        /// `"states"`, `"signals"`, `"parameters"` or `"goals"`.
        of: &'static str,
        /// The size asked for.
        needed: usize,
        /// The const parameter.
        capacity: usize,
    },
    /// The named input holds a NaN or an infinity.
    NotFinite(&'static str),
    /// The named duration is not a positive finite number.
    NotPositive(&'static str),
    /// Systems that must share a time base do not, or one is already discrete.
    TimeBase,
    /// A transfer function's denominator is zero, or of lower degree than its numerator.
    Improper,
    /// A controller structure refers to a control or measurement that the plant lacks.
    NoSuchSignal,
    /// The controller's feedthrough and D22 form an algebraic loop without a solution.
    IllPosed,
    /// A pole is outside the stable region, or within rounding of its edge: the norm is infinite.
    Unstable,
    /// A result exceeds the range of the float type.
    Overflow,
    /// An eigenvalue or level-set iteration reached its limit.
    NoConvergence,
    /// The tuner was given no plant.
    NoPlant,
    /// No start found a stabilising controller. The tuner's report has the least growth reached.
    NotStabilized,
    /// The solver refused the starting point or an option, or nothing was started.
    Solver(crate::Error),
    /// A weight has an integrator, and the loop has none that cancels it.
    Uncancelled,
    /// A job has no goal.
    NoGoal,
    /// A designer was given a job other than the one that it started.
    OtherJob,
    /// A goal is at fault.
    Goal {
        /// Its name.
        name: Name,
        /// Whether it is among the hard goals, or the soft ones.
        is_hard: bool,
        /// Its place among them, counted from zero.
        index: usize,
        /// What is wrong.
        fault: Fault,
    },
    /// A block of the controller is at fault.
    Block {
        /// The function that made it, after any [name](super::block::Block::named) that it has.
        name: Name,
        /// What is wrong.
        fault: Fault,
    },
    /// A parameter is at fault.
    Parameter {
        /// Its name.
        name: Name,
        /// What is wrong.
        fault: Fault,
    },
    /// A model of the process is at fault.
    Model {
        /// Its place, counted from zero.
        index: usize,
        /// What is wrong.
        fault: Fault,
    },
    /// No start of a design found a stabilising controller. This mode was left in the best attempt.
    UnstableMode {
        /// The model that has it, counted from zero.
        model: usize,
        /// Its real and imaginary part: in s, or in z for a sampled model.
        pole: (f32, f32),
        /// Whether it is a pole of the process that stayed where it was. The controls may not reach it, or
        /// the measurements may not show it.
        is_unmoved: bool,
    },
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Shape { matrix, found, expected } => write!(
                f,
                "{matrix} is {} × {}, but the other matrices call for {} × {}",
                found.0, found.1, expected.0, expected.1
            ),
            Self::Capacity { of, needed, capacity } => {
                write!(f, "{needed} {of} are needed, but the limit is {capacity}")
            }
            Self::NotFinite(name) => write!(f, "{name} holds a NaN or an infinity"),
            Self::NotPositive(name) => write!(f, "{name} must be positive and finite"),
            Self::TimeBase => f.write_str("the time bases do not match"),
            Self::Improper => f.write_str("the transfer function is not proper"),
            Self::NoSuchSignal => {
                f.write_str("the controller uses a control or measurement that the plant lacks")
            }
            Self::IllPosed => f.write_str("the algebraic loop through D22 has no solution"),
            Self::Unstable => f.write_str("the system is unstable, so its norm is infinite"),
            Self::Overflow => f.write_str("a result exceeds the range of the float type"),
            Self::NoConvergence => f.write_str("the norm or the poles could not be computed"),
            Self::NoPlant => f.write_str("there is no plant to tune for"),
            Self::NotStabilized => f.write_str("no stabilising controller was found"),
            Self::Solver(error) => error.fmt(f),
            Self::Uncancelled => Fault::Uncancelled.fmt(f),
            Self::OtherJob => f.write_str("the job is not the one that was started"),
            Self::NoGoal => f.write_str("there is no goal to design for"),
            Self::Goal { name, is_hard, index, fault } => {
                write!(
                    f,
                    "{} goal {index} ({name}): {fault}",
                    if *is_hard { "hard" } else { "soft" }
                )
            }
            Self::Block { name, fault } => write!(f, "block {name}: {fault}"),
            Self::Parameter { name, fault } => write!(f, "parameter {name}: {fault}"),
            Self::Model { index, fault } => write!(f, "model {index}: {fault}"),
            Self::UnstableMode { model, pole: (real, imaginary), is_unmoved } => {
                write!(
                    f,
                    "no stabilising controller was found: model {model} keeps a mode at {real}"
                )?;
                if *imaginary != 0.0 {
                    write!(f, " ± {imaginary}j")?;
                }
                f.write_str(if *is_unmoved { ", which the controller does not move" } else { "" })
            }
        }
    }
}

impl core::error::Error for Error {}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        Self::Solver(error)
    }
}

impl Error {
    pub(super) fn check_capacity(
        of: &'static str,
        needed: usize,
        capacity: usize,
    ) -> Result<(), Self> {
        if needed <= capacity {
            return Ok(());
        }
        Err(Self::Capacity { of, needed, capacity })
    }
}
