//! Small problems with one awkward trait each, whose solutions are known in closed form.

use nonsmooth::nalgebra::{Vector2, Vector3};
use nonsmooth::{Condition, Constrained, Options, Status, dynamic};

use crate::programs::{Evaluation, Point, Report};

pub fn solve_with(
    options: Options<f64>,
    start: Point,
    oracle: impl Fn(&Point) -> Evaluation,
) -> Report {
    let solver = dynamic::Constrained::<f64>::new(start.len(), 24).unwrap().with_options(options);
    solver.with_constraints(oracle(&start).2.len()).unwrap().minimize(&start, oracle).unwrap()
}

fn solve(start: Point, oracle: impl Fn(&Point) -> Evaluation) -> Report {
    solve_with(Options::new(), start, oracle)
}

#[track_caller]
fn assert_converged(report: &Report, optimum: f64, most_calls: usize) {
    assert_eq!(report.status, Status::Converged, "{report:#}");
    assert!((report.value - optimum).abs() <= 1e-7 * (1.0 + optimum.abs()), "{report:#}");
    assert!(
        report.calls <= most_calls && report.constraints.iter().all(|one| one.is_met()),
        "{report:#}"
    );
}

pub fn square(x: &Point) -> (f64, Point) {
    (x.norm_squared(), x * 2.0)
}

fn linear(normal: Point, x: &Point) -> (f64, Point) {
    (normal.dot(x), normal)
}

fn under(objective: (f64, Point), conditions: impl Into<Vec<Condition<f64, Point>>>) -> Evaluation {
    (objective.0, objective.1, conditions.into())
}

#[test]
fn repeated_and_dependent_constraints_share_their_multiplier() {
    let report = solve(point![3.0, -1.0, 2.0], |x| {
        let [first, second, both] =
            [point![1.0, 1.0, 0.0], point![0.0, 1.0, 1.0], point![1.0, 2.0, 1.0]];
        let equal = |normal: &Point, target| Condition::equal(linear(normal.clone(), x), target);
        under(
            square(x),
            [equal(&first, 1.0), equal(&first, 1.0), equal(&second, 1.0), equal(&both, 2.0)],
        )
    });
    assert_converged(&report, 2.0 / 3.0, 20);
    let multipliers: Vec<f64> = report.constraints.iter().map(|one| one.multiplier).collect();
    for total in [multipliers[0] + multipliers[1] + multipliers[3], multipliers[2] + multipliers[3]]
    {
        assert!((total + 2.0 / 3.0).abs() < 1e-4, "{report:#}");
    }

    let in_disk = |x: &Point| Condition::at_most(square(x), 2.0);
    let report =
        solve(point![3.0, 0.5], |x| under(linear(point![1.0, 1.0], x), [in_disk(x), in_disk(x)]));
    assert_converged(&report, -2.0, 30);
}

#[test]
fn a_constant_constraint_holds_or_is_named() {
    let with_constant = |value: f64| {
        solve(point![3.0, 1.0], move |x| {
            let constant = Condition::at_most((value, Point::zeros(2)), 0.0);
            under(square(x), [Condition::at_least(linear(point![1.0, 0.0], x), 1.0), constant])
        })
    };
    assert_converged(&with_constant(-1.0), 1.0, 20);
    assert_converged(&with_constant(0.0), 1.0, 20);
    let report = with_constant(1e-3);
    assert_eq!(report.status, Status::LocallyInfeasible);
    assert!(report.to_string().ends_with("constraints in conflict: 1"), "{report}");
}

#[test]
fn a_start_where_every_gradient_is_zero_is_left() {
    let weights = point![1.0, 2.0, 3.0];
    let report = solve(Point::zeros(3), |x| {
        let half = x.component_mul(&weights);
        under((half.dot(x), half * 2.0), [Condition::equal(square(x), 1.0)])
    });
    assert_converged(&report, 1.0, 80);

    // A saddle of the violation, which falls only where the signs differ.
    let report = solve(Point::zeros(2), |x| {
        under(square(x), [Condition::at_most((x[0] * x[1], point![x[1], x[0]]), -1.0)])
    });
    assert_converged(&report, 2.0, 80);
}

