//! The report of one schedule.

use std::borrow::Cow;

use slackwatt_model::shared::gap;
use slackwatt_model::{Instance, Schedule, Status};

use crate::colour::Scale;
use crate::page::{Headline, Section, Table};
use crate::text::{count, figure, name, percent, rounded, saving};
use crate::timeline::Timeline;
use crate::wording::{BASELINE, bound_caveat, switch_costs};
use crate::{Report, ReportError, clocks, gantt, numbers, power, task_list};

/// The most rows of the table of processors.
const MOST_PROCESSORS: usize = 100;

/// The most bytes that the charts over time and the list of tasks take together.
const MOST_BYTES: usize = 4_200_000;

impl Report {
    /// Headline figures, Gantt charts at full speed and as optimised, each clock's speed and the total power over
    /// time, each task's setting, and energy by processor.
    ///
    /// The schedule may come from any program, but must [`verify`](slackwatt_model::verify). The deadline that it
    /// states replaces the instance's.
    pub fn schedule(instance: &Instance, schedule: &Schedule) -> Result<Report, ReportError> {
        let optimised = Timeline::new("Optimised", instance, Cow::Borrowed(schedule))?;
        let baseline = Baseline::of(&optimised.instance);
        let headlines = headlines(&optimised, &baseline);
        let processors = processors(&optimised);
        let caveat = bound_caveat(instance, gap(optimised.figures.energy, schedule.lower_bound));
        let (mut sections, data) = over_time(baseline, vec![optimised]);
        sections.push(processors);
        let mut subject = format!("{}, {} speeds", size(instance), instance.model());
        if !schedule.method.is_empty() {
            subject += &format!(". Method {}, {} s", name(&schedule.method), rounded(schedule.stats.seconds, 2));
        }
        subject += &caveat.map_or(".".into(), |caveat| format!(". {caveat}"));
        Ok(Report { title: "Schedule".into(), subject, headlines, sections, data })
    }
}

/// An instance at full speed, up to its deadline.
pub(crate) struct Baseline {
    pub(crate) energy: Option<f64>,
    /// With a switch, noisy profiles can meet a deadline that full speed misses. It then has an energy all the same.
    timeline: Option<Timeline<'static>>,
    /// Why there is no timeline, where there is none.
    absence: &'static str,
}

impl Baseline {
    pub(crate) fn of(instance: &Instance) -> Self {
        let energy = instance.full_speed_energy();
        let absence = match (energy, instance.switch()) {
            (Some(_), _) => "At full speed, a deadline is missed.",
            (None, Some(_)) => "A processor's tasks have no setting in common, so there is no schedule at full speed.",
            (None, None) => "Speed is unbounded, so there is no schedule at full speed.",
        };
        Baseline { energy, timeline: Timeline::at_full_speed(instance), absence }
    }
}

pub(crate) fn size(instance: &Instance) -> String {
    format!("{} on {}", count(instance.tasks().len(), "task"), count(instance.processor_count(), "processor"))
}

/// The charts over time and the list of tasks, for the `baseline` and the `solved`; and the data for their script.
pub(crate) fn over_time<'a>(baseline: Baseline, solved: Vec<Timeline<'a>>) -> (Vec<Section>, Option<String>) {
    let first_solved = usize::from(baseline.timeline.is_some());
    let timelines: Vec<_> = baseline.timeline.into_iter().chain(solved).collect();
    let (scale, lanes) = (Scale::new(&timelines), gantt::lanes(&timelines));
    let mut sections = vec![gantt::section(&timelines, &lanes, &scale)];
    if first_solved == 0 {
        sections[0].caption += &format!(" {}", baseline.absence);
    }
    sections.extend(clocks::section(&timelines[first_solved..], &scale));
    sections.push(power::section(&timelines));

    if !timelines.iter().all(|timeline| has_same_tasks(&timeline.instance, &timelines[0].instance)) {
        return (sections, None);
    }
    let room = MOST_BYTES.saturating_sub(sections.iter().map(Section::chart_bytes).sum());
    let (tasks, data) = task_list::section(&timelines, first_solved, &lanes, &scale, room);
    sections.push(tasks);
    (sections, Some(data))
}

