//! A plant from named variables, whichever format held them.

use super::draft::{BLOCKS, Block, Draft, SAMPLE_TIME, find_name, names};
use super::{Doubt, ReadError, ReadProblem, ReadWarning, Warn};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::hinf::{Error, Time};
use crate::real::Real;

/// Takes an entry's row, column and value.
pub type Put<'a> = &'a mut dyn FnMut(usize, usize, f64);

/// A matrix that has been checked, and is read again once its place is known.
pub trait Value {
    fn size(&self) -> (usize, usize);

    /// Gives every entry that is not zero.
    fn write(&self, put: Put<'_>);

    fn scalar(&self) -> Option<f64> {
        (self.size() == (1, 1)).then(|| {
            let mut only = 0.0;
            self.write(&mut |_, _, value| only = value);
            only
        })
    }
}

/// How closely a variable's name must match.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelling {
    /// In text that was written for us.
    AnyCase,
    /// In a saved workspace, where `ts` may be something else.
    Exact,
}

impl Spelling {
    /// The part of a plant that a variable is. It warns of one that nearly is.
    pub fn recognise(
        self,
        word: &str,
        line: Option<usize>,
        warn: Warn<'_>,
    ) -> Option<&'static str> {
        let found = find_name(word).filter(|&name| self == Self::AnyCase || name == word);
        let letters = || word.bytes().filter(|&c| c != b'_').map(|c| c.to_ascii_uppercase());
        let is_like = |name: &&str| letters().eq(name.bytes().map(|c| c.to_ascii_uppercase()));
        // Any other matrix that is missed leads to an error. python-control calls Ts `dt`.
        let mut optional =
            names().filter(|name| Block::find(name).is_none_or(Block::is_feedthrough));
        let near = optional.find(is_like).or(is_like(&"dt").then_some(SAMPLE_TIME));
        if let (None, Some(name)) = (found, near) {
            warn(ReadWarning { line, doubt: Doubt::Ignored(name) });
        }
        found
    }
}

struct Variable<V> {
    name: &'static str,
    line: usize,
    value: V,
}

pub struct Variables<V>(heapless::Vec<Variable<V>, { BLOCKS.len() + 1 }>);

impl<V: Value> Variables<V> {
    pub const NONE: Self = Self(heapless::Vec::new());

    pub fn insert(&mut self, name: &'static str, line: usize, value: V) -> Result<(), ReadError> {
        if self.get(name).is_some() || self.0.push(Variable { name, line, value }).is_err() {
            return Err(ReadError { line, problem: ReadProblem::Repeated(name) });
        }
        Ok(())
    }

    fn get(&self, name: &str) -> Option<&Variable<V>> {
        self.0.iter().find(|variable| variable.name == name)
    }

    pub fn plant<R: Room>(&self, last_line: usize) -> Result<Plant<R>, ReadError> {
        let mut draft = Draft::<R>::NEW;
        for block in BLOCKS {
            let variable = self.get(block.name);
            let placed = match variable {
                Some(Variable { value, .. }) => place(&mut draft, block, value),
                None if block.is_feedthrough() => draft.place_zeros(block),
                None => Err(ReadProblem::Missing(block.name)),
            };
            let line = variable.map_or(last_line, |variable| variable.line);
            placed.map_err(|problem| ReadError { line, problem })?;
        }
        if let Some(&Variable { line, ref value, .. }) = self.get(SAMPLE_TIME) {
            draft.plant.open.time =
                time(value).map_err(|error| ReadError { line, problem: error.into() })?;
        }
        Ok(draft.plant)
    }
}

fn place<T: Real, R: Room<Real = T>>(
    draft: &mut Draft<R>,
    block: Block,
    value: &impl Value,
) -> Result<(), ReadProblem> {
    let size = value.size();
    if size == (0, 0) || (block.is_feedthrough() && value.scalar() == Some(0.0)) {
        return draft.place_zeros(block);
    }
    // numpy, SciPy and MATLAB's JSON write a column as a plain list, which then reads as a row.
    let fits = |size| draft.size_for(block, size) == size;
    let is_column = size.0 == 1 && !fits(size) && fits((size.1, 1));
    let size = if is_column { (size.1, 1) } else { size };

    let (matrix, mut is_finite) = (draft.place(block, size)?, true);
    matrix.resize(size)?;
    value.write(&mut |row, column, entry| {
        let (row, column) = if is_column { (column, row) } else { (row, column) };
        is_finite &= T::of(entry).is_finite();
        matrix.set(row, column, T::of(entry));
    });
    is_finite.then_some(()).ok_or(Error::NotFinite(block.name).into())
}

/// MATLAB gives a continuous model a sample time of zero.
fn time<T: Real>(value: &impl Value) -> Result<Time<T>, Error> {
    match (value.size(), value.scalar()) {
        ((0, 0), _) | (_, Some(0.0)) => Ok(Time::Continuous),
        (_, Some(period)) => Time::sampled_every(T::of(period)),
        (found, None) => Err(Error::Shape { matrix: SAMPLE_TIME, found, expected: (1, 1) }),
    }
}
