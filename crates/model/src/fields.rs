//! How single fields of the files are read.

use serde::Deserialize;
use serde::de::{self, Deserializer};

use crate::FORMAT_VERSION;

pub(crate) fn current_version() -> u32 {
    FORMAT_VERSION
}

pub(crate) fn version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    // Some writers know no integers, and write 1.0.
    match f64::deserialize(deserializer)? {
        stated if stated == f64::from(FORMAT_VERSION) => Ok(FORMAT_VERSION),
        other => Err(de::Error::custom(format!("there is no format version {other}; use {FORMAT_VERSION}"))),
    }
}

/// The value of a figure that a schedule file leaves out.
pub(crate) fn unstated() -> f64 {
    f64::NAN
}

/// A number, or `null` for an unstated one.
pub(crate) fn figure<'de, D: Deserializer<'de>>(deserializer: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(deserializer)?.unwrap_or_else(unstated))
}

/// A name as text; people write a frequency, or the name of a clock, as a number too.
pub(crate) fn label<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match serde_json::Value::deserialize(deserializer)? {
        serde_json::Value::Null => Ok(None),
        serde_json::Value::String(text) => Ok(Some(text)),
        serde_json::Value::Number(number) => Ok(Some(number.to_string())),
        _ => Err(de::Error::custom("it must be a string or a number")),
    }
}
