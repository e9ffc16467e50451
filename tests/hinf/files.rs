//! Files that Octave 10, numpy 2.4 and SciPy 1.17 wrote, by the scripts beside them.

use std::path::PathBuf;

use nonsmooth::hinf::{Doubt, FileError, dynamic};

use crate::Plant;

fn path(name: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "tests", "hinf", "files", name].iter().collect()
}

fn expected() -> Plant {
    let a = [[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [-1.5, -2e-5, -3000.0]];
    let (b1, c1) = ([[0.0, 0.25], [0.0, 0.0], [1.0, 0.0]], [[1.0, 0.0, 0.0], [0.0, 0.0, 7.0]]);
    Plant::new(&a, &b1, &[[0.0], [0.0], [3.0]], &c1, &[[0.0, 4.0, 0.0]])
        .and_then(|plant| plant.with_d12(&[[0.0], [6.0]])?.with_d21(&[[0.0, 0.5]]))
        .and_then(|plant| plant.with_sample_time(0.01))
        .unwrap()
}

fn shown(plant: Result<Plant, FileError>) -> String {
    plant.map_or_else(|error| error.to_string(), |plant| format!("{plant:?}"))
}

fn read(name: &str) -> String {
    shown(Plant::from_file(path(name), |_| {}))
}

#[test]
fn each_holds_the_same_plant() {
    for name in [
        "numpy_printed.txt",
        "numpy_repr.txt",
        "octave.json",
        "octave.txt",
        "octave_shown.txt",
        "octave_struct.txt",
        "octave_types.txt",
        "octave_v6.mat",
        "octave_v7.mat",
        "python.json",
        "scipy.mat",
        "scipy_compressed.mat",
    ] {
        assert_eq!(read(name), shown(Ok(expected())), "{name}");
        let any_size = dynamic::Plant::<f32>::from_file(path(name), |_| {}).unwrap();
        assert_eq!((any_size.states(), any_size.controls(), any_size.measurements()), (3, 1, 1));
    }
    let diagonal = expected().with_d11(&[[2.0, 0.0], [0.0, 2.0]]).unwrap();
    assert_eq!(read("octave_diagonal.txt"), shown(Ok(diagonal)));
}

#[test]
fn what_cannot_be_read_says_why() {
    for (name, message) in [
        ("octave.bin", "neither text nor a .mat file of version 5 to 7"),
        ("octave_v4.mat", "neither text nor a .mat file of version 5 to 7"),
        ("octave_complex.mat", "D11 is not a full matrix of real numbers"),
        ("octave_complex.txt", "D11 is not a full matrix of real numbers"),
        ("scipy_sparse.mat", "D12 is not a full matrix of real numbers"),
        ("octave_struct.mat", "no variable A; save a struct's fields with `-struct`"),
        ("scipy_huge.mat", "more than the limit of 64 MiB"),
    ] {
        assert!(read(name).contains(message), "{name}: {}", read(name));
    }
    assert!(matches!(Plant::<f64>::from_file(path("absent"), |_| {}), Err(FileError::Io(_))));
}

#[test]
fn a_workspace_s_other_ts_is_ignored_with_a_warning() {
    for name in ["octave.txt", "octave_v7.mat"] {
        let mut doubts = Vec::new();
        Plant::<f64>::from_file(path(name), |warning| doubts.push(warning.doubt)).unwrap();
        assert_eq!(doubts, [Doubt::Ignored("Ts")]);
    }
}

#[test]
fn text_may_be_utf_16_with_windows_line_ends() {
    for name in ["octave.txt", "numpy_repr.txt", "python.json"] {
        let text = std::fs::read_to_string(path(name)).unwrap().replace('\n', "\r\n");
        for (mark, unit) in
            [("\u{feff}", u16::to_le_bytes as fn(u16) -> [u8; 2]), ("", u16::to_be_bytes)]
        {
            let bytes: Vec<u8> = format!("{mark}{text}").encode_utf16().flat_map(unit).collect();
            assert_eq!(shown(Plant::from_bytes(&bytes, |_| {})), read(name), "{name}");
        }
    }
}

#[test]
fn a_file_over_the_limit_is_refused_unread() {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("zeros.txt");
    std::fs::File::create(&path).unwrap().set_len(300_000_000).unwrap();
    let memory = allocation_counter::measure(|| {
        assert!(matches!(Plant::<f64>::from_file(&path, |_| {}), Err(FileError::TooLarge)));
    });
    std::fs::remove_file(path).unwrap();
    assert!(memory.bytes_total < 10_000, "{memory:?}");
}

#[test]
fn a_mat_file_that_ends_within_a_variable_is_refused() {
    for (name, variables) in [("scipy_compressed.mat", 9), ("octave_v6.mat", 13)] {
        let bytes = std::fs::read(path(name)).unwrap();
        let outcomes =
            (129..=bytes.len()).map(|end| Plant::<f64>::from_bytes(&bytes[..end], |_| {}));
        let whole = outcomes.filter(|outcome| !matches!(outcome, Err(FileError::Damaged)));
        assert_eq!(whole.count(), variables, "{name}");
    }
}

#[test]
fn no_damaged_byte_gives_a_plant_that_is_not_finite() {
    for name in ["scipy.mat", "octave_v7.mat", "octave_types.txt", "numpy_repr.txt", "python.json"]
    {
        let bytes = std::fs::read(path(name)).unwrap();
        for (place, patch) in
            (0..bytes.len()).flat_map(|at| [0, b'[', 0x7F, 0xFF].map(|to| (at, to)))
        {
            let mut damaged = bytes.clone();
            damaged[place] = patch;
            if let Ok(plant) = Plant::<f32>::from_bytes(&damaged, |_| {}) {
                let plant = format!("{plant:?}");
                assert!(!plant.contains("NaN") && !plant.contains("inf"), "{name} at {place}");
            }
        }
    }
}
