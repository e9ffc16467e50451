//! The norm against exact answers and against a dense sweep.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use fastrand::Rng;
use nonsmooth::Real;
use nonsmooth::hinf::{Error, Peak, StaticGain};
use nonsmooth::nalgebra::{Matrix2, Rotation2, SMatrix};

use crate::{Analyzer, Plant, System, random};

fn peak<T: Real>(system: Result<System<T>, Error>) -> Result<Peak<T>, Error> {
    Analyzer::new().norm(&system.unwrap())
}

fn ratio<T: Real>(numerator: &[f64], denominator: &[f64]) -> Result<System<T>, Error> {
    let convert = |all: &[f64]| all.iter().map(|&x| T::of(x)).collect::<Vec<_>>();
    System::from_transfer_function(&convert(numerator), &convert(denominator))
}

/// In both precisions.
fn assert_norm(numerator: &[f64], denominator: &[f64], norm: f64) {
    let double = peak::<f64>(ratio(numerator, denominator)).unwrap();
    assert_relative_eq!(double.norm, norm, max_relative = 1e-9, epsilon = 0.0);
    let single = peak::<f32>(ratio(numerator, denominator)).unwrap();
    assert_relative_eq!(single.norm, norm as f32, max_relative = 1e-4, epsilon = 0.0);
}

#[test]
fn sensitivity_function() {
    let norm = (1.0 + 2.0 / 3_f64.sqrt()).sqrt();
    assert_norm(&[1.0, 1.0, 0.0], &[1.0, 1.0, 1.0], norm);
}

#[test]
fn peaks_at_the_ends_of_the_axis() {
    let low = peak::<f64>(ratio(&[3.0], &[1.0, 2.0])).unwrap();
    assert_eq!((low.norm, low.frequency), (1.5, 0.0));
    let high = peak::<f64>(ratio(&[1.0, 1.0], &[1.0, 2.0])).unwrap();
    assert_eq!((high.norm, high.frequency), (1.0, f64::INFINITY));
    let alternating = ratio(&[1.0], &[1.0, 0.5]).unwrap().with_sample_time(0.1);
    let nyquist = peak::<f64>(alternating).unwrap();
    assert_relative_eq!(nyquist.norm, 2.0, max_relative = 1e-14);
    assert_relative_eq!(nyquist.frequency, PI / 0.1, max_relative = 1e-6);
}

#[test]
fn all_pass() {
    assert_norm(&[1.0, -3.0, 2.0], &[1.0, 3.0, 2.0], 1.0);
    let delay = ratio(&[1.0], &[1.0, 0.0, 0.0, 0.0]).unwrap();
    let norm = peak::<f64>(delay.with_sample_time(1.0)).unwrap().norm;
    assert_relative_eq!(norm, 1.0, max_relative = 1e-12);
}

#[test]
fn peak_just_above_the_feedthrough() {
    let (numerator, denominator) = ([1.0, 0.0, 1.0], [1.0, 1.0, 2.0]);
    assert_norm(&numerator, &denominator, (8.0_f64 / 7.0).sqrt());
    let found = peak::<f64>(ratio(&numerator, &denominator)).unwrap();
    assert_relative_eq!(found.frequency, 5_f64.sqrt(), max_relative = 1e-4);
}

#[test]
fn zero_at_both_ends_and_at_the_poles_frequency() {
    assert_norm(&[1.0, 0.0, 1.0, 0.0], &[1.0, 4.0, 6.0, 4.0, 1.0], 0.25);
}

#[test]
fn zero_and_static_systems() {
    let a = [[-1.0, 0.0], [0.0, -1.0]];
    let cancelled = System::new(&a, &[[1.0], [1.0]], &[[1.0, -1.0]], &[[0.0]]);
    assert_eq!(peak(cancelled).unwrap().norm, 0.0);
    let d = [[3.0, 0.0], [4.0, 5.0]];
    let constant = System::new(&[[-1.0]], &[[0.0; 2]], &[[0.0]; 2], &d);
    assert_relative_eq!(peak(constant).unwrap().norm, 45_f64.sqrt(), epsilon = 1e-14);
    assert_norm(&[-7.0], &[2.0], 3.5);
    assert_norm(&[], &[1.0, 1.0], 0.0);
    let mute = System::new(&[[-1.0]], &[[]], &[[1.0]], &[[]]);
    assert_eq!(peak(mute).unwrap().norm, 0.0);
}

