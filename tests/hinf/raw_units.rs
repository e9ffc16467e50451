//! The tuner on weighted processes as users bring them, each in several units of time and of gain.

use nonsmooth::hinf::{self, Error, FixedOrder, Pid, Structure, Tuning};
use nonsmooth::nalgebra::SVector;
use nonsmooth::{Bounds, Real, VariableMetric};

use crate::{Analyzer, Plant, System, random};

type Ratio<'a> = (&'a [f64], &'a [f64]);

const UNITS: [(f64, f64); 4] = [(1.0, 1.0), (1e-6, 1.0), (1e6, 1e6), (1e3, 1e-6)];

/// Every time is multiplied by the first unit, and the process and the control's weight by the second.
fn weighted<T: Real>(
    process: Ratio,
    weight: Ratio,
    effort: f64,
    (time, gain): (f64, f64),
) -> Plant<T> {
    let system = |(top, bottom): Ratio, gain: f64| {
        let leading = bottom[0] * time.powi(bottom.len() as i32 - 1);
        let stretch = |all: &[f64], gain: f64| -> Vec<T> {
            all.iter()
                .zip((0..all.len() as i32).rev())
                .map(|(x, power)| T::of(gain * x * time.powi(power) / leading))
                .collect()
        };
        System::from_transfer_function(&stretch(top, gain), &stretch(bottom, 1.0)).unwrap()
    };
    Plant::mixed_sensitivity(
        &system(process, gain),
        &system(weight, 1.0),
        &system((&[effort], &[1.0]), gain),
    )
    .unwrap()
}

/// The norm that it reports must be the loop's on a grid about the `bandwidth`, or a little above.
fn tune<T: Real, const N: usize>(
    (plant, bandwidth): (Plant<T>, f64),
    structure: &dyn Structure<T>,
    (start, bounds): ([f64; N], Bounds<T, N>),
) -> Tuning<T, N> {
    let mut tuner = hinf::Tuner::new(VariableMetric::<T, N, 24>::new().within(bounds));
    let tuned = tuner
        .tune(structure, std::slice::from_ref(&plant), &SVector::from(start.map(T::of)))
        .unwrap();
    let closed = plant.closed_loop(structure, tuned.parameters.as_slice()).unwrap();
    let grid = (-300..300).map(|index| bandwidth * 1.03_f64.powi(index));
    let peak =
        grid.map(|frequency| random::response(&closed, frequency).norm()).fold(0.0, f64::max);
    assert!((0.998..1.0002).contains(&(peak / tuned.norm.as_f64())), "{peak} against {tuned}");
    tuned
}

fn from_zero<T: Real, const N: usize>() -> ([f64; N], Bounds<T, N>) {
    ([0.0; N], Bounds::none())
}

fn mass(units: (f64, f64)) -> (Plant, f64) {
    (
        weighted((&[1.0], &[1.0, 0.0, 0.0]), (&[0.6, 10.0], &[1.0, 0.01]), 1e-4, units),
        20.0 / units.0,
    )
}

#[test]
fn a_pole_that_drifts_to_the_axis_does_not_end_a_start() {
    for units in UNITS {
        assert!(tune::<_, 3>(mass(units), &Pid::new(0.002 * units.0), from_zero()).norm <= 0.845);
        assert!(tune::<_, 4>(mass(units), &FixedOrder::new(1), from_zero()).norm <= 0.6609);
    }
    let mut tuner = hinf::Tuner::new(VariableMetric::<f64, 3, 12>::new())
        .with_options(hinf::TunerOptions::new().restarts(0));
    let one_start = tuner.tune(&Pid::new(0.002), &[mass(UNITS[0]).0], &SVector::zeros()).unwrap();
    assert!(one_start.norm <= 0.845, "{one_start}");
}

#[test]
fn a_converter_in_f32_and_raw_units() {
    for start in [[0.0; 3], [0.1, 1000.0, 3e-6]] {
        let buck = weighted::<f32>(
            (&[2.4e-5, 12.0], &[2.2e-9, 1.1e-5, 1.0]),
            (&[0.6, 3e4], &[1.0, 30.0]),
            0.2,
            UNITS[0],
        );
        assert!(tune((buck, 5e4), &Pid::new(2e-6), (start, Bounds::none())).norm <= 0.86);
    }
}

const LAGS: Ratio = (&[1.0], &[1.0, 3.0, 3.0, 1.0]);

#[test]
fn a_processs_gain_changes_nothing() {
    for units in [(1.0, 1e-6)].into_iter().chain(UNITS) {
        let plant = weighted(LAGS, (&[0.5, 0.4], &[1.0, 0.001]), 0.05, units);
        let norm: f64 = tune::<_, 9>((plant, 1.0 / units.0), &FixedOrder::new(2), from_zero()).norm;
        assert!((norm - 0.71867).abs() < 1e-4, "{norm}");
    }
}

