//! A matrix as MATLAB, Octave, numpy and JSON spell it.

use super::text::{COMMENT_MARKS, Cursor, is_separator, number};
use super::variables::{Put, Value};
use super::{ReadError, ReadProblem};

type Size = (usize, usize);

/// What the end of a line means, within one pair of brackets.
#[derive(Clone, Copy, PartialEq)]
pub enum LineEnd {
    EndsRow,
    IsSpace,
}

#[derive(Clone, Copy)]
enum Form {
    Brackets(LineEnd),
    /// Rows without brackets, as a console shows them.
    Shown,
    Uniform(f64),
    Identity,
}

#[derive(Clone, Copy)]
pub struct Literal<'a> {
    start: Cursor<'a>,
    form: Form,
    /// Before any transposition.
    size: Size,
    is_transposed: bool,
}

impl<'a> Literal<'a> {
    /// Checks the matrix that comes next, and moves past it.
    pub fn read(text: &mut Cursor<'a>, mut line_end: LineEnd) -> Result<Self, ReadError> {
        text.skip_spaces();
        let is_below = text.is_at_line_end();
        text.skip_lines();

        let mut inside = *text;
        let is_array = matches!(call(&mut inside), Some((_, "array" | "asarray" | "matrix")));
        if is_array {
            inside.skip_lines();
            (*text, line_end) = (inside, LineEnd::IsSpace);
        }
        let start = *text;
        let (form, size) = if text.rest().starts_with('[') {
            (Form::Brackets(line_end), brackets(text, line_end, &mut |_, _, _| {})?)
        } else if is_below {
            (Form::Shown, shown(text, &mut |_, _, _| {})?)
        } else {
            abbreviation(text).ok_or(start.error(ReadProblem::Statement))?
        };
        if is_array {
            close_array(text).ok_or(text.error(ReadProblem::Statement))?;
        }
        let is_transposed = ["'", ".'", ".T"].into_iter().any(|mark| text.eat(mark));
        Ok(Self { start, form, size, is_transposed })
    }
}

impl Value for Literal<'_> {
    fn size(&self) -> Size {
        if self.is_transposed { (self.size.1, self.size.0) } else { self.size }
    }

    fn write(&self, put: Put<'_>) {
        let (mut text, (height, width)) = (self.start, self.size);
        let put = &mut |row, column, value| match self.is_transposed {
            true => put(column, row, value),
            false => put(row, column, value),
        };
        match self.form {
            Form::Brackets(line_end) => _ = brackets(&mut text, line_end, put),
            Form::Shown => _ = shown(&mut text, put),
            Form::Uniform(value) => {
                (0..height).for_each(|row| (0..width).for_each(|column| put(row, column, value)));
            }
            Form::Identity => (0..height.min(width)).for_each(|row| put(row, row, 1.0)),
        }
    }
}

/// A name, which may have a prefix: `np.eye` gives `np` and `eye`.
pub fn name<'a>(text: &mut Cursor<'a>) -> (&'a str, &'a str) {
    let path = text.take_while(|c| c.is_alphanumeric() || c == '_' || c == '.');
    path.rsplit_once('.').unwrap_or(("", path))
}

/// A function's name and its opening parenthesis.
fn call<'a>(text: &mut Cursor<'a>) -> Option<(&'a str, &'a str)> {
    let name = name(text);
    text.skip_spaces();
    text.eat("(").then_some(name)
}

fn close_array(text: &mut Cursor<'_>) -> Option<()> {
    text.take_while(|c| c.is_whitespace() || c == ',');
    if text.eat("dtype") {
        text.take_while(|c| c == '=' || c == ' ');
        name(text);
    }
    text.eat(")").then_some(())
}

