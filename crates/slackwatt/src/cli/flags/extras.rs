//! The files written besides a command's result: a report, a Perfetto trace, and Zeus's plans.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::{Args, ValueHint};
use slackwatt_formats::write_trace;

use super::output::has_extension;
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
    /// With whether it is the chart alone.
    report: Option<(Target, bool)>,
    trace: Option<Target>,
    perseus: Option<PlanFolder>,
}

impl ReportFlag {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        let claim = |path: &Path| targets.claim(path).map(|target| (target, has_extension(path, "svg")));
        Ok(Extras { report: self.report.as_deref().map(claim).transpose()?, ..Extras::default() })
    }
}

impl ExtraFlags {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        let perseus = self.perseus.as_deref().map(PlanFolder::claim).transpose()?;
        let trace = self.trace.as_deref().map(|path| targets.claim(path)).transpose()?;
        Ok(Extras { trace, perseus, ..self.report.claim(targets)? })
    }
}

impl Extras {
    /// For a command that has no such files.
    pub(crate) fn none(_: &mut Targets) -> Result<Extras> {
        Ok(Extras::default())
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
            if let Some(target) = &self.trace {
                target.write(|out| write_trace(instance, shown, out))?;
            }
        }
        self.write_report(answer)
    }

    fn write_report(&self, answer: &dyn Answer) -> Result<()> {
        let Some((target, chart_alone)) = &self.report else { return Ok(()) };
        let Some(report) = answer.report().transpose()? else { return Ok(()) };
        let text = if *chart_alone { report.to_svg() } else { report.to_html() };
        target.write(|out| out.write_all(text.as_bytes()))
    }
}
