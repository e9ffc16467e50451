//! Two blocks as one.
//!
//! No matrix is formed. Each term of a part is passed on at its place in the whole, and a signal
//! between the parts becomes the products of the terms that meet in it.

use super::{Block, Parameter, count};
use crate::Real;
use crate::hinf::structure::{Context, Extent, Port, Term};
use crate::hinf::{Error, Fault, Realization, Structure};

/// The `first` block feeds the `second`.
pub fn series<T: Real, A: Block<T>, B: Block<T>>(first: A, second: B) -> Pair<A, B> {
    Pair::new(Link::Series, first, second)
}

/// The sum of two blocks of one size.
pub fn parallel<T: Real, A: Block<T>, B: Block<T>>(first: A, second: B) -> Pair<A, B> {
    Pair::new(Link::Parallel, first, second)
}

/// Two loops side by side: the `first` block has the first errors and controls. Nest it for more.
pub fn diagonal<T: Real, A: Block<T>, B: Block<T>>(first: A, second: B) -> Pair<A, B> {
    Pair::new(Link::Diagonal, first, second)
}

/// The `outer` block acts on the first errors, and sets the reference of the `inner` one, which acts on
/// the others: `u = inner·(outer·e₁ + e₂)`.
pub fn cascade<T: Real, A: Block<T>, B: Block<T>>(outer: A, inner: B) -> Pair<A, B> {
    Pair::new(Link::Cascade, outer, inner)
}

/// Two blocks as one. The parameters of the first come first.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pair<A, B> {
    link: Link,
    first: A,
    second: B,
    first_parameters: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Link {
    Series,
    Parallel,
    Diagonal,
    Cascade,
}

impl<A, B> Pair<A, B> {
    fn new<T: Real>(link: Link, first: A, second: B) -> Self
    where
        A: Block<T>,
    {
        Self { link, first_parameters: count(&first), first, second }
    }
}

impl<T: Real, A: Block<T>, B: Block<T>> Block<T> for Pair<A, B> {
    fn declare(&self, declare: &mut dyn FnMut(Parameter<T>)) -> Result<(), Error> {
        self.first.declare(declare)?;
        self.second.declare(declare)?;
        let (first, found) = (self.first.size(), self.second.size());
        let (name, expected) = match self.link {
            Link::Series => ("series", (found.0, first.0)),
            Link::Cascade => ("cascade", (found.0, first.0)),
            Link::Parallel => ("parallel", first),
            Link::Diagonal => ("diagonal", found),
        };
        let misfit = || Error::Block { name: name.into(), fault: Fault::Size { found, expected } };
        (found == expected).then_some(()).ok_or_else(misfit)
    }

    fn size(&self) -> (usize, usize) {
        let (first, second) = (self.first.size(), self.second.size());
        match self.link {
            Link::Series => (second.0, first.1),
            Link::Cascade => (second.0, first.1.saturating_add(second.1)),
            Link::Parallel => first,
            Link::Diagonal => (first.0.saturating_add(second.0), first.1.saturating_add(second.1)),
        }
    }
}

impl<T: Real, A: Block<T>, B: Block<T>> Structure<T> for Pair<A, B> {
    fn realize(&self, controller: &mut Realization<'_, T>) {
        realize_pair(self.link, (&self.first, &self.second), self.first_parameters, controller);
    }
}

fn realize_pair<T: Real>(
    link: Link,
    (first, second): (&dyn Block<T>, &dyn Block<T>),
    first_parameters: usize,
    controller: &mut Realization<'_, T>,
) {
    let first = Part::new(first, controller, 0, 0);
    let second = Part::new(second, controller, first.extent.order, first_parameters);
    let (outputs, inputs) = first.block.size();
    let is_chained = matches!(link, Link::Series | Link::Cascade);
    first.visit(&mut |term| match term.row {
        Port::Signal(between) if is_chained => second.visit(&mut |later| {
            if later.column == Port::Signal(between) {
                product(later, term).into_iter().for_each(|term| controller.pass_on(term));
            }
        }),
        _ => controller.pass_on(term),
    });
    let shift = |port, by: usize| match port {
        Port::Signal(index) => Port::Signal(index.saturating_add(by)),
        state => state,
    };
    second.visit(&mut |term| {
        let (down, across) = match (link, term.column) {
            (Link::Series, Port::Signal(_)) => return,
            (Link::Series | Link::Parallel, _) => (0, 0),
            (Link::Cascade, _) => (0, inputs),
            (Link::Diagonal, _) => (outputs, inputs),
        };
        controller.pass_on(Term {
            row: shift(term.row, down),
            column: shift(term.column, across),
            ..term
        });
    });
}

/// The product rule, a term at a time.
fn product<T: Real>(later: Term<T>, earlier: Term<T>) -> Option<Term<T>> {
    let is_second_order = later.parameter.is_some() && earlier.parameter.is_some();
    (!is_second_order).then(|| Term {
        row: later.row,
        column: earlier.column,
        value: later.value * earlier.value,
        parameter: later.parameter.or(earlier.parameter),
    })
}

/// A block within another, whose states and parameters come after so many others.
pub(super) struct Part<'a, T: Real> {
    block: &'a dyn Block<T>,
    context: Context<'a, T>,
    first_state: usize,
    first_parameter: usize,
    pub extent: Extent,
}

impl<'a, T: Real> Part<'a, T> {
    /// It tells the `whole` what it uses, and of any refusal.
    pub fn new<'b: 'a>(
        block: &'a dyn Block<T>,
        whole: &mut Realization<'b, T>,
        first_state: usize,
        first_parameter: usize,
    ) -> Self {
        let context = whole.context().for_part(block.size(), first_parameter);
        let (extent, refusal) = context.visit(block, &mut |_| {});
        refusal.into_iter().for_each(|error| whole.refuse(error));
        whole.cover(Extent {
            order: first_state.saturating_add(extent.order),
            parameters: first_parameter.saturating_add(extent.parameters),
        });
        Self { block, context, first_state, first_parameter, extent }
    }

    /// Hands `sink` each term, with its states and parameters numbered as in the whole.
    pub fn visit(&self, sink: &mut dyn FnMut(Term<T>)) {
        let shift = |port| match port {
            Port::State(index) => Port::State(index.saturating_add(self.first_state)),
            signal => signal,
        };
        self.context.visit(self.block, &mut |Term { row, column, value, parameter }| {
            let parameter = parameter.map(|index| index.saturating_add(self.first_parameter));
            sink(Term { row: shift(row), column: shift(column), value, parameter });
        });
    }
}
