//! What a column of a task table can hold, and the headings by which each is known.

use std::fmt;
use std::str::FromStr;

use crate::table::{Column, Quantity};
use crate::text::{START_NAMES, WORK_NAMES};

/// What a column of a task table holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ColumnRole {
    /// The task's name.
    Id,
    /// Its run time at speed 1, or its cycles.
    Work,
    /// The tasks that it waits for.
    Predecessors,
    /// The tasks that wait for it.
    Successors,
    /// A wait after each predecessor.
    Delays,
    /// A wait after each predecessor that runs on another processor.
    Communication,
    /// Its earliest start.
    Release,
    /// Its latest finish.
    Deadline,
    /// The time after which it is released again.
    Period,
    /// The processor that runs it.
    Processor,
    /// The cluster of that processor.
    Cluster,
    /// Its recorded start.
    Start,
    /// Its recorded end, which with the start stands in for the work.
    End,
    /// Its position on the processor.
    Order,
    /// Nothing that counts, whatever the heading suggests.
    Ignore,
}

impl ColumnRole {
    /// Every role.
    pub const ALL: &[ColumnRole] = &[
        Self::Id,
        Self::Work,
        Self::Predecessors,
        Self::Successors,
        Self::Delays,
        Self::Communication,
        Self::Release,
        Self::Deadline,
        Self::Period,
        Self::Processor,
        Self::Cluster,
        Self::Start,
        Self::End,
        Self::Order,
        Self::Ignore,
    ];

    /// The name that flags use.
    pub fn name(self) -> &'static str {
        match self {
            Self::Id => "id",
            Self::Work => "work",
            Self::Predecessors => "predecessors",
            Self::Successors => "successors",
            Self::Delays => "delays",
            Self::Communication => "communication",
            Self::Release => "release",
            Self::Deadline => "deadline",
            Self::Period => "period",
            Self::Processor => "processor",
            Self::Cluster => "cluster",
            Self::Start => "start",
            Self::End => "end",
            Self::Order => "order",
            Self::Ignore => "ignore",
        }
    }

    /// The squashed headings that mean this role, the likeliest first.
    #[rustfmt::skip]
    pub(super) fn headings(self) -> &'static [&'static str] {
        match self {
            Self::Id => &["id", "taskid", "task", "jobid", "job", "nodeid", "node", "taskname", "name", "activity"],
            Self::Work => WORK_NAMES,
            Self::Predecessors => &[
                "preds", "pred", "depends", "deps", "parents", "parent", "after", "requires", "waitsfor", "waitfor",
                "waitson", "waitingfor", "waitingon", "blockedby", "blockers", "needs", "follows", "runsafter",
                "runafter", "startsafter", "upstream", "upstreamtasks", "parentid", "parentids",
            ],
            Self::Successors => &["succs", "succ", "children", "precedes", "dependents", "downstream", "downstreamtasks"],
            Self::Delays => &["delays"],
            Self::Release => &[
                "release", "releasetime", "earlieststart", "releasedate", "arrival", "arrivaltime", "arrives", "ready",
                "readytime", "readyat", "notbefore",
            ],
            Self::Deadline => &[
                "deadline", "latestfinish", "absolutedeadline", "absdeadline", "harddeadline", "relativedeadline",
                "reldeadline", "due", "duedate", "duetime", "dueby", "dueat", "finishby",
            ],
            Self::Period => &["period", "taskperiod"],
            Self::Processor => &[
                "processor", "processorid", "performer", "proc", "cpu", "core", "pe", "machine", "worker", "resource",
                "host", "coreid", "cpuid", "machineid", "workerid", "assignedto", "mappedto", "runson",
            ],
            Self::Cluster => &["cluster", "clusterid", "clustername", "clockdomain", "island", "socket", "coretype"],
            Self::Start => START_NAMES,
            Self::End => &["end", "endtime", "finish", "finishtime", "stop", "stoptime", "completiontime"],
            Self::Order => &["order"],
            // A heading does not tell whether a task's communication comes before or after it.
            Self::Communication | Self::Ignore => &[],
        }
    }

    /// Whether the heading of `column` means this role, or the user gave it.
    pub(super) fn fits(self, column: &Column) -> bool {
        if column.has_given_role {
            return column.name == self.name();
        }
        let begins_with = |stems: &[&str]| stems.iter().any(|stem| column.name.starts_with(stem));
        let unnumbered = column.name.trim_end_matches(|c: char| c.is_ascii_digit());
        match self {
            Self::Predecessors => {
                self.headings().contains(&unnumbered) || begins_with(&["predec", "dependenc", "dependson", "prereq"])
            }
            Self::Successors => self.headings().contains(&unnumbered) || begins_with(&["successor"]),
            Self::Work => column.is_any_of(self.headings()) || is_headed_cycles(column),
            // As opposed to `cpu_cycles` and `core_mhz`.
            Self::Processor | Self::Cluster => column.is_any_of(self.headings()) && column.known_unit().is_none(),
            _ => column.is_any_of(self.headings()),
        }
    }

    /// The role that a column could have, to judge by a part of its heading.
    pub(super) fn suggested_by(column: &Column) -> Option<ColumnRole> {
        const STEMS: &[(ColumnRole, &[&str])] = &[
            (ColumnRole::Deadline, &["deadline", "due", "latest"]),
            (ColumnRole::Period, &["period", "interval", "cycletime"]),
            (ColumnRole::Release, &["release", "arriv", "earliest", "offset"]),
            (ColumnRole::Communication, &["communicat", "commtime", "commcost", "transfer", "latency"]),
            (ColumnRole::Delays, &["delay"]),
            (ColumnRole::Predecessors, &["depend", "predec", "waitsfor", "blockedby", "parent", "upstream"]),
            (ColumnRole::Cluster, &["cluster"]),
        ];
        const WHOLE: &[(ColumnRole, &[&str])] = &[
            (ColumnRole::Period, &["every"]),
            (ColumnRole::Communication, &["comm", "comms"]),
            (ColumnRole::Delays, &["lag"]),
        ];
        let by_stem = STEMS.iter().find(|(_, stems)| column.mentions(stems));
        let by_name = || WHOLE.iter().find(|(_, names)| column.is_any_of(names));
        let by_heading = || {
            [Self::Release, Self::Deadline, Self::Predecessors, Self::Successors]
                .into_iter()
                .find(|role| role.fits(column))
        };
        by_heading().or_else(|| by_stem.or_else(by_name).map(|&(role, _)| role))
    }
}

/// Whether the heading is a count of cycles and no more, such as `Cycles`, `Mcycles` or `CPU cycles`.
fn is_headed_cycles(column: &Column) -> bool {
    let is_in_cycles = column.known_unit().is_some_and(|unit| unit.quantity == Quantity::Cycles);
    is_in_cycles && column.is_any_of(&["", "cpu", "clock", "exec", "execution", "worstcase", "num"])
}

impl fmt::Display for ColumnRole {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for ColumnRole {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Self::ALL.iter().copied().find(|role| role.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|role| role.name()).collect();
            format!("unknown role {name:?}; use one of {}", names.join(", "))
        })
    }
}
