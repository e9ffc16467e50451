//! Problems with far more variables than cuts.
#![cfg(feature = "alloc")]

#[path = "../instances/mod.rs"]
mod instances;

mod duals;
mod metric;

use instances::{Method, try_large};
use nonsmooth::Status;

/// A seeded slice of the runs in `benches/judge.rs`.
#[test]
fn claims_are_true() {
    let mut converged = 0;
    for (method, first) in Method::ALL.into_iter().zip((0..).step_by(6)) {
        for seed in first..first + 6 {
            let ruling = try_large(method, seed);
            assert_eq!(ruling.verdict, Ok(()));
            converged += usize::from(ruling.status == Status::Converged);
        }
    }
    assert!(converged >= 15, "only {converged} runs made a claim");
}
