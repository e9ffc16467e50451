//! The interface that all methods share.

use core::ops::ControlFlow;

use nalgebra::SVector;

use crate::domain::Outline;
use crate::{Error, NoPayload, Options, Oracle, Point, Real, Report, Status};

/// What a whole run with the oracle `O` returns.
pub type Outcome<T, const N: usize, P, V, O, C = ()> = Result<
    Report<T, N, V, C>,
    Error<<<O as Oracle<T, N, V>>::Answer as Answer<T, N, P, V>>::Error>,
>;

pub trait Sealed<T: Real, const N: usize, V: Point<T, N>> {
    fn outline(&self) -> Outline<'_, T, V::Size>;

    /// `ask`, into a point of the right length. Returns whether there is one.
    fn ask_into(&mut self, x: &mut V) -> bool;

    /// The report, with its point written over `x`.
    fn report_into(&self, x: &mut V) -> Report<T, N, ()>;

    fn centre_into(&self, centre: &mut V);

    /// Fixes the scales for the next runs, unless the user has stated some. It rounds them to powers of two.
    fn lend_scales(&mut self, scales: &mut [T]);
}

/// A method for minimising a function of `N` variables, whose cuts carry a payload `P`. Its
/// points are of the type `V`.
///
/// [`minimize`](Self::minimize) is the short way. Under it lies ask/tell, in which the caller owns
/// the loop:
///
/// ```
/// use nonsmooth::{DoublyStabilized, Solver, Status, nalgebra::Vector2};
///
/// let mut solver = DoublyStabilized::<f32, 2, 8>::new();
/// solver.start(&Vector2::new(4.0, 3.0))?;
/// while let Some(x) = solver.ask() {
///     let (a, b) = (x[0] - 1.0, x[1] + 2.0);
///     solver.tell(a.abs() + 2.0 * b.abs(), &Vector2::new(a.signum(), 2.0 * b.signum()))?;
/// }
/// assert_eq!(solver.report().status, Status::Converged);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
///
/// Only this crate implements it. `dyn Solver<T, N>` has everything but the whole-run methods. At
/// run-time sizes, a vector of the wrong length is an [`Error::WrongLength`] that changes nothing.
pub trait Solver<T: Real, const N: usize, P = (), V: Point<T, N> = SVector<T, N>>:
    Sealed<T, N, V>
{
    /// Begins a new minimisation, forgetting the last. A start outside the domain is projected.
    ///
    /// # Errors
    /// A start that is not finite, or an option or setting out of range. The last run is then
    /// untouched.
    fn start(&mut self, start: &V) -> Result<(), Error>;

    /// Begins a new maximisation. The oracle gives its own values and supergradients, and answers
    /// −∞ for "not here".
    ///
    /// # Errors
    /// As for [`start`](Self::start).
    fn start_maximizing(&mut self, start: &V) -> Result<(), Error>;

    /// Begins a new run after the function has changed a little. It begins at the best point, with
    /// the scales that were learnt and a first step that fits the change in value there. It drops
    /// the cuts, the step size and any metric, and counts calls from zero.
    ///
    /// # Errors
    /// [`Error::NotStarted`], or an option or setting out of range.
    fn warm_start(&mut self) -> Result<(), Error>;

    /// The next point to evaluate, or `None` once the run is over. Asking again before answering
    /// gives the same point. Nearly all of a step's work is done here.
    fn ask(&mut self) -> Option<V::Asked<'_>>;

    /// By how much the value at the point last asked for may be too low.
    fn accuracy(&self) -> T;

    /// Answers with the value and a subgradient. A value of +∞ means "not here": the subgradient
    /// is ignored and the solver backs off.
    ///
    /// # Errors
    /// [`Error::TellWithoutAsk`], or an error that names what is not finite. Such an answer counts
    /// as a call and stores nothing, and the next point is nearer the centre.
    fn tell(&mut self, value: T, subgradient: &V) -> Result<(), Error>
    where
        P: NoPayload,
    {
        self.tell_with(value, subgradient, &P::NOTHING)
    }

    /// Answers with a payload for the cut.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell).
    fn tell_with(&mut self, value: T, subgradient: &V, payload: &P) -> Result<(), Error>;

    /// Answers with the value, a subgradient and the payload of each part of a sum.
    ///
    /// # Errors
    /// As for [`tell`](Self::tell), and [`Error::WrongParts`].
    fn tell_parts(&mut self, parts: &[(T, V, P)]) -> Result<(), Error>;

    /// Answers that the point is infeasible, with a `constraint` that it breaks and that every
    /// feasible point satisfies. The constraint takes the place of a cut in the bundle.
    ///
    /// # Errors
    /// [`Error::TellWithoutAsk`], [`Error::NonFiniteCut`] and [`Error::IneffectiveCut`].
    fn tell_infeasible(&mut self, constraint: &V::Constraint) -> Result<(), Error>;

    /// Answers that the oracle failed. The next point is nearer the centre or, at the start, the
    /// same.
    ///
    /// # Errors
    /// [`Error::TellWithoutAsk`].
    fn tell_failure(&mut self) -> Result<(), Error>;

    /// Adds the cut y ↦ `value` + `slope`·(y − `point`), which must lie below the function. It is
    /// no oracle call, and can come at any time after `start`.
    ///
    /// # Errors
    /// [`Error::NotStarted`], [`Error::NonFiniteCut`], [`Error::WrongParts`] for a sum, and
    /// [`Error::BundleFull`] if all the room is taken by cuts that the next step needs or has not
    /// seen.
    fn add_cut(&mut self, point: &V, value: T, slope: &V) -> Result<(), Error>
    where
        P: NoPayload,
    {
        self.add_cut_with(point, value, slope, &P::NOTHING)
    }

    /// Adds a cut with its payload.
    ///
    /// # Errors
    /// As for [`add_cut`](Self::add_cut).
    fn add_cut_with(&mut self, point: &V, value: T, slope: &V, payload: &P) -> Result<(), Error>;

    /// Adds a cut of one part of a sum.
    ///
    /// # Errors
    /// As for [`add_cut`](Self::add_cut).
    fn add_part_cut(
        &mut self,
        part: usize,
        point: &V,
        value: T,
        slope: &V,
        payload: &P,
    ) -> Result<(), Error>;

    /// Ends the run with [`Status::Stopped`](crate::Status::Stopped), unless it is over already.
    fn stop(&mut self);

    /// The best point so far, and where the run stands.
    fn report(&self) -> Report<T, N, V>;

    /// The same, written over an earlier report. It allocates nothing at run-time sizes either.
    fn update_report(&self, report: &mut Report<T, N, V>) {
        update_report(self, report);
    }

    /// The options in force.
    fn options(&self) -> Options<T>;

    /// Changes the options in place, also during a run. Ones that are out of range end that run
    /// with [`Status::InvalidOptions`], and `tell` and `resume` return the error that names them.
    fn set_options(&mut self, options: Options<T>);

    /// Minimises `oracle`, usually a closure that returns a value and a subgradient.
    ///
    /// # Errors
    /// The first error of [`start`](Self::start), of [`tell`](Self::tell) or of the oracle.
    /// [`report`](Self::report) still has the best point, and [`resume`](Self::resume) goes on.
    fn minimize<O>(&mut self, start: &V, oracle: O) -> Outcome<T, N, P, V, O>
    where
        Self: Sized,
        O: Oracle<T, N, V, Answer: Answer<T, N, P, V>>,
    {
        self.start(start).map_err(Error::widen)?;
        self.resume(oracle)
    }

    /// Maximises `oracle`, such as a Lagrangian dual.
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    fn maximize<O>(&mut self, start: &V, oracle: O) -> Outcome<T, N, P, V, O>
    where
        Self: Sized,
        O: Oracle<T, N, V, Answer: Answer<T, N, P, V>>,
    {
        self.start_maximizing(start).map_err(Error::widen)?;
        self.resume(oracle)
    }

    /// Takes the current run to its end: after a warm start, seeded cuts or an error.
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    fn resume<O>(&mut self, mut oracle: O) -> Outcome<T, N, P, V, O>
    where
        Self: Sized,
        O: Oracle<T, N, V, Answer: Answer<T, N, P, V>>,
    {
        let mut x = self.report().x;
        while call(self, &mut oracle, &mut x)? {}
        drop(x);
        conclude(self, self.report()).map_err(Error::widen)
    }

    /// Like [`resume`](Self::resume), and shows `observer` the report after every call. It can
    /// print progress, or stop the run.
    ///
    /// ```
    /// use core::ops::ControlFlow;
    /// use nonsmooth::{Proximal, Solver, Status, nalgebra::Vector1};
    ///
    /// let mut solver = Proximal::<f64, 1, 4>::new();
    /// solver.start(&Vector1::new(0.0))?;
    /// let report = solver.observe(
    ///     |x: &Vector1<f64>| ((x[0] - 1.0).powi(4), Vector1::new(4.0 * (x[0] - 1.0).powi(3))),
    ///     |report| {
    ///         println!("{report}");
    ///         if report.calls < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    ///     },
    /// )?;
    /// assert_eq!((report.status, report.calls), (Status::Stopped, 3));
    /// # Ok::<(), nonsmooth::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for [`minimize`](Self::minimize).
    fn observe<O>(
        &mut self,
        oracle: O,
        observer: impl FnMut(&Report<T, N, V>) -> ControlFlow<()>,
    ) -> Outcome<T, N, P, V, O>
    where
        Self: Sized,
        O: Oracle<T, N, V, Answer: Answer<T, N, P, V>>,
    {
        let report = self.report();
        observe(self, oracle, (report, Self::update_report), observer)
    }
}

