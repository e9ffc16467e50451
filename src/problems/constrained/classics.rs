//! Constrained problems from the literature.

use core::array::from_fn;
use core::f64::consts::SQRT_2;

use nalgebra::{SVector, Vector2, Vector4, Vector5};

use super::{Evaluation, Program, at_most_zero, zero};
use crate::Real;
use crate::problems::calculus::{Answer, along_axis, first_largest, max_of, sign, square, vector};
use crate::problems::chained::chain;
use crate::problems::{Classic, MaxQuad, Problem, colville};

/// Σ `squares`ᵢ·xᵢ² + `linear`·x + `constant`.
fn separable<T: Real, const N: usize>(
    x: &SVector<T, N>,
    squares: [f64; N],
    linear: [f64; N],
    constant: f64,
) -> Answer<T, N> {
    let (half, linear) = (vector::<T, N>(squares).component_mul(x), vector::<T, N>(linear));
    ((half + linear).dot(x) + T::of(constant), half + half + linear)
}

/// `function` + `factor`·x[`i`]^`power`·x[`j`].
fn plus_term<T: Real, const N: usize>(
    (value, slope): Answer<T, N>,
    x: &SVector<T, N>,
    factor: f64,
    (i, power): (usize, u8),
    j: usize,
) -> Answer<T, N> {
    let lesser = (1..power).fold(T::of(factor), |product, _| product * x[i]);
    let turn = along_axis(i, T::of(power.into()) * lesser * x[j]) + along_axis(j, lesser * x[i]);
    (value + lesser * x[i] * x[j], slope + turn)
}

pub(super) fn rosen_suzuki<T: Real>(x: &Vector4<T>) -> Evaluation<T, 4, 3> {
    let (value, slope) = separable(x, [1.0, 1.0, 2.0, 1.0], [-5.0, -5.0, -21.0, 7.0], 0.0);
    let constraints = [
        separable(x, [1.0, 1.0, 1.0, 1.0], [1.0, -1.0, 1.0, -1.0], -8.0),
        separable(x, [1.0, 2.0, 1.0, 2.0], [-1.0, 0.0, 0.0, -1.0], -10.0),
        separable(x, [2.0, 1.0, 1.0, 0.0], [2.0, -1.0, 0.0, -1.0], -5.0),
    ];
    (value, slope, constraints.map(at_most_zero))
}

impl<T: Real> Program<T, 4, 3> {
    /// HS43, by Rosen and Suzuki: a quadratic under three convex quadratics. The multipliers are
    /// (1, 0, 2).
    pub fn hs43() -> Self {
        Self::new("HS43", Vector4::zeros(), -44.0, rosen_suzuki)
    }
}

impl<T: Real> Program<T, 7, 4> {
    /// HS100: a polynomial of degree six under four polynomials.
    pub fn hs100() -> Self {
        Self::new("HS100", vector([1.0, 2.0, 0.0, 4.0, 0.0, 1.0, 1.0]), 680.6300574, |x| {
            let squares = [1.0, 5.0, 0.0, 3.0, 0.0, 7.0, 0.0];
            let bowl = separable(x, squares, [-20.0, -120.0, 0.0, -66.0, 0.0, -10.0, -8.0], 1183.0);
            let terms = [(1.0, (2, 3), 2), (10.0, (4, 5), 4), (1.0, (6, 3), 6), (-4.0, (5, 1), 6)];
            let (value, slope) =
                terms.into_iter().fold(bowl, |sum, (factor, i, j)| plus_term(sum, x, factor, i, j));
            let [first, second, third, fourth] = [
                ([2.0, 0.0, 0.0, 4.0, 0.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0, 5.0, 0.0, 0.0], -127.0),
                (
                    [0.0, 0.0, 10.0, 0.0, 0.0, 0.0, 0.0],
                    [7.0, 3.0, 0.0, 1.0, -1.0, 0.0, 0.0],
                    -282.0,
                ),
                (
                    [0.0, 1.0, 0.0, 0.0, 0.0, 6.0, 0.0],
                    [23.0, 0.0, 0.0, 0.0, 0.0, 0.0, -8.0],
                    -196.0,
                ),
                ([4.0, 1.0, 2.0, 0.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 0.0, 0.0, 5.0, -11.0], 0.0),
            ]
            .map(|(squares, linear, constant)| separable(x, squares, linear, constant));
            let (first, fourth) =
                (plus_term(first, x, 3.0, (1, 3), 1), plus_term(fourth, x, -3.0, (0, 1), 1));
            (value, slope, [first, second, third, fourth].map(at_most_zero))
        })
    }
}

