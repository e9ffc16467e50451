//! Subproblems that once went wrong.

use nonsmooth::Real;
use nonsmooth::qp::Outcome;

use crate::checks::optimality::{check, check_sequence};
use crate::checks::region::{Region, Row, Shape};
use crate::checks::source::Source;
use crate::checks::subproblem::{Aim, Cut, Kind, Solved, Subproblem};
use crate::checks::{Vector, round};

fn rounded<T: Real, const N: usize>(cuts: &[([f64; N], f64)]) -> Vec<Cut<N>> {
    cuts.iter().map(|&(slope, error)| Cut { slope: slope.map(round::<T>).into(), error }).collect()
}

/// Solves cold, and holds the solution to the KKT conditions.
#[track_caller]
fn solve_checked<T: Real, const N: usize, const B: usize>(problem: &Subproblem<N>) -> Solved<N> {
    let solved = problem.load::<T, B>().solve(&problem.centre, problem.aim);
    assert_eq!(check::<T, N>(problem, &solved, false), Ok(()), "{problem:?}");
    solved
}

/// The same, warm from a solve for an `earlier` aim.
#[track_caller]
fn solve_checked_after<T: Real, const N: usize, const B: usize>(
    problem: &Subproblem<N>,
    earlier: Aim,
) {
    let mut qp = problem.load::<T, B>();
    qp.solve(&problem.centre, earlier);
    let solved = qp.solve(&problem.centre, problem.aim);
    assert_eq!(check::<T, N>(problem, &solved, false), Ok(()), "{problem:?}");
}

/// Solves the proximal form in three variables, cold and checked.
fn solve<T: Real>(
    cuts: &[([f64; 3], f64)],
    step_size: f64,
    centre: [f64; 3],
    region: Region<3>,
) -> Solved<3> {
    let (cuts, aim) = (rounded::<T, 3>(cuts), Aim { step_size: Some(step_size), decrease: None });
    solve_checked::<T, 3, 8>(&Subproblem { cuts, centre: centre.into(), region, aim })
}

#[test]
fn a_steep_cut_keeps_its_tiny_weight() {
    let cuts = [([-1e6, 0.0, 0.0], 0.0), ([1e-5, 1e-5, 0.0], 0.0)];
    let solved = solve::<f32>(&cuts, 1.0, [0.0; 3], Region::space());
    approx::assert_relative_eq!(solved.weights[0], 1e-11, max_relative = 1e-5, epsilon = 0.0);
}

#[test]
fn a_copy_of_a_cut_with_a_negative_error_is_not_broken() {
    let cuts = [([0.0; 3], 0.0), ([-2.0; 3], -0.5), ([-2.0; 3], -0.5), ([-2.0; 3], -0.5)];
    let solved = solve::<f32>(&cuts, 256.0, [0.0; 3], Region::space());
    approx::assert_abs_diff_eq!(solved.step, Vector::repeat(1.0 / 12.0), epsilon = 1e-7);
}

#[test]
fn rows_and_bounds_may_meet_in_one_point() {
    let rows = [Row::at_most([-1.5, -1.0, 0.5], -0.75), Row::at_most([1.0, 2.0, -2.0], -2.0)];
    let region = Region::between([0.75, 0.0, 0.5], [1.0, 0.0, 1.5]).with_rows(rows);
    let solved = solve::<f32>(&[([1.5, 2.0, 1.0], 0.0)], 1.0, [1.0, 0.0, 1.5], region);
    assert_eq!(solved.outcome, Outcome::Optimal);
}

#[test]
fn the_ball_is_found_from_a_centre_just_inside() {
    let slopes = [[0.0, -1.0, -2.0], [0.5, -0.5, -2.0], [-0.5, 1.5, -0.5], [2.0, -1.0, 0.5]];
    let region = Region::ball([2.5, 3.5, -2.0].into(), 2.75_f64.sqrt() + 3e-8);
    let solved = solve::<f64>(&slopes.map(|slope| (slope, 0.0)), 1.0, [2.0, 2.0, -1.5], region);
    assert!(solved.step.norm() < 1e-6);
}

#[test]
fn a_ball_without_a_radius_is_its_middle() {
    let middle = [0.0, 1.5, 1.0];
    let solved =
        solve::<f32>(&[([-2.0, 2.0, -1.0], 0.25)], 1e-10, middle, Region::ball(middle.into(), 0.0));
    assert_eq!(solved.point.as_slice(), middle);
}

