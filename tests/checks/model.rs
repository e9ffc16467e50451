//! The model's updates, seen through what they must preserve.
//!
//! With a small bundle nearly every step evicts, merges or recentres cuts, and tilts them or
//! changes the metric in the methods that do so. A slip in any of these shows as a certificate, a
//! bound or a recovered payload that the function contradicts.

use nonsmooth::{DoublyStabilized, Real, Report, Solver, Status};

use super::audit::{Answer, Audit, Call};
use super::methods::Method;
use super::optimality::{Verdict, at_most, require};
use super::region::{Region, Shape};
use super::source::Source;
use super::{Vector, axis, epsilon, narrow, widen};

/// A maximum of quadratics whose least value, `optimum`, is at `minimizer`.
#[derive(Debug)]
pub struct Bowl<const N: usize> {
    minimizer: Vector<N>,
    optimum: f64,
    /// Each piece's depth below the optimum, slope and curvature at the minimiser.
    pieces: Vec<(f64, Vector<N>, f64)>,
}

impl<const N: usize> Bowl<N> {
    /// Some pieces may be concave, unless it `is_convex`.
    pub fn draw(is_convex: bool, source: &mut Source) -> Self {
        let (size, entry) = (source.magnitude(10), source.pick(&[Source::fine, Source::coarse]));
        let bend = |source: &mut Source| {
            let bend = size * source.pick(&[0.0, 0.0, 1.0, 0.0625, -1.0]);
            if is_convex { bend.abs() } else { bend }
        };
        let (mut pieces, mut balance) = (Vec::new(), Vector::<N>::zeros());
        for _ in 0..=source.below(8) {
            let (depth, slope) =
                (size * source.pick(&[0.0, 0.0, 1.0]), source.vector::<N>(entry) * size);
            balance -= slope * if depth == 0.0 { source.magnitude(3) } else { 0.0 };
            pieces.push((depth, slope, bend(source)));
        }
        // This piece puts zero among the subgradients, and keeps the function bounded below.
        pieces.push((0.0, balance, if is_convex { bend(source) } else { size }));
        Self { minimizer: source.vector(Source::coarse), optimum: source.fine() * size, pieces }
    }

    pub fn answer(&self, x: &Vector<N>) -> Answer<N> {
        let offset = x - self.minimizer;
        let answers = self.pieces.iter().map(|&(depth, slope, bend)| {
            let rise = (slope + offset * (bend / 2.0)).dot(&offset) - depth;
            (self.optimum + rise, slope + offset * bend)
        });
        answers.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there are pieces")
    }

    /// Holds a report against the minimum of a convex bowl, whose `steepest` answer so far is given.
    fn judge<T: Real>(&self, report: &Report<T, N>, steepest: f64) -> Verdict {
        let lowest = Call { x: self.minimizer, value: self.optimum, slope: axis(0, steepest) };
        let x = widen(&report.x);
        let size = size_at(&lowest, &x) + steepest * x.norm() + report.value.as_f64().abs();
        // A fuzzer reaches subnormal values, whose rounding no longer shrinks with them.
        let size = if cfg!(fuzzing) { size.max(T::MIN_POSITIVE.as_f64()) } else { size };
        check_claims(report, &lowest, 64.0 * epsilon::<T>() * size)
    }
}

/// The size of the terms in a call's cut, at `x`.
fn size_at<const N: usize>(call: &Call<N>, x: &Vector<N>) -> f64 {
    call.value.abs() + call.slope.norm() * (x - call.x).norm()
}

/// What a report on a convex function promises, held against a point whose value is known. The
/// oracle's answers are only convex to their `rounding`.
fn check_claims<T: Real, const N: usize>(
    report: &Report<T, N>,
    known: &Call<N>,
    rounding: f64,
) -> Verdict {
    let (certificate, distance) = (report.certificate, (known.x - widen(&report.x)).norm());
    if certificate.subgradient_norm.is_finite() {
        let fall = certificate.error.as_f64() + certificate.subgradient_norm.as_f64() * distance;
        at_most("fall past the certificate", report.value.as_f64() - known.value, fall + rounding)?;
    }
    at_most(
        "lower bound",
        report.lower_bound.map_or(known.value, T::as_f64),
        known.value + rounding,
    )?;
    at_most("nonconvexity", report.nonconvexity.map_or(0.0, T::as_f64), rounding)
}

