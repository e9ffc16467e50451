//! Every method on a standard problem of each size.

use nonsmooth::problems::{Classic, MaxQuad, Problem, Program};
use nonsmooth::{
    Constrained, DoublyStabilized, Level, Options, Proximal, Redistributed, Solver, VariableMetric,
    Vu,
};
use static_cell::ConstStaticCell;

use crate::board::{measure, say};
use crate::trace::Trace;

const TOLERANCE: f32 = 1e-4;

/// Returns whether the answer is right.
fn solve<const N: usize>(
    name: &str,
    solver: &mut dyn Solver<f32, N>,
    problem: &dyn Problem<f32, N>,
) -> bool {
    let mut trace = Trace::default();
    solver.set_options(Options::new().tolerance(TOLERANCE).max_calls(1000));
    solver.start(&problem.start()).expect("the start is finite");
    while let (Some(x), asking) = measure(|| solver.ask()) {
        let (value, subgradient) = problem.evaluate(&x);
        let (told, telling) = measure(|| solver.tell(value, &subgradient));
        told.expect("the answer is finite");
        trace.iterate(x.as_slice());
        trace.step(&[asking, telling]);
    }
    let report = solver.report();
    say!("{name} on {}: {report}", problem.name());
    trace.print(name, N);
    is_near(report.value, problem.optimum())
}

/// The same under constraints.
fn solve_program<const N: usize, const B: usize, const M: usize>(
    solver: &mut Constrained<f32, N, B, M>,
    problem: &Program<f32, N, M>,
) -> bool {
    let mut trace = Trace::default();
    solver.set_options(Options::new().tolerance(TOLERANCE).max_calls(1000));
    solver.start(&problem.start()).expect("the start is finite");
    while let (Some(x), asking) = measure(|| solver.ask()) {
        let (value, subgradient, conditions) = problem.evaluate(&x);
        let (told, telling) = measure(|| solver.tell_with(value, &subgradient, &conditions));
        told.expect("the answer is finite");
        trace.iterate(x.as_slice());
        trace.step(&[asking, telling]);
    }
    let report = solver.report();
    say!("Constrained on {}: {report}", problem.name());
    trace.print("Constrained", N);
    let is_feasible = problem.violation(&report.x) <= f64::from(10.0 * TOLERANCE);
    is_feasible && problem.optimum().is_some_and(|optimum| is_near(report.value, optimum))
}

fn is_near(value: f32, optimum: f64) -> bool {
    let optimum = optimum as f32;
    (value - optimum).abs() <= 10.0 * TOLERANCE * (1.0 + optimum.abs())
}

pub fn run() -> bool {
    let maxquad = MaxQuad::new();
    let mut all_right = true;
    macro_rules! solve_with {
        ($($method:ident),*) => {$(
            solve_with!($method: 4, 12, &Classic::rosen_suzuki());
            solve_with!($method: 10, 16, &maxquad);
            solve_with!($method: 20, 32, &Classic::maxq());
        )*};
        ($method:ident: $n:literal, $b:literal, $problem:expr) => {{
            static SOLVER: ConstStaticCell<$method<f32, $n, $b>> = ConstStaticCell::new($method::new());
            all_right &= solve(stringify!($method), SOLVER.take(), $problem);
        }};
    }
    solve_with!(Proximal, Level, DoublyStabilized, Redistributed, Vu, VariableMetric);

    static SMALL: ConstStaticCell<Constrained<f32, 4, 16, 3>> =
        ConstStaticCell::new(Constrained::new());
    static MIDDLE: ConstStaticCell<Constrained<f32, 10, 24, 2>> =
        ConstStaticCell::new(Constrained::new());
    static LARGE: ConstStaticCell<Constrained<f32, 20, 48, 18>> =
        ConstStaticCell::new(Constrained::new());
    all_right
        & solve_program(SMALL.take(), &Program::hs43())
        & solve_program(MIDDLE.take(), &Program::maxquad_box())
        & solve_program(LARGE.take(), &Program::mifflin_broyden())
}
