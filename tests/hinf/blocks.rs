//! Each block's response against its formula, and its derivatives against differences.

use approx::assert_relative_eq;
use fastrand::Rng;
use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::{self, Time};
use nonsmooth::nalgebra::{Complex, DMatrix, SVector};

use crate::{System, random};

type Number = Complex<f64>;

const PERIOD: f64 = 0.2;

/// What s stands for at one frequency, by the backward and the forward difference.
#[derive(Clone, Copy)]
struct Point {
    s: Number,
    forward: Number,
    frequency: f64,
    is_sampled: bool,
}

impl Point {
    fn new(frequency: f64, is_sampled: bool) -> Self {
        let (axis, z) = (
            Number::new(0.0, frequency),
            Number::new((frequency * PERIOD).cos(), (frequency * PERIOD).sin()),
        );
        let (s, forward) =
            if is_sampled { ((1.0 - 1.0 / z) / PERIOD, (z - 1.0) / PERIOD) } else { (axis, axis) };
        Self { s, forward, frequency, is_sampled }
    }

    fn pi(self, p: &[f64]) -> Number {
        p[0] + p[1] / self.s
    }

    fn pid(self, p: &[f64]) -> Number {
        self.pi(p) + p[2] * self.s / (p[3] * self.s + 1.0)
    }

    fn lead_lag(self, p: &[f64]) -> Number {
        p[0] * (p[1] * self.s + 1.0) / (p[2] * self.s + 1.0)
    }

    fn notch(self, p: &[f64]) -> Number {
        let warp = |frequency: f64| {
            if self.is_sampled { (frequency * PERIOD / 2.0).tan() } else { frequency }
        };
        let s = Number::new(0.0, warp(self.frequency) / warp(p[0]));
        (s * s + 2.0 * p[1] * s + 1.0) / (s * s + 2.0 * p[2] * s + 1.0)
    }
}

/// A plant that only gives a controller its size and its time base.
fn window(size: (usize, usize), time: Time<f64>) -> hinf::dynamic::Plant<f64> {
    let (outputs, inputs) = size;
    let plant = hinf::dynamic::Plant::new(
        &[[-1.0]],
        &DMatrix::zeros(1, inputs),
        &DMatrix::zeros(1, outputs),
        &DMatrix::zeros(outputs, 1),
        &DMatrix::zeros(inputs, 1),
    );
    match time {
        Time::Discrete(period) => plant.unwrap().discretize(period).unwrap(),
        _ => plant.unwrap(),
    }
}

/// Checks a `block` against the entries of its `formula`, row by row. Returns its order.
fn assert_is(block: &dyn Block<f64>, formula: impl Fn(Point, &[f64]) -> Vec<Number>) -> usize {
    let (random, mut order) = (&mut Rng::with_seed(3), 0);
    for time in [Time::Continuous, Time::Discrete(PERIOD)] {
        let values: SVector<f64, 24> = random::matrix::<24, 1>(random).map(|draw| 1.2 + draw);
        let plant = window(block.size(), time);
        let response = |values: &SVector<f64, 24>, frequency| {
            let controller = plant.controller(block, values.as_slice()).unwrap();
            (controller.states(), random::any_response(&controller, frequency))
        };
        for frequency in [0.3, 1.1, 7.0] {
            let (states, found) = response(&values, frequency);
            let expected =
                formula(Point::new(frequency, time != Time::Continuous), values.as_slice());
            let expected = DMatrix::from_row_slice(block.size().0, block.size().1, &expected);
            assert!(
                (&found - &expected).norm() < 1e-12 * expected.norm(),
                "{found} is not {expected}"
            );
            order = states;
        }
        assert_derivatives(block, time, random);
    }
    order
}

/// Through the norms of the first random loops that are stable.
fn assert_derivatives(block: &dyn Block<f64>, time: Time<f64>, random: &mut Rng) {
    let ((controls, measurements), mut analyzer) = (block.size(), hinf::dynamic::Analyzer::new());
    let mut matrix =
        |rows, columns| DMatrix::from_fn(rows, columns, |_, _| 2.0 * random.f64() - 1.0);
    let mut checked = 0;
    for _ in 0..2000 {
        let a = matrix(3, 3) - DMatrix::identity(3, 3) * 2.0;
        let plant = hinf::dynamic::Plant::new(
            &a,
            &matrix(3, 2),
            &matrix(3, controls),
            &matrix(2, 3),
            &matrix(measurements, 3),
        );
        let plant = plant.and_then(|plant| plant.with_d12(&matrix(2, controls))).unwrap();
        let plant =
            if time == Time::Continuous { plant } else { plant.discretize(PERIOD).unwrap() };
        let values = matrix(24, 1)
            .column(0)
            .map(|draw| 0.2 + draw.abs())
            .component_mul(&signs(block, &mut matrix));
        let mut evaluate = |values| analyzer.norm_and_gradient(&plant, block, &values);
        let (Ok((peak, gradient)), step) =
            (evaluate(values.clone()), matrix(24, 1).column(0) * 1e-6)
        else {
            continue;
        };
        // Behind an integrator a peak at zero frequency does not depend on the parameters.
        if gradient.norm() < 1e-3 * peak.norm {
            continue;
        }
        let difference = (evaluate(&values + &step).unwrap().0.norm
            - evaluate(&values - &step).unwrap().0.norm)
            / 2.0;
        assert_relative_eq!(
            difference,
            gradient.dot(&step),
            epsilon = 1e-4 * gradient.norm() * step.norm()
        );
        checked += 1;
        if checked == 8 {
            return;
        }
    }
    panic!("only {checked} loops were stable");
}

