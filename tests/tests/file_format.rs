//! The JSON files as a contract: version 1 opens for good, and the published schemas agree with the reader and writer.
//!
//! The files in `fixtures/v1` stand for those that users have saved. Add to them, but never edit one.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};
use slackwatt_model::{Draft, Instance, JsonError, Model, Options, Schedule, verify};

/// Each fixture, with the energy of its schedule.
const FIXTURES: [(&str, f64); 4] = [("vdd", 23.25), ("continuous", 24.0), ("incremental", 14.75), ("discrete", 3.0)];

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

fn read(path: &Path) -> Value {
    serde_json::from_str(&fs::read_to_string(path).unwrap()).unwrap()
}

fn fixture(name: &str, kind: &str) -> Value {
    read(&in_project(&format!("tests/fixtures/v1/{name}.{kind}.json")))
}

/// The fixture `name` with `value` at the JSON `pointer`, or without that key for `null`.
fn edited(name: &str, kind: &str, pointer: &str, value: Value) -> Value {
    let mut file = fixture(name, kind);
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    match (file.pointer_mut(parent).unwrap(), value) {
        (Value::Array(items), value) => items[key.parse::<usize>().unwrap()] = value,
        (Value::Object(keys), Value::Null) => assert!(keys.remove(key).is_some(), "{pointer} is not there"),
        (object, value) => object[key] = value,
    }
    file
}

/// The published schema of `kind`, as a check that returns its complaint.
fn schema(kind: &str) -> impl Fn(&Value) -> Result<(), String> + use<> {
    let (mut compiler, mut schemas) = (boon::Compiler::new(), boon::Schemas::new());
    compiler.add_resource("urn:schema", read(&in_project(&format!("docs/schemas/{kind}.schema.json")))).unwrap();
    let index = compiler.compile("urn:schema", &mut schemas).unwrap();
    move |file| schemas.validate(file, index).map_err(|complaint| format!("{complaint:#}"))
}

