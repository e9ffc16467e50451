//! Each function of the header, for either float type.
//!
//! # Safety
//! The header's contract: a pointer that is aligned and not null is valid for what it is said to hold,
//! and one thread at a time uses a solver.

#![allow(unsafe_op_in_unsafe_fn, reason = "every line passes on the module's contract")]

use core::ffi::{c_char, c_int, c_void};
use core::task::Poll;

use nonsmooth::erased::Answer;
use nonsmooth::{Error, Real};

use crate::arena::Arena;
use crate::codes::{self, Code};
use crate::pointers::{array, check, optional, output, outputs, read};
use crate::records::{ConstraintReport, Method, Report, Sizes};
use crate::solver::{NONSMOOTH_ALIGNMENT, Solver, answer_length};

type Outcome = Result<(), Code>;
type Oracle<T> =
    unsafe extern "C" fn(*const T, *mut T, *mut T, *mut T, *mut T, *mut c_void) -> c_int;

unsafe fn view<'a, T: Real>(solver: *const Solver<T>) -> Result<&'a Solver<T>, Code> {
    check(solver)?;
    let is_sealed = (&raw const (*solver).seal).read() == Solver::seal_at(solver);
    is_sealed.then(|| &*solver).ok_or(Code::NotASolver)
}

unsafe fn open<'a, T: Real>(
    solver: *mut Solver<T>,
) -> Result<(&'a mut Solver<T>, nonsmooth::erased::Sizes), Code> {
    let sizes = view(solver)?.engine.sizes();
    Ok((&mut *solver, sizes))
}

pub unsafe fn memory_size<T: Real>(
    method: *const Method<T>,
    sizes: *const Sizes,
    bytes: *mut usize,
) -> Outcome {
    let bytes = output(bytes)?.write(0);
    *bytes = Solver::bytes(&read(method)?.0, (*read(sizes)?).into())?;
    Ok(())
}

pub unsafe fn init<T: Real>(
    memory: *mut c_void,
    size: usize,
    method: *const Method<T>,
    sizes: *const Sizes,
    solver: *mut *mut Solver<T>,
) -> Outcome {
    output(solver)?.write(core::ptr::null_mut());
    let (Method(method), sizes) = (read(method)?, (*read(sizes)?).into());
    check(memory)?;
    if !memory.addr().is_multiple_of(NONSMOOTH_ALIGNMENT) {
        return Err(Code::Misaligned);
    }
    if size < Solver::bytes(method, sizes)? {
        return Err(Code::MemoryTooSmall);
    }
    solver.write(Arena::new(memory.cast(), size).lend(|| Solver::leak(method, sizes))??);
    Ok(())
}

pub unsafe fn set_option<T: Real>(solver: *mut Solver<T>, option: i32, value: T) -> Outcome {
    let (solver, _) = open(solver)?;
    let setting = codes::setting(option).ok_or(Code::InvalidOption)?;
    solver.attempt(|engine| engine.set_option(setting, value))
}

pub unsafe fn set_scales<T: Real>(solver: *mut Solver<T>, scales: *const T) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let scales = optional(scales, sizes.variables)?;
    solver.attempt(|engine| engine.set_scales(scales))
}

pub unsafe fn set_bounds<T: Real>(
    solver: *mut Solver<T>,
    lower: *const T,
    upper: *const T,
) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let (lower, upper) = (array(lower, sizes.variables)?, array(upper, sizes.variables)?);
    solver.attempt(|engine| engine.set_bounds(lower, upper))
}

pub unsafe fn set_linear<T: Real>(
    solver: *mut Solver<T>,
    matrix: *const T,
    lower: *const T,
    upper: *const T,
) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let matrix = array(matrix, sizes.linear * sizes.variables)?;
    let (lower, upper) = (array(lower, sizes.linear)?, array(upper, sizes.linear)?);
    solver.attempt(|engine| engine.set_linear(matrix, lower, upper))
}

pub unsafe fn set_limits<T: Real>(
    solver: *mut Solver<T>,
    lower: *const T,
    upper: *const T,
    tolerances: *const T,
) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let (lower, upper) = (array(lower, sizes.nonlinear)?, array(upper, sizes.nonlinear)?);
    let tolerances = optional(tolerances, sizes.nonlinear)?;
    solver.attempt(|engine| engine.set_limits(lower, upper, tolerances))
}

pub unsafe fn set_budget<T: Real>(solver: *mut Solver<T>, work: usize) -> Outcome {
    open(solver)?.0.attempt(|engine| engine.set_budget(work))
}

pub unsafe fn least_budget<T: Real>(solver: *const Solver<T>, work: *mut usize) -> Outcome {
    output(work)?.write(view(solver)?.engine.least_budget());
    Ok(())
}

pub unsafe fn get_work<T: Real>(solver: *const Solver<T>, work: *mut usize) -> Outcome {
    output(work)?.write(view(solver)?.engine.work());
    Ok(())
}

unsafe fn begin<T: Real>(solver: *mut Solver<T>, x: *const T, is_maximizing: bool) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let x = array(x, sizes.variables)?;
    solver.attempt(|engine| engine.start(x, is_maximizing))
}

pub unsafe fn start<T: Real>(solver: *mut Solver<T>, x: *const T) -> Outcome {
    begin(solver, x, false)
}

pub unsafe fn start_maximizing<T: Real>(solver: *mut Solver<T>, x: *const T) -> Outcome {
    begin(solver, x, true)
}

