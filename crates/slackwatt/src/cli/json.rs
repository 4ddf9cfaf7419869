//! JSON with one key, task or point to a line: readable, quick to write, and easy to search and diff.

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};
use slackwatt::Schedule;
use slackwatt::model::Run;

/// The tasks that one thread formats at a time, and how many such batches are held before they are written.
const BATCH: usize = 2048;
const BATCHES: usize = 16;

/// Streams `value` and a line end to `out`.
pub(super) fn write(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *out, Lines::default()))?;
    out.write_all(b"\n")
}

/// Writes the same as [`write`], but formats the tasks on all threads. `proven` is that of a budget search.
pub(super) fn write_schedule(out: &mut impl Write, schedule: &mut Schedule, proven: Option<bool>) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<'a> {
        #[serde(skip_serializing_if = "Option::is_none")]
        proven: Option<bool>,
        #[serde(flatten)]
        schedule: &'a Schedule,
    }

    let runs = std::mem::take(&mut schedule.tasks);
    let mut frame = Vec::new();
    let framed = write(&mut frame, &Document { proven, schedule });
    schedule.tasks = runs;
    framed?;
    let (Some(head), [first, rest @ ..]) = (frame.strip_suffix(b"]\n}\n"), &schedule.tasks[..]) else {
        return write(out, &Document { proven, schedule });
    };
    let lines = |runs: &[Run], is_first: bool| {
        let mut text = Vec::with_capacity(256 * runs.len());
        for run in runs {
            let mut lines = Lines { depth: 2, empty: false };
            lines.member(&mut text, is_first)?;
            run.serialize(&mut Serializer::with_formatter(&mut text, lines))?;
        }
        io::Result::Ok(text)
    };
    out.write_all(head)?;
    out.write_all(&lines(std::slice::from_ref(first), true)?)?;
    for runs in rest.chunks(BATCH * BATCHES) {
        let texts: Vec<_> = runs.par_chunks(BATCH).map(|runs| lines(runs, false)).collect();
        texts.into_iter().try_for_each(|text| out.write_all(&text?))?;
    }
    out.write_all(b"\n  ]\n}\n")
}

/// Breaks lines in the outermost value and in those directly inside it.
#[derive(Default)]
struct Lines {
    depth: usize,
    /// Whether the innermost open array or object has no member yet.
    empty: bool,
}

const LINE_STARTS: [&[u8]; 3] = [b"\n", b"\n  ", b"\n    "];

impl Lines {
    fn open<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        self.depth += 1;
        self.empty = true;
        out.write_all(bracket)
    }

    fn member<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.empty = false;
        match (LINE_STARTS.get(self.depth), first) {
            (None, true) => Ok(()),
            (None, false) => out.write_all(b", "),
            (Some(start), true) => out.write_all(start),
            (Some(start), false) => out.write_all(b",").and_then(|()| out.write_all(start)),
        }
    }

    fn close<W: Write + ?Sized>(&mut self, out: &mut W, bracket: &[u8]) -> io::Result<()> {
        if self.depth < LINE_STARTS.len() && !self.empty {
            out.write_all(LINE_STARTS[self.depth - 1])?;
        }
        self.depth -= 1;
        self.empty = false;
        out.write_all(bracket)
    }
}

impl Formatter for Lines {
    fn begin_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"[")
    }

    fn begin_array_value<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn end_array<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"]")
    }

    fn begin_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.open(out, b"{")
    }

    fn begin_object_key<W: Write + ?Sized>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.member(out, first)
    }

    fn begin_object_value<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        out.write_all(b": ")
    }

    fn end_object<W: Write + ?Sized>(&mut self, out: &mut W) -> io::Result<()> {
        self.close(out, b"}")
    }
}

#[cfg(test)]
mod tests {
    use slackwatt::{Draft, Model, Options, Speeds};

    #[test]
    fn a_schedule_in_batches_is_the_same_text() {
        for tasks in [0, 1, super::BATCH + 2] {
            let mut draft = Draft::new(Model::Continuous, Speeds::UNBOUNDED);
            (0..tasks).for_each(|task| _ = draft.add_task(task.to_string(), 1.0));
            draft.deadline = Some(3.0);
            let mut schedule = slackwatt::solve(&draft.build().unwrap(), &Options::default()).unwrap();
            let (mut batched, mut plain) = (Vec::new(), Vec::new());
            super::write_schedule(&mut batched, &mut schedule, None).unwrap();
            super::write(&mut plain, &schedule).unwrap();
            assert!(batched == plain, "{tasks} tasks");
        }
    }

    #[test]
    fn only_the_two_outer_levels_break_lines() {
        let mut text = Vec::new();
        super::write(&mut text, &serde_json::json!({"a": [], "b": [{"c": [1, 2], "d": {}}, 3]})).unwrap();
        let expected = "{\n  \"a\": [],\n  \"b\": [\n    {\"c\": [1, 2], \"d\": {}},\n    3\n  ]\n}\n";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
