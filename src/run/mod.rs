//! What every method's run has in common, written once: the conversation with the caller, the
//! input checks, the best point, backing off, and the tests that end a run.

mod backlog;
mod driver;
mod elsewhere;
mod ending;
mod entry;
mod learner;
mod magnitudes;
mod method;
mod planner;
mod printed;
mod proof;
mod refusal;
mod reply;
mod scaling;
mod search;
mod state;
mod stopping;
mod verification;
mod watch;

pub use crate::active_set::{Outcome, Solved};
pub use backlog::Flow;
pub use driver::Driver;
pub use ending::Proposal;
pub use magnitudes::Magnitudes;
pub use method::{Family, Found, Method};
pub use printed::Limits;
pub use reply::{Part, Parts, Reply, Unusable, has_headroom};
pub use search::Search;
pub use state::Run;
pub use stopping::Next;
