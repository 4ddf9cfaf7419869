//! A stretch of a task at one setting.

use serde::{Deserialize, Serialize};

use crate::fields::label;

/// A stretch of a task at one speed, or in one option of its profile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Segment {
    /// The speed of a task that has work. It is 0 while the task stands still for a switch of its shared clock.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub speed: Option<f64>,
    /// The option of a profiled task, counting from 0 in the profile as written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub option: Option<usize>,
    /// The label of that option, or of the mode.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "label")]
    pub label: Option<String>,
    /// The [variant](crate::Measurement::variant) of that option.
    #[serde(default, skip_serializing_if = "Option::is_none", deserialize_with = "label")]
    pub variant: Option<String>,
    /// How long the stretch lasts.
    pub duration: f64,
}

impl Segment {
    /// A stretch at `speed`.
    pub fn at_speed(speed: f64, duration: f64) -> Self {
        Segment { speed: Some(speed), option: None, label: None, variant: None, duration }
    }

    /// A stretch in an option of the task's profile.
    pub fn of_option(option: usize, label: Option<String>, duration: f64) -> Self {
        Segment { speed: None, option: Some(option), label, variant: None, duration }
    }

    /// Whether the task stands still, as it does while a shared clock switches.
    pub fn is_pause(&self) -> bool {
        self.speed == Some(0.0) && self.option.is_none()
    }
}
