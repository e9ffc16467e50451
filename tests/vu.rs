//! What only the VU method promises: few calls to full accuracy, and the subspaces.

mod common;
#[path = "common/smooth_pieces.rs"]
mod smooth_pieces;
#[path = "common/vu_table.rs"]
mod vu_table;

use approx::assert_abs_diff_eq;
use nonsmooth::nalgebra::{Matrix2, Matrix4, SMatrix, SVector, Vector2, Vector3, Vector4};
use nonsmooth::problems::{MaxQuad, PiecewiseSmooth, Problem, VuExample};
use nonsmooth::{
    Ball, Bounds, Constraint, Domain, Options, Polyhedron, Proximal, Solver, Status, Vu,
};

use vu_table::{F2D, F3D, PaperRow, run};

/// Where the paper's exact method fails, the inexact one's calls stand in.
fn beats_the_paper<const N: usize>(problem: &impl PiecewiseSmooth<f64, N>, paper: &PaperRow) {
    let (exact, inexact) = (paper.exact.unwrap_or((paper.inexact.0, 1e-12)), paper.inexact);
    for seed in [None].into_iter().chain((0..10).map(Some)) {
        let (calls, error) = if seed.is_some() { inexact } else { exact };
        let ours = run::<N, 12>(problem, 0.1 * error, seed);
        let name = problem.name();
        assert!(ours.calls <= calls, "{name} {seed:?}: {} calls", ours.calls);
        assert!(ours.error <= error, "{name} {seed:?}: error {:e}", ours.error);
    }
}

#[test]
fn needs_no_more_calls_than_the_paper() {
    beats_the_paper(&VuExample::f2d(), &F2D);
    for (problem, paper) in VuExample::f3d_as_printed().iter().zip(&F3D) {
        beats_the_paper(problem, paper);
    }
}

fn finds_v<const N: usize, const B: usize>(
    problem: &impl PiecewiseSmooth<f64, N>,
    allowed: &[usize],
) {
    let mut plain = Vu::<f64, N, B>::new();
    plain.minimize(&problem.start(), |x: &SVector<f64, N>| problem.evaluate(x)).unwrap();
    let learnt = plain.subspaces().unwrap().v_dimension();
    let given = [None, Some(1)].map(|seed| run::<N, B>(problem, 1e-10, seed).v_dimension);
    for found in [learnt, given[0], given[1]] {
        assert!(allowed.contains(&found), "{}: {learnt} and {given:?}", problem.name());
    }
}

#[test]
fn finds_the_dimension_of_v() {
    finds_v::<2, 12>(&VuExample::f2d(), &[1]);
    for (problem, allowed) in VuExample::f3d_as_printed().iter().zip([0, 1, 1]) {
        finds_v::<3, 12>(problem, &[allowed]);
    }
    for (problem, allowed) in VuExample::f3d().iter().zip([&[0][..], &[1, 2], &[2], &[3]]) {
        finds_v::<3, 12>(problem, allowed);
    }
    finds_v::<10, 24>(&MaxQuad::new(), &[3]);
}

#[test]
fn solves_maxquad_to_twelve_digits_within_eighty_calls() {
    let ours = run::<10, 24>(&MaxQuad::new(), 1e-13, None);
    assert!(
        ours.calls <= 80 && ours.error <= 1e-12,
        "{} calls, error {:e}",
        ours.calls,
        ours.error
    );
}

#[test]
fn the_accuracy_asked_for_starts_as_set_and_only_tightens() {
    let accuracies = run::<10, 24>(&MaxQuad::new(), 1e-10, Some(0)).accuracies;
    assert_eq!(accuracies[0], 1e-4);
    assert!(accuracies.is_sorted_by(|earlier, later| earlier >= later));
    assert!((1e-13..1e-10).contains(accuracies.last().unwrap()));
}

