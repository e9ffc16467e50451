//! The problems of Haarala, Miettinen and Mäkelä, in 50 variables.

use core::f64::consts::SQRT_2;

use nalgebra::{SVector, Vector2};

use super::Classic;
use super::calculus::{Answer, logarithm, max_of, sign, square, tabulate};
use super::convex::{cb3_pieces, largest_magnitude, lq};
use super::nonconvex::{crescent_pieces, mifflin2};
use crate::Real;

/// A chained problem sums a function of two variables over the pairs (xᵢ, xᵢ₊₁).
impl<T: Real> Classic<T, 50> {
    /// Chained LQ: the sum of [`lq`](Self::lq) over the pairs.
    pub fn chained_lq() -> Self {
        Self::new("ChainedLQ50", alternating(-0.5, -0.5), -49.0 * SQRT_2, |x| chain(x, lq))
    }

    /// Chained CB3 I: the sum of [`cb3`](Self::cb3) over the pairs.
    pub fn chained_cb3_i() -> Self {
        Self::new("ChainedCB3I50", alternating(2.0, 2.0), 98.0, |x| {
            chain(x, |pair| max_of(cb3_pieces(pair)))
        })
    }

    /// Chained CB3 II: each piece of [`cb3`](Self::cb3) is summed, and the largest sum taken.
    pub fn chained_cb3_ii() -> Self {
        Self::new("ChainedCB3II50", alternating(2.0, 2.0), 98.0, |x| {
            max_of([0, 1, 2].map(|piece| chain(x, |pair| cb3_pieces(pair)[piece])))
        })
    }

    /// Chained Mifflin2: the sum of [`mifflin2`](Self::mifflin2) over the pairs.
    pub fn chained_mifflin2() -> Self {
        let optimum = -34.7951814095476;
        Self::new("ChainedMifflin2_50", alternating(-1.0, -1.0), optimum, |x| chain(x, mifflin2))
    }

    /// Chained Crescent I: each piece of [`crescent`](Self::crescent) is summed, and the larger
    /// sum taken.
    pub fn chained_crescent_i() -> Self {
        Self::new("ChainedCrescentI50", alternating(-1.5, 2.0), 0.0, |x| {
            max_of([0, 1].map(|piece| chain(x, |pair| crescent_pieces(pair)[piece])))
        })
    }

    /// Chained Crescent II: the sum of [`crescent`](Self::crescent) over the pairs.
    pub fn chained_crescent_ii() -> Self {
        Self::new("ChainedCrescentII50", alternating(-1.5, 2.0), 0.0, |x| {
            chain(x, |pair| max_of(crescent_pieces(pair)))
        })
    }

    /// Brown2: the sum of |a|^(b² + 1) + |b|^(a² + 1) over the pairs (a, b).
    pub fn brown2() -> Self {
        Self::new("Brown2_50", alternating(-1.0, 1.0), 0.0, |x| {
            chain(x, |pair| {
                let (forward, backward) = (brown_power(pair), brown_power(&pair.yx()));
                (forward.0 + backward.0, forward.1 + backward.1.yx())
            })
        })
    }

    /// ActiveFaces: ln(1 + max(|Σxᵢ|, ‖x‖∞)).
    pub fn active_faces() -> Self {
        Self::new("ActiveFaces50", SVector::repeat(T::ONE), 0.0, |x| {
            let sum = x.sum();
            let total = (sum.abs(), SVector::repeat(sign(sum)));
            let (largest, slope) = max_of([total, largest_magnitude(x)]);
            (largest.through_libm(libm::log1pf, libm::log1p), slope / (T::ONE + largest))
        })
    }
}

pub(super) fn chain<T: Real, const N: usize>(
    x: &SVector<T, N>,
    link: impl Fn(&Vector2<T>) -> Answer<T, 2>,
) -> Answer<T, N> {
    let (mut value, mut slope) = (T::ZERO, SVector::<T, N>::zeros());
    for i in 1..x.len() {
        let (link_value, link_slope) = link(&Vector2::new(x[i - 1], x[i]));
        value += link_value;
        slope[i - 1] += link_slope.x;
        slope[i] += link_slope.y;
    }
    (value, slope)
}

fn alternating<T: Real>(odd: f64, even: f64) -> SVector<T, 50> {
    tabulate(|i| if i % 2.0 == 1.0 { odd } else { even })
}

/// |a|^(b² + 1) at (a, b).
fn brown_power<T: Real>(pair: &Vector2<T>) -> Answer<T, 2> {
    let (base, exponent) = (pair.x.abs(), square(pair.y));
    let power = T::of(libm::pow(base.as_f64(), exponent.as_f64()));
    let value = base * power;
    // The logarithm loses to the power as the base goes to zero.
    let value_times_log = if base == T::ZERO { T::ZERO } else { value * logarithm(base) };
    let by_base = (exponent + T::ONE) * power * sign(pair.x);
    (value, Vector2::new(by_base, (pair.y + pair.y) * value_times_log))
}
