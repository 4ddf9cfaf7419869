//! Random switches, and the edits that let an instance have one.

use fastrand::Rng;
use slackwatt_model::{Draft, Instance, Load, Speeds, Switch};

use super::{build, one_in, pick};

/// The labels of options. There are few, so that a profile may have one twice and lack another.
const LABELS: [&str; 4] = ["900", "1100", "1300", "1500"];

/// `instance` with a switch from negligible to longer than its tasks.
///
/// Its deadlines stay, so with noisy profiles it may have no schedule.
pub fn with_switch(instance: &Instance, rng: &mut Rng) -> Instance {
    let mut draft = instance.to_draft();
    for option in draft.profiles.values_mut().flatten() {
        option.label = Some(pick(rng, &LABELS).into());
    }
    separate_profiles_from_work(&mut draft, rng);
    let tasks = instance.tasks().len();
    let task = (0..tasks).cycle().skip(rng.usize(..tasks)).take(tasks).find(|&task| instance.menu(task).is_some());
    let time =
        task.map_or(1.0, |task| instance.shortest_duration(task)) * pick(rng, &[0.0, 0.01, 0.1, 0.25, 0.5, 1.0, 2.0]);
    let running = instance.full_speed_energy().unwrap_or(0.0) - instance.idle_energy();
    let energy = running.abs() / tasks as f64 * pick(rng, &[0.0, 0.0, 0.01, 0.1, 1.0]);
    draft.switch = Some(if rng.bool() { Switch::stopping(time, energy) } else { Switch::lagging(time, energy) });
    build(draft)
}

/// On a processor that has tasks with profiles and tasks with work, leaves the one kind or the other, with work 0 for
/// the rest or another's profile.
fn separate_profiles_from_work(draft: &mut Draft, rng: &mut Rng) {
    for processor in draft.processors.iter().flatten() {
        let loads = || processor.tasks.iter().map(|&task| &draft.tasks[task].load);
        let Some(profile) = loads().find(|load| matches!(load, Load::Profile(_))).cloned() else { continue };
        let keeps_work = one_in(3, rng) && draft.speeds != Speeds::modes([]);
        for &task in &processor.tasks {
            let task = &mut draft.tasks[task];
            match task.work() {
                None if keeps_work => task.load = Load::Work(0.0),
                Some(work) if work > 0.0 && !keeps_work => task.load = profile.clone(),
                _ => {}
            }
        }
    }
}
