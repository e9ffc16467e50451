//! Lagrangian duals of the kinds in the benchmark.

use nonsmooth::{Evidence, Options, Status};

use crate::instances::{Assignment, Covering, Instance, Method, Tour, distance_to_sines, until};

const BALANCED: [Method; 2] = [Method::DoublyStabilized, Method::Proximal];

fn calls_to(error: f64, minimum: f64, method: Method, instance: &Instance, cuts: usize) -> usize {
    let report = method.solve(instance, cuts, until(error, minimum));
    assert_eq!(report.status, Status::TargetReached, "{method:?}: {report}");
    report.calls
}

/// The minimum, as a bundle that has room for a proof finds it.
fn proved_minimum(instance: &Instance) -> f64 {
    let cuts = instance.variables() + 2;
    let report = Method::Level.solve(instance, cuts, Options::new().tolerance(1e-9));
    assert_eq!(report.evidence, Some(Evidence::Proof), "{report}");
    report.value
}

#[test]
fn each_kind_converges_with_fewer_cuts_than_variables() {
    let covering = Covering::random(200, 1000, 0.02, 0);
    let (tour, assignment) = (Tour::random(120, 0).dual(), Assignment::random(5, 100, 0).dual());
    let minima = [covering.minimum(), proved_minimum(&tour), proved_minimum(&assignment)];
    for (instance, minimum) in [covering.dual(), tour, assignment].iter().zip(minima) {
        for method in BALANCED {
            let report = method.solve(instance, 80, Options::new().tolerance(1e-7));
            assert_eq!(report.status, Status::Converged, "{method:?}: {report}");
            assert!((report.value - minimum).abs() <= 1e-7 * (1.0 + minimum.abs()), "{report}");
            assert!(report.calls <= 2 * instance.variables(), "{method:?}: {report}");
        }
    }
}

#[test]
fn the_step_size_finds_its_level_from_above_and_from_below() {
    let tour = Tour::random(150, 2).dual();
    let minimum = proved_minimum(&tour);
    for method in BALANCED {
        for first_step in [1e-2, 1.0, 1e2, 1e4, 1e6] {
            let report = method.solve(&tour, 100, until(1e-3, minimum).first_step(first_step));
            assert_eq!(report.status, Status::TargetReached);
            assert!(report.calls <= 150, "{method:?} from {first_step}: {report}");
        }
    }
}

#[test]
fn a_bundle_that_merges_takes_at_most_twice_the_calls() {
    let covering = Covering::random(300, 3000, 0.02, 1);
    let (instance, minimum) = (covering.dual(), covering.minimum());
    for method in BALANCED {
        let [small, large] = [20, 100].map(|cuts| calls_to(1e-3, minimum, method, &instance, cuts));
        assert!(small <= 2 * large, "{method:?}: {small} calls against {large}");
    }
}

#[test]
fn a_bundle_that_is_too_small_for_a_proof_says_so() {
    let instance = Tour::random(120, 0).dual();
    let minimum = proved_minimum(&instance);
    for method in BALANCED {
        let report = method.solve(&instance, 10, Options::new().tolerance(1e-3));
        assert_eq!(report.evidence, Some(Evidence::Estimate), "{method:?}: {report}");
        assert_eq!(report.lower_bound, None);
        assert!(report.value - minimum <= 1e-3 * minimum.abs(), "{method:?}: {report}");
    }
}

/// In these runs the merged cuts cancel to their rounding, but not in each variable as a proof needs.
#[test]
fn probes_that_run_out_end_a_run_with_an_estimate() {
    for (seed, cuts) in [(7, 40), (9, 40), (13, 40), (17, 30)] {
        let instance = Assignment::random(4, 60, seed).dual();
        let report =
            Method::DoublyStabilized.solve(&instance, cuts, Options::new().tolerance(1e-3));
        assert_eq!(report.status, Status::Converged, "{report}");
        let minimum = proved_minimum(&instance);
        assert!(report.value - minimum <= 1e-3 * minimum.abs(), "{report}");
    }
}

#[test]
fn a_full_bundle_keeps_its_accuracy() {
    let options = Options::new().tolerance(1e-10);
    let report = Method::DoublyStabilized.solve(&distance_to_sines(2000), 50, options);
    assert_eq!(report.status, Status::Converged);
    assert!(report.value <= 1e-10, "{report}");
}

#[test]
fn the_dual_of_an_infeasible_problem_is_unbounded() {
    let mut covering = Covering::random(200, 1000, 0.02, 0);
    covering.columns.iter_mut().for_each(|(_, rows)| rows.retain(|&row| row != 7));
    let mut assignment = Assignment::random(5, 100, 2);
    assignment.capacities.iter_mut().for_each(|capacity| *capacity = (*capacity / 2.0).floor());
    for instance in [covering.dual(), assignment.dual()] {
        for method in BALANCED.into_iter().chain([Method::Level, Method::VariableMetric]) {
            let report = method.solve(&instance, 20, Options::new().max_calls(300));
            assert_eq!(report.status, Status::Unbounded, "{method:?}: {report}");
        }
    }
}
