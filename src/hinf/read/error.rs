//! Why a text is not a plant.

use core::fmt;

use crate::hinf::Error;

/// Why a text is not a plant, and where. [`Plant::from_text`] lists the formats.
///
/// ```
/// use nonsmooth::hinf::Plant;
///
/// let error = "A 2 2\n0 1\n-1 oops".parse::<Plant<f64, 4, 2>>().unwrap_err();
/// assert_eq!(error.to_string(), "line 3: entry 2 is not a finite number such as -1.5e3");
/// ```
///
/// [`Plant::from_text`]: crate::hinf::any_size::Plant::from_text
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadError {
    /// The line, counted from 1. For something that is missing, the last line.
    pub line: usize,
    /// What is wrong there.
    pub problem: ReadProblem,
}

/// What is wrong with a line of a plant's text, or with a variable of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum ReadProblem {
    /// The line is neither `NAME rows columns` nor `Ts seconds`.
    Header,
    /// This name has been given before.
    Repeated(&'static str),
    /// The text ends without this matrix.
    Missing(&'static str),
    /// This matrix has fewer rows than its header says.
    TooFewRows(&'static str),
    /// A row is too short or too long.
    RowLength {
        /// The entries on the line.
        found: usize,
        /// The columns in the header, or in the first row.
        expected: usize,
    },
    /// This entry of the row, counted from 1, is not a finite number.
    Number(usize),
    /// A size or the sample time is unacceptable.
    Invalid(Error),
    /// Among assignments, this is something other than a name and a matrix of numbers.
    Statement,
    /// The brackets that open here do not close, or hold no matrix.
    Brackets,
    /// numpy has printed `...` in place of entries.
    Elided,
    /// This variable is of a kind that cannot be read: complex, a string or a cell, say.
    Kind(&'static str),
    /// The JSON is malformed at this column.
    Json(usize),
    /// The text is JSON, and the feature `files` is off.
    NeedsFiles,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.problem)
    }
}

impl fmt::Display for ReadProblem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Header => f.write_str(
                "expected `NAME rows columns` (A, B1, B2, C1, C2, D11, D12, D21 or D22), \
                 `Ts seconds` or a `#` comment",
            ),
            Self::Repeated(name) => write!(f, "{name} is given twice"),
            Self::Missing(name) => write!(f, "the text ends without the matrix {name}"),
            Self::TooFewRows(name) => write!(f, "{name} has fewer rows than its header says"),
            Self::RowLength { found, expected } => {
                write!(f, "the row has {found} entries, not {expected}")?;
                let hint = " (a comma separates entries; decimals take a point)";
                f.write_str(if found > expected { hint } else { "" })
            }
            Self::Number(place) => write!(f, "entry {place} is not a finite number such as -1.5e3"),
            Self::Invalid(error) => error.fmt(f),
            Self::Statement => f.write_str(
                "expected numbers such as `A = [0 1; -2 -3]`, or zeros, ones or eye; \
                 run any other code first, and save the matrices",
            ),
            Self::Brackets => f.write_str("these brackets do not close, or hold no matrix"),
            Self::Elided => f.write_str(
                "`...` stands for entries that were not printed; print `A.tolist()` instead",
            ),
            Self::Kind(name) => {
                write!(
                    f,
                    "{name} is not a full matrix of real numbers; save `full(double({name}))`"
                )
            }
            Self::Json(column) => write!(f, "the JSON is malformed or cut off at column {column}"),
            Self::NeedsFiles => f.write_str("reading JSON needs the feature `files`"),
        }
    }
}

impl core::error::Error for ReadError {}

impl From<Error> for ReadProblem {
    fn from(error: Error) -> Self {
        Self::Invalid(error)
    }
}
