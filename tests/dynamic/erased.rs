//! The interface of slices, on which the C and Python layers stand.

use nonsmooth::Error;
use nonsmooth::erased::{Answer, Engine, Method as Erased, Setting, Sizes};
use nonsmooth::{Real, Status};

use crate::checks::judge::Case;
use crate::checks::judge::convex::Convex;
use crate::checks::methods::Method;
use crate::checks::region::{ROWS, Region, Row, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, narrow, widen};
use crate::without_allocating;

const INFINITY: f64 = f64::INFINITY;

pub const EVERY_METHOD: [Erased<f64>; 7] = [
    Erased::VARIABLE_METRIC,
    Erased::DOUBLY_STABILIZED,
    Erased::PROXIMAL,
    Erased::LEVEL,
    Erased::REDISTRIBUTED,
    Erased::VU,
    Erased::CONSTRAINED,
];

fn erased(method: Method) -> Erased<f64> {
    match method {
        Method::VariableMetric => Erased::VARIABLE_METRIC,
        Method::DoublyStabilized => Erased::DOUBLY_STABILIZED,
        Method::Proximal => Erased::PROXIMAL,
        Method::Level => Erased::LEVEL,
        Method::Redistributed => Erased::REDISTRIBUTED,
        Method::Vu => Erased::VU,
    }
}

fn tell<T: Real>(engine: &mut dyn Engine<T>, value: T, subgradients: &[T]) -> Result<(), Error> {
    engine.tell(&Answer { values: &[value], subgradients, ..Answer::EMPTY })
}

/// It gives the rows that a fixed polyhedron would have.
pub fn confine<const N: usize>(engine: &mut dyn Engine<f64>, region: &Region<N>) {
    let padding = std::iter::repeat(Row::at_most(Vector::zeros(), 0.0));
    let rows: Vec<_> = region.rows.iter().copied().chain(padding).take(ROWS).collect();
    let matrix: Vec<_> = rows.iter().flat_map(|row| row.normal.iter().copied()).collect();
    let is_used = region.shape == Shape::Polyhedron;
    let upper: Vec<_> = rows.iter().map(|row| if is_used { row.limit } else { INFINITY }).collect();
    let lower: Vec<_> =
        rows.iter().map(|row| if row.is_equality { row.limit } else { -INFINITY }).collect();
    without_allocating(|| {
        engine.set_bounds(region.lower.as_slice(), region.upper.as_slice()).unwrap();
        engine.set_linear(&matrix, &lower, &upper).unwrap();
    });
}

#[test]
fn one_engine_takes_the_steps_of_a_fixed_solver_in_each_new_domain() {
    for &method in Method::ALL {
        let sizes = Sizes { variables: 9, cuts: 10, linear: ROWS, ..Sizes::default() };
        let (mut engine, mut calls) = (erased(method).build(sizes).unwrap(), 0);
        for seed in 0..60 {
            let case = Convex::<f64, 9>::draw(&mut Source::seeded(seed));
            if case.region().shape == Shape::Ball {
                continue;
            }
            let (mut fixed, start) = (method.on::<f64, 9, 10>(case.region()), case.start());
            confine(&mut *engine, case.region());
            assert_eq!(fixed.start(&start), engine.start(start.as_slice(), false));
            for _ in 0..100 {
                let asked = without_allocating(|| engine.ask().map(Vector::from_column_slice));
                assert_eq!(fixed.ask(), asked, "{method:?}, seed {seed}");
                let Some(x) = asked else { break };
                let (value, slope) = case.answer(&widen(&x));
                let told = without_allocating(|| tell(&mut *engine, value, slope.as_slice()));
                assert_eq!(fixed.tell(value, &narrow(&slope)), told);
                calls += 1;
            }
            let (found, expected) = (engine.report(), fixed.report());
            assert_eq!((found.x, found.status), (expected.x.as_slice(), expected.status));
        }
        assert!(calls > 500, "{method:?}: {calls}");
    }
}

#[test]
fn an_engine_holds_the_memory_that_it_says() {
    let plain = [(1, 0), (7, 3), (200, 5)].map(|(variables, linear)| Sizes {
        variables,
        linear,
        ..Sizes::default()
    });
    let cases =
        EVERY_METHOD.into_iter().flat_map(|method| plain.map(|sizes| (method, sizes))).chain([
            (Erased::CONSTRAINED, Sizes { nonlinear: 30, ..plain[1] }),
            (Erased::LEVEL_SUM, Sizes { parts: 5, payload: 11, ..plain[1] }),
        ]);
    for (method, sizes) in cases {
        let said = without_allocating(|| method.bytes(sizes)).unwrap() as u64;
        let mut engine = None;
        let used = allocation_counter::measure(|| engine = method.build(sizes).ok());
        assert!(used.bytes_max <= said && said <= used.bytes_current as u64 + 64, "{sizes:?}");
    }
}

