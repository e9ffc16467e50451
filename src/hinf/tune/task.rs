//! What the tuner is asked to do, whether by a list of plants or by a job with goals.

use super::{Defaults, Landmarks};
use crate::hinf::model::Plant;
use crate::hinf::norm::Analyzer;
use crate::hinf::room::Room;
use crate::hinf::{Error, Fault, Time};
use crate::real::Real;

/// A figure of the closed loops, whose worst value has a limit.
#[derive(Clone, Copy)]
pub struct Demand<T> {
    pub measure: Measure<T>,
    pub limit: T,
    pub is_hard: bool,
    /// How many channels of each model it covers.
    pub parts: usize,
    /// The one model that it is for, or `None` for all.
    pub model: Option<usize>,
}

#[derive(Clone, Copy)]
pub enum Measure<T> {
    /// Over a band of warped frequencies.
    Peak {
        band: (T, T),
    },
    H2,
    Poles {
        aspect: Aspect,
        of_controller: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aspect {
    Decay,
    Damping,
    Frequency,
}

impl Aspect {
    pub fn name(self) -> &'static str {
        match self {
            Self::Decay => "decay",
            Self::Damping => "damping",
            Self::Frequency => "frequency",
        }
    }
}

/// One part of one demand.
#[derive(Clone, Copy)]
pub struct View {
    pub demand: usize,
    pub part: usize,
}

/// What an evaluation is to do.
#[derive(Clone, Copy)]
pub struct Request<T> {
    /// A peak's, relative.
    pub accuracy: T,
    /// Whether to prove that no peak was missed.
    pub is_exact: bool,
    /// Whether an unstable loop gets cuts. Otherwise it ends the evaluation.
    pub is_stabilizing: bool,
    /// Whether a stable one's slowest poles get cuts.
    pub guards_decay: bool,
    /// A frequency that is typical of the task.
    pub unit: T,
}

impl<T: Real> Request<T> {
    pub fn for_guess(unit: T) -> Self {
        Self { accuracy: T::ZERO, is_exact: true, is_stabilizing: false, guards_decay: false, unit }
    }
}

pub trait Task<R: Room> {
    /// Whether a model has the same plant in every view.
    const IS_ONE_LOOP: bool;
    const DEFAULTS: Defaults;

    fn models(&self) -> usize;

    fn time(&self) -> Time<R::Real>;

    /// The soft demands come first.
    fn demand(&self, index: usize) -> Option<Demand<R::Real>>;

    /// A model's plant with the channel of a `view`. Without one, only its poles count.
    fn plant(&mut self, model: usize, view: Option<View>) -> Result<&Plant<R>, Error>;

    fn blame(&self, demand: usize, fault: Fault) -> Error;

    /// Adds the frequencies that matter, apart from the poles of the plants without a view.
    fn add_landmarks(
        &mut self,
        analyzer: &mut Analyzer<R>,
        landmarks: &mut Landmarks<R::Real>,
    ) -> Result<(), Error>;
}

/// The least worst H∞ norm.
impl<T: Real, R: Room<Real = T>> Task<R> for &[Plant<R>] {
    const IS_ONE_LOOP: bool = true;
    const DEFAULTS: Defaults = Defaults::TUNER;

    fn models(&self) -> usize {
        self.len()
    }

    fn time(&self) -> Time<T> {
        self.first().map_or(Time::Continuous, Plant::time)
    }

    fn demand(&self, index: usize) -> Option<Demand<T>> {
        let measure = Measure::Peak { band: (T::ZERO, T::INFINITY) };
        (index == 0).then_some(Demand {
            measure,
            limit: T::ONE,
            is_hard: false,
            parts: 1,
            model: None,
        })
    }

    fn plant(&mut self, model: usize, _: Option<View>) -> Result<&Plant<R>, Error> {
        self.get(model).ok_or(Error::NoPlant)
    }

    fn blame(&self, _: usize, _: Fault) -> Error {
        Error::Uncancelled
    }

    fn add_landmarks(&mut self, _: &mut Analyzer<R>, _: &mut Landmarks<T>) -> Result<(), Error> {
        Ok(())
    }
}
