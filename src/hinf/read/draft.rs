//! A plant that is being read: the names of its parts, and the sizes that they agree on.

use super::ReadProblem;
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, Sides};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::real::Real;

pub const SAMPLE_TIME: &str = "Ts";

/// The signals that number a matrix's rows or columns.
#[derive(Clone, Copy, PartialEq)]
enum Axis {
    X,
    W,
    U,
    Z,
    Y,
}

/// One of a plant's matrices.
#[derive(Clone, Copy, PartialEq)]
pub struct Block {
    pub name: &'static str,
    axes: [Axis; 2],
}

/// In an order in which each fixes a size that those after it need.
pub const BLOCKS: [Block; 9] = [
    Block { name: "A", axes: [Axis::X, Axis::X] },
    Block { name: "B1", axes: [Axis::X, Axis::W] },
    Block { name: "B2", axes: [Axis::X, Axis::U] },
    Block { name: "C1", axes: [Axis::Z, Axis::X] },
    Block { name: "C2", axes: [Axis::Y, Axis::X] },
    Block { name: "D11", axes: [Axis::Z, Axis::W] },
    Block { name: "D12", axes: [Axis::Z, Axis::U] },
    Block { name: "D21", axes: [Axis::Y, Axis::W] },
    Block { name: "D22", axes: [Axis::Y, Axis::U] },
];

/// The matrices' names, and then the sample time's.
pub fn names() -> impl Iterator<Item = &'static str> {
    BLOCKS.into_iter().map(|block| block.name).chain([SAMPLE_TIME])
}

/// The name that `word` is, in any case.
pub fn find_name(word: &str) -> Option<&'static str> {
    names().find(|name| name.eq_ignore_ascii_case(word))
}

impl Block {
    pub fn find(word: &str) -> Option<Self> {
        BLOCKS.into_iter().find(|block| block.name.eq_ignore_ascii_case(word))
    }

    pub fn is_feedthrough(self) -> bool {
        !self.axes.contains(&Axis::X)
    }
}

/// A matrix of any of a plant's four types.
pub trait Grid<T> {
    /// Becomes a zero matrix of this size.
    fn resize(&mut self, size: (usize, usize)) -> Result<(), Error>;
    fn set(&mut self, row: usize, column: usize, value: T);
}

impl<T: Real, S: Sides> Grid<T> for Matrix<T, S> {
    fn resize(&mut self, (height, width): (usize, usize)) -> Result<(), Error> {
        Ok(Matrix::resize(self, height, width)?)
    }

    fn set(&mut self, row: usize, column: usize, value: T) {
        Matrix::set(self, row, column, value);
    }
}

pub struct Draft<R: Room> {
    pub plant: Plant<R>,
    /// The length of each `Axis`, once a matrix has fixed it.
    lengths: [Option<usize>; 5],
}

impl<R: Room> Draft<R> {
    pub const NEW: Self = Self { plant: Plant::empty(), lengths: [None; 5] };

    /// The size that the matrices so far call for, where they do, and otherwise the `proposed` one.
    pub fn size_for(&self, block: Block, proposed: (usize, usize)) -> (usize, usize) {
        let [down, across] = block.axes;
        let known = |axis| self.lengths.get(axis as usize).copied().flatten();
        let height = known(down).unwrap_or(proposed.0);
        (height, if down == across { height } else { known(across).unwrap_or(proposed.1) })
    }

    /// Accepts a block's size, and returns its matrix, which is yet to be given that size.
    pub fn place(
        &mut self,
        block: Block,
        found: (usize, usize),
    ) -> Result<&mut dyn Grid<R::Real>, ReadProblem> {
        let expected = self.size_for(block, found);
        if found != expected {
            return Err(Error::Shape { matrix: block.name, found, expected }.into());
        }
        for (axis, length) in block.axes.into_iter().zip([found.0, found.1]) {
            match axis {
                Axis::X => Error::check_capacity("states", length, R::MOST_STATES)?,
                _ => Error::check_capacity("signals", length, R::MOST_SIGNALS)?,
            }
            if let Some(known) = self.lengths.get_mut(axis as usize) {
                *known = Some(length);
            }
        }
        let Plant { open, b2, c2, d12, d21, d22, .. } = &mut self.plant;
        Ok(match block.axes {
            [Axis::X, Axis::X] => &mut open.a,
            [Axis::X, Axis::W] => &mut open.b,
            [Axis::X, _] => b2,
            [Axis::Z, Axis::X] => &mut open.c,
            [_, Axis::X] => c2,
            [Axis::Z, Axis::W] => &mut open.d,
            [Axis::Z, _] => d12,
            [_, Axis::W] => d21,
            _ => d22,
        })
    }

    /// Makes a block zero, in the size that the others call for.
    pub fn place_zeros(&mut self, block: Block) -> Result<(), ReadProblem> {
        let size = self.size_for(block, (0, 0));
        Ok(self.place(block, size)?.resize(size)?)
    }
}