/// A number, nothing, or a call of `zeros`, `ones` or `eye`.
fn abbreviation(text: &mut Cursor<'_>) -> Option<(Form, Size)> {
    let mut inside = *text;
    let Some((module, function)) = call(&mut inside) else {
        return match word(text) {
            "None" | "null" => Some((Form::Uniform(0.0), (0, 0))),
            word => Some((Form::Uniform(number(word)?), (1, 1))),
        };
    };
    *text = inside;
    let is_tuple = text.eat("(");
    let mut lengths = text.take_while(|c| c != ')').split(',').map(|word| word.trim().parse().ok());
    let (first, second) = (lengths.next()??, lengths.next());
    (lengths.next().is_none() && text.eat(if is_tuple { "))" } else { ")" })).then_some(())?;
    let form = match function {
        "zeros" => Form::Uniform(0.0),
        "ones" => Form::Uniform(1.0),
        "eye" | "identity" => Form::Identity,
        _ => return None,
    };
    // One length means a square in MATLAB, and a list in numpy.
    let is_list = !module.is_empty() && !matches!(form, Form::Identity);
    let size = match second {
        Some(second) => (first, second?),
        None => (if is_list { 1 } else { first }, first),
    };
    Some((form, size))
}

fn word<'a>(text: &mut Cursor<'a>) -> &'a str {
    text.take_while(|c| !is_separator(c) && !COMMENT_MARKS.contains(&c) && !matches!(c, ')' | '}'))
}

/// Counts a matrix's entries into rows of one length.
#[derive(Default)]
struct Rows {
    done: usize,
    width: usize,
    /// The entries of the current row so far.
    filled: usize,
}

impl Rows {
    fn push(&mut self, text: &mut Cursor<'_>, put: Put<'_>) -> Result<(), ReadError> {
        let value = number(word(text)).ok_or(text.error(ReadProblem::Number(self.filled + 1)))?;
        put(self.done, self.filled, value);
        self.filled += 1;
        Ok(())
    }

    fn end(&mut self, text: &Cursor<'_>) -> Result<(), ReadError> {
        let (found, expected) = (self.filled, self.width);
        if found == 0 {
            return Ok(());
        }
        if self.done > 0 && found != expected {
            return Err(text.error(ReadProblem::RowLength { found, expected }));
        }
        *self = Self { done: self.done + 1, width: found, filled: 0 };
        Ok(())
    }
}

/// `[1 2; 3 4]`, or `[[1, 2], [3, 4]]` with or without the commas.
fn brackets(text: &mut Cursor<'_>, line_end: LineEnd, put: Put<'_>) -> Result<Size, ReadError> {
    let (malformed, mut rows) = (text.error(ReadProblem::Brackets), Rows::default());
    text.eat("[");
    text.skip_lines();
    let is_nested = text.rest().starts_with('[');
    let mut is_in_row = !is_nested;
    // Each round takes a character at least.
    loop {
        text.skip_spaces();
        let here = *text;
        if text.eat("...") {
            // In MATLAB the row goes on below.
            text.skip_spaces();
            if is_nested || !text.eat_line_end() {
                return Err(here.error(ReadProblem::Elided));
            }
        } else if text.eat("]") {
            rows.end(&here)?;
            if !(is_nested && is_in_row) {
                return Ok((rows.done, rows.width));
            }
            is_in_row = false;
        } else if !is_in_row && text.eat("[") {
            is_in_row = true;
        } else if !(is_nested && is_in_row) && text.eat(";") {
            rows.end(&here)?;
        } else if text.eat_line_end() {
            if !is_nested && line_end == LineEnd::EndsRow {
                rows.end(&here)?;
                text.skip_lines();
            }
        } else if !text.eat(",") {
            if !is_in_row || text.rest().is_empty() || text.rest().starts_with(['[', ';']) {
                return Err(malformed);
            }
            rows.push(text, put)?;
        }
    }
}

/// Lines of numbers, up to one that starts with something else.
fn shown(text: &mut Cursor<'_>, put: Put<'_>) -> Result<Size, ReadError> {
    let (mut rows, mut ahead) = (Rows::default(), *text);
    while rows.done == 0 || number(word(&mut { ahead })).is_some() {
        *text = ahead;
        while rows.filled == 0 || !text.is_at_line_end() {
            rows.push(text, put)?;
            text.skip_spaces();
        }
        rows.end(text)?;
        ahead = *text;
        ahead.skip_lines();
    }
    Ok((rows.done, rows.width))
}
