//! What reads as a plant, but may not be the one that its author meant.

use core::fmt;

use super::Warn;
use super::text::{Cursor, split_comment};

/// Something in a plant's text or file that deserves a second look.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReadWarning {
    /// The line, counted from 1. A `.mat` file has none.
    pub line: Option<usize>,
    /// What is doubtful there.
    pub doubt: Doubt,
}

/// The cause of a [`ReadWarning`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Doubt {
    /// A `%` follows a number directly. It starts a comment, so `10%` is 10.
    Percent,
    /// A comma stands between digits, where semicolons or tabs separate entries. It separates too.
    DecimalComma,
    /// A variable was ignored, though its name is much like this one.
    Ignored(&'static str),
}

impl fmt::Display for ReadWarning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        match self.doubt {
            Doubt::Percent => f.write_str(
                "`%` starts a comment, so the number before it is not read as a percentage",
            ),
            Doubt::DecimalComma => f.write_str(
                "a comma between digits is read as separating two entries; decimals take a point",
            ),
            Doubt::Ignored(name) => write!(f, "a variable is ignored; rename it if it is {name}"),
        }
    }
}

/// Warns of numbers that a spreadsheet would have meant otherwise.
pub fn review_numbers(mut text: Cursor<'_>, warn: Warn<'_>) {
    let has_semicolons = text.contents().any(|line| !line.contains('[') && is_split_by(';', line));
    while let Some((number, line)) = text.next_raw_line() {
        let (content, comment) = split_comment(line);
        let mut report = |doubt| warn(ReadWarning { line: Some(number), doubt });
        if comment.starts_with('%') && content.ends_with(|c: char| c.is_ascii_digit() || c == '.') {
            report(Doubt::Percent);
        }
        let is_decimal = |three: &[u8]| matches!(three, [b'0'..=b'9', b',', b'0'..=b'9']);
        let has_cells = has_semicolons || is_split_by('\t', content);
        if has_cells && !content.contains('[') && content.as_bytes().windows(3).any(is_decimal) {
            report(Doubt::DecimalComma);
        }
    }
}

/// Whether a `separator` comes before a cell, and does not merely end the line.
fn is_split_by(separator: char, line: &str) -> bool {
    line.trim_end_matches(|c: char| c == separator || c.is_whitespace()).contains(separator)
}
