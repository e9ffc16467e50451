//! What nalgebra lacks here: a factorisation that can be updated, and vector kernels that cannot
//! panic.

mod factor;
mod kernels;
mod matrix;
mod products;
mod rescaling;
mod rotation;
mod sweep;

pub use factor::{Columns, Factor, Split};
#[cfg(feature = "hinf")]
pub use kernels::{add_scaled, dot};
pub use kernels::{are_ones, first_non_finite};
pub use matrix::{mean_square, set_diagonal, times, transposed_times};
pub use rescaling::Rescaling;
pub use sweep::sum;
