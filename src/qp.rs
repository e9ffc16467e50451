//! The quadratic subproblem of a bundle method, for those who write their own.
//!
//! Cuts (gⱼ, eⱼ) about a centre give the model m(d) = maxⱼ (gⱼ·d − eⱼ) of the change in the
//! function over a step d. [`Qp`] finds the step for each [`Form`], over any
//! [`Domain`], by a dual active-set method.
//!
//! ```
//! use nonsmooth::nalgebra::Vector2;
//! use nonsmooth::qp::{Form, Qp};
//!
//! let mut qp = Qp::<f64, 2, 4>::new();
//! qp.push(&Vector2::new(1.0, 0.0), 0.0)?;
//! qp.push(&Vector2::new(0.0, 1.0), 0.0)?;
//! let solution = qp.solve(&Vector2::new(0.0, 0.0), Form::Proximal { step_size: 1.0 })?;
//! assert!((solution.step - Vector2::new(-0.5, -0.5)).norm() < 1e-15);
//! # Ok::<(), nonsmooth::Error>(())
//! ```

use nalgebra::SVector;

use crate::active_set::{self, Aim, ExtentsIn, NewCut, Subproblem};
use crate::budget::Unmetered;
use crate::domain::{Domain, Region, Set, Unconstrained};
use crate::error::require;
use crate::linalg::first_non_finite;
use crate::storage::{Blank, Const, Scratch, Size, Vector};
use crate::{Error, Real};

/// Which subproblem to solve. The model is m(d) = maxⱼ (gⱼ·d − eⱼ).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Form<T> {
    /// Minimise m(d) + ‖d‖²/(2t).
    Proximal {
        /// t, which is positive.
        step_size: T,
    },
    /// Minimise ‖d‖ subject to m(d) ≤ −v.
    Level {
        /// v, which is positive.
        decrease: T,
    },
    /// Minimise m(d) + ‖d‖²/(2t) subject to m(d) ≤ −v.
    DoublyStabilized {
        /// t, which is positive.
        step_size: T,
        /// v, which is positive.
        decrease: T,
    },
    /// The proximal form with t = 1 and the errors taken as zero. Over the whole space, the
    /// aggregate slope is then the shortest vector in the convex hull of the slopes.
    MinimumNorm,
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Outcome {
    /// The step is optimal, to rounding.
    Optimal,
    /// No point of the domain reaches the level. The aggregate cut proves it: to rounding, its
    /// slope is zero and its error is less than the decrease asked for.
    EmptyLevelSet,
    /// The constraints contradict each other.
    Infeasible,
    /// The pivots ran out, or rounding stopped their progress. The multipliers are feasible and the
    /// aggregate cut is valid, but the step ignores some cuts.
    PivotLimit,
}

impl Outcome {
    fn of(outcome: active_set::Outcome) -> Self {
        match outcome {
            active_set::Outcome::Optimal => Self::Optimal,
            active_set::Outcome::EmptyLevelSet => Self::EmptyLevelSet,
            active_set::Outcome::Infeasible => Self::Infeasible,
            active_set::Outcome::OutOfPivots | active_set::Outcome::Stalled => Self::PivotLimit,
        }
    }
}

/// A subproblem's solution.
///
/// Whatever the outcome, the aggregate cut is valid: m(d) ≥ `aggregate_slope`·d −
/// `aggregate_error` for every step d that stays in the domain.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution<T, const N: usize> {
    /// How the solve ended.
    pub outcome: Outcome,
    /// The step d. It means nothing if the level set is empty.
    pub step: SVector<T, N>,
    /// The centre plus the step, exactly inside any bounds or ball.
    pub point: SVector<T, N>,
    /// −m(d).
    pub decrease: T,
    /// The factor that turns the aggregate slope into −d: t, or more where the level binds.
    pub step_size: T,
    /// The weighted mean of the slopes, plus a normal of the domain.
    pub aggregate_slope: SVector<T, N>,
    /// The weighted mean of the errors, plus the domain's support function at that normal.
    pub aggregate_error: T,
}

/// A subproblem in `N` variables with room for `B` cuts. Each solve starts from the last one's
/// active set.
#[derive(Clone)]
#[non_exhaustive]
pub struct Qp<T: Real, const N: usize, const B: usize, D: Domain<T, N> = Unconstrained> {
    inner: Subproblem<Over<D::Set, B>>,
    domain: D::Set,
    max_pivots: Option<usize>,
}

/// The shape of a subproblem with `B` cuts over the set `D`.
type Over<D, const B: usize> =
    ExtentsIn<D, Const<B>, Const<1>, <D as Set>::Columns<Const<B>>, Unmetered>;

impl<T: Real, const N: usize, const B: usize, D: Domain<T, N>> Qp<T, N, B, D> {
    /// A subproblem with no cuts, over the whole space.
    pub const fn new() -> Self {
        Self { inner: Subproblem::BLANK, domain: Blank::BLANK, max_pivots: None }
    }

    /// The same cuts over another domain.
    pub fn within<E: Domain<T, N>>(self, domain: E) -> Qp<T, N, B, E> {
        let mut inner = Subproblem::BLANK;
        for (index, cut) in self.inner.cuts().iter().enumerate() {
            inner.put(index, &NewCut::new(&cut.slope, cut.error, 0));
        }
        Qp { inner, domain: domain.into_set(), max_pivots: self.max_pivots }
    }

