//! One point of a frontier.

use slackwatt_model::Schedule;
use slackwatt_model::shared::gap;

/// The energy reached for one deadline, and the bound proven there.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// The deadline.
    pub deadline: f64,
    /// The energy of the best schedule found.
    pub energy: f64,
    /// No schedule for this deadline uses less.
    pub lower_bound: f64,
}

impl FrontierPoint {
    /// A point from its three figures.
    pub fn new(deadline: f64, energy: f64, lower_bound: f64) -> Self {
        FrontierPoint { deadline, energy, lower_bound }
    }

    pub(crate) fn gap(&self) -> f64 {
        gap(self.energy, self.lower_bound)
    }
}

impl From<&Schedule> for FrontierPoint {
    fn from(schedule: &Schedule) -> Self {
        FrontierPoint::new(schedule.deadline, schedule.energy, schedule.lower_bound)
    }
}
