//! The tuner, on problems whose answers are known by other means.

use approx::assert_relative_eq;
use fastrand::Rng;
use nonsmooth::hinf::{self, Error, FixedOrder, Outcome, Pid, StaticGain, Structure, TunerOptions};
use nonsmooth::nalgebra::SVector;
use nonsmooth::{Bounds, DoublyStabilized, Real, VariableMetric};

use crate::{Analyzer, Plant, System, random};

type Tuner<T = f64> = hinf::Tuner<T, 4, 8, 4, VariableMetric<T, 4, 12>>;

const GAIN: StaticGain<f64> = StaticGain::new();

fn tuner<T: Real>() -> Tuner<T> {
    Tuner::new(VariableMetric::new())
}

fn norm_of<T: Real>(plant: &Plant<T>, structure: &dyn Structure<T>, x: &SVector<T, 4>) -> T {
    let closed = plant.closed_loop(structure, x.as_slice()).unwrap();
    Analyzer::new().norm(&closed).map_or(T::INFINITY, |peak| peak.norm)
}

/// `x′ = pole·x + w + u` with `z = [x, u]`. The norm is `√(1 + k²)/|pole + k|`, which for a negative
/// pole is least at `k = 1/pole`.
fn scalar(pole: f64) -> Plant {
    let plant = Plant::new(&[[pole]], &[[1.0]], &[[1.0]], &[[1.0], [0.0]], &[[1.0]]);
    plant.unwrap().with_d12(&[[0.0], [1.0]]).unwrap()
}

/// A lag and a resonance, with weights for a PID.
fn servo<T: Real>(gain: f64) -> Plant<T> {
    let ratio = |top: &[f64], bottom: &[f64]| {
        let [top, bottom]: [Vec<T>; 2] =
            [top, bottom].map(|all| all.iter().map(|&x| T::of(x)).collect());
        System::from_transfer_function(&top, &bottom).unwrap()
    };
    let process = ratio(&[9.0 * gain], &[1.0, 4.0, 12.0, 9.0]);
    let (error, control) = (ratio(&[0.5, 1.0], &[1.0, 0.01]), ratio(&[0.1], &[1.0]));
    let plant = Plant::mixed_sensitivity(&process, &error, &control).unwrap();
    plant.discretize(T::of(0.05)).unwrap()
}

#[test]
fn finds_the_exact_optimum_from_an_unstable_start() {
    let tuned = tuner().tune(&GAIN, &[scalar(-2.0)], &SVector::ith(0, 5.0)).unwrap();
    assert_eq!(tuned.outcome, Outcome::Converged);
    assert_relative_eq!(tuned.norm, 0.2_f64.sqrt(), max_relative = 1e-5);
    assert_relative_eq!(tuned.parameters, SVector::ith(0, -0.5), epsilon = 1e-2);
    assert_relative_eq!(tuned.growth, tuned.parameters[0] - 2.0, max_relative = 1e-12);
}

#[test]
fn any_solver_serves_and_its_bounds_hold() {
    let bounds = Bounds::new(SVector::from([-0.25]), SVector::from([9.0])).unwrap();
    let mut tuner = hinf::Tuner::new(DoublyStabilized::<f64, 1, 6>::new().within(bounds));
    tuner.start(&SVector::from([20.0])).unwrap();
    while let Some(trial) = tuner.step(&GAIN, &[scalar(-2.0)]).unwrap() {
        assert!((-0.25..=9.0).contains(&trial.parameters[0]));
    }
    assert_relative_eq!(tuner.report().parameters[0], -0.25, epsilon = 1e-9);
}

#[test]
fn several_plants_meet_at_the_kink_between_them() {
    // The control pushes the two plants opposite ways, so the norms are 1/(1 − k) and 1/(3 + k).
    let plants = [(-1.0, 1.0), (-3.0, -1.0)]
        .map(|(a, b)| Plant::new(&[[a]], &[[1.0]], &[[b]], &[[1.0]], &[[1.0]]).unwrap());
    let tuned = tuner().tune(&GAIN, &plants, &SVector::ith(0, -7.0)).unwrap();
    assert_relative_eq!(tuned.norm, 0.5, max_relative = 1e-5);
    assert_relative_eq!(tuned.parameters[0], -1.0, max_relative = 1e-4);
}

