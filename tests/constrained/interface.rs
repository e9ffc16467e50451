//! What it shares with the other methods: the loop, progress, warm starts, domains and both sizes.

use std::ops::ControlFlow;

use nonsmooth::nalgebra::Vector4;
use nonsmooth::problems::Program;
use nonsmooth::{Condition, Constrained, Error, Evidence, Options, Solver, Status, dynamic};

use crate::awkward::{solve_with, square};
use crate::programs::{Evaluation, Point, Posed, programs};

type Fixed = Constrained<f64, 4, 20, 3>;

#[test]
fn ask_and_tell_at_fixed_sizes_take_the_steps_of_minimize_at_run_time_sizes() {
    for problem in [Program::hs43(), Program::hs43_scaled()] {
        let (posed, mut points) = (Posed::new(problem), Vec::new());
        let oracle = |x: &Point| {
            points.push(Vector4::from_column_slice(x.as_slice()));
            (posed.evaluate)(x)
        };
        let report = posed.solver().minimize(&posed.start, oracle).unwrap();

        let mut solver = const { Fixed::new() };
        solver.start(&problem.start()).unwrap();
        for point in points {
            assert_eq!(solver.ask(), Some(point));
            let (value, slope, conditions) = problem.evaluate(&point);
            solver.tell_with(value, &slope, &conditions).unwrap();
        }
        assert_eq!(solver.ask(), None);
        assert_eq!(solver.report().constraints[..], report.constraints);
    }
}

#[test]
fn no_step_allocates_on_any_domain() {
    fn check<D: dynamic::Domain<f64>>(problem: &Posed, domain: D) {
        let mut solver = problem.solver().within(domain).unwrap();
        solver.set_options(Options::new().max_calls(100));
        let (mut x, mut report) = (problem.start.clone(), solver.report());
        let without_allocating = |task: &mut dyn FnMut()| {
            assert_eq!(allocation_counter::measure(task).count_total, 0, "{}", problem.name);
        };
        without_allocating(&mut || solver.start(&problem.start).unwrap());
        while report.status != Status::Converged && report.calls < 100 {
            let mut is_over = false;
            without_allocating(&mut || {
                is_over = solver.ask().map(|asked| x.copy_from(asked)).is_none()
            });
            if is_over {
                return;
            }
            let (value, slope, conditions) = (problem.evaluate)(&x);
            without_allocating(&mut || {
                solver.tell_with(value, &slope, &conditions).unwrap();
                _ = solver.add_cut_with(&x, value, &slope, &conditions);
                solver.update_report(&mut report);
            });
        }
    }
    for problem in programs() {
        let size = problem.start.len();
        let bounds =
            || dynamic::Bounds::new(Point::repeat(size, -2.0), Point::repeat(size, 2.0)).unwrap();
        let row = dynamic::Constraint::at_most(Point::repeat(size, 1.0), 1.0);
        check(&problem, nonsmooth::Unconstrained::default());
        check(&problem, bounds());
        check(&problem, dynamic::Polyhedron::new(bounds(), vec![row]).unwrap());
        check(&problem, dynamic::Ball::new(Point::zeros(size), 1.5).unwrap());
    }
}

