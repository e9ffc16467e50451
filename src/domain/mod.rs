//! The sets that a solver can be confined to, and how a step keeps to them.

mod balance;
mod ball;
mod bounds;
#[cfg(feature = "alloc")]
pub mod dynamic;
#[cfg(feature = "alloc")]
mod editable;
mod landing;
mod outline;
mod polyhedron;
mod projector;
mod region;
mod row;
mod set;

pub use balance::balancing_scales;
pub use ball::Ball;
pub use bounds::Bounds;
#[cfg(feature = "hinf")]
pub use bounds::BoxSet;
#[cfg(feature = "alloc")]
pub use editable::Editable;
pub use landing::{LOOSE_ROUNDINGS, Landing, Shortening, Tangent};
pub use outline::Outline;
pub use polyhedron::Polyhedron;
pub use projector::Projector;
pub use region::Region;
pub use row::{Constraint, GivenRow, HalfSpace, RowOf};
pub use set::{Describe, Domain, Set, Unconstrained};
