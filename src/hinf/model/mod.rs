//! Linear systems and plants, and the ways to make them.

mod balance;
mod connect;
mod discretize;
mod integrators;
mod plant;
mod system;
mod time;
mod weights;

pub use plant::Plant;
pub use system::{Entries, System};
pub use time::{Time, tangent};
