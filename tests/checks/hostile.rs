//! A conversation with a caller who lies, answers garbage and does things out of turn.

use nonsmooth::{Error, Real, Status};

use super::audit::{Answer, Audit};
use super::methods::Method;
use super::region::{Region, Row, Shape};
use super::source::Source;
use super::{Vector, narrow, round};

/// Any number, with the edges of `T`'s range well represented.
pub fn garbage<T: Real>(source: &mut Source) -> f64 {
    let tiny = T::MIN_POSITIVE.as_f64();
    let edges =
        [f64::NAN, f64::INFINITY, tiny, tiny / 64.0, tiny.sqrt(), 1.0 / tiny, 1.0 / tiny.sqrt()];
    match source.below(8) {
        0 | 1 => source.coarse(),
        2 | 3 => source.fine(),
        4 | 5 => source.fine() * source.magnitude(127),
        6 => source.fine() * source.magnitude(127).powi(4),
        _ => source.pick(&edges) * source.fine() * source.magnitude(12),
    }
}

/// An answer of ‖x‖₁, or a lie about it. The higher the `spite`, the worse the lie can be.
pub fn answer<T: Real, const N: usize>(
    x: &Vector<N>,
    spite: usize,
    source: &mut Source,
) -> Answer<N> {
    let (value, slope) = (x.abs().sum(), x.map(f64::signum));
    match source.below(spite) {
        0 => (value, slope),
        1 => (value + source.fine() * source.magnitude(10), slope),
        2 => (value, slope * source.coarse()),
        3 => (source.coarse(), source.vector(Source::coarse)),
        4 => (source.fine(), source.vector(Source::fine)),
        5 => (garbage::<T>(source), slope),
        6 => (value, slope * garbage::<T>(source)),
        _ => (garbage::<T>(source), source.vector(garbage::<T>)),
    }
}

/// Makes up to `turns` moves, and checks the solver after each.
pub fn converse<T: Real, const N: usize, const B: usize>(
    method: Method,
    source: &mut Source,
    turns: usize,
) {
    let inside = source.vector(Source::coarse);
    let region = Region::around(&inside, source.pick(&Shape::ALL), source);
    let (limit, target) =
        (source.pick(&[500, 20, 1, 0]), source.pick(&[-f64::INFINITY, -1e3, 0.5]));
    let (pivots, noise) = (source.pick(&[usize::MAX, 1, 2]), T::of(source.pick(&[0.0, 0.0, 0.01])));
    let mut audit = Audit::new(method.on::<T, N, B>(&region), &region)
        .tolerance(source.pick(&[1e-4, 1e-8, 0.0, 0.5]))
        .with(|options| options.max_calls(limit).max_pivots(pivots).noise(noise, noise))
        .with(|options| options.target(T::of(target)));
    let spite = 1 + source.below(8);
    audit.start(&source.vector(Source::fine), 1.0).expect("the start is valid");

    let mut is_fenced = false;
    for _ in 0..turns {
        match (audit.ask(), source.below(32)) {
            _ if source.is_spent() => return,
            (None, _) | (_, 31) => restart(&mut audit, target, source),
            (Some(x), 30) => {
                audit.note_refusal(&x);
                assert_eq!(audit.solver.tell_failure(), Ok(()));
            }
            (Some(x), 29) => {
                let normal = source.vector::<N>(Source::fine);
                let fence = Row::at_most(normal, normal.dot(&x) - garbage::<T>(source));
                audit.note_refusal(&x);
                is_fenced |= audit.solver.tell_infeasible(&fence.constraint()).is_ok();
            }
            (Some(_), 28) => {
                let point = source.vector(garbage::<T>);
                let (value, slope) = answer::<T, N>(&point, spite, source);
                let added = audit.solver.add_cut(&narrow(&point), T::of(value), &narrow(&slope));
                assert!(matches!(added, Ok(()) | Err(Error::NonFiniteCut | Error::BundleFull)));
            }
            (Some(x), _) => {
                let answer = answer::<T, N>(&x, spite, source);
                let told = audit.tell(&x, answer);
                assert_eq!(told == Err(Error::NanValue), answer.0.is_nan());
                assert_eq!(audit.solver.tell_failure(), Err(Error::TellWithoutAsk));
            }
        }
        check_status(&audit, limit, target, is_fenced);
    }
}

fn restart<T: Real, const N: usize>(audit: &mut Audit<T, N>, target: f64, source: &mut Source) {
    if source.one_in(3) {
        assert_eq!(audit.warm_start(), Ok(()));
        return;
    }
    let start: Vector<N> =
        if source.one_in(4) { source.vector(garbage::<T>) } else { source.vector(Source::fine) };
    let (start, sign) = (start.map(round::<T>), source.pick(&[1.0, 1.0, -1.0]));
    match audit.start(&start, sign) {
        Ok(()) => audit.solver.set_options(audit.solver.options().target(T::of(sign * target))),
        Err(Error::NonFiniteStart { index }) => assert!(!start[index].is_finite()),
        Err(Error::OutOfRange) => assert!(start.amax() > 1e15),
        Err(error) => panic!("{error}, from {start:?} in {:?}", audit.region),
    }
}

fn check_status<T: Real, const N: usize>(
    audit: &Audit<T, N>,
    limit: usize,
    target: f64,
    is_fenced: bool,
) {
    let report = audit.report();
    let is_true = match report.status {
        Status::CallLimit => report.calls == limit,
        Status::TargetReached => audit.sign * report.value.as_f64() <= target,
        Status::Infeasible => is_fenced,
        Status::Unbounded => {
            let has_plunged = audit.calls.iter().any(|call| audit.sign * call.value < -1e30);
            has_plunged || audit.reach > 1e14
        }
        Status::NotStarted | Status::Stopped => false,
        _ => true,
    };
    assert!(is_true && report.calls <= limit, "{report:#}");
    let certificate = report.certificate;
    assert!(certificate.error >= T::ZERO && certificate.subgradient_norm >= T::ZERO, "{report:?}");
    assert!(!format!("{report:#}").contains("NaN"), "{report:#}");
}
