//! One solver or tuner and nothing else, to be measured and not run. The variables `METHOD` and `SIZE`
//! choose it at build time.

#![no_std]
#![no_main]

#[path = "../no_panic.rs"]
mod no_panic;

use core::hint::black_box;

use nonsmooth::hinf::block::{self, Block};
use nonsmooth::hinf::{Designer, Goal, Job, Pid, Plant, System, Tuner};
use nonsmooth::nalgebra::SVector;
use nonsmooth::{Budgeted, Condition, Options, Solver, VariableMetric};
use static_cell::ConstStaticCell;

/// The variables and the room for cuts. `Constrained` has a room of its own, and so many constraints.
const SIZES: [usize; 4] = if cfg!(size = "4") {
    [4, 12, 16, 3]
} else if cfg!(size = "20") {
    [20, 32, 48, 18]
} else {
    [10, 16, 24, 2]
};
const N: usize = SIZES[0];
const B: usize = SIZES[1];
const M: usize = SIZES[3];

type Constrained = nonsmooth::Constrained<f32, N, { SIZES[2] }, M>;

fn unknown() -> SVector<f32, N> {
    black_box(SVector::from([0.0; N]))
}

/// Everything that a control loop calls, on data that the compiler cannot see.
fn exercise<P, S: Solver<f32, N, P>>(solver: &mut S, payload: P, report: impl Fn(&S)) {
    solver.set_options(black_box(Options::new()));
    let _ = black_box(solver.start(&unknown()));
    loop {
        while let Some(x) = solver.ask() {
            black_box(x);
            let _ = black_box(solver.tell_with(black_box(0.0), &unknown(), black_box(&payload)));
        }
        report(solver);
        let _ = black_box(solver.warm_start());
    }
}

/// The sizes are those of the firmware's two jobs.
fn tune() -> Option<()> {
    static TUNER: ConstStaticCell<Tuner<f32, 3, 6, 2, VariableMetric<f32, 3, 10>>> =
        ConstStaticCell::new(Tuner::new(VariableMetric::new()));
    let (tuner, plants) = (TUNER.try_take()?, black_box::<&[Plant<f32, 6, 2>]>(&[]));
    let _ = black_box(tuner.start(&black_box([0.0; 3].into())));
    loop {
        while let Ok(Some(_)) = black_box(tuner.step(&Pid::new(black_box(0.0)), plants)) {}
        let _ = black_box((tuner.report(), tuner.retune()));
    }
}

fn design() -> Option<()> {
    static DESIGNER: ConstStaticCell<Designer<f32, 4, 2, 16, 6, 1>> =
        ConstStaticCell::new(Designer::new());
    let (designer, pid) = (DESIGNER.try_take()?, block::pid().set("filter_time", black_box(0.0)));
    let (models, goals) = black_box::<(&[System<f32, 6, 1>], &[Goal<f32, 6, 1>])>((&[], &[]));
    let job = Job::new(models, &pid).soft(goals).hard(black_box(goals));
    let _ = black_box(designer.start(&job));
    loop {
        while let Ok(true) = black_box(designer.step(&job)) {}
        black_box(
            designer.best(&job).map(|design| (design.meets_hard_goals(), design.controller())),
        );
        let _ = black_box(designer.retune(&job));
    }
}

macro_rules! exercise_the_chosen {
    ($($name:literal => $method:ident),*) => {$(
        if cfg!(method = $name) {
            static SOLVER: ConstStaticCell<nonsmooth::$method<f32, N, B>> =
                ConstStaticCell::new(nonsmooth::$method::new());
            SOLVER.try_take().map(|solver| exercise(solver, (), |solver| _ = black_box(solver.report())));
        }
    )*};
}

#[cortex_m_rt::entry]
fn main() -> ! {
    exercise_the_chosen!(
        "Proximal" => Proximal,
        "Level" => Level,
        "DoublyStabilized" => DoublyStabilized,
        "Redistributed" => Redistributed,
        "Vu" => Vu,
        "VariableMetric" => VariableMetric
    );
    if cfg!(method = "Constrained") {
        static SOLVER: ConstStaticCell<Constrained> = ConstStaticCell::new(Constrained::new());
        let conditions = [Condition::at_most((0.0, unknown()), 0.0); M];
        if let Some(solver) = SOLVER.try_take() {
            exercise(solver, conditions, |solver| _ = black_box(solver.report()));
        }
    }
    if cfg!(method = "Budgeted") {
        type Paced = Budgeted<nonsmooth::DoublyStabilized<f32, N, B>>;
        static SOLVER: ConstStaticCell<Paced> = ConstStaticCell::new(Paced::new());
        if let Some(solver) = SOLVER.try_take() {
            let _ = black_box(solver.set_budget(black_box(0)));
            exercise(&mut **solver, (), |solver| _ = black_box(solver.report()));
        }
    }
    if cfg!(method = "Tuner") {
        tune();
    }
    if cfg!(method = "Designer") {
        design();
    }
    loop {
        cortex_m::asm::wfi();
    }
}
