//! What an engineer asks for: goals on the channels of a loop, and the job that holds them.

mod channel;
mod job;
mod requirement;
mod wiring;

pub use channel::{Channel, Span};
pub use job::Job;
pub use requirement::Goal;
pub(super) use wiring::{Bench, Posed, Refusal};