/// Σ (xᵢ − 3)² in the first three variables, and |xᵢ| in any others.
fn run_bowl(engine: &mut dyn Engine<f64>, sign: f64) {
    engine.start(&vec![1.0; engine.sizes().variables], sign < 0.0).unwrap();
    while let Some(x) = engine.ask() {
        let term = |(i, &x): (usize, &f64)| match i {
            0..3 => (sign * (x - 3.0) * (x - 3.0), sign * 2.0 * (x - 3.0)),
            _ => (sign * x.abs(), sign * x.signum()),
        };
        let (values, slope): (Vec<f64>, Vec<f64>) = x.iter().enumerate().map(term).unzip();
        tell(engine, values.iter().sum(), &slope).unwrap();
    }
}

#[test]
fn linear_multipliers_are_in_the_units_of_their_constraints() {
    // Over 128 variables the metric is limited, and numbers its rows in another way.
    let cases = EVERY_METHOD.map(|method| (method, 3)).into_iter().chain([(EVERY_METHOD[0], 130)]);
    for (index, (method, variables)) in cases.enumerate() {
        let mut engine = method.build(Sizes { variables, linear: 4, ..Sizes::default() }).unwrap();
        let mut matrix = vec![0.0; 4 * variables];
        for (row, column, entry) in [(0, 0, 1e3), (1, 1, -0.5), (2, 2, 1e-3), (3, 0, 1.0)] {
            matrix[row * variables + column] = entry;
        }
        // So x = (1, 2, 5), where the slope is (−4, −2, 4).
        engine.set_linear(&matrix, &[-1e3, -1.0, 5e-3, -9.0], &[1e3, INFINITY, 5e-3, 9.0]).unwrap();
        for sign in [1.0, -1.0] {
            run_bowl(&mut *engine, sign);
            assert_eq!(engine.report().status, Status::Converged, "method {index}");
            let mut multipliers = [f64::NAN; 4];
            engine.linear_multipliers(&mut multipliers);
            for (found, expected) in multipliers.into_iter().zip([4e-3, -4.0, -4e3, 0.0_f64]) {
                assert!(
                    (found - expected).abs() <= 1e-3 * expected.abs(),
                    "{index}: {multipliers:?}"
                );
            }
        }
    }
}

#[test]
fn a_refused_change_leaves_the_run_going() {
    let sizes = Sizes { variables: 2, linear: 1, nonlinear: 1, ..Sizes::default() };
    let mut engine = Erased::CONSTRAINED.build(sizes).unwrap();
    engine.start(&[1.0, 2.0], false).unwrap();
    let refusals = [
        (engine.set_bounds(&[0.0, 2.0], &[1.0, 1.0]), Error::CrossedBounds { index: 1 }),
        (engine.set_linear(&[1.0, 1.0], &[2.0], &[1.0]), Error::InvalidCondition { index: 0 }),
        (
            engine.set_linear(&[1e-300, 0.0], &[0.0], &[1e300]),
            Error::NonFiniteConstraint { index: 0 },
        ),
        (engine.set_limits(&[0.0], &[1.0], Some(&[-1.0])), Error::InvalidCondition { index: 0 }),
        (engine.set_scales(Some(&[1.0, 0.0])), Error::InvalidScale { index: 1 }),
        (engine.set_option(Setting::Tolerance, f64::NAN), Error::InvalidTolerance),
        (engine.set_option(Setting::MaxCalls, -1.0), Error::InvalidSetting { name: "max_calls" }),
    ];
    refusals.into_iter().for_each(|(found, expected)| assert_eq!(found, Err(expected)));
    assert_eq!(engine.ask(), Some(&[1.0, 2.0][..]));
}

#[test]
fn an_empty_domain_shows_at_the_start() {
    for method in EVERY_METHOD {
        let mut engine =
            method.build(Sizes { variables: 2, linear: 2, ..Sizes::default() }).unwrap();
        for matrix in [[1.0, 1.0, 2.0, 2.0], [1.0, 1.0, 0.0, 0.0]] {
            engine.set_linear(&matrix, &[-INFINITY, 3.0], &[1.0, INFINITY]).unwrap();
            assert_eq!(engine.start(&[0.0, 0.0], false), Err(Error::EmptyDomain));
            assert_eq!(
                (engine.report().status, engine.ask().is_none()),
                (Status::Infeasible, true)
            );
        }
    }
}
