//! The standard form of a process with weights.

use super::{Plant, System};
use crate::hinf::Error;
use crate::hinf::room::Room;
use crate::real::Real;

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// The mixed-sensitivity problem. The controller drives `process` from the tracking error
    /// `y = reference − output`, and the closed loop maps the reference to the weighted error and
    /// the weighted control, `[W₁ S; W₂ K S]` with `S = (I + G K)⁻¹`.
    ///
    /// The weights lie outside the loop, so they must be stable, apart from integrators that the
    /// loop cancels with its own.
    ///
    /// # Errors
    /// A weight does not fit its signal, the time bases differ, or the result exceeds the capacity.
    pub fn mixed_sensitivity(
        process: &System<R>,
        error_weight: &System<R>,
        control_weight: &System<R>,
    ) -> Result<Self, Error> {
        let (controls, measurements) = (process.inputs(), process.outputs());
        for (matrix, weight, inputs) in [
            ("the error weight", error_weight, measurements),
            ("the control weight", control_weight, controls),
        ] {
            if weight.time != process.time {
                return Err(Error::TimeBase);
            }
            if weight.inputs() != inputs {
                return Err(Error::Shape {
                    matrix,
                    found: weight.d.shape(),
                    expected: (weight.outputs(), inputs),
                });
            }
        }
        let error_state = process.states();
        let control_state = error_state + error_weight.states();
        let control_row = error_weight.outputs();
        let mut plant = Self::zeros(
            control_state + control_weight.states(),
            [measurements, controls],
            [control_row + control_weight.outputs(), measurements],
        )?;
        let (one, open) = (T::ONE, &mut plant.open);
        open.time = process.time;
        plant.process_states = error_state;

        open.a.add_block((0, 0), one, &process.a);
        plant.b2.add_block((0, 0), one, &process.b);
        plant.c2.add_block((0, 0), -one, &process.c);
        plant.d21.add_to_diagonal(one);
        plant.d22.add_block((0, 0), -one, &process.d);

        // The error weight is driven by y.
        let System { a, b, c, d, .. } = error_weight;
        open.a.add_block((error_state, error_state), one, a);
        open.a.add_product((error_state, 0), b, &plant.c2);
        open.b.add_block((error_state, 0), one, b);
        plant.b2.add_product((error_state, 0), b, &plant.d22);
        open.c.add_block((0, error_state), one, c);
        open.c.add_product((0, 0), d, &plant.c2);
        open.d.add_block((0, 0), one, d);
        plant.d12.add_product((0, 0), d, &plant.d22);

        // The control weight is driven by u.
        let System { a, b, c, d, .. } = control_weight;
        open.a.add_block((control_state, control_state), one, a);
        plant.b2.add_block((control_state, 0), one, b);
        open.c.add_block((control_row, control_state), one, c);
        plant.d12.add_block((control_row, 0), one, d);
        plant.if_finite()
    }
}
