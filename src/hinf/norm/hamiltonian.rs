//! The frequencies at which a singular value may cross a level.

use nalgebra::Complex;

use crate::hinf::dense::{
    Matrix, Sides, balance, hessenberg_eigenvalues, largest, put, reciprocal, reduce_to_hessenberg,
};
use crate::hinf::model::System;
use crate::hinf::room::{LikeA, LikeC, LikeD, PerSignal, PerState, Room};
use crate::hinf::{Error, Time};
use crate::real::{Limit, Real};
use crate::storage::{Blank, Counts, List, Size, Supply};

/// An end of the frequency axis. The Hamiltonian treats the gain at one end as the feedthrough, and
/// resolves frequencies poorly if that gain is close to the level or they are far from that end.
#[derive(Clone, Copy, PartialEq)]
pub enum End {
    Zero,
    Infinity,
}

type Twice<R> = <<R as Room>::States as Size>::Twice;

#[derive(Clone)]
pub struct Hamiltonian<R: Room> {
    pub matrix: Matrix<R::Real, (Twice<R>, Twice<R>)>,
    /// A continuous-time system with the same gains, divided by the level.
    image: System<R>,
    inverse: LikeA<R>,
    /// `(I − DᵀD)⁻¹`.
    slack: LikeD<R>,
    wide: [LikeC<R>; 2],
    eigenvalues: List<Complex<R::Real>, Twice<R>>,
    frequencies: List<R::Real, Twice<R>>,
    state_pivots: PerState<usize, R>,
    signal_pivots: PerSignal<usize, R>,
}

impl<R: Room> Blank for Hamiltonian<R> {
    const BLANK: Self = Self {
        matrix: Matrix::BLANK,
        image: System::BLANK,
        inverse: Matrix::BLANK,
        slack: Matrix::BLANK,
        wide: [Matrix::BLANK; 2],
        eigenvalues: List::BLANK,
        frequencies: List::BLANK,
        state_pivots: List::BLANK,
        signal_pivots: List::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        let Counts { states, signals, .. } = supply.counts;
        self.matrix.reserve_for(2 * states, 2 * states, supply);
        self.image.reserve(supply);
        self.inverse.reserve_for(states, states, supply);
        self.slack.reserve_for(signals, signals, supply);
        self.wide.iter_mut().for_each(|wide| wide.reserve_for(signals, states, supply));
        self.eigenvalues.reserve_for(2 * states, supply);
        self.frequencies.reserve_for(2 * states, supply);
        self.state_pivots.reserve_for(states, supply);
        self.signal_pivots.reserve_for(signals, supply);
    }
}

impl<T: Real, R: Room<Real = T>> Hamiltonian<R> {
    /// Scratch space, with a place for each state.
    pub fn scratch(&mut self) -> &mut [T] {
        &mut self.frequencies
    }

    /// Positive frequencies in rising order, among which are all those where a singular value of
    /// the reduced `system` equals `level`. No singular value at `anchor` may equal it.
    pub fn crossings(&mut self, system: &System<R>, level: T, anchor: End) -> Result<&[T], Error> {
        self.move_anchor_to_infinity(system, anchor)?;
        self.assemble(level)?;
        balance(&mut self.matrix, |_, _| {});
        reduce_to_hessenberg(&mut self.matrix, &mut self.frequencies, |_, _, _| {});
        let eigenvalues = &mut self.eigenvalues;
        hessenberg_eigenvalues(&mut self.matrix, eigenvalues)?;
        let eigenvalues = eigenvalues.get(..self.matrix.height()).unwrap_or_default();

        let frequencies = &mut self.frequencies;
        let mut count = 0;
        for &eigenvalue in eigenvalues {
            if eigenvalue.im > T::ZERO && !is_off_axis(eigenvalue, eigenvalues) {
                let frequency = match anchor {
                    End::Infinity => eigenvalue.im,
                    End::Zero => -reciprocal(eigenvalue).im,
                };
                count += 1;
                insert(frequencies.get_mut(..count).unwrap_or_default(), frequency);
            }
        }
        Ok(frequencies.get(..count).unwrap_or_default())
    }

    /// Whether the last eigenvalues were symmetric about the imaginary axis, as exact ones are. They
    /// are not where a stiff response is flat over decades, and then they show nothing.
    pub fn was_accurate(&self) -> bool {
        let all = self.eigenvalues.head(self.matrix.height());
        all.iter().all(|&one| is_mirrored(one, all, largest(&[one])))
    }

