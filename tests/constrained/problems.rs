//! The 18 problems, against their published figures and finite differences.

use crate::programs::{Point, programs};

#[test]
fn each_starts_at_its_published_value_and_violation() {
    let published = [
        (0.0, 0.0),
        (714.0, 0.0),
        (2400.1053, 0.0),
        (-6.0, 3.625),
        (8.36, 1.0),
        (5337.066429, 9.95),
        (49.0, 0.0),
        (460.75, 0.0),
        (82.4349666, 2.525667998),
        (-1.2, 5.091409874),
        (1.410727943, 12.98059129),
        (1.0, 0.0),
        (0.0, 0.4078072799),
        (-27.0, 38.0),
        (91.2692525, 3.479830021),
        (550001.5419, 3.850086857e10),
        (5337.066429, 4.878216343),
        (10.0, 54.07444367),
    ];
    assert_eq!(programs().len(), published.len());
    for (problem, (value, violation)) in programs().iter().zip(published) {
        let found = ((problem.evaluate)(&problem.start).0, (problem.violation)(&problem.start));
        for (found, right) in [(found.0, value), (found.1, violation)] {
            assert!(
                (found - right).abs() <= 1e-8 * (1.0 + f64::abs(right)),
                "{}: {found}",
                problem.name
            );
        }
    }
}

#[test]
fn every_subgradient_agrees_with_finite_differences() {
    let mut random = fastrand::Rng::with_seed(1);
    for problem in programs() {
        let mut draw = || Point::from_fn(problem.start.len(), |_, _| 2.0 * random.f64() - 1.0);
        let functions = |x: &Point| {
            let (value, slope, conditions) = (problem.evaluate)(x);
            let constraints = conditions.into_iter().map(|one| (one.value, one.subgradient));
            [(value, slope)].into_iter().chain(constraints).collect::<Vec<_>>()
        };
        for _ in 0..5 {
            let (x, step) = (draw(), draw() * 1e-6);
            let (ahead, behind) = (functions(&(&x + &step)), functions(&(&x - &step)));
            for (index, (value, slope)) in functions(&x).iter().enumerate() {
                let miss = (ahead[index].0 - behind[index].0) / 2.0 - slope.dot(&step);
                let allowed = 1e-6 * slope.norm() * step.norm() + 1e-14 * value.abs();
                assert!(miss.abs() <= allowed, "{}, function {index}: {miss:e}", problem.name);
            }
        }
    }
}
