//! `--report`, `--trace` and `--perseus`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has};

#[test]
fn a_report_is_a_page_or_by_its_name_a_chart() {
    for command in ["solve", "solve --budget 20", "compare", "frontier"] {
        let sandbox = Sandbox::new();
        assert!(!sandbox.run(&format!("{command} camera.json --report page.html")).text().is_empty());
        assert_has(&sandbox.read("page.html"), &["<html", "camera.json", "<svg", "core2"]);
        sandbox.run(&format!("{command} camera.json --report chart.SVG")).text();
        assert!(sandbox.read("chart.SVG").starts_with("<svg"));
    }
}

#[test]
fn a_trace_has_every_task() {
    for command in ["solve", "frontier"] {
        let sandbox = Sandbox::new();
        sandbox.run(&format!("{command} paper.json --trace trace.json")).text();
        assert_has(&sandbox.json("trace.json")["traceEvents"].to_string(), &["T1", "T2", "T3", "T4"]);
    }
}

#[test]
fn plans_replace_those_of_an_earlier_run_and_nothing_else() {
    let sandbox = Sandbox::new();
    let profile = json!([{"time": 1, "energy": 3, "label": 1410}, {"time": 2, "energy": 2, "label": 930}]);
    let step = json!({
        "tasks": [{"id": "f", "profile": "forward0"}, {"id": "b", "profile": "backward0"}],
        "processors": [{"id": "stage0", "tasks": ["f", "b"]}],
        "speeds": {"model": "discrete"},
        "profiles": {"forward0": profile, "backward0": profile},
    });
    sandbox.write("step.json", step);
    let plan = |number: u32| format!("out/plans/freqs_pipeline_{number:05}.py");

    sandbox.run("frontier step.json --points 3 --perseus out/plans").text();
    assert_has(&sandbox.read(&plan(0)), &["('forward', 930)", "('backward', 930)"]);
    assert_has(&sandbox.read(&plan(2)), &["('forward', 1410)", "('backward', 1410)"]);

    sandbox.write("out/plans/freqs_pipeline_notes.py", "mine");
    sandbox.run("solve step.json --slack 1 --perseus out/plans").ends(0, &["removed 2 plans"]);
    assert_has(&sandbox.read(&plan(0)), &["('forward', 1410)"]);
    assert!(!sandbox.path(&plan(1)).exists());
    assert_eq!(sandbox.read("out/plans/freqs_pipeline_notes.py"), "mine");

    sandbox.run("solve step.json --slack 1 --model vdd --perseus hopping").ends(2, &["discrete"]);
    sandbox.run("solve paper.json --perseus other").ends(2, &["pipeline"]);
    assert!(!sandbox.path("hopping").exists() && !sandbox.path("other").exists());
}
