//! A verified schedule, arranged for drawing.

use std::borrow::Cow;
use std::collections::HashMap;

use slackwatt_model::{
    Instance, Load, Options, PowerStep, Run, Schedule, Segment, TOLERANCE, Verified, Violation, verify,
};

use crate::chart::{Axis, Chart};
use crate::pass::Pass;
use crate::text::{name, rounded};
use crate::wording::{Symbols, setting};

/// The most segments of a task that are spelt out.
pub(crate) const MOST_SETTINGS: usize = 6;

pub(crate) struct Timeline<'a> {
    pub(crate) name: &'static str,
    /// The style of its line in a chart of several.
    pub(crate) class: &'static str,
    pub(crate) instance: Instance,
    pub(crate) schedule: Cow<'a, Schedule>,
    pub(crate) figures: Verified,
    pub(crate) units: Symbols,
    /// By task.
    pub(crate) passes: Vec<Option<Pass>>,
    power: Vec<PowerStep>,
    /// The position of each task's run in the schedule.
    positions: Vec<usize>,
}

/// A segment in its place.
pub(crate) struct Bar<'a> {
    pub(crate) task: usize,
    pub(crate) run: &'a Run,
    pub(crate) segment: &'a Segment,
    pub(crate) start: f64,
    pub(crate) end: f64,
}

impl<'a> Timeline<'a> {
    /// The deadline that the schedule states replaces the instance's.
    pub(crate) fn new(name: &'static str, instance: &Instance, schedule: Cow<'a, Schedule>) -> Result<Self, Violation> {
        let instance = instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone());
        let figures = verify(&instance, &schedule)?;
        let power = schedule.power_over_time(&instance)?;
        let position: HashMap<&str, usize> = schedule.tasks.iter().map(|run| run.id.as_str()).zip(0..).collect();
        let positions = instance.tasks().iter().map(|task| position[task.id.as_str()]).collect();
        let (class, units, passes) =
            (instance.model().name(), Symbols::of(instance.units()), Pass::of_tasks(&instance));
        Ok(Timeline { name, class, instance, schedule, figures, units, passes, power, positions })
    }

    /// `instance` at full speed, or `None` where it has none, or misses a deadline that way.
    pub(crate) fn at_full_speed(instance: &Instance) -> Option<Timeline<'static>> {
        let mut segments = instance.full_speed_segments()?;
        let of_task = |task: usize| std::mem::take(&mut segments[task]);
        let schedule = Schedule::assemble(instance, "full speed", of_task, 0.0, &Options::default()).ok()?;
        Some(Timeline { class: "full", ..Timeline::new("Full speed", instance, Cow::Owned(schedule)).ok()? })
    }

    pub(crate) fn run(&self, task: usize) -> &Run {
        &self.schedule.tasks[self.positions[task]]
    }

    /// Each task's index and run.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (usize, &Run)> {
        (0..self.positions.len()).map(|task| (task, self.run(task)))
    }

    /// The segments in which tasks run, without their pauses.
    pub(crate) fn running_bars(&self) -> impl Iterator<Item = Bar<'_>> {
        self.runs().flat_map(|(task, run)| Bar::all_of(task, run)).filter(|bar| !bar.segment.is_pause())
    }

    /// What `task` uses, whether or not the schedule states it.
    pub(crate) fn energy_of(&self, task: usize) -> f64 {
        let power = |segment| self.instance.segment_power(task, segment).unwrap_or(0.0);
        self.run(task).segments.iter().fold(0.0, |sum, segment| sum + segment.duration * power(segment))
    }

    pub(crate) fn switch_energy(&self) -> f64 {
        self.instance.switch().zip(self.figures.switches).map_or(0.0, |(switch, count)| count as f64 * switch.energy)
    }

    /// The deadline of `task`, where it has one of its own within the schedule's.
    pub(crate) fn own_deadline(&self, task: usize) -> Option<f64> {
        self.instance.tasks()[task].deadline.filter(|&due| due <= self.figures.deadline)
    }

    /// How `task` runs in `segment`, in a few words.
    pub(crate) fn setting(&self, task: usize, segment: &Segment) -> String {
        name(&setting(&self.instance, task, segment))
    }

    /// How `task` runs in each of its first segments, and for how long where it has several.
    pub(crate) fn settings(&self, task: usize) -> Vec<String> {
        self.settings_as(task, |segment| self.setting(task, segment))
    }

    /// Like [`settings`](Self::settings), with each segment named by `word`.
    pub(crate) fn settings_as(&self, task: usize, word: impl Fn(&Segment) -> String) -> Vec<String> {
        let segments = &self.run(task).segments;
        if let [only] = &segments[..] {
            return vec![word(only)];
        }
        let timed = |segment| format!("{} for {}", word(segment), self.units.time.rounded(segment.duration, 4));
        let rest = (segments.len() > MOST_SETTINGS).then(|| format!("{} more", segments.len() - MOST_SETTINGS));
        segments.iter().take(MOST_SETTINGS).map(timed).chain(rest).collect()
    }

    /// What the instance says of `task`: its load, and then any release and deadline.
    pub(crate) fn about(&self, task: usize) -> Vec<String> {
        let (task, time) = (&self.instance.tasks()[task], &self.units.time);
        let mut lines = vec![match &task.load {
            Load::Profile(profile) => format!("profile {}", name(profile)),
            _ => format!("work {}", rounded(task.work().unwrap_or(0.0), 4)),
        }];
        lines.extend((task.release > 0.0).then(|| format!("released at {}", time.figure(task.release))));
        lines.extend(task.deadline.map(|due| format!("due at {}", time.figure(due))));
        lines
    }

    /// The steps of total power, without the overlaps and gaps that are no more than the solver's rounding.
    pub(crate) fn lasting_power(&self) -> impl Iterator<Item = &PowerStep> {
        self.power.iter().filter(|step| step.end - step.start > TOLERANCE * self.figures.deadline)
    }

    pub(crate) fn peak_power(&self) -> f64 {
        self.lasting_power().map(|step| step.power).fold(0.0, f64::max)
    }

    /// Draws the deadline across a `band` of a chart over time.
    pub(crate) fn draw_deadline(&self, chart: &mut Chart, band: (f64, f64)) {
        let deadline = self.figures.deadline;
        chart.draw_deadline(deadline, band, &format!("deadline {}", self.units.time.figure(deadline)));
    }
}

impl<'a> Bar<'a> {
    pub(crate) fn all_of(task: usize, run: &'a Run) -> impl Iterator<Item = Bar<'a>> {
        run.segments.iter().scan(run.start, move |now, segment| {
            let start = std::mem::replace(now, *now + segment.duration);
            Some(Bar { task, run, segment, start, end: *now })
        })
    }
}

/// The time axis that all charts of `timelines` share.
pub(crate) fn time_axis(timelines: &[Timeline]) -> Axis {
    Axis::horizontal(0.0, timelines.iter().map(|timeline| timeline.figures.deadline).fold(0.0, f64::max))
}

/// An empty chart over that axis.
pub(crate) fn time_chart(label: &'static str, timelines: &[Timeline]) -> Chart {
    let mut chart = Chart::new(label, time_axis(timelines), timelines[0].units.time.heading("Time"));
    chart.zooms = true;
    chart
}
