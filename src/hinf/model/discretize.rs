//! Sampling with a zero-order hold. nalgebra's matrix exponential needs `std`.

use super::{Plant, System, Time};
use crate::hinf::Error;
use crate::hinf::dense::{Matrix, Sides, balance};
use crate::hinf::room::{LikeA, Room};
use crate::real::Real;

/// Enough for `f64` once the matrix's norm is under a half.
const SERIES_TERMS: usize = 14;
const MAX_HALVINGS: usize = 100;

impl<T: Real, R: Room<Real = T>> Plant<R> {
    /// The discrete-time plant that results when `w` and `u` are held between samples.
    ///
    /// # Errors
    /// The plant is already discrete, the sample time is not positive, or the result overflows.
    pub fn discretize(&self, sample_time: T) -> Result<Self, Error> {
        let mut sampled = self.clone();
        let hold = self.open.hold(sample_time, &mut sampled.open)?;
        sampled.b2.set_product(&hold, &self.b2);
        sampled.if_finite()
    }
}

impl<T: Real, R: Room<Real = T>> System<R> {
    /// The discrete-time system that results when the inputs are held between samples.
    ///
    /// # Errors
    /// The system is already discrete, the sample time is not positive, or the result overflows.
    pub fn discretize(&self, sample_time: T) -> Result<Self, Error> {
        let mut sampled = self.clone();
        self.hold(sample_time, &mut sampled)?;
        sampled.if_finite()
    }

    /// Samples a copy of this system. Returns what a held input's B is multiplied by.
    fn hold(&self, sample_time: T, copy: &mut Self) -> Result<LikeA<R>, Error> {
        if self.time != Time::Continuous {
            return Err(Error::TimeBase);
        }
        copy.time = Time::sampled_every(sample_time)?;
        // In raw units the norm of A may be far above its poles, and each doubling costs accuracy.
        // The first row of `scales` undoes the balancing.
        let mut scales = self.a.clone();
        scales.row_mut(0).fill(T::ONE);
        balance(&mut copy.a, |i, factor| scales.set(0, i, scales.at(0, i) * factor));
        let mut hold = exponential_integral(&copy.a, sample_time)?;
        hold.unbalance(scales.row(0));
        copy.a.set_product(&hold, &self.a);
        copy.a.add_to_diagonal(T::ONE);
        copy.b.set_product(&hold, &self.b);
        Ok(hold)
    }
}

/// The integral of `exp(a·t)` from zero to `duration`: a Taylor series over a short part of it,
/// then repeated doubling.
fn exponential_integral<T: Real, S: Sides>(
    a: &Matrix<T, S>,
    duration: T,
) -> Result<Matrix<T, S>, Error> {
    let size = a.height();
    let bound = (0..size).fold(T::ZERO, |sum, j| sum + a.column_magnitude(j));
    let half = T::of(0.5);
    let steps = core::iter::successors(Some(duration), |&step| Some(step * half));
    let mut steps = steps.take(MAX_HALVINGS).enumerate();
    let short_enough = steps.find(|&(_, step)| step * bound <= half);
    let (halvings, step) = short_enough.ok_or(Error::Overflow)?;

    let (mut integral, mut term, mut product) = (a.clone(), a.clone(), a.clone());
    term.reset(size, size);
    term.add_to_diagonal(step);
    integral.copy_from(&term);
    let mut index = T::ONE;
    for _ in 0..SERIES_TERMS {
        index += T::ONE;
        product.set_product(&term, a);
        product.scale(step / index);
        term.copy_from(&product);
        integral.add_block((0, 0), T::ONE, &term);
    }
    for _ in 0..halvings {
        // The second half is the first times exp(a·t) = I + a·integral.
        term.set_product(a, &integral);
        term.add_to_diagonal(T::of(2.0));
        product.set_product(&integral, &term);
        integral.copy_from(&product);
    }
    Ok(integral)
}
