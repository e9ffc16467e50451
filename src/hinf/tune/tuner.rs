//! The tuner's public face.

use core::marker::PhantomData;

#[cfg(feature = "alloc")]
use nalgebra::DVector;

use super::engine::Driven;
use super::guess::Nature;
use super::starts::Starts;
use super::{Defaults, Trial, TunerOptions, Tuning};
use crate::error::{Argument, check_length};
use crate::hinf::block::Kind;
use crate::hinf::model::Plant;
#[cfg(feature = "alloc")]
use crate::hinf::room::Heap;
use crate::hinf::room::{Arrays, Parameters, Room};
use crate::hinf::{Error, Structure};
use crate::storage::{Blank, Const, Size};
use crate::{Point, Real, Solver};
#[cfg(feature = "alloc")]
use crate::{
    point::ANY_SIZE,
    storage::{Capacity, Counts, Dyn},
};

/// What `step` gives of a trial: its parameters by value, or lent at run-time sizes.
type Tried<'a, R, const N: usize> = Trial<
    <R as Room>::Real,
    N,
    <<R as Parameters<N>>::Point as Point<<R as Room>::Real, N>>::Asked<'a>,
>;

/// Tunes up to `N` parameters of a controller with the solver `S`, to minimise the worst H∞ norm
/// over some plants.
///
/// It first lowers the spectral abscissa or radius until every loop is stable, then lowers the norm
/// without leaving the stable set, and repeats that from seeded random starts. The result is a
/// local minimum, and does not depend on the units. To bound the parameters, give it a solver that is confined to bounds.
///
/// [`tune`](Self::tune) does all of it. A control loop calls [`step`](Self::step) once a tick
/// instead, [`retune`](Self::retune) when its model changes, and runs whatever
/// [`parameters`](Self::parameters) holds:
///
/// ```
/// use nonsmooth::VariableMetric;
/// use nonsmooth::hinf::{Error, Plant, StaticGain, Tuner};
///
/// // x′ = pole·x + w + u, with the errors x and u.
/// let model = |pole| -> Result<Plant<f32, 1, 2>, Error> {
///     Plant::new(&[[pole]], &[[1.0]], &[[1.0]], &[[1.0], [0.0]], &[[1.0]])?.with_d12(&[[0.0], [1.0]])
/// };
/// let mut tuner = Tuner::new(VariableMetric::<f32, 1, 6>::new());
/// tuner.tune(&StaticGain::new(), &[model(-2.0)?], &[0.0].into())?;
///
/// let drifted = [model(-1.0)?];
/// tuner.retune()?;
/// while tuner.step(&StaticGain::new(), &drifted)?.is_some() {
///     assert!(tuner.parameters().is_some_and(|gain| gain[0] < 1.0));
/// }
/// assert!((tuner.report().norm - 0.5_f32.sqrt()).abs() < 1e-3);
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Tuner<R: Parameters<N>, const N: usize, S> {
    solver: Driven<R, N, S>,
    starts: Starts<R, R::Count, Const<1>>,
    /// Holds the parameters that a trial lends.
    stock: <R::Count as Size>::Stock<R::Real>,
}

impl<R: Parameters<N>, const N: usize, S> Tuner<R, N, S> {
    const fn around(solver: S) -> Self {
        Self { solver: Driven(solver, PhantomData), starts: Starts::BLANK, stock: Blank::BLANK }
    }

    fn report_with<P>(&self, parameters: P) -> Tuning<R::Real, N, P> {
        let (starts, score) = (&self.starts, self.starts.best_score());
        Tuning {
            parameters,
            norm: score.soft,
            growth: score.growth,
            start: starts.best.start,
            evaluations: starts.evaluations,
            outcome: starts.outcome(),
        }
    }
}

impl<T: Real, const N: usize, const STATES: usize, const SIGNALS: usize, S: Solver<T, N>>
    Tuner<Arrays<T, STATES, SIGNALS>, N, S>
{
    /// A tuner that drives `solver`. With a new solver it is all zeros, and can be a `static` in
    /// `.bss`. It sets the solver's tolerance, and its scales unless they are stated.
    pub const fn new(solver: S) -> Self {
        Self::around(solver)
    }
}

#[cfg(feature = "alloc")]
impl<T: Real, S: Solver<T, ANY_SIZE, (), DVector<T>>> Tuner<Heap<T>, ANY_SIZE, S> {
    /// A tuner that drives `solver`, which has a variable for each parameter. It sets the solver's
    /// tolerance, and its scales unless they are stated.
    ///
    /// # Errors
    /// The memory for the parameters cannot be had.
    pub fn new(solver: S) -> Result<Self, Error> {
        let counts = Counts { variables: solver.report().x.len(), ..Counts::NONE };
        let mut tuner = Self::around(solver);
        Dyn::provide(&mut tuner.starts, counts)?;
        Dyn::provide(&mut tuner.stock, counts)?;
        Ok(tuner)
    }

    /// Allocates for these loops now, so that no step does. Otherwise the first step that meets a
    /// larger loop than before allocates for it.
    ///
    /// # Errors
    /// The structure does not fit the plants, or the memory cannot be had.
    pub fn make_room(
        &mut self,
        structure: &dyn Structure<T>,
        plants: &[Plant<Heap<T>>],
    ) -> Result<(), Error> {
        plants.iter().try_for_each(|plant| self.starts.make_room(plant, structure, usize::MAX))
    }
}

