//! `slackwatt map`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, assert_near, column};

/// The tasks of each processor.
fn orders(instance: &Value) -> Value {
    column(&instance["processors"], "tasks").into()
}

#[test]
fn the_printed_instance_solves_to_the_energy_that_is_told() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", "id,work,processor\na,2,x\nb,2,x\nc,0,y");
    let run = sandbox.run("map pair.csv --slack 1 --report pair.html --trace trace.json");
    run.ends(0, &["energy 4 before the search and 1 after it, 75.0% less", "to the lower bound 1 over all mappings"]);
    assert_eq!(run.json()["deadline"], 4.0);
    assert_near(&sandbox.pipe(run.text(), "solve - --json").json()["energy"], 1.0);
    assert!(sandbox.path("pair.html").exists() && sandbox.path("trace.json").exists());

    let again = sandbox.pipe(run.text(), "map -");
    again.ends(0, &["no better mapping was found"]);
    assert_eq!(again.json(), run.json());
}

#[test]
fn communication_is_paid_only_between_the_processors_that_are_found() {
    let sandbox = Sandbox::new();
    sandbox.write("fork.dot", "digraph { node [Weight=4]; a -> b [Weight=9]; a -> c [Weight=1] }");
    let instance = sandbox.run("map fork.dot --processors 2 --deadline 12").json();
    assert_eq!(instance["edges"], json!([["a", "b"], {"from": "a", "to": "c", "delay": 1.0}]));
}

#[test]
fn a_run_time_is_converted_when_its_task_changes_cluster() {
    let sandbox = Sandbox::new();
    sandbox.write("two.csv", "cluster,mhz,mw\nlittle,500,100\nbig,1000,1000");
    sandbox.write("sheet.csv", "id,time (ms),core\na,3,big-0\nb,2,little-0");
    let mapped = sandbox.run("map sheet.csv --speed-table two.csv --deadline 8");
    let schedule = sandbox.pipe(mapped.text(), "solve - --json").json();
    assert_eq!(column(&schedule["tasks"], "processor"), ["little-0", "little-0"]);
    assert_near(&schedule["tasks"][0]["segments"][0]["duration"], 6.0);
    assert_near(&schedule["tasks"][1]["segments"][0]["duration"], 2.0);
}

#[test]
fn a_late_start_is_mended_or_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.write("three.csv", "id,work,processor\na,2,x\nb,2,x\nc,2,x\nd,0,y");
    let map = |flags: &str| sandbox.run(&format!("map three.csv {flags}"));
    map("--deadline 4").ends(0, &["before it, the mapping missed a deadline"]);
    map("--deadline 3.5").ends(1, &["no mapping was found", "none was proven impossible"]);
    map("--deadline 2.5").ends(1, &["no mapping meets the deadline"]);
    map("--deadline 1.5").ends(1, &["even on unlimited processors", "the shortest possible is 2"]);
    map("").ends(2, &["no deadline", "--slack"]);
}

#[test]
fn without_time_the_start_is_printed() {
    let sandbox = Sandbox::new();
    let start = sandbox.run("convert tasks.csv --slack 1.2").json();
    assert_eq!(orders(&sandbox.run("map tasks.csv --slack 1.2 --time-limit 0").json()), orders(&start));
}

#[test]
fn a_budget_buys_a_shorter_deadline() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.csv", "id,work,processor\na,2,x\nb,2,x\nc,0,y");
    let run = sandbox.run("map pair.csv --budget 1");
    assert_has(&run.stderr, &["shortens the deadline from 8", "to 4"]);
    assert_near(&run.json()["deadline"], 4.0);
}

#[test]
fn processors_to_spare_do_no_harm() {
    let sandbox = Sandbox::new();
    let energy = |processors: usize| {
        let mapped = sandbox.run(&format!("map graph.dot --processors {processors} --deadline 13"));
        sandbox.pipe(mapped.text(), "solve - --json").json()["energy"].clone()
    };
    assert_near(&energy(1000), energy(5).as_f64().unwrap());
}

#[test]
fn a_new_order_of_measured_passes_gets_a_warning() {
    let sandbox = Sandbox::new();
    let mut step = json!({
        "tasks": [{"id": "a", "profile": "pass"}, {"id": "b", "profile": "pass"}, {"id": "c", "profile": "pass"}],
        "edges": [["b", "c"]],
        "processors": [{"id": "gpu0", "tasks": ["a", "b"]}, {"id": "gpu1", "tasks": ["c"]}],
        "profiles": {"pass": [{"time": 1, "energy": 9}, {"time": 2, "energy": 1}]},
        "speeds": {"model": "discrete", "modes": [1]},
        "deadline": 4
    });
    let run = sandbox.pipe(&step.to_string(), "map -");
    run.ends(0, &["warning: tasks with profiles run in a new order"]);
    assert_eq!(orders(&run.json()), json!([["b", "a"], ["c"]]));
    step["deadline"] = json!(6);
    assert!(!sandbox.pipe(&step.to_string(), "map -").stderr.contains("warning"));
}
