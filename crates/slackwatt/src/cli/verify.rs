//! `slackwatt verify`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use clap::{Args, ValueHint};
use serde_json::json;
use slackwatt::model::{TOLERANCE, Verified};
use slackwatt::{Error, Instance, Schedule};

use super::input::Input;
use super::output::{Form, Output};
use super::target::Targets;
use super::text::figure;
use super::{json, source, terminal};

const EXAMPLES: &str = "\
Give the instance flags that the schedule was solved with. An input without a deadline takes the schedule's.

Examples:
  slackwatt verify graph.json schedule.json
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
}

impl Verify {
    pub(super) fn run(self) -> Result<()> {
        let form = self.output.form(&[])?;
        let mut paths = self.input.paths();
        paths.push(&self.schedule);
        ensure!(paths.iter().filter(|&&path| path == "-").count() < 2, "only one file can come from standard input");
        let target = self.output.claim(&mut Targets::sparing(paths))?;

        let instance = self.input.build(self.input.read()?)?;
        let name = source::name_of(&self.schedule);
        let mut schedule = self.input.source.read(&self.schedule, Schedule::from_json)?;
        if self.input.flags.give_a_switch() && instance.switch().is_some() && schedule.switches.is_none() {
            terminal::note("the schedule was made without a switch, so its stated energy and bound are not checked");
            (schedule.energy, schedule.lower_bound) = (f64::NAN, f64::NAN);
        }
        if instance.deadline().is_none() && schedule.deadline.is_nan() {
            return Err(Error::NoDeadline).with_context(|| self.input.name());
        }
        match slackwatt::verify(&instance, &schedule) {
            Ok(Verified { energy, makespan, deadline, .. }) => target.write(|out| {
                if form == Form::Json {
                    let verdict = json!({"valid": true, "energy": energy, "makespan": makespan, "deadline": deadline});
                    return json::write(out, &verdict);
                }
                let [energy, makespan, deadline] = [energy, makespan, deadline].map(figure);
                writeln!(out, "valid: energy {energy}, makespan {makespan} (deadline {deadline})")
            }),
            Err(violation) => {
                if form == Form::Json {
                    let verdict = json!({"valid": false, "task": violation.task, "reason": violation.message});
                    target.write(|out| json::write(out, &verdict))?;
                }
                note_other_problem(&instance, &schedule);
                Err(violation).context(format!("{name} is invalid"))
            }
        }
    }
}

/// The likeliest cause of a violation is a flag that was given to `solve` and not to `verify`.
fn note_other_problem(instance: &Instance, schedule: &Schedule) {
    let differs = |flag: &str, stated: String, checked: String| {
        terminal::note(format_args!(
            "the schedule is for the {flag} {stated}, but was checked for {checked}; --{flag} {stated} changes that"
        ));
    };
    if schedule.model != instance.model() {
        differs("model", schedule.model.to_string(), instance.model().to_string());
    }
    if let Some(deadline) = instance.deadline().filter(|&own| (own - schedule.deadline).abs() > TOLERANCE * own) {
        differs("deadline", schedule.deadline.to_string(), deadline.to_string());
    }
}
