//! The trait that a controller structure implements.

use crate::hinf::dense::tail;
use crate::hinf::model::Plant;
use crate::hinf::room::Room;
use crate::hinf::{Error, Time};
use crate::real::Real;

/// A family of controllers `ξ′ = A ξ + B y`, `u = C ξ + D y`, whose entries are smooth functions of
/// the parameters.
///
/// ```
/// use nonsmooth::hinf::{Realization, Structure};
///
/// /// gain · pole / (s + pole)
/// struct LowPass;
///
/// impl Structure<f64> for LowPass {
///     fn realize(&self, controller: &mut Realization<f64>) {
///         let (gain, pole) = (controller.parameter(0), controller.parameter(1));
///         controller.a(0, 0, -pole, &[(1, -1.0)]);
///         controller.b(0, 0, 1.0, &[]);
///         controller.c(0, 0, gain * pole, &[(0, pole), (1, gain)]);
///     }
/// }
/// ```
pub trait Structure<T: Real> {
    /// States every entry that can be nonzero, with its derivatives.
    fn realize(&self, controller: &mut Realization<'_, T>);
}

/// Takes down a controller from a [`Structure`].
///
/// Each of [`a`](Self::a), [`b`](Self::b), [`c`](Self::c) and [`d`](Self::d) adds `value` to one
/// entry of that matrix. `derivatives` pairs the index of each parameter that the value depends on
/// with the derivative. The highest state mentioned sets the controller's order. An index out of
/// range makes the call that asked for the controller return an error.
#[non_exhaustive]
pub struct Realization<'a, T> {
    context: Context<'a, T>,
    extent: Extent,
    refusal: Option<Error>,
    sink: &'a mut dyn FnMut(Term<T>),
}

/// A structure, with values for its parameters.
#[derive(Clone, Copy)]
pub struct Candidate<'a, T> {
    pub structure: &'a dyn Structure<T>,
    pub parameters: &'a [T],
    /// Which of them are constants. The list may end early.
    pub fixed: &'a [bool],
}

impl<'a, T: Real> Candidate<'a, T> {
    pub fn new(structure: &'a dyn Structure<T>, parameters: &'a [T]) -> Self {
        Self { structure, parameters, fixed: &[] }
    }

    /// Hands `sink` each term of the controller for `plant`.
    pub fn visit<R: Room<Real = T>>(
        &self,
        plant: &Plant<R>,
        sink: &mut dyn FnMut(Term<T>),
    ) -> Result<Extent, Error> {
        let context = Context {
            parameters: self.parameters,
            fixed: self.fixed,
            time: plant.time(),
            size: (plant.controls(), plant.measurements()),
            state_capacity: R::MOST_STATES,
        };
        let (extent, refusal) = context.visit(self.structure, sink);
        let states = plant.states().saturating_add(extent.order);
        Error::check_capacity("states", states, R::MOST_STATES)?;
        Error::check_capacity("parameters", extent.parameters, self.parameters.len())?;
        refusal.map_or(Ok(extent), Err)
    }
}

/// What a structure is told.
#[derive(Clone, Copy)]
pub struct Context<'a, T> {
    parameters: &'a [T],
    fixed: &'a [bool],
    time: Time<T>,
    /// The controls and the measurements.
    size: (usize, usize),
    state_capacity: usize,
}

impl<T: Real> Context<'_, T> {
    /// That of a part of this `size`, whose parameters begin at `first`.
    pub fn for_part(self, size: (usize, usize), first: usize) -> Self {
        Self {
            parameters: tail(self.parameters, first),
            fixed: tail(self.fixed, first),
            size,
            ..self
        }
    }

    /// Hands `sink` each term. Returns how much the structure used, and any refusal.
    pub fn visit(
        self,
        structure: &dyn Structure<T>,
        sink: &mut dyn FnMut(Term<T>),
    ) -> (Extent, Option<Error>) {
        let extent = Extent { order: 0, parameters: 0 };
        let mut realization = Realization { context: self, extent, refusal: None, sink };
        structure.realize(&mut realization);
        (realization.extent, realization.refusal)
    }
}

/// One end of an entry: a state of the controller, or a signal that it shares with the plant.
#[derive(Clone, Copy, PartialEq)]
pub enum Port {
    State(usize),
    Signal(usize),
}

