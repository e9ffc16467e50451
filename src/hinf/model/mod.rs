//! Linear systems and plants, and the ways to make them.

mod discretize;
mod plant;
mod system;
mod weights;

pub use plant::Plant;
pub use system::{Entries, System, Time};
