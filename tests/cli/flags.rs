//! The flags that override the file.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_near, column};

#[test]
fn deadline_slack_and_idle_override_the_file() {
    let sandbox = Sandbox::new();
    let solve = |flags: &str| sandbox.run(&format!("solve paper.json --json {flags}")).json();
    assert_near(&solve("--deadline 3")["energy"], 32.0);
    assert_near(&solve("--deadline 3 --idle 1")["energy"], 34.0);
    assert_near(&solve("--slack 2")["deadline"], 2.0);
    assert_near(&solve("--slack 2 --max-speed 5")["deadline"], 2.4);
}

#[test]
fn modes_or_a_step_alone_choose_the_model() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["speeds"] = json!({"model": "continuous", "max": 6}));
    for (flags, model, energy) in [
        ("--modes 6,2,5", "discrete", 170.0),
        ("--modes 2,5,6 --model vdd", "vdd", 144.0),
        ("--min-speed 2 --step 2", "incremental", 128.0),
        ("--min-speed 2 --step 2 --model discrete", "discrete", 128.0),
    ] {
        let schedule = sandbox.run(&format!("solve changed.json --json {flags}")).json();
        assert_eq!(schedule["model"], model);
        assert_near(&schedule["energy"], energy);
    }
    sandbox.run("solve changed.json --model vdd").ends(2, &["has no modes", "--modes"]);
    sandbox.run("solve changed.json --model incremental").ends(2, &["--step"]);
}

#[test]
fn own_speeds_survive_a_change_of_model_but_not_new_modes() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["processors"][1]["speeds"] = json!({"modes": [1, 3]}));
    let kept = sandbox.run("solve changed.json --model continuous --slack 1 --json");
    assert_near(&kept.json()["deadline"], 1.5);
    let replaced = sandbox.run("solve changed.json --modes 6 --slack 1 --json");
    assert_near(&replaced.json()["deadline"], 1.0);
    replaced.ends(0, &["warning", "1 processor"]);
}

#[test]
fn measured_power_gives_no_continuous_model() {
    Sandbox::new().run("solve big-little.json --model continuous").ends(2, &["big-little.json", "measured power"]);
}

#[test]
fn slack_needs_a_top_speed() {
    let run = Sandbox::new().run("solve paper.json --model continuous --max-speed inf --slack 1.2");
    run.ends(2, &["--deadline", "--max-speed"]);
}

#[test]
fn a_bad_value_names_its_flag() {
    let sandbox = Sandbox::new();
    let bad =
        ["--deadline -1", "--slack nan", "--modes 1,0", "--idle inf", "--gap x", "--threads 0", "--time-limit -2"];
    for flag in bad.into_iter().chain(["--model turbo", "--method guess", "--budget -1", "--slack 2 --deadline 3"]) {
        sandbox.run(&format!("solve paper.json {flag}")).ends(2, &[flag.split(' ').next().unwrap()]);
    }
}

#[test]
fn flags_set_the_power_law() {
    let sandbox = Sandbox::new();
    sandbox.write("one.csv", "id,work,core\na,2,c0");
    let run =
        sandbox.run("solve one.csv --deadline 4 --modes 0.5 --exponent 2 --coefficient 8 --static-power 1 --json");
    assert_near(&run.json()["energy"], 4.0 * (1.0 + 8.0 * 0.25));
    assert!(!run.stderr.contains("speed^3"));
    sandbox.run("convert big-little.json --exponent 2").ends(0, &["warning: all power is measured"]);
    sandbox.run("convert one.csv --exponent 1").ends(2, &["--exponent", "above 1"]);
}

#[test]
fn switch_flags_override_the_files_switch() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["switch"] = json!({"lag": 0.1, "energy": 2}));
    let switch = |flags: &str| sandbox.run(&format!("convert changed.json {flags}")).json()["switch"].clone();
    assert_near(&switch("--switch-energy 3")["lag"], 0.1);
    assert_eq!(switch("--switch-time 0.25 --switch-energy 0"), json!({"time": 0.25}));
    assert_eq!(switch("--switch-lag 0 --switch-energy 0 --model vdd"), json!(null));
    sandbox.run("convert changed.json --model vdd").ends(2, &["not vdd", "--model discrete"]);
    sandbox.run("convert tasks.csv --switch-time 0.1").ends(2, &["not continuous", "--speed-table"]);
    let step = sandbox.run("pipeline profile.csv --microbatches 2 --switch-lag 0.01").json();
    assert_eq!(step["switch"], json!({"lag": 0.01}));
}

#[test]
fn verify_tells_whether_a_plan_made_without_a_switch_holds_with_one() {
    let sandbox = Sandbox::new();
    sandbox.write("two.csv", "id,work,core,deadline\na,1,c0,1\nb,1,c0,");
    let flags = "--modes 0.5,1 --deadline 3";
    sandbox.run(&format!("solve two.csv {flags} -o plan.json")).ends(0, &[]);
    let verify = |switch: &str| sandbox.run(&format!("verify two.csv plan.json {flags} {switch} --json"));
    assert_near(&verify("--switch-energy 0.5").json()["energy"], 1.25 + 0.5);
    verify("--switch-time 0.1").ends(1, &["\"b\"", "switch"]);
}

#[test]
fn flags_share_a_clock_or_part_it() {
    let sandbox = Sandbox::new();
    let shared = sandbox.run("convert tasks.csv --processor-per-task --shared-clock");
    assert_eq!(column(&shared.json()["processors"], "clock"), vec![json!("shared"); 5]);
    let own = sandbox.pipe(shared.text(), "convert - --own-clocks");
    assert_eq!(column(&own.json()["processors"], "clock"), vec![json!(null); 5]);
}