#[test]
fn opposed_steep_cuts_empty_a_level_set_beside_a_flat_one() {
    let cuts = [
        [9.3e-7, -9.2e-7, -9.1e-7],
        [-1003453.2; 3],
        [1019838.2; 3],
        [1.3, -1.3, 0.005],
        [0.0, 3712.2, 110.5],
    ];
    let problem = Subproblem {
        cuts: cuts.map(|slope| Cut { slope: slope.into(), error: 0.0 }).into(),
        centre: Vector::zeros(),
        region: Region::space(),
        aim: Aim { step_size: Some(2.0), decrease: Some(0.375) },
    };
    assert_eq!(solve_checked::<f64, 3, 8>(&problem).outcome, Outcome::EmptyLevelSet);
}

/// The steep cut is level along the row, so the flat one needs a weight of only 1e-6.
#[test]
fn a_base_keeps_a_weight_that_is_lost_in_the_others_rounding() {
    let region = Region::space().with_rows([Row::equal([1.0; 3], 0.0)]);
    for steepness in (0..200).map(|step| 7000.0 + 1.37 * f64::from(step)) {
        let cuts = [([steepness; 3], 0.875), ([-66.25, -66.25, 64.75], 0.0)];
        let solved = solve::<f32>(&cuts, 128.0, [0.0; 3], region.clone());
        approx::assert_abs_diff_eq!(solved.decrease, 0.875, epsilon = 1e-3);
    }
}

/// The third row is the first plus half of the second, whose terms are a million times smaller.
#[test]
fn a_dependent_row_s_rounding_does_not_undo_the_step() {
    let rows = [
        Row::equal([-1.5, 0.5, 0.0, 0.0], -0.75),
        Row::equal([0.0, 0.0, 0.5, 0.5], 0.0),
        Row::equal([-1.5, 0.5, 0.25, 0.25], -0.75),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let slope = [1e-5, 1e-5, 1e-8, 1e-8].map(|size| size * (random.f64() - 0.5));
        let problem = Subproblem {
            cuts: vec![Cut { slope: slope.into(), error: 0.0 }],
            centre: [0.5, 0.0, 0.0, 0.0].into(),
            region: Region::space().with_rows(rows),
            aim: Aim { step_size: Some(16.0), decrease: None },
        };
        solve_checked::<f64, 4, 8>(&problem);
    }
}

/// The second row cancels the steep cut, whose weight is a little above one before it is put on the simplex.
#[test]
fn a_row_follows_the_weights_onto_their_simplex() {
    let (steep, gentle) = (328980.0793505463, -64.00390648843313);
    let (low, high) = (321.26960874076786, 1847.3002502594152);
    let cuts = [
        [gentle, gentle, gentle, steep, steep, steep],
        [steep; 6],
        [low, low, 1841.3623878410547, high, high, high],
        [1.3138008911676737, 0.3161203686748459, 0.3137398522859061, 0.0, 0.0, 0.0],
    ];
    let rows = [Row::equal([2.0, -2.0, 2.0, 2.0, 0.5, 0.5], 5.0), Row::equal([0.5; 6], 3.25)];
    let lower = [-0.5, -0.5, 1.0, -0.5, -f64::INFINITY, 1.0];
    let problem = Subproblem {
        cuts: cuts.map(|slope| Cut { slope: slope.into(), error: 0.0 }).into(),
        centre: [0.5, 0.5, 2.0, -0.5, 2.0, 2.0].into(),
        region: Region::between(lower, [1.5, 1.5, 3.0, 0.5, 3.0, 3.0]).with_rows(rows),
        aim: Aim { step_size: Some(1.0), decrease: Some(0.1875) },
    };
    assert_eq!(solve_checked::<f64, 6, 12>(&problem).outcome, Outcome::EmptyLevelSet);
}

