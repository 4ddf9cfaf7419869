//! The names of attributes that have a meaning, squashed. Of several names for one thing the first in use counts.

use crate::text::{START_NAMES, TOP_SPEED_NAME, WORK_NAMES};

/// What an attribute belongs to.
#[derive(Clone, Copy)]
pub(crate) enum Owner {
    Node,
    Edge,
    Graph,
}

/// The key of the attribute that the user takes for the work. No squashed name has a space.
pub(super) const CHOSEN_WORK: &str = "chosen work";

/// On a node, `cpu` or `core` is as likely what the task needs as where it runs.
pub(super) const PROCESSOR: &[&str] = &["processor", "processorid", "performer", "proc"];
pub(super) const ORDER: &[&str] = &["order"];
pub(super) const RELEASE: &[&str] = &["release", "releasetime", "offset"];
pub(super) const DEADLINE: &[&str] = &["deadline", "endtoenddeadline", "relativedeadline"];
pub(super) const PERIOD: &[&str] = &["period"];
pub(super) const TOP_SPEED: &[&str] = &[TOP_SPEED_NAME];

pub(super) const COST: &[&str] = &["weight", "communicationtime", "commtime", "communicationcost", "commcost"];
pub(super) const FIXED_DELAY: &[&str] = &["fixeddelay"];

/// What marks a graph as a solved schedule, whose deadline is a result and no demand.
pub(super) const ENERGY: &[&str] = &["energy"];

/// The key under which an attribute is kept, if its `squashed` name has a meaning.
pub(super) fn key(owner: Owner, squashed: &str, chosen_work: Option<&str>) -> Option<&'static str> {
    let lists: &[&[&str]] = match owner {
        Owner::Node if chosen_work == Some(squashed) => return Some(CHOSEN_WORK),
        Owner::Node => &[WORK_NAMES, PROCESSOR, START_NAMES, ORDER, RELEASE, DEADLINE, PERIOD, TOP_SPEED],
        Owner::Edge => &[COST, FIXED_DELAY],
        Owner::Graph => &[DEADLINE, PERIOD, ENERGY],
    };
    lists.iter().copied().flatten().copied().find(|&key| key == squashed)
}

/// Where an attribute that is left out sounds as if it could change the answer, how to have it used.
pub(super) fn way_to_use(owner: Owner, squashed: &str, needs_mapping: bool) -> Option<&'static str> {
    let has = |stems: &[&str]| stems.iter().any(|stem| squashed.contains(stem));
    let is = |names: &[&str]| names.contains(&squashed);
    match owner {
        Owner::Node if has(&["deadline", "latestfinish"]) || is(&["due", "duedate", "duetime"]) => {
            Some("a task's latest finish is named Deadline")
        }
        Owner::Node if has(&["period"]) => Some("a task's period is named Period, and --periodic uses it"),
        Owner::Node if has(&["release", "arrival", "earlieststart", "offset"]) => {
            Some("a task's earliest start is named Release")
        }
        Owner::Node if has(&["predecessor", "depends", "dependenc", "successor"]) || is(&["parents", "children"]) => {
            Some("a dependency has to be an edge")
        }
        Owner::Node if needs_mapping && is(&["cluster", "core", "cpu", "pe", "machine", "host", "worker"]) => {
            Some("the place where a task runs is named Processor")
        }
        Owner::Edge
            if has(&["delay", "latency", "time", "cost", "duration", "communic"]) || is(&["comm", "weight"]) =>
        {
            Some("a delay between processors is named Weight, and one that always holds FixedDelay")
        }
        _ => None,
    }
}
