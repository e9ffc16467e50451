//! A solver with a budget, of any method and in any domain, behind one interface.

use std::task::Poll;

use nonsmooth::erased::{self, Engine, Setting, Sizes};
use nonsmooth::nalgebra::{DMatrix, DVector};
use nonsmooth::{
    Condition, DoublyStabilizedSettings, Error, LevelSettings, Options, ProximalSettings,
    RedistributedSettings, Solver, Status, VariableMetricSettings, VuSettings, dynamic,
};

use crate::checks::Vector;
use crate::checks::region::{ROWS, Region, Shape};
use crate::checks::source::Source;
use crate::erased::confine;
use crate::{on_heap, without_allocating};

pub const N: usize = 7;
const TOLERANCE: f64 = 1e-7;
const MOST_CALLS: usize = 120;

/// A value and a subgradient.
pub type Function = (f64, Vector<N>);

pub trait Subject {
    /// How many parts an answer has, and then how many constraints.
    fn functions(&self) -> [usize; 2];
    fn set_budget(&mut self, work: usize) -> Result<(), Error>;
    fn least_budget(&self) -> usize;
    fn work(&self) -> usize;
    /// Without a point it is a warm start.
    fn start(&mut self, start: Option<&Vector<N>>) -> Result<(), Error>;
    fn ask(&mut self) -> Poll<Option<Vector<N>>>;
    fn tell(&mut self, functions: &[Function]) -> Result<(), Error>;
    fn tell_infeasible(&mut self, normal: &Vector<N>, limit: f64) -> Result<(), Error>;
    /// The status, the calls and the best value.
    fn standing(&self) -> (Status, usize, f64);
}

impl Subject for Box<dyn Engine<f64>> {
    fn functions(&self) -> [usize; 2] {
        [self.sizes().parts, self.sizes().nonlinear]
    }

    fn set_budget(&mut self, work: usize) -> Result<(), Error> {
        Engine::set_budget(&mut **self, work)
    }

    fn least_budget(&self) -> usize {
        Engine::least_budget(&**self)
    }

    fn work(&self) -> usize {
        Engine::work(&**self)
    }

    fn start(&mut self, start: Option<&Vector<N>>) -> Result<(), Error> {
        without_allocating(|| match start {
            Some(start) => Engine::start(&mut **self, start.as_slice(), false),
            None => self.warm_start(),
        })
    }

    fn ask(&mut self) -> Poll<Option<Vector<N>>> {
        without_allocating(|| self.poll().map(|asked| asked.map(Vector::from_column_slice)))
    }

    fn tell(&mut self, functions: &[Function]) -> Result<(), Error> {
        let values: Vec<_> = functions.iter().map(|function| function.0).collect();
        let slopes: Vec<_> = functions.iter().flat_map(|function| function.1.data.0[0]).collect();
        let (values, constraints) = values.split_at(self.sizes().parts);
        let (subgradients, jacobian) = slopes.split_at(values.len() * N);
        let answer = erased::Answer { values, subgradients, payloads: &[], constraints, jacobian };
        without_allocating(|| Engine::tell(&mut **self, &answer))
    }

    fn tell_infeasible(&mut self, normal: &Vector<N>, limit: f64) -> Result<(), Error> {
        without_allocating(|| Engine::tell_infeasible(&mut **self, normal.as_slice(), limit))
    }

    fn standing(&self) -> (Status, usize, f64) {
        let report = self.report();
        (report.status, report.calls, report.value)
    }
}

/// Boxes a `solver` in a ball, whose answers have so many `constraints` and a `payload`.
macro_rules! in_ball {
    ($type:ty, $solver:expr, $constraints:literal, $payload:expr) => {{
        struct InBall(nonsmooth::Budgeted<$type>);

        impl Subject for InBall {
            fn functions(&self) -> [usize; 2] {
                [1, $constraints]
            }

            fn set_budget(&mut self, work: usize) -> Result<(), Error> {
                self.0.set_budget(work)
            }

            fn least_budget(&self) -> usize {
                self.0.least_budget()
            }

            fn work(&self) -> usize {
                self.0.work()
            }

            fn start(&mut self, start: Option<&Vector<N>>) -> Result<(), Error> {
                let start = start.map(on_heap);
                without_allocating(|| match &start {
                    Some(start) => self.0.start(start),
                    None => self.0.warm_start(),
                })
            }

            fn ask(&mut self) -> Poll<Option<Vector<N>>> {
                let on_stack = |x: &DVector<f64>| Vector::from_column_slice(x.as_slice());
                without_allocating(|| self.0.ask().map(|asked| asked.map(on_stack)))
            }

            fn tell(&mut self, functions: &[Function]) -> Result<(), Error> {
                let (slope, payload) = (on_heap(&functions[0].1), $payload(&functions[1..]));
                without_allocating(|| self.0.tell_with(functions[0].0, &slope, &payload))
            }

            fn tell_infeasible(&mut self, normal: &Vector<N>, limit: f64) -> Result<(), Error> {
                let constraint = dynamic::Constraint::at_most(on_heap(normal), limit);
                without_allocating(|| self.0.tell_infeasible(&constraint))
            }

            fn standing(&self) -> (Status, usize, f64) {
                let report = self.0.report();
                (report.status, report.calls, report.value)
            }
        }

        let options = Options::new().tolerance(TOLERANCE).max_calls(MOST_CALLS);
        Box::new(InBall($solver.with_options(options).with_budget(usize::MAX).unwrap()))
    }};
}

