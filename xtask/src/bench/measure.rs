//! Timing one instance file from reading to writing. A process measures one file, so that its peak memory is the case's.

use std::collections::BTreeMap;
use std::fs;
use std::io::BufWriter;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize};
use slackwatt_model::{Draft, Options, verify};

/// By default a case is repeated for this long, or this often.
const PATIENCE: Duration = Duration::from_millis(500);
const MOST_REPEATS: u32 = 201;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct Settings {
    /// The seed of the graphs and of the search
    #[arg(long, default_value_t = 1)]
    pub(super) seed: u64,
    /// The threads of the solver [default: one a core]
    #[arg(long)]
    threads: Option<usize>,
    /// Stop each solve after this time [default: the search's fixed effort]
    #[arg(long, value_name = "SECONDS")]
    time_limit: Option<f64>,
    /// Report the median of this many runs [default: as many as start within half a second]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    repeats: Option<u32>,
}

impl Settings {
    /// Gives this process its threads, once, and returns the solver's options.
    pub(super) fn apply(&self) -> anyhow::Result<Options> {
        rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0)).build_global()?;
        let mut options = Options::default().with_seed(self.seed);
        options.time_limit = self.time_limit.map(Duration::try_from_secs_f64).transpose().context("--time-limit")?;
        Ok(options)
    }
}

/// The figures of the run with the median solving time. Times are in seconds.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Measurement {
    pub(super) tasks: usize,
    pub(super) edges: usize,
    pub(super) method: String,
    pub(super) energy: f64,
    pub(super) lower_bound: f64,
    pub(super) gap: f64,
    pub(super) iterations: Option<u64>,
    pub(super) read: f64,
    /// From the parsed file to the finished schedule: checking the instance and building its graph count.
    pub(super) solve: f64,
    pub(super) write: f64,
    /// The parts of `solve`.
    pub(super) phases: BTreeMap<String, f64>,
    pub(super) repeats: usize,
    /// The peak resident memory of the first run, where the system tells it.
    pub(super) megabytes: Option<f64>,
}

pub(super) fn in_child_process(file: &Path, settings: &Settings) -> anyhow::Result<Measurement> {
    let mut child = Command::new(std::env::current_exe()?);
    child.args(["bench", "--measure"]).arg(file).arg(format!("--seed={}", settings.seed));
    child.args(settings.threads.map(|threads| format!("--threads={threads}")));
    child.args(settings.time_limit.map(|seconds| format!("--time-limit={seconds}")));
    child.args(settings.repeats.map(|repeats| format!("--repeats={repeats}")));
    json_from(&mut child)
}

/// Runs `command`, and parses what it prints.
pub(super) fn json_from<T: serde::de::DeserializeOwned>(command: &mut Command) -> anyhow::Result<T> {
    let program = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output().with_context(|| format!("cannot run {program}"))?;
    ensure!(output.status.success(), "{program} ended with {}", output.status);
    serde_json::from_slice(&output.stdout).with_context(|| format!("cannot read the answer of {program}"))
}

pub(super) fn in_this_process(file: &Path, settings: &Settings) -> anyhow::Result<Measurement> {
    let options = settings.apply()?;
    let run = || run_once(file, &options).with_context(|| file.display().to_string());

    let began = Instant::now();
    let mut runs = vec![run()?];
    let megabytes = runs[0].megabytes;
    while runs.len() < settings.repeats.unwrap_or(MOST_REPEATS) as usize
        && (settings.repeats.is_some() || began.elapsed() < PATIENCE)
    {
        runs.push(run()?);
    }
    runs.sort_by(|a, b| a.solve.total_cmp(&b.solve));
    Ok(Measurement { repeats: runs.len(), megabytes, ..runs.swap_remove(runs.len() / 2) })
}

/// Each run starts from the file, as an instance keeps its reduced graph for the next solve.
fn run_once(file: &Path, options: &Options) -> anyhow::Result<Measurement> {
    let (draft, read) = timed(|| Ok(Draft::from_json(&fs::read_to_string(file)?)?))?;
    let (instance, build) = timed(|| Ok(draft.build()?))?;
    let (schedule, solve) = timed(|| Ok(slackwatt::solve(&instance, options)?))?;
    let mut out = BufWriter::with_capacity(1 << 16, tempfile::tempfile()?);
    let ((), write) = timed(|| {
        serde_json::to_writer(&mut out, &schedule)?;
        Ok(std::io::Write::flush(&mut out)?)
    })?;
    let megabytes = fs::read_to_string("/proc/self/status").ok().and_then(|status| peak_megabytes(&status));
    let energy = verify(&instance, &schedule)?.energy;

    let gap = schedule.gap();
    let mut phases = schedule.stats.phases;
    phases.insert("instance".into(), build);
    Ok(Measurement {
        tasks: instance.tasks().len(),
        edges: instance.edges().len(),
        method: schedule.method,
        energy,
        lower_bound: schedule.lower_bound,
        gap,
        iterations: schedule.stats.iterations,
        read,
        solve: build + solve,
        write,
        phases,
        repeats: 1,
        megabytes,
    })
}

pub(super) fn timed<T>(work: impl FnOnce() -> anyhow::Result<T>) -> anyhow::Result<(T, f64)> {
    let began = Instant::now();
    Ok((work()?, began.elapsed().as_secs_f64()))
}

/// Reads the high-water mark of resident memory from Linux's status of a process.
fn peak_megabytes(status: &str) -> Option<f64> {
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<f64>().ok()? * 1024.0 / 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn peak_memory_is_the_resident_high_water_mark() {
        assert_eq!(peak_megabytes("VmPeak:\t 9000 kB\nVmHWM:\t    2000 kB\nVmRSS:\t 1000 kB\n"), Some(2.048));
        assert_eq!(peak_megabytes(""), None);
    }
}
