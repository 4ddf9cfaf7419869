//! What the readers of other tools' JSON share: telling the dialects apart, and errors with their place.

use std::fmt;

use serde::de::{self, IgnoredAny, MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use crate::{Error, Format};

pub(crate) fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, Error> {
    serde_json::from_str(text).map_err(|error| {
        let whole = error.to_string();
        let cause = whole.rsplit_once(" at line ").map_or(&*whole, |(cause, _)| cause);
        let cause: String = cause.chars().take(200).collect();
        Error::malformed(error.line(), format!("column {}: {cause}", error.column()))
    })
}

/// The format of the JSON object `text`. It reads only up to the first telling key.
pub(crate) fn dialect(text: &str) -> Format {
    let mut format = Format::Json;
    // An error is the early stop, or a fault that the reader proper will describe.
    _ = serde_json::Deserializer::from_str(text).deserialize_map(TellingKey(&mut format));
    format
}

struct TellingKey<'a>(&'a mut Format);

impl<'de> Visitor<'de> for TellingKey<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        while let Some(key) = object.next_key::<String>()? {
            *self.0 = match key.as_str() {
                "tasks" | "processors" | "profiles" | "speeds" => Format::Json,
                "workflow" | "schemaVersion" => Format::WfFormat,
                "nodes" | "links" | "directed" | "multigraph" => Format::NodeLink,
                "task_graph" => Format::DagBench,
                _ => {
                    object.next_value::<IgnoredAny>()?;
                    continue;
                }
            };
            return Err(de::Error::custom("the format is known"));
        }
        Ok(())
    }
}
