//! The JSON form of instances and schedules.

mod read;
mod write;

use serde::{Deserialize, Serialize};

use crate::{Draft, FORMAT_VERSION, Instance, JsonError, Schedule};

impl Draft {
    /// Reads an instance file. Ids are resolved; the other checks are left to [`build`](Draft::build).
    pub fn from_json(text: &str) -> Result<Draft, JsonError> {
        Ok(parse::<read::InstanceFile>(text)?.into_draft()?)
    }

    /// Like [`from_json`](Self::from_json), but discards the file's mapping, valid or not.
    pub fn from_json_without_mapping(text: &str) -> Result<Draft, JsonError> {
        Ok(parse::<read::InstanceFile>(text)?.without_mapping().into_draft()?)
    }
}

impl Instance {
    /// Reads and checks an instance file.
    pub fn from_json(text: &str) -> Result<Instance, JsonError> {
        Ok(Draft::from_json(text)?.build()?)
    }

    /// The instance file, on one line. `Instance` is also [`Serialize`], for any other layout or writer.
    pub fn to_json(&self) -> String {
        to_json(self)
    }
}

impl Schedule {
    /// Reads a schedule file. Only `model` and `tasks` are required, and unknown keys are ignored.
    pub fn from_json(text: &str) -> Result<Schedule, JsonError> {
        parse(text)
    }

    /// The schedule file, on one line. `Schedule` is also [`Serialize`], for any other layout or writer.
    pub fn to_json(&self) -> String {
        to_json(self)
    }
}

fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("all keys are strings")
}

fn parse<'a, T: Deserialize<'a>>(text: &'a str) -> Result<T, JsonError> {
    let text = text.strip_prefix('\u{feff}').unwrap_or(text);
    serde_json::from_str(text).map_err(|error| explain::<T>(text, &error))
}

/// Reads `text` again to find out more about `error`, which would slow down the reading of a good file.
fn explain<'a, T: Deserialize<'a>>(text: &'a str, error: &serde_json::Error) -> JsonError {
    #[derive(Deserialize)]
    struct Versioned {
        version: f64,
    }

    if let Ok(Versioned { version }) = serde_json::from_str(text)
        && version > f64::from(FORMAT_VERSION)
        && version.fract() == 0.0
    {
        return JsonError::NewerVersion(version as u64);
    }
    let (line, column) = (error.line(), error.column());
    let whole = error.to_string();
    let mut message = whole.strip_suffix(&format!(" at line {line} column {column}")).unwrap_or(&whole).to_owned();
    let rest = text.lines().nth(line.saturating_sub(1)).and_then(|line| line.get(column.saturating_sub(1)..));
    if let Some(word) = ["NaN", "Infinity", "nan", "inf"].iter().find(|&word| rest.is_some_and(|r| r.starts_with(word)))
    {
        message = format!("{word} is not a finite number");
    } else if message == "number out of range" {
        message = "the number is too large to be finite".into();
    }
    if let Err(traced) = serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(text))
        && traced.path().iter().len() > 0
    {
        let path = traced.path().to_string();
        let known = path.trim_end_matches(['?', '.']).escape_debug().to_string();
        message = if known.is_empty() { message } else { format!("{known}: {message}") };
    }
    JsonError::Syntax { line, column, message }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{example, example_schedule};

    const EVERYTHING: &str = r#"{"version": 1,
        "tasks": [{"id": "a\"", "work": 3, "release": 0.5}, {"id": "b", "profile": "p", "deadline": 9}],
        "edges": [["a\"", "b"], {"from": "a\"", "to": "b", "delay": 0.1}],
        "processors": [{"id": "P", "tasks": ["a\""], "speeds": {"modes": [1, {"speed": 2, "power": 5}]}},
                       {"id": "Q", "tasks": ["b"]}],
        "speeds": {"model": "vdd"}, "power": {"static": 0.5, "idle": 0.25},
        "profiles": {"p": [{"time": 1, "energy": 2, "label": 1410}]}, "deadline": 10}"#;

    #[track_caller]
    fn refused(from: &str, to: &str, words: &str) {
        let message = Instance::from_json(&EVERYTHING.replacen(from, to, 1)).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }

    #[test]
    fn instances_and_schedules_survive_a_round_trip() {
        let instance = Instance::from_json(EVERYTHING).unwrap();
        assert_eq!(instance.full_speed_makespan(), Some(3.1));
        assert_eq!(Draft::from_json(&instance.to_json()).unwrap(), instance.to_draft());
        let schedule = example_schedule(&example().build().unwrap());
        assert_eq!(Schedule::from_json(&schedule.to_json()).unwrap(), schedule);
    }

    #[test]
    fn labels_clocks_switches_and_units_survive_and_labels_reach_the_segments() {
        let text = r#"{"tasks": [{"id": "a", "work": 2}], "processors": [{"id": "P", "tasks": ["a"], "clock": 0}],
            "speeds": {"model": "discrete", "modes": [{"speed": 1, "label": 600}, {"speed": 2, "power": 3, "label": "top"}]},
            "switch": {"time": 0.5}, "units": {"time": "ms"}, "deadline": 2}"#;
        let instance = Instance::from_json(text).unwrap();
        assert_eq!(Draft::from_json(&instance.to_json()).unwrap(), instance.to_draft());
        assert_eq!((instance.clocks()[0].name, instance.switch().unwrap().time), ("0", 0.5));
        let slow = |_| vec![crate::Segment::at_speed(1.0, 2.0)];
        let schedule = Schedule::assemble(&instance, "test", slow, 0.0, &Default::default()).unwrap();
        assert_eq!(schedule.tasks[0].segments[0].label.as_deref(), Some("600"));
        assert_eq!(Schedule::from_json(&schedule.to_json()).unwrap(), schedule);
    }

    #[test]
    fn faults_name_their_place() {
        refused("\"work\"", "\"wrok\"", "line 2, column 38: tasks[0].wrok: unknown field `wrok`");
        refused("3,", "NaN,", "tasks[0].work: NaN is not a finite number");
        refused("3,", "1e999,", "tasks[0].work: the number is too large");
        refused("\"work\": 3,", "", "it needs either work or a profile");
        refused("\"b\"],", "\"c\"],", r#"edges[0] names the unknown task "c""#);
        refused("\"b\"],", "\"b\", 2],", "an edge with a delay is written");
        refused("\"delay\"", "\"dealy\"", "unknown field `dealy`");
        refused("\"vdd\"", "\"vdd\", \"max\": 2", "the vdd model takes modes, not max");
        refused("{\"p\": [", "{\"p\": [], \"p\": [", "is repeated");
    }

    #[test]
    fn a_newer_version_is_refused_whatever_else_it_holds() {
        let newer = r#"{"novelty": true, "version": 2}"#;
        assert_eq!(Instance::from_json(newer).unwrap_err(), JsonError::NewerVersion(2));
        assert_eq!(Schedule::from_json(newer).unwrap_err(), JsonError::NewerVersion(2));
    }

    #[test]
    fn a_version_may_be_written_as_a_float() {
        assert!(Instance::from_json(&EVERYTHING.replacen(": 1,", ": 1.0,", 1)).is_ok());
        refused(": 1,", ": 1.5,", "there is no format version 1.5");
        refused(": 1,", ": 2.0,", "format version 2 is newer");
    }

    #[test]
    fn a_discarded_mapping_need_not_be_valid() {
        let text = EVERYTHING.replace("[\"b\"]}", "[\"nobody\"]}");
        assert!(Draft::from_json(&text).is_err());
        assert_eq!(Draft::from_json_without_mapping(&text).unwrap().processors, None);
    }
}
