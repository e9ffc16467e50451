//! Keeping the step size in balance with the model, which Kiwiel's rule alone does not.
//!
//! That rule only answers steps that were far too long or far too short. With many variables a step
//! size can be a hundred times too large and meet neither case: the cuts then set the steps, as in
//! the cutting-plane method, and each descent takes dozens of null steps.
//!
//! The constants were fitted once, on Lagrangian duals and the standard convex problems.

use super::step_size::StepSize;
use crate::Real;
use crate::bundle::Model;
use crate::real::{Limit, float, rough_root};
use crate::run::{Reply, Search};
use crate::storage::Blank;

/// Below this restraint, a null step shrinks the step size.
const AMPLE_RESTRAINT: f64 = 0.5;

/// It does so at up to this rate for each promise that the function rose. A step that neither rose
/// nor fell counts as the second number, and none as more than the third.
const SHRINKAGE: f64 = 3.0;
const LEAST_RISE: f64 = 0.4;
const MOST_RISE: f64 = 1.2;

/// A model of many cuts takes many steps to settle, and a step size that falls faster than that
/// traps the centre in the kinks. So the rate is a quarter with so many active cuts.
const SETTLING_CUTS: f64 = 7.5;

/// A merged model misses at any step size. It counts as so many more cuts, times the root of the
/// number of merges, so one merge changes little.
const CUTS_PER_MERGE: f64 = 3.0;

/// After so many steps without progress, a null step with ample restraint shrinks it too, by the second
/// number. Its cut can fail to cut the step off, as when that lands on a ball, and the step would repeat.
const IN_A_RUT: usize = 10;
const OUT_OF_A_RUT: f64 = 0.7;

/// A descent step grows the step size by at least this, and by the second number times the restraint.
const LEAST_GROWTH: f64 = 1.1;
const GROWTH_OF_RESTRAINT: f64 = 0.1;

/// Below this restraint the step size holds nothing back, so even a descent step shrinks it, by the
/// second number. It would otherwise grow until the subproblem drowns in rounding.
const NO_RESTRAINT: f64 = 0.01;
const UNRESTRAINED: f64 = 0.7;

/// The factor on the step size once the function has fallen through the forecast.
const RECOVERY: f64 = 2.0;

/// A balance that waits begins with so many active cuts, or with the first merge.
const MANY_CUTS: usize = 14;

#[derive(Clone)]
pub struct Balance<T> {
    /// Whether it still leaves the step size to Kiwiel's rule.
    is_waiting: bool,
    /// Whether `forecast` holds. An `Option` would cost a word more.
    has_forecast: bool,
    /// The highest value that a step has promised to reach. With a step size that is large enough,
    /// it lies below the minimum.
    forecast: T,
}

impl<T: Real> Blank for Balance<T> {
    const BLANK: Self = Self { is_waiting: false, has_forecast: false, forecast: T::ZERO };
}

impl<T: Real> Balance<T> {
    /// One that waits for a model of many cuts.
    pub const WAITING: Self = Self { is_waiting: true, ..Self::BLANK };

    /// Follows a descent step, whose proximal term had the share `restraint` of its promise.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn after_descent(
        &mut self,
        step_size: &mut StepSize<T>,
        reply: &Reply<'_, impl Model<Real = T>>,
        restraint: T,
    ) {
        if !self.is_waiting && restraint < T::of(NO_RESTRAINT) && reply.fraction == T::ONE {
            step_size.scale(T::of(UNRESTRAINED));
            return self.note_promise(reply);
        }
        let before = step_size.get();
        step_size.after_descent(reply);
        if !self.is_waiting && step_size.get() == before {
            step_size.scale(T::of(LEAST_GROWTH) + T::of(GROWTH_OF_RESTRAINT) * restraint);
        }
        self.check_forecast(step_size, reply);
    }

    /// The way back up, after a descent step. Steps that are too short look just like a run that
    /// converges, until their gains add up to more than one of them promised.
    #[inline(always)]
    pub fn check_forecast(
        &mut self,
        step_size: &mut StepSize<T>,
        reply: &Reply<'_, impl Model<Real = T>>,
    ) {
        if self.has_forecast && reply.value < self.forecast {
            self.has_forecast = false;
            step_size.scale(T::of(RECOVERY));
        } else if !self.is_waiting {
            self.note_promise(reply);
        }
    }

    /// Follows a null step.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn after_null<M: Model<Real = T>>(
        &mut self,
        step_size: &mut StepSize<T>,
        (search, reply): (&Search<M>, &Reply<'_, M>),
        restraint: T,
    ) {
        step_size.after_null(reply);
        if restraint > T::of(AMPLE_RESTRAINT) && search.run.idle_steps() > IN_A_RUT {
            step_size.scale(T::of(OUT_OF_A_RUT));
        }
        let store = search.bundle.store();
        // Each further part of a sum has an active cut that marks no kink.
        let active = store.cuts().iter().filter(|cut| cut.active).count();
        let active = active.saturating_sub(store.parts() - 1);
        self.is_waiting &= active < MANY_CUTS && !search.has_merged();
        if self.is_waiting {
            return;
        }
        self.note_promise(reply);
        let merged = T::of(CUTS_PER_MERGE) * rough_root(float::<T>(store.merges().into()));
        // Before the first descent the step size is only a guess, and has trapped nothing.
        let settling = if search.run.steps.descent > 0 { float::<T>(active) } else { T::ZERO };
        let inertia = T::ONE + (settling + merged) / T::of(SETTLING_CUTS);
        let slack = (T::ONE - restraint / T::of(AMPLE_RESTRAINT)).at_least(T::ZERO);
        let rise = (T::of(LEAST_RISE) - reply.agreement()).between(T::ZERO, T::of(MOST_RISE));
        step_size.scale(T::ONE / (T::ONE + T::of(SHRINKAGE) * slack * rise / (inertia * inertia)));
    }

    #[cfg_attr(target_os = "none", inline(never))]
    fn note_promise(&mut self, reply: &Reply<'_, impl Model<Real = T>>) {
        let promised = reply.value + reply.gain - reply.predicted;
        if !self.has_forecast || promised > self.forecast {
            (self.has_forecast, self.forecast) = (true, promised);
        }
    }
}
