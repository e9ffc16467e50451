//! How a quantity of a system depends on the system's matrices.

use nalgebra::Complex;

use crate::hinf::Time;
use crate::hinf::dense::largest;
use crate::hinf::model::System;
use crate::hinf::room::{PerSignal, PerState, Room};
use crate::real::Real;
use crate::storage::{Blank, Counts, List, Supply};

/// The derivative of a gain or a pole in a system's matrices, which has rank one:
/// `Re(costateᵀ (dA state + dB input) + outputᵀ (dC state + dD input))`.
#[derive(Clone)]
pub struct Sensitivity<R: Room> {
    pub state: PerState<Complex<R::Real>, R>,
    pub costate: PerState<Complex<R::Real>, R>,
    pub input: PerSignal<Complex<R::Real>, R>,
    pub output: PerSignal<Complex<R::Real>, R>,
}

impl<R: Room> Blank for Sensitivity<R> {
    const BLANK: Self =
        Self { state: List::BLANK, costate: List::BLANK, input: List::BLANK, output: List::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.state.reserve_for(states, supply);
        self.costate.reserve_for(states, supply);
        self.input.reserve_for(signals, supply);
        self.output.reserve_for(signals, supply);
    }
}

impl<T: Real, R: Room<Real = T>> Sensitivity<R> {
    /// By how much the quantity can move when each entry of `system`'s A is rounded. In discrete
    /// time the identity in A is exact, and does not count.
    pub fn rounding(&self, system: &System<R>) -> T {
        let discrete = system.time != Time::Continuous;
        let mut sum = T::ZERO;
        for (i, (row, left)) in system.a.rows().zip(&self.costate).enumerate() {
            let terms = row.iter().zip(&self.state).enumerate().map(|(j, (&a, right))| {
                let a = if discrete && i == j { a - T::ONE } else { a };
                a.abs() * largest(&[*right])
            });
            sum += largest(&[*left]) * terms.fold(T::ZERO, |sum, term| sum + term);
        }
        T::EPSILON * sum
    }

    pub fn clear(&mut self) {
        self.state.fill(Complex::ZERO);
        self.costate.fill(Complex::ZERO);
        self.input.fill(Complex::ZERO);
        self.output.fill(Complex::ZERO);
    }
}
