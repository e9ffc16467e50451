//! A system's gain at one frequency, its poles, and the sensitivity of each.
//!
//! Discrete time is handled through the bilinear map `z = (1 + jν)/(1 − jν)`. A *frequency* in this
//! folder is that ν, so it runs from zero to infinity in both time bases.

use nalgebra::Complex;

use super::reduced::Reduced;
use crate::hinf::Error;
use crate::hinf::dense::{
    ComplexSquare, Matrix, Resolvent, Sides, Singular, entry, hessenberg_eigenvalues, largest,
    modulus, normalize, real, reciprocal,
};
use crate::hinf::model::System;
use crate::hinf::room::{PerState, Room};
use crate::hinf::structure::Sensitivity;
use crate::linalg::{add_scaled, dot};
use crate::real::{Limit, Real, root_epsilon};
use crate::storage::{Blank, Counts, List, Supply};

/// The largest singular value at one frequency.
#[derive(Clone, Copy)]
pub struct Sample<T> {
    pub frequency: T,
    pub gain: T,
    /// The derivative of the gain's logarithm in the frequency.
    pub slope: T,
    /// How fast that falls, where a climb has found out. Otherwise it is zero.
    pub bend: T,
}

#[derive(Clone)]
pub struct Response<R: Room> {
    pub reduced: Reduced<R>,
    /// The largest entry of the reduced A.
    pub speed: R::Real,
    /// The growth of the least stable pole.
    pub worst_growth: R::Real,
    /// The eigenvalues of the reduced A.
    pub(super) eigenvalues: PerState<Complex<R::Real>, R>,
    pub(super) resolvent: Resolvent<R::Real, R::States>,
    /// The transfer matrix, a column in each row.
    columns: ComplexSquare<R::Real, R::Signals>,
    singular: Singular<R::Real, R::Signals>,
    pub(super) sensitivity: Sensitivity<R>,
}

impl<T: Real, R: Room<Real = T>> Blank for Response<R> {
    const BLANK: Self = Self {
        reduced: Reduced::BLANK,
        speed: T::ZERO,
        worst_growth: T::ZERO,
        eigenvalues: List::BLANK,
        resolvent: Resolvent::BLANK,
        columns: Matrix::BLANK,
        singular: Singular::BLANK,
        sensitivity: Sensitivity::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.reduced.reserve(supply);
        self.eigenvalues.reserve_for(states, supply);
        self.resolvent.reserve(supply);
        self.columns.reserve_for(signals, signals, supply);
        self.singular.reserve(supply);
        self.sensitivity.reserve(supply);
    }
}

impl<T: Real, R: Room<Real = T>> Response<R> {
    /// Reduces `system` and finds its poles.
    pub fn load(
        &mut self,
        system: &System<R>,
        scratch: &mut Matrix<T, impl Sides>,
    ) -> Result<(), Error> {
        self.reduce(system, scratch);
        scratch.copy_from(&self.reduced.system.a);
        hessenberg_eigenvalues(scratch, &mut self.eigenvalues)?;
        self.worst_growth =
            self.poles().map(|pole| self.growth(pole)).fold(-T::INFINITY, Limit::at_least);
        Ok(())
    }

    /// The same for a `system` that has the poles of the last one.
    pub fn reduce(&mut self, system: &System<R>, scratch: &mut Matrix<T, impl Sides>) {
        scratch.reshape(1, system.states());
        self.reduced.load(system, scratch.row_mut(0));
        self.speed = self.reduced.system.a.largest();
    }

