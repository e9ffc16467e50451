//! The one gate that every answer of the oracle passes.

use super::scaling::Scaling;
use super::{Run, Search};
use crate::bundle::{Model, Piece};
use crate::layout::{Attachment, Given, Layout, PayloadOf, PointOf};
use crate::linalg::{first_non_finite, sum};
use crate::real::Limit;
use crate::storage::{ScratchOf, Size, TempOf, VectorOf};
use crate::{Error, Real};

/// A value or a squared slope must stay finite times this, for their sums and differences.
const HEADROOM: f64 = 1024.0;

#[inline(always)]
pub fn has_headroom<T: Real>(size: T) -> bool {
    (T::of(HEADROOM) * size).is_finite()
}

/// One part of an answer, as the caller gave it.
pub struct Part<'a, L: Layout> {
    pub value: L::Real,
    subgradient: &'a PointOf<L>,
    pub payload: &'a PayloadOf<L>,
}

/// Why an answer gives no cut.
pub enum Unusable {
    /// The value is +∞, or the numbers are too large to work with.
    TooHigh,
    /// The subgradient is too large to work with only once it is scaled.
    BeyondScales,
    /// The value is −∞.
    Bottomless,
    Bad(Error),
}

impl<'a, T: Real, L: Layout<Real = T>> Part<'a, L> {
    pub fn new(value: T, subgradient: &'a PointOf<L>, payload: &'a PayloadOf<L>) -> Self {
        Self { value, subgradient, payload }
    }

    /// Those of the subgradient.
    #[inline(always)]
    pub fn entries(&self) -> &'a [T] {
        L::Variables::entries(self.subgradient)
    }

    /// Checks the part, whose value counts with the given `sign`. It writes the `subgradient`.
    pub(super) fn check(
        &self,
        sign: T,
        scaling: &Scaling<T, L::Variables>,
        subgradient: &mut VectorOf<L>,
        scratch: &ScratchOf<L>,
    ) -> Result<(), Unusable> {
        let value = sign * self.value;
        subgradient.assign(self.entries());
        if value.partial_cmp(&value).is_none() {
            Err(Unusable::Bad(Error::NanValue))
        } else if !has_headroom(value) {
            Err(if value > T::ZERO { Unusable::TooHigh } else { Unusable::Bottomless })
        } else if !has_headroom(subgradient.norm_squared()) {
            Err(first_non_finite(subgradient).map_or(Unusable::TooHigh, |index| {
                Unusable::Bad(Error::NonFiniteSubgradient { index })
            }))
        } else if !scaling.is_plain()
            && !has_headroom(scratch.product(subgradient, scaling.factors()).norm_squared())
        {
            Err(Unusable::BeyondScales)
        } else if !L::Attachment::is_valid(self.payload) {
            Err(Unusable::Bad(Error::NonFinitePayload))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn has_finite_conditions(&self) -> bool {
        L::Attachment::conditions(self.payload).all(|given| {
            has_headroom(
                given.value.abs() + sum(given.subgradient, given.subgradient, |a, b| a * b),
            )
        })
    }

    /// The part as the bundle sees it. It writes the `slope`.
    pub(super) fn piece(
        &self,
        part: usize,
        sign: T,
        scaling: &Scaling<T, L::Variables>,
        slope: &'a mut VectorOf<L>,
    ) -> Piece<'a, L> {
        slope.assign(self.entries());
        scaling.apply(slope);
        if sign < T::ZERO {
            slope.scale(sign);
        }
        Piece { part, value: sign * self.value, slope, payload: self.payload }
    }
}

/// A whole answer, with as many parts as the solver has.
pub struct Parts<'a, L: Layout> {
    pub first: Part<'a, L>,
    pub others: &'a [(L::Real, PointOf<L>, PayloadOf<L>)],
}

impl<'a, T: Real, L: Layout<Real = T>> Parts<'a, L> {
    pub fn iter(&self) -> impl Iterator<Item = Part<'a, L>> {
        (0..L::Parts::FIXED.unwrap_or(1 + self.others.len())).filter_map(|index| {
            let Some(index) = index.checked_sub(1) else { return Some(Part { ..self.first }) };
            self.others.get(index).map(|(value, slope, payload)| Part::new(*value, slope, payload))
        })
    }
}

/// A checked answer at the trial point, scaled, and with the signs of a minimisation.
pub struct Reply<'a, M: Model> {
    pub(super) parts: &'a Parts<'a, M::Layout>,
    pub scratch: &'a ScratchOf<M>,
    /// The value and the subgradient of the whole function.
    pub value: M::Real,
    pub slope: TempOf<'a, M>,
    /// From the centre to the trial point.
    pub step: TempOf<'a, M>,
    /// Those two in the bundle's terms.
    pub coordinates: M::Coordinates<'a>,
    /// The decrease that was found, and the one that the model promised.
    pub gain: M::Real,
    pub predicted: M::Real,
    /// The share of the proposed step that was taken.
    pub fraction: M::Real,
    /// Whether the centre must move there, however small the gain.
    pub(super) is_compelling: bool,
    /// Whether the step was one of a verification, which the step size did not shape.
    pub is_verifying: bool,
}

impl<'a, T: Real, M: Model<Real = T>> Reply<'a, M> {
    /// The value without any penalty.
    pub fn objective(&self, run: &Run<T, M::Variables>) -> T {
        run.sign() * self.parts.first.value
    }

    #[inline(always)]
    pub(super) fn is_penalised(&self, run: &Run<T, M::Variables>) -> bool {
        M::Layout::IS_PENALISED && self.value != self.objective(run)
    }

    /// The objective's slope, in the user's units.
    pub fn write_objective_slope(&self, run: &Run<T, M::Variables>, slope: &mut VectorOf<M>) {
        slope.assign(self.parts.first.entries());
        slope.scale(run.sign());
    }

    /// The same answer with the objective's own value and slope.
    #[inline(never)]
    pub fn without_penalty(&self, Search { run, bundle, .. }: &Search<M>) -> Self {
        let (step, mut slope) = (self.scratch.copy(&self.step), self.scratch.any());
        let value = self.parts.first.piece(0, run.sign(), &run.scaling, &mut slope).value;
        Self {
            value,
            coordinates: bundle.coordinates(&step, &slope, self.scratch),
            slope,
            step,
            ..*self
        }
    }

    /// The nonlinear constraints, in the user's units.
    pub fn conditions(&self) -> impl Iterator<Item = Given<'a, T>> + Clone + use<'a, T, M> {
        <M::Layout as Layout>::Attachment::conditions(self.parts.first.payload)
    }

    /// Whether it moves the centre, for a method that asks for this `share` of the promise.
    pub fn is_descent(&self, share: T) -> bool {
        self.agreement() >= share || self.is_compelling
    }

    /// The decrease found over the decrease promised, ρ.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn agreement(&self) -> T {
        self.gain / self.predicted.at_least(T::MIN_POSITIVE)
    }

    /// The proximal term's share of the promise, for the step size that was `taken`. It is small
    /// where the cuts, and not the step size, set the step's length.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn restraint(&self, taken: T) -> T {
        (self.step.norm_squared() / taken / self.predicted).at_most(T::ONE)
    }

    /// How much the function rises over the step, by its slope at the end.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn rise(&self) -> T {
        self.slope.dot(&self.step)
    }

    /// How far the new cut lies below the centre's value, at the centre.
    #[inline(always)]
    pub fn error(&self) -> T {
        self.gain + self.rise()
    }
}