/// A valley with a curved floor, in which the curvature along U is uneven and not constant.
fn valley(x: &Vector3<f64>) -> (f64, SVector<f64, 3>, SMatrix<f64, 3, 3>) {
    let (u, w, v) = (x[0], x[1], x[2]);
    let smooth = (u.exp() - 1.0 - u) + 30.0 * (w.cosh() - 1.0);
    let (slope, bend) = (
        Vector3::new(u.exp_m1(), 30.0 * w.sinh(), 0.0),
        Vector3::new(u.exp(), 30.0 * w.cosh(), 0.0),
    );
    if v >= u * u - v {
        (smooth + v, slope + Vector3::new(0.0, 0.0, 1.0), SMatrix::from_diagonal(&bend))
    } else {
        (
            smooth + u * u - v,
            slope + Vector3::new(2.0 * u, 0.0, -1.0),
            SMatrix::from_diagonal(&(bend + Vector3::new(2.0, 0.0, 0.0))),
        )
    }
}

/// The ratios of successive distances from the minimiser, over the steps that `is_serious` picks.
fn error_ratios(points: &[(bool, SVector<f64, 3>)]) -> Vec<f64> {
    let errors = points.iter().filter(|(is_serious, _)| *is_serious).map(|(_, x)| x.norm());
    let errors: Vec<f64> = errors.take_while(|&error| error > 0.0).collect();
    errors.windows(2).map(|pair| pair[1] / pair[0]).collect()
}

#[test]
fn a_plain_closure_needs_far_fewer_calls_than_the_proximal_method() {
    let runs = smooth_pieces::compare(5);
    let logarithms = runs.iter().map(|run| (run.vu as f64 / run.proximal as f64).ln());
    let ratio = (logarithms.sum::<f64>() / runs.len() as f64).exp();
    assert!(ratio <= 0.7, "{ratio}");
    for run in runs {
        assert!(run.vu <= 2 * run.proximal, "{} in {} variables: {}", run.name, run.size, run.vu);
    }
}

#[test]
fn errors_fall_superlinearly_where_the_proximal_method_is_linear() {
    let (start, options) = (Vector3::new(1.5, 1.0, 2.0), Options::new().tolerance(1e-14));

    let (mut vu, mut iterates) =
        (Vu::<f64, 3, 12>::new().with_hessians().with_options(options), Vec::new());
    vu.start(&start).unwrap();
    let (mut last, mut iterations) = (start, 0);
    while let Some(x) = vu.ask() {
        iterates.push((vu.iterations() > iterations, last));
        (last, iterations) = (x, vu.iterations());
        let (value, gradient, hessian) = valley(&x);
        vu.tell_with(value, &gradient, &hessian).unwrap();
    }
    let ratios = error_ratios(&iterates);
    let tail = &ratios[ratios.len() - 3..];
    assert!(tail.is_sorted_by(|a, b| a > b) && tail[2] < 1e-2, "{ratios:?}");

    let (mut proximal, mut centres) =
        (Proximal::<f64, 3, 12>::new().with_options(options), Vec::new());
    proximal.start(&start).unwrap();
    while let Some(x) = proximal.ask() {
        let (before, (value, gradient, _)) = (proximal.report().steps.descent, valley(&x));
        proximal.tell(value, &gradient).unwrap();
        centres.push((proximal.report().steps.descent > before, x));
    }
    let ratios = error_ratios(&centres);
    let typical = ratios[ratios.len() - 6..].iter().product::<f64>().powf(1.0 / 6.0);
    assert!(typical > 0.1, "{ratios:?}");
}

/// The largest of some random quadratics that meet in their common minimum, zero, at the origin.
fn quadratics_about_zero(
    pieces: usize,
    seed: u64,
) -> impl Fn(&Vector4<f64>) -> (f64, Vector4<f64>) {
    let mut random = common::Random::new("quadratics about zero", seed);
    let piece = |index: usize| {
        let root = Matrix4::from_fn(|_, _| random.uniform(-1.0, 1.0));
        let slope = Vector4::from_fn(|axis, _| match axis + 1 < pieces {
            true if index + 1 == pieces => -1.0,
            true if index == axis => 2.0,
            _ => 0.0,
        });
        (root.tr_mul(&root) + 0.1 * Matrix4::identity(), slope)
    };
    let pieces: Vec<(Matrix4<f64>, Vector4<f64>)> = (0..pieces).map(piece).collect();
    move |x: &Vector4<f64>| {
        let answers = pieces.iter().map(|(h, g)| (g.dot(x) + 0.5 * (h * x).dot(x), g + h * x));
        answers.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap()
    }
}

