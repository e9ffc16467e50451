//! The workspace for norms and gradients, and its public face.

#[cfg(feature = "alloc")]
use nalgebra::DVector;
use nalgebra::SVector;

use super::h2::Expansion;
use super::hamiltonian::Hamiltonian;
use super::level_set::{Scope, Search, Summits};
use super::response::Response;
use crate::hinf::model::{Plant, System};
#[cfg(feature = "alloc")]
use crate::hinf::room::Heap;
use crate::hinf::room::{Arrays, Room, make_room};
use crate::hinf::structure::{Candidate, ClosedLoop};
use crate::hinf::{Error, Structure};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Supply};

/// The highest point of a frequency response.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Peak<T> {
    /// The H∞ norm: the largest singular value at that point.
    pub norm: T,
    /// Where it is attained, in radians per unit of time. It may be zero, infinite, or in discrete
    /// time the Nyquist frequency. Of several equal peaks it names any one.
    pub frequency: T,
}

/// Computes H∞ norms and their gradients. It is only a workspace: no result depends on an earlier
/// call.
///
/// The norm comes from the Hamiltonian level-set method, so no peak is too narrow to be found. The
/// result is a gain that the system attains, within about 1e-9 of the norm in `f64` and 1e-5 in
/// `f32`, as far as the system's own conditioning allows.
///
/// ```
/// use nonsmooth::hinf::{Analyzer, System};
///
/// let resonant = System::<f64, 2, 1>::from_transfer_function(&[1.0], &[1.0, 0.002, 1.0])?;
/// let peak = Analyzer::new().norm(&resonant)?;
/// assert!((peak.norm - 500.0).abs() < 1e-3 && (peak.frequency - 1.0).abs() < 1e-5);
/// # Ok::<(), nonsmooth::hinf::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub struct Analyzer<R: Room> {
    pub(in crate::hinf) closed: ClosedLoop<R>,
    pub(in crate::hinf) response: Response<R>,
    hamiltonian: Hamiltonian<R>,
    expansion: Expansion<R>,
    /// The states and the signals that it has room for, at run-time sizes.
    sizes: (usize, usize),
}

impl<R: Room> Blank for Analyzer<R> {
    const BLANK: Self = Self {
        closed: ClosedLoop::BLANK,
        response: Response::BLANK,
        hamiltonian: Hamiltonian::BLANK,
        expansion: Expansion::BLANK,
        sizes: (0, 0),
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.closed.reserve(supply);
        self.response.reserve(supply);
        self.hamiltonian.reserve(supply);
        self.expansion.reserve(supply);
        self.sizes = (supply.counts.states, supply.counts.signals);
    }
}

impl<T: Real, R: Room<Real = T>> Analyzer<R> {
    /// A workspace of all zeros, which can be a `static` in `.bss`. At run-time sizes it grows when it
    /// meets a larger system than before.
    pub const fn new() -> Self {
        Self::BLANK
    }

    /// The H∞ norm and where it is attained.
    ///
    /// # Errors
    /// [`Error::Unstable`] if any pole, even a hidden one, is not clearly stable; or an overflow.
    pub fn norm(&mut self, system: &System<R>) -> Result<Peak<T>, Error> {
        self.load(system)?;
        let mut summits = Summits::new();
        self.find_summits(&mut summits, Scope::NORM)?;
        Ok(self.peak(&summits))
    }

    /// The norm of the closed loop. It writes the gradient in the parameters.
    fn differentiate(
        &mut self,
        plant: &Plant<R>,
        structure: &dyn Structure<T>,
        parameters: &[T],
        gradient: &mut [T],
    ) -> Result<Peak<T>, Error> {
        let candidate = Candidate::new(structure, parameters);
        self.close(plant, &candidate)?;
        // An integrator that stays is a pole on the axis.
        if !self.closed.is_cancelled() {
            return Err(Error::Unstable);
        }
        let mut summits = Summits::new();
        self.find_summits(&mut summits, Scope::NORM)?;
        let sensitivity = self.response.gain_sensitivity(summits.highest().0)?;
        gradient.fill(T::ZERO);
        self.closed.add_gradient((plant, &candidate), (T::ONE, sensitivity), gradient)?;
        Ok(self.peak(&summits))
    }

    pub(in crate::hinf) fn make_room(&mut self, sizes: (usize, usize)) -> Result<(), Error> {
        make_room::<R, _>(self, sizes, self.sizes)
    }

    /// The largest singular value at each of `frequencies`, in radians per unit of time. The system
    /// need not be stable; at a pole the gain is infinite. If memory is lacking, there are no gains.
    pub fn gains(
        &mut self,
        system: &System<R>,
        frequencies: impl IntoIterator<Item = T>,
    ) -> impl Iterator<Item = T> {
        let has_room = self.make_room(system.sizes()).is_ok();
        self.response.reduced.load(system, self.hamiltonian.scratch());
        let time = system.time;
        frequencies.into_iter().take_while(move |_| has_room).map(move |frequency| {
            let sample = self.response.sample(time.warp(frequency));
            sample.map_or(T::INFINITY, |sample| sample.gain)
        })
    }