#[test]
fn progress_shows_the_least_infeasible_point_until_one_is_feasible() {
    let (problem, mut history) = (Posed::new(Program::maxquad_box()), Vec::new());
    let mut solver = problem.solver();
    solver.start(&problem.start).unwrap();
    let report = solver.observe(&*problem.evaluate, |report| {
        let (value, _, conditions) = (problem.evaluate)(&report.x);
        assert_eq!((value, conditions[0].value), (report.value, report.constraints[0].value));
        history.push((
            report.constraints.iter().all(|one| one.is_met()),
            report.value,
            report.to_string(),
        ));
        if report.calls < 30 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    assert_eq!(report.map(|report| (report.status, report.calls)), Ok((Status::Stopped, 30)));
    assert!(history[0].2.ends_with("constraints not met: 0, 1") && history[29].0, "{history:?}");
    for pair in history.windows(2).filter(|pair| pair[0].0) {
        assert!(pair[1].0 && pair[1].1 <= pair[0].1 + 1e-7, "{pair:?}");
    }
}

/// The sum of the variables within a disk about the origin.
fn in_disk(radius: f64) -> impl Fn(&Point) -> Evaluation {
    move |x| (x.sum(), point![1.0, 1.0], vec![Condition::at_most(square(x), radius * radius)])
}

#[test]
fn warm_starts_follow_a_limit_for_thousands_of_ticks() {
    let mut solver = dynamic::Constrained::<f64>::new(2, 12).unwrap().with_constraints(1).unwrap();
    let cold = solver.minimize(&point![3.0, 0.5], in_disk(1.0)).unwrap().calls;
    let mut calls = 0;
    for tick in 0..3000 {
        let radius = 1.0 + 0.5 * (0.01 * f64::from(tick)).sin();
        solver.warm_start().unwrap();
        let report = solver.resume(in_disk(radius)).unwrap();
        assert!(
            report.status == Status::Converged
                && (report.value + radius * 2.0_f64.sqrt()).abs() < 1e-7,
            "{tick}: {report}"
        );
        calls += report.calls;
    }
    assert!(calls < 3000 * cold, "{calls} against {cold} each");
}

#[test]
fn a_maximum_has_the_multipliers_of_the_negated_minimum() {
    let mut solver = dynamic::Constrained::<f64>::new(2, 12).unwrap().with_constraints(1).unwrap();
    let report = solver.maximize(&point![3.0, -4.0], in_disk(2.0_f64.sqrt())).unwrap();
    assert!(report.status == Status::Converged && (report.value - 2.0).abs() < 1e-7, "{report}");
    assert!((report.constraints[0].multiplier - 0.5).abs() < 1e-4, "{report:#}");
}

/// The start is below both the target and the bound, but it is infeasible.
#[test]
fn a_target_and_a_bound_count_only_at_feasible_points() {
    let radius = 2.0_f64.sqrt();
    let report = solve_with(Options::new().target(-1.9), point![-9.0, -3.0], in_disk(radius));
    assert!(report.status == Status::TargetReached && report.value <= -1.9, "{report}");
    assert!(report.x.norm() <= radius + 1e-7, "{report:#}");

    let report = solve_with(
        Options::new().lower_bound(-2.0).tolerance(1e-3),
        point![-9.0, -3.0],
        in_disk(radius),
    );
    assert!(report.status == Status::Converged && (report.value + 2.0).abs() < 3e-3, "{report}");
    assert!(report.constraints[0].is_met() && report.evidence == Some(Evidence::Proof), "{report}");
}

#[test]
fn a_stated_tolerance_holds_under_a_loose_one_for_the_objective() {
    let report = solve_with(Options::new().tolerance(0.1), point![3.0, 0.5], |x| {
        (x.sum(), point![1.0, 1.0], vec![Condition::equal(square(x), 2.0).tolerance(1e-12)])
    });
    assert_eq!((report.status, report.constraints[0].tolerance), (Status::Converged, 1e-12));
    assert!((report.x.norm_squared() - 2.0).abs() <= 1e-12, "{report:#}");
}

#[test]
fn an_oracle_may_fail_and_a_low_pivot_limit_still_converges() {
    let (problem, mut calls) = (Program::hs43(), 0);
    let mut solver = Fixed::new().with_options(Options::new().max_pivots(1));
    let failing = |x: &Vector4<f64>| {
        calls += 1;
        if calls == 4 { Err("no licence") } else { Ok(problem.evaluate(x)) }
    };
    assert_eq!(solver.minimize(&problem.start(), failing), Err(Error::Oracle("no licence")));
    let report = solver.resume(|x: &_| problem.evaluate(x)).unwrap();
    assert!(report.status == Status::Converged && (report.value + 44.0).abs() < 1e-6, "{report}");
}

#[test]
fn extra_cuts_of_a_constraint_save_calls() {
    const VARIABLES: usize = 8;
    let side = |i: usize, x: &Point| {
        let normal = Point::from_fn(VARIABLES, |j, _| if i == j { x[i].signum() } else { 0.0 });
        (
            -x.sum(),
            Point::repeat(VARIABLES, -1.0),
            vec![Condition::at_most((x[i].abs(), normal), 1.0)],
        )
    };
    let start = Point::from_fn(VARIABLES, |i, _| 2.0 + i as f64);
    let solver =
        || dynamic::Constrained::<f64>::new(VARIABLES, 30).unwrap().with_constraints(1).unwrap();
    let plain = solver().minimize(&start, |x: &Point| side(x.iamax(), x)).unwrap();
    let all = |x: &Point| {
        nonsmooth::WithCuts::new(
            side(x.iamax(), x),
            (0..VARIABLES).map(|i| side(i, x)).collect::<Vec<_>>(),
        )
    };
    let helped = solver().minimize(&start, all).unwrap();
    assert!(helped.status == Status::Converged && (helped.value + 8.0).abs() < 1e-7, "{helped}");
    assert!(helped.calls < plain.calls, "{} against {}", helped.calls, plain.calls);
}
