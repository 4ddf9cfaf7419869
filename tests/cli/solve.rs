//! `solve`: what it prints, its methods, and `--budget`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has, assert_near, stencil};

#[test]
fn the_summary_comes_first_and_then_the_tasks() {
    let run = Sandbox::new().run("solve paper.json");
    let lines: Vec<String> = run.text().lines().map(|line| Vec::from_iter(line.split_whitespace()).join(" ")).collect();
    assert_eq!(
        lines[..3],
        ["Energy 170", "Saving 41.0% against 288 at full speed to the same deadline", "Makespan 1.5 (deadline 1.5)"]
    );
    assert!(lines[3].starts_with("Status optimal"), "{}", lines[3]);
    assert_eq!(lines[6..8], ["task processor start finish energy speed", "T1 P1 0 0.5 108 6"]);
    assert_eq!(run.stderr, "");
}

#[test]
fn json_has_one_task_to_a_line() {
    let sandbox = Sandbox::new();
    let run = sandbox.pipe(&sandbox.read("paper.json"), "solve - --json");
    let schedule = run.json();
    assert_eq!((&schedule["version"], &schedule["status"]), (&json!(1), &json!("optimal")));
    assert_near(&schedule["energy"], 170.0);
    assert!(schedule["stats"]["seconds"].as_f64() > Some(0.0));
    assert_eq!(run.text().lines().filter(|line| line.contains("segments")).count(), 4);
}

#[test]
fn a_long_table_is_shortened_unless_all_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.write("long.json", stencil(10, json!({"model": "continuous", "max": 1})));
    let rows = |text: &str| text.lines().filter(|line| line.contains('_')).count();
    let short = sandbox.run("solve long.json --slack 1.2");
    assert_eq!(rows(short.text()), 30);
    assert_has(short.text(), &["t0_0", "t9_7", "50 tasks not shown"]);
    assert_eq!(rows(sandbox.run("solve long.json --slack 1.2 --all").text()), 80);
}

#[test]
fn a_deadline_that_cannot_be_met_names_the_shortest_and_the_critical_path() {
    for command in ["solve", "compare", "frontier"] {
        let run = Sandbox::new().run(&format!("{command} paper.json --deadline 0.9 --json"));
        run.ends(1, &["0.9 cannot be met", "the shortest possible is 1,", "T1 -> T3 -> T4"]);
        assert_eq!(run.stdout, "");
    }
}

#[test]
fn ids_cannot_garble_the_terminal() {
    let sandbox = Sandbox::new();
    let id = "a\u{1b}[2J\r\n\u{202e}b";
    sandbox.write("odd.json", json!({"tasks": [{"id": id, "work": 1}], "speeds": {"model": "vdd", "modes": [1]}}));
    let (solved, refused) = (sandbox.run("solve odd.json --deadline 1"), sandbox.run("solve odd.json --deadline 0.5"));
    for text in [solved.text(), &refused.stderr] {
        assert_has(text, &[r"a\u{1b}[2J\r\n\u{202e}b"]);
        assert!(!text.contains(['\u{1b}', '\r', '\u{202e}']));
    }
}

#[test]
fn each_method_names_itself_and_agrees_with_the_others() {
    let sandbox = Sandbox::new();
    for (model, methods, energy) in [
        ("continuous", &["closed-form", "interior-point", "reference"][..], 109.607_85),
        ("vdd", &["interior-point", "reference"], 144.0),
        ("discrete", &["search", "reference"], 170.0),
        ("incremental", &["search", "reference"], 128.0),
    ] {
        for method in methods {
            let schedule = sandbox.run(&format!("solve paper.json --model {model} --method {method} --json")).json();
            assert_eq!((&schedule["model"], &schedule["method"]), (&json!(model), &json!(method)));
            assert_near(&schedule["energy"], energy);
        }
    }
}

#[test]
fn a_larger_k_tightens_the_guarantee() {
    let sandbox = Sandbox::new();
    let solve = |k: u32| sandbox.run(&format!("solve paper.json --method approx --k {k} --json")).json();
    assert!(solve(100)["guaranteed_ratio"].as_f64().unwrap() < solve(1)["guaranteed_ratio"].as_f64().unwrap());
    assert_has(sandbox.run("solve paper.json --method approx").text(), &["Guarantee", "gap"]);
    sandbox.run("solve paper.json --k 3").ends(2, &["--k", "--method approx"]);
}

#[test]
fn a_method_that_does_not_fit_says_why() {
    let sandbox = Sandbox::new();
    sandbox.run("solve paper.json --method interior-point").ends(2, &["continuous and vdd models, not discrete"]);
    sandbox.run("solve paper.json --method search --model vdd").ends(2, &["not vdd", "--method auto"]);
    sandbox.write("stencil.json", stencil(4, json!({"model": "continuous"})));
    sandbox.run("solve stencil.json --deadline 9 --method closed-form").ends(2, &["closed-form does not fit"]);
}

#[test]
fn the_number_of_threads_does_not_change_the_schedule() {
    let sandbox = Sandbox::new();
    sandbox.write("small.json", stencil(3, json!({"model": "discrete", "modes": [0.5, 0.7, 1]})));
    let tasks =
        |n: u32| sandbox.run(&format!("solve small.json --slack 1.3 --threads {n} --json")).json()["tasks"].take();
    assert_eq!(tasks(1), tasks(3));
}

#[test]
fn a_search_without_time_still_gives_a_valid_schedule() {
    let sandbox = Sandbox::new();
    sandbox.write("large.json", stencil(50, json!({"model": "discrete", "modes": [0.5, 0.7, 1]})));
    let run = sandbox.run("solve large.json --slack 1.3 --time-limit 0 --json");
    assert_eq!(run.json()["status"], "feasible");
    assert_has(sandbox.pipe(run.text(), "verify large.json -").text(), &["valid"]);
}

#[test]
fn a_budget_gives_the_shortest_deadline_whatever_the_file_says() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["deadline"] = json!(0.1));
    for (model, budget) in [("continuous", 109.607_85), ("vdd", 144.0), ("discrete", 170.0), ("incremental", 128.0)] {
        let schedule = sandbox.run(&format!("solve changed.json --model {model} --budget {budget} --json")).json();
        assert_near(&schedule["deadline"], 1.5);
        assert!(schedule["energy"].as_f64().unwrap() <= budget * (1.0 + 1e-12));
        assert_eq!(schedule["proven"], true);
        sandbox
            .pipe(
                &schedule.to_string(),
                &format!("verify paper.json - --model {model} --deadline {}", schedule["deadline"]),
            )
            .text();
    }
    assert_has(sandbox.run("solve paper.json --budget 1000").text(), &["Deadline   1, the shortest within"]);
}

#[test]
fn a_budget_that_is_too_small_names_the_least_energy() {
    let sandbox = Sandbox::new();
    sandbox.run("solve paper.json --budget 31").ends(1, &["the least energy possible is 32"]);
    sandbox.run("solve paper.json --budget 40 --idle 5").ends(1, &["the least energy possible is 42"]);
    sandbox.run("solve paper.json --budget 31 --gap 0.05").ends(0, &["counts as met"]);
    sandbox.run("solve paper.json --budget 40 --idle 5 --time-limit 0").ends(1, &["the least energy found is"]);
    sandbox.run("solve paper.json --budget 100 --deadline 2").ends(2, &["--budget", "--deadline"]);
}
