//! Conversations that once went wrong.

use nonsmooth::nalgebra::SVector;
use nonsmooth::{Error, Proximal, Solver, Status};

use crate::checks::audit::Audit;
use crate::checks::methods::Method;
use crate::checks::region::{ROWS, Region, Row};
use crate::checks::{Vector, narrow, widen};
use crate::fixtures::in_plane;

test_every_method!(
    a_remote_feasibility_cut_leaves_no_point,
    a_remote_bound_does_not_overflow_the_start,
    a_remote_start_is_projected_in_full,
    a_remote_start_finds_a_small_ball,
    a_bound_on_a_ball_allows_for_its_rounding,
    a_certificate_on_a_ball_allows_for_its_rounding,
    a_subnormal_start_finds_the_domain,
    vanishing_slopes_do_not_spoil_the_scales,
    a_projection_on_the_origin_ends_there,
    residues_do_not_pass_from_one_variable_to_another,
    a_long_step_in_small_units_does_not_excuse_a_row
);

fn segment() -> Region<2> {
    Region::between([-1.0, 0.0], [0.25, 3.0]).with_rows([Row::equal([1.5, -1.0], 0.0)])
}

fn a_remote_feasibility_cut_leaves_no_point(method: Method) {
    let mut audit = in_plane(method, &segment());
    audit.start(&Vector::zeros(), 1.0).unwrap();
    audit.ask().unwrap();
    audit.solver.tell_infeasible(&Row::at_most([1.0, 0.3], -1e100).constraint()).unwrap();
    assert_eq!((audit.ask(), audit.solver.report().status), (None, Status::Infeasible));
}

/// The domain begins beyond the float type's range, so sliding toward it overflows.
fn a_remote_bound_does_not_overflow_the_start(method: Method) {
    let region = Region::between([-1e308, 1.0], [-1e308, f64::INFINITY]);
    // A padding row of zeros would turn the infinity into a NaN.
    let mut audit = in_plane(method, &region.with_rows([Row::at_most([-1.0, -0.25], 0.0); ROWS]));
    assert_eq!(audit.start(&Vector::zeros(), 1.0), Err(Error::EmptyDomain));
}

fn a_remote_start_is_projected_in_full(method: Method) {
    let mut audit = in_plane(
        method,
        &Region::space().with_rows([Row::equal([3.0, 1.0], 1.0), Row::equal([1.0, -7.0], 4.0)]),
    );
    audit.start(&[1e140, -3e139].into(), 1.0).unwrap();
    approx::assert_abs_diff_eq!(audit.ask().unwrap(), [0.5, -0.5].into(), epsilon = 1e-15);
}

fn a_subnormal_start_finds_the_domain(method: Method) {
    let rows = [1.0, 1.5, 1.75, 7.0].map(|size| Row::equal([size, 3.0 * size], 0.0));
    let mut audit = in_plane(method, &Region::space().with_rows(rows));
    audit.start(&[-1e-314, -3.4e-313].into(), 1.0).unwrap();
    assert!(audit.ask().unwrap().amax() < 1e-300);
}

/// Their geometric mean once made the steep variable's scale underflow.
fn vanishing_slopes_do_not_spoil_the_scales(method: Method) {
    for (steep, flat) in [(1.0, 1e-25), (1.0, 1e-44), (1e15, 1e-44)] {
        let slope = Vector::from([flat, flat, steep, flat, flat]);
        let mut solver = method.free::<f32, 5, 14>();
        solver.start(&[1.0, 2.0, 3.0, 4.0, 5.0].into()).unwrap();
        for _ in 0..2 {
            while let Some(x) = solver.ask() {
                let way = widen(&x).add_scalar(-0.5);
                let subgradient = slope.component_mul(&way.map(f64::signum));
                solver.tell(slope.dot(&way.abs()) as f32, &narrow(&subgradient)).unwrap();
            }
            assert!(f64::from(solver.report().value) < 1e-3 * steep, "{}", solver.report());
            solver.warm_start().unwrap();
        }
    }
}

fn a_remote_start_finds_a_small_ball(method: Method) {
    let mut audit = in_plane(method, &Region::ball([2.0, -2.0].into(), 0.5));
    audit.start(&[3e17, 4e17].into(), 1.0).unwrap();
    approx::assert_abs_diff_eq!(audit.ask().unwrap(), [2.3, -1.6].into(), epsilon = 1e-14);
}

