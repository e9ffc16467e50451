//! What differs between the Cortex-M4 and a desk: output, the timer and the measurements.

#[cfg_attr(target_os = "none", path = "cortex_m4.rs")]
#[cfg_attr(not(target_os = "none"), path = "desk.rs")]
mod platform;

pub use platform::*;

/// What a call took.
#[derive(Clone, Copy, Default)]
pub struct Cost {
    pub instructions: u32,
    pub stack_bytes: usize,
}

macro_rules! say {
    ($($argument:tt)*) => { $crate::board::print(format_args!($($argument)*)) };
}

pub(crate) use say;
