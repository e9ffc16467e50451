//! How much each parameter matters to the loop at one frequency, whatever the units.
//!
//! The controls and the measurements get units in which the process's gains are about one. A parameter's
//! *effect* is then the size of the controller's derivative in it, and its inverse is the parameter's own
//! unit. Its *pull* is the same with signs: it is positive if the parameter adds negative feedback.

use nalgebra::Complex;

use super::{Landmarks, Task};
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, entry, modulus, put, real};
use crate::hinf::model::{Plant, System};
use crate::hinf::norm::Analyzer;
use crate::hinf::room::{LikeB, LikeC, LikeD, PerSignal, PerState, Room, make_room};
use crate::hinf::structure::{Candidate, Port, realize};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Counts, List, Supply};

/// Gains are taken this far to the right of the axis, where no resonance is sharp.
const SMOOTHING: f64 = 0.3;

const EQUILIBRATIONS: usize = 12;

/// What one parameter does.
#[derive(Clone, Copy)]
pub struct Influence<T> {
    pub effect: T,
    pub pull: T,
    /// Whether it feeds a state of the controller.
    pub feeds_a_state: bool,
}

impl<T: Real> Blank for Influence<T> {
    const BLANK: Self = Self { effect: T::ZERO, pull: T::ZERO, feeds_a_state: false };
}

#[derive(Clone)]
pub struct Units<R: Room> {
    /// A process from its controls to its measurements, or the controller.
    system: System<R>,
    /// The process's gains at a real s: the first model's, and the mean size of all.
    gains: LikeD<R>,
    sizes: LikeD<R>,
    controls: PerSignal<R::Real, R>,
    measurements: PerSignal<R::Real, R>,
    /// The controller's (s − A)⁻¹ B and C (s − A)⁻¹.
    driven: LikeB<R>,
    read: LikeC<R>,
    pivots: PerState<usize, R>,
    scales: PerState<R::Real, R>,
    /// The states and the signals that it has room for, at run-time sizes.
    room: (usize, usize),
}

impl<R: Room> Blank for Units<R> {
    const BLANK: Self = Self {
        system: System::BLANK,
        gains: Matrix::BLANK,
        sizes: Matrix::BLANK,
        controls: List::BLANK,
        measurements: List::BLANK,
        driven: Matrix::BLANK,
        read: Matrix::BLANK,
        pivots: List::BLANK,
        scales: List::BLANK,
        room: (0, 0),
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.system.reserve(supply);
        self.gains.reserve_for(signals, signals, supply);
        self.sizes.reserve_for(signals, signals, supply);
        self.controls.reserve_for(signals, supply);
        self.measurements.reserve_for(signals, supply);
        self.driven.reserve_for(states, signals, supply);
        self.read.reserve_for(signals, states, supply);
        self.pivots.reserve_for(states, supply);
        self.scales.reserve_for(states, supply);
        self.room = (states, signals);
    }
}

impl<T: Real, R: Room<Real = T>> Units<R> {
    pub fn make_room(&mut self, sizes: (usize, usize)) -> Result<(), Error> {
        make_room::<R, _>(self, sizes, self.room)
    }

    /// Gives the analyzer the part of a plant that lies in the loop.
    fn load(&mut self, plant: &Plant<R>, analyzer: &mut Analyzer<R>) -> Result<(), Error> {
        let System { a, b, c, d, time } = &mut self.system;
        a.copy_from(&plant.open.a);
        b.copy_from(&plant.b2);
        c.copy_from(&plant.c2);
        d.copy_from(&plant.d22);
        *time = plant.time();
        analyzer.load(&self.system)
    }

    /// The poles of the plants, those of the `candidate`'s controller, and what the task adds.
    pub fn find_landmarks(
        &mut self,
        task: &mut impl Task<R>,
        candidate: Option<Candidate<'_, T>>,
        analyzer: &mut Analyzer<R>,
    ) -> Result<Landmarks<T>, Error> {
        let mut landmarks = Landmarks::BLANK;
        for model in 0..task.models() {
            self.load(task.plant(model, None)?, analyzer)?;
            landmarks.add_poles(&analyzer.response);
        }
        task.add_landmarks(analyzer, &mut landmarks)?;
        let plant = task.plant(0, None)?;
        if candidate.is_some_and(|candidate| {
            self.realize(plant, &candidate).and_then(|own| analyzer.load(own)).is_ok()
        }) {
            landmarks.add_poles(&analyzer.response);
        }
        landmarks.close(plant.time());
        Ok(landmarks)
    }

    /// Gives the signals their units at a `frequency`.
    pub fn calibrate(
        &mut self,
        task: &mut impl Task<R>,
        analyzer: &mut Analyzer<R>,
        frequency: T,
    ) -> Result<(), Error> {
        let models = task.models();
        for model in (0..models).rev() {
            let plant = task.plant(model, None)?;
            let (shift, (height, width)) = (frequency * plant.time().step(), plant.d22.shape());
            self.load(plant, analyzer)?;
            if model + 1 == models {
                self.sizes.reset(height, width);
            }
            self.gains.reshape(height, width);
            let share = T::ONE / crate::real::float::<T>(models);
            let off_axis = Complex::new(T::of(SMOOTHING), T::ONE) * shift;
            analyzer
                .response
                .visit_entries(off_axis, |i, j, gain| self.sizes.add(i, j, share * modulus(gain)));
            analyzer
                .response
                .visit_entries(real(shift), |i, j, gain| self.gains.set(i, j, gain.re));
        }
        self.equilibrate();
        Ok(())
    }

