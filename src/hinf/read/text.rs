//! Lines, words and numbers, as editors, spreadsheets and Fortran write them.

use super::{ReadError, ReadProblem};

const LINE_ENDS: [char; 2] = ['\n', '\r'];
pub const COMMENT_MARKS: [char; 2] = ['#', '%'];

/// The minus sign, the figure dash and the en dash, which word processors put for a hyphen.
const TYPOGRAPHIC_MINUSES: [char; 3] = ['\u{2212}', '\u{2012}', '\u{2013}'];

/// The longest number that may have one of those, or a `D` for its exponent.
const LONGEST_RESPELLING: usize = 128;

/// A place in a text. Lines end in LF, CR LF or CR.
#[derive(Clone, Copy)]
pub struct Cursor<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text.trim_start_matches('\u{feff}'), line: 1 }
    }

    pub fn rest(&self) -> &'a str {
        self.rest
    }

    /// Counted from 1. A final line ending starts no new line.
    pub fn line(&self) -> usize {
        self.line
    }

    pub fn error(&self, problem: ReadProblem) -> ReadError {
        ReadError { line: self.line, problem }
    }

    /// Moves on by so many bytes, and returns them.
    pub fn advance(&mut self, length: usize) -> &'a str {
        let (passed, rest) = self.rest.split_at_checked(length).unwrap_or((self.rest, ""));
        let followers = self.rest.bytes().skip(1);
        let is_ending =
            |&pair: &(u8, u8)| matches!(pair, (b'\n' | b'\r', _)) && pair != (b'\r', b'\n');
        self.line += passed.bytes().zip(followers).filter(is_ending).count();
        self.rest = rest;
        passed
    }

    pub fn take_while(&mut self, is_taken: impl Fn(char) -> bool) -> &'a str {
        self.advance(self.rest.find(|c| !is_taken(c)).unwrap_or(self.rest.len()))
    }

    /// Moves past `prefix`, if that comes next.
    pub fn eat(&mut self, prefix: &str) -> bool {
        let is_next = self.rest.starts_with(prefix);
        if is_next {
            self.advance(prefix.len());
        }
        is_next
    }

    /// Moves past spaces and a comment, but not past the line's end.
    pub fn skip_spaces(&mut self) {
        self.take_while(|c| c.is_whitespace() && !LINE_ENDS.contains(&c));
        if self.rest.starts_with(COMMENT_MARKS) {
            self.take_while(|c| !LINE_ENDS.contains(&c));
        }
    }

    pub fn is_at_line_end(&self) -> bool {
        self.rest.is_empty() || self.rest.starts_with(LINE_ENDS)
    }

    pub fn eat_line_end(&mut self) -> bool {
        self.eat("\r\n") || self.eat("\n") || self.eat("\r")
    }

    /// Moves to the next word, past blank lines, comments and MATLAB's `%{` … `%}`.
    pub fn skip_lines(&mut self) {
        let mut depth = 0_usize;
        loop {
            self.take_while(char::is_whitespace);
            if depth == 0 && !self.rest.starts_with(COMMENT_MARKS) {
                return;
            }
            match self.next_raw_line().map(|(_, line)| line.trim_end()) {
                Some("%{" | "#{") => depth += 1,
                Some("%}" | "#}") => depth = depth.saturating_sub(1),
                Some(_) => {}
                None => return,
            }
        }
    }

    /// The next line, whatever it holds, and its number.
    pub fn next_raw_line(&mut self) -> Option<(usize, &'a str)> {
        if self.rest.is_empty() {
            return None;
        }
        let found = (self.line, self.take_while(|c| !LINE_ENDS.contains(&c)));
        self.eat_line_end();
        Some(found)
    }

    /// The next line that holds a word, without its comment, and its number.
    pub fn next_line(&mut self) -> Option<(usize, &'a str)> {
        core::iter::from_fn(|| self.next_raw_line())
            .map(|(number, line)| (number, split_comment(line).0))
            .find(|(_, line)| words(line).next().is_some())
    }

    /// All those lines.
    pub fn contents(mut self) -> impl Iterator<Item = &'a str> {
        core::iter::from_fn(move || self.next_line()).map(|(_, line)| line)
    }
}

pub fn split_comment(line: &str) -> (&str, &str) {
    let start = line.find(COMMENT_MARKS).unwrap_or(line.len());
    let (content, comment) = line.split_at_checked(start).unwrap_or((line, ""));
    // A spreadsheet quotes a comment like any other cell.
    let is_quoted = !comment.is_empty() && content.matches('"').count() % 2 == 1;
    (content.strip_suffix('"').filter(|_| is_quoted).unwrap_or(content), comment)
}

pub fn is_separator(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';' | '[' | ']')
}

pub fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(is_separator).map(unquoted).filter(|word| !word.is_empty())
}

/// Only a pair of quotes goes, so that `"1,5"` stays an error and never becomes two numbers.
fn unquoted(word: &str) -> &str {
    let inside = |quote| word.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(word)
}

pub fn number(word: &str) -> Option<f64> {
    let word = unquoted(word);
    let respelled = || {
        let mut plain = heapless::String::<LONGEST_RESPELLING>::new();
        for c in word.chars() {
            let usual = match c {
                'D' | 'd' => 'e',
                _ if TYPOGRAPHIC_MINUSES.contains(&c) => '-',
                _ => c,
            };
            plain.push(usual).ok()?;
        }
        plain.parse().ok()
    };
    word.parse().ok().or_else(respelled).filter(|value: &f64| value.is_finite())
}
