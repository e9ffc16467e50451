//! The parameters as the tuner knows them, and the shape of a guess: its times, frequencies and ratios.

use fastrand::Rng;

use super::landmarks::{Landmarks, between};
use super::units::Influence;
use crate::hinf::block::Kind;
use crate::hinf::dense::put;
use crate::hinf::structure::Candidate;
use crate::hinf::{Structure, Time};
use crate::real::{Limit, Real};
use crate::storage::{Blank, List, Size, Supply};

/// A wild guess moves each gain by up to this factor, and any other parameter by its square. It turns
/// this share of the gains round.
const SPREAD: f64 = 3.0;
const TURNED: f64 = 0.5;

/// No frequency of a guess is above this share of the Nyquist frequency.
const NYQUIST_SHARE: f64 = 0.9;

/// What is known of a parameter beforehand.
#[derive(Clone, Copy, PartialEq)]
pub struct Nature<T> {
    pub kind: Kind,
    /// Its usual size, in a loop whose bandwidth is one.
    pub typical: T,
    pub range: (T, T),
}

impl<T: Real> Blank for Nature<T> {
    const BLANK: Self = Self { kind: Kind::Gain, typical: T::ZERO, range: (T::ZERO, T::ZERO) };
}

/// What a guess is to be like.
#[derive(Clone, Copy)]
pub struct Sketch<T> {
    pub frequency: T,
    /// The loop's gain there.
    pub level: T,
    /// From zero, for the usual shape, to one.
    pub wildness: T,
}

impl<T: Real> Sketch<T> {
    pub const BLANK: Self = Self { frequency: T::ZERO, level: T::ZERO, wildness: T::ZERO };

    pub fn jitter(&self, random: &mut Rng) -> T {
        between(
            (T::ONE, T::of(SPREAD)),
            self.wildness * (uniform::<T>(random) * T::of(2.0) - T::ONE),
        )
    }

    pub fn turns(&self, random: &mut Rng) -> bool {
        uniform::<T>(random) < T::of(TURNED) * self.wildness
    }
}

/// The parameters, and the room to work out guesses for them.
#[derive(Clone)]
pub struct Roster<T: Real, V: Size> {
    pub natures: List<Nature<T>, V>,
    pub fixed: List<bool, V>,
    pub(super) influences: List<Influence<T>, V>,
    /// The gains that a guess has yet to set.
    pub(super) is_pending: List<bool, V>,
}

impl<T: Real, V: Size> Blank for Roster<T, V> {
    const BLANK: Self = Self {
        natures: List::BLANK,
        fixed: List::BLANK,
        influences: List::BLANK,
        is_pending: List::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.natures.reserve(supply);
        self.fixed.reserve(supply);
        self.influences.reserve(supply);
        self.is_pending.reserve(supply);
    }
}

/// A number from 0 to 1.
pub fn uniform<T: Real>(random: &mut Rng) -> T {
    T::from_u16(random.u16(..)).unwrap_or(T::ZERO) / T::of(65535.0)
}

impl<T: Real, V: Size> Roster<T, V> {
    pub fn enter(&mut self, index: usize, nature: Nature<T>) {
        put(&mut self.natures, index, nature);
        put(&mut self.fixed, index, nature.range.0 == nature.range.1);
    }

    pub fn candidate<'a>(
        &'a self,
        structure: &'a dyn Structure<T>,
        parameters: &'a [T],
    ) -> Candidate<'a, T> {
        Candidate { structure, parameters, fixed: &self.fixed }
    }

    /// How many times, frequencies and ratios are free.
    pub fn free_shapes(&self) -> usize {
        let is_free =
            |nature: &&Nature<T>| nature.kind.is_shape() && nature.range.0 < nature.range.1;
        self.natures.iter().filter(is_free).count()
    }

    /// Sets the times, frequencies and ratios, and every gain as near to zero as it may be.
    pub fn shape(
        &self,
        point: &mut [T],
        (sketch, landmarks): (&Sketch<T>, &Landmarks<T>),
        time: Time<T>,
        random: &mut Rng,
    ) {
        let mut resonances = landmarks.resonances();
        for (value, &Nature { kind, typical, range }) in point.iter_mut().zip(&self.natures) {
            let is_within = |&value: &T| range.0 <= value && value <= range.1;
            let jitter = sketch.jitter(random);
            let usual = typical * jitter * jitter;
            let usual = match kind {
                Kind::Gain | Kind::Coefficient => T::ZERO,
                Kind::Ratio => usual,
                Kind::Time => usual / sketch.frequency,
                Kind::Frequency | Kind::Resonance => usual * sketch.frequency,
            };
            let is_sought = kind == Kind::Resonance && !sketch.turns(random);
            *value = is_sought.then(|| resonances.find(is_within)).flatten().unwrap_or(usual);
            if kind.is_shape() && !is_within(value) && range.0 > T::ZERO && range.1.is_finite() {
                *value = between(range, uniform(random));
            }
            if matches!(kind, Kind::Frequency | Kind::Resonance) {
                *value = value.at_most(T::of(NYQUIST_SHARE) * time.nyquist());
            }
            *value = value.between(range.0, range.1);
        }
    }
}
