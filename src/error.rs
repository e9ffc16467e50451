//! What can be wrong with the input.

use core::convert::Infallible;
use core::fmt;

/// Bad input, named. After any of these the solver is still usable and still has its best point.
///
/// `E` is the error type of a fallible oracle. Indices count from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E = Infallible> {
    /// The starting point holds NaN or an infinity.
    NonFiniteStart {
        /// The first such entry.
        index: usize,
    },
    /// The function has no finite value at the start, so there is no point to back off to.
    InfiniteAtStart,
    /// The oracle's value is NaN. The next `ask` takes a shorter step.
    NanValue,
    /// The oracle's subgradient holds NaN or an infinity. The next `ask` takes a shorter step.
    NonFiniteSubgradient {
        /// The first such entry.
        index: usize,
    },
    /// The oracle's payload or Hessian holds NaN or an infinity.
    NonFinitePayload,
    /// The square of the first point, value or subgradient is beyond the float type's range.
    OutOfRange,
    /// An answer came when no point was waiting for one.
    TellWithoutAsk,
    /// There is no run to add to or to go on from. Call `start` first.
    NotStarted,
    /// The answer's parts do not match the solver's.
    WrongParts {
        /// How many parts the solver has.
        expected: usize,
    },
    /// A cut or a constraint is not finite.
    NonFiniteCut,
    /// The inequality in an "infeasible" answer holds at the point that it should exclude.
    IneffectiveCut,
    /// There is no room for another cut.
    BundleFull,
    /// The subproblem has no cuts, or none at the index given.
    MissingCut,
    /// A lower bound is above its upper bound, or is +∞, or the upper bound is −∞.
    CrossedBounds {
        /// The first such variable.
        index: usize,
    },
    /// A bound is NaN.
    NanBound {
        /// The first such variable.
        index: usize,
    },
    /// A constraint of a polyhedron is not finite.
    NonFiniteConstraint {
        /// The first such constraint.
        index: usize,
    },
    /// A ball's centre or radius is not finite, or its radius is negative.
    InvalidBall,
    /// No point satisfies all the constraints, or none so near that its distance can be squared.
    EmptyDomain,
    /// The tolerance is negative, NaN or infinite.
    InvalidTolerance,
    /// An option or a method's setting is outside its range, which [`range`](Self::range) gives.
    InvalidSetting {
        /// The name of its setter.
        name: &'static str,
    },
    /// A stated scale is zero, negative or not finite.
    InvalidScale {
        /// The first such variable.
        index: usize,
    },
    /// A vector does not have the length that the solver was made for. Nothing has changed, and an
    /// answer can be given again.
    WrongLength {
        /// Which vector.
        of: Argument,
        /// The length that it has.
        found: usize,
        /// The length that it must have.
        expected: usize,
    },
    /// A solver needs at least one variable.
    NoVariables,
    /// A solver needs room for 4 cuts, and 2 more for each further part of a sum or for constraints.
    TooFewCuts {
        /// The room asked for.
        found: usize,
        /// The least that works.
        least: usize,
    },
    /// The sizes ask for more memory than can be addressed, or for over 65,534 cuts or constraints.
    TooLarge,
    /// The allocator refused.
    OutOfMemory {
        /// All that was needed.
        bytes: usize,
    },
    /// The oracle failed. The next `ask` takes a shorter step.
    Oracle(E),
    /// A nonlinear constraint's value is NaN or infinite. The next `ask` takes a shorter step.
    NonFiniteCondition {
        /// The first such constraint.
        index: usize,
    },
    /// The same for its subgradient.
    NonFiniteConditionSubgradient {
        /// The first such constraint.
        index: usize,
        /// The first such entry.
        entry: usize,
    },
    /// No number lies between a nonlinear constraint's limits, or its tolerance is negative or not
    /// finite.
    InvalidCondition {
        /// The first such constraint.
        index: usize,
    },
    /// The budget cannot pay for the largest piece of a step.
    BudgetTooSmall {
        /// The budget asked for.
        found: usize,
        /// The least that works.
        least: usize,
    },
    /// A cut came while a step was not ready. It can come once `ask` has given its point.
    NotReady,
}

