//! Gantt charts of several timelines, on one time axis and one colour scale.
//!
//! Tasks are drawn one by one while that keeps the page small, and as averages over cells beyond that. Wherever few
//! enough are in view, the page's script draws them anew from the [list of tasks](crate::task_list).

mod cells;
mod lanes;
mod tasks;

pub(crate) use lanes::Lanes;
use slackwatt_model::Instance;

use crate::chart::{Axis, Chart, LEFT, Legend, RIGHT, label};
use crate::colour::Scale;
use crate::page::Section;
use crate::text::{Markup, Text, shorten};
use crate::timeline::{Timeline, time_axis, time_chart};

/// The most bytes that tasks drawn one by one may take, in all panels together.
const TASK_BYTES: usize = 2_800_000;

/// The room for the heading of each panel.
const HEADING_HEIGHT: f64 = 32.0;

/// The lanes of each timeline's panel.
pub(crate) fn lanes(timelines: &[Timeline]) -> Vec<Lanes> {
    let below = |bottom: &mut f64, timeline: &Timeline| {
        let lanes = Lanes::new(timeline.instance.processor_count(), *bottom + HEADING_HEIGHT);
        *bottom = lanes.bottom();
        Some(lanes)
    };
    timelines.iter().scan(0.0, below).collect()
}

pub(crate) fn section(timelines: &[Timeline], lanes: &[Lanes], scale: &Scale) -> Section {
    let time = time_axis(timelines);
    let panels: Vec<_> =
        timelines.iter().zip(lanes).map(|(timeline, lanes)| Panel { timeline, scale, time, lanes }).collect();
    let one_by_one: Option<Vec<_>> = panels.iter().map(|p| tasks::draw(p, TASK_BYTES / panels.len())).collect();
    let caption = match one_by_one {
        Some(_) => "Point at a task for its details.",
        None => {
            "Where there are too many tasks or processors to draw one by one, colour is the mean speed, and is paler \
             where processors mostly wait. Point at a spot for its details; a Perfetto trace shows every task."
        }
    };
    let averaged = || panels.iter().map(|panel| (cells::draw(panel, panels.len()), Markup::default())).collect();
    let mut chart = time_chart("Gantt charts coloured by speed", timelines);
    scale.add_keys(&mut chart.legend);
    add_keys(&mut chart.legend, timelines);
    for (panel, (shapes, ids)) in panels.iter().zip(one_by_one.unwrap_or_else(averaged)) {
        write!(chart.plot, r#"<g class="panel">{shapes}</g>"#);
        write!(chart.labels, r#"<g class="ids">{ids}</g>"#);
        panel.draw_frame(&mut chart);
    }
    Section::chart("Schedule", caption, chart).with_id("schedule")
}

/// Explains the shapes other than plain bars, where there are any.
fn add_keys(legend: &mut Legend, timelines: &[Timeline]) {
    let mut segments = timelines.iter().flat_map(|timeline| &timeline.schedule.tasks).flat_map(|run| &run.segments);
    if segments.any(|segment| segment.is_pause()) {
        legend.add_swatch("pause", "pause for a switch");
    }
    let first = &timelines[0];
    if first.runs().any(|(task, _)| first.own_deadline(task).is_some()) {
        legend.add(
            &format!(r#"<path class="due" d="{}"/>"#, tasks::due_mark(0.0, 12.0, 3.0, 14.0)),
            16.0,
            "task's deadline",
        );
    }
    if first.passes.iter().any(Option::is_some) {
        for (y, name) in [(3, "forward (F)"), (9, "backward (B)")] {
            let sample = format!(r#"<path class="lane" d="M0 3h14v14H0z"/><path class="instant" d="M0 {y}h14v8H0z"/>"#);
            legend.add(&sample, 14.0, name);
        }
    }
}

/// The chart of one timeline.
struct Panel<'a> {
    timeline: &'a Timeline<'a>,
    scale: &'a Scale,
    time: Axis,
    lanes: &'a Lanes,
}

impl Panel<'_> {
    fn instance(&self) -> &Instance {
        &self.timeline.instance
    }

    fn lane_of(&self, task: usize) -> usize {
        self.lanes.lane_of(self.instance().processor_of(task))
    }

    /// Draws the panel's heading, background, processors and deadline.
    fn draw_frame(&self, chart: &mut Chart) {
        let Timeline { name, figures, units, .. } = self.timeline;
        let (lanes, top, bottom) = (self.lanes, self.lanes.top, self.lanes.bottom());
        chart.bands.push((top, bottom));
        let (energy, makespan) = (units.energy.figure(figures.energy), units.time.figure(figures.makespan));
        let (energy, makespan, out) = (Text(&energy), Text(&makespan), &mut chart.labels);
        write!(out, r#"<text x="{LEFT}" y="{}"><tspan class="heading">{name}</tspan>"#, top - 8.0);
        write!(out, r#"<tspan class="wide" dx="12"> energy {energy}, makespan {makespan}</tspan></text>"#);
        for lane in (0..lanes.count).step_by((13.0 / lanes.height).ceil() as usize) {
            let id = self.instance().processor_id(lane * lanes.sharing);
            label(out, "end", LEFT - 6.0, lanes.y(lane) + lanes.height / 2.0 + 4.0, &shorten(id, 11));
        }
        write!(chart.back, r#"<path class="waiting" d="M{LEFT} {top}H{RIGHT}V{bottom}H{LEFT}z"/>"#);
        if self.timeline.passes.iter().any(Option::is_some) {
            let borders: String = (1..lanes.count).map(|lane| format!("M{LEFT} {}H{RIGHT}", lanes.y(lane))).collect();
            write!(chart.back, r#"<path class="lane" d="{borders}"/>"#);
        }
        chart.draw_side_title("wide", top.midpoint(bottom), "Processor");
        self.timeline.draw_deadline(chart, (top, bottom));
    }
}
