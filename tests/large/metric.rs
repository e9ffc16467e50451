//! The default method with a limited metric.

use nonsmooth::dynamic::{self, Ball, Bounds, Constraint, Polyhedron};
use nonsmooth::nalgebra::DVector;
use nonsmooth::{Options, Solver, Status};

use crate::instances::{Instance, Method, SCALABLE, distance_to_sines, scalable, until};

const SIZE: usize = 200;
const CUTS: usize = 20;

/// A published value.
const MIFFLIN2_MINIMUM: f64 = -140.860_707_172_8;

fn known(name: &str, size: usize) -> (Instance, f64) {
    let (instance, minimum) = scalable(name, size).unwrap();
    (instance, minimum.unwrap_or(MIFFLIN2_MINIMUM))
}

#[test]
fn solves_the_scalable_problems() {
    for name in SCALABLE {
        let (instance, minimum) = known(name, SIZE);
        let report = Method::VariableMetric.solve(&instance, CUTS, until(1e-5, minimum));
        assert_eq!(report.status, Status::TargetReached, "{name}: {report}");
    }
}

/// The function of `warp`(x), which must be linear and symmetric, from the same start.
fn warped(
    plain: Instance,
    warp: impl Fn(&DVector<f64>) -> DVector<f64> + Send + Sync + 'static,
) -> Instance {
    Instance::new(SIZE, move |x, slope| {
        let (value, own) = plain.answer(&(warp(&DVector::from_column_slice(x)) + &plain.start));
        slope.copy_from_slice(warp(&own).as_slice());
        value
    })
}

/// Both are too mild for the run's own scales, and `Redistributed` has no metric.
#[test]
fn learns_the_variables_units_and_a_few_stiff_directions() {
    let units = DVector::from_fn(SIZE, |i, _| 30_f64.powf((i as f64).sin().abs()));
    let stiff = [1.0, 2.0, 3.0].map(|rate| DVector::from_fn(SIZE, |i, _| (rate * i as f64).sin()));
    let stiffen = move |x: &DVector<f64>| stiff.iter().fold(x.clone(), |sum, u| sum + u * u.dot(x));
    let crescent = || known("crescenti", SIZE).0;
    for instance in
        [warped(crescent(), move |x| x.component_mul(&units)), warped(crescent(), stiffen)]
    {
        let [with, without] = [Method::VariableMetric, Method::Redistributed]
            .map(|method| method.solve(&instance, CUTS, until(1e-6, 0.0)));
        assert_eq!(with.status, Status::TargetReached);
        assert!(2 * with.calls <= without.calls, "{} against {}", with.calls, without.calls);
    }
}

#[test]
fn ends_exactly_on_the_bounds_that_bind() {
    let mut instance = distance_to_sines(1000);
    instance.bounds = Bounds::new(DVector::repeat(1000, -0.3), DVector::repeat(1000, 0.7)).unwrap();
    let sines = DVector::from_fn(1000, |i, _| (i as f64 + 1.0).sin());
    let solution = sines.map(|sine| sine.clamp(-0.3, 0.7));
    let solver = dynamic::VariableMetric::<f64>::new(1000, CUTS).unwrap();
    let mut solver = solver.within(instance.bounds.clone()).unwrap();
    solver.set_options(Options::new().tolerance(1e-6));
    let report = solver.minimize(&instance.start, |x: &DVector<f64>| {
        assert!(x.iter().all(|x| (-0.3..=0.7).contains(x)));
        instance.answer(x)
    });
    let report = report.unwrap();
    assert_eq!(report.status, Status::Converged);
    assert!((&report.x - &solution).abs().sum() <= 1e-6 * (1.0 + report.value), "{report}");
    let far_out = (0..1000).filter(|&i| (sines[i] - solution[i]).abs() > 0.01);
    far_out.for_each(|i| assert_eq!(report.x[i], solution[i]));
}

/// Half of these bounds are alike. Changed in blocks without a line search, they cycle, and a pivot for
/// each would take minutes.
#[test]
fn serves_a_hundred_thousand_variables_in_linear_memory() {
    const VARIABLES: usize = 100_000;
    let (mut instance, _) = known("crescentii", VARIABLES);
    let lower = DVector::from_fn(VARIABLES, |i, _| if i % 2 == 0 { 0.0 } else { -5.0 });
    instance.bounds = Bounds::new(lower, DVector::repeat(VARIABLES, 5.0)).unwrap();
    let solve = || {
        let report = Method::VariableMetric.solve(&instance, 10, Options::new().max_calls(20));
        assert!(report.value < 1e-3 * instance.answer(&instance.start).0, "{report}");
    };
    let vectors =
        allocation_counter::measure(solve).bytes_max as usize / size_of::<f64>() / VARIABLES;
    assert!(vectors <= 100, "{vectors}");
}

/// Σ |xᵢ − 1| + ‖x‖², whose minimiser has equal entries in any symmetric domain.
fn symmetric(x: &DVector<f64>) -> (f64, DVector<f64>) {
    let miss = x.add_scalar(-1.0);
    (miss.abs().sum() + x.norm_squared(), miss.map(f64::signum) + 2.0 * x)
}

#[test]
fn keeps_to_rows_and_balls() {
    let (start, size) = (DVector::from_fn(SIZE, |i, _| (i as f64).cos()), SIZE as f64);
    let solver = || {
        let solver = dynamic::VariableMetric::<f64>::new(SIZE, CUTS).unwrap();
        solver.with_options(Options::new().tolerance(1e-7))
    };
    let budget = Constraint::at_most(DVector::repeat(SIZE, 1.0), 0.2 * size);
    let simplex = Polyhedron::new(Bounds::non_negative(SIZE).unwrap(), [budget]).unwrap();
    let ball = Ball::new(DVector::zeros(SIZE), 0.2 * size.sqrt()).unwrap();
    for report in [
        solver().within(simplex).unwrap().minimize(&start, symmetric),
        solver().within(ball).unwrap().minimize(&start, symmetric),
    ] {
        let report = report.unwrap();
        assert_eq!(report.status, Status::Converged);
        assert!((report.value - 0.84 * size).abs() <= 1e-7 * size, "{report}");
    }
}

#[test]
fn works_in_single_precision() {
    let (instance, _) = known("brown2", 500);
    let mut solver = dynamic::VariableMetric::<f32>::new(500, CUTS).unwrap();
    solver.set_options(Options::new().target(1e-3).max_calls(1000));
    let report = solver.minimize(&instance.start.clone().cast(), |x: &DVector<f32>| {
        let (value, slope) = instance.answer(&x.clone().cast());
        (value as f32, slope.cast())
    });
    assert_eq!(report.unwrap().status, Status::TargetReached);
}

#[test]
fn follows_a_drifting_problem_for_many_ticks() {
    let (plain, minimum) = known("cb3ii", SIZE);
    let mut solver = Method::VariableMetric.solver(&plain, CUTS, Options::new().tolerance(1e-4));
    plain.run(&mut solver, |_| ());
    for tick in 0..300 {
        let shift =
            DVector::from_fn(SIZE, |i, _| (0.03 * f64::from(tick)).sin() * (i as f64).cos());
        solver.warm_start().unwrap();
        while let Some(x) = solver.ask() {
            let (value, slope) = plain.answer(&(x - &shift));
            solver.tell(value, &slope).unwrap();
        }
        let report = solver.report();
        assert_eq!(report.status, Status::Converged, "tick {tick}: {report}");
        assert!(report.value - minimum <= 1e-3 * minimum, "tick {tick}: {report}");
    }
}