/// What an [`Oracle`] can return to a solver whose payload is `P`.
///
/// | answer | meaning |
/// |---|---|
/// | `(value, subgradient)` | the usual one; a value of +∞ means "not here" |
/// | `(value, subgradient, payload)` | with a [`Payload`](crate::Payload) or a Hessian |
/// | an array of either, or a `Vec` at run-time sizes | one for each part of a sum |
/// | `Result<answer, E>` | the oracle may fail, which ends `minimize` with [`Error::Oracle`] |
/// | [`Feasibility<answer>`](crate::Feasibility) | the point may be infeasible |
/// | [`WithCuts<answer, cuts>`](crate::WithCuts) | with further cuts at the same point |
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an answer for a solver of a `{V}` with payload `{P}`",
    note = "the usual answer is `({T}, {V})`"
)]
pub trait Answer<T: Real, const N: usize, P = (), V: Point<T, N> = SVector<T, N>> {
    /// The oracle's own error type.
    type Error;

    /// Tells the answer at `x` to a solver that has asked for it.
    ///
    /// # Errors
    /// Those of [`Solver::tell`], and the oracle's own.
    fn deliver<S>(self, x: &V, solver: &mut S) -> Result<(), Error<Self::Error>>
    where
        S: Solver<T, N, P, V> + ?Sized;
}

