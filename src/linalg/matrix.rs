//! Square matrices, stored by rows.

use crate::Real;
use crate::real::float;
use crate::storage::{Scratch, Size, Square, Temp, Vector};

pub fn times<'a, T: Real, N: Size>(
    rows: &Square<T, N>,
    vector: &Vector<T, N>,
    scratch: &'a Scratch<T, N>,
) -> Temp<'a, T, N> {
    let mut product = scratch.any();
    product.iter_mut().zip(rows).for_each(|(entry, row)| *entry = row.dot(vector));
    product
}

pub fn transposed_times<'a, T: Real, N: Size>(
    rows: &Square<T, N>,
    vector: &Vector<T, N>,
    scratch: &'a Scratch<T, N>,
) -> Temp<'a, T, N> {
    let (mut product, mut terms) = (scratch.any(), rows.iter().zip(vector));
    if let Some((row, &entry)) = terms.next() {
        product.set_scaled(entry, row);
    }
    product.add_terms(terms.map(|(row, &entry)| (entry, row)));
    product
}

/// The mean of the squared singular values.
pub fn mean_square<T: Real, N: Size>(rows: &Square<T, N>) -> T {
    rows.iter().fold(T::ZERO, |sum, row| sum + row.norm_squared()) / float(rows.len())
}

/// Makes a matrix that multiple of the identity.
#[cfg_attr(target_os = "none", inline(never))]
pub fn set_diagonal<T: Real, N: Size>(rows: &mut Square<T, N>, diagonal: T) {
    for (index, row) in rows.iter_mut().enumerate() {
        row.set_unit(index, diagonal);
    }
}
