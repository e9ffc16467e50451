//! The one bound that generic code needs on its float type.

use nalgebra::RealField;
use num_traits::{ConstOne, ConstZero};

/// A float type that the solvers work in: `f32` or `f64`.
///
/// It gathers every bound that this crate and nalgebra need, so generic code says `T: Real` and
/// nothing more.
///
/// ```
/// use nonsmooth::Real;
///
/// fn hinge<T: Real>(margin: T) -> T {
///     (T::of(0.5) - margin).max(T::ZERO)
/// }
/// assert_eq!(hinge(0.25_f32), 0.25);
/// ```
pub trait Real: RealField + Copy + ConstZero + ConstOne + core::fmt::LowerExp + Sealed {
    /// The distance from 1 to the next larger number.
    const EPSILON: Self;
    /// Positive infinity.
    const INFINITY: Self;
    /// The smallest positive normal number.
    const MIN_POSITIVE: Self;

    /// The nearest number to `value`. A literal is converted at compile time, so it brings no
    /// `f64` arithmetic into `f32` firmware.
    fn of(value: f64) -> Self;

    /// The same number as an `f64`, for printing and comparing.
    fn as_f64(self) -> f64;
}

pub trait Sealed {
    /// Applies whichever of two `libm` functions has this type. nalgebra's transcendental functions
    /// switch to the platform's when another crate enables `std`, and then differ from the target's.
    #[doc(hidden)]
    fn through_libm(self, single: impl Fn(f32) -> f32, double: impl Fn(f64) -> f64) -> Self;

    /// Halves the logarithm that the bits approximate, which is never below the true root's.
    #[doc(hidden)]
    fn halve_exponent(self) -> Self;

    #[doc(hidden)]
    fn binary_exponent(self) -> i32;

    #[doc(hidden)]
    fn from_binary_exponent(exponent: i32) -> Self;

    #[doc(hidden)]
    fn to_integer(self) -> i32;

    #[doc(hidden)]
    fn to_count(self) -> usize;
}

impl Sealed for f32 {
    fn through_libm(self, single: impl Fn(f32) -> f32, _: impl Fn(f64) -> f64) -> Self {
        single(self)
    }

    fn halve_exponent(self) -> Self {
        Self::from_bits((self.to_bits() + 1.0_f32.to_bits()) / 2)
    }

    fn binary_exponent(self) -> i32 {
        (self.to_bits() >> 23 & 0xff) as i32 - 127
    }

    fn from_binary_exponent(exponent: i32) -> Self {
        Self::from_bits(((exponent.clamp(-126, 127) + 127) as u32) << 23)
    }

    fn to_integer(self) -> i32 {
        self as i32
    }

    fn to_count(self) -> usize {
        self as usize
    }
}

impl Sealed for f64 {
    fn through_libm(self, _: impl Fn(f32) -> f32, double: impl Fn(f64) -> f64) -> Self {
        double(self)
    }

    fn halve_exponent(self) -> Self {
        Self::from_bits((self.to_bits() + 1.0_f64.to_bits()) / 2)
    }

    fn binary_exponent(self) -> i32 {
        (self.to_bits() >> 52 & 0x7ff) as i32 - 1023
    }

    fn from_binary_exponent(exponent: i32) -> Self {
        Self::from_bits(((exponent.clamp(-1022, 1023) + 1023) as u64) << 52)
    }

    fn to_integer(self) -> i32 {
        self as i32
    }

    fn to_count(self) -> usize {
        self as usize
    }
}

macro_rules! impl_real {
    ($float:ident) => {
        impl Real for $float {
            const EPSILON: Self = $float::EPSILON;
            const INFINITY: Self = $float::INFINITY;
            const MIN_POSITIVE: Self = $float::MIN_POSITIVE;

            #[inline(always)]
            fn of(value: f64) -> Self {
                value as $float
            }

            #[inline(always)]
            fn as_f64(self) -> f64 {
                f64::from(self)
            }
        }
    };
}

impl_real!(f32);
impl_real!(f64);

/// Clamping by one comparison. `max` and `min` are library calls on a Cortex-M4, and `clamp` can
/// panic. A NaN `self` gives the limit.
pub(crate) trait Limit: PartialOrd + Sized {
    #[inline(always)]
    fn at_least(self, floor: Self) -> Self {
        if self > floor { self } else { floor }
    }

    #[inline(always)]
    fn at_most(self, ceiling: Self) -> Self {
        if self < ceiling { self } else { ceiling }
    }

    #[inline(always)]
    fn between(self, floor: Self, ceiling: Self) -> Self {
        self.at_least(floor).at_most(ceiling)
    }
}

impl<T: Real> Limit for T {}

/// So many roundings of the number one.
#[inline(always)]
pub(crate) fn roundings<T: Real>(count: f64) -> T {
    T::of(count) * T::EPSILON
}

/// A count as a float, with no `f64` arithmetic for an `f32`.
#[inline(always)]
pub(crate) fn float<T: Real>(count: usize) -> T {
    T::from_usize(count).unwrap_or(T::INFINITY)
}

/// √ε. `sqrt` is never folded at compile time, and is software on a Cortex-M4.
#[inline(always)]
pub(crate) fn root_epsilon<T: Real>() -> T {
    T::of(if size_of::<T>() == 4 { 3.452_669_8e-4 } else { 1.490_116_119_384_765_6e-8 })
}

/// The least number whose square is normal.
#[inline(always)]
pub(crate) fn least_length<T: Real>() -> T {
    T::of(if size_of::<T>() == 4 {
        1.084_202_172_485_504_4e-19
    } else {
        1.491_668_146_240_041_3e-154
    })
}

/// ⌊log₂|`value`|⌋, read off its bits: `libm::ilogb` and `libm::scalbn` are calls, and a step makes
/// several for each variable.
#[inline(always)]
pub(crate) fn exponent<T: Real>(value: T) -> i32 {
    value.binary_exponent()
}

/// 2^`exponent`, or the nearest power of two that is normal.
#[inline(always)]
pub(crate) fn power_of_two<T: Real>(exponent: i32) -> T {
    T::from_binary_exponent(exponent)
}

/// From √`square` to 1.07 times that, for tolerances. It takes three instructions, where the true
/// root takes sixty on a Cortex-M4.
#[inline(always)]
pub(crate) fn rough_root<T: Real>(square: T) -> T {
    if square > T::ZERO && square < T::INFINITY { square.halve_exponent() } else { square }
}
