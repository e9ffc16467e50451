//! Benders decomposition, whose second stage cannot make up for every first stage.

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use nonsmooth::nalgebra::{SMatrix, SVector};
use nonsmooth::{Bounds, Constraint, Error, Feasibility, Options, Proximal, Solver, Status};

use crate::assert_close;
use crate::recourse::optimum;

const N: usize = 5;
const ROWS: usize = 12;
const ACTIVITIES: usize = 4;
const BUNDLE: usize = 2 * N + 4;

type Point = SVector<f64, N>;
type Rows = SVector<f64, ROWS>;
type Activities = SVector<f64, ACTIVITIES>;

/// The least c·x + q·y over x in [0, 10] and y in [0, 1] with Tx + Wy ≥ h.
struct Benders {
    cost: Point,
    technology: SMatrix<f64, ROWS, N>,
    activity_cost: Activities,
    activities: SMatrix<f64, ROWS, ACTIVITIES>,
    demand: Rows,
}

impl Benders {
    /// The point `ONES` is feasible, and the origin is not.
    fn random(seed: u64) -> Self {
        let mut rng = fastrand::Rng::with_seed(seed);
        let technology = SMatrix::<f64, ROWS, N>::from_fn(|_, _| 3.0 * rng.f64() - 1.0);
        Self {
            cost: Point::from_fn(|_, _| 1.0 + rng.f64()),
            technology,
            activity_cost: Activities::from_fn(|_, _| rng.f64()),
            activities: SMatrix::from_fn(|_, _| rng.f64() - 0.3),
            demand: technology * ONES - Rows::from_fn(|_, _| rng.f64()),
        }
    }

    fn solve_whole(&self) -> Option<f64> {
        let mut lp = Problem::new(OptimizationDirection::Minimize);
        let mut variables: Vec<_> = self.cost.iter().map(|&c| lp.add_var(c, (0.0, 10.0))).collect();
        variables.extend(self.activity_cost.iter().map(|&q| lp.add_var(q, (0.0, 1.0))));
        for row in 0..ROWS {
            let (first, second) = (self.technology.row(row), self.activities.row(row));
            let terms = variables.iter().copied().zip(first.iter().chain(&second).copied());
            lp.add_constraint(terms, ComparisonOp::Ge, self.demand[row]);
        }
        Some(lp.solve().ok()?.into_solution().ok()?.objective())
    }

    /// The dual of the second stage at activity costs `cost`, with prices of at most `cap`: its
    /// value at `x` and its slope.
    fn second_stage(&self, x: &Point, cost: Activities, cap: f64) -> (f64, Point) {
        let mut lp = Problem::new(OptimizationDirection::Maximize);
        let shortfall = self.demand - self.technology * x;
        let prices: Vec<_> = shortfall.iter().map(|&r| lp.add_var(r, (0.0, cap))).collect();
        for (column, &cost) in self.activities.column_iter().zip(&cost) {
            let rent = lp.add_var(-1.0, (0.0, f64::INFINITY));
            let worth = prices.iter().copied().zip(column.iter().copied());
            lp.add_constraint(worth.chain([(rent, -1.0)]), ComparisonOp::Le, cost);
        }
        let solution = optimum(&lp);
        let prices = Rows::from_fn(|row, _| solution.var_value(prices[row]));
        (solution.objective(), -self.technology.tr_mul(&prices))
    }

    fn answer(&self, x: &Point) -> Feasibility<(f64, Point), f64, N> {
        let (violation, normal) = self.second_stage(x, Activities::zeros(), 1.0);
        if violation > 1e-9 {
            return Feasibility::Infeasible(Constraint::at_most(normal, normal.dot(x) - violation));
        }
        // The cap keeps this LP bounded at a point that is infeasible by rounding.
        let (value, slope) = self.second_stage(x, self.activity_cost, 1e4);
        Feasibility::Feasible((self.cost.dot(x) + value, self.cost + slope))
    }

    fn is_feasible(&self, x: &Point) -> bool {
        matches!(self.answer(x), Feasibility::Feasible(_))
    }
}

const ONES: Point = Point::new(1.0, 1.0, 1.0, 1.0, 1.0);

fn domain() -> Bounds<f64, N> {
    Bounds::new(Point::zeros(), Point::repeat(10.0)).unwrap()
}

