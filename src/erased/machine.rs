//! The one implementation of [`Engine`].

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::task::Poll;

use nalgebra::DVector;

use super::sheet::{Form, Inner, copy_row, vector};
use super::{Answer, Built, Engine, Setting, Sizes};
use crate::condition::Limits;
use crate::domain::GivenRow;
use crate::error::{Argument, check_length};
use crate::layout::{Attachment, Carried};
use crate::minimizer::Demands;
use crate::run::Family;
use crate::scales::round_scales;
use crate::storage::{Blank, Capacity, Counts, Dyn, Size, Supply, padded, stock_up};
use crate::{ConstraintReport, Error, Evidence, Real, Report, Solver};

#[derive(Clone)]
pub struct Machine<T: Real, F: Family, P: Form<T, F>, K: Size> {
    solver: Inner<T, F, P, K>,
    /// The last answer, part by part.
    parts: Vec<(T, DVector<T>, P::Given)>,
    sizes: Sizes,
}

impl<T: Real, F: Family, P: Form<T, F>, K: Size> Blank for Machine<T, F, P, K> {
    const BLANK: Self = Self {
        solver: Blank::BLANK,
        parts: Vec::new(),
        sizes: Sizes { variables: 0, cuts: 0, linear: 0, nonlinear: 0, parts: 0, payload: 0 },
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Sizes { variables, linear, parts, .. } = self.sizes;
        self.solver.reserve(supply);
        self.solver.edit_domain().reserve_for(linear, supply);
        stock_up(&mut self.parts, parts, supply, |supply| {
            (T::ZERO, vector(variables, supply), P::reserve(supply))
        });
    }
}

impl<T: Real, F: Family, P: Form<T, F>, K: Size> Machine<T, F, P, K>
where
    Self: Sync + 'static,
{
    /// One without its memory, and the counts of that.
    fn outline(mut sizes: Sizes) -> Result<(Self, Counts), Error> {
        if <P as Carried<T>>::Attachment::IS_RECOVERED {
            sizes.parts = sizes.parts.max(1);
        } else {
            (sizes.parts, sizes.payload) = (1, 0);
        }
        if <<P as Carried<T>>::Attachment as Attachment<T>>::Constraints::FIXED.is_some() {
            check_length(Argument::Conditions, sizes.nonlinear, 0)?;
        }
        sizes.cuts = sizes.cuts_or_default();
        let Sizes { variables, cuts, linear, nonlinear: constraints, parts, payload } = sizes;
        let counts = Counts { variables, cuts, parts, constraints, payload, ..Counts::NONE };
        let demands = Demands { rows: linear.saturating_mul(2), has_bounds: true, is_ball: false };
        Ok((Self { sizes, ..Self::BLANK }, Inner::<T, F, P, K>::fit_to(counts, demands)?))
    }

    pub fn bytes(sizes: Sizes) -> Result<usize, Error> {
        let (mut machine, counts) = Self::outline(sizes)?;
        Ok(Dyn::measure(&mut machine, counts)? + padded(size_of::<Self>()))
    }

    pub fn build(sizes: Sizes) -> Built<T> {
        let (machine, counts) = Self::outline(sizes)?;
        let mut machine = Box::new(machine);
        Dyn::provide(&mut *machine, counts)?;
        Ok(machine)
    }
}

