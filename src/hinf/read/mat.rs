//! A MAT-file of level 5, which `save -v6`, `save -v7` and SciPy write.
//!
//! matfile decodes the plant's variables, one at a time. It cannot be given the whole file: version 0.5
//! inflates without a limit, and passes in silence over a sparse matrix or a cut-off end, which would
//! turn a D matrix into zeros.

use alloc::borrow::Cow;

use matfile::{MatFile, NumericData};
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use super::file::{FileError, MOST_BYTES};
use super::variables::{Put, Spelling, Value, Variables};
use super::{ReadProblem, Warn};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;

const HEADER_LENGTH: usize = 128;

/// Enough of a variable to hold its flags, its dimensions and its name.
const LABEL_LENGTH: usize = 1024;

/// Types of element.
const MATRIX: usize = 14;
const COMPRESSED: usize = 15;

/// Classes of array, and the flag of a complex one.
const DOUBLE: u8 = 6;
const INT32: u8 = 12;
const UINT64: u8 = 15;
const COMPLEX: usize = 0x800;

/// The byte order that the header's last four bytes show, if they are those of this format.
pub fn byte_order(bytes: &[u8]) -> Option<Order> {
    match bytes.get(HEADER_LENGTH - 4..HEADER_LENGTH)? {
        b"\x00\x01IM" => Some(Order::Little),
        b"\x01\x00MI" => Some(Order::Big),
        _ => None,
    }
}

pub fn read<R: Room>(bytes: &[u8], order: Order, warn: Warn<'_>) -> Result<Plant<R>, FileError> {
    let (header, mut rest) = bytes.split_at_checked(HEADER_LENGTH).ok_or(FileError::Damaged)?;
    let (mut variables, mut room) = (Variables::NONE, MOST_BYTES);
    while !rest.is_empty() {
        let element = order.element(&mut rest).ok_or(FileError::Damaged)?;
        let start = element.unpacked(LABEL_LENGTH)?.0;
        let Some(label) = order.label(&start) else { continue };
        let Some(name) = Spelling::Exact.recognise(label.name, None, warn) else { continue };
        let size = label.size.ok_or(FileError::Variable(ReadProblem::Kind(name)))?;

        let (whole, is_whole) = element.unpacked(room)?;
        let decoded = size.0.saturating_mul(size.1).saturating_mul(size_of::<f64>());
        room = room.checked_sub(decoded).filter(|_| is_whole).ok_or(FileError::TooLarge)?;
        let data = order.decode(header, &whole, label.class).ok_or(FileError::Damaged)?;
        let inserted = variables.insert(name, 0, Array { size, data });
        inserted.map_err(|error| FileError::Variable(error.problem))?;
    }
    variables.plant(0).map_err(|error| FileError::Variable(error.problem))
}

#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    Little,
    Big,
}

struct Element<'a> {
    kind: usize,
    data: &'a [u8],
    /// The data with its tag.
    whole: &'a [u8],
}

/// What stands before a variable's numbers.
struct Label<'a> {
    name: &'a str,
    class: u8,
    /// That of a full, real matrix.
    size: Option<(usize, usize)>,
}

impl<'a> Element<'a> {
    /// Up to `limit` bytes of the variable, and whether those are all.
    fn unpacked(&self, limit: usize) -> Result<(Cow<'a, [u8]>, bool), FileError> {
        match self.kind {
            MATRIX => Ok((self.whole.into(), true)),
            COMPRESSED => {
                match decompress_to_vec_zlib_with_limit(self.data, limit.max(LABEL_LENGTH)) {
                    Ok(all) => Ok((all.into(), true)),
                    Err(cut) if cut.status == TINFLStatus::HasMoreOutput => {
                        Ok((cut.output.into(), false))
                    }
                    Err(_) => Err(FileError::Damaged),
                }
            }
            _ => Err(FileError::Damaged),
        }
    }
}

impl Order {
    fn word(self, bytes: &[u8], index: usize) -> Option<usize> {
        let word = *bytes.as_chunks().0.get(index)?;
        let read = if self == Self::Little { u32::from_le_bytes } else { u32::from_be_bytes };
        read(word).try_into().ok()
    }

    /// Takes the next element from `rest`. One of up to four bytes may share its tag's first word.
    fn element<'a>(self, rest: &mut &'a [u8]) -> Option<Element<'a>> {
        let first = self.word(rest, 0)?;
        let (kind, start, length) = match first >> 16 {
            0 => (first, 8, self.word(rest, 1)?),
            short => (first & 0xFFFF, 4, short),
        };
        let whole = rest.get(..length.checked_add(start)?)?;
        let end = if kind == COMPRESSED { whole.len() } else { whole.len().next_multiple_of(8) };
        *rest = rest.get(end..).unwrap_or_default();
        Some(Element { kind, data: whole.get(start..)?, whole })
    }

    /// An object has no such label, and is no part of a plant.
    fn label(self, variable: &[u8]) -> Option<Label<'_>> {
        let mut rest = variable.get(8..).filter(|_| self.word(variable, 0) == Some(MATRIX))?;
        let mut next = || self.element(&mut rest).map(|element| element.data);
        let (flags, lengths, name) = (self.word(next()?, 0)?, next()?, next()?);
        let [class, ..] = flags.to_le_bytes();
        let is_matrix = (DOUBLE..=UINT64).contains(&class) && flags & COMPLEX == 0;
        let size = self.word(lengths, 0).zip(self.word(lengths, 1));
        let size = size.filter(|_| is_matrix && lengths.len() == 8);
        Some(Label { name: str::from_utf8(name).ok()?, class, size })
    }

    fn decode(self, header: &[u8], mut variable: &[u8], class: u8) -> Option<MatFile> {
        let variable = self.element(&mut variable)?;
        // matfile overflows on a length that points far beyond the end.
        let mut parts = variable.data;
        (0..4).try_for_each(|_| self.element(&mut parts).map(drop))?;
        let mut file = [header, variable.whole].concat();
        // It refuses the class int32, which SciPy writes on Windows, but reads a double stored as one.
        if class == INT32 {
            *file.get_mut(HEADER_LENGTH + if self == Self::Little { 16 } else { 19 })? = DOUBLE;
        }
        MatFile::parse(file.as_slice()).ok().filter(|file| file.arrays().len() == 1)
    }
}

struct Array {
    size: (usize, usize),
    data: MatFile,
}

impl Value for Array {
    fn size(&self) -> (usize, usize) {
        self.size
    }

    fn write(&self, put: Put<'_>) {
        let height = self.size.0.max(1);
        macro_rules! by_columns {
            ($data:expr, $($kind:ident)*) => {
                match $data {
                    $(NumericData::$kind { real, .. } => {
                        let values = real.iter().filter_map(num_traits::ToPrimitive::to_f64);
                        values.enumerate().for_each(|(at, value)| put(at % height, at / height, value));
                    })*
                }
            };
        }
        for array in self.data.arrays() {
            by_columns!(array.data(), Double Single Int8 UInt8 Int16 UInt16 Int32 UInt32 Int64 UInt64);
        }
    }
}
