//! A schedule as DOT.

use std::io::{self, BufWriter, Write};

use slackwatt_model::{Instance, Load, Schedule, Segment};

use super::entries::{Entry, entries};

/// Writes `schedule` as a graph that Graphviz draws and, unless tasks have profiles, [`read`](crate::read) takes back.
///
/// A node has `Weight` (its work), `Processor`, `Order`, `Start`, `Finish`, `Energy`, and `Speed1` and `Duration1`
/// for its first segment. An edge's delay is its `Weight` between processors, and its `FixedDelay` on one.
/// The schedule must list the tasks in the instance's order, as a solver's does.
pub fn write_dot(instance: &Instance, schedule: &Schedule, out: impl Write) -> io::Result<()> {
    let entries = entries(instance, schedule)?;
    let mut out = BufWriter::new(out);
    let Schedule { model, deadline, makespan, energy, .. } = schedule;
    writeln!(out, "digraph schedule {{")?;
    write!(out, "  graph [Model={model}, Deadline={deadline}, Makespan={makespan}, Energy={energy}")?;
    for (name, symbol) in [("TimeUnit", &instance.units().time), ("EnergyUnit", &instance.units().energy())] {
        if let Some(symbol) = symbol {
            write!(out, ", {name}={}", string(symbol))?;
        }
    }
    writeln!(out, "];")?;
    for Entry { task, run, processor, order, top_speed, .. } in &entries {
        write!(out, "  {} [", string(&task.id))?;
        if let Some(work) = task.work() {
            write!(out, "Weight={work}, ")?;
        }
        if let Load::Profile(name) = &task.load {
            write!(out, "Profile={}, ", string(name))?;
        }
        write!(out, "Processor={}, Order={order}, ", string(processor))?;
        write!(out, "Start={}, Finish={}, Energy={}", run.start, run.finish, run.energy)?;
        if task.release > 0.0 {
            write!(out, ", Release={}", task.release)?;
        }
        if let Some(deadline) = task.deadline {
            write!(out, ", Deadline={deadline}")?;
        }
        if let Some(top_speed) = top_speed {
            write!(out, ", TopSpeed={top_speed}")?;
        }
        for (index, segment) in run.segments.iter().enumerate() {
            write_segment(&mut out, index + 1, segment)?;
        }
        writeln!(out, "];")?;
    }
    for edge in instance.edges() {
        write!(out, "  {} -> {}", string(&entries[edge.from].task.id), string(&entries[edge.to].task.id))?;
        if edge.delay > 0.0 {
            let is_local = instance.processor_of(edge.from) == instance.processor_of(edge.to);
            write!(out, " [{}={}]", if is_local { "FixedDelay" } else { "Weight" }, edge.delay)?;
        }
        writeln!(out, ";")?;
    }
    writeln!(out, "}}")?;
    out.flush()
}

fn write_segment(out: &mut impl Write, number: usize, segment: &Segment) -> io::Result<()> {
    if let Some(speed) = segment.speed {
        write!(out, ", Speed{number}={speed}")?;
    }
    if let Some(option) = segment.option {
        write!(out, ", Option{number}={option}")?;
    }
    if let Some(label) = &segment.label {
        write!(out, ", Label{number}={}", string(label))?;
    }
    write!(out, ", Duration{number}={}", segment.duration)
}

/// `text` as an id. A whole number stays bare, as other tools' readers of schedules expect.
fn string(text: &str) -> String {
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return text.to_owned();
    }
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_says, awkward, imported, solved};

    #[test]
    fn the_problem_survives_a_round_trip() {
        let (instance, schedule) = solved(&awkward());
        let mut bytes = Vec::new();
        super::write_dot(&instance, &schedule, &mut bytes).unwrap();
        let text = String::from_utf8(bytes).unwrap();
        assert_says(&text, r#""back\\" [Weight=1.125, Processor="+P", Order=5, Start=3, Finish=4.125, Energy=1.125"#);
        let import = imported(&text);
        assert_eq!(import.draft, awkward());
        assert!(!import.notes.iter().any(|note| note.is_warning));
    }
}