#[test]
fn a_slope_that_is_only_noise_does_not_set_a_weight() {
    let report = solve(point![0.0, 0.5], |x| {
        let (flat, steep) =
            ((-1.0 + 1e-17 * x[1], point![0.0, 1e-17]), (x[0] - 2.0, point![1.0, 0.0]));
        let miss = x - point![5.0, 1.0];
        under(square(&miss), [Condition::at_most(if steep.0 > flat.0 { steep } else { flat }, 0.0)])
    });
    assert_converged(&report, 9.0, 30);
}

#[test]
fn a_curved_equality_is_followed_in_few_steps() {
    // Maratos's example, where the penalty function rejects every Newton step.
    let report = solve(point![-0.6, 0.8], |x| {
        under(
            (2.0 * x.norm_squared() - 2.0 - x[0], x * 4.0 - point![1.0, 0.0]),
            [Condition::equal(square(x), 1.0)],
        )
    });
    assert_converged(&report, -1.0, 25);

    // HS26, whose multiplier is zero.
    let report = solve(point![-2.6, 2.0, 2.0], |x| {
        let (a, b) = (x[0] - x[1], x[1] - x[2]);
        let slope = point![2.0 * a, 4.0 * b.powi(3) - 2.0 * a, -4.0 * b.powi(3)];
        let normal = point![1.0 + x[1] * x[1], 2.0 * x[0] * x[1], 4.0 * x[2].powi(3)];
        under(
            (a * a + b.powi(4), slope),
            [Condition::equal((normal[0] * x[0] + x[2].powi(4), normal), 3.0)],
        )
    });
    assert_converged(&report, 0.0, 100);
}

#[test]
fn a_constraint_whose_slope_vanishes_on_its_boundary_is_met() {
    let report = solve(point![3.0, 1.0, -2.0], |x| {
        let miss = x.sum() - 1.0;
        under(square(x), [Condition::at_most((miss * miss, Point::repeat(3, 2.0 * miss)), 0.0)])
    });
    assert_converged(&report, 1.0 / 3.0, 80);
}

#[test]
fn with_no_objective_it_finds_a_feasible_point() {
    let report = solve(point![3.0, 1.0, -2.0], |x| {
        let product = Condition::equal((x[0] * x[1], point![x[1], x[0], 0.0]), 0.2);
        under(
            (0.0, Point::zeros(3)),
            [Condition::at_most((x.abs().sum(), x.map(f64::signum)), 1.0), product],
        )
    });
    assert_converged(&report, 0.0, 30);
    assert!(report.x.abs().sum() < 1.0 + 1e-7 && (report.x[0] * report.x[1] - 0.2).abs() < 1e-7);
}

#[test]
fn either_side_of_a_range_binds_with_its_own_sign() {
    for (goal, radius, multiplier) in [(5.0, 2.0, 1.5), (0.25, 1.0, -0.75)] {
        let report = solve(point![1.0, 1.0], |x| {
            under(square(&(x - point![goal, 0.0])), [Condition::between(square(x), 1.0, 4.0)])
        });
        assert_converged(&report, (goal - radius) * (goal - radius), 40);
        assert!((report.constraints[0].multiplier - multiplier).abs() < 1e-3, "{report:#}");
    }
}

/// x ≤ 0 and x ≥ 1, with these tolerances, beside a constraint that has no part in it.
fn conflict(tolerances: [f64; 2]) -> Report {
    solve(point![3.0, 3.0], |x| {
        let first = || linear(point![1.0, 0.0], x);
        let (below, above) = (Condition::at_most(first(), 0.0), Condition::at_least(first(), 1.0));
        let apart = Condition::at_least(linear(point![0.0, 1.0], x), 2.0);
        under(square(x), [below.tolerance(tolerances[0]), apart, above.tolerance(tolerances[1])])
    })
}

#[test]
fn a_conflict_is_shared_in_the_ratio_of_the_tolerances() {
    let report = conflict([1e-3, 3e-3]);
    assert_eq!(report.status, Status::LocallyInfeasible);
    assert!((report.x[0] - 0.25).abs() < 1e-7, "{report:#}");
    assert!(report.to_string().ends_with("constraints in conflict: 0, 2"), "{report}");
}

#[test]
fn a_conflict_within_the_tolerances_is_none() {
    let report = conflict([0.6, 0.6]);
    assert_eq!(report.status, Status::Converged, "{report:#}");
    assert!((0.4..=0.6).contains(&report.x[0]) && report.x[1] < 2.0 + 1e-6, "{report:#}");
}

