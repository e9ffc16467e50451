//! A seeded slice of the judge's runs. `benches/judge.rs` has the whole.

use nonsmooth::Status;

use crate::checks::audit::Audit;
use crate::checks::judge::convex::Convex;
use crate::checks::judge::nonconvex::Nonconvex;
use crate::checks::judge::{
    Case, Ruling, try_convex, try_convex_with, try_drifting, try_nonconvex,
};
use crate::checks::methods::{Boxed, Method};
use crate::checks::region::{Region, Shape};
use crate::checks::source::Source;
use crate::fixtures::assert_at_most;

test_every_method!(convex_claims_are_true, warm_claims_are_true);

/// None may be false, and 99% must converge where rounding allows it.
#[track_caller]
fn assert_upheld(rulings: &[Ruling]) {
    let faults: Vec<_> = rulings.iter().filter_map(|ruling| ruling.verdict.clone().err()).collect();
    assert_at_most(0, &faults);
    let attainable = rulings.iter().filter(|ruling| ruling.is_attainable).count();
    let unfinished = rulings.iter().enumerate().filter(|(_, ruling)| ruling.gave_up());
    assert!(5 * attainable > rulings.len(), "only {attainable} tolerances were within reach");
    assert_at_most(attainable / 100, &unfinished.map(|run| format!("{run:?}")).collect::<Vec<_>>());
}

fn on_seeds<X>(count: u64, method: Method, trial: fn(Method, &mut Source) -> X) -> Vec<X> {
    (0..count).map(|seed| trial(method, &mut Source::seeded(seed))).collect()
}

fn convex_claims_are_true(method: Method) {
    assert_upheld(&on_seeds(1000, method, try_convex::<f64, 2, 12>));
    assert_upheld(&on_seeds(1000, method, try_convex::<f64, 5, 14>));
    assert_upheld(&on_seeds(2000, method, try_convex::<f32, 5, 14>));
}

/// Far out, the terms of a hinge loss cancel in its slope, and their rounding lifts the cuts.
#[test]
fn a_bound_allows_for_rounding_that_the_slopes_do_not_show() {
    let solver = |region: &Region<2>| -> Boxed<f64, 2> {
        assert_eq!(region.shape, Shape::Space);
        Box::new(nonsmooth::Level::<f64, 2, 8>::new())
    };
    let ruling = try_convex_with(solver, &mut Source::seeded(1_007_421));
    assert_eq!(ruling.verdict, Ok(()));
}

/// In these runs a null step's cut leaves the subproblem's solution as it is.
#[test]
fn a_step_that_repeats_itself_is_shortened() {
    for seed in [1_004_548, 1_006_168] {
        let ruling = try_convex::<f64, 5, 14>(Method::DoublyStabilized, &mut Source::seeded(seed));
        assert!(ruling.status == Status::Converged && ruling.calls < 400, "{ruling:?}");
    }
}

#[test]
fn nonconvex_claims_are_true() {
    for method in [Method::VariableMetric, Method::Redistributed] {
        assert_upheld(&on_seeds(1000, method, try_nonconvex::<f64, 2, 12>));
        assert_upheld(&on_seeds(500, method, try_nonconvex::<f64, 5, 14>));
        assert_upheld(&on_seeds(1000, method, try_nonconvex::<f32, 5, 14>));
    }
}

fn warm_claims_are_true(method: Method) {
    for trial in [
        |method, source: &mut Source| try_drifting::<f64, 5, 14>(method, source, 40),
        |method, source: &mut Source| try_drifting::<f32, 5, 14>(method, source, 40),
    ] {
        let ticks = on_seeds(60, method, trial).into_iter().flatten();
        let (rulings, cold_calls): (Vec<_>, Vec<_>) =
            ticks.map(|tick| (tick.warm, tick.cold_calls)).unzip();
        assert_upheld(&rulings);
        let warm_calls: usize = rulings.iter().map(|ruling| ruling.calls).sum();
        let cold_calls: usize = cold_calls.iter().flatten().sum();
        assert!(warm_calls <= cold_calls, "{warm_calls} calls warm, {cold_calls} cold");
    }
}

#[test]
fn the_judge_sees_through_a_run_that_is_called_converged_at_its_start() {
    let mut caught = [0, 0];
    for seed in 0..100 {
        let source = &mut Source::seeded(seed);
        let cases: [&dyn Case<5>; 2] =
            [&Convex::<f64, 5>::draw(source), &Nonconvex::<f64, 5>::draw(source)];
        for (case, caught) in cases.into_iter().zip(&mut caught) {
            let solver = Method::VariableMetric.on::<f64, 5, 14>(case.region());
            let mut audit = Audit::new(solver, case.region()).with(|options| options.max_calls(1));
            let mut report = audit.minimize(case.start(), |x| case.answer(x));
            assert_eq!(Ruling::new(case, &report.x, 1e-10, &report, &[]).verdict, Ok(()));
            report.status = Status::Converged;
            *caught +=
                usize::from(Ruling::new(case, &report.x, 1e-10, &report, &[]).verdict.is_err());
        }
    }
    assert!(caught.iter().all(|&caught| caught >= 75), "{caught:?}");
}
