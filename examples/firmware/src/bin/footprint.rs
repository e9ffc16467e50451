//! One solver and nothing else, to be measured and not run. The variables `METHOD` and `SIZE`
//! choose it at build time.
//!
//! It links only if no path can panic: the panic handler calls a function that does not exist.

#![no_std]
#![no_main]

use core::hint::black_box;

use nonsmooth::nalgebra::SVector;
use nonsmooth::{Condition, Options, Solver};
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
    loop {
        cortex_m::asm::wfi();
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    unsafe extern "C" {
        safe fn a_path_to_a_panic_was_linked() -> !;
    }
    a_path_to_a_panic_was_linked()
}
