//! Other tools' files, in and out.

use std::fs;

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, assert_has, assert_near, column, repository};

const FORMATS: [&str; 6] = ["dot", "stg", "dax", "wfformat", "tgff", "csv"];

fn diamond(format: &str) -> String {
    fs::read_to_string(repository().join(format!("tests/fixtures/formats/diamond.{format}"))).unwrap()
}

fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(u16::to_le_bytes).collect()
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn every_format_gives_the_same_instance_however_it_is_saved() {
    let expected = json!({
        "version": 1,
        "tasks": [{"id": "1", "work": 2.0}, {"id": "2", "work": 4.0}, {"id": "3", "work": 1.5}, {"id": "4", "work": 2.0}],
        "edges": [["1", "2"], ["1", "3"], ["2", "4"], ["3", "4"]],
        "processors": [{"id": "P1", "tasks": ["1", "3", "4"]}, {"id": "P2", "tasks": ["2"]}],
        "speeds": {"model": "continuous", "max": 1.0},
        "deadline": 12.0,
    });
    let sandbox = Sandbox::new();
    for text in FORMATS.map(diamond).into_iter().chain([expected.to_string()]) {
        let mut expected = expected.clone();
        if text.contains("Work (s)") {
            expected["units"] = json!({"time": "s"});
        }
        for bytes in [text.clone().into_bytes(), gzip(&utf16(&text))] {
            fs::write(sandbox.path("input"), bytes).unwrap();
            assert_eq!(sandbox.run("convert input --processors 2 --slack 1.5").json(), expected, "{text}");
        }
    }
}

#[test]
fn every_command_takes_an_imported_graph_and_says_what_it_assumed() {
    let sandbox = Sandbox::new();
    sandbox.write("diamond", diamond("dax"));
    let flags = "--processors 1 --slack 2";
    let solved = sandbox.run(&format!("solve diamond {flags} --json"));
    solved.ends(0, &["took each job's runtime as the work", "ignored files", "assumed continuous speeds from 0 to 1"]);
    assert_near(&solved.json()["energy"], 9.5 / 4.0);

    fs::write(sandbox.path("schedule"), gzip(&utf16(solved.text()))).unwrap();
    assert_near(&sandbox.run(&format!("verify diamond schedule {flags} --json")).json()["energy"], 9.5 / 4.0);
    let compared = sandbox.run(&format!("compare diamond {flags} --modes 0.5,1 --json")).json();
    assert_eq!(column(&compared["results"], "energy").len(), 4);
    let frontier = sandbox.pipe(&diamond("stg"), "frontier - --processors 1 --deadlines 9.5,19 --json").json();
    assert_near(&frontier["points"][1]["energy"], 9.5 / 4.0);
}

#[test]
fn an_unmapped_graph_is_offered_both_ways_to_map_it() {
    let (sandbox, offer) = (Sandbox::new(), ["not mapped", "--processors N", "--processor-per-task"]);
    sandbox.run("solve graph.dot --slack 1").ends(2, &offer);
    let converted = sandbox.run("convert graph.dot");
    converted.ends(0, &offer);
    assert_eq!(converted.json()["processors"], Value::Null);

    let makespan = |flag| sandbox.run(&format!("solve graph.dot --slack 1 --json {flag}")).json()["deadline"].clone();
    assert_eq!(["--processor-per-task", "--processors 2", "--processors 1"].map(makespan), [11.0, 10.0, 15.0]);
    sandbox.run("convert graph.dot --processors 0").ends(2, &["--processors", "at least 1"]);
    sandbox.run("convert graph.dot --processors 99999999999").ends(2, &["more processors than the limit"]);
}

#[test]
fn processors_replaces_a_bad_mapping_but_mends_no_cycle() {
    let sandbox = Sandbox::new();
    sandbox.change_paper(|instance| instance["processors"][0]["tasks"] = json!(["nobody"]));
    sandbox.write("repeated.dot", "digraph { node [size=1, performer=0, order=1]; a -> b }");
    sandbox.write("backwards.csv", "id,work,processor,after\nb,1,P,a\na,1,P,");
    for (file, cause) in [("changed.json", "nobody"), ("repeated.dot", "same order"), ("backwards.csv", "cycle")] {
        sandbox.run(&format!("solve {file} --slack 1.2")).ends(2, &[file, cause]);
        sandbox.run(&format!("solve {file} --slack 1.2 --processors 2")).ends(0, &["mapped onto 2 processors"]);
    }
    sandbox.run("convert backwards.csv").ends(2, &["hint: --processors N"]);
    for flag in ["", "--processors 2"] {
        let cycle = sandbox.pipe("digraph { node [Weight=1]; a -> b -> a }", &format!("solve - --slack 1 {flag}"));
        cycle.ends(2, &["cycle: a -> b (edge), b -> a (edge)"]);
    }
}