#[test]
fn a_dynamic_controller_stabilizes_what_no_gain_can() {
    let a = [[0.0, 1.0], [0.0, 0.0]];
    let (push, position) = ([[0.0], [1.0]], [[1.0, 0.0]]);
    let plant = Plant::new(&a, &push, &push, &[[1.0, 0.0], [0.0; 2]], &position).unwrap();
    let plants = [plant.with_d12(&[[0.0], [1.0]]).unwrap()];
    let gain = tuner().tune(&GAIN, &plants, &SVector::zeros());
    assert_eq!(gain, Err(Error::NotStabilized));
    let lead = tuner().tune(&FixedOrder::new(1), &plants, &SVector::zeros()).unwrap();
    // At zero frequency the control must cancel the disturbance, so no norm is below one.
    assert!((1.0..1.05).contains(&lead.norm), "{lead}");
}

#[test]
fn an_unstabilizable_plant_is_never_returned_as_tuned() {
    let (a, b) = ([[1.0, 0.0], [0.0, 1.0]], [[1.0], [1.0]]);
    let plant = Plant::new(&a, &b, &b, &[[1.0, 0.0]], &[[0.0, 1.0]]).unwrap();
    let mut tuner = tuner();
    assert_eq!(tuner.tune(&GAIN, &[plant], &SVector::zeros()), Err(Error::NotStabilized));
    let report = tuner.report();
    assert_eq!((report.outcome, report.norm), (Outcome::NotStabilized, f64::INFINITY));
    assert_relative_eq!(report.growth, 1.0, max_relative = 1e-6);
    assert_eq!(tuner.parameters(), None);
}

#[test]
fn an_unattained_infimum_ends_with_a_finite_gain_and_says_so() {
    fn check<T: Real>() {
        let one = [[T::ONE]];
        let plant = Plant::new(&one, &one, &one, &one, &one).unwrap();
        let tuned = tuner().tune(&StaticGain::new(), &[plant], &SVector::zeros()).unwrap();
        let gain = tuned.parameters[0].as_f64();
        assert_eq!(tuned.outcome, Outcome::Unattained);
        assert!(gain.is_finite() && gain < -1e3);
        assert_relative_eq!(tuned.norm.as_f64() * (-gain - 1.0), 1.0, max_relative = 1e-5);
    }
    check::<f64>();
    check::<f32>();
}

#[test]
fn the_held_controller_only_improves_and_no_neighbour_beats_the_last() {
    let mut random = Rng::with_seed(6);
    for _ in 0..5 {
        let plants = [random::plant(&mut random).discretize(0.2).unwrap()];
        let mut tuner = tuner().with_options(TunerOptions::new().restarts(1));
        tuner.start(&SVector::zeros()).unwrap();
        let mut held = f64::INFINITY;
        while tuner.step(&GAIN, &plants).unwrap().is_some() {
            let norm = norm_of(&plants[0], &GAIN, &tuner.parameters().unwrap());
            assert!(norm.is_finite() && norm <= held * (1.0 + 1e-6));
            held = norm;
        }
        assert_relative_eq!(tuner.report().norm, held, max_relative = 1e-6);
        for _ in 0..100 {
            let near = tuner.report().parameters + random::matrix(&mut random) * 1e-3;
            assert!(norm_of(&plants[0], &GAIN, &near) > held * (1.0 - 1e-5));
        }
    }
}

