//! The public face of every method, written once.

mod budgeted;
mod constrained;
mod conversation;
#[cfg(feature = "alloc")]
mod dynamic;
mod fixed;

use core::fmt;

pub use budgeted::Budgeted;
#[cfg(feature = "alloc")]
pub use dynamic::Demands;

use crate::bundle::Model;
use crate::layout::{Layout, PayloadOf, Recoverable};
use crate::run::{Driver, Family, Method, Run};
use crate::storage::{Blank, Const, Size, Supply};
use crate::{Options, usage};

/// The type behind every method's name. [`VariableMetric`](crate::VariableMetric) and the others
/// are aliases of it, which choose the method `F` and the layout `L`: the float type, the sizes,
/// the domain and the payload.
///
/// Name a solver by its alias. Its builders are here, and its runs are in [`Solver`](crate::Solver).
#[derive(Clone)]
#[non_exhaustive]
pub struct Minimizer<F: Family, L: Layout> {
    driver: Driver<F::Method<L>>,
    stock: <L::Variables as Size>::Stock<L::Real>,
}

/// A family whose cuts can carry a payload.
pub trait Recovers: Family {}

/// A family that can keep a model of each part of a sum.
pub trait Sums: Recovers {}

/// What a solver hands on to one of another type.
struct Setup<F: Family, L: Layout> {
    run: Run<L::Real, L::Variables>,
    settings: F::Settings<L::Real>,
}

impl<F: Family, L: Layout> Blank for Minimizer<F, L> {
    const BLANK: Self = Self { driver: Driver::BLANK, stock: Blank::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.driver.reserve(supply);
        self.stock.reserve(supply);
    }
}

impl<F: Family, L: Layout> Minimizer<F, L> {
    /// The same solver with other options.
    #[must_use]
    pub fn with_options(mut self, options: Options<L::Real>) -> Self {
        self.set_options(options);
        self
    }

    /// Changes the options in place, also during a run.
    pub fn set_options(&mut self, options: Options<L::Real>) {
        self.driver.search.run.set_options(options);
    }

    /// The same solver with other settings of the method.
    #[must_use]
    pub fn with_settings(mut self, settings: F::Settings<L::Real>) -> Self {
        self.set_settings(settings);
        self
    }

    /// Changes the method's settings in place. This stops a run that is going on.
    pub fn set_settings(&mut self, settings: F::Settings<L::Real>) {
        usage::SETTINGS.note();
        self.driver.method.set_settings(settings);
        self.driver.search.run.stop();
    }

    pub(crate) fn method(&self) -> &F::Method<L> {
        &self.driver.method
    }

    pub(crate) fn run(&self) -> &Run<L::Real, L::Variables> {
        &self.driver.search.run
    }

    pub(crate) fn is_mid_step(&self) -> bool {
        self.driver.search.is_mid_step()
    }

    fn into_setup(self) -> (Setup<F, L>, L::Domain) {
        let Driver { search, method, .. } = self.driver;
        (Setup { run: search.run, settings: method.settings() }, search.domain)
    }

    fn adopt<K: Layout<Real = L::Real>>(&mut self, setup: &Setup<F, K>, domain: L::Domain) {
        self.driver.search.domain = domain;
        self.driver.search.run.set_scales(setup.run.scaling.stated());
        self.set_options(setup.run.options);
        self.driver.method.set_settings(setup.settings);
    }

    fn mean_payload(&self, part: usize) -> Option<PayloadOf<L>>
    where
        L::Attachment: Recoverable<L::Real>,
    {
        let payloads = self.driver.search.bundle.payloads(part);
        if self.is_mid_step() { None } else { L::Attachment::mean(payloads) }
    }
}

impl<F: Sums, L: Layout> Minimizer<F, L>
where
    L::Attachment: Recoverable<L::Real>,
{
    /// The mean of one part's payloads under the last subproblem's multipliers. For a Lagrangian
    /// dual, that is the recovered primal point. It is `None` until there are multipliers, and while a step under
    /// a budget is not ready.
    pub fn recover_part(&self, part: usize) -> Option<PayloadOf<L>> {
        self.mean_payload(part)
    }
}

impl<F: Recovers, L: Layout<Parts = Const<1>>> Minimizer<F, L>
where
    L::Attachment: Recoverable<L::Real>,
{
    /// The mean of the payloads under the last subproblem's multipliers. For a Lagrangian dual, that
    /// is the recovered primal point. It is `None` until there are multipliers, and while a step under
    /// a budget is not ready.
    pub fn recover(&self) -> Option<PayloadOf<L>> {
        self.mean_payload(0)
    }
}

impl<F: Family, L: Layout> fmt::Debug for Minimizer<F, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(F::NAME)
            .field("options", &self.run().options)
            .field("settings", &self.method().settings())
            .field("report", &self.driver.report::<0, _>(self.driver.best(), &self.run().centre))
            .finish_non_exhaustive()
    }
}
