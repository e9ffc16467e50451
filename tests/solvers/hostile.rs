//! The fuzz targets' checks, on seeded inputs.

use crate::checks::hostile::converse;
use crate::checks::methods::Method;
use crate::checks::model::{check_recovery, check_updates, check_walls};
use crate::checks::source::Source;
use crate::fixtures::{WEDGE_START, plane, wedge};
use nonsmooth::Status;

test_every_method!(
    stays_truthful_among_lies,
    model_stays_valid,
    claims_hold_between_walls,
    ends_unconverged_on_a_reversed_subgradient,
);

/// Runs `check` on each seed, and names all that fail.
fn for_seeds(count: u64, check: impl Fn(&mut Source) + std::panic::RefUnwindSafe) {
    let fails =
        |&seed: &u64| std::panic::catch_unwind(|| check(&mut Source::seeded(seed))).is_err();
    let failed: Vec<_> = (0..count).filter(fails).collect();
    assert!(failed.is_empty(), "seeds {failed:?} failed");
}

fn stays_truthful_among_lies(method: Method) {
    for_seeds(300, |source| converse::<f64, 2, 12>(method, source, 100));
    for_seeds(300, |source| converse::<f32, 5, 14>(method, source, 100));
}

fn model_stays_valid(method: Method) {
    for_seeds(300, |source| check_updates::<f64, 2, 12>(method, source));
    for_seeds(300, |source| check_updates::<f32, 5, 14>(method, source));
}

fn claims_hold_between_walls(method: Method) {
    for_seeds(1000, |source| check_walls::<f64, 2, 12>(method, source));
    for_seeds(1000, |source| check_walls::<f32, 5, 14>(method, source));
}

/// About one conversation in two thousand makes the metric so ill-conditioned that its steps miss.
#[test]
fn a_spoilt_metric_keeps_to_the_rows() {
    for_seeds(8000, |source| converse::<f64, 5, 14>(Method::VariableMetric, source, 200));
}

#[test]
fn the_recovered_payload_is_the_aggregate_cut() {
    for_seeds(300, check_recovery::<f64, 5, 4>);
}

fn ends_unconverged_on_a_reversed_subgradient(method: Method) {
    let report = plane(method).minimize(WEDGE_START, |x| (wedge(x).0, -wedge(x).1));
    assert!(report.status != Status::CallLimit, "{report}");
    let is_solved = report.value < 1e-6;
    assert!(is_solved || report.status != Status::Converged, "{report}");
}
