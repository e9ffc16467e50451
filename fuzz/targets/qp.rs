//! Warm-started sequences of subproblems of every form and domain, held to the KKT conditions.
#![no_main]

use nonsmooth_fuzz::checks::optimality::check_sequence;
use nonsmooth_fuzz::checks::source::Source;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = &mut Source::new(bytes);
    match source.below(5) {
        // With this many variables, bounds change in blocks.
        4 => check_sequence::<f64, 20, 12>(source, 16),
        0 => check_sequence::<f64, 3, 8>(source, 64),
        1 => check_sequence::<f32, 3, 8>(source, 64),
        2 => check_sequence::<f64, 6, 12>(source, 64),
        _ => check_sequence::<f32, 6, 12>(source, 64),
    }
});
