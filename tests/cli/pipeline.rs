//! `slackwatt pipeline`.

use serde_json::json;

use crate::sandbox::{Sandbox, assert_has, assert_near, column};

const PROFILE: &str = "\
rank,stage,instruction,frequency,time,energy
0,0,forward,1400,1,30
0,0,backward,1400,2,60
1,1,forward,1400,1,30
1,1,backward,1400,2,60
1,1,backward,700,4,40
";

#[test]
fn a_profile_becomes_a_step_that_solves() {
    let sandbox = Sandbox::new();
    let made = sandbox.pipe(PROFILE, "pipeline - --microbatches 2 --idle 5 --slack 1");
    made.ends(0, &[r#"ignored the columns "rank""#]);
    let step = made.json();
    assert_eq!(column(&step["processors"], "id"), ["stage0", "stage1"]);
    assert_eq!(step["processors"][1]["tasks"], json!(["forward1.0", "backward1.0", "forward1.1", "backward1.1"]));
    assert_eq!(column(&step["profiles"]["backward1"], "label"), ["1400", "700"]);
    assert_eq!(step["deadline"], 9.0);
    assert_near(&sandbox.pipe(made.text(), "solve - --json").json()["energy"], 4.0 * 90.0 + 5.0 * (18.0 - 12.0));
}

#[test]
fn gpipe_and_a_delay_change_the_step() {
    let flags = "--microbatches 2 --schedule GPipe --delay 0.25 --model vdd --slack 1";
    let step = Sandbox::new().pipe(PROFILE, &format!("pipeline - {flags}")).json();
    assert_eq!(step["processors"][1]["tasks"], json!(["forward1.0", "forward1.1", "backward1.0", "backward1.1"]));
    assert_eq!((&step["deadline"], &step["speeds"]["model"]), (&json!(9.5), &json!("vdd")));
}

#[test]
fn a_missing_idle_power_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.run("pipeline profile.csv --microbatches 2").ends(0, &["warning: without --idle", "70 W", "84 W"]);
    assert_eq!(sandbox.run("pipeline profile.csv --microbatches 2 --idle 0").stderr, "");
}

#[test]
fn the_tail_is_spent_at_idle_power() {
    let sandbox = Sandbox::new();
    let step = sandbox.pipe(PROFILE, "pipeline - --microbatches 1 --idle 5 --tail 0.5");
    let schedule = sandbox.pipe(step.text(), "solve - --slack 1 --json").json();
    assert_near(&schedule["makespan"], 6.5);
    assert_near(&schedule["energy"], 180.0 + 5.0 * (13.0 - 6.0));
}

#[test]
fn the_chosen_variant_reaches_the_schedule() {
    let profile = "stage,instruction,frequency,overlap,time,energy\n\
                   0,forward,1400,tight,1,30\n0,forward,1400,loose,1.5,20\n0,backward,1400,tight,2,60\n";
    let sandbox = Sandbox::new();
    sandbox.write("step.json", sandbox.pipe(profile, "pipeline - --microbatches 1 --idle 0 --deadline 3.5").text());
    let segment = json!({"option": 1, "label": "1400", "variant": "overlap=loose", "duration": 1.5});
    assert_eq!(sandbox.run("solve step.json --json").json()["tasks"][0]["segments"], json!([segment]));
    assert_has(sandbox.run("solve step.json --csv").text(), &[",variant\n", ",overlap=loose\n", ",overlap=tight\n"]);
    sandbox.run("solve step.json --perseus plan").ends(0, &["warning: a plan holds frequencies alone"]);
}

#[test]
fn the_top_clock_is_reported_where_it_is_not_the_fastest() {
    let sandbox = Sandbox::new();
    let noisy = format!("{PROFILE}0,0,forward,1500,1.5,50\n");
    sandbox.write("step.json", sandbox.pipe(&noisy, "pipeline - --microbatches 1 --idle 2").text());
    for command in ["solve step.json --slack 1", "frontier step.json --points 2"] {
        assert_has(sandbox.run(command).text(), &["takes 6.5 and uses 213"]);
        let answer = sandbox.run(&format!("{command} --json")).json();
        assert_eq!(answer["top_clock"], json!({"makespan": 6.5, "energy": 213.0}));
    }
}

#[test]
fn bad_profiles_and_flags_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run("pipeline tasks.csv --microbatches 2").ends(2, &["tasks.csv: line 1", "no column for stage"]);
    for (flags, cause) in [
        ("", "--microbatches"),
        ("--microbatches 0", "at least 1"),
        ("--microbatches 999999999999", "more tasks than the limit"),
        ("--microbatches 2 --speed-table cpu.csv", "does not apply"),
        ("--microbatches 2 --schedule interleaved", "--ranks"),
        ("--microbatches 2 --ranks 1", "--schedule interleaved"),
        ("--microbatches 2 --tail -1", "--tail"),
        ("--order order.csv --schedule gpipe", "cannot be used with"),
        ("--order order.csv", "stages is 4 in the order, but 2 in the profile"),
        ("--order order.csv -o order.csv", "is an input"),
        ("--order tasks.csv", "tasks.csv: line 1: rank 0, cell 1"),
        ("--order -", "both be standard input"),
        ("--microbatches 2 --model continuous", "measured profile"),
    ] {
        sandbox.pipe(PROFILE, &format!("pipeline - {flags}")).ends(2, &[cause]);
    }
}
