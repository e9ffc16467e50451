//! A least decay, for a start whose slowest pole drifts towards the axis.
//!
//! A pole that the norm does not see is an invisible wall: each step runs into it, and is cut short in
//! every parameter. The penalty max(0, 1 − decay/floor) shows the solver the wall, so that it can slide
//! along. The floor is lowered for as long as that pays.

use super::cuts::Cuts;
use super::score::Score;
use crate::real::{Limit, Real};
use crate::storage::Size;

/// A decay has drifted once it is this share of the greatest. The floor falls by the same factor.
const DRIFT: f64 = 0.03;

/// A decay within this factor of the floor rests on it.
const RESTING: f64 = 2.0;

#[derive(Clone)]
pub struct Floor<T> {
    /// Zero while there is none.
    decay: T,
    /// The greatest decay of a leading controller in this start.
    greatest: T,
    /// Whether the solver's run has stepped past the axis.
    has_met_wall: bool,
}

impl<T: Real> Floor<T> {
    pub const NONE: Self = Self { decay: T::ZERO, greatest: T::ZERO, has_met_wall: false };

    pub fn is_laid(&self) -> bool {
        self.decay > T::ZERO
    }

    pub fn note_leader(&mut self, leader: &Score<T>) {
        self.greatest = self.greatest.at_least(-leader.growth);
    }

    /// Takes note of a step past the axis. Returns whether it lays the floor.
    pub fn note_wall(&mut self, leader: &Score<T>) -> bool {
        self.has_met_wall = true;
        -leader.growth < T::of(DRIFT) * self.greatest && self.lay(leader)
    }

    /// Lays it, if there is none and the wall may be what holds the `leader` back.
    pub fn lay(&mut self, leader: &Score<T>) -> bool {
        let is_needed = self.has_met_wall && !self.is_laid();
        if is_needed {
            self.decay = (-leader.growth).at_least(T::of(DRIFT) * self.greatest);
        }
        is_needed
    }

    pub fn bears(&self, leader: &Score<T>) -> bool {
        self.is_laid() && -leader.growth < T::of(RESTING) * self.decay
    }

    pub fn lower(&mut self) {
        self.decay *= T::of(DRIFT);
    }

    /// Adds to the `objective` its pieces with the penalty, one for each of the slowest `poles`.
    pub fn add_pieces<V: Size>(&self, objective: &mut Cuts<T, V>, poles: &mut Cuts<T, V>) {
        if !self.is_laid() {
            return;
        }
        let (value, slope) = objective.highest();
        for pole in poles.kept() {
            pole.value = value + T::ONE + pole.value / self.decay;
            pole.slope.scale(T::ONE / self.decay);
            pole.slope.add_scaled(T::ONE, slope);
        }
        objective.take_in(poles, -T::INFINITY);
    }
}
