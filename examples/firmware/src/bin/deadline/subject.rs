//! Every method in every domain, with a budget and without, behind one interface.

use core::task::Poll;

use nonsmooth::{Error, Options, Status};

use crate::case::{Answer, Case, Point};

pub trait Subject {
    fn prepare(&mut self, case: &Case, options: Options<f32>) -> Option<()>;
    fn start(&mut self, start: &Point) -> Result<(), Error>;
    fn warm_start(&mut self) -> Result<(), Error>;
    fn ask(&mut self) -> Poll<Option<Point>>;
    fn tell(&mut self, answer: &Answer) -> Result<(), Error>;
    fn status(&self) -> Status;
}

pub trait BudgetedSubject: Subject {
    fn set_budget(&mut self, work: usize) -> Result<(), Error>;
    fn least_budget(&self) -> usize;
}

/// A solver of the given type without a budget, and its twin. `tell` gives either what it needs of
/// an answer.
macro_rules! subjects {
    ($solver:ty, $tell:expr) => {{
        use core::task::Poll;

        use nonsmooth::{Budgeted, Error, Options, Solver, Status};
        use static_cell::ConstStaticCell;
        use $crate::case::{Answer, Case, Confining, Point};
        use $crate::subject::{BudgetedSubject, Subject, subjects};

        subjects!(@subject Plain, $solver, $tell, Poll::Ready, &mut);
        subjects!(@subject Twin, Budgeted<$solver>, $tell, core::convert::identity, &mut *);

        impl BudgetedSubject for Twin {
            fn set_budget(&mut self, work: usize) -> Result<(), Error> {
                self.0.set_budget(work)
            }

            fn least_budget(&self) -> usize {
                self.0.least_budget()
            }
        }

        static PLAIN: ConstStaticCell<Plain> = ConstStaticCell::new(Plain(<$solver>::new()));
        static TWIN: ConstStaticCell<Twin> = ConstStaticCell::new(Twin(Budgeted::<$solver>::new()));
        (PLAIN.try_take()? as &mut dyn Subject, TWIN.try_take()? as &mut dyn BudgetedSubject)
    }};
    (@subject $name:ident, $solver:ty, $tell:expr, $poll:expr, $($borrow:tt)*) => {
        struct $name($solver);

        impl Subject for $name {
            fn prepare(&mut self, case: &Case, options: Options<f32>) -> Option<()> {
                self.0.set_options(options);
                Confining::of(case).map(|domain| self.0.set_domain(domain))
            }

            fn start(&mut self, start: &Point) -> Result<(), Error> {
                self.0.start(start)
            }

            fn warm_start(&mut self) -> Result<(), Error> {
                self.0.warm_start()
            }

            fn ask(&mut self) -> Poll<Option<Point>> {
                $poll(self.0.ask())
            }

            fn tell(&mut self, answer: &Answer) -> Result<(), Error> {
                match answer {
                    Ok(values) => $tell($($borrow)* self.0, values),
                    Err(constraint) => self.0.tell_infeasible(constraint),
                }
            }

            fn status(&self) -> Status {
                self.0.report().status
            }
        }
    };
}

pub(crate) use subjects;
