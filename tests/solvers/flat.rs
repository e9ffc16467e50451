//! Feasible sets without an interior, whose constraints depend on each other.

use nonsmooth::{Solver, Status, VariableMetric, Vu};

use crate::checks::audit::{Answer, Audit};
use crate::checks::methods::Method;
use crate::checks::region::{Region, Row};
use crate::checks::source::Source;
use crate::checks::{Vector, axis};

const RUNS: u64 = 2000;

type Metric = VariableMetric<f64, 3, 8>;

/// A function with kinks on a line, where it is least at `minimizer`, with the value zero.
struct OnLine {
    minimizer: Vector<3>,
    /// Two equalities, an inequality that follows from them, and a bound that may.
    region: Region<3>,
    /// The slope that the equalities hold.
    tilt: Vector<3>,
    kinks: Vec<Vector<3>>,
    start: Vector<3>,
    /// It is so short that a metric stretches far along the line.
    first_step: f64,
}

impl OnLine {
    fn draw(seed: u64) -> Self {
        let source = &mut Source::seeded(seed);
        let (minimizer, bounded) = (source.vector::<3>(Source::coarse), source.below(3));
        let first = source.vector::<3>(Source::coarse);
        let second = first + axis(bounded, 0.5);
        let third = first * source.coarse() + second * source.coarse();
        let [first_row, second_row] = [first, second].map(|a| Row::equal(a, a.dot(&minimizer)));
        let rows = [first_row, second_row, Row::at_most(third, third.dot(&minimizer))];
        let mut region = Region::space().with_rows(rows);
        region.lower[bounded] = minimizer[bounded];
        Self {
            minimizer,
            region,
            tilt: first * source.fine() + second * source.fine(),
            kinks: (0..2).map(|_| source.vector(Source::fine) * source.magnitude(5)).collect(),
            start: minimizer + source.vector(Source::fine) * source.pick(&[1e-3, 1.0, 100.0]),
            first_step: source.pick(&[1e-13, 1e-11, 1e-8, 1.0]),
        }
    }

    fn answer(&self, x: &Vector<3>) -> Answer<3> {
        let way = x - self.minimizer;
        self.kinks.iter().fold((self.tilt.dot(&way), self.tilt), |(value, slope), kink| {
            (value + kink.dot(&way).abs(), slope + kink * kink.dot(&way).signum())
        })
    }

    /// Runs a solver whose oracle refuses a point that is more than `tolerance` outside the region.
    /// Returns whether it has converged.
    fn is_solved_by(&self, solver: &mut impl Solver<f64, 3>, tolerance: f64) -> bool {
        let walls = self.region.linear_constraints();
        solver.set_options(solver.options().first_step(self.first_step).max_calls(300));
        solver.start(&self.start).unwrap();
        while let Some(x) = solver.ask() {
            match walls.iter().find(|wall| wall.excess(&x) > tolerance) {
                Some(wall) => solver.tell_infeasible(&wall.constraint()).unwrap(),
                None => solver.tell(self.answer(&x).0, &self.answer(&x).1).unwrap(),
            }
        }
        let report = solver.report();
        assert_ne!(report.status, Status::Infeasible);
        assert!(report.status != Status::Converged || report.value < 1e-6, "{report:#}");
        report.status == Status::Converged
    }
}

fn assert_nearly_all_converge(is_solved: impl Fn(&OnLine) -> bool) {
    let failures = (0..RUNS).filter(|&seed| !is_solved(&OnLine::draw(seed))).count();
    assert!(failures as u64 <= RUNS / 200, "{failures} of {RUNS} do not converge");
}

#[test]
fn a_stretched_metric_does_not_make_rows_independent() {
    assert_nearly_all_converge(|case| {
        let mut solver = Metric::new().within(case.region.polyhedron());
        case.is_solved_by(&mut solver, f64::INFINITY)
    });
}

#[test]
fn equalities_that_only_the_oracle_knows_are_followed() {
    assert_nearly_all_converge(|case| case.is_solved_by(&mut Metric::new(), 1e-10));
    assert_nearly_all_converge(|case| case.is_solved_by(&mut Vu::<f64, 3, 8>::new(), 1e-10));
}

/// Its tolerance is below the rounding of a far start. Its many refusals once evicted all the function's
/// cuts after a projection, and left opposite walls that cancelled in a metric.
#[test]
fn a_strict_oracle_gets_no_false_claim() {
    let mut converged = 0;
    for case in (0..RUNS).map(OnLine::draw) {
        converged += u64::from(case.is_solved_by(&mut Metric::new(), 1e-13));
        converged += u64::from(case.is_solved_by(&mut Vu::<f64, 3, 8>::new(), 1e-13));
    }
    assert!(converged >= 2 * RUNS * 9 / 10, "only {converged} converge");
}

/// The ball holds the origin by less than its own rounding, and the wall leaves nothing else of it.
#[test]
fn a_wall_that_touches_a_ball_leaves_a_point() {
    let region = Region::ball([0.5, 0.5, 0.5, 0.0, 0.0].into(), 0.866_025_45_f32.into());
    let walls = [[1.0, 1.0, 1.0, 0.0, 0.0], [1.5, 1.5, -2.0, 0.0, 0.0]].map(|a| Row::equal(a, 0.0));
    for start in (1..200).map(|step| axis(0, -1e-4 * f64::from(step))) {
        let mut audit = Audit::new(Method::Level.on::<f32, 5, 14>(&region), &region);
        audit.start(&start, 1.0).unwrap();
        while let Some(wall) =
            audit.ask().and_then(|x| walls.iter().find(|wall| wall.excess(&x) > 1e-4))
        {
            audit.solver.tell_infeasible(&wall.constraint()).unwrap();
        }
        assert_eq!(audit.solver.report().status, Status::Running);
    }
}
