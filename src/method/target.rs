//! The level that the level methods aim for, and what empty level sets teach about it.

use crate::budget::Bookmark;
use crate::bundle::{Model, PaceOf};
use crate::real::{Limit, root_epsilon};
use crate::run::{Next, Outcome, Search, Solved};
use crate::storage::{Blank, ScratchOf};
use crate::{Real, Steps};

/// Each empty level set cuts the gap by a fixed share, and usually by far more.
const MOST_EMPTY_SETS: usize = 64;

/// A paper's rule halves the gap and no more, and so many halvings span the range of a float.
const MOST_PRINTED_ROUNDS: usize = 4096;

#[derive(Clone)]
pub struct Target<T> {
    /// How far the level lies below the centre's value, vℓ.
    pub depth: T,
    /// The highest level known to be out of the model's reach. Unlike the reported lower bound it
    /// has no safety margin.
    floor: Option<T>,
}

/// How far the search for the model's minimum has come.
#[derive(Clone, Copy)]
pub struct Descent<T> {
    rounds: usize,
    gap: T,
    /// What the search must give back.
    spared_pivots: usize,
    steps: Steps,
}

impl<T: Real> Blank for Target<T> {
    const BLANK: Self = Self { depth: T::ZERO, floor: None };
}

impl<T: Real> Target<T> {
    pub fn new(depth: T, floor: Option<T>) -> Self {
        Self { depth, floor }
    }

    /// The distance from `value` down to the floor. A floor that `value` has passed was wrong.
    pub fn gap(&self, value: T) -> Option<T> {
        self.floor.map(|floor| value - floor).filter(|&gap| gap >= T::ZERO)
    }

    /// Keeps the level within the given `share` of the gap.
    #[cfg_attr(target_os = "none", inline(never))]
    pub fn respect_gap(&mut self, value: T, share: T) {
        if let Some(gap) = self.gap(value) {
            self.depth = self.depth.at_most(share * gap);
        }
    }

    /// Ends the run if the gap is within tolerance. Our test wants a bound that is proved.
    pub fn test_gap<M: Model<Real = T>>(&self, search: &mut Search<M>) -> Next {
        if !search.run.is_as_printed() {
            return search.test_gap();
        }
        let gap = self.floor.map_or(T::INFINITY, |floor| search.run.centre_value() - floor);
        search.run.test_relative_gap(gap)
    }

    /// Whether the level may not rise again after this `round` of a step. Ours rises no further than
    /// to the least promise, which it is given here.
    pub fn is_last_round<M: Model<Real = T>>(&mut self, search: &Search<M>, round: usize) -> bool {
        if search.run.is_as_printed() {
            return round >= MOST_PRINTED_ROUNDS;
        }
        let least = search.run.least_decrease();
        let is_last = round >= MOST_EMPTY_SETS || self.depth <= least;
        self.depth = if is_last { least } else { self.depth };
        is_last
    }

    /// Takes an empty set's level as the floor, and aims for the given `share` of the gap. We take the
    /// floor from the proof of emptiness, which is higher.
    pub fn raise<M: Model<Real = T>>(&mut self, search: &Search<M>, proof: &Solved<T>, share: T) {
        let proved = if search.run.is_as_printed() { self.depth } else { proof.aggregate_error };
        let gap = proved.at_most(self.depth);
        self.floor = Some(search.run.centre_value() - gap);
        self.depth = share * gap;
    }

    /// Raises the floor to the model's minimum over the domain, if it has one. Each empty level set
    /// names the next level to try, which is Dinkelbach's method on the linear program.
    pub fn minimise_model<M: Model<Real = T>>(
        &mut self,
        search: &mut Search<M>,
        (step_size, most_pivots): (T, usize),
        place: &mut Bookmark<Descent<T>, PaceOf<M>>,
        scratch: &ScratchOf<M>,
    ) -> Next {
        let value = search.run.centre_value();
        let mut descent = place.get().unwrap_or_else(|| Descent {
            rounds: 0,
            gap: self.gap(value).unwrap_or(self.depth / root_epsilon::<T>()),
            spared_pivots: search.bundle.store_mut().spare_pivots(most_pivots),
            steps: search.run.steps,
        });
        while descent.rounds < MOST_EMPTY_SETS {
            place.keep(descent);
            let least =
                if search.run.is_as_printed() { T::ZERO } else { search.run.least_decrease() };
            let level = (descent.gap * (T::ONE - root_epsilon::<T>())).at_least(least);
            let solved = search.solve(step_size, level, scratch)?;
            if solved.outcome != Outcome::EmptyLevelSet || solved.aggregate_error >= descent.gap {
                break;
            }
            (descent.gap, descent.rounds) = (solved.aggregate_error, descent.rounds + 1);
            self.floor = Some(value - descent.gap);
        }
        search.bundle.store_mut().return_pivots(descent.spared_pivots);
        search.run.steps = descent.steps;
        Next::Continue(())
    }
}
