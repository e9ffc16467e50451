//! Maximising a Lagrangian dual, and recovering the primal point from payloads.

use std::task::Poll;

use nonsmooth::{Bounds, DoublyStabilized, Error, Options, Proximal, Solver, Status};

use crate::assert_close;
use crate::relaxation::{BLOCKS, Cut, Prices, Primal, ROWS, Relaxation};

pub type NonNegative = Bounds<f64, ROWS>;

/// Holds every active cut, but not every cut of a run.
pub const ROOMY: usize = 2 * ROWS + 4;
/// Five rows bind at the optimum, which takes six cuts.
const CRAMPED: usize = 4;

macro_rules! solver {
    ($method:ident, $cuts:expr, $parts:expr) => {
        $method::<f64, ROWS, { $cuts }, NonNegative, Primal, { $parts }>::new()
            .within(Bounds::non_negative())
    };
}
pub(crate) use solver;

#[test]
fn recovers_the_optimum_through_eviction() {
    for_each_method!({
        let (mut solver, mut evicting_runs) = (solver!(Method, ROOMY, 1), 0);
        for seed in 0..80 {
            let lp = Relaxation::random(seed);
            let report =
                solver.maximize(&Prices::zeros(), |prices: &Prices| lp.dual(prices)).unwrap();
            assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
            evicting_runs += usize::from(report.calls > ROOMY);
            assert_close(report.value, lp.optimum, 1e-7);
            lp.assert_solved_by(&solver.recover().unwrap());
        }
        assert!(evicting_runs >= 20, "only {evicting_runs} runs fill the bundle");
    });
}

#[test]
fn recovers_the_optimum_through_aggregation() {
    for_each_method!({
        // A merged model can need tens of thousands of calls for its last digits.
        let mut solver =
            solver!(Method, CRAMPED, 1).with_options(Options::new().max_calls(200_000));
        for seed in 0..20 {
            let lp = Relaxation::random(seed);
            let report =
                solver.maximize(&Prices::zeros(), |prices: &Prices| lp.dual(prices)).unwrap();
            assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
            lp.assert_solved_by(&solver.recover().unwrap());
        }
    });
}

#[test]
fn nothing_is_recovered_while_a_step_is_not_ready() {
    let mut solver = solver!(DoublyStabilized, ROOMY, 1).with_budget(usize::MAX).unwrap();
    solver.set_budget(solver.least_budget()).unwrap();
    let (lp, mut pauses) = (Relaxation::random(0), 0);
    solver.start_maximizing(&Prices::zeros()).unwrap();
    loop {
        match solver.ask() {
            Poll::Pending => {
                pauses += 1;
                assert_eq!(solver.recover(), None);
            }
            Poll::Ready(Some(prices)) => {
                let (value, slope, primal) = lp.dual(&prices);
                solver.tell_with(value, &slope, &primal).unwrap();
            }
            Poll::Ready(None) => break,
        }
    }
    assert!(pauses > 0);
    lp.assert_solved_by(&solver.recover().unwrap());
}

/// With the slope as payload and no domain, recovery must give the aggregate slope.
#[test]
fn payloads_follow_their_cuts_at_every_step() {
    for_each_method!({
        let mut solver = Method::<f64, ROWS, CRAMPED>::new().with_payload::<Prices>();
        solver.set_options(Options::new().max_calls(300));
        let lp = Relaxation::random(0);
        solver.start_maximizing(&Prices::zeros()).unwrap();
        assert_eq!(solver.recover(), None);
        while let Some(prices) = solver.ask() {
            if let Some(slope) = solver.recover() {
                assert_close(slope.norm(), solver.report().certificate.subgradient_norm, 1e-12);
            }
            // The penalty stands in for the bounds.
            let penalty = prices.map(|price| if price < 0.0 { 100.0 } else { 0.0 });
            let (value, slope, _) = lp.dual(&prices);
            let slope = slope + penalty;
            solver.tell_with(value + penalty.dot(&prices), &slope, &slope).unwrap();
        }
        assert!(solver.recover().is_some() && solver.report().calls > 10 * CRAMPED);
    });
}

#[test]
fn recovers_each_part_of_a_sum() {
    for_each_method!({
        let mut whole = solver!(Method, ROOMY, 1);
        let mut split = solver!(Method, ROWS + 4 * BLOCKS, BLOCKS);
        let (mut whole_calls, mut split_calls) = (0, 0);
        for seed in 0..40 {
            let lp = Relaxation::random(seed);
            let report =
                split.maximize(&Prices::zeros(), |prices: &Prices| lp.dual_parts(prices)).unwrap();
            assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
            assert_close(report.value, lp.optimum, 1e-7);
            lp.assert_solved_by(&(0..BLOCKS).map(|block| split.recover_part(block).unwrap()).sum());
            assert_eq!(split.recover_part(BLOCKS), None);
            split_calls += report.calls;
            whole_calls +=
                whole.maximize(&Prices::zeros(), |prices: &Prices| lp.dual(prices)).unwrap().calls;
        }
        assert!(split_calls < whole_calls, "{split_calls} against {whole_calls}");
    });
}

