//! A disguised problem with nonlinear constraints, whose solution is known by construction.

use std::array::from_fn;
use std::marker::PhantomData;

use nonsmooth::nalgebra::SVector;
use nonsmooth::{Condition, Real};

use crate::checks::audit::Answer;
use crate::checks::constrained::{Conditions, M};
use crate::checks::judge::disguise::Disguise;
use crate::checks::judge::draw_start;
use crate::checks::judge::walls::Walls;
use crate::checks::region::Shape;
use crate::checks::source::Source;
use crate::checks::{Vector, epsilon, narrow, round, widen};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Convex,
    /// Convex, but the constraints that bind at the planted point cannot be met together.
    Infeasible,
    /// Some constraints are concave, and equalities may be curved.
    Nonconvex,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Convex, Self::Infeasible, Self::Nonconvex];
}

/// `height` + `slope`·z + Σ `curvature`ᵢ·zᵢ²/2, in the natural step z from the planted point.
#[derive(Clone, Debug)]
pub struct Piece<const N: usize> {
    pub height: f64,
    pub slope: Vector<N>,
    pub curvature: Vector<N>,
}

/// The largest of its pieces.
#[derive(Clone, Debug)]
pub struct Function<const N: usize>(pub Vec<Piece<N>>);

impl<const N: usize> Function<N> {
    /// One that is zero at the planted point, where so many of its pieces meet. It also returns a
    /// subgradient there.
    fn draw(meeting: usize, bend: f64, source: &mut Source) -> (Self, Vector<N>) {
        let count = meeting + source.pick(&[0, 0, 3]);
        let piece = |index: usize| Piece {
            height: if index < meeting { 0.0 } else { -0.1 - source.fine().abs() },
            slope: source.vector(Source::fine),
            curvature: source.vector(|source| bend * (0.1 + source.fine().abs())),
        };
        let pieces: Vec<_> = (0..count).map(piece).collect();
        let sum: Vector<N> = pieces.iter().take(meeting).map(|piece| piece.slope).sum();
        (Self(pieces), sum / meeting as f64)
    }

    fn shift(&mut self, height: f64, slope: &Vector<N>) {
        for piece in &mut self.0 {
            (piece.height, piece.slope) = (piece.height + height, piece.slope + slope);
        }
    }

    pub fn at(&self, z: &Vector<N>) -> Answer<N> {
        let answers = self.0.iter().map(|Piece { height, slope, curvature }| {
            let turn = curvature.component_mul(z);
            (height + (slope + turn / 2.0).dot(z), slope + turn)
        });
        answers.reduce(|a, b| if b.0 > a.0 { b } else { a }).expect("there are pieces")
    }

    /// The size of its terms, where the user's variables are as large as `reach` in natural units.
    fn size(&self, z: &Vector<N>, reach: &Vector<N>) -> f64 {
        let sizes = self.0.iter().map(|Piece { height, slope, curvature }| {
            height.abs() + (slope.abs() + curvature.component_mul(z).abs()).dot(reach)
        });
        sizes.fold(0.0, f64::max)
    }
}

/// `function` ≤ 0, or = 0. The user states it as `limit` + `factor`·`function` against `limit`.
#[derive(Clone, Debug)]
pub struct Requirement<const N: usize> {
    pub function: Function<N>,
    pub is_equality: bool,
    pub multiplier: f64,
    /// A negative one turns "at most" into "at least".
    pub factor: f64,
    pub limit: f64,
}

impl<const N: usize> Requirement<N> {
    /// The violation, which is negative inside, with its slope.
    pub fn excess(&self, z: &Vector<N>) -> Answer<N> {
        let (value, slope) = self.function.at(z);
        if self.is_equality && value < 0.0 { (-value, -slope) } else { (value, slope) }
    }
}

#[derive(Clone, Debug)]
pub struct Programme<T, const N: usize> {
    pub kind: Kind,
    /// Where the objective is zero, and solved under the constraints if any point meets them.
    pub planted: Vector<N>,
    pub objective: Function<N>,
    pub requirements: [Requirement<N>; M],
    pub disguise: Disguise<N>,
    pub walls: Walls<N>,
    pub start: Vector<N>,
    /// The objective's largest size at a centre of its runs.
    pub range: f64,
    precision: PhantomData<T>,
}

impl<T: Real, const N: usize> Programme<T, N> {
    pub fn draw(kind: Kind, source: &mut Source) -> Self {
        let (shape, disguise) = (source.pick(&Shape::ALL), Disguise::<N>::draw::<T>(false, source));
        let planted =
            (disguise.origin + disguise.step(&source.vector(Source::fine))).map(round::<T>);
        let walls = Walls::draw::<T>(shape, &planted, &disguise.units, source);
        let start = draw_start::<T, N>(&disguise, source);
        let on_walls = walls.pressures.iter().sum::<Vector<N>>().component_mul(&disguise.units);

        // With no more than N that bind, rounding cannot empty the feasible set.
        let mut freedom = N - walls.pressures.len();
        let (mut push, mut last) = (on_walls, None);
        let mut requirements: [_; M] = from_fn(|index| {
            let must_bind = index == 0 && kind == Kind::Infeasible;
            let (requirement, normal) =
                draw_requirement::<T, N>(kind, must_bind, &last, &mut freedom, source);
            push += normal * requirement.multiplier;
            last.insert(requirement).clone()
        });
        let bend = if kind == Kind::Nonconvex { 1.0 } else { source.pick(&[0.0, 1.0, 0.01]) };
        let (mut objective, slope) = Function::<N>::draw(source.pick(&[1, 2, N]), bend, source);
        if kind == Kind::Infeasible {
            let first = &mut requirements[0];
            let gap = source.pick(&[1.0, 0.1, 10.0]);
            first.function.shift(gap, &(-push / first.multiplier));
            objective.0.iter_mut().for_each(|piece| piece.curvature.add_scalar_mut(0.01));
        } else {
            objective.shift(0.0, &-(slope + push));
        }
        let precision = PhantomData;
        Self {
            kind,
            planted,
            objective,
            requirements,
            disguise,
            walls,
            start,
            range: 0.0,
            precision,
        }
    }

