//! The costly changes to the metric: at once or, under a budget, in the next `ask`.

use super::{Bundle, VariableMetricMethod};
use crate::Real;
use crate::budget::{Bookmark, KeptVector, Pace, Paced, Task};
use crate::bundle::{Framed, Model};
use crate::layout::Layout;
use crate::run::Search;
use crate::storage::{Blank, ScratchOf, Supply};

/// The metric's size and condition are looked at once in so many steps. That costs about a step.
const RENEWAL_PERIOD: u32 = 8;

/// What the second vector of an update is.
#[derive(Clone, Copy)]
enum Update {
    ChangeOfSlope,
    Twist,
}

/// What is still to be done.
#[derive(Clone)]
pub struct Upkeep<L: Layout> {
    update: Bookmark<Update, L::Pace>,
    step: KeptVector<L::Real, L::Variables, L::Pace>,
    second: KeptVector<L::Real, L::Variables, L::Pace>,
    renewal: Bookmark<(), L::Pace>,
}

impl<L: Layout> Blank for Upkeep<L> {
    const BLANK: Self = Self {
        update: Blank::BLANK,
        step: Blank::BLANK,
        second: Blank::BLANK,
        renewal: Blank::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.step.reserve(supply);
        self.second.reserve(supply);
    }
}

impl<L: Layout> Upkeep<L> {
    #[inline(always)]
    pub fn cancel(&mut self) {
        (self.update, self.renewal) = (Blank::BLANK, Blank::BLANK);
    }
}

impl<T: Real, L: Layout<Real = T>> VariableMetricMethod<L> {
    #[inline(always)]
    pub(super) fn update_metric(
        &mut self,
        search: &mut Search<Bundle<L>>,
        Framed { step, slope }: &Framed<'_, T, L::Variables>,
        scratch: &ScratchOf<L>,
    ) {
        if search.pace.is_limited() {
            self.upkeep.update.keep(Update::ChangeOfSlope);
            self.upkeep.step.keep(step);
            self.upkeep.second.keep(slope);
        } else if let Some(twist) = search.bundle.update_metric(step, slope, scratch) {
            search.bundle.shear(step, &twist, scratch);
        }
    }

    #[inline(always)]
    pub(super) fn count_step(&mut self, search: &mut Search<Bundle<L>>, scratch: &ScratchOf<L>) {
        self.steps = self.steps.wrapping_add(1);
        match (self.steps.is_multiple_of(RENEWAL_PERIOD), search.pace.is_limited()) {
            (false, _) => {}
            (true, false) => {
                self.step_size.scale(search.bundle.renew_metric(&mut search.pace, scratch))
            }
            (true, true) => self.upkeep.renewal.keep(()),
        }
    }

    #[inline(always)]
    pub(super) fn keep_up(
        &mut self,
        search: &mut Search<Bundle<L>>,
        scratch: &ScratchOf<L>,
    ) -> Paced<L::Pace> {
        let (Search { bundle, pace, .. }, upkeep) = (search, &mut self.upkeep);
        if let Some(Update::ChangeOfSlope) = upkeep.update.get() {
            pace.pay(Task::Twist)?;
            upkeep.update.clear();
            let (step, change) = (upkeep.step.recall(scratch), upkeep.second.recall(scratch));
            if let Some(twist) = bundle.update_metric(&step, &change, scratch) {
                upkeep.update.keep(Update::Twist);
                upkeep.second.keep(&twist);
            }
        }
        if upkeep.update.is_set() {
            pace.pay(Task::Shear(bundle.store().columns()))?;
            upkeep.update.clear();
            bundle.shear(&upkeep.step.recall(scratch), &upkeep.second.recall(scratch), scratch);
        }
        if upkeep.renewal.is_set() {
            pace.pay(Task::Renew)?;
            upkeep.renewal.clear();
            self.step_size.scale(bundle.renew_metric(pace, scratch));
        }
        Ok(())
    }
}
