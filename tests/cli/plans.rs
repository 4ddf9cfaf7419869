//! `--perseus` on the steps that `slackwatt pipeline` makes.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_has};

fn plan(number: usize) -> String {
    format!("plans/freqs_pipeline_{number:05}.py")
}

/// A sandbox with a small `step.json`.
fn with_step(flags: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("pipeline profile.csv --idle 75 {flags} -o step.json")).text();
    sandbox
}

/// The line that a plan should have for a processor of the step.
fn list_of(processor: &Value, schedule: &Value) -> String {
    let entry = |id: &Value| {
        let run = schedule["tasks"].as_array().unwrap().iter().find(|run| run["id"] == *id).unwrap();
        let frequency = run["segments"].as_array().unwrap().last()?["label"].as_str().unwrap();
        let instruction = id.as_str().unwrap().split(char::is_numeric).next().unwrap();
        Some(format!("('{instruction}', {frequency})"))
    };
    format!("[{}],", Vec::from_iter(processor["tasks"].as_array().unwrap().iter().filter_map(entry)).join(", "))
}

#[test]
fn a_plan_has_a_list_for_each_rank_under_any_order_and_a_lag() {
    for flags in [
        "--microbatches 2 --schedule interleaved --ranks 2",
        "--order order.csv --tail 0.1",
        "--order order.csv --switch-lag 0.01",
    ] {
        let sandbox = with_step(flags);
        let schedule = sandbox.run("solve step.json --slack 1.05 --gap 0.05 --json --perseus plans").json();
        let (step, text) = (sandbox.json("step.json"), sandbox.read(&plan(0)));
        let [first, second] = [0, 1].map(|rank| list_of(&step["processors"][rank], &schedule));
        assert!(text.starts_with(&format!("[\n{first}\n{second}\n]\n# Step time: ")), "{flags}: {text}");
    }
}

#[test]
fn each_row_of_a_frontier_names_the_plan_that_has_its_figures() {
    let sandbox = with_step("--microbatches 1");
    let frontier = sandbox.run("frontier step.json --points 4 --csv --perseus plans");
    let mut rows = frontier.text().lines().map(|row| Vec::from_iter(row.split(',')));
    assert_eq!(rows.next().unwrap().last(), Some(&"plan"));
    for (number, row) in rows.rev().enumerate() {
        assert_eq!(format!("plans/{}", row.last().unwrap()), plan(number));
        let text = sandbox.read(&plan(number));
        for (opening, cell) in [("# Energy: ", row[1]), ("# Step time: ", row[3])] {
            let stated = text.split_once(opening).unwrap().1.split([',', '\n']).next().unwrap();
            assert!((stated.parse::<f64>().unwrap() - cell.parse::<f64>().unwrap()).abs() < 1e-9, "{text}");
        }
    }
    let json = sandbox.run("frontier step.json --points 2 --json --perseus plans").json();
    assert_eq!(json["points"][0]["plan"], "freqs_pipeline_00001.py");
    assert!(!sandbox.run("frontier step.json --points 2 --csv").text().contains("plan"));
}

#[test]
fn plans_of_other_tools_are_neither_removed_nor_overwritten() {
    let sandbox = with_step("--microbatches 1");
    sandbox.run("frontier step.json --points 3 --perseus plans").text();
    sandbox.write(&plan(3), "[[]]");

    let refused = sandbox.run("frontier step.json --points 4 --perseus plans");
    refused.ends(2, &["freqs_pipeline_00003.py does not have Slackwatt's mark"]);
    assert_eq!(refused.stdout, "");

    let solved = sandbox.run("solve step.json --slack 1 --perseus plans");
    assert_has(&solved.stderr, &["removed 2 plans", "warning: kept 1 plan", "freqs_pipeline_00003.py"]);
    assert_eq!(sandbox.read(&plan(3)), "[[]]");
    assert!(!sandbox.path(&plan(2)).exists());
}
