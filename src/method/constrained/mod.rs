//! A bundle SQP method for nonlinear constraints.
//!
//! It gives [`VariableMetricMethod`]'s steps the exact penalty function
//!
//! f + max(0, maxⱼ wⱼ·(the excess of constraint j over its limit)),
//!
//! whose model keeps the cuts of each constraint apart, and whose metric learns the Lagrangian. The
//! run sees only that sum, and its stopping tests apply as they stand.

mod acceptance;
mod incumbent;
mod learning;
mod ledger;
mod model;
mod price;
mod reading;
mod restoration;

use nalgebra::SVector;

use super::variable_metric::{Bundle, VariableMetricMethod};
use crate::budget::{Kind, Paced, Task, bookmarks, once};
use crate::layout::{Fixed, Layout, PayloadOf, Subject};
use crate::linalg::Rescaling;
use crate::minimizer::Minimizer;
use crate::run::{Family, Found, Method, Next, Reply, Run, Search, Solved, Unusable};
use crate::storage::{Blank, Const, ScratchOf, Supply, VectorOf};
use crate::{Condition, Error, Real, Status, Unconstrained, VariableMetricSettings};
use acceptance::Watchdog;
use incumbent::Incumbent;
use ledger::Ledger;
use model::Forecast;
use price::Price;
use restoration::Restoration;

/// Minimises under `M` nonlinear constraints. The objective and each constraint may be nonsmooth and
/// nonconvex, and in units of its own. The start need not be feasible.
///
/// The oracle returns the objective's value, a subgradient, and a [`Condition`] for each constraint.
/// In an ask/tell loop, give those to [`tell_with`](crate::Solver::tell_with).
///
/// ```
/// use nonsmooth::{Condition, Constrained, Status, nalgebra::Vector2};
///
/// // The point of the unit disk, on or above the diagonal, that is nearest to (3, 1) in the 1-norm.
/// let mut solver = Constrained::<f64, 2, 14, 2>::new();
/// let report = solver.minimize(&Vector2::new(5.0, -2.0), |x: &Vector2<f64>| {
///     let miss = x - Vector2::new(3.0, 1.0);
///     let in_disk = Condition::at_most((x.norm_squared(), 2.0 * x), 1.0);
///     let above = Condition::at_least((x[1] - x[0], Vector2::new(-1.0, 1.0)), 0.0);
///     (miss.abs().sum(), miss.map(f64::signum), [in_disk, above])
/// })?;
/// assert_eq!(report.status, Status::Converged);
/// assert!((report.value - (4.0 - 2.0_f64.sqrt())).abs() < 1e-7);
/// assert!((report.constraints[0].multiplier - 0.5_f64.sqrt()).abs() < 1e-3);
/// # Ok::<(), nonsmooth::Error>(())
/// ```
///
/// [`Converged`](Status::Converged) means that every constraint is met to its
/// [tolerance](Condition::tolerance), and that the [`Certificate`](crate::Certificate) holds for every
/// feasible y. [`LocallyInfeasible`](Status::LocallyInfeasible) names the constraints in conflict.
///
/// It has `N` variables and room for `B` cuts. 2N + 2K + 6 are a good choice, where K is the number of
/// constraints that can bind at once: at most `M`, and at most N. The oracle is called at points that
/// break the constraints, but never outside the [`Domain`](crate::Domain) `D`.
///
/// Without constraints it is [`VariableMetric`](crate::VariableMetric), whose settings it takes.
pub type Constrained<T, const N: usize, const B: usize, const M: usize, D = Unconstrained> =
    Minimizer<
        ConstrainedFamily,
        Fixed<(T, D, Subject<[Condition<T, SVector<T, N>>; M]>, Const<1>), N, B>,
    >;

#[derive(Clone)]
pub struct ConstrainedFamily;

impl Family for ConstrainedFamily {
    const NAME: &'static str = "Constrained";

    type Settings<T: Real> = VariableMetricSettings;
    type Method<L: Layout> = ConstrainedMethod<L>;
}

#[derive(Clone)]
pub struct ConstrainedMethod<L: Layout> {
    /// The step size, the metric's updates and the trust in the objective's cuts.
    descent: VariableMetricMethod<L>,
    ledger: Ledger<L>,
    incumbent: Incumbent<L>,
    price: Price<L::Real>,
    forecast: Forecast<L::Real>,
    watchdog: Watchdog<L::Real>,
    restoration: Restoration<L::Real>,
    /// The one that the run was last given.
    rounding_level: L::Real,
    /// Whether the scales have changed since the weights were set.
    is_rescaled: bool,
}