/// The steep cuts cancel, and what rounding leaves of them makes the step jump as the multiplier changes.
#[test]
fn a_step_that_jumps_over_the_sphere_is_not_optimal() {
    let (flat, middling, steep) = (0.31373987, 453.79333, 328980.1);
    let cuts = [
        ([flat, flat, flat, 0.014893487, 6.103888e-5, 0.0], 0.0),
        ([steep, steep, steep, 342420.9, steep, steep], 0.0),
        ([-64.00391, -64.00391, -131144.0, -64.00391, -64.00391, -64.00391], 6.103888e-5),
        ([3.9846182, -337.34872, middling, middling, middling, middling], 0.0),
        ([steep; 6], 0.0),
        ([-929400.75; 6], 0.29805285),
    ];
    let mut problem = Subproblem {
        cuts: rounded::<f32, 6>(&cuts),
        centre: [2.0; 6].into(),
        region: Region::ball([4.0, 4.0, 4.0, 4.0, 4.0, 3.0].into(), 4.582575798034668),
        aim: Aim { step_size: None, decrease: None },
    };
    let (mut qp, mut jumps) = (problem.load::<f32, 12>(), 0);
    for step_size in (1..400).map(|step| f64::from(step) / 8.0) {
        problem.aim.step_size = Some(step_size);
        let solved = qp.solve(&problem.centre, problem.aim);
        let is_outside = (solved.point - problem.centre - solved.step).norm() > 0.01;
        assert!(!(is_outside && solved.outcome == Outcome::Optimal), "{solved:?}");
        jumps += usize::from(is_outside);
    }
    assert!(jumps > 0);
}

/// The same, where the search ends on the inner side of the jump.
#[test]
fn a_step_that_the_sphere_pulls_from_afar_is_not_optimal() {
    let steep = 419449.59375;
    let cuts = [
        ([-16.000977, -16.000977, -1488.0908], 16.0009765625),
        ([steep, 484877.6, steep], steep),
        ([steep; 3], 411257.09375),
        ([-0.12500763; 3], 0.12500762939453125),
        ([452219.6, 419385.6, 417977.5], steep),
        ([0.0, 0.0, -2.980414e-8], 0.0),
        ([-2039740.5; 3], 0.0),
        ([-0.0037993127, -0.0022428213, -0.002236741], 0.0),
    ];
    let problem = Subproblem {
        cuts: rounded::<f32, 3>(&cuts),
        centre: [0.5; 3].into(),
        region: Region::ball([1.0; 3].into(), 4.866025447845459),
        aim: Aim { step_size: Some(1.0), decrease: Some(0.1875) },
    };
    let solved = problem.load::<f32, 8>().solve(&problem.centre, problem.aim);
    assert_eq!(check::<f32, 3>(&problem, &solved, true), Ok(()));
}

/// The centre is within the level, so each bound's gain is lost in the rounding of the cut's error.
#[test]
fn many_small_gains_are_no_stall() {
    let problem = Subproblem {
        cuts: vec![Cut { slope: Vector::repeat(-3.0), error: 0.4 }],
        centre: Vector::zeros(),
        region: Region::between([-1.0; 40], [0.0; 40]),
        aim: Aim { step_size: None, decrease: Some(0.1) },
    };
    let mut qp = problem.load::<f64, 24>();
    // With so few pivots, bounds enter one by one.
    qp.limit_pivots(60);
    let solved = qp.solve(&problem.centre, problem.aim);
    assert_eq!(check::<f64, 40>(&problem, &solved, false), Ok(()));
}

/// Two equalities that differ only in some variables, which are at their upper bounds. So those
/// cannot move, though no one constraint says it.
fn pinned_by_rows<const N: usize>(source: &mut Source) -> Subproblem<N> {
    let (centre, first) = (source.vector::<N>(Source::coarse), source.vector::<N>(Source::coarse));
    let pinned = 1 + source.below(N / 2);
    let mut pin = |i: usize| if i < pinned { source.pick(&[0.125, 0.25, 0.5]) } else { 0.0 };
    let second = first * 1.5 + Vector::<N>::from_fn(|i, _| pin(i));
    let upper = Vector::<N>::from_fn(|i, _| centre[i] + if i < pinned { 0.0 } else { 1.0 });
    let rows = [first, second].map(|normal| Row::equal(normal, normal.dot(&centre)));
    let region = Region::between(centre.add_scalar(-1.0), upper).with_rows(rows);
    // In the other variables the slopes cancel, so the step is nothing but rounding.
    let slope = source.vector::<N>(Source::coarse);
    let other =
        Vector::<N>::from_fn(|i, _| if i < pinned { source.coarse() } else { -slope[i] / 4.0 });
    let cuts = [slope, other].map(|slope| Cut { slope, error: 0.0 }).into();
    Subproblem { cuts, centre, region, aim: Aim { step_size: Some(1.0), decrease: None } }
}

