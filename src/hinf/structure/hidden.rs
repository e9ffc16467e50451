//! The states of a closed loop that have no bearing on its stability.
//!
//! - An *idle* state of the controller is never read or never driven, whatever the free parameters:
//!   an integrator whose gain is fixed at zero.
//! - A weight's integrator q′ = c x + d w is read by nothing but the errors. If the rest of the loop
//!   is x′ = A x + B w and cancels it, then d = v B for v = c A⁻¹, and so q = v x.

use nalgebra::Complex;

use super::Sensitivity;
use super::realization::{Port, Term};
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, entry, put};
use crate::hinf::model::{Plant, System};
use crate::hinf::room::{LikeA, LikeB, LikeC, PerState, Room};
use crate::linalg::{add_scaled, dot};
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::{Blank, Counts, List, Supply};

/// What the terms of a controller do with one of its states.
#[derive(Clone, Copy)]
pub struct Role {
    is_read: bool,
    is_driven: bool,
}

impl Blank for Role {
    const BLANK: Self = Self { is_read: false, is_driven: false };
}

impl Role {
    /// By the entries of a `controller` alone. Only an integrator that runs with no gain is then idle.
    pub fn by_value<T: Real>(controller: &System<impl Room<Real = T>>, state: usize) -> Self {
        let System { a, b, c, time, .. } = controller;
        let has_no_gain = a.at(state, state) == time.at_rest()
            && c.column_magnitude(state) == T::ZERO
            && (0..a.height()).all(|other| other == state || a.at(other, state) == T::ZERO)
            && b.row(state).iter().any(|&entry| entry != T::ZERO);
        Self { is_read: !has_no_gain, is_driven: true }
    }

    pub fn note<T>(roles: &mut [Self], term: &Term<T>) {
        if term.row == term.column {
            return;
        }
        if let Port::State(index) = term.row {
            roles.get_mut(index).into_iter().for_each(|role| role.is_driven = true);
        }
        if let Port::State(index) = term.column {
            roles.get_mut(index).into_iter().for_each(|role| role.is_read = true);
        }
    }

    /// Whether that `state` of the `system` can be left out. One that would grow cannot.
    pub fn is_idle<T: Real>(self, system: &System<impl Room<Real = T>>, state: usize) -> bool {
        let (own, rest) = (system.a.at(state, state), system.time.at_rest());
        !(self.is_read && self.is_driven) && own <= rest && (rest == T::ZERO || own >= -rest)
    }
}

#[derive(Clone)]
pub struct Hidden<R: Room> {
    roles: PerState<Role, R>,
    /// The loop's states that are kept, and its integrators. Only earlier integrators read a later one.
    kept: Picks<R>,
    integrators: Picks<R>,
    is_any: bool,
    is_cancelled: bool,
    rest: System<R>,
    /// A⁻¹ of the rest, and A⁻¹ B.
    inverse: LikeA<R>,
    steady: LikeB<R>,
    /// A row v for each integrator.
    images: LikeA<R>,
    /// How the integrators read each other, and how the errors read them.
    chain: LikeA<R>,
    readers: LikeC<R>,
    pivots: PerState<usize, R>,
    row: PerState<R::Real, R>,
    lifted: Sensitivity<R>,
    vectors: [PerState<Complex<R::Real>, R>; 3],
}

impl<R: Room> Blank for Hidden<R> {
    const BLANK: Self = Self {
        roles: List::BLANK,
        kept: Picks::BLANK,
        integrators: Picks::BLANK,
        is_any: false,
        is_cancelled: false,
        rest: System::BLANK,
        inverse: Matrix::BLANK,
        steady: Matrix::BLANK,
        images: Matrix::BLANK,
        chain: Matrix::BLANK,
        readers: Matrix::BLANK,
        pivots: List::BLANK,
        row: List::BLANK,
        lifted: Sensitivity::BLANK,
        vectors: [List::BLANK; 3],
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.roles.reserve_for(states, supply);
        self.kept.reserve(supply);
        self.integrators.reserve(supply);
        self.rest.reserve(supply);
        for square in [&mut self.inverse, &mut self.images, &mut self.chain] {
            square.reserve_for(states, states, supply);
        }
        self.steady.reserve_for(states, signals, supply);
        self.readers.reserve_for(signals, states, supply);
        self.pivots.reserve_for(states, supply);
        self.row.reserve_for(states, supply);
        self.lifted.reserve(supply);
        self.vectors.iter_mut().for_each(|vector| vector.reserve_for(states, supply));
    }
}

