//! The designer, on jobs whose answers are known by other means.

use std::cell::RefCell;

use approx::assert_relative_eq;
use nonsmooth::Real;
use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::dynamic::{Design, Designer};
use nonsmooth::hinf::{self, Channel, Outcome, TunerOptions};

use crate::jobs::{Desk, Goal, Job, Known, System, further, standard};
use crate::random;

/// What `read` makes of a job's design, in these units.
fn design<X>(known: &Known, (time, gain): (f64, f64), read: impl Fn(&Design<f64>) -> X) -> X {
    let found = RefCell::new(None);
    let take = |job: &Job| {
        Designer::new().design(job).map(|design| _ = found.replace(Some(read(&design))))
    };
    (known.pose)(&Desk { time, gain, take: &take }).unwrap();
    found.into_inner().unwrap()
}

fn job(name: &str) -> &'static Known {
    standard::ALL.iter().chain(further::ALL).find(|known| known.name == name).unwrap()
}

/// Returns the evaluations.
fn assert_best(known: &Known, units: (f64, f64)) -> usize {
    design(known, units, |design| {
        let value =
            if known.is_feasible { design.worst_soft_ratio() } else { design.worst_hard_ratio() };
        assert!(
            (0.999..1.01).contains(&(value / known.best)),
            "{} in {units:?}: {design}",
            known.name
        );
        assert_eq!(design.meets_hard_goals(), known.is_feasible);
        assert_eq!(design.outcome == Outcome::HardGoalsUnmet, !known.is_feasible);
        assert_eq!(
            design.goals().all(|goal| !goal.is_hard || goal.ratio < 1.0001),
            known.is_feasible
        );
        design.evaluations
    })
}

#[test]
fn the_standard_jobs_end_at_their_best_in_few_evaluations() {
    let logarithms = standard::ALL.iter().map(|known| (assert_best(known, (1.0, 1.0)) as f64).ln());
    let mean = (logarithms.sum::<f64>() / standard::ALL.len() as f64).exp();
    assert!(mean <= 300.0, "{mean}");
}

#[test]
fn so_they_do_in_other_units_of_time() {
    for units in [(1e-6, 1.0), (1e6, 1.0), (1e-6, 1e6), (1e6, 1e-6)] {
        standard::ALL.iter().for_each(|known| _ = assert_best(known, units));
    }
}

#[test]
fn so_they_do_with_other_gains() {
    for units in [(1.0, 1e-6), (1.0, 1e6), (1e-6, 1e-6), (1e6, 1e6)] {
        standard::ALL.iter().for_each(|known| _ = assert_best(known, units));
    }
}

#[test]
fn the_further_jobs_end_at_their_best() {
    for units in [(1.0, 1.0), (1e-6, 1e6)] {
        further::ALL.iter().for_each(|known| _ = assert_best(known, units));
    }
}

/// The references are python-control's, on the best designs of another optimiser.
#[test]
fn margins_agree_with_python_control() {
    let references = [
        ("nmp_pi", (0.0, 3.92, 71.1)),
        ("integrating_pi", (0.0, 10.3, 47.9)),
        ("servo_pid", (0.144, 9.78, 41.5)),
        ("cascade_poles", (0.133, 7.26, 38.4)),
        ("buck_sampled", (0.0, 2.76, 49.8)),
        ("infeasible_pid", (0.479, 2.13, 35.7)),
    ];
    for (name, (lower, upper, phase)) in references {
        let margins = design(job(name), (1.0, 1.0), |design| design.margins(0).unwrap());
        assert_relative_eq!(margins.lower_gain, lower, max_relative = 0.015);
        assert_relative_eq!(margins.upper_gain, upper, max_relative = 0.015);
        assert_relative_eq!(margins.phase, phase, max_relative = 0.015);
    }
}

