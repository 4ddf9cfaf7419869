//! Speed tables with labels, units and clusters.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_near, column};

const ON_CHIP: &str = "frame.csv --speed-table chip.csv";

fn labels(speeds: &Value) -> Vec<Value> {
    column(&speeds["modes"], "label")
}

#[test]
fn labels_and_units_survive_convert_and_the_flags_for_speeds() {
    let sandbox = Sandbox::new();
    let converted = sandbox.run("convert frame.csv --speed-table cpu.csv --min-speed 0.5 --model vdd");
    let again = sandbox.pipe(converted.text(), "convert - --max-speed 0.8 --model discrete").json();
    assert_eq!(labels(&again["speeds"]), [json!("1000 MHz"), json!("1500 MHz")]);
    assert_eq!(again["units"], json!({"time": "ms", "power": "W"}));
    assert_near(&again["tasks"][0]["work"], 2.4);
    assert_near(&again["speeds"]["modes"][0]["power"], 0.3);
}

#[test]
fn cycles_and_hertz_give_seconds_and_joules() {
    let sandbox = Sandbox::new();
    sandbox.write("cycles.csv", "Task,Core,Cycles\na,c0,3e7");
    let schedule = sandbox.run("solve cycles.csv --speed-table cpu.csv --deadline 0.04 --json").json();
    assert_eq!(schedule["tasks"][0]["segments"][0]["label"], "1000 MHz");
    assert_near(&schedule["energy"], 0.03 * 0.3);
}

#[test]
fn a_flag_in_another_scale_gets_a_warning() {
    let sandbox = Sandbox::new();
    let convert = |flags: &str| sandbox.run(&format!("convert frame.csv --speed-table cpu.csv {flags}"));
    for (flags, words) in [
        ("--max-speed 1500", "for 1500 MHz give --max-speed 0.75"),
        ("--max-speed 1.5", "for 1500 MHz give --max-speed 0.75"),
        ("--idle 20", "--idle 20 is taken in W, and no task draws more than 1.3 W"),
        ("--deadline 0.033", "--deadline 0.033 is taken in ms, and full speed takes 19.4 ms"),
        ("--deadline 33000", "--deadline 33000 is taken in ms"),
        ("--switch-time 50", "--switch-time 50 is taken in ms, and the longest task takes 8 ms"),
        ("--switch-energy 40", "--switch-energy 40 is taken in mJ"),
    ] {
        convert(flags).ends(0, &["warning", words]);
    }
    sandbox.run("convert frame.csv --modes 600,1200").ends(0, &["warning: --modes 600 is 600 times"]);
    let in_scale = convert("--max-speed 0.75 --idle 0.02 --deadline 33 --switch-time 0.05 --switch-energy 0.04");
    assert!(!in_scale.stderr.contains("warning"), "{}", in_scale.stderr);
}

#[test]
fn a_recorded_mapping_keeps_its_run_times_and_shares_its_clusters_clocks() {
    let sandbox = Sandbox::new();
    let run = sandbox.run(&format!("convert {ON_CHIP} --slack 1 --min-speed 0.2"));
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    let instance = run.json();
    assert_near(&instance["deadline"], 2.4 + 8.0 + 3.0 + 6.0);
    assert_eq!(column(&instance["processors"], "clock"), ["little", "little", "big", "big"]);
    assert_eq!(labels(&instance["processors"][0]["speeds"]), ["800 MHz", "1200 MHz"]);

    let parted = sandbox.run(&format!("convert {ON_CHIP} --own-clocks")).json();
    assert_eq!(column(&parted["processors"], "clock"), vec![Value::Null; 4]);
    sandbox.run(&format!("convert {ON_CHIP} --shared-clock")).ends(2, &["speeds"]);
    sandbox.run("convert tasks.csv --speed-table chip.csv").ends(2, &["\"cpu0\"", "--cores"]);
}

#[test]
fn cores_take_run_times_at_the_fastest_mode() {
    let sandbox = Sandbox::new();
    sandbox.write("two.csv", "id,work\nlong,10.24\nshort,1.2");
    let solve = |flags: &str| sandbox.run(&format!("solve two.csv --speed-table chip.csv --slack 1 --json {flags}"));
    let schedule = solve("--cores big=1,little=1").json();
    assert_eq!(column(&schedule["tasks"], "processor"), ["big-0", "little-0"]);
    assert_near(&schedule["energy"], 10.24 * (0.98 + 0.022));

    for flags in ["", "--processors 2", "--processor-per-task"] {
        solve(flags).ends(2, &["--cores little=N,big=N"]);
    }
    solve("--cores mid=1").ends(2, &["--cores", "no cluster \"mid\""]);
    solve("--cores big").ends(2, &["big=2,little=4"]);
    sandbox.run("solve two.csv --cores big=1").ends(2, &["--speed-table"]);
    sandbox.run("solve two.csv --cores big=1 --speed-table cpu.csv").ends(2, &["--processors N --shared-clock"]);
}
