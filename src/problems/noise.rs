//! Bounded random errors on values and subgradients.

use fastrand::Rng;
use nalgebra::SVector;

use super::Problem;
use super::random::{offset_within, uniform};
use crate::Real;

const LEVEL: f64 = 0.01;

/// The five forms of noise in section 6.1 of W. Hare, C. Sagastizábal and M. Solodov, *A proximal
/// bundle method for nonsmooth nonconvex functions with inexact information*, Computational
/// Optimization and Applications 63, 2016.
///
/// The vanishing forms vanish at the origin, where the Ferrier polynomials have their minimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Noise {
    /// No error.
    Exact,
    /// Errors of up to 0.01 in the value and in the subgradient.
    Constant,
    /// Errors of up to 0.01·min(1, ‖x‖) in the value and 0.01·min(1, ‖x‖²) in the subgradient.
    Vanishing,
    /// An exact value, and an error of up to 0.01 in the subgradient.
    ConstantGradient,
    /// An exact value, and an error of up to 0.01·min(1, ‖x‖) in the subgradient.
    VanishingGradient,
}

impl Noise {
    /// Every form, in the paper's order.
    pub const ALL: &[Self] = &[
        Self::Exact,
        Self::Constant,
        Self::Vanishing,
        Self::ConstantGradient,
        Self::VanishingGradient,
    ];

    /// The largest error in a value at any point: the paper's σ̄.
    pub fn value_bound(self) -> f64 {
        self.bounds_at(f64::INFINITY).0
    }

    /// The largest norm of the error in a subgradient at any point: the paper's θ̄.
    pub fn subgradient_bound(self) -> f64 {
        self.bounds_at(f64::INFINITY).1
    }

    /// The bounds on the value's and the subgradient's error, at `distance` from the origin.
    fn bounds_at<T: Real>(self, distance: T) -> (T, T) {
        let (level, fade) = (T::of(LEVEL), distance.min(T::ONE));
        match self {
            Self::Exact => (T::ZERO, T::ZERO),
            Self::Constant => (level, level),
            Self::Vanishing => (level * fade, level * fade * fade),
            Self::ConstantGradient => (T::ZERO, level),
            Self::VanishingGradient => (T::ZERO, level * fade),
        }
    }
}

/// A problem seen through [`Noise`]. The same seed and the same points give the same answers.
///
/// ```
/// use nonsmooth::problems::{Classic, Noise, Noisy, Problem};
///
/// let problem = Classic::<f64, 2>::cb3();
/// let mut noisy = Noisy::new(&problem, Noise::Constant, 7);
/// let (value, _) = noisy.evaluate(&problem.start());
/// assert!(value != 20.0 && (value - 20.0).abs() <= 0.01);
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Noisy<'a, T: Real, const N: usize> {
    problem: &'a dyn Problem<T, N>,
    noise: Noise,
    rng: Rng,
}

impl<'a, T: Real, const N: usize> Noisy<'a, T, N> {
    /// Wraps `problem`.
    pub fn new(problem: &'a dyn Problem<T, N>, noise: Noise, seed: u64) -> Self {
        Self { problem, noise, rng: Rng::with_seed(seed) }
    }

    /// The value and a subgradient at `x`, with fresh errors. Each error has a uniform direction,
    /// and a size uniform between zero and its bound.
    pub fn evaluate(&mut self, x: &SVector<T, N>) -> (T, SVector<T, N>) {
        let (value, slope) = self.problem.evaluate(x);
        if !value.is_finite() {
            return (value, slope);
        }
        let (value_bound, slope_bound) = self.noise.bounds_at(x.norm());
        let value_error = value_bound * T::of(2.0 * uniform(&mut self.rng) - 1.0);
        (value + value_error, slope + offset_within::<T, N>(slope_bound, &mut self.rng))
    }
}