#[test]
fn rows_and_bounds_that_cancel_do_not_swamp_the_step() {
    for seed in 0..1000 {
        let problem = pinned_by_rows::<20>(&mut Source::seeded(seed));
        solve_checked::<f64, 20, 12>(&problem);
    }
}

/// A variable outside the rows moves very far, and its rounding spills on those in them.
#[test]
fn a_long_step_may_blur_a_sharp_corner() {
    let tiny = 1.0 / 16383.0;
    let cuts = [
        ([1.92, -tiny, -tiny, -tiny, -tiny, -tiny], tiny),
        ([-tiny, -tiny, -tiny, -tiny, -tiny, tiny], 0.0),
        ([0.0, 0.0, 0.0, 0.0, -tiny, -tiny], tiny),
        ([-0.012, -tiny, -tiny, 1.61, 1.6, 0.63], 1.6),
    ];
    let rows = [
        Row::at_most([0.5, 0.0, -0.5, 0.5, 0.5, 0.0], 0.75),
        Row::at_most([-1.5, 0.0, 0.5, 1.0, 0.0, 0.0], 2.0),
        Row::equal([-0.25, 0.0, -0.25, 1.0, 0.5, 0.0], 0.5),
    ];
    let mut region = Region::space().with_rows(rows);
    (region.lower[0], region.lower[1], region.upper[3]) = (-0.5, 0.0, 1.5);
    for decrease in (1..200).map(|step| f64::from(step) / 1024.0) {
        let problem = Subproblem {
            cuts: cuts.map(|(slope, error)| Cut { slope: slope.into(), error }).into(),
            centre: [0.5, 0.0, 0.5, 0.5, 0.5, 0.5].into(),
            region: region.clone(),
            aim: Aim { step_size: None, decrease: Some(decrease) },
        };
        solve_checked::<f64, 6, 12>(&problem);
    }
}

/// The level form starts from a tiny step size. Its inverse, times the way to where two flat cuts meet,
/// overflows.
#[test]
fn multipliers_recover_from_an_overflow() {
    let cuts = [
        ([1e-12, 1e-12, 0.0], 0.0),
        ([1e-12, -3e-12, 0.0], 0.0),
        ([-7e-12, -3e-12, 0.0], 200.0),
        ([1e6, 0.0, 0.0], 1e12),
    ];
    let problem = Subproblem {
        cuts: rounded::<f32, 3>(&cuts),
        centre: Vector::zeros(),
        region: Region::space(),
        aim: Aim { step_size: None, decrease: Some(0.1875) },
    };
    solve_checked_after::<f32, 3, 8>(&problem, Aim { step_size: Some(1e30), decrease: None });
}

/// The same overflow, where it makes a multiplier's target NaN.
#[test]
fn a_member_whose_multiplier_overflows_leaves() {
    let level = |decrease| Aim { step_size: None, decrease: Some(decrease) };
    for seed in 0..1000 {
        let source = &mut Source::seeded(seed);
        let graded = [-34, 0, 18].map(|exponent| Cut {
            slope: source.vector::<3>(Source::coarse) * 2_f64.powi(exponent),
            error: 0.0,
        });
        let cuts =
            [Cut { slope: Vector::zeros(), error: 1024.0 }].into_iter().chain(graded).collect();
        let problem = Subproblem {
            cuts,
            centre: Vector::zeros(),
            region: Region::space(),
            aim: level(0.1875),
        };
        solve_checked_after::<f32, 3, 8>(&problem, level(2e3));
    }
}

/// Three steep cuts cancel but for rounding, and the last two are broken where those meet. That rounding
/// must not decide the signs of their tiny weights.
#[test]
fn a_broken_cut_does_not_leave_as_it_enters() {
    let level = 81216.96;
    for step in 0..200 {
        let steep = -847155.7 + 7.0 * f64::from(step);
        let cuts = [
            ([-848019.75, steep, steep], 1.7750107),
            ([81921.0, level, level], 1.2392725),
            ([level; 3], 1.2392725),
            ([-1458329.0, -64.00391, 2064446.0], 0.0),
            ([level, -50351.074, -50379.074], 1.2470243),
        ];
        solve::<f32>(&cuts, 0.5, [0.0; 3], Region::space());
    }
}

