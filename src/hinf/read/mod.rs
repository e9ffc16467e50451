//! Reads a plant from text or a file, in whichever format it comes.

mod draft;
mod error;
#[cfg(feature = "files")]
mod file;
#[cfg(feature = "files")]
mod json;
mod literal;
#[cfg(feature = "files")]
mod mat;
mod octave;
mod paste;
mod table;
mod text;
mod variables;
mod warning;

use core::str::FromStr;

use super::model::Plant;
use super::room::Room;
use crate::real::Real;
use text::Cursor;

pub use error::{ReadError, ReadProblem};
#[cfg(feature = "files")]
pub use file::FileError;
pub use warning::{Doubt, ReadWarning};

type Warn<'a> = &'a mut dyn FnMut(ReadWarning);

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// Reads a plant, and tells `warn` of what may not mean what its author meant. [`str::parse`]
    /// does the same in silence.
    ///
    /// The text gives A, B1, B2, C1, C2, D11, D12, D21, D22 and the sample time Ts, in any order. It is
    /// one of:
    ///
    /// - tables, each under a line `NAME rows columns`, of which only D22 and Ts are optional;
    /// - assignments as MATLAB, Octave and numpy write or print them;
    /// - what Octave's `save -text` writes;
    /// - a JSON object, with the feature `files`.
    ///
    /// In the last three, a D matrix that is left out, empty or a lone 0 is zero.
    ///
    /// ```
    /// use nonsmooth::hinf::{Plant, Time};
    ///
    /// let text = "A = [1 0.01; -0.02 0.97]; B1 = [0; 0.01]; B2 = [0 0.01]';
    ///             C1 = eye(2); C2 = [1 0]; Ts = 0.01";
    /// let plant = Plant::<f64, 4, 2>::from_text(text, |warning| eprintln!("{warning}"))?;
    /// assert_eq!((plant.states(), plant.time()), (2, Time::Discrete(0.01)));
    /// # Ok::<(), nonsmooth::hinf::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// The text is no plant, or one beyond the capacity. The error names the line.
    pub fn from_text(text: &str, mut warn: impl FnMut(ReadWarning)) -> Result<Self, ReadError> {
        read(Cursor::new(text), &mut warn)
    }
}

impl<T: Real, R: Room<Real = T>> FromStr for Plant<R> {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Self::from_text(text, |_| {})
    }
}

fn read<R: Room>(text: Cursor<'_>, warn: Warn<'_>) -> Result<Plant<R>, ReadError> {
    if text.rest().trim_start().starts_with('{') {
        #[cfg(feature = "files")]
        return json::read(text, warn);
        #[cfg(not(feature = "files"))]
        return Err(text.error(ReadProblem::NeedsFiles));
    }
    // A table's comments may look like anything, those of Octave's files included.
    if !table::is_like(text) && octave::is_like(text) {
        return octave::read(text, warn);
    }
    warning::review_numbers(text, warn);
    if paste::is_like(text) { paste::read(text, warn) } else { table::read(text) }
}
