//! The rules for dependencies. None of them needs a build.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::ensure;
use xshell::{Shell, cmd};

use super::workspace::{Package, Workspace};

/// The crates that can be used without the others, each with all the project's crates that it may pull in.
const LAYERS: [(&str, &[&str]); 10] = [
    ("model", &[]),
    ("tension", &["model"]),
    ("continuous", &["model", "tension"]),
    ("vdd-lp", &["model", "tension"]),
    ("discrete", &["model", "tension", "vdd-lp"]),
    ("approx", &["model", "tension", "vdd-lp"]),
    ("clocks", &["model", "tension", "continuous", "vdd-lp", "discrete"]),
    ("mapping", &["model"]),
    ("formats", &["model", "mapping"]),
    ("report", &["model"]),
];

/// The libraries of the command line, of the parsers and of the reference solvers.
const CLI: &[&str] = &["clap", "ctrlc", "indicatif"];
const PARSERS: &[&str] = &["csv", "encoding_rs", "flate2", "quick-xml"];
const REFERENCE: &[&str] = &["minilp", "nalgebra"];

pub(super) fn check(shell: &Shell, workspace: &Workspace) -> anyhow::Result<()> {
    let mut faults = Vec::new();
    let ours = workspace.members().find_map(|member| member.rust_version.as_deref()).unwrap_or("0");
    for Package { name, license, rust_version, .. } in &workspace.packages {
        if !license.as_deref().is_some_and(is_permissive) {
            faults.push(format!("{name} has the licence {}", license.as_deref().unwrap_or("(none stated)")));
        }
        if let Some(needed) = rust_version.as_deref().filter(|needed| version(needed) > version(ours)) {
            faults.push(format!("{name} needs Rust {needed}, but the workspace promises {ours}"));
        }
    }
    for member in workspace.members() {
        let folders = member.targets.iter().filter_map(|target| target.src_path.parent());
        let code = folders.map(|folder| rust_code(shell, folder)).collect::<anyhow::Result<String>>()?;
        let unused = member.dependencies.iter().filter(|dependency| !mentions(&code, &dependency.name));
        faults.extend(unused.map(|dependency| format!("{} does not use {}", member.name, dependency.name)));
    }
    faults.extend(excess(shell)?);
    ensure!(faults.is_empty(), "\n{}", faults.join("\n"));
    Ok(())
}

/// What each library crate pulls in by default, but should not.
fn excess(shell: &Shell) -> anyhow::Result<Vec<String>> {
    let mut faults = Vec::new();
    for (folder, allowed) in LAYERS {
        let name = format!("slackwatt-{folder}");
        let is_excess = |found: &&String| match found.strip_prefix("slackwatt-") {
            Some(other) => other != folder && !allowed.contains(&other),
            None if PARSERS.contains(&found.as_str()) => folder != "formats",
            None => [CLI, REFERENCE, &["argmin", "slackwatt"]].concat().contains(&found.as_str()),
        };
        faults.extend(tree(shell, &[&name])?.iter().filter(is_excess).map(|found| format!("{name} pulls in {found}")));
    }
    let library = tree(shell, &["slackwatt", "--no-default-features"])?;
    let found = [CLI, PARSERS, REFERENCE].concat().into_iter().filter(|&name| library.contains(name));
    faults.extend(found.map(|found| format!("slackwatt without its features pulls in {found}")));
    Ok(faults)
}

/// The names of all that is compiled for a package, given with any flags.
fn tree(shell: &Shell, package: &[&str]) -> anyhow::Result<BTreeSet<String>> {
    let lines = cmd!(shell, "cargo tree --edges normal,build --prefix none --package {package...}").read()?;
    Ok(lines.lines().filter_map(|line| line.split(' ').next()).map(String::from).collect())
}

/// Whether the SPDX `expression` can be met without a copyleft licence.
fn is_permissive(expression: &str) -> bool {
    let permits = |term: &spdx::LicenseReq| term.license.id().is_some_and(|licence| !licence.is_copyleft());
    spdx::Expression::parse_mode(expression, spdx::ParseMode::LAX).is_ok_and(|parsed| parsed.evaluate(permits))
}

fn version(text: &str) -> [u32; 3] {
    let mut parts = text.split('.').map(|part| part.parse().unwrap_or(u32::MAX));
    std::array::from_fn(|_| parts.next().unwrap_or(0))
}

/// All the Rust source under `path`, joined, with the pages that it includes as documentation.
fn rust_code(shell: &Shell, path: &Path) -> anyhow::Result<String> {
    if path.is_dir() {
        shell.read_dir(path)?.iter().map(|entry| rust_code(shell, entry)).collect()
    } else if path.extension() == Some("rs".as_ref()) {
        let code = shell.read_file(path)?;
        let pages = code.lines().filter_map(|line| line.strip_prefix("#[doc = include_str!(\"")?.split('"').next());
        let pages = pages.map(|page| shell.read_file(path.with_file_name(page))).collect::<Result<String, _>>()?;
        Ok(code + &pages)
    } else {
        Ok(String::new())
    }
}

/// Whether `code` has a path that begins with the crate `package`.
fn mentions(code: &str, package: &str) -> bool {
    let name = package.replace('-', "_");
    code.match_indices(&name).any(|(at, _)| {
        let (before, after) = (&code[..at], &code[at + name.len()..]);
        !before.ends_with(|c: char| c.is_alphanumeric() || c == '_')
            && (after.starts_with("::") || after.starts_with(" as "))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_licence_passes_where_copyleft_can_be_avoided() {
        assert!(
            ["MIT/Apache-2.0", "MIT OR LGPL-2.1-or-later", "(MIT OR Apache-2.0) AND Unicode-3.0"]
                .into_iter()
                .all(is_permissive)
        );
        assert!(!["GPL-3.0", "MIT AND GPL-2.0-only", "MPL-2.0", "all rights reserved"].into_iter().any(is_permissive));
    }

    #[test]
    fn versions_compare_as_numbers() {
        assert!(version("1.100") > version("1.90") && version("1.90.1") > version("1.90"));
        assert_eq!(version("1.90.0"), version("1.90"));
    }

    #[test]
    fn only_a_path_counts_as_use() {
        assert!(mentions("use quick_xml::Reader;", "quick-xml") && mentions("pub use a_model as model;", "a-model"));
        assert!(!mentions("// rand\nfastrand::f64()", "rand"));
    }
}
