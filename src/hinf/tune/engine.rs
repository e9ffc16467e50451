//! A solver as the tuner drives it: through the tuner's own vectors, which it borrows as points.

use core::marker::PhantomData;

use super::cuts::Cuts;
use super::gauge::Finding;
use crate::domain::Set;
use crate::hinf::room::{Parameters, Room};
use crate::storage::{Size, Vector};
use crate::{Error, Real, Solver, Status};

pub trait Engine<T: Real, V: Size> {
    /// Moves a point into the domain, or refuses it. It may end the run.
    fn admit(&mut self, point: &mut Vector<T, V>) -> Result<(), Error>;
    /// Begins a run, in which the `scales` are steps of one.
    fn start(&mut self, point: &mut Vector<T, V>, scales: &mut Vector<T, V>) -> Result<(), Error>;
    fn warm_start(&mut self) -> Result<(), Error>;
    /// Writes the next point, if there is one.
    fn ask(&mut self, point: &mut Vector<T, V>) -> bool;
    /// The error that the next answer may have.
    fn accuracy(&self) -> T;
    /// Answers with the pieces of the objective, of which the highest is its value, or with none for +∞.
    /// The hard demands among the `findings` must hold. It may overwrite their cuts.
    fn tell(
        &mut self,
        point: &mut Vector<T, V>,
        objective: &mut Cuts<T, V>,
        findings: &mut [Finding<T, V>],
    );
    /// Writes the best point, and returns the status.
    fn best(&mut self, point: &mut Vector<T, V>) -> Status;
}

/// The solver `S`, of `N` parameters in the room `R`. It takes no hard demands.
#[derive(Clone)]
pub struct Driven<R, const N: usize, S>(pub S, pub PhantomData<R>);

pub type VectorIn<R, const N: usize> = Vector<<R as Room>::Real, <R as Parameters<N>>::Count>;

impl<T: Real, R: Parameters<N, Real = T>, const N: usize, S: Solver<T, N, (), R::Point>>
    Driven<R, N, S>
{
    /// The bounds on a parameter.
    pub fn range(&self, index: usize) -> (T, T) {
        let outline = self.0.outline();
        let sides = outline
            .sides()
            .and_then(|(lower, upper)| Some((*lower.get(index)?, *upper.get(index)?)));
        sides.unwrap_or((-T::INFINITY, T::INFINITY))
    }
}

impl<T: Real, R: Parameters<N, Real = T>, const N: usize, S: Solver<T, N, (), R::Point>>
    Engine<T, R::Count> for Driven<R, N, S>
{
    fn admit(&mut self, point: &mut VectorIn<R, N>) -> Result<(), Error> {
        R::Count::as_point(point, |point| self.0.start(point).map(|()| _ = self.0.ask_into(point)))
    }

    fn start(
        &mut self,
        point: &mut VectorIn<R, N>,
        scales: &mut VectorIn<R, N>,
    ) -> Result<(), Error> {
        self.0.lend_scales(scales);
        R::Count::as_point(point, |point| self.0.start(point))
    }

    fn warm_start(&mut self) -> Result<(), Error> {
        self.0.warm_start()
    }

    fn ask(&mut self, point: &mut VectorIn<R, N>) -> bool {
        R::Count::as_point(point, |point| self.0.ask_into(point))
    }

    fn accuracy(&self) -> T {
        self.0.accuracy()
    }

    fn tell(
        &mut self,
        point: &mut VectorIn<R, N>,
        objective: &mut Cuts<T, R::Count>,
        _: &mut [Finding<T, R::Count>],
    ) {
        let (value, slope) = objective.highest();
        let told = R::Count::as_point(slope, |slope| self.0.tell(value, slope));
        // The solver backs off from an answer that it refuses, unless it has nowhere to go.
        let has_value = |x: &mut R::Point| self.0.report_into(x).value.is_finite();
        if told.is_err() && !R::Count::as_point(&mut objective.next.slope, has_value) {
            self.0.stop();
        }
        for cut in objective.kept().iter_mut().skip(1) {
            // The other pieces are a help, not a need: a full bundle may refuse them.
            _ = R::Count::as_point(point, |point| {
                R::Count::as_point(&mut cut.slope, |slope| self.0.add_cut(point, cut.value, slope))
            });
        }
    }

    fn best(&mut self, point: &mut VectorIn<R, N>) -> Status {
        R::Count::as_point(point, |point| self.0.report_into(point)).status
    }
}
