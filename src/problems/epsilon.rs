//! An oracle that is only as accurate as it is asked to be.

use fastrand::Rng;
use nalgebra::SVector;

use super::Problem;
use super::random::{offset_within, uniform};
use crate::Real;

/// Each failed try quarters the radius, so this many span every scale that `f64` resolves.
const MAX_TRIES: usize = 32;

/// Random ε-subgradients of a convex problem, generated as in section 4 of Y. Lu, L.-P. Pang,
/// J. Shen and X.-J. Liang, *A decomposition algorithm for convex nondifferentiable minimization
/// with errors*, 2012.
///
/// The subgradient at x is blended with the one at a random neighbour, whose cut passes at most ε
/// below f(x). The same seed and the same requests give the same answers.
///
/// ```
/// use nonsmooth::problems::{Classic, EpsilonOracle, Problem};
///
/// let problem = Classic::<f64, 2>::cb3();
/// let mut oracle = EpsilonOracle::new(&problem, 7);
/// let (value, _) = oracle.evaluate(&problem.start(), 0.5);
/// assert!((19.5..20.0).contains(&value));
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct EpsilonOracle<'a, T: Real, const N: usize> {
    problem: &'a dyn Problem<T, N>,
    /// How far to look for a neighbour. It carries over, because successive requests are alike.
    radius: T,
    rng: Rng,
}

impl<'a, T: Real, const N: usize> EpsilonOracle<'a, T, N> {
    /// Wraps `problem`.
    pub fn new(problem: &'a dyn Problem<T, N>, seed: u64) -> Self {
        Self { problem, radius: T::ONE, rng: Rng::with_seed(seed) }
    }

    /// With ε = `accuracy`: a value in [f(x) − ε, f(x)], and a vector g such that
    /// f(z) ≥ f(x) + gᵀ(z − x) − ε for all z.
    ///
    /// The two errors are independent, so the cut that they define may pass up to ε above f. The
    /// answer is exact unless `accuracy` is positive and finite.
    pub fn evaluate(&mut self, x: &SVector<T, N>, accuracy: T) -> (T, SVector<T, N>) {
        let (value, slope) = self.problem.evaluate(x);
        if !(accuracy > T::ZERO && accuracy.is_finite() && value.is_finite()) {
            return (value, slope);
        }
        let neighbour = self.neighbouring_slope(x, value, accuracy).unwrap_or(slope);
        let shortfall = accuracy * T::of(uniform(&mut self.rng));
        (value - shortfall, slope.lerp(&neighbour, T::of(uniform(&mut self.rng))))
    }

    /// The slope of a nearby cut that passes below `value` at `x`, but by no more than `accuracy`.
    fn neighbouring_slope(
        &mut self,
        x: &SVector<T, N>,
        value: T,
        accuracy: T,
    ) -> Option<SVector<T, N>> {
        // Unlimited, the radius would overflow on an affine piece and underflow on a tiny accuracy.
        let scale = T::ONE + x.amax();
        self.radius = self.radius.min(scale).max(T::EPSILON * scale);
        for _ in 0..MAX_TRIES {
            let neighbour = x + offset_within::<T, N>(self.radius, &mut self.rng);
            let (neighbour_value, slope) = self.problem.evaluate(&neighbour);
            let error = value - neighbour_value - slope.dot(&(x - neighbour));
            if error.is_finite() && error <= accuracy {
                if error < T::of(0.1) * accuracy {
                    self.radius *= T::of(2.0);
                }
                return (error > T::ZERO).then_some(slope);
            }
            self.radius *= T::of(0.25);
        }
        None
    }
}