/// Whether both have the same tasks on the same processors, as a common list needs.
fn has_same_tasks(a: &Instance, b: &Instance) -> bool {
    let is_same =
        |task: usize| a.tasks()[task].id == b.tasks()[task].id && a.processor_of(task) == b.processor_of(task);
    a.tasks().len() == b.tasks().len() && (0..a.tasks().len()).all(is_same)
}

fn headlines(optimised: &Timeline, baseline: &Baseline) -> Vec<Headline> {
    let Timeline { figures, schedule, units, instance, .. } = optimised;
    let at_full_speed = |figure: Option<String>| figure.map_or(String::new(), |figure| figure + " at full speed");
    let mut headlines = vec![Headline {
        name: "Energy",
        value: units.energy.figure(figures.energy),
        note: at_full_speed(baseline.energy.map(|energy| units.energy.figure(energy))),
    }];
    if let Some(full) = baseline.energy {
        let note = format!("against {BASELINE}");
        headlines.push(Headline { name: "Saved", value: saving(full, figures.energy), note });
    }
    let note = format!("deadline {}", units.time.figure(figures.deadline));
    headlines.push(Headline { name: "Makespan", value: units.time.figure(figures.makespan), note });
    if let Some(switches) = figures.switches {
        let note = switch_costs(instance, switches).unwrap_or_default();
        headlines.push(Headline { name: "Switches", value: switches.to_string(), note });
    }
    let note = at_full_speed(baseline.timeline.as_ref().map(|full| units.power.rounded(full.peak_power(), 4)));
    headlines.push(Headline { name: "Peak power", value: units.power.rounded(optimised.peak_power(), 4), note });

    let gap = gap(figures.energy, schedule.lower_bound);
    let optimal = if schedule.status == Status::Optimal { "optimal, " } else { "" };
    let note = format!("{optimal}lower bound {}", units.energy.figure(schedule.lower_bound));
    headlines.push(Headline { name: "Gap to the bound", value: numbers::gap(gap), note });
    headlines
}

fn processors(timeline: &Timeline) -> Section {
    #[derive(Clone, Default)]
    struct Use {
        tasks: usize,
        busy: f64,
        energy: f64,
    }

    let (instance, deadline) = (&timeline.instance, timeline.figures.deadline);
    let idle = instance.power().idle;
    let mut uses = vec![Use { energy: idle * deadline, ..Use::default() }; instance.processor_count()];
    for (task, run) in timeline.runs() {
        let used = &mut uses[instance.processor_of(task)];
        used.tasks += 1;
        used.busy += run.duration();
        used.energy += timeline.energy_of(task) - idle * run.duration();
    }
    let mut uses: Vec<_> = uses.into_iter().enumerate().collect();
    let switches = if timeline.switch_energy() > 0.0 { ", but not the switches" } else { "" };
    let mut caption = format!("Energy includes what a processor draws while it waits{switches}.");
    if uses.len() > MOST_PROCESSORS {
        uses.sort_by(|a, b| b.1.energy.total_cmp(&a.1.energy));
        uses.truncate(MOST_PROCESSORS);
        caption += &format!(" These are the {MOST_PROCESSORS} that use the most.");
    }
    let share = |part: f64, whole: f64| percent(if whole > 0.0 { part / whole } else { 0.0 });
    let row = |(processor, Use { tasks, busy, energy })| {
        let id = name(instance.processor_id(processor));
        vec![id, tasks.to_string(), share(busy, deadline), figure(energy), share(energy, timeline.figures.energy)]
    };
    let energy = timeline.units.energy.heading("Energy");
    let figure_columns = ["Tasks", "Busy", &energy, "Share of energy"].map(String::from).to_vec();
    let rows = uses.into_iter().map(row).collect();
    Section::table("Processors", &caption, Table { text_columns: vec!["Processor".into()], figure_columns, rows })
}
