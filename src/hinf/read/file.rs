//! A plant from a file, whose format and encoding show in its bytes.

use alloc::borrow::Cow;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{ReadError, ReadProblem, ReadWarning, mat};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::real::Real;

/// It holds a dense plant of 1,500 states with every digit.
pub const MOST_BYTES: usize = 64 << 20;

/// Why a file is not a plant.
#[derive(Debug)]
#[non_exhaustive]
pub enum FileError {
    /// It could not be read.
    Io(io::Error),
    /// It is over 64 MiB, or the plant's matrices in a `.mat` file are.
    TooLarge,
    /// It is neither text nor a `.mat` file of version 5 to 7.
    Format,
    /// It is a `.mat` file that is corrupt or cut off.
    Damaged,
    /// A line of its text is wrong.
    Text(ReadError),
    /// A variable of a `.mat` file is wrong or missing.
    Variable(ReadProblem),
}

impl fmt::Display for FileError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Io(error) => error.fmt(f),
            Self::TooLarge => write!(f, "it holds more than the limit of {} MiB", MOST_BYTES >> 20),
            Self::Format => f.write_str(
                "it is neither text nor a .mat file of version 5 to 7; \
                 write one with `save -v7` or `scipy.io.savemat`",
            ),
            Self::Damaged => f.write_str("the .mat file is corrupt or cut off"),
            Self::Text(error) => error.fmt(f),
            Self::Variable(ReadProblem::Missing(name)) => {
                write!(f, "it has no variable {name}; save a struct's fields with `-struct`")
            }
            Self::Variable(problem) => problem.fmt(f),
        }
    }
}

impl core::error::Error for FileError {}

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// Reads a `.mat` file of version 5 to 7, or any text of [`from_text`](Self::from_text) in UTF-8 or
    /// UTF-16. The file's name does not matter. It needs the feature `files`.
    ///
    /// # Errors
    /// The file cannot be read, is over 64 MiB, or is no plant.
    pub fn from_file(
        path: impl AsRef<Path>,
        warn: impl FnMut(ReadWarning),
    ) -> Result<Self, FileError> {
        let (file, mut bytes) = (File::open(path).map_err(FileError::Io)?, Vec::new());
        if file.metadata().is_ok_and(|metadata| metadata.len() > MOST_BYTES as u64) {
            return Err(FileError::TooLarge);
        }
        // A pipe has no length to check.
        file.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(FileError::Io)?;
        Self::from_bytes(&bytes, warn)
    }

    /// [`from_file`](Self::from_file), for a file that is already in memory.
    ///
    /// # Errors
    /// It is over 64 MiB, or is no plant.
    pub fn from_bytes(bytes: &[u8], mut warn: impl FnMut(ReadWarning)) -> Result<Self, FileError> {
        if bytes.len() > MOST_BYTES {
            return Err(FileError::TooLarge);
        }
        if let Some(order) = mat::byte_order(bytes) {
            return mat::read(bytes, order, &mut warn);
        }
        let text = decode(bytes);
        let is_binary = text.contains('\0');
        let plant = Self::from_text(&text, |warning| {
            if !is_binary {
                warn(warning);
            }
        });
        plant.map_err(|error| if is_binary { FileError::Format } else { FileError::Text(error) })
    }
}

/// UTF-8, or the UTF-16 that Windows shells write. Bytes of a legacy code page can only be in
/// comments, so they are replaced.
fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let unit = match bytes {
        [0xFF, 0xFE, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xFE, 0xFF, ..] | [0, ..] => u16::from_be_bytes,
        _ => return String::from_utf8_lossy(bytes),
    };
    let characters = char::decode_utf16(bytes.as_chunks().0.iter().copied().map(unit));
    characters.map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