#[test]
fn a_design_names_its_parameters_and_the_goals_that_bind() {
    design(job("deadtime_pid"), (1.0, 1.0), |design| {
        for (name, best) in [("kp", 0.5726), ("ki", 0.02745), ("kd", 2.87), ("filter_time", 2.0)] {
            assert_relative_eq!(design.parameter(name).unwrap(), best, max_relative = 0.01);
        }
        let goals: Vec<_> =
            design.goals().map(|goal| (goal.name.to_string(), goal.is_hard, goal.binds)).collect();
        let expected = [("weighted GS", false, true), ("S", true, true), ("T", true, false)];
        assert_eq!(
            goals,
            expected.map(|(name, is_hard, binds)| (name.to_string(), is_hard, binds))
        );
        assert_relative_eq!(design.goals().last().unwrap().value, 1.25174, max_relative = 5e-3);
        assert!(design.to_string().starts_with("The hard goals are met."));
    });
    design(job("infeasible_pid"), (1.0, 1.0), |design| {
        assert!(
            design.goals().all(|goal| goal.binds == goal.is_hard && !(goal.is_hard && goal.is_met))
        );
        assert_eq!(design.to_string().matches("NOT met").count(), 4);
    });
    design(job("buck_sampled"), (1.0, 1.0), |design| {
        assert!(design.to_string().contains("met, binds, ±6.63 dB and ±40.0°"), "{design}");
    });
    let names = design(job("column_diagonal"), (1.0, 1.0), |design| {
        design.parameters().map(|parameter| parameter.name.to_string()).collect::<Vec<_>>()
    });
    assert_eq!(names, ["kp", "ki", "kp_2", "ki_2"]);
}

type Fixed<T> = hinf::Designer<T, 4, 3, 31, 8, 4>;

fn lags<T: Real>(gain: f64) -> crate::System<T> {
    crate::System::from_transfer_function(&[T::of(gain)], &[1.0, 3.0, 3.0, 1.0].map(T::of)).unwrap()
}

fn integral<T: Real>() -> crate::System<T> {
    crate::System::from_transfer_function(&[T::ONE], &[T::ONE, T::ZERO]).unwrap()
}

/// The peak of S on a fine grid, from the two systems' own responses.
fn peak_of_sensitivity<T: Real>(process: &crate::System<T>, controller: &crate::System<T>) -> f64 {
    let frequencies = (0..400).map(|index| 0.1 * 1.01_f64.powi(index));
    let gain =
        |at| random::response(process, at)[(0, 0)] * random::response(controller, at)[(0, 0)];
    frequencies.map(|at| 1.0 / (gain(at) + 1.0).norm_sqr().sqrt()).fold(0.0, f64::max)
}

#[test]
fn fixed_sizes_give_the_same_design_and_no_step_allocates() {
    let pid = block::pid().set("filter_time", 0.1);
    let (fixed_models, fixed_integral) = ([lags(2.0), lags(3.0)], integral());
    let soft = [hinf::Goal::gain(Channel::GS).weight(&fixed_integral)];
    let hard = [hinf::Goal::disk_margin(6.0, 45.0), hinf::Goal::min_damping(0.4)];
    let fixed_job = hinf::Job::new(&fixed_models, &pid).soft(&soft).hard(&hard);

    let ratio = |top: f64, bottom: &[f64]| System::from_transfer_function(&[top], bottom).unwrap();
    let (models, weight) =
        ([2.0, 3.0].map(|gain| ratio(gain, &[1.0, 3.0, 3.0, 1.0])), ratio(1.0, &[1.0, 0.0]));
    let (soft, hard) = (
        [Goal::gain(Channel::GS).weight(&weight)],
        [Goal::disk_margin(6.0, 45.0), Goal::min_damping(0.4)],
    );
    let job = Job::new(&models, &pid).soft(&soft).hard(&hard);

    let (mut fixed, mut any) = (Fixed::<f64>::new(), Designer::new());
    any.start(&job).unwrap();
    let allocations = allocation_counter::measure(|| {
        fixed.start(&fixed_job).unwrap();
        for _ in 0..2 {
            let (expected, found) = (fixed.finish(&fixed_job).unwrap(), any.finish(&job).unwrap());
            assert_eq!(
                (found.values(), found.evaluations),
                (expected.values(), expected.evaluations)
            );
            assert_eq!(fixed.retune(&fixed_job).and(any.retune(&job)), Ok(()));
        }
    });
    assert_eq!(allocations.count_total, 0);
}

