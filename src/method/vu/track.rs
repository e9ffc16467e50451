//! Reading the smooth structure at a point off the last subproblem's active set.

use super::curvature::Curvature;
use super::subspaces::Basis;
use crate::Real;
use crate::budget::{Checklist, Task};
use crate::bundle::{Element, Euclidean, LocalBundle};
use crate::layout::{Attachment, Layout};
use crate::linalg::times;
use crate::real::{Limit, float, root_epsilon};
use crate::run::Search;
use crate::storage::{Blank, ScratchOf, Supply, TempOf, VectorOf};

/// A slope that is carried along a curvature is uncertain by so many times the change that the
/// curvature could make: less if that is the piece's own, and more if it is learnt.
const GIVEN_UNCERTAINTY: f64 = 0.3;
const LEARNT_UNCERTAINTY: f64 = 3.7;

/// It is also within this many times √(curvature·error) of a slope at the point. On a parabola the
/// factor is √2.
const ERROR_UNCERTAINTY: f64 = 2.0;

type VuSearch<L> = Search<LocalBundle<Euclidean<L, false>>>;

/// What is known of the fast track: the manifold along which the function is smooth.
#[derive(Clone)]
pub struct Track<L: Layout> {
    pub subspaces: Basis<L::Real, L::Variables>,
    pub curvature: Curvature<L::Real, L::Variables>,
    /// The Lagrangian's gradient where the track was last read, and later its part in U.
    pub slope: VectorOf<L>,
    /// The last Newton step.
    pub step: VectorOf<L>,
}

impl<L: Layout> Blank for Track<L> {
    const BLANK: Self = Self {
        subspaces: Blank::BLANK,
        curvature: Blank::BLANK,
        slope: Blank::BLANK,
        step: Blank::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.subspaces.reserve(supply);
        self.curvature.reserve(supply);
        self.slope.reserve(supply);
        self.step.reserve(supply);
    }
}

impl<T: Real, L: Layout<Real = T>> Track<L> {
    /// Takes the mean of the active cuts' Hessians as the curvature, if they have any.
    pub fn average_hessians(
        &mut self,
        search: &VuSearch<L>,
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        if !(L::Attachment::IS_HESSIAN && list.enters(Task::Bookkeeping)) {
            return;
        }
        if list.is_due(Task::Products(1)) {
            self.curvature.reset(T::ZERO);
        }
        for (weight, element) in search.bundle.active().filter(|_| list.is_due(Task::Products(2))) {
            for (sum, row) in self.curvature.matrix.iter_mut().zip(hessian(element, scratch)) {
                sum.add_scaled(search.run.sign() * weight, &row);
            }
        }
        if list.is_due(Task::Products(2)) {
            self.curvature.rescale(search.run.scales());
        }
    }

    /// Turns the subspaces of the scaled variables into those of the user's.
    pub fn unscale(
        &mut self,
        scales: &VectorOf<L>,
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        self.subspaces.unscale(scales, &mut self.curvature.work, list, scratch);
    }

    /// Finds the Newton step along U for a `slope`. The `shifts` are those of [`Curvature::newton_step`].
    pub fn find_newton_step(
        &mut self,
        slope: &VectorOf<L>,
        shifts: (T, T),
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        let Self { subspaces, curvature, slope: along_u, step } = self;
        if list.is_due_alone(Task::Products(3)) {
            along_u.assign(&subspaces.project(slope, scratch));
            step.set_scaled(-T::ONE, &subspaces.coordinates(along_u, scratch));
        }
        curvature.newton_step(subspaces, step, shifts, list, scratch);
    }

    /// Makes V the span of the active constraints' normals. Returns the curvature that a ball adds.
    pub fn span_constraints(
        &mut self,
        search: &VuSearch<L>,
        point: &VectorOf<L>,
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) -> T {
        if list.is_due(Task::Products(1)) {
            self.subspaces.reset();
        }
        search.visit_active_normals(point, scratch, |normal| {
            if list.is_due(Task::Products(3)) {
                self.subspaces.widen_v(normal, root_epsilon::<T>() * normal.norm(), scratch);
            }
        })
    }

    /// (3.18) and (3.19): widens V by the differences of the active slopes, whatever their cause. The
    /// gradient is the aggregate slope.
    pub fn span_differences(
        &mut self,
        search: &VuSearch<L>,
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        if !list.enters(Task::Bookkeeping) {
            return;
        }
        self.slope.assign(search.aggregate());
        let mut slopes = search.bundle.active().map(|(_, element)| &element.slope);
        if let Some(base) = slopes.next() {
            for slope in slopes.filter(|_| list.is_due(Task::Products(3))) {
                self.subspaces.widen_v(&scratch.difference(slope, base), T::ZERO, scratch);
            }
        }
    }

