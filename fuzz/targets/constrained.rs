//! Nonlinear constraints: the judge of the statuses, and a caller who lies and answers garbage.
#![no_main]

use nonsmooth_fuzz::checks::source::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| nonsmooth_fuzz::constrained(&mut Source::new(bytes)));
