//! The plant reader: a plant written in any allowed style reads back as itself, and text that has
//! been damaged gives a plant or an error on one of its lines.
#![no_main]

use nonsmooth::Real;
use nonsmooth::hinf::{Error, Plant};
use nonsmooth::nalgebra::{Dyn, MatrixView, SMatrix, U1, U3};
use nonsmooth_fuzz::checks::source::Source;
use nonsmooth_fuzz::damage::damaged;

const NAMES: [&str; 9] = ["A", "B1", "B2", "C1", "C2", "D11", "D12", "D21", "D22"];

/// A matrix in the top left corner of its storage.
struct Block<T> {
    size: (usize, usize),
    entries: SMatrix<T, 3, 3>,
}

impl<T: Real> Block<T> {
    fn view(&self) -> MatrixView<'_, T, Dyn, Dyn, U1, U3> {
        self.entries.view((0, 0), self.size)
    }

    fn write(&self, name: &str, source: &mut Source) -> String {
        let ending =
            |source: &mut Source| source.pick(&["\n", "\r\n", "\r", " # A 1 1\n", "%µ\n\n", ";\n"]);
        let name = if source.one_in(4) { name.to_lowercase() } else { name.into() };
        let mut text = format!("{name} {} {}{}", self.size.0, self.size.1, ending(source));
        for row in self.view().row_iter() {
            for entry in &row {
                text += &if source.one_in(2) { format!("{entry:e}") } else { format!("{entry:+}") };
                text += source.pick(&[" ", "\t", ", ", ";", "\u{a0}"]);
            }
            text += ending(source);
        }
        text
    }
}

fn build<T: Real>(blocks: &[Block<T>; 9]) -> Result<Plant<T, 3, 3>, Error> {
    let [a, b1, b2, c1, c2, d11, d12, d21, d22] = &blocks.each_ref().map(Block::view);
    Plant::new(a, b1, b2, c1, c2)?.with_d11(d11)?.with_d12(d12)?.with_d21(d21)?.with_d22(d22)
}

fn check<T: Real>(source: &mut Source) {
    let [x, w, u, z, y] = [(); 5].map(|()| source.pick(&[1, 2, 3, 0]));
    let blocks =
        [(x, x), (x, w), (x, u), (z, x), (y, x), (z, w), (z, u), (y, w), (y, u)].map(|size| {
            let mut entries = SMatrix::<T, 3, 3>::zeros();
            entries
                .view_mut((0, 0), size)
                .apply(|entry| *entry = T::of(source.fine() * source.magnitude(100)));
            Block { size, entries }
        });
    let mut plant = build(&blocks).expect("the sizes agree");
    let mut parts: Vec<_> =
        blocks.iter().zip(NAMES).map(|(block, name)| block.write(name, source)).collect();
    if source.one_in(2) {
        plant = plant.with_sample_time(T::of(0.25)).expect("it is positive");
        parts.push("Ts 0.25\n".into());
    }
    let mut text = String::new();
    while !parts.is_empty() {
        text += &parts.remove(source.below(parts.len()));
    }
    let read = text.parse::<Plant<T, 3, 3>>();
    assert_eq!(format!("{read:?}"), format!("Ok({plant:?})"), "{text:?}");

    let bytes = damaged(text.into_bytes(), source);
    check_any::<T>(&String::from_utf8_lossy(&bytes));
}

fn check_any<T: Real>(text: &str) {
    match text.parse::<Plant<T, 3, 3>>() {
        Ok(plant) => {
            let shown = format!("{plant:?}");
            assert!(!shown.contains("NaN") && !shown.contains("inf"), "{text:?}");
        }
        Err(error) => {
            let lines = 1 + text.replace("\r\n", "\n").matches(['\n', '\r']).count();
            assert!((1..=lines).contains(&error.line), "{error}: {text:?}");
            assert!(error.to_string().starts_with(&format!("line {}: ", error.line)));
        }
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    check_any::<f64>(&String::from_utf8_lossy(bytes));
    let source = &mut Source::new(bytes);
    source.pick(&[check::<f64>, check::<f32>])(source);
});
