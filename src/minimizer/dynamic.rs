//! The builders at run-time sizes.

use nalgebra::DVector;

use super::budgeted::Meterable;
use super::{Budgeted, Minimizer, Recovers, Setup, Sums};
use crate::Error;
use crate::active_set::NO_PART;
use crate::bundle::{Model, is_dense, least_cuts};
use crate::domain::dynamic::Domain;
use crate::domain::{Describe, Set};
use crate::error::require;
use crate::layout::{Carried, Contents, Dynamic, Layout, Metered};
use crate::method::ConstrainedFamily;
use crate::run::{Driver, Family, Method};
use crate::scales::dynamic::Scales;
use crate::storage::{Blank, Capacity, Counts, Dyn, Size, Stock};

/// How many more vectors a step holds at once under bounds, and under rows or in a ball.
const BOUND_TEMPORARIES: usize = 3;
const ROW_TEMPORARIES: usize = 16;

/// A solver like the one of `C`, with another domain, payload and number of parts.
type Changed<F, C, D, P, K> =
    Result<Minimizer<F, Dynamic<(<C as Contents<Dyn>>::Real, D, P, K)>>, Error>;

type SetOf<C> = <Dynamic<C> as Layout>::Domain;
type ModelOf<F, C> = <<F as Family>::Method<Dynamic<C>> as Method>::Model;

/// What a domain asks of a solver's memory.
#[derive(Clone, Copy)]
pub struct Demands {
    pub rows: usize,
    pub has_bounds: bool,
    pub is_ball: bool,
}

impl<F: Family, C: Contents<Dyn>> Minimizer<F, Dynamic<C>> {
    /// A solver of so many `variables` with room for so many `cuts`, with the default options, over
    /// the whole space. It allocates all that a run needs. 2·`variables` + 4 cuts are a good choice
    /// up to about a hundred variables. Beyond that, 20 to a third of the variables do.
    ///
    /// # Errors
    /// [`Error::NoVariables`], [`Error::TooFewCuts`], [`Error::TooLarge`] and [`Error::OutOfMemory`].
    /// Every builder here that returns a `Result` can give the last two.
    pub fn new(variables: usize, cuts: usize) -> Result<Self, Error> {
        Self::allocate(Counts { variables, cuts, parts: 1, ..Counts::NONE }, &Blank::BLANK)
    }

    /// The number of variables.
    pub fn variables(&self) -> usize {
        self.run().variables()
    }

    /// The same solver with other scales for its variables.
    ///
    /// # Errors
    /// [`Error::WrongLength`].
    pub fn with_scales(mut self, scales: &Scales<C::Real>) -> Result<Self, Error> {
        self.set_scales(scales).map(|()| self)
    }

    /// Changes the scales in place. This stops a run that is going on.
    ///
    /// # Errors
    /// [`Error::WrongLength`].
    pub fn set_scales(&mut self, scales: &Scales<C::Real>) -> Result<(), Error> {
        let factors = scales.factors(self.variables())?;
        self.driver.search.run.set_scales(factors);
        Ok(())
    }

    /// A new solver over `domain` in place of its own, with the same options, settings and scales.
    ///
    /// # Errors
    /// [`Error::WrongLength`].
    pub fn within<E: Domain<C::Real>>(self, domain: E) -> Changed<F, C, E, C::Payload, C::Parts> {
        let counts = *Dyn::counts(&self.stock);
        let (setup, _) = self.into_setup();
        Minimizer::rebuild(counts, &setup, domain.into_set())
    }

    /// Changes the domain in place. This stops a run that is going on; a warm start then goes on
    /// from the best point, projected. It allocates only if the domain has more constraints.
    ///
    /// # Errors
    /// [`Error::WrongLength`]. After an error nothing has changed.
    pub fn set_domain(&mut self, domain: C::Domain) -> Result<(), Error> {
        let (domain, old) = (domain.into_set(), *Dyn::counts(&self.stock));
        let new = Self::fit(old, &domain)?;
        if new.columns > old.columns
            || new.temporaries > old.temporaries
            || (new.has_bounds && !old.has_bounds)
        {
            let mut fresh = <(ModelOf<F, C>, Stock<C::Real>)>::BLANK;
            Dyn::provide(&mut fresh, new)?;
            (self.driver.search.bundle, self.stock) = fresh;
        }
        self.driver.search.domain = domain;
        self.driver.search.run.stop();
        Ok(())
    }

    /// A new solver whose cuts each carry a vector of this `length`, with the same options, settings
    /// and domain. The parts of a sum may give shorter ones.
    ///
    /// # Errors
    /// Only those of memory.
    pub fn with_payload(self, length: usize) -> Changed<F, C, C::Domain, DVector<C::Real>, C::Parts>
    where
        F: Recovers,
    {
        self.reshape(|counts| counts.payload = length)
    }

