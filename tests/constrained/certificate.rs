//! The certificate and the multipliers, recomputed from the oracle's calls alone.

use nonsmooth::problems::Program;
use nonsmooth::{Options, Status};

use crate::checks::Vector;
use crate::checks::region::Region;
use crate::conic;
use crate::programs::{Evaluation, Point, Posed, Report};

/// How far the objective's cuts fall below the reported value, within `radius` of its point and where
/// the constraints' cuts allow. Clarabel finds that.
fn fall_within<const N: usize>(report: &Report, calls: &[(Point, Evaluation)], radius: f64) -> f64 {
    let fixed = |vector: &Point| Vector::<N>::from_column_slice(vector.as_slice());
    let mut program = conic::Program::<N>::within(&Region::space(), &Vector::zeros());
    program.confine(&Vector::zeros(), radius);
    // Cuts from far away are of any size, which Clarabel does not cope with.
    let mut add = |slope: Vector<N>, of_height: f64, limit: f64| {
        let size = 1.0 + slope.norm() + limit.abs();
        program.at_most(&(slope / size), of_height / size, limit / size);
    };
    for (x, (value, slope, conditions)) in calls {
        let back = &report.x - x;
        add(fixed(slope), -1.0, report.value - value - slope.dot(&back));
        for one in conditions {
            let (height, (lower, upper)) = (one.value + one.subgradient.dot(&back), one.limits());
            add(fixed(&one.subgradient), 0.0, upper - height);
            if lower == upper {
                add(-fixed(&one.subgradient), 0.0, height - lower);
            }
        }
    }
    -program.minimise(0.0, 1.0).expect("the model has a least value").1
}

fn follows_from_the_calls<const N: usize, const M: usize>(problem: Program<f64, N, M>) {
    let problem = Posed::new(problem);
    for (way, tolerance) in [(0, 1e-2), (1, 1e-3), (2, 1e-4), (3, 1e-5)] {
        let (problem, mut calls) = (problem.moved(way), Vec::new());
        let mut solver = problem.solver().with_options(Options::new().tolerance(tolerance));
        let report = solver.minimize(&problem.start, |x: &Point| {
            calls.push((x.clone(), (problem.evaluate)(x)));
            (problem.evaluate)(x)
        });
        let report = report.unwrap();
        let (certificate, allowance) = (report.certificate, tolerance * (1.0 + report.value.abs()));
        assert_eq!(report.status, Status::Converged);
        assert!(
            certificate.error + certificate.subgradient_norm * certificate.radius
                <= 1.01 * allowance
        );
        for radius in [1.0, 10.0] {
            let (fall, claimed) = (
                fall_within::<N>(&report, &calls, radius),
                certificate.error + certificate.subgradient_norm * radius,
            );
            assert!(fall <= claimed + 0.01 * allowance, "{}: {fall:e} > {claimed:e}", problem.name);
        }

        // No call that met the constraints exactly was better.
        let feasible = calls.iter().filter(|(x, _)| (problem.violation)(x) == 0.0);
        assert!(
            feasible.map(|(_, answer)| answer.0).all(|value| report.value <= value),
            "{}",
            problem.name
        );
    }
}

#[test]
fn the_certificate_follows_from_the_calls_on_convex_problems() {
    follows_from_the_calls(Program::hs43());
    follows_from_the_calls(Program::maxquad_box());
    follows_from_the_calls(Program::cvar());
    follows_from_the_calls(Program::lmi());
    follows_from_the_calls(Program::lowpass());
    follows_from_the_calls(Program::far_start());
}

#[test]
fn the_multipliers_meet_the_kkt_conditions_on_smooth_problems() {
    for problem in [
        Posed::new(Program::hs100()),
        Posed::new(Program::hs78()),
        Posed::new(Program::colville2()),
    ] {
        let mut solver = problem.solver().with_options(Options::new().tolerance(1e-11));
        let report = solver.minimize(&problem.start, &*problem.evaluate).unwrap();
        let (value, slope, conditions) = (problem.evaluate)(&report.x);
        let mut residual = slope.clone();
        for (one, found) in conditions.iter().zip(&report.constraints) {
            residual += &one.subgradient * found.multiplier;
            assert!(found.multiplier >= 0.0 || one.limits().0 == 0.0, "{report:#}");
            assert!((found.multiplier * one.value).abs() <= 1e-9 * value.abs(), "{report:#}");
        }
        assert!(residual.norm() <= 1e-4 * slope.norm(), "{}: {residual}", problem.name);
    }
}
