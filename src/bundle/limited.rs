//! The metric of many variables, in O(m·N) memory and time.
//!
//! J = D·(I + Σ (λⱼ − 1)·uⱼ·uⱼᵀ) has a factor for each variable, and one for each of m orthonormal
//! directions, which turn toward those in which the slope varies most. All factors learn alike,
//! once in a while: one grows where the centre has moved while the slope stayed, and shrinks where
//! the slope changed and the centre did not. On a quadratic that leads to J·Jᵀ = H⁻¹.
//!
//! Limited-memory BFGS is not used. A secant across hundreds of kinks says little, and on the
//! scalable test problems its updates doubled the calls.

use crate::Real;
use crate::real::{Limit, float, root_epsilon};
use crate::storage::{Scratch, Size, Temp, Vector};

/// m.
pub const DIRECTIONS: usize = 6;

/// The vectors that a [`Limited`] metric takes, and as many for its [`Survey`].
pub const VECTORS: usize = DIRECTIONS + 2;

/// These shares of the mean are added to each squared move, which is one noisy sample, and to each
/// sum of squared changes of slope.
const LEAST_WAY: f64 = 0.5;
const LEAST_UNREST: f64 = 0.1;

/// Either of two borrows of a metric's vectors.
pub struct Limited<V, D> {
    /// D.
    pub diagonal: V,
    /// The first entries are the λⱼ.
    factors: V,
    /// Each is a unit vector, or zero while it is not in use.
    directions: D,
}

pub type Shared<'a, T, N> = Limited<&'a Vector<T, N>, &'a [Vector<T, N>]>;
type Exclusive<'a, T, N> = Limited<&'a mut Vector<T, N>, &'a mut [Vector<T, N>]>;

/// What the steps have shown since the metric last changed. Slopes and steps are scaled by D.
pub struct Survey<'a, T: Real, N: Size> {
    /// How far the centre has moved.
    way: &'a mut Vector<T, N>,
    /// In each variable, the sum of the squared changes of slope in the metric.
    unrest: &'a mut Vector<T, N>,
    /// Σ y·yᵀ·uⱼ over those changes y: one step of the power method.
    images: &'a mut [Vector<T, N>],
}

impl<'a, T: Real, N: Size> Survey<'a, T, N> {
    pub fn of(vectors: &'a mut [Vector<T, N>]) -> Option<Self> {
        let [way, unrest, images @ ..] = vectors.get_mut(..VECTORS)? else { return None };
        Some(Self { way, unrest, images })
    }

    pub fn clear(&mut self) {
        self.way.set_zero();
        self.unrest.set_zero();
        self.images.iter_mut().for_each(Vector::set_zero);
    }

    pub fn note_move(&mut self, metric: &Shared<'_, T, N>, step: &Vector<T, N>) {
        let terms = step.iter().zip(metric.diagonal);
        self.way.iter_mut().zip(terms).for_each(|(way, (&step, &factor))| *way += step / factor);
    }

    /// Takes in a `change` of slope, and overwrites it. If the direction at `seeded` is not in use,
    /// it will start from this change.
    pub fn note_change(
        &mut self,
        metric: &Shared<'_, T, N>,
        change: &mut Vector<T, N>,
        seeded: Option<usize>,
    ) {
        change.multiply(metric.diagonal);
        let mut shares = [T::ZERO; DIRECTIONS];
        for (index, ((image, share), (factor, direction))) in
            self.images.iter_mut().zip(&mut shares).zip(metric.axes()).enumerate()
        {
            if factor > T::ZERO {
                *share = direction.dot(change);
                image.add_scaled(*share, change);
            } else if seeded == Some(index) {
                image.assign(change);
            }
        }
        metric.stretch_by(shares, change, |factor| factor);
        self.unrest.iter_mut().zip(&*change).for_each(|(sum, &entry)| *sum += entry * entry);
    }
}

impl<'a, T: Real, N: Size> Shared<'a, T, N> {
    pub fn of(vectors: &'a [Vector<T, N>]) -> Option<Self> {
        let [diagonal, factors, directions @ ..] = vectors.get(..VECTORS)? else { return None };
        Some(Self { diagonal, factors, directions })
    }

