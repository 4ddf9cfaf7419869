//! The report of one schedule.

use std::borrow::Cow;

use slackwatt_model::{Instance, Schedule, Status};

use crate::page::{Headline, Section};
use crate::text::{count, figure, name, percent, rounded, saving};
use crate::timeline::Timeline;
use crate::{Report, ReportError, gantt, power};

/// The most rows of the table of processors.
const MOST_PROCESSORS: usize = 100;

impl Report {
    /// Headline figures, Gantt charts at full speed and as optimised, power over time, and energy by processor.
    ///
    /// The schedule may come from any program, but must [`verify`](slackwatt_model::verify). The deadline that it
    /// states replaces the instance's.
    pub fn schedule(instance: &Instance, schedule: &Schedule) -> Result<Report, ReportError> {
        let optimised = Timeline::new("Optimised", instance, Cow::Borrowed(schedule))?;
        let full = optimised.at_full_speed();
        let headlines = headlines(&optimised, full.as_ref());
        let processors = processors(&optimised);
        let mut sections = charts(full, vec![optimised]);
        sections.push(processors);
        let mut subject = format!("{}, {} speeds", size(instance), instance.model());
        if !schedule.method.is_empty() {
            subject += &format!(". Method {}, {} s", name(&schedule.method), rounded(schedule.stats.seconds, 2));
        }
        Ok(Report { title: "Schedule".into(), subject: subject + ".", headlines, sections })
    }
}

pub(crate) fn size(instance: &Instance) -> String {
    format!("{} on {}", count(instance.tasks().len(), "task"), count(instance.processor_count(), "processor"))
}

/// The Gantt and power charts of `timelines`, after that at `full` speed where there is one.
pub(crate) fn charts<'a>(full: Option<Timeline<'a>>, timelines: Vec<Timeline<'a>>) -> Vec<Section> {
    let note = if full.is_some() { "" } else { " Speed is unbounded, so there is no schedule at full speed." };
    let timelines: Vec<_> = full.into_iter().chain(timelines).collect();
    let mut gantt = gantt::section(&timelines);
    gantt.caption += note;
    vec![gantt, power::section(&timelines)]
}

/// How far above the least energy a schedule may be, as a share of its own.
pub(crate) fn gap(energy: f64, lower_bound: f64) -> f64 {
    if energy <= lower_bound { 0.0 } else { 1.0 - lower_bound / energy }
}

fn headlines(optimised: &Timeline, full: Option<&Timeline>) -> Vec<Headline> {
    let (figures, schedule) = (optimised.figures, &optimised.schedule);
    let against = |value: fn(&Timeline) -> f64| {
        full.map_or("speed is unbounded".into(), |full| format!("{} at full speed", figure(value(full))))
    };
    let bound = format!("lower bound {}", figure(schedule.lower_bound));
    let mut headlines = vec![
        Headline { name: "Energy", value: figure(figures.energy), note: against(|full| full.figures.energy) },
        Headline {
            name: "Makespan",
            value: figure(figures.makespan),
            note: format!("deadline {}", figure(figures.deadline)),
        },
        Headline { name: "Peak power", value: figure(optimised.peak_power()), note: against(|f| f.peak_power()) },
        Headline {
            name: "Gap to the least energy",
            value: crate::numbers::gap(gap(figures.energy, schedule.lower_bound)),
            note: if schedule.status == Status::Optimal { format!("optimal, {bound}") } else { bound },
        },
    ];
    if let Some(full) = full {
        let value = saving(full.figures.energy, figures.energy);
        headlines.insert(1, Headline { name: "Saved", value, note: "against full speed".into() });
    }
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
        used.energy += timeline.energy_of(task, run) - idle * run.duration();
    }
    let mut uses: Vec<_> = uses.into_iter().enumerate().collect();
    let mut caption = "Energy includes what a processor draws while it waits.".to_owned();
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
    let columns = &["Processor", "Tasks", "Busy", "Energy", "Share of energy"];
    Section::table("Processors", &caption, columns, uses.into_iter().map(row).collect())
}
