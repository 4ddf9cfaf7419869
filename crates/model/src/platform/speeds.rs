//! The four speed models, and the speeds that a processor offers.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use serde::{Deserialize, Serialize};

use super::Power;

/// The most modes that a processor, or options that a profile, may have.
pub const MAX_MODES: usize = 100_000;

/// How a processor may set its speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Model {
    /// Any speed within a [`Speeds::Range`].
    Continuous,
    /// [`Speeds::Modes`], between which a task may switch while it runs.
    Vdd,
    /// [`Speeds::Modes`], one for each task.
    Discrete,
    /// [`Speeds::Steps`], one for each task.
    Incremental,
}

impl Model {
    /// Every model.
    pub const ALL: &[Model] = &[Model::Continuous, Model::Vdd, Model::Discrete, Model::Incremental];

    /// The name that files and flags use.
    pub fn name(self) -> &'static str {
        match self {
            Model::Continuous => "continuous",
            Model::Vdd => "vdd",
            Model::Discrete => "discrete",
            Model::Incremental => "incremental",
        }
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Model {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Model::ALL.iter().copied().find(|model| model.name().eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("unknown model {name:?}; use continuous, vdd, discrete or incremental"))
    }
}

/// The speeds that a processor offers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Speeds {
    /// Any speed from `min` to `max`.
    Range {
        /// The lowest speed; may be 0.
        min: f64,
        /// The top speed; may be infinite.
        max: f64,
    },
    /// Listed modes, in any order. The list may be empty where no task needs it.
    Modes(Vec<Mode>),
    /// `min + i·step ≤ max`, with 1e-9 of a step forgiven.
    Steps {
        /// The lowest mode.
        min: f64,
        /// The limit of the modes, which need not be one of them.
        max: f64,
        /// The distance between two modes.
        step: f64,
    },
}

impl Speeds {
    /// Any speed at all.
    pub const UNBOUNDED: Speeds = Speeds::Range { min: 0.0, max: f64::INFINITY };

    /// Any speed up to `max`.
    pub fn up_to(max: f64) -> Self {
        Speeds::Range { min: 0.0, max }
    }

    /// Modes that draw what the power law says.
    pub fn modes(speeds: impl IntoIterator<Item = f64>) -> Self {
        Speeds::Modes(speeds.into_iter().map(Mode::new).collect())
    }

    /// The modes as listed, or the steps from the lowest up, [`MAX_MODES`] at most. A range has none.
    pub fn to_modes(&self) -> Vec<Mode> {
        match *self {
            Speeds::Range { .. } => Vec::new(),
            Speeds::Modes(ref modes) => modes.clone(),
            Speeds::Steps { min, max, step } => {
                (0..step_count(min, max, step).min(MAX_MODES)).map(|i| Mode::new(min + i as f64 * step)).collect()
            }
        }
    }

    /// The lowest and the highest speed on offer, or `None` for an empty list of modes.
    pub fn bounds(&self) -> Option<(f64, f64)> {
        match *self {
            Speeds::Range { min, max } => Some((min, max)),
            Speeds::Modes(ref modes) => {
                modes.iter().map(|mode| (mode.speed, mode.speed)).reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            }
            Speeds::Steps { min, max, step } => Some((min, min + (step_count(min, max, step) - 1) as f64 * step)),
        }
    }
}

/// The number of modes in [`Speeds::Steps`], which is at least 1.
pub(crate) fn step_count(min: f64, max: f64, step: f64) -> usize {
    (((max - min) / step + 1e-9).floor() as usize).saturating_add(1)
}

/// One speed at which a processor can run.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Work done per unit of time.
    pub speed: f64,
    /// The whole measured power, or `None` where the [`Power`] law holds.
    pub power: Option<f64>,
    /// A name such as `1416 MHz`, which segments at this mode repeat; see [`labelled`](Mode::labelled).
    pub label: Option<&'static str>,
}

impl Mode {
    /// A mode that draws what the power law says.
    pub fn new(speed: f64) -> Self {
        Mode { speed, power: None, label: None }
    }

    /// A mode with its whole measured power.
    pub fn measured(speed: f64, power: f64) -> Self {
        Mode { speed, power: Some(power), label: None }
    }

    /// The same mode with a label. A mode is `Copy`, so each distinct label is kept once until the program ends.
    pub fn labelled(self, label: &str) -> Self {
        static LABELS: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut labels = LABELS.lock().unwrap_or_else(PoisonError::into_inner);
        let kept = labels.get(label).copied().unwrap_or_else(|| String::from(label).leak());
        labels.insert(kept);
        Mode { label: Some(kept), ..self }
    }

    /// What the mode draws: its measured power, or else the law's.
    pub fn draw(&self, law: &Power) -> f64 {
        self.power.unwrap_or_else(|| law.at(self.speed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steps_forgive_rounding_but_never_pass_the_limit() {
        assert_eq!(Speeds::Steps { min: 0.3, max: 1.0, step: 0.07 }.to_modes().len(), 11);
        assert_eq!(Speeds::Steps { min: 2.0, max: 7.0, step: 2.0 }.bounds(), Some((2.0, 6.0)));
    }

    #[test]
    fn measured_power_replaces_the_whole_law() {
        let law = Power { static_power: 1.0, coefficient: 2.0, exponent: 2.0, idle: 0.0 };
        assert_eq!(Mode::new(3.0).draw(&law), 19.0);
        assert_eq!(Mode::measured(3.0, 5.0).draw(&law), 5.0);
    }
}