bookmarks! {
    pub struct Place {
        /// Of the solve that is going on: the constraints that it has taken in, and its last solution.
        rounds: usize,
        of_round: Solved<T>,
        /// The same for the rises of the price.
        rises: usize,
        at_price: Solved<T>,
        steered: Solved<T>,
        testing: Option<T>,
        tested: Solved<T>,
        is_read: (),
        next: Next,
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for ConstrainedMethod<L> {
    const BLANK: Self = Self {
        descent: Blank::BLANK,
        ledger: Ledger::BLANK,
        incumbent: Incumbent::BLANK,
        price: Price::BLANK,
        forecast: Forecast::BLANK,
        watchdog: Watchdog::BLANK,
        restoration: Restoration::BLANK,
        rounding_level: T::ZERO,
        is_rescaled: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.descent.reserve(supply);
        self.ledger.reserve(supply);
        self.incumbent.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Method for ConstrainedMethod<L> {
    type Model = Bundle<L>;
    type Settings = VariableMetricSettings;
    type Place = Place<T, L::Pace>;

    const KIND: Kind = Kind::Penalised;

    fn settings(&self) -> Self::Settings {
        self.descent.settings()
    }

    fn set_settings(&mut self, settings: Self::Settings) {
        self.descent.set_settings(settings);
    }

    fn check_settings(&self) -> Result<(), Error> {
        self.descent.check_settings()
    }

    fn penalise(
        &mut self,
        run: &Run<T, L::Variables>,
        objective: Result<T, Unusable>,
        conditions: &PayloadOf<L>,
        slope: &mut VectorOf<L>,
        scratch: &ScratchOf<L>,
    ) -> Result<T, Unusable> {
        let objective = self.ledger.read(objective, conditions, run, scratch)?;
        if !run.has_value() {
            self.restoration = Restoration::BLANK;
            self.price.begin(slope, run.scales());
            self.ledger.weigh_first(conditions, self.price.get(), run.scales());
        }
        if self.restoration.is_on() {
            slope.set_zero();
        }
        let penalty = self.ledger.add_penalty(
            self.assess(run, scratch),
            conditions,
            slope,
            run.scales(),
            scratch,
        )?;
        Ok(self.merit(objective, penalty))
    }

    fn begin(&mut self, search: &Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        self.descent.begin(search, reply);
        (self.watchdog, self.rounding_level) = (Watchdog::BLANK, T::INFINITY);
        self.ledger.begin(&search.run, reply, self.descent.is_nonconvex());
        self.incumbent.take_centre(&mut self.ledger, &search.run.trial);
    }

    fn rescale(&mut self, change: &Rescaling<'_, T, L::Variables>) {
        self.descent.rescale(change);
        self.is_rescaled = true;
    }

    #[inline(always)]
    fn catch_up(
        &mut self,
        search: &mut Search<Bundle<L>>,
        scratch: &ScratchOf<L>,
    ) -> Paced<L::Pace> {
        self.descent.catch_up(search, scratch)
    }

    fn plan(
        &mut self,
        search: &mut Search<Bundle<L>>,
        place: &mut Self::Place,
        scratch: &ScratchOf<L>,
    ) -> Next {
        if self.restoration.is_exploring() {
            search.pay_again(Task::Verdict)?;
            return self.explore(search, scratch);
        }
        if search.is_new_plan() {
            self.review_weights(search);
            if self.incumbent.is_feasible_at(&search.run.best) && !self.restoration.is_on() {
                search.test_gap()?;
            }
            search.begin_step(scratch);
        }
        let mut solved = once!(place.steered, self.solve_and_steer(search, place, scratch)?);
        let testing = once!(place.testing, self.descent.locality_for_test(search, &solved));
        if testing.is_some() {
            solved = once!(place.tested, self.solve(search, testing, place, scratch)?);
        }
        once!(place.is_read, {
            search.pay(Task::Reweigh)?;
            self.read_solution(search, &solved);
        });
        let next = once!(place.next, {
            let next = if self.has_lost_objective(search) {
                Next::Break(Status::Stalled)
            } else {
                self.descent.propose(search, solved, T::ZERO, scratch)
            };
            search.completed(next)?
        });
        match next {
            Next::Break(status) if status != Status::Running => {
                search.pay(Task::Verdict)?;
                self.conclude(search, status, scratch)
            }
            next => next,
        }
    }

    fn learn(&mut self, search: &mut Search<Bundle<L>>, reply: &Reply<'_, Bundle<L>>) {
        self.take_answer(search, reply);
    }

    fn take_extra_cuts(
        &mut self,
        search: &mut Search<Bundle<L>>,
        conditions: &PayloadOf<L>,
        step: &VectorOf<L>,
        scratch: &ScratchOf<L>,
    ) {
        self.add_extra_cuts(search, conditions, step, scratch);
    }

    fn accepts(&mut self, search: &mut Search<Bundle<L>>, status: Status) -> bool {
        let run = &search.run;
        if status == Status::TargetReached {
            return run
                .options
                .target
                .is_some_and(|target| self.incumbent.reaches(run.sign() * target));
        }
        // Outside the feasible set the penalty function may fall without end on any problem.
        if !(self.ledger.is_feasible() || self.restoration.is_on()) {
            self.begin_restoring(search);
        }
        self.incumbent.is_feasible_at(&search.run.centre) && self.ledger.has_fallen()
    }

    fn found(&self, run: &Run<T, L::Variables>) -> Option<Found<'_, T, L::Variables>> {
        run.has_value().then(|| Found {
            point: &self.incumbent.point,
            value: self.incumbent.objective,
            centre_value: self.ledger.objective,
            is_certified: !self.restoration.is_on(),
        })
    }
}

impl<T: Real, L: Layout<Real = T>> ConstrainedMethod<L> {
    /// The value of the function that the run minimises.
    fn merit(&self, objective: T, penalty: T) -> T {
        if self.restoration.is_on() { penalty } else { objective + penalty }
    }
}
