//! Designing a controller for a job, and what an engineer is told of it.

mod designer;
mod engine;
mod result;
mod sizes;
mod table;

pub use designer::Designer;
pub use result::{Design, GoalReport, ParameterReport};
pub(super) use sizes::InArrays;
#[cfg(feature = "alloc")]
pub(super) use sizes::OnHeap;

#[cfg(test)]
mod gradients;
