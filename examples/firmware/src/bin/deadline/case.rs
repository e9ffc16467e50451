//! Hard problems, made from a seed.
//!
//! Each is a worst-case fit, whose minimum needs more cuts than the bundle holds. The start is far outside
//! the domain. Some are curved, nonconvex or in raw units, and some oracles refuse points.

use core::array::from_fn;

use nonsmooth::nalgebra::{SMatrix, SVector};
use nonsmooth::{Ball, Bounds, Condition, Constraint, Polyhedron, Unconstrained};

use crate::N;

pub type Point = SVector<f32, N>;
pub type Hessian = SMatrix<f32, N, N>;

pub const CONDITIONS: usize = 3;
pub const PARTS: usize = 3;
pub const ROWS: usize = 4;

/// In plain units, every domain and constraint admits the point with this in each entry.
const INSIDE: f32 = 0.3;

/// All that any solver wants to know of a point.
pub struct Values {
    pub value: f32,
    pub slope: Point,
    pub hessian: Hessian,
    pub conditions: [Condition<f32, Point>; CONDITIONS],
    /// Of another function: the sum of the fits to each share of the terms.
    pub parts: [(f32, Point, ()); PARTS],
}

/// The error is a constraint that the point breaks.
pub type Answer = Result<Values, Constraint<f32, N>>;

/// Numbers in [−1, 1).
struct Random(u32);

impl Random {
    fn next(&mut self) -> f32 {
        self.0 = self.0.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (self.0 >> 8) as f32 / (1 << 23) as f32 - 1.0
    }

    fn vector(&mut self) -> [f32; N] {
        from_fn(|_| self.next())
    }
}

// nalgebra's own arithmetic has paths that panic.
fn dot(a: &[f32; N], b: &[f32; N]) -> f32 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn point(entry: impl FnMut(usize) -> f32) -> Point {
    from_fn(entry).into()
}

pub struct Case {
    seed: u32,
    /// A variable is its plain value times this.
    units: [f32; N],
    terms: [([f32; N], f32); PARTS * N],
    normals: [[f32; N]; ROWS + 2],
    /// Of the function, and of each term within its absolute value.
    curvature: f32,
    bend: f32,
    pub start: Point,
}

impl Case {
    pub fn new(seed: u32, may_be_nonconvex: bool) -> Self {
        let mut random = Random(seed.wrapping_mul(0x9E37_79B1));
        let spread = if seed % 2 == 1 { 8.0 } else { 0.0 };
        let units = random.vector().map(|x| f32::from_bits(((127.5 + spread * x) as u32) << 23));
        Self {
            seed,
            units,
            terms: from_fn(|_| (random.vector(), 0.3 * random.next())),
            normals: from_fn(|_| random.vector()),
            curvature: if seed % 3 == 0 { 0.0 } else { 0.5 },
            bend: if seed % 3 == 2 && may_be_nonconvex { 0.5 } else { 0.0 },
            start: point(|i| 5.0 * random.next() * units[i]),
        }
    }

    /// Changes the function a little.
    pub fn drift(&mut self) {
        self.terms.iter_mut().for_each(|(slope, offset)| *offset += 0.02 * slope[0]);
    }

    fn raw_slope(&self, slope: &[f32; N]) -> Point {
        point(|i| slope[i] / self.units[i])
    }

    /// The half-space that leaves so much `slack` at the point inside.
    fn half_space(&self, normal: &[f32; N], slack: f32) -> (Point, f32) {
        (self.raw_slope(normal), dot(normal, &[INSIDE; N]) + slack)
    }

    pub fn answer(&self, x: &Point) -> Answer {
        let plain: [f32; N] = from_fn(|i| x.data.0[0][i] / self.units[i]);
        for normal in self.normals.iter().skip(ROWS).filter(|_| self.seed % 5 < 2) {
            let (raw, limit) = self.half_space(normal, 0.05);
            if dot(normal, &plain) > limit {
                return Err(Constraint::at_most(raw, limit));
            }
        }
        let (value, slope, ()) = self.fit(self.terms.iter(), &plain);
        let entry = |i: usize, j: usize| {
            if i == j { 2.0 * self.curvature / self.units[i] / self.units[i] } else { 0.0 }
        };
        Ok(Values {
            value,
            slope,
            hessian: from_fn::<[f32; N], N, _>(|i| from_fn(|j| entry(i, j))).into(),
            conditions: self.conditions(&plain),
            parts: from_fn(|part| self.fit(self.terms.iter().skip(part * N).take(N), &plain)),
        })
    }

    fn fit<'a>(
        &self,
        terms: impl Iterator<Item = &'a ([f32; N], f32)>,
        plain: &[f32; N],
    ) -> (f32, Point, ()) {
        let square = dot(plain, plain);
        let (mut worst, mut slope) = (-1.0, [0.0; N]);
        for (normal, offset) in terms {
            let bend = self.bend * normal[0];
            let residual = dot(normal, plain) + offset + bend * square;
            if residual.abs() > worst {
                worst = residual.abs();
                slope = from_fn(|i| residual.signum() * (normal[i] + 2.0 * bend * plain[i]));
            }
        }
        let is_out_of_reach = self.seed % 5 == 2 && square > 25.0 * N as f32;
        let value = if is_out_of_reach { f32::INFINITY } else { worst + self.curvature * square };
        let slope = from_fn(|i| slope[i] + 2.0 * self.curvature * plain[i]);
        (value, self.raw_slope(&slope), ())
    }

    /// One that is curved, one with kinks, and an equality.
    fn conditions(&self, plain: &[f32; N]) -> [Condition<f32, Point>; CONDITIONS] {
        let away = plain.map(|x| x - INSIDE);
        let (signs, normal, size) = (away.map(f32::signum), &self.terms[0].0, N as f32);
        [
            Condition::at_most(
                (dot(&away, &away), self.raw_slope(&away.map(|x| x + x))),
                0.05 * size,
            ),
            Condition::at_most((dot(&signs, &away), self.raw_slope(&signs)), 0.18 * size),
            Condition::equal((dot(normal, &away), self.raw_slope(normal)), 0.0),
        ]
    }
}

/// A kind of domain, of which each case has one that binds.
pub trait Confining: Sized {
    fn of(case: &Case) -> Option<Self>;
}

impl Confining for Unconstrained {
    fn of(_: &Case) -> Option<Self> {
        Some(Self::default())
    }
}

impl Confining for Bounds<f32, N> {
    fn of(case: &Case) -> Option<Self> {
        let lower = point(|i| case.units[i] * if i % 2 == 0 { 0.02 } else { -1.0 });
        Self::new(lower, case.units.into()).ok()
    }
}

impl Confining for Ball<f32, N> {
    fn of(case: &Case) -> Option<Self> {
        let largest = case.units.iter().fold(0.0, |largest, &unit| unit.max(largest));
        Self::new(point(|i| INSIDE * case.units[i]), 0.8 * INSIDE * largest).ok()
    }
}

impl Confining for Polyhedron<f32, N, ROWS> {
    fn of(case: &Case) -> Option<Self> {
        let rows = from_fn(|row| {
            let (normal, limit) = case.half_space(&case.normals[row], 0.05 * row as f32);
            if row == 0 {
                Constraint::equal(normal, limit)
            } else {
                Constraint::at_most(normal, limit)
            }
        });
        Self::new(Bounds::of(case)?, rows).ok()
    }
}
