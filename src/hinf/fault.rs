//! What can be wrong with one part of a job.

use core::fmt;

/// What is wrong with a goal, a block, a parameter or a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Fault {
    /// It, or a part of it, does not fit: a goal's weight, or the second of two blocks.
    Size {
        /// The outputs and inputs that it has.
        found: (usize, usize),
        /// Those that it needs. A model may have more.
        expected: (usize, usize),
    },
    /// A block has more than 1,000 states, inputs or outputs.
    TooLarge,
    /// Its time base is not that of the first model.
    TimeBase,
    /// A block has more zeros than poles.
    Improper,
    /// A notch, or the whole of a band, lies above the Nyquist frequency.
    AboveNyquist,
    /// A parameter's bounds hold no number.
    EmptyRange,
    /// The block has no parameter of that name.
    Unknown,
    /// A band holds no frequency.
    EmptyBand,
    /// A limit is not positive and finite, a damping is above 1, or a phase is 180° or more.
    Limit,
    /// A goal has an option that its kind does not take, such as a weight on poles.
    Inapplicable,
    /// A goal refers to a signal or a model that is not there.
    Missing,
    /// A weight has an unstable pole that is no integrator.
    UnstableWeight,
    /// A weight has an integrator, and the loop has none that cancels it.
    Uncancelled,
    /// A channel passes its input straight through in continuous time, so its H2 norm is infinite.
    Feedthrough,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Size { found, expected } => {
                return write!(
                    f,
                    "the outputs and inputs are {} × {}, where {} × {} are needed",
                    found.0, found.1, expected.0, expected.1
                );
            }
            Self::TooLarge => "it has more than 1,000 states, inputs or outputs",
            Self::TimeBase => "its sample time is not that of the process",
            Self::Improper => "it has more zeros than poles",
            Self::AboveNyquist => "it lies above the Nyquist frequency",
            Self::EmptyRange => "no number lies between its bounds",
            Self::Unknown => "the block has none of that name",
            Self::EmptyBand => "its band holds no frequency",
            Self::Limit => "its limit is out of range",
            Self::Inapplicable => "it has an option that its kind does not take",
            Self::Missing => "it refers to a signal or a model that is not there",
            Self::UnstableWeight => "its weight has an unstable pole that is no integrator",
            Self::Uncancelled => {
                "a weight has an integrator, and the loop has none that cancels it"
            }
            Self::Feedthrough => {
                "its channel has feedthrough, so the H2 norm is infinite; give it a low-pass weight"
            }
        })
    }
}
