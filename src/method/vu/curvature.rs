//! The Hessian of the Lagrangian, given or learnt, and the Newton step along U.

use super::subspaces::Basis;
use crate::Real;
use crate::budget::{Checklist, Pace, Task};
use crate::bundle::Framed;
use crate::linalg::{mean_square, set_diagonal, times};
use crate::real::{Limit, float, root_epsilon};
use crate::storage::{Blank, Scratch, Size, Square, Supply, Vector};

/// An update leaves at least this share of the curvature along its step. It is Powell's.
const DAMPING: f64 = 0.2;

/// A pivot under this share of √ε times the Hessian's size is lost in rounding.
const NEGLIGIBLE_PIVOT: f64 = 1e-2;

/// The first secant on one piece sets the matrix to this share of its curvature. Other pieces may be
/// flat, and too little curvature is corrected sooner than too much.
const FIRST_SHARE: f64 = 0.18;

/// Later ones scale the matrix by the root of what they find over what it says, within this factor.
/// The second is believed by the next share, and the following ones ever less.
const MOST_SURPRISE: f64 = 10.0;
const SCALE_BELIEF: f64 = 0.346;

/// How much of such a secant goes into a BFGS update, over the count of iterates. The Lagrangian's
/// Hessian is not one piece's, so the iterates' secants must take over for a superlinear rate.
const PIECE_BELIEF: f64 = 0.131;

#[derive(Clone)]
pub struct Curvature<T: Real, N: Size> {
    pub matrix: Square<T, N>,
    /// Scratch space, here to keep it off the stack.
    pub work: Square<T, N>,
    /// How many secants on one piece it has learnt from, since it was reset.
    pub secants: usize,
}

impl<T: Real, N: Size> Blank for Curvature<T, N> {
    const BLANK: Self = Self { matrix: Square::BLANK, work: Square::BLANK, secants: 0 };

    fn reserve(&mut self, supply: &mut Supply) {
        self.matrix.reserve(supply);
        self.work.reserve(supply);
    }
}

impl<T: Real, N: Size> Curvature<T, N> {
    pub fn reset(&mut self, diagonal: T) {
        set_diagonal(&mut self.matrix, diagonal);
        self.secants = 0;
    }

    /// Follows scales that have been multiplied by the `ratios`. What was a multiple of the identity is
    /// then far from one, so the next secant on one piece starts afresh.
    pub fn rescale(&mut self, ratios: &Vector<T, N>) {
        for (row, &ratio) in self.matrix.iter_mut().zip(ratios) {
            row.multiply(ratios);
            row.scale(ratio);
        }
        self.secants = 0;
    }

    /// The root mean square of the eigenvalues.
    pub fn size(&self) -> T {
        mean_square(&self.matrix).sqrt()
    }

    pub fn along(&self, direction: &Vector<T, N>, scratch: &Scratch<T, N>) -> T {
        direction.dot(&times(&self.matrix, direction, scratch)) / direction.norm_squared()
    }

    /// The BFGS update, damped to keep the matrix positive definite.
    pub fn learn(&mut self, step: &Vector<T, N>, change: &Vector<T, N>, scratch: &Scratch<T, N>) {
        let expected = times(&self.matrix, step, scratch);
        let (modelled, found) = (step.dot(&expected), step.dot(change));
        let share = if found < T::of(DAMPING) * modelled {
            T::of(1.0 - DAMPING) * modelled / (modelled - found)
        } else {
            T::ONE
        };
        let mut change = scratch.scaled(share, change);
        change.add_scaled(T::ONE - share, &expected);
        let added = scratch.scaled(T::ONE / step.dot(&change), &change);
        let removed = scratch.scaled(-T::ONE / modelled, &expected);
        if modelled > T::ZERO && (added.dot(&change) - removed.dot(&expected)).is_finite() {
            for ((row, &new), &old) in
                self.matrix.iter_mut().zip(change.iter()).zip(expected.iter())
            {
                row.add_scaled(new, &added);
                row.add_scaled(old, &removed);
            }
        }
    }

    /// Learns from a `secant` on one smooth piece, in a run that has had so many `iterates`.
    #[inline(never)]
    pub fn learn_from_piece(
        &mut self,
        secant: &mut Framed<'_, T, N>,
        iterates: usize,
        scratch: &Scratch<T, N>,
    ) {
        let Framed { step, slope: change } = secant;
        let found = step.dot(change) / step.norm_squared();
        if !found.is_finite() {
            return;
        }
        // Far less curvature than it has learnt shows another part of the function.
        let surprise = found / self.along(step, scratch);
        if self.secants == 0 || surprise < T::of(1.0 / MOST_SURPRISE) {
            self.reset(T::of(FIRST_SHARE) * found);
        } else {
            let surprise = surprise.at_most(T::of(MOST_SURPRISE));
            let factor =
                T::ONE + (surprise.sqrt() - T::ONE) * T::of(SCALE_BELIEF) / float(self.secants);
            self.matrix.iter_mut().for_each(|row| row.scale(factor));
        }
        self.secants = self.secants.saturating_add(1);
        let belief = T::of(PIECE_BELIEF) / (T::ONE + float(iterates));
        change.scale(belief);
        change.add_scaled(T::ONE - belief, &times(&self.matrix, step, scratch));
        self.learn(step, change, scratch);
    }

    /// Solves (Uᵀ·H·U + `shift`·I)·u = `solution` by symmetric elimination, and writes U·u over that. A
    /// pivot that is negative or lost in rounding becomes at least `fallback`, so the step descends
    /// whatever the Hessian.
    pub fn newton_step(
        &mut self,
        subspaces: &Basis<T, N>,
        solution: &mut Vector<T, N>,
        (shift, fallback): (T, T),
        list: &mut Checklist<impl Pace>,
        scratch: &Scratch<T, N>,
    ) {
        if !list.enters(Task::Products(1)) {
            return;
        }
        let negligible = root_epsilon::<T>() * T::of(NEGLIGIBLE_PIVOT) * self.size();
        let rows = self.work.head_mut(subspaces.u_dimension());
        let pairs = rows.iter_mut().zip(subspaces.u()).enumerate();
        for (index, (row, axis)) in pairs.filter(|_| list.is_due(Task::Products(2))) {
            row.assign(&subspaces.coordinates(&times(&self.matrix, axis, scratch), scratch));
            row.get_mut(index).into_iter().for_each(|diagonal| *diagonal += shift);
        }
        for index in (0..rows.len()).filter(|_| list.is_due(Task::Products(1))) {
            let (Some([row, later @ ..]), Some([side, later_sides @ ..])) =
                (rows.get_mut(index..), solution.get_mut(index..))
            else {
                break;
            };
            let pivot =
                row.get_mut(index).map_or(T::ZERO, |pivot| core::mem::replace(pivot, T::ZERO));
            let pivot = if pivot > negligible { pivot } else { pivot.abs().at_least(fallback) };
            for ((other, other_side), &entry) in
                later.iter_mut().zip(later_sides).zip(row.iter().skip(index + 1))
            {
                other.add_scaled(-entry / pivot, row);
                *other_side -= entry / pivot * *side;
            }
            row.head_mut(index).fill(T::ZERO);
            row.scale(T::ONE / pivot);
            *side /= pivot;
        }
        // Its price covers what the caller makes of the step, too.
        if list.is_due(Task::Products(4)) {
            for (index, row) in rows.iter().enumerate().rev() {
                let known = row.dot(solution);
                if let Some(entry) = solution.get_mut(index) {
                    *entry -= known;
                }
            }
            solution.assign(&subspaces.expand(solution, scratch));
        }
    }
}
