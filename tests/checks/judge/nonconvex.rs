//! Disguised nonconvex problems, whose results are judged by a search around them.

use std::marker::PhantomData;

use nonsmooth::Real;

use super::Case;
use super::disguise::Disguise;
use super::search::{NEIGHBOURHOOD, broken_wall, least_nearby, size_of_sphere};
use super::walls::Walls;
use crate::checks::audit::Answer;
use crate::checks::region::{Region, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, epsilon, round};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landscape {
    /// Σ |‖z − beacon‖ − distance|, which locates a receiver.
    Ranges,
    /// ‖z‖₁ + sin(wave·z + phase).
    Ripples,
    /// Σ |(row·z)² − intensity|, which retrieves a phase.
    Intensities,
}

#[derive(Clone, Debug)]
pub struct Nonconvex<T, const N: usize> {
    landscape: Landscape,
    data: Vec<(Vector<N>, f64)>,
    disguise: Disguise<N>,
    region: Region<N>,
    start: Vector<N>,
    precision: PhantomData<T>,
}

impl<T: Real, const N: usize> Nonconvex<T, N> {
    pub fn draw(source: &mut Source) -> Self {
        use Landscape::{Intensities, Ranges, Ripples};
        let (landscape, shape) =
            (source.pick(&[Ranges, Ripples, Intensities]), source.pick(&Shape::ALL));
        let disguise = Disguise::<N>::draw::<T>(false, source);
        let place = |natural| (disguise.origin + disguise.step(&natural)).map(round::<T>);
        let (truth, start) =
            (source.vector::<N>(Source::fine), place(source.vector(Source::fine) * 2.0));
        let mut region = Walls::draw::<T>(shape, &place(truth), &disguise.units, source).region;
        // The search needs room to move.
        region.rows.iter_mut().for_each(|row| row.is_equality = false);
        let datum = |source: &mut Source| {
            let (vector, noise) = (source.vector::<N>(Source::fine), 0.05 * source.fine());
            match landscape {
                Ranges => (vector * 4.0, (vector * 4.0 - truth).norm() + noise),
                Ripples => (vector * 1.5, 30.0 * noise),
                Intensities => (vector / 2.0, (vector / 2.0).dot(&truth).powi(2) + noise),
            }
        };
        let data = (0..if landscape == Ripples { 1 } else { 2 * N + 1 }).map(|_| datum(source));
        Self { landscape, data: data.collect(), disguise, region, start, precision: PhantomData }
    }

    fn natural(&self, x: &Vector<N>) -> Vector<N> {
        (x - self.disguise.origin).component_div(&self.disguise.units)
    }

    fn natural_answer(&self, z: &Vector<N>) -> Answer<N> {
        let absolute = |miss: f64, slope: Vector<N>| (miss.abs(), slope * miss.signum());
        let pieces = self.data.iter().map(|(vector, number)| match self.landscape {
            Landscape::Ranges => {
                let direction = (z - vector).try_normalize(0.0).unwrap_or(Vector::zeros());
                absolute((z - vector).norm() - number, direction)
            }
            Landscape::Ripples => {
                let (sine, cosine) = (vector.dot(z) + number).sin_cos();
                (z.abs().sum() + sine, z.map(f64::signum) + vector * cosine)
            }
            Landscape::Intensities => {
                absolute(vector.dot(z).powi(2) - number, vector * 2.0 * vector.dot(z))
            }
        });
        pieces.fold((0.0, Vector::zeros()), |a, b| (a.0 + b.0, a.1 + b.1))
    }
}

impl<T: Real, const N: usize> Case<N> for Nonconvex<T, N> {
    fn region(&self) -> &Region<N> {
        &self.region
    }

    fn start(&self) -> Vector<N> {
        self.start
    }

    fn answer(&self, x: &Vector<N>) -> Answer<N> {
        let (value, slope) = self.natural_answer(&self.natural(x));
        let Disguise { constant, factor, units, .. } = &self.disguise;
        (constant + factor * value, slope.component_div(units) * *factor)
    }

    fn range(&self) -> f64 {
        self.disguise.factor
    }

    fn rounding_at(&self, x: &Vector<N>) -> f64 {
        let Disguise { constant, factor, units, .. } = &self.disguise;
        let steepness = self.data.len() as f64 * (2.0 + self.natural(x).norm());
        let size =
            1.0 + x.abs().component_div(units).sum() + size_of_sphere(&self.region, x, units);
        epsilon::<T>() * (constant.abs() + factor * steepness * size)
    }

    fn least_near(&self, x: &Vector<N>) -> f64 {
        let Disguise { constant, factor, origin, units, .. } = &self.disguise;
        let wall =
            |z: &Vector<N>| broken_wall(&self.region, &(origin + self.disguise.step(z)), units);
        constant
            + factor
                * least_nearby((&self.natural(x), NEIGHBOURHOOD), wall, |z| self.natural_answer(z))
    }
}
