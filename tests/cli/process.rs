//! Being a good citizen of the shell: help, completions, colour, pipes and Ctrl-C.

use serde_json::json;

use crate::sandbox::{Run, Sandbox, assert_has, stencil};

#[test]
fn every_help_has_examples() {
    let sandbox = Sandbox::new();
    for command in ["", "solve", "compare", "frontier", "map", "verify", "convert", "pipeline"] {
        assert_has(sandbox.run(&format!("{command} --help")).text(), &["Examples:", &format!("  slackwatt {command}")]);
    }
    sandbox.run("").ends(2, &["Usage"]);
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        assert_has(
            Sandbox::new().run(&format!("completions {shell}")).text(),
            &["frontier", "time-limit", "closed-form"],
        );
    }
}

#[test]
fn no_color_overrules_a_demand_for_colour() {
    let sandbox = Sandbox::new();
    let is_coloured = |no_color: &str| {
        let mut command = sandbox.command("solve nowhere.json");
        Run::of(command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap())
            .stderr
            .contains('\u{1b}')
    };
    assert_eq!((is_coloured(""), is_coloured("1")), (true, false));
}

#[test]
fn a_closed_pipe_ends_quietly_and_the_files_are_still_written() {
    let sandbox = Sandbox::new();
    for arguments in ["completions bash", "frontier paper.json --csv", "solve paper.json --json --trace trace.json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run = Run::of(sandbox.command(arguments).stdout(writer).output().unwrap());
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    }
    assert!(sandbox.path("trace.json").exists());
}

#[cfg(target_os = "linux")]
mod linux {
    use std::process::{Child, Command, Stdio};

    use super::*;

    const HARD_SOLVE: &str = "solve hard.json --slack 1.3 --gap 0 --json";

    fn with_hard_instance() -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("hard.json", stencil(50, json!({"model": "discrete", "modes": [0.4, 0.5, 0.7, 0.9, 1]})));
        sandbox
    }

    /// The binary with `arguments`, started by a shell after `setup`.
    fn spawn_after(sandbox: &Sandbox, setup: &str, arguments: &str) -> Child {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("{setup}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_slackwatt")]);
        shell.current_dir(sandbox.path("")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    }

    /// The value of `key` in the status of the process.
    fn status(child: &Child, key: &str) -> String {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.lines().find_map(|line| line.strip_prefix(key)).unwrap().trim().into()
    }

    fn interrupt_when(mut child: Child, is_ready: impl Fn(&Child) -> bool) -> Run {
        while !is_ready(&child) {
            assert_eq!(child.try_wait().unwrap(), None);
            std::thread::sleep(std::time::Duration::from_millis(2));
        }
        assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
        Run::of(child.wait_with_output().unwrap())
    }

    fn catches_interrupts(child: &Child) -> bool {
        u64::from_str_radix(&status(child, "SigCgt:"), 16).unwrap() & 0b10 != 0
    }

    #[test]
    fn ctrl_c_gives_the_best_schedule_so_far() {
        let sandbox = with_hard_instance();
        let child = sandbox.command(&format!("{HARD_SOLVE} --time-limit 600")).spawn().unwrap();
        let run = interrupt_when(child, catches_interrupts);
        assert_eq!(run.stderr, "warning: interrupted; this is the best result so far\n");
        assert_has(sandbox.pipe(run.text(), "verify hard.json -").text(), &["valid"]);
    }

    #[test]
    fn ctrl_c_gives_the_best_mapping_so_far() {
        let sandbox = with_hard_instance();
        let child = sandbox.command("map hard.json --slack 1.3 --gap 0 --time-limit 600").spawn().unwrap();
        let run = interrupt_when(child, catches_interrupts);
        run.ends(0, &["interrupted", "before the search", "over all mappings"]);
        sandbox.pipe(run.text(), "solve - --time-limit 0").text();
    }

    #[test]
    fn an_ignored_ctrl_c_stays_ignored() {
        let sandbox = with_hard_instance();
        let child = spawn_after(&sandbox, "trap '' INT", &format!("{HARD_SOLVE} --time-limit 1"));
        let run = interrupt_when(child, |child| status(child, "Threads:") != "1");
        assert_eq!((run.code, run.stderr.as_str()), (Some(0), ""));
    }

    #[test]
    fn ctrl_c_leaves_no_half_written_file() {
        let sandbox = Sandbox::new();
        std::fs::create_dir(sandbox.path("out")).unwrap();
        sandbox.write("out/step.json", "old");
        let child = sandbox.command("pipeline profile.csv --microbatches 30000 --idle 70 -o out/step.json").spawn();
        let files = || std::fs::read_dir(sandbox.path("out")).unwrap().count();
        let run = interrupt_when(child.unwrap(), |child| catches_interrupts(child) && files() > 1);
        assert_eq!((run.code, files(), sandbox.read("out/step.json")), (Some(130), 1, "old".into()));
    }

    #[test]
    fn what_does_not_fit_in_memory_is_refused() {
        let sandbox = with_hard_instance();
        let capped = |arguments: &str| {
            Run::of(spawn_after(&sandbox, "ulimit -v 2000000", arguments).wait_with_output().unwrap())
        };
        capped("pipeline profile.csv --microbatches 4000000 --idle 70").ends(2, &["not enough memory"]);
        sandbox.run("pipeline profile.csv --microbatches 20000 --idle 70 -o step.json").text();
        let midway = spawn_after(&sandbox, "ulimit -d 60000", "solve step.json --slack 1.1 --threads 1");
        Run::of(midway.wait_with_output().unwrap()).ends(2, &["memory"]);
        let many_points = "frontier hard.json --points 100000 --time-limit 0 --threads 2";
        capped(&format!("{many_points} --schedules")).ends(2, &["not enough memory"]);
        assert_eq!(capped(&format!("{many_points} --csv --trace best.json")).text().lines().count(), 100_001);
    }

    #[test]
    fn threads_that_cannot_start_are_an_error_only_where_they_were_asked_for() {
        let sandbox = with_hard_instance();
        // There is room for three of these stacks.
        let setup = "ulimit -d 1000000; export RUST_MIN_STACK=300000000 RAYON_NUM_THREADS=8";
        let capped = |arguments: &str| {
            let child = spawn_after(&sandbox, setup, arguments);
            Run::of(child.wait_with_output().unwrap())
        };
        assert!(capped("solve hard.json --slack 1.2 --time-limit 0.1").text().contains("Energy"));
        capped("solve hard.json --threads 8").ends(2, &["cannot start 8 threads"]);
    }
}
