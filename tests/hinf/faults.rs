//! A job at fault gets an error that names the goal, the block, the parameter or the mode.

use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::dynamic::Designer;
use nonsmooth::hinf::{self, Channel, Error, Fault, TunerOptions};

use crate::jobs::{Goal, Job, System};

fn ratio(numerator: &[f64], denominator: &[f64]) -> System {
    System::from_transfer_function(numerator, denominator).unwrap()
}

fn lag() -> System {
    ratio(&[1.0], &[1.0, 2.0, 1.0])
}

/// The error for a job, after which the designer must still work.
fn refusal(models: &[System], controller: &dyn Block<f64>, hard: &[Goal]) -> Error {
    let (mut designer, soft) = (Designer::new(), [Goal::gain(Channel::GS)]);
    let error = designer.design(&Job::new(models, controller).soft(&soft).hard(hard)).unwrap_err();
    let (sound, limit) = ([lag()], [Goal::gain(Channel::S).at_most(2.0)]);
    assert!(designer.design(&Job::new(&sound, &block::pi()).hard(&limit)).is_ok());
    error
}

#[test]
fn a_goal_at_fault_is_named() {
    let (unstable, undamped) = (ratio(&[1.0], &[1.0, -0.1]), ratio(&[1.0], &[1.0, 0.0, 4.0]));
    let (twice, sampled) = (ratio(&[1.0], &[1.0, 0.0, 0.0]), lag().discretize(0.1).unwrap());
    let wide = lag().diagonal(&lag()).unwrap();
    let gain = Goal::gain(Channel::S);
    let goals = [
        (gain.band(2.0, 1.0), Fault::EmptyBand),
        (gain.band(-1.0, 1.0), Fault::EmptyBand),
        (gain.band(0.0, f64::NAN), Fault::EmptyBand),
        (gain.at_most(0.0), Fault::Limit),
        (gain.at_most(f64::NAN), Fault::Limit),
        (gain.at_most(f64::INFINITY), Fault::Limit),
        (Goal::min_damping(1.5), Fault::Limit),
        (Goal::min_decay(-1.0), Fault::Limit),
        (Goal::disk_margin(0.0, 0.0), Fault::Limit),
        (Goal::disk_margin(6.0, 180.0), Fault::Limit),
        (Goal::min_decay(1.0).weight(&twice), Fault::Inapplicable),
        (Goal::h2(Channel::T).band(0.0, 1.0), Fault::Inapplicable),
        (gain.of_controller(), Fault::Inapplicable),
        (gain.on_model(1), Fault::Missing),
        (Goal::gain(Channel::from_disturbance(1)), Fault::Missing),
        (Goal::gain(Channel::T.to_output(0..0)), Fault::Missing),
        (Goal::gain(Channel::T.to_output(usize::MAX)), Fault::Missing),
        (gain.weight(&wide), Fault::Size { found: (2, 2), expected: (2, 1) }),
        (gain.weight(&sampled), Fault::TimeBase),
        (gain.weight(&unstable), Fault::UnstableWeight),
        (gain.weight(&undamped), Fault::UnstableWeight),
        (gain.weight(&twice), Fault::Uncancelled),
        (Goal::h2(Channel::S), Fault::Feedthrough),
    ];
    for (goal, fault) in goals {
        let error = refusal(&[lag()], &block::pi(), &[Goal::gain(Channel::T), goal.named("mine")]);
        assert_eq!(error, Error::Goal { name: "mine".into(), is_hard: true, index: 1, fault });
        assert!(error.to_string().starts_with("hard goal 1 (mine): "));
    }
    let error = refusal(&[sampled], &block::pi(), &[gain.band(40.0, 50.0)]);
    assert_eq!(error.to_string(), "hard goal 0 (S): it lies above the Nyquist frequency");
}

#[test]
fn a_block_or_a_parameter_at_fault_is_named() {
    let (sampled, pi) = (lag().discretize(0.1).unwrap(), block::pi());
    let blocks: [(&dyn Block<f64>, &str); 10] = [
        (&block::transfer_function(2, 1), "block transfer_function: it has more zeros than poles"),
        (
            &block::pid().set("filter_time", 0.0).named("speed"),
            "block speed.pid: it has more zeros than poles",
        ),
        (
            &block::series(pi, block::fixed(&sampled)),
            "block fixed: its sample time is not that of the process",
        ),
        (
            &block::series(pi, block::diagonal(pi, pi)),
            "block series: the outputs and inputs are 2 × 2, where 2 × 1 are needed",
        ),
        (
            &block::full(1, 1, block::cascade(pi, pi)),
            "block full: the outputs and inputs are 1 × 2, where 1 × 1 are needed",
        ),
        (
            &block::state_space(usize::MAX, 1, 1),
            "block state_space: it has more than 1,000 states, inputs or outputs",
        ),
        (&pi.set("kp", 2.0..=1.0), "parameter kp: no number lies between its bounds"),
        (&pi.set("ki", f64::NAN), "parameter ki: no number lies between its bounds"),
        (&pi.set("kd", 1.0).named("outer"), "parameter outer.kd: the block has none of that name"),
        (
            &block::diagonal(pi, pi),
            "model 0: the outputs and inputs are 1 × 1, where 2 × 2 are needed",
        ),
    ];
    for (block, message) in blocks {
        assert_eq!(refusal(&[lag()], block, &[]).to_string(), message);
    }
    let error =
        refusal(std::slice::from_ref(&sampled), &block::notch().set("frequency", 40.0..=50.0), &[]);
    assert_eq!(error, Error::Block { name: "notch".into(), fault: Fault::AboveNyquist });
}

