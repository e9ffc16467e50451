//! The best controller of one start.
//!
//! Most evaluations only follow the peaks that are known, which costs a fraction of a proof that there is
//! no other. The leader is evaluated again now and then, with that proof.

use super::options::Rules;
use super::score::Score;
use crate::real::{Limit, Real};
use crate::storage::{Blank, Size, Supply, Vector};

/// A leader is proved after at most so many evaluations.
const BETWEEN_PROOFS: usize = 16;

#[derive(Clone)]
pub struct Leader<T: Real, V: Size> {
    pub point: Vector<T, V>,
    pub score: Score<T>,
    pub is_proved: bool,
    /// Whether every evaluation must be exact, because following has missed a peak.
    pub is_wary: bool,
    /// The last score that was proved, and the evaluations since.
    proved: Score<T>,
    unchecked: usize,
}

impl<T: Real, V: Size> Blank for Leader<T, V> {
    const BLANK: Self = Self {
        point: Vector::BLANK,
        score: Score::BLANK,
        is_proved: false,
        is_wary: false,
        proved: Score::BLANK,
        unchecked: 0,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.point.reserve(supply);
    }
}

impl<T: Real, V: Size> Leader<T, V> {
    pub fn reset(&mut self) {
        self.proved = Score::WORST;
        (self.score, self.is_proved, self.is_wary, self.unchecked) = (Score::WORST, true, false, 0);
    }

    pub fn is_proof_due(&self, rules: &Rules<T>) -> bool {
        let is_newly_met = self.score.is_met(rules.slack) && !self.proved.is_met(rules.slack);
        !self.is_proved
            && (self.unchecked >= BETWEEN_PROOFS || is_newly_met || rules.is_reached(&self.score))
    }

    /// Returns whether the `point` takes the lead.
    pub fn offer(
        &mut self,
        point: &[T],
        (score, is_exact): (Score<T>, bool),
        rules: &Rules<T>,
    ) -> bool {
        let leads = score.beats(&self.score, T::ZERO, rules.slack);
        self.unchecked = if leads && is_exact { 0 } else { self.unchecked + 1 };
        if leads {
            self.point.assign(point);
            (self.score, self.is_proved) = (score, is_exact);
            self.proved = if is_exact { score } else { self.proved };
        }
        leads
    }

    /// Takes in its true `score`. Returns whether that is worse than it seemed.
    pub fn prove(&mut self, score: Score<T>, rules: &Rules<T>) -> bool {
        let (seeming, margin) = (self.score, T::ONE + rules.tolerance);
        let is_worse = score.soft > seeming.soft * margin
            || score.hard > (seeming.hard * (T::ONE + rules.slack)).at_least(T::ONE)
            || (seeming.is_met(rules.slack) && !score.is_met(rules.slack));
        let has_missed = is_worse && !self.is_proved;
        (self.score, self.proved, self.is_proved, self.unchecked) = (score, score, true, 0);
        self.is_wary |= has_missed;
        has_missed
    }
}