/// The vector that an [`Error::WrongLength`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Argument {
    /// A start, or the point of a cut.
    Point,
    /// A subgradient, or the slope of a cut.
    Subgradient,
    /// The lower or the upper bounds.
    Bound,
    /// The coefficients of a linear constraint, or the subgradient of a nonlinear one.
    Constraint,
    /// The centre of a ball.
    Centre,
    /// The stated scales.
    Scales,
    /// A payload.
    Payload,
    /// A row or a column of a Hessian.
    Hessian,
    /// The list of an answer's nonlinear constraints.
    Conditions,
}

impl<E> Error<E> {
    /// For an [`InvalidSetting`](Self::InvalidSetting), the values that it may take, in words.
    pub fn range(&self) -> Option<&'static str> {
        let Self::InvalidSetting { name } = self else { return None };
        Some(match *name {
            "descent" | "level" | "tightening" => "in (0, 1)",
            "shrinkage" => "in (0, 1]",
            "proximity" => "in (0, 1/2]",
            "lift" => "in (`descent`, 1)",
            "growth" => "finite and above 1",
            "noise" => "in (0, 1) as a method's setting, and finite and at least 0 as an option",
            "max_calls" => "at least 0",
            "first_accuracy" | "aggregate_tolerances" => "finite and at least 0",
            "max_pivots" | "with_parts" => "at least 1",
            "target" | "lower_bound" | "upper_bound" => "a number",
            _ => "finite and above 0",
        })
    }
}

impl Error {
    /// The same error, in the type that a run with a fallible oracle returns.
    pub fn widen<E>(self) -> Error<E> {
        match self {
            Self::NonFiniteStart { index } => Error::NonFiniteStart { index },
            Self::InfiniteAtStart => Error::InfiniteAtStart,
            Self::NanValue => Error::NanValue,
            Self::NonFiniteSubgradient { index } => Error::NonFiniteSubgradient { index },
            Self::NonFinitePayload => Error::NonFinitePayload,
            Self::OutOfRange => Error::OutOfRange,
            Self::TellWithoutAsk => Error::TellWithoutAsk,
            Self::NotStarted => Error::NotStarted,
            Self::WrongParts { expected } => Error::WrongParts { expected },
            Self::NonFiniteCut => Error::NonFiniteCut,
            Self::IneffectiveCut => Error::IneffectiveCut,
            Self::BundleFull => Error::BundleFull,
            Self::MissingCut => Error::MissingCut,
            Self::CrossedBounds { index } => Error::CrossedBounds { index },
            Self::NanBound { index } => Error::NanBound { index },
            Self::NonFiniteConstraint { index } => Error::NonFiniteConstraint { index },
            Self::InvalidBall => Error::InvalidBall,
            Self::EmptyDomain => Error::EmptyDomain,
            Self::InvalidTolerance => Error::InvalidTolerance,
            Self::InvalidSetting { name } => Error::InvalidSetting { name },
            Self::InvalidScale { index } => Error::InvalidScale { index },
            Self::WrongLength { of, found, expected } => Error::WrongLength { of, found, expected },
            Self::NoVariables => Error::NoVariables,
            Self::TooFewCuts { found, least } => Error::TooFewCuts { found, least },
            Self::TooLarge => Error::TooLarge,
            Self::OutOfMemory { bytes } => Error::OutOfMemory { bytes },
            Self::NonFiniteCondition { index } => Error::NonFiniteCondition { index },
            Self::NonFiniteConditionSubgradient { index, entry } => {
                Error::NonFiniteConditionSubgradient { index, entry }
            }
            Self::InvalidCondition { index } => Error::InvalidCondition { index },
            Self::BudgetTooSmall { found, least } => Error::BudgetTooSmall { found, least },
            Self::NotReady => Error::NotReady,
            Self::Oracle(never) => match never {},
        }
    }
}

/// Fails with the setting's name unless it is `valid`.
pub(crate) fn require(name: &'static str, valid: bool) -> Result<(), Error> {
    if valid { Ok(()) } else { Err(Error::InvalidSetting { name }) }
}

