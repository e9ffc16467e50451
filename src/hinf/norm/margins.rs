//! Gain and phase margins, from the sensitivity S = 1/(1 + L) of a stable loop.
//!
//! L is real where S is, and |L| = 1 where Re S = ½. S has no pole near the axis that is not known, so
//! steps of a share of the distance to its poles pass over no crossing, short of a near tangent.

use libm::{atan, atanf};
use nalgebra::Complex;

use super::climb::distance_to_poles;
use super::response::Response;
use crate::hinf::dense::modulus;
use crate::hinf::room::Room;
use crate::real::{Limit, Real, root_epsilon};

const STRIDE: f64 = 0.04;
const MOST_STRIDES: usize = 100_000;
const BISECTIONS: usize = 48;

/// The sweep goes this far beyond the slowest pole and the fastest.
const BEYOND: f64 = 1e4;

/// How much one loop may change, with the others closed, before it becomes unstable.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Margins<T> {
    /// The least factor that its gain may take, or zero.
    pub lower_gain: T,
    /// The greatest, or infinity.
    pub upper_gain: T,
    /// The phase that it may lose or gain, in degrees. It is infinite if the loop's gain is never one.
    pub phase: T,
}

impl<T: Real> Margins<T> {
    pub(in crate::hinf) const UNLIMITED: Self =
        Self { lower_gain: T::ZERO, upper_gain: T::INFINITY, phase: T::INFINITY };

    /// Narrows them to those of the loop whose sensitivity `response` holds.
    pub(in crate::hinf) fn narrow(&mut self, response: &mut Response<impl Room<Real = T>>) {
        self.note_real(response.first_entry(T::ZERO));
        self.note_real(response.first_entry(T::INFINITY));
        let (slowest, fastest) = response.pole_range();
        let mut before = slowest / T::of(BEYOND);
        let mut there = response.first_entry(before);
        for _ in 0..MOST_STRIDES {
            let stride =
                T::of(STRIDE) * distance_to_poles(response, before).at_most(before * T::of(8.0));
            let after = before + stride.at_least(T::of(4.0) * T::EPSILON * before);
            if !(after < fastest * T::of(BEYOND) && after > before) {
                return;
            }
            let here = response.first_entry(after);
            let is_above = |s: Complex<T>| s.im > T::ZERO;
            if is_above(here) != is_above(there) {
                self.note_real(bisect(response, (before, after), is_above));
            }
            let is_low = |s: Complex<T>| s.re > T::of(0.5);
            if is_low(here) != is_low(there) {
                let crossing = bisect(response, (before, after), is_low);
                let half = (T::of(0.5) / crossing.im.abs()).through_libm(atanf, atan);
                self.phase = (half * T::of(360.0) / T::pi()).at_most(self.phase);
            }
            (before, there) = (after, here);
        }
    }

    /// The factor −1/L = S/(S − 1) puts a pole on the axis.
    fn note_real(&mut self, s: Complex<T>) {
        let noise = root_epsilon::<T>() * root_epsilon::<T>().sqrt();
        if modulus(s) > noise && s.re < T::ZERO {
            self.lower_gain = (s.re / (s.re - T::ONE)).at_least(self.lower_gain);
        } else if s.re > T::ONE + noise {
            self.upper_gain = (s.re / (s.re - T::ONE)).at_most(self.upper_gain);
        }
    }
}

/// The response where its `side` changes.
fn bisect<T: Real>(
    response: &mut Response<impl Room<Real = T>>,
    (mut low, mut high): (T, T),
    side: impl Fn(Complex<T>) -> bool,
) -> Complex<T> {
    let first = side(response.first_entry(low));
    for _ in 0..BISECTIONS {
        let middle = (low + high) * T::of(0.5);
        *(if side(response.first_entry(middle)) == first { &mut low } else { &mut high }) = middle;
    }
    response.first_entry(low)
}
