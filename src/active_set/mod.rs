//! The dual active-set solver of the subproblem. It knows nothing of domains, oracles or methods.

mod ball;
mod blocks;
mod constraints;
mod cut;
mod editing;
mod entering;
mod member;
mod multipliers;
mod pivot;
mod pricing;
mod shape;
mod subproblem;
mod working_set;

pub use constraints::{Constraints, RowId};
pub use cut::{Aim, Cut, CutOf, NO_PART, NewCut, Outcome, ROUNDINGS, Solved, is_raised};
pub use shape::{ExtentsIn, Shape};
pub use subproblem::Subproblem;
