//! Switches on noisy profiles, whose fastest options need a change that full speed does not.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_near, column};

/// Two tasks on one processor. Their fastest options take 2, or 2.5 with the switch, and full speed takes 3.
fn noisy() -> Value {
    let option = |label: &str, time: u32, energy: u32| json!({"label": label, "time": time, "energy": energy});
    json!({
        "version": 1,
        "profiles": {
            "a": [option("1400", 1, 8), option("900", 4, 2)],
            "b": [option("1400", 2, 9), option("900", 1, 3)],
        },
        "tasks": [{"id": "a", "profile": "a"}, {"id": "b", "profile": "b"}],
        "edges": [],
        "processors": [{"id": "gpu", "tasks": ["a", "b"]}],
        "speeds": {"model": "discrete"},
        "switch": {"time": 0.5, "energy": 1},
    })
}

fn with(instance: Value) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("noisy.json", instance);
    sandbox
}

#[test]
fn a_deadline_shorter_than_full_speed_is_met_or_proven_impossible() {
    let sandbox = with(noisy());
    for method in ["search", "reference"] {
        let solve =
            |deadline: f64| sandbox.run(&format!("solve noisy.json --method {method} --deadline {deadline} --json"));
        assert_near(&solve(2.5).json()["energy"], 12.0);
        solve(2.4).ends(1, &["no schedule meets the deadlines"]);
        solve(1.9).ends(1, &["cannot be met"]);
    }
}

#[test]
fn without_time_to_search_nothing_is_claimed() {
    let solve = with(noisy()).run("solve noisy.json --deadline 2.5 --time-limit 1e-9");
    solve.ends(1, &["no schedule was found", "none was proven impossible"]);
}

#[test]
fn a_frontier_keeps_the_points_that_have_a_schedule() {
    let sandbox = with(noisy());
    let sweep = sandbox.run("frontier noisy.json --deadlines 1,2.2,2.5,5 -o frontier.json");
    sweep.ends(1, &["left out 2 points", "at the deadline 2.2", "no schedule meets"]);
    let frontier = sandbox.json("frontier.json");
    assert_eq!(column(&frontier["skipped"], "deadline"), [1.0, 2.2]);
    assert_eq!(column(&frontier["points"], "energy"), [12.0, 5.0]);
    let whole = sandbox.run("frontier noisy.json --points 3 --json").json();
    assert_eq!(column(&whole["points"], "deadline"), [3.0, 4.0, 5.0]);
}

#[test]
fn a_budget_passes_over_the_deadlines_that_have_no_schedule() {
    let sandbox = with(noisy());
    for (budget, deadline) in [(100, 2.5), (11, 5.0)] {
        let found = sandbox.run(&format!("solve noisy.json --budget {budget} --json")).json();
        assert_near(&found["deadline"], deadline);
        assert_eq!(found["proven"], true);
    }
}

#[test]
fn without_a_common_label_there_is_no_full_speed_but_there_are_schedules() {
    let mut instance = noisy();
    instance["profiles"]["b"] = json!([{"label": "600", "time": 1, "energy": 3}]);
    let sandbox = with(instance);
    sandbox.run("frontier noisy.json").ends(2, &["no label is common", "--deadlines"]);
    assert_near(&sandbox.run("solve noisy.json --budget 6 --json").json()["deadline"], 5.5);
    sandbox.run("solve noisy.json --deadline 9 --switch-lag 2").ends(1, &["no schedule meets"]);
    sandbox.run("solve noisy.json --budget 99 --switch-lag 2").ends(1, &["no schedule meets"]);
}

#[test]
fn the_approximation_scheme_refuses_a_switch() {
    Sandbox::new().run("solve paper.json --switch-time 0.01 --method approx").ends(2, &["approx", "switch"]);
}