#[test]
fn recovers_each_part_through_aggregation() {
    let mut solver = solver!(DoublyStabilized, 2 * BLOCKS + 3, BLOCKS);
    for seed in 0..10 {
        let lp = Relaxation::random(seed);
        let report =
            solver.maximize(&Prices::zeros(), |prices: &Prices| lp.dual_parts(prices)).unwrap();
        assert_eq!(report.status, Status::Converged, "seed {seed}: {report}");
        lp.assert_solved_by(&(0..BLOCKS).map(|block| solver.recover_part(block).unwrap()).sum());
    }
}

#[test]
fn a_known_bound_does_not_end_a_run_before_recovery_is_done() {
    let lp = Relaxation::random(3);
    let mut solver = solver!(DoublyStabilized, ROOMY, 1);
    let best = solver.maximize(&Prices::zeros(), |prices: &Prices| lp.dual(prices)).unwrap().x;
    solver.set_options(Options::new().upper_bound(lp.optimum));
    solver.maximize(&best, |prices: &Prices| lp.dual(prices)).unwrap();
    lp.assert_solved_by(&solver.recover().unwrap());
}

#[test]
fn maximising_mirrors_minimising() {
    for_each_method!({
        let lp = Relaxation::random(1);
        let mut solver = solver!(Method, ROOMY, 1);
        let negated = |(value, slope, y): Cut| (-value, -slope, y);
        let highest = solver.maximize(&Prices::repeat(-1.0), |prices: &Prices| {
            assert!(prices.min() >= 0.0);
            lp.dual(prices)
        });
        let lowest =
            solver.minimize(&Prices::repeat(-1.0), |prices: &Prices| negated(lp.dual(prices)));
        let (highest, lowest) = (highest.unwrap(), lowest.unwrap());
        assert_eq!(
            (highest.x, highest.value, highest.calls),
            (lowest.x, -lowest.value, lowest.calls)
        );
        assert_eq!(highest.x[0], 0.0);
        assert_eq!((highest.lower_bound, lowest.upper_bound), (None, None));
        assert_eq!(highest.upper_bound, lowest.lower_bound.map(|bound| -bound));
        assert!(highest.upper_bound.unwrap() >= lp.optimum - 1e-12);
    });
}

#[test]
fn a_target_is_reached_from_below_when_maximising() {
    let lp = Relaxation::random(1);
    let target = 0.9 * lp.optimum;
    let mut solver = solver!(Proximal, ROOMY, 1).with_options(Options::new().target(target));
    let report = solver.maximize(&Prices::zeros(), |prices: &Prices| lp.dual(prices)).unwrap();
    assert_eq!(report.status, Status::TargetReached);
    assert!(report.value >= target);
}

#[test]
fn bad_parts_and_payloads_are_refused_and_spoil_nothing() {
    let lp = Relaxation::random(2);
    let mut solver = solver!(Proximal, ROWS + 4 * BLOCKS, BLOCKS);
    solver.start_maximizing(&Prices::zeros()).unwrap();
    let prices = solver.ask().unwrap();
    let mut parts = lp.dual_parts(&prices);
    let (value, slope, y) = parts[0];
    let wrong = Err(Error::WrongParts { expected: BLOCKS });
    assert_eq!(solver.tell_parts(&parts[1..]), wrong);
    assert_eq!(solver.tell_parts(&[parts[0]; BLOCKS + 1]), wrong);
    assert_eq!(solver.tell_with(value, &slope, &y), wrong);
    assert_eq!(solver.add_cut_with(&prices, value, &slope, &y), wrong);
    assert_eq!(solver.add_part_cut(BLOCKS, &prices, value, &slope, &y), wrong);
    parts[1].2[0] = f64::NAN;
    assert_eq!(solver.tell_parts(&parts), Err(Error::NonFinitePayload));

    solver.resume(|prices: &Prices| lp.dual_parts(prices)).unwrap();
    lp.assert_solved_by(&(0..BLOCKS).map(|block| solver.recover_part(block).unwrap()).sum());
}

#[test]
fn only_payloads_take_memory() {
    type Carrying<P> = Proximal<f64, ROWS, ROOMY, NonNegative, P>;
    assert_eq!(
        size_of::<Carrying<Primal>>() - size_of::<Carrying<()>>(),
        ROOMY * size_of::<Primal>()
    );
}
