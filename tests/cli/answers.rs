//! What people act on: units, labels, savings, switches and timelines, in every command and form.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has, assert_near, column};

/// A sheet in ms, and a table in MHz and mW.
const FRAME: &str = "frame.csv --speed-table cpu.csv --deadline 33";

#[test]
fn every_command_shows_the_units() {
    let sandbox = Sandbox::new();
    let shows = |command: &str, words: &[&str]| assert_has(sandbox.run(command).text(), words);
    shows(&format!("solve {FRAME}"), &["(deadline 33 ms)", " mJ at full speed", "start (ms)", "energy (mJ)"]);
    shows("solve frame.csv --speed-table cpu.csv --budget 30", &[" ms, the shortest within the budget 30 mJ"]);
    shows(&format!("compare {FRAME}"), &["Deadline 33 ms", "energy (mJ)", "lower bound (mJ)"]);
    shows(&format!("frontier {FRAME} --points 3"), &["deadline (ms)", "energy (mJ)"]);
    sandbox.run(&format!("convert {FRAME} -o frame.json")).text();
    sandbox.run("solve frame.json -o plan.json").text();
    shows("verify frame.json plan.json", &[" mJ, makespan ", "(deadline 33 ms)"]);
}

#[test]
fn every_form_names_the_units() {
    let sandbox = Sandbox::new();
    let run = |command: &str| sandbox.run(&format!("{command} {FRAME}"));
    let units = json!({"time": "ms", "power": "W", "energy": "mJ"});
    assert_eq!(run("solve --json").json()["units"], units);
    assert_eq!(run("frontier --json").json()["units"], units);
    assert_eq!(run("compare --json").json()["results"][0]["units"], units);
    run("solve -o plan.json").text();
    assert_eq!(sandbox.run(&format!("verify {FRAME} plan.json --json")).json()["units"], units);
    for command in ["solve --csv", "frontier --csv", "compare --csv"] {
        assert_has(run(command).text(), &[",time_unit,energy_unit\n", ",ms,mJ\n"]);
    }
    assert_has(run("solve --dot").text(), &[r#"TimeUnit="ms", EnergyUnit="mJ""#]);
    assert_eq!(sandbox.run("solve paper.json --json").json().get("units"), None);
}

#[test]
fn frequencies_reach_every_output() {
    let sandbox = Sandbox::new();
    for model in ["discrete", "vdd"] {
        for form in ["", "--json", "--csv", "--dot"] {
            assert_has(sandbox.run(&format!("solve {FRAME} --model {model} {form}")).text(), &["1000 MHz"]);
        }
        sandbox.run(&format!("solve {FRAME} --model {model} --trace t.json --report r.html --timeline t.csv")).text();
        for file in ["t.json", "r.html", "t.csv"] {
            assert_has(&sandbox.read(file), &["1000 MHz"]);
        }
    }
}

#[test]
fn a_saving_is_the_same_in_every_command_and_report() {
    let sandbox = Sandbox::new();
    let flags = "frame.csv --speed-table cpu.csv --idle 0.05";
    let plan = sandbox.run(&format!("solve {flags} --deadline 33 --json")).json();
    let saving = 1.0 - plan["energy"].as_f64().unwrap() / plan["full_speed_energy"].as_f64().unwrap();
    let expected = [&format!("{:.1}%", 100.0 * saving), "full speed to the same deadline"];
    for command in ["solve --deadline 33", "compare --deadline 33", "frontier --deadlines 25,33"] {
        assert_has(sandbox.run(&format!("{command} {flags} --report r.html")).text(), &expected);
        assert_has(&sandbox.read("r.html"), &expected);
    }
}

#[test]
fn a_model_with_a_lower_top_speed_has_the_same_baseline() {
    let results = &Sandbox::new().run("compare paper.json --step 3 --json").json()["results"];
    assert_eq!(column(results, "baseline_energy"), [288.0; 4]);
    assert_near(&results[3]["full_speed_energy"], 200.0);
    assert_near(&results[3]["saving"], 1.0 - results[3]["energy"].as_f64().unwrap() / 288.0);
}

#[test]
fn a_timeline_is_a_table_or_by_its_name_a_header() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("solve {FRAME} -o plan.json")).text();
    for command in [format!("solve {FRAME}"), format!("frontier {FRAME}"), format!("verify {FRAME} plan.json")] {
        sandbox.run(&format!("{command} --timeline changes.csv")).text();
        assert!(
            sandbox.read("changes.csv").starts_with("time,clock,frequency_hz,label,speed,task,start,time_unit\n0,")
        );
        sandbox.run(&format!("{command} --timeline Low-Power.h")).text();
        assert_has(&sandbox.read("Low-Power.h"), &["low_power_changes[]", "LOW_POWER_DEADLINE_NS", "000000u, "]);
        for file in ["changes.csv", "Low-Power.h"] {
            std::fs::remove_file(sandbox.path(file)).unwrap();
        }
    }
    sandbox.run(&format!("solve {FRAME} --timeline frame.csv")).ends(2, &["is an input"]);
    sandbox.run("verify frame.csv plan.json --speed-table cpu.csv --deadline 20 --timeline late.h").ends(1, &[]);
    assert!(!sandbox.path("late.h").exists());
}

