//! `slackwatt solve`.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Context, Result};
use clap::Args;
use slackwatt::model::{Run, Segment};
use slackwatt::{Budgeted, Instance, Method, Options, Schedule};
use slackwatt_formats::{write_csv, write_dot};
use slackwatt_report::Report;

use super::effort::{Effort, Meter};
use super::extras::ExtraFlags;
use super::input::Input;
use super::output::{Form, Output};
use super::target::Targets;
use super::text::{self, Align, Table, figure};
use super::{json, number, terminal};

const EXAMPLES: &str = "\
Examples:
  slackwatt solve graph.json --slack 1.2
  slackwatt solve graph.json --model vdd --modes 0.5,0.8,1 --deadline 40
  slackwatt solve graph.json --time-limit 10 -o schedule.json --report schedule.html
  slackwatt solve graph.json --budget 500";

/// A longer task table shows only this many tasks, half from each end.
const SHOWN_TASKS: usize = 30;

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

impl Solve {
    pub(super) fn run(self) -> Result<()> {
        let method = self.effort.method()?;
        let form = self.output.form(&[(Form::Csv, self.csv), (Form::Dot, self.dot)])?;
        let mut targets = Targets::sparing(self.input.paths());
        let (target, extras) = (self.output.claim(&mut targets)?, self.extras.claim(&mut targets)?);

        let parsed = self.input.read()?;
        let began = Instant::now();
        let instance = self.input.build(parsed)?;
        extras.check(&instance)?;
        let solved = self.effort.start(began)?.run(Meter::Gap, |options| self.solve(&instance, method, options));
        let (mut schedule, proven) = solved.with_context(|| self.input.name())?;
        schedule.stats.seconds = began.elapsed().as_secs_f64();
        if self.budget.is_some_and(|budget| schedule.energy > budget * (1.0 + Options::default().gap)) {
            terminal::warn(
                "the least energy is over the budget, but by no more than --gap, so the budget counts as met",
            );
        }

        target.write(|out| match form {
            Form::Json => json::write_schedule(out, &mut schedule, proven),
            Form::Csv => write_csv(&instance, &schedule, out),
            Form::Dot => write_dot(&instance, &schedule, out),
            Form::Text => {
                if let Some(budget) = self.budget {
                    let claim = if proven == Some(true) { "the shortest" } else { "the shortest found" };
                    writeln!(
                        out,
                        "Deadline   {}, {claim} within the budget {}",
                        figure(schedule.deadline),
                        figure(budget)
                    )?;
                }
                write_summary(out, &instance, &schedule)?;
                write_tasks(out, &schedule, self.all)
            }
        })?;
        extras.write_plans(&instance, std::slice::from_ref(&schedule))?;
        extras.write_trace(&instance, &schedule)?;
        extras.write_report(&self.input.name(), || Report::schedule(&instance, &schedule))?;
        // The process is about to end, which is quicker than freeing a million tasks one by one.
        std::mem::forget((instance, schedule));
        Ok(())
    }

    /// The schedule, and under a budget whether its deadline is proven to be the shortest.
    fn solve(&self, instance: &Instance, method: Method, options: &Options) -> Result<(Schedule, Option<bool>)> {
        let Some(budget) = self.budget else {
            return Ok((slackwatt::solve_with(instance, method, options)?, None));
        };
        let Budgeted { schedule, proven, .. } = slackwatt::within_budget_with(instance, budget, method, options)?;
        Ok((schedule, Some(proven)))
    }
}

fn write_summary(out: &mut impl Write, instance: &Instance, schedule: &Schedule) -> io::Result<()> {
    writeln!(out, "Energy     {}", figure(schedule.energy))?;
    if let (Some(saving), Some(full)) =
        (text::saving(schedule.energy, schedule.full_speed_energy), schedule.full_speed_energy)
    {
        writeln!(out, "Saving     {} against {} at full speed", text::percent(saving), figure(full))?;
    }
    writeln!(out, "Makespan   {} (deadline {})", figure(schedule.makespan), figure(schedule.deadline))?;
    writeln!(out, "Status     {}", text::quality(schedule))?;
    if let Some(ratio) = schedule.guaranteed_ratio {
        writeln!(out, "Guarantee  at most {} times the least energy", figure(ratio))?;
    }
    writeln!(
        out,
        "Solved     {} on {}, {} model, by {} in {:.3} s",
        text::count(schedule.tasks.len(), "task"),
        text::count(instance.processor_count(), "processor"),
        schedule.model,
        schedule.method,
        schedule.stats.seconds,
    )
}

fn write_tasks(out: &mut impl Write, schedule: &Schedule, all: bool) -> io::Result<()> {
    let runs = &schedule.tasks;
    let profiled = runs.iter().flat_map(|run| &run.segments).any(|segment| segment.option.is_some());
    let mut table = Table::new(&[
        ("task", Align::Left),
        ("processor", Align::Left),
        ("start", Align::Right),
        ("finish", Align::Right),
        ("energy", Align::Right),
        (if profiled { "setting" } else { "speed" }, Align::Left),
    ]);
    let hidden = if all { 0 } else { runs.len().saturating_sub(SHOWN_TASKS) };
    let (head, rest) = runs.split_at(if hidden > 0 { SHOWN_TASKS / 2 } else { runs.len() });
    head.iter().for_each(|run| table.push(row(run)));
    if hidden > 0 {
        table.push(["..."]);
    }
    rest[hidden..].iter().for_each(|run| table.push(row(run)));
    writeln!(out)?;
    table.write(out)?;
    if hidden > 0 {
        writeln!(out, "({} not shown; --all or --json lists every one)", text::count(hidden, "task"))?;
    }
    Ok(())
}

fn row(run: &Run) -> [String; 6] {
    let timed = |segment: &Segment| format!("{} for {}", setting(segment), figure(segment.duration));
    let speed = match &run.segments[..] {
        [] => "-".into(),
        [only] => setting(only),
        several => several.iter().map(timed).collect::<Vec<_>>().join(", then "),
    };
    [run.id.clone(), run.processor.clone(), figure(run.start), figure(run.finish), figure(run.energy), speed]
}

fn setting(segment: &Segment) -> String {
    match (&segment.label, segment.option) {
        (Some(label), _) => label.clone(),
        (None, Some(option)) => format!("option {option}"),
        (None, None) => segment.speed.map(figure).unwrap_or_default(),
    }
}
