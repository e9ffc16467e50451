//! The level-set search for the highest peak (Boyd and Balakrishnan 1990, Bruinsma and Steinbuch
//! 1990), with local maximisation between the tests (Benner and Mitchell 2018).

use super::climb::{climb, distance_to_poles, follow};
use super::hamiltonian::{End, Hamiltonian};
use super::response::{Response, Sample};
use crate::hinf::Error;
use crate::hinf::dense::modulus;
use crate::hinf::room::Room;
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::Blank;

/// How many peaks are followed from one evaluation to the next.
const MAX_SUMMITS: usize = 5;
/// Each failed test finds a higher peak; even a third is rare.
const MAX_TESTS: usize = 24;
/// One Hamiltonian serves if its resolution is so many times √ε. Down to √ε its eigenvalues must bear that out.
const AMPLE: f64 = 10.0;
/// A resonance is climbed if its gain is this share of the highest. A lower peak that is known is followed
/// only roughly.
const PROMISING: f64 = 0.6;
const ROUGH: f64 = 0.01;

/// The highest known local peaks of one response, highest first.
#[derive(Clone)]
pub struct Summits<T>(heapless::Vec<Sample<T>, MAX_SUMMITS>);

impl<T: Real> Blank for Summits<T> {
    const BLANK: Self = Self::new();
}

impl<T: Real> Summits<T> {
    pub const fn new() -> Self {
        Self(heapless::Vec::new())
    }

    /// Frequencies and gains.
    pub fn iter(&self) -> impl Iterator<Item = (T, T)> {
        self.0.iter().map(|summit| (summit.frequency, summit.gain))
    }

    pub fn highest(&self) -> (T, T) {
        self.iter().next().unwrap_or((T::ZERO, T::ZERO))
    }

    /// Adds a sample, unless the same peak is already known at a higher point.
    fn record(&mut self, mut sample: Sample<T>, is_same_peak: impl Fn(&Sample<T>) -> bool) {
        for known in &mut self.0 {
            let replaces = is_same_peak(known);
            if sample.gain > known.gain {
                core::mem::swap(known, &mut sample);
            }
            if replaces {
                return;
            }
        }
        // When the list is full, the lowest drops out.
        _ = self.0.push(sample);
    }
}

/// The least relative error that the search aims for: 4e-10 in `f64`, and 1e-5 in `f32`.
fn full_accuracy<T: Real>() -> T {
    let root = root_epsilon::<T>();
    root * root.sqrt().sqrt() * T::of(0.25)
}

/// What is asked of a search.
#[derive(Clone, Copy)]
pub struct Scope<T> {
    /// The relative error that the caller accepts. Zero asks for the least possible.
    pub accuracy: T,
    pub band: (T, T),
    /// Whether the highest summit must be proved to be the highest, or the known ones only followed.
    pub is_exact: bool,
}

impl<T: Real> Scope<T> {
    pub const NORM: Self = Self { accuracy: T::ZERO, band: (T::ZERO, T::INFINITY), is_exact: true };
}

pub struct Search<'a, R: Room> {
    pub response: &'a mut Response<R>,
    pub summits: &'a mut Summits<R::Real>,
    pub scope: Scope<R::Real>,
}

