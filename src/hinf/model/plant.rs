//! A plant in standard form.

use super::Time;
use super::system::{Entries, System, fill};
use crate::hinf::Error;
use crate::hinf::dense::Matrix;
use crate::hinf::room::{LikeB, LikeC, LikeD, Room};
use crate::real::Real;
use crate::storage::Blank;

/// A plant in standard form, with disturbances `w`, controls `u`, errors `z` and measurements `y`:
///
/// ```text
/// x′ = A x  + B1 w  + B2 u
/// z  = C1 x + D11 w + D12 u
/// y  = C2 x + D21 w + D22 u
/// ```
///
/// A controller closes the loop as `u = K y`, with no minus sign. Name it as
/// [`hinf::Plant`](crate::hinf::Plant), or as the one of that name in `hinf::dynamic`.
///
/// Besides the constructors, [`str::parse`] and [`from_text`](Self::from_text) read a plant from text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Plant<R: Room> {
    /// A, B1, C1 and D11, and the time base.
    pub(in crate::hinf) open: System<R>,
    pub(in crate::hinf) b2: LikeB<R>,
    pub(in crate::hinf) c2: LikeC<R>,
    pub(in crate::hinf) d12: LikeD<R>,
    pub(in crate::hinf) d21: LikeD<R>,
    pub(in crate::hinf) d22: LikeD<R>,
    /// So many of the first states are known to be no weight's.
    pub(in crate::hinf) process_states: usize,
}

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// A continuous-time plant whose four D matrices are zero.
    ///
    /// # Errors
    /// A matrix exceeds the capacity, does not fit the others or is not finite.
    pub fn new(
        a: &impl Entries<T>,
        b1: &impl Entries<T>,
        b2: &impl Entries<T>,
        c1: &impl Entries<T>,
        c2: &impl Entries<T>,
    ) -> Result<Self, Error> {
        let (inputs, outputs) = ([b1.size().1, b2.size().1], [c1.size().0, c2.size().0]);
        let mut plant = Self::zeros(a.size().0, inputs, outputs)?;
        fill(&mut plant.open.a, "A", a)?;
        fill(&mut plant.open.b, "B1", b1)?;
        fill(&mut plant.b2, "B2", b2)?;
        fill(&mut plant.open.c, "C1", c1)?;
        fill(&mut plant.c2, "C2", c2)?;
        Ok(plant)
    }

    /// Sets D11, from disturbances to errors.
    ///
    /// # Errors
    /// The matrix does not fit the others or is not finite. So too for the next three.
    pub fn with_d11(mut self, d11: &impl Entries<T>) -> Result<Self, Error> {
        fill(&mut self.open.d, "D11", d11).map(|()| self)
    }

    /// Sets D12, from controls to errors.
    pub fn with_d12(mut self, d12: &impl Entries<T>) -> Result<Self, Error> {
        fill(&mut self.d12, "D12", d12).map(|()| self)
    }

    /// Sets D21, from disturbances to measurements.
    pub fn with_d21(mut self, d21: &impl Entries<T>) -> Result<Self, Error> {
        fill(&mut self.d21, "D21", d21).map(|()| self)
    }

    /// Sets D22, from controls to measurements.
    pub fn with_d22(mut self, d22: &impl Entries<T>) -> Result<Self, Error> {
        fill(&mut self.d22, "D22", d22).map(|()| self)
    }

    /// The same matrices, read as a discrete-time plant.
    ///
    /// # Errors
    /// The sample time is not positive and finite.
    pub fn with_sample_time(mut self, sample_time: T) -> Result<Self, Error> {
        self.open.time = Time::sampled_every(sample_time)?;
        Ok(self)
    }

    /// The number of states.
    pub fn states(&self) -> usize {
        self.open.states()
    }

    /// The length of `u`.
    pub fn controls(&self) -> usize {
        self.d22.width()
    }

    /// The length of `y`.
    pub fn measurements(&self) -> usize {
        self.d22.height()
    }

    /// Continuous or discrete time.
    pub fn time(&self) -> Time<T> {
        self.open.time
    }

    pub(in crate::hinf) const fn empty() -> Self {
        Self {
            open: System::BLANK,
            b2: Matrix::BLANK,
            c2: Matrix::BLANK,
            d12: Matrix::BLANK,
            d21: Matrix::BLANK,
            d22: Matrix::BLANK,
            process_states: 0,
        }
    }

    pub(super) fn zeros(
        states: usize,
        inputs: [usize; 2],
        outputs: [usize; 2],
    ) -> Result<Self, Error> {
        let mut plant = Self::empty();
        plant.reset(states, inputs, outputs).map(|()| plant)
    }

    /// Becomes the zero plant of these sizes.
    pub(in crate::hinf) fn reset(
        &mut self,
        states: usize,
        [disturbances, controls]: [usize; 2],
        [errors, measurements]: [usize; 2],
    ) -> Result<(), Error> {
        self.open.reset(states, disturbances, errors)?;
        Error::check_capacity("signals", controls.max(measurements), R::MOST_SIGNALS)?;
        self.b2.resize(states, controls)?;
        self.c2.resize(measurements, states)?;
        self.d12.resize(errors, controls)?;
        self.d21.resize(measurements, disturbances)?;
        Ok(self.d22.resize(measurements, controls)?)
    }

    /// The plant, unless the arithmetic that made it overflowed.
    pub(super) fn if_finite(self) -> Result<Self, Error> {
        let finite = self.open.is_finite() && self.b2.is_finite() && self.c2.is_finite();
        let finite = finite && self.d12.is_finite() && self.d21.is_finite() && self.d22.is_finite();
        finite.then_some(self).ok_or(Error::Overflow)
    }
}
