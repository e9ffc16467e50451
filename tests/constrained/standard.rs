//! The standard problems. These are counts, the same on any machine.

use nonsmooth::nalgebra::SVector;
use nonsmooth::problems::{Problem, Program, Visitor, visit_convex, visit_nonconvex};
use nonsmooth::{Constrained, Solver, Status, dynamic};

use crate::programs::{FAILURE, Point, Posed, crowded, programs, score, sensitivity_to_units};

#[test]
fn all_are_solved_and_say_so() {
    for problem in programs().iter().flat_map(|one| (0..4).map(|way| one.moved(way))) {
        let (report, solved_at) = problem.solve();
        let status =
            if problem.best.is_ok() { Status::Converged } else { Status::LocallyInfeasible };
        assert_eq!(report.status, status, "{}", problem.name);
        assert!(
            solved_at < FAILURE && problem.is_solved_at(&report.x, report.value, 1e-6),
            "{}: {report}",
            problem.name
        );
        // Its tolerances must not buy a value that no feasible point has.
        assert!(
            problem
                .best
                .ok()
                .is_none_or(|optimum| optimum - report.value <= 1e-6 * (1.0 + optimum.abs()))
        );
    }
}

#[test]
fn the_score_is_at_most_35_from_the_standard_and_the_moved_starts() {
    let moved = programs().into_iter().flat_map(|one| (1..4).map(move |way| one.moved(way)));
    let scores = [score(programs()), score(moved)];
    assert!(scores.iter().all(|&score| score <= 35.0), "{scores:?}");
}

#[test]
fn the_multipliers_of_hs43_are_the_published_ones() {
    for (problem, units) in
        [(Program::hs43(), [1.0; 3]), (Program::hs43_scaled(), [1e6, 1.0, 1e-6])]
    {
        let (report, _) = Posed::new(problem).solve();
        for ((found, unit), right) in report.constraints.iter().zip(units).zip([1.0, 0.0, 2.0]) {
            assert!((found.multiplier * unit - right).abs() <= 1e-4, "{report:#}");
        }
    }
}

#[test]
fn the_units_of_a_constraint_change_the_calls_by_at_most_a_fifth() {
    let sensitivity = sensitivity_to_units(&programs());
    assert!(sensitivity <= 1.2, "{sensitivity}");
}

/// The calls of `VariableMetric`, and of `Constrained` without constraints.
struct Calls([usize; 2]);

impl Visitor<f64> for Calls {
    fn visit<const N: usize, const B: usize>(&mut self, problem: &dyn Problem<f64, N>) {
        let start = Point::from_column_slice(problem.start().as_slice());
        let function = |x: &Point| {
            let (value, slope) = problem.evaluate(&SVector::from_column_slice(x.as_slice()));
            (value, Point::from_column_slice(slope.as_slice()))
        };
        let plain =
            dynamic::VariableMetric::<f64>::new(N, B).unwrap().minimize(&start, function).unwrap();
        let unconstrained = |x: &Point| (function(x).0, function(x).1, Vec::new());
        let report = dynamic::Constrained::<f64>::new(N, B)
            .unwrap()
            .minimize(&start, unconstrained)
            .unwrap();
        assert_eq!(report.status, plain.status, "{}", problem.name());
        self.0 = [self.0[0] + plain.calls, self.0[1] + report.calls];
    }
}

#[test]
fn without_constraints_it_takes_at_most_a_tenth_more_calls_than_variable_metric() {
    let mut calls = Calls([0; 2]);
    visit_convex(&mut calls, None);
    visit_nonconvex(&mut calls);
    assert!(10 * calls.0[1] <= 11 * calls.0[0], "{:?}", calls.0);
}

/// A bundle of 46 cuts could not hold one for each of 500 constraints.
#[test]
fn constraints_that_do_not_bind_take_no_room() {
    for is_curved in [false, true] {
        let problem = crowded(500, is_curved, 1);
        let mut solver =
            dynamic::Constrained::<f64>::new(20, 46).unwrap().with_constraints(500).unwrap();
        let report = solver.minimize(&problem.start, &*problem.evaluate).unwrap();
        assert!(report.status == Status::Converged && report.calls < 60, "{report}");
        assert!((problem.violation)(&report.x) < 1e-7);
        assert!(report.constraints.iter().filter(|one| one.multiplier != 0.0).count() <= 21);
    }
}

#[test]
fn single_precision_reaches_four_digits() {
    fn check<const N: usize, const B: usize, const M: usize>(problem: Program<f32, N, M>) {
        let report = Constrained::<f32, N, B, M>::new()
            .minimize(&problem.start(), |x: &_| problem.evaluate(x))
            .unwrap();
        let optimum = problem.optimum().unwrap();
        assert_eq!(report.status, Status::Converged, "{}", problem.name());
        assert!(
            (f64::from(report.value) - optimum).abs() <= 1e-4 * (1.0 + optimum.abs()),
            "{report}"
        );
        assert!(problem.violation(&report.x) <= 1e-4, "{report:#}");
    }
    check::<4, 20, 3>(Program::hs43());
    check::<4, 20, 3>(Program::hs43_scaled());
    check::<10, 28, 1>(Program::flat());
    check::<10, 28, 1>(Program::far_start());
}