/// The best value is proportional to the gain, since the controller can undo that.
#[test]
fn a_static_f32_designer_follows_a_drift_for_thousands_of_ticks() {
    static DESIGNER: std::sync::Mutex<Fixed<f32>> = std::sync::Mutex::new(Fixed::new());
    let (mut designer, pid, integral) =
        (DESIGNER.lock().unwrap(), block::pid().set("filter_time", 0.1), integral());
    let (soft, hard) = (
        [hinf::Goal::gain(Channel::GS).weight(&integral)],
        [hinf::Goal::gain(Channel::S).at_most(1.4)],
    );
    let best = designer
        .design(&hinf::Job::new(&[lags(1.0)], &pid).soft(&soft).hard(&hard))
        .unwrap()
        .worst_soft_ratio();
    let mut evaluations = 0;
    for tick in 0..2000 {
        // Now and then it jumps, so far that the loop becomes unstable.
        let gain = (3.0 * (f64::from(tick) / 100.0).sin()).exp()
            * if tick % 500 == 499 { 30.0 } else { 1.0 };
        let models = [lags(gain)];
        let job = hinf::Job::new(&models, &pid).soft(&soft).hard(&hard);
        designer.retune(&job).unwrap();
        assert!(designer.best(&job).is_none(), "it has not been checked on this model");
        let design = designer.finish(&job).unwrap();
        assert!(
            design.meets_hard_goals() && design.worst_soft_ratio() < 1.01 * gain as f32 * best,
            "{tick}: {design}"
        );
        assert!(
            tick % 20 != 0
                || peak_of_sensitivity(&models[0], &design.controller().unwrap()) < 1.401
        );
        evaluations += design.evaluations;
    }
    assert!(evaluations < 2000 * 25, "{evaluations}");
}

#[test]
fn a_design_keeps_up_when_the_model_changes_every_ten_steps() {
    let (pid, integral, mut designer) =
        (block::pid().set("filter_time", 0.1), integral(), Fixed::<f64>::new());
    let (soft, hard) = (
        [hinf::Goal::gain(Channel::GS).weight(&integral)],
        [hinf::Goal::gain(Channel::S).at_most(1.4)],
    );
    let best = designer
        .design(&hinf::Job::new(&[lags(1.0)], &pid).soft(&soft).hard(&hard))
        .unwrap()
        .worst_soft_ratio();
    for change in 0..1000 {
        let gain = (f64::from(change) / 100.0).sin().exp();
        let models = [lags(gain)];
        let job = hinf::Job::new(&models, &pid).soft(&soft).hard(&hard);
        designer.retune(&job).unwrap();
        (0..10).for_each(|_| _ = designer.step(&job).unwrap());
        let design = designer.best(&job).unwrap();
        assert!(
            design.meets_hard_goals() && design.worst_soft_ratio() < 1.02 * gain * best,
            "{change}: {design}"
        );
    }
}

#[test]
fn a_retune_takes_new_bounds() {
    let (models, soft, mut designer) =
        ([lags(1.0)], [hinf::Goal::gain(Channel::GS)], Fixed::<f64>::new());
    let [loose, tight] = [2.0, 0.5].map(|most| block::gain().set("k", 0.0..=most));
    assert!(
        designer.design(&hinf::Job::new(&models, &loose).soft(&soft)).unwrap().values()[0] > 1.0
    );
    let job = hinf::Job::new(&models, &tight).soft(&soft);
    designer.retune(&job).unwrap();
    assert_relative_eq!(designer.finish(&job).unwrap().values()[0], 0.5, max_relative = 1e-6);
    assert_eq!(
        designer.retune(&hinf::Job::new(&models, &block::pi()).soft(&soft)),
        Err(hinf::Error::OtherJob)
    );
}

