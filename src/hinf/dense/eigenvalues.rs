//! Eigenvalues of a real Hessenberg matrix, by Francis's double-shift QR iteration.

use nalgebra::Complex;

use super::matrix::{Matrix, Sides};
use super::vector::{put, real};
use crate::hinf::Error;
use crate::real::{Limit, Real};

/// Sweeps allowed for each eigenvalue, on average. Two is usual.
const SWEEPS_PER_EIGENVALUE: usize = 30;
/// After this many sweeps without a deflation, an exceptional shift breaks the cycle.
const PATIENCE: usize = 8;

/// Writes the eigenvalues to the front of `eigenvalues`, and destroys the matrix.
pub fn hessenberg_eigenvalues<T: Real>(
    matrix: &mut Matrix<T, impl Sides>,
    eigenvalues: &mut [Complex<T>],
) -> Result<(), Error> {
    if !matrix.is_finite() {
        return Err(Error::Overflow);
    }
    // With entries of at most one, no product below can overflow.
    let scale = matrix.largest().at_least(T::MIN_POSITIVE);
    matrix.scale(T::ONE / scale);

    let mut end = matrix.height();
    let mut idle_sweeps = 0;
    for _ in 0..SWEEPS_PER_EIGENVALUE * (end + 4) {
        let Some(last) = end.checked_sub(1) else {
            return Ok(());
        };
        let first = split(matrix, last, idle_sweeps);
        if first == last {
            put(eigenvalues, last, real(matrix.at(last, last) * scale));
        } else if first + 1 == last {
            let [one, other] = corner_eigenvalues(matrix, last);
            put(eigenvalues, first, one * scale);
            put(eigenvalues, last, other * scale);
        } else {
            idle_sweeps += 1;
            let shift = choose_shift(matrix, last, idle_sweeps);
            sweep(matrix, first, last, shift);
            continue;
        }
        (end, idle_sweeps) = (first, 0);
    }
    Err(Error::NoConvergence)
}

/// The first row of the unreduced block that ends at `last`.
fn split<T: Real>(matrix: &mut Matrix<T, impl Sides>, last: usize, idle_sweeps: usize) -> usize {
    // The test against the neighbours keeps small eigenvalues accurate. Where it cannot be met, as
    // beside the zero diagonal of imaginary eigenvalues, the test against the whole matrix will do.
    let floor = if idle_sweeps > 2 * PATIENCE { T::ONE } else { T::EPSILON * T::EPSILON };
    for k in (1..last + 1).rev() {
        let mut rows = matrix.strip(k - 1..k + 1, k - 1..k + 1);
        if let (Some([above, _]), Some([below, diagonal])) = (rows.next(), rows.next())
            && below.abs() <= T::EPSILON * (above.abs() + diagonal.abs()).at_least(floor)
        {
            *below = T::ZERO;
            return k;
        }
    }
    0
}

/// The eigenvalues of the 2 × 2 block that ends at `last`. Of two real ones, the second is the
/// nearer to the last diagonal entry.
fn corner_eigenvalues<T: Real>(matrix: &Matrix<T, impl Sides>, last: usize) -> [Complex<T>; 2] {
    let before = last.saturating_sub(1);
    let (top, bottom) = (matrix.at(before, before), matrix.at(last, last));
    let (above, below) = (matrix.at(before, last), matrix.at(last, before));
    let half_gap = (top - bottom) * T::of(0.5);
    let scale = (half_gap.abs() + above.abs() + below.abs()).at_least(T::MIN_POSITIVE);
    let (half_gap, coupling) = (half_gap / scale, (above / scale) * (below / scale));
    let discriminant = half_gap * half_gap + coupling;
    let root = discriminant.abs().sqrt();
    if discriminant < T::ZERO {
        let upper = Complex::new((top + bottom) * T::of(0.5), root * scale);
        return [upper, upper.conj()];
    }
    let far = half_gap + root.copysign(half_gap);
    let near = if far == T::ZERO { far } else { -coupling / far };
    [real(bottom + far * scale), real(bottom + near * scale)]
}

/// One of a conjugate pair of shifts, or a real shift to be used twice.
fn choose_shift<T: Real>(
    matrix: &Matrix<T, impl Sides>,
    last: usize,
    idle_sweeps: usize,
) -> Complex<T> {
    if !idle_sweeps.is_multiple_of(PATIENCE) {
        let [_, nearer] = corner_eigenvalues(matrix, last);
        return nearer;
    }
    let size = matrix.at(last, last - 1).abs() + matrix.at(last - 1, last - 2).abs();
    Complex::new(matrix.at(last, last) + T::of(0.75) * size, T::of(0.66) * size)
}

/// Introduces the bulge of a double shift at row `first` and chases it off row `last`.
fn sweep<T: Real>(
    matrix: &mut Matrix<T, impl Sides>,
    first: usize,
    last: usize,
    shift: Complex<T>,
) {
    let at = |i, j| matrix.at(first + i, first + j);
    let offset = at(0, 0) - shift.re;
    let scale = offset.abs() + shift.im.abs() + at(1, 0).abs();
    let below = at(1, 0) / scale;
    let mut bulge = [
        below * at(0, 1) + offset * (offset / scale) + shift.im * (shift.im / scale),
        below * (offset + at(1, 1) - shift.re),
        below * at(2, 1),
    ];
    for k in first..last {
        if let Some(reflector) = Reflector::new(bulge) {
            if k > first {
                let mut image = reflector.image;
                let rows = k..(k + 3).min(last + 1);
                matrix
                    .visit_windows(rows, k - 1, |[x]| *x = core::mem::replace(&mut image, T::ZERO));
            }
            reflector.reflect_rows(matrix, k, last);
            reflector.reflect_columns(matrix, k, first, last);
        }
        bulge = [T::ZERO; 3];
        let mut slots = bulge.iter_mut();
        matrix.visit_windows(k + 1..(k + 4).min(last + 1), k, |[x]| {
            slots.next().into_iter().for_each(|slot| *slot = *x)
        });
    }
}

