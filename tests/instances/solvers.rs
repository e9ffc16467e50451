//! The methods that suit many variables, behind one type.

use nonsmooth::dynamic::{self, ANY_SIZE, Report};
use nonsmooth::nalgebra::DVector;
use nonsmooth::{Options, Solver};

use super::Instance;

pub type AnySolver = Box<dyn Solver<f64, ANY_SIZE, (), DVector<f64>>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Proximal,
    Level,
    DoublyStabilized,
    VariableMetric,
    Redistributed,
}

impl Method {
    pub const ALL: [Self; 5] = [
        Self::Proximal,
        Self::Level,
        Self::DoublyStabilized,
        Self::VariableMetric,
        Self::Redistributed,
    ];

    pub fn assumes_convexity(self) -> bool {
        !matches!(self, Self::VariableMetric | Self::Redistributed)
    }

    pub fn solver(self, instance: &Instance, cuts: usize, options: Options<f64>) -> AnySolver {
        macro_rules! boxed {
            ($($name:ident),+) => {
                match self {$(
                    Self::$name => {
                        let solver = dynamic::$name::<f64>::new(instance.variables(), cuts);
                        let solver = solver.and_then(|solver| solver.within(instance.bounds.clone()));
                        Box::new(solver.expect("the sizes fit").with_options(options))
                    }
                )+}
            };
        }
        boxed!(Proximal, Level, DoublyStabilized, VariableMetric, Redistributed)
    }

    pub fn solve(self, instance: &Instance, cuts: usize, options: Options<f64>) -> Report<f64> {
        let mut solver = self.solver(instance, cuts, options);
        instance.run(&mut solver, |_| ())
    }
}

impl Instance {
    /// Runs a `solver` from the start, and shows each value to `watch`.
    pub fn run(&self, solver: &mut AnySolver, watch: impl FnMut(f64)) -> Report<f64> {
        solver.start(&self.start).expect("the start is finite");
        self.resume(solver, watch)
    }

    pub fn resume(&self, solver: &mut AnySolver, mut watch: impl FnMut(f64)) -> Report<f64> {
        while let Some(x) = solver.ask() {
            let (value, slope) = self.answer(x);
            watch(value);
            solver.tell(value, &slope).expect("no answer is NaN");
        }
        solver.report()
    }
}

/// Options that end a run at an `error` from the `minimum`, relative to 1 + |`minimum`|.
pub fn until(error: f64, minimum: f64) -> Options<f64> {
    Options::new().tolerance(1e-7).target(minimum + error * (1.0 + minimum.abs()))
}