    /// Changes the domain in place.
    pub fn set_domain(&mut self, domain: D) {
        self.domain = domain.into_set();
        self.inner.restart();
    }

    /// Limits how many cuts and bounds may enter the active set in one solve.
    pub fn set_max_pivots(&mut self, pivots: usize) {
        self.max_pivots = Some(pivots);
    }

    /// Removes every cut.
    pub fn clear(&mut self) {
        self.inner.clear();
    }

    /// Adds the cut d ↦ `slope`·d − `error`, and returns its index.
    ///
    /// # Errors
    /// [`Error::NonFiniteCut`] and [`Error::BundleFull`].
    pub fn push(&mut self, slope: &SVector<T, N>, error: T) -> Result<usize, Error> {
        let (index, slope) = (self.inner.cuts().len(), Vector::from_array((*slope).into()));
        self.inner.put(index, &finite_cut(&slope, error)?).map(|_| index).ok_or(Error::BundleFull)
    }

    /// Overwrites the cut at `index`.
    ///
    /// # Errors
    /// [`Error::NonFiniteCut`] and [`Error::MissingCut`].
    pub fn replace(&mut self, index: usize, slope: &SVector<T, N>, error: T) -> Result<(), Error> {
        let slope = Vector::from_array((*slope).into());
        let cut = finite_cut(&slope, error)?;
        match self.inner.cuts_mut().get_mut(index) {
            None => return Err(Error::MissingCut),
            // A new error alone, as after moving the centre, keeps the factorisation.
            Some(old) if old.slope == slope => old.error = error,
            Some(_) => _ = self.inner.put(index, &cut),
        }
        Ok(())
    }

    /// Each cut's multiplier in the last solution, scaled so that they sum to one.
    pub fn weights(&self) -> impl ExactSizeIterator<Item = T> {
        self.inner.cuts().iter().map(|cut| cut.weight)
    }

    /// Finds the step from `centre`, a point of the domain, that solves the given form.
    ///
    /// # Errors
    /// [`Error::MissingCut`] without cuts, [`Error::NonFiniteStart`] for a bad centre, and
    /// [`Error::InvalidSetting`] for a step size or decrease that is not positive and finite.
    pub fn solve(
        &mut self,
        centre: &SVector<T, N>,
        form: Form<T>,
    ) -> Result<Solution<T, N>, Error> {
        if let Some(index) = first_non_finite(centre.as_slice()) {
            return Err(Error::NonFiniteStart { index });
        }
        if self.inner.cuts().is_empty() {
            return Err(Error::MissingCut);
        }
        let aim = self.aim(form)?;
        let (scratch, mut point) = (&Scratch::STACK, Vector::BLANK);
        let (centre, scales) = (&scratch.copy(centre.as_slice()), &scratch.filled(T::ONE));
        let region = Region { domain: &self.domain, centre, scales, scratch };
        let solve = |qp: &mut Subproblem<_>| {
            qp.choose_bases();
            let Ok(solved) = region.solve(qp, aim, &mut Unmetered);
            solved
        };
        self.inner.pivots_left = self.max_pivots.unwrap_or(usize::MAX);
        let solved = match form {
            Form::MinimumNorm => self.inner.with_errors_restored(scratch, |qp, _| {
                qp.cuts_mut().iter_mut().for_each(|cut| cut.error = T::ZERO);
                solve(qp)
            }),
            _ => solve(&mut self.inner),
        };
        region.land(&self.inner.step, &mut point);
        Ok(Solution {
            outcome: Outcome::of(solved.outcome),
            step: Const::point(&self.inner.step),
            point: Const::point(&point),
            decrease: solved.decrease,
            step_size: solved.step_size,
            aggregate_slope: Const::point(&self.inner.aggregate),
            aggregate_error: solved.aggregate_error,
        })
    }

    fn aim(&self, form: Form<T>) -> Result<Aim<T>, Error> {
        let positive = |name, value: T| {
            require(name, value >= T::MIN_POSITIVE && value.is_finite()).map(|()| value)
        };
        let (step_size, level) = match form {
            Form::Proximal { step_size } => (positive("step_size", step_size)?, -T::INFINITY),
            Form::Level { decrease } => {
                (self.inner.negligible_step_size(decrease), positive("decrease", decrease)?)
            }
            Form::DoublyStabilized { step_size, decrease } => {
                (positive("step_size", step_size)?, positive("decrease", decrease)?)
            }
            Form::MinimumNorm => (T::ONE, -T::INFINITY),
        };
        Ok(Aim { step_size, level })
    }
}

impl<T: Real, const N: usize, const B: usize, D: Domain<T, N>> Default for Qp<T, N, B, D> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Real, const N: usize, const B: usize, D: Domain<T, N>> core::fmt::Debug for Qp<T, N, B, D> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_struct("Qp").field("cuts", &self.inner.cuts().len()).finish_non_exhaustive()
    }
}

fn finite_cut<T: Real, const N: usize>(
    slope: &Vector<T, Const<N>>,
    error: T,
) -> Result<NewCut<'_, T, Const<N>>, Error> {
    let cut = NewCut::new(slope, error, 0);
    (cut.steepness.is_finite() && error.is_finite()).then_some(cut).ok_or(Error::NonFiniteCut)
}
