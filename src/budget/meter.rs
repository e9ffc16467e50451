//! What is left of a call's budget.

use core::convert::Infallible;

use super::{Tariff, Task};
use crate::Error;
use crate::storage::{Blank, Const, Size, Supply};

/// The result of work that may pause.
pub type Paced<P, X = ()> = Result<X, <P as Pace>::Pause>;

/// Whether a solver's calls have a budget.
pub trait Pace: Blank {
    type Pause: Copy;
    /// How many values a bookmark holds: none or one.
    type Room: Size;

    const CAN_PAUSE: bool = !matches!(Self::Room::FIXED, Some(0));

    /// Whether there is a budget.
    #[inline(always)]
    fn is_limited(&self) -> bool {
        false
    }

    /// Takes the prices of a new run, unless the budget is too small for them.
    #[inline(always)]
    fn fit(&mut self, _tariff: Tariff) -> Result<(), Error> {
        Ok(())
    }

    /// Begins a call, with a `task` that the least budget covers.
    #[inline(always)]
    fn open(&mut self, _task: Task) {}

    /// Pays for a `task` that is about to run. The first of an `ask` always runs, so each makes progress.
    #[inline(always)]
    fn pay(&mut self, _task: Task) -> Paced<Self> {
        Ok(())
    }

    /// The same for one that is done again after each pause, and so is no progress.
    #[inline(always)]
    fn pay_again(&mut self, _task: Task) -> Paced<Self> {
        Ok(())
    }

    /// Gives back the price of a `task` that the last one included, and did not need.
    #[inline(always)]
    fn refund(&mut self, _task: Task) {}

    /// Fails if this call has paused.
    #[inline(always)]
    fn check(&self) -> Paced<Self> {
        Ok(())
    }
}

#[derive(Clone)]
pub struct Unmetered;

impl Blank for Unmetered {
    const BLANK: Self = Self;
}

impl Pace for Unmetered {
    type Pause = Infallible;
    type Room = Const<0>;
}

#[derive(Clone, Copy)]
pub struct Pause;

#[derive(Clone)]
pub struct Meter {
    /// Zero if there is none.
    budget: usize,
    spent: usize,
    has_progressed: bool,
    has_paused: bool,
    tariff: Tariff,
}

impl Blank for Meter {
    const BLANK: Self = Self {
        budget: 0,
        spent: 0,
        has_progressed: false,
        has_paused: false,
        tariff: Tariff::BLANK,
    };

    fn reserve(&mut self, supply: &mut Supply) {
        self.tariff.reserve(supply);
    }
}

impl Meter {
    /// What the last call was charged.
    pub fn spent(&self) -> usize {
        self.spent
    }

    /// The least budget for a run at these prices.
    pub fn least(&self, tariff: Tariff) -> usize {
        tariff.with_counts_of(&self.tariff).least()
    }

    /// After an error nothing has changed.
    pub fn set_budget(&mut self, budget: usize, tariff: Tariff) -> Result<(), Error> {
        let least = self.least(tariff);
        if budget < least {
            return Err(Error::BudgetTooSmall { found: budget, least });
        }
        (self.budget, self.tariff) = (budget, tariff.with_counts_of(&self.tariff));
        Ok(())
    }

    #[inline(never)]
    fn spend(&mut self, task: Task, is_progress: bool) -> Paced<Self> {
        let spent = self.spent.saturating_add(self.tariff.price(task));
        self.has_paused |= self.has_progressed && spent > self.budget;
        self.check()?;
        (self.spent, self.has_progressed) = (spent, self.has_progressed || is_progress);
        Ok(())
    }
}

impl Pace for Meter {
    type Pause = Pause;
    type Room = Const<1>;

    #[inline(always)]
    fn is_limited(&self) -> bool {
        self.budget > 0
    }

    fn fit(&mut self, tariff: Tariff) -> Result<(), Error> {
        self.set_budget(self.budget, tariff)
    }

    fn open(&mut self, task: Task) {
        if self.is_limited() {
            self.spent = self.tariff.price(task);
            (self.has_progressed, self.has_paused) = (!matches!(task, Task::Ask), false);
        }
    }

    #[inline(always)]
    fn pay(&mut self, task: Task) -> Paced<Self> {
        if self.is_limited() { self.spend(task, true) } else { Ok(()) }
    }

    #[inline(always)]
    fn pay_again(&mut self, task: Task) -> Paced<Self> {
        if self.is_limited() { self.spend(task, false) } else { Ok(()) }
    }

    #[inline(always)]
    fn refund(&mut self, task: Task) {
        if self.is_limited() {
            self.spent = self.spent.saturating_sub(self.tariff.price(task));
        }
    }

    #[inline(always)]
    fn check(&self) -> Paced<Self> {
        if self.has_paused { Err(Pause) } else { Ok(()) }
    }
}
