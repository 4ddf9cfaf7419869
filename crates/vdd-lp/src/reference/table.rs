//! The data of the linear program, read from the instance as written.

use slackwatt_model::{ExecutionGraph, Instance, Segment};

/// Less than this share of a task is not worth a segment.
const SLIVER: f64 = 1e-10;

pub(super) struct Table<'a> {
    pub(super) instance: &'a Instance,
    pub(super) tasks: Vec<Task>,
}

pub(super) struct Task {
    /// None for a task of work 0.
    pub(super) ways: Vec<Way>,
    pub(super) shortest: f64,
    pub(super) release: f64,
    /// The latest finish, but no sooner than at full speed, and no later than with every task at its slowest.
    pub(super) due: f64,
}

/// A mode, or an option of a profile.
pub(super) struct Way {
    /// What the whole task takes this way.
    pub(super) time: f64,
    /// The power drawn meanwhile, less the idle power.
    pub(super) power: f64,
    segment: Segment,
}

impl<'a> Table<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let ways: Vec<Vec<Way>> = (0..instance.tasks().len()).map(|task| ways_to_run(instance, task)).collect();
        let times = |pick: fn(f64, f64) -> f64| -> Vec<f64> {
            ways.iter().map(|ways| ways.iter().map(|way| way.time).reduce(pick).unwrap_or(0.0)).collect()
        };
        let (shortest, longest) = (times(f64::min), times(f64::max));
        let (early, late) = (instance.earliest_offsets(|i| shortest[i]), instance.earliest_offsets(|i| longest[i]));
        let task = |(i, ways): (usize, Vec<Way>)| Task {
            ways,
            shortest: shortest[i],
            release: instance.window(i).release,
            due: instance.window(i).due.min(late[i] + longest[i]).max(early[i] + shortest[i]),
        };
        Table { instance, tasks: ways.into_iter().enumerate().map(task).collect() }
    }

    pub(super) fn graph(&self) -> &ExecutionGraph {
        self.instance.graph()
    }
}

pub(super) fn ways_to_run(instance: &Instance, task: usize) -> Vec<Way> {
    let law = instance.power();
    let way = |segment: Segment, power: f64| Way { time: segment.duration, power: power - law.idle, segment };
    match instance.tasks()[task].work() {
        Some(0.0) => Vec::new(),
        Some(work) => (instance.speeds_of(task).to_modes().iter())
            .map(|mode| way(Segment::at_speed(mode.speed, work / mode.speed), mode.draw(law)))
            .collect(),
        None => (instance.profile_of(task).into_iter().flatten().enumerate())
            .map(|(i, option)| {
                way(Segment::of_option(i, option.label.clone(), option.time), option.energy / option.time)
            })
            .collect(),
    }
}

impl Task {
    /// The cheapest mix of one or two ways that takes no longer than `duration`, by trying every pair.
    pub(super) fn cheapest_within(&self, duration: f64) -> Vec<Segment> {
        let mut best: Option<(f64, [(&Way, f64); 2])> = None;
        for fast in self.ways.iter().filter(|way| way.time <= duration) {
            for slow in self.ways.iter().filter(|way| way.time >= fast.time) {
                let share = match (duration - fast.time) / (slow.time - fast.time) {
                    share if (SLIVER..=1.0 - SLIVER).contains(&share) => share,
                    _ if slow.time <= duration * (1.0 + SLIVER) => 1.0,
                    _ => 0.0,
                };
                let mix = [(fast, 1.0 - share), (slow, share)];
                let cost = mix.iter().map(|(way, share)| share * way.time * way.power).sum();
                if best.is_none_or(|(least, _)| cost < least) {
                    best = Some((cost, mix));
                }
            }
        }
        let used = best.into_iter().flat_map(|(_, mix)| mix).filter(|&(_, share)| share > 0.0);
        used.map(|(way, share)| way.segment_for(share)).collect()
    }
}

impl Way {
    fn segment_for(&self, share: f64) -> Segment {
        let mut segment = self.segment.clone();
        segment.duration *= share;
        segment
    }
}