/// Minimises a bowl, with extra cuts, failed calls and warm starts thrown in.
pub fn check_updates<T: Real, const N: usize, const B: usize>(method: Method, source: &mut Source) {
    let is_convex = method.assumes_convexity() || !source.one_in(3);
    let bowl = Bowl::<N>::draw(is_convex, source);
    let region = Region::around(&bowl.minimizer, source.pick(&Shape::ALL), source);
    let pivots = source.pick(&[usize::MAX, usize::MAX, 1, 2]);
    let mut audit = Audit::new(method.on::<T, N, B>(&region), &region)
        .with(|options| options.max_pivots(pivots));
    let start = source.vector(Source::fine) * source.magnitude(4);
    audit.start(&start, 1.0).expect("the start is valid");

    let mut steepest = 0.0_f64;
    for _ in 0..80 {
        let asked = audit.ask();
        let report = audit.report();
        if is_convex && let Err(fault) = bowl.judge(&report, steepest) {
            panic!("{fault}\n{method:?} from {start:?} on {bowl:?} in {region:?}\n{report:?}");
        }
        let Some(x) = asked else { return };
        match source.below(16) {
            15 => assert_eq!(audit.warm_start(), Ok(())),
            14 => {
                audit.note_refusal(&x);
                assert_eq!(audit.solver.tell_failure(), Ok(()));
            }
            13 if is_convex => {
                let point = source.vector(Source::coarse);
                let (value, slope) = bowl.answer(&point);
                steepest = steepest.max(slope.norm());
                // A full bundle may refuse it.
                let _ = audit.solver.add_cut(&narrow(&point), T::of(value), &narrow(&slope));
            }
            _ => {
                let answer = bowl.answer(&x);
                steepest = steepest.max(answer.1.norm());
                assert_eq!(audit.tell(&x, answer), Ok(()));
            }
        }
    }
}

/// Minimises a convex bowl within rows that only the oracle knows, which may leave no interior. A short
/// first step makes a metric stretch along them.
pub fn check_walls<T: Real, const N: usize, const B: usize>(method: Method, source: &mut Source) {
    let bowl = Bowl::<N>::draw(true, source);
    let region = Region::around(&bowl.minimizer, source.pick(&Shape::ALL), source);
    let walls = Region::around(&bowl.minimizer, Shape::Polyhedron, source).linear_constraints();
    let mut audit = Audit::new(method.on::<T, N, B>(&region), &region);
    if source.one_in(2) {
        let length = epsilon::<T>().powf(source.pick(&[0.25, 0.5, 0.75]));
        audit = audit.with(|options| options.first_step(T::of(length)));
    }
    let start = source.vector::<N>(Source::fine) * source.magnitude(6);
    let tolerance = source.pick(&[256.0, 4096.0]) * epsilon::<T>() * (4.0 + start.norm());
    audit.start(&start, 1.0).expect("the start is valid");

    let mut steepest = 0.0_f64;
    for _ in 0..80 {
        let asked = audit.ask();
        let report = audit.report();
        let verdict = require("the minimiser is feasible", report.status != Status::Infeasible);
        if let Err(fault) = verdict.and(bowl.judge(&report, steepest)) {
            panic!(
                "{fault}\n{method:?} from {start:?} on {bowl:?} in {region:?}, {walls:?}\n{report:?}"
            );
        }
        let Some(x) = asked else { return };
        if let Some(wall) =
            walls.iter().find(|wall| wall.excess(&x) > tolerance * wall.normal.norm())
        {
            audit.note_refusal(&x);
            assert_eq!(audit.solver.tell_infeasible(&wall.constraint()), Ok(()));
        } else {
            let answer = bowl.answer(&x);
            steepest = steepest.max(answer.1.norm());
            assert_eq!(audit.tell(&x, answer), Ok(()));
        }
    }
}

/// Gives each cut itself as its payload. What is recovered must then be the aggregate cut.
pub fn check_recovery<T: Real, const N: usize, const B: usize>(source: &mut Source) {
    let bowl = Bowl::<N>::draw(true, source);
    let mut solver = DoublyStabilized::<T, N, B>::new().with_payload();
    solver.start(&narrow(&source.vector(Source::fine))).expect("the start is valid");
    let (mut steepest, mut size) = (0.0_f64, 0.0_f64);
    for _ in 0..80 {
        let Some(x) = solver.ask().as_ref().map(widen) else {
            return;
        };
        if let Some((height, slope)) = solver.recover() {
            let (report, rounding) = (solver.report(), 256.0 * epsilon::<T>());
            let mismatch =
                widen::<T, N>(&slope).norm() - report.certificate.subgradient_norm.as_f64();
            let verdict = at_most("recovered slope", mismatch.abs(), rounding * steepest)
                .and(at_most("recovered cut", T::as_f64(height), bowl.optimum + rounding * size));
            assert_eq!(verdict, Ok(()), "{bowl:?}\n{report:?}");
        }
        let (value, slope) = bowl.answer(&x);
        steepest = steepest.max(slope.norm());
        size = size.max(size_at(&Call { x, value, slope }, &bowl.minimizer));
        let cut = (T::of(value + slope.dot(&(bowl.minimizer - x))), narrow(&slope));
        assert_eq!(solver.tell_with(T::of(value), &narrow(&slope), &cut), Ok(()));
    }
}
