//! A conversation under nonlinear constraints with a caller who lies and answers garbage.

use std::array::from_fn;

use nonsmooth::nalgebra::SVector;
use nonsmooth::{Condition, Error, Options, Real, Status};

use super::constrained::{Conditions, Report, constrained_on};
use super::hostile::{answer, garbage};
use super::region::{Region, Shape};
use super::source::Source;
use super::{Vector, narrow, widen};

type Answer<T, const N: usize> = (T, SVector<T, N>, Conditions<T, N>);

/// Each function is an ℓ1 distance from a point of its own, or a lie about that.
fn draw_answer<T: Real, const N: usize>(
    x: &Vector<N>,
    (limits, spite): (&[(f64, f64)], usize),
    source: &mut Source,
) -> Answer<T, N> {
    let mut function = |index: usize| {
        let spite = if source.one_in(3) { spite } else { 1 };
        let (value, slope) = answer::<T, N>(&x.add_scalar(0.25 * index as f64), spite, source);
        (T::of(value), narrow(&slope))
    };
    let conditions = from_fn(|index| {
        Condition::between(function(index + 1), T::of(limits[index].0), T::of(limits[index].1))
    });
    let (value, slope) = function(0);
    (value, slope, conditions)
}

/// Makes up to `turns` moves, and checks the solver after each.
pub fn converse<T: Real, const N: usize, const B: usize>(source: &mut Source, turns: usize) {
    let region =
        Region::<N>::around(&source.vector(Source::coarse), source.pick(&Shape::ALL), source);
    let mut solver = constrained_on::<T, N, B>(&region);
    let (limit, tolerance) = (source.pick(&[500, 20, 1]), source.pick(&[1e-4, 1e-8, 0.0, 0.5]));
    let options = Options::new().max_calls(limit).tolerance(T::of(tolerance));
    solver.set_options(options.max_pivots(source.pick(&[usize::MAX, 1, 2])));
    let (wide, spite) = (f64::INFINITY, 1 + source.below(8));
    let choices = [
        (-wide, 10.0),
        (-wide, 3.0),
        (-wide, wide),
        (1.0, wide),
        (2.0, 2.0),
        (1.0, 3.0),
        (-wide, -1.0),
    ];
    let limits = [(); super::constrained::M].map(|()| source.pick(&choices));

    solver.start(&narrow(&source.vector(Source::fine))).expect("the start is valid");
    let (mut calls, mut reach) = (Vec::new(), 4.0_f64);
    for _ in 0..turns {
        match (solver.ask(), source.below(32)) {
            _ if source.is_spent() => return,
            (None, _) | (_, 31) => {
                let start = narrow(&source.vector(Source::fine));
                let begun = match source.below(3) {
                    0 => solver.start(&start),
                    1 => solver.start_maximizing(&start),
                    _ => solver.warm_start(),
                };
                assert_eq!(begun, Ok(()));
                calls.clear();
            }
            (Some(_), 30) => assert_eq!(solver.tell_failure(), Ok(())),
            (Some(_), 29) => {
                let point = source.vector(garbage::<T>);
                let (value, slope, conditions) = draw_answer(&point, (&limits, spite), source);
                let added = solver.add_cut_with(&narrow(&point), value, &slope, &conditions);
                assert!(matches!(added, Ok(()) | Err(Error::NonFiniteCut | Error::BundleFull)));
            }
            (Some(x), _) => {
                reach = reach.max(widen(&x).norm());
                assert!(region.holds::<T>(&widen(&x), reach), "{x:?} is outside {region:?}");
                let answer = draw_answer(&widen(&x), (&limits, spite), source);
                check_error(solver.tell_with(answer.0, &answer.1, &answer.2), &answer);
                calls.push((x, answer));
            }
        }
        check_report(&solver.full_report(), &calls, limit);
    }
}

/// An error that names a constraint is true of it, and none that is not finite passes.
fn check_error<T: Real, const N: usize>(
    told: Result<(), Error>,
    (value, slope, conditions): &Answer<T, N>,
) {
    match told {
        Err(Error::NonFiniteCondition { index }) => assert!(!conditions[index].value.is_finite()),
        Err(Error::NonFiniteConditionSubgradient { index, entry }) => {
            assert!(!conditions[index].subgradient[entry].is_finite());
        }
        Ok(()) if value.as_f64().abs() + widen(slope).norm() < 1e6 => {
            let is_finite = |one: &Condition<T, SVector<T, N>>| {
                one.value.is_finite() && one.subgradient.iter().all(T::is_finite)
            };
            assert!(conditions.iter().all(is_finite), "{conditions:?}");
        }
        _ => {}
    }
}

fn check_report<T: Real, const N: usize>(
    report: &Report<T, N>,
    calls: &[(SVector<T, N>, Answer<T, N>)],
    limit: usize,
) {
    let is_reported = |(x, (value, _, conditions)): &(SVector<T, N>, Answer<T, N>)| {
        let mut pairs = conditions.iter().zip(&report.constraints);
        *x == report.x
            && *value == report.value
            && pairs.all(|(given, found)| given.value == found.value)
    };
    assert!(!report.value.is_finite() || calls.iter().any(is_reported), "{report:#}");
    let is_feasible = report.constraints.iter().all(|one| one.is_met());
    let is_true = match report.status {
        Status::Converged => is_feasible,
        Status::LocallyInfeasible => {
            !is_feasible && report.constraints.iter().any(|one| one.is_in_conflict)
        }
        Status::CallLimit => report.calls == limit,
        Status::NotStarted | Status::Stopped | Status::Infeasible | Status::TargetReached => false,
        _ => true,
    };
    assert!(is_true && report.calls <= limit, "{report:#}\n{report:?}");
    assert!(!format!("{report:?}").contains("NaN"), "{report:?}");
}
