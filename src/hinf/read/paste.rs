//! Assignments, as pasted from a script or a console of MATLAB, Octave or Python.

use super::draft::find_name;
use super::literal::{LineEnd, Literal, name};
use super::text::Cursor;
use super::variables::{Spelling, Variables};
use super::{ReadError, ReadProblem, Warn};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;

/// Commands that begin many scripts, and change no matrix. Any other might, so it is an error.
const PREAMBLES: [&str; 6] = ["clc", "clear", "close", "format", "from", "import"];

pub fn is_like(text: Cursor<'_>) -> bool {
    text.contents().any(|line| target(&mut Cursor::new(line)).and_then(find_name).is_some())
}

pub fn read<R: Room>(mut text: Cursor<'_>, warn: Warn<'_>) -> Result<Plant<R>, ReadError> {
    let mut variables = Variables::NONE;
    text.skip_lines();
    // Each round takes a character at least.
    while !text.rest().is_empty() {
        let start = text;
        if let Some(word) = target(&mut text) {
            let value = Literal::read(&mut text, LineEnd::EndsRow)?;
            if let Some(name) = Spelling::AnyCase.recognise(word, Some(start.line()), warn) {
                variables.insert(name, start.line(), value)?;
            }
        } else {
            text = start;
            skip_aside(&mut text).ok_or(start.error(ReadProblem::Statement))?;
        }
        text.skip_spaces();
        if !(text.eat(";") || text.eat(",") || text.is_at_line_end()) {
            return Err(text.error(ReadProblem::Statement));
        }
        text.skip_spaces();
        if text.is_at_line_end() {
            text.skip_lines();
        }
    }
    variables.plant(text.line())
}

/// The name before a value: `A =`, `>> plant.A =`, or `A:` and `A [` as Python prints them.
fn target<'a>(text: &mut Cursor<'a>) -> Option<&'a str> {
    text.take_while(|c| matches!(c, '>' | ' ' | '\t'));
    let (_, word) = name(text);
    let has_gap = !text.take_while(|c| c == ' ' || c == '\t' || c == '\u{a0}').is_empty();
    let has_value = text.eat("=") || text.eat(":") || (has_gap && text.rest().starts_with('['));
    (has_value && !word.is_empty()).then_some(word)
}

/// Moves past a preamble, or a console's prompt and the name that was typed at it.
fn skip_aside(text: &mut Cursor<'_>) -> Option<()> {
    let is_prompt = text.eat(">>");
    text.take_while(|c| c == '>' || c == ' ');
    if PREAMBLES.contains(&name(text).1) {
        text.take_while(|c| !matches!(c, ';' | '=' | '\n' | '\r'));
        return Some(());
    }
    is_prompt.then_some(())
}
