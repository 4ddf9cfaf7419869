//! The Python code: the benchmark's peers, and the package in `crates/python`. `.ci/run` installs the tools.

use std::env;

use anyhow::{Context, ensure};
use xshell::{Shell, cmd};

use super::workspace::Workspace;

const PACKAGE: &str = "crates/python";

pub(super) fn lint(shell: &Shell, workspace: &Workspace) -> anyhow::Result<()> {
    let _cache = shell.push_env("MYPY_CACHE_DIR", workspace.target_directory.join("mypy"));
    cmd!(shell, "ruff check --no-cache xtask {PACKAGE}").run()?;
    cmd!(shell, "ruff format --no-cache --check xtask {PACKAGE}").run()?;
    cmd!(shell, "mypy --strict xtask").run()?;
    let _inside = shell.push_dir(PACKAGE);
    Ok(cmd!(shell, "mypy").run()?)
}

/// Builds the wheel and tests it as installed. It goes to a folder of its own, so the caller's Python stays as it is.
pub(super) fn test_wheel(shell: &Shell, workspace: &Workspace) -> anyhow::Result<()> {
    let outside = tempfile::tempdir()?;
    let (wheels, site) = (outside.path().join("wheels"), outside.path().join("site"));
    // The dev profile reuses all that the tests have compiled.
    cmd!(shell, "maturin build --profile dev --manifest-path {PACKAGE}/Cargo.toml --out {wheels}").run()?;
    let wheel = shell.read_dir(&wheels)?.pop().context("maturin wrote no wheel")?;
    ensure!(wheel.to_string_lossy().contains("-cp310-abi3-"), "{} is not for Python 3.10 and later", wheel.display());
    cmd!(shell, "python3 -m pip install --quiet --disable-pip-version-check --no-index --target {site} {wheel}")
        .run()?;

    let path = env::var_os("PATH").unwrap_or_default();
    let _path = shell.push_env("PATH", env::join_paths([site.join("bin")].into_iter().chain(env::split_paths(&path)))?);
    let _site = shell.push_env("PYTHONPATH", &site);
    let _inside = shell.push_dir(outside.path());
    cmd!(shell, "python3 -m mypy.stubtest slackwatt._native").run()?;
    let tests = workspace.workspace_root.join(PACKAGE).join("tests");
    Ok(cmd!(shell, "python3 -B -m pytest --quiet -p no:cacheprovider {tests}").run()?)
}