/// The minimum is at the origin, which lies within rounding of the sphere.
fn a_bound_on_a_ball_allows_for_its_rounding(method: Method) {
    let region = Region::ball([0.5, 0.5, 0.5, 0.0, 0.0].into(), 0.866_025_45_f32.into());
    let (least, slope) = (-6e-8, Vector::from([1.0, 1.0, 1.0, 0.0, 0.0]) / 2048.0);
    let mut audit = Audit::new(method.on::<f32, 5, 14>(&region), &region);
    audit.start(&Vector::zeros(), 1.0).unwrap();
    while let Some(x) = audit.ask() {
        let slope = if slope.dot(&x) > 0.0 { slope } else { Vector::zeros() };
        audit.tell(&x, (least + slope.dot(&x), slope)).unwrap();
    }
    let report = audit.report();
    assert!(report.lower_bound <= Some(least as f32), "{report}");
}

/// The start lands a rounding away from the minimum, where the way across the ball cancels.
fn a_certificate_on_a_ball_allows_for_its_rounding(method: Method) {
    for steepness in (0..40).map(|step| 7.027_772_691_204_297 + f64::from(step) / 7.0) {
        let mut audit = in_plane(method, &Region::ball([0.5, 0.0].into(), 0.5));
        audit.start(&Vector::zeros(), 1.0).unwrap();
        while let Some(x) = audit.ask() {
            audit.tell(&x, (steepness * x[0], [steepness, 0.0].into())).unwrap();
        }
        let (report, certificate) = (audit.report(), audit.report().certificate);
        let fall = certificate.error + certificate.subgradient_norm * report.x.norm();
        assert!(report.value <= fall * (1.0 + 1e-9), "{report}");
    }
}

/// The third answer makes a descent step, and only ties with the null step before it.
#[test]
fn the_certificate_is_about_the_best_of_equal_points() {
    let mut audit = in_plane(Method::Proximal, &Region::space());
    audit.start(&[4.0, 3.0].into(), 1.0).unwrap();
    for (value, slope) in [(1.0, [1.0, 0.0]), (0.99, [0.0, 1e-3]), (0.99, [1e-3, 0.0])] {
        let x = audit.ask().unwrap();
        audit.tell(&x, (value, slope.into())).unwrap();
    }
    audit.ask().unwrap();
    let report = audit.report();
    assert_eq!((report.steps.descent, report.x), (1, audit.calls[1].x));

    let probe = report.x - Vector::<2>::y();
    let cuts = audit.calls.iter();
    let model = cuts.map(|call| call.value + call.slope.dot(&(probe - call.x)));
    let fall = report.value - model.fold(-f64::INFINITY, f64::max);
    let certificate = report.certificate;
    assert!(fall <= certificate.error + certificate.subgradient_norm);
}

test_every_method!(a_warm_start_takes_a_slope_whose_square_underflows);

fn a_warm_start_takes_a_slope_whose_square_underflows(method: Method) {
    let mut audit = Audit::free(method.free::<f32, 2, 12>());
    audit.minimize([1.0, 2.0], |x| (1.0 + x.norm_squared(), 2.0 * x));
    audit.warm_start().unwrap();
    let x = audit.ask().unwrap();
    assert_eq!(audit.tell(&x, (1.0, [1e-25, 0.0].into())), Ok(()));
}

fn a_projection_on_the_origin_ends_there(method: Method) {
    let rows = [Row::equal([3.0, 1.0], 0.0), Row::equal([1.0, -7.0], 0.0)];
    for start in [[0.3, 0.7], [-1.1, 0.9], [1e9, 3.3]] {
        let mut audit = in_plane(method, &Region::space().with_rows(rows));
        let report = audit.minimize(start, |x| (0.5 * x.norm_squared() - 0.05, *x));
        assert_eq!((report.status, report.x), (Status::Converged, Vector::zeros()));
    }
}

fn residues_do_not_pass_from_one_variable_to_another(method: Method) {
    let rows = [[1.5, 1.5, 0.5], [0.5, 0.5, 0.5], [-1.5, 0.5, 0.5]];
    let region =
        Region::space().with_rows(rows.map(|[a, b, c]| Row::equal([a, b, c, 0.0, 0.0], 0.0)));
    for first in (1..200).map(|step| 1e-3 / f64::from(step).sqrt()) {
        let mut audit = Audit::new(method.on::<f64, 5, 14>(&region), &region);
        audit.start(&[first, 0.0, -0.0127, 0.0, 0.0].into(), 1.0).unwrap();
        assert_eq!(audit.ask(), Some(Vector::zeros()));
    }
}