/// What is added to one entry, or to its derivative in a `parameter`. A constant zero has no term.
#[derive(Clone, Copy)]
pub struct Term<T> {
    pub row: Port,
    pub column: Port,
    pub value: T,
    pub parameter: Option<usize>,
}

/// How much a structure turned out to use.
#[derive(Clone, Copy)]
pub struct Extent {
    pub order: usize,
    pub parameters: usize,
}

impl<'a, T: Real> Realization<'a, T> {
    /// The value of a parameter.
    pub fn parameter(&mut self, index: usize) -> T {
        self.extent.parameters = self.extent.parameters.max(index.saturating_add(1));
        self.context.parameters.get(index).copied().unwrap_or(T::ZERO)
    }

    /// The plant's time base, which the controller shares.
    pub fn time(&self) -> Time<T> {
        self.context.time
    }

    /// The number of the controller's outputs.
    pub fn controls(&self) -> usize {
        self.context.size.0
    }

    /// The number of the controller's inputs.
    pub fn measurements(&self) -> usize {
        self.context.size.1
    }

    /// An entry from a state to a state.
    pub fn a(&mut self, row: usize, column: usize, value: T, derivatives: &[(usize, T)]) {
        self.add(Port::State(row), Port::State(column), value, derivatives);
    }

    /// An entry from a measurement to a state.
    pub fn b(&mut self, row: usize, column: usize, value: T, derivatives: &[(usize, T)]) {
        self.add(Port::State(row), Port::Signal(column), value, derivatives);
    }

    /// An entry from a state to a control.
    pub fn c(&mut self, row: usize, column: usize, value: T, derivatives: &[(usize, T)]) {
        self.add(Port::Signal(row), Port::State(column), value, derivatives);
    }

    /// An entry from a measurement to a control.
    pub fn d(&mut self, row: usize, column: usize, value: T, derivatives: &[(usize, T)]) {
        self.add(Port::Signal(row), Port::Signal(column), value, derivatives);
    }

    /// Makes the call that asked for the controller return `error`.
    pub fn refuse(&mut self, error: Error) {
        self.refusal.get_or_insert(error);
    }

    pub(in crate::hinf) fn context(&self) -> Context<'a, T> {
        self.context
    }

    pub(in crate::hinf) fn is_fixed(&self, index: usize) -> bool {
        self.context.fixed.get(index) == Some(&true)
    }

    /// Counts what a part uses.
    pub(in crate::hinf) fn cover(&mut self, extent: Extent) {
        self.reserve(extent.order);
        self.extent.parameters = self.extent.parameters.max(extent.parameters);
    }

    /// Whether a controller of this order can be held. If not, the caller is told so.
    pub(in crate::hinf) fn reserve(&mut self, order: usize) -> bool {
        self.extent.order = self.extent.order.max(order);
        order <= self.context.state_capacity
    }

    /// An entry that is `factor` times the parameter `index`.
    pub(in crate::hinf) fn free(&mut self, row: Port, column: Port, factor: T, index: usize) {
        let value = factor * self.parameter(index);
        self.add(row, column, value, &[(index, factor)]);
    }

    pub(in crate::hinf) fn add(
        &mut self,
        row: Port,
        column: Port,
        value: T,
        derivatives: &[(usize, T)],
    ) {
        for (port, signals) in [(row, self.controls()), (column, self.measurements())] {
            match port {
                Port::State(index) => _ = self.reserve(index.saturating_add(1)),
                Port::Signal(index) if index >= signals => self.refuse(Error::NoSuchSignal),
                Port::Signal(_) => {}
            }
        }
        let mut can_vary = false;
        for &(index, value) in derivatives {
            let is_finite = self.parameter(index).is_finite() && value.is_finite();
            if !is_finite || !self.is_fixed(index) {
                let value = if is_finite { value } else { T::INFINITY };
                self.pass_on(Term { row, column, value, parameter: Some(index) });
                can_vary = true;
            }
        }
        if can_vary || value != T::ZERO {
            self.pass_on(Term { row, column, value, parameter: None });
        }
    }

    pub(in crate::hinf) fn pass_on(&mut self, term: Term<T>) {
        if !term.value.is_finite() {
            self.refuse(Error::NotFinite("the controller"));
        }
        (self.sink)(term);
    }
}
