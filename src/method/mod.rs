//! One file or folder for each method, and the rules that they share.

mod balance;
mod comparison;
mod constrained;
mod doubly_stabilized;
mod level;
mod proximal;
mod redistributed;
mod shares;
mod step_size;
mod target;
mod variable_metric;
mod vu;

pub use constrained::{Constrained, ConstrainedFamily};
pub use doubly_stabilized::{DoublyStabilized, DoublyStabilizedSettings};
pub use level::{Level, LevelSettings};
pub use proximal::{Proximal, ProximalSettings, StepRule};
pub use redistributed::{Convexification, Redistributed, RedistributedSettings};
pub use variable_metric::{VariableMetric, VariableMetricSettings};
pub use vu::{Basis, Subspaces, Vu, VuSettings};

/// What the aliases at run-time sizes are made of.
#[cfg(feature = "alloc")]
pub mod families {
    pub use super::doubly_stabilized::DoublyStabilizedFamily;
    pub use super::level::LevelFamily;
    pub use super::proximal::ProximalFamily;
    pub use super::redistributed::RedistributedFamily;
    pub use super::variable_metric::VariableMetricFamily;
    pub use super::vu::VuFamily;
}