/// Random ones, but for parameters that must be positive.
fn signs(
    block: &dyn Block<f64>,
    matrix: &mut impl FnMut(usize, usize) -> DMatrix<f64>,
) -> nonsmooth::nalgebra::DVector<f64> {
    let (mut signs, mut index) = (matrix(24, 1).column(0).map(f64::signum), 0);
    let declared = block.declare(&mut |parameter| {
        signs[index] = if parameter.range().0 < 0.0 { signs[index] } else { 1.0 };
        index += 1;
    });
    declared.map(|()| signs).unwrap()
}

fn names(block: &dyn Block<f64>) -> String {
    let mut names = Vec::new();
    block.declare(&mut |parameter| names.push(parameter.name().to_string())).unwrap();
    names.join(" ")
}

#[test]
fn the_standard_blocks() {
    assert_is(&block::gain(), |_, p| vec![p[0].into()]);
    assert_is(&block::pi(), |at, p| vec![at.pi(p)]);
    assert_is(&block::pid(), |at, p| vec![at.pid(p)]);
    assert_is(&block::lead_lag(), |at, p| vec![at.lead_lag(p)]);
    assert_is(&block::low_pass(), |at, p| vec![1.0 / (p[0] * at.s + 1.0)]);
    assert_is(&block::notch(), |at, p| vec![at.notch(p)]);
}

#[test]
fn blocks_of_any_order() {
    assert_is(&block::transfer_function(0, 0), |_, p| vec![p[0].into()]);
    assert_is(&block::transfer_function(2, 2), |Point { forward: s, .. }, p| {
        vec![((p[0] * s + p[1]) * s + p[2]) / ((s + p[3]) * s + p[4])]
    });
    assert_is(&block::transfer_function(1, 3), |Point { forward: s, .. }, p| {
        vec![(p[0] * s + p[1]) / (((s + p[2]) * s + p[3]) * s + p[4])]
    });
    assert_is(&block::state_space(1, 1, 2), |at, p| {
        (0..2).map(|j| p[3] * p[1 + j] / (at.forward - p[0]) + p[4 + j]).collect()
    });
    assert_eq!(names(&block::transfer_function(1, 2)), "b1 b0 a1 a0");
    assert_eq!(names(&block::state_space(1, 2, 1)), "a[0,0] b[0,0] c[0,0] c[1,0] d[0,0] d[1,0]");
}

#[test]
fn blocks_from_blocks() {
    let (pi, pid, lead, notch) = (block::pi(), block::pid(), block::lead_lag(), block::notch());
    assert_is(&block::series(block::series(pid, notch), lead.named("lead")), |at, p| {
        vec![at.pid(p) * at.notch(&p[4..]) * at.lead_lag(&p[7..])]
    });
    assert_is(&block::parallel(pi, lead), |at, p| vec![at.pi(p) + at.lead_lag(&p[2..])]);
    assert_is(&block::cascade(lead, pi), |at, p| {
        vec![at.pi(&p[3..]) * at.lead_lag(p), at.pi(&p[3..])]
    });
    assert_is(&block::series(block::diagonal(pi, lead), block::state_space(0, 1, 2)), |at, p| {
        vec![p[5] * at.pi(p), p[6] * at.lead_lag(&p[2..])]
    });
    let boxed: Box<dyn Block<f64> + Send + Sync> = Box::new(lead);
    assert_is(&block::diagonal(boxed, &pi as &dyn Block<f64>), |at, p| {
        vec![at.lead_lag(p), Number::ZERO, Number::ZERO, at.pi(&p[3..])]
    });
    assert_eq!(names(&block::cascade(block::gain().named("outer"), pi)), "outer.k kp ki");
}

#[test]
fn a_full_matrix_has_no_integrator_to_spare() {
    for (outputs, inputs) in [(2, 2), (2, 1), (1, 2)] {
        let entries =
            |at: Point, p: &[f64]| p.chunks(4).take(outputs * inputs).map(|p| at.pid(p)).collect();
        let order = assert_is(&block::full(outputs, inputs, block::pid()), entries);
        assert_eq!(order, outputs * inputs + outputs.min(inputs));
    }
    assert_is(&block::full(2, 2, block::lead_lag()), |at, p| {
        p.chunks(3).take(4).map(|p| at.lead_lag(p)).collect()
    });
    assert_eq!(names(&block::full(1, 2, block::pi())), "kp[0,0] ki[0,0] kp[0,1] ki[0,1]");
}

#[test]
fn a_given_system_is_a_block() {
    let filter = System::from_transfer_function(&[1.0, 2.0], &[1.0, 3.0, 5.0]).unwrap();
    let both = block::series(block::gain(), block::fixed(&filter));
    let controller = window((1, 1), Time::Continuous).controller(&both, &[4.0]).unwrap();
    let miss = random::any_response(&controller, 2.0)[0] - 4.0 * random::response(&filter, 2.0)[0];
    assert!(miss.norm_sqr() < 1e-28);
}
