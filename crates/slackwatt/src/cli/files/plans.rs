//! A folder of Zeus's plans. Other tools name theirs alike, so only files with Slackwatt's mark are replaced or removed.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use slackwatt_formats::{PerseusPlan, perseus_plans};

use super::target::{self, Target, Targets};
use crate::cli::{Context, text};
use crate::{Instance, Schedule};

pub(crate) struct PlanFolder(PathBuf);

/// A file that has the name of a plan.
struct Found {
    number: usize,
    path: PathBuf,
    is_marked: bool,
}

impl PlanFolder {
    /// Checks that the folder can be written.
    pub(crate) fn claim(path: &Path) -> Result<Self> {
        target::check_directory(path)?;
        Ok(PlanFolder(path.to_owned()))
    }

    /// Fails, before a long solve, where `instance` gives no plans, or the folder has no room for `count`.
    pub(crate) fn check(&self, instance: &Instance, count: usize) -> Result<()> {
        perseus_plans(instance, [])?;
        self.plans_beyond(count).map(drop)
    }

    /// The name of the file for each of `schedules`.
    pub(crate) fn file_names(instance: &Instance, schedules: &[Schedule]) -> Result<Vec<String>> {
        let mut plans = perseus_plans(instance, schedules)?;
        plans.sort_by_key(|plan| plan.schedule);
        Ok(plans.into_iter().map(|plan| plan.file_name).collect())
    }

    pub(crate) fn write(&self, context: &Context, instance: &Instance, schedules: &[Schedule]) -> Result<()> {
        let plans = perseus_plans(instance, schedules)?;
        let beyond = self.plans_beyond(plans.len())?;
        fs::create_dir_all(&self.0).with_context(|| format!("cannot create {}", self.0.display()))?;
        let mut targets = Targets::sparing([]);
        let files: Vec<Target> =
            plans.iter().map(|plan| targets.claim(&self.0.join(&plan.file_name))).collect::<Result<_>>()?;
        for (file, plan) in files.iter().zip(&plans) {
            file.write(|out| out.write_all(plan.text.as_bytes()))?;
        }
        let mut segments = schedules.iter().flat_map(|schedule| &schedule.tasks).flat_map(|run| &run.segments);
        if segments.any(|segment| segment.variant.is_some()) {
            context.warn(
                "a plan holds frequencies alone, and counts on each pass to run in the variant that was chosen; \
                 those are in the schedule: use solve --csv or --json, or frontier --json --schedules",
            );
        }
        self.clear(context, beyond)
    }

    /// The highest number must be the fastest plan, so those left by a longer frontier have to go.
    fn clear(&self, context: &Context, beyond: Vec<Found>) -> Result<()> {
        let (own, foreign): (Vec<_>, Vec<_>) = beyond.into_iter().partition(|found| found.is_marked);
        for Found { path, .. } in &own {
            fs::remove_file(path).with_context(|| format!("cannot remove the old plan {}", path.display()))?;
        }
        if !own.is_empty() {
            let plans = text::count(own.len(), "plan");
            context.note(format_args!("removed {plans} of an earlier run from {}", self.0.display()));
        }
        if let Some(last) = foreign.last() {
            context.warn(format_args!(
                "kept {} without Slackwatt's mark, up to {}; the highest number there is not this run's fastest plan",
                text::count(foreign.len(), "plan"),
                last.path.display()
            ));
        }
        Ok(())
    }

    /// The files that `count` new plans leave in place, by number. It fails if they would replace one without the mark.
    fn plans_beyond(&self, count: usize) -> Result<Vec<Found>> {
        let mut found = self.plans().with_context(|| format!("cannot list {}", self.0.display()))?;
        if let Some(foreign) = found.iter().find(|found| found.number < count && !found.is_marked) {
            bail!(
                "{} does not have Slackwatt's mark, and would be overwritten; remove it, or choose another folder",
                foreign.path.display()
            );
        }
        found.retain(|found| found.number >= count);
        Ok(found)
    }

    fn plans(&self) -> Result<Vec<Found>> {
        let mut found = Vec::new();
        if !self.0.exists() {
            return Ok(found);
        }
        for entry in fs::read_dir(&self.0)? {
            let entry = entry?;
            let Some(number) = entry.file_name().to_str().and_then(PerseusPlan::number_in) else { continue };
            let path = entry.path();
            let is_marked = path.is_file() && fs::read_to_string(&path).is_ok_and(|text| PerseusPlan::is_marked(&text));
            found.push(Found { number, path, is_marked });
        }
        found.sort_by_key(|found| found.number);
        Ok(found)
    }
}