#[test]
fn only_a_fall_over_feasible_points_is_unbounded() {
    let falling = |x: &Point| linear(point![-1.0, 0.0], x);
    let report = solve(point![0.0, 3.0], |x| {
        under(falling(x), [Condition::at_most(linear(point![0.0, 1.0], x), 1.0)])
    });
    assert_eq!(report.status, Status::Unbounded, "{report:#}");

    // Outside the feasible set the cubic outgrows any multiple of the violation.
    let report = solve(point![50.0], |x| {
        under(
            (-x[0].powi(3), point![-3.0 * x[0] * x[0]]),
            [Condition::between(linear(point![1.0], x), -1.0, 1.0)],
        )
    });
    assert_converged(&report, -1.0, 40);
}

#[test]
fn a_large_offset_of_the_objective_loosens_no_constraint() {
    let report = solve(point![3.0, 0.5], |x| {
        under((1e9 + x.sum(), point![1.0, 1.0]), [Condition::at_most(square(x), 2.0)])
    });
    assert!(
        report.status == Status::Converged && report.x.norm_squared() <= 2.0 + 1e-7,
        "{report:#}"
    );
}

#[test]
fn hundreds_of_variables_take_a_limited_metric() {
    const VARIABLES: usize = 300;
    let goal = Point::from_fn(VARIABLES, |i, _| (i as f64).sin());
    let mut solver =
        dynamic::Constrained::<f64>::new(VARIABLES, 50).unwrap().with_constraints(1).unwrap();
    let report = solver.minimize(&Point::zeros(VARIABLES), |x: &Point| {
        under(linear(-&goal, x), [Condition::at_most(square(x), 4.0)])
    });
    assert_converged(&report.unwrap(), -2.0 * goal.norm(), 100);
}

/// The start has the solution's first entry, so the run's way gives no scale in that variable.
#[test]
fn a_constraint_that_only_touches_its_limit_is_met() {
    let only_point = Vector2::new(0.0, 0.003_906_488_f32);
    for tilt in (1..100).map(|step| step as f32 * 1e-4) {
        let normal = Vector2::new(tilt, -0.15);
        let mut solver = Constrained::<f32, 2, 10, 1>::new();
        solver.set_options(Options::new().tolerance(1e-2));
        let oracle = |x: &Vector2<f32>| {
            let (way, height) = (x - only_point, normal.dot(&(x - only_point)));
            let touching = Condition::at_most((2.5e-6 * way.norm_squared(), 5e-6 * way), 0.0);
            (height.abs(), normal * height.signum(), [touching])
        };
        let report = solver.minimize(&Vector2::zeros(), oracle).unwrap();
        assert_eq!(report.status, Status::Converged, "{report:#}");
    }
}

/// All its terms vanish, and the variable moves by rounding alone.
#[test]
fn an_equality_may_hold_a_variable_at_its_start_of_zero() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut converges = || {
        let middle = Vector3::from_fn(|_, _| 2.0 * random.f32() - 1.0);
        let report =
            Constrained::<f32, 3, 10, 1>::new().minimize(&Vector3::zeros(), |x: &Vector3<f32>| {
                (
                    (x - middle).norm_squared(),
                    2.0 * (x - middle),
                    [Condition::equal((x[0], Vector3::x()), 0.0)],
                )
            });
        let report = report.unwrap();
        report.status == Status::Converged && (report.value - middle[0] * middle[0]).abs() < 1e-4
    };
    let converged = (0..500).filter(|_| converges()).count();
    assert!(converged >= 495, "{converged}");
}

/// No weight that the float type can square makes so small a violation count.
#[test]
fn a_violation_too_small_to_weigh_is_no_conflict() {
    let across = Vector2::new(1e-7, 0.0);
    let report = Constrained::<f32, 2, 10, 1>::new().minimize(
        &Vector2::new(1e-18, 0.0),
        |x: &Vector2<f32>| {
            let held = Condition::equal((across.dot(x), across), 0.0).tolerance(1e-27);
            ((x[1] - 1.0).abs(), Vector2::y() * (x[1] - 1.0).signum(), [held])
        },
    );
    assert_eq!(report.unwrap().status, Status::Stalled);
}
