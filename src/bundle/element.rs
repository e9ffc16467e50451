//! A bundle element: an answer as the oracle gave it, and where.

use crate::layout::{Attachment, Blend, Layout, Source, Tag};
use crate::storage::{Blank, Supply, Vector, VectorOf};
use crate::{Payload, Real};

/// A method derives the subproblem's cut from it.
#[derive(Clone)]
pub struct Element<L: Layout> {
    /// The subgradient, scaled but outside the frame.
    pub slope: VectorOf<L>,
    /// At least the length of `slope`.
    pub(super) steepness: L::Real,
    /// The linearisation error at the centre, which may be negative.
    pub error: L::Real,
    /// A bound on the rounding in `error`.
    pub rounding: L::Real,
    /// From the centre to where it was taken, in the frame's coordinates.
    pub offset: VectorOf<L>,
    /// For merged answers, the variance of their places about `offset`.
    pub(super) scatter: L::Real,
    pub(super) value: L::Real,
    pub attachment: L::Attachment,
}

impl<T: Real, L: Layout<Real = T>> Element<L> {
    /// The mean squared distance from the centre.
    pub fn distance_squared(&self) -> T {
        self.offset.norm_squared() + self.scatter
    }

    /// The error of its cut, from one against its own function.
    #[inline(always)]
    pub(super) fn with_clearance(&self, error: T) -> T {
        self.attachment.tag().map_or(error, |tag| error + tag.clearance)
    }

    #[inline(always)]
    pub(super) fn set_tag(&mut self, tag: Tag<T>) {
        if let Some(own) = self.attachment.tag_mut() {
            *own = tag;
        }
    }

    /// The least curvature whose addition makes its error non-negative, but for the given noise.
    #[inline(always)]
    pub(super) fn concavity(&self, noise: T) -> T {
        let excess = -self.error - self.rounding - noise;
        let needed = (excess + excess) / self.distance_squared();
        if needed.is_finite() { needed } else { T::ZERO }
    }

    /// Becomes the constraint `normal`·d ≤ `slack`, which has no place and no value.
    pub(super) fn set_constraint(&mut self, normal: &VectorOf<L>, slack: T) {
        self.slope.assign(normal);
        self.offset.set_zero();
        (self.error, self.steepness, self.rounding) = (slack, T::ZERO, T::ZERO);
        (self.scatter, self.value) = (T::ZERO, T::ZERO);
        self.set_tag(Tag { source: Source::Objective, clearance: T::ZERO });
    }
}

impl<T: Real, L: Layout<Real = T>> Blank for Element<L> {
    const BLANK: Self = Self {
        slope: Vector::BLANK,
        steepness: T::ZERO,
        error: T::ZERO,
        rounding: T::ZERO,
        offset: Vector::BLANK,
        scatter: T::ZERO,
        value: T::ZERO,
        attachment: Blank::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.slope.reserve(supply);
        self.offset.reserve(supply);
        self.attachment.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Blend<T> for Element<L> {
    const HAS_TAGS: bool = L::IS_PENALISED;

    #[inline(always)]
    fn source(&self) -> Source {
        self.attachment.tag().map_or(Source::Objective, |tag| tag.source)
    }

    fn blend(&mut self, share: T, other: &Self) {
        let mix = |own: &mut T, other: &T| Payload::blend(own, share, other);
        mix(&mut self.scatter, &other.scatter);
        self.scatter += share * (T::ONE - share) * self.offset.distance_squared(&other.offset);
        self.slope.iter_mut().zip(&other.slope).for_each(|(own, other)| mix(own, other));
        self.offset.iter_mut().zip(&other.offset).for_each(|(own, other)| mix(own, other));
        mix(&mut self.steepness, &other.steepness);
        mix(&mut self.error, &other.error);
        mix(&mut self.rounding, &other.rounding);
        mix(&mut self.value, &other.value);
        self.attachment.blend(share, &other.attachment);
    }
}
