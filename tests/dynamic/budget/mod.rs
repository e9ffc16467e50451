//! A budget of work. That its units bound the instructions is checked under QEMU, by `examples/firmware`.

mod subjects;

use std::task::Poll;

use nonsmooth::erased::{Method, Sizes};
use nonsmooth::nalgebra::{DVector, Vector2};
use nonsmooth::{Bounds, Budgeted, Error, Options, Proximal, Solver, Status, dynamic};

use crate::checks::Vector;
use crate::checks::hostile::answer;
use crate::checks::judge::Case;
use crate::checks::judge::convex::Convex;
use crate::checks::source::Source;
use crate::distance_to_sines;
use crate::erased::EVERY_METHOD;
use subjects::{Function, N, Subject, pair};

/// Asks until the step is ready, with a new budget each time. Returns how often it was not.
fn ask_in_instalments(
    subject: &mut dyn Subject,
    source: &mut Source,
) -> (Option<Vector<N>>, usize) {
    for pauses in 0..100_000 {
        let least = subject.least_budget();
        let budget = least + source.below(2) * source.below(256) * least / 256;
        subject.set_budget(budget).unwrap();
        let asked = subject.ask();
        assert!(subject.work() <= budget, "{} of {budget}", subject.work());
        if let Poll::Ready(asked) = asked {
            return (asked, pauses);
        }
    }
    panic!("the step makes no progress");
}

/// The objective's parts, and constraints that are distances from points near the start.
fn functions(
    case: &Convex<f64, N>,
    x: &Vector<N>,
    [parts, constraints]: [usize; 2],
) -> Vec<Function> {
    let distance = |index: usize| {
        let way = x - case.start().map(|entry| entry * (1.0 - 0.3 * index as f64));
        (way.abs().sum() - 0.25 * case.start().abs().sum(), way.map(f64::signum))
    };
    std::iter::once(case.answer(x)).chain((1..parts + constraints).map(distance)).collect()
}

/// Leads two solvers through the same conversation, one of them in instalments, and fails if they differ.
/// Returns the steps and the pauses.
fn converse(method: usize, seed: u64, free_budget: Option<usize>) -> (usize, usize) {
    let source = &mut Source::seeded(seed);
    let case = Convex::<f64, N>::draw(source);
    let [mut free, mut paced] = pair(method, case.region(), source);
    free_budget.into_iter().for_each(|budget| free.set_budget(budget).unwrap());
    paced.set_budget(paced.least_budget()).unwrap();
    // Without a budget, an answer beyond the scales is not asked for again.
    let spite =
        if free_budget.is_some() { source.pick(&[1, 1, 5, 8]) } else { source.pick(&[1, 5]) };
    let (mut steps, mut pauses, refusals) = (0, 0, source.pick(&[256, 8]));
    for start in [Some(&case.start()), None] {
        assert_eq!(paced.start(start), free.start(start));
        assert!(paced.work() <= 2 * paced.least_budget());
        loop {
            let (asked, waited) = ask_in_instalments(&mut *paced, source);
            assert_eq!(
                free.ask(),
                Poll::Ready(asked),
                "method {method}, seed {seed}, step {steps}"
            );
            (steps, pauses) = (steps + 1, pauses + waited);
            let Some(x) = asked else { break };
            paced.set_budget(paced.least_budget()).unwrap();
            if source.one_in(refusals) {
                let normal = source.vector::<N>(Source::fine);
                let limit = normal.dot(&x) - source.pick(&[1e-3, 0.0, 0.3]) * x.norm();
                assert_eq!(
                    paced.tell_infeasible(&normal, limit),
                    free.tell_infeasible(&normal, limit)
                );
            } else {
                let mut answers = functions(&case, &x, free.functions());
                if spite > 1 && source.one_in(8) {
                    answers[0] = source.pick(&[
                        (f64::INFINITY, x),
                        answer::<f64, N>(&x, spite, &mut Source::seeded(steps as u64)),
                    ]);
                }
                assert_eq!(paced.tell(&answers), free.tell(&answers));
            }
            assert!(paced.work() <= paced.least_budget());
        }
        assert_eq!(paced.standing(), free.standing(), "method {method}, seed {seed}");
    }
    (steps, pauses)
}

#[test]
fn the_points_do_not_depend_on_the_budget_and_no_call_exceeds_it() {
    for method in 0..EVERY_METHOD.len() {
        let tallies = (0..150).map(|seed| converse(method, seed, Some(usize::MAX)));
        let (steps, pauses) = tallies.fold((0, 0), |sum, one| (sum.0 + one.0, sum.1 + one.1));
        assert!(
            steps > 3000 && pauses > steps,
            "method {method}: {pauses} pauses in {steps} steps"
        );
    }
}

/// `Constrained` updates its metric and its weights in the other order, which rounds differently.
#[test]
fn they_are_the_points_of_a_solver_without_one() {
    for method in 0..EVERY_METHOD.len() - 1 {
        (150..250).for_each(|seed| _ = converse(method, seed, None));
    }
}