#[test]
fn the_summary_counts_the_switches_and_what_they_take() {
    let sandbox = Sandbox::new();
    // The first task needs the top mode, and the second has time for the lowest.
    sandbox.write("two.csv", "Task,Core,Time (ms),Due (ms)\na,p,2,2\nb,p,2,\n");
    let flags = "two.csv --speed-table cpu.csv --deadline 11 --switch-time 0.5 --switch-energy 0.01";
    let expected = "1, using 0.01 mJ and stopping clocks for 0.5 ms in all";
    assert_has(sandbox.run(&format!("solve {flags}")).text(), &[&format!("Switches   {expected}")]);
    sandbox.run(&format!("solve {flags} -o plan.json")).text();
    assert_has(sandbox.run(&format!("verify {flags} plan.json")).text(), &[expected]);
    assert_eq!(sandbox.run(&format!("compare {flags} --json")).json()["results"][0]["switches"], 1);
    assert!(!sandbox.run(&format!("solve {FRAME}")).text().contains("Switches"));
}

#[test]
fn a_wide_gap_on_shared_clocks_says_what_the_bound_is() {
    let sandbox = Sandbox::new();
    for command in ["solve", "compare", "frontier --points 3"] {
        let caveat = "The bound is that of separate clocks";
        assert_has(sandbox.run(&format!("{command} {FRAME} --shared-clock")).text(), &[caveat]);
        assert!(!sandbox.run(&format!("{command} {FRAME}")).text().contains(caveat));
    }
}

#[test]
fn a_name_that_promises_another_form_gets_a_warning() {
    let sandbox = Sandbox::new();
    for (command, advice) in [
        ("solve --report r.png", "r.png gets HTML, not what its extension says; a name that ends in .html or .svg"),
        ("solve --timeline t.json", ".csv or .h"),
        ("solve -o plan.h", "--timeline writes a C header"),
        ("solve --trace t.csv", "t.csv gets JSON"),
        ("solve --csv -o s.json", "s.json gets CSV"),
        ("frontier -o f.xlsx", "f.xlsx gets plain text"),
        ("convert -o c.dot", "c.dot gets JSON"),
    ] {
        sandbox.run(&format!("{command} paper.json")).ends(0, &["warning: ", advice]);
    }
    let fitting = sandbox.run("solve paper.json -o s.txt --report r.HTM --trace trace --timeline t.out");
    assert_eq!((fitting.code, fitting.stderr.as_str()), (Some(0), ""));
}

#[test]
fn quiet_drops_notes_but_keeps_warnings_and_errors() {
    let sandbox = Sandbox::new();
    sandbox.run("solve frame.csv --slack 2").ends(0, &["note: "]);
    for command in ["solve frame.csv --slack 2 --quiet", "-q convert frame.csv", "compare frame.csv --slack 2 -q"] {
        let run = sandbox.run(command);
        assert!(!run.text().is_empty() && run.stderr.is_empty(), "{}", run.stderr);
    }
    sandbox.run("solve paper.json -q --report r.png").ends(0, &["warning: "]);
    sandbox.run("solve frame.csv -q").ends(2, &["error: ", "--deadline"]);
}

#[test]
fn a_budget_or_a_list_of_deadlines_in_another_unit_gets_a_warning() {
    let sandbox = Sandbox::new();
    let run = |command: &str| sandbox.run(&format!("{command} frame.csv --speed-table cpu.csv --quiet"));
    run("solve --budget 0.02").ends(1, &["warning: --budget 0.02 is taken in mJ, and full speed uses 35.62 mJ"]);
    run("solve --budget 20000").ends(0, &["warning: --budget 20000 is taken in mJ"]);
    run("frontier --deadlines 33,33000").ends(0, &["warning: --deadlines 33000 is taken in ms"]);
    assert_eq!([run("solve --budget 20").stderr, run("frontier --deadlines 20,100").stderr], ["", ""]);
}

#[test]
fn a_comparison_with_a_switch_skips_the_models_that_have_none() {
    let comparison = Sandbox::new().run("compare paper.json --switch-time 0.01 --json").json();
    assert_eq!(column(&comparison["results"], "model"), ["discrete", "incremental"]);
    assert_eq!(column(&comparison["skipped"], "reason"), ["only the discrete and incremental models have switches"; 2]);
}

#[test]
fn a_reports_legend_names_the_cluster_of_each_frequency() {
    let sandbox = Sandbox::new();
    sandbox.run("solve frame.csv --speed-table chip.csv --deadline 33 --report r.html").text();
    assert_has(&sandbox.read("r.html"), &[">little 1200 MHz<", ">big 1800 MHz<"]);
}
