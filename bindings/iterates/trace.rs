//! Prints the bits of every point that each method asks for. `trace.c` and `trace.py` must print the same.
//!
//! The problem has kinks, unlike units, bounds and two linear constraints, and drifts before a warm start.

use nonsmooth::nalgebra::Vector3;
use nonsmooth::{Bounds, Condition, Constraint, Polyhedron, Solver};

type Point = Vector3<f64>;

fn function(x: &Point, drift: f64) -> (f64, Point) {
    let (a, b, c) = (x[0] - drift, 1000.0 * x[1] + x[0], x[2] - 2.0);
    let (sign_a, sign_b) = (1.0_f64.copysign(a), 1.0_f64.copysign(b));
    (a.abs() + b.abs() + c * c, Point::new(sign_a + sign_b, 1000.0 * sign_b, 2.0 * c))
}

fn trace<P>(name: &str, mut solver: impl Solver<f64, 3, P>, payload: impl Fn(&Point) -> P) {
    solver.start(&Point::new(9.0, 1.0, -7.0)).unwrap();
    for drift in [3.0, 3.25] {
        while let Some(x) = solver.ask() {
            let [a, b, c] = x.map(f64::to_bits).into();
            println!("{name} {a:016x} {b:016x} {c:016x}");
            let (value, subgradient) = function(&x, drift);
            solver.tell_with(value, &subgradient, &payload(&x)).unwrap();
        }
        println!("{name} {}", solver.report().status);
        solver.warm_start().unwrap();
    }
}

fn main() -> Result<(), nonsmooth::Error> {
    let bounds = Bounds::new(Point::new(-5.0, -1.0, f64::NEG_INFINITY), Point::repeat(5.0))?;
    let rows = [
        Constraint::at_most(Point::new(1.0, 0.0, 1.0), 4.0),
        Constraint::at_least(Point::new(1.0, 3.0, -1.0), -6.0),
    ];
    let domain = Polyhedron::new(bounds, rows)?;
    macro_rules! plain {
        ($($name:literal $method:ident)+) => {
            $(trace($name, nonsmooth::$method::<f64, 3, 10>::new().within(domain.clone()), |_| ());)+
        };
    }
    plain! {
        "variable_metric" VariableMetric
        "doubly_stabilized" DoublyStabilized
        "proximal" Proximal
        "level" Level
        "redistributed" Redistributed
        "vu" Vu
    }
    trace("constrained", nonsmooth::Constrained::<f64, 3, 14, 1>::new().within(domain), |x| {
        [Condition::at_most(
            (x[0] * x[0] + x[2] * x[2], Point::new(2.0 * x[0], 0.0, 2.0 * x[2])),
            4.0,
        )]
    });
    Ok(())
}