/// At a linear rate, each six digits take as many calls as the last.
#[test]
fn errors_fall_superlinearly_without_hessians_too() {
    let calls_for_each_six_digits = |solver: &mut dyn Solver<f64, 4>| {
        let mut calls = [0; 4];
        for seed in 0..40 {
            let (function, mut best) = (quadratics_about_zero(2 + seed % 2, seed as u64), f64::MAX);
            solver.set_options(Options::new().tolerance(1e-32).target(1e-27));
            solver.start(&Vector4::new(1.0, -0.5, 0.7, 0.3)).unwrap();
            while let Some(x) = solver.ask() {
                let stretch = [1e-3, 1e-9, 1e-15, 1e-21].iter().rposition(|&level| best <= level);
                stretch.into_iter().for_each(|stretch| calls[stretch] += 1);
                let (value, slope) = function(&x);
                solver.tell(value, &slope).unwrap();
                best = best.min(value);
            }
            assert!(best <= 1e-27, "seed {seed}: {}", solver.report());
        }
        calls
    };
    let vu = calls_for_each_six_digits(&mut Vu::<f64, 4, 12>::new());
    assert!(vu.is_sorted_by(|earlier, later| 9 * earlier > 10 * later), "{vu:?}");
    let proximal = calls_for_each_six_digits(&mut Proximal::<f64, 4, 12>::new());
    assert!(10 * proximal[3] > 9 * proximal[0], "{proximal:?}");
}

/// Minimises |x₀| + ‖x − (0, 2, 0)‖² from within `domain`, and checks the minimum and that U is the
/// last axis alone.
fn has_the_constraint_in_v(domain: impl Domain<f64, 3>) {
    let mut solver = Vu::<f64, 3, 12>::new().with_hessians().within(domain);
    let report = solver.minimize(&Vector3::new(0.4, -0.3, 0.5), |x: &Vector3<f64>| {
        let miss = x - Vector3::new(0.0, 2.0, 0.0);
        (
            x[0].abs() + miss.norm_squared(),
            2.0 * miss + Vector3::new(x[0].signum(), 0.0, 0.0),
            2.0 * SMatrix::identity(),
        )
    });
    let report = report.unwrap();
    assert_eq!(report.status, Status::Converged);
    assert_abs_diff_eq!(report.value, 1.0, epsilon = 1e-7);

    let subspaces = solver.subspaces().unwrap();
    assert_eq!((subspaces.v_dimension(), subspaces.u_dimension()), (2, 1));
    let basis = SMatrix::<f64, 3, 3>::from_columns(
        &subspaces.v_basis().chain(subspaces.u_basis()).collect::<Vec<_>>(),
    );
    assert_abs_diff_eq!(basis.tr_mul(&basis), SMatrix::identity(), epsilon = 1e-14);
    assert_abs_diff_eq!(basis[(2, 2)].abs(), 1.0, epsilon = 1e-5);
}

#[test]
fn active_constraints_join_v() {
    has_the_constraint_in_v(Bounds::new(SVector::repeat(-1.0), SVector::repeat(1.0)).unwrap());
    has_the_constraint_in_v(
        Polyhedron::new(Bounds::none(), [Constraint::at_most(Vector3::new(0.0, 3.0, 0.0), 3.0)])
            .unwrap(),
    );
    has_the_constraint_in_v(Ball::new(SVector::zeros(), 1.0).unwrap());
}

#[test]
fn survives_singular_and_indefinite_hessians() {
    for hessian in [
        SMatrix::zeros(),
        Matrix2::new(1.0, 1.0, 1.0, 1.0),
        Matrix2::new(-3.0, 0.0, 0.0, 1.0),
        1e12 * SMatrix::identity(),
    ] {
        let problem = VuExample::f2d();
        let report = Vu::<f64, 2, 12>::new().with_hessians().minimize(
            &problem.start(),
            |x: &Vector2<f64>| {
                let (value, subgradient) = problem.evaluate(x);
                (value, subgradient, hessian)
            },
        );
        let report = report.unwrap();
        assert!(report.status == Status::Converged && report.value < 1e-7, "{hessian} {report}");
    }
}
