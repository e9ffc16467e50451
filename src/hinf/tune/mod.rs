//! Tuning: stabilise, meet the hard demands, then minimise the soft ones.

mod cuts;
mod descent;
mod engine;
mod floor;
mod gains;
mod gauge;
mod guess;
mod landmarks;
mod leader;
mod objective;
mod options;
mod poles;
mod report;
mod score;
mod scout;
mod starts;
mod task;
mod tuner;
mod units;

pub(super) use cuts::Cuts;
pub(super) use engine::Engine;
pub(super) use gauge::{Finding, Reading};
pub(super) use guess::Nature;
pub(super) use landmarks::Landmarks;
#[cfg(test)]
pub(super) use objective::Objective;
pub(super) use options::Defaults;
pub use options::TunerOptions;
pub use report::{Outcome, Trial, Tuning};
pub(super) use starts::Starts;
pub(super) use task::{Aspect, Demand, Measure, Request, Task, View};
pub use tuner::Tuner;
