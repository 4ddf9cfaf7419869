//! `verify`.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, assert_near};

#[test]
fn another_programs_bare_schedule_gets_its_energy() {
    let run = |id: &str, start: f64, work: f64| {
        let duration = work / 5.0;
        json!({"id": id, "start": start, "finish": start + duration, "segments": [{"speed": 5, "duration": duration}]})
    };
    let tasks = [run("T4", 0.8, 2.0), run("T3", 0.6, 1.0), run("T2", 0.6, 2.0), run("T1", 0.0, 3.0)];
    let schedule = json!({"model": "discrete", "tasks": tasks}).to_string();
    let verdict = Sandbox::new().pipe(&schedule, "verify paper.json - --json").json();
    assert_eq!(verdict["valid"], true);
    assert_near(&verdict["energy"], 200.0);
    assert_near(&verdict["makespan"], 1.2);
}

#[test]
fn an_invalid_schedule_exits_1_and_names_the_task() {
    let sandbox = Sandbox::new();
    let mut schedule = sandbox.run("solve paper.json --json").json();
    (schedule["tasks"][2]["start"], schedule["tasks"][2]["finish"]) = (json!(0.0), json!(0.5));
    sandbox.write("early.json", schedule);
    sandbox.run("verify paper.json early.json").ends(1, &["early.json is invalid", r#""T3" starts at 0"#]);
    let run = sandbox.run("verify paper.json early.json --json");
    run.ends(1, &[]);
    let verdict: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!((&verdict["valid"], &verdict["task"]), (&json!(false), &json!("T3")));
}

#[test]
fn a_schedule_for_other_flags_says_which_to_give() {
    let sandbox = Sandbox::new();
    let solved = sandbox.run("solve paper.json --model vdd --deadline 2 --json");
    sandbox.pipe(solved.text(), "verify paper.json -").ends(1, &["--model vdd", "--deadline 2"]);
    assert_has(sandbox.pipe(solved.text(), "verify paper.json - --model vdd --deadline 2").text(), &["valid"]);
}

#[test]
fn a_file_that_is_no_schedule_is_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.pipe("{\"tasks\": [", "verify paper.json -").ends(2, &["standard input", "line 1"]);
    sandbox.run("solve paper.json -o schedule.json").text();
    sandbox.run("verify schedule.json paper.json").ends(2, &["schedule.json: this is a schedule"]);
    sandbox.run("verify - -").ends(2, &["only one"]);
}

#[test]
fn a_schedule_in_another_form_says_which_is_needed() {
    let sandbox = Sandbox::new();
    sandbox.run("solve paper.json -o plan.csv").text();
    sandbox.run("verify paper.json plan.csv").ends(2, &["plan.csv: this is a table (CSV)", "-o schedule.json"]);
    sandbox.run("solve paper.json -o plan.txt").text();
    sandbox.run("verify paper.json plan.txt").ends(2, &["plan.txt: this is not JSON", "-o schedule.json"]);
}

#[test]
fn a_plan_made_without_a_switch_gets_its_new_energy_or_its_fault() {
    let sandbox = Sandbox::new();
    sandbox.run("solve paper.json -o plan.json").text();
    let verdict = sandbox.run("verify paper.json plan.json --switch-energy 3 --json").json();
    let switches = verdict["switches"].as_f64().unwrap();
    assert!(switches > 0.0);
    assert_near(&verdict["energy"], 170.0 + 3.0 * switches);
    sandbox.run("verify paper.json plan.json --switch-time 0.2").ends(1, &["plan.json is invalid", "switch"]);
}

#[test]
fn a_plan_without_room_for_its_switches_is_replayed_with_them() {
    let sandbox = Sandbox::new();
    // `a` runs at 2000 MHz until 2, and `b` at 500 MHz until 10.
    sandbox.write("two.csv", "Task,Core,Time (ms),Due (ms)\na,p,2,2\nb,p,2,\n");
    let flags = "two.csv --speed-table cpu.csv --deadline 11";
    sandbox.run(&format!("solve {flags} -o plan.json")).text();
    let replay =
        |switch: &str, words: &str| sandbox.run(&format!("verify {flags} plan.json {switch}")).ends(1, &[words]);
    replay("--switch-time 0.5 --switch-energy 0.02", "end at 10.5 ms, keep every deadline and use 3.5 mJ");
    replay("--switch-time 1.5", r#"end at 11.5 ms, and 1 task would be late, "b" by 0.5 ms"#);
    // Half of `b` is done within the lag, at 1.3 W.
    replay("--switch-lag 1", "end at 7 ms, keep every deadline and use 4.34 mJ");
    replay("--switch-lag 2", "end at 4 ms, keep every deadline and use 5.2 mJ");
    let verdict = sandbox.run(&format!("verify {flags} plan.json --switch-time 1.5 -o verdict.json"));
    assert_eq!(
        (verdict.code, &sandbox.json("verdict.json")["replay"]),
        (Some(1), &json!({"makespan": 11.5, "late_tasks": 1}))
    );
}

#[test]
fn a_profiled_plan_is_replayed_at_the_old_label_for_the_lag() {
    let sandbox = Sandbox::new();
    let options = json!([{"time": 1, "energy": 8, "label": "1410"}, {"time": 2, "energy": 4, "label": "930"}]);
    let tasks = json!([{"id": "f", "profile": "p", "deadline": 1}, {"id": "g", "profile": "p"}]);
    let processors = json!([{"id": "gpu", "tasks": ["f", "g"]}]);
    let (profiles, speeds) = (json!({"p": options}), json!({"model": "discrete"}));
    sandbox
        .write("gpu.json", json!({"tasks": tasks, "processors": processors, "profiles": profiles, "speeds": speeds}));
    sandbox.run("solve gpu.json --deadline 3 -o plan.json").text();
    // Half of `g` is done in each option.
    sandbox.run("verify gpu.json plan.json --switch-lag 0.5").ends(1, &["end at 2.5, keep every deadline and use 14"]);
}

#[test]
fn a_plan_made_with_a_switch_asks_for_its_flags() {
    let sandbox = Sandbox::new();
    sandbox.run("solve paper.json --switch-energy 3 -o plan.json").text();
    sandbox.run("verify paper.json plan.json").ends(1, &["made with a switch"]);
}
