//! A judge of the statuses that does not trust the solver.
//!
//! It draws a problem whose minimum it knows, disguises it in a user's units, and holds the report
//! against that minimum.

pub mod constrained;
pub mod convex;
mod disguise;
pub mod families;
pub mod loss;
pub mod nonconvex;
mod search;
mod walls;

use std::fmt::Debug;

use nonsmooth::{Real, Report, Status};

use super::audit::{Answer, Audit, Call};
use super::methods::{Boxed, Method};
use super::optimality::{Verdict, at_most};
use super::region::Region;
use super::source::Source;
use super::{Vector, epsilon, round, widen};
use convex::Convex;
use disguise::Disguise;
use nonconvex::Nonconvex;

/// A tolerance counts as within reach once it is this many times the rounding in the function.
const HEADROOM: f64 = 100.0;

/// A proof takes a slope for zero within eight roundings of its terms. Random data has no slope that
/// small, but a fuzzer makes one out of equal rows.
const HIDDEN_ROUNDINGS: f64 = if cfg!(fuzzing) { 8.0 } else { 1.0 };

/// The most rounding in a value that its answer gave no sign of, since the terms cancel in the slope
/// too. That also takes a fuzzer's equal rows.
fn unseen_rounding<T: Real, const N: usize>(case: &dyn Case<N>, calls: &[Call<N>]) -> f64 {
    let size = |call: &Call<N>| call.value.abs() + call.slope.abs().dot(&call.x.abs());
    let seen = |call: &Call<N>| HIDDEN_ROUNDINGS * epsilon::<T>() * size(call);
    let unseen = |call: &Call<N>| case.rounding_at(&call.x) - seen(call);
    if cfg!(fuzzing) { calls.iter().map(unseen).fold(0.0, f64::max) } else { 0.0 }
}

/// What the judge knows of a problem.
pub trait Case<const N: usize>: Debug {
    fn region(&self) -> &Region<N>;
    fn start(&self) -> Vector<N>;
    fn answer(&self, x: &Vector<N>) -> Answer<N>;
    /// By how much the function changes over a natural step.
    fn range(&self) -> f64;
    /// One rounding of all the terms that make up the value, near `x` and near the minimiser.
    fn rounding_at(&self, x: &Vector<N>) -> f64;
    /// The value that a run which ended at `x` should have reached.
    fn least_near(&self, x: &Vector<N>) -> f64;
    /// How far the value at `x` can lie below that, since planted slopes cancel only to their rounding.
    fn planting_error_at(&self, _x: &Vector<N>) -> f64 {
        0.0
    }
}

/// The judgement on one run.
#[derive(Clone, Debug)]
pub struct Ruling {
    /// The false claim, if there is one.
    pub verdict: Verdict,
    pub status: Status,
    pub calls: usize,
    /// Whether rounding allows the tolerance.
    pub is_attainable: bool,
}

impl Ruling {
    /// `first` is the point at which the cold run began, once it was inside the domain.
    pub fn new<T: Real, const N: usize>(
        case: &dyn Case<N>,
        first: &Vector<N>,
        tolerance: f64,
        report: &Report<T, N>,
        calls: &[Call<N>],
    ) -> Self {
        let (x, value) = (widen(&report.x), report.value.as_f64());
        let (least, rounding) = (case.least_near(&x), case.rounding_at(&x));
        let fall = case.answer(first).0 - least;
        let allowance = tolerance * (fall.max(case.range()).min(1.0) + least.abs());
        let goal = allowance.max(rounding);
        let error = if report.status == Status::Converged { value - least } else { 0.0 };
        let bound = report.lower_bound.map_or(least, T::as_f64);
        // The planting's error shows only far along the level valleys that a fuzzer builds.
        let shortfall =
            least - value - if cfg!(fuzzing) { case.planting_error_at(&x) } else { 0.0 };
        let verdict = at_most("error of a converged run", error, 10.0 * goal)
            .and(at_most(
                "lower bound above the minimum",
                bound - least,
                HIDDEN_ROUNDINGS * rounding + unseen_rounding::<T, N>(case, calls),
            ))
            .and(at_most("value below the minimum", shortfall, 10.0 * goal))
            .and(keeps_rows::<T, N>(case, &x))
            .map_err(|fault| format!("{fault}\nat tolerance {tolerance:e}, {report:#}\n{case:?}"));
        let is_attainable = allowance >= HEADROOM * rounding;
        Self { verdict, status: report.status, calls: report.calls, is_attainable }
    }

    /// Whether the run fell short of a tolerance that it could have met.
    pub fn gave_up(&self) -> bool {
        self.is_attainable && !matches!(self.status, Status::Converged | Status::LocallyInfeasible)
    }
}

