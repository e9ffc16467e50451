//! The frequencies at which something happens in a task.

use libm::{exp, expf, log, logf};

use super::poles::continuous;
use crate::hinf::Time;
use crate::hinf::dense::modulus;
use crate::hinf::norm::Response;
use crate::hinf::room::Room;
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::Blank;

/// A double integrator's computed poles may lie so many times √ε of the fastest rate from zero.
const SCATTER: f64 = 4.0;

/// A bandwidth may lie so far outside the landmarks, and up to this share of the Nyquist frequency.
const BEYOND: f64 = 5.0;
const NYQUIST_SHARE: f64 = 0.3;

/// A pair of poles with less damping is a resonance.
const RESONANT: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Landmarks<T> {
    /// The lowest and the highest, or zeros.
    range: (T, T),
    /// Whether the task has none, like a mass under static weights, so that the range is only a guess.
    is_arbitrary: bool,
    /// The frequencies of the sharpest resonances with their dampings, the sharpest first, or zeros.
    resonances: [(T, T); 3],
}

impl<T: Real> Blank for Landmarks<T> {
    const BLANK: Self = Self {
        range: (T::ZERO, T::ZERO),
        is_arbitrary: false,
        resonances: [(T::ZERO, T::ZERO); 3],
    };
}

impl<T: Real> Landmarks<T> {
    pub fn add(&mut self, frequency: T) {
        if frequency > T::ZERO && frequency.is_finite() {
            let (lowest, highest) =
                if self.range.0 > T::ZERO { self.range } else { (frequency, frequency) };
            self.range = (lowest.at_most(frequency), highest.at_least(frequency));
        }
    }

    pub fn add_poles(&mut self, response: &Response<impl Room<Real = T>>) {
        let least = T::of(SCATTER) * root_epsilon::<T>() * response.speed;
        for pole in response.poles().filter(|&pole| modulus(pole) > least) {
            let (s, _) = continuous(pole, response.reduced.system.time);
            let mut new = (modulus(s), s.re.abs() / modulus(s));
            self.add(new.0);
            for known in &mut self.resonances {
                if new.1 < T::of(RESONANT)
                    && (known.0 == T::ZERO || new.1 < known.1)
                    && new.0 > T::ZERO
                {
                    core::mem::swap(known, &mut new);
                }
            }
        }
    }

    /// Widens them to the bandwidths that a loop may have.
    pub fn close(&mut self, time: Time<T>) {
        let ceiling = T::of(NYQUIST_SHARE) * time.nyquist();
        self.is_arbitrary = self.range.0 == T::ZERO;
        if self.is_arbitrary {
            self.add(if ceiling.is_finite() { ceiling } else { T::ONE });
        }
        let highest = (self.range.1 * T::of(BEYOND)).at_most(ceiling);
        self.range = (self.range.0.at_most(highest) / T::of(BEYOND), highest);
    }

    /// Moves an arbitrary range to the median pole of a loop that a start has led to.
    pub fn follow(&mut self, response: &Response<impl Room<Real = T>>) {
        if !self.is_arbitrary {
            return;
        }
        let time = response.reduced.system.time;
        let sizes = || response.poles().map(|pole| modulus(continuous(pole, time).0));
        let is_median = |&size: &T| {
            sizes().filter(|&other| other < size).count() == sizes().count().saturating_sub(1) / 2
        };
        if let Some(median) = sizes().find(is_median).filter(|&median| median > T::ZERO) {
            self.range = (median, median);
            self.close(time);
            self.is_arbitrary = true;
        }
    }

    /// The frequency at this `share` of the way from the lowest to the highest, in ratios.
    pub fn at(&self, share: T) -> T {
        between(self.range, share)
    }

    pub fn resonances(&self) -> impl Iterator<Item = T> + Clone {
        self.resonances
            .iter()
            .map(|&(frequency, _)| frequency)
            .filter(|&frequency| frequency > T::ZERO)
    }
}

/// The number at a `share` of the way between two of one sign, in ratios.
pub fn between<T: Real>((first, last): (T, T), share: T) -> T {
    first * ((last / first).through_libm(logf, log) * share).through_libm(expf, exp)
}
