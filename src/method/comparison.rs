//! What de Oliveira and Solodov's section 5 sets alike for their method and its baselines.

use crate::Real;
use crate::bundle::Model;
use crate::real::{Limit, float};
use crate::run::{Limits, Next, Run, Search, Solved};
use crate::storage::{ScratchOf, Size};

const TOLERANCE: f64 = 1e-5;
const CALLS: usize = 1000;

/// τmin.
pub const LEAST_STEP_SIZE: f64 = 1e-5;

/// τ₁, which the paper leaves open. With it MaxQuad and TR48 come nearest to its Tables 3 and 5.
pub const FIRST_STEP_SIZE: f64 = 0.05;

/// What noise attenuation multiplies the step size by.
pub const ATTENUATION: f64 = 10.0;

pub fn limits<T: Real>() -> Limits<T> {
    Limits { tolerance: T::of(TOLERANCE), calls: CALLS }
}

/// Line 3, which leaves v₁ open unless a bound is known. Then the gap limits it.
pub fn first_depth<T: Real, N: Size>(run: &Run<T, N>, value: T) -> T {
    if run.known_bound().is_some() { T::INFINITY } else { value.abs().at_least(T::ONE) }
}

/// Lines 16 and 18 to 20: stops if the aggregate error and slope are within their `tolerances`,
/// which by default are both √N times the options'. Our own tests come later, in `Search::propose`.
pub fn test_aggregate<T: Real, M: Model<Real = T>>(
    search: &mut Search<M>,
    solved: &Solved<T>,
    tolerances: Option<(T, T)>,
    scratch: &ScratchOf<M>,
) -> Next {
    if !search.run.is_as_printed() {
        return Next::Continue(());
    }
    let usual = search.run.paper_tolerance() * float::<T>(search.run.variables()).sqrt();
    let ((most_error, most_slope), error) =
        (tolerances.unwrap_or((usual, usual)), solved.aggregate_error);
    let slope = search.measure((error, solved.decrease), (error, solved.step_size), scratch);
    search.run.stop_if(error <= most_error && slope <= most_slope)
}
