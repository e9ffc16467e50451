//! A seeded slice of the judge's runs, and Clarabel's opinion of the convex ones.

use nonsmooth::Status;

use crate::checks::hostile_constraints::converse;
use crate::checks::judge::Ruling;
use crate::checks::judge::constrained::programme::{Function, Kind, Programme, Requirement};
use crate::checks::judge::constrained::{follow, rule, try_constrained};
use crate::checks::region::{Region, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, widen};
use crate::conic::Program;

type Trial = fn(Kind, &mut Source, usize) -> Vec<Ruling>;

const TRIALS: [Trial; 3] =
    [try_constrained::<f64, 2, 16>, try_constrained::<f64, 5, 22>, try_constrained::<f32, 5, 22>];

/// None may be false, and 98% must end with a claim where rounding allows it.
fn assert_upheld(kind: Kind, (seeds, ticks): (u64, usize)) {
    let runs = |trial: Trial| {
        (0..seeds).flat_map(move |seed| trial(kind, &mut Source::seeded(seed), ticks))
    };
    let rulings: Vec<Ruling> = TRIALS.into_iter().flat_map(runs).collect();
    rulings.iter().for_each(|ruling| assert_eq!(ruling.verdict, Ok(())));
    let attainable = rulings.iter().filter(|ruling| ruling.is_attainable).count();
    let unfinished = rulings.iter().filter(|ruling| ruling.gave_up()).count();
    assert!(
        2 * attainable > rulings.len() && 50 * unfinished <= attainable,
        "{unfinished} of {attainable}"
    );
}

#[test]
fn claims_are_true() {
    for kind in Kind::ALL {
        assert_upheld(kind, (700, 0));
    }
}

#[test]
fn warm_claims_are_true() {
    for kind in Kind::ALL {
        assert_upheld(kind, (40, 20));
    }
}

/// In these runs: repeated equalities tied with the penalty's floor; the rounding at a high price stayed
/// after it fell; limits were widened though they could be met; a feasible point turned up last.
#[test]
fn runs_that_were_once_misjudged() {
    let runs = [
        (Kind::Convex, 0, 5726),
        (Kind::Nonconvex, 0, 9166),
        (Kind::Convex, 0, 49348),
        (Kind::Convex, 2, 41444),
        (Kind::Infeasible, 1, 26699),
        (Kind::Nonconvex, 2, 47122),
    ];
    for (kind, trial, seed) in runs {
        assert_eq!(TRIALS[trial](kind, &mut Source::seeded(seed), 0)[0].verdict, Ok(()));
    }
}

/// Its variables differ by a factor of 1e17, and its second tick would cross a row.
#[test]
fn a_drifting_minimum_stays_in_its_domain() {
    let source = &mut Source::seeded(1_359_915_518);
    for ruling in try_constrained::<f64, 3, 10>(Kind::Convex, source, 2) {
        assert_eq!((ruling.status, ruling.verdict), (Status::Converged, Ok(())));
    }
}

#[test]
fn the_judge_sees_through_claims_that_are_made_at_the_start() {
    let mut caught = [0; 2];
    for seed in 0..100 {
        let source = &mut Source::seeded(seed);
        let case = Programme::<f64, 5>::draw(Kind::ALL[2 * (seed % 2) as usize], source);
        let mut solver =
            crate::checks::constrained::constrained_on::<f64, 5, 22>(&case.walls.region);
        solver.start(&case.start).unwrap();
        let (value, slope, conditions) = case.answer(&solver.ask().unwrap());
        solver.tell_with(value, &slope, &conditions).unwrap();
        let mut report = solver.full_report();
        assert_eq!(rule(&case, 1e-10, &report).verdict, Ok(()));
        report
            .constraints
            .iter_mut()
            .for_each(|one| (one.violation, one.is_in_conflict) = (0.0, true));
        for (status, caught) in
            [Status::Converged, Status::LocallyInfeasible].into_iter().zip(&mut caught)
        {
            report.status = status;
            *caught += usize::from(rule(&case, 1e-10, &report).verdict.is_err());
        }
    }
    assert!(caught.iter().all(|&caught| caught >= 75), "{caught:?}");
}

/// A program over the natural steps that keep to the problem's domain, which is no ball.
fn within_walls(case: &Programme<f64, 5>) -> Program<5> {
    let mut program = Program::within(&Region::space(), &Vector::zeros());
    for row in case.walls.region.linear_constraints() {
        let normal = row.normal.component_mul(&case.disguise.units);
        let (normal, slack) =
            (normal.normalize(), (row.limit - row.normal.dot(&case.planted)) / normal.norm());
        program.at_most(&normal, 0.0, slack);
        if row.is_equality {
            program.at_most(&-normal, 0.0, -slack);
        }
    }
    program
}

/// Adds `function` ≤ `of_height`·r.
fn bound(program: &mut Program<5>, function: &Function<5>, of_height: f64) {
    for piece in &function.0 {
        program.bowl_at_most((&piece.curvature, &piece.slope), -of_height, -piece.height);
    }
}

