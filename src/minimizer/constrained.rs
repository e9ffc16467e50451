//! Runs whose reports list the nonlinear constraints.

use core::ops::ControlFlow;

use super::Minimizer;
use crate::condition::Listing;
use crate::layout::{Attachment, Layout};
use crate::method::ConstrainedFamily;
use crate::solver::{Outcome, observe, update_report};
use crate::storage::Size;
use crate::{Answer, Oracle, Point, Real, Report, Solver};

/// These stand in for the methods of [`Solver`] of the same names, whose reports have no
/// [`constraints`](Report::constraints). `V` is the type of a point, and `C` that of an answer's
/// constraints: an array of [`Condition`](crate::Condition)s, or a `Vec` at run-time sizes.
impl<T, V, C, L> Minimizer<ConstrainedFamily, L>
where
    T: Real,
    C: Listing<T>,
    L: Layout<Real = T, Variables: Size<Point<T> = V>, Attachment: Attachment<T, Payload = C>>,
{
    fn list<const N: usize>(&self, report: Report<T, N, V>) -> Report<T, N, V, C::List> {
        let list = C::collect(self.method().constraints(self.run(), report.status));
        report.with(list)
    }

    /// As [`Solver::report`].
    pub fn report<const N: usize>(&self) -> Report<T, N, V, C::List>
    where
        V: Point<T, N, Size = L::Variables>,
    {
        self.list(Solver::report(self))
    }

    /// As [`Solver::update_report`].
    pub fn update_report<const N: usize>(&self, report: &mut Report<T, N, V, C::List>)
    where
        V: Point<T, N, Size = L::Variables>,
    {
        update_report(self, report);
        C::overwrite(&mut report.constraints, self.method().constraints(self.run(), report.status));
    }

    /// As [`Solver::minimize`].
    ///
    /// # Errors
    /// As there, and those that name a constraint.
    pub fn minimize<const N: usize, O>(
        &mut self,
        start: &V,
        oracle: O,
    ) -> Outcome<T, N, C, V, O, C::List>
    where
        V: Point<T, N, Size = L::Variables>,
        O: Oracle<T, N, V, Answer: Answer<T, N, C, V>>,
    {
        Solver::minimize(self, start, oracle).map(|report| self.list(report))
    }

    /// As [`Solver::maximize`].
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    pub fn maximize<const N: usize, O>(
        &mut self,
        start: &V,
        oracle: O,
    ) -> Outcome<T, N, C, V, O, C::List>
    where
        V: Point<T, N, Size = L::Variables>,
        O: Oracle<T, N, V, Answer: Answer<T, N, C, V>>,
    {
        Solver::maximize(self, start, oracle).map(|report| self.list(report))
    }

    /// As [`Solver::resume`].
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    pub fn resume<const N: usize, O>(&mut self, oracle: O) -> Outcome<T, N, C, V, O, C::List>
    where
        V: Point<T, N, Size = L::Variables>,
        O: Oracle<T, N, V, Answer: Answer<T, N, C, V>>,
    {
        Solver::resume(self, oracle).map(|report| self.list(report))
    }

    /// As [`Solver::observe`].
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    pub fn observe<const N: usize, O>(
        &mut self,
        oracle: O,
        observer: impl FnMut(&Report<T, N, V, C::List>) -> ControlFlow<()>,
    ) -> Outcome<T, N, C, V, O, C::List>
    where
        V: Point<T, N, Size = L::Variables>,
        O: Oracle<T, N, V, Answer: Answer<T, N, C, V>>,
    {
        let report = self.report();
        observe(self, oracle, (report, Self::update_report), observer)
    }
}
