//! Our own format, version 1: each matrix is a line `NAME rows columns`, and then its rows.

use super::draft::{BLOCKS, Block, Draft, SAMPLE_TIME, find_name};
use super::text::{Cursor, number, words};
use super::{ReadError, ReadProblem};
use crate::hinf::Time;
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::real::Real;

pub fn is_like(text: Cursor<'_>) -> bool {
    text.contents().flat_map(words).next().and_then(find_name).is_some()
}

pub fn read<R: Room>(text: Cursor<'_>) -> Result<Plant<R>, ReadError> {
    let mut reader = Reader { text, line: 1, seen: heapless::Vec::new() };
    reader.plant().map_err(|problem| ReadError { line: reader.line, problem })
}

struct Reader<'a> {
    text: Cursor<'a>,
    /// The line that was read last.
    line: usize,
    seen: heapless::Vec<&'static str, { BLOCKS.len() + 1 }>,
}

impl<'a> Reader<'a> {
    fn plant<T: Real, R: Room<Real = T>>(&mut self) -> Result<Plant<R>, ReadProblem> {
        let mut draft = Draft::<R>::NEW;
        while let Some(line) = self.next_line() {
            let mut words = words(line);
            match [words.next(), words.next(), words.next(), words.next()] {
                [Some(name), Some(value), None, _] if name.eq_ignore_ascii_case(SAMPLE_TIME) => {
                    self.note(SAMPLE_TIME)?;
                    draft.plant.open.time = Time::sampled_every(entry(value).unwrap_or(T::ZERO))?;
                }
                [Some(name), Some(rows), Some(columns), None] => {
                    let size = length(rows).zip(length(columns));
                    let (block, size) = Block::find(name).zip(size).ok_or(ReadProblem::Header)?;
                    self.note(block.name)?;
                    self.rows(&mut draft, block, size)?;
                }
                _ => return Err(ReadProblem::Header),
            }
        }
        // The other D matrices are required, so that a file that was cut off is noticed.
        for block in BLOCKS.into_iter().filter(|block| !self.seen.contains(&block.name)) {
            if block.name != "D22" {
                return Err(ReadProblem::Missing(block.name));
            }
            draft.place_zeros(block)?;
        }
        Ok(draft.plant)
    }

    fn rows<R: Room>(
        &mut self,
        draft: &mut Draft<R>,
        block: Block,
        (height, expected): (usize, usize),
    ) -> Result<(), ReadProblem> {
        let matrix = draft.place(block, (height, expected))?;
        // Each entry takes a byte of text at least, so a false header cannot make us take memory
        // for rows that are not there. Reading them then finds the fault.
        let possible = self.text.rest().len().checked_div(expected).map_or(height, |rows| rows + 1);
        matrix.resize((height.min(possible), expected))?;
        // A row of no entries is a blank line, and those are skipped.
        for row in (0..height).filter(|_| expected > 0) {
            let (mut found, mut is_open) = (0, false);
            // numpy wraps a long row, within its brackets.
            while found == 0 || (is_open && found < expected) {
                let is_row = |line: &&str| words(line).next().and_then(Block::find).is_none();
                let line = self.next_line().filter(is_row);
                let line = line.ok_or(ReadProblem::TooFewRows(block.name))?;
                for word in words(line) {
                    matrix.set(row, found, entry(word).ok_or(ReadProblem::Number(found + 1))?);
                    found += 1;
                }
                is_open = (is_open || line.contains('[')) && !line.contains(']');
            }
            if found != expected {
                return Err(ReadProblem::RowLength { found, expected });
            }
        }
        Ok(())
    }

    fn note(&mut self, name: &'static str) -> Result<(), ReadProblem> {
        if self.seen.contains(&name) || self.seen.push(name).is_err() {
            return Err(ReadProblem::Repeated(name));
        }
        Ok(())
    }

    fn next_line(&mut self) -> Option<&'a str> {
        let next = self.text.next_line();
        self.line = next.map_or(self.text.line(), |(number, _)| number);
        next.map(|(_, line)| line)
    }
}

fn entry<T: Real>(word: &str) -> Option<T> {
    number(word).map(T::of).filter(T::is_finite)
}

/// A spreadsheet may write a size like its other numbers: `4.00`, or `4.0E+00`.
fn length(word: &str) -> Option<usize> {
    let value = number(word)?;
    num_traits::cast(value).filter(|&whole: &usize| whole as f64 == value)
}
