//! The instance file as it is read: ids borrowed from the text, then resolved to indices.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use crate::instance::{Ids, invalid};
use crate::{
    Draft, Edge, InstanceError, Load, Measurement, Mode, Model, Power, Processor, Speeds, Switch, Task, Units,
};

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "an instance")]
pub(super) struct InstanceFile<'a> {
    #[serde(rename = "$schema", default)]
    _schema: Option<IgnoredAny>,
    #[serde(rename = "version", default, deserialize_with = "crate::fields::version")]
    _version: u32,
    tasks: Vec<TaskEntry>,
    #[serde(borrow, default)]
    edges: Vec<EdgeEntry<'a>>,
    #[serde(borrow)]
    processors: Option<Vec<ProcessorEntry<'a>>>,
    speeds: SpeedsEntry,
    #[serde(default)]
    power: Power,
    #[serde(default, deserialize_with = "profiles")]
    profiles: BTreeMap<String, Vec<Measurement>>,
    deadline: Option<f64>,
    switch: Option<Switch>,
    #[serde(default)]
    units: Units,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a task")]
struct TaskEntry {
    id: String,
    work: Option<f64>,
    profile: Option<String>,
    release: Option<f64>,
    deadline: Option<f64>,
}

#[derive(Deserialize)]
#[serde(transparent)]
struct Id<'a>(#[serde(borrow)] Cow<'a, str>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct EdgeObject<'a> {
    #[serde(borrow)]
    from: Id<'a>,
    #[serde(borrow)]
    to: Id<'a>,
    #[serde(default)]
    delay: f64,
}

struct EdgeEntry<'a>(EdgeObject<'a>);

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a processor")]
struct ProcessorEntry<'a> {
    id: String,
    #[serde(borrow)]
    tasks: Vec<Id<'a>>,
    speeds: Option<SpeedsEntry>,
    #[serde(default, deserialize_with = "crate::fields::label")]
    clock: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "speeds")]
struct SpeedsEntry {
    model: Option<Model>,
    min: Option<f64>,
    max: Option<f64>,
    step: Option<f64>,
    modes: Option<Vec<ModeEntry>>,
}

struct ModeEntry(Mode);

impl InstanceFile<'_> {
    pub(super) fn without_mapping(self) -> Self {
        InstanceFile { processors: None, ..self }
    }

    pub(super) fn into_draft(self) -> Result<Draft, InstanceError> {
        let model = self.speeds.model.ok_or_else(|| invalid("speeds", "the key model is missing"))?;
        let tasks = self.tasks.into_iter().map(TaskEntry::into_task).collect::<Result<Vec<_>, _>>()?;
        let ids = Ids::new(&tasks)?;
        let resolve = |Id(id): &Id, place: &dyn Fn() -> String| {
            let unknown = || InstanceError::UnknownTask { place: place(), task: id.to_string() };
            ids.find(id).ok_or_else(unknown)
        };
        let mut edges = Vec::with_capacity(self.edges.len());
        for (i, EdgeEntry(edge)) in self.edges.into_iter().enumerate() {
            let place = || format!("edges[{i}]");
            edges.push(Edge::new(resolve(&edge.from, &place)?, resolve(&edge.to, &place)?, edge.delay));
        }
        let processor = |entry: ProcessorEntry| {
            let place = || format!("processor {:?}", entry.id);
            let tasks = entry.tasks.iter().map(|id| resolve(id, &place)).collect::<Result<_, _>>()?;
            let speeds = entry.speeds.map(|own| own.into_speeds(model, &format!("the speeds of {}", place())));
            Ok(Processor { tasks, speeds: speeds.transpose()?, id: entry.id, clock: entry.clock })
        };
        let processors = self.processors.map(|all| all.into_iter().map(processor).collect()).transpose()?;
        let speeds = self.speeds.into_speeds(model, "speeds")?;
        let InstanceFile { power, profiles, deadline, switch, units, .. } = self;
        Ok(Draft { tasks, edges, processors, model, speeds, power, profiles, deadline, switch, units })
    }
}

impl TaskEntry {
    fn into_task(self) -> Result<Task, InstanceError> {
        let load = match (self.work, self.profile) {
            (Some(work), None) => Load::Work(work),
            (None, Some(profile)) => Load::Profile(profile),
            _ => return Err(invalid(format!("task {:?}", self.id), "it needs either work or a profile")),
        };
        Ok(Task { id: self.id, load, release: self.release.unwrap_or(0.0), deadline: self.deadline })
    }
}

