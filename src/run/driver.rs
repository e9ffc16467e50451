//! The ask/tell conversation.

use super::magnitudes::Magnitudes;
use super::reply::Unusable;
use super::state::Phase;
use super::{Method, Part, Parts, Search};
use crate::budget::{Pace, Task};
use crate::bundle::{Model, Priority};
use crate::domain::{GivenRow, HalfSpace};
use crate::linalg::first_non_finite;
use crate::storage::{Blank, ScratchOf, Size, Supply, Vector, VectorOf};
use crate::{Certificate, Error, Real, Report, Status, usage};

pub(super) type LayoutOf<M> = <<M as Method>::Model as Model>::Layout;

/// Runs a method. Every vector that it is given has the right length.
#[derive(Clone)]
pub struct Driver<M: Method> {
    pub search: Search<M::Model>,
    pub method: M,
    pub(super) place: M::Place,
}

impl<M: Method> Blank for Driver<M> {
    const BLANK: Self = Self { search: Search::BLANK, method: M::BLANK, place: Blank::BLANK };

    fn reserve(&mut self, supply: &mut Supply) {
        self.search.reserve(supply);
        self.method.reserve(supply);
    }
}

impl<T: Real, M: Method<Model: Model<Real = T>>> Driver<M> {
    pub fn start_cold(
        &mut self,
        start: &[T],
        maximizing: bool,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<(), Error> {
        if let Some(index) = first_non_finite(start) {
            return Err(Error::NonFiniteStart { index });
        }
        if !scratch.copy(start).norm_squared().is_finite() {
            return Err(Error::OutOfRange);
        }
        self.check_setup()?;
        if maximizing {
            usage::MAXIMISING.note();
        }
        let run = &mut self.search.run;
        run.scaling.reset(false);
        run.best.assign(start);
        (run.magnitudes, run.maximizing) = (Magnitudes::UNKNOWN, maximizing);
        self.launch(scratch)
    }

    pub fn start_warm(&mut self, scratch: &ScratchOf<M::Model>) -> Result<(), Error> {
        self.check_setup()?;
        let run = &mut self.search.run;
        if run.status == Status::NotStarted {
            return Err(Error::NotStarted);
        }
        if let Some(found) = self.method.found(run) {
            run.best.assign(found.point);
            run.best_value = Some(found.value);
        }
        run.scaling.reset(true);
        run.magnitudes.keep_for_warm_start(run.best_value);
        self.launch(scratch)
    }

    #[inline(always)]
    fn check_setup(&mut self) -> Result<(), Error> {
        if usage::SETTINGS.is_possible() {
            self.method.check_settings()?;
        }
        self.search.run.options.check()?;
        if self.search.pace.is_limited() {
            let tariff = self.tariff();
            self.search.pace.fit(tariff)?;
        }
        Ok(())
    }

    fn launch(&mut self, scratch: &ScratchOf<M::Model>) -> Result<(), Error> {
        (self.place, self.search.place, self.search.entry) =
            (Blank::BLANK, Blank::BLANK, Blank::BLANK);
        self.search.pace.open(Task::Start);
        let Search { run, bundle, .. } = &mut self.search;
        run.restart();
        (run.invited_error, run.is_local) = (self.method.first_accuracy(), M::Model::IS_LOCAL);
        if let Some(limits) = self.method.as_printed(run.variables()) {
            (run.is_as_printed, run.limits) = (true, limits);
        }
        bundle.clear();
        bundle.store_mut().compresses = run.is_as_printed();
        match self.search.enter_domain(scratch) {
            Ok(false) => Err(Error::EmptyDomain),
            _ => Ok(()),
        }
    }

    /// Counts the answer that the trial point was waiting for.
    fn count_call(&mut self) -> Result<(), Error> {
        let run = &mut self.search.run;
        if run.phase != Phase::Asked {
            let cause = run.options.check().err().filter(|_| run.status == Status::InvalidOptions);
            return Err(cause.unwrap_or(Error::TellWithoutAsk));
        }
        run.calls += 1;
        run.phase = Phase::Planning;
        self.search.pace.open(Task::Tell);
        Ok(())
    }

    pub fn answer(
        &mut self,
        parts: &Parts<'_, LayoutOf<M>>,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<(), Error> {
        let expected = self.search.parts();
        if 1 + parts.others.len() != expected {
            return Err(Error::WrongParts { expected });
        }
        self.count_call()?;
        let mut slope = scratch.zeros();
        let mut checked = self.add_up(parts, &mut slope, scratch);
        if matches!(checked, Err(Unusable::BeyondScales)) {
            self.drop_scales(scratch);
            if self.search.chore.is_set() {
                // The answer cannot be kept until the scales have gone, so the point is asked again.
                self.search.run.phase = Phase::Ready;
                return Ok(());
            }
            slope.set_zero();
            checked = self.add_up(parts, &mut slope, scratch);
        }
        let run = &self.search.run;
        match self.method.penalise(run, checked, parts.first.payload, &mut slope, scratch) {
            Ok(value) if run.centre_value.is_some() => {
                self.take_step(parts, value, &slope, scratch)
            }
            // A warm run begins at a minimum, where any function may be that flat.
            Ok(_) if is_too_flat(&slope) && !run.magnitudes.is_warm() => {
                return self.refuse(Unusable::TooHigh, parts, scratch);
            }
            Ok(value) => self.take_first(parts, value, &slope, scratch),
            Err(unusable) => return self.refuse(unusable, parts, scratch),
        }
        let Self { search, method, .. } = self;
        let run = &search.run;
        if run.options.target.is_some_and(|target| run.best_value() <= run.sign() * target)
            && method.accepts(search, Status::TargetReached)
        {
            search.run.finish(Status::TargetReached);
        } else if search.run.magnitudes.has_escaped(&search.run.centre, &search.run.origin)
            && method.accepts(search, Status::Unbounded)
        {
            search.run.finish(Status::Unbounded);
        }
        Ok(())
    }

    /// The point to report.
    #[inline(always)]
    pub fn best(&self) -> &VectorOf<M::Model> {
        let run = &self.search.run;
        self.method.found(run).map_or(&run.best, |found| found.point)
    }

    /// Where the run stands, with `x` for the best point, and its `centre`.
    #[inline(always)]
    pub fn report<const N: usize, V>(&self, x: V, centre: V) -> Report<T, N, V> {
        let run = &self.search.run;
        let Some(found) = self.method.found(run) else { return run.report(x, centre) };
        let mut report = run.report(x, centre);
        (report.value, report.centre_value) =
            (run.sign() * found.value, run.sign() * found.centre_value);
        if !(found.is_certified && *found.point == run.best) {
            report.certificate = Certificate::unknown();
        }
        report
    }

    #[inline(never)]
    fn drop_scales(&mut self, scratch: &ScratchOf<M::Model>) {
        self.change_scales(self.search.run.scaling.undoing(scratch).as_ref(), scratch);
    }

    /// Checks the parts, adds their subgradients to `slope`, and returns the sum of their values.
    #[inline(never)]
    fn add_up(
        &self,
        parts: &Parts<'_, LayoutOf<M>>,
        slope: &mut VectorOf<M::Model>,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<T, Unusable> {
        let run = &self.search.run;
        // The true value may be higher by the error that was invited.
        let (mut value, mut subgradient) = (run.correction(), scratch.any_like(slope));
        for part in parts.iter() {
            part.check(run.sign(), &run.scaling, &mut subgradient, scratch)?;
            slope.add_scaled(run.sign(), &subgradient);
            value += run.sign() * part.value;
        }
        Ok(value)
    }

    #[inline(never)]
    fn refuse(
        &mut self,
        why: Unusable,
        parts: &Parts<'_, LayoutOf<M>>,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<(), Error> {
        self.search.back_off(scratch);
        let run = &mut self.search.run;
        match (why, run.centre_value) {
            (Unusable::Bad(_), Some(_)) if run.options.skips_bad_answers => Ok(()),
            (Unusable::Bad(error), _) => Err(error),
            (_, None) if parts.iter().all(|part| part.value.is_finite()) => Err(Error::OutOfRange),
            (_, None) => Err(Error::InfiniteAtStart),
            (Unusable::Bottomless, _) => {
                run.finish(Status::Unbounded);
                Ok(())
            }
            (Unusable::TooHigh | Unusable::BeyondScales, _) => Ok(()),
        }
    }

    pub fn answer_failure(&mut self, scratch: &ScratchOf<M::Model>) -> Result<(), Error> {
        self.count_call()?;
        self.search.back_off(scratch);
        Ok(())
    }

    pub fn answer_infeasible(
        &mut self,
        row: &GivenRow<'_, T>,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<(), Error> {
        self.count_call()?;
        let search = &mut self.search;
        let excluding = HalfSpace::excluding(&search.run.trial, row, scratch);
        let wall = excluding.inspect_err(|_| search.back_off(scratch))?;
        search.meet_wall(wall, scratch);
        Ok(())
    }

    pub fn take_cut(
        &mut self,
        part: usize,
        point: &[T],
        cut: &Part<'_, LayoutOf<M>>,
        scratch: &ScratchOf<M::Model>,
    ) -> Result<(), Error> {
        let (expected, is_busy) = (self.search.parts(), self.is_busy());
        let Search { run, bundle, .. } = &mut self.search;
        if run.status == Status::NotStarted {
            return Err(Error::NotStarted);
        }
        if part >= expected {
            return Err(Error::WrongParts { expected });
        }
        let (offset, mut slope) = (run.step_to(&scratch.copy(point), scratch), scratch.any());
        if cut.check(run.sign(), &run.scaling, &mut slope, scratch).is_err()
            || !offset.norm_squared().is_finite()
            || !cut.has_finite_conditions()
        {
            return Err(Error::NonFiniteCut);
        }
        // After the run it would only push out a cut that the final multipliers rest on.
        if run.phase == Phase::Idle {
            return Ok(());
        }
        if is_busy {
            return Err(Error::NotReady);
        }
        let piece = cut.piece(part, run.sign(), &run.scaling, &mut slope);
        let coordinates = bundle.coordinates(&offset, piece.slope, scratch);
        let is_stored =
            bundle.add_cut(Some(&offset), &coordinates, &piece, Priority::Extra, scratch);
        if run.has_value() {
            drop((coordinates, slope));
            self.method.take_extra_cuts(&mut self.search, cut.payload, &offset, scratch);
        }
        is_stored.then_some(()).ok_or(Error::BundleFull)
    }
}

/// Whether a slope would pass for zero only because its square underflows.
fn is_too_flat<T: Real, N: Size>(slope: &Vector<T, N>) -> bool {
    slope.norm_squared() < T::MIN_POSITIVE && slope.iter().any(|&entry| entry != T::ZERO)
}
