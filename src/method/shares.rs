//! The settings that several methods have.

use crate::Real;

/// The share of the promised decrease that makes a descent step, unless a setting says otherwise.
/// It is small, because a step that gains anything is rarely worth refusing.
const DESCENT: f64 = 0.1;

/// The share of a step's first-order decrease that a negative aggregate error must cancel to count
/// as noise. It is de Oliveira and Solodov's.
pub const NOISE: f64 = 0.999;

pub fn descent_share<T: Real>(setting: Option<T>) -> T {
    setting.unwrap_or(T::of(DESCENT))
}