#[test]
fn a_speed_table_gives_joules() {
    let sandbox = Sandbox::new();
    let solve = |flags: &str| sandbox.pipe("id,work,processor\na,3,P", &format!("solve - --json {flags}"));
    let discrete = solve("--speed-table cpu.csv --deadline 5");
    discrete.ends(0, &[r#"cpu.csv: took 2000 in the column "Frequency (MHz)" as speed 1"#]);
    assert_eq!(discrete.json()["model"], "discrete");
    assert_near(&discrete.json()["energy"], 4.0 * 0.66);
    assert_near(&solve("--speed-table cpu.csv --deadline 5 --model vdd").json()["energy"], 2.0 * 0.66 + 3.0 * 0.3);

    solve("--speed-table cpu.csv --slack 1 --model continuous").ends(2, &["measured power gives no law"]);
    solve("--slack 1 --model vdd").ends(2, &["--modes or --speed-table"]);
    solve("--speed-table tasks.csv").ends(2, &["tasks.csv: line 1", "no column for frequency"]);
    solve("--speed-table -").ends(2, &["only one file can come from standard input"]);
    solve("--speed-table cpu.csv --slack 1 -o cpu.csv").ends(2, &["would be overwritten"]);
}

#[test]
fn schedules_go_out_as_csv_and_dot_and_come_back() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.csv", "id,work,processor,after\n=1+1,2,コア,\nΩμέγα,1,P,=1+1\n");
    let instance = sandbox.run("convert odd.csv").json();
    for (flag, file, words) in
        [("--csv", "out.CSV", "\n'=1+1,2,コア,1,0,"), ("--dot", "out.gv", r#""=1+1" -> "Ωμέγα""#)]
    {
        assert_eq!(sandbox.run(&format!("solve odd.csv --slack 1 -o {file}")).text(), "");
        assert_has(&sandbox.read(file), &[words]);
        assert_eq!(sandbox.run(&format!("solve odd.csv --slack 1 {flag}")).text(), sandbox.read(file));
        assert_eq!(sandbox.run(&format!("convert {file}")).json(), instance);
    }
}

#[test]
fn flags_settle_what_the_content_leaves_open() {
    let sandbox = Sandbox::new();
    sandbox.pipe("Dear Sir", "convert -").ends(2, &["not recognised", "hint: --format"]);
    sandbox.pipe("Dear Sir", "convert - --format DOT").ends(2, &["line 1: expected digraph"]);
    sandbox.run("convert profile.csv").ends(2, &["slackwatt pipeline"]);

    let flops = "digraph { a [flops=3] }";
    sandbox.pipe(flops, "convert -").ends(2, &["hint: --work NAME"]);
    assert_eq!(sandbox.pipe(flops, "convert - --work flops").json()["tasks"][0]["work"], 3.0);
    assert_eq!(sandbox.pipe(&diamond("tgff"), "convert - --tgff-deadlines").json()["tasks"][3]["deadline"], 9.0);

    fs::write(sandbox.path("old.csv"), b"id,work\nCaf\xe9,1\n").unwrap();
    let guessed = sandbox.run("convert old.csv");
    guessed.ends(0, &["line 2 is not UTF-8", "windows-1252", "--encoding"]);
    assert_eq!(guessed.json()["tasks"][0]["id"], "Café");
    assert_eq!(sandbox.run("convert old.csv --encoding cp1251").json()["tasks"][0]["id"], "Cafй");
}

#[test]
fn input_past_a_limit_is_refused_and_the_old_output_stays() {
    let sandbox = Sandbox::new();
    sandbox.write("out.json", "precious");
    sandbox.pipe("999999999999\n0 0 0\n", "convert - -o out.json").ends(2, &["line 1", "more tasks than the limit"]);
    assert_eq!(sandbox.read("out.json"), "precious");
}