/// The least x with x ≥ `unit`·(y + 1) and y ≥ −1.5, where a bound or a row holds y back. The other row
/// keeps the units from being balanced away.
fn a_long_step_in_small_units_does_not_excuse_a_row(method: Method) {
    for (digits, has_bound) in (5..10).flat_map(|digits| [(digits, true), (digits, false)]) {
        let unit = 10_f64.powi(digits);
        let binding = Row::at_most([-1.0 / unit, 1.0, 0.0, 0.0, 0.0], -1.0);
        let mut region =
            Region::space().with_rows([binding, Row::at_most([1e-6, 4e-4, 1e-5, 0.0, 0.0], 1.0)]);
        if has_bound {
            region.lower[1] = -1.5;
        } else {
            region.rows.push(Row::at_most(-Vector::ith(1, 1.0), 1.5));
        }
        let mut audit = Audit::new(method.on::<f32, 5, 14>(&region), &region).tolerance(1e-4);
        let slope = Vector::<5>::ith(0, 8.0 / unit);
        let report = audit.minimize(Vector::ith(1, -1.5), |x| (slope.dot(x), slope));
        assert!(audit.calls.iter().all(|call| binding.excess(&call.x) < 1e-5), "{report:#}");
        assert_eq!(report.status, Status::Converged, "{unit}");
        assert!((report.value + 4.0).abs() < 1e-3, "{report:#}");
    }
}

/// The cuts are expressed about a point that the centre has left far behind, and their aggregate must be
/// moved back.
#[test]
fn a_certificate_from_afar_allows_for_its_rounding() {
    let rows = [[0.5, 1.0, -1.5], [0.75, 1.25, -1.25]];
    let region =
        Region::space().with_rows(rows.map(|[a, b, c]| Row::equal([a, b, c, 0.0, 0.0], 0.0)));
    let slopes = [[0.0, 128.0, -64.0], [-304.0, -400.0, -256.0]];
    let [flat, bent] = slopes.map(|[a, b, c]| Vector::from([a, b, c, 0.0, 0.0]));
    for start in (500..600).map(|step| f64::from(step) / 256.0) {
        let mut audit = Audit::new(Method::Vu.on::<f32, 5, 14>(&region), &region);
        audit.start(&Vector::ith(0, start), 1.0).unwrap();
        let report = audit.resume(&mut |x, _| {
            let answers = [(flat.dot(x), flat), ((bent + 32.0 * x).dot(x), bent + 64.0 * x)];
            answers[usize::from(answers[1].0 > answers[0].0)]
        });
        let fall = report.certificate.error + report.certificate.subgradient_norm * report.x.norm();
        assert!(report.value <= 1.00001 * fall, "{report:#}");
    }
}

/// The projection is so long that a bound of 0.67 looks like a residue of it, and the next one fails.
#[test]
fn a_residue_is_not_flushed_across_a_bound() {
    let mut rows = [[-1.5; 17], [-1.5; 17], [0.0; 17]];
    rows[0][12..].copy_from_slice(&[
        -8.844424e-20,
        -8.844424e-20,
        -8.844424e-20,
        9.1858863e21,
        0.0,
    ]);
    rows[1][6] = 2.0;
    rows[1][14..].copy_from_slice(&[-6e-45, 117906460.0, -5.042e-42]);
    rows[2][..5].copy_from_slice(&[-5.042e-42, -5.042e-42, -5.042e-42, -5.042e-42, -6.45444e-40]);
    rows[2][5..14].copy_from_slice(&[-1.5, 0.4392358, -1.5, 0.0, 0.0, 0.0, 0.0, 0.5, 0.5]);
    let mut region = Region::<17>::space().with_rows(rows.map(|row| Row::equal(row, -1.5)));
    region.lower.as_mut_slice()[..7]
        .copy_from_slice(&[-6e-45, -6e-45, 0.6745407, 0.6745407, 0.6745407, -1.5, -2.0]);
    region.upper[1] = 1.5;
    let mut solver = Proximal::<f32, 17, 6>::new().within(region.polyhedron());
    solver.start(&SVector::zeros()).unwrap();
    let first = solver.ask().unwrap();
    assert!(first.as_slice()[2..5].iter().all(|&entry| entry >= 0.6745407), "{first:?}");
}