impl<T: Real, R: Room<Real = T>> Hidden<R> {
    /// Where the roles of the controller's states go, before [`find`](Self::find).
    pub fn roles(&mut self) -> &mut [Role] {
        &mut self.roles
    }

    /// The loop without them, if there are any.
    pub fn rest(&self) -> Option<&System<R>> {
        self.is_any.then_some(&self.rest)
    }

    pub fn is_cancelled(&self) -> bool {
        self.is_cancelled
    }

    /// Finds them in the `whole` loop around `plant`.
    pub fn find(&mut self, plant: &Plant<R>, whole: &System<R>) {
        self.find_integrators(plant);
        self.keep_busy(whole, plant.states());
        self.is_cancelled = self.integrators.len == 0 || self.cancel(whole);
    }

    /// A `controller` on its own.
    pub fn without_idle<'a>(&'a mut self, controller: &'a System<R>) -> &'a System<R> {
        self.integrators.len = 0;
        self.keep_busy(controller, 0);
        self.rest().unwrap_or(controller)
    }

    /// The controller's states begin at `first`.
    fn keep_busy(&mut self, whole: &System<R>, first: usize) {
        self.kept.len = 0;
        for state in 0..whole.states() {
            let role = state.checked_sub(first).and_then(|own| self.roles.get(own));
            let is_idle = role.is_some_and(|role| role.is_idle(whole, state));
            if !(is_idle || self.integrators.list().contains(&state)) {
                self.kept.push(state);
            }
        }
        self.is_any = self.kept.len < whole.states();
        if self.is_any {
            self.rest.pick_states(whole, self.kept.list());
        }
    }

    fn find_integrators(&mut self, plant: &Plant<R>) {
        let (a, found) = (&plant.open.a, &mut self.integrators);
        found.len = 0;
        for _ in 0..plant.states() {
            let is_next = |&state: &usize| {
                let is_left = |other: &usize| !found.list().contains(other);
                a.at(state, state) == plant.time().at_rest()
                    && is_left(&state)
                    && plant.c2.column_magnitude(state) == T::ZERO
                    && (0..a.height())
                        .filter(is_left)
                        .all(|i| i == state || a.at(i, state) == T::ZERO)
            };
            let Some(state) = (plant.process_states..plant.states()).find(is_next) else { return };
            found.push(state);
        }
    }

    /// Lets the errors read each integrator from the rest. Returns whether that is the same.
    #[inline(never)]
    fn cancel(&mut self, whole: &System<R>) -> bool {
        let (kept, integrators) = (self.kept.list(), self.integrators.list());
        self.inverse.copy_from(&self.rest.a);
        self.inverse.add_to_diagonal(-whole.time.at_rest());
        if !self.inverse.invert_balanced(&mut self.pivots, &mut self.row) {
            return false;
        }
        self.steady.set_product(&self.inverse, &self.rest.b);
        self.chain.pick(&whole.a, Some(integrators), Some(integrators));
        self.chain.add_to_diagonal(-whole.time.at_rest());
        self.readers.pick(&whole.c, None, Some(integrators));

        let mut is_cancelled = true;
        self.images.reset(integrators.len(), kept.len());
        for (i, &state) in integrators.iter().enumerate().rev() {
            let row = self.row.head_mut(kept.len());
            row.iter_mut().zip(kept).for_each(|(slot, &j)| *slot = whole.a.at(state, j));
            self.images.apply_transposed(self.chain.row(i), row);
            self.inverse.apply_transposed(row, self.images.row_mut(i));
            is_cancelled &=
                (0..whole.inputs()).all(|j| self.has_no_residue(i, j, whole.b.at(state, j)));
        }
        self.rest.c.add_product((0, 0), &self.readers, &self.images);
        is_cancelled && self.rest.c.is_finite()
    }