    /// Changes variable so that the frequency axis is the imaginary one, with `anchor` at infinity.
    ///
    /// With `R = (A − μ)⁻¹`, the system `(R, R B, −C R, D − C R B)` has at `1/(s − μ)` the response
    /// that the original has at `s`. The anchor is `μ = 0`, or `μ = −2` for the Nyquist frequency.
    fn move_anchor_to_infinity(&mut self, system: &System<R>, anchor: End) -> Result<(), Error> {
        let System { a, b, c, d, .. } = &mut self.image;
        let discrete = system.time != Time::Continuous;
        d.copy_from(&system.d);
        if anchor == End::Infinity && !discrete {
            a.copy_from(&system.a);
            b.copy_from(&system.b);
            c.copy_from(&system.c);
            return Ok(());
        }
        self.inverse.copy_from(&system.a);
        if anchor == End::Infinity {
            self.inverse.add_to_diagonal(T::of(2.0));
        }
        if !self.inverse.invert(&mut self.state_pivots) {
            return Err(Error::Overflow);
        }
        b.set_product(&self.inverse, &system.b);
        c.set_product(&system.c, &self.inverse);
        c.scale(-T::ONE);
        d.add_product((0, 0), c, &system.b);
        a.copy_from(&self.inverse);
        if discrete {
            // The unit circle has become a vertical line through ±1/2: move it to the axis, and
            // double it so that it reads in frequencies.
            b.scale(T::of(2.0));
            if anchor == End::Zero {
                a.scale(T::of(2.0));
                a.add_to_diagonal(T::ONE);
            } else {
                // 2 R − I, without the cancellation.
                a.set_product(&self.inverse, &system.a);
                a.scale(-T::ONE);
            }
        }
        Ok(())
    }

    /// Forms `[F, B S Bᵀ; −CᵀC − Eᵀ S E, −Fᵀ]` for a level of one, where `S = (I − DᵀD)⁻¹`,
    /// `E = DᵀC` and `F = A + B S E`.
    fn assemble(&mut self, level: T) -> Result<(), Error> {
        let System { a, b, c, d, .. } = &mut self.image;
        let (states, inputs, one) = (a.height(), d.width(), T::ONE);
        // B and C share the level so as to come out equally large.
        let [b_root, c_root] =
            [b.largest(), c.largest()].map(|x| x.at_least(T::MIN_POSITIVE).sqrt());
        scale_by_ratio(b, c_root / b_root, level.sqrt());
        scale_by_ratio(c, b_root / c_root, level.sqrt());
        d.scale(one / level);

        self.slack.reset(inputs, inputs);
        self.slack.add_to_diagonal(one);
        self.slack.add_transposed_product((0, 0), -one, d, d);
        if !self.slack.invert(&mut self.signal_pivots) {
            return Err(Error::NoConvergence);
        }
        let (matrix, [plain, weighted]) = (&mut self.matrix, &mut self.wide);
        matrix.reset(2 * states, 2 * states);
        plain.reset(inputs, states);
        plain.add_transposed_product((0, 0), one, d, c);
        weighted.set_product(&self.slack, plain);
        matrix.add_block((0, 0), one, a);
        matrix.add_product((0, 0), b, weighted);
        matrix.add_transposed_product((states, 0), -one, c, c);
        matrix.add_transposed_product((states, 0), -one, plain, weighted);
        plain.transpose_from(b);
        weighted.set_product(&self.slack, plain);
        matrix.add_product((0, states), b, weighted);
        for i in 0..states {
            for j in 0..states {
                matrix.set(states + i, states + j, -matrix.at(j, i));
            }
        }
        Ok(())
    }
}

/// Takes two passes if the ratio is out of range, as the result need not be.
fn scale_by_ratio<T: Real>(matrix: &mut Matrix<T, impl Sides>, numerator: T, denominator: T) {
    let ratio = numerator / denominator;
    if ratio.is_finite() && ratio >= T::MIN_POSITIVE {
        matrix.scale(ratio);
    } else {
        matrix.scale(numerator);
        matrix.scale(T::ONE / denominator);
    }
}

/// No threshold on the real part can tell which eigenvalues are imaginary, so an eigenvalue is set
/// aside only on evidence: it is far from the axis, *and* its mirror image was found too, as it must
/// be for one that is truly off the axis and accurately computed.
fn is_off_axis<T: Real>(eigenvalue: Complex<T>, all: &[Complex<T>]) -> bool {
    let distance = eigenvalue.re.abs();
    distance > T::of(0.1) * eigenvalue.im && is_mirrored(eigenvalue, all, distance)
}

/// Whether the mirror image of `eigenvalue` is among `all`, to three digits of `scale`.
fn is_mirrored<T: Real>(eigenvalue: Complex<T>, all: &[Complex<T>], scale: T) -> bool {
    let gap = |other| largest(&[other + eigenvalue.conj()]);
    all.iter().any(|&other| gap(other) < T::of(1e-3) * scale)
}

/// Inserts into a sorted list whose last place is free. The library's sorts link a panic path.
fn insert<T: Real>(list: &mut [T], mut value: T) {
    for slot in list.iter_mut().rev().skip(1).rev() {
        if value < *slot {
            core::mem::swap(slot, &mut value);
        }
    }
    put(list, list.len().wrapping_sub(1), value);
}
