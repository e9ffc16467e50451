//! Scales for the variables that make the entries of a polyhedron's rows alike.

use super::Set;
use super::row::Row;
use crate::Real;
use crate::real::{exponent, power_of_two};
use crate::storage::{Scratch, ScratchOf, Size, Temp, TempOf};

/// A change of units passes through one row in each sweep.
const SWEEPS: usize = 16;

/// The scales that balance a `domain`'s rows.
#[inline(never)]
pub fn balancing_scales<'a, T: Real, D: Set<Real = T>>(
    domain: &D,
    scratch: &'a ScratchOf<D>,
) -> TempOf<'a, D> {
    let mut scales = scratch.filled(T::ONE);
    for (scale, exponent) in scales.iter_mut().zip(domain.balance()) {
        *scale = power_of_two(exponent.to_integer());
    }
    scales
}

/// Their exponents, which a domain works out once.
///
/// It is geometric scaling, as for a linear program: each sweep moves a variable's entries toward the
/// geometric means of their rows. The result is the same in any units, to a factor of a few.
#[inline(never)]
pub fn balance<'a, T: Real, N: Size>(
    rows: &[Row<T, N>],
    scratch: &'a Scratch<T, N>,
) -> Temp<'a, T, N> {
    // These hold whole numbers, as floats since those are what can be borrowed.
    let mut exponents = scratch.zeros();
    for _ in 0..SWEEPS {
        let (mut excesses, mut counts) = (scratch.zeros(), scratch.zeros());
        for row in rows {
            let sizes = || {
                row.normal.iter().zip(exponents.iter()).map(|(&entry, scale)| {
                    (entry != T::ZERO).then(|| exponent(entry) + scale.to_integer())
                })
            };
            let (total, count) =
                sizes().flatten().fold((0, 0), |(total, count), size| (total + size, count + 1));
            for ((excess, seen), size) in excesses.iter_mut().zip(counts.iter_mut()).zip(sizes()) {
                if let Some(size) = size {
                    (*excess, *seen) = (*excess + whole(size - mean(total, count)), *seen + T::ONE);
                }
            }
        }
        let mut has_changed = false;
        for ((scale, excess), count) in exponents.iter_mut().zip(excesses.iter()).zip(counts.iter())
        {
            let change = mean(excess.to_integer(), count.to_integer());
            (*scale, has_changed) = (*scale - whole(change), has_changed || change != 0);
        }
        if !has_changed {
            break;
        }
    }
    exponents
}

fn whole<T: Real>(number: i32) -> T {
    T::from_i32(number).unwrap_or(T::ZERO)
}

fn mean(total: i32, count: i32) -> i32 {
    total.checked_div(count).unwrap_or(0)
}
