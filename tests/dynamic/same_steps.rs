//! Both kinds of size take the same steps, bit for bit, and neither allocates in one.

use nonsmooth::dynamic::{self, ANY_SIZE};
use nonsmooth::nalgebra::DVector;
use nonsmooth::{Options, Real, Solver, Status};

use crate::checks::judge::Case;
use crate::checks::judge::convex::Convex;
use crate::checks::judge::nonconvex::Nonconvex;
use crate::checks::methods::{Method, with_methods};
use crate::checks::region::{ROWS, Region, Row, Shape};
use crate::checks::source::Source;
use crate::checks::{Vector, narrow, widen};
use crate::{on_heap, without_allocating};

type Boxed<T> = Box<dyn Solver<T, ANY_SIZE, (), DVector<T>>>;

macro_rules! define_tests {
    ($($name:ident,)+) => {
        fn within<T: Real>(
            method: Method,
            (variables, cuts): (usize, usize),
            domain: impl dynamic::Domain<T> + 'static,
        ) -> Boxed<T> {
            match method {$(
                // A clone must be as ready as its original.
                Method::$name => Box::new(
                    dynamic::$name::<T>::new(variables, cuts).unwrap().within(domain).unwrap().clone(),
                ),
            )+}
        }

        $(
            #[test]
            #[allow(non_snake_case, reason = "it is named after the method's type")]
            fn $name() {
                in_every_domain::<f64>(Method::$name);
                in_every_domain::<f32>(Method::$name);
                with_far_fewer_cuts_than_variables(Method::$name);
            }
        )+
    };
}
with_methods!(define_tests);

fn constraint<T: Real, const N: usize>(row: &Row<N>) -> dynamic::Constraint<T> {
    let make =
        if row.is_equality { dynamic::Constraint::equal } else { dynamic::Constraint::at_most };
    make(on_heap(&narrow(&row.normal)), T::of(row.limit))
}

fn dynamic_on<T: Real, const N: usize>(
    method: Method,
    cuts: usize,
    region: &Region<N>,
) -> Boxed<T> {
    let vector = |vector| on_heap(&narrow::<T, N>(vector));
    let bounds = dynamic::Bounds::new(vector(&region.lower), vector(&region.upper)).unwrap();
    match region.shape {
        Shape::Space => within(method, (N, cuts), nonsmooth::Unconstrained::default()),
        Shape::Box => within(method, (N, cuts), bounds),
        Shape::Polyhedron => {
            let padding = std::iter::repeat(Row::at_most(Vector::zeros(), 0.0));
            let rows =
                region.rows.iter().copied().chain(padding).take(ROWS).map(|row| constraint(&row));
            within(method, (N, cuts), dynamic::Polyhedron::new(bounds, rows).unwrap())
        }
        Shape::Ball => {
            let ball = dynamic::Ball::new(vector(&region.middle), T::of(region.radius));
            within(method, (N, cuts), ball.unwrap())
        }
    }
}

fn in_every_domain<T: Real>(method: Method) {
    let mut shapes = Vec::new();
    for seed in 0..150 {
        let source = &mut Source::seeded(seed);
        let case: Box<dyn Case<9>> = match source.one_in(3) && !method.assumes_convexity() {
            true => Box::new(Nonconvex::<T, 9>::draw(source)),
            false => Box::new(Convex::<T, 9>::draw(source)),
        };
        // Ten cuts are one too few for a proof, so runs both merge and prove.
        let mut fixed = method.on::<T, 9, 10>(case.region());
        converse(&mut *fixed, &mut *dynamic_on(method, 10, case.region()), &*case, source);
        shapes.push(case.region().shape);
    }
    assert!(Shape::ALL.iter().all(|shape| shapes.contains(shape)));
}

/// Here a vector of coordinates is shorter at a run-time size.
fn with_far_fewer_cuts_than_variables(method: Method) {
    for seed in 0..20 {
        let source = &mut Source::seeded(seed);
        let case = Convex::<f64, 43>::draw(source);
        let region = Region::between(case.region().lower, case.region().upper);
        let mut fixed = method.within::<f64, 43, 12>(region.bounds());
        converse(&mut *fixed, &mut *dynamic_on(method, 12, &region), &case, source);
    }
}

#[test]
fn a_limited_metric_too() {
    type Fixed = nonsmooth::VariableMetric<f64, 130, 12, nonsmooth::Bounds<f64, 130>>;
    for seed in 0..6 {
        let source = &mut Source::seeded(seed);
        let case = Convex::<f64, 130>::draw(source);
        let (mut region, mut fixed) = (case.region().clone(), Box::new(Fixed::new()));
        region.shape = [Shape::Space, Shape::Box][seed as usize % 2];
        if region.shape == Shape::Box {
            fixed.set_domain(region.bounds());
        }
        converse(&mut *fixed, &mut *dynamic_on(Method::VariableMetric, 12, &region), &case, source);
    }
}

/// Gives both solvers the same answers of every kind.
fn converse<T: Real, const N: usize>(
    fixed: &mut dyn Solver<T, N>,
    dynamic: &mut dyn Solver<T, ANY_SIZE, (), DVector<T>>,
    case: &dyn Case<N>,
    source: &mut Source,
) {
    let options = Options::new().max_pivots(source.pick(&[usize::MAX, usize::MAX, 2]));
    fixed.set_options(options);
    dynamic.set_options(options);
    let start = narrow(&case.start());
    let (mut asked, mut report) = (on_heap(&start), dynamic.report());
    assert_eq!(fixed.start(&start), without_allocating(|| dynamic.start(&asked)));
    for _ in 0..200 {
        let x = fixed.ask();
        let has_asked = without_allocating(|| dynamic.ask().map(|x| asked.copy_from(x)).is_some());
        without_allocating(|| dynamic.update_report(&mut report));
        let bits = |x: &[T]| x.iter().map(|entry| entry.as_f64().to_bits()).collect::<Vec<_>>();
        assert_eq!(x.map(|x| bits(x.as_slice())), has_asked.then(|| bits(asked.as_slice())));
        assert_eq!(format!("{report:#}"), format!("{:#}", fixed.report()));
        assert_eq!(
            (report.certificate, report.steps),
            (fixed.report().certificate, fixed.report().steps)
        );

        let Some(x) = x.filter(|_| !source.one_in(100)) else {
            assert_ne!(report.status, Status::NotStarted);
            assert_eq!(fixed.warm_start(), without_allocating(|| dynamic.warm_start()));
            continue;
        };
        let (value, slope) = case.answer(&widen(&x));
        let (value, slope) = (T::of(value), narrow(&slope));
        let heap_slope = on_heap(&slope);
        match source.below(32) {
            0 => assert_eq!(fixed.tell_failure(), without_allocating(|| dynamic.tell_failure())),
            1 => assert_eq!(
                fixed.add_cut(&x, value, &slope),
                without_allocating(|| dynamic.add_cut(&asked, value, &heap_slope))
            ),
            2 if source.one_in(2) => {
                let row = Row::at_most(widen(&slope), widen(&slope).dot(&widen(&x)));
                let heap_row = constraint(&row);
                let told = without_allocating(|| dynamic.tell_infeasible(&heap_row));
                assert_eq!(fixed.tell_infeasible(&row.constraint()), told);
            }
            _ => assert_eq!(
                fixed.tell(value, &slope),
                without_allocating(|| dynamic.tell(value, &heap_slope))
            ),
        }
    }
}
