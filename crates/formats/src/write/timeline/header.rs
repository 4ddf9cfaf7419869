//! A timeline as a C header. Users' text appears in string literals only, never in a comment.

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use slackwatt_model::{Instance, Schedule};

use super::{Timeline, whole};

/// Writes each clock's changes as a table in a header that compiles by itself, as C99 and as C++.
///
/// The rows are those of [`write_timeline_csv`](crate::write_timeline_csv). Times are whole nanoseconds where the
/// instance's unit of time is known. Every identifier begins with `name`, or with as much of it as C allows, so that
/// one program can include several plans.
pub fn write_timeline_header(instance: &Instance, schedule: &Schedule, name: &str, out: impl Write) -> io::Result<()> {
    let timeline = Timeline::new(instance, schedule)?;
    let header = Header { times: Times::fitting(instance, timeline.deadline), name: identifier(name), timeline };
    let mut out = BufWriter::new(out);
    write!(out, "{header}")?;
    out.flush()
}

struct Header<'a> {
    timeline: Timeline<'a>,
    times: Times,
    /// In lower case.
    name: String,
}

impl Display for Header<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (upper, version) = (self.name.to_uppercase(), env!("CARGO_PKG_VERSION"));
        writeln!(f, "/* Each clock's changes in the order of time. Written by Slackwatt {version}.")?;
        writeln!(f, " * A clock's first setting has time 0, and must be in place when the plan begins. */")?;
        writeln!(f, "#ifndef SLACKWATT_{upper}_H\n#define SLACKWATT_{upper}_H\n\n#include <stdint.h>\n")?;
        writeln!(f, "#define {upper}_CLOCK_COUNT {}u", self.timeline.clocks.len())?;
        writeln!(f, "#define {upper}_CHANGE_COUNT {}u", self.timeline.changes.len())?;
        let suffix = self.times.suffix().to_uppercase();
        writeln!(f, "#define {upper}_DEADLINE{suffix} {}\n", self.times.literal(self.timeline.deadline))?;
        writeln!(f, "#ifdef __GNUC__\n#define {upper}_MAYBE_UNUSED __attribute__((unused))")?;
        writeln!(f, "#else\n#define {upper}_MAYBE_UNUSED\n#endif\n")?;
        self.write_struct(f)?;
        self.write_tables(f)?;
        writeln!(f, "#endif")
    }
}

impl Header<'_> {
    fn has_frequencies(&self) -> bool {
        self.timeline.changes.iter().any(|change| change.frequency.is_some())
    }

    fn write_struct(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = &self.name;
        writeln!(f, "struct {name}_change {{")?;
        let mut field = |declaration: &str, meaning: &str| writeln!(f, "    {declaration:<22} /* {meaning} */");
        match self.times {
            Times::Nanoseconds(_) => field("uint64_t time_ns;", "when to ask for the setting")?,
            Times::AsGiven => field("double time;", "when to ask for the setting, in the input's unit of time")?,
        }
        field("uint32_t clock;", &format!("the index in {name}_clock_names"))?;
        if self.has_frequencies() {
            field(&format!("uint64_t {};", self.timeline.frequency_name()), "0 where the label states none")?;
        }
        field("double speed;", "0 for a task with a profile")?;
        field("const char *label;", "of the mode or the option; empty where it has none")?;
        field("const char *task;", "the first to run at the setting")?;
        writeln!(f, "}};\n")
    }

    fn write_tables(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, upper, has_frequencies) = (&self.name, self.name.to_uppercase(), self.has_frequencies());
        writeln!(f, "static const char *const {name}_clock_names[] {upper}_MAYBE_UNUSED = {{")?;
        for clock in &self.timeline.clocks {
            writeln!(f, "    {},", Literal(clock.name))?;
        }
        if self.timeline.clocks.is_empty() {
            writeln!(f, "    \"\" /* C has no empty arrays. */")?;
        }
        writeln!(f, "}};\n\nstatic const struct {name}_change {name}_changes[] {upper}_MAYBE_UNUSED = {{")?;
        for change in &self.timeline.changes {
            write!(f, "    {{{}, {}, ", self.times.literal(change.time), change.clock)?;
            if has_frequencies {
                write!(f, "{}u, ", change.frequency.unwrap_or(0))?;
            }
            let (speed, label) = (change.step.speed.unwrap_or(0.0), change.step.label.as_deref().unwrap_or(""));
            writeln!(f, "{speed:?}, {}, {}}},", Literal(label), Literal(change.task))?;
        }
        if self.timeline.changes.is_empty() {
            writeln!(f, "    {{0, 0, 0, \"\", \"\"}} /* C has no empty arrays. */")?;
        }
        writeln!(f, "}};\n")
    }
}

/// How a header gives times.
#[derive(Clone, Copy)]
enum Times {
    /// As integers, with so many to the instance's unit.
    Nanoseconds(f64),
    AsGiven,
}

impl Times {
    /// Nanoseconds, where the unit is known and no finer than that, and 64 bits hold the `deadline`.
    fn fitting(instance: &Instance, deadline: f64) -> Self {
        let in_unit = instance.units().seconds().map(|seconds| seconds * 1e9);
        let fits = |in_unit: &f64| *in_unit >= 0.5 && whole((deadline * in_unit).round()).is_some();
        in_unit.filter(fits).map_or(Times::AsGiven, Times::Nanoseconds)
    }

    fn suffix(self) -> &'static str {
        if matches!(self, Times::AsGiven) { "" } else { "_ns" }
    }

    fn literal(self, time: f64) -> String {
        match self {
            Times::Nanoseconds(in_unit) => format!("{}u", (time * in_unit).round() as u64),
            Times::AsGiven => format!("{time:?}"),
        }
    }
}

/// The letters and digits of `name` in lower case, with `_` between its words, and `plan` before any but a letter.
pub(super) fn identifier(name: &str) -> String {
    let mut words: Vec<&str> = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|w| !w.is_empty()).collect();
    if !words.first().is_some_and(|word| word.starts_with(|c: char| c.is_ascii_alphabetic())) {
        words.insert(0, "plan");
    }
    words.join("_").to_lowercase()
}

/// Displays as a string literal of the text's UTF-8 bytes, in ASCII.
struct Literal<'a>(&'a str);

impl Display for Literal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\"")?;
        for byte in self.0.bytes() {
            match byte {
                // Two question marks could begin a trigraph.
                b'"' | b'\\' | b'?' => write!(f, "\\{}", char::from(byte))?,
                b' '..=b'~' => write!(f, "{}", char::from(byte))?,
                // Unlike a hexadecimal escape, an octal one ends after three digits.
                _ => write!(f, "\\{byte:03o}")?,
            }
        }
        f.write_str("\"")
    }
}
