//! [`Solver`] for every method: it checks the lengths, and passes each call on to the driver.

use super::Minimizer;
use crate::domain::Outline;
use crate::error::{Argument, check_length};
use crate::layout::{Attachment, Layout, PayloadOf, PointOf};
use crate::run::{Driver, Family, Part, Parts};
use crate::scales::round_scales;
use crate::solver::Sealed;
use crate::storage::{ScratchOf, Size};
use crate::{Error, Options, Point, Report, Solver};

impl<F: Family, L: Layout> Minimizer<F, L> {
    #[inline(always)]
    pub(crate) fn drive<X>(
        &mut self,
        task: impl FnOnce(&mut Driver<F::Method<L>>, &ScratchOf<L>) -> X,
    ) -> X {
        L::Variables::with_scratch(&mut self.stock, |scratch| task(&mut self.driver, scratch))
    }

    /// The entries of a point, if there is one for each variable.
    #[inline(always)]
    fn entries<'a>(&self, point: &'a PointOf<L>) -> Result<&'a [L::Real], Error> {
        let entries = L::Variables::entries(point);
        check_length(Argument::Point, entries.len(), self.run().variables()).map(|()| entries)
    }

    #[inline(always)]
    fn check_sizes(&self, part: &Part<'_, L>) -> Result<(), Error> {
        check_length(Argument::Subgradient, part.entries().len(), self.run().variables())?;
        L::Attachment::check_size(part.payload, L::Variables::counts(&self.stock))
    }

    fn begin(&mut self, start: &PointOf<L>, maximizing: bool) -> Result<(), Error> {
        let start = self.entries(start)?;
        self.drive(|driver, scratch| driver.start_cold(start, maximizing, scratch))
    }

    fn answer(&mut self, parts: &Parts<'_, L>) -> Result<(), Error> {
        parts.iter().try_for_each(|part| self.check_sizes(&part))?;
        self.drive(|driver, scratch| driver.answer(parts, scratch))
    }

    /// Returns whether there is a trial point.
    fn plan(&mut self) -> bool {
        self.drive(|driver, scratch| driver.next_point(scratch))
    }
}

impl<F: Family, L: Layout, const N: usize> Sealed<L::Real, N, PointOf<L>> for Minimizer<F, L>
where
    PointOf<L>: Point<L::Real, N, Size = L::Variables>,
{
    fn outline(&self) -> Outline<'_, L::Real, L::Variables> {
        Outline::of(&self.driver.search.domain)
    }

    fn ask_into(&mut self, x: &mut PointOf<L>) -> bool {
        let has_point = self.plan();
        L::Variables::overwrite(x, &self.run().trial);
        has_point
    }

    fn report_into(&self, x: &mut PointOf<L>) -> Report<L::Real, N, ()> {
        L::Variables::overwrite(x, self.driver.best());
        self.driver.report((), ())
    }

    fn centre_into(&self, centre: &mut PointOf<L>) {
        L::Variables::overwrite(centre, &self.run().centre);
    }

    fn lend_scales(&mut self, scales: &mut [L::Real]) {
        let rounded = round_scales(scales).ok().map(|()| &*scales);
        self.driver.search.run.scaling.lend(rounded);
    }
}

impl<F: Family, L: Layout, const N: usize> Solver<L::Real, N, PayloadOf<L>, PointOf<L>>
    for Minimizer<F, L>
where
    PointOf<L>: Point<L::Real, N, Size = L::Variables>,
{
    fn start(&mut self, start: &PointOf<L>) -> Result<(), Error> {
        self.begin(start, false)
    }

    fn start_maximizing(&mut self, start: &PointOf<L>) -> Result<(), Error> {
        self.begin(start, true)
    }

    fn warm_start(&mut self) -> Result<(), Error> {
        self.drive(Driver::start_warm)
    }

    fn ask(&mut self) -> Option<<PointOf<L> as Point<L::Real, N>>::Asked<'_>> {
        self.plan().then(|| PointOf::<L>::lend(&self.driver.search.run.trial, &mut self.stock))
    }

    fn accuracy(&self) -> L::Real {
        self.run().accuracy()
    }

    fn tell_with(
        &mut self,
        value: L::Real,
        subgradient: &PointOf<L>,
        payload: &PayloadOf<L>,
    ) -> Result<(), Error> {
        self.answer(&Parts { first: Part::new(value, subgradient, payload), others: &[] })
    }

    fn tell_parts(&mut self, parts: &[(L::Real, PointOf<L>, PayloadOf<L>)]) -> Result<(), Error> {
        let [(value, subgradient, payload), others @ ..] = parts else {
            return Err(Error::WrongParts { expected: self.driver.search.parts() });
        };
        self.answer(&Parts { first: Part::new(*value, subgradient, payload), others })
    }

    fn tell_infeasible(
        &mut self,
        constraint: &<PointOf<L> as Point<L::Real, N>>::Constraint,
    ) -> Result<(), Error> {
        let row = PointOf::<L>::row(constraint);
        check_length(Argument::Constraint, row.normal.len(), self.run().variables())?;
        self.drive(|driver, scratch| driver.answer_infeasible(&row, scratch))
    }

    fn tell_failure(&mut self) -> Result<(), Error> {
        self.drive(Driver::answer_failure)
    }

    fn add_cut_with(
        &mut self,
        point: &PointOf<L>,
        value: L::Real,
        slope: &PointOf<L>,
        payload: &PayloadOf<L>,
    ) -> Result<(), Error> {
        // A cut of the whole sum belongs to no part, unless there is only one.
        let parts = self.driver.search.parts();
        self.add_part_cut(if parts == 1 { 0 } else { parts }, point, value, slope, payload)
    }

    fn add_part_cut(
        &mut self,
        part: usize,
        point: &PointOf<L>,
        value: L::Real,
        slope: &PointOf<L>,
        payload: &PayloadOf<L>,
    ) -> Result<(), Error> {
        let (point, cut) = (self.entries(point)?, Part::new(value, slope, payload));
        self.check_sizes(&cut)?;
        self.drive(|driver, scratch| driver.take_cut(part, point, &cut, scratch))
    }

    fn stop(&mut self) {
        self.driver.search.run.stop();
    }

    fn report(&self) -> Report<L::Real, N, PointOf<L>> {
        let (best, centre) = (self.driver.best(), &self.run().centre);
        self.driver.report(L::Variables::point(best), L::Variables::point(centre))
    }

    fn options(&self) -> Options<L::Real> {
        self.run().options
    }

    fn set_options(&mut self, options: Options<L::Real>) {
        Self::set_options(self, options);
    }
}
