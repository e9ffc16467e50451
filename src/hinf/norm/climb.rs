//! Local maximisation of the gain over frequency.

use nalgebra::Complex;

use super::response::{Response, Sample};
use crate::hinf::Error;
use crate::hinf::dense::largest;
use crate::hinf::room::Room;
use crate::real::{Limit, Real};

/// Limits on the two stages. The level-set test catches whatever they leave undone.
const MAX_STRIDES: usize = 12;
const MAX_REFINEMENTS: usize = 12;

/// A peak that has not settled after so many Newton steps is climbed afresh.
const MAX_NEWTON_STEPS: usize = 3;

/// Finds a peak again after the system has changed a little, by Newton's method with its `former` bend.
pub fn follow<T: Real, R: Room<Real = T>>(
    response: &mut Response<R>,
    former: Sample<T>,
    band: (T, T),
    tolerance: T,
) -> Result<Sample<T>, Error> {
    let mut high = Sample { bend: former.bend, ..response.sample(former.frequency)? };
    let reach = T::of(0.25) * distance_to_poles(response, high.frequency);
    for _ in 0..MAX_NEWTON_STEPS {
        let step = high.slope / high.bend;
        let frequency = high.frequency + step;
        if !(high.bend > T::ZERO && step.abs() < reach && band.0 < frequency && frequency < band.1)
        {
            break;
        }
        if high.slope * step <= tolerance {
            return Ok(high);
        }
        let next = response.sample(frequency)?;
        if next.gain < high.gain {
            return refine(response, high, next, tolerance);
        }
        high = with_bend(next, high);
    }
    climb(response, high, band, tolerance)
}

fn with_bend<T: Real>(sample: Sample<T>, other: Sample<T>) -> Sample<T> {
    Sample { bend: (other.slope - sample.slope) / (sample.frequency - other.frequency), ..sample }
}

/// Goes uphill from `start`, within a `band`, until a relative gain of `tolerance` is no longer in prospect.
pub fn climb<T: Real, R: Room<Real = T>>(
    response: &mut Response<R>,
    start: Sample<T>,
    band: (T, T),
    tolerance: T,
) -> Result<Sample<T>, Error> {
    let mut high = start;
    let mut boldness = T::of(0.25);
    for _ in 0..MAX_STRIDES {
        if high.slope == T::ZERO {
            break;
        }
        let reach = distance_to_poles(response, high.frequency);
        let prospect = high.slope.abs() * reach;
        if !(prospect > tolerance && prospect.is_finite()) {
            break;
        }
        let stride = (boldness * reach).copysign(high.slope);
        let frequency = (high.frequency + stride).between(band.0, band.1);
        if frequency == high.frequency {
            break;
        }
        let next = response.sample(frequency)?;
        if next.gain < high.gain {
            return refine(response, high, next, tolerance);
        }
        if next.slope * stride < T::ZERO {
            return refine(response, next, high, tolerance);
        }
        high = next;
        boldness *= T::of(2.0);
    }
    Ok(high)
}

/// The length over which the response can change much.
pub fn distance_to_poles<T: Real, R: Room<Real = T>>(response: &Response<R>, frequency: T) -> T {
    let point = Complex::new(T::ZERO, frequency);
    let distances = response.mapped_poles().map(|pole| largest(&[pole - point]));
    distances.fold(T::INFINITY, Limit::at_most)
}

/// Narrows a bracket. `high` is its higher end, and slopes up toward `other`.
fn refine<T: Real, R: Room<Real = T>>(
    response: &mut Response<R>,
    mut high: Sample<T>,
    mut other: Sample<T>,
    tolerance: T,
) -> Result<Sample<T>, Error> {
    for _ in 0..MAX_REFINEMENTS {
        let step = interpolate(high, other) * (other.frequency - high.frequency);
        if high.slope * step <= tolerance || high.frequency + step == high.frequency {
            break;
        }
        let next = response.sample(high.frequency + step)?;
        if next.gain < high.gain {
            other = next;
        } else {
            if next.slope * step < T::ZERO {
                other = high;
            }
            high = next;
        }
    }
    Ok(with_bend(high, other))
}

/// The fraction of the way from `high` to `other` at which the peak is expected. It fits a cubic to
/// the inverse square of the gain, which near a lone resonance is a parabola however sharp the peak.
fn interpolate<T: Real>(high: Sample<T>, other: Sample<T>) -> T {
    let (two, three) = (T::of(2.0), T::of(3.0));
    let width = other.frequency - high.frequency;
    let ratio = high.gain / other.gain;
    let rise = ratio * ratio - T::ONE;
    let near_slope = -two * high.slope * width;
    let far_slope = -two * other.slope * width * ratio * ratio;
    let quadratic = three * rise - two * near_slope - far_slope;
    let cubic = near_slope + far_slope - two * rise;
    let root = (quadratic * quadratic - three * cubic * near_slope).sqrt();
    let fraction = -near_slope / (quadratic + root);
    if fraction >= T::ZERO && fraction < T::of(0.9) { fraction } else { T::of(0.5) }
}