/// In the order of [`crate::erased::EVERY_METHOD`].
fn in_ball(method: usize, cuts: usize, region: &Region<N>, is_printed: bool) -> Box<dyn Subject> {
    type Ball = dynamic::Ball<f64>;
    let ball = Ball::new(on_heap(&region.middle), region.radius).unwrap();
    macro_rules! plain {
        ($method:ident, $usual:expr, $printed:expr) => {{
            let solver = dynamic::$method::<f64>::new(N, cuts).unwrap().within(ball).unwrap();
            let solver = solver.with_settings(if is_printed { $printed } else { $usual });
            in_ball!(dynamic::$method<f64, Ball>, solver, 0, |_| ())
        }};
    }
    let metric = VariableMetricSettings::new();
    match method {
        0 => plain!(VariableMetric, metric, metric.nonconvex(true)),
        1 => plain!(
            DoublyStabilized,
            DoublyStabilizedSettings::new(),
            DoublyStabilizedSettings::paper().bound_from_model(true)
        ),
        2 => plain!(Proximal, ProximalSettings::new(), ProximalSettings::paper()),
        3 => plain!(Level, LevelSettings::new(), LevelSettings::paper()),
        4 => plain!(Redistributed, RedistributedSettings::new(), RedistributedSettings::paper()),
        5 => {
            let solver = dynamic::Vu::<f64>::new(N, cuts)
                .unwrap()
                .with_hessians()
                .unwrap()
                .within(ball)
                .unwrap();
            let solver = solver.with_settings(if is_printed {
                VuSettings::paper()
            } else {
                VuSettings::new()
            });
            in_ball!(dynamic::Vu<f64, Ball, DMatrix<f64>>, solver, 0, |_| DMatrix::identity(N, N))
        }
        _ => {
            let solver =
                dynamic::Constrained::<f64>::new(N, cuts).unwrap().with_constraints(2).unwrap();
            fn conditions(functions: &[Function]) -> Vec<Condition<f64, DVector<f64>>> {
                functions
                    .iter()
                    .map(|(value, slope)| Condition::at_most((*value, on_heap(slope)), 0.0))
                    .collect()
            }
            in_ball!(dynamic::Constrained<f64, Ball>, solver.within(ball).unwrap(), 2, conditions)
        }
    }
}

/// Two alike, of the method at this place in [`crate::erased::EVERY_METHOD`]. Outside a ball they have no
/// budget yet.
pub fn pair(method: usize, region: &Region<N>, source: &mut Source) -> [Box<dyn Subject>; 2] {
    let (cuts, is_unusual) = (source.pick(&[6, 7, 2 * N + 6]), source.one_in(3));
    [(); 2].map(|()| -> Box<dyn Subject> {
        if region.shape == Shape::Ball {
            return in_ball(method, cuts, region, is_unusual);
        }
        let sizes = Sizes { variables: N, cuts, linear: ROWS, ..Sizes::default() };
        let mut engine = match crate::erased::EVERY_METHOD[method] {
            _ if method == 1 && is_unusual => {
                erased::Method::DOUBLY_STABILIZED_SUM.build(Sizes { parts: 2, ..sizes })
            }
            last if method == 6 => last.build(Sizes { nonlinear: 2, ..sizes }),
            other => other.build(sizes),
        }
        .unwrap();
        confine(&mut *engine, region);
        engine.set_option(Setting::Tolerance, TOLERANCE).unwrap();
        engine.set_option(Setting::MaxCalls, MOST_CALLS as f64).unwrap();
        if is_unusual && method != 1 {
            engine.set_option(Setting::MaxPivots, 2.0).unwrap();
        }
        Box::new(engine)
    })
}
