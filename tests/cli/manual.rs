//! The commands that the README and the manual show do work, and print what the pages say.

use std::fs;

use crate::sandbox::{Sandbox, repository};

/// The arguments of a command that runs Slackwatt, directly or through Cargo.
fn arguments(command: &str) -> Option<&str> {
    let through_cargo = || Some(command.strip_prefix("cargo run ")?.split_once("-- ")?.1);
    command.strip_prefix("slackwatt ").or_else(through_cargo)
}

/// A line of a shell block, and the lines of output that a `console` block shows after it.
struct Example<'a> {
    line: &'a str,
    shown: Vec<&'a str>,
}

/// Each line of the `sh` blocks in `text`, and each `$` line of its `console` blocks.
fn examples(text: &str) -> Vec<Example<'_>> {
    let mut examples = Vec::new();
    for (language, block) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        for line in block.lines() {
            match (language.trim(), line.strip_prefix("$ ")) {
                ("sh", _) => examples.push(Example { line, shown: Vec::new() }),
                ("console", Some(line)) => examples.push(Example { line, shown: Vec::new() }),
                ("console", None) => examples.last_mut().expect("a console block begins with $").shown.push(line),
                _ => {}
            }
        }
    }
    examples
}

/// `line` without the time that a solve took, a gap that is only rounding, and the spaces that align its columns.
fn steady(line: &str) -> String {
    let timeless = line.strip_suffix(" s").and_then(|rest| rest.rsplit_once(" in ")).map_or(line, |(before, _)| before);
    Vec::from_iter(timeless.split_whitespace()).join(" ").replace("<0.0001%", "0%")
}

/// Whether two lines say the same. Where a search leaves a gap, its figures depend on the processor's rounding.
fn is_same(shown: &str, printed: &str) -> bool {
    let (shown, printed) = (steady(shown), steady(printed));
    let is_close = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) => (a - b).abs() <= 1e-3 * a,
        _ => a == b || (a.ends_with('%') && b.ends_with('%')),
    };
    let are_as_long = shown.split(' ').count() == printed.split(' ').count();
    let is_open = shown.contains("feasible") && are_as_long;
    shown == printed || (is_open && shown.split(' ').zip(printed.split(' ')).all(is_close))
}

/// Whether `printed` is what the page has `shown`, where a line `...` stands for any lines.
fn is_shown(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([], _) => printed.is_empty(),
        (["...", rest @ ..], _) => (0..=printed.len()).any(|skipped| is_shown(rest, &printed[skipped..])),
        ([line, shown @ ..], [first, printed @ ..]) => is_same(line, first) && is_shown(shown, printed),
        (_, []) => false,
    }
}

/// Runs in order the page's examples that run Slackwatt, from the repository's root. Returns their number.
///
/// What a page shows must be the standard output, after either all of standard error or none of it.
fn run_examples(page: &str) -> usize {
    let sandbox = Sandbox::new();
    sandbox.copy_examples_to("docs/examples");
    let text = fs::read_to_string(repository().join(page)).unwrap().replace("\\\n", "");
    let mut examples = examples(&text);
    examples.retain(|example| arguments(example.line).is_some());
    for Example { line, shown } in &examples {
        let (commands, file) = line.split_once(" > ").unzip();
        let (mut output, mut messages) = (String::new(), String::new());
        for arguments in commands.unwrap_or(line).split(" | ").map_while(arguments) {
            let run = sandbox.pipe(&output, arguments);
            assert_eq!(run.code, Some(0), "{page}: {line}\n{}", run.stderr);
            output = run.stdout;
            messages += &run.stderr;
        }
        if let Some(file) = file.and_then(|rest| rest.split_whitespace().next()) {
            sandbox.write(file, std::mem::take(&mut output));
        }
        let everything = messages + &output;
        let matches = |printed: &String| is_shown(shown, &Vec::from_iter(printed.lines()));
        assert!(shown.is_empty() || matches(&output) || matches(&everything), "{page}: {line} prints\n{everything}");
    }
    examples.len()
}

#[test]
fn a_page_may_leave_lines_out_but_not_change_them() {
    let printed = ["Energy   170", "Solved by search in 0.002 s", "T1"];
    assert!(is_shown(&["Energy 170", "Solved by search in 0.001 s", "..."], &printed));
    assert!(!is_shown(&["Energy 171", "..."], &printed) && !is_shown(&["Energy 170"], &printed));
}

#[test]
fn the_readmes_commands_work() {
    assert!(run_examples("README.md") > 0);
}

#[test]
fn the_manuals_commands_work() {
    for page in [
        "docs/cli.md",
        "docs/clocks.md",
        "docs/embedded.md",
        "docs/formats.md",
        "docs/mapping.md",
        "docs/models.md",
        "docs/pipeline.md",
        "docs/switching.md",
    ] {
        assert!(run_examples(page) > 0, "{page}");
    }
}
