//! The enumerations, whose numbers never change, and their texts.

use core::ffi::{CStr, c_char};

use nonsmooth::Error;
use nonsmooth::erased::Setting;

/// What a function returns. After any error the solver is still usable and has its best point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Code {
    /// No error.
    Ok = 0,
    /// The run is over, so there is no point to ask for. It is no error.
    Done = 1,
    /// A pointer is null.
    NullPointer = 2,
    /// The memory, or an array, is not aligned.
    Misaligned = 3,
    /// The memory is smaller than `nonsmooth_memory_size` says.
    MemoryTooSmall = 4,
    /// The pointer is not one that `nonsmooth_init` gave, or the memory has moved.
    NotASolver = 5,
    /// Without an operating system: another task or interrupt is inside `nonsmooth_init`.
    Busy = 6,
    /// There must be at least one variable.
    NoVariables = 7,
    /// There must be room for 4 cuts, or 6 with `nonsmooth_constrained`.
    TooFewCuts = 8,
    /// The sizes need more memory than can be addressed, or over 65,534 cuts or rows.
    TooLarge = 9,
    /// Nonlinear constraints need `nonsmooth_constrained` and `nonsmooth_tell_with`.
    WrongConstraints = 10,
    /// An option is unknown, or its value is out of range.
    InvalidOption = 11,
    /// A scale is not positive and finite.
    InvalidScale = 12,
    /// A bound is NaN, or no number lies between two.
    InvalidBounds = 13,
    /// No number lies between a constraint's limits, or its tolerance is negative.
    InvalidLimits = 14,
    /// A constraint's coefficient, value or subgradient is NaN or infinite.
    NonFiniteConstraint = 15,
    /// No point meets the bounds and the linear constraints.
    EmptyDomain = 16,
    /// The start holds NaN or an infinity.
    NonFiniteStart = 17,
    /// The function has no finite value at the start.
    InfiniteAtStart = 18,
    /// The square of the first point, value or subgradient is beyond the float type's range.
    OutOfRange = 19,
    /// The value is NaN. The next point is nearer the best.
    NanValue = 20,
    /// The subgradient holds NaN or an infinity. The next point is nearer the best.
    NonFiniteSubgradient = 21,
    /// An answer came when no point was waiting for one.
    TellWithoutAsk = 22,
    /// There is no run to go on from.
    NotStarted = 23,
    /// The oracle returned other than zero. The next point is nearer the best.
    OracleFailed = 24,
    /// An error without a code of its own. `nonsmooth_explain` names it.
    OtherError = 25,
    /// The step has used up its budget, and the next `nonsmooth_ask` goes on with it. It is no error.
    NotReady = 26,
    /// The budget is below what `nonsmooth_get_least_budget` says.
    BudgetTooSmall = 27,
}

const CODE_TEXTS: [&CStr; Code::BudgetTooSmall as usize + 1] = [
    c"no error",
    c"the run is over",
    c"a pointer is null",
    c"the memory or an array is not aligned",
    c"the memory is too small",
    c"the pointer is not to a solver of this float type",
    c"another solver is being made; try again",
    c"there must be at least one variable",
    c"there is room for too few cuts",
    c"the sizes are too large",
    c"nonlinear constraints need the method `constrained` and `tell_with`",
    c"an option is unknown or out of range",
    c"a scale is not positive and finite",
    c"no number lies between a variable's bounds",
    c"a constraint's limits or tolerance are out of range",
    c"a constraint is not finite",
    c"no point meets the bounds and the linear constraints",
    c"the start is not finite",
    c"the function is infinite at the start",
    c"the first point, value or subgradient is too large or small",
    c"the value is NaN",
    c"the subgradient is not finite",
    c"no point is waiting for an answer",
    c"there is no run yet",
    c"the oracle failed",
    c"another error",
    c"the step is not ready",
    c"the budget is too small",
];

impl From<Error> for Code {
    fn from(error: Error) -> Self {
        match error {
            Error::OutOfMemory { .. } => Self::MemoryTooSmall,
            Error::NoVariables => Self::NoVariables,
            Error::TooFewCuts { .. } => Self::TooFewCuts,
            Error::TooLarge => Self::TooLarge,
            Error::WrongLength { .. } => Self::WrongConstraints,
            Error::InvalidTolerance | Error::InvalidSetting { .. } => Self::InvalidOption,
            Error::InvalidScale { .. } => Self::InvalidScale,
            Error::CrossedBounds { .. } | Error::NanBound { .. } => Self::InvalidBounds,
            Error::InvalidCondition { .. } => Self::InvalidLimits,
            Error::NonFiniteConstraint { .. }
            | Error::NonFiniteCondition { .. }
            | Error::NonFiniteConditionSubgradient { .. } => Self::NonFiniteConstraint,
            Error::EmptyDomain => Self::EmptyDomain,
            Error::NonFiniteStart { .. } => Self::NonFiniteStart,
            Error::InfiniteAtStart => Self::InfiniteAtStart,
            Error::OutOfRange => Self::OutOfRange,
            Error::NanValue => Self::NanValue,
            Error::NonFiniteSubgradient { .. } => Self::NonFiniteSubgradient,
            Error::TellWithoutAsk => Self::TellWithoutAsk,
            Error::NotStarted => Self::NotStarted,
            Error::BudgetTooSmall { .. } => Self::BudgetTooSmall,
            _ => Self::OtherError,
        }
    }
}

impl From<Result<(), Self>> for Code {
    fn from(result: Result<(), Self>) -> Self {
        result.err().unwrap_or(Self::Ok)
    }
}

