//! Keeping what a program never uses out of its firmware.
//!
//! A flag here is raised by the one call that makes its feature reachable. In a program without that
//! call nothing writes it, so a build with LTO knows it to be down, and drops the code that it guards.
//! A flag never changes what a solver does: it only comes before a test of the solver's own state.

use core::sync::atomic::{AtomicBool, Ordering};

/// Any settings but the defaults, and so the papers' algorithms as printed.
pub static SETTINGS: Usage = Usage::new();
pub static MAXIMISING: Usage = Usage::new();
pub static INFEASIBLE_ANSWERS: Usage = Usage::new();

pub struct Usage(AtomicBool);

impl Usage {
    /// Elsewhere flash is no concern, and the test would cost time.
    const IS_TRACKED: bool = cfg!(target_os = "none");

    const fn new() -> Self {
        Self(AtomicBool::new(false))
    }

    /// Whoever hands a solver to another thread synchronises with it, so no ordering is needed here.
    #[inline(always)]
    pub fn note(&self) {
        if Self::IS_TRACKED {
            self.0.store(true, Ordering::Relaxed);
        }
    }

    #[inline(always)]
    pub fn is_possible(&self) -> bool {
        !Self::IS_TRACKED || self.0.load(Ordering::Relaxed)
    }
}

/// A method's settings. Whoever changes them from the defaults must note [`SETTINGS`].
#[derive(Clone)]
pub struct Chosen<S>(S);

impl<S: Copy + Default> Chosen<S> {
    pub const fn new(settings: S) -> Self {
        Self(settings)
    }

    #[inline(always)]
    pub fn get(&self) -> S {
        if SETTINGS.is_possible() { self.0 } else { S::default() }
    }
}
