//! The schedule as an object for the page's script. `assets/tasks.js` reads it, and names its fields.

use std::collections::HashMap;
use std::fmt::{self, Display, Write};

use crate::chart::CHARACTER;
use crate::colour::Scale;
use crate::gantt::Lanes;
use crate::pass::PASS_HEIGHT;
use crate::text::{Markup, name, rounded, shorten};
use crate::timeline::{MOST_SETTINGS, Timeline};

/// The longest id that is found by its whole name.
const LONGEST_ID: usize = 256;

/// The significant digits of a time or a power: some more than a figure shows.
const DIGITS: usize = 9;

pub(super) struct Data<'a> {
    timelines: &'a [Timeline<'a>],
    solved: usize,
    lanes: &'a [Lanes],
    scale: &'a Scale,
    tasks: HashMap<usize, Markup>,
    task_bytes: usize,
    processors: Interned,
    settings: Interned,
}

impl<'a> Data<'a> {
    pub(super) fn new(timelines: &'a [Timeline], solved: usize, lanes: &'a [Lanes], scale: &'a Scale) -> Self {
        let (tasks, task_bytes, processors, settings) = Default::default();
        Data { timelines, solved, lanes, scale, tasks, task_bytes, processors, settings }
    }

    /// Adds `task`, or returns false where the data would then take more than `bytes`.
    pub(super) fn add(&mut self, task: usize, bytes: usize) -> bool {
        let last = &self.timelines[self.timelines.len() - 1];
        let (instance, mut entry) = (&last.instance, Markup::default());
        let (id, processor) = (&instance.tasks()[task].id, instance.processor_of(task));
        let lane = self.lanes[0].lane_of(processor);
        let processor = self.processors.index(format!("[{},{lane}]", Quoted(&name(instance.processor_id(processor)))));
        write!(entry, "[{},{processor},{},[", Quoted(&shorten(id, LONGEST_ID)), Quoted(&last.about(task).join("\n")));
        for timeline in self.timelines {
            write!(entry, "[{}", rounded(timeline.run(task).start, DIGITS));
            for segment in &timeline.run(task).segments {
                let text = timeline.setting(task, segment);
                let class = self.scale.class(&timeline.instance, task, segment);
                let power = rounded(timeline.instance.segment_power(task, segment).unwrap_or(0.0), DIGITS);
                let setting = self.settings.index(format!("[{},\"{class}\",{power}]", Quoted(&text)));
                write!(entry, ",{setting},{}", rounded(segment.duration, DIGITS));
                if self.len() + entry.len() > bytes {
                    return false;
                }
            }
            write!(entry, "],");
        }
        write!(entry, "]");
        let due = last.own_deadline(task).map(|due| rounded(due, DIGITS));
        match (due, last.passes[task]) {
            (None, None) => write!(entry, "],"),
            (Some(due), None) => write!(entry, ",{due}],"),
            (due, Some(pass)) => write!(entry, ",{},{}],", due.unwrap_or_default(), Quoted(&pass.tag(id))),
        }
        self.task_bytes += entry.len();
        self.tasks.insert(task, entry);
        self.len() <= bytes
    }

    fn len(&self) -> usize {
        self.task_bytes + self.processors.list.len() + self.settings.list.len()
    }

    /// The object, with the tasks in this `order`.
    pub(super) fn finish(self, order: &[usize]) -> String {
        let (last, mut out) = (&self.timelines[self.timelines.len() - 1], Markup::default());
        let [time, energy] = [&last.units.time, &last.units.energy].map(|unit| unit.suffix());
        write!(out, "{{timeUnit:{},energyUnit:{},", Quoted(&time), Quoted(&energy));
        write!(out, "passHeight:{PASS_HEIGHT},character:{CHARACTER},mostSettings:{MOST_SETTINGS},");
        let is_complete = order.len() == last.instance.tasks().len();
        let can_draw = is_complete && self.lanes[0].sharing == 1;
        write!(out, "isComplete:{is_complete},canDraw:{can_draw},solved:{},panels:[", self.solved);
        for (timeline, Lanes { top, height, .. }) in self.timelines.iter().zip(self.lanes) {
            write!(out, "{{name:{},top:{top},laneHeight:{height}}},", Quoted(timeline.name));
        }
        write!(out, "],\nprocessors:[{}],\nsettings:[{}],\ntasks:[", self.processors.list, self.settings.list);
        order.iter().for_each(|task| write!(out, "{}", self.tasks[task]));
        write!(out, "]}}");
        out.to_string()
    }
}

/// The elements of an array, each once.
#[derive(Default)]
struct Interned {
    indices: HashMap<String, usize>,
    list: Markup,
}

impl Interned {
    fn index(&mut self, element: String) -> usize {
        let next = self.indices.len();
        *self.indices.entry(element).or_insert_with_key(|element| {
            write!(self.list, "{element},");
            next
        })
    }
}

/// Displays as a string literal that cannot end the script, or begin a comment in it.
struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        self.0.chars().try_for_each(|c| match c {
            '"' | '\\' => write!(f, "\\{c}"),
            '\n' => f.write_str("\\n"),
            '<' | '\0'..='\x1f' | '\u{2028}' | '\u{2029}' => write!(f, "\\u{:04x}", u32::from(c)),
            _ => f.write_char(c),
        })?;
        f.write_char('"')
    }
}
