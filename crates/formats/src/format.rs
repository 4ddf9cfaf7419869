//! The formats of task graphs, and how each is told from its opening.

use std::fmt;
use std::str::FromStr;

use crate::table::Fit;
use crate::words::{finite, head, quoted, unix_lines};
use crate::{Error, dot, json, task_table, tgff, unread};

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

    /// Tells the format from the opening of `text`, which has no byte-order mark.
    pub(crate) fn recognise(text: &str) -> Result<Format, Error> {
        let body = dot::skip_comments(text);
        let mut lines = body.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
        if body.starts_with('{') {
            return Ok(json::dialect(body));
        }
        if dot::opens_graph(body) {
            return Ok(Format::Dot);
        }
        let is_numbers = |line: &str| line.split_whitespace().take(3).all(|word| finite(word).is_some());
        let first = lines.next().unwrap_or_default();
        let second = lines.find(|line| !line.starts_with('#'));
        let opening = unix_lines(head(text));
        let header = task_table::fit(&opening);
        // A table may have any title, even a year, and its header may look like a comment.
        match first.chars().next() {
            Some('<') => Ok(Format::Dax),
            Some('@') => Ok(Format::Tgff),
            _ if tgff::has_graph(&opening) => Ok(Format::Tgff),
            Some(_) if is_numbers(first) && second.is_none_or(is_numbers) => Ok(Format::Stg),
            _ if header == Fit::Wholly => Ok(Format::Csv),
            Some('[') => Ok(Format::Json),
            Some(_) if is_numbers(first) => Ok(Format::Stg),
            Some(_) => match unread::by_opening(&unix_lines(head(body))) {
                Some(named) => Err(named),
                None if header == Fit::Partly => Ok(Format::Csv),
                None => Err(Error::Unrecognised { beginning: quoted(first) }),
            },
            None if header == Fit::Partly => Ok(Format::Csv),
            None => Err(Error::malformed(None, "the file holds nothing but comments")),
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_says;

    #[test]
    fn formats_are_told_by_content() {
        for (text, format) in [
            (r#"{"version": 1, "tasks": ["cut short"#, Format::Json),
            (r#"{"name": "tasks", "author": {"tasks": 1}, "workflow": {"#, Format::WfFormat),
            ("/* { */ // @\n# 1\nSTRICT DiGraph \"a b\"\n{", Format::Dot),
            ("# id, time, predecessors\r 1 4\r1 2 0\r", Format::Stg),
            ("\n<?xml version='1.0'?>", Format::Dax),
            ("# E3S\n@HYPERPERIOD 1", Format::Tgff),
            ("2024\nid\twork\n1\t2", Format::Csv),
            ("Graph of the build\n\nTask;Work\n", Format::Csv),
            ("[draft]\n# id,work\n1,2", Format::Csv),
        ] {
            assert_eq!(Format::recognise(text).unwrap(), format, "{text}");
        }
        assert_says(Format::recognise("Dear Sir,\n").unwrap_err(), r#"begins with "Dear Sir,""#);
    }
}
