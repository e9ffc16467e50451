//! Plants that are pasted from a script or a console, or typed as JSON.

use nonsmooth::hinf::{Doubt, Time};

use crate::Plant;

const TEXT: &str = "A = [0 1; -2 -3];\nB1 = [0; 1];\nB2 = [0; 3];\nC1 = [1 0; 0 1];\nC2 = [0 4];\n\
                    D12 = [0; 6];\n";
const JSON: &str = r#"{"A": [[0, 1], [-2, -3]], "B1": [0, 1], "B2": [[0], [3]],
                       "C1": [[1, 0], [0, 1]], "C2": [0, 4], "D12": [0, 6]}"#;

fn expected() -> Plant {
    let (a, c1) = ([[0.0, 1.0], [-2.0, -3.0]], [[1.0, 0.0], [0.0, 1.0]]);
    let plant = Plant::new(&a, &[[0.0], [1.0]], &[[0.0], [3.0]], &c1, &[[0.0, 4.0]]);
    plant.unwrap().with_d12(&[[0.0], [6.0]]).unwrap()
}

fn read(text: &str) -> String {
    let plant = text.parse::<Plant>();
    plant.map_or_else(|error| error.to_string(), |plant| format!("{plant:?}"))
}

#[test]
fn every_spelling_gives_the_plant() {
    let with_a = |a: &str| TEXT.replace("[0 1; -2 -3]", a);
    for text in [
        TEXT.into(),
        TEXT.replace('\n', " "),
        TEXT.replace(";\n", "\r\n").to_lowercase(),
        TEXT.replace(";\n", " % x = [1]\r"),
        format!("clear all; clc\nimport numpy as np\nm = 2;\n%{{\nD22 = 5;\n%}}\n{TEXT}"),
        format!(">> A\n\nA =\n\n  0  1\n  -2  -3\n\n>> {}", TEXT.split_once('\n').unwrap().1),
        TEXT.replace("A =", "plant.A ="),
        TEXT.replace(" =", ":"),
        TEXT.replace(" =", ""),
        with_a("[0, 1\n  -2, -3] % two rows"),
        with_a("[ % first\n 0 ...\n 1;\n \u{2212}2.0D+00 -3;\n]"),
        with_a("[0 -2; 1 -3]'"),
        with_a("[[0 1]; [-2 -3]]"),
        with_a("np.array([[0, -2],\n [1, -3]], dtype=np.float64).T"),
        TEXT.replace("[1 0; 0 1]", "eye(2)").replace("[0; 1]", "np.array([0,\n 1])"),
        format!("{TEXT}D11 = zeros(2, 1); D21 = np.zeros((1, 1)); D22 = []; Ts = 0"),
        format!("{TEXT}D11 = 0\nD21 = [0]\nTs = None"),
        format!("{TEXT}D11 = np.zeros(2)"),
        JSON.into(),
        JSON.replace(
            '{',
            "\u{feff} {\"name\": \"A = 10%\", \"x\": {\"A\": 1}, \"D11\": 0, \"Ts\": null,",
        ),
        JSON.replace("-2", "\"-2\"").replace(", ", ",\n").replace("\"A\"", "\"\\u0061\""),
    ] {
        assert_eq!(read(&text), format!("{:?}", expected()), "{text}");
    }
}

#[test]
fn a_sample_time_makes_it_discrete() {
    for text in [format!("{TEXT}Ts = 0.01"), JSON.replace('}', ", \"Ts\": 1e-2}")] {
        assert_eq!(text.parse::<Plant>().unwrap().time(), Time::Discrete(0.01));
    }
}

#[test]
fn what_is_not_plain_numbers_is_refused_with_its_line() {
    for (from, to, message) in [
        ("[0 4]", "[0 - 4]", "line 5: entry 2 is not a finite number"),
        ("[0 4]", "[0 4/2]", "line 5: entry 2 is not a finite number"),
        ("[0 4]", "[0 4i]", "line 5: entry 2 is not a finite number"),
        ("[0 4]", "[0 4] * 2", "line 5: expected numbers such as"),
        ("[0 4]", "2 * [0 4]", "line 5: expected numbers such as"),
        ("[0 4]", "rand(1, 2)", "line 5: expected numbers such as"),
        ("[0 4]", "\n 1.0e+03 *\n 0 4\n", "line 6: entry 2 is not a finite number"),
        ("[0 4]", "[[0 ... 4]]", "line 5: `...` stands for entries that were not printed"),
        ("[0 4]", "[0 ... 4]", "line 5: `...` stands for"),
        ("[0 4]", "[0 4 5]", "line 5: C2 is 1 × 3, but the other matrices call for 1 × 2"),
        ("[0; 6];\n", "[0;\n 6", "line 6: these brackets do not close"),
        ("[1 0; 0 1]", "[[1; 0] [0; 1]]", "line 4: these brackets"),
        ("[1 0; 0 1]", "[[[1 0]]]", "line 4: these brackets"),
        ("[1 0; 0 1]", "[1 0\n 0]", "line 5: the row has 1 entries, not 2"),
        ("[0; 6]", "6", "line 6: D12 is 1 × 1, but the other matrices call for 2 × 1"),
        ("[0 1; -2 -3]", "zeros(99999999999)", "line 1: 99999999999 states are needed"),
        ("D12", "A(1, 2) = 5; D12", "line 6: expected numbers such as"),
        ("D12", "A", "line 6: A is given twice"),
        ("D12", "Ts = -1; D12", "line 6: the sample time must be positive"),
        ("D12", "Ts", "line 6: Ts is 2 × 1"),
        ("B2", "B", "line 6: the text ends without the matrix B2"),
    ] {
        let found = read(&TEXT.replace(from, to));
        assert!(found.starts_with(message), "{to}: {found}");
    }
    let beyond_f32 = TEXT.replace("[0 4]", "[0 1e300]").parse::<Plant<f32>>();
    assert_eq!(beyond_f32.unwrap_err().to_string(), "line 5: C2 holds a NaN or an infinity");
}

#[test]
fn a_fault_in_json_names_its_line() {
    for (from, to, message) in [
        ("[0, 6]}", "[0, 6]", "line 2: the JSON is malformed or cut off at column"),
        ("[0, 4]", "[0, 4,]", "line 2: the JSON is malformed"),
        ("[0, 4]", "[0, null]", "line 2: entry 2 is not a finite number"),
        ("[0, 4]", "{\"data\": [0, 4]}", "line 2: entry 1 is not a finite number"),
        ("[-2, -3]", "[-2]", "line 1: the row has 1 entries, not 2"),
        ("D12", "C2", "line 2: C2 is given twice"),
    ] {
        let found = read(&JSON.replace(from, to));
        assert!(found.starts_with(message), "{to}: {found}");
    }
}

#[test]
fn an_optional_part_under_another_name_is_warned_of() {
    for (text, warning) in [
        (format!("{TEXT}D_21 = 5"), (7, Doubt::Ignored("D21"))),
        (format!("dt = 0.1\n{TEXT}"), (1, Doubt::Ignored("Ts"))),
        (JSON.replace('}', ", \"dt\": 0.1}"), (2, Doubt::Ignored("Ts"))),
    ] {
        let mut found = Vec::new();
        let plant: Plant =
            Plant::from_text(&text, |w| found.push((w.line.unwrap(), w.doubt))).unwrap();
        assert_eq!(format!("{plant:?}"), format!("{:?}", expected()));
        assert_eq!(found, [warning]);
    }
}
