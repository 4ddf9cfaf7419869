//! The files written besides a command's result: a report, a timeline, a Perfetto trace, and Zeus's plans.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};
use slackwatt_formats::{write_timeline_csv, write_timeline_header, write_trace};

use crate::cli::files::naming::Content;
use crate::cli::files::plans::PlanFolder;
use crate::cli::files::target::{Target, Targets};
use crate::cli::{Answer, Context};
use crate::{Instance, Schedule};

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct ReportFlag {
    /// Also write a self-contained page with charts; a name that ends in .svg gives the main chart alone
    #[arg(long, value_name = "FILE.html", value_hint = ValueHint::FilePath)]
    report: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(crate) struct ExtraFlags {
    #[command(flatten)]
    report: ReportFlag,

    /// Also write each clock's changes in the order of time, as CSV; a name that ends in .h gives a C header
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    timeline: Option<PathBuf>,

    /// Also write a trace for Perfetto
    #[arg(long, value_name = "FILE.json", value_hint = ValueHint::FilePath)]
    trace: Option<PathBuf>,

    /// Also write frequency plans for Zeus, in place of Slackwatt's in DIR; for discrete `pipeline` instances
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    perseus: Option<PathBuf>,
}

/// The files that were asked for, each checked.
#[derive(Default)]
pub(crate) struct Extras {
    report: Option<(Target, Content)>,
    /// With the name from which a header's identifiers are made, if it is a header.
    timeline: Option<(Target, Option<String>)>,
    trace: Option<Target>,
    perseus: Option<PlanFolder>,
}

impl ReportFlag {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        let claim = |path: &Path| targets.claim_for(path, &[Content::HTML, Content::SVG]);
        Ok(Extras { report: self.report.as_deref().map(claim).transpose()?, ..Extras::default() })
    }
}

impl ExtraFlags {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        let perseus = self.perseus.as_deref().map(PlanFolder::claim).transpose()?;
        let trace = self.trace.as_deref().map(|path| targets.claim_for(path, &[Content::JSON])).transpose()?;
        let timeline = self.timeline.as_deref().map(|path| claim_timeline(targets, path)).transpose()?;
        Ok(Extras { timeline, trace: trace.map(|(target, _)| target), perseus, ..self.report.claim(targets)? })
    }
}

fn claim_timeline(targets: &mut Targets, path: &Path) -> Result<(Target, Option<String>)> {
    let (target, content) = targets.claim_for(path, &[Content::CSV, Content::HEADER])?;
    let name = path.file_stem().filter(|_| content == Content::HEADER);
    Ok((target, name.map(|name| name.to_string_lossy().into())))
}

impl Extras {
    /// For a command that has no such files.
    pub(crate) fn none(_: &mut Targets) -> Result<Extras> {
        Ok(Extras::default())
    }

    pub(crate) fn has_report(&self) -> bool {
        self.report.is_some()
    }

    /// Whether there is a file for every schedule.
    pub(crate) fn show_all(&self) -> bool {
        self.perseus.is_some()
    }

    /// Fails, before a long solve, where there can be no such files for so many `schedules` of `instance`.
    pub(crate) fn check(&self, instance: &Instance, schedules: usize) -> Result<()> {
        self.perseus.as_ref().map_or(Ok(()), |folder| folder.check(instance, schedules))
    }

    /// The name of each schedule's plan; none unless plans were asked for.
    pub(crate) fn plan_names(&self, instance: &Instance, schedules: &[Schedule]) -> Result<Vec<String>> {
        if self.perseus.is_some() { PlanFolder::file_names(instance, schedules) } else { Ok(Vec::new()) }
    }

    /// Writes each file that was asked for.
    pub(crate) fn write(&self, context: &Context, answer: &dyn Answer) -> Result<()> {
        if let Some((instance, shown)) = answer.instance().zip(answer.shown()) {
            if let Some(folder) = &self.perseus {
                folder.write(context, instance, answer.schedules())?;
            }
            match &self.timeline {
                Some((target, Some(name))) => target.write(|out| write_timeline_header(instance, shown, name, out))?,
                Some((target, None)) => target.write(|out| write_timeline_csv(instance, shown, out))?,
                None => {}
            }
            if let Some(target) = &self.trace {
                target.write(|out| write_trace(instance, shown, out))?;
            }
        }
        self.write_report(answer)
    }

    fn write_report(&self, answer: &dyn Answer) -> Result<()> {
        let Some((target, content)) = &self.report else { return Ok(()) };
        let Some(report) = answer.report().transpose()? else { return Ok(()) };
        let text = if *content == Content::SVG { report.to_svg() } else { report.to_html() };
        target.write(|out| out.write_all(text.as_bytes()))
    }
}
