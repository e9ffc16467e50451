//! Closing the loop, and carrying a derivative back from the loop to the parameters.

use nalgebra::Complex;

use super::Sensitivity;
use super::controller::realize;
use super::hidden::{Hidden, Role};
use super::realization::{Candidate, Port, Structure};
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, entry, put, tail};
use crate::hinf::model::{Plant, System};
use crate::hinf::room::{LikeC, LikeD, PerSignal, Room, make_room};
use crate::real::Real;
use crate::storage::{Blank, Counts, List, Size, Supply};

/// One signal inside the loop, as a function of the loop's state and its disturbance.
#[derive(Clone)]
struct Tap<R: Room> {
    of_state: LikeC<R>,
    of_input: LikeD<R>,
}

impl<R: Room> Blank for Tap<R> {
    const BLANK: Self = Self { of_state: Matrix::BLANK, of_input: Matrix::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.of_state.reserve_for(signals, states, supply);
        self.of_input.reserve_for(signals, signals, supply);
    }
}

impl<R: Room> Tap<R> {
    fn reset(&mut self, length: usize, system: &System<R>) {
        self.of_state.reset(length, system.states());
        self.of_input.reset(length, system.inputs());
    }

    fn add_product(&mut self, gain: &LikeD<R>, other: &Self) {
        self.of_state.add_product((0, 0), gain, &other.of_state);
        self.of_input.add_product((0, 0), gain, &other.of_input);
    }
}

/// A plant with its controller.
#[derive(Clone)]
pub struct ClosedLoop<R: Room> {
    /// How many of the parameters the structure uses.
    pub parameters: usize,
    whole: Whole<R>,
    hidden: Hidden<R>,
}

impl<R: Room> Blank for ClosedLoop<R> {
    const BLANK: Self = Self { parameters: 0, whole: Whole::BLANK, hidden: Hidden::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.whole.reserve(supply);
        self.hidden.reserve(supply);
    }
}

impl<T: Real, R: Room<Real = T>> ClosedLoop<R> {
    pub fn close(&mut self, plant: &Plant<R>, candidate: &Candidate<'_, T>) -> Result<(), Error> {
        self.parameters = self.whole.close(plant, candidate, self.hidden.roles())?;
        self.hidden.find(plant, &self.whole.system);
        Ok(())
    }

    /// The loop without its [`Hidden`] states.
    pub fn system(&self) -> &System<R> {
        self.hidden.rest().unwrap_or(&self.whole.system)
    }

    /// Whether [`system`](Self::system) has the whole loop's response, and not only its poles.
    pub fn is_cancelled(&self) -> bool {
        self.hidden.is_cancelled()
    }

    pub fn controller(&self) -> &System<R> {
        &self.whole.controller
    }

    /// Adds `factor` times the gradient of the quantity of [`system`](Self::system) with this
    /// sensitivity, for the arguments of the last `close`.
    pub fn add_gradient(
        &mut self,
        (plant, candidate): (&Plant<R>, &Candidate<'_, T>),
        (factor, sensitivity): (T, &Sensitivity<R>),
        gradient: &mut [T],
    ) -> Result<(), Error> {
        let Self { whole, hidden, .. } = self;
        hidden.lift(sensitivity, &mut |lifted| {
            whole.add_gradient((plant, candidate), (factor, lifted), gradient)
        })?;
        gradient.iter().all(T::is_finite).then_some(()).ok_or(Error::Overflow)
    }
}

/// The loop with all its states: the plant's, then the controller's.
#[derive(Clone)]
struct Whole<R: Room> {
    system: System<R>,
    controller: System<R>,
    /// `(I − D22·D)⁻¹`, which resolves the algebraic loop through the controller's D.
    resolver: LikeD<R>,
    measurement: Tap<R>,
    control: Tap<R>,
    pivots: PerSignal<usize, R>,
    /// The signals along which a derivative is carried back.
    signals: [PerSignal<Complex<R::Real>, R>; 4],
}

impl<R: Room> Blank for Whole<R> {
    const BLANK: Self = Self {
        system: System::BLANK,
        controller: System::BLANK,
        resolver: Matrix::BLANK,
        measurement: Tap::BLANK,
        control: Tap::BLANK,
        pivots: List::BLANK,
        signals: [List::BLANK; 4],
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let signals = supply.counts.signals;
        self.system.reserve(supply);
        self.controller.reserve(supply);
        self.resolver.reserve_for(signals, signals, supply);
        self.measurement.reserve(supply);
        self.control.reserve(supply);
        self.pivots.reserve_for(signals, supply);
        self.signals.iter_mut().for_each(|list| list.reserve_for(signals, supply));
    }
}

impl<T: Real, R: Room<Real = T>> Whole<R> {
    /// Writes the `roles` of the controller's states, and returns how many parameters it uses.
    fn close(
        &mut self,
        plant: &Plant<R>,
        candidate: &Candidate<'_, T>,
        roles: &mut [Role],
    ) -> Result<usize, Error> {
        let parameters = realize(plant, candidate, &mut self.controller, roles)?;
        let (open, first) = (&plant.open, plant.states());
        let states = first + self.controller.states();
        self.system.reset(states, open.inputs(), open.outputs())?;
        self.system.time = open.time;
        self.solve_for_signals(plant)?;

        let System { a, b, c, d, .. } = &mut self.system;
        let (control, measurement) = (&self.control, &self.measurement);
        a.add_block((0, 0), T::ONE, &open.a);
        a.add_product((0, 0), &plant.b2, &control.of_state);
        a.add_block((first, first), T::ONE, &self.controller.a);
        a.add_product((first, 0), &self.controller.b, &measurement.of_state);
        b.add_block((0, 0), T::ONE, &open.b);
        b.add_product((0, 0), &plant.b2, &control.of_input);
        b.add_product((first, 0), &self.controller.b, &measurement.of_input);
        c.add_block((0, 0), T::ONE, &open.c);
        c.add_product((0, 0), &plant.d12, &control.of_state);
        d.add_block((0, 0), T::ONE, &open.d);
        d.add_product((0, 0), &plant.d12, &control.of_input);
        self.system.is_finite().then_some(parameters).ok_or(Error::Overflow)
    }

