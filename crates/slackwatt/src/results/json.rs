//! JSON with one key, task or point to a line: readable, quick to write, and easy to search and diff.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{Formatter, Serializer};

/// Streams `value` and a line end to `out`.
pub(crate) fn write(out: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    value.serialize(&mut Serializer::with_formatter(&mut *out, Lines::default()))?;
    out.write_all(b"\n")
}

/// Appends `item` as a line of a list that is directly inside the outermost value.
#[cfg(feature = "cli")]
pub(crate) fn write_item(out: &mut Vec<u8>, item: &impl Serialize, is_first: bool) -> io::Result<()> {
    let mut lines = Lines { depth: 2, empty: false };
    lines.member(out, is_first)?;
    Ok(item.serialize(&mut Serializer::with_formatter(out, lines))?)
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
    #[test]
    fn only_the_two_outer_levels_break_lines() {
        let mut text = Vec::new();
        super::write(&mut text, &serde_json::json!({"a": [], "b": [{"c": [1, 2], "d": {}}, 3]})).unwrap();
        let expected = "{\n  \"a\": [],\n  \"b\": [\n    {\"c\": [1, 2], \"d\": {}},\n    3\n  ]\n}\n";
        assert_eq!(String::from_utf8(text).unwrap(), expected);
    }
}
