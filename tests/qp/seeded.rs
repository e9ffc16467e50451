//! Every form, domain and kind of degeneracy, in both float types.

use nonsmooth::Real;
use nonsmooth::qp::Outcome;

use crate::checks::optimality::{Verdict, at_most, check, check_sequence, require};
use crate::checks::region::Shape;
use crate::checks::source::Source;
use crate::checks::subproblem::{Aim, Kind, Solved, Subproblem};
use crate::checks::{Vector, epsilon};
use crate::conic::Program;
use crate::enumeration::best_step;

/// Solves `repeats` problems of every combination, and has `judge` look at each.
fn for_all<T: Real, const N: usize, const B: usize>(
    (kinds, shapes): (&[Kind], &[Shape]),
    repeats: usize,
    mut judge: impl FnMut(&Subproblem<N>, &Solved<N>) -> Verdict,
) {
    let (mut source, mut faults) = (Source::seeded(1), Vec::new());
    for (&kind, &shape) in kinds.iter().flat_map(|kind| shapes.iter().map(move |s| (kind, s))) {
        for form in (0..Aim::FORMS).cycle().take(repeats * Aim::FORMS) {
            let problem = Subproblem::draw::<T>((kind, shape, form), B, &mut source);
            let solved = problem.load::<T, B>().solve(&problem.centre, problem.aim);
            if let Err(fault) = judge(&problem, &solved) {
                faults.push(format!("{fault}\n{problem:?}\n{solved:?}"));
            }
        }
    }
    let shortest = faults.iter().min_by_key(|fault| fault.len());
    assert!(faults.is_empty(), "{} faults, such as {}", faults.len(), shortest.unwrap());
}

const EVERYTHING: (&[Kind], &[Shape]) = (&Kind::ALL, &Shape::ALL);

/// The objective at a step, and the size of its terms.
fn objective<const N: usize>(problem: &Subproblem<N>, step: &Vector<N>) -> (f64, f64) {
    let Some(step_size) = problem.aim.step_size else {
        return (step.norm_squared(), 1.0 + step.norm_squared());
    };
    let (model, proximity) = (problem.model(step), step.norm_squared() / (2.0 * step_size));
    (model + proximity, 1.0 + model.abs() + proximity)
}

fn meets_the_conditions<T: Real>() {
    for_all::<T, 3, 8>(EVERYTHING, 200, |problem, solved| check::<T, 3>(problem, solved, false));
    for_all::<T, 8, 24>(EVERYTHING, 50, |problem, solved| check::<T, 8>(problem, solved, false));
    // With this many variables, bounds change in blocks.
    for_all::<T, 40, 24>(EVERYTHING, 10, |problem, solved| check::<T, 40>(problem, solved, false));
}

fn agrees_with_enumeration<T: Real>() {
    let linear = [Shape::Space, Shape::Box, Shape::Polyhedron];
    for_all::<T, 3, 8>((&Kind::ALL, &linear), 10, |problem, solved| {
        let problem = problem.spelled_out();
        let Some(step) = best_step(&problem) else {
            return require("the level set is empty", solved.outcome == Outcome::EmptyLevelSet);
        };
        require("there is a step", solved.outcome == Outcome::Optimal)?;
        // Enumeration ranks steps by their objective, which tells them apart to √ε. And one rounding
        // of a cut's error moves it by that over its slope.
        let active = problem.cuts.iter().zip(&solved.weights).filter(|(_, weight)| **weight > 0.0);
        let offsets = active.map(|(cut, _)| cut.error.abs() / cut.slope.norm());
        let size = 1.0 + step.norm();
        let rounding =
            epsilon::<T>() * (1e3 * size + offsets.filter(|o| o.is_finite()).fold(0.0, f64::max));
        at_most("distance", (solved.step - step).norm(), 1e-7 * size + rounding)
    });
}

fn agrees_with_clarabel<T: Real>() {
    let (mut asked, mut answered) = (0, 0);
    for_all::<T, 8, 24>(EVERYTHING, 5, |problem, solved| {
        let problem = problem.spelled_out();
        let Aim { step_size, decrease } = problem.aim;
        let mut program = Program::within(&problem.region, &problem.centre);
        for cut in &problem.cuts {
            program.at_most(&cut.slope, -1.0, cut.error);
        }
        asked += 1;
        if solved.outcome == Outcome::EmptyLevelSet {
            // The proof bounds the model's minimum, which must then miss the level.
            let Some((_, least)) = program.minimise(0.0, 1.0) else {
                return Ok(());
            };
            answered += 1;
            let error = solved.aggregate.error;
            return at_most(
                "bound",
                -error,
                least + (1e-6 + 1e3 * epsilon::<T>()) * (1.0 + error.abs()),
            );
        }
        if let Some(decrease) = decrease {
            program.at_most(&Vector::zeros(), 1.0, -decrease);
            // These follow, but Clarabel's tolerance would let a flat cut's unscaled row slip.
            for cut in problem.cuts.iter().filter(|cut| cut.slope.norm() > 0.0) {
                program.at_most(
                    &cut.slope.normalize(),
                    0.0,
                    (cut.error - decrease) / cut.slope.norm(),
                );
            }
        }
        let (curvature, weight) = step_size.map_or((1.0, 0.0), |t| (1.0 / t, 1.0));
        let Some((step, _)) = program.minimise(curvature, weight) else {
            return Ok(());
        };
        answered += 1;
        let ((theirs, size), (ours, _)) =
            (objective(&problem, &step), objective(&problem, &solved.step));
        // The last bit of the step shows in the model as much as the steepest cut makes it.
        let steepest = problem.cuts.iter().map(|cut| cut.slope.norm()).fold(0.0, f64::max);
        let rounding = epsilon::<T>() * (1e3 * size + weight * steepest * step.norm());
        at_most("objective", (ours - theirs).abs(), 1e-6 * size + rounding)
    });
    assert!(answered * 100 >= asked * 95, "Clarabel solved {answered} of {asked}");
}

fn warm_sequences_stay_optimal<T: Real>() {
    for seed in 0..1000 {
        check_sequence::<T, 3, 8>(&mut Source::seeded(seed), 40);
    }
    for seed in 0..200 {
        check_sequence::<T, 8, 24>(&mut Source::seeded(seed), 100);
        check_sequence::<T, 40, 24>(&mut Source::seeded(seed), 20);
    }
}

/// Each capped solve is valid and goes on from the last, so that repeating it ends at the optimum.
fn capped_solves_reach_the_optimum<T: Real>() {
    let mut capped = 0;
    for_all::<T, 8, 24>(EVERYTHING, 5, |problem, _| {
        let mut qp = problem.load::<T, 24>();
        qp.limit_pivots(1);
        for _ in 0..100 {
            let solved = qp.solve(&problem.centre, problem.aim);
            check::<T, 8>(problem, &solved, true)?;
            if solved.outcome != Outcome::PivotLimit {
                return Ok(());
            }
            capped += 1;
        }
        Err("a hundred pivots were not enough".into())
    });
    assert!(capped > 1000, "the cap was met only {capped} times");
}

macro_rules! in_both_float_types {
    ($($test:ident),+) => {$(
        mod $test {
            #[test]
            fn in_f32() {
                super::$test::<f32>();
            }

            #[test]
            fn in_f64() {
                super::$test::<f64>();
            }
        }
    )+};
}

in_both_float_types!(
    meets_the_conditions,
    agrees_with_enumeration,
    agrees_with_clarabel,
    warm_sequences_stay_optimal,
    capped_solves_reach_the_optimum
);