    fn solve_for_signals(&mut self, plant: &Plant<R>) -> Result<(), Error> {
        let (controller, own_states) = (&self.controller, (0, plant.states()));
        self.resolver.set_product(&plant.d22, &controller.d);
        self.resolver.scale(-T::ONE);
        self.resolver.add_to_diagonal(T::ONE);
        if !self.resolver.invert(&mut self.pivots) {
            return Err(Error::IllPosed);
        }
        // The measurement as it would be without the controller's feedthrough.
        let direct = &mut self.control;
        direct.reset(plant.measurements(), &self.system);
        let Tap { of_state, of_input } = direct;
        of_state.add_block((0, 0), T::ONE, &plant.c2);
        of_state.add_product(own_states, &plant.d22, &controller.c);
        of_input.add_block((0, 0), T::ONE, &plant.d21);
        self.measurement.reset(plant.measurements(), &self.system);
        self.measurement.add_product(&self.resolver, direct);

        let control = &mut self.control;
        control.reset(plant.controls(), &self.system);
        control.of_state.add_block(own_states, T::ONE, &controller.c);
        control.add_product(&controller.d, &self.measurement);
        Ok(())
    }

    fn add_gradient(
        &mut self,
        (plant, candidate): (&Plant<R>, &Candidate<'_, T>),
        (factor, sensitivity): (T, &Sensitivity<R>),
        gradient: &mut [T],
    ) -> Result<(), Error> {
        let state = tail(&sensitivity.state, plant.states());
        let costate = tail(&sensitivity.costate, plant.states());
        self.signals.iter_mut().for_each(|list| list.fill(Complex::ZERO));
        let [measured, effect, fed_back, resolved] = &mut self.signals;
        let Tap { of_state, of_input } = &self.measurement;
        of_state.apply(&sensitivity.state, measured);
        of_input.apply(&sensitivity.input, measured);

        // The effect of a nudge to the control: on the plant, then round the algebraic loop.
        plant.b2.apply_transposed(&sensitivity.costate, effect);
        plant.d12.apply_transposed(&sensitivity.output, effect);
        self.controller.b.apply_transposed(costate, fed_back);
        self.controller.d.apply_transposed(effect, fed_back);
        self.resolver.apply_transposed(fed_back, resolved);
        plant.d22.apply_transposed(resolved, effect);

        let pick = |port, states: &[Complex<T>], signals: &[Complex<T>]| match port {
            Port::State(index) => entry(states, index),
            Port::Signal(index) => entry(signals, index),
        };
        let visited = candidate.visit(plant, &mut |term| {
            if let Some(index) = term.parameter {
                let slope = pick(term.row, costate, effect) * pick(term.column, state, measured);
                put(gradient, index, entry(gradient, index) + factor * slope.re * term.value);
            }
        });
        visited.map(|_| ())
    }
}

impl<T: Real> Candidate<'_, T> {
    /// The controller without its idle states.
    pub fn busy_controller<R: Room<Real = T>>(&self, plant: &Plant<R>) -> Result<System<R>, Error> {
        let mut closed = ClosedLoop::BLANK;
        make_room::<R, _>(&mut closed, plant.loop_sizes(self)?, (0, 0))?;
        let controller = &mut closed.whole.controller;
        realize(plant, self, controller, closed.hidden.roles())?;
        Ok(closed.hidden.without_idle(controller).clone())
    }
}

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// The closed loop from `w` to `z`. Its state is the plant's, then the controller's. A weight's
    /// integrator that the loop cancels is left out, and so is a controller's whose gain is zero.
    ///
    /// # Errors
    /// As for [`controller`](Self::controller), or the loop is ill-posed or overflows.
    pub fn closed_loop(
        &self,
        structure: &dyn Structure<T>,
        parameters: &[T],
    ) -> Result<System<R>, Error> {
        let (mut closed, candidate) = (ClosedLoop::BLANK, Candidate::new(structure, parameters));
        make_room::<R, _>(&mut closed, self.loop_sizes(&candidate)?, (0, 0))?;
        closed.whole.close(self, &candidate, &mut [])?;
        for (state, role) in closed.hidden.roles().iter_mut().enumerate() {
            *role = Role::by_value(&closed.whole.controller, state);
        }
        closed.hidden.find(self, &closed.whole.system);
        Ok(if closed.is_cancelled() { closed.system().clone() } else { closed.whole.system })
    }

    /// The states and the signals that the closed loop needs room for, where room must be made.
    pub(in crate::hinf) fn loop_sizes(
        &self,
        candidate: &Candidate<'_, T>,
    ) -> Result<(usize, usize), Error> {
        if R::States::FIXED.is_some() {
            return Ok((0, 0));
        }
        let order = candidate.visit(self, &mut |_| {})?.order;
        let (_, outer) = self.open.sizes();
        Ok((self.states() + order, outer.max(self.controls()).max(self.measurements())))
    }
}
