//! The H2 norm, by expansion in the orthonormal basis that the poles themselves give (Takenaka and
//! Malmquist).
//!
//! Each pole λ takes a step y = (σ − A)⁻¹ w and w ← (A − λ) y from a column w of B, where σ is λ's mirror
//! image, and adds a multiple of ‖C y‖². By Cayley and Hamilton nothing is left of w after the last. It
//! is the ADI iteration with exact shifts, and needs no Schur vectors.

use nalgebra::Complex;

use super::response::Response;
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, Sides, entry, largest, real, reciprocal};
use crate::hinf::room::{PerState, Room};
use crate::hinf::structure::Sensitivity;
use crate::linalg::add_scaled;
use crate::real::{Real, root_epsilon};
use crate::storage::{Blank, List, Supply};

#[derive(Clone)]
pub struct Expansion<R: Room> {
    /// w on the way forward, and its adjoint on the way back.
    carried: PerState<Complex<R::Real>, R>,
}

impl<R: Room> Blank for Expansion<R> {
    const BLANK: Self = Self { carried: List::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.carried.reserve_for(supply.counts.states, supply);
    }
}

/// One pole's step, in the coordinates of the reduced A.
struct Step<T> {
    pole: Complex<T>,
    mirror: Complex<T>,
    /// It multiplies y, so that the step is an all-pass.
    factor: Complex<T>,
    /// That of ‖C y‖².
    weight: T,
}

impl<T: Real> Step<T> {
    fn new(pole: Complex<T>, is_discrete: bool) -> Self {
        let two = T::of(2.0);
        if !is_discrete {
            return Self {
                pole,
                mirror: -pole.conj(),
                factor: Complex::ONE,
                weight: -two * pole.re,
            };
        }
        // A pure delay has no mirror image. A pole this near serves, as the error is its square.
        let near = root_epsilon::<T>();
        let pole = if largest(&[pole + T::ONE]) < near { real(near - T::ONE) } else { pole };
        let factor = reciprocal(pole.conj() + T::ONE);
        Self {
            pole,
            mirror: -pole.conj() * factor,
            factor,
            weight: -two * pole.re - pole.norm_sqr(),
        }
    }
}

impl<T: Real, R: Room<Real = T>> Expansion<R> {
    /// The squared norm of the stable system that `response` holds. It shows `visit` sensitivities whose
    /// sum is that of half of it. `history` has room for twice the states, both ways.
    pub fn squared_norm(
        &mut self,
        response: &mut Response<R>,
        history: &mut Matrix<T, impl Sides>,
        visit: &mut dyn FnMut(&Sensitivity<R>) -> Result<(), Error>,
    ) -> Result<T, Error> {
        let mut sum = T::ZERO;
        for input in 0..response.reduced.system.inputs() {
            sum += self.go_forward(response, input, history);
            self.go_back(response, input, history, visit)?;
        }
        sum.is_finite().then_some(sum).ok_or(Error::Overflow)
    }

    fn go_forward(
        &mut self,
        response: &mut Response<R>,
        input: usize,
        history: &mut Matrix<T, impl Sides>,
    ) -> T {
        let Response { reduced, eigenvalues, resolvent, sensitivity, .. } = response;
        let (system, carried) = (&reduced.system, &mut self.carried);
        let mut sum =
            system.d.rows().fold(T::ZERO, |sum, row| sum + entry(row, input) * entry(row, input));
        carried.iter_mut().enumerate().for_each(|(i, slot)| *slot = real(system.b.at(i, input)));
        history.reshape(system.states(), 2 * system.states());
        for (&pole, record) in eigenvalues.iter().zip(history.rows_mut()) {
            let step = Step::new(pole, reduced.is_discrete());
            sensitivity.clear();
            let Sensitivity { state, output, .. } = sensitivity;
            add_scaled(state, step.factor, carried);
            resolvent.factor(&system.a, step.mirror, T::ZERO);
            resolvent.solve(state);
            record
                .as_chunks_mut()
                .0
                .iter_mut()
                .zip(&*state)
                .for_each(|(slot, y)| *slot = [y.re, y.im]);
            system.c.apply(state, output);
            sum += step.weight * output.iter().fold(T::ZERO, |sum, z| sum + z.norm_sqr());
            carried.iter_mut().zip(&*state).for_each(|(slot, y)| *slot = -step.pole * y);
            system.a.apply(state, carried);
        }
        sum
    }

    /// The shifts count as constants: moving a pole from its shift leaves a w of the first order, whose
    /// share of the sum is of the second.
    fn go_back(
        &mut self,
        response: &mut Response<R>,
        input: usize,
        history: &Matrix<T, impl Sides>,
        visit: &mut dyn FnMut(&Sensitivity<R>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let Response { reduced, eigenvalues, resolvent, sensitivity, .. } = response;
        let (system, carried) = (&reduced.system, &mut self.carried);
        carried.fill(Complex::ZERO);
        for index in (0..system.states()).rev() {
            let step = Step::new(entry(eigenvalues, index), reduced.is_discrete());
            sensitivity.clear();
            let Sensitivity { state, costate, output, .. } = sensitivity;
            let record = history.row(index).as_chunks().0;
            state.iter_mut().zip(record).for_each(|(slot, &[re, im])| *slot = Complex::new(re, im));
            system.c.apply(state, output);
            output.iter_mut().for_each(|z| *z = z.conj() * step.weight);
            system.c.apply_transposed(output, costate);
            system.a.apply_transposed(carried, costate);
            add_scaled(costate, -step.pole, carried);
            resolvent.factor(&system.a, step.mirror, T::ZERO);
            resolvent.solve_transposed(costate);
            for (through_solve, adjoint) in costate.iter_mut().zip(carried.iter_mut()) {
                (*through_solve, *adjoint) =
                    (*through_solve + *adjoint, *through_solve * step.factor);
            }
            reduced.restore(sensitivity);
            visit(sensitivity)?;
        }
        sensitivity.clear();
        sensitivity.costate.assign(carried);
        sensitivity.input.iter_mut().skip(input).take(1).for_each(|slot| *slot = Complex::ONE);
        for (slot, row) in sensitivity.output.iter_mut().zip(system.d.rows()) {
            *slot = real(entry(row, input));
        }
        reduced.restore(sensitivity);
        visit(sensitivity)
    }
}
