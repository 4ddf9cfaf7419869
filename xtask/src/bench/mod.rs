//! `cargo xtask bench`: generate instances, solve each in a process of its own, and print what that took.

mod case;
mod families;
mod mapping;
mod measure;
mod peers;
mod table;

use std::fs;
use std::iter::repeat;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::builder::ArgPredicate;
use slackwatt_model::Model;

use case::{Case, Switching};
use families::Family;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  cargo xtask bench --size 100k,1m --family stencil,pipeline
  cargo xtask bench --size 1k --switch time,lag
  cargo xtask bench --size 1k --cluster 4
  cargo xtask bench --map like,clusters --size 100 --model vdd
  cargo xtask bench --peers
  cargo xtask bench --peers --size 1k --model discrete --time-limit 2")]
pub(crate) struct Args {
    /// About how many tasks, such as 100, 10k or 1m
    #[arg(long, value_delimiter = ',', default_value = "10k", value_parser = case::parse_size)]
    size: Vec<usize>,
    /// The families of graphs [default: all]
    #[arg(long, value_delimiter = ',')]
    family: Vec<Family>,
    /// The speed models: continuous, vdd, discrete, incremental
    #[arg(long, value_delimiter = ',', default_value = "continuous,vdd,discrete")]
    #[arg(default_value_if("switch", ArgPredicate::IsPresent, "discrete"))]
    model: Vec<Model>,
    /// Let a change of speed take 5% of a mean task, by default under the discrete model [default: it is free]
    #[arg(long, value_delimiter = ',', conflicts_with_all = ["peers", "map"])]
    switch: Vec<Switching>,
    /// Let so many processors share each clock [default: each has its own]
    #[arg(long, value_name = "CORES", conflicts_with_all = ["peers", "map"])]
    cluster: Option<NonZeroUsize>,
    /// The number of processors [default: up to 64, by family and size]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..))]
    processors: Option<u32>,
    /// The deadline over the full-speed makespan
    #[arg(long, default_value_t = 1.3)]
    slack: f64,
    /// Keep the instances as JSON files in this folder
    #[arg(long, value_name = "DIR")]
    write: Option<PathBuf>,
    /// Only write the instances
    #[arg(long, requires = "write")]
    no_solve: bool,
    /// Search for a mapping on each of these platforms instead, and print what that saves
    #[arg(long, value_name = "PLATFORM", value_delimiter = ',', conflicts_with_all = ["write", "peers", "repeats"])]
    map: Vec<mapping::Platform>,
    #[command(flatten)]
    solver: measure::Settings,
    #[command(flatten)]
    peers: peers::Settings,
    /// Measure this instance file in this process, and print the figures as JSON
    #[arg(long, value_name = "FILE")]
    measure: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    if let Some(file) = &args.measure {
        println!("{}", serde_json::to_string(&measure::in_this_process(file, &args.solver)?)?);
        return Ok(());
    }
    ensure!(args.slack >= 1.0 && args.slack.is_finite(), "--slack is {}, but must be 1 or more", args.slack);
    if !args.map.is_empty() {
        return mapping::run(&args.cases(), &args.map, &args.solver.apply()?);
    }
    let scratch = tempfile::tempdir()?;
    let peers = args.peers.prepare(&args.model, scratch.path())?;
    let folder = args.write.as_deref().unwrap_or(scratch.path());
    fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;

    if !args.no_solve {
        println!("{}", table::heading());
    }
    let (mut races, mut failures) = (Vec::new(), 0);
    for case in args.cases() {
        let file = folder.join(format!("{}.json", case.name().replace('/', "-")));
        fs::write(&file, case.instance()?.to_json()).with_context(|| format!("cannot write {}", file.display()))?;
        if args.no_solve {
            println!("{}", file.display());
            continue;
        }
        match measure::in_child_process(&file, &args.solver) {
            Ok(ours) => {
                println!("{}", table::row(&case.name(), &ours));
                races.extend(peers.as_ref().map(|peers| peers.race(&case, &file, ours)).transpose()?);
            }
            Err(error) => {
                println!("{}: {error:#}", case.name());
                failures += 1;
            }
        }
        if args.write.is_none() {
            fs::remove_file(&file)?;
        }
    }
    print!("{}", table::races(&races));
    ensure!(failures == 0, "{failures} of the cases failed");
    races.iter().try_for_each(peers::Race::check_bounds)
}

impl Args {
    fn cases(&self) -> Vec<Case> {
        let families = if self.family.is_empty() { clap::ValueEnum::value_variants() } else { &self.family[..] };
        let mut switches: Vec<_> = self.switch.iter().copied().map(Some).collect();
        if switches.is_empty() {
            switches.push(None);
        }
        let mut cases = Vec::new();
        for &size in &self.size {
            for (&model, &switching) in self.model.iter().flat_map(|model| repeat(model).zip(&switches)) {
                cases.extend(families.iter().map(|&family| Case {
                    family,
                    size,
                    processors: self.processors.map_or(family.usual_processors(size), |count| count as usize),
                    model,
                    switching,
                    cluster: self.cluster.map(NonZeroUsize::get),
                    slack: self.slack,
                    seed: self.solver.seed,
                }));
            }
        }
        cases
    }
}