/// A mass has no pole to tell the bandwidth by. It follows from the limit on the force alone.
#[test]
fn a_process_without_a_time_scale_is_designed_alike_in_any_units() {
    let values = [1.0, 1e-12, 1e12].map(|inertia| {
        let models = [crate::System::from_transfer_function(&[1.0], &[inertia, 0.0, 0.0]).unwrap()];
        let (pid, integral) = (block::pid(), integral());
        let soft = [hinf::Goal::gain(Channel::GS).weight(&integral).at_most(f64::sqrt(inertia))];
        let hard = [
            hinf::Goal::gain(Channel::S).at_most(1.4),
            hinf::Goal::gain(Channel::KS).at_most(100.0),
        ];
        Fixed::<f64>::new()
            .design(&hinf::Job::new(&models, &pid).soft(&soft).hard(&hard))
            .unwrap()
            .worst_soft_ratio()
    });
    assert!(values.iter().all(|value| (value / values[0] - 1.0).abs() < 0.01), "{values:?}");
}

#[test]
fn whatever_is_handed_over_on_the_way_has_its_true_figures() {
    let resonant = crate::System::from_transfer_function(&[25.0], &[1.0, 0.05, 25.0]).unwrap();
    let (models, integral, pid) =
        ([resonant.series(&lags(1.0)).unwrap()], integral(), block::pid());
    let (soft, hard) = (
        [hinf::Goal::gain(Channel::GS).weight(&integral)],
        [hinf::Goal::gain(Channel::S).at_most(1.4)],
    );
    let (job, mut designer) =
        (hinf::Job::new(&models, &pid).soft(&soft).hard(&hard), Fixed::<f64>::new());
    designer.start(&job).unwrap();
    while designer.step(&job).unwrap() {
        let Some(design) = designer.best(&job) else { continue };
        for (goal, report) in soft.iter().chain(&hard).zip(design.goals()) {
            let peak =
                crate::Analyzer::new().norm(&design.weighted_loop(goal, 0, 0).unwrap()).unwrap();
            assert_relative_eq!(report.value, peak.norm, max_relative = 2e-5);
        }
    }
    assert!(designer.best(&job).is_some_and(|design| design.meets_hard_goals()));
}

#[test]
fn hard_goals_alone_end_the_design_once_they_are_met() {
    let (models, pi) = ([lags(1.0)], block::pi());
    let hard = [hinf::Goal::gain(Channel::S).at_most(1.6), hinf::Goal::min_decay(0.2)];
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &pi).hard(&hard)).unwrap();
    assert_eq!(design.outcome, Outcome::TargetReached);
    assert!(peak_of_sensitivity(&models[0], &design.controller().unwrap()) < 1.6001);
}

/// With an integrator T(0) is one, so the limit leaves no room inside.
#[test]
fn a_limit_that_can_only_just_be_met_is_met() {
    let (models, pi, integral) = ([lags(1.0)], block::pi(), integral());
    let (soft, hard) =
        ([hinf::Goal::gain(Channel::GS).weight(&integral)], [hinf::Goal::gain(Channel::T)]);
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &pi).soft(&soft).hard(&hard)).unwrap();
    assert!(design.meets_hard_goals() && design.parameter("ki").unwrap() > 0.25, "{design}");
}

/// Each soft goal is 1/2 at the gain 1, and one rises as the other falls.
#[test]
fn the_worst_soft_goal_counts_and_a_goal_can_be_for_one_model() {
    let (models, gain) = ([lags(1.0), lags(3.0)], block::gain());
    let at_rest = |channel| hinf::Goal::gain(channel).band(0.0, 0.0).on_model(0);
    let soft = [at_rest(Channel::S), at_rest(Channel::T)];
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &gain).soft(&soft)).unwrap();
    assert_relative_eq!(design.values()[0], 1.0, max_relative = 1e-3);
    assert!(design.goals().all(|goal| goal.binds && goal.model == 0));
    // Three equal lags oscillate at a loop gain of 8.
    assert_relative_eq!(design.margins(0).unwrap().upper_gain, 8.0 / 3.0, max_relative = 1e-3);
}

