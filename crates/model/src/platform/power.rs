//! The power law.

use serde::{Deserialize, Serialize};

/// A running processor draws `static_power + coefficient · speed^exponent`, and a waiting one `idle`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Power {
    /// Drawn at any speed while a task runs; 0 by default.
    #[serde(rename = "static")]
    pub static_power: f64,
    /// 1 by default.
    pub coefficient: f64,
    /// Above 1; 3 by default.
    pub exponent: f64,
    /// Drawn while no task runs, from time 0 to the deadline; 0 by default.
    pub idle: f64,
}

impl Default for Power {
    fn default() -> Self {
        Power { static_power: 0.0, coefficient: 1.0, exponent: 3.0, idle: 0.0 }
    }
}

impl Power {
    /// The power drawn while running at `speed`.
    pub fn at(&self, speed: f64) -> f64 {
        let dynamic = if self.exponent == 3.0 { speed * speed * speed } else { speed.powf(self.exponent) };
        self.static_power + self.coefficient * dynamic
    }

    /// The speed at which a unit of work costs least: its energy, less the idle energy that it displaces, plus `price`
    /// for each unit of its time. At price 0 this is the critical speed, below which slowing down saves nothing.
    pub fn best_speed(&self, price: f64) -> f64 {
        let overhead = (price + self.static_power - self.idle).max(0.0);
        (overhead / (self.coefficient * (self.exponent - 1.0))).powf(self.exponent.recip())
    }
}
