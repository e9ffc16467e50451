//! Constrained problems from finance, control and signal processing.

use core::array::from_fn;
use core::cmp::Ordering;
use core::f64::consts::PI;
use core::ops::RangeInclusive;

use libm::{cos, sin};
use nalgebra::{Complex, Matrix6, SMatrix, SVector, Vector6};

use super::{Program, at_most_zero, zero};
use crate::Real;
use crate::problems::calculus::{Answer, along_axis, first_largest, sign, tabulate};

/// Far more rounds than a small eigenvalue problem needs.
const MOST_ROUNDS: usize = 1000;

/// The answer where an eigenvalue problem has overflowed.
fn overflow<T: Real, const N: usize>() -> Answer<T, N> {
    (T::INFINITY, SVector::zeros())
}

impl<T: Real> Program<T, 20, 3> {
    /// CVaR: the portfolio of 20 assets with the best mean return, with no short sales, and with the
    /// mean loss in the worst tenth of 200 scenarios at most 1.5.
    pub fn cvar() -> Self {
        Self::new("CVaR", along_axis(19, T::ONE), -0.821464789, |x| {
            let mean = |i: f64| 0.2 + 0.05 * i;
            let losses = |s: f64| -> SVector<T, 20> {
                tabulate(|i| -mean(i) - (1.0 + 0.25 * i) * (0.5 * cos(s) + sin(i * s * s)))
            };
            let mut scenarios: [_; 200] = from_fn(|s| (losses((s + 1) as f64).dot(x), s + 1));
            scenarios.sort_unstable_by(|a, b| {
                b.0.partial_cmp(&a.0).unwrap_or(Ordering::Equal).then(a.1.cmp(&b.1))
            });
            let worst = scenarios.iter().take(20).map(|&(_, s)| losses(s as f64));
            let tail = worst.fold(SVector::zeros(), |sum, loss| sum + loss) / T::of(20.0);
            let (shortest, asset) = first_largest(x.iter().map(|&share| -share));
            let constraints = [
                at_most_zero((tail.dot(x) - T::of(1.5), tail)),
                at_most_zero((shortest, along_axis(asset, -T::ONE))),
                zero((x.sum() - T::ONE, SVector::repeat(T::ONE))),
            ];
            let slope = tabulate::<T, 20>(|i| -mean(i));
            (slope.dot(x), slope, constraints)
        })
    }
}

impl<T: Real> Program<T, 15, 1> {
    /// LMI: the largest trace of Σxₖ·Aₖ, of order 8, with no eigenvalue above 1. At the solution the
    /// largest is triple.
    pub fn lmi() -> Self {
        Self::new("LMI", SVector::repeat(T::ONE), -2.93327338, |x| {
            let basis: [SMatrix<T, 8, 8>; 15] = from_fn(|k| {
                SMatrix::from_fn(|i, j| T::of(sin(((k + 1) * ((i + 1) * (j + 1) + k + 1)) as f64)))
            });
            let matrix = basis.iter().zip(x).fold(SMatrix::zeros(), |sum, (a, &x)| sum + a * x);
            let eigen = matrix.try_symmetric_eigen(T::EPSILON, MOST_ROUNDS);
            let largest = eigen.map_or_else(overflow, |eigen| {
                // The vector's own quotient is exact to second order, and makes the cut a true one.
                let axis =
                    eigen.eigenvectors.column(first_largest(eigen.eigenvalues.iter().copied()).1);
                let slope = SVector::<T, 15>::from_fn(|k, _| axis.dot(&(basis[k] * axis)));
                (slope.dot(x) - T::ONE, slope)
            });
            let slope = SVector::<T, 15>::from_fn(|k, _| -basis[k].trace());
            (slope.dot(x), slope, [at_most_zero(largest)])
        })
    }
}

impl<T: Real> Program<T, 16, 1> {
    /// Lowpass: the linear-phase filter of 31 taps with the least ripple in its passband, and a gain
    /// of at most 0.01 in its stopband.
    pub fn lowpass() -> Self {
        Self::new("Lowpass", SVector::zeros(), 0.05657917744, |x| {
            let waves = |j: usize| tabulate::<T, 16>(|k| cos((k - 1.0) * j as f64 * PI / 200.0));
            let ripple = |band: RangeInclusive<usize>, gain: T| {
                let misses = band.clone().map(|j| (waves(j).dot(x) - gain).abs());
                let (largest, place) = first_largest(misses);
                let waves = waves(band.start() + place);
                (largest, waves * sign(waves.dot(x) - gain))
            };
            let ((value, slope), (leak, rise)) =
                (ripple(0..=60, T::ONE), ripple(80..=200, T::ZERO));
            (value, slope, [at_most_zero((leak - T::of(0.01), rise))])
        })
    }
}

impl<T: Real> Program<T, 6, 1> {
    /// RootRadius: the nearest monic polynomial of degree six with no root beyond 0.9. The
    /// objective's gradient is zero at the start, and the constraint is not Lipschitz.
    pub fn root_radius() -> Self {
        Self::new("RootRadius", tabulate(|i| cos(i * i)), 0.6880038744, |x| {
            let change = x - tabulate(|i| cos(i * i));
            let (radius, rise) = root_radius(x).unwrap_or_else(overflow);
            (change.norm_squared(), change + change, [at_most_zero((radius - T::of(0.9), rise))])
        })
    }
}

/// The largest modulus of a root of z⁶ + x₁z⁵ + … + x₆.
fn root_radius<T: Real>(x: &Vector6<T>) -> Option<Answer<T, 6>> {
    let below_diagonal = |i: usize, j: usize| if i == j + 1 { T::ONE } else { T::ZERO };
    let companion = Matrix6::from_fn(|i, j| if i == 0 { -x[j] } else { below_diagonal(i, j) });
    let roots = companion.try_schur(T::EPSILON, MOST_ROUNDS)?.complex_eigenvalues();
    let (square, largest) = first_largest(roots.iter().map(Complex::norm_sqr));
    let (root, radius, one) = (roots[largest], square.sqrt(), Complex::new(T::ONE, T::ZERO));
    let horner = |(value, slope), &entry: &T| (value * root + entry, slope * root + value);
    let (_, derivative): (Complex<T>, Complex<T>) =
        x.iter().fold((one, Complex::from(T::ZERO)), horner);
    let rate = |i: usize| -(root.conj() * root.powu(5 - i as u32) / derivative).re / radius;
    Some((radius, Vector6::from_fn(|i, _| rate(i))))
}
