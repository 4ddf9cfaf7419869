//! A timeline as a C header. Users' text appears in string literals only, never in a comment.

use std::collections::HashMap;
use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use slackwatt_model::{Instance, Schedule};

use super::{Change, Timeline, whole};

/// Writes each clock's changes and each task's start as tables in a header that compiles by itself, as C99 and as C++.
///
/// The changes are those of [`write_timeline_csv`](crate::write_timeline_csv). Times are whole nanoseconds where the
/// instance's unit of time is known. Every identifier begins with `name`, or with as much of it as C allows, so that
/// one program can include several plans.
pub fn write_timeline_header(instance: &Instance, schedule: &Schedule, name: &str, out: impl Write) -> io::Result<()> {
    let timeline = Timeline::new(instance, schedule)?;
    let (times, starts) = (Times::fitting(instance, timeline.deadline), starts(instance, schedule));
    let header = Header { instance, timeline, starts, times, name: identifier(name) };
    let mut out = BufWriter::new(out);
    write!(out, "{header}")?;
    out.flush()
}

/// Each task of a valid `schedule` with its start, in the order of time and then of its processor's tasks.
fn starts(instance: &Instance, schedule: &Schedule) -> Vec<(f64, usize)> {
    let start_of = HashMap::<&str, f64>::from_iter(schedule.tasks.iter().map(|run| (run.id.as_str(), run.start)));
    let mut starts = Vec::new();
    for processor in 0..instance.processor_count() {
        let mut time = 0.0;
        for task in instance.tasks_on(processor) {
            // Rounding must not swap two tasks of a processor.
            time = start_of[instance.tasks()[task].id.as_str()].max(time);
            starts.push((time, task));
        }
    }
    starts.sort_by(|a, b| a.0.total_cmp(&b.0));
    starts
}

struct Header<'a> {
    instance: &'a Instance,
    timeline: Timeline<'a>,
    starts: Vec<(f64, usize)>,
    times: Times,
    /// In lower case.
    name: String,
}

impl Display for Header<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (upper, version) = (self.name.to_uppercase(), env!("CARGO_PKG_VERSION"));
        writeln!(f, "/* Each clock's changes and each task's start, in the order of time. By Slackwatt {version}.")?;
        writeln!(f, " * A clock's first setting has time 0, and must be in place when the plan begins. */")?;
        writeln!(f, "#ifndef SLACKWATT_{upper}_H\n#define SLACKWATT_{upper}_H\n\n#include <stdint.h>\n")?;
        writeln!(f, "#define {upper}_CLOCK_COUNT {}u", self.timeline.clocks.len())?;
        writeln!(f, "#define {upper}_CHANGE_COUNT {}u", self.timeline.changes.len())?;
        writeln!(f, "#define {upper}_PROCESSOR_COUNT {}u", self.instance.processor_count())?;
        writeln!(f, "#define {upper}_START_COUNT {}u", self.starts.len())?;
        let suffix = self.times.suffix().to_uppercase();
        writeln!(f, "#define {upper}_DEADLINE{suffix} {}\n", self.times.literal(self.timeline.deadline))?;
        writeln!(f, "#ifdef __GNUC__\n#define {upper}_MAYBE_UNUSED __attribute__((unused))")?;
        writeln!(f, "#else\n#define {upper}_MAYBE_UNUSED\n#endif\n")?;
        self.write_changes(f)?;
        self.write_starts(f)?;
        writeln!(f, "#endif")
    }
}

impl Header<'_> {
    fn write_changes(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Timeline { clocks, changes, .. } = &self.timeline;
        let has_frequencies = changes.iter().any(|change| change.frequency.is_some());
        self.open_struct(f, "change", "when to ask for the setting")?;
        write_field(f, "uint32_t clock;", &format!("the index in {}_clock_names", self.name))?;
        if has_frequencies {
            write_field(f, &format!("uint64_t {};", self.timeline.frequency_name()), "0 where the label states none")?;
        }
        write_field(f, "double speed;", "0 for a task with a profile")?;
        write_field(f, "const char *label;", "of the mode or the option; empty where it has none")?;
        write_field(f, "const char *task;", "the first to run at the setting")?;
        writeln!(f, "}};\n")?;

        self.write_names(f, "clock", clocks.iter().map(|clock| clock.name))?;
        let row = |change: &Change| {
            let frequency =
                if has_frequencies { format!("{}u, ", change.frequency.unwrap_or(0)) } else { String::new() };
            let (time, speed) = (self.times.literal(change.time), change.step.speed.unwrap_or(0.0));
            let (label, task) = (Literal(change.step.label.as_deref().unwrap_or("")), Literal(change.task));
            format!("{{{time}, {}, {frequency}{speed:?}, {label}, {task}}}", change.clock)
        };
        let item = format!("struct {}_change", self.name);
        self.write_array(f, &item, "changes", changes.iter().map(row), "{0, 0, 0, \"\", \"\"}")
    }

    fn write_starts(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = self.instance;
        self.open_struct(f, "start", "when the task starts")?;
        write_field(f, "uint32_t processor;", &format!("the index in {}_processor_names", self.name))?;
        write_field(f, "const char *task;", "its id")?;
        writeln!(f, "}};\n")?;

        self.write_names(f, "processor", (0..instance.processor_count()).map(|index| instance.processor_id(index)))?;
        let row = |&(time, task): &(f64, usize)| {
            let id = Literal(&instance.tasks()[task].id);
            format!("{{{}, {}, {id}}}", self.times.literal(time), instance.processor_of(task))
        };
        let item = format!("struct {}_start", self.name);
        self.write_array(f, &item, "starts", self.starts.iter().map(row), "{0, 0, \"\"}")
    }

    /// Begins a struct whose first field is a time with this `meaning`.
    fn open_struct(&self, f: &mut fmt::Formatter<'_>, kind: &str, meaning: &str) -> fmt::Result {
        writeln!(f, "struct {}_{kind} {{", self.name)?;
        match self.times {
            Times::Nanoseconds(_) => write_field(f, "uint64_t time_ns;", meaning),
            Times::AsGiven => write_field(f, "double time;", &format!("{meaning}, in the input's unit of time")),
        }
    }

    fn write_names<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        kind: &str,
        names: impl Iterator<Item = &'a str>,
    ) -> fmt::Result {
        let rows = names.map(|name| Literal(name).to_string());
        self.write_array(f, "char *const", &format!("{kind}_names"), rows, "\"\"")
    }

    /// Writes an array of the type `item`, which holds the `filler` where it has no `rows`.
    fn write_array(
        &self,
        f: &mut fmt::Formatter<'_>,
        item: &str,
        array: &str,
        rows: impl Iterator<Item = String>,
        filler: &str,
    ) -> fmt::Result {
        writeln!(f, "static const {item} {}_{array}[] {}_MAYBE_UNUSED = {{", self.name, self.name.to_uppercase())?;
        let mut rows = rows.peekable();
        if rows.peek().is_none() {
            writeln!(f, "    {filler} /* C has no empty arrays. */")?;
        }
        rows.try_for_each(|row| writeln!(f, "    {row},"))?;
        writeln!(f, "}};\n")
    }
}

fn write_field(f: &mut fmt::Formatter<'_>, declaration: &str, meaning: &str) -> fmt::Result {
    writeln!(f, "    {declaration:<22} /* {meaning} */")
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
