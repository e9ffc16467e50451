//! Blocks of any order: all coefficients free, or none.

use super::{Block, Kind, Parameter};
use crate::Real;
use crate::hinf::any_size::System;
use crate::hinf::room::Room;
use crate::hinf::structure::Port;
use crate::hinf::{Error, Fault, Name, Realization, Structure};

/// `(bₘ·sᵐ + … + b₀)/(sⁿ + aₙ₋₁·sⁿ⁻¹ + … + a₀)` with m `zeros` and n `poles`. Its parameters are in that
/// order, and are named like `b2` and `a0`.
///
/// In a sampled one s stands for (z − 1)/Ts, which keeps the coefficients apart at fast sampling.
pub fn transfer_function<T: Real>(zeros: usize, poles: usize) -> impl Block<T> + Copy + use<T> {
    TransferFunction { zeros, poles }
}

#[derive(Clone, Copy)]
struct TransferFunction {
    zeros: usize,
    poles: usize,
}

impl<T: Real> Block<T> for TransferFunction {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        if self.zeros > self.poles {
            return Err(Error::Block { name: "transfer_function".into(), fault: Fault::Improper });
        }
        check_size("transfer_function", [self.poles])?;
        for power in (0..=self.zeros).rev() {
            declare(Parameter::new(
                Name::numbered("b", format_args!("{power}")),
                Kind::Gain,
                T::ONE,
            ));
        }
        for power in (0..self.poles).rev() {
            declare(Parameter::new(
                Name::numbered("a", format_args!("{power}")),
                Kind::Coefficient,
                T::ONE,
            ));
        }
        Ok(())
    }
}

impl<T: Real> Structure<T> for TransferFunction {
    /// State k is the k-th derivative of the input over the denominator.
    fn realize(&self, controller: &mut Realization<'_, T>) {
        let (Self { zeros, poles }, time, signal) = (*self, controller.time(), Port::Signal(0));
        if !controller.reserve(poles) || zeros > poles {
            return;
        }
        if zeros == poles {
            controller.free(signal, signal, T::ONE, 0);
        }
        for power in 0..poles {
            let (state, below) = (Port::State(power), zeros + poles - power);
            controller.a(power, power, time.at_rest(), &[]);
            let next = if power + 1 < poles { Port::State(power + 1) } else { signal };
            controller.add(state, next, time.step(), &[]);
            controller.free(Port::State(poles - 1), state, -time.step(), below);
            if let Some(above) = zeros.checked_sub(power) {
                controller.free(signal, state, T::ONE, above);
            }
            if zeros == poles {
                let (a, leading) = (controller.parameter(below), controller.parameter(0));
                controller.c(0, power, -leading * a, &[(0, -a), (below, -leading)]);
            }
        }
    }
}

/// `ξ′ = A ξ + B e` and `u = C ξ + D e`, with every entry free. The parameters are A, B, C and D, each row
/// by row, and are named like `b[1,0]`. With no states it is a matrix of gains.
///
/// In a sampled one ξ′ stands for the change over one sample, divided by the sample time.
pub fn state_space<T: Real>(
    states: usize,
    outputs: usize,
    inputs: usize,
) -> impl Block<T> + Copy + use<T> {
    StateSpace { states, outputs, inputs }
}

#[derive(Clone, Copy)]
struct StateSpace {
    states: usize,
    outputs: usize,
    inputs: usize,
}

impl StateSpace {
    /// Each entry, with its matrix's letter and its place in it.
    fn entries(self) -> impl Iterator<Item = (char, (usize, usize), (Port, Port))> {
        let side = move |is_state, signals| {
            let count = if is_state { self.states } else { signals };
            (0..count).map(move |i| (i, if is_state { Port::State(i) } else { Port::Signal(i) }))
        };
        let matrices =
            [('a', true, true), ('b', true, false), ('c', false, true), ('d', false, false)];
        matrices.into_iter().flat_map(move |(letter, to_state, from_state)| {
            side(to_state, self.outputs).flat_map(move |(i, row)| {
                side(from_state, self.inputs)
                    .map(move |(j, column)| (letter, (i, j), (row, column)))
            })
        })
    }
}

impl<T: Real> Block<T> for StateSpace {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        check_size("state_space", [self.states, self.outputs, self.inputs])?;
        for (letter, (i, j), _) in self.entries() {
            declare(Parameter::new(
                Name::numbered("", format_args!("{letter}[{i},{j}]")),
                Kind::Gain,
                T::ONE,
            ));
        }
        Ok(())
    }

    fn size(&self) -> (usize, usize) {
        (self.outputs, self.inputs)
    }
}

impl<T: Real> Structure<T> for StateSpace {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        if !controller.reserve(self.states) {
            return;
        }
        let time = controller.time();
        (0..self.states).for_each(|state| controller.a(state, state, time.at_rest(), &[]));
        for (index, (_, _, (row, column))) in self.entries().enumerate() {
            let factor = if matches!(row, Port::State(_)) { time.step() } else { T::ONE };
            controller.free(row, column, factor, index);
        }
    }
}

/// The most states, rows or columns of a block. More is a mistake, whose parameters would take long
/// even to count.
const MOST: usize = 1000;

pub(super) fn check_size<const N: usize>(block: &str, sizes: [usize; N]) -> Result<(), Error> {
    let is_sane = sizes.iter().all(|&size| size <= MOST);
    is_sane.then_some(()).ok_or_else(|| Error::Block { name: block.into(), fault: Fault::TooLarge })
}

/// A part of the controller that is given, in the process's time base.
pub fn fixed<T: Real, R: Room<Real = T>>(
    system: &System<R>,
) -> impl Block<T> + Copy + use<'_, T, R> {
    Fixed(system)
}

struct Fixed<'a, R: Room>(&'a System<R>);

impl<R: Room> Clone for Fixed<'_, R> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R: Room> Copy for Fixed<'_, R> {}

impl<T: Real, R: Room<Real = T>> Block<T> for Fixed<'_, R> {
    fn declare(&self, _: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        Ok(())
    }

    fn size(&self) -> (usize, usize) {
        (self.0.outputs(), self.0.inputs())
    }
}

impl<T: Real, R: Room<Real = T>> Structure<T> for Fixed<'_, R> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        let Self(system) = *self;
        if !system.suits(controller.time()) {
            return controller
                .refuse(Error::Block { name: "fixed".into(), fault: Fault::TimeBase });
        }
        let layout = StateSpace {
            states: system.states(),
            outputs: system.outputs(),
            inputs: system.inputs(),
        };
        for (letter, (i, j), (row, column)) in layout.entries() {
            let value = match letter {
                'a' => system.a.at(i, j),
                'b' => system.b.at(i, j),
                'c' => system.c.at(i, j),
                _ => system.d.at(i, j),
            };
            controller.add(row, column, value, &[]);
        }
    }
}
