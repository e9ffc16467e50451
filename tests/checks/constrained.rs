//! A solver for nonlinear constraints over any domain, behind one type.

use nonsmooth::nalgebra::SVector;
use nonsmooth::{Condition, Constrained, ConstraintReport, Domain, Real, Solver};

use super::region::{Region, Shape};

/// The constraints of every problem that the checks draw.
pub const M: usize = 6;

pub type Conditions<T, const N: usize> = [Condition<T, SVector<T, N>>; M];
pub type Report<T, const N: usize> =
    nonsmooth::Report<T, N, SVector<T, N>, [ConstraintReport<T>; M]>;

pub trait AnyConstrained<T: Real, const N: usize>: Solver<T, N, Conditions<T, N>> {
    fn full_report(&self) -> Report<T, N>;
}

impl<T: Real, const N: usize, const B: usize, D: Domain<T, N>> AnyConstrained<T, N>
    for Constrained<T, N, B, M, D>
{
    fn full_report(&self) -> Report<T, N> {
        self.report()
    }
}

/// This compiles the solver for all four domains, so use it with few sizes.
pub fn constrained_on<T: Real, const N: usize, const B: usize>(
    region: &Region<N>,
) -> Box<dyn AnyConstrained<T, N>> {
    let solver = Constrained::<T, N, B, M>::new();
    match region.shape {
        Shape::Space => Box::new(solver),
        Shape::Box => Box::new(solver.within(region.bounds())),
        Shape::Polyhedron => Box::new(solver.within(region.polyhedron())),
        Shape::Ball => Box::new(solver.within(region.sphere())),
    }
}
