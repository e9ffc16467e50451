//! Bad answers name their constraint, and lose nothing.

use nonsmooth::problems::Program;
use nonsmooth::{Argument, Condition, Error, Options, Solver, Status, dynamic};

use crate::programs::{Evaluation, Point, Posed};

type Fault = fn(&mut Evaluation);

fn pair(answer: &Evaluation) -> (f64, Point) {
    (answer.2[1].value, answer.2[1].subgradient.clone())
}

const FAULTS: [(Fault, Error); 7] = [
    (|answer| answer.2[2].value = f64::NAN, Error::NonFiniteCondition { index: 2 }),
    (|answer| answer.2[0].value = f64::INFINITY, Error::NonFiniteCondition { index: 0 }),
    (|answer| answer.2[1].value = -f64::INFINITY, Error::NonFiniteCondition { index: 1 }),
    (
        |answer| answer.2[1].subgradient[3] = f64::NAN,
        Error::NonFiniteConditionSubgradient { index: 1, entry: 3 },
    ),
    (
        |answer| answer.2[1] = Condition::between(pair(answer), 1.0, 0.0),
        Error::InvalidCondition { index: 1 },
    ),
    (
        |answer| answer.2[1] = Condition::at_most(pair(answer), f64::NAN),
        Error::InvalidCondition { index: 1 },
    ),
    (
        |answer| answer.2[1] = Condition::at_most(pair(answer), 0.0).tolerance(-1.0),
        Error::InvalidCondition { index: 1 },
    ),
];

/// HS43's oracle, with a `fault` in one call.
fn faulty(problem: &Posed, (fault, call): (Fault, usize)) -> impl FnMut(&Point) -> Evaluation {
    let mut calls = 0;
    move |x| {
        let mut answer = (problem.evaluate)(x);
        calls += 1;
        if calls == call {
            fault(&mut answer);
        }
        answer
    }
}

#[test]
fn a_bad_answer_names_its_constraint_and_the_run_goes_on() {
    let problem = Posed::new(Program::hs43());
    for ((fault, error), call) in FAULTS.into_iter().flat_map(|fault| [(fault, 1), (fault, 5)]) {
        let mut sound = problem.solver().with_options(Options::new().max_calls(call - 1));
        let before = sound.minimize(&problem.start, &*problem.evaluate).unwrap();
        let mut solver = problem.solver();
        assert_eq!(solver.minimize(&problem.start, faulty(&problem, (fault, call))), Err(error));
        assert!(error.to_string().contains("constraint "), "{error}");
        let after = solver.report();
        assert_eq!((after.x, after.value), (before.x, before.value));

        let report = solver.resume(&*problem.evaluate).unwrap();
        assert!(
            report.status == Status::Converged && (report.value + 44.0).abs() < 1e-6,
            "{report}"
        );
    }
}

#[test]
fn bad_values_can_be_skipped_and_an_infinite_objective_needs_no_constraints() {
    let problem = Posed::new(Program::hs43());
    let elsewhere: Fault = |answer| (answer.0, answer.2[0].value) = (f64::INFINITY, f64::NAN);
    for (fault, skips) in [(FAULTS[0].0, true), (FAULTS[3].0, true), (elsewhere, false)] {
        let mut solver = problem.solver().with_options(Options::new().skip_bad_answers(skips));
        let report = solver.minimize(&problem.start, faulty(&problem, (fault, 3))).unwrap();
        assert_eq!(report.status, Status::Converged);
    }
}

#[test]
fn wrong_lengths_change_nothing() {
    let problem = Posed::new(Program::hs43());
    let mut solver = problem.solver();
    solver.start(&problem.start).unwrap();
    let (value, slope, mut conditions) = (problem.evaluate)(solver.ask().unwrap());
    let too_few = Error::WrongLength { of: Argument::Conditions, found: 2, expected: 3 };
    assert_eq!(solver.tell_with(value, &slope, &conditions[..2].to_vec()), Err(too_few));
    conditions[2].subgradient = Point::zeros(5);
    let too_long = Error::WrongLength { of: Argument::Constraint, found: 5, expected: 4 };
    assert_eq!(solver.tell_with(value, &slope, &conditions), Err(too_long));
    assert_eq!(solver.report().calls, 0);
    assert_eq!(solver.resume(&*problem.evaluate).unwrap(), problem.solve().0);
}

#[test]
fn sizes_that_cannot_work_are_refused() {
    let made = |cuts| dynamic::Constrained::<f64>::new(3, cuts);
    assert_eq!(made(5).map(drop), Err(Error::TooFewCuts { found: 5, least: 6 }));
    assert_eq!(made(6).unwrap().with_constraints(usize::MAX).map(drop), Err(Error::TooLarge));
}

#[test]
fn before_any_answer_no_constraint_counts_as_met() {
    let report = Posed::new(Program::hs43()).solver().report();
    assert_eq!(report.status, Status::NotStarted);
    assert!(report.constraints.len() == 3 && report.constraints.iter().all(|one| !one.is_met()));
}
