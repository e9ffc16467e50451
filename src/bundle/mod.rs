//! The cuts that a method has gathered: recentring, eviction and aggregation.

mod combination;
mod convex;
mod element;
mod frame;
mod limited;
mod limited_update;
mod local;
mod metric;
mod metric_update;
mod model;
mod penalty;
mod secant;
mod store;
mod transformed;

pub use combination::{Combination, Specks};
pub use convex::ConvexBundle;
pub use element::Element;
pub use frame::{Euclidean, Frame};
pub use local::{Framed, LocalBundle};
pub use metric::{Metric, frame_passes, is_dense};
pub use model::{Model, ORACLE_ROUNDINGS, PaceOf, Piece, RegionOf};
pub use penalty::Linear;
pub use store::Priority;
#[cfg(feature = "alloc")]
pub use store::least_cuts;
