//! A JSON object with a list of rows for each matrix.
//!
//! serde_json checks the syntax and finds the members. Their numbers stay in the text until the plant
//! has room for them, since a tree of values takes sixteen times the memory of a file of zeros.

use alloc::string::String;
use core::fmt;

use serde_core::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::literal::{LineEnd, Literal};
use super::text::Cursor;
use super::variables::{Spelling, Variables};
use super::{ReadError, ReadProblem, Warn};
use crate::hinf::model::Plant;
use crate::hinf::room::Room;

pub fn read<R: Room>(mut text: Cursor<'_>, warn: Warn<'_>) -> Result<Plant<R>, ReadError> {
    let mut json = serde_json::Deserializer::from_str(text.rest());
    let (mut variables, mut outcome) = (Variables::NONE, Ok(()));
    let mut take = |key: &str, value: &str| {
        text.advance(value.as_ptr().addr().saturating_sub(text.rest().as_ptr().addr()));
        let Some(name) = Spelling::AnyCase.recognise(key, Some(text.line()), warn) else {
            return Ok(());
        };
        let literal = Literal::read(&mut { text }, LineEnd::IsSpace).map_err(|error| {
            let is_other_kind = error.problem == ReadProblem::Statement;
            if is_other_kind { text.error(ReadProblem::Number(1)) } else { error }
        })?;
        variables.insert(name, text.line(), literal)
    };
    let members =
        Members(|key: &str, value: &str| outcome = outcome.and_then(|()| take(key, value)));
    json.deserialize_map(members).and_then(|()| json.end()).map_err(|error| ReadError {
        line: error.line().max(1),
        problem: ReadProblem::Json(error.column()),
    })?;
    outcome?;
    text.advance(text.rest().len());
    variables.plant(text.line())
}

/// Hands over each member's key and the text of its value.
struct Members<F>(F);

impl<'de, F: FnMut(&str, &str)> Visitor<'de> for Members<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<(), A::Error> {
        while let Some((key, value)) = map.next_entry::<String, &RawValue>()? {
            (self.0)(&key, value.get());
        }
        Ok(())
    }
}
