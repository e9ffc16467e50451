//! The data of a subproblem.

use crate::Real;
use crate::real::roundings;
use crate::storage::{Blank, Size, Space, Supply, Vector};

/// The `part` of a constraint that belongs to no simplex.
pub const NO_PART: u16 = u16::MAX;

/// How many roundings of its terms a result of the solver's own arithmetic is taken to be off.
pub const ROUNDINGS: f64 = 4.0;

/// The affine function d ↦ `slope`·d − `error` of the step d.
///
/// It bounds one part of the objective from below. With [`NO_PART`] it is a feasibility cut
/// instead, which must not be positive.
#[derive(Clone)]
pub struct Cut<T: Real, N: Size> {
    pub slope: Vector<T, N>,
    pub error: T,
    /// The length of `slope`, roughly. It only sets tolerances.
    pub steepness: T,
    /// Its multiplier in the last solution.
    pub weight: T,
    pub part: u16,
    pub active: bool,
}

pub type CutOf<S> = Cut<<S as Space>::Real, <S as Space>::Variables>;

impl<T: Real, N: Size> Blank for Cut<T, N> {
    const BLANK: Self = Self {
        slope: Vector::BLANK,
        error: T::ZERO,
        steepness: T::ZERO,
        weight: T::ZERO,
        part: 0,
        active: false,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.slope.reserve(supply);
    }
}

impl<T: Real, N: Size> Cut<T, N> {
    /// Follows a change of the slope.
    pub fn measure(&mut self) {
        self.steepness = self.slope.rough_norm();
    }

    pub fn set_slope(&mut self, slope: &Vector<T, N>) {
        self.slope.assign(slope);
        self.measure();
    }

    pub fn is_feasibility_cut(&self) -> bool {
        self.part == NO_PART
    }

    pub fn is_objective_cut(&self) -> bool {
        self.part != NO_PART
    }
}

/// A cut that is still to be stored.
pub struct NewCut<'a, T: Real, N: Size> {
    pub slope: &'a Vector<T, N>,
    pub error: T,
    pub steepness: T,
    pub part: u16,
}

impl<'a, T: Real, N: Size> NewCut<'a, T, N> {
    pub fn new(slope: &'a Vector<T, N>, error: T, part: u16) -> Self {
        Self { slope, error, steepness: slope.rough_norm(), part }
    }
}

/// What the step must do.
#[derive(Clone, Copy)]
pub struct Aim<T> {
    /// The step size t. Meeting the level can only raise it.
    pub step_size: T,
    /// The decrease v that the model must reach, or −∞.
    pub level: T,
}

/// How a solve ended. Unless it is optimal, the step ignores some cuts, but the multipliers are
/// still feasible and the aggregate cut is valid.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    Optimal,
    /// No point of the domain reaches the level.
    EmptyLevelSet,
    /// The constraints contradict each other.
    Infeasible,
    /// The caller's pivots are spent. The next solve goes on from here.
    OutOfPivots,
    /// Rounding has stopped the progress.
    Stalled,
}

/// The scalars of a solution.
#[derive(Clone, Copy)]
pub struct Solved<T> {
    pub outcome: Outcome,
    /// The step size that gives this step without a level: tμ.
    pub step_size: T,
    /// How far the model at the step lies below the centre's value.
    pub decrease: T,
    pub aggregate_error: T,
    /// The sum of the lengths of the aggregate slope's terms, which sets the scale of its rounding.
    pub aggregate_scale: T,
}

impl<T: Real> Solved<T> {
    pub fn is_optimal(&self) -> bool {
        self.outcome == Outcome::Optimal
    }

    /// The same step, with an aggregate that certifies nothing.
    pub fn void(self) -> Self {
        Self { outcome: Outcome::Infeasible, aggregate_error: T::INFINITY, ..self }
    }

    /// Whether the level, and not the given step size, set the step's length.
    pub fn is_level_step(&self, step_size: T) -> bool {
        is_raised(self.step_size, step_size)
    }

    /// Whether a negative aggregate error cancels over the given `share` of the decrease that the
    /// aggregate slope promises. Exact answers of a convex function never do that.
    pub fn is_noisy(&self, share: T) -> bool {
        self.aggregate_error < -share * (self.decrease - self.aggregate_error)
    }
}

/// Whether the step size that a step has `taken` is above the `given` one by more than rounding.
pub fn is_raised<T: Real>(taken: T, given: T) -> bool {
    taken > given * (T::ONE + roundings(ROUNDINGS))
}