impl<T: Real, F: Family, P: Form<T, F>, K: Size> Engine<T> for Machine<T, F, P, K>
where
    Self: Sync,
{
    fn sizes(&self) -> Sizes {
        self.sizes
    }

    fn set_option(&mut self, setting: Setting, value: T) -> Result<(), Error> {
        let options = setting.apply(value, self.solver.run().options)?;
        self.solver.set_options(options);
        Ok(())
    }

    fn set_scales(&mut self, scales: Option<&[T]>) -> Result<(), Error> {
        let variables = self.sizes.variables;
        check_length(Argument::Scales, scales.map_or(variables, <[T]>::len), variables)?;
        self.solver.drive(|driver, scratch| {
            let mut rounded = scales.map(|scales| scratch.copy(scales));
            rounded.iter_mut().try_for_each(|scales| round_scales(scales))?;
            driver.search.run.set_scales(rounded.as_ref().map(|scales| &***scales));
            Ok(())
        })
    }

    fn set_bounds(&mut self, lower: &[T], upper: &[T]) -> Result<(), Error> {
        self.solver.edit_domain().set_bounds(lower, upper).map(|()| self.stop())
    }

    fn set_linear(&mut self, matrix: &[T], lower: &[T], upper: &[T]) -> Result<(), Error> {
        self.solver.drive(|driver, scratch| {
            driver.search.domain.set_rows(matrix, [lower, upper], scratch)
        })?;
        self.stop();
        Ok(())
    }

    fn set_limits(
        &mut self,
        lower: &[T],
        upper: &[T],
        tolerances: Option<&[T]>,
    ) -> Result<(), Error> {
        for given in [lower, upper, tolerances.unwrap_or(lower)] {
            check_length(Argument::Conditions, given.len(), self.sizes.nonlinear)?;
        }
        let limits = lower.iter().zip(upper).enumerate().map(|(index, (&lower, &upper))| Limits {
            lower,
            upper,
            tolerance: tolerances.and_then(|all| all.get(index).copied()),
        });
        if let Some(index) = limits.clone().position(|limits| !limits.are_valid()) {
            return Err(Error::InvalidCondition { index });
        }
        let conditions = self.parts.iter_mut().flat_map(|(_, _, given)| P::conditions(given));
        conditions.zip(limits).for_each(|(condition, limits)| condition.limits = limits);
        self.stop();
        Ok(())
    }

    fn start(&mut self, start: &[T], is_maximizing: bool) -> Result<(), Error> {
        check_length(Argument::Point, start.len(), self.sizes.variables)?;
        self.solver.drive(|driver, scratch| driver.start_cold(start, is_maximizing, scratch))
    }

    fn warm_start(&mut self) -> Result<(), Error> {
        self.solver.warm_start()
    }

    fn set_budget(&mut self, work: usize) -> Result<(), Error> {
        self.solver.set_budget(work)
    }

    fn least_budget(&self) -> usize {
        self.solver.least_budget()
    }

    fn work(&self) -> usize {
        self.solver.work()
    }

    fn poll(&mut self) -> Poll<Option<&[T]>> {
        let turn = self.solver.drive(|driver, scratch| driver.poll(scratch));
        turn.map(|has_point| has_point.then_some(&*self.solver.run().trial))
    }

    fn ask(&mut self) -> Option<&[T]> {
        let has_point = self.solver.drive(|driver, scratch| driver.next_point(scratch));
        has_point.then_some(&self.solver.run().trial)
    }

    fn accuracy(&self) -> T {
        self.solver.run().accuracy()
    }

    fn tell(&mut self, answer: &Answer<'_, T>) -> Result<(), Error> {
        let Sizes { variables, nonlinear, parts, payload, .. } = self.sizes;
        if answer.values.len() != parts {
            return Err(Error::WrongParts { expected: parts });
        }
        check_length(Argument::Subgradient, answer.subgradients.len(), parts * variables)?;
        check_length(Argument::Payload, answer.payloads.len(), parts * payload)?;
        check_length(Argument::Conditions, answer.constraints.len(), nonlinear)?;
        check_length(Argument::Constraint, answer.jacobian.len(), nonlinear * variables)?;
        for (index, (part, &value)) in self.parts.iter_mut().zip(answer.values).enumerate() {
            part.0 = value;
            copy_row(&mut part.1, answer.subgradients, index);
            P::fill(&mut part.2, answer, index);
        }
        self.solver.tell_parts(&self.parts)
    }

    fn tell_infeasible(&mut self, coefficients: &[T], limit: T) -> Result<(), Error> {
        check_length(Argument::Constraint, coefficients.len(), self.sizes.variables)?;
        let row = GivenRow { normal: coefficients, limit, equality: false };
        self.solver.drive(|driver, scratch| driver.answer_infeasible(&row, scratch))
    }

    fn tell_failure(&mut self) -> Result<(), Error> {
        self.solver.tell_failure()
    }

    fn stop(&mut self) {
        self.solver.stop();
    }

    fn report(&self) -> Report<T, 0, &[T]> {
        let driver = self.solver.driver();
        driver.report::<0, &[T]>(driver.best(), &driver.search.run.centre)
    }

    fn constraints(&self, visit: &mut dyn FnMut(ConstraintReport<T>)) {
        P::constraints(&self.solver, visit);
    }

    fn linear_multipliers(&self, multipliers: &mut [T]) {
        multipliers.fill(T::ZERO);
        let domain = &self.solver.driver().search.domain;
        let add = |(row, weight)| {
            let Some((index, share)) = domain.origin(row, weight) else { return };
            multipliers.get_mut(index).into_iter().for_each(|total| *total += share);
        };
        // A run that ends on its gap may have proved the bound many steps ago.
        let report = self.report();
        if report.evidence == Some(Evidence::Proof) && self.solver.run().has_proved_bound() {
            domain.proving_rows().for_each(add);
        } else {
            self.solver.active_rows().for_each(add);
        }
    }

    fn recover(&self, part: usize) -> Option<DVector<T>> {
        P::recover(&self.solver, part)
    }
}
