//! The options, each as one number.

use crate::error::require;
use crate::{Error, Options, Real};

/// One of the [`Options`]. A count may be infinite, and a switch is on unless it is zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Setting {
    Tolerance,
    MaxCalls,
    MaxPivots,
    Target,
    LowerBound,
    UpperBound,
    FirstStep,
    ValueNoise,
    SubgradientNoise,
    SkipBadAnswers,
}

impl Setting {
    pub(super) fn apply<T: Real>(self, value: T, options: Options<T>) -> Result<Options<T>, Error> {
        let count = |name| require(name, value >= T::ZERO).map(|()| value.to_count());
        let changed = match self {
            Self::Tolerance => options.tolerance(value),
            Self::MaxCalls => options.max_calls(count("max_calls")?),
            Self::MaxPivots => options.max_pivots(count("max_pivots")?),
            Self::Target => options.target(value),
            Self::LowerBound => options.lower_bound(value),
            Self::UpperBound => options.upper_bound(value),
            Self::FirstStep => options.first_step(value),
            Self::ValueNoise => options.noise(value, options.subgradient_noise),
            Self::SubgradientNoise => options.noise(options.value_noise, value),
            Self::SkipBadAnswers => options.skip_bad_answers(value != T::ZERO),
        };
        changed.check().map(|()| changed)
    }
}
