//! `slackwatt verify`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context as _, Result, bail, ensure};
use clap::{Args, ValueHint};
use serde_json::json;
use slackwatt_report::{Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::files::source;
use crate::cli::flags::extras::ExtraFlags;
use crate::cli::flags::input::Input;
use crate::cli::flags::output::Output;
use crate::cli::replay::Replay;
use crate::cli::text::{self, Symbols};
use crate::cli::{Answer, Context, Form};
use crate::model::{TOLERANCE, Verified, Violation};
use crate::results::json;
use crate::results::units::UnitNames;
use crate::{Error, Instance, Schedule};

const EXAMPLES: &str = "\
Give the instance flags that the schedule was solved with. An input without a deadline takes the schedule's.
A schedule that is valid can be written in the other forms, without solving again.

Examples:
  slackwatt verify graph.json schedule.json
  slackwatt verify graph.json schedule.json --switch-time 0.05 --timeline plan.h
  slackwatt solve graph.json --slack 1.2 --json | slackwatt verify graph.json - --slack 1.2";

/// Check any program's schedule, and recompute its energy
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Verify {
    #[command(flatten)]
    input: Input,

    /// The schedule as JSON, or - for standard input
    #[arg(value_hint = ValueHint::FilePath, help_heading = None)]
    schedule: PathBuf,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    extras: ExtraFlags,
}

impl Command for Verify {
    fn outputs(&self) -> Result<Outputs> {
        let form = self.output.form(&[])?;
        let mut paths = self.input.paths();
        paths.push(&self.schedule);
        ensure!(paths.iter().filter(|&&path| path == "-").count() < 2, "only one file can come from standard input");
        self.output.claim(form, paths, |targets| self.extras.claim(targets))
    }

    fn run(&mut self, context: &Context, outputs: &Outputs) -> Result<Box<dyn Answer>> {
        let (instance, _) = self.input.load(context)?;
        outputs.extras.check(&instance, 1)?;
        let name = source::name_of(&self.schedule);
        let mut schedule = self.input.source.read(context, &self.schedule, read_schedule)?;
        let adds_switch =
            self.input.flags.give_a_switch() && instance.switch().is_some() && schedule.switches.is_none();
        if adds_switch {
            context.note("the schedule was made without a switch, so its stated energy and bound are not checked");
            (schedule.energy, schedule.lower_bound) = (f64::NAN, f64::NAN);
        }
        if instance.deadline().is_none() && schedule.deadline.is_nan() {
            return Err(Error::NoDeadline).with_context(|| self.input.name());
        }
        let outcome = crate::verify(&instance, &schedule);
        if outcome.is_err() {
            note_other_problem(context, &instance, &schedule);
        }
        let replay = (adds_switch && outcome.is_err()).then(|| Replay::of(&instance, &schedule)).flatten();
        if let Some(replay) = &replay {
            context.note(replay.describe(&instance));
        }
        Ok(Box::new(Verdict { name, title: self.input.title(), instance, schedule, outcome, replay }))
    }
}

fn read_schedule(text: &str) -> Result<Schedule> {
    const REMEDY: &str = "verify needs a schedule in JSON, as `slackwatt solve -o schedule.json` writes it";
    let first_line = text.trim_start().lines().next().unwrap_or_default();
    if !first_line.starts_with(['{', '[']) {
        ensure!(!first_line.contains([',', ';', '\t']), "this is a table (CSV), but {REMEDY}");
        bail!("this is {}; {REMEDY}", if first_line.is_empty() { "empty" } else { "not JSON" });
    }
    Ok(Schedule::from_json(text)?)
}

struct Verdict {
    /// The schedule's file.
    name: String,
    title: String,
    instance: Instance,
    schedule: Schedule,
    outcome: Result<Verified, Violation>,
    /// Where the schedule leaves no room for a switch that the flags add.
    replay: Option<Replay>,
}

impl Answer for Verdict {
    fn forms(&self) -> &[Form] {
        // As text, a violation is the error message.
        if self.outcome.is_ok() { &[Form::Text, Form::Json] } else { &[Form::Json] }
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        match self.outcome {
            Ok(Verified { energy, makespan, deadline, switches, .. }) if form == Form::Json => {
                let mut verdict = json!({"valid": true, "energy": energy, "makespan": makespan, "deadline": deadline});
                if let Some(switches) = switches {
                    verdict["switches"] = switches.into();
                }
                let units = UnitNames::of(&self.instance);
                if !units.are_unknown() {
                    verdict["units"] = json!(units);
                }
                json::write(&mut out, &verdict)
            }
            Ok(Verified { energy, makespan, deadline, switches, .. }) => {
                let units = Symbols::of(self.instance.units());
                let (energy, [makespan, deadline]) =
                    (units.energy.figure(energy), [makespan, deadline].map(|time| units.time.figure(time)));
                writeln!(out, "valid: energy {energy}, makespan {makespan} (deadline {deadline})")?;
                text::switches(&self.instance, switches)
                    .map_or(Ok(()), |switches| writeln!(out, "switches: {switches}"))
            }
            Err(ref violation) => {
                let mut verdict = json!({"valid": false, "task": violation.task, "reason": violation.message});
                if let Some(replay) = &self.replay {
                    verdict["replay"] = replay.to_json();
                }
                json::write(&mut out, &verdict)
            }
        }
    }

    fn report(&self) -> Option<Result<Report, ReportError>> {
        Some(Report::schedule(&self.instance, self.shown()?).map(|report| report.with_title(&self.title)))
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }

    fn schedules(&self) -> &[Schedule] {
        if self.outcome.is_ok() { std::slice::from_ref(&self.schedule) } else { &[] }
    }

    fn failure(&self) -> Option<anyhow::Error> {
        let violation = self.outcome.as_ref().err()?.clone();
        Some(anyhow::Error::new(violation).context(format!("{} is invalid", self.name)))
    }
}

/// The likeliest cause of a violation is a flag that was given to `solve` and not to `verify`.
fn note_other_problem(context: &Context, instance: &Instance, schedule: &Schedule) {
    let differs = |flag: &str, stated: String, checked: String| {
        context.note(format_args!(
            "the schedule is for the {flag} {stated}, but was checked for {checked}; --{flag} {stated} changes that"
        ));
    };
    if schedule.model != instance.model() {
        differs("model", schedule.model.to_string(), instance.model().to_string());
    }
    if let Some(deadline) = instance.deadline().filter(|&own| (own - schedule.deadline).abs() > TOLERANCE * own) {
        differs("deadline", schedule.deadline.to_string(), deadline.to_string());
    }
    if schedule.switches.is_some() && instance.switch().is_none() {
        context.note("the schedule was made with a switch, but was checked without; give the same --switch-* flags");
    }
}