/// The instances among the fixtures, the examples and the manual's page on these files.
fn all_instances() -> Vec<Value> {
    let examples = fs::read_dir(in_project("docs/examples")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> =
        examples.filter(|path| path.extension() == Some("json".as_ref())).map(|p| read(&p)).collect();
    files.retain(|file| file.get("speeds").is_some());
    assert!(!files.is_empty(), "no example is an instance");
    files.extend(FIXTURES.map(|(name, _)| fixture(name, "instance")));
    files.push(manual().0);
    files
}

/// The instance and the schedule that the manual shows.
fn manual() -> (Value, Value) {
    let page = fs::read_to_string(in_project("docs/json.md")).unwrap();
    let mut blocks = page.split("```json").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let mut next = || serde_json::from_str(blocks.next().unwrap()).unwrap();
    (next(), next())
}

#[test]
fn version_1_files_open_and_mean_what_they_meant() {
    for (name, energy) in FIXTURES {
        let schedule = Schedule::from_json(&fixture(name, "schedule").to_string()).unwrap();
        let instance = Instance::from_json(&fixture(name, "instance").to_string()).unwrap();
        assert_eq!(verify(&instance, &schedule).unwrap().energy, energy, "{name}");
        assert_eq!(instance.full_speed_energy(), schedule.full_speed_energy, "{name}");
        assert_eq!(Draft::from_json(&instance.to_json()).unwrap(), instance.to_draft(), "{name}");
        assert_eq!(Schedule::from_json(&schedule.to_json()).unwrap(), schedule, "{name}");
    }
}

#[test]
fn a_newer_version_is_refused() {
    let newer = |kind| edited("vdd", kind, "/version", json!(2)).to_string();
    assert_eq!(Instance::from_json(&newer("instance")).unwrap_err(), JsonError::NewerVersion(2));
    assert_eq!(Schedule::from_json(&newer("schedule")).unwrap_err(), JsonError::NewerVersion(2));
}

#[test]
fn the_schemas_accept_the_examples_and_what_slackwatt_makes_of_them() {
    let (check_instance, check_schedule) = (schema("instance"), schema("schedule"));
    for (name, _) in FIXTURES {
        check_schedule(&fixture(name, "schedule")).unwrap();
    }
    for file in all_instances() {
        check_instance(&file).unwrap();
        let instance = Instance::from_json(&file.to_string()).unwrap();
        check_instance(&json!(instance)).unwrap();
        let deadline = instance.deadline().or(instance.full_speed_makespan().map(|makespan| 1.5 * makespan)).unwrap();
        let instance = instance.with_deadline(deadline).unwrap();
        check_schedule(&json!(slackwatt::solve(&instance, &Options::default()).unwrap())).unwrap();
        if instance.model() == Model::Incremental {
            check_schedule(&json!(slackwatt_approx::solve(&instance, &Options::default()).unwrap())).unwrap();
        }
    }
}

#[test]
fn the_schedule_in_the_manual_solves_its_instance() {
    let (instance, schedule) = manual();
    schema("schedule")(&schedule).unwrap();
    let instance = Instance::from_json(&instance.to_string()).unwrap();
    let shown = verify(&instance, &Schedule::from_json(&schedule.to_string()).unwrap()).unwrap().energy;
    assert!((slackwatt::solve(&instance, &Options::default()).unwrap().energy / shown - 1.0).abs() < 1e-6);
}

#[test]
fn the_schema_and_the_reader_both_reject_bad_instances() {
    let check = schema("instance");
    for (name, pointer, value) in [
        ("vdd", "/version", json!(2)),
        ("vdd", "/dealine", json!(5)),
        ("vdd", "/deadline", json!("5")),
        ("vdd", "/tasks", Value::Null),
        ("vdd", "/tasks/1/id", json!(1)),
        ("vdd", "/tasks/1/work", json!(-1)),
        ("vdd", "/tasks/1/work", Value::Null),
        ("vdd", "/tasks/1/profile", json!("kernel")),
        ("vdd", "/tasks/1/relase", json!(1)),
        ("vdd", "/edges/0", json!(["begin", "read", 1])),
        ("vdd", "/edges/1/delay", json!(-0.5)),
        ("vdd", "/processors/0/tasks", Value::Null),
        ("vdd", "/processors/1/speeds", json!({"max": 2})),
        ("vdd", "/speeds/model", json!("turbo")),
        ("vdd", "/speeds/model", Value::Null),
        ("vdd", "/speeds/modes/0", json!(0)),
        ("vdd", "/speeds/modes/2/speed", Value::Null),
        ("vdd", "/speeds/modes/2/label", json!([])),
        ("vdd", "/processors/0/clock", json!(true)),
        ("vdd", "/units", json!({"length": "m"})),
        ("vdd", "/switch", json!({"time": 1})),
        ("discrete", "/switch", json!({"time": 1, "lag": 1})),
        ("discrete", "/switch", json!({"energy": -1})),
        ("discrete", "/switch", json!({"delay": 1})),
        ("vdd", "/power/exponent", json!(1)),
        ("vdd", "/profiles/kernel", json!([])),
        ("vdd", "/profiles/kernel/0/time", json!(0)),
        ("discrete", "/speeds/model", json!("continuous")),
        ("continuous", "/speeds/modes", json!([1])),
        ("continuous", "/power", json!({"coefficient": 0})),
        ("incremental", "/speeds/step", Value::Null),
    ] {
        let file = edited(name, "instance", pointer, value);
        assert!(check(&file).is_err(), "the schema accepts {pointer} in {file}");
        assert!(Instance::from_json(&file.to_string()).is_err(), "the reader accepts {pointer} in {file}");
    }
}

#[test]
fn the_schema_rejects_bad_schedules_but_not_new_keys() {
    let check = schema("schedule");
    check(&edited("vdd", "schedule", "/novelty", json!(true))).unwrap();
    for (pointer, value) in [
        ("/version", json!(2)),
        ("/status", json!("good")),
        ("/lower_bound", Value::Null),
        ("/energy", json!(-1)),
        ("/stats/seconds", Value::Null),
        ("/model", json!("turbo")),
        ("/switches", json!(0.5)),
        ("/tasks/1/start", Value::Null),
        ("/tasks/1/segments/0/speed", Value::Null),
        ("/tasks/1/segments/0/option", json!(0)),
        ("/tasks/3/segments/0/option", json!(0.5)),
        ("/tasks/1/segments/0/speed", json!(-1)),
    ] {
        assert!(check(&edited("vdd", "schedule", pointer, value)).is_err(), "the schema accepts {pointer}");
    }
}
