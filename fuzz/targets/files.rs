//! Files that other programs wrote, damaged: each gives a finite plant or an error.
#![no_main]

use nonsmooth::Real;
use nonsmooth::hinf::{FileError, Plant};
use nonsmooth_fuzz::checks::source::Source;
use nonsmooth_fuzz::damage::damaged;

const FILES: [&[u8]; 10] = [
    include_bytes!("../../tests/hinf/files/numpy_printed.txt"),
    include_bytes!("../../tests/hinf/files/numpy_repr.txt"),
    include_bytes!("../../tests/hinf/files/octave.txt"),
    include_bytes!("../../tests/hinf/files/octave_shown.txt"),
    include_bytes!("../../tests/hinf/files/octave_types.txt"),
    include_bytes!("../../tests/hinf/files/octave_v6.mat"),
    include_bytes!("../../tests/hinf/files/octave_v7.mat"),
    include_bytes!("../../tests/hinf/files/python.json"),
    include_bytes!("../../tests/hinf/files/scipy.mat"),
    b"clc; m = 2\n%{\n%}\nA = [0 ...\n 1; -2 -3]; B1 = [0 1]'; B2 = ones(2, 1), C1 = np.eye(2)\nC2: [1 0]",
];

fn check<T: Real>(bytes: &[u8]) {
    let lines = 1..=1 + bytes.iter().filter(|byte| b"\n\r".contains(byte)).count();
    let plant = Plant::<T, 3, 3>::from_bytes(bytes, |warning| {
        assert!(warning.line.is_none_or(|line| lines.contains(&line)), "{warning}");
    });
    match plant {
        Ok(plant) => {
            let shown = format!("{plant:?}");
            assert!(!shown.contains("NaN") && !shown.contains("inf"), "{shown}");
        }
        Err(FileError::Text(error)) => assert!(lines.contains(&error.line), "{error}"),
        Err(_) => {}
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = &mut Source::new(bytes);
    let (check, file) = (source.pick(&[check::<f64>, check::<f32>]), source.pick(&FILES));
    check(&damaged(file.to_vec(), source));
});
