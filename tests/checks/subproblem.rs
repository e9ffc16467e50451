//! Random and degenerate subproblems, and the library's QP behind one type for every domain.

use nonsmooth::qp::{Form, Outcome, Qp};
use nonsmooth::{Domain, Real};

use super::region::{Region, Shape};
use super::source::Source;
use super::{Vector, narrow, round, widen};

/// How the cuts of a subproblem are related.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    General,
    /// On a coarse grid, so that ties of every sort occur.
    Tied,
    /// Copies and midpoints of earlier cuts, and zero slopes.
    Repeated,
    /// All through one point, so that far more than N + 1 are active.
    Concurrent,
    /// Within a few thousand roundings of an earlier cut, as near the end of a run.
    Clustered,
    /// With slopes that span twelve orders of magnitude.
    Graded,
}

impl Kind {
    pub const ALL: [Self; 6] = [
        Self::General,
        Self::Tied,
        Self::Repeated,
        Self::Concurrent,
        Self::Clustered,
        Self::Graded,
    ];
}

#[derive(Clone, Copy, Debug)]
pub struct Cut<const N: usize> {
    pub slope: Vector<N>,
    pub error: f64,
}

impl<const N: usize> Cut<N> {
    pub fn at(&self, step: &Vector<N>) -> f64 {
        self.slope.dot(step) - self.error
    }

    /// A cut that `T` holds exactly.
    pub fn draw<T: Real>(kind: Kind, earlier: &[Self], source: &mut Source) -> Self {
        let general = |source: &mut Source| (source.vector(Source::fine), source.fine().abs());
        let (slope, error) = match kind {
            Kind::Tied => (source.vector(Source::coarse), source.coarse().max(-0.5)),
            Kind::Repeated if !earlier.is_empty() && !source.one_in(3) => {
                let (first, second) = (source.pick(earlier), source.pick(earlier));
                let (a, b) = source.pick(&[(1.0, 0.0), (1.0, 0.0), (0.5, 0.5), (0.0, 0.0)]);
                let lowered = source.pick(&[0.0, 0.0, 0.5]);
                (first.slope * a + second.slope * b, first.error * a + second.error * b + lowered)
            }
            Kind::Concurrent => {
                let slope = source.vector::<N>(Source::coarse);
                (slope, 0.5 + 0.25 * slope.sum())
            }
            Kind::Clustered if !earlier.is_empty() && !source.one_in(3) => {
                let (near, spread) = (source.pick(earlier), source.magnitude(6));
                let spread = 64.0 * spread * super::epsilon::<T>();
                let slope = near.slope + source.vector::<N>(Source::fine) * spread;
                (slope, near.error + source.fine() * spread)
            }
            Kind::Graded => {
                let ((slope, error), size) = (general(source), source.magnitude(20));
                (slope * size, error * source.pick(&[size, 1.0, 0.0]))
            }
            _ => general(source),
        };
        Self { slope: slope.map(round::<T>), error: round::<T>(error) }
    }
}

/// The step size t and the decrease v of a form that has them. With neither, it is the
/// minimum-norm problem.
#[derive(Clone, Copy, Debug)]
pub struct Aim {
    pub step_size: Option<f64>,
    pub decrease: Option<f64>,
}

impl Aim {
    pub const FORMS: usize = 4;

    pub fn draw(form: usize, reach: i32, source: &mut Source) -> Self {
        Self {
            step_size: (form & 1 != 0).then(|| source.magnitude(reach)),
            decrease: (form & 2 != 0).then(|| 0.1875 * source.magnitude(reach)),
        }
    }