impl<R: Parameters<N>, const N: usize, S: Solver<R::Real, N, (), R::Point>> Tuner<R, N, S> {
    /// The same tuner with other options.
    #[must_use]
    pub fn with_options(mut self, options: TunerOptions<R::Real>) -> Self {
        self.set_options(options);
        self
    }

    /// Changes the options in place. The tolerance takes effect at the next start or retune.
    pub fn set_options(&mut self, options: TunerOptions<R::Real>) {
        self.starts.options = options;
    }

    /// The solver, to set the domain or the settings of a `static` before starting.
    pub fn solver_mut(&mut self) -> &mut S {
        &mut self.solver.0
    }

    /// Tunes from `parameters` to the end.
    ///
    /// # Errors
    /// [`Error::NotStabilized`], [`Error::Uncancelled`], and those of [`start`](Self::start) and [`step`](Self::step).
    pub fn tune(
        &mut self,
        structure: &dyn Structure<R::Real>,
        plants: &[Plant<R>],
        parameters: &R::Point,
    ) -> Result<Tuning<R::Real, N, R::Point>, Error> {
        self.start(parameters)?;
        while self.step(structure, plants)?.is_some() {}
        let has_weights = plants.iter().any(|plant| plant.process_states > 0);
        let is_weight_at_fault = has_weights && self.starts.objective.has_met_uncancelled;
        let failure = if is_weight_at_fault { Error::Uncancelled } else { Error::NotStabilized };
        self.starts.best_score().is_stable().then(|| self.report()).ok_or(failure)
    }

    /// Begins a new tuning from `parameters`, which need not be stabilising.
    ///
    /// # Errors
    /// The parameters are not finite or of the wrong length, or an option is out of range.
    pub fn start(&mut self, parameters: &R::Point) -> Result<(), Error> {
        let parameters = R::Count::entries(parameters);
        check_length(Argument::Point, parameters.len(), self.starts.best.point.len())?;
        self.prepare();
        self.starts.begin(&mut self.solver, Some(parameters))
    }

    /// Begins again from the best controller, because the plants have changed. The next step checks
    /// that controller on the new plants. It may be called at any time, also in mid-run.
    ///
    /// # Errors
    /// Nothing was started, or an option is out of range.
    pub fn retune(&mut self) -> Result<(), Error> {
        self.starts.require_started()?;
        self.prepare();
        self.starts.resume(&mut self.solver, true)
    }

    /// Takes one step of the solver and evaluates each plant once: a bounded amount of work. Returns
    /// `None` once the tuning is over. The structure and the plants must stay the same until the
    /// next [`start`](Self::start) or [`retune`](Self::retune).
    ///
    /// # Errors
    /// Nothing was started; there is no plant; the plants differ in time base, controls or
    /// measurements; or the structure does not fit them, the capacities or `N`.
    pub fn step(
        &mut self,
        structure: &dyn Structure<R::Real>,
        plants: &[Plant<R>],
    ) -> Result<Option<Tried<'_, R, N>>, Error> {
        let Self { solver, starts, stock } = self;
        starts.require_started()?;
        check_alike(plants)?;
        let Some(score) = starts.step(solver, &mut { plants }, structure)? else { return Ok(None) };
        let parameters = R::Point::lend(&starts.descent.point, stock);
        Ok(Some(Trial { parameters, start: starts.start, norm: score.soft }))
    }

    /// The best parameters so far whose norm is proved, if they stabilise every plant. After a start or a
    /// retune this is `None` until a step has found that to be so: keep the last controller, or a
    /// safe one, meanwhile.
    pub fn parameters(&self) -> Option<R::Point> {
        self.starts.best_score().is_stable().then(|| R::Count::point(&self.starts.best.point))
    }

    /// The best controller so far, and where the tuning stands.
    pub fn report(&self) -> Tuning<R::Real, N, R::Point> {
        self.report_with(R::Count::point(&self.starts.best.point))
    }

    /// Gives the solver its tolerance, and takes its bounds.
    fn prepare(&mut self) {
        let solver = &mut self.solver.0;
        solver.set_options(
            solver.options().tolerance(self.starts.options.tolerance_or(Defaults::TUNER)),
        );
        for index in 0..self.starts.best.point.len() {
            let range = self.solver.range(index);
            self.starts
                .scout
                .roster
                .enter(index, Nature { kind: Kind::Gain, range, ..Blank::BLANK });
        }
    }
}

impl<R: Parameters<N>, const N: usize, S> core::fmt::Debug for Tuner<R, N, S> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut fields = f.debug_struct("Tuner");
        fields
            .field("options", &self.starts.options)
            .field("report", &self.report_with(&self.starts.best.point))
            .finish_non_exhaustive()
    }
}

/// One controller can serve the plants only if they look alike from its side.
fn check_alike<T: Real, R: Room<Real = T>>(plants: &[Plant<R>]) -> Result<(), Error> {
    let (first, others) = plants.split_first().ok_or(Error::NoPlant)?;
    for plant in others {
        if plant.time() != first.time() {
            return Err(Error::TimeBase);
        }
        if plant.d22.shape() != first.d22.shape() {
            return Err(Error::Shape {
                matrix: "a later plant's D22",
                found: plant.d22.shape(),
                expected: first.d22.shape(),
            });
        }
    }
    Ok(())
}
