//! A schedule without its tasks: one result of a comparison, or one point of a frontier.

use serde::Serialize;

use crate::model::{Stats, Status};
use crate::{Model, Schedule};

#[derive(Serialize)]
pub(crate) struct Figures<'a> {
    model: Model,
    deadline: f64,
    energy: f64,
    lower_bound: f64,
    status: Status,
    makespan: f64,
    full_speed_energy: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    switches: Option<usize>,
    method: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    guaranteed_ratio: Option<f64>,
    stats: &'a Stats,
    #[serde(skip_serializing_if = "Option::is_none")]
    schedule: Option<&'a Schedule>,
}

impl<'a> Figures<'a> {
    /// The figures of `schedule`, followed by the `whole` of it if asked.
    pub(crate) fn of(schedule: &'a Schedule, whole: bool) -> Self {
        Figures {
            model: schedule.model,
            deadline: schedule.deadline,
            energy: schedule.energy,
            lower_bound: schedule.lower_bound,
            status: schedule.status,
            makespan: schedule.makespan,
            full_speed_energy: schedule.full_speed_energy,
            switches: schedule.switches,
            method: &schedule.method,
            guaranteed_ratio: schedule.guaranteed_ratio,
            stats: &schedule.stats,
            schedule: whole.then_some(schedule),
        }
    }
}

/// The columns of [`csv`].
pub(crate) const CSV_HEADER: &str = "deadline,energy,lower_bound,makespan,status";

/// A schedule's figures in full precision. None of them needs quoting.
pub(crate) fn csv(schedule: &Schedule) -> String {
    let Schedule { deadline, energy, lower_bound, makespan, status, .. } = schedule;
    format!("{deadline:?},{energy:?},{lower_bound:?},{makespan:?},{}", status_name(*status))
}

pub(crate) fn status_name(status: Status) -> &'static str {
    if status == Status::Optimal { "optimal" } else { "feasible" }
}