#[test]
fn reaches_the_whole_lps_optimum_from_feasible_and_infeasible_starts() {
    for_each_method!({
        let mut solver = Method::<f64, N, BUNDLE>::new().within(domain());
        for seed in 0..40 {
            let benders = Benders::random(seed);
            let optimum = benders.solve_whole().unwrap();
            for (start, is_feasible) in [(ONES, true), (Point::zeros(), false)] {
                assert_eq!(benders.is_feasible(&start), is_feasible);
                let report = solver.minimize(&start, |x: &Point| benders.answer(x)).unwrap();
                assert_eq!(report.status, Status::Converged, "seed {seed} from {}", start[0]);
                assert!(benders.is_feasible(&report.x));
                assert_close(report.value, optimum, 1e-7);
                assert!(report.lower_bound.is_none_or(|bound| bound <= optimum + 1e-9));
            }
        }
    });
}

/// Three walls that the oracle holds to the last bit, and a distance whose minimum lies on all of them. The
/// function is a million times steeper than their normals are long.
#[test]
fn a_strict_oracle_in_raw_units_is_not_asked_beyond_its_walls_again_and_again() {
    const STEEPNESS: f64 = 1e6;
    for_each_method!({
        let (mut solver, mut calls) = (Method::<f64, N, BUNDLE>::new().within(domain()), 0);
        for seed in 0..40 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let normals = [(); 3].map(|()| Point::from_fn(|_, _| rng.f64() - 0.2));
            let solution = ONES * 3.0;
            // The multipliers are all one.
            let goal = normals.iter().fold(solution, |goal, normal| goal + normal);
            let oracle = |x: &Point| match normals.iter().find(|a| a.dot(x) > a.dot(&solution)) {
                Some(a) => Feasibility::Infeasible(Constraint::at_most(*a, a.dot(&solution))),
                None => Feasibility::Feasible((
                    STEEPNESS * (x - goal).norm_squared(),
                    2.0 * STEEPNESS * (x - goal),
                )),
            };
            let report = solver.minimize(&Point::zeros(), oracle).unwrap();
            assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
            assert_close(report.value, STEEPNESS * (solution - goal).norm_squared(), 1e-7);
            calls += report.calls;
        }
        assert!(calls < 40 * 100, "{calls} calls");
    });
}

/// A worst-case fit behind two strict walls, in units that differ by up to 2¹⁶. The first steps go far, and
/// miss the walls by more than the goal, through rounding alone.
#[test]
fn the_rounding_at_far_points_does_not_move_a_wall() {
    type Plain = SVector<f32, 10>;
    const TOLERANCE: f64 = 1e-4;
    let mut solver = nonsmooth::DoublyStabilized::<f32, 10, 24>::new();
    solver.set_options(Options::new().tolerance(TOLERANCE as f32).max_calls(1000));
    let mut converged = 0;
    for seed in 0..100 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut draw = || Plain::from_fn(|_, _| 2.0 * rng.f32() - 1.0);
        let (units, start) = (draw().map(|x| (8.0 * x).round().exp2()), draw() * 5.0);
        let terms = [(); 30].map(|()| (draw(), 0.3 * draw()[0]));
        let walls = [(); 2].map(|()| draw()).map(|normal| (normal, 0.3 * normal.sum()));

        let mut lp = Problem::new(OptimizationDirection::Minimize);
        let variables = [(); 10].map(|()| lp.add_var(0.0, (f64::NEG_INFINITY, f64::INFINITY)));
        let worst = lp.add_var(1.0, (0.0, f64::INFINITY));
        let row = |normal: Plain| variables.into_iter().zip(normal.data.0[0].map(f64::from));
        for ((slope, offset), sign) in terms.iter().flat_map(|term| [(term, 1.0), (term, -1.0)]) {
            let limit = f64::from(-sign * offset);
            lp.add_constraint(row(slope * sign).chain([(worst, -1.0)]), ComparisonOp::Le, limit);
        }
        for (normal, limit) in walls {
            lp.add_constraint(row(normal), ComparisonOp::Le, limit.into());
        }

        let oracle = |x: &Plain| {
            let plain = x.component_div(&units);
            if let Some((normal, limit)) = walls.iter().find(|wall| wall.0.dot(&plain) > wall.1) {
                let wall = Constraint::at_most(normal.component_div(&units), *limit);
                return Feasibility::Infeasible(wall);
            }
            let misses = terms.iter().map(|(slope, offset)| (slope.dot(&plain) + offset, slope));
            let (miss, slope) = misses.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())).unwrap();
            Feasibility::Feasible((miss.abs(), slope.component_div(&units) * miss.signum()))
        };
        let report = solver.minimize(&start.component_mul(&units), oracle).unwrap();
        if report.status == Status::Converged {
            assert_close(report.value.into(), optimum(&lp).objective(), 2.0 * TOLERANCE);
            converged += 1;
        }
    }
    assert!(converged >= 90, "only {converged} converge");
}