    fn form<T: Real>(self) -> Form<T> {
        match (self.step_size.map(T::of), self.decrease.map(T::of)) {
            (Some(step_size), None) => Form::Proximal { step_size },
            (None, Some(decrease)) => Form::Level { decrease },
            (Some(step_size), Some(decrease)) => Form::DoublyStabilized { step_size, decrease },
            (None, None) => Form::MinimumNorm,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Subproblem<const N: usize> {
    pub cuts: Vec<Cut<N>>,
    pub centre: Vector<N>,
    pub region: Region<N>,
    pub aim: Aim,
}

impl<const N: usize> Subproblem<N> {
    pub fn draw<T: Real>(
        (kind, shape, form): (Kind, Shape, usize),
        most_cuts: usize,
        source: &mut Source,
    ) -> Self {
        let centre = source.vector(Source::coarse);
        let region = Region::around(&centre, shape, source);
        let mut cuts = Vec::new();
        for _ in 0..=source.below(most_cuts) {
            cuts.push(Cut::draw::<T>(kind, &cuts, source));
        }
        Self { cuts, centre, region, aim: Aim::draw(form, 4, source) }
    }

    /// The same problem, with the minimum-norm form spelled out as a proximal one.
    pub fn spelled_out(&self) -> Self {
        let mut problem = self.clone();
        if self.aim.step_size.or(self.aim.decrease).is_none() {
            problem.aim.step_size = Some(1.0);
            problem.cuts.iter_mut().for_each(|cut| cut.error = 0.0);
        }
        problem
    }

    pub fn model(&self, step: &Vector<N>) -> f64 {
        self.cuts.iter().map(|cut| cut.at(step)).fold(-f64::INFINITY, f64::max)
    }

    /// Whether one slope keeps fewer than two digits beside the rounding of another, or a ball's
    /// radius beside that of the step.
    pub fn outspans<T: Real>(&self) -> bool {
        let lengths = || self.cuts.iter().map(|cut| cut.slope.norm());
        let rounding = 100.0 * super::epsilon::<T>() * lengths().fold(0.0, f64::max);
        lengths().any(|length| length > 0.0 && length < rounding)
            || self.region.radius < rounding * self.spelled_out().aim.step_size.unwrap_or(0.0)
    }

    /// A cold QP in `T` that holds these cuts.
    pub fn load<T: Real, const B: usize>(&self) -> Box<dyn AnyQp<N>> {
        let (qp, region) = (Qp::<T, N, B>::new(), &self.region);
        let mut qp: Box<dyn AnyQp<N>> = match region.shape {
            Shape::Space => Box::new(qp),
            Shape::Box => Box::new(qp.within(region.bounds())),
            Shape::Polyhedron => Box::new(qp.within(region.polyhedron())),
            Shape::Ball => Box::new(qp.within(region.sphere())),
        };
        for (index, cut) in self.cuts.iter().enumerate() {
            qp.put(index, cut);
        }
        qp
    }
}

/// The library's solution, widened.
#[derive(Clone, Debug)]
pub struct Solved<const N: usize> {
    pub outcome: Outcome,
    pub step: Vector<N>,
    pub point: Vector<N>,
    pub decrease: f64,
    pub step_size: f64,
    pub aggregate: Cut<N>,
    pub weights: Vec<f64>,
}

pub trait AnyQp<const N: usize> {
    /// Replaces the cut at `index`, or adds one after the last.
    fn put(&mut self, index: usize, cut: &Cut<N>);
    fn limit_pivots(&mut self, pivots: usize);
    fn solve(&mut self, centre: &Vector<N>, aim: Aim) -> Solved<N>;
}

impl<T: Real, const N: usize, const B: usize, D: Domain<T, N>> AnyQp<N> for Qp<T, N, B, D> {
    fn put(&mut self, index: usize, cut: &Cut<N>) {
        let (slope, error) = (narrow(&cut.slope), T::of(cut.error));
        if index < self.weights().len() {
            assert_eq!(self.replace(index, &slope, error), Ok(()));
        } else {
            assert_eq!(self.push(&slope, error), Ok(index));
        }
    }

    fn limit_pivots(&mut self, pivots: usize) {
        self.set_max_pivots(pivots);
    }

    fn solve(&mut self, centre: &Vector<N>, aim: Aim) -> Solved<N> {
        let solution = Qp::solve(self, &narrow(centre), aim.form()).expect("the input is valid");
        Solved {
            outcome: solution.outcome,
            step: widen(&solution.step),
            point: widen(&solution.point),
            decrease: solution.decrease.as_f64(),
            step_size: solution.step_size.as_f64(),
            aggregate: Cut {
                slope: widen(&solution.aggregate_slope),
                error: solution.aggregate_error.as_f64(),
            },
            weights: self.weights().map(T::as_f64).collect(),
        }
    }
}
