//! The sizes of a subproblem, as one type.

use crate::budget::Pace;
use crate::storage::{Capacity, Size, Space};

pub trait Shape: Space + Clone + Send {
    type Cuts: Size;
    /// The parts of a sum. The weights of each part's cuts lie on a simplex.
    type Parts: Size;
    /// Room for the active cuts and rows.
    type Columns: Capacity;
    type Pace: Pace;
}