#[test]
fn fixed_and_bounded_parameters_hold_and_idle_states_go() {
    let pd = block::pid().set("ki", 0.0).set("kd", ..=0.5).set("filter_time", 0.1);
    let (models, soft) = ([lags(1.0)], [hinf::Goal::gain(Channel::GS)]);
    let hard = [hinf::Goal::gain(Channel::S).at_most(1.5)];
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &pd).soft(&soft).hard(&hard)).unwrap();
    assert_eq!((design.parameter("ki"), design.controller().unwrap().states()), (Some(0.0), 1));
    assert!((0.49999..=0.5).contains(&design.parameter("kd").unwrap()), "{design}");
    assert_relative_eq!(
        peak_of_sensitivity(&models[0], &design.controller().unwrap()),
        1.5,
        max_relative = 1e-3
    );
}

#[test]
fn a_start_of_the_users_own_is_the_first_to_be_tried() {
    let (models, pi, soft) = ([lags(1.0)], block::pi(), [hinf::Goal::min_decay(1.0)]);
    let (job, mut designer) = (hinf::Job::new(&models, &pi).soft(&soft), Fixed::<f64>::new());
    designer.set_options(TunerOptions::new().restarts(0));
    designer.start_from(&job, &[0.5, 0.1]).unwrap();
    designer.step(&job).unwrap();
    assert_eq!(designer.best(&job).unwrap().values(), [0.5, 0.1]);
    // The four poles add up to −3, and three meet at −1/2 when the decay is greatest.
    assert_relative_eq!(
        designer.finish(&job).unwrap().worst_soft_ratio(),
        2.0,
        max_relative = 0.02
    );
}

/// The norm of this plant is least at the gain −1/2.
#[test]
fn a_plant_in_standard_form_serves_as_a_model() {
    let plant =
        crate::Plant::new(&[[-2.0]], &[[1.0]], &[[1.0]], &[[1.0], [0.0]], &[[1.0]]).unwrap();
    let (models, gain) =
        ([plant.with_d12(&[[0.0], [1.0]]).unwrap().to_process().unwrap()], block::gain());
    let soft = [hinf::Goal::gain(Channel::from_disturbance(1).to_output(1..3))];
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &gain).soft(&soft)).unwrap();
    assert_relative_eq!(design.worst_soft_ratio(), 0.2_f64.sqrt(), max_relative = 1e-4);
    assert_relative_eq!(design.values()[0], -0.5, max_relative = 0.05);
}

/// A mass with friction under state feedback: the least H2 norm is the regulator's, from Riccati's equation.
#[test]
fn the_least_h2_norm_is_the_regulators() {
    let (a, b) = ([[0.0, 1.0], [0.0, -1.0]], [[0.0], [1.0]]);
    let plant =
        crate::Plant::new(&a, &b, &b, &[[1.0, 0.0], [0.0; 2]], &[[1.0, 0.0], [0.0, 1.0]]).unwrap();
    let models = [plant.with_d12(&[[0.0], [1.0]]).unwrap().to_process().unwrap()];
    let (gains, soft) = (
        block::state_space(0, 1, 2),
        [hinf::Goal::h2(Channel::from_disturbance(1).to_output(2..4))],
    );
    let mut designer = Fixed::<f64>::new();
    let design = designer.design(&hinf::Job::new(&models, &gains).soft(&soft)).unwrap();
    assert_relative_eq!(
        design.worst_soft_ratio(),
        (3.0_f64.sqrt() - 1.0).sqrt(),
        max_relative = 1e-4
    );
}
