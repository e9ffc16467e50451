//! Constrained problems that each have one awkward trait.

use libm::{cos, sin};
use nalgebra::SVector;

use super::classics::rosen_suzuki;
use super::{Program, at_most_zero, zero};
use crate::Real;
use crate::problems::calculus::{Answer, along_axis, max_of, sign, tabulate};
use crate::problems::{MaxQuad, Problem};

const HS43_UNITS: [f64; 3] = [1e6, 1.0, 1e-6];

fn sum_of_sizes<T: Real, const N: usize>(x: &SVector<T, N>) -> Answer<T, N> {
    (x.abs().sum(), x.map(sign))
}

/// The largest ‖x − mₖ‖² − `square`, where entry i of mₖ is `spread`·sin(i·k) for k from 1 to `K`.
fn outside_balls<T: Real, const N: usize, const K: usize>(
    x: &SVector<T, N>,
    spread: f64,
    square: f64,
) -> Answer<T, N> {
    max_of::<T, N, K>(core::array::from_fn(|k| {
        let spoke = x - tabulate(|i| spread * sin(i * (k + 1) as f64));
        (spoke.norm_squared() - T::of(square), spoke + spoke)
    }))
}

impl<T: Real> Program<T, 8, 1> {
    /// L1Sphere: a quadratic with ‖x‖₁ = 3, a nonsmooth equality.
    pub fn l1_sphere() -> Self {
        Self::new("L1Sphere", tabulate(|i| 0.1 * cos(i)), 30.87993716, |x| {
            let miss = x - tabulate(|i| 2.0 * sin(i));
            let (half, (size, rise)) = (miss.component_mul(&tabulate(|i| i)), sum_of_sizes(x));
            (half.dot(&miss), half + half, [zero((size - T::of(3.0), rise))])
        })
    }
}

impl<T: Real> Program<T, 4, 3> {
    /// HS43Scaled: [`hs43`](Self::hs43) with its constraints multiplied by 1e6, 1 and 1e-6.
    pub fn hs43_scaled() -> Self {
        let problem = Self::new("HS43Scaled", SVector::repeat(T::of(3.0)), -44.0, |x| {
            let (value, slope, mut constraints) = rosen_suzuki(x);
            for (constraint, unit) in constraints.iter_mut().zip(HS43_UNITS.map(T::of)) {
                constraint.value *= unit;
                constraint.subgradient *= unit;
            }
            (value, slope, constraints)
        });
        Self { scales: HS43_UNITS, ..problem }
    }
}

impl<T: Real> Program<T, 6, 1> {
    /// Wedge: a quadratic over a cone so thin that the multiplier is 5e4.
    pub fn wedge() -> Self {
        Self::new("Wedge", tabulate(cos), 55.0, |x| {
            let (miss, thinness) = (x - tabulate(|i| i), T::of(1e-4));
            let along = (thinness * x.add_scalar(-T::ONE).sum(), SVector::repeat(thinness));
            let wedge = (0..5).fold(along, |(sum, slope): Answer<T, 6>, i| {
                let (size, side) = ((x[i + 1] - x[i]).abs(), sign(x[i + 1] - x[i]));
                (sum + size, slope + (along_axis(i + 1, side) - along_axis(i, side)))
            });
            (miss.norm_squared(), miss + miss, [at_most_zero(wedge)])
        })
    }
}

impl<T: Real> Program<T, 10, 1> {
    /// FarStart: an ℓ1 distance within three balls of radius 3, from 2e5 away.
    pub fn far_start() -> Self {
        let start = tabulate(|i| if i % 2.0 == 0.0 { 1e4 * i } else { -1e4 * i });
        Self::new("FarStart", start, 5.456818494, |x| {
            let (value, slope) = sum_of_sizes(&(x - tabulate(|i| 2.0 * cos(i))));
            (value, slope, [at_most_zero(outside_balls::<T, 10, 3>(x, 1.0, 9.0))])
        })
    }

    /// Flat: [`MaxQuad`] with a sum of three absolute values at most zero, so that the feasible set
    /// has no interior.
    pub fn flat() -> Self {
        Self::new("Flat", SVector::repeat(T::ONE), 12.99782589, |x| {
            let (value, slope) = MaxQuad::new().evaluate(x);
            let add_plane = |(sum, slope): Answer<T, 10>, k: f64| {
                let normal = tabulate::<T, 10>(|i| cos(i * k));
                let miss = normal.dot(x) - T::ONE;
                (sum + miss.abs(), slope + normal * sign(miss))
            };
            let off = [1.0, 2.0, 3.0].into_iter().fold((T::ZERO, SVector::zeros()), add_plane);
            (value, slope, [at_most_zero(off)])
        })
    }
}

impl<T: Real> Program<T, 5, 1> {
    /// Disjoint: an ℓ1 distance within four balls that have no point in common.
    pub fn disjoint() -> Self {
        let problem = Self::new("Disjoint", SVector::repeat(T::of(3.0)), 0.0, |x| {
            let (value, slope) = sum_of_sizes(&x.add_scalar(-T::ONE));
            (value, slope, [at_most_zero(outside_balls::<T, 5, 4>(x, 2.0, 1.0))])
        });
        Self { best: Err(9.309594478), ..problem }
    }
}