    /// Sinkhorn's iteration, whose limit does not depend on where it starts.
    fn equilibrate(&mut self) {
        let Self { sizes, controls, measurements, .. } = self;
        let usable = |unit: T| if unit > T::ZERO && unit.is_finite() { unit } else { T::ONE };
        controls.fill(T::ONE);
        for _ in 0..EQUILIBRATIONS {
            for (unit, row) in measurements.iter_mut().zip(sizes.rows()) {
                *unit = usable(crate::linalg::dot(row, controls));
            }
            for (j, unit) in controls.iter_mut().enumerate().take(sizes.width()) {
                let shares =
                    sizes.rows().zip(&*measurements).map(|(row, &unit)| entry(row, j) / unit);
                *unit = usable(T::ONE / shares.fold(T::ZERO, |sum, share| sum + share));
            }
        }
    }

    /// The controller.
    pub fn realize(
        &mut self,
        plant: &Plant<R>,
        candidate: &Candidate<'_, T>,
    ) -> Result<&System<R>, Error> {
        realize(plant, candidate, &mut self.system, &mut []).map(|_| &self.system)
    }

    /// Writes each parameter's influence, at the `frequency` of the last calibration.
    pub fn weigh(
        &mut self,
        (plant, candidate): (&Plant<R>, &Candidate<'_, T>),
        frequency: T,
        influences: &mut [Influence<T>],
    ) -> Result<(), Error> {
        influences.fill(Influence::BLANK);
        self.realize(plant, candidate)?;
        let (System { a, b, c, time, .. }, shift) =
            (&mut self.system, frequency * plant.time().step());
        a.add_to_diagonal(-time.at_rest());
        a.scale(-T::ONE);
        a.add_to_diagonal(shift);
        if !a.invert_balanced(&mut self.pivots, &mut self.scales) {
            return Ok(());
        }
        self.driven.set_product(a, b);
        self.read.set_product(c, a);
        for state in 0..self.system.states() {
            let size = self.size_of(state);
            put(&mut self.scales, state, size);
        }
        let visited = candidate.visit(plant, &mut |term| {
            if let Some(influence) = term.parameter.and_then(|index| influences.get_mut(index)) {
                influence.effect +=
                    term.value.abs() * self.reach(term.row) * self.level(term.column);
                influence.pull -= term.value * self.round_the_loop(term.row, term.column);
                influence.feeds_a_state |= matches!(term.row, Port::State(_));
            }
        });
        visited.map(|_| ())
    }

    /// A state's size under measurements of one unit. One that nothing drives gets the size at which it
    /// would matter.
    fn size_of(&self, state: usize) -> T {
        let sizes = self
            .driven
            .row(state)
            .iter()
            .zip(&self.measurements)
            .map(|(&gain, &unit)| gain.abs() * unit);
        let candidates = [
            sizes.fold(T::ZERO, |sum, size| sum + size),
            self.own_gain(state) / self.to_controls(state),
        ];
        candidates.into_iter().find(|&size| size > T::ZERO && size.is_finite()).unwrap_or(T::ONE)
    }

    fn own_gain(&self, state: usize) -> T {
        self.system.a.at(state, state).abs()
    }

    fn to_controls(&self, state: usize) -> T {
        let sizes =
            self.read.rows().zip(&self.controls).map(|(row, &unit)| entry(row, state).abs() / unit);
        sizes.fold(T::ZERO, |sum, size| sum + size)
    }

    /// The size of what an entry's column holds.
    fn level(&self, column: Port) -> T {
        match column {
            Port::State(state) => entry(&self.scales, state),
            Port::Signal(signal) => entry(&self.measurements, signal),
        }
    }

    /// How much a term in an entry's row changes the controls, or else that state itself.
    fn reach(&self, row: Port) -> T {
        match row {
            Port::State(state) => {
                self.to_controls(state).at_least(self.own_gain(state) / entry(&self.scales, state))
            }
            Port::Signal(signal) => T::ONE / entry(&self.controls, signal),
        }
    }

    /// The gain from an entry's row, through the process, to its column.
    fn round_the_loop(&self, row: Port, column: Port) -> T {
        let one_if = |is_so: bool| if is_so { T::ONE } else { T::ZERO };
        let mut sum = T::ZERO;
        for (measurement, gains) in self.gains.rows().enumerate() {
            let inward = match column {
                Port::State(state) => self.driven.at(state, measurement),
                Port::Signal(signal) => one_if(signal == measurement),
            };
            for (control, &gain) in gains.iter().enumerate() {
                let outward = match row {
                    Port::State(state) => self.read.at(control, state),
                    Port::Signal(signal) => one_if(signal == control),
                };
                sum += inward * gain * outward;
            }
        }
        sum
    }
}
