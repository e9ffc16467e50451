//! Where a start begins: at the best of a few guesses.

use fastrand::Rng;

use super::Task;
use super::gains::Setting;
use super::guess::{Roster, Sketch, uniform};
use super::landmarks::{Landmarks, between};
use super::score::Score;
use super::units::Units;
use crate::hinf::norm::Analyzer;
use crate::hinf::room::Room;
use crate::hinf::{Error, Structure, Time};
use crate::real::{Real, float};
use crate::storage::{Blank, Size, Supply, Vector};

/// The first start tries so many bandwidths, each at these loop gains.
const RUNGS: usize = 6;
const RUNG_LEVELS: [f64; 2] = [0.2, 1.1];

/// A later one tries so many guesses, whose loop gains lie between these.
const LATER_GUESSES: usize = 3;
const LEVELS: (f64, f64) = (0.1, 2.0);

/// Their bandwidths lie in a window of this share of the landmarks' range. It moves on by the golden
/// ratio, so that no two starts look in one place.
const WINDOW: f64 = 0.4;
const GOLDEN: f64 = 0.618_034;

/// One guess of one start.
#[derive(Clone, Copy)]
pub struct Turn {
    pub seed: u64,
    pub start: u32,
    pub guess: usize,
}

impl Turn {
    pub fn random(self) -> Rng {
        Rng::with_seed(self.seed ^ (u64::from(self.start) << 32) ^ ((self.guess as u64) << 16))
    }

    /// How many its start tries.
    pub fn guesses(self) -> usize {
        if self.start == 0 { RUNGS * RUNG_LEVELS.len() } else { LATER_GUESSES }
    }
}

/// A task with its structure, and the workspace to look at it.
pub struct Survey<'a, K, R: Room> {
    pub task: &'a mut K,
    pub structure: &'a dyn Structure<R::Real>,
    pub analyzer: &'a mut Analyzer<R>,
}

#[derive(Clone)]
pub struct Scout<R: Room, V: Size> {
    pub roster: Roster<R::Real, V>,
    pub units: Units<R>,
    pub landmarks: Landmarks<R::Real>,
    /// The best guess of this start, with its score and its sketch.
    point: Vector<R::Real, V>,
    score: Score<R::Real>,
    sketch: Sketch<R::Real>,
    pending: Sketch<R::Real>,
}

impl<T: Real, R: Room<Real = T>, V: Size> Blank for Scout<R, V> {
    const BLANK: Self = Self {
        roster: Roster::BLANK,
        units: Units::BLANK,
        landmarks: Landmarks::BLANK,
        point: Vector::BLANK,
        score: Score::BLANK,
        sketch: Sketch::BLANK,
        pending: Sketch::BLANK,
    };

    /// The units make their own room.
    fn reserve(&mut self, supply: &mut Supply) {
        self.roster.reserve(supply);
        self.point.reserve(supply);
    }
}

impl<T: Real, R: Room<Real = T>, V: Size> Scout<R, V> {
    /// A frequency in the midst of the landmarks.
    pub fn typical_frequency(&self) -> T {
        self.landmarks.at(T::of(0.5))
    }

    /// Writes a point at which the controller can be realised, for want of any other.
    pub fn write_placeholder(&self, point: &mut [T], time: Time<T>) {
        let sketch = Sketch { frequency: T::ONE, ..Sketch::BLANK };
        self.roster.shape(point, (&sketch, &Landmarks::BLANK), time, &mut Rng::with_seed(0));
    }

    /// Finds the landmarks, and takes the `point` for the best guess. The poles of its controller count if
    /// it `is_given`, or if none is a placeholder.
    pub fn look_around(
        &mut self,
        survey: &mut Survey<'_, impl Task<R>, R>,
        point: &[T],
        is_given: bool,
    ) -> Result<(), Error> {
        let candidate = self.roster.candidate(survey.structure, point);
        let counted = (is_given || self.roster.free_shapes() == 0).then_some(candidate);
        self.landmarks = self.units.find_landmarks(survey.task, counted, survey.analyzer)?;
        self.point.assign(point);
        self.sketch =
            Sketch { frequency: self.typical_frequency(), level: T::ONE, wildness: T::ZERO };
        Ok(())
    }

    /// Writes the next guess.
    #[inline(never)]
    pub fn guess(
        &mut self,
        survey: &mut Survey<'_, impl Task<R>, R>,
        turn: Turn,
        point: &mut Vector<T, V>,
    ) -> Result<(), Error> {
        let random = &mut turn.random();
        self.pending = self.sketch(turn, random);
        self.units.calibrate(survey.task, survey.analyzer, self.pending.frequency)?;
        let plant = survey.task.plant(0, None)?;
        self.roster.shape(point, (&self.pending, &self.landmarks), plant.time(), random);
        let mut setting = Setting { plant, structure: survey.structure, units: &mut self.units };
        self.roster.choose_gains(point, &mut setting, &self.pending, random)
    }

    /// Writes a guess near the `best` point instead, for a structure that refuses gains of zero.
    pub fn scatter(&self, turn: Turn, best: &[T], point: &mut [T]) {
        let (random, wild) = (&mut turn.random(), Sketch { wildness: T::ONE, ..self.pending });
        point.iter_mut().zip(best).for_each(|(value, &known)| *value = known * wild.jitter(random));
    }

    fn sketch(&self, turn: Turn, random: &mut Rng) -> Sketch<T> {
        if turn.start == 0 {
            let rung = float::<T>(turn.guess / RUNG_LEVELS.len()) + T::of(0.5);
            let level = if turn.guess.is_multiple_of(2) {
                T::of(RUNG_LEVELS[0])
            } else {
                T::of(RUNG_LEVELS[1])
            };
            return Sketch {
                frequency: self.landmarks.at(rung / float(RUNGS)),
                level,
                wildness: T::ZERO,
            };
        }
        let phase = uniform::<T>(&mut Rng::with_seed(turn.seed))
            + T::of(GOLDEN) * float(turn.start as usize);
        let share = (phase - phase.floor()) * T::of(1.0 - WINDOW) + T::of(WINDOW) * uniform(random);
        let level = between((T::of(LEVELS.0), T::of(LEVELS.1)), uniform(random));
        let wildness = if turn.start % 2 == 1 { T::ONE } else { uniform(random) };
        Sketch { frequency: self.landmarks.at(share), level, wildness }
    }

    /// Takes in the score of the pending guess.
    pub fn note(&mut self, turn: Turn, point: &[T], score: Score<T>, slack: T) {
        // A slow loop would always grow least.
        let relative = Score { growth: score.growth / self.pending.frequency, ..score };
        if turn.guess == 0 || relative.beats(&self.score, T::ZERO, slack) {
            self.point.assign(point);
            (self.score, self.sketch) = (relative, self.pending);
        }
    }

    /// Writes the best guess, and the parameters' scales there.
    #[inline(never)]
    pub fn hand_over(
        &mut self,
        survey: &mut Survey<'_, impl Task<R>, R>,
        point: &mut Vector<T, V>,
        scales: &mut [T],
    ) -> Result<(), Error> {
        point.assign(&self.point);
        self.units.calibrate(survey.task, survey.analyzer, self.sketch.frequency)?;
        let mut setting = Setting {
            plant: survey.task.plant(0, None)?,
            structure: survey.structure,
            units: &mut self.units,
        };
        self.roster.find_scales((point, scales), &mut setting, &self.sketch);
        Ok(())
    }
}