impl<T: Real, R: Room<Real = T>> Search<'_, R> {
    /// Starts from the peaks that `summits` holds, and leaves the new ones there. The highest is a
    /// gain that the stable system attains. If the search is exact, the peak over the band exceeds it by
    /// at most the accuracy.
    pub fn run(&mut self, hamiltonian: &mut Hamiltonian<R>) -> Result<(), Error> {
        self.scope.accuracy = self.scope.accuracy.between(full_accuracy(), T::of(0.1));
        let (former, (low, high)) =
            (core::mem::replace(self.summits, Summits::new()), self.scope.band);
        let at_low = self.response.sample(low)?;
        self.climb(at_low)?;
        if low == high {
            return Ok(());
        }
        let at_high = self.response.sample(high)?;
        self.climb(at_high)?;
        for &known in
            former.0.iter().filter(|known| low < known.frequency && known.frequency < high)
        {
            let is_low = known.gain < T::of(PROMISING) * former.highest().1;
            let tolerance = if is_low { T::of(ROUGH) } else { self.tolerance() };
            let summit = follow(self.response, known, self.scope.band, tolerance)?;
            self.record(summit);
        }
        if former.0.is_empty() || self.summits.highest().1 == T::ZERO {
            self.climb_from(self.sharpest_resonance())?;
        }
        if !self.scope.is_exact {
            return self.climb_from_resonances();
        }
        let at_zero = if low == T::ZERO { at_low } else { self.response.sample(T::ZERO)? };
        let at_infinity =
            if high == T::INFINITY { at_high } else { self.response.sample(T::INFINITY)? };
        for _ in 0..MAX_TESTS {
            let gain = self.summits.highest().1;
            let level = (gain * (T::ONE + self.scope.accuracy)).at_least(self.floor());
            let (first, second, resolution) = self.anchors(level, at_zero.gain, at_infinity.gain);
            let mut exceeded = self.test(hamiltonian, level, first);
            let is_resolved = || {
                resolution >= T::of(AMPLE) * root_epsilon::<T>()
                    || (resolution >= root_epsilon::<T>() && hamiltonian.was_accurate())
            };
            // The other Hamiltonian is a different matrix, and rarely fails too.
            if exceeded.is_err() || (exceeded == Ok(false) && !is_resolved()) {
                exceeded = self.test(hamiltonian, level, second);
            }
            // Rounding can put the gain at its anchor on the level itself.
            if exceeded.is_err() {
                exceeded = self.test(hamiltonian, level * (T::ONE + self.scope.accuracy), second);
            }
            if !exceeded? {
                return if hamiltonian.was_accurate() { Ok(()) } else { self.climb_from_poles() };
            }
        }
        Err(Error::NoConvergence)
    }

    /// A new peak most often grows beside a pair of poles.
    fn climb_from_resonances(&mut self) -> Result<(), Error> {
        for index in 0..self.response.reduced.system.states() {
            let Some(pole) =
                self.response.mapped_poles().filter(|pole| pole.im > -pole.re).nth(index)
            else {
                break;
            };
            let frequency = modulus(pole);
            if !self.summits.iter().any(|(known, _)| (known - frequency).abs() < -pole.re) {
                let sample = self.sample_in_band(frequency)?;
                if sample.gain > T::of(PROMISING) * self.summits.highest().1 {
                    self.climb(sample)?;
                }
            }
        }
        Ok(())
    }

    /// The last resort for a response that is flat at the top. It bends only near its poles.
    fn climb_from_poles(&mut self) -> Result<(), Error> {
        for index in 0..self.response.reduced.system.states() {
            let Some(pole) = self.response.mapped_poles().nth(index) else {
                break;
            };
            let sample = self.sample_in_band(modulus(pole))?;
            if sample.gain > T::of(0.999) * self.summits.highest().1 {
                self.climb(sample)?;
            }
        }
        Ok(())
    }

    /// A level that is zero for all purposes, but that can be divided by.
    fn floor(&self) -> T {
        let system = &self.response.reduced.system;
        let scale = system.b.largest() / self.response.speed * system.c.largest();
        (scale * T::EPSILON * T::EPSILON).at_least(T::MIN_POSITIVE / T::EPSILON)
    }

    /// The Hamiltonian to test with, the other, and how well the first resolves the whole axis.
    fn anchors(&self, level: T, at_zero: T, at_infinity: T) -> (End, End, T) {
        let (slowest, fastest) = self.response.pole_range();
        // Outside the band the gain may be above the level.
        let (room_at_zero, room_at_infinity) =
            ((level - at_zero).abs(), (level - at_infinity).abs());
        let (first, second, room) = if room_at_infinity < T::of(0.1) * room_at_zero {
            (End::Zero, End::Infinity, room_at_zero)
        } else {
            (End::Infinity, End::Zero, room_at_infinity)
        };
        (first, second, slowest / fastest * (room / level))
    }

    /// Whether the gain exceeds `level` anywhere. If so, a higher summit has been recorded.
    fn test(
        &mut self,
        hamiltonian: &mut Hamiltonian<R>,
        level: T,
        anchor: End,
    ) -> Result<bool, Error> {
        let crossings = hamiltonian.crossings(&self.response.reduced.system, level, anchor)?;
        // The gain stays on one side of the level between neighbouring crossings. If rounding
        // merges the two beside a narrow peak, they come as a pair and the peak itself is tried.
        let mut best: Option<Sample<T>> = None;
        let mut previous = crossings.first().map_or(T::ZERO, |&first| first * T::of(0.25));
        let beyond = crossings.last().map(|&last| last * T::of(4.0));
        for crossing in crossings.iter().copied().chain(beyond) {
            let sample = self.sample_in_band(previous.sqrt() * crossing.sqrt())?;
            if best.is_none_or(|best| sample.gain > best.gain) {
                best = Some(sample);
            }
            previous = crossing;
        }
        if let Some(best) = best.filter(|best| best.gain > self.summits.highest().1) {
            self.climb(best)?;
        }
        Ok(self.summits.highest().1 > level)
    }

    /// Bruinsma and Steinbuch's first guess.
    fn sharpest_resonance(&self) -> T {
        let mut best = (T::ZERO, -T::ONE);
        for pole in self.response.mapped_poles() {
            let sharpness = (pole.im / pole.re).abs().at_least(T::EPSILON) / modulus(pole);
            if sharpness > best.1 {
                best = (modulus(pole), sharpness);
            }
        }
        best.0
    }

    fn climb_from(&mut self, frequency: T) -> Result<(), Error> {
        let start = self.sample_in_band(frequency)?;
        self.climb(start)
    }

    fn sample_in_band(&mut self, frequency: T) -> Result<Sample<T>, Error> {
        self.response.sample(frequency.between(self.scope.band.0, self.scope.band.1))
    }

    fn climb(&mut self, start: Sample<T>) -> Result<(), Error> {
        let summit = climb(self.response, start, self.scope.band, self.tolerance())?;
        self.record(summit);
        Ok(())
    }

    /// That of a climb: well inside the accuracy, so that the test does not trip over the same peak.
    fn tolerance(&self) -> T {
        self.scope.accuracy * T::of(0.1)
    }

    fn record(&mut self, sample: Sample<T>) {
        let is_inner = sample.frequency.is_finite() && !self.summits.0.is_empty();
        let near = if is_inner {
            T::of(0.1) * distance_to_poles(self.response, sample.frequency)
        } else {
            T::ZERO
        };
        self.summits.record(sample, |known| {
            known.frequency == sample.frequency || (known.frequency - sample.frequency).abs() < near
        });
    }
}
