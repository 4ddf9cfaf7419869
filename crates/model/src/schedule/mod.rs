//! A solver's answer.
//!
//! [`pricing`] is the one place that checks runs against an instance and adds up their energy, with the rules of
//! clocks in [`clock_steps`]. [`assemble`] builds a
//! solver's schedule on it, and [`verify`](mod@verify) holds any program's against it.

mod assemble;
mod clock_steps;
mod power_curve;
mod pricing;
mod verify;

use std::collections::BTreeMap;

pub use clock_steps::ClockStep;
pub use power_curve::PowerStep;
pub use pricing::{Verified, Violation};
use serde::{Deserialize, Serialize};
pub use verify::verify;

use crate::control::gap;
use crate::fields::{figure, unstated};
use crate::{Model, Segment, TopClock};

/// When and how fast each task runs, what that uses, and how close to the least it is.
///
/// In a schedule read from another program's file, a figure that the file leaves out is NaN.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Schedule {
    /// The version of the file format.
    #[serde(default = "crate::fields::current_version", deserialize_with = "crate::fields::version")]
    pub version: u32,
    /// The speed model that was solved.
    pub model: Model,
    /// The method that solved it.
    #[serde(default)]
    pub method: String,
    /// Whether the gap asked for was proven.
    #[serde(default)]
    pub status: Status,
    /// The deadline that was solved for.
    #[serde(default = "unstated", deserialize_with = "figure")]
    pub deadline: f64,
    /// When the last task ends.
    #[serde(default = "unstated", deserialize_with = "figure")]
    pub makespan: f64,
    /// The energy up to the deadline, idle energy and switches included, computed from the segments.
    #[serde(default = "unstated", deserialize_with = "figure")]
    pub energy: f64,
    /// No schedule of this model that keeps every constraint exactly uses less.
    #[serde(default = "unstated", deserialize_with = "figure")]
    pub lower_bound: f64,
    /// The energy [at full speed](crate::Instance::full_speed_segments), or `None` where there is none.
    #[serde(default)]
    pub full_speed_energy: Option<f64>,
    /// The baseline [at the top clock](crate::Instance::top_clock), where the tasks' profiles have frequencies.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub top_clock: Option<TopClock>,
    /// How often the clocks change their settings, where the instance has a switch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub switches: Option<usize>,
    /// For an approximation scheme, the factor over the least energy that it is known never to exceed.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guaranteed_ratio: Option<f64>,
    /// What solving took.
    #[serde(default)]
    pub stats: Stats,
    /// The tasks. A solver lists them in the instance's order.
    pub tasks: Vec<Run>,
}

/// Whether a schedule is proven to be the best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The energy is within the asked gap of the lower bound.
    Optimal,
    /// The solver stopped before it could prove that.
    #[default]
    Feasible,
}

/// How one task runs.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Run {
    /// The task's id.
    pub id: String,
    /// Its processor's id.
    #[serde(default)]
    pub processor: String,
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub finish: f64,
    /// What it uses while it runs.
    #[serde(default = "unstated", deserialize_with = "figure")]
    pub energy: f64,
    /// Its stretches of constant speed, in order: none for work 0, two at most under Vdd-hopping or a lag, any number
    /// on a shared clock, and else one.
    pub segments: Vec<Segment>,
}

impl Run {
    /// The total duration of the segments.
    pub fn duration(&self) -> f64 {
        self.segments.iter().fold(0.0, |sum, segment| sum + segment.duration)
    }
}

/// What solving took.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Stats {
    /// Wall time.
    pub seconds: f64,
    /// The iterations of the interior point method, where it ran.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub iterations: Option<u64>,
    /// Seconds by phase, for benchmarks. The names may change with the algorithms.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub phases: BTreeMap<String, f64>,
}

impl Schedule {
    /// (energy − lower bound) / energy.
    pub fn gap(&self) -> f64 {
        gap(self.energy, self.lower_bound)
    }
}
