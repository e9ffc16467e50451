//! Each goal's value for a given controller, against its definition in plain arithmetic.

use approx::assert_relative_eq;
use fastrand::Rng;
use nonsmooth::hinf::{self, Channel, GoalReport, Time, block};
use nonsmooth::nalgebra::{Complex, ComplexField, DMatrix, Matrix2};

use crate::{System, random};

type Goal<'a> = hinf::Goal<'a, f64, 8, 4>;
type Designer = hinf::Designer<f64, 1, 1, 8, 8, 4>;
type Transfer = Matrix2<Complex<f64>>;

struct Loop {
    process: System,
    controller: System,
}

/// Stable loops of two inputs and two outputs, in both time bases, with feedthrough in both parts.
fn loops() -> impl Iterator<Item = Loop> {
    (0..6).map(|seed| {
        let random = &mut Rng::with_seed(seed);
        let (a, b, c) = (
            random::stable_matrix(random, 0.3),
            random::matrix::<5, 2>(random),
            random::matrix::<2, 5>(random),
        );
        let process = System::new(&a, &b, &c, &(random::matrix::<2, 2>(random) * 0.2)).unwrap();
        let (b, c, d) = (
            random::matrix::<1, 2>(random),
            random::matrix::<2, 1>(random),
            random::matrix::<2, 2>(random),
        );
        let controller = System::new(&[[-2.0]], &b, &(c * 0.3), &(d * 0.3)).unwrap();
        let sample =
            |system: System| if seed % 2 == 0 { system } else { system.discretize(0.2).unwrap() };
        Loop { process: sample(process), controller: sample(controller) }
    })
}

impl Loop {
    fn report(&self, goal: Goal) -> GoalReport<f64> {
        let (models, given, goals) =
            ([self.process.clone()], block::fixed(&self.controller), [goal]);
        let job = hinf::Job::new(&models, &given).soft(&goals);
        Designer::new().design(&job).unwrap().goals().next().unwrap()
    }

    fn period(&self) -> Option<f64> {
        match self.process.time() {
            Time::Discrete(period) => Some(period),
            _ => None,
        }
    }

    fn weight(&self, numerator: &[f64], denominator: &[f64]) -> System {
        let weight = System::from_transfer_function(numerator, denominator).unwrap();
        self.period().map_or(weight.clone(), |period| weight.discretize(period).unwrap())
    }

    /// What `channel` makes of G, K and S at a frequency.
    fn at<X>(&self, frequency: f64, channel: impl Fn(Transfer, Transfer, Transfer) -> X) -> X {
        let [g, k]: [Transfer; 2] = [&self.process, &self.controller]
            .map(|system| random::response(system, frequency).fixed_view::<2, 2>(0, 0).into());
        channel(g, k, (Transfer::identity() + g * k).try_inverse().unwrap())
    }

    /// The highest of `gain` on a grid, which is refined about each of its own peaks.
    fn peak(&self, (low, high): (f64, f64), gain: impl Fn(f64) -> f64) -> f64 {
        let nyquist = self.period().map_or(f64::INFINITY, |period| std::f64::consts::PI / period);
        let grid = |low: f64, high: f64, count: i32| {
            (0..=count)
                .map(move |index| low * (high / low).powf(f64::from(index) / f64::from(count)))
        };
        let coarse: Vec<_> = grid(low, high.min(nyquist), 300).map(|at| (at, gain(at))).collect();
        let tops = coarse
            .windows(3)
            .filter(|three| three[1].1 > three[0].1.max(three[2].1) * (1.0 + 1e-9));
        let fine = tops.flat_map(|three| grid(three[0].0, three[2].0, 200)).map(&gain);
        coarse.iter().map(|point| point.1).chain(fine).fold(0.0, f64::max)
    }
}

const EVERYWHERE: (f64, f64) = (1e-4, 1e7);

fn largest(transfer: Transfer) -> f64 {
    transfer.singular_values().max()
}

