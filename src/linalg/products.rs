//! Weighted sums of many vectors, which is where a large problem's time goes.
//!
//! Four terms are added in one pass, so the sum is read and written a quarter as often. Each entry
//! gets its terms in the same order as from one pass for each, so no bit changes.

use crate::Real;
use crate::storage::{Size, Vector};

/// A shorter vector stays in registers anyway.
const LEAST_FUSED: usize = 32;

impl<T: Real, N: Size> Vector<T, N> {
    /// `self += Σ weight · vector`.
    #[inline(always)]
    pub fn add_terms<'a>(&mut self, mut terms: impl Iterator<Item = (T, &'a Self)>) {
        // On a microcontroller no length pays for the code.
        if !cfg!(target_os = "none") && self.len() >= LEAST_FUSED {
            return in_fours(self, &mut terms);
        }
        terms.for_each(|(weight, vector)| self.add_scaled(weight, vector));
    }
}

#[inline(always)]
fn in_fours<'a, T: Real, N: Size>(
    sum: &mut Vector<T, N>,
    terms: &mut impl Iterator<Item = (T, &'a Vector<T, N>)>,
) {
    while let Some(first) = terms.next() {
        match [terms.next(), terms.next(), terms.next()] {
            [Some(second), Some(third), Some(fourth)] => {
                add_four(
                    sum,
                    [first, second, third, fourth].map(|(weight, vector)| (weight, &**vector)),
                );
            }
            rest => {
                let rest = [first].into_iter().chain(rest.into_iter().flatten());
                return rest.for_each(|(weight, vector)| sum.add_scaled(weight, vector));
            }
        }
    }
}

/// Apart from its caller, so that the compiler knows that the `sum` overlaps no term.
#[inline(never)]
fn add_four<T: Real>(sum: &mut [T], [(p, a), (q, b), (r, c), (s, d)]: [(T, &[T]); 4]) {
    for ((((sum, &a), &b), &c), &d) in sum.iter_mut().zip(a).zip(b).zip(c).zip(d) {
        *sum = *sum + p * a + q * b + r * c + s * d;
    }
}