#[test]
fn a_start_in_the_middle_of_a_step_forgets_it() {
    for (method, seed) in
        (0..EVERY_METHOD.len()).flat_map(|method| (0..60).map(move |seed| (method, seed)))
    {
        let source = &mut Source::seeded(seed);
        let case = Convex::<f64, N>::draw(source);
        let [mut fresh, mut used] = pair(method, case.region(), source);
        let run = |subject: &mut dyn Subject, ticks: usize| {
            subject.set_budget(subject.least_budget()).unwrap();
            subject.start(Some(&case.start())).unwrap();
            let mut tick = || {
                let asked = subject.ask();
                if let Poll::Ready(Some(x)) = asked {
                    _ = subject.tell(&functions(&case, &x, subject.functions()));
                }
                asked
            };
            (0..ticks).map(|_| tick()).collect::<Vec<_>>()
        };
        run(&mut *used, source.below(100));
        assert_eq!(run(&mut *used, 100), run(&mut *fresh, 100), "method {method}, seed {seed}");
    }
}

#[test]
fn too_small_a_budget_gives_the_least_and_changes_nothing() {
    let mut solver = Budgeted::<Proximal<f64, 2, 8, Bounds<f64, 2>>>::new();
    solver.set_domain(Bounds::non_negative());
    let least = solver.least_budget();
    solver.set_budget(least).unwrap();
    for found in [0, least - 1] {
        assert_eq!(solver.set_budget(found), Err(Error::BudgetTooSmall { found, least }));
    }
    let distance =
        |x: &Vector2<f64>| (x.add_scalar(1.0).abs().sum(), x.add_scalar(1.0).map(f64::signum));
    let report = solver.minimize(&Vector2::new(4.0, -3.0), distance).unwrap();
    assert_eq!((report.status, report.value), (Status::Converged, 2.0));
    assert!((1..=least).contains(&solver.work()));
    let text = solver.set_budget(5).unwrap_err().to_string();
    assert_eq!(text, format!("a budget of 5 is too small; the least is {least}"));
}

#[test]
fn a_new_domain_may_need_more_and_may_prove_empty_only_in_ask() {
    const VARIABLES: usize = 30;
    let mut engine = Method::<f64>::PROXIMAL
        .build(Sizes { variables: VARIABLES, linear: 1, ..Sizes::default() })
        .unwrap();
    let engine = &mut *engine;
    let (found, start) = (engine.least_budget(), [5.0; VARIABLES]);
    engine.set_budget(found).unwrap();
    engine.set_bounds(&[0.0; VARIABLES], &[1.0; VARIABLES]).unwrap();
    engine.set_linear(&[1.0; VARIABLES], &[-2.0], &[-1.0]).unwrap();
    let least = engine.least_budget();
    assert_eq!(engine.start(&start, false), Err(Error::BudgetTooSmall { found, least }));
    engine.set_budget(least).unwrap();
    assert_eq!(engine.start(&start, false), Ok(()));
    assert_eq!(engine.poll(), Poll::Pending);
    assert_eq!(engine.ask(), None);
    assert_eq!(engine.report().status, Status::Infeasible);
}

/// With so many variables the metric is a limited one, and only a solver without a budget changes bounds
/// in blocks.
#[test]
fn hundreds_of_variables_converge_as_soon_and_take_cuts_when_a_step_is_ready() {
    const VARIABLES: usize = 200;
    let bounds = dynamic::Bounds::non_negative(VARIABLES).unwrap();
    let solver =
        dynamic::VariableMetric::<f64>::new(VARIABLES, 30).unwrap().within(bounds).unwrap();
    let mut free = solver.with_options(Options::new().tolerance(1e-3));
    let mut paced = free.clone().with_budget(usize::MAX).unwrap();
    let (start, least) = (DVector::from_element(VARIABLES, -1.0), paced.least_budget());
    let expected = free.minimize(&start, distance_to_sines).unwrap();

    paced.set_budget(least).unwrap();
    paced.start(&start).unwrap();
    let (value, slope) = distance_to_sines(&start);
    assert_eq!(paced.add_cut(&start, value, &slope), Err(Error::NotReady));
    let mut cuts = 0;
    loop {
        match paced.ask().map(|asked| asked.map(distance_to_sines)) {
            Poll::Pending => assert_eq!(paced.tell(value, &slope), Err(Error::TellWithoutAsk)),
            Poll::Ready(Some(answer)) => {
                paced.tell(answer.0, &answer.1).unwrap();
                if paced.report().calls % 50 == 1 {
                    cuts += usize::from(paced.add_cut(&start, value, &slope).is_ok());
                }
            }
            Poll::Ready(None) => break,
        }
        assert!(paced.work() <= least);
    }
    let report = paced.report();
    assert_eq!((report.status, expected.status), (Status::Converged, Status::Converged));
    assert!((report.value - expected.value).abs() <= 1e-3 * (1.0 + expected.value), "{report}");
    assert!(cuts > 0 && 2 * report.calls <= 3 * expected.calls, "{report} against {expected}");
}
