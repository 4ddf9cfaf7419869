//! Telling the format of a task graph from its opening.

use super::{dot, json, task_table, tgff, unread};
use crate::table::Fit;
use crate::text::{finite, head, quoted, unix_lines};
use crate::{Error, Format};

/// The format of `text`, which has no byte-order mark.
pub(super) fn recognise(text: &str) -> Result<Format, Error> {
    let body = dot::skip_comments(text);
    if body.starts_with('{') {
        return Ok(json::dialect(body));
    }
    if dot::opens_graph(body) {
        return Ok(Format::Dot);
    }
    let mut lines = body.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    let first = lines.next().unwrap_or_default();
    let second = lines.find(|line| !line.starts_with('#'));
    let is_numbers = |line: &str| line.split_whitespace().take(3).all(|word| finite(word).is_some());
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
            assert_eq!(recognise(text).unwrap(), format, "{text}");
        }
        assert_says(recognise("Dear Sir,\n").unwrap_err(), r#"begins with "Dear Sir,""#);
    }
}
