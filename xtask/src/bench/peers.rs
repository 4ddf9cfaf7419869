//! Running other solvers on a case, through `peers.py`, and judging the outcome.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::ensure;
use serde::Deserialize;
use slackwatt_model::Model;

use super::case::Case;
use super::measure::{Measurement, json_from};

const SOURCES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/src/bench");
const INSTALL: &str = "--peers needs Python with Clarabel and HiGHS. Install them with
    python3 -m venv target/peers && target/peers/bin/pip install numpy scipy clarabel highspy
and add `--python target/peers/bin/python`";
const INSTALL_LEMON: &str = "--peers needs a C++ compiler and LEMON for the vdd model. On Debian, install them with
    apt install g++ liblemon-dev";

/// The share of the energy by which a peer's own tolerances may let it undercut a true bound.
const PEER_TOLERANCE: f64 = 1e-4;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Settings {
    /// Also solve each case with Clarabel, HiGHS and LEMON, and print the ratios
    #[arg(long)]
    peers: bool,
    /// Stop each peer after this time
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0)]
    peer_time_limit: f64,
    /// The Python that has the peers
    #[arg(long, value_name = "PROGRAM", default_value = "python3")]
    python: PathBuf,
}

/// The peers, ready to run.
pub(super) struct Peers<'a> {
    settings: &'a Settings,
    /// `lemon.cpp`, compiled if any case needs it.
    lemon: PathBuf,
}

/// What one peer made of a case.
#[derive(Deserialize)]
pub(super) struct Outcome {
    /// Its name and version.
    pub(super) peer: String,
    /// `optimal`, `time limit`, or the peer's own word for anything else.
    pub(super) status: String,
    /// The peer's solving alone, without reading the file or building the matrices.
    pub(super) seconds: f64,
    pub(super) energy: Option<f64>,
}

/// Slackwatt and its peers on one case.
pub(super) struct Race {
    pub(super) name: String,
    pub(super) is_convex: bool,
    pub(super) ours: Measurement,
    pub(super) outcomes: Vec<Outcome>,
}

impl Settings {
    /// The peers for these `models`, or none without `--peers`. LEMON's driver is compiled into `scratch`.
    pub(super) fn prepare(&self, models: &[Model], scratch: &Path) -> anyhow::Result<Option<Peers<'_>>> {
        if !self.peers {
            return Ok(None);
        }
        ensure!(self.script().arg("--help").output().is_ok_and(|output| output.status.success()), INSTALL);
        let lemon = scratch.join("lemon");
        if models.contains(&Model::Vdd) {
            let mut compiler = Command::new("c++");
            // LEMON's headers use allocator methods that C++20 no longer has.
            compiler.args(["-O3", "-DNDEBUG", "-std=c++14", "-w", &format!("{SOURCES}/lemon.cpp"), "-llemon", "-o"]);
            ensure!(compiler.arg(&lemon).status().is_ok_and(|status| status.success()), INSTALL_LEMON);
        }
        Ok(Some(Peers { settings: self, lemon }))
    }

    fn script(&self) -> Command {
        let mut python = Command::new(&self.python);
        python.arg(format!("{SOURCES}/peers.py"));
        python
    }
}

impl Peers<'_> {
    /// Runs each peer that can solve `case`.
    pub(super) fn race(&self, case: &Case, file: &Path, ours: Measurement) -> anyhow::Result<Race> {
        let (peers, is_convex): (&[&str], _) = match case.model {
            Model::Continuous => (&["clarabel"], true),
            Model::Vdd => (&["lemon-scaling", "lemon-simplex", "clarabel", "highs-ipm", "highs-simplex"], true),
            _ => (&["highs-mip"], false),
        };
        let limit = self.settings.peer_time_limit.to_string();
        let run =
            |peer| json_from(self.settings.script().arg(peer).arg(file).args([&limit, "--lemon"]).arg(&self.lemon));
        let outcomes = peers.iter().map(run).collect::<anyhow::Result<_>>()?;
        Ok(Race { name: case.name(), is_convex, ours, outcomes })
    }
}

impl Race {
    /// The fastest peer's time over ours. A peer that failed counts with the time that it took to fail.
    pub(super) fn speedup(&self) -> f64 {
        self.outcomes.iter().map(|outcome| outcome.seconds).fold(f64::INFINITY, f64::min) / self.ours.solve
    }

    /// Our energy over the least that a peer found, if any found a schedule.
    pub(super) fn energy_ratio(&self) -> Option<f64> {
        self.outcomes.iter().filter_map(|outcome| outcome.energy).reduce(f64::min).map(|best| self.ours.energy / best)
    }

    /// Fails where a peer's optimum lies outside what we proved, as then one of the two is wrong.
    pub(super) fn check_bounds(&self) -> anyhow::Result<()> {
        let Measurement { energy, lower_bound, .. } = self.ours;
        let proven = lower_bound * (1.0 - PEER_TOLERANCE)..=energy * (1.0 + PEER_TOLERANCE);
        for Outcome { peer, status, energy: theirs, .. } in &self.outcomes {
            if let Some(theirs) = theirs.filter(|_| status == "optimal") {
                let name = &self.name;
                ensure!(
                    proven.contains(&theirs),
                    "{name}: {peer} has the optimum {theirs}, not {lower_bound} to {energy}"
                );
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn race(outcomes: &[(&str, f64, Option<f64>)]) -> Race {
        let ours = Measurement { solve: 0.5, energy: 100.0, lower_bound: 90.0, ..Measurement::default() };
        let outcome = |&(status, seconds, energy): &(&str, _, _)| Outcome {
            peer: "P".into(),
            status: status.into(),
            seconds,
            energy,
        };
        Race { name: "case".into(), is_convex: true, ours, outcomes: outcomes.iter().map(outcome).collect() }
    }

    #[test]
    fn ratios_are_against_the_best_peer() {
        let race = race(&[("time limit", 60.0, Some(200.0)), ("time limit", 61.0, Some(125.0)), ("failed", 4.0, None)]);
        assert_eq!((race.speedup(), race.energy_ratio()), (8.0, Some(0.8)));
    }

    #[test]
    fn an_optimum_outside_our_bounds_is_an_error() {
        let agrees = |energy| race(&[("optimal", 1.0, Some(energy))]).check_bounds().is_ok();
        assert_eq!([89.0, 95.0, 101.0].map(agrees), [false, true, false]);
    }

    #[test]
    fn a_missing_python_says_how_to_install_the_peers() {
        let settings = |peers| Settings { peers, peer_time_limit: 1.0, python: "no such python".into() };
        let prepare = |peers| settings(peers).prepare(&[Model::Vdd], Path::new("unused")).map(|peers| peers.is_some());
        assert!(prepare(true).unwrap_err().to_string().contains("pip install"));
        assert!(!prepare(false).unwrap());
    }
}
