//! The rules for many variables. A limited metric learns too slowly to set the steps' length, so the
//! step size is kept in balance as in the methods that have none.

use super::rules::{AFTER_USELESS_CUT, Lesson};
use super::{Bundle, VariableMetricMethod};
use crate::Real;
use crate::domain::Set;
use crate::layout::Layout;
use crate::real::Limit;
use crate::run::{Reply, Search};

/// The share of the promised decrease that moves the centre.
pub const DESCENT: f64 = 0.2;

/// The metric learns once in so many steps, and one more for so many active cuts. The new
/// factorisation then costs less than the steps between two.
const LEAST_PERIOD: usize = 10;
const CUTS_PER_STEP: usize = 4;

impl<T: Real, L: Layout<Real = T>> VariableMetricMethod<L> {
    /// Lets the metric learn from a stored answer.
    pub(super) fn survey(
        &mut self,
        search: &mut Search<Bundle<L>>,
        reply: &Reply<'_, Bundle<L>>,
        is_descent: bool,
    ) {
        // A direction would turn a bound into a row, and thousands of those are too dear.
        let has_directions = search.domain.sides().is_none() && search.domain.rows().is_empty();
        let (steps, scratch) = (usize::from(self.surveyed_steps), reply.scratch);
        search.bundle.survey(
            &mut scratch.difference(&reply.slope, &self.centre_slope),
            is_descent.then_some(&reply.step),
            has_directions.then_some(steps / 2),
        );
        if is_descent {
            self.centre_slope.assign(&reply.slope);
        }
        (self.steps, self.surveyed_steps) = (self.steps.wrapping_add(1), self.surveyed_steps + 1);
        if steps >= LEAST_PERIOD + search.bundle.active().count() / CUTS_PER_STEP {
            search.bundle.renew_limited_metric(scratch);
            self.surveyed_steps = 0;
        }
    }

    pub(super) fn balance_step_size(
        &mut self,
        search: &Search<Bundle<L>>,
        (reply, lesson): (&Reply<'_, Bundle<L>>, &Lesson<T>),
        is_descent: bool,
    ) {
        let pending = self.pending;
        let restraint =
            (lesson.restraint * self.step_size.get() / pending.step_size).at_most(T::ONE);
        if reply.fraction < pending.fraction {
            self.step_size.scale(reply.fraction / pending.fraction);
        } else if is_descent {
            self.step_size.adopt(pending.step_size);
            self.balance.after_descent(&mut self.step_size, reply, restraint);
        } else if self.is_level_step() && reply.error() > T::ZERO {
            if lesson.is_cut_useless() {
                self.locality.relax();
            }
        } else if lesson.is_cut_useless() {
            self.step_size.scale(T::of(AFTER_USELESS_CUT));
        } else {
            self.balance.after_null(&mut self.step_size, (search, reply), restraint);
        }
    }
}
