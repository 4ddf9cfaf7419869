//! `cargo xtask ci`: every check that a change must pass.

mod dependencies;
mod packaging;
mod python;
mod workspace;

use std::time::Instant;

use anyhow::{Context, ensure};
use clap::ValueEnum;
use xshell::{Shell, cmd};

use workspace::Workspace;

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The steps to run [default: all]
    steps: Vec<Step>,
}

/// Quick steps come first.
#[derive(Clone, Copy, Debug, ValueEnum)]
enum Step {
    /// The Rust code is formatted
    Format,
    /// The Python code passes ruff and mypy
    Python,
    /// No dependency is copyleft, unused or too new, and no crate pulls in more than it needs
    Dependencies,
    /// The results of the paper hold
    Conformance,
    /// Clippy finds nothing
    Clippy,
    /// All tests pass
    Test,
    /// The Python wheel builds, matches its stubs and passes its tests
    Wheel,
    /// The API documentation has no warning
    Doc,
    /// Each crate builds alone, with and without its features
    Features,
    /// The crates package, with their readme and licences
    Package,
    /// The binary installs, and the solvers work as git dependencies; the git checks see the last commit
    Install,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let shell = Shell::new()?;
    shell.change_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/.."));
    let workspace = Workspace::read(&shell)?;
    let mut failed = Vec::new();
    for &step in if args.steps.is_empty() { Step::value_variants() } else { &args.steps } {
        let began = Instant::now();
        match step.run(&shell, &workspace) {
            Ok(()) => eprintln!("== {step:?} passed in {} s", began.elapsed().as_secs()),
            Err(error) => {
                eprintln!("== {step:?} failed: {error:#}");
                failed.push(step);
            }
        }
    }
    ensure!(failed.is_empty(), "these steps failed: {failed:?}");
    Ok(())
}

impl Step {
    fn run(self, shell: &Shell, workspace: &Workspace) -> anyhow::Result<()> {
        match self {
            Step::Format => cmd!(shell, "cargo fmt --all --check").run()?,
            Step::Python => python::lint(shell, workspace).context(".ci/run installs ruff and mypy")?,
            Step::Dependencies => dependencies::check(shell, workspace)?,
            Step::Conformance => cmd!(shell, "cargo xtask conformance").run()?,
            Step::Clippy => {
                cmd!(shell, "cargo clippy --workspace --all-targets --all-features -- -D warnings").run()?
            }
            Step::Test => cmd!(shell, "cargo test --workspace --all-features").run()?,
            Step::Wheel => python::test_wheel(shell, workspace).context(".ci/run installs the tools")?,
            Step::Doc => {
                cmd!(shell, "cargo doc --workspace --all-features --no-deps")
                    .env("RUSTDOCFLAGS", "-D warnings")
                    .run()?;
            }
            Step::Features => packaging::build_each_alone(shell, workspace)?,
            Step::Package => packaging::package(shell, workspace)?,
            Step::Install => packaging::install(shell, workspace)?,
        }
        Ok(())
    }
}
