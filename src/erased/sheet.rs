//! An answer in the form that a solver reads, in memory that was got beforehand.

use alloc::vec::Vec;

use nalgebra::DVector;

use super::Answer;
use crate::condition::Limits;
use crate::domain::Editable;
use crate::layout::{Attachment, Carried, Dynamic, Metered, Subject};
use crate::method::ConstrainedFamily;
use crate::minimizer::{Minimizer, Sums};
use crate::run::Family;
use crate::storage::{Blank, Size, Supply, Vector, stock_up};
use crate::{Condition, ConstraintReport, Real};

pub type Conditions<T> = Vec<Condition<T, DVector<T>>>;

/// The solver inside an engine.
pub type Inner<T, F, P, K> = Minimizer<F, Dynamic<Metered<(T, Editable<T>, P, K)>>>;

/// What comes with each value and subgradient, for the methods `F`.
pub trait Form<T: Real, F: Family>:
    Carried<T, Attachment: Attachment<T, Payload = Self::Given>>
{
    type Given: Clone + Send;

    fn reserve(supply: &mut Supply) -> Self::Given;

    /// Copies that of one `part` from an answer whose lengths are right.
    fn fill(_given: &mut Self::Given, _answer: &Answer<'_, T>, _part: usize) {}

    fn conditions(_given: &mut Self::Given) -> &mut [Condition<T, DVector<T>>] {
        &mut []
    }

    fn constraints<K: Size>(_: &Inner<T, F, Self, K>, _visit: &mut dyn FnMut(ConstraintReport<T>)) {
    }

    fn recover<K: Size>(_: &Inner<T, F, Self, K>, _part: usize) -> Option<DVector<T>> {
        None
    }
}

pub fn vector<T: Real>(length: usize, supply: &mut Supply) -> DVector<T> {
    let mut vector = Vector::BLANK;
    vector.reserve_for(length, supply);
    vector.into()
}

/// Copies the `row` of a `matrix` that is as wide as the `target` is long.
pub fn copy_row<T: Real>(target: &mut DVector<T>, matrix: &[T], row: usize) {
    let source = matrix.get(row * target.len()..).unwrap_or_default();
    target.data.as_mut_slice().iter_mut().zip(source).for_each(|(slot, &entry)| *slot = entry);
}

impl<T: Real, F: Family> Form<T, F> for () {
    type Given = ();

    fn reserve(_: &mut Supply) {}
}

impl<T: Real, F: Sums> Form<T, F> for DVector<T> {
    type Given = Self;

    fn reserve(supply: &mut Supply) -> Self {
        vector(supply.counts.payload, supply)
    }

    fn fill(payload: &mut Self, answer: &Answer<'_, T>, part: usize) {
        copy_row(payload, answer.payloads, part);
    }

    fn recover<K: Size>(solver: &Inner<T, F, Self, K>, part: usize) -> Option<DVector<T>> {
        solver.recover_part(part)
    }
}

impl<T: Real> Form<T, ConstrainedFamily> for Subject<Conditions<T>> {
    type Given = Conditions<T>;

    fn reserve(supply: &mut Supply) -> Conditions<T> {
        let (mut conditions, counts) = (Vec::new(), supply.counts);
        stock_up(&mut conditions, counts.constraints, supply, |supply| Condition {
            value: T::ZERO,
            subgradient: vector(counts.variables, supply),
            limits: Limits { lower: -T::INFINITY, ..Limits::BLANK },
        });
        conditions
    }

    fn fill(conditions: &mut Conditions<T>, answer: &Answer<'_, T>, _: usize) {
        for (row, (condition, &value)) in conditions.iter_mut().zip(answer.constraints).enumerate()
        {
            condition.value = value;
            copy_row(&mut condition.subgradient, answer.jacobian, row);
        }
    }

    fn conditions(conditions: &mut Conditions<T>) -> &mut [Condition<T, DVector<T>>] {
        conditions
    }

    fn constraints<K: Size>(
        solver: &Inner<T, ConstrainedFamily, Self, K>,
        visit: &mut dyn FnMut(ConstraintReport<T>),
    ) {
        let status = solver.driver().report::<0, _>((), ()).status;
        solver.method().constraints(solver.run(), status).for_each(visit);
    }
}
