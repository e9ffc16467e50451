//! A disguised convex problem, whose minimum is known by construction.

use std::marker::PhantomData;

use nonsmooth::Real;

use super::disguise::Disguise;
use super::families::Family;
use super::loss::Term;
use super::walls::Walls;
use super::{Case, draw_start};
use crate::checks::audit::Answer;
use crate::checks::region::{Region, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, epsilon, narrow, round, widen};

/// It is evaluated as a user would: from the raw data, in the arithmetic of `T`.
#[derive(Clone, Debug)]
pub struct Convex<T, const N: usize> {
    pub family: Family,
    pub minimizer: Vector<N>,
    /// With the user's rows.
    pub terms: Vec<Term<N>>,
    pub disguise: Disguise<N>,
    pub walls: Walls<N>,
    start: Vector<N>,
    precision: PhantomData<T>,
}

impl<T: Real, const N: usize> Convex<T, N> {
    pub fn draw(source: &mut Source) -> Self {
        let (family, shape) = (source.pick(&Family::ALL), source.pick(&Shape::ALL));
        let disguise = Disguise::<N>::draw::<T>(family.is_fit(), source);
        let natural =
            source.vector(if family == Family::Dual { Source::coarse } else { Source::fine });
        let minimizer = (disguise.origin + disguise.step(&natural)).map(round::<T>);
        let walls = Walls::draw::<T>(shape, &minimizer, &disguise.lengths(), source);
        let start = draw_start::<T, N>(&disguise, source);
        let mut terms = family.draw(source);
        terms.iter_mut().for_each(|term| term.row = disguise.row(&term.row).map(round::<T>));
        Self { family, minimizer, terms, disguise, walls, start, precision: PhantomData }
    }

    /// Changes the problem as a tick of a control loop might: the minimiser moves by about `pace`
    /// in the variables that no constraint holds, and the values move with it.
    pub fn drift(&mut self, pace: f64, source: &mut Source) {
        let is_held = |i: usize| self.walls.pressures.iter().any(|pressure| pressure[i] != 0.0);
        let step = self.disguise.step(&(source.vector::<N>(Source::fine) * pace));
        let step = Vector::<N>::from_fn(|i, _| if is_held(i) { 0.0 } else { step[i] });
        let moved = (self.minimizer + step).map(round::<T>);
        if self.walls.allow(&self.minimizer, &moved) {
            self.minimizer = moved;
        }
        let Disguise { constant, factor, .. } = &mut self.disguise;
        *constant = round::<T>(*constant + *factor * pace * source.fine());
    }

    pub fn minimum(&self) -> f64 {
        let values = self.terms.iter().map(|term| term.loss.at(term.residual).0);
        let natural = match self.family {
            Family::Minimax => values.fold(0.0, f64::max),
            _ => values.sum(),
        };
        self.disguise.constant + self.disguise.factor * natural
    }

    /// What the user subtracts from the row's product with x.
    pub fn target(&self, term: &Term<N>) -> f64 {
        term.row.dot(&self.minimizer) - term.residual
    }

    pub fn tilt(&self) -> Vector<N> {
        -self.walls.pressures.iter().sum::<Vector<N>>()
    }
}

impl<T: Real, const N: usize> Case<N> for Convex<T, N> {
    fn region(&self) -> &Region<N> {
        &self.walls.region
    }

    fn start(&self) -> Vector<N> {
        self.start
    }

    fn answer(&self, x: &Vector<N>) -> Answer<N> {
        let x = narrow::<T, N>(x);
        let pieces = self.terms.iter().map(|term| {
            let row = narrow::<T, N>(&term.row);
            let (value, slope) = term.loss.at(row.dot(&x) - T::of(self.target(term)));
            (value, row * slope)
        });
        let combined = pieces.reduce(|a, b| match self.family {
            Family::Minimax => {
                if b.0 > a.0 {
                    b
                } else {
                    a
                }
            }
            _ => (a.0 + b.0, a.1 + b.1),
        });
        let (value, slope) = combined.expect("there are terms");
        let (tilt, factor) = (narrow::<T, N>(&self.tilt()), T::of(self.disguise.factor));
        let value = value + tilt.dot(&(x - narrow(&self.minimizer)));
        let value = T::of(self.disguise.constant) + factor * value;
        (value.as_f64(), widen(&((slope + tilt) * factor)))
    }

    fn range(&self) -> f64 {
        self.disguise.factor
    }

    fn rounding_at(&self, x: &Vector<N>) -> f64 {
        let x = x.abs().sup(&self.minimizer.abs());
        let sizes = self.terms.iter().map(|term| term.row.abs().dot(&x) + term.residual.abs());
        let size = match self.family {
            Family::Minimax => sizes.fold(0.0, f64::max),
            _ => sizes.sum(),
        };
        let natural = size + self.walls.size_at(&x);
        epsilon::<T>() * (self.disguise.constant.abs() + self.disguise.factor * natural)
    }

    fn least_near(&self, _: &Vector<N>) -> f64 {
        self.minimum()
    }

    fn planting_error_at(&self, x: &Vector<N>) -> f64 {
        let way = (x - self.minimizer).component_div(&self.disguise.units).abs().sum();
        f64::EPSILON * self.terms.len() as f64 * self.disguise.factor * way
    }
}