#[test]
fn an_integrator_whose_gain_is_bounded_to_zero_goes_away() {
    let bounds = Bounds::new(
        [-f64::INFINITY, 0.0, -f64::INFINITY].into(),
        [f64::INFINITY, 0.0, f64::INFINITY].into(),
    );
    for units in UNITS {
        let plant = weighted(LAGS, (&[0.5, 0.4], &[1.0, 0.1]), 0.05, units);
        let pd = tune(
            (plant.clone(), 1.0 / units.0),
            &Pid::new(0.1 * units.0),
            ([0.0; 3], bounds.unwrap()),
        );
        assert!(pd.parameters[1] == 0.0 && pd.growth < 0.0);
        let closed = plant.closed_loop(&Pid::new(0.1 * units.0), pd.parameters.as_slice()).unwrap();
        assert!((Analyzer::new().norm(&closed).unwrap().norm / pd.norm - 1.0).abs() < 1e-6);
        // No controller of the same form nearby is better by ten tolerances.
        for (index, factor) in [(0, 0.99), (0, 1.01), (2, 0.99), (2, 1.01)] {
            let mut near = pd.parameters;
            near[index] *= factor;
            let closed = plant.closed_loop(&Pid::new(0.1 * units.0), near.as_slice()).unwrap();
            let grid = (-900..300).map(|index| 1.01_f64.powi(index) / units.0);
            assert!(
                Analyzer::new().gains(&closed, grid).fold(0.0, f64::max) > pd.norm * (1.0 - 1e-5)
            );
        }
    }
}

fn textbook(units: (f64, f64)) -> Plant {
    weighted((&[200.0], &[0.025, 1.0025, 10.1, 1.0]), (&[1.0 / 1.5, 10.0], &[1.0, 0.0]), 1.0, units)
}

#[test]
fn a_weights_integrator_cancels_against_the_controllers() {
    for units in UNITS {
        let pid = Pid::new(0.01 * units.0);
        let tuned = tune::<_, 3>((textbook(units), 10.0 / units.0), &pid, from_zero());
        assert!((tuned.norm - 1.596).abs() < 1e-3, "{tuned}");
        let closed = textbook(units).closed_loop(&pid, tuned.parameters.as_slice()).unwrap();
        assert!((Analyzer::new().norm(&closed).unwrap().norm / tuned.norm - 1.0).abs() < 1e-6);
    }
}

#[test]
fn one_that_nothing_cancels_is_named() {
    let mut tuner = hinf::Tuner::new(VariableMetric::<f64, 1, 8>::new());
    let refused = tuner.tune(&hinf::StaticGain::new(), &[textbook(UNITS[0])], &SVector::zeros());
    assert_eq!(refused, Err(Error::Uncancelled));
}

#[test]
fn scales_that_the_user_states_are_kept() {
    let first_steps = |scales| {
        let mut tuner = hinf::Tuner::new(VariableMetric::<f64, 3, 12>::new().with_scales(scales));
        tuner.start(&[0.1, 0.1, 0.001].into()).unwrap();
        [(); 2].map(|()| {
            tuner.step(&Pid::new(0.01), &[textbook(UNITS[0])]).unwrap().unwrap().parameters
        })
    };
    let [from, to] = first_steps(nonsmooth::Scales::stated(&[1.0, 1.0, 1e-9].into()).unwrap());
    assert!((to[2] - from[2]).abs() < 1e-12 && to != from);
    let [from, to] = first_steps(nonsmooth::Scales::learnt());
    assert!((to[2] - from[2]).abs() > 1e-6);
}

#[test]
fn each_control_and_measurement_may_have_a_unit_of_its_own() {
    use nonsmooth::nalgebra::Matrix2;

    for seed in 0..5 {
        let norms = [([1.0, 1.0], [1.0, 1.0]), ([1e6, 1e-5], [1e-7, 1e4])].map(
            |(controls, measurements)| {
                let random = &mut fastrand::Rng::with_seed(seed);
                let [controls, measurements] =
                    [controls, measurements].map(|units| Matrix2::from_diagonal(&units.into()));
                let (a, b1, c1) = (
                    random::stable_matrix(random, 0.01),
                    random::matrix::<5, 3>(random),
                    random::matrix::<3, 5>(random),
                );
                let (b2, c2) = (
                    random::matrix::<5, 2>(random) * controls,
                    measurements * random::matrix::<2, 5>(random),
                );
                let plant = Plant::new(&a, &b1, &b2, &c1, &c2)
                    .unwrap()
                    .with_d12(&(random::matrix::<3, 2>(random) * controls));
                let plant =
                    plant.unwrap().with_d21(&(measurements * random::matrix::<2, 3>(random)));
                let mut tuner = hinf::Tuner::new(VariableMetric::<f64, 4, 16>::new());
                tuner
                    .tune(&hinf::StaticGain::new(), &[plant.unwrap()], &SVector::zeros())
                    .unwrap()
                    .norm
            },
        );
        assert!((norms[1] / norms[0] - 1.0).abs() < 1e-4, "{norms:?}");
    }
}

/// Its time constant cannot be zero, where every other guess begins.
#[test]
fn restarts_serve_a_structure_that_refuses_zeros() {
    struct Lag;
    impl Structure<f64> for Lag {
        fn realize(&self, controller: &mut hinf::Realization<f64>) {
            let (gain, rate) = (controller.parameter(0), 1.0 / controller.parameter(1));
            controller.a(0, 0, -rate, &[(1, rate * rate)]);
            controller.b(0, 0, rate, &[(1, -rate * rate)]);
            controller.c(0, 0, gain, &[(0, 1.0)]);
        }
    }
    let plants = [weighted(LAGS, (&[0.5, 0.4], &[1.0, 0.1]), 0.05, UNITS[0])];
    let mut tuner = hinf::Tuner::new(VariableMetric::<f64, 2, 8>::new());
    tuner.start(&[1.0, 5.0].into()).unwrap();
    let mut firsts = Vec::new();
    while let Some(trial) = tuner.step(&Lag, &plants).unwrap() {
        firsts.extend((trial.start as usize == firsts.len()).then_some(trial.parameters));
    }
    assert!(firsts.len() == 6 && firsts.windows(2).all(|pair| (pair[0] - pair[1]).norm() > 0.01));
}