    pub fn natural(&self, x: &Vector<N>) -> Vector<N> {
        (x - self.planted).component_div(&self.disguise.units)
    }

    /// `constant` + `factor`·`function` as a user would compute it: from raw data, in `T`.
    fn raw(
        &self,
        function: &Function<N>,
        (constant, factor): (f64, f64),
        x: &SVector<T, N>,
    ) -> (T, SVector<T, N>) {
        let units = narrow::<T, N>(&self.disguise.units);
        let z = (x - narrow::<T, N>(&self.planted)).component_div(&units);
        let answers = function.0.iter().map(|Piece { height, slope, curvature }| {
            let row = narrow::<T, N>(&slope.component_div(&self.disguise.units));
            let target = T::of(widen(&row).dot(&self.planted) - height);
            let turn = narrow::<T, N>(curvature).component_mul(&z);
            (row.dot(x) - target + T::of(0.5) * turn.dot(&z), row + turn.component_div(&units))
        });
        let (value, slope) =
            answers.reduce(|a, b| if b.0 > a.0 { b } else { a }).expect("there are pieces");
        (T::of(constant) + T::of(factor) * value, slope * T::of(factor))
    }

    pub fn answer(&self, x: &SVector<T, N>) -> (T, SVector<T, N>, Conditions<T, N>) {
        let (value, slope) =
            self.raw(&self.objective, (self.disguise.constant, self.disguise.factor), x);
        let conditions = self.requirements.each_ref().map(|one| {
            let state = match () {
                () if one.is_equality => Condition::equal,
                () if one.factor > 0.0 => Condition::at_most,
                () => Condition::at_least,
            };
            state(self.raw(&one.function, (one.limit, one.factor), x), T::of(one.limit))
        });
        (value, slope, conditions)
    }

    /// One rounding of a natural `function` that is stated with this `offset`, near `x` and near the
    /// planted point.
    pub fn rounding(&self, function: &Function<N>, offset: f64, x: &Vector<N>) -> f64 {
        let reach = x.abs().sup(&self.planted.abs()).component_div(&self.disguise.units);
        epsilon::<T>() * (offset.abs() + function.size(&self.natural(x), &reach))
    }

    /// Moves the planted point by about `pace`, as a tick of a control loop might, if no wall holds it.
    pub fn drift(&mut self, pace: f64, source: &mut Source) {
        let step = self.disguise.step(&(source.vector::<N>(Source::fine) * pace));
        let moved = (self.planted + step).map(round::<T>);
        if self.walls.pressures.is_empty() && self.walls.allow(&self.planted, &moved) {
            self.planted = moved;
        }
    }
}

/// A constraint, and a subgradient of it at the planted point.
fn draw_requirement<T: Real, const N: usize>(
    kind: Kind,
    must_bind: bool,
    last: &Option<Requirement<N>>,
    freedom: &mut usize,
    source: &mut Source,
) -> (Requirement<N>, Vector<N>) {
    let digits =
        if epsilon::<T>() < 1e-10 { source.pick(&[0, 4, 9]) } else { source.pick(&[0, 1, 3]) };
    let factor = round::<T>(10_f64.powi(source.below(2 * digits + 1) as i32 - digits as i32));
    let factor = factor * source.pick(&[1.0, 1.0, -1.0]);
    let limit = round::<T>(factor * source.pick(&[0.0, 0.0, 1.4, -10_f64.powi(digits as i32 / 2)]));
    let idle =
        |function| Requirement { function, is_equality: false, multiplier: 0.0, factor, limit };
    let flat = |height| {
        Function(vec![Piece { height, slope: Vector::zeros(), curvature: Vector::zeros() }])
    };
    match (source.below(12), last) {
        _ if must_bind => {}
        (11, Some(last)) if !last.is_equality || kind != Kind::Nonconvex => {
            return (
                Requirement { is_equality: last.is_equality, ..idle(last.function.clone()) },
                Vector::zeros(),
            );
        }
        (10, _) => return (idle(flat(source.pick(&[0.0, -1.0]))), Vector::zeros()),
        _ => {}
    }
    let binds = must_bind || (*freedom > 0 && source.one_in(2));
    let is_equality = binds && !must_bind && source.one_in(4);
    let meeting =
        if binds && !is_equality { source.pick(&[1, 1, 2, 3]).min((*freedom).max(1)) } else { 1 };
    let bend = match kind {
        Kind::Nonconvex => source.pick(&[0.0, 1.0, -0.1, -0.5]),
        _ if is_equality => 0.0,
        _ => source.pick(&[0.0, 1.0, 0.05]),
    };
    let (mut function, normal) = Function::<N>::draw(meeting, bend, source);
    if is_equality {
        function.0.truncate(1);
    }
    if !binds {
        function.shift(-source.pick(&[1.0, 0.1, 100.0]), &Vector::zeros());
        return (idle(function), normal);
    }
    *freedom = freedom.saturating_sub(meeting);
    let multiplier = source.pick(&[1.0, 0.0625, 8.0]);
    (Requirement { is_equality, multiplier, ..idle(function) }, normal)
}
