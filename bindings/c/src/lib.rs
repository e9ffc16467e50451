//! The C library. The doc comments of what it exports are those of `include/nonsmooth.h`.
//!
//! `double` and `float` are the boundary. They pass their pointers to `calls`, which checks them and
//! calls a safe `Solver`.

#![cfg_attr(target_os = "none", no_std)]
#![allow(clippy::missing_safety_doc, reason = "the top of the header states the one contract")]

extern crate alloc;

mod arena;
mod calls;
pub mod codes;
#[cfg(feature = "double")]
pub mod double;
#[cfg(feature = "float")]
pub mod float;
mod pointers;
pub mod records;
pub mod solver;

#[cfg(fuzzing)]
pub use arena::allocations_elsewhere;

/// Nothing here panics. A hosted library aborts if it ever does, and this one leaves it to the watchdog.
#[cfg(target_os = "none")]
#[panic_handler]
fn halt(_: &core::panic::PanicInfo<'_>) -> ! {
    loop {
        core::hint::spin_loop();
    }
}
