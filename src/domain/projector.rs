//! Projection on a domain, outside any run.

use super::{Region, Set};
use crate::Error;
use crate::active_set::{ExtentsIn, Subproblem};
use crate::budget::Unmetered;
use crate::storage::{Blank, Capacity, Const, Counts, Size, VectorOf};

/// A subproblem without cuts in the space of `D`, with room for `M` active rows.
pub struct Projector<D: Set, M: Size>(Subproblem<ExtentsIn<D, Const<0>, Const<1>, M, Unmetered>>);

impl<D: Set, M: Size> Projector<D, M> {
    /// A projector with the memory for a `domain` that has rows.
    #[inline(always)]
    pub fn new(domain: &impl Set) -> Result<Self, Error> {
        let variables = domain.rows().first().map_or(0, |row| row.normal.len());
        let columns = domain.rows().len().min(variables);
        let mut projector = Self(Subproblem::BLANK);
        let counts = Counts { variables, columns, has_bounds: true, ..Counts::NONE };
        D::Variables::provide(&mut projector.0, counts).map(|()| projector)
    }

    /// The shortest step from the region's centre into it, if there is one.
    pub fn project<E>(&mut self, region: &Region<'_, E>) -> Option<&mut VectorOf<D>>
    where
        E: Set<Real = D::Real, Variables = D::Variables>,
    {
        let aim = self.0.aim_to_project();
        let Ok(solved) = region.solve(&mut self.0, aim, &mut Unmetered);
        solved.is_optimal().then_some(&mut self.0.step)
    }
}
