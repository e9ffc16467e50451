//! Plants in our own format.

use nonsmooth::hinf::{Doubt, Time};

use crate::Plant;

const TEXT: &str = "A 2 2\n0 1\n-1.5 -2\nB1 2 1\n0\n1\nB2 2 1\n0\n3\nC1 1 2\n1 0\nC2 1 2\n0 4\n\
                    D11 1 1\n5\nD12 1 1\n6\nD21 1 1\n7\n";

fn read(text: &str) -> String {
    let plant = text.parse::<Plant>();
    plant.map_or_else(|error| error.to_string(), |plant| format!("{plant:?}"))
}

#[test]
fn every_block_lands_in_its_place() {
    let a = [[0.0, 1.0], [-1.5, -2.0]];
    let plant = Plant::new(&a, &[[0.0], [1.0]], &[[0.0], [3.0]], &[[1.0, 0.0]], &[[0.0, 4.0]])
        .and_then(|plant| plant.with_d11(&[[5.0]])?.with_d12(&[[6.0]])?.with_d21(&[[7.0]]))
        .unwrap();
    assert_eq!(read(TEXT), format!("{plant:?}"));
    let extended = format!("D22 1 1\n8\nTs 0.5\n{TEXT}");
    let plant = plant.with_d22(&[[8.0]]).unwrap().with_sample_time(0.5).unwrap();
    assert_eq!(plant.time(), Time::Discrete(0.5));
    assert_eq!(read(&extended), format!("{plant:?}"));
}

#[test]
fn spelling_does_not_matter() {
    for variant in [
        format!("\u{feff}# a title\n\n{TEXT}\n"),
        TEXT.replace('\n', " % note\r\n"),
        TEXT.replace('\n', "\r"),
        TEXT.replace(' ', "\t"),
        TEXT.replace(' ', ", "),
        TEXT.replace("-1.5", "-0.15D+01"),
        TEXT.replace("A 2 2", "A 2.00 2.0E+00"),
        TEXT.replace("-1.5", "\u{2212}150d\u{2013}2"),
        format!(
            "\"# a title, quoted\"\n\"{}\"",
            TEXT.replace(' ', "\",\"").replace('\n', "\",\"\"\n\"")
        ),
        TEXT.replace("0 1\n-1.5 -2", "[[ 0.  1. ]\n [-1.5\n  -2. ]]"),
        format!("# name: A\n# type: matrix\n# A = [1]\n{TEXT}"),
        TEXT.replace("-1.5", "-15E-1").trim_end().to_lowercase(),
    ] {
        assert_eq!(read(&variant), read(TEXT), "{variant}");
    }
}

#[test]
fn a_fault_names_its_line() {
    for (from, to, message) in [
        ("B2 2 1", "B2 3 1", "line 7: B2 is 3 × 1, but the other matrices call for 2 × 1"),
        ("A 2 2", "A 2 2.5", "line 1: expected `NAME rows columns`"),
        ("A 2 2", "A 2 3", "line 1: A is 2 × 3, but the other matrices call for 2 × 2"),
        ("A 2 2", "A 9 9", "line 1: 9 states are needed, but the limit is 8"),
        ("C1 1 2", "C1 5 2", "line 10: 5 signals are needed, but the limit is 4"),
        ("D12 1 1\n6\n", "", "line 17: the text ends without the matrix D12"),
        ("D12", "D11", "line 16: D11 is given twice"),
        ("0\n3\n", "0\n", "line 9: B2 has fewer rows than its header says"),
        ("0\n3\n", "0\n3\n4\n", "line 10: expected `NAME rows columns`"),
        ("0 4", "4", "line 13: the row has 1 entries, not 2"),
        ("-1.5", "-1,5", "line 3: the row has 3 entries, not 2 (a comma"),
        ("0 4", "\"0,4\"", "line 13: entry 1 is not a finite number"),
        ("0 4", "0 NaN", "line 13: entry 2 is not a finite number"),
        ("0 4", "1e999 4", "line 13: entry 1 is not a finite number"),
        ("A 2 2", "Ts -1\nA 2 2", "line 1: the sample time must be positive"),
        (TEXT, "", "line 1: the text ends without the matrix A"),
    ] {
        let found = read(&TEXT.replace(from, to).replace('\n', "\r\n"));
        assert!(found.starts_with(message), "{found}");
    }
}

#[test]
fn every_truncation_is_refused() {
    for end in 0..TEXT.len() - 1 {
        assert!(TEXT[..end].parse::<Plant>().is_err(), "{end}");
    }
}

#[test]
fn a_percentage_or_a_decimal_comma_reads_as_in_version_1_with_a_warning() {
    let cells = TEXT.replace(' ', ";");
    for (text, warning) in [
        (TEXT.replace("\n5\n", "\n5%\n"), Some((15, Doubt::Percent))),
        (cells.replace("0;1", ";0,1"), Some((2, Doubt::DecimalComma))),
        (cells.replace("0;4", "0,4;"), Some((13, Doubt::DecimalComma))),
        (TEXT.replace("0 4", "\t0,4"), Some((13, Doubt::DecimalComma))),
        (TEXT.replace("\n5\n", "\n5 % of 10%\n"), None),
        (TEXT.replace(' ', ",").replace('\n', ";\n"), None),
        (cells, None),
    ] {
        let mut found = Vec::new();
        let plant: Plant =
            Plant::from_text(&text, |w| found.push((w.line.unwrap(), w.doubt))).unwrap();
        assert_eq!(format!("{plant:?}"), read(TEXT), "{text}");
        assert_eq!(found, Vec::from_iter(warning), "{text}");
    }
}
