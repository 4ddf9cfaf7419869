//! The instance file as it is written: streamed, with defaults left out.

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::{Edge, FORMAT_VERSION, Instance, Load, Mode, Model, Power, Processor, Speeds, Task, Units};

impl Serialize for Instance {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (draft, tasks) = (self.draft(), self.tasks());
        let mut file = serializer.serialize_map(None)?;
        file.serialize_entry("version", &FORMAT_VERSION)?;
        file.serialize_entry("tasks", &List(tasks.iter().map(TaskEntry)))?;
        file.serialize_entry("edges", &List(draft.edges.iter().map(|edge| EdgeEntry(edge, tasks))))?;
        if let Some(processors) = self.processors() {
            file.serialize_entry("processors", &List(processors.iter().map(|p| ProcessorEntry(p, tasks))))?;
        }
        file.serialize_entry("speeds", &SpeedsEntry(Some(draft.model), &draft.speeds))?;
        if draft.power != Power::default() {
            file.serialize_entry("power", &draft.power)?;
        }
        if !draft.profiles.is_empty() {
            file.serialize_entry("profiles", &draft.profiles)?;
        }
        if let Some(switch) = &draft.switch {
            file.serialize_entry("switch", switch)?;
        }
        if draft.units != Units::default() {
            file.serialize_entry("units", &draft.units)?;
        }
        if let Some(deadline) = self.deadline() {
            file.serialize_entry("deadline", &deadline)?;
        }
        file.end()
    }
}

struct List<I>(I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

struct TaskEntry<'a>(&'a Task);

impl Serialize for TaskEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Task { id, load, release, deadline } = self.0;
        let mut entry = serializer.serialize_map(None)?;
        entry.serialize_entry("id", id)?;
        match load {
            Load::Work(work) => entry.serialize_entry("work", work)?,
            Load::Profile(name) => entry.serialize_entry("profile", name)?,
        }
        if *release > 0.0 {
            entry.serialize_entry("release", release)?;
        }
        if let Some(deadline) = deadline {
            entry.serialize_entry("deadline", deadline)?;
        }
        entry.end()
    }
}

struct EdgeEntry<'a>(&'a Edge, &'a [Task]);

impl Serialize for EdgeEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let EdgeEntry(edge, tasks) = self;
        let (from, to) = (&tasks[edge.from].id, &tasks[edge.to].id);
        if edge.delay == 0.0 {
            return [from, to].serialize(serializer);
        }
        let mut entry = serializer.serialize_map(None)?;
        entry.serialize_entry("from", from)?;
        entry.serialize_entry("to", to)?;
        entry.serialize_entry("delay", &edge.delay)?;
        entry.end()
    }
}

struct ProcessorEntry<'a>(&'a Processor, &'a [Task]);

impl Serialize for ProcessorEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let ProcessorEntry(processor, tasks) = self;
        let mut entry = serializer.serialize_map(None)?;
        entry.serialize_entry("id", &processor.id)?;
        entry.serialize_entry("tasks", &List(processor.tasks.iter().map(|&task| &tasks[task].id)))?;
        if let Some(clock) = &processor.clock {
            entry.serialize_entry("clock", clock)?;
        }
        if let Some(speeds) = &processor.speeds {
            entry.serialize_entry("speeds", &SpeedsEntry(None, speeds))?;
        }
        entry.end()
    }
}

struct SpeedsEntry<'a>(Option<Model>, &'a Speeds);

impl Serialize for SpeedsEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut entry = serializer.serialize_map(None)?;
        if let Some(model) = &self.0 {
            entry.serialize_entry("model", model)?;
        }
        match self.1 {
            Speeds::Range { min, max } => {
                if *min > 0.0 {
                    entry.serialize_entry("min", min)?;
                }
                if max.is_finite() {
                    entry.serialize_entry("max", max)?;
                }
            }
            Speeds::Modes(modes) if modes.is_empty() => {}
            Speeds::Modes(modes) => entry.serialize_entry("modes", &List(modes.iter().map(ModeEntry)))?,
            Speeds::Steps { min, max, step } => {
                entry.serialize_entry("min", min)?;
                entry.serialize_entry("max", max)?;
                entry.serialize_entry("step", step)?;
            }
        }
        entry.end()
    }
}

struct ModeEntry<'a>(&'a Mode);

impl Serialize for ModeEntry<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Mode { speed, power, label } = *self.0;
        if power.is_none() && label.is_none() {
            return serializer.serialize_f64(speed);
        }
        let mut entry = serializer.serialize_map(None)?;
        entry.serialize_entry("speed", &speed)?;
        if let Some(power) = power {
            entry.serialize_entry("power", &power)?;
        }
        if let Some(label) = label {
            entry.serialize_entry("label", label)?;
        }
        entry.end()
    }
}
