//! Tasks that come in the same order every time, so that a count can stand for those that are done.

use super::{Pace, Task};

/// How far a checklist has come.
#[derive(Clone, Copy, Default)]
pub struct Ticks {
    section: usize,
    tasks: usize,
    tally: usize,
}

/// Tasks in sections. After a pause, nothing more is due in that call.
pub struct Checklist<P: Pace> {
    pub pace: P,
    /// That of the earlier calls, and then of this one.
    pub done: Ticks,
    section: usize,
    tasks: usize,
}

impl<P: Pace> Checklist<P> {
    #[inline(always)]
    pub fn new(pace: P, done: Option<Ticks>) -> Self {
        Self { pace, done: done.unwrap_or_default(), section: 0, tasks: 0 }
    }

    /// Whether the next section is still to be finished. If so, it pays for the `preparation` that each
    /// call makes there.
    #[inline(always)]
    pub fn enters(&mut self, preparation: Task) -> bool {
        if !P::CAN_PAUSE {
            return true;
        }
        (self.section, self.tasks) = (self.section + 1, 0);
        if self.section < self.done.section || self.pace.check().is_err() {
            return false;
        }
        if self.section > self.done.section {
            (self.done.section, self.done.tasks) = (self.section, 0);
        }
        self.pace.pay_again(preparation).is_ok()
    }

    /// Whether the section's next `task` is to run now.
    #[inline(always)]
    pub fn is_due(&mut self, task: Task) -> bool {
        if !P::CAN_PAUSE {
            return true;
        }
        self.tasks += 1;
        let is_due = self.tasks > self.done.tasks && self.pace.pay(task).is_ok();
        self.done.tasks += usize::from(is_due);
        is_due
    }

    /// The same for a task that is a section of its own.
    #[inline(always)]
    pub fn is_due_alone(&mut self, task: Task) -> bool {
        self.enters(Task::Bookkeeping) && self.is_due(task)
    }

    /// A number that one task can leave for later ones.
    #[inline(always)]
    pub fn tally(&mut self) -> &mut usize {
        &mut self.done.tally
    }
}
