use slackwatt_model::{Draft, Model, Options, Segment, Speeds};

use super::*;
use crate::testing::switching;

/// Three tasks at speed 2 on two processors, in a given unit of time.
fn example(unit: f64) -> (Instance, Schedule) {
    let mut draft = Draft::new(Model::Continuous, Speeds::UNBOUNDED);
    let [a, b, c] = [("a\"", 2.0), ("b", 4.0), ("c", 2.0)].map(|(id, work)| draft.add_task(id, work * unit));
    draft.add_processor("P", [b, a]);
    draft.add_processor("Q", [c]);
    (draft.deadline, draft.power.idle) = (Some(4.0 * unit), 0.5);
    let instance = draft.build().unwrap();
    let segments = |task: usize| vec![Segment::at_speed(2.0, instance.tasks()[task].work().unwrap() / 2.0)];
    let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
    (instance, schedule)
}

/// The values at `pointers` in each event of the given phase.
fn events((instance, schedule): &(Instance, Schedule), phase: &str, pointers: &[&str]) -> Value {
    let mut text = Vec::new();
    write_trace(instance, schedule, &mut text).unwrap();
    let trace: Value = serde_json::from_slice(&text).unwrap();
    let matching = trace["traceEvents"].as_array().unwrap().iter().filter(|event| event["ph"] == phase);
    let values = matching.map(|event| pointers.iter().map(|p| event.pointer(p).cloned()).collect::<Option<Value>>());
    values.flatten().collect()
}

#[test]
fn each_processor_has_a_named_track_of_tasks() {
    let example = example(1.0);
    assert_eq!(events(&example, "M", &["/tid", "/args/name"]), json!([[1, "P"], [2, "Q"]]));
    assert_eq!(
        events(&example, "X", &["/tid", "/name", "/ts", "/dur", "/args/speed", "/args/energy"]),
        json!([[1, "b", 0.0, 2e6, 2.0, 16.0], [1, "a\"", 2e6, 1e6, 2.0, 8.0], [2, "c", 0.0, 1e6, 2.0, 8.0]])
    );
}

#[test]
fn the_counter_follows_total_power_to_the_deadline() {
    let samples = events(&example(1.0), "C", &["/ts", "/args/total"]);
    assert_eq!(samples, json!([[0.0, 16.0], [1e6, 8.5], [3e6, 1.0], [4e6, 0.0]]));
}

#[test]
fn times_that_a_viewer_cannot_hold_are_scaled() {
    for (unit, name) in [(1e-9, "1e-9"), (1e12, "1e12")] {
        assert_eq!(events(&example(unit), "i", &["/ts"]), json!([[4e6]]));
        let process = &events(&example(unit), "M", &["/args/name"])[0][0];
        assert_eq!(process, &format!("Schedule (1 s shown = {name} units of time)"));
    }
}

#[test]
fn known_units_give_real_microseconds() {
    let example = switching();
    let slices = json!([["a", 0.0, 2000.0], ["b", 0.0, 4500.0], ["c", 1000.0, 2000.0]]);
    assert_eq!(events(&example, "X", &["/name", "/ts", "/dur"]), slices);
    let process = &events(&example, "M", &["/args/name"])[0][0];
    assert_eq!(process, "Schedule (durations in ms, power in W, energy in mJ)");
}

#[test]
fn clocks_have_counters_and_switches_have_marks() {
    let example = switching();
    let samples = json!([["clock big", 0.0, 1200.0], ["clock big", 2500.0, 600.0], ["clock dsp", 1000.0, 600.0]]);
    assert_eq!(events(&example, "C", &["/name", "/ts", "/args/MHz"]), samples);
    assert_eq!(events(&example, "i", &["/tid", "/ts", "/args/to"]), json!([[2, 2000.0, "600 MHz"]]));
}

#[test]
fn an_invalid_schedule_writes_nothing() {
    let (instance, mut schedule) = example(1.0);
    schedule.tasks.pop();
    let mut text = Vec::new();
    assert_eq!(write_trace(&instance, &schedule, &mut text).unwrap_err().kind(), io::ErrorKind::InvalidInput);
    assert!(text.is_empty());
}
