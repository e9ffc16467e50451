//! A polyhedron that is changed in place, in memory that it got beforehand.

use super::balance::balance;
use super::bounds::{self, BoxSet};
use super::row::Row;
use super::{Describe, Set};
use crate::active_set::RowId;
use crate::condition::Limits;
use crate::error::{Argument, check_length};
use crate::linalg::first_non_finite;
use crate::real::Limit;
use crate::storage::{Blank, Dyn, List, Scratch, Size, Space, Supply, Vector};
use crate::{Error, Real};

/// Bounds, and linear constraints with a limit on either side. Whether any point meets them all shows
/// when a run starts.
#[derive(Clone)]
pub struct Editable<T: Real> {
    bounds: BoxSet<T, Dyn>,
    /// Two for each constraint, of which the first `used` hold.
    rows: List<Row<T, Dyn>, Dyn>,
    /// For each row: its constraint, and the factor that makes its normal that one's coefficients.
    origins: List<(usize, T), Dyn>,
    used: usize,
    balance: Vector<T, Dyn>,
    /// Each row's multiplier in the proof of the best lower bound.
    proving: Vector<T, Dyn>,
}

impl<T: Real> Editable<T> {
    /// Gets the memory for bounds and so many `constraints`.
    pub fn reserve_for(&mut self, constraints: usize, supply: &mut Supply) {
        self.bounds.lower.reserve(supply);
        self.bounds.upper.reserve(supply);
        self.rows.reserve_for(constraints.saturating_mul(2), supply);
        self.balance.reserve_for(if constraints > 0 { supply.counts.variables } else { 0 }, supply);
        self.origins.reserve_for(constraints.saturating_mul(2), supply);
        self.proving.reserve_for(constraints.saturating_mul(2), supply);
    }

    /// After an error nothing has changed.
    pub fn set_bounds(&mut self, lower: &[T], upper: &[T]) -> Result<(), Error> {
        check_length(Argument::Bound, lower.len(), self.bounds.lower.len())?;
        check_length(Argument::Bound, upper.len(), lower.len())?;
        bounds::check(lower, upper)?;
        self.bounds.set_sides(lower.iter().copied().zip(upper.iter().copied()));
        Ok(())
    }

    /// `lower` ≤ `matrix`·x ≤ `upper`, with the matrix by rows. After an error nothing has changed.
    pub fn set_rows(
        &mut self,
        matrix: &[T],
        [lower, upper]: [&[T]; 2],
        scratch: &Scratch<T, Dyn>,
    ) -> Result<(), Error> {
        let (variables, count) = (self.bounds.lower.len().max(1), self.rows.len() / 2);
        check_length(Argument::Constraint, matrix.len(), count.saturating_mul(variables))?;
        check_length(Argument::Bound, lower.len(), count)?;
        check_length(Argument::Bound, upper.len(), count)?;
        let constraints = || matrix.chunks(variables).zip(lower.iter().zip(upper)).enumerate();
        for (index, (coefficients, (&lower, &upper))) in constraints() {
            check(index, coefficients, lower, upper)?;
        }
        self.used = 0;
        for (index, (coefficients, (&lower, &upper))) in constraints() {
            if upper.is_finite() {
                self.push(index, (coefficients, upper), T::ONE, lower == upper);
            }
            if lower.is_finite() && lower != upper {
                self.push(index, (coefficients, lower), -T::ONE, false);
            }
        }
        self.balance.assign(&balance(self.rows.head(self.used), scratch));
        Ok(())
    }

    fn push(&mut self, index: usize, (coefficients, limit): (&[T], T), sense: T, equality: bool) {
        let Some((row, origin)) = self.rows.iter_mut().zip(&mut self.origins).nth(self.used) else {
            return;
        };
        row.normal.assign(coefficients);
        row.normal.scale(sense);
        (row.limit, row.equality) = (sense * limit, equality);
        row.normalise();
        let terms = row.normal.iter().zip(coefficients);
        *origin = (index, terms.fold(T::ZERO, |sum, (&unit, &given)| sum + unit * given));
        self.used += 1;
    }

    pub fn proving_rows(&self) -> impl Iterator<Item = (usize, T)> {
        self.proving.iter().copied().enumerate()
    }

    /// The constraint behind a `row`, and its multiplier if that is the row's.
    pub fn origin(&self, row: usize, multiplier: T) -> Option<(usize, T)> {
        let &(index, factor) = self.origins.head(self.used).get(row)?;
        (factor != T::ZERO).then(|| (index, multiplier / factor))
    }
}

fn check<T: Real>(index: usize, coefficients: &[T], lower: T, upper: T) -> Result<(), Error> {
    if !(Limits { lower, upper, tolerance: None }).are_valid() {
        return Err(Error::InvalidCondition { index });
    }
    let largest = coefficients.iter().fold(T::ZERO, |largest, entry| entry.abs().at_least(largest));
    let overflows = |limit: T| limit.is_finite() && !(limit / largest).is_finite();
    let is_beyond_range = largest > T::ZERO && (overflows(lower) || overflows(upper));
    if first_non_finite(coefficients).is_some() || is_beyond_range {
        return Err(Error::NonFiniteConstraint { index });
    }
    Ok(())
}

impl<T: Real> Describe<T, Dyn> for Editable<T> {
    type Set = Self;

    fn into_set(self) -> Self {
        self
    }
}

impl<T: Real> Space for Editable<T> {
    type Real = T;
    type Variables = Dyn;
}

impl<T: Real> Blank for Editable<T> {
    const BLANK: Self = Self {
        bounds: BoxSet::BLANK,
        rows: List::BLANK,
        origins: List::BLANK,
        used: 0,
        balance: List::BLANK,
        proving: List::BLANK,
    };
}

impl<T: Real> Set for Editable<T> {
    type Columns<B: Size> = Dyn;

    fn sides(&self) -> Option<(&Vector<T, Dyn>, &Vector<T, Dyn>)> {
        self.bounds.sides()
    }

    fn rows(&self) -> &[Row<T, Dyn>] {
        self.rows.head(self.used)
    }

    fn balance(&self) -> &[T] {
        &self.balance
    }

    fn note_proof(&mut self, multipliers: impl Iterator<Item = (RowId, T)>) {
        self.proving.set_zero();
        for (row, multiplier) in multipliers {
            let slot = self.proving.get_mut(usize::from(row.index));
            slot.into_iter().for_each(|slot| *slot += row.sense::<T>() * multiplier);
        }
    }
}
