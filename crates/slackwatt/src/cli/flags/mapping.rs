//! The flags that map a graph anew.

use anyhow::{Context as _, Result, bail};
use clap::Args;
use slackwatt_formats::{Chip, Format, Import};

use super::number;
use crate::cli::{Context, text};

#[derive(Args, Clone, Default, PartialEq)]
pub(super) struct MappingFlags {
    /// Map the graph onto N processors by list scheduling, discarding any recorded mapping
    #[arg(long, value_name = "N", value_parser = number::count, allow_negative_numbers = true, help_heading = "Input")]
    processors: Option<usize>,

    /// Map the graph onto so many cores of the speed table's clusters, such as big=2,little=4, likewise
    #[arg(long, value_name = "CLUSTER=N,...", value_delimiter = ',', value_parser = core_count, help_heading = "Input")]
    #[arg(conflicts_with_all = ["processors", "processor_per_task"])]
    cores: Vec<(String, usize)>,

    /// Give each task a processor of its own, discarding any recorded mapping
    #[arg(long, conflicts_with = "processors", help_heading = "Input")]
    processor_per_task: bool,
}

fn core_count(text: &str) -> Result<(String, usize), String> {
    let (cluster, count) = text.rsplit_once('=').ok_or("give each cluster with its cores, as in big=2,little=4")?;
    let count = count.trim().parse().map_err(|_| "the number of cores must be a whole number, not negative")?;
    Ok((cluster.trim().to_owned(), count))
}

impl MappingFlags {
    pub(super) fn are_given(&self) -> bool {
        self.processors.is_some() || !self.cores.is_empty() || self.processor_per_task
    }

    /// Gives `graph` the cores that are asked for, as yet without tasks. A chip of several clusters needs them, or a
    /// recorded mapping.
    pub(super) fn provide_cores(&self, graph: &mut Import, chip: Option<&Chip>) -> Result<()> {
        match chip {
            None if !self.cores.is_empty() => bail!("--cores needs a --speed-table that has these clusters"),
            Some(chip) if !self.cores.is_empty() => {
                chip.provide_cores(&self.cores, &mut graph.draft).context("--cores")
            }
            Some(chip) if chip.clusters.len() > 1 && graph.draft.processors.is_none() => {
                let counts: Vec<_> = chip.clusters.iter().map(|cluster| format!("{}=N", cluster.name)).collect();
                bail!(
                    "the speed table has several clusters; --cores {} maps the graph onto their cores",
                    counts.join(",")
                )
            }
            _ => Ok(()),
        }
    }

    /// Maps `graph`, whose speeds are settled.
    pub(super) fn apply(&self, context: &Context, graph: &mut Import) -> Result<()> {
        if let Some(processors) = self.processors {
            graph.map_onto(processors)?;
            let own = if graph.format == Format::Json { ", all with the instance's speeds" } else { "" };
            context.note(format_args!("mapped onto {} by list scheduling{own}", text::count(processors, "processor")));
        } else if !self.cores.is_empty() {
            graph.map_onto_own_processors()?;
            let cores = text::count(self.cores.iter().map(|(_, count)| count).sum(), "core");
            context.note(format_args!(
                "mapped onto {cores} by earliest finish, with run times taken at the chip's fastest mode"
            ));
        }
        Ok(())
    }
}