    /// A new solver for a sum of so many `parts`, with a model of each. They share the cuts, which
    /// must be at least 2·`parts` + 2, and do best from `variables` + 4·`parts`.
    ///
    /// # Errors
    /// [`Error::TooFewCuts`], and [`Error::InvalidSetting`] for no parts.
    pub fn with_parts(self, parts: usize) -> Changed<F, C, C::Domain, C::Payload, Dyn>
    where
        F: Sums,
    {
        require("with_parts", parts > 0)?;
        self.reshape(|counts| counts.parts = parts)
    }

    /// A new solver whose calls each do at most so much work, with the same options, settings, scales
    /// and domain.
    ///
    /// # Errors
    /// [`Error::BudgetTooSmall`], and those of memory.
    pub fn with_budget(self, work: usize) -> Result<Budgeted<Self>, Error> {
        let counts = *Dyn::counts(&self.stock);
        let (setup, domain) = self.into_setup();
        let mut solver = Budgeted::<Self>(Minimizer::rebuild(counts, &setup, domain)?);
        solver.set_budget(work).map(|()| solver)
    }

    pub(crate) fn reshape<P: Carried<C::Real>, K: Size>(
        self,
        change: impl FnOnce(&mut Counts),
    ) -> Changed<F, C, C::Domain, P, K> {
        let mut counts = *Dyn::counts(&self.stock);
        change(&mut counts);
        let (setup, domain) = self.into_setup();
        Minimizer::rebuild(counts, &setup, domain)
    }

    fn rebuild<L: Layout<Real = C::Real>>(
        counts: Counts,
        setup: &Setup<F, L>,
        domain: SetOf<C>,
    ) -> Result<Self, Error> {
        let mut solver = Self::allocate(counts, &domain)?;
        solver.adopt(setup, domain);
        Ok(solver)
    }

    fn allocate(counts: Counts, domain: &SetOf<C>) -> Result<Self, Error> {
        let mut solver = Self::BLANK;
        Dyn::provide(&mut solver, Self::fit(counts, domain)?).map(|()| solver)
    }

    fn fit(counts: Counts, domain: &SetOf<C>) -> Result<Counts, Error> {
        let (has_bounds, is_ball) = (domain.sides().is_some(), domain.sphere().is_some());
        let fitted =
            Self::fit_to(counts, Demands { rows: domain.rows().len(), has_bounds, is_ball })?;
        domain.check_variables(counts.variables).map(|()| fitted)
    }

    /// Checks the sizes against each other, and adds those that follow from a domain's `demands`.
    pub(crate) fn fit_to(counts: Counts, demands: Demands) -> Result<Counts, Error> {
        let (Counts { variables, cuts, parts, .. }, Demands { rows, has_bounds, is_ball }) =
            (counts, demands);
        if variables == 0 {
            return Err(Error::NoVariables);
        }
        let least = least_cuts(parts.saturating_add(Dynamic::<C>::IS_PENALISED.into()));
        if cuts < least {
            return Err(Error::TooFewCuts { found: cuts, least });
        }
        let bound_rows = if has_bounds || rows > 0 { Self::bound_rows(variables) } else { 0 };
        let all_rows = rows.saturating_add(bound_rows);
        if cuts.max(all_rows) >= NO_PART.into() {
            return Err(Error::TooLarge);
        }
        let for_domain = match () {
            () if all_rows > 0 || is_ball => ROW_TEMPORARIES,
            () if has_bounds => BOUND_TEMPORARIES,
            () => 0,
        };
        let temporaries = ModelOf::<F, C>::TEMPORARIES + for_domain;
        Ok(Counts { columns: variables.min(cuts + all_rows), has_bounds, temporaries, ..counts })
    }

    /// In a dense metric the bounds are rows too, numbered before the domain's own.
    fn bound_rows(variables: usize) -> usize {
        if ModelOf::<F, C>::HAS_METRIC && is_dense(variables) { variables } else { 0 }
    }

    /// The domain's rows that were active in the last subproblem, each with its multiplier.
    pub(crate) fn active_rows(&self) -> impl Iterator<Item = (usize, C::Real)> {
        let first = Self::bound_rows(self.variables());
        self.driver.search.bundle.store().active_rows().filter_map(move |(row, multiplier)| {
            Some((usize::from(row.index).checked_sub(first)?, row.sense::<C::Real>() * multiplier))
        })
    }

    pub(crate) fn driver(&self) -> &Driver<F::Method<Dynamic<C>>> {
        &self.driver
    }

    /// Whoever changes it must stop the run.
    pub(crate) fn edit_domain(&mut self) -> &mut SetOf<C> {
        &mut self.driver.search.domain
    }
}

impl<F: Family, C: Contents<Dyn>> Meterable for Minimizer<F, Dynamic<C>> {
    type Twin = Minimizer<F, Dynamic<Metered<C>>>;
}

impl<C: Contents<Dyn>> Minimizer<ConstrainedFamily, Dynamic<C>> {
    /// A new solver for so many nonlinear `constraints`, with the same options, settings and domain.
    /// Until this is called it has none.
    ///
    /// # Errors
    /// Only those of memory.
    pub fn with_constraints(
        self,
        constraints: usize,
    ) -> Changed<ConstrainedFamily, C, C::Domain, C::Payload, C::Parts> {
        self.reshape(|counts| counts.constraints = constraints)
    }
}
