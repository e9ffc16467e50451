//! The convex problems of Lukšan and Vlček that are only a formula.

use core::f64::consts::SQRT_2;

use nalgebra::{SVector, Vector2, Vector4};

use super::Classic;
use super::calculus::{
    Answer, along_axis, cube, exponential, first_largest, max_of, sign, square, tabulate, vector,
};
use crate::Real;

impl<T: Real> Classic<T, 2> {
    /// CB2: max(x₁² + x₂⁴, (2 − x₁)² + (2 − x₂)², 2·exp(x₂ − x₁)).
    pub fn cb2() -> Self {
        Self::new("CB2", vector([1.0, -0.1]), 1.95222449387066, |x| {
            let [_, bowl, exponential] = cb3_pieces(x);
            let (quartic, slope) = quartic_plus_square(&x.yx());
            max_of([(quartic, slope.yx()), bowl, exponential])
        })
    }

    /// CB3: max(x₁⁴ + x₂², (2 − x₁)² + (2 − x₂)², 2·exp(x₂ − x₁)).
    pub fn cb3() -> Self {
        Self::new("CB3", vector([2.0, 2.0]), 2.0, |x| max_of(cb3_pieces(x)))
    }

    /// DEM: max(5x₁ + x₂, −5x₁ + x₂, ‖x‖² + 4x₂).
    pub fn dem() -> Self {
        Self::new("DEM", vector([1.0, 1.0]), -3.0, |x| {
            max_of([
                quadratic(x, [0.0; 2], [5.0, 1.0], 0.0),
                quadratic(x, [0.0; 2], [-5.0, 1.0], 0.0),
                quadratic(x, [1.0; 2], [0.0, 4.0], 0.0),
            ])
        })
    }

    /// QL: ‖x‖² + 10·max(0, 4 − 4x₁ − x₂, 6 − x₁ − 2x₂).
    pub fn ql() -> Self {
        Self::new("QL", vector([-1.0, 5.0]), 7.2, |x| {
            max_of([
                quadratic(x, [1.0; 2], [0.0, 0.0], 0.0),
                quadratic(x, [1.0; 2], [-40.0, -10.0], 40.0),
                quadratic(x, [1.0; 2], [-10.0, -20.0], 60.0),
            ])
        })
    }

    /// LQ: −x₁ − x₂ + max(0, ‖x‖² − 1).
    pub fn lq() -> Self {
        Self::new("LQ", vector([-0.5, -0.5]), -SQRT_2, lq)
    }

    /// Mifflin1: −x₁ + 20·max(‖x‖² − 1, 0). It starts on the kink.
    pub fn mifflin1() -> Self {
        Self::new("Mifflin1", vector([0.8, 0.6]), -1.0, |x| {
            let circle = quadratic(x, [1.0; 2], [0.0; 2], -1.0);
            let (excess, slope) = max_of([circle, (T::ZERO, Vector2::zeros())]);
            let weight = T::of(20.0);
            (weight * excess - x.x, slope * weight - Vector2::x())
        })
    }

    /// Wolfe: 5·√(9x₁² + 16x₂²) where x₁ > |x₂|, and 9x₁ + 16|x₂| − min(x₁, 0)⁹ elsewhere.
    pub fn wolfe() -> Self {
        Self::new("Wolfe", vector([3.0, 2.0]), -8.0, |x| {
            let [three, four, five, nine, sixteen] = [3.0, 4.0, 5.0, 9.0, 16.0].map(T::of);
            if x.x > x.y.abs() {
                let radius = T::of(libm::hypot((three * x.x).as_f64(), (four * x.y).as_f64()));
                let slope = Vector2::new(nine * x.x, sixteen * x.y) / radius;
                return (five * radius, slope * five);
            }
            let eighth_power = square(square(square(x.x.min(T::ZERO))));
            (
                (nine - eighth_power) * x.x + sixteen * x.y.abs(),
                Vector2::new(nine - nine * eighth_power, sixteen * sign(x.y)),
            )
        })
    }
}