    /// Finds a system's poles.
    pub(in crate::hinf) fn load(&mut self, system: &System<R>) -> Result<(), Error> {
        self.make_room(system.sizes())?;
        self.response.load(system, &mut self.hamiltonian.matrix)
    }

    /// Closes the loop and finds its poles.
    pub(in crate::hinf) fn close(
        &mut self,
        plant: &Plant<R>,
        candidate: &Candidate<'_, T>,
    ) -> Result<(), Error> {
        self.make_room(plant.loop_sizes(candidate)?)?;
        self.closed.close(plant, candidate)?;
        self.response.load(self.closed.system(), &mut self.hamiltonian.matrix)
    }

    /// Closes another channel of a loop, for which it has the room. If it still holds that loop's poles, their
    /// number is the `order`, and they serve again unless the channel's weight adds some.
    pub(in crate::hinf) fn close_again(
        &mut self,
        plant: &Plant<R>,
        candidate: &Candidate<'_, T>,
        order: Option<usize>,
    ) -> Result<(), Error> {
        self.closed.close(plant, candidate)?;
        let (system, scratch) = (self.closed.system(), &mut self.hamiltonian.matrix);
        if order != Some(system.states()) {
            return self.response.load(system, scratch);
        }
        self.response.reduce(system, scratch);
        Ok(())
    }

    /// Finds the poles of the controller of the loop that was last closed.
    pub(in crate::hinf) fn load_controller(&mut self) -> Result<(), Error> {
        self.response.load(self.closed.controller(), &mut self.hamiltonian.matrix)
    }

    /// The H2 norm of the stable loop that was last closed, with the gradient of its logarithm.
    pub(in crate::hinf) fn h2_norm(
        &mut self,
        closing: (&Plant<R>, &Candidate<'_, T>),
        gradient: &mut [T],
    ) -> Result<T, Error> {
        let Self { closed, response, hamiltonian, expansion, .. } = self;
        gradient.fill(T::ZERO);
        let square =
            expansion.squared_norm(response, &mut hamiltonian.matrix, &mut |sensitivity| {
                closed.add_gradient(closing, (T::ONE, sensitivity), gradient)
            })?;
        gradient.iter_mut().for_each(|entry| *entry /= square.at_least(T::MIN_POSITIVE));
        Ok(square.sqrt())
    }

    /// Finds the peaks of the system last loaded, starting from those in `summits`.
    pub(in crate::hinf) fn find_summits(
        &mut self,
        summits: &mut Summits<T>,
        scope: Scope<T>,
    ) -> Result<(), Error> {
        if !self.response.is_stable() {
            return Err(Error::Unstable);
        }
        let mut search = Search { response: &mut self.response, summits, scope };
        search.run(&mut self.hamiltonian)
    }

    pub(in crate::hinf) fn peak(&self, summits: &Summits<T>) -> Peak<T> {
        let (mapped, norm) = summits.highest();
        Peak { norm, frequency: self.response.reduced.system.time.unwarp(mapped) }
    }
}

impl<T: Real, const STATES: usize, const SIGNALS: usize> Analyzer<Arrays<T, STATES, SIGNALS>> {
    /// The norm of the closed loop, and its gradient in the parameters. Where several peaks or
    /// singular values tie, it is the gradient of one of them: a subgradient.
    ///
    /// # Errors
    /// Those of [`Plant::closed_loop`] and of [`norm`](Self::norm).
    pub fn norm_and_gradient<const N: usize>(
        &mut self,
        plant: &Plant<Arrays<T, STATES, SIGNALS>>,
        structure: &dyn Structure<T>,
        parameters: &SVector<T, N>,
    ) -> Result<(Peak<T>, SVector<T, N>), Error> {
        let mut gradient = [T::ZERO; N];
        let peak = self.differentiate(plant, structure, parameters.as_slice(), &mut gradient)?;
        Ok((peak, gradient.into()))
    }
}

#[cfg(feature = "alloc")]
impl<T: Real> Analyzer<Heap<T>> {
    /// The norm of the closed loop, and a subgradient in the parameters.
    ///
    /// # Errors
    /// Those of [`Plant::closed_loop`] and of [`norm`](Self::norm).
    pub fn norm_and_gradient(
        &mut self,
        plant: &Plant<Heap<T>>,
        structure: &dyn Structure<T>,
        parameters: &DVector<T>,
    ) -> Result<(Peak<T>, DVector<T>), Error> {
        let mut gradient = parameters.clone();
        let peak =
            self.differentiate(plant, structure, parameters.as_slice(), gradient.as_mut_slice())?;
        Ok((peak, gradient))
    }
}

impl<T: Real, R: Room<Real = T>> Default for Analyzer<R> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real, R: Room<Real = T>> core::fmt::Debug for Analyzer<R> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Analyzer").finish_non_exhaustive()
    }
}
