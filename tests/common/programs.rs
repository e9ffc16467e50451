//! Problems with nonlinear constraints at run-time sizes, so that one compiled solver serves them all.

use std::sync::Arc;

use nonsmooth::nalgebra::{DVector, SVector};
use nonsmooth::problems::{Program, ProgramVisitor, visit_constrained};
use nonsmooth::{Condition, ConstraintReport, Options, dynamic};

pub type Point = DVector<f64>;
pub type Evaluation = (f64, Point, Vec<Condition<f64, Point>>);
pub type Report = nonsmooth::Report<f64, { dynamic::ANY_SIZE }, Point, Vec<ConstraintReport<f64>>>;
type Function<X> = Arc<dyn Fn(&Point) -> X + Send + Sync>;

/// What a run that never reaches the error counts as, in a score.
pub const FAILURE: usize = 5000;

#[derive(Clone)]
pub struct Posed {
    pub name: &'static str,
    pub start: Point,
    /// The optimal value, or else the least violation.
    pub best: Result<f64, f64>,
    pub evaluate: Function<Evaluation>,
    pub violation: Function<f64>,
}

struct Collection(Vec<Posed>);

impl ProgramVisitor<f64> for Collection {
    fn visit<const N: usize, const B: usize, const M: usize>(
        &mut self,
        problem: &Program<f64, N, M>,
    ) {
        self.0.push(Posed::new(*problem));
    }
}

/// The 18 standard problems.
pub fn programs() -> Vec<Posed> {
    let mut collection = Collection(Vec::new());
    visit_constrained(&mut collection);
    collection.0
}

impl Posed {
    pub fn new<const N: usize, const M: usize>(problem: Program<f64, N, M>) -> Self {
        let fixed = |x: &Point| SVector::from_column_slice(x.as_slice());
        let loose = |x: &SVector<f64, N>| Point::from_column_slice(x.as_slice());
        let evaluate = move |x: &Point| {
            let (value, slope, conditions) = problem.evaluate(&fixed(x));
            let conditions = conditions.map(|one| {
                Condition::between(
                    (one.value, loose(&one.subgradient)),
                    one.limits().0,
                    one.limits().1,
                )
            });
            (value, loose(&slope), conditions.to_vec())
        };
        Self {
            name: problem.name(),
            start: loose(&problem.start()),
            best: problem.optimum().ok_or(problem.least_violation()),
            evaluate: Arc::new(evaluate),
            violation: Arc::new(move |x| problem.violation(&fixed(x))),
        }
    }

    pub fn constraints(&self) -> usize {
        (self.evaluate)(&self.start).2.len()
    }

    /// The same from a start that is moved by a thousandth, in one of many ways.
    pub fn moved(&self, way: usize) -> Self {
        let shift =
            |i: usize, x: f64| 1e-3 * (1.0 + x.abs()) * ((way * ((i + 1).pow(2) + 7)) as f64).sin();
        Self { start: self.start.map_with_location(|i, _, x| x + shift(i, x)), ..self.clone() }
    }

    /// The same with one constraint, whose limit is zero, in other units.
    pub fn with_factor(&self, index: usize, factor: f64) -> Self {
        let plain = self.evaluate.clone();
        let evaluate = move |x: &Point| {
            let mut answer = plain(x);
            answer.2[index].value *= factor;
            answer.2[index].subgradient *= factor;
            answer
        };
        Self { evaluate: Arc::new(evaluate), ..self.clone() }
    }

    /// Whether `x`, where the objective has this `value`, solves it to the `error`.
    pub fn is_solved_at(&self, x: &Point, value: f64, error: f64) -> bool {
        match self.best {
            Ok(optimum) => {
                value - optimum <= error * (1.0 + optimum.abs()) && (self.violation)(x) <= error
            }
            Err(least) => (self.violation)(x) - least <= error * (1.0 + least),
        }
    }

    pub fn solver(&self) -> dynamic::Constrained<f64> {
        let (variables, constraints) = (self.start.len(), self.constraints());
        let solver = dynamic::Constrained::<f64>::new(
            variables,
            2 * (variables + constraints.min(variables)) + 6,
        );
        let solver = solver.and_then(|solver| solver.with_constraints(constraints));
        solver.expect("the sizes are small").with_options(Options::new().max_calls(FAILURE))
    }

    /// The report of a run with the defaults, and its calls until it was within 1e-6.
    pub fn solve(&self) -> (Report, usize) {
        let (mut calls, mut solved_at) = (0, FAILURE);
        let report = self.solver().minimize(&self.start, |x: &Point| {
            let answer = (self.evaluate)(x);
            calls += 1;
            if calls < solved_at && self.is_solved_at(x, answer.0, 1e-6) {
                solved_at = calls;
            }
            answer
        });
        (report.expect("the answers are finite"), solved_at)
    }
}

/// The geometric mean of the calls to 1e-6.
pub fn score(problems: impl IntoIterator<Item = Posed>) -> f64 {
    let logarithms: Vec<f64> =
        problems.into_iter().map(|one| (one.solve().1 as f64).ln()).collect();
    (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
}

/// The mean factor, up or down, by which the calls of a whole run change when one constraint is
/// multiplied by 1e6 or 1e-6.
pub fn sensitivity_to_units(problems: &[Posed]) -> f64 {
    let mut changes = Vec::new();
    for problem in problems {
        let calls = problem.solve().0.calls as f64;
        for (index, factor) in
            (0..problem.constraints()).flat_map(|index| [(index, 1e6), (index, 1e-6)])
        {
            let (report, solved_at) = problem.with_factor(index, factor).solve();
            let rescaled = if solved_at < FAILURE { report.calls } else { FAILURE } as f64;
            changes.push((rescaled / calls).max(calls / rescaled));
        }
    }
    changes.iter().sum::<f64>() / changes.len() as f64
}

/// A kinked bowl in 20 variables under so many `constraints`, of which at most 20 bind: balls about
/// random points if it `is_curved`, and else the two limits of a cosine series on a grid.
pub fn crowded(constraints: usize, is_curved: bool, seed: u64) -> Posed {
    const VARIABLES: usize = 20;
    let mut random = fastrand::Rng::with_seed(seed);
    let mut draw = || Point::from_fn(VARIABLES, |_, _| 2.0 * random.f64() - 1.0);
    let bottom = draw() * 3.0;
    let waves = |j: usize| {
        Point::from_fn(VARIABLES, |i, _| {
            ((i * j) as f64 * std::f64::consts::PI / constraints as f64).cos()
        })
    };
    let data: Vec<Point> =
        (0..constraints).map(|j| if is_curved { draw() } else { waves(j) }).collect();
    let evaluate: Function<Evaluation> = Arc::new(move |x| {
        let condition = |datum: &Point| {
            if is_curved {
                Condition::at_most(((x - datum).norm_squared(), (x - datum) * 2.0), 12.0)
            } else {
                Condition::between((datum.dot(x), datum.clone()), -1.0, 1.0)
            }
        };
        let miss = x - &bottom;
        let slope = miss.map(f64::signum) + &miss * 0.2;
        (miss.abs().sum() + 0.1 * miss.norm_squared(), slope, data.iter().map(condition).collect())
    });
    let answer = evaluate.clone();
    let violation = move |x: &Point| {
        let excess = |one: &Condition<f64, Point>| {
            (one.value - one.limits().1).max(one.limits().0 - one.value)
        };
        answer(x).2.iter().map(excess).fold(0.0, f64::max)
    };
    let start = Point::repeat(VARIABLES, 2.0);
    Posed { name: "Crowded", start, best: Ok(f64::NAN), evaluate, violation: Arc::new(violation) }
}
