//! The checks of shared clocks and of switching, on a draft that has passed all others.

use super::validate::{Checked, at_least_zero, invalid};
use crate::{Clock, Draft, Load, Model, Processor, Speeds, Switch};

pub(super) fn validate_clocks(draft: &Draft) -> Checked {
    let processors = draft.processors.as_deref().unwrap_or_default();
    if let Some(switch) = &draft.switch {
        check_switch(draft, switch)?;
        check_labels(draft)?;
        processors.iter().try_for_each(|processor| check_one_kind_of_setting(draft, processor))?;
    }
    if processors.iter().all(|processor| processor.clock.is_none()) {
        return Ok(());
    }
    let mut shared = Processor::clocks(processors).into_iter().filter(Clock::is_shared);
    shared.try_for_each(|clock| check_shared_clock(draft, processors, &clock))
}

fn check_switch(draft: &Draft, switch: &Switch) -> Checked {
    at_least_zero(switch.time, || "switch: time".into())?;
    at_least_zero(switch.lag, || "switch: lag".into())?;
    at_least_zero(switch.energy, || "switch: energy".into())?;
    if switch.time > 0.0 && switch.lag > 0.0 {
        return Err(invalid("switch", "it has either a time or a lag, not both"));
    }
    if !matches!(draft.model, Model::Discrete | Model::Incremental) {
        return Err(invalid("switch", format!("it needs the discrete or incremental model, not {}", draft.model)));
    }
    Ok(())
}

/// The label of an option is the setting that it needs.
fn check_labels(draft: &Draft) -> Checked {
    for (name, options) in &draft.profiles {
        let Some(option) = options.iter().position(|option| option.label.is_none()) else { continue };
        let profile = Load::Profile(name.clone());
        if let Some(task) = draft.tasks.iter().find(|task| task.load == profile) {
            let reason = format!("option {option} of its profile {name:?} has no label; with a switch, each needs one");
            return Err(invalid(format!("task {:?}", task.id), reason));
        }
    }
    Ok(())
}

fn check_one_kind_of_setting(draft: &Draft, processor: &Processor) -> Checked {
    let tasks = || processor.tasks.iter().map(|&task| &draft.tasks[task]);
    let profiled = tasks().find(|task| task.work().is_none());
    let working = tasks().find(|task| task.work() > Some(0.0));
    let Some((profiled, working)) = profiled.zip(working) else { return Ok(()) };
    let reason = format!(
        "task {:?} has a profile and task {:?} has work; with a switch, a processor's tasks all have the one or the other",
        profiled.id, working.id
    );
    Err(invalid(format!("processor {:?}", processor.id), reason))
}

fn check_shared_clock(draft: &Draft, processors: &[Processor], clock: &Clock) -> Checked {
    let first = clock.processors[0];
    let speeds = in_order(draft, first);
    for &index in &clock.processors {
        let processor = &processors[index];
        let profiled = processor.tasks.iter().map(|&task| &draft.tasks[task]).find(|task| task.work().is_none());
        let reason = if draft.switch.is_some_and(|switch| switch.lag > 0.0) {
            "a switch with a lag needs a clock for each processor".into()
        } else if let Some(task) = profiled {
            format!("its task {:?} has a profile; on a shared clock, tasks have work", task.id)
        } else if draft.speeds_of(index) != draft.speeds_of(first) && in_order(draft, index) != speeds {
            format!("its speeds differ from those of processor {:?}", processors[first].id)
        } else {
            continue;
        };
        return Err(invalid(format!("processor {:?} shares the clock {:?}", processor.id, clock.name), reason));
    }
    Ok(())
}

/// A processor's speeds, with listed modes sorted and without their labels.
fn in_order(draft: &Draft, processor: usize) -> Speeds {
    let mut speeds = draft.speeds_of(processor).clone();
    if let Speeds::Modes(modes) = &mut speeds {
        modes.iter_mut().for_each(|mode| (mode.power, mode.label) = (Some(mode.draw(&draft.power)), None));
        modes.sort_by(|a, b| a.speed.total_cmp(&b.speed).then(a.draw(&draft.power).total_cmp(&b.draw(&draft.power))));
    }
    speeds
}

#[cfg(test)]
mod tests {
    use crate::{Draft, Measurement, Model, Speeds, Switch, Task, example};

    fn share(draft: &mut Draft) {
        draft.processors.iter_mut().flatten().for_each(|processor| processor.clock = Some("c".into()));
    }

    fn profile(draft: &mut Draft, option: Measurement) {
        draft.profiles.insert("p".into(), vec![option]);
        draft.tasks[3] = Task::profiled("T4", "p");
    }

    #[track_caller]
    fn refused(switch: Option<Switch>, change: impl FnOnce(&mut Draft), words: &str) {
        let mut draft = Draft { switch, ..example() };
        change(&mut draft);
        let message = draft.build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }

    #[test]
    fn a_switch_that_breaks_its_rules_is_named() {
        let switch = Some(Switch::stopping(0.1, 0.0));
        refused(Some(Switch::lagging(-1.0, 0.0)), |_| (), "switch: lag is -1");
        refused(Some(Switch { time: 1.0, lag: 1.0, energy: 0.0 }), |_| (), "not both");
        refused(switch, |d| d.model = Model::Vdd, "needs the discrete or incremental model, not vdd");
        refused(switch, |d| profile(d, Measurement::new(1.0, 1.0)), r#"task "T4": option 0 of its profile"#);
        refused(switch, |d| profile(d, Measurement::labelled(1.0, 1.0, "9")), r#"processor "P2": task "T4" has a"#);
    }

    #[test]
    fn a_shared_clock_that_breaks_its_rules_is_named() {
        refused(Some(Switch::lagging(0.1, 0.0)), share, "a lag needs a clock for each processor");
        refused(None, |d| _ = (share(d), profile(d, Measurement::new(1.0, 1.0))), r#"its task "T4" has a profile"#);
        let own = |d: &mut Draft, speeds: [f64; 3]| {
            share(d);
            d.processors.as_mut().unwrap()[1].speeds = Some(Speeds::modes(speeds));
        };
        refused(None, |d| own(d, [2.0, 5.0, 7.0]), r#""P2" shares the clock "c": its speeds differ"#);
        let mut reordered = example();
        own(&mut reordered, [6.0, 2.0, 5.0]);
        assert!(reordered.build().is_ok());
    }
}