    /// Each direction with its factor, which is zero if it is not in use.
    fn axes(&self) -> impl Iterator<Item = (T, &'a Vector<T, N>)> + use<'a, T, N> {
        self.factors.iter().copied().zip(self.directions)
    }

    /// Multiplies a vector, whose `shares` along the directions are given, by `effect` of each factor.
    fn stretch_by(&self, shares: [T; DIRECTIONS], vector: &mut Vector<T, N>, effect: fn(T) -> T) {
        let terms = self.axes().zip(shares).filter(|((factor, _), _)| is_in_effect(*factor));
        vector
            .add_terms(terms.map(|((factor, direction), share)| {
                ((effect(factor) - T::ONE) * share, direction)
            }));
    }

    fn stretch(&self, vector: &mut Vector<T, N>, effect: fn(T) -> T) {
        let mut shares = [T::ZERO; DIRECTIONS];
        for (share, (_, direction)) in
            shares.iter_mut().zip(self.axes()).filter(|(_, (factor, _))| is_in_effect(*factor))
        {
            *share = direction.dot(vector);
        }
        self.stretch_by(shares, vector, effect);
    }

    /// Jᵀ·`slope`.
    pub fn slope_in<'b>(&self, slope: &Vector<T, N>, scratch: &'b Scratch<T, N>) -> Temp<'b, T, N> {
        let mut framed = scratch.product(slope, self.diagonal);
        self.stretch(&mut framed, |factor| factor);
        framed
    }

    /// J⁻¹·`step`.
    pub fn step_in<'b>(&self, step: &Vector<T, N>, scratch: &'b Scratch<T, N>) -> Temp<'b, T, N> {
        let mut framed = scratch.quotient(step, self.diagonal);
        self.stretch(&mut framed, |factor| T::ONE / factor);
        framed
    }

    /// J·`step`.
    pub fn step_out<'b>(&self, step: &Vector<T, N>, scratch: &'b Scratch<T, N>) -> Temp<'b, T, N> {
        let mut plain = scratch.copy(step);
        self.stretch(&mut plain, |factor| factor);
        plain.multiply(self.diagonal);
        plain
    }
}

impl<'a, T: Real, N: Size> Exclusive<'a, T, N> {
    pub fn of_mut(vectors: &'a mut [Vector<T, N>]) -> Option<Self> {
        let [diagonal, factors, directions @ ..] = vectors.get_mut(..VECTORS)? else { return None };
        Some(Self { diagonal, factors, directions })
    }

    /// Makes it the identity.
    pub fn reset(&mut self) {
        self.diagonal.fill(T::ONE);
        self.factors.set_zero();
        self.directions.iter_mut().for_each(Vector::set_zero);
    }

    /// Follows a `survey`, and clears it.
    pub fn learn(&mut self, survey: &mut Survey<'_, T, N>) {
        let count = float::<T>(self.diagonal.len());
        let mean_way = survey.way.norm_squared() / count;
        let mean_unrest = survey.unrest.iter().fold(T::ZERO, |sum, &term| sum + term) / count;
        let is_measured = |mean: T| mean > T::MIN_POSITIVE && mean.is_finite();
        if !(is_measured(mean_way) && is_measured(mean_unrest)) {
            return survey.clear();
        }
        // The fourth power of the change that a factor asks for.
        let wish = |way: T, unrest: T| {
            (way * way / mean_way + T::of(LEAST_WAY)) / (unrest / mean_unrest + T::of(LEAST_UNREST))
        };
        // The metric's condition stays within 1/√ε for each of its two parts.
        let least = root_epsilon::<T>().sqrt();
        let fourth_root = |x: T| x.sqrt().sqrt();

        // Each factor also fades toward one, by its own root, or chance would spread them without end.
        let axes = self.factors.iter_mut().zip(&*self.directions).zip(&mut *survey.images);
        for ((factor, direction), image) in axes.filter(|((factor, _), _)| **factor > T::ZERO) {
            let variance = direction.dot(image);
            let wish = wish(direction.dot(survey.way) / *factor, variance * *factor * *factor);
            *factor = (*factor * fourth_root(wish / factor.sqrt())).between(least, T::ONE);
            // It turns half of the way, which averages the surveys.
            image.add_scaled(variance, direction);
        }
        // One survey is a noisy guide for a single variable, so it goes half of the way.
        let measures = survey.way.iter_mut().zip(&*survey.unrest);
        for (factor, (way, &unrest)) in self.diagonal.iter_mut().zip(measures) {
            let before = *factor;
            *factor = (before * fourth_root(wish(*way, unrest) / before.sqrt()).sqrt())
                .between(least, T::ONE / least);
            *way = *factor / before;
        }
        let ratios = &*survey.way;
        survey.images.iter_mut().for_each(|image| image.multiply(ratios));
        self.turn_toward(survey.images);
        survey.clear();
    }

    /// Takes the `images`, made orthonormal, as the directions.
    fn turn_toward(&mut self, images: &mut [Vector<T, N>]) {
        for (index, (image, factor)) in images.iter_mut().zip(self.factors.iter_mut()).enumerate() {
            let Some((earlier, [direction, ..])) = self.directions.split_at_mut_checked(index)
            else {
                return;
            };
            // An image is a square of slopes, whose own square could overflow.
            let largest =
                image.iter().fold(T::ZERO, |largest, entry| entry.abs().at_least(largest));
            image.scale(T::ONE / largest);
            for other in earlier.iter().chain(&*earlier) {
                image.add_scaled(-other.dot(image), other);
            }
            let length = image.norm();
            if length > root_epsilon() && length.is_finite() {
                direction.set_scaled(T::ONE / length, image);
                *factor = if *factor > T::ZERO { *factor } else { T::ONE };
            } else {
                direction.set_zero();
                *factor = T::ZERO;
            }
        }
    }
}

fn is_in_effect<T: Real>(factor: T) -> bool {
    factor > T::ZERO && factor < T::ONE
}
