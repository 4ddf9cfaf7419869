//! What becomes of a plan that was made without a switch, on a device that has one.
//!
//! Each task asks for the setting that it has in the plan, and starts as soon as its predecessors and its clock allow.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::text::{Symbols, count};
use crate::model::{Feature, Segment, TOLERANCE};
use crate::{Instance, Options, Schedule};

/// A plan as it runs with switches.
pub(crate) struct Replay {
    makespan: f64,
    outcome: Outcome,
}

enum Outcome {
    InTime { energy: f64 },
    Late { tasks: usize, latest: usize, by: f64 },
}

impl Replay {
    /// `None` where `plan` has a fault besides the switch, and on shared clocks, where a delay changes which tasks run
    /// side by side and so leaves their speeds undefined.
    pub(crate) fn of(instance: &Instance, plan: &Schedule) -> Option<Self> {
        let switch = instance.switch().filter(|_| !instance.uses(Feature::SharedClocks))?;
        let deadline = crate::verify(&instance.without(&[Feature::Switching]), plan).ok()?.deadline;
        let instance = instance.with_deadline(deadline).ok()?;
        let segments = replayed_segments(&instance, plan, switch.lag);
        let run = |instance: &Instance| {
            Schedule::assemble(instance, "replay", |task| segments[task].clone(), 0.0, &Options::default()).ok()
        };
        if let Some(Schedule { makespan, energy, .. }) = run(&instance) {
            return Some(Replay { makespan, outcome: Outcome::InTime { energy } });
        }

        // Only a schedule that is in time can be assembled, so the deadlines give way to one that any replay meets.
        let mut relaxed = instance.to_draft();
        relaxed.tasks.iter_mut().for_each(|task| task.deadline = None);
        let running: f64 = segments.iter().flatten().map(|segment| segment.duration).sum();
        relaxed.deadline = Some(deadline + running + segments.len() as f64 * switch.time);
        let replayed = run(&relaxed.build().ok()?)?;
        let delays = replayed.tasks.iter().enumerate().map(|(task, run)| (task, run.finish - instance.due(task)));
        let late = delays.filter(|&(_, by)| by > TOLERANCE * deadline);
        let (latest, by) = late.clone().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(Replay { makespan: replayed.makespan, outcome: Outcome::Late { tasks: late.count(), latest, by } })
    }

    pub(crate) fn to_json(&self) -> Value {
        match self.outcome {
            Outcome::InTime { energy } => json!({"makespan": self.makespan, "late_tasks": 0, "energy": energy}),
            Outcome::Late { tasks, .. } => json!({"makespan": self.makespan, "late_tasks": tasks}),
        }
    }

    pub(crate) fn describe(&self, instance: &Instance) -> String {
        let Symbols { time, energy: unit, .. } = Symbols::of(instance.units());
        let start = format!("replayed with switches, its settings would end at {}", time.figure(self.makespan));
        match self.outcome {
            Outcome::InTime { energy } => format!("{start}, keep every deadline and use {}", unit.figure(energy)),
            Outcome::Late { tasks, latest, by } => {
                let (tasks, id, by) = (count(tasks, "task"), &instance.tasks()[latest].id, time.figure(by));
                format!(
                    "{start}, and {tasks} would be late, {id:?} by {by}; solve with the switch for a plan that holds"
                )
            }
        }
    }
}

/// Each task's segments, where a change takes effect only after `lag`. `plan` is valid without a switch.
fn replayed_segments(instance: &Instance, plan: &Schedule, lag: f64) -> Vec<Vec<Segment>> {
    let runs: HashMap<_, _> = plan.tasks.iter().map(|run| (run.id.as_str(), run)).collect();
    let mut segments: Vec<_> = instance.tasks().iter().map(|task| runs[task.id.as_str()].segments.clone()).collect();
    if lag == 0.0 {
        return segments;
    }
    for processor in 0..instance.processor_count() {
        // The task that last set the clock, and its segment at that setting.
        let mut setter: Option<(usize, Segment)> = None;
        for task in instance.tasks_on(processor) {
            let Some(mut asked) = segments[task].first().filter(|asked| asked.duration > 0.0).cloned() else {
                continue;
            };
            if let Some(mut old) = setter.as_ref().and_then(|setter| at_old_setting(instance, task, &asked, setter)) {
                // A task that ends within the lag cannot change the setting.
                if old.duration <= lag {
                    segments[task] = vec![old];
                    continue;
                }
                asked.duration *= 1.0 - lag / old.duration;
                old.duration = lag;
                segments[task] = vec![old, asked.clone()];
            }
            setter = Some((task, asked));
        }
    }
    segments
}

/// All of `task` at the setting that `setter` left, or `None` where that is the one which it has `asked` for.
fn at_old_setting(instance: &Instance, task: usize, asked: &Segment, setter: &(usize, Segment)) -> Option<Segment> {
    let Some(profile) = instance.profile_of(task) else {
        let (old, new) = setter.1.speed.zip(asked.speed)?;
        return ((old - new).abs() > TOLERANCE * old).then(|| Segment::at_speed(old, asked.duration * new / old));
    };
    let label = instance.label(setter.0, &setter.1).filter(|&old| instance.label(task, asked) != Some(old))?;
    let option = instance.lagging_option(task, label)?;
    Some(Segment::of_option(option, profile[option].label.clone(), profile[option].time))
}
