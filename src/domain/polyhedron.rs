//! Bounds with general linear constraints.

use super::balance::balance;
use super::bounds::BoxSet;
use super::row::Row;
use super::{
    Bounds, Constraint, Describe, Domain, Projector, Region, RowOf, Set, balancing_scales,
};
use crate::storage::{Blank, Const, List, Scratch, ScratchOf, Size, Space, Vector, VectorOf};
use crate::{Error, Real};

/// Bounds, and `M` linear equalities or inequalities, which may repeat or depend on each other.
///
/// The oracle is only called inside the bounds, exactly, and inside the constraints to rounding.
///
/// ```
/// use nonsmooth::{Bounds, Constraint, Polyhedron, nalgebra::Vector3};
///
/// let simplex = Polyhedron::new(
///     Bounds::non_negative(),
///     [Constraint::equal(Vector3::new(1.0, 1.0, 1.0), 1.0)],
/// )?;
/// # Ok::<(), nonsmooth::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Polyhedron<T, const N: usize, const M: usize> {
    bounds: Bounds<T, N>,
    /// Normalised.
    rows: [Constraint<T, N>; M],
    balance: [T; N],
}

impl<T: Real, const N: usize, const M: usize> Polyhedron<T, N, M> {
    /// The points within `bounds` that satisfy all the `constraints`.
    ///
    /// # Errors
    /// [`Error::NonFiniteConstraint`] and [`Error::EmptyDomain`].
    pub fn new(bounds: Bounds<T, N>, constraints: [Constraint<T, N>; M]) -> Result<Self, Error> {
        const { assert!(N + M < 65_535, "there can be at most 65,534 variables and constraints") };
        let mut set = Self { bounds, rows: constraints, balance: [T::ZERO; N] }.into_set();
        set.prepare(&Scratch::STACK)?;
        let rows = set.rows.into_array().map(|Row { normal, limit, equality }| Constraint {
            normal: normal.into_array(),
            limit,
            equality,
        });
        Ok(Self { bounds, rows, balance: set.balance.into_array() })
    }
}

impl<T: Real, const N: usize, const M: usize> Domain<T, N> for Polyhedron<T, N, M> {}

impl<T: Real, const N: usize, const M: usize> Describe<T, Const<N>> for Polyhedron<T, N, M> {
    type Set = WithRows<BoxSet<T, Const<N>>, Const<M>>;

    fn into_set(self) -> Self::Set {
        let rows = self.rows.map(|Constraint { normal, limit, equality }| Row {
            normal: Vector::from_array(normal),
            limit,
            equality,
        });
        WithRows {
            bounds: self.bounds.into_set(),
            rows: List::from_array(rows),
            balance: Vector::from_array(self.balance),
        }
    }
}

/// The set `D`, cut by `M` rows.
#[derive(Clone)]
pub struct WithRows<D: Set, M: Size> {
    pub(super) bounds: D,
    pub(super) rows: List<RowOf<D>, M>,
    pub(super) balance: VectorOf<D>,
}

impl<D: Set, M: Size> WithRows<D, M> {
    /// Normalises and balances the rows, and makes sure that some point satisfies them.
    pub(super) fn prepare(&mut self, scratch: &ScratchOf<D>) -> Result<(), Error> {
        if let Some(index) = self.rows.iter_mut().position(|row| !row.normalise()) {
            return Err(Error::NonFiniteConstraint { index });
        }
        self.balance.assign(&balance(&self.rows, scratch));
        let mut projector = Projector::<D, M>::new(self)?;
        let (mut centre, ones) = (scratch.zeros(), scratch.filled(num_traits::ConstOne::ONE));
        let plain = Region { domain: self, centre: &scratch.zeros(), scales: &ones, scratch };
        // Rows in variables of unlike units look parallel, until their entries are balanced.
        let is_inhabited = projector.project(&plain).is_some() || {
            let scales = &balancing_scales(self, scratch);
            plain.clip(&mut centre);
            projector.project(&Region { centre: &centre, scales, ..plain }).is_some()
        };
        is_inhabited.then_some(()).ok_or(Error::EmptyDomain)
    }
}

impl<D: Set, M: Size> Space for WithRows<D, M> {
    type Real = D::Real;
    type Variables = D::Variables;
}

impl<D: Set + Blank, M: Size> Blank for WithRows<D, M> {
    const BLANK: Self = Self { bounds: D::BLANK, rows: List::BLANK, balance: List::BLANK };
}

impl<D: Set, M: Size> Set for WithRows<D, M> {
    type Columns<B: Size> = M::Plus<B>;

    fn sides(&self) -> Option<(&VectorOf<D>, &VectorOf<D>)> {
        self.bounds.sides()
    }

    fn rows(&self) -> &[RowOf<D>] {
        &self.rows
    }

    fn balance(&self) -> &[D::Real] {
        &self.balance
    }
}