#[test]
fn inputs_and_outputs_of_opposite_extremes() {
    for (large, small) in [(1e12, 0.0), (1e30, 0.0), (1e4, 1e-36), (1e36, 1e-36)] {
        for (input, output) in [(large, small), (small, large)] {
            let (a, b, c) = ([[0.0, 1.0], [-1.0, -1.0]], [[0.0], [input]], [[output, 0.0]]);
            let found = peak(System::<f32>::new(&a, &b, &c, &[[0.0]])).unwrap();
            let norm = large * small / 0.75_f32.sqrt();
            assert_relative_eq!(found.norm, norm, max_relative = 1e-4, epsilon = 0.0);
        }
    }
}

#[test]
fn very_light_damping() {
    let found = peak::<f64>(ratio(&[1.0], &[1.0, 2e-8, 1.0])).unwrap();
    assert_relative_eq!(found.norm, 5e7, max_relative = 1e-9);
}

#[test]
fn unstable_and_marginal_systems_are_refused() {
    for denominator in [&[1.0, -2.0][..], &[1.0, 0.0], &[1.0, 0.0, 1.0], &[1.0; 4]] {
        assert_eq!(peak::<f64>(ratio(&[1.0], denominator)), Err(Error::Unstable));
        assert_eq!(peak::<f32>(ratio(&[1.0], denominator)), Err(Error::Unstable));
    }
    for denominator in [&[1.0, -1.0][..], &[1.0, 1.0], &[1.0, -1.2, 1.0]] {
        let sampled = ratio(&[1.0], denominator).unwrap().with_sample_time(1.0);
        assert_eq!(peak::<f64>(sampled), Err(Error::Unstable));
    }
    let a = [[-1.0, 0.0], [0.0, 1e-9]];
    let hidden = System::new(&a, &[[1.0], [1.0]], &[[1.0, 0.0]], &[[0.0]]);
    assert_eq!(peak(hidden), Err(Error::Unstable));
}

#[test]
fn a_norm_beyond_the_float_range_is_an_error() {
    let huge = System::<f32>::new(&[[-1e-20]], &[[1e20]], &[[1e20]], &[[0.0]]);
    assert_eq!(peak(huge), Err(Error::Overflow));
}

#[test]
fn scaling_of_states_time_and_gain_changes_nothing() {
    let mut random = Rng::with_seed(1);
    for round in 0..100 {
        let mut a = random::stable_matrix(&mut random, 0.02);
        if round % 2 == 0 {
            a = a.upper_triangle();
        }
        let (b, c) = (random::matrix::<5, 2>(&mut random), random::matrix::<3, 5>(&mut random));
        let d = random::matrix::<3, 2>(&mut random);
        let plain = peak(System::new(&a, &b, &c, &d)).unwrap().norm;

        let mut power = |range: i32| 10_f64.powi(random.i32(-range..=range));
        let (speed, gain) = (power(30), power(30));
        let scales = [(); 5].map(|()| power(8));
        let a = a.map_with_location(|i, j, x| x * speed * scales[i] / scales[j]);
        let b = b.map_with_location(|i, _, x| x * speed * gain * scales[i]);
        let c = c.map_with_location(|_, j, x| x / scales[j]);
        let scaled = peak(System::new(&a, &b, &c, &(d * gain))).unwrap().norm;
        assert_relative_eq!(scaled / gain, plain, max_relative = 1e-8);
    }
}

/// The norm is attained where it says, and no frequency of a sweep gives more.
fn assert_highest<T: Real>(system: &System<T>, tolerance: f64) {
    let found = Analyzer::new().norm(system).unwrap();
    let norm = found.norm.as_f64();
    let attained = random::gain(system, found.frequency.as_f64());
    assert_relative_eq!(norm, attained, max_relative = tolerance);
    for step in 1..300 {
        let swept = random::gain(system, f64::from(step) * 0.015);
        assert!(swept <= norm * (1.0 + tolerance), "{swept} beats {norm}");
    }
}