#[test]
fn a_static_f32_tuner_follows_a_drifting_pid_loop() {
    static TUNER: std::sync::Mutex<Tuner<f32>> =
        std::sync::Mutex::new(Tuner::new(VariableMetric::new()));
    let (mut single, pid) = (TUNER.lock().unwrap(), Pid::new(0.1));
    let cold = single.tune(&pid, &[servo(1.0)], &SVector::zeros()).unwrap();
    // The last change is so large that the held controller becomes unstable.
    for gain in [1.05, 1.1, 1.0, 12.0] {
        single.retune().unwrap();
        while single.step(&pid, &[servo(gain)]).unwrap().is_some() {}
        let warm = single.report();
        let double = tuner().tune(&Pid::new(0.1), &[servo(gain)], &SVector::zeros()).unwrap();
        assert_relative_eq!(f64::from(warm.norm), double.norm, max_relative = 5e-3);
        assert!(gain > 2.0 || 3 * warm.evaluations < cold.evaluations, "{warm}; {cold}");
    }
}

#[test]
fn retunes_in_mid_run_lose_no_progress() {
    let (mut tuner, pid) = (tuner::<f32>(), Pid::new(0.1));
    let gain = |change: u16| 1.0 + 0.5 * (f64::from(change) / 100.0).sin();
    tuner.start(&SVector::from([0.1, 0.1, 0.0, 0.0])).unwrap();
    for change in 0..=1000 {
        let plants = [servo(gain(change))];
        tuner.retune().unwrap();
        (0..5).for_each(|_| _ = tuner.step(&pid, &plants).unwrap());
        if change > 0 && change % 200 == 0 {
            let cold = self::tuner().tune(&pid, &plants, &SVector::zeros()).unwrap();
            assert!(tuner.report().norm < 1.03 * cold.norm, "{change}: {}; {cold}", tuner.report());
        }
    }
}

#[test]
fn a_controller_that_the_drift_destabilizes_is_withdrawn() {
    let mut tuner = tuner();
    tuner.tune(&GAIN, &[scalar(-2.0)], &SVector::zeros()).unwrap();
    tuner.retune().unwrap();
    tuner.step(&GAIN, &[scalar(4.0)]).unwrap();
    assert_eq!(tuner.parameters(), None);
    while tuner.step(&GAIN, &[scalar(4.0)]).unwrap().is_some() {}
    assert!(tuner.parameters().unwrap()[0] < -4.0);
}

#[test]
fn limits_targets_and_seeds_are_honoured() {
    let run = |options| {
        let start = SVector::from([0.1, 0.1, 0.0, 0.0]);
        tuner().with_options(options).tune(&Pid::new(0.1), &[servo(1.0)], &start).unwrap()
    };
    let short = TunerOptions::new().evaluations_per_start(4);
    let limited = run(short.restarts(2));
    assert_eq!((limited.outcome, limited.evaluations), (Outcome::EvaluationLimit, 12));
    let early = run(TunerOptions::new().target(2.0));
    assert!(early.outcome == Outcome::TargetReached && early.norm <= 2.0 && early.start == 0);
    assert_eq!(run(short.seed(1)), run(short.seed(1)));
    assert!((2..6).any(|seed| run(short.seed(seed)) != run(short.seed(1))));
}

#[test]
fn misuse_is_an_error_and_leaves_the_tuner_usable() {
    let (mut tuner, plants, zero) = (tuner(), [scalar(-2.0)], SVector::zeros());
    let not_started = Error::Solver(nonsmooth::Error::NotStarted);
    assert_eq!(tuner.retune(), Err(not_started));
    assert_eq!(tuner.step(&GAIN, &plants), Err(not_started));
    assert!(matches!(tuner.start(&SVector::repeat(f64::NAN)), Err(Error::Solver(_))));
    assert_eq!(tuner.tune(&GAIN, &[], &zero), Err(Error::NoPlant));
    let too_large = tuner.tune(&FixedOrder::new(2), &plants, &zero);
    assert!(matches!(too_large, Err(Error::Capacity { .. })));
    let mixed = [scalar(-2.0), scalar(-2.0).discretize(0.1).unwrap()];
    assert_eq!(tuner.tune(&GAIN, &mixed, &zero), Err(Error::TimeBase));
    let unlike = [scalar(-2.0), random::plant(&mut Rng::with_seed(0))];
    assert!(matches!(tuner.tune(&GAIN, &unlike, &zero), Err(Error::Shape { .. })));
    assert!(tuner.tune(&GAIN, &plants, &zero).is_ok());
}
