//! What a method must provide for the run to drive it.

use core::fmt::Debug;

use num_traits::ConstZero;

use super::driver::LayoutOf;
use super::{Limits, Next, Reply, Run, Search, Unusable};
use crate::budget::{Kind, Paced};
use crate::bundle::{Model, PaceOf};
use crate::layout::{Layout, PayloadOf};
use crate::linalg::Rescaling;
use crate::storage::{Blank, ScratchOf, Size, Space, Vector, VectorOf};
use crate::{Error, Real, Status};

type RealOf<M> = <<M as Method>::Model as Space>::Real;

type VariablesOf<M> = <<M as Method>::Model as Space>::Variables;

/// What a method with a penalty reports. The run's own best point may be infeasible, and its values
/// include the penalty.
pub struct Found<'a, T: Real, N: Size> {
    pub point: &'a Vector<T, N>,
    pub value: T,
    pub centre_value: T,
    /// Whether the run's certificate is one of the objective.
    pub is_certified: bool,
}

/// What sets one method apart from the others: its settings, its state and its rules.
pub trait Method: Blank {
    type Model: Model;
    type Settings: Copy + Debug;
    /// Where its plan has paused.
    type Place: Blank;

    const KIND: Kind;

    fn settings(&self) -> Self::Settings;
    fn set_settings(&mut self, settings: Self::Settings);
    fn check_settings(&self) -> Result<(), Error>;

    /// The error that the oracle is invited to make at first.
    fn first_accuracy(&self) -> RealOf<Self> {
        ConstZero::ZERO
    }

    /// The paper's limits, if its settings ask for the algorithm as printed. The run then adds no
    /// rule of its own.
    fn as_printed(&self, _variables: usize) -> Option<Limits<RealOf<Self>>> {
        None
    }

    /// Whether its settings let the run learn scales.
    fn allows_scaling(&self) -> bool {
        true
    }

    /// Checks the constraints in an answer's payload, and adds their penalty to the objective's value
    /// and `slope`, which are in the user's units.
    #[inline(always)]
    fn penalise(
        &mut self,
        _run: &Run<RealOf<Self>, VariablesOf<Self>>,
        value: Result<RealOf<Self>, Unusable>,
        _payload: &PayloadOf<LayoutOf<Self>>,
        _slope: &mut VectorOf<Self::Model>,
        _scratch: &ScratchOf<Self::Model>,
    ) -> Result<RealOf<Self>, Unusable> {
        value
    }

    /// Stores the constraints' cuts that came with an extra one, from the end of a `step`.
    #[inline(always)]
    fn take_extra_cuts(
        &mut self,
        _search: &mut Search<Self::Model>,
        _payload: &PayloadOf<LayoutOf<Self>>,
        _step: &VectorOf<Self::Model>,
        _scratch: &ScratchOf<Self::Model>,
    ) {
    }

    /// Whether a `status` that the run's values have reached holds of the objective too.
    #[inline(always)]
    fn accepts(&mut self, _search: &mut Search<Self::Model>, _status: Status) -> bool {
        true
    }

    /// What to report in place of the run's best point.
    #[inline(always)]
    fn found(
        &self,
        _run: &Run<RealOf<Self>, VariablesOf<Self>>,
    ) -> Option<Found<'_, RealOf<Self>, VariablesOf<Self>>> {
        None
    }

    /// Sets the method up from a run's first answer, before its cut is stored. It must keep nothing
    /// of an earlier run.
    fn begin(&mut self, search: &Search<Self::Model>, reply: &Reply<'_, Self::Model>);

    /// Follows a change of the scales.
    fn rescale(&mut self, change: &Rescaling<'_, RealOf<Self>, <Self::Model as Space>::Variables>);

    /// Does what `learn` has left for the next `ask`.
    #[inline(always)]
    fn catch_up(
        &mut self,
        _search: &mut Search<Self::Model>,
        _scratch: &ScratchOf<Self::Model>,
    ) -> Paced<PaceOf<Self::Model>> {
        Ok(())
    }

    /// Finds the next trial point, or says why the run is over. With `Running` it asks to plan again,
    /// from its `place` if it has paused.
    fn plan(
        &mut self,
        search: &mut Search<Self::Model>,
        place: &mut Self::Place,
        scratch: &ScratchOf<Self::Model>,
    ) -> Next;

    /// Takes in the answer at the trial point, by a descent step or a null step.
    fn learn(&mut self, search: &mut Search<Self::Model>, reply: &Reply<'_, Self::Model>);
}

/// A method at every layout.
pub trait Family: Clone {
    const NAME: &'static str;

    type Settings<T: Real>: Copy + Debug;
    type Method<L: Layout>: Method<
            Settings = Self::Settings<L::Real>,
            Model: Model<Layout = L, Real = L::Real, Variables = L::Variables>,
        >;
}