/// Writes all but the constraints over a `report`.
pub fn update_report<T: Real, const N: usize, V: Point<T, N>, C>(
    solver: &(impl Sealed<T, N, V> + ?Sized),
    report: &mut Report<T, N, V, C>,
) {
    let news = solver.report_into(&mut report.x);
    solver.centre_into(&mut report.centre);
    report.update(news);
}

/// Asks for a point, into `x`, and tells the oracle's answer. Returns false once the run is over.
fn call<T: Real, const N: usize, P, V: Point<T, N>, A: Answer<T, N, P, V>>(
    solver: &mut impl Solver<T, N, P, V>,
    oracle: &mut impl Oracle<T, N, V, Answer = A>,
    x: &mut V,
) -> Result<bool, Error<A::Error>> {
    let has_asked = solver.ask_into(x);
    if has_asked {
        oracle.evaluate_within(x, solver.accuracy(), solver.outline()).deliver(x, solver)?;
    }
    Ok(has_asked)
}

/// Runs to the end. After each call it shows the `observer` the report, which `update` keeps fresh.
pub fn observe<T, const N: usize, P, V, C, S, O>(
    solver: &mut S,
    mut oracle: O,
    (mut report, update): (Report<T, N, V, C>, impl Fn(&S, &mut Report<T, N, V, C>)),
    mut observer: impl FnMut(&Report<T, N, V, C>) -> ControlFlow<()>,
) -> Outcome<T, N, P, V, O, C>
where
    T: Real,
    V: Point<T, N>,
    S: Solver<T, N, P, V>,
    O: Oracle<T, N, V, Answer: Answer<T, N, P, V>>,
{
    while call(solver, &mut oracle, &mut report.x)? {
        update(solver, &mut report);
        if observer(&report).is_break() {
            solver.stop();
        }
    }
    update(solver, &mut report);
    conclude(solver, report).map_err(Error::widen)
}

/// The report of a run that is over, or the error in the options that ended it.
fn conclude<T: Real, const N: usize, P, V: Point<T, N>, C>(
    solver: &impl Solver<T, N, P, V>,
    report: Report<T, N, V, C>,
) -> Result<Report<T, N, V, C>, Error> {
    if report.status == Status::InvalidOptions {
        solver.options().check()?;
    }
    Ok(report)
}
