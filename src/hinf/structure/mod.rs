//! Controller structures: how a vector of parameters becomes a controller.

mod closed_loop;
mod controller;
mod fixed_order;
mod hidden;
mod pid;
mod realization;
mod sensitivity;
mod static_gain;

pub(super) use closed_loop::ClosedLoop;
pub(super) use controller::realize;
pub use fixed_order::FixedOrder;
pub use pid::Pid;
pub(super) use realization::{Candidate, Context, Extent, Port, Term};
pub use realization::{Realization, Structure};
pub(super) use sensitivity::Sensitivity;
pub use static_gain::StaticGain;
