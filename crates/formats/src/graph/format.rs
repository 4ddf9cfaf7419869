//! The formats of task graphs, and their names.

use std::fmt;
use std::str::FromStr;

/// A format of task graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// Slackwatt's own instance file.
    Json,
    /// Graphviz DOT, with or without a schedule.
    Dot,
    /// The Standard Task Graph format, with or without communication costs.
    Stg,
    /// Pegasus DAX 2 and 3.
    Dax,
    /// WfCommons WfFormat 1.0 to 1.6.
    WfFormat,
    /// The output of TGFF, and the E3S benchmarks.
    Tgff,
    /// A table with a row for each task.
    Csv,
    /// networkx's node-link JSON, with the attributes of DOT.
    NodeLink,
    /// The JSON of DAGBench and SAGA.
    DagBench,
}

impl Format {
    /// Every format.
    pub const ALL: &[Format] = &[
        Format::Json,
        Format::Dot,
        Format::Stg,
        Format::Dax,
        Format::WfFormat,
        Format::Tgff,
        Format::Csv,
        Format::NodeLink,
        Format::DagBench,
    ];

    /// The name that flags use.
    pub fn name(self) -> &'static str {
        match self {
            Format::Json => "json",
            Format::Dot => "dot",
            Format::Stg => "stg",
            Format::Dax => "dax",
            Format::WfFormat => "wfformat",
            Format::Tgff => "tgff",
            Format::Csv => "csv",
            Format::NodeLink => "node-link",
            Format::DagBench => "dagbench",
        }
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Format::ALL.iter().copied().find(|format| format.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let names: Vec<_> = Format::ALL.iter().map(|format| format.name()).collect();
            format!("unknown format {name:?}; use one of {}", names.join(", "))
        })
    }
}
