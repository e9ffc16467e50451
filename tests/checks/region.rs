//! A domain as plain data, from which the library's own is built.

use nonsmooth::{Ball, Bounds, Constraint, Polyhedron, Real};

use super::source::Source;
use super::{Vector, axis, narrow, rounding};

/// Every polyhedron is padded to this many rows, so that it has one type.
pub const ROWS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Space,
    Box,
    Polyhedron,
    Ball,
}

impl Shape {
    pub const ALL: [Self; 4] = [Self::Space, Self::Box, Self::Polyhedron, Self::Ball];
}

/// `normal`·x ≤ `limit`, or = `limit`.
#[derive(Clone, Copy, Debug)]
pub struct Row<const N: usize> {
    pub normal: Vector<N>,
    pub limit: f64,
    pub is_equality: bool,
}

impl<const N: usize> Row<N> {
    pub fn at_most(normal: impl Into<Vector<N>>, limit: f64) -> Self {
        Self { normal: normal.into(), limit, is_equality: false }
    }

    pub fn equal(normal: impl Into<Vector<N>>, limit: f64) -> Self {
        Self { is_equality: true, ..Self::at_most(normal, limit) }
    }

    pub fn excess(&self, x: &Vector<N>) -> f64 {
        let excess = self.normal.dot(x) - self.limit;
        if self.is_equality { excess.abs() } else { excess }
    }

    pub fn constraint<T: Real>(&self) -> Constraint<T, N> {
        let make = if self.is_equality { Constraint::equal } else { Constraint::at_most };
        make(narrow(&self.normal), T::of(self.limit))
    }
}

/// The parts that the `shape` does not have are infinite or empty.
#[derive(Clone, Debug)]
pub struct Region<const N: usize> {
    pub shape: Shape,
    pub lower: Vector<N>,
    pub upper: Vector<N>,
    pub rows: Vec<Row<N>>,
    pub middle: Vector<N>,
    pub radius: f64,
}

impl<const N: usize> Region<N> {
    pub fn space() -> Self {
        Self {
            shape: Shape::Space,
            lower: Vector::repeat(-f64::INFINITY),
            upper: Vector::repeat(f64::INFINITY),
            rows: Vec::new(),
            middle: Vector::zeros(),
            radius: f64::INFINITY,
        }
    }

    pub fn between(lower: impl Into<Vector<N>>, upper: impl Into<Vector<N>>) -> Self {
        Self { shape: Shape::Box, lower: lower.into(), upper: upper.into(), ..Self::space() }
    }

    pub fn with_rows(self, rows: impl Into<Vec<Row<N>>>) -> Self {
        Self { shape: Shape::Polyhedron, rows: rows.into(), ..self }
    }

    pub fn ball(middle: Vector<N>, radius: f64) -> Self {
        Self { shape: Shape::Ball, middle, radius, ..Self::space() }
    }

    /// A region that holds the [coarse](Source::coarse) point `inside`, often on its boundary. Sides
    /// may be equal or infinite, and rows may be zero, repeated, opposed or dependent.
    pub fn around(inside: &Vector<N>, shape: Shape, source: &mut Source) -> Self {
        let gap = |source: &mut Source| source.pick(&[f64::INFINITY, 0.0, 0.25, 1.0, 3.0]);
        let mut sides = || Self::between(inside - source.vector(gap), inside + source.vector(gap));
        match shape {
            Shape::Space => Self::space(),
            Shape::Box => sides(),
            Shape::Polyhedron => sides().with_rows(rows_around(inside, source)),
            Shape::Ball => {
                let spoke = source.vector::<N>(Source::coarse) * source.pick(&[1.0, 0.0, 0.125]);
                let radius = (spoke.norm() + source.pick(&[0.0, 0.0, 0.5, 4.0])) as f32;
                let is_short = f64::from(radius) < spoke.norm();
                Self::ball(inside + spoke, if is_short { radius.next_up() } else { radius }.into())
            }
        }
    }

    /// The rows and the finite bounds.
    pub fn linear_constraints(&self) -> Vec<Row<N>> {
        let sides = (0..N).flat_map(|i| {
            let normal = axis::<N>(i, 1.0);
            [Row::at_most(normal, self.upper[i]), Row::at_most(-normal, -self.lower[i])]
        });
        let all = sides.chain(self.rows.iter().copied());
        all.filter(|row| row.limit.is_finite() && row.normal != Vector::<N>::zeros()).collect()
    }

    /// Whether `x` is inside the bounds and the ball exactly, and inside the rows to the rounding
    /// of numbers as large as `size`.
    pub fn holds<T: Real>(&self, x: &Vector<N>, size: f64) -> bool {
        let rounding = rounding::<T>(64.0) * (size + x.norm());
        (0..N).all(|i| x[i].is_finite() && self.lower[i] <= x[i] && x[i] <= self.upper[i])
            && (x - self.middle).norm() <= self.radius
            // The norm of a far point overflows, and a row of zeros would make a NaN of that.
            && self.rows.iter().all(|row| row.excess(x) <= (rounding * row.normal.norm()).max(0.0))
    }

    pub fn bounds<T: Real>(&self) -> Bounds<T, N> {
        Bounds::new(narrow(&self.lower), narrow(&self.upper)).expect("the sides are in order")
    }

    pub fn polyhedron<T: Real>(&self) -> Polyhedron<T, N, ROWS> {
        assert!(self.rows.len() <= ROWS);
        let padding = Row::at_most(Vector::zeros(), 0.0);
        let rows = std::array::from_fn(|i| self.rows.get(i).unwrap_or(&padding).constraint());
        Polyhedron::new(self.bounds(), rows).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    pub fn sphere<T: Real>(&self) -> Ball<T, N> {
        Ball::new(narrow(&self.middle), T::of(self.radius)).expect("the ball is finite")
    }
}

fn rows_around<const N: usize>(inside: &Vector<N>, source: &mut Source) -> Vec<Row<N>> {
    let mut rows: Vec<Row<N>> = Vec::new();
    for _ in 0..=source.below(ROWS) {
        let normal = match (source.below(4), rows.as_slice()) {
            (2, [.., last]) => last.normal * source.pick(&[1.0, -1.0, 3.0, 0.0]),
            (3, [first, .., last]) => first.normal + last.normal * source.coarse(),
            _ => source.vector(Source::coarse),
        };
        let through = normal.dot(inside);
        rows.push(match source.below(4) {
            3 => Row::equal(normal, through),
            slack => Row::at_most(normal, through + [0.0, 0.25, 2.0][slack]),
        });
    }
    rows
}
