//! A box.

use nalgebra::SVector;

use super::{Describe, Domain, Set};
use crate::storage::{Blank, Const, Size, Space, Vector};
use crate::{Error, Real};

/// A lower and an upper bound on each variable. A side may be infinite, and equal sides fix the
/// variable. The oracle is only called inside, exactly.
///
/// ```
/// use nonsmooth::{Bounds, Error, nalgebra::{Vector1, Vector2}};
///
/// let bounds = Bounds::new(Vector2::new(0.0, f64::NEG_INFINITY), Vector2::new(1.0, 5.0))?;
/// assert_eq!(bounds.upper()[1], 5.0);
/// assert_eq!(Bounds::new(Vector1::new(1.0), Vector1::new(0.0)), Err(Error::CrossedBounds { index: 0 }));
/// # Ok::<(), Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bounds<T, const N: usize> {
    lower: [T; N],
    upper: [T; N],
    /// False for the whole space, so that its bytes are all zero.
    binding: bool,
}

impl<T: Real, const N: usize> Bounds<T, N> {
    /// The box from `lower` to `upper`.
    ///
    /// # Errors
    /// [`Error::NanBound`] and [`Error::CrossedBounds`].
    pub fn new(lower: SVector<T, N>, upper: SVector<T, N>) -> Result<Self, Error> {
        check(lower.as_slice(), upper.as_slice())?;
        Ok(Self { lower: lower.into(), upper: upper.into(), binding: true })
    }

    /// Every variable at least zero, as the multipliers of inequalities are.
    pub const fn non_negative() -> Self {
        Self { lower: [T::ZERO; N], upper: [T::INFINITY; N], binding: true }
    }

    /// No bounds at all.
    pub const fn none() -> Self {
        Self { lower: [T::ZERO; N], upper: [T::ZERO; N], binding: false }
    }

    /// The lower bounds.
    pub fn lower(&self) -> SVector<T, N> {
        if self.binding { self.lower } else { [-T::INFINITY; N] }.into()
    }

    /// The upper bounds.
    pub fn upper(&self) -> SVector<T, N> {
        if self.binding { self.upper } else { [T::INFINITY; N] }.into()
    }
}

impl<T: Real, const N: usize> Domain<T, N> for Bounds<T, N> {}

impl<T: Real, const N: usize> Describe<T, Const<N>> for Bounds<T, N> {
    type Set = BoxSet<T, Const<N>>;

    fn into_set(self) -> Self::Set {
        let Self { lower, upper, binding } = self;
        BoxSet { lower: Vector::from_array(lower), upper: Vector::from_array(upper), binding }
    }
}

pub(super) fn check<T: Real>(lower: &[T], upper: &[T]) -> Result<(), Error> {
    for (index, (&lower, &upper)) in lower.iter().zip(upper).enumerate() {
        if lower.partial_cmp(&upper).is_none() {
            return Err(Error::NanBound { index });
        }
        if lower > upper || lower == T::INFINITY || upper == -T::INFINITY {
            return Err(Error::CrossedBounds { index });
        }
    }
    Ok(())
}

#[derive(Clone, Debug)]
pub struct BoxSet<T: Real, N: Size> {
    pub(super) lower: Vector<T, N>,
    pub(super) upper: Vector<T, N>,
    pub(super) binding: bool,
}

#[cfg(any(feature = "alloc", feature = "hinf"))]
impl<T: Real, N: Size> BoxSet<T, N> {
    /// Changes it in place. The `sides` must be in order.
    pub fn set_sides(&mut self, sides: impl Iterator<Item = (T, T)>) {
        self.binding = false;
        for ((lower, upper), side) in self.lower.iter_mut().zip(&mut self.upper).zip(sides) {
            (*lower, *upper) = side;
            self.binding |= lower.is_finite() || upper.is_finite();
        }
    }
}

impl<T: Real, N: Size> Space for BoxSet<T, N> {
    type Real = T;
    type Variables = N;
}

impl<T: Real, N: Size> Blank for BoxSet<T, N> {
    const BLANK: Self = Self { lower: Vector::BLANK, upper: Vector::BLANK, binding: false };
}

impl<T: Real, N: Size> Set for BoxSet<T, N> {
    type Columns<B: Size> = B;

    fn sides(&self) -> Option<(&Vector<T, N>, &Vector<T, N>)> {
        self.binding.then_some((&self.lower, &self.upper))
    }
}
