//! The gradient of each kind of goal, which no public call shows, against central differences.

use crate::hinf::block::{self, Block};
use crate::hinf::goal::{Bench, Posed};
use crate::hinf::room::Arrays;
use crate::hinf::structure::Candidate;
use crate::hinf::tune::{Objective, Request};
use crate::hinf::{Channel, Goal, Job, System};
use crate::storage::{Blank, Const};

type Model = System<f64, 12, 2>;
type Point = [f64; 9];

fn ratio(numerator: &[f64], denominator: &[f64]) -> Model {
    Model::from_transfer_function(numerator, denominator).unwrap()
}

/// The logarithm of the only goal's ratio, and its gradient.
fn evaluate(job: &Job<f64, 12, 2>, point: &Point) -> (f64, Point) {
    let mut objective = Objective::<Arrays<f64, 12, 2>, Const<9>, Const<1>>::BLANK;
    let (task, candidate) =
        (&mut Posed { job, bench: &mut { Bench::BLANK } }, Candidate::new(job.controller, point));
    assert!(objective.evaluate(task, &candidate, &Request::for_guess(1.0)).unwrap().is_stable());
    let (value, slope) = objective.findings[0].cuts.highest();
    (value, slope.clone().into_array())
}

fn assert_gradients(controller: &dyn Block<f64>, point: &Point, period: Option<f64>) {
    let sample =
        |system: Model| period.map_or(system.clone(), |period| system.discretize(period).unwrap());
    let delay = period.map_or(ratio(&[1.0], &[1.0]), |period| {
        ratio(&[1.0], &[1.0, 0.0]).with_sample_time(period).unwrap()
    });
    let process =
        Model::from_entries(&[[ratio(&[0.1, 2.0], &[1.0, 1.0, 0.0]), ratio(&[1.0], &[1.0, 4.0])]]);
    let models = [sample(process.unwrap()).series(&delay).unwrap()];
    let [lag, once, twice] = [
        ratio(&[1.0], &[0.5, 1.0]),
        ratio(&[1.0], &[1.0, 0.0]),
        ratio(&[0.3, 1.0], &[1.0, 0.0, 0.0]),
    ]
    .map(sample);
    let goals = [
        Goal::gain(Channel::from_disturbance(0..2)).weight(&once),
        Goal::gain(Channel::S).weight(&twice),
        Goal::gain(Channel::S).weight(&twice).band(0.0, 0.0),
        Goal::gain(Channel::KS).band(0.1, 0.2),
        Goal::disk_margin(6.0, 40.0),
        Goal::h2(Channel::KS).weight(&lag),
        Goal::h2(Channel::S).weight(&twice),
        Goal::h2(Channel::from_disturbance(0..2)).weight(&once),
        Goal::min_decay(1.0),
        Goal::min_damping(0.9),
        Goal::min_decay(1.0).of_controller(),
        Goal::min_decay(50.0).of_controller(),
        Goal::min_damping(0.0).of_controller(),
        Goal::max_frequency(1.0).of_controller(),
    ];
    for goal in goals {
        let goal = [goal];
        let job = Job::new(&models, controller).soft(&goal);
        let (gradient, mut size) = (evaluate(&job, point).1, 0.0);
        for index in 0..point.len() {
            let moved = |by: f64| {
                evaluate(
                    &job,
                    &core::array::from_fn(|i| point[i] + if i == index { by } else { 0.0 }),
                )
                .0
            };
            let slope = (moved(1e-5) - moved(-1e-5)) / 2e-5;
            assert!(
                (slope - gradient[index]).abs() < 1e-4 * (1.0 + slope.abs()),
                "{slope} in {gradient:?}: {:?}",
                goal[0].name()
            );
            size += slope.abs();
        }
        assert!(size > 1e-3, "{:?}", goal[0].name());
    }
}

#[test]
fn of_every_goal_in_both_time_bases() {
    let controller = block::series(block::pid(), block::notch());
    let point = [0.5, 0.1, 0.2, 0.15, 5.0, 0.2, 0.6, 0.0, 0.0];
    for period in [None, Some(0.05)] {
        assert_gradients(&controller, &point, period);
    }
}
