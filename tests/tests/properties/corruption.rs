//! `verify` rejects each kind of corrupted schedule, and blames the right task.

use std::cell::RefCell;
use std::collections::HashSet;

use anyhow::{Context, ensure};
use slackwatt_model::{Instance, Run, Schedule, verify};
use xtask::judge::{fast, optimum};

use crate::{check, every_model};

/// The relative size of a corruption: small, but beyond every tolerance.
const NUDGE: f64 = 1e-6;

/// Corrupts the run of a task, or returns `None` where the task offers nothing to corrupt that way.
type RunFault = fn(&Instance, &mut Schedule, usize) -> Option<()>;

const RUN_FAULTS: &[(&str, RunFault)] = &[
    ("a missing task", |_, schedule, task| {
        schedule.tasks.remove(task);
        Some(())
    }),
    ("a repeated task", |_, schedule, task| {
        schedule.tasks.push(schedule.tasks[task].clone());
        Some(())
    }),
    ("a start before the release", |instance, schedule, task| {
        let start = instance.tasks()[task].release - nudge(schedule.deadline)?;
        move_to(&mut schedule.tasks[task], start)
    }),
    ("a start before a predecessor's end", |instance, schedule, task| {
        let (before, delay) = instance.graph().predecessors(task).next()?;
        let start = schedule.tasks[before].finish + delay - nudge(schedule.deadline)?;
        move_to(&mut schedule.tasks[task], start)
    }),
    ("a missed deadline", |instance, schedule, task| {
        let start = instance.due(task) + nudge(schedule.deadline)? - schedule.tasks[task].duration();
        move_to(&mut schedule.tasks[task], start)
    }),
    ("a finish that the segments do not give", |_, schedule, task| {
        schedule.tasks[task].finish -= nudge(schedule.deadline)?;
        Some(())
    }),
    ("work left undone", |_, schedule, task| {
        let run = &mut schedule.tasks[task];
        run.segments.first()?;
        run.segments.iter_mut().for_each(|segment| segment.duration *= 1.0 - NUDGE);
        move_to(run, run.start)
    }),
    ("a speed above the top one", |instance, schedule, task| {
        let run = &mut schedule.tasks[task];
        let segment = run.segments.first_mut()?;
        let speed = instance.speeds_of(task).bounds()?.1 * (1.0 + NUDGE);
        segment.duration *= segment.speed.replace(speed)? / speed;
        move_to(run, run.start)
    }),
    ("an option that the profile lacks", |instance, schedule, task| {
        schedule.tasks[task].segments.first_mut()?.option = Some(instance.profile_of(task)?.len());
        Some(())
    }),
    ("too many segments", |_, schedule, task| {
        let segments = &mut schedule.tasks[task].segments;
        segments.first_mut()?.duration /= 3.0;
        segments.extend(vec![segments[0].clone(); 2]);
        Some(())
    }),
    ("another processor", |instance, schedule, task| {
        instance.processors().map(|_| schedule.tasks[task].processor.push('x'))
    }),
];

/// Picks a stated figure, and gives it a false value.
type FigureFault = fn(&mut Schedule) -> Option<()>;

const FIGURE_FAULTS: &[(&str, FigureFault)] = &[
    ("a false energy", |schedule| nudge(schedule.energy).map(|by| schedule.energy -= 1e3 * by)),
    ("a false task energy", |schedule| nudge(schedule.tasks[0].energy).map(|by| schedule.tasks[0].energy += by)),
    ("a bound above the energy", |schedule| nudge(schedule.energy).map(|by| schedule.lower_bound += 1e3 * by)),
    ("a false makespan", |schedule| nudge(schedule.deadline).map(|by| schedule.makespan -= by)),
    ("an unknown task", |schedule| schedule.tasks.last_mut().map(|run| run.id.push('x'))),
];

fn nudge(value: f64) -> Option<f64> {
    (value > 0.0).then_some(NUDGE * value)
}

fn move_to(run: &mut Run, start: f64) -> Option<()> {
    (run.start, run.finish) = (start, start + run.duration());
    Some(())
}

#[test]
fn verify_rejects_each_kind_of_corruption() {
    let applied = RefCell::new(HashSet::new());
    check(&every_model(), |instance, rng| {
        let valid = optimum(fast(instance.model()), instance)?;
        // With no figure stated, only the broken constraint itself can give a corruption away.
        let mut bare = valid.clone();
        (bare.energy, bare.lower_bound, bare.makespan) = (f64::NAN, f64::NAN, f64::NAN);
        bare.tasks.iter_mut().for_each(|run| run.energy = f64::NAN);
        verify(instance, &bare)?;
        for (name, corrupt) in RUN_FAULTS {
            let (mut schedule, task) = (bare.clone(), rng.usize(..bare.tasks.len()));
            if corrupt(instance, &mut schedule, task).is_some() {
                applied.borrow_mut().insert(name);
                let violation = verify(instance, &schedule).err().with_context(|| format!("{name} passes"))?;
                ensure!(violation.task.as_ref() == Some(&bare.tasks[task].id), "{name} is reported as: {violation}");
            }
        }
        for (name, corrupt) in FIGURE_FAULTS {
            let mut schedule = valid.clone();
            // An energy that is all rounding of the idle energy has no false value nearby.
            if valid.energy >= 1e-9 * instance.idle_energy() && corrupt(&mut schedule).is_some() {
                applied.borrow_mut().insert(name);
                ensure!(verify(instance, &schedule).is_err(), "{name} passes");
            }
        }
        Ok(())
    });
    let names = RUN_FAULTS.iter().map(|(name, _)| name).chain(FIGURE_FAULTS.iter().map(|(name, _)| name));
    let never_applied: Vec<_> = names.filter(|name| !applied.borrow().contains(name)).collect();
    assert!(never_applied.is_empty(), "no instance offered {never_applied:?}");
}
