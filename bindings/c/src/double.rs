//! The functions in `double`.

#![allow(unsafe_op_in_unsafe_fn, reason = "each is one call, under the header's contract")]

use core::ffi::{c_char, c_int, c_void};

use crate::calls;
use crate::codes::Code;
use crate::records::{ConstraintReport, Method, Report, Sizes};
use crate::solver::Solver;

/// Writes the function's `value` and one `subgradient` at `x`, and any nonlinear `constraints` and their
/// `jacobian`. The arrays come filled with zeros. It returns zero, or else the run pauses with
/// `NONSMOOTH_ORACLE_FAILED`.
pub type DoubleOracle = Option<
    unsafe extern "C" fn(
        x: *const f64,
        value: *mut f64,
        subgradient: *mut f64,
        constraints: *mut f64,
        jacobian: *mut f64,
        context: *mut c_void,
    ) -> c_int,
>;

/// For any function: the one to pick when in doubt.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_variable_metric() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::VARIABLE_METRIC) }
}

/// For convex functions of many variables, and Lagrangian duals.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_doubly_stabilized() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::DOUBLY_STABILIZED) }
}

/// For convex functions, with the cheapest steps.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_proximal() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::PROXIMAL) }
}

/// For convex functions, by level sets.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_level() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::LEVEL) }
}

/// For nonconvex functions with noise.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_redistributed() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::REDISTRIBUTED) }
}

/// For maxima of smooth convex pieces, to many digits.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_vu() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::VU) }
}

/// For any function under nonlinear constraints.
#[unsafe(no_mangle)]
pub extern "C" fn nonsmooth_constrained() -> *const Method<f64> {
    &const { Method(nonsmooth::erased::Method::CONSTRAINED) }
}

/// Writes how many `bytes` a solver of these `sizes` needs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_memory_size(
    method: *const Method<f64>,
    sizes: *const Sizes,
    bytes: *mut usize,
) -> Code {
    calls::memory_size(method, sizes, bytes).into()
}

/// Makes a solver in `size` bytes of `memory`, aligned to `NONSMOOTH_ALIGNMENT`, and writes it to
/// `solver`. It lasts while the memory stays in place, and needs no freeing. It has the default options,
/// and no bounds or limits but that each nonlinear constraint is at most zero.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_init(
    memory: *mut c_void,
    size: usize,
    method: *const Method<f64>,
    sizes: *const Sizes,
    solver: *mut *mut Solver<f64>,
) -> Code {
    calls::init(memory, size, method, sizes, solver).into()
}

/// Sets a `nonsmooth_option`, also during a run.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_option(
    solver: *mut Solver<f64>,
    option: i32,
    value: f64,
) -> Code {
    calls::set_option(solver, option, value).into()
}

/// States the typical size of a change in each variable. With NULL, the default, the solver learns
/// them. Like the next three, it copies its arrays and stops a run that is going on.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_scales(
    solver: *mut Solver<f64>,
    scales: *const f64,
) -> Code {
    calls::set_scales(solver, scales).into()
}

/// lower <= x <= upper, where a bound may be infinite. The oracle is only called inside them.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_bounds(
    solver: *mut Solver<f64>,
    lower: *const f64,
    upper: *const f64,
) -> Code {
    calls::set_bounds(solver, lower, upper).into()
}

/// lower <= matrix * x <= upper, with a row for each linear constraint. The oracle is only called
/// inside them, to rounding. Equal limits make an equality.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_linear(
    solver: *mut Solver<f64>,
    matrix: *const f64,
    lower: *const f64,
    upper: *const f64,
) -> Code {
    calls::set_linear(solver, matrix, lower, upper).into()
}

/// lower <= c(x) <= upper for the nonlinear constraints. The `tolerances`, in the units of c, may be
/// NULL, and then follow each one's scale.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_limits(
    solver: *mut Solver<f64>,
    lower: *const f64,
    upper: *const f64,
    tolerances: *const f64,
) -> Code {
    calls::set_limits(solver, lower, upper, tolerances).into()
}

/// Lets each start, ask and tell do at most so much `work`. A step that needs more gives
/// `NONSMOOTH_CODE_NOT_READY`. The manual's page on deadlines says what a unit is.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_set_budget(solver: *mut Solver<f64>, work: usize) -> Code {
    calls::set_budget(solver, work).into()
}

