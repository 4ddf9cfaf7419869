//! A panel with a bar for each segment of each task. `assets/bars.js` draws the same for the stretch of time in view.

use slackwatt_model::Segment;

use super::Panel;
use crate::chart::{Area, CHARACTER, label};
use crate::pass::{PASS_HEIGHT, Pass};
use crate::text::{Markup, Text, figure, name, shorten};
use crate::timeline::Bar;

/// The shapes and the ids in them, or `None` where they take more than `bytes` or processors share a lane.
pub(super) fn draw(panel: &Panel, bytes: usize) -> Option<(Markup, Markup)> {
    if panel.lanes.sharing > 1 {
        return None;
    }
    let [mut bars, mut marks, mut ids] = <[Markup; 3]>::default();
    for (task, run) in panel.timeline.runs() {
        let details = details(panel, task);
        if run.segments.is_empty() {
            let area = area(panel, task, run.start, run.start);
            Area { x: area.x - 1.0, width: 2.0, ..area }.draw(&mut marks, "instant", &details);
        }
        if let Some(due) = panel.timeline.own_deadline(task) {
            let y = panel.lanes.y(panel.lane_of(task));
            let mark = due_mark(panel.time.at(run.finish), panel.time.at(due), y, panel.lanes.height);
            write!(marks, r#"<path class="due" d="{mark}"><title>{}</title></path>"#, Text(&details));
        }
        let widest = run.segments.iter().max_by(|a, b| a.duration.total_cmp(&b.duration));
        for bar in Bar::all_of(task, run) {
            let class = panel.scale.class(panel.instance(), task, bar.segment);
            let mut area = area(panel, task, bar.start, bar.end);
            // A gap parts tasks, but not the segments of one.
            if area.width > 4.0 && std::ptr::eq(bar.segment, &run.segments[run.segments.len() - 1]) {
                area.width -= 1.0;
            }
            area.draw(&mut bars, &class, &details);
            if widest.is_some_and(|widest| std::ptr::eq(widest, bar.segment)) {
                write_id(&mut ids, &run.id, panel.timeline.passes[task], area, &class);
            }
            if bars.len() > bytes {
                return None;
            }
        }
        if bars.len() + marks.len() + ids.len() > bytes {
            return None;
        }
    }
    write!(bars, "{marks}");
    Some((bars, ids))
}

/// The path data of the mark of a task's deadline: a line from its `finish` to `x` and down, under a triangle.
pub(super) fn due_mark(finish: f64, x: f64, y: f64, height: f64) -> String {
    format!("M{finish:.2} {y}H{x:.2}m0 0v{height}m-3 -{height}h6l-3 5z")
}

fn area(panel: &Panel, task: usize, start: f64, end: f64) -> Area {
    let (x, lanes) = (panel.time.at(start), panel.lanes);
    let gap = (lanes.height / 8.0).round();
    let (top, room) = (lanes.y(panel.lane_of(task)) + (gap / 2.0).floor(), lanes.height - gap);
    let (y, height) = match panel.timeline.passes[task] {
        None => (top, room),
        Some(Pass::Forward) => (top, PASS_HEIGHT * room),
        Some(Pass::Backward | Pass::Weights) => (top + (1.0 - PASS_HEIGHT) * room, PASS_HEIGHT * room),
    };
    Area { x, y, width: (panel.time.at(end) - x).max(0.3), height }
}

/// Writes as much of `id` as fits into a bar of the style `class`, where that is enough to tell it by.
fn write_id(out: &mut Markup, id: &str, pass: Option<Pass>, area: Area, class: &str) {
    let text = pass.map_or(id.to_owned(), |pass| pass.tag(id));
    let character = if text.is_ascii() { CHARACTER } else { 2.0 * CHARACTER };
    let room = ((area.width - 2.0) / character) as usize;
    if area.height >= 11.0 && room >= text.chars().count().min(9) {
        let (x, y) = (area.x + area.width / 2.0, area.y + area.height / 2.0 + 4.0);
        label(out, &format!("id on-{class}"), x, y, &shorten(&text, room));
    }
}

fn details(panel: &Panel, task: usize) -> String {
    let (timeline, instance) = (panel.timeline, panel.instance());
    let (run, units) = (timeline.run(task), &timeline.units);
    let mut lines = vec![name(&run.id), format!("time {} to {}", figure(run.start), units.time.figure(run.finish))];
    if instance.processors().is_some() {
        lines[0] += &format!(" on {}", name(instance.processor_id(instance.processor_of(task))));
    }
    let way = |segment: &Segment| match segment.option.zip(instance.profile_of(task)) {
        Some((option, profile)) if profile[option].label.is_some() => {
            format!("option {option} ({})", timeline.setting(task, segment))
        }
        _ => timeline.setting(task, segment),
    };
    lines.extend(timeline.settings_as(task, way));
    let mut about = timeline.about(task);
    about[0] += &format!(", energy {}", units.energy.rounded(timeline.energy_of(task), 4));
    lines.extend(about);
    lines.join("\n")
}