    /// Widens V by the differences of the active slopes at a point, which lies `rise` above the
    /// centre. The gradient is their weighted mean. Cuts whose error is above `horizon` add no kink.
    pub fn span_kinks(
        &mut self,
        search: &VuSearch<L>,
        point: (&VectorOf<L>, T),
        limits: (T, bool),
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        if list.is_due_alone(Task::Products(0)) {
            self.slope.set_zero();
            *list.tally() = 0;
        }
        if list.enters(Task::Carry) {
            self.gather_kinks(search, point, limits, list, scratch);
        }
        let differences = self.curvature.work.head_mut(*list.tally());
        self.subspaces.widen_v_by_rank(differences, list, scratch);
    }

    /// Writes those differences in the work space, and their number in the tally.
    #[inline(always)]
    fn gather_kinks(
        &mut self,
        search: &VuSearch<L>,
        (point, rise): (&VectorOf<L>, T),
        (horizon, is_inexact): (T, bool),
        list: &mut Checklist<L::Pace>,
        scratch: &ScratchOf<L>,
    ) {
        let (run, mean_size) = (&search.run, self.curvature.size());
        let (place, Curvature { matrix, work, .. }) =
            (run.step_to(point, scratch), &mut self.curvature);
        // Two slopes of one smooth piece differ too. So each is carried to the point along its
        // curvature, and has an uncertainty that a difference must exceed to count as a kink.
        let carry = |element: &Element<L>| {
            let way = scratch.difference(&place, &element.offset);
            let error = (element.error + element.rounding - element.slope.dot(&place) + rise).abs();
            let mut slope = scratch.copy(&element.slope);
            let (size, uncertainty) = if L::Attachment::IS_HESSIAN {
                let (change, size) = along_own_hessian(element, &way, run.scales(), scratch);
                slope.add_scaled(run.sign(), &change);
                (size, T::of(GIVEN_UNCERTAINTY))
            } else {
                // A learnt curvature is the mean of all pieces'; this one's error shows how much it has.
                let change = times(matrix, &way, scratch);
                slope.add_scaled(
                    ((error + error) / change.dot(&way)).between(T::ZERO, T::ONE),
                    &change,
                );
                (mean_size, T::of(LEARNT_UNCERTAINTY))
            };
            let by_error = T::of(ERROR_UNCERTAINTY) * (size * error).sqrt();
            let by_distance = uncertainty * size * way.norm();
            let spread = if is_inexact { by_error } else { by_distance.at_most(by_error) };
            let rounding = root_epsilon::<T>() * slope.norm();
            (slope, spread + rounding)
        };
        let elements = search.bundle.active().map(|(_, element)| element);
        let nearest = elements.reduce(|a, b| if b.error < a.error { b } else { a });
        let Some((base, base_uncertainty)) = nearest.map(carry) else { return };
        for (weight, element) in search.bundle.active() {
            if !list.is_due(Task::Carry) {
                continue;
            }
            let (slope, uncertainty) = carry(element);
            self.slope.add_scaled(weight, &slope);
            let is_kink = *slope != *base && element.error <= horizon;
            if let Some(slot) = work.get_mut(*list.tally()).filter(|_| is_kink) {
                slot.set_scaled(
                    T::ONE / (uncertainty + base_uncertainty),
                    &scratch.difference(&slope, &base),
                );
                *list.tally() += 1;
            }
        }
    }
}

/// The rows of an element's Hessian, in the user's units.
fn hessian<'a, L: Layout>(
    element: &Element<L>,
    scratch: &'a ScratchOf<L>,
) -> impl Iterator<Item = TempOf<'a, L>> {
    element
        .attachment
        .hessian()
        .chunks_exact(element.slope.len().max(1))
        .map(|row| scratch.copy(row))
}

/// The change in an element's slope along a scaled `way`, and the root mean square of its scaled
/// Hessian's eigenvalues.
fn along_own_hessian<'a, T: Real, L: Layout<Real = T>>(
    element: &Element<L>,
    way: &VectorOf<L>,
    scales: &VectorOf<L>,
    scratch: &'a ScratchOf<L>,
) -> (TempOf<'a, L>, T) {
    let (way, mut change, mut squares) = (scratch.product(way, scales), scratch.zeros(), T::ZERO);
    for ((entry, &scale), mut row) in change.iter_mut().zip(scales).zip(hessian(element, scratch)) {
        *entry = row.dot(&way) * scale;
        row.multiply(scales);
        row.scale(scale);
        squares += row.norm_squared();
    }
    (change, (squares / float(scales.len())).sqrt())
}