/// Where a run stands. `NONSMOOTH_STATUS_CONVERGED` is the only success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Status {
    /// There is no run.
    NotStarted = 0,
    /// The run goes on.
    Running = 1,
    /// The certificate meets the tolerance, and every constraint is met.
    Converged = 2,
    /// The oracle was called as often as allowed. Raising the limit lets the run go on.
    CallLimit = 3,
    /// A value reached the target.
    TargetReached = 4,
    /// The caller stopped the run, or changed its problem.
    Stopped = 5,
    /// The float type cannot resolve the tolerance on this function.
    PrecisionLimit = 6,
    /// The stated noise hides any further progress.
    NoiseLevel = 7,
    /// Progress ended short of the tolerance. Check the subgradient.
    Stalled = 8,
    /// The function kept falling over an enormous distance.
    Unbounded = 9,
    /// No point meets the bounds and the linear constraints.
    Infeasible = 10,
    /// The violation of the nonlinear constraints has a local minimum above zero.
    LocallyInfeasible = 11,
}

/// In the order of [`Status`], with the crate's own and its text.
const STATUSES: [(Status, nonsmooth::Status, &CStr); 12] = [
    (Status::NotStarted, nonsmooth::Status::NotStarted, c"not started"),
    (Status::Running, nonsmooth::Status::Running, c"running"),
    (Status::Converged, nonsmooth::Status::Converged, c"converged"),
    (Status::CallLimit, nonsmooth::Status::CallLimit, c"call limit reached"),
    (Status::TargetReached, nonsmooth::Status::TargetReached, c"target reached"),
    (Status::Stopped, nonsmooth::Status::Stopped, c"stopped by the caller"),
    (Status::PrecisionLimit, nonsmooth::Status::PrecisionLimit, c"precision ran out"),
    (Status::NoiseLevel, nonsmooth::Status::NoiseLevel, c"noise level reached"),
    (Status::Stalled, nonsmooth::Status::Stalled, c"stalled"),
    (Status::Unbounded, nonsmooth::Status::Unbounded, c"apparently unbounded"),
    (Status::Infeasible, nonsmooth::Status::Infeasible, c"infeasible"),
    (Status::LocallyInfeasible, nonsmooth::Status::LocallyInfeasible, c"locally infeasible"),
];

impl From<nonsmooth::Status> for Status {
    /// Options out of range, the one status that is missing, are refused before they are set.
    fn from(status: nonsmooth::Status) -> Self {
        STATUSES.iter().find(|entry| entry.1 == status).map_or(Self::Stopped, |entry| entry.0)
    }
}

/// What `NONSMOOTH_STATUS_CONVERGED` rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i32)]
pub enum Evidence {
    /// The run has not converged.
    None = 0,
    /// If the function is convex, no point of the domain is better by more than the tolerance.
    Proof = 1,
    /// The subgradients near the point cancel.
    Estimate = 2,
}

impl From<Option<nonsmooth::Evidence>> for Evidence {
    fn from(evidence: Option<nonsmooth::Evidence>) -> Self {
        match evidence {
            None => Self::None,
            Some(nonsmooth::Evidence::Proof) => Self::Proof,
            Some(_) => Self::Estimate,
        }
    }
}

/// What `nonsmooth_set_option` can set, each with its default if it has one.
#[derive(Clone, Copy)]
#[repr(i32)]
pub enum Key {
    /// Aim for f - f* <= tolerance * (1 + |f*|). It is 1e-8 in double and 2.4e-5 in float.
    Tolerance = 0,
    /// The most oracle calls of a run: 10,000.
    MaxCalls = 1,
    /// The most cuts and bounds that enter the subproblem in one step: no limit.
    MaxPivots = 2,
    /// Stop at the first value that is at least this good.
    Target = 3,
    /// A value that the minimum is known not to be below.
    LowerBound = 4,
    /// The same for a maximum.
    UpperBound = 5,
    /// The rough distance to the solution.
    FirstStep = 6,
    /// A bound on the error of a value.
    ValueNoise = 7,
    /// A bound on the Euclidean norm of a subgradient's error.
    SubgradientNoise = 8,
    /// Unless it is zero, an answer with NaN makes the solver back off, with no error.
    SkipBadAnswers = 9,
}

/// C may pass any number for an enumeration, so it comes as one.
pub fn setting(number: i32) -> Option<Setting> {
    let settings = [
        (Key::Tolerance, Setting::Tolerance),
        (Key::MaxCalls, Setting::MaxCalls),
        (Key::MaxPivots, Setting::MaxPivots),
        (Key::Target, Setting::Target),
        (Key::LowerBound, Setting::LowerBound),
        (Key::UpperBound, Setting::UpperBound),
        (Key::FirstStep, Setting::FirstStep),
        (Key::ValueNoise, Setting::ValueNoise),
        (Key::SubgradientNoise, Setting::SubgradientNoise),
        (Key::SkipBadAnswers, Setting::SkipBadAnswers),
    ];
    settings.into_iter().find(|&(key, _)| key as i32 == number).map(|(_, setting)| setting)
}

/// A `nonsmooth_code` in words.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_code_text(code: i32) -> *const c_char {
    CODE_TEXTS.get(code as usize).unwrap_or(&c"no such code").as_ptr()
}

/// A `nonsmooth_status` in words.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_status_text(status: i32) -> *const c_char {
    STATUSES.get(status as usize).map_or(c"no such status", |entry| entry.2).as_ptr()
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_status_has_its_number_and_the_crates_text() {
        for (number, (status, own, text)) in super::STATUSES.into_iter().enumerate() {
            assert_eq!((status as usize, text.to_str()), (number, Ok(&*own.to_string())));
        }
    }
}