#[test]
fn mixed_sample_times_name_the_model() {
    let [fast, slow] = [0.1, 0.2].map(|period| lag().discretize(period).unwrap());
    for models in [[fast.clone(), slow], [fast, lag()]] {
        assert_eq!(
            refusal(&models, &block::pi(), &[]),
            Error::Model { index: 1, fault: Fault::TimeBase }
        );
    }
    assert_eq!(refusal(&[], &block::pi(), &[]), Error::NoPlant);
}

#[test]
fn a_mode_that_cannot_be_stabilised_is_named() {
    let a = [[-1.0, 0.0, 0.0], [0.0, 0.5, 2.0], [0.0, -2.0, 0.5]];
    let hidden = System::new(&a, &[[1.0], [0.0], [0.0]], &[[1.0, 1.0, 0.0]], &[[0.0]]).unwrap();
    let error = refusal(&[lag(), hidden], &block::pid(), &[]);
    assert_eq!(error, Error::UnstableMode { model: 1, pole: (0.5, 2.0), is_unmoved: true });
    assert!(
        error
            .to_string()
            .ends_with("model 1 keeps a mode at 0.5 ± 2j, which the controller does not move")
    );

    // The process's zero cancels the controller's integrator, and no gain serves three integrators.
    let error = refusal(&[ratio(&[1.0, 0.0], &[1.0, 2.0, 1.0])], &block::pi(), &[]);
    assert!(
        matches!(error, Error::UnstableMode { pole: (real, 0.0), .. } if real.abs() < 1e-9),
        "{error}"
    );
    let error = refusal(&[ratio(&[1.0], &[1.0, -1.0, -1.0, 1.0])], &block::gain(), &[]);
    assert!(matches!(error, Error::UnstableMode { pole: (real, _), .. } if real > 0.0), "{error}");
}

#[test]
fn capacities_and_misuse_are_errors() {
    let (models, pid) = (
        [hinf::System::<f64, 3, 1>::from_transfer_function(&[1.0], &[1.0, 2.0, 1.0]).unwrap()],
        block::pid(),
    );
    let (goals, pi) = ([hinf::Goal::gain(Channel::S); 3], block::pi());
    let mut designer = hinf::Designer::<f64, 3, 2, 12, 3, 1>::new();
    let job = hinf::Job::new(&models, &pi).soft(&goals[..1]);
    assert_eq!(designer.step(&job), Err(Error::Solver(nonsmooth::Error::NotStarted)));
    let capacity = |of, needed, capacity| Err(Error::Capacity { of, needed, capacity });
    assert_eq!(
        designer.start(&hinf::Job::new(&models, &pid).soft(&goals[..1])),
        capacity("parameters", 4, 3)
    );
    assert_eq!(designer.start(&job.soft(&goals)), capacity("goals", 3, 2));
    assert_eq!(designer.start(&job.soft(&[goals[0].weight(&models[0])])), capacity("states", 4, 3));
    assert_eq!(designer.start(&job.soft(&[])), Err(Error::NoGoal));
    assert!(matches!(
        designer.start_from(&job, &[1.0]),
        Err(Error::Solver(nonsmooth::Error::WrongLength { .. }))
    ));
    assert_eq!(
        designer.start_from(&job, &[1.0, f64::NAN]),
        Err(nonsmooth::Error::NonFiniteStart { index: 1 }.into())
    );
    designer.set_options(TunerOptions::new().tolerance(-1.0));
    assert!(matches!(designer.start(&job), Err(Error::Solver(_))));

    designer.set_options(TunerOptions::new());
    designer.start(&job).unwrap();
    assert_eq!(designer.step(&job.hard(&goals[..1])), Err(Error::OtherJob));
    assert!(designer.finish(&job).is_ok());
}

#[test]
fn a_name_stays_text() {
    let long = "ü".repeat(30);
    let (models, pi) = ([lag()], block::pi().named(&long));
    let hard = [Goal::gain(Channel::S).at_most(2.0).named("a\nb\u{1b}[2J")];
    let mut designer = Designer::new();
    let design = designer.design(&Job::new(&models, &pi).hard(&hard)).unwrap();
    assert!(design.to_string().contains("a\u{fffd}b\u{fffd}[2J"));
    let names: Vec<_> = design.parameters().map(|parameter| parameter.name).collect();
    assert!(names[0].ends_with("….kp") && names[1].ends_with("….ki"), "{names:?}");
    assert_eq!(design.parameter(&names[1]), Some(design.values()[1]));
}
