//! `compare`.

use crate::sandbox::{Sandbox, assert_has, assert_near, column};

#[test]
fn the_worked_example_has_the_papers_four_energies() {
    let document = Sandbox::new().run("compare paper.json --json").json();
    assert_eq!(column(&document["results"], "model"), ["continuous", "vdd", "discrete", "incremental"]);
    for (index, energy) in [109.607_85, 144.0, 170.0, 128.0].into_iter().enumerate() {
        assert_near(&document["results"][index]["energy"], energy);
        assert_near(&document["results"][index]["lower_bound"], energy);
    }
    assert!(column(&document["skipped"], "model").is_empty());
}

#[test]
fn measured_power_skips_two_models_with_the_reason() {
    let sandbox = Sandbox::new();
    let document = sandbox.run("compare big-little.json --json").json();
    assert_eq!(column(&document["results"], "model"), ["vdd", "discrete"]);
    assert_eq!(column(&document["skipped"], "model"), ["continuous", "incremental"]);
    assert_has(document["skipped"][0]["reason"].as_str().unwrap(), &["measured power gives no law"]);
    assert_has(sandbox.run("compare big-little.json").text(), &["Skipped continuous: ", "Skipped incremental: "]);
}

#[test]
fn a_step_changes_only_the_incremental_model() {
    let document = Sandbox::new().run("compare paper.json --step 4 --schedules").json();
    assert_near(&document["results"][2]["energy"], 170.0);
    let segments = column(&document["results"][3]["schedule"]["tasks"], "segments");
    assert!(segments.iter().all(|only| only[0]["speed"] == 2.0 || only[0]["speed"] == 6.0), "{segments:?}");
}

#[test]
fn a_continuous_file_needs_modes_or_a_step_for_the_other_models() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["speeds"] = serde_json::json!({"model": "continuous", "max": 6}));
    let solved =
        |flags: &str| column(&sandbox.run(&format!("compare changed.json --json {flags}")).json()["results"], "energy");
    assert_eq!(solved("").len(), 1);
    sandbox.run("compare changed.json").ends(0, &["--modes"]);
    assert_near(&solved("--modes 2,5,6")[2], 170.0);
    assert_near(&solved("--min-speed 2 --step 2")[2], 128.0);
}

#[test]
fn a_study_is_one_table_with_each_file_and_slack() {
    let sandbox = Sandbox::new();
    sandbox.write("=a,b.json", sandbox.read("paper.json"));
    let run = sandbox.run("compare paper.json =a,b.json --slack 1.2,1.5 --csv");
    let lines: Vec<&str> = run.text().lines().collect();
    let released = "model,deadline,energy,lower_bound,makespan,status";
    assert_eq!(lines[0], format!("{released},file,slack,saving,gap,seconds,switches,time_unit,energy_unit"));
    assert_eq!(lines.len(), 1 + 2 * 2 * 4);
    assert!(lines[3].starts_with("discrete,1.2,") && lines[3].contains(",paper.json,1.2,"), "{}", lines[3]);
    assert_has(lines[15], &["discrete,1.5,170", r#","'=a,b.json",1.5,0.4097"#]);
    let text = sandbox.run("compare paper.json --slack 1.2,1.5");
    assert_has(text.text(), &["paper.json at slack 1.2\nDeadline 1.2;", "paper.json at slack 1.5\nDeadline 1.5;"]);
}

#[test]
fn a_study_goes_on_past_what_fails_and_says_so() {
    let sandbox = Sandbox::new();
    sandbox.run("compare missing.json paper.json --slack 1.5 -o a.json").ends(2, &["warning: cannot read missing"]);
    assert_eq!(column(&sandbox.json("a.json")["failed"], "file"), ["missing.json"]);
    assert_eq!(column(&sandbox.json("a.json")["results"], "file"), ["paper.json"; 4]);

    sandbox.run("compare paper.json --slack 0.5,1.5 -o a.json").ends(1, &["paper.json at slack 0.5: "]);
    assert_eq!(column(&sandbox.json("a.json")["results"], "slack"), [1.5; 4]);
    let kept = sandbox.read("a.json");
    sandbox.run("compare paper.json --slack 0.5,0.6 -o a.json").ends(1, &["2 comparisons failed"]);
    assert_eq!(sandbox.read("a.json"), kept);

    sandbox.run("compare paper.json camera.json -o camera.json").ends(2, &["is an input"]);
    sandbox.run("compare paper.json --slack 1.2,1.5 --report r.html").ends(2, &["one input at one slack"]);
    sandbox.run("solve paper.json --slack 1.2,1.5").ends(2, &["--slack"]);
}