pub(crate) fn check_length(of: Argument, found: usize, expected: usize) -> Result<(), Error> {
    if found == expected { Ok(()) } else { Err(Error::WrongLength { of, found, expected }) }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Point => "the point",
            Self::Subgradient => "the subgradient",
            Self::Bound => "the vector of bounds",
            Self::Constraint => "the constraint",
            Self::Centre => "the ball's centre",
            Self::Scales => "the vector of scales",
            Self::Payload => "the payload",
            Self::Hessian => "a side of the Hessian",
            Self::Conditions => "the list of constraints",
        })
    }
}

impl<E: fmt::Display> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NonFiniteStart { index } => write!(f, "entry {index} of the start is not finite"),
            Self::InfiniteAtStart => f.write_str("the function is infinite at the start"),
            Self::NanValue => f.write_str("the oracle's value is NaN"),
            Self::NonFiniteSubgradient { index } => {
                write!(f, "entry {index} of the subgradient is not finite")
            }
            Self::NonFinitePayload => f.write_str("the payload or Hessian is not finite"),
            Self::OutOfRange => f.write_str(
                "the first point, value or subgradient is too large or small to square; rescale it",
            ),
            Self::TellWithoutAsk => f.write_str("`tell` was called without a pending `ask`"),
            Self::NotStarted => f.write_str("there is no run yet; call `start` first"),
            Self::WrongParts { expected } => {
                write!(f, "the answer does not match the solver's {expected} part(s)")
            }
            Self::NonFiniteCut => f.write_str("the cut is not finite"),
            Self::IneffectiveCut => f.write_str("the feasibility cut does not exclude the point"),
            Self::BundleFull => f.write_str("there is no room for another cut"),
            Self::MissingCut => f.write_str("the subproblem has no such cut"),
            Self::CrossedBounds { index } => {
                write!(f, "no number lies between the bounds of variable {index}")
            }
            Self::NanBound { index } => write!(f, "a bound of variable {index} is NaN"),
            Self::NonFiniteConstraint { index } => write!(f, "constraint {index} is not finite"),
            Self::InvalidBall => {
                f.write_str("a ball needs a finite centre and a finite radius of at least zero")
            }
            Self::EmptyDomain => f.write_str("the domain is empty"),
            Self::InvalidTolerance => f.write_str("the tolerance must be finite and at least zero"),
            Self::InvalidSetting { name } => {
                let range = self.range().unwrap_or_default();
                write!(f, "`{name}` is outside its range: it must be {range}")
            }
            Self::InvalidScale { index } => {
                write!(f, "the scale of variable {index} must be positive and finite")
            }
            Self::WrongLength { of, found, expected } => {
                write!(f, "{of} has length {found}, but must have length {expected}")
            }
            Self::NoVariables => f.write_str("there must be at least one variable"),
            Self::TooFewCuts { found, least } => {
                write!(f, "room for {found} cuts is too little; the least is {least}")
            }
            Self::TooLarge => f.write_str(
                "the sizes need more memory than can be addressed, or over 65,534 cuts or constraints",
            ),
            Self::OutOfMemory { bytes } => write!(f, "{bytes} bytes of memory could not be had"),
            Self::NonFiniteCondition { index } => {
                write!(f, "the value of constraint {index} is not finite")
            }
            Self::NonFiniteConditionSubgradient { index, entry } => {
                write!(f, "entry {entry} of the subgradient of constraint {index} is not finite")
            }
            Self::InvalidCondition { index } => write!(
                f,
                "constraint {index} needs a number between its limits, and a finite tolerance of at least zero"
            ),
            Self::BudgetTooSmall { found, least } => {
                write!(f, "a budget of {found} is too small; the least is {least}")
            }
            Self::NotReady => f.write_str("a step is under way; add the cut once it is ready"),
            Self::Oracle(error) => write!(f, "the oracle failed: {error}"),
        }
    }
}

impl<E: fmt::Debug + fmt::Display> core::error::Error for Error<E> {}
