//! Dual numbers for firmware. num-dual needs `std`, and autodj an allocator.

use core::cmp::Ordering;
use core::ops::{Add, Div, Mul, Neg, Sub};

use nonsmooth::nalgebra::SVector;

#[derive(Clone, Copy)]
pub struct Dual<const N: usize> {
    value: f32,
    slope: SVector<f32, N>,
}

/// The value and the gradient of `function` at `x`.
pub fn gradient<const N: usize>(
    function: impl FnOnce([Dual<N>; N]) -> Dual<N>,
    x: &SVector<f32, N>,
) -> (f32, SVector<f32, N>) {
    let variable = |i| Dual { value: x[i], slope: SVector::from_fn(|j, _| f32::from(i == j)) };
    let Dual { value, slope } = function(core::array::from_fn(variable));
    (value, slope)
}

impl<const N: usize> From<f32> for Dual<N> {
    fn from(value: f32) -> Self {
        Self { value, slope: SVector::zeros() }
    }
}

impl<const N: usize> PartialEq for Dual<N> {
    fn eq(&self, other: &Self) -> bool {
        self.value == other.value
    }
}

impl<const N: usize> PartialOrd for Dual<N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.value.partial_cmp(&other.value)
    }
}

impl<const N: usize> Neg for Dual<N> {
    type Output = Self;

    fn neg(self) -> Self {
        Self { value: -self.value, slope: -self.slope }
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident: |$a:ident, $b:ident| $slope:expr;)+) => {$(
        impl<const N: usize> $operator for Dual<N> {
            type Output = Self;

            fn $method(self, $b: Self) -> Self {
                let $a = self;
                Self { value: $a.value.$method($b.value), slope: $slope }
            }
        }
    )+};
}

operators! {
    Add add: |a, b| a.slope + b.slope;
    Sub sub: |a, b| a.slope - b.slope;
    Mul mul: |a, b| a.slope * b.value + b.slope * a.value;
    Div div: |a, b| (a.slope - b.slope * (a.value / b.value)) / b.value;
}
