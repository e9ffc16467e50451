//! A matrix of like blocks.

use super::compose::Part;
use super::general::check_size;
use super::{Block, Parameter, count};
use crate::Real;
use crate::hinf::structure::{Port, Term};
use crate::hinf::{Error, Fault, Name, Realization, Structure};

/// A matrix whose every entry is a `entry` of one input and one output, with parameters of its own. They
/// come entry by entry, row by row, and are named like `kp[0,1]`.
///
/// The entries share their integrators. With one each, the loop could not be stabilised.
pub fn full<T: Real, B: Block<T>>(outputs: usize, inputs: usize, entry: B) -> Full<B> {
    Full { size: (outputs, inputs), parameters: count(&entry), block: entry }
}

/// A matrix of like blocks. See [`full`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Full<B> {
    size: (usize, usize),
    block: B,
    parameters: usize,
}

fn places((rows, columns): (usize, usize)) -> impl Iterator<Item = (usize, usize)> {
    (0..rows).flat_map(move |i| (0..columns).map(move |j| (i, j)))
}

impl<T: Real, B: Block<T>> Block<T> for Full<B> {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        check_size("full", self.size.into())?;
        if self.block.size() != (1, 1) {
            let fault = Fault::Size { found: self.block.size(), expected: (1, 1) };
            return Err(Error::Block { name: "full".into(), fault });
        }
        places(self.size).try_for_each(|(i, j)| {
            self.block.declare(&mut |own| {
                declare(Parameter {
                    name: Name::numbered(&own.name, format_args!("[{i},{j}]")),
                    ..own
                });
            })
        })
    }

    fn size(&self) -> (usize, usize) {
        self.size
    }
}

impl<T: Real, B: Block<T>> Structure<T> for Full<B> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        realize_full(self.size, (&self.block, self.parameters), controller);
    }
}

/// The shared integrators come first, one for each input. With fewer outputs than inputs each entry is
/// transposed, and there is one for each output.
fn realize_full<T: Real>(
    size: (usize, usize),
    (block, parameters): (&dyn Block<T>, usize),
    controller: &mut Realization<'_, T>,
) {
    let at_rest = controller.time().at_rest();
    let integrator = find_integrator(&Part::new(block, controller, 0, 0), at_rest);
    let is_transposed = size.0 < size.1;
    let mut first_state = integrator.map_or(0, |_| size.0.min(size.1));
    for (index, (i, j)) in places(size).enumerate() {
        let part = Part::new(block, controller, 0, index.saturating_mul(parameters));
        let (own, other) = if is_transposed { (i, j) } else { (j, i) };
        let place = |port, signal| match (port, integrator) {
            (Port::Signal(_), _) => Port::Signal(signal),
            (Port::State(state), Some(shared)) if state == shared => Port::State(own),
            (Port::State(state), Some(shared)) if state > shared => {
                Port::State(first_state + state - 1)
            }
            (Port::State(state), _) => Port::State(first_state + state),
        };
        part.visit(&mut |term| {
            if other == 0 || Some(term.row) != integrator.map(Port::State) {
                let (to, from) =
                    if is_transposed { (term.column, term.row) } else { (term.row, term.column) };
                controller.pass_on(Term { row: place(to, i), column: place(from, j), ..term });
            }
        });
        first_state += part.extent.order.saturating_sub(integrator.map_or(0, |_| 1));
        if !controller.reserve(first_state) {
            return;
        }
    }
}

/// A state that integrates the input and nothing else, with no parameter.
fn find_integrator<T: Real>(part: &Part<'_, T>, at_rest: T) -> Option<usize> {
    (0..part.extent.order).find(|&state| {
        let (mut own, mut is_plain) = (T::ZERO, true);
        part.visit(&mut |term| match term.column {
            _ if term.row != Port::State(state) => {}
            _ if term.parameter.is_some() => is_plain = false,
            Port::State(from) if from == state => own += term.value,
            from => is_plain &= from == Port::Signal(0),
        });
        is_plain && own == at_rest
    })
}