impl SpeedsEntry {
    fn into_speeds(self, model: Model, place: &str) -> Result<Speeds, InstanceError> {
        let SpeedsEntry { model: stated, min, max, step, modes } = self;
        if stated.is_some_and(|stated| stated != model) {
            return Err(invalid(place, format!("every processor has the instance's model, {model}")));
        }
        let known: &[&str] = match model {
            Model::Continuous => &["min", "max"],
            Model::Incremental => &["min", "max", "step"],
            Model::Vdd | Model::Discrete => &["modes"],
        };
        let given =
            [("min", min.is_some()), ("max", max.is_some()), ("step", step.is_some()), ("modes", modes.is_some())];
        if let Some((stray, _)) = given.iter().find(|(key, given)| *given && !known.contains(key)) {
            return Err(invalid(place, format!("the {model} model takes {}, not {stray}", known.join(", "))));
        }
        let required =
            |value: Option<f64>, key| value.ok_or_else(|| invalid(place, format!("the key {key} is missing")));
        Ok(match model {
            Model::Continuous => Speeds::Range { min: min.unwrap_or(0.0), max: max.unwrap_or(f64::INFINITY) },
            Model::Incremental => {
                Speeds::Steps { min: required(min, "min")?, max: required(max, "max")?, step: required(step, "step")? }
            }
            Model::Vdd | Model::Discrete => Speeds::Modes(modes.into_iter().flatten().map(|mode| mode.0).collect()),
        })
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for EdgeEntry<'a> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PairOrObject;

        impl<'de> Visitor<'de> for PairOrObject {
            type Value = EdgeObject<'de>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(r#"an edge: [from, to] or {"from", "to", "delay"}"#)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut pair: A) -> Result<Self::Value, A::Error> {
                let from = pair.next_element()?.ok_or_else(|| de::Error::invalid_length(0, &self))?;
                let to = pair.next_element()?.ok_or_else(|| de::Error::invalid_length(1, &self))?;
                match pair.next_element::<IgnoredAny>()? {
                    None => Ok(EdgeObject { from, to, delay: 0.0 }),
                    Some(_) => Err(de::Error::custom(r#"an edge with a delay is written {"from", "to", "delay"}"#)),
                }
            }

            fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<Self::Value, A::Error> {
                EdgeObject::deserialize(MapAccessDeserializer::new(object))
            }
        }

        deserializer.deserialize_any(PairOrObject).map(EdgeEntry)
    }
}

impl<'de> Deserialize<'de> for ModeEntry {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct SpeedOrObject;

        impl<'de> Visitor<'de> for SpeedOrObject {
            type Value = Mode;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(r#"a mode: a speed or {"speed", "power", "label"}"#)
            }

            fn visit_f64<E>(self, speed: f64) -> Result<Mode, E> {
                Ok(Mode::new(speed))
            }

            fn visit_u64<E>(self, speed: u64) -> Result<Mode, E> {
                Ok(Mode::new(speed as f64))
            }

            fn visit_i64<E>(self, speed: i64) -> Result<Mode, E> {
                Ok(Mode::new(speed as f64))
            }

            fn visit_map<A: MapAccess<'de>>(self, object: A) -> Result<Mode, A::Error> {
                #[derive(Deserialize)]
                #[serde(deny_unknown_fields)]
                struct Described {
                    speed: f64,
                    power: Option<f64>,
                    #[serde(default, deserialize_with = "crate::fields::label")]
                    label: Option<String>,
                }
                let Described { speed, power, label } = Described::deserialize(MapAccessDeserializer::new(object))?;
                let mode = Mode { power, ..Mode::new(speed) };
                Ok(label.map_or(mode, |label| mode.labelled(&label)))
            }
        }

        deserializer.deserialize_any(SpeedOrObject).map(ModeEntry)
    }
}

/// Reads the profiles, of which a plain map would silently drop one with a repeated name.
fn profiles<'de, D: Deserializer<'de>>(deserializer: D) -> Result<BTreeMap<String, Vec<Measurement>>, D::Error> {
    struct Profiles;

    impl<'de> Visitor<'de> for Profiles {
        type Value = BTreeMap<String, Vec<Measurement>>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("an object of named profiles")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Self::Value, A::Error> {
            let mut profiles = BTreeMap::new();
            while let Some(name) = object.next_key::<String>()? {
                if profiles.contains_key(&name) {
                    return Err(de::Error::custom(format!("the profile {name:?} is repeated")));
                }
                profiles.insert(name, object.next_value()?);
            }
            Ok(profiles)
        }
    }

    deserializer.deserialize_map(Profiles)
}
