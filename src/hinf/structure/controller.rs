//! A structure's terms as a system of their own.

use super::Sensitivity;
use super::hidden::Role;
use super::realization::{Candidate, Port, Structure, Term};
use crate::hinf::Error;
use crate::hinf::dense::{entry, put};
use crate::hinf::model::{Plant, System};
use crate::hinf::room::Room;
use crate::real::Real;
use crate::storage::Blank;

/// Writes the controller and the `roles` of its states, and returns how many parameters it uses.
pub fn realize<T: Real, R: Room<Real = T>>(
    plant: &Plant<R>,
    candidate: &Candidate<'_, T>,
    controller: &mut System<R>,
    roles: &mut [Role],
) -> Result<usize, Error> {
    roles.fill(Role::BLANK);
    let extent = candidate.visit(plant, &mut |term| Role::note(roles, &term))?;
    controller.reset(extent.order, plant.measurements(), plant.controls())?;
    controller.time = plant.time();
    candidate.visit(plant, &mut |Term { row, column, value, parameter }| match (row, column) {
        _ if parameter.is_some() => {}
        (Port::State(i), Port::State(j)) => controller.a.add(i, j, value),
        (Port::State(i), Port::Signal(j)) => controller.b.add(i, j, value),
        (Port::Signal(i), Port::State(j)) => controller.c.add(i, j, value),
        (Port::Signal(i), Port::Signal(j)) => controller.d.add(i, j, value),
    })?;
    Ok(extent.parameters)
}

impl<T: Real> Candidate<'_, T> {
    /// Adds the gradient of a pole of the controller itself.
    pub fn add_own_gradient<R: Room<Real = T>>(
        &self,
        plant: &Plant<R>,
        Sensitivity { state, costate, .. }: &Sensitivity<R>,
        gradient: &mut [T],
    ) -> Result<(), Error> {
        self.visit(plant, &mut |term| {
            if let (Port::State(i), Port::State(j), Some(index)) =
                (term.row, term.column, term.parameter)
            {
                let slope = (entry(costate, i) * entry(state, j)).re * term.value;
                put(gradient, index, entry(gradient, index) + slope);
            }
        })?;
        gradient.iter().all(T::is_finite).then_some(()).ok_or(Error::Overflow)
    }
}

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// The controller that `structure` makes of `parameters` for this plant, from `y` to `u`.
    ///
    /// # Errors
    /// The structure does not fit the plant, the capacity or the parameters, or is not finite.
    pub fn controller(
        &self,
        structure: &dyn Structure<T>,
        parameters: &[T],
    ) -> Result<System<R>, Error> {
        let mut controller = System::BLANK;
        realize(self, &Candidate::new(structure, parameters), &mut controller, &mut [])?;
        Ok(controller)
    }
}