/// Each row holds to the rounding of its own terms, whatever the other variables' units.
fn keeps_rows<T: Real, const N: usize>(case: &dyn Case<N>, x: &Vector<N>) -> Verdict {
    case.region().rows.iter().try_for_each(|row| {
        let size = 1.0 + row.normal.abs().dot(&x.abs()) + row.limit.abs();
        at_most("excess of a row", row.excess(x), 64.0 * epsilon::<T>() * size)
    })
}

/// Zero, as most users would start, or a guess of the right size.
fn draw_start<T: Real, const N: usize>(disguise: &Disguise<N>, source: &mut Source) -> Vector<N> {
    let guess = source.vector::<N>(Source::fine).component_mul(&disguise.units);
    source.pick(&[Vector::zeros(), disguise.origin, disguise.origin + guess]).map(round::<T>)
}

fn draw_tolerance<T: Real>(source: &mut Source) -> f64 {
    let digits = if epsilon::<T>() < 1e-10 { 9 } else { 5 };
    0.01 / 10_f64.powi(source.below(digits) as i32)
}

fn solver_for<T: Real, const N: usize, const B: usize>(
    method: Method,
    case: &dyn Case<N>,
    tolerance: f64,
) -> Audit<T, N> {
    Audit::new(method.on::<T, N, B>(case.region()), case.region()).tolerance(tolerance)
}

/// Starts a run, and returns its first point unless the slope there is beyond the documented range.
fn begin<T: Real, const N: usize>(
    audit: &mut Audit<T, N>,
    case: &dyn Case<N>,
    start: &Vector<N>,
) -> Option<Vector<N>> {
    audit.start(start, 1.0).expect("the start is valid");
    let least = T::MIN_POSITIVE.as_f64().sqrt();
    let is_in_range =
        |steepness: f64| steepness == 0.0 || (least..1e-3 / least).contains(&steepness);
    audit.ask().filter(|first| is_in_range(case.answer(first).1.norm()))
}

fn try_case<T: Real, const N: usize>(
    solver: Boxed<T, N>,
    case: &dyn Case<N>,
    tolerance: f64,
) -> Ruling {
    let mut audit = Audit::new(solver, case.region()).tolerance(tolerance);
    let Some(first) = begin(&mut audit, case, &case.start()) else {
        return Ruling { verdict: Ok(()), status: Status::Running, calls: 0, is_attainable: false };
    };
    let report = audit.resume(&mut |x, _| case.answer(x));
    Ruling::new(case, &first, tolerance, &report, &audit.calls)
}

pub fn try_convex<T: Real, const N: usize, const B: usize>(
    method: Method,
    source: &mut Source,
) -> Ruling {
    try_convex_with(|region| method.on::<T, N, B>(region), source)
}

/// For one run, this compiles one solver and not two dozen.
pub fn try_convex_with<T: Real, const N: usize>(
    solver: impl FnOnce(&Region<N>) -> Boxed<T, N>,
    source: &mut Source,
) -> Ruling {
    let (tolerance, case) = (draw_tolerance::<T>(source), Convex::<T, N>::draw(source));
    try_case(solver(case.region()), &case, tolerance)
}

pub fn try_nonconvex<T: Real, const N: usize, const B: usize>(
    method: Method,
    source: &mut Source,
) -> Ruling {
    let (tolerance, case) = (draw_tolerance::<T>(source), Nonconvex::<T, N>::draw(source));
    try_case(method.on::<T, N, B>(case.region()), &case, tolerance)
}

/// One tick of a drifting problem.
pub struct Tick {
    pub warm: Ruling,
    /// The calls of `start` at the last point, unless the slope there is out of range.
    pub cold_calls: Option<usize>,
}

/// Follows a drifting problem by warm starts. Now and then it rests, jumps or changes its scale.
pub fn try_drifting<T: Real, const N: usize, const B: usize>(
    method: Method,
    source: &mut Source,
    ticks: usize,
) -> Vec<Tick> {
    let (tolerance, pace) = (draw_tolerance::<T>(source), source.pick(&[1e-2, 1e-4, 0.3]));
    let mut case = Convex::<T, N>::draw(source);
    let [mut warm, mut cold] = [(); 2].map(|()| solver_for::<T, N, B>(method, &case, tolerance));
    let Some(first) = begin(&mut warm, &case, &case.start()) else {
        return Vec::new();
    };
    let (mut last, first_factor) = (warm.resume(&mut |x, _| case.answer(x)), case.disguise.factor);
    let tick = |_| {
        match source.below(64) {
            63 => case.drift(3.0, source),
            62 => case.disguise.factor = first_factor * source.magnitude(12),
            56.. => {}
            _ => case.drift(pace, source),
        }
        let cold_calls = begin(&mut cold, &case, &widen(&last.x))
            .map(|_| cold.resume(&mut |x, _| case.answer(x)).calls);
        warm.warm_start().expect("the options are valid");
        last = warm.resume(&mut |x, _| case.answer(x));
        Tick { warm: Ruling::new(&case, &first, tolerance, &last, &warm.calls), cold_calls }
    };
    (0..ticks).map(tick).collect()
}