/// All cuts meet in one point. Two steep ones cancel there, and their rounding breaks the flat ones in turn.
#[test]
fn flat_cuts_do_not_take_turns_in_the_rounding_of_steep_ones() {
    for seed in 0..5000 {
        let source = &mut Source::seeded(seed);
        let (point, along) =
            (source.vector::<3>(Source::fine) * 1e-15, source.vector::<3>(Source::fine));
        let steep = [along * 4e5, along * -3e5];
        let flat = [(); 5].map(|()| source.vector::<3>(Source::fine) * source.magnitude(6));
        let through = |slope: Vector<3>| Cut { slope, error: slope.dot(&point) };
        let problem = Subproblem {
            cuts: steep.into_iter().chain(flat).map(through).collect(),
            centre: Vector::zeros(),
            region: Region::space(),
            aim: Aim { step_size: Some(1.0), decrease: None },
        };
        solve_checked::<f64, 3, 8>(&problem);
    }
}

/// The same pivots, there and back, multiply the factor's loss of orthogonality each time.
#[test]
fn changes_that_repeat_do_not_wear_the_factor_out() {
    for seed in 0..1500 {
        let (source, shape) =
            (&mut Source::seeded(seed), [Shape::Space, Shape::Polyhedron][seed as usize % 2]);
        let mut problem = Subproblem::<6>::draw::<f32>((Kind::General, shape, 1), 12, source);
        let mut draw = || problem.cuts.iter().map(|_| round::<f32>(source.fine().abs())).collect();
        let errors: [Vec<f64>; 2] = [draw(), draw()];
        let mut qp = problem.load::<f32, 12>();
        for errors in errors.iter().cycle().take(40) {
            for (index, (cut, &error)) in problem.cuts.iter_mut().zip(errors).enumerate() {
                cut.error = error;
                qp.put(index, cut);
            }
            let solved = qp.solve(&problem.centre, problem.aim);
            assert_eq!(check::<f32, 6>(&problem, &solved, false), Ok(()), "seed {seed}");
        }
    }
}

/// Steep cuts could cancel, but have next to no weight. So their rounding excuses no negative weight. A
/// fuzzer drew these changes.
#[test]
fn only_weighted_cuts_excuse_a_negative_weight() {
    let draws = b"\
        \xef\xff\x0a\x00\x00\x00\x6e\xcc\xcc\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\xd0\
        \xd3\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\x2c\xff\xff\x66\x66\xe6\x66\x66\x66\
        \x66\x66\x62\x66\x66\x66\x67\x66\x66\x66\x66\x66\x66\x66\x66\x66\x66\x9b\x06\x00\x00\x00\
        \xb3\xbb\xbb\xbb\xbb\x2a\xbb\xfb\xff\x7d\xbb\xbb\xbb\xbb\xbb\xbb\xbb\x66\x66\x67\x66\x66\
        \x00\x66\x00\x08\x06\x00\x02\x00\x00\x00\x30\x30\x30\x30\x30\x30\x30\x31\x33\x30\x30\x98\
        \x98\x98\x98\x98\x98\x98\x98\x98\x92\x98\x98\x98\x66\x66\x66\x66\x66\x66\x66\x66\x66\x98\
        \x98\xc7\xc7\xc7\xdb\xc7\xc7\xc7\x00\x00\x7d\xcc\xff";
    check_sequence::<f64, 3, 8>(&mut Source::new(draws), 16);
}

/// The second and third cuts meet at the level, so rounding decides whether it can be reached.
#[test]
fn a_level_may_tie_with_the_minimum_in_a_ball() {
    let cuts = [
        ([-0.5, -2.0, 0.0, 0.0, -2.0, -2.0], 1.125),
        ([-2.0; 6], 2.5),
        ([0.5; 6], 1.25),
        ([0.5, 0.5, -1.5, -1.5, 2.0, -1.0], 0.25),
        ([0.0, -2.0, -2.0, -2.0, -2.0, -2.0], 2.0),
        ([0.5, 0.5, -0.5, 0.5, 0.5, 0.5], 1.0),
    ];
    for seed in 0..1000 {
        let source = &mut Source::seeded(seed);
        let problem = Subproblem {
            cuts: rounded::<f64, 6>(&cuts),
            centre: Vector::zeros(),
            region: Region::ball(
                [0.5, 0.5, -2.0, -2.0, -2.0, -2.0].into(),
                4.125 + source.fine() / 32.0,
            ),
            aim: Aim { step_size: None, decrease: Some(1.5) },
        };
        let earlier = Aim { step_size: Some(source.magnitude(6)), decrease: None };
        solve_checked_after::<f64, 6, 8>(&problem, earlier);
    }
}
