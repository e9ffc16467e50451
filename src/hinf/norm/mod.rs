//! The H∞ norm, the poles, and their gradients.

mod analyzer;
mod climb;
mod h2;
mod hamiltonian;
mod level_set;
mod margins;
mod reduced;
mod response;

pub use analyzer::{Analyzer, Peak};
pub(super) use level_set::{Scope, Summits};
pub use margins::Margins;
pub(super) use response::Response;
