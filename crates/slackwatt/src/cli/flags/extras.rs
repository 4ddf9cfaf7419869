//! The files written besides a command's result: a report, a Perfetto trace, and Zeus's plans.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use clap::{Args, ValueHint};
use slackwatt_formats::{PerseusPlan, perseus_plans, write_trace};

use super::output::has_extension;
use crate::cli::files::target::{self, Target, Targets};
use crate::cli::{Answer, Context, text};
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

    /// Also write frequency plans for Zeus, in place of any in DIR; for discrete `pipeline` instances
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    perseus: Option<PathBuf>,
}

/// The files that were asked for, each checked.
#[derive(Default)]
pub(crate) struct Extras {
    /// With whether it is the chart alone.
    report: Option<(Target, bool)>,
    trace: Option<Target>,
    perseus: Option<PathBuf>,
}

impl ReportFlag {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        let claim = |path: &Path| targets.claim(path).map(|target| (target, has_extension(path, "svg")));
        Ok(Extras { report: self.report.as_deref().map(claim).transpose()?, ..Extras::default() })
    }
}

impl ExtraFlags {
    pub(crate) fn claim(&self, targets: &mut Targets) -> Result<Extras> {
        self.perseus.as_deref().map(target::check_directory).transpose()?;
        let trace = self.trace.as_deref().map(|path| targets.claim(path)).transpose()?;
        Ok(Extras { trace, perseus: self.perseus.clone(), ..self.report.claim(targets)? })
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

    /// Fails, before a long solve, where `instance` can give no such files.
    pub(crate) fn check(&self, instance: &Instance) -> Result<()> {
        if self.perseus.is_some() {
            perseus_plans(instance, [])?;
        }
        Ok(())
    }

    /// Writes each file that was asked for.
    pub(crate) fn write(&self, context: &Context, answer: &dyn Answer) -> Result<()> {
        if let Some((instance, shown)) = answer.instance().zip(answer.shown()) {
            self.write_plans(context, instance, answer.schedules())?;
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

    fn write_plans(&self, context: &Context, instance: &Instance, schedules: &[Schedule]) -> Result<()> {
        let Some(folder) = &self.perseus else { return Ok(()) };
        let plans = perseus_plans(instance, schedules)?;
        fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let mut targets = Targets::sparing([]);
        let files: Vec<Target> =
            plans.iter().map(|plan| targets.claim(&folder.join(&plan.file_name))).collect::<Result<_>>()?;
        for (file, plan) in files.iter().zip(&plans) {
            file.write(|out| out.write_all(plan.text.as_bytes()))?;
        }
        remove_other_plans(context, folder, &plans)
    }
}

/// The highest number must be the fastest plan, so those left by a longer frontier have to go.
fn remove_other_plans(context: &Context, folder: &Path, plans: &[PerseusPlan]) -> Result<()> {
    let mut removed = 0;
    for entry in fs::read_dir(folder).with_context(|| format!("cannot list {}", folder.display()))? {
        let path = entry?.path();
        let name = path.file_name().and_then(|name| name.to_str()).unwrap_or_default();
        let number = name.strip_prefix("freqs_pipeline_").and_then(|rest| rest.strip_suffix(".py"));
        let is_plan = number.is_some_and(|number| number.len() == 5 && number.bytes().all(|b| b.is_ascii_digit()));
        if is_plan && plans.last().is_some_and(|last| name > last.file_name.as_str()) {
            fs::remove_file(&path).with_context(|| format!("cannot remove the old plan {}", path.display()))?;
            removed += 1;
        }
    }
    if removed > 0 {
        context.note(format_args!(
            "removed {} of an earlier run from {}",
            text::count(removed, "plan"),
            folder.display()
        ));
    }
    Ok(())
}
