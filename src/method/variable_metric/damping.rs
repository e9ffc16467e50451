//! How much of a secant the metric believes. The constants were fitted with those of `rules.rs`.

use crate::Real;
use crate::bundle::Framed;
use crate::real::Limit;
use crate::storage::Size;

/// The metric aims at this many times a smooth piece's curvature. A step is then a fraction of a Newton
/// step, which the cuts of the other pieces, taken nearby, still describe.
pub const STIFFENING: f64 = 3.3;

pub struct Damping<T> {
    /// The most that is believed, after a descent step and after a null step.
    beliefs: (T, T),
    /// The limits on one update's factor on the curvature along its step.
    curvatures: (T, T),
    /// The most that it may turn the step's slope aside.
    most_turn: T,
    /// The least change that is made. Smaller updates cost time, and blur a metric that is good.
    least_change: T,
}

impl<T: Real> Damping<T> {
    /// For a secant on one smooth piece of a convex function. It is true, but of that piece alone.
    pub fn on_one_piece() -> Self {
        Self {
            beliefs: (T::of(0.5), T::of(0.25)),
            curvatures: (T::of(0.1), T::of(20.0)),
            most_turn: T::of(3.0),
            least_change: T::of(0.8),
        }
    }

    /// For one on a Lagrangian whose functions are all smooth along it, as in SQP.
    pub fn on_lagrangian() -> Self {
        Self {
            beliefs: (T::ONE, T::ONE),
            curvatures: (T::of(0.2), T::of(20.0)),
            most_turn: T::of(3.0),
            least_change: T::ZERO,
        }
    }

    /// For one from the centre, on which a kink looks like unbounded curvature. A nonconvex function's
    /// secants mislead, so its metric learns slowly.
    pub fn from_centre(is_nonconvex: bool) -> Self {
        if is_nonconvex {
            Self {
                beliefs: (T::of(0.1), T::of(0.25)),
                curvatures: (T::of(0.95), T::of(2.0)),
                most_turn: T::of(2.0),
                least_change: T::ZERO,
            }
        } else {
            Self {
                beliefs: (T::ONE, T::ONE),
                curvatures: (T::of(0.05), T::of(2.0)),
                most_turn: T::of(1.5),
                least_change: T::of(0.8),
            }
        }
    }

    /// Damps a `secant` toward the present metric, in whose coordinates it is given. Returns whether
    /// to use it.
    pub fn damp<N: Size>(&self, secant: &mut Framed<'_, T, N>, is_descent: bool) -> bool {
        let Framed { step, slope: change } = secant;
        let length_squared = step.norm_squared();
        let curvature = step.dot(change) / length_squared;
        // A null step never makes the next one longer.
        if !is_descent && curvature < T::ONE {
            return false;
        }
        let sideways = (change.norm_squared() / length_squared - curvature * curvature)
            .at_least(T::ZERO)
            .sqrt();
        let limit = if curvature < T::ONE { self.curvatures.0 } else { self.curvatures.1 };
        let belief = ((limit - T::ONE) / (curvature - T::ONE))
            .at_most(self.most_turn / sideways)
            .at_most(if is_descent { self.beliefs.0 } else { self.beliefs.1 });
        change.scale(belief);
        change.add_scaled(T::ONE - belief, step);
        belief * ((curvature - T::ONE).abs() + sideways) > self.least_change
    }
}