#[test]
fn each_channel_is_what_its_name_says() {
    type Formula = fn(Transfer, Transfer, Transfer) -> f64;
    let channels: [(Channel, Formula); 9] = [
        (Channel::S, |_, _, s| largest(s)),
        (Channel::T, |g, k, s| largest(g * k * s)),
        (Channel::KS, |_, k, s| largest(k * s)),
        (Channel::GS, |g, _, s| largest(s * g)),
        (Channel::S_MINUS_T, |g, k, s| largest(s - g * k * s)),
        (Channel::from_disturbance(..).to_input(..), |g, k, s| {
            largest(Transfer::identity() - k * s * g)
        }),
        (Channel::from_disturbance(1).to_control(0), |g, k, s| (k * s * g)[(0, 1)].modulus()),
        (Channel::from_reference(0).to_error(0..2), |_, _, s| s.column(0).norm()),
        (Channel::from_reference(..).to_input(1), |_, k, s| (k * s).row(1).norm()),
    ];
    for case in loops() {
        for (channel, formula) in channels {
            let expected = case.peak(EVERYWHERE, |at| case.at(at, formula));
            assert_relative_eq!(
                case.report(Goal::gain(channel)).value,
                expected,
                max_relative = 2e-5
            );
        }
    }
}

#[test]
fn a_band_confines_the_peak_and_a_weight_shapes_it() {
    for case in loops() {
        let scalar = case.weight(&[2.0, 0.3], &[1.0, 1.5]);
        let matrix =
            System::from_entries(&[[scalar.clone(), case.weight(&[-3.0], &[1.0])]]).unwrap();
        for band in [(1e-9, 0.4), (0.7, 1.3), (2.0, 2.0), (3.0, 1e7)] {
            for weight in [&scalar, &matrix] {
                let gain = |at| {
                    let full = random::response(weight, at);
                    let left = if weight.inputs() == 1 {
                        Transfer::identity() * full[0]
                    } else {
                        full.fixed_view::<2, 2>(0, 0).into()
                    };
                    case.at(at, |g, _, s| largest(left * s * g))
                };
                let report =
                    case.report(Goal::gain(Channel::GS).weight(weight).band(band.0, band.1));
                assert_relative_eq!(report.value, case.peak(band, gain), max_relative = 2e-5);
                assert_relative_eq!(
                    report.value,
                    gain(report.frequency.unwrap()),
                    max_relative = 1e-7
                );
            }
        }
    }
}

#[test]
fn a_disk_margin_takes_each_loop_with_the_others_closed() {
    for case in loops() {
        let worst =
            |s: Transfer| (0..2).map(|i| (s[(i, i)] * 2.0 - 1.0).modulus()).fold(0.0, f64::max);
        let at_inputs = case
            .peak(EVERYWHERE, |at| case.at(at, |g, k, s| worst(Transfer::identity() - k * s * g)));
        let at_outputs = case.peak(EVERYWHERE, |at| case.at(at, |_, _, s| worst(s)));
        let margin = Goal::disk_margin(6.0, 30.0);
        assert_relative_eq!(case.report(margin).value, at_inputs, max_relative = 2e-5);
        assert_relative_eq!(
            case.report(margin.at_outputs()).value,
            at_outputs,
            max_relative = 2e-5
        );
        // Here the gain asks for more than the phase: a factor of g needs (g + 1)/(g − 1).
        let factor = 10_f64.powf(0.3);
        assert_relative_eq!(
            case.report(margin).limit,
            (factor + 1.0) / (factor - 1.0),
            max_relative = 1e-12
        );
    }
}

