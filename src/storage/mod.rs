//! Where the numbers live: in arrays whose lengths are in the type, or on the heap.
//!
//! Everything above this module is written once, over a [`Size`]. With [`Const`] it compiles to
//! plain arrays on the stack and in the solver. With `Dyn` the solver allocates when it is made,
//! and a step borrows its temporaries from a [`Scratch`].

mod blank;
mod fixed;
#[cfg(feature = "alloc")]
mod heap;
mod list;
mod scratch;
mod size;

pub use blank::{Blank, Counts, Supply};
pub use fixed::Const;
#[cfg(feature = "alloc")]
pub use heap::{Dyn, Stock, padded, stock_up};
pub use list::{List, Square, Vector};
pub use scratch::{Scratch, Temp};
pub use size::{Capacity, ScratchOf, Size, Space, TempOf, VectorOf};