#[test]
fn two_cuts_can_be_the_sides_of_an_equality() {
    for_each_method!({
        let mut solver = Method::<f64, N, BUNDLE>::new().within(domain());
        for seed in 0..40 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let goal = Point::from_fn(|_, _| 10.0 * rng.f64());
            let oracle = |x: &Point| match x[0] - x[1] {
                0.0 => Feasibility::Feasible(((x - goal).abs().sum(), (x - goal).map(f64::signum))),
                miss => Feasibility::Infeasible(Constraint::at_most(
                    Point::new(1.0, -1.0, 0.0, 0.0, 0.0) * miss.signum(),
                    0.0,
                )),
            };
            let report = solver.minimize(&ONES, oracle).unwrap();
            assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
            assert_close(report.value, (goal[0] - goal[1]).abs(), 1e-7);
        }
    });
}

/// With fewer slots than binding cuts the last digits may never come, but no claim may be false.
#[test]
fn a_small_bundle_merges_feasibility_cuts_safely() {
    let mut solver = Proximal::<f64, N, 5>::new().within(domain());
    solver.set_options(Options::new().max_calls(1000));
    let mut converged = 0;
    for seed in 0..40 {
        let benders = Benders::random(seed);
        let report = solver.minimize(&Point::zeros(), |x: &Point| benders.answer(x)).unwrap();
        assert!(benders.is_feasible(&report.x), "seed {seed}: {report}");
        if report.status == Status::Converged {
            assert_close(report.value, benders.solve_whole().unwrap(), 1e-7);
            converged += 1;
        }
    }
    assert!(converged > 20, "only {converged} converge");
}

#[test]
fn says_so_when_no_point_is_feasible() {
    let mut solver = Proximal::<f64, N, BUNDLE>::new().within(domain());
    let mut infeasible = 0;
    for seed in 0..40 {
        let mut benders = Benders::random(seed);
        benders.demand.add_scalar_mut(8.0);
        let report = solver.minimize(&ONES, |x: &Point| benders.answer(x)).unwrap();
        if let Some(optimum) = benders.solve_whole() {
            assert_close(report.value, optimum, 1e-7);
        } else {
            assert_eq!(
                (report.status, report.value),
                (Status::Infeasible, f64::INFINITY),
                "seed {seed}"
            );
            infeasible += 1;
        }
    }
    assert!(infeasible >= 10, "only {infeasible} are infeasible");
}

#[test]
fn feasibility_cuts_keep_their_sense_when_maximising() {
    let benders = Benders::random(0);
    let mut solver = Proximal::<f64, N, BUNDLE>::new().within(domain());
    let report = solver.maximize(&Point::zeros(), |x: &Point| match benders.answer(x) {
        Feasibility::Feasible((value, slope)) => Feasibility::Feasible((-value, -slope)),
        infeasible => infeasible,
    });
    assert_close(-report.unwrap().value, benders.solve_whole().unwrap(), 1e-7);
}

#[test]
fn a_cut_that_excludes_nothing_is_refused() {
    let benders = Benders::random(0);
    let mut solver = Proximal::<f64, N, BUNDLE>::new().within(domain());
    solver.start(&ONES).unwrap();
    let satisfied = Constraint::at_most(ONES, 100.0);
    assert_eq!(solver.tell_infeasible(&satisfied), Err(Error::TellWithoutAsk));
    for (cut, error) in [
        (satisfied, Error::IneffectiveCut),
        (Constraint::at_most(ONES, f64::NAN), Error::NonFiniteCut),
    ] {
        solver.ask();
        assert_eq!(solver.tell_infeasible(&cut), Err(error));
    }
    let report = solver.resume(|x: &Point| benders.answer(x)).unwrap();
    assert_close(report.value, benders.solve_whole().unwrap(), 1e-7);
}