/// Writes the least budget for this method, these sizes, and the present bounds and linear constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_get_least_budget(
    solver: *const Solver<f64>,
    work: *mut usize,
) -> Code {
    calls::least_budget(solver, work).into()
}

/// Writes what the last start, ask or tell was charged, under a budget.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_get_work(solver: *const Solver<f64>, work: *mut usize) -> Code {
    calls::get_work(solver, work).into()
}

/// Begins a minimisation from `x`, which is projected on the bounds and the linear constraints.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_start(solver: *mut Solver<f64>, x: *const f64) -> Code {
    calls::start(solver, x).into()
}

/// Begins a maximisation. The oracle gives its own values and supergradients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_start_maximizing(
    solver: *mut Solver<f64>,
    x: *const f64,
) -> Code {
    calls::start_maximizing(solver, x).into()
}

/// Begins again from the best point, after the function, bounds or limits have changed a little.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_warm_start(solver: *mut Solver<f64>) -> Code {
    calls::warm_start(solver).into()
}

/// Writes the next point to `x`, or returns `NONSMOOTH_CODE_DONE`, or under a budget `NONSMOOTH_CODE_NOT_READY`.
/// Nearly all of a step's work is here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_ask(solver: *mut Solver<f64>, x: *mut f64) -> Code {
    calls::ask(solver, x).into()
}

/// Answers with the value and one subgradient there. An infinite value means "not here".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_tell(
    solver: *mut Solver<f64>,
    value: f64,
    subgradient: *const f64,
) -> Code {
    calls::tell(solver, value, subgradient).into()
}

/// The same, with each nonlinear constraint's value, and its subgradient as a row of `jacobian`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_tell_with(
    solver: *mut Solver<f64>,
    value: f64,
    subgradient: *const f64,
    constraints: *const f64,
    jacobian: *const f64,
) -> Code {
    calls::tell_with(solver, value, subgradient, constraints, jacobian).into()
}

/// Answers that the oracle failed. The next point is nearer the best.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_tell_failure(solver: *mut Solver<f64>) -> Code {
    calls::tell_failure(solver).into()
}

/// Ends the run. The oracle of `nonsmooth_minimize` may call it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_stop(solver: *mut Solver<f64>) -> Code {
    calls::stop(solver).into()
}

/// Runs from `x` to the end. It writes the best point to `x` and fills the `report`, also after an
/// error of the oracle. `NONSMOOTH_OK` says only that the run is over: the report's status says why.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_minimize(
    solver: *mut Solver<f64>,
    x: *mut f64,
    oracle: DoubleOracle,
    context: *mut c_void,
    report: *mut Report<f64>,
) -> Code {
    calls::minimize(solver, x, oracle, context, report).into()
}

/// The same for a run that has begun: after a warm start, or an error. `x` is only written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_resume(
    solver: *mut Solver<f64>,
    x: *mut f64,
    oracle: DoubleOracle,
    context: *mut c_void,
    report: *mut Report<f64>,
) -> Code {
    calls::resume(solver, x, oracle, context, report).into()
}

/// Writes the best point so far to `x`, and where the run stands to `report`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_get_report(
    solver: *const Solver<f64>,
    x: *mut f64,
    report: *mut Report<f64>,
) -> Code {
    calls::get_report(solver, x, report).into()
}

/// Writes how each nonlinear constraint stands at the best point.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_get_constraints(
    solver: *const Solver<f64>,
    constraints: *mut ConstraintReport<f64>,
) -> Code {
    calls::get_constraints(solver, constraints).into()
}

/// Writes each linear constraint's multiplier, which means as much as a nonlinear one's once the run
/// has converged.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_get_linear_multipliers(
    solver: *const Solver<f64>,
    multipliers: *mut f64,
) -> Code {
    calls::get_linear_multipliers(solver, multipliers).into()
}

/// Writes the solver's last error in words, with any index, as a string of at most `size` bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmooth_explain(
    solver: *const Solver<f64>,
    text: *mut c_char,
    size: usize,
) -> Code {
    calls::explain(solver, text, size).into()
}
