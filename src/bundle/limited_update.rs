//! How a bundle teaches a limited metric, and follows it.

use super::frame::Frame;
use super::limited::{Limited, Survey};
use super::local::LocalBundle;
use super::metric::Metric;
use super::model::RegionOf;
use crate::Real;
use crate::active_set::Constraints;
use crate::layout::Layout;
use crate::storage::{ScratchOf, VectorOf};

impl<T: Real, L: Layout<Real = T>> LocalBundle<Metric<L>> {
    /// Notes a `change` of slope from the centre's, which it overwrites, and the step if the centre
    /// `moved`. The change may start the direction at `seeded`.
    pub fn survey(
        &mut self,
        change: &mut VectorOf<L>,
        moved: Option<&VectorOf<L>>,
        seeded: Option<usize>,
    ) {
        let Metric { forward, inverse } = &mut self.frame;
        if let (Some(metric), Some(mut survey)) = (Limited::of(forward), Survey::of(inverse)) {
            survey.note_change(&metric, change, seeded);
            moved.into_iter().for_each(|step| survey.note_move(&metric, step));
        }
    }

    /// Lets the metric learn from its survey. That costs a new factorisation.
    #[inline(never)]
    pub fn renew_limited_metric(&mut self, scratch: &ScratchOf<L>) {
        let Self { store, frame, .. } = self;
        let elements = store.notes.head_mut(store.qp.cuts().len());
        for element in elements.iter_mut() {
            element.offset.assign(&frame.step_out(&element.offset, scratch));
        }
        if let (Some(mut metric), Some(mut survey)) =
            (Limited::of_mut(&mut frame.forward), Survey::of(&mut frame.inverse))
        {
            metric.learn(&mut survey);
        }
        for (cut, element) in store.qp.cuts_mut().iter_mut().zip(elements) {
            element.offset.assign(&frame.step_in(&element.offset, scratch));
            cut.set_slope(&frame.slope_in(&element.slope, scratch));
        }
        store.qp.slopes_changed();
    }

    /// Puts the `step` exactly on the bounds that the last solution holds, and gives the `aggregate`
    /// their normals.
    pub(super) fn apply_fixed_variables(
        &self,
        region: &RegionOf<'_, Self>,
        step: &mut VectorOf<L>,
        aggregate: &mut VectorOf<L>,
    ) {
        let Some(metric) = self.frame.limited() else { return };
        let framed = self.store.aggregate().iter().zip(metric.diagonal);
        let variables = step.iter_mut().zip(aggregate).zip(framed).enumerate();
        for (variable, ((entry, slope), (&framed, &factor))) in variables {
            if self.store.is_fixed(variable) {
                let (lower, upper) = region.limits(variable);
                *entry = if *entry - lower <= upper - *entry { lower } else { upper };
                *slope = framed / factor;
            }
        }
    }
}
