//! Every method behind one interface of slices, for the C and Python layers.
//!
//! It is no part of the crate's API, and may change in any release. An [`Engine`] takes the steps of the
//! solver of the same name, bit for bit. It says how much memory it needs, allocates that once, and
//! changes even its domain in place.

#![allow(missing_docs, reason = "what has no doc here has it under the same name in the API")]

mod machine;
mod setting;
mod sheet;

use alloc::boxed::Box;
use core::task::Poll;

use nalgebra::DVector;

pub use setting::Setting;

use crate::layout::Subject;
use crate::method::ConstrainedFamily;
use crate::method::families::{
    DoublyStabilizedFamily, LevelFamily, ProximalFamily, RedistributedFamily, VariableMetricFamily,
    VuFamily,
};
use crate::run::Family;
use crate::storage::{Const, Dyn, Size};
use crate::{ConstraintReport, Error, Real, Report};
use machine::Machine;
use sheet::{Conditions, Form};

/// Up to this many variables the default room for cuts is ample. Beyond, each cut costs more than it
/// saves.
const MOST_WITH_AMPLE_ROOM: usize = 128;

/// What an engine is made for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    pub variables: usize,
    /// Zero selects a default.
    pub cuts: usize,
    /// The linear constraints.
    pub linear: usize,
    /// The nonlinear ones, which only [`Method::CONSTRAINED`] takes.
    pub nonlinear: usize,
    /// The parts of a sum, and the length of each one's payload. Only a method for sums reads them.
    pub parts: usize,
    pub payload: usize,
}

impl Sizes {
    fn cuts_or_default(&self) -> usize {
        let Self { variables, cuts, nonlinear, parts, .. } = *self;
        let for_variables = (variables.min(MOST_WITH_AMPLE_ROOM) * 2 + 4).max(variables / 3);
        let for_others = match nonlinear {
            0 => parts.saturating_sub(1).saturating_mul(4),
            _ => nonlinear.min(variables).saturating_add(1).saturating_mul(2),
        };
        if cuts > 0 { cuts } else { for_variables.saturating_add(for_others) }
    }
}

/// An oracle's answer. Matrices are by rows.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a, T> {
    /// A value, a subgradient and a payload for each part.
    pub values: &'a [T],
    pub subgradients: &'a [T],
    pub payloads: &'a [T],
    /// A value and a subgradient for each nonlinear constraint.
    pub constraints: &'a [T],
    pub jacobian: &'a [T],
}

impl<T> Answer<'_, T> {
    pub const EMPTY: Self =
        Self { values: &[], subgradients: &[], payloads: &[], constraints: &[], jacobian: &[] };
}

/// A solver whose method and sizes are chosen at run time. What is not described here is as in
/// [`Solver`](crate::Solver). After an error of a setter, nothing has changed.
pub trait Engine<T: Real>: Send + Sync {
    /// Those that it was made for, with the defaults filled in.
    fn sizes(&self) -> Sizes;

    fn set_option(&mut self, setting: Setting, value: T) -> Result<(), Error>;

    /// Like the next three, it stops a run that is going on. `None` has the scales learnt.
    fn set_scales(&mut self, scales: Option<&[T]>) -> Result<(), Error>;

    fn set_bounds(&mut self, lower: &[T], upper: &[T]) -> Result<(), Error>;

    /// `lower` ≤ `matrix`·x ≤ `upper`. That no point meets them is an error of the next start.
    fn set_linear(&mut self, matrix: &[T], lower: &[T], upper: &[T]) -> Result<(), Error>;

    /// The limits of the nonlinear constraints. Until they are set, each is at most zero.
    fn set_limits(
        &mut self,
        lower: &[T],
        upper: &[T],
        tolerances: Option<&[T]>,
    ) -> Result<(), Error>;

    fn start(&mut self, start: &[T], is_maximizing: bool) -> Result<(), Error>;

    fn warm_start(&mut self) -> Result<(), Error>;

    /// As for [`Budgeted`](crate::Budgeted).
    fn set_budget(&mut self, work: usize) -> Result<(), Error>;

    fn least_budget(&self) -> usize;

    fn work(&self) -> usize;

    /// It spends as many budgets as the step needs.
    fn ask(&mut self) -> Option<&[T]>;

    /// It spends one.
    fn poll(&mut self) -> Poll<Option<&[T]>>;

    fn accuracy(&self) -> T;

    fn tell(&mut self, answer: &Answer<'_, T>) -> Result<(), Error>;

    /// Answers that the point breaks `coefficients`·x ≤ `limit`, which every feasible point meets.
    fn tell_infeasible(&mut self, coefficients: &[T], limit: T) -> Result<(), Error>;

    fn tell_failure(&mut self) -> Result<(), Error>;

    fn stop(&mut self);

    fn report(&self) -> Report<T, 0, &[T]>;

    /// Shows `visit` each nonlinear constraint at the report's point.
    fn constraints(&self, visit: &mut dyn FnMut(ConstraintReport<T>));

    /// Writes the linear constraints' multipliers, with the signs of
    /// [`ConstraintReport::multiplier`]. Until the run has converged they are the last step's.
    fn linear_multipliers(&self, multipliers: &mut [T]);

    /// The mean of a part's payloads. It allocates.
    fn recover(&self, part: usize) -> Option<DVector<T>>;
}

type Built<T> = Result<Box<dyn Engine<T>>, Error>;

/// A method, as a value. A program links only those that it names.
#[derive(Clone, Copy, Debug)]
pub struct Method<T: Real> {
    bytes: fn(Sizes) -> Result<usize, Error>,
    build: fn(Sizes) -> Built<T>,
}

impl<T: Real> Method<T> {
    pub const VARIABLE_METRIC: Self = Self::of::<VariableMetricFamily, (), Const<1>>();
    pub const DOUBLY_STABILIZED: Self = Self::of::<DoublyStabilizedFamily, (), Const<1>>();
    pub const PROXIMAL: Self = Self::of::<ProximalFamily, (), Const<1>>();
    pub const LEVEL: Self = Self::of::<LevelFamily, (), Const<1>>();
    pub const REDISTRIBUTED: Self = Self::of::<RedistributedFamily, (), Const<1>>();
    pub const VU: Self = Self::of::<VuFamily, (), Const<1>>();
    pub const CONSTRAINED: Self = Self::of::<ConstrainedFamily, Subject<Conditions<T>>, Const<1>>();

    pub const DOUBLY_STABILIZED_SUM: Self = Self::of::<DoublyStabilizedFamily, DVector<T>, Dyn>();
    pub const PROXIMAL_SUM: Self = Self::of::<ProximalFamily, DVector<T>, Dyn>();
    pub const LEVEL_SUM: Self = Self::of::<LevelFamily, DVector<T>, Dyn>();

    const fn of<F: Family, P: Form<T, F>, K: Size>() -> Self
    where
        Machine<T, F, P, K>: Sync + 'static,
    {
        Self { bytes: Machine::<T, F, P, K>::bytes, build: Machine::<T, F, P, K>::build }
    }

    /// All the memory that [`build`](Self::build) holds at once, if each piece is padded to 8 bytes.
    pub fn bytes(&self, sizes: Sizes) -> Result<usize, Error> {
        (self.bytes)(sizes)
    }

    /// An engine with the default options, over the whole space.
    pub fn build(&self, sizes: Sizes) -> Built<T> {
        (self.build)(sizes)
    }
}