impl<T: Real> Program<T, 15, 20> {
    /// Colville2, or HS117: the dual of a cubic programme. Outside the feasible set it is unbounded
    /// below, and so is every exact penalty.
    pub fn colville2() -> Self {
        let mut start = vector([1e-3; 15]);
        start[11] = T::of(60.0);
        Self::new("Colville2", start, 32.34867897, |x| {
            let ((value, slope), balances) = colville::dual_programme(x);
            let sign_of = |variable: usize| (-x[variable], along_axis(variable, -T::ONE));
            let constraint = |j: usize| balances.get(j).copied().unwrap_or_else(|| sign_of(j - 5));
            (value, slope, from_fn(constraint).map(at_most_zero))
        })
    }
}

impl<T: Real> Program<T, 5, 3> {
    /// HS78: the product of the variables under three equalities.
    pub fn hs78() -> Self {
        Self::new("HS78", vector([-2.0, 1.5, 2.0, -1.0, -1.0]), -2.919700409, |x| {
            let all_but = |i: usize| (0..5).filter(|&j| j != i).fold(T::ONE, |all, j| all * x[j]);
            let constant = |value: f64| (T::of(value), Vector5::zeros());
            let constraints = [
                separable(x, [1.0; 5], [0.0; 5], -10.0),
                plus_term(plus_term(constant(0.0), x, 1.0, (1, 1), 2), x, -5.0, (3, 1), 4),
                plus_term(plus_term(constant(1.0), x, 1.0, (0, 2), 0), x, 1.0, (1, 2), 1),
            ];
            (x.product(), Vector5::from_fn(|i, _| all_but(i)), constraints.map(zero))
        })
    }
}

impl<T: Real> Program<T, 2, 1> {
    /// RosenbrockMax: 8·|x₁² − x₂| + (1 − x₁)² with max(√2·x₁, 2x₂) ≤ 1. Both have a kink at the
    /// solution.
    pub fn rosenbrock_max() -> Self {
        Self::new("RosenbrockMax", vector([-1.2, 1.0]), 0.08578643763, |x| {
            let (off, short) = (square(x[0]) - x[1], x[0] - T::ONE);
            let steepness = T::of(8.0) * sign(off);
            let slope = Vector2::new(T::of(2.0) * (steepness * x[0] + short), -steepness);
            let sides = [[SQRT_2, 0.0], [0.0, 2.0]].map(|side| separable(x, [0.0; 2], side, -1.0));
            (steepness * off + square(short), slope, [at_most_zero(max_of(sides))])
        })
    }
}

impl<T: Real> Program<T, 10, 2> {
    /// MaxquadBox: [`MaxQuad`] with ‖x‖∞ ≤ 0.05 and Σxᵢ ≤ 0.05.
    pub fn maxquad_box() -> Self {
        Self::new("MaxquadBox", vector([1.0; 10]), -0.3681664175, |x| {
            let (value, slope) = MaxQuad::new().evaluate(x);
            let (largest, i) = first_largest(x.iter().map(|entry| entry.abs()));
            let in_box = (largest - T::of(0.05), along_axis(i, sign(x[i])));
            (value, slope, [in_box, separable(x, [0.0; 10], [1.0; 10], -0.05)].map(at_most_zero))
        })
    }
}

impl<T: Real> Program<T, 50, 1> {
    /// ChainedLQMad: chained LQ with Σ(xᵢ² + xᵢ₊₁² + xᵢxᵢ₊₁ − 1) ≤ 0.
    pub fn chained_lq_mad() -> Self {
        Self::new("ChainedLQMad", vector([-0.5; 50]), -56.58032638, |x| {
            let (value, slope) = Classic::chained_lq().evaluate(x);
            let link = |pair: &Vector2<T>| {
                plus_term(separable(pair, [1.0; 2], [0.0; 2], -1.0), pair, 1.0, (0, 1), 1)
            };
            (value, slope, [at_most_zero(chain(x, link))])
        })
    }
}

impl<T: Real> Program<T, 20, 18> {
    /// MifflinBroyden: chained Mifflin 2 under Broyden's tridiagonal functions, which are concave.
    pub fn mifflin_broyden() -> Self {
        Self::new("MifflinBroyden", vector([2.0; 20]), 79.52729816, |x| {
            let (value, slope) = chain(x, |pair| Classic::mifflin2().evaluate(pair));
            let band = |j: usize| {
                let placed = |entries: [f64; 3]| {
                    from_fn(|i| entries.get(i.wrapping_sub(j)).copied().unwrap_or(0.0))
                };
                at_most_zero(separable(x, placed([0.0, -2.0, 0.0]), placed([-1.0, 3.0, -2.0]), 2.5))
            };
            (value, slope, from_fn(band))
        })
    }
}