#[test]
fn an_h2_norm_is_the_integral_of_the_squared_gains() {
    for case in loops() {
        let weight = case.weight(&[1.0], &[0.5, 1.0]);
        let square = |at| {
            random::response(&weight, at)[0].norm_sqr()
                * case.at(at, |_, k, s| (k * s).norm_squared())
        };
        // The midpoint rule over half of the unit circle, or of the axis as the tangent of an angle.
        let angles = (0..600).map(|index| (f64::from(index) + 0.5) * std::f64::consts::PI / 600.0);
        let terms = angles.map(|angle| match case.period() {
            Some(period) => square(angle / period),
            None => square((angle / 2.0).tan()) / (1.0 + angle.cos()),
        });
        let expected = (terms.sum::<f64>() / 600.0).sqrt();
        assert_relative_eq!(
            case.report(Goal::h2(Channel::KS).weight(&weight)).value,
            expected,
            max_relative = 1e-8
        );
    }
}

fn poles(system: &System) -> Vec<Complex<f64>> {
    let a =
        DMatrix::from_row_iterator(system.states(), system.states(), system.a().flatten().copied());
    let to_continuous = |&pole: &Complex<f64>| match system.time() {
        Time::Discrete(period) => pole.ln() / period,
        _ => pole,
    };
    a.complex_eigenvalues().iter().map(to_continuous).collect()
}

#[test]
fn goals_on_poles_agree_with_nalgebras_eigenvalues() {
    for case in loops() {
        let (models, given, goals) =
            ([case.process.clone()], block::fixed(&case.controller), [Goal::gain(Channel::S)]);
        let job = hinf::Job::new(&models, &given).soft(&goals);
        let poles =
            poles(&Designer::new().design(&job).unwrap().closed_loop(Channel::S, 0).unwrap());
        let least = |measure: fn(&Complex<f64>) -> f64| {
            poles.iter().map(measure).fold(f64::INFINITY, f64::min)
        };
        let expected = [
            (Goal::min_decay(1.0), least(|pole| -pole.re)),
            (Goal::min_damping(0.5), least(|pole| -pole.re / pole.modulus())),
            (Goal::max_frequency(1.0), -least(|pole| -pole.modulus())),
            (Goal::min_decay(1.0).of_controller(), 2.0),
        ];
        for (goal, value) in expected {
            assert_relative_eq!(case.report(goal).value, value, max_relative = 1e-9);
        }
    }
}

/// With two integrators in the loop, S/s² tends to 1/(ki·the process's gain), which is 5.
#[test]
fn a_weights_integrators_cancel_in_any_coordinates() {
    let ratio = |top: &[f64], bottom: &[f64]| System::from_transfer_function(top, bottom).unwrap();
    let case = Loop {
        process: ratio(&[2.0], &[1.0, 1.0, 0.0]),
        controller: ratio(&[0.5, 0.1], &[1.0, 0.0]),
    };
    let (integral, lag) = (ratio(&[1.0], &[1.0, 0.0]), ratio(&[1.0], &[3.0, 1.0]));
    let dense =
        System::new(&[[0.6, 0.3], [-1.2, -0.6]], &[[0.0], [1.0]], &[[1.0 / 0.3, 0.0]], &[[0.0]])
            .unwrap();
    for weight in [
        ratio(&[1.0], &[1.0, 0.0, 0.0]),
        integral.series(&lag).unwrap().series(&integral).unwrap(),
        dense,
    ] {
        let goal = Goal::gain(Channel::S).weight(&weight);
        assert_relative_eq!(case.report(goal.band(0.0, 0.0)).value, 5.0, max_relative = 1e-9);
        let gain =
            |at| random::response(&weight, at)[0].modulus() * case.at(at, |_, _, s| s[0].modulus());
        assert_relative_eq!(
            case.report(goal).value,
            case.peak((1e-3, 1e3), gain),
            max_relative = 2e-5
        );
    }

    let in_z = |top: &[f64], bottom: &[f64]| ratio(top, bottom).with_sample_time(0.1).unwrap();
    let case = Loop {
        process: case.process.discretize(0.1).unwrap(),
        controller: case.controller.discretize(0.1).unwrap(),
    };
    let weight = in_z(&[0.001], &[1.0, -2.9, 2.8, -0.9]);
    let goal = Goal::gain(Channel::S).weight(&weight).band(0.0, 0.0);
    assert_relative_eq!(case.report(goal).value, 5.0, max_relative = 1e-8);
}