fn random_systems_are_never_beaten<T: Real>(tolerance: f64) {
    let mut random = Rng::with_seed(2);
    for round in 0..24 {
        let a = random::stable_matrix(&mut random, [0.3, 0.01][round % 2]).map(T::of);
        let b = random::matrix::<5, 4>(&mut random).map(T::of);
        let c = random::matrix::<4, 5>(&mut random).map(T::of);
        let d = (random::matrix::<4, 4>(&mut random) * [0.0, 1.0, 30.0][round % 3]).map(T::of);
        let (inputs, outputs) = (random.usize(1..=4), random.usize(1..=4));
        let (b, c) = (b.columns(0, inputs), c.rows(0, outputs));
        let plant = Plant::new(&a, &b, &[[]; 5], &c, &SMatrix::<T, 0, 5>::zeros()).unwrap();
        let plant = plant.with_d11(&d.view((0, 0), (outputs, inputs))).unwrap();
        for plant in [plant.discretize(T::of(0.7)).unwrap(), plant] {
            let system = plant.closed_loop(&StaticGain::new(), &[]).unwrap();
            assert_highest(&system, tolerance);
        }
    }
}

#[test]
fn random_systems_in_f64() {
    random_systems_are_never_beaten::<f64>(1e-9);
}

#[test]
fn random_systems_in_f32() {
    random_systems_are_never_beaten::<f32>(2e-4);
}

#[test]
fn gains_agree_with_a_dense_solve() {
    let plant = random::plant(&mut Rng::with_seed(3));
    for plant in [plant.discretize(0.2).unwrap(), plant] {
        let system = plant.closed_loop(&StaticGain::new(), &[0.3; 4]).unwrap();
        let frequencies = [0.01, 0.7, 3.0, 15.0, 20.0];
        let mut analyzer = Analyzer::new();
        for (gain, frequency) in analyzer.gains(&system, frequencies).zip(frequencies) {
            assert_relative_eq!(gain, random::gain(&system, frequency), max_relative = 1e-11);
        }
    }
}

#[test]
fn extreme_entries_give_an_answer_or_an_error_but_never_nan() {
    let mut random = Rng::with_seed(4);
    let values = [0.0, 0.0, 1.0, -1.0, -3.0, 1e-44, 1e-25, -1e19, 3e38_f32];
    let mut answers = 0;
    for round in 0..20_000 {
        let mut draw = || SMatrix::<f32, 3, 3>::from_fn(|_, _| random.choice(values).unwrap());
        let mut system = System::new(&draw(), &draw(), &draw(), &draw());
        if round % 2 == 0 {
            system = system.unwrap().with_sample_time(1.0);
        }
        if let Ok(found) = peak(system) {
            assert!(found.norm.is_finite() && found.norm >= 0.0 && found.frequency >= 0.0);
            answers += 1;
        }
    }
    assert!(answers > 0);
}

#[test]
fn singular_values_that_nearly_tie_are_told_apart_in_f32() {
    let mut random = Rng::with_seed(7);
    for _ in 0..2000 {
        let mut rotation = || *Rotation2::new(6.0 * random.f64()).matrix();
        let (left, right) = (rotation(), rotation());
        let lesser = 1.0 - 10_f64.powf(-3.0 - 2.0 * random.f64());
        let d = left * Matrix2::new(1.0, 0.0, 0.0, lesser) * right;
        let system = System::new(&[[-1.0]], &[[0.0; 2]], &[[0.0]; 2], &d.cast::<f32>());
        assert_relative_eq!(peak::<f32>(system).unwrap().norm, 1.0, max_relative = 1e-5);
    }
}

/// The peak is at zero, where the Hamiltonian's own gain rounds to the level that is tested.
#[test]
fn a_level_on_the_gain_at_the_anchor_is_moved() {
    let (small, large) = (-1.220_777_6e-4, -1.804_065_2);
    let a = [
        [2.028_791_2, -0.969_122_95, -1.129_524_5, large],
        [3.228_171_8, -0.230_257_88, -1.129_524_5, large],
        [2.065_392, -1.938_245_9, -1.262_953_9, -3.604_604],
        [0.007_052_891_4, 0.0, -0.003_526_445_7, 0.996_095_1],
    ];
    let b = [0.007_446_743_5, 3.608_008_4, -0.016_236_342, small].map(|first| [first, small]);
    let c = [[small / 2.0; 4], [small / 2.0, small / 2.0, small / 2.0, large]];
    let d = [[-1.810_474_3, large], [large, large]];
    let system = System::<f32>::new(&a, &b, &c, &d).unwrap().with_sample_time(1.0);
    let found = peak(system).unwrap();
    assert_relative_eq!(found.norm, 9.3452, max_relative = 1e-4);
    assert_eq!(found.frequency, 0.0);
}
