//! A solver whose calls have a budget of work.

use core::fmt;
use core::ops::{Deref, DerefMut};
use core::task::Poll;

use super::Minimizer;
use crate::budget::Meter;
use crate::layout::{Contents, Fixed, Layout, Metered, PointOf};
use crate::run::Family;
use crate::storage::{Blank, Const};
use crate::{Error, Point};

/// A solver that has a twin with a meter.
pub trait Meterable {
    type Twin;
}

impl<F: Family, C: Contents<Const<N>>, const N: usize, const B: usize> Meterable
    for Minimizer<F, Fixed<C, N, B>>
{
    type Twin = Minimizer<F, Fixed<Metered<C>, N, B>>;
}

/// The solver `S`, for a loop with a deadline: no call does more work than its budget.
///
/// That holds for `start`, `warm_start`, [`ask`](Self::ask), `tell` and its like, in every method and
/// domain. A step that needs more is not ready, and the next `ask` goes on with it. So the oracle
/// sees only points of the domain, and a budget costs ticks, not oracle calls.
///
/// ```
/// use core::task::Poll;
/// use nonsmooth::{Budgeted, DoublyStabilized, Solver, nalgebra::Vector2};
///
/// let mut solver = Budgeted::<DoublyStabilized<f32, 2, 8>>::new();
/// solver.set_budget(8_000)?;
/// solver.start(&Vector2::new(4.0, 3.0))?;
/// for _tick in 0..100 {
///     match solver.ask() {
///         Poll::Pending => {}
///         Poll::Ready(Some(x)) => solver.tell(x.abs().sum(), &x.map(f32::signum))?,
///         Poll::Ready(None) => break,
///     }
///     assert!(solver.work() <= 8_000);
/// }
/// assert!(solver.report().value < 1e-4);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
///
/// Work is counted, not timed, so a run is the same on every machine. On a Cortex-M4 in `f32` a unit
/// is at most one instruction.
///
/// It has every method of `S`, through `Deref`. Those that take a whole run, such as `minimize`, and
/// [`Solver::ask`](crate::Solver::ask) when it is called by that path, spend as many budgets as they
/// need. Three things differ from `S`:
///
/// - While a step is not ready, `add_cut` gives [`Error::NotReady`], and `recover` gives `None`.
/// - `start` may leave it to `ask` to find that the domain is empty. The run then ends as
///   [`Infeasible`](crate::Status::Infeasible).
/// - `start` and `warm_start` give [`Error::BudgetTooSmall`] if a new domain has raised the least budget.
#[non_exhaustive]
pub struct Budgeted<S: Meterable>(pub(super) S::Twin);

impl<F: Family, C: Contents<Const<N>>, const N: usize, const B: usize>
    Budgeted<Minimizer<F, Fixed<C, N, B>>>
{
    /// The same as the solver's own `new`, all zeros too. It has no budget yet.
    pub const fn new() -> Self {
        Self(Minimizer::BLANK)
    }
}

impl<F: Family, C: Contents<Const<N>>, const N: usize, const B: usize>
    Minimizer<F, Fixed<C, N, B>>
{
    /// A new solver whose calls each do at most so much work, with the same options, settings, scales
    /// and domain.
    ///
    /// # Errors
    /// [`Error::BudgetTooSmall`].
    pub fn with_budget(self, work: usize) -> Result<Budgeted<Self>, Error> {
        let ((setup, domain), mut solver) = (self.into_setup(), Budgeted::<Self>::new());
        solver.adopt(&setup, domain);
        solver.set_budget(work).map(|()| solver)
    }
}

impl<F: Family, L: Layout<Pace = Meter>> Minimizer<F, L> {
    pub(crate) fn set_budget(&mut self, work: usize) -> Result<(), Error> {
        let tariff = self.driver.tariff();
        self.driver.search.pace.set_budget(work, tariff)
    }

    pub(crate) fn least_budget(&self) -> usize {
        self.driver.search.pace.least(self.driver.tariff())
    }

    pub(crate) fn work(&self) -> usize {
        self.driver.search.pace.spent()
    }
}

impl<F: Family, L: Layout<Pace = Meter>, S: Meterable<Twin = Minimizer<F, L>>> Budgeted<S> {
    /// Lets each call do at most so much work, from the next on.
    ///
    /// # Errors
    /// [`Error::BudgetTooSmall`], which leaves the budget as it was.
    pub fn set_budget(&mut self, work: usize) -> Result<(), Error> {
        self.0.set_budget(work)
    }

    /// The least budget for this method, these sizes and the present domain.
    pub fn least_budget(&self) -> usize {
        self.0.least_budget()
    }

    /// What the last call was charged. To learn what whole steps need, set a budget of `usize::MAX`.
    pub fn work(&self) -> usize {
        self.0.work()
    }

    /// [`Solver::ask`](crate::Solver::ask) within the budget. `Pending` says that the step is not ready:
    /// ask again at the next tick.
    pub fn ask<'a, const N: usize>(
        &'a mut self,
    ) -> Poll<Option<<PointOf<L> as Point<L::Real, N>>::Asked<'a>>>
    where
        PointOf<L>: Point<L::Real, N, Size = L::Variables>,
        F: 'a,
        L: 'a,
    {
        let solver = &mut self.0;
        let turn = solver.drive(|driver, scratch| driver.poll(scratch));
        turn.map(|has_point| {
            has_point
                .then(|| PointOf::<L>::lend(&solver.driver.search.run.trial, &mut solver.stock))
        })
    }
}

impl<S: Meterable> Deref for Budgeted<S> {
    type Target = S::Twin;

    fn deref(&self) -> &S::Twin {
        &self.0
    }
}

impl<S: Meterable> DerefMut for Budgeted<S> {
    fn deref_mut(&mut self) -> &mut S::Twin {
        &mut self.0
    }
}

impl<S: Meterable<Twin: Clone>> Clone for Budgeted<S> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<S: Meterable<Twin: fmt::Debug>> fmt::Debug for Budgeted<S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Budgeted").field(&self.0).finish()
    }
}

impl<F: Family, C: Contents<Const<N>>, const N: usize, const B: usize> Default
    for Budgeted<Minimizer<F, Fixed<C, N, B>>>
{
    fn default() -> Self {
        Self::new()
    }
}
