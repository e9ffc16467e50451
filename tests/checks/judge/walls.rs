//! A domain about a planted minimiser, and the tilt that presses the minimiser against it.

use nonsmooth::Real;

use crate::checks::region::{ROWS, Region, Row, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, axis, epsilon, round};

#[derive(Clone, Debug)]
pub struct Walls<const N: usize> {
    pub region: Region<N>,
    /// The outward normal of each constraint that binds, times its multiplier.
    pub pressures: Vec<Vector<N>>,
    /// How many times further than a limit's rounding the corner of those constraints can move.
    leverage: f64,
}

/// Walls at an angle of less than this are nearly parallel.
const SHARP: f64 = 1.0 / 64.0;

impl<const N: usize> Walls<N> {
    /// The domain is about as wide as `lengths`. Fewer than N constraints bind, so that rounding
    /// cannot leave it empty.
    pub fn draw<T: Real>(
        shape: Shape,
        minimizer: &Vector<N>,
        lengths: &Vector<N>,
        source: &mut Source,
    ) -> Self {
        let region = Region { shape, ..Region::space() };
        let mut walls = Self { region, pressures: Vec::new(), leverage: 1.0 };
        match shape {
            Shape::Space => {}
            Shape::Box => walls.add_bounds::<T>(minimizer, lengths, source),
            Shape::Polyhedron => {
                walls.add_rows::<T>(minimizer, lengths, source);
                walls.add_bounds::<T>(minimizer, lengths, source);
            }
            Shape::Ball => walls.add_ball::<T>(minimizer, lengths, source),
        }
        // A fuzzer makes a row that is all but a bound, and rounding then takes their corner far from
        // the planted point.
        if let (true, [a, b]) = (cfg!(fuzzing), &walls.pressures[..]) {
            let [a, b] = [a, b].map(|pressure| pressure.component_mul(lengths).normalize());
            let sine = (a - b * a.dot(&b)).norm();
            walls.leverage = if sine > 0.0 { (SHARP / sine).max(1.0) } else { 1.0 };
        }
        walls
    }

    /// Decides whether a constraint binds, and if so presses against it.
    fn press(&mut self, outward: Vector<N>, source: &mut Source) -> bool {
        let binds = self.pressures.len() + 1 < N && source.one_in(3);
        self.pressures.extend(binds.then(|| outward * source.pick(&[1.0, 0.0625, 8.0])));
        binds
    }

    fn add_bounds<T: Real>(&mut self, at: &Vector<N>, lengths: &Vector<N>, source: &mut Source) {
        for i in 0..N {
            let mut gaps = [(); 2].map(|()| source.pick(&[f64::INFINITY, 1.0, 4.0, 1e3]));
            let side = source.below(2);
            if self.press(axis(i, [-1.0, 1.0][side] / lengths[i]), source) {
                gaps[side] = 0.0;
            }
            self.region.lower[i] = round::<T>(at[i] - gaps[0] * lengths[i]);
            self.region.upper[i] = round::<T>(at[i] + gaps[1] * lengths[i]);
        }
    }

    /// Each row leans on a variable of its own, which keeps the rows independent.
    fn add_rows<T: Real>(&mut self, at: &Vector<N>, lengths: &Vector<N>, source: &mut Source) {
        for own in 0..=source.below(ROWS.min(N)) {
            let mut natural =
                source.vector::<N>(|source| source.fine() * source.pick(&[0.25, 0.0]));
            natural[own] = source.pick(&[1.0, -1.0]);
            let normal = natural.component_div(lengths).map(round::<T>);
            let binds = self.press(normal, source);
            let slack = if binds { 0.0 } else { source.pick(&[1.0, 10.0]) };
            let limit = round::<T>(normal.dot(at) + slack);
            self.region.rows.push(Row { normal, limit, is_equality: binds && source.one_in(2) });
        }
    }

    /// The ball is round in the user's units, and as wide as any one of the variables.
    fn add_ball<T: Real>(&mut self, at: &Vector<N>, lengths: &Vector<N>, source: &mut Source) {
        let width = if source.one_in(2) { lengths[source.below(N)] } else { lengths.norm() };
        let radius = round::<T>((3.0 * width).max(4096.0 * epsilon::<T>() * at.norm()));
        let direction = source.vector::<N>(Source::fine);
        let spoke = direction.component_mul(&lengths.map(|length| length.min(width)));
        let outward = spoke.try_normalize(0.0).unwrap_or(axis(0, 1.0));
        let binds = self.press(outward / radius, source);
        self.region.middle =
            (at - outward * radius * if binds { 1.0 } else { 0.5 }).map(round::<T>);
        self.region.radius = radius;
    }

    /// Whether a planted point may move there. Nothing is forgiven for rounding, which in mixed units
    /// would cover a long way.
    pub fn allow(&self, from: &Vector<N>, to: &Vector<N>) -> bool {
        let Region { lower, upper, rows, middle, radius, .. } = &self.region;
        let keeps_rows = rows.iter().all(|row| row.excess(to) <= row.excess(from).max(0.0));
        lower <= to && to <= upper && keeps_rows && (to - middle).norm() <= *radius
    }

    /// The size of the terms whose rounding moves the constraints that bind, in units of value.
    pub fn size_at(&self, x: &Vector<N>) -> f64 {
        let Region { radius, middle, .. } = &self.region;
        let of_ball = if radius.is_finite() { radius + middle.norm() } else { 0.0 };
        let size = |pressure: &Vector<N>| pressure.abs().dot(&x.abs()) + pressure.norm() * of_ball;
        self.leverage * self.pressures.iter().map(size).sum::<f64>()
    }
}
