//! `slackwatt solve`.

use std::io::{self, Write};

use anyhow::{Context as _, Result};
use clap::Args;
use serde::Serialize;
use slackwatt_formats::{write_csv, write_dot};
use slackwatt_report::{Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::flags::effort::Effort;
use crate::cli::flags::extras::ExtraFlags;
use crate::cli::flags::input::Input;
use crate::cli::flags::instance::scale;
use crate::cli::flags::number;
use crate::cli::flags::output::Output;
use crate::cli::text::schedule::{write_summary, write_tasks};
use crate::cli::text::{Symbols, large_json};
use crate::cli::{Answer, Context, Form, Meter};
use crate::results::json;
use crate::results::units::UnitNames;
use crate::{Budgeted, Instance, Method, Options, Schedule};

const EXAMPLES: &str = "\
Examples:
  slackwatt solve graph.json --slack 1.2
  slackwatt solve graph.json --model vdd --modes 0.5,0.8,1 --deadline 40
  slackwatt solve graph.json --time-limit 10 -o schedule.json --report schedule.html
  slackwatt solve tasks.csv --speed-table cpu.csv --deadline 33 --timeline plan.h
  slackwatt solve graph.json --budget 500";

/// Find the schedule of least energy
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Solve {
    /// Instead find the shortest deadline whose energy is at most E, ignoring the file's
    #[arg(long, value_name = "E", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["deadline", "slack"])]
    budget: Option<f64>,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    output: Output,

    /// Print the schedule as CSV, a row for each task
    #[arg(long, conflicts_with = "json")]
    csv: bool,

    /// Print the schedule as a Graphviz graph
    #[arg(long, conflicts_with_all = ["json", "csv"])]
    dot: bool,

    /// List every task in the table, however many there are
    #[arg(long)]
    all: bool,

    #[command(flatten)]
    extras: ExtraFlags,
}

impl Command for Solve {
    fn outputs(&self) -> Result<Outputs> {
        let form = self.output.form(&[(Form::Csv, self.csv), (Form::Dot, self.dot)])?;
        self.output.claim(form, self.input.paths(), |targets| self.extras.claim(targets))
    }

    fn run(&mut self, context: &Context, outputs: &Outputs) -> Result<Box<dyn Answer>> {
        let method = self.effort.method()?;
        let (instance, began) = self.input.load(context)?;
        outputs.extras.check(&instance, 1)?;
        if let Some(budget) = self.budget {
            scale::check_budget(context, budget, &instance);
        }
        let solver = self.effort.start(context, began);
        let solved = solver.run(Meter::Gap, |options| self.solve(&instance, method, options));
        let (mut schedule, proven) = solved.with_context(|| self.input.name())?;
        schedule.stats.seconds = began.elapsed().as_secs_f64();
        if self.budget.is_some_and(|budget| schedule.energy > budget * (1.0 + Options::default().gap)) {
            context.warn("the least energy is over the budget, but by no more than --gap, so the budget counts as met");
        }

        let tasks = std::mem::take(&mut schedule.tasks);
        let head = Head { proven, units: UnitNames::of(&instance), figures: schedule.clone() };
        schedule.tasks = tasks;
        let (title, budget, lists_all) = (self.input.title(), self.budget, self.all);
        Ok(Box::new(Solved { title, instance, schedule, head, budget, lists_all }))
    }
}

impl Solve {
    /// The schedule, and under a budget whether its deadline is proven to be the shortest.
    fn solve(&self, instance: &Instance, method: Method, options: &Options) -> Result<(Schedule, Option<bool>)> {
        let Some(budget) = self.budget else {
            return Ok((crate::solve_with(instance, method, options)?, None));
        };
        let Budgeted { schedule, proven, .. } = crate::within_budget_with(instance, budget, method, options)?;
        Ok((schedule, Some(proven)))
    }
}

struct Solved {
    title: String,
    instance: Instance,
    schedule: Schedule,
    head: Head,
    budget: Option<f64>,
    lists_all: bool,
}

/// The JSON of the answer, with no tasks in it.
#[derive(Serialize)]
struct Head {
    #[serde(skip_serializing_if = "Option::is_none")]
    proven: Option<bool>,
    #[serde(skip_serializing_if = "UnitNames::are_unknown")]
    units: UnitNames,
    #[serde(flatten)]
    figures: Schedule,
}

impl Answer for Solved {
    fn forms(&self) -> &[Form] {
        &[Form::Text, Form::Json, Form::Csv, Form::Dot]
    }

    fn write(&self, form: Form, mut out: &mut dyn Write) -> io::Result<()> {
        let Solved { instance, schedule, .. } = self;
        match form {
            Form::Json => large_json::write_with_tasks(&mut out, &self.head, &schedule.tasks),
            Form::Csv => write_csv(instance, schedule, out),
            Form::Dot => write_dot(instance, schedule, out),
            Form::Text => {
                if let Some(budget) = self.budget {
                    let units = Symbols::of(instance.units());
                    let (deadline, budget) = (units.time.figure(schedule.deadline), units.energy.figure(budget));
                    let claim = if self.head.proven == Some(true) { "the shortest" } else { "the shortest found" };
                    writeln!(out, "Deadline   {deadline}, {claim} within the budget {budget}")?;
                }
                write_summary(&mut out, instance, schedule)?;
                write_tasks(&mut out, instance, schedule, self.lists_all)
            }
        }
    }

    fn write_figures(&self, mut out: &mut dyn Write) -> io::Result<()> {
        json::write(&mut out, &self.head)
    }

    fn report(&self) -> Option<Result<Report, ReportError>> {
        Some(Report::schedule(&self.instance, &self.schedule).map(|report| report.with_title(&self.title)))
    }

    fn instance(&self) -> Option<&Instance> {
        Some(&self.instance)
    }

    fn schedules(&self) -> &[Schedule] {
        std::slice::from_ref(&self.schedule)
    }
}