fn require(program: &mut Program<5>, one: &Requirement<5>, of_height: f64) {
    bound(program, &one.function, of_height);
    if one.is_equality {
        program.at_most(&-one.function.0[0].slope, -of_height, one.function.0[0].height);
    }
}

/// Runs `check` on the reports of convex problems that have been `changed`, and whose offsets leave
/// Clarabel enough digits. Returns how many it could decide.
fn consult(
    kind: Kind,
    change: fn(&mut Programme<f64, 5>, &mut Source),
    check: fn(&Programme<f64, 5>, &crate::checks::constrained::Report<f64, 5>) -> Option<()>,
) -> usize {
    let mut decided = 0;
    for seed in 0..400 {
        let source = &mut Source::seeded(seed);
        let mut case = Programme::<f64, 5>::draw(kind, source);
        let offsets = case.planted.component_div(&case.disguise.units).amax()
            + (case.disguise.constant / case.disguise.factor).abs();
        if case.walls.region.shape != Shape::Ball && offsets < 1e3 {
            change(&mut case, source);
            follow::<f64, 5, 22>(case, (1e-9, 0), source, &mut |case, report| {
                decided += usize::from(check(case, report).is_some());
            });
        }
    }
    decided
}

#[test]
fn clarabel_finds_the_same_minimum_where_none_was_planted() {
    let tilt = |case: &mut Programme<f64, 5>, source: &mut Source| {
        let tilt = source.vector::<5>(Source::fine);
        for piece in &mut case.objective.0 {
            (piece.slope, piece.curvature) = (piece.slope + tilt, piece.curvature.add_scalar(0.1));
        }
    };
    let decided = consult(Kind::Convex, tilt, |case, report| {
        let mut program = within_walls(case);
        case.requirements.iter().for_each(|one| require(&mut program, one, 0.0));
        bound(&mut program, &case.objective, 1.0);
        let (_, least) = program.minimise(0.0, 1.0)?;
        let value = case.objective.at(&case.natural(&widen(&report.x))).0;
        assert!(matches!(report.status, Status::Converged | Status::PrecisionLimit), "{report}");
        assert!(
            (value - least).abs() <= 1e-5 * (1.0 + least.abs()),
            "{value} against {least}: {case:?}"
        );
        Some(())
    });
    assert!(decided >= 100, "{decided}");
}

#[test]
fn clarabel_cannot_meet_the_constraints_that_are_named_in_conflict() {
    let decided = consult(
        Kind::Infeasible,
        |_, _| (),
        |case, report| {
            assert_eq!(report.status, Status::LocallyInfeasible, "{case:?}");
            let mut program = within_walls(case);
            let named = case
                .requirements
                .iter()
                .zip(&report.constraints)
                .filter(|(_, found)| found.is_in_conflict);
            named.for_each(|(one, _)| require(&mut program, one, 1.0));
            let (_, least) = program.minimise(0.0, 1.0)?;
            assert!(least > 1e-5, "{least}: {report:#}");
            Some(())
        },
    );
    assert!(decided >= 100, "{decided}");
}

#[test]
fn lies_and_garbage_break_no_promise() {
    for seed in 0..1500 {
        converse::<f64, 2, 16>(&mut Source::seeded(seed), 200);
        converse::<f32, 5, 22>(&mut Source::seeded(seed), 200);
    }
}

/// The second run comes to rest outside a constraint whose weight is 1.09 times its multiplier.
#[test]
fn a_tolerance_buys_no_better_value() {
    let source = &mut Source::seeded(65063877750032127);
    for ruling in try_constrained::<f32, 3, 10>(Kind::Convex, source, 1) {
        assert_eq!(ruling.verdict, Ok(()));
    }
}

/// An equality of coarse values faces an inequality of fine ones, and the second run's weights rise until
/// they overflow. A fuzzer drew this problem.
#[test]
fn a_model_without_the_objective_certifies_nothing() {
    let draws = b"\
        \x6d\x6d\x6d\x6d\x6d\x3a\x6a\x00\xf9\x8a\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\
        \xa5\xa5\x25\xa5\xa5\xa5\xd0\xd0\xd0\xd0\xd0\xd0\xd0\xd0\xd0\xd0\xa5\xa5\xa5\xff\xff\xff\
        \xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xa5\
        \xa5\xa5\xa5\xa5\x01\x00\x00\x00\x00\x4b\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\x7e\x7a\xd0\
        \xd0\xd0\xa5\xa5\xa5\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xff\xa5\xa5\xa5\
        \xa5\xa5\x00\x00\x00\x4b\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\xa5\x7e\x7a\x72";
    for ruling in try_constrained::<f32, 3, 10>(Kind::Convex, &mut Source::new(draws), 2) {
        assert_eq!(ruling.verdict, Ok(()));
    }
}
