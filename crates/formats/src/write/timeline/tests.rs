use slackwatt_model::{Draft, Measurement, Model, Options, Segment, Speeds, Switch, Task};

use super::*;
use crate::testing::{assert_says, awkward, solved, switching};

fn csv(instance: &Instance, schedule: &Schedule) -> String {
    let mut bytes = Vec::new();
    write_timeline_csv(instance, schedule, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

fn header(instance: &Instance, schedule: &Schedule) -> String {
    let mut bytes = Vec::new();
    write_timeline_header(instance, schedule, "plan", &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn a_change_is_asked_for_a_switch_time_before_it_is_needed() {
    let (instance, schedule) = switching();
    let rows = [
        "time,clock,frequency_hz,label,speed,task,start,time_unit",
        "0,big,1200000000,1.2 GHz,1,a,0,ms",
        "0,dsp,600000000,600 MHz,0.5,c,1,ms",
        "2,big,600000000,600 MHz,0.5,b,2.5,ms",
    ];
    assert_eq!(Vec::from_iter(csv(&instance, &schedule).lines()), rows);
    let header = header(&instance, &schedule);
    assert_says(&header, "#define PLAN_DEADLINE_NS 10000000u\n");
    assert_says(&header, "{2000000u, 0, 600000000u, 0.5, \"600 MHz\", \"b\"},\n};");
}

#[test]
fn a_header_lists_each_start_whatever_the_order_of_the_schedule() {
    let (instance, mut schedule) = switching();
    schedule.tasks.reverse();
    let starts = "    {0u, 0, \"a\"},\n    {0u, 1, \"b\"},\n    {1000000u, 2, \"c\"},\n};";
    assert_says(header(&instance, &schedule), starts);
}

#[test]
fn a_lagging_change_is_asked_for_as_its_task_starts() {
    let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
    draft.switch = Some(Switch::lagging(0.5, 0.0));
    let options = vec![Measurement::labelled(1.0, 8.0, "1410"), Measurement::labelled(2.0, 4.0, "930")];
    draft.profiles.insert("p".into(), options);
    draft.tasks.extend(["f", "g"].map(|id| Task::profiled(id, "p")));
    draft.add_processor("gpu", [0, 1]);
    let instance = draft.build().unwrap().with_deadline(3.0).unwrap();
    let ways: [&[_]; 2] = [&[(0, 1.0)], &[(0, 0.5), (1, 1.0)]];
    let segments = |task: usize| ways[task].iter().map(|&(way, time)| Segment::of_option(way, None, time)).collect();
    let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
    let rows = ["time,clock,frequency,label,speed,task,start", "0,gpu,1410,1410,,f,0", "1,gpu,930,930,,g,1.5"];
    assert_eq!(Vec::from_iter(csv(&instance, &schedule).lines()), rows);
    assert_says(header(&instance, &schedule), "{1.0, 0, 930u, 0.0, \"930\", \"g\"},");
}

#[test]
fn names_stay_text() {
    let (instance, schedule) = solved(&awkward());
    let text = csv(&instance, &schedule);
    assert!(text.starts_with('\u{feff}') && text.contains("\n0,'+P,,,1,数据 准备,0.5\n"), "{text}");
    assert!(header(&instance, &schedule).is_ascii());
    let identifiers = ["Night--mode", "2x", "_", "план"].map(header::identifier);
    assert_eq!(identifiers, ["night_mode", "plan_2x", "plan", "plan"]);
}

#[test]
fn an_invalid_schedule_writes_nothing() {
    let (instance, mut schedule) = switching();
    schedule.tasks.pop();
    let mut bytes = Vec::new();
    let error = write_timeline_header(&instance, &schedule, "plan", &mut bytes).unwrap_err();
    assert_eq!((error.kind(), bytes.len()), (io::ErrorKind::InvalidInput, 0));
}
