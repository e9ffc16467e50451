//! Large solvers, and sizes that cannot be had.

use nonsmooth::nalgebra::DVector;
use nonsmooth::{Error, Options, Solver, dynamic};

use crate::distance_to_sines;

#[test]
fn a_hundred_thousand_variables_take_three_times_their_cuts_and_no_stack() {
    const VARIABLES: usize = 100_000;
    const CUTS: usize = 20;
    let solve = || {
        let solver = dynamic::DoublyStabilized::<f64>::new(VARIABLES, CUTS).unwrap();
        let start = DVector::zeros(VARIABLES);
        let report =
            solver.with_options(Options::new().max_calls(50)).minimize(&start, distance_to_sines);
        assert!(report.unwrap().value < 0.01 * distance_to_sines(&start).0);
    };
    // The start, the report and the oracle's subgradient count too.
    let thread = std::thread::Builder::new().stack_size(128 << 10);
    let peak =
        thread.spawn(move || allocation_counter::measure(solve).bytes_max).unwrap().join().unwrap();
    assert!(peak as usize <= 3 * CUTS * VARIABLES * size_of::<f64>(), "{peak}");
}

#[test]
fn sizes_beyond_any_memory_are_errors() {
    let made = |variables, cuts| dynamic::Vu::<f64>::new(variables, cuts).map(drop);
    assert_eq!(made(usize::MAX, 4), Err(Error::TooLarge));
    assert_eq!(made(1 << 40, 4), Err(Error::TooLarge));
    assert_eq!(made(2, usize::MAX), Err(Error::TooLarge));
    assert_eq!(made(2, 65_535), Err(Error::TooLarge));
    // Each of its rows would be granted.
    let Err(Error::OutOfMemory { bytes }) = made(10_000_000, 4) else { panic!("it needs 2.4 PB") };
    assert!((2.4e15..2.5e15).contains(&(bytes as f64)), "{bytes}");

    let small = || dynamic::Proximal::<f64>::new(2, 8).unwrap();
    assert_eq!(small().with_payload(usize::MAX).map(drop), Err(Error::TooLarge));
    assert!(matches!(small().with_payload(1 << 50), Err(Error::OutOfMemory { .. })));
    assert_eq!(dynamic::Bounds::<f64>::non_negative(usize::MAX).map(drop), Err(Error::TooLarge));
}

#[test]
fn a_solver_can_be_sent_and_shared() {
    let solver = dynamic::Vu::<f32>::new(3, 8).unwrap();
    let shown = std::thread::scope(|scope| scope.spawn(|| format!("{solver:?}")).join().unwrap());
    assert!(shown.starts_with("Vu {"), "{shown}");
    assert_eq!(std::thread::spawn(move || solver.variables()).join().unwrap(), 3);
}
