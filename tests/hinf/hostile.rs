//! Jobs of wild numbers and sizes. Each ends, in an error or in a design whose claims hold.

use fastrand::Rng;
use nonsmooth::Real;
use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::dynamic::{Analyzer, Designer, Goal, Job, System};
use nonsmooth::hinf::{Channel, Error, TunerOptions};
use nonsmooth::nalgebra::DMatrix;

const SEEDS: u64 = 1000;

type Boxed<T> = Box<dyn Block<T> + Send + Sync>;

fn number<T: Real>(random: &mut Rng) -> T {
    T::of(match random.u8(..40) {
        0 => 10_f64.powi(random.i32(-36..36)),
        1..10 => 0.0,
        10..20 => random.i8(-2..3).into(),
        _ => 4.0 * random.f64() - 2.0,
    })
}

fn system<T: Real>(
    random: &mut Rng,
    (outputs, inputs): (usize, usize),
    period: Option<T>,
) -> Result<System<T>, Error> {
    let states = random.usize(..4);
    let mut matrix = |rows, columns| DMatrix::<T>::from_fn(rows, columns, |_, _| number(random));
    let a = matrix(states, states) - DMatrix::identity(states, states) * T::of(1.5);
    let system = System::new(
        &a,
        &matrix(states, inputs),
        &matrix(outputs, states),
        &matrix(outputs, inputs),
    )?;
    period.map_or(Ok(system.clone()), |period| system.discretize(period))
}

fn controller<T: Real>(random: &mut Rng, depth: u8) -> Boxed<T> {
    match random.u8(..if depth == 0 { 8 } else { 14 }) {
        0 => Box::new(block::gain().set("k", number::<T>(random)..)),
        1 => Box::new(block::pi()),
        2 => Box::new(block::pid().set("ki", number::<T>(random))),
        3 => Box::new(block::lead_lag().set("lead_time", number::<T>(random)..=T::of(2.0))),
        4 => Box::new(block::notch()),
        5 => Box::new(block::low_pass()),
        6 => Box::new(block::transfer_function(random.usize(..2), random.usize(..3))),
        7 => Box::new(block::state_space(random.usize(..2), random.usize(..3), random.usize(..3))),
        8 => Box::new(block::full(random.usize(..3), random.usize(..3), controller(random, 0))),
        link => {
            let link =
                [block::series, block::series, block::parallel, block::diagonal, block::cascade]
                    [usize::from(link - 9)];
            Box::new(link(controller(random, depth - 1), controller(random, depth - 1)))
        }
    }
}

fn goal<'a, T: Real>(random: &mut Rng, weight: &'a System<T>) -> Goal<'a, T> {
    let channel = [Channel::S, Channel::T, Channel::KS, Channel::GS][random.usize(..4)];
    let [one, other] = [(); 2].map(|()| number::<T>(random).abs());
    match random.u8(..9) {
        0 => Goal::gain(channel).weight(weight),
        1 => Goal::gain(channel).band(one, one + other),
        2 => Goal::h2(channel).weight(weight),
        3 => Goal::min_decay(one),
        4 => Goal::min_damping(one * T::of(0.5)).of_controller(),
        5 => Goal::max_frequency(one + other),
        6 => Goal::disk_margin(one, T::of(30.0)),
        _ => Goal::gain(channel).at_most(one + T::ONE),
    }
}

fn try_job<T: Real>(random: &mut Rng) -> Result<(), Error> {
    let (controller, period) = (controller::<T>(random, 2), random.bool().then(|| T::of(0.1)));
    let (controls, measurements) = controller.size();
    let models = [system(random, (measurements, controls), period)?];
    let weight = system(random, (1, 1), period)?;
    let goals: Vec<_> = (0..random.usize(1..4)).map(|_| goal(random, &weight)).collect();
    let (soft, hard) = goals.split_at(random.usize(..2));
    let mut designer =
        Designer::new().with_options(TunerOptions::new().restarts(1).evaluations_per_start(40));
    let design = designer.design(&Job::new(&models, &*controller).soft(soft).hard(hard))?;
    assert!(design.evaluations <= 80 && !design.to_string().contains("NaN"), "{design}");
    assert!(
        design.parameters().all(|one| one.range.0 <= one.value && one.value <= one.range.1),
        "{design}"
    );
    assert_eq!(design.meets_hard_goals(), design.goals().all(|goal| goal.is_met || !goal.is_hard));
    for (goal, report) in goals.iter().zip(design.goals()) {
        // A goal on poles has a loop without signals, whose norm still needs stability.
        let peak = Analyzer::new().norm(&design.weighted_loop(goal, 0, 0).unwrap());
        assert!(!matches!(peak, Err(Error::Unstable)), "{report:?} in {design}");
    }
    Ok(())
}

#[test]
fn a_wild_job_ends_in_an_error_or_a_stable_design() {
    for try_job in [try_job::<f64>, try_job::<f32>] {
        let designed =
            (0..SEEDS).filter(|&seed| try_job(&mut Rng::with_seed(seed)).is_ok()).count();
        assert!(designed as u64 > SEEDS / 4, "{designed}");
    }
}