pub unsafe fn warm_start<T: Real>(solver: *mut Solver<T>) -> Outcome {
    open(solver)?.0.attempt(|engine| engine.warm_start())
}

pub unsafe fn ask<T: Real>(solver: *mut Solver<T>, x: *mut T) -> Outcome {
    let (solver, _) = open(solver)?;
    check(x)?;
    let Poll::Ready(asked) = solver.engine.poll() else { return Err(Code::NotReady) };
    if let Some(point) = asked {
        x.copy_from(point.as_ptr(), point.len());
        return Ok(());
    }
    let has_begun = solver.engine.report().status != nonsmooth::Status::NotStarted;
    solver.attempt(|_| has_begun.then_some(()).ok_or(Error::NotStarted))?;
    Err(Code::Done)
}

pub unsafe fn tell<T: Real>(solver: *mut Solver<T>, value: T, subgradient: *const T) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let subgradients = array(subgradient, sizes.variables)?;
    solver
        .attempt(|engine| engine.tell(&Answer { values: &[value], subgradients, ..Answer::EMPTY }))
}

pub unsafe fn tell_with<T: Real>(
    solver: *mut Solver<T>,
    value: T,
    subgradient: *const T,
    constraints: *const T,
    jacobian: *const T,
) -> Outcome {
    let (solver, sizes) = open(solver)?;
    let answer = Answer {
        values: &[value],
        subgradients: array(subgradient, sizes.variables)?,
        constraints: array(constraints, sizes.nonlinear)?,
        jacobian: array(jacobian, sizes.nonlinear * sizes.variables)?,
        ..Answer::EMPTY
    };
    solver.attempt(|engine| engine.tell(&answer))
}

pub unsafe fn tell_failure<T: Real>(solver: *mut Solver<T>) -> Outcome {
    open(solver)?.0.attempt(|engine| engine.tell_failure())
}

pub unsafe fn stop<T: Real>(solver: *mut Solver<T>) -> Outcome {
    open(solver).map(|(solver, _)| solver.engine.stop())
}

pub unsafe fn minimize<T: Real>(
    solver: *mut Solver<T>,
    x: *mut T,
    oracle: Option<Oracle<T>>,
    context: *mut c_void,
    report: *mut Report<T>,
) -> Outcome {
    oracle.ok_or(Code::NullPointer)?;
    check(report)?;
    start(solver, x)?;
    resume(solver, x, oracle, context, report)
}

pub unsafe fn resume<T: Real>(
    solver: *mut Solver<T>,
    x: *mut T,
    oracle: Option<Oracle<T>>,
    context: *mut c_void,
    report: *mut Report<T>,
) -> Outcome {
    let oracle = oracle.ok_or(Code::NullPointer)?;
    check(report)?;
    // The limit on calls ends it.
    let ending = loop {
        match ask(solver, x).and_then(|()| consult(solver, x, oracle, context)) {
            Ok(()) | Err(Code::NotReady) => {}
            Err(code) => break code,
        }
    };
    get_report(solver, x, report)?;
    if ending == Code::Done { Ok(()) } else { Err(ending) }
}

/// No reference to the solver lives while the oracle runs, since that may use it too.
unsafe fn consult<T: Real>(
    solver: *mut Solver<T>,
    x: *const T,
    oracle: Oracle<T>,
    context: *mut c_void,
) -> Outcome {
    let (subgradient, sizes) = open(solver).map(|(solver, sizes)| (solver.answer, sizes))?;
    outputs(subgradient, answer_length(sizes), T::ZERO)?;
    let constraints = subgradient.add(sizes.variables);
    let (jacobian, mut value) = (constraints.add(sizes.nonlinear), T::of(f64::NAN));
    let has_failed = oracle(x, &raw mut value, subgradient, constraints, jacobian, context) != 0;
    match view(solver)?.engine.report().status {
        nonsmooth::Status::Stopped => Err(Code::Done),
        _ if has_failed => tell_failure(solver).and(Err(Code::OracleFailed)),
        _ => tell_with(solver, value, subgradient, constraints, jacobian),
    }
}

pub unsafe fn get_report<T: Real>(
    solver: *const Solver<T>,
    x: *mut T,
    report: *mut Report<T>,
) -> Outcome {
    let (found, report) = (view(solver)?.engine.report(), output(report)?);
    check(x)?;
    x.copy_from(found.x.as_ptr(), found.x.len());
    report.write(found.into());
    Ok(())
}

pub unsafe fn get_constraints<T: Real>(
    solver: *const Solver<T>,
    mut constraints: *mut ConstraintReport<T>,
) -> Outcome {
    let engine = &view(solver)?.engine;
    if engine.sizes().nonlinear > 0 {
        check(constraints)?;
    }
    engine.constraints(&mut |report| {
        constraints.write(report.into());
        constraints = constraints.add(1);
    });
    Ok(())
}

pub unsafe fn get_linear_multipliers<T: Real>(
    solver: *const Solver<T>,
    multipliers: *mut T,
) -> Outcome {
    let engine = &view(solver)?.engine;
    engine.linear_multipliers(outputs(multipliers, engine.sizes().linear, T::ZERO)?);
    Ok(())
}

pub unsafe fn explain<T: Real>(
    solver: *const Solver<T>,
    text: *mut c_char,
    size: usize,
) -> Outcome {
    view(solver)?.explain(outputs(text.cast(), size, 0)?);
    Ok(())
}