    /// The real poles, and one of each conjugate pair.
    pub fn poles(&self) -> impl Iterator<Item = Complex<T>> + use<'_, T, R> {
        let live = self.eigenvalues.iter().take(self.reduced.system.states());
        live.copied().filter(|pole| pole.im >= T::ZERO)
    }

    /// The poles after the bilinear map, where frequencies lie on the imaginary axis.
    pub fn mapped_poles(&self) -> impl Iterator<Item = Complex<T>> {
        let discrete = self.reduced.is_discrete();
        let map = |pole: Complex<T>| pole * reciprocal(pole + T::of(2.0));
        let poles = self.poles();
        poles.map(move |pole| if discrete { map(pole) } else { pole })
    }

    /// The least modulus of those, and the greatest.
    pub fn pole_range(&self) -> (T, T) {
        let sizes = self.mapped_poles().map(modulus);
        sizes.fold((T::INFINITY, T::ZERO), |(least, most), size| {
            (least.at_most(size), most.at_least(size))
        })
    }

    /// How far a pole lies outside the stable region: its real part, or its modulus less one.
    pub fn growth(&self, pole: Complex<T>) -> T {
        if !self.reduced.is_discrete() {
            return pole.re;
        }
        // |1 + pole| − 1, without the cancellation.
        let sum = modulus(pole + T::ONE) + T::ONE;
        pole.re / sum * (pole.re + T::of(2.0)) + pole.im / sum * pole.im
    }

    /// The growth that rounding alone can give a pole on the edge of the stable region.
    pub fn growth_noise(&self) -> T {
        let identity = if self.reduced.is_discrete() { T::of(0.25) } else { T::ZERO };
        T::of(8.0) * T::EPSILON * (self.speed + identity)
    }

    /// Whether a pole is an integrator, to rounding.
    pub fn is_at_rest(&self, pole: Complex<T>) -> bool {
        largest(&[pole]) <= self.growth_noise()
    }

    pub fn is_stable(&self) -> bool {
        self.worst_growth < -self.growth_noise()
    }

    /// The point where the reduced system is evaluated, and its derivative in the frequency.
    fn shift(&self, frequency: T) -> Option<(Complex<T>, Complex<T>)> {
        let (j, two) = (Complex::new(T::ZERO, T::ONE), T::of(2.0));
        match (self.reduced.is_discrete(), frequency.is_finite()) {
            (false, true) => Some((j * frequency, j)),
            (false, false) => None,
            (true, true) => {
                let inverse = reciprocal(Complex::new(T::ONE, -frequency));
                let twice = j * inverse * two;
                Some((twice * frequency, twice * inverse))
            }
            (true, false) => Some((real(-two), Complex::ZERO)),
        }
    }

    pub fn sample(&mut self, frequency: T) -> Result<Sample<T>, Error> {
        // The gain is even about both ends of the axis.
        self.sample_with(frequency, frequency > T::ZERO && frequency.is_finite())
    }

    /// If it `differentiates`, it finds the slope, and leaves the sensitivity in the reduced coordinates.
    fn sample_with(&mut self, frequency: T, differentiates: bool) -> Result<Sample<T>, Error> {
        let shift = self.shift(frequency);
        self.transfer_matrix(shift.map(|(point, _)| point));
        let Sensitivity { state, costate, input, output } = &mut self.sensitivity;
        input.fill(Complex::ZERO);
        output.fill(Complex::ZERO);
        costate.fill(Complex::ZERO);
        self.singular.top_right_vector(&self.columns, input);
        for (&weight, column) in input.iter().zip(self.columns.rows()) {
            add_scaled(output, weight, column);
        }
        let system = &self.reduced.system;
        let output = output.get_mut(..system.outputs()).unwrap_or_default();
        if !output.iter().all(|z| z.re.is_finite() && z.im.is_finite()) {
            return Err(Error::Overflow);
        }
        let gain = normalize(output);
        output.iter_mut().for_each(|z| *z = z.conj());

        let mut slope = T::ZERO;
        // With one input, the state is that of the transfer matrix.
        if shift.is_none() || system.inputs() != 1 {
            state.fill(Complex::ZERO);
        }
        if let Some((_, velocity)) = shift.filter(|_| differentiates) {
            if system.inputs() != 1 {
                system.b.apply(input, state);
                self.resolvent.solve(state);
            }
            system.c.apply_transposed(output, costate);
            self.resolvent.solve_transposed(costate);
            let state = state.get(..system.states()).unwrap_or_default();
            slope = -(dot(costate, state) * velocity).re / gain;
        }
        let slope = if slope.is_finite() { slope } else { T::ZERO };
        let sample = Sample { frequency, gain, slope, bend: T::ZERO };
        gain.is_finite().then_some(sample).ok_or(Error::Overflow)
    }

    /// The transfer matrix of the reduced system at `point`, a column in each row.
    pub fn evaluate(&mut self, point: Complex<T>) -> &ComplexSquare<T, R::Signals> {
        self.transfer_matrix(Some(point));
        &self.columns
    }

    /// Shows `visit` each entry there, with its output and its input in the original system.
    pub fn visit_entries(
        &mut self,
        point: Complex<T>,
        mut visit: impl FnMut(usize, usize, Complex<T>),
    ) {
        self.transfer_matrix(Some(point));
        for (j, column) in self.columns.rows().enumerate() {
            for (i, &gain) in column.iter().enumerate() {
                let (output, input) = self.reduced.place(i, j);
                visit(output, input, gain);
            }
        }
    }

    /// The response from the first input to the first output.
    pub fn first_entry(&mut self, frequency: T) -> Complex<T> {
        self.transfer_matrix(self.shift(frequency).map(|(point, _)| point));
        self.columns.at(0, 0)
    }

    /// Evaluates at `point`, or at infinity. It overwrites the sensitivity.
    fn transfer_matrix(&mut self, point: Option<Complex<T>>) {
        let System { a, b, c, d, .. } = &self.reduced.system;
        if let Some(point) = point {
            self.resolvent.factor(a, point, T::ZERO);
        }
        self.columns.reshape(d.width(), d.height());
        let state = &mut self.sensitivity.state;
        for (j, column) in self.columns.rows_mut().enumerate() {
            for (target, row) in column.iter_mut().zip(d.rows()) {
                *target = real(entry(row, j));
            }
            if point.is_some() {
                for (target, row) in state.iter_mut().zip(b.rows()) {
                    *target = real(entry(row, j));
                }
                self.resolvent.solve(state);
                c.apply(state, column);
            }
        }
    }

    /// The sensitivity of the gain at `frequency`, in the original coordinates.
    pub fn gain_sensitivity(&mut self, frequency: T) -> Result<&Sensitivity<R>, Error> {
        self.sample_with(frequency, true)?;
        self.reduced.restore(&mut self.sensitivity);
        Ok(&self.sensitivity)
    }

    /// [`pole_sensitivity`](Self::pole_sensitivity) for a pole's growth.
    pub fn growth_sensitivity(&mut self, pole: Complex<T>) -> (&Sensitivity<R>, bool) {
        let mut outward =
            [if self.reduced.is_discrete() { (pole + T::ONE).conj() } else { Complex::ONE }];
        normalize(&mut outward);
        self.pole_sensitivity(pole, outward[0])
    }

    /// The sensitivity of Re(`direction` · `pole`), from the eigenvectors by inverse iteration, and
    /// whether the pole is defective, so that the sensitivity means little.
    pub fn pole_sensitivity(
        &mut self,
        pole: Complex<T>,
        direction: Complex<T>,
    ) -> (&Sensitivity<R>, bool) {
        let a = &self.reduced.system.a;
        let unit = if self.speed > T::ZERO { self.speed } else { T::ONE };
        // A pivot this large costs the eigenvectors little, and keeps a chain of them in range.
        let least_pivot = root_epsilon::<T>() * root_epsilon::<T>().sqrt() * unit;
        self.resolvent.factor(a, pole, least_pivot);
        self.sensitivity.clear();
        let Sensitivity { state, costate, .. } = &mut self.sensitivity;
        let state = state.get_mut(..a.height()).unwrap_or_default();
        let costate = costate.get_mut(..a.height()).unwrap_or_default();
        state.fill(real(least_pivot));
        self.resolvent.solve_upper(state);
        normalize(state);
        // Starting each vector from the other's conjugate finds even an ill-conditioned pair.
        let reflect = |target: &mut [Complex<T>], source: &[Complex<T>]| {
            for (target, z) in target.iter_mut().zip(source) {
                *target = z.conj() * least_pivot;
            }
        };
        reflect(costate, state);
        self.resolvent.solve_transposed(costate);
        normalize(costate);

        // A defective pole has orthogonal eigenvectors and no finite derivative: cap it.
        let overlap = dot(costate, state);
        let cap = T::of(10.0) * root_epsilon::<T>();
        let defective = largest(&[overlap]) < cap;
        let factor = direction * reciprocal(if defective { real(cap) } else { overlap });
        costate.iter_mut().for_each(|z| *z *= factor);
        self.reduced.restore(&mut self.sensitivity);
        (&self.sensitivity, defective)
    }
}