/// The square root of a number from 1/3 to 1. On a Cortex-M4 `sqrt` is a routine of 76 instructions, so
/// in `f32` two of Heron's steps stand in for it. They are good to the last bit but one.
#[inline(always)]
fn root_near_one<T: Real>(square: T) -> T {
    if size_of::<T>() > size_of::<f32>() {
        return square.sqrt();
    }
    let step = |root: T| T::of(0.5) * (root + square / root);
    step(step(T::of(0.38) + T::of(0.632) * square))
}

/// The reflection `I − weight · direction · directionᵀ` with `direction = [1, second, third]`.
struct Reflector<T> {
    weight: T,
    second: T,
    third: T,
    /// The one nonzero entry of the reflected vector.
    image: T,
}

impl<T: Real> Reflector<T> {
    #[inline]
    fn new([x, y, z]: [T; 3]) -> Option<Self> {
        let scale = x.abs() + y.abs() + z.abs();
        if scale < T::MIN_POSITIVE {
            return None;
        }
        let (x, y, z) = (x / scale, y / scale, z / scale);
        let length = root_near_one(x * x + y * y + z * z).copysign(x);
        let head = x + length;
        Some(Self {
            weight: head / length,
            second: y / head,
            third: z / head,
            image: -length * scale,
        })
    }

    #[inline(always)]
    fn reflect_three(&self, x: &mut T, y: &mut T, z: &mut T) {
        let projection = (*x + self.second * *y + self.third * *z) * self.weight;
        *x -= projection;
        *y -= projection * self.second;
        *z -= projection * self.third;
    }

    #[inline(always)]
    fn reflect_two(&self, x: &mut T, y: &mut T) {
        self.reflect_three(x, y, &mut { T::ZERO });
    }

    #[inline]
    fn reflect_rows(&self, matrix: &mut Matrix<T, impl Sides>, k: usize, last: usize) {
        let mut rows = matrix.strip(k..last + 1, k..last + 1);
        match (rows.next(), rows.next(), rows.next()) {
            (Some(xs), Some(ys), Some(zs)) => {
                for ((x, y), z) in xs.iter_mut().zip(ys).zip(zs) {
                    self.reflect_three(x, y, z);
                }
            }
            (Some(xs), Some(ys), None) => {
                for (x, y) in xs.iter_mut().zip(ys) {
                    self.reflect_two(x, y);
                }
            }
            _ => {}
        }
    }

    #[inline]
    fn reflect_columns(
        &self,
        matrix: &mut Matrix<T, impl Sides>,
        k: usize,
        first: usize,
        last: usize,
    ) {
        let rows = first..last.min(k + 3) + 1;
        if k + 1 < last {
            matrix.visit_windows(rows, k, |[x, y, z]| self.reflect_three(x, y, z));
        } else {
            matrix.visit_windows(rows, k, |[x, y]| self.reflect_two(x, y));
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::SMatrix;

    use super::super::{balance, modulus, reduce_to_hessenberg};
    use super::*;
    use crate::storage::{Blank, Const};

    fn eigenvalues_of<const N: usize>(source: &SMatrix<f64, N, N>) -> [Complex<f64>; N] {
        let mut matrix = Matrix::<f64, (Const<N>, Const<N>)>::BLANK;
        matrix.reset(N, N);
        (0..N * N).for_each(|k| matrix.set(k % N, k / N, source[k]));
        balance(&mut matrix, |_, _| {});
        reduce_to_hessenberg(&mut matrix, &mut [0.0; N], |_, _, _| {});
        let mut eigenvalues = [real(f64::NAN); N];
        hessenberg_eigenvalues(&mut matrix, &mut eigenvalues).unwrap();
        eigenvalues
    }

    #[test]
    fn a_cyclic_shift_needs_exceptional_shifts_and_gives_the_roots_of_unity() {
        let cycle = SMatrix::<f64, 6, 6>::from_fn(|i, j| f64::from(i == (j + 1) % 6));
        let roots = eigenvalues_of(&cycle);
        assert!(roots.iter().all(|z| modulus(z.powu(6) - 1.0) < 1e-13));
        assert!(modulus(roots.iter().sum()) < 1e-13);
    }

    #[test]
    fn power_sums_equal_the_traces_of_powers_under_any_scaling() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let matrix = SMatrix::<f64, 7, 7>::from_fn(|_, _| random.i8(-1..=1).into());
            let scales = [(); 7].map(|()| libm::exp10(random.i8(-9..=9).into()));
            let scaled = matrix.map_with_location(|i, j, x| x * scales[i] / scales[j]);
            let eigenvalues = eigenvalues_of(&scaled);
            for power in 1..=7 {
                let sum: Complex<f64> = eigenvalues.iter().map(|z| z.powu(power)).sum();
                assert!(modulus(sum - matrix.pow(power).trace()) < 1e-8, "{matrix}");
            }
        }
    }
}
