//! What Octave's `save -text` writes. Each variable is a few lines `# key: value`, and then its numbers.

use super::draft::find_name;
use super::text::{Cursor, number, words};
use super::variables::{Put, Spelling, Value, Variables};
use super::{ReadError, ReadProblem, Warn};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;

pub fn is_like(mut text: Cursor<'_>) -> bool {
    core::iter::from_fn(|| next_variable(&mut text)).any(|(_, name, _)| find_name(name).is_some())
}

/// A struct's fields follow it like any other variables, so they are found too.
pub fn read<R: Room>(mut text: Cursor<'_>, warn: Warn<'_>) -> Result<Plant<R>, ReadError> {
    let mut variables = Variables::NONE;
    while let Some((line, word, kind)) = next_variable(&mut text) {
        if let Some(name) = Spelling::Exact.recognise(word, Some(line), warn) {
            let saved = Saved::read_header(&mut text, kind);
            let saved = saved.ok_or(ReadError { line, problem: ReadProblem::Kind(name) })?;
            saved.entries(name, &mut |_, _, _| {})?;
            variables.insert(name, line, saved)?;
        }
    }
    variables.plant(text.line())
}

/// The next variable's line, name and type.
fn next_variable<'a>(text: &mut Cursor<'a>) -> Option<(usize, &'a str, &'a str)> {
    while !text.rest().is_empty() {
        let line = text.line();
        let Some(name) = field(text, "name") else {
            text.next_raw_line();
            continue;
        };
        if let Some(kind) = field(text, "type") {
            return Some((line, name, kind));
        }
    }
    None
}

/// Takes the next line, if it gives this `key`.
fn field<'a>(text: &mut Cursor<'a>, key: &str) -> Option<&'a str> {
    let mut ahead = *text;
    let line = ahead.next_raw_line()?.1.strip_prefix('#')?.trim_start();
    let value = line.strip_prefix(key)?.strip_prefix(':')?;
    *text = ahead;
    Some(value.trim())
}

/// What a variable's lines of numbers hold.
#[derive(Clone, Copy)]
enum Layout {
    Rows,
    /// One entry a line, column by column.
    Entries,
    Diagonal,
    /// So many lines of a row, a column and a value, counted from 1.
    Sparse(usize),
}

struct Saved<'a> {
    numbers: Cursor<'a>,
    layout: Layout,
    size: (usize, usize),
}

impl<'a> Saved<'a> {
    fn read_header(text: &mut Cursor<'a>, kind: &str) -> Option<Self> {
        let has = |word| kind.split([' ', '_']).any(|part| part == word);
        let is_scalar = kind.ends_with("scalar") || kind.ends_with("bool");
        if has("complex") || has("permutation") || !(is_scalar || has("matrix")) {
            return None;
        }
        let mut count = |key| field(text, key)?.parse::<usize>().ok();
        let (layout, size) = if is_scalar {
            (Layout::Rows, (1, 1))
        } else if count("ndims") == Some(2) {
            let mut lengths = words(text.next_line()?.1).map(|word| word.parse().ok());
            (Layout::Entries, (lengths.next()??, lengths.next()??))
        } else {
            let dense = if has("diagonal") { Layout::Diagonal } else { Layout::Rows };
            (count("nnz").map_or(dense, Layout::Sparse), (count("rows")?, count("columns")?))
        };
        Some(Self { numbers: *text, layout, size })
    }

    fn entries(&self, name: &'static str, put: Put<'_>) -> Result<(), ReadError> {
        let (mut text, (height, width)) = (self.numbers, self.size);
        let (lines, expected) = match self.layout {
            Layout::Rows => (if width == 0 { 0 } else { height }, width),
            Layout::Entries => (height.saturating_mul(width), 1),
            Layout::Diagonal => (height.min(width), 1),
            Layout::Sparse(count) => (count, 3),
        };
        for index in 0..lines {
            let here = text;
            let line = text.next_raw_line().map(|(_, line)| line);
            let line = line.filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
            let line = line.ok_or(here.error(ReadProblem::TooFewRows(name)))?;
            self.read_line(index, line, put).map_err(|problem| here.error(problem))?;
            let found = words(line).count();
            if found != expected {
                return Err(here.error(ReadProblem::RowLength { found, expected }));
            }
        }
        Ok(())
    }

    fn read_line(&self, index: usize, line: &str, put: Put<'_>) -> Result<(), ReadProblem> {
        let ((height, width), mut sparse) = (self.size, (0, 0));
        for (place, word) in words(line).enumerate() {
            let problem = ReadProblem::Number(place + 1);
            let value = number(word).ok_or(problem)?;
            let position = |length| {
                let from_one = word.parse::<usize>().ok().filter(|at| (1..=length).contains(at));
                from_one.map(|at| at - 1).ok_or(problem)
            };
            match (self.layout, place) {
                (Layout::Rows, _) => put(index, place, value),
                (Layout::Entries, _) => put(index % height.max(1), index / height.max(1), value),
                (Layout::Diagonal, _) => put(index, index, value),
                (Layout::Sparse(_), 0) => sparse.0 = position(height)?,
                (Layout::Sparse(_), 1) => sparse.1 = position(width)?,
                (Layout::Sparse(_), _) => put(sparse.0, sparse.1, value),
            }
        }
        Ok(())
    }
}

impl Value for Saved<'_> {
    fn size(&self) -> (usize, usize) {
        self.size
    }

    fn write(&self, put: Put<'_>) {
        _ = self.entries("", put);
    }
}
