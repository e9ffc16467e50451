//! The functions in `float`. They are written out, since cbindgen does not see into a macro.

#![allow(unsafe_op_in_unsafe_fn, reason = "each is one call, under the header's contract")]

use core::ffi::{c_char, c_int, c_void};

use crate::calls;
use crate::codes::Code;
use crate::records::{ConstraintReport, Method, Report, Sizes};
use crate::solver::Solver;

pub type FloatOracle = Option<
    unsafe extern "C" fn(
        x: *const f32,
        value: *mut f32,
        subgradient: *mut f32,
        constraints: *mut f32,
        jacobian: *mut f32,
        context: *mut c_void,
    ) -> c_int,
>;

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_variable_metric() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::VARIABLE_METRIC) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_doubly_stabilized() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::DOUBLY_STABILIZED) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_proximal() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::PROXIMAL) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_level() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::LEVEL) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_redistributed() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::REDISTRIBUTED) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_vu() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::VU) }
}

#[unsafe(no_mangle)]
pub extern "C" fn nonsmoothf_constrained() -> *const Method<f32> {
    &const { Method(nonsmooth::erased::Method::CONSTRAINED) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_memory_size(
    method: *const Method<f32>,
    sizes: *const Sizes,
    bytes: *mut usize,
) -> Code {
    calls::memory_size(method, sizes, bytes).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_init(
    memory: *mut c_void,
    size: usize,
    method: *const Method<f32>,
    sizes: *const Sizes,
    solver: *mut *mut Solver<f32>,
) -> Code {
    calls::init(memory, size, method, sizes, solver).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_option(
    solver: *mut Solver<f32>,
    option: i32,
    value: f32,
) -> Code {
    calls::set_option(solver, option, value).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_scales(
    solver: *mut Solver<f32>,
    scales: *const f32,
) -> Code {
    calls::set_scales(solver, scales).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_bounds(
    solver: *mut Solver<f32>,
    lower: *const f32,
    upper: *const f32,
) -> Code {
    calls::set_bounds(solver, lower, upper).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_linear(
    solver: *mut Solver<f32>,
    matrix: *const f32,
    lower: *const f32,
    upper: *const f32,
) -> Code {
    calls::set_linear(solver, matrix, lower, upper).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_limits(
    solver: *mut Solver<f32>,
    lower: *const f32,
    upper: *const f32,
    tolerances: *const f32,
) -> Code {
    calls::set_limits(solver, lower, upper, tolerances).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_set_budget(solver: *mut Solver<f32>, work: usize) -> Code {
    calls::set_budget(solver, work).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_get_least_budget(
    solver: *const Solver<f32>,
    work: *mut usize,
) -> Code {
    calls::least_budget(solver, work).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_get_work(solver: *const Solver<f32>, work: *mut usize) -> Code {
    calls::get_work(solver, work).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_start(solver: *mut Solver<f32>, x: *const f32) -> Code {
    calls::start(solver, x).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_start_maximizing(
    solver: *mut Solver<f32>,
    x: *const f32,
) -> Code {
    calls::start_maximizing(solver, x).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_warm_start(solver: *mut Solver<f32>) -> Code {
    calls::warm_start(solver).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_ask(solver: *mut Solver<f32>, x: *mut f32) -> Code {
    calls::ask(solver, x).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_tell(
    solver: *mut Solver<f32>,
    value: f32,
    subgradient: *const f32,
) -> Code {
    calls::tell(solver, value, subgradient).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_tell_with(
    solver: *mut Solver<f32>,
    value: f32,
    subgradient: *const f32,
    constraints: *const f32,
    jacobian: *const f32,
) -> Code {
    calls::tell_with(solver, value, subgradient, constraints, jacobian).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_tell_failure(solver: *mut Solver<f32>) -> Code {
    calls::tell_failure(solver).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_stop(solver: *mut Solver<f32>) -> Code {
    calls::stop(solver).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_minimize(
    solver: *mut Solver<f32>,
    x: *mut f32,
    oracle: FloatOracle,
    context: *mut c_void,
    report: *mut Report<f32>,
) -> Code {
    calls::minimize(solver, x, oracle, context, report).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_resume(
    solver: *mut Solver<f32>,
    x: *mut f32,
    oracle: FloatOracle,
    context: *mut c_void,
    report: *mut Report<f32>,
) -> Code {
    calls::resume(solver, x, oracle, context, report).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_get_report(
    solver: *const Solver<f32>,
    x: *mut f32,
    report: *mut Report<f32>,
) -> Code {
    calls::get_report(solver, x, report).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_get_constraints(
    solver: *const Solver<f32>,
    constraints: *mut ConstraintReport<f32>,
) -> Code {
    calls::get_constraints(solver, constraints).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_get_linear_multipliers(
    solver: *const Solver<f32>,
    multipliers: *mut f32,
) -> Code {
    calls::get_linear_multipliers(solver, multipliers).into()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn nonsmoothf_explain(
    solver: *const Solver<f32>,
    text: *mut c_char,
    size: usize,
) -> Code {
    calls::explain(solver, text, size).into()
}