impl<T: Real> Classic<T, 4> {
    /// Rosen–Suzuki: a quadratic, plus an exact penalty on three quadratic constraints.
    pub fn rosen_suzuki() -> Self {
        Self::new("RosenSuzuki", Vector4::zeros(), -44.0, |x| {
            let cost = quadratic(x, [1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0);
            let violation = max_of([
                (T::ZERO, Vector4::zeros()),
                quadratic(x, [1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
                quadratic(x, [1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
                quadratic(x, [1.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
            ]);
            let weight = T::of(10.0);
            (cost.0 + weight * violation.0, cost.1 + violation.1 * weight)
        })
    }
}

impl<T: Real> Classic<T, 5> {
    /// Shor: the largest of the weighted squared distances to ten sites.
    pub fn shor() -> Self {
        const SITES: [([f64; 5], f64); 10] = [
            ([0.0, 0.0, 0.0, 0.0, 0.0], 1.0),
            ([2.0, 1.0, 1.0, 1.0, 3.0], 5.0),
            ([1.0, 2.0, 1.0, 1.0, 2.0], 10.0),
            ([1.0, 4.0, 1.0, 2.0, 2.0], 2.0),
            ([3.0, 2.0, 1.0, 0.0, 1.0], 4.0),
            ([0.0, 2.0, 1.0, 0.0, 1.0], 3.0),
            ([1.0, 1.0, 1.0, 1.0, 1.0], 1.7),
            ([1.0, 0.0, 1.0, 2.0, 1.0], 2.5),
            ([0.0, 0.0, 2.0, 1.0, 0.0], 6.0),
            ([1.0, 1.0, 2.0, 0.0, 0.0], 3.5),
        ];
        Self::new("Shor", along_axis(4, T::ONE), 22.6001620957709, |x| {
            max_of(SITES.map(|(site, weight)| {
                let offset = x - vector(site);
                (T::of(weight) * offset.norm_squared(), offset * T::of(2.0 * weight))
            }))
        })
    }
}

impl<T: Real> Classic<T, 20> {
    /// Maxq: the largest xᵢ².
    pub fn maxq() -> Self {
        Self::new("Maxq20", split_ramp(), 0.0, |x| {
            let (value, i) = first_largest(x.iter().copied().map(square));
            (value, along_axis(i, x[i] + x[i]))
        })
    }

    /// Maxl: the largest |xᵢ|.
    pub fn maxl() -> Self {
        Self::new("Maxl20", split_ramp(), 0.0, largest_magnitude)
    }
}

impl<T: Real> Classic<T, 50> {
    /// Goffin: 50·max xᵢ − Σxᵢ. Every constant vector is a minimiser.
    pub fn goffin() -> Self {
        Self::new("Goffin50", tabulate(|i| i - 25.5), 0.0, |x| {
            let (largest, i) = first_largest(x.iter().copied());
            let count = T::of(50.0);
            (count * largest - x.sum(), along_axis::<T, 50>(i, count).add_scalar(-T::ONE))
        })
    }

    /// MXHILB: ‖Hx‖∞, with H the Hilbert matrix.
    pub fn mxhilb() -> Self {
        Self::new("MXHILB50", SVector::repeat(T::ONE), 0.0, |x| {
            let (value, slope) = largest_magnitude(&hilbert_times(x));
            (value, hilbert_times(&slope))
        })
    }

    /// L1HILB: ‖Hx‖₁, with H the Hilbert matrix.
    pub fn l1hilb() -> Self {
        Self::new("L1HILB50", SVector::repeat(T::ONE), 0.0, |x| {
            let image = hilbert_times(x);
            (image.abs().sum(), hilbert_times(&image.map(sign)))
        })
    }
}

/// Σ(`squares`ᵢ·xᵢ² + `linear`ᵢ·xᵢ) + `constant`.
pub(super) fn quadratic<T: Real, const N: usize>(
    x: &SVector<T, N>,
    squares: [f64; N],
    linear: [f64; N],
    constant: f64,
) -> Answer<T, N> {
    let curved = vector(squares).component_mul(x);
    let linear = vector(linear);
    (curved.dot(x) + linear.dot(x) + T::of(constant), curved + curved + linear)
}

pub(super) fn lq<T: Real>(x: &Vector2<T>) -> Answer<T, 2> {
    max_of([quadratic(x, [0.0; 2], [-1.0; 2], 0.0), quadratic(x, [1.0; 2], [-1.0; 2], -1.0)])
}

pub(super) fn cb3_pieces<T: Real>(x: &Vector2<T>) -> [Answer<T, 2>; 3] {
    let two = T::of(2.0);
    let offset = x.add_scalar(-two);
    let steep = two * exponential(x.y - x.x);
    [
        quartic_plus_square(x),
        (offset.norm_squared(), offset * two),
        (steep, Vector2::new(-steep, steep)),
    ]
}

pub(super) fn largest_magnitude<T: Real, const N: usize>(x: &SVector<T, N>) -> Answer<T, N> {
    let (value, i) = first_largest(x.iter().map(|entry| entry.abs()));
    (value, along_axis(i, sign(x[i])))
}

fn quartic_plus_square<T: Real>(x: &Vector2<T>) -> Answer<T, 2> {
    let slope = Vector2::new(T::of(4.0) * cube(x.x), x.y + x.y);
    (square(square(x.x)) + square(x.y), slope)
}

fn split_ramp<T: Real>() -> SVector<T, 20> {
    tabulate(|i| if i <= 10.0 { i } else { -i })
}

fn hilbert_times<T: Real>(x: &SVector<T, 50>) -> SVector<T, 50> {
    // Row i of the matrix is a window on the reciprocals, so it need not be stored.
    let reciprocals: SVector<T, 99> = tabulate(f64::recip);
    SVector::from_fn(|i, _| reciprocals.fixed_rows::<50>(i).dot(x))
}
