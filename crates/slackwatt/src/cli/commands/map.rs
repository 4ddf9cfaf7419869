//! `slackwatt map`.

use std::io::{self, Write};
use std::time::Instant;

use anyhow::{Context as _, Result};
use clap::Args;
use serde::Serialize;
use slackwatt_report::{Report, ReportError};

use super::Command;
use crate::cli::answer::Outputs;
use crate::cli::flags::effort::Effort;
use crate::cli::flags::extras::ExtraFlags;
use crate::cli::flags::input::Input;
use crate::cli::flags::instance::scale;
use crate::cli::flags::number;
use crate::cli::flags::output::Output;
use crate::cli::text::{self, Symbols};
use crate::cli::{Answer, Context, Form, Meter};
use crate::mapping::{Communication, Found};
use crate::model::shared::Timer;
use crate::results::json;
use crate::{Error, Instance, Method, Options, Schedule, map_with, within_budget_with};

const EXAMPLES: &str = "\
Examples:
  slackwatt map graph.dot --processors 4 --slack 1.2 | slackwatt solve -
  slackwatt map tasks.csv --speed-table chip.csv --cores big=2,little=4 --deadline 33 -o mapped.json
  slackwatt map graph.json --time-limit 10 --report mapped.html";

/// Under a budget, the shares of the time left for the start's deadline, and then for the search.
const BUDGET_SHARES: [f64; 2] = [0.15, 0.8];

/// Search for a mapping of less energy, and print the instance with it
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(super) struct Map {
    /// Search at the shortest deadline at which the start uses at most E, and then shorten it again
    #[arg(long, value_name = "E", value_parser = number::at_least_zero, allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["deadline", "slack"])]
    budget: Option<f64>,

    #[command(flatten)]
    input: Input,

    #[command(flatten)]
    effort: Effort,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    extras: ExtraFlags,
}

impl Command for Map {
    fn outputs(&self) -> Result<Outputs> {
        self.output.claim(Form::Json, self.input.paths(), |targets| self.extras.claim(targets))
    }

    fn run(&mut self, context: &Context, outputs: &Outputs) -> Result<Box<dyn Answer>> {
        let method = self.effort.method()?;
        let parsed = self.input.read(context)?;
        let (communication, began) = (parsed.communication().clone(), Instant::now());
        let start = self.input.build(context, parsed)?;
        outputs.extras.check(&start, 1)?;
        if let Some(budget) = self.budget {
            scale::check_budget(context, budget, &start);
        }

        let solver = self.effort.start(context, began);
        let searched = solver.run(Meter::Gap, |options| self.search(&start, &communication, method, options));
        let (found, shortened) = searched.with_context(|| self.input.name())?;
        let Found { mut instance, mut schedule, start_energy, lower_bound, .. } = found;
        let gain = Gain { deadline: schedule.deadline, start_energy, energy: schedule.energy, lower_bound };
        let units = Symbols::of(start.units());
        gain.tell(context, &units);
        if reorders_profiles(&start, &instance) {
            context.warn(
                "tasks with profiles run in a new order; a training pipeline has to follow it, \
                 and may then hold more microbatches in memory",
            );
        }
        if let Some(shortened) = shortened.filter(|shortened| shortened.deadline < schedule.deadline) {
            let [before, after] = [schedule.deadline, shortened.deadline].map(|time| units.time.figure(time));
            context.note(format_args!("within the budget, that shortens the deadline from {before} to {after}"));
            (instance, schedule) = (instance.with_deadline(shortened.deadline)?, shortened);
        }
        Ok(Box::new(Mapped { title: self.input.title(), instance, schedule, gain }))
    }
}

impl Map {
    /// The mapping, and under a budget its schedule for the shortest deadline.
    fn search(
        &self,
        start: &Instance,
        communication: &Communication,
        method: Method,
        options: &Options,
    ) -> Result<(Found, Option<Schedule>)> {
        let map = |start: &Instance, options: &Options| match map_with(start, communication, method, options) {
            Err(error @ Error::Infeasible(_)) => Err(error).context("even on unlimited processors"),
            outcome => Ok(outcome?),
        };
        let Some(budget) = self.budget else { return Ok((map(start, options)?, None)) };
        let timer = Timer::start(options);
        let first = within_budget_with(start, budget, method, &timer.share(BUDGET_SHARES[0]));
        let start = start.with_deadline(first.context("on the starting mapping")?.schedule.deadline)?;
        let found = map(&start, &timer.share(BUDGET_SHARES[1]))?;
        let shortened = within_budget_with(&found.instance, budget, method, &timer.share(1.0));
        Ok((found, shortened.ok().map(|budgeted| budgeted.schedule)))
    }
}

/// Whether a processor runs its tasks with profiles in another order `after` the search.
fn reorders_profiles(before: &Instance, after: &Instance) -> bool {
    let has_profile = |task: &usize| before.tasks()[*task].work().is_none();
    let profiled = |instance: &Instance, processor| Vec::from_iter(instance.tasks_on(processor).filter(has_profile));
    (0..before.processor_count()).any(|processor| profiled(before, processor) != profiled(after, processor))
}

/// What the search gained at its deadline, and how much any mapping could.
#[derive(Serialize)]
struct Gain {
    deadline: f64,
    start_energy: Option<f64>,
    energy: f64,
    lower_bound: f64,
}

impl Gain {
    fn tell(&self, context: &Context, units: &Symbols) {
        let figure = |energy: f64| units.energy.figure(energy);
        let Gain { energy, lower_bound, .. } = *self;
        let after = figure(energy);
        context.note(match self.start_energy {
            None => format!("energy {after} after the search; before it, the mapping missed a deadline"),
            Some(before) if energy < before => {
                let saving = text::percent(1.0 - energy / before);
                format!("energy {} before the search and {after} after it, {saving} less", figure(before))
            }
            Some(_) => format!("energy {after} before the search and after it; no better mapping was found"),
        });
        let gap = text::gap(crate::model::shared::gap(energy, lower_bound));
        context.note(format_args!("gap {gap} to the lower bound {} over all mappings", figure(lower_bound)));
    }
}

/// The instance is what is written, and its schedule what the other outputs show.
struct Mapped {
    title: String,
    instance: Instance,
    schedule: Schedule,
    gain: Gain,
}

impl Answer for Mapped {
    fn forms(&self) -> &[Form] {
        self.instance.forms()
    }

    fn write(&self, form: Form, out: &mut dyn Write) -> io::Result<()> {
        self.instance.write(form, out)
    }

    fn write_figures(&self, mut out: &mut dyn Write) -> io::Result<()> {
        json::write(&mut out, &self.gain)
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
