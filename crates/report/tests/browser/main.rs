//! The page in a real browser: Chromium, found on `PATH`.
//!
//! Each test opens a page in a frame of some width, and runs one of the scenarios of `scenarios.js` on it. Without a
//! browser they pass with a note, unless `SLACKWATT_REQUIRE_BROWSER` is set, as `.ci/run` does.

#[path = "../examples/mod.rs"]
mod examples;

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use examples::{HOSTILE, cluster, draft, report, scattered, training_step};
use slackwatt_report::model::Model;
use slackwatt_report::{FrontierPoint, Report};

const BROWSERS: [&str; 3] = ["chromium", "chromium-browser", "google-chrome"];
const DESKTOP: u32 = 1200;
const PHONE: u32 = 360;

fn browser() -> Option<PathBuf> {
    let folders: Vec<_> = env::split_paths(&env::var_os("PATH")?).collect();
    BROWSERS.iter().flat_map(|name| folders.iter().map(move |folder| folder.join(name))).find(|path| path.is_file())
}

/// Chromium's sandbox does not start for root.
#[cfg(unix)]
fn is_root(own_file: &fs::Metadata) -> bool {
    std::os::unix::fs::MetadataExt::uid(own_file) == 0
}

#[cfg(not(unix))]
fn is_root(_: &fs::Metadata) -> bool {
    false
}

#[track_caller]
fn play(scenario: &str, report: &Report, width: u32) {
    let Some(browser) = browser() else {
        assert!(env::var_os("SLACKWATT_REQUIRE_BROWSER").is_none(), "none of {BROWSERS:?} is on PATH");
        return eprintln!("not run, since none of {BROWSERS:?} is on PATH");
    };
    // An error while the page loads comes before the scenario could listen for it.
    let listening = "<head><script>addEventListener('error', (event) => parent.errors.push(event.message))</script>";
    let page = report.to_html().replacen("<head>", listening, 1).replace('&', "&amp;").replace('"', "&quot;");
    let scenarios = include_str!("scenarios.js");
    let harness = format!(
        r#"<!DOCTYPE html><meta charset="utf-8"><script>{scenarios}</script>
        <iframe width="{width}" height="900" onload="play({scenario}, this)" srcdoc="{page}"></iframe>"#
    );
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("harness.html");
    fs::write(&file, harness).unwrap();

    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--no-first-run", "--window-size=1300,1000", "--dump-dom"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]);
    command.args(is_root(&fs::metadata(&file).unwrap()).then_some("--no-sandbox"));
    let output = command.arg(format!("--user-data-dir={}", folder.path().display())).arg(file).output().unwrap();
    let (dom, log) = (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    let verdict = dom.rsplit_once("<body>").and_then(|(_, body)| body.split_once("</body>"));
    assert_eq!(verdict.unwrap_or_else(|| panic!("the browser gave no page: {log}")).0.trim(), "passed");
}

#[test]
fn all_charts_over_time_zoom_together() {
    let (instance, schedule) = cluster();
    play("zooms", &Report::schedule(&instance, &schedule).unwrap(), DESKTOP);
}

#[test]
fn the_script_shows_the_figures_that_the_page_came_with() {
    let (instance, schedule) = cluster();
    play("agrees", &Report::schedule(&instance, &schedule).unwrap(), DESKTOP);
    play("agrees", &Report::comparison(&[(&instance, &schedule); 2], &[]).unwrap(), DESKTOP);
}

#[test]
fn one_of_twenty_thousand_tasks_is_found_and_drawn() {
    play("finds", &report(draft(Model::Vdd, 20_000, 8, "t")), DESKTOP);
}

#[test]
fn passes_are_told_apart() {
    play("passes", &report(training_step()), DESKTOP);
}

#[test]
fn ids_stay_text() {
    play("keepsText", &report(draft(Model::Discrete, 4, 2, &format!("{HOSTILE}<!--<script>\\\u{2028}"))), DESKTOP);
}

#[test]
fn every_page_fits_a_phone() {
    let (instance, schedule) = cluster();
    let other = draft(Model::Vdd, 40, 4, "a rather long name of a task ").build().unwrap();
    let points = [FrontierPoint::new(4.0, 9.0, 8.0), FrontierPoint::from(&schedule)];
    play("fits", &Report::frontier(&instance, &points, Some(&schedule)).unwrap(), PHONE);
    play("fits", &Report::comparison(&[(&other, &scattered(&other))], &[]).unwrap(), PHONE);
    play("fits", &Report::frontier(&instance, &points, None).unwrap(), PHONE);
}