    /// Whether an integrator, whose c is in `row`, comes to rest under a constant `input`. With x for
    /// A⁻¹ B, the sum d − c x − v B + v A x has only the product of the errors in v and x.
    fn has_no_residue(&self, integrator: usize, input: usize, direct: T) -> bool {
        let (mut sum, mut terms) = (direct, direct.abs());
        // Where every term is rounding, the scale is that of v x at about the slowest pole.
        let (states, mut overlap) = (0..self.kept.len, T::ZERO);
        let longest_time = states.fold(T::ZERO, |sum, i| sum + self.inverse.at(i, i).abs());
        let mut add = |term: T| (sum, terms) = (sum + term, terms + term.abs());
        for (i, &image) in self.images.row(integrator).iter().enumerate() {
            let steady = |j| self.steady.at(j, input);
            overlap += (image * steady(i)).abs();
            add(-entry(&self.row, i) * steady(i));
            add(-image * self.rest.b.at(i, input));
            add(-image * self.rest.time.at_rest() * steady(i));
            self.rest.a.row(i).iter().enumerate().for_each(|(j, &a)| add(image * a * steady(j)));
        }
        sum.abs()
            <= root_epsilon::<T>()
                * root_epsilon::<T>().sqrt()
                * (terms + overlap / longest_time.at_least(T::MIN_POSITIVE))
    }

    /// Shows `visit` the sensitivities in the whole loop that add up to this one in the rest.
    pub fn lift(
        &mut self,
        sensitivity: &Sensitivity<R>,
        visit: &mut dyn FnMut(&Sensitivity<R>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        if !self.is_any {
            return visit(sensitivity);
        }
        let Self { kept, integrators, lifted, vectors: [state, weights, next], .. } = self;
        lifted.clear();
        kept.spread(&sensitivity.state, &mut lifted.state);
        kept.spread(&sensitivity.costate, &mut lifted.costate);
        lifted.input.assign(&sensitivity.input);
        lifted.output.assign(&sensitivity.output);
        visit(lifted)?;

        // The errors read v x, and dv = (dc − v dA) A⁻¹. A chain repeats that for each link.
        state.assign(&sensitivity.state);
        weights.fill(Complex::ZERO);
        self.readers.apply_transposed(&sensitivity.output, weights);
        for _ in 0..if self.is_cancelled { integrators.len } else { 0 } {
            if weights.head(integrators.len).iter().all(|&weight| weight == Complex::ZERO) {
                break;
            }
            for (slot, row) in next.iter_mut().zip(self.inverse.rows()) {
                *slot = dot(state, row);
            }
            state.assign(next);
            next.fill(Complex::ZERO);
            for (&weight, image) in weights.iter().zip(self.images.rows()) {
                add_scaled(next, -weight, image);
            }
            lifted.clear();
            kept.spread(state, &mut lifted.state);
            kept.spread(next, &mut lifted.costate);
            integrators.spread(weights, &mut lifted.costate);
            visit(lifted)?;
            next.fill(Complex::ZERO);
            self.chain.apply_transposed(weights, next);
            weights.assign(next);
        }
        Ok(())
    }
}

/// Some of the states.
#[derive(Clone)]
struct Picks<R: Room> {
    states: PerState<usize, R>,
    len: usize,
}

impl<R: Room> Blank for Picks<R> {
    const BLANK: Self = Self { states: List::BLANK, len: 0 };

    fn reserve(&mut self, supply: &mut Supply) {
        self.states.reserve_for(supply.counts.states, supply);
    }
}

impl<R: Room> Picks<R> {
    fn list(&self) -> &[usize] {
        self.states.head(self.len)
    }

    fn push(&mut self, state: usize) {
        put(&mut self.states, self.len, state);
        self.len += 1;
    }

    /// Writes each of the `values` to its state's place.
    fn spread<E: Copy>(&self, values: &[E], whole: &mut [E]) {
        self.list().iter().zip(values).for_each(|(&state, &value)| put(whole, state, value));
    }
}
