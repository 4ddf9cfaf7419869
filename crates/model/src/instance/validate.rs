//! The checks that make a draft an instance, all but those of clocks and the search for a cycle.

use foldhash::{HashSet, HashSetExt};

use super::Ids;
use crate::platform::step_count;
use crate::{Draft, InstanceError, Load, MAX_MODES, Model, Speeds};

/// The most tasks, and the most edges, that 32-bit indices leave room for in every solver.
const MAX_ITEMS: usize = 500_000_000;

pub(super) type Checked<T = ()> = Result<T, InstanceError>;

/// Checks `draft`, and returns the index of each task's processor.
pub(crate) fn validate(draft: &Draft) -> Checked<Vec<u32>> {
    if draft.tasks.len().max(draft.edges.len()) > MAX_ITEMS {
        return Err(invalid("the instance", format!("it has more than {MAX_ITEMS} tasks or edges")));
    }
    check_deadline(draft.deadline)?;
    check_power(draft)?;
    check_speeds(draft.model, &draft.speeds, "speeds")?;
    check_profiles(draft)?;
    check_tasks(draft)?;
    check_edges(draft)?;
    check_mapping(draft)
}

pub(crate) fn check_deadline(deadline: Option<f64>) -> Checked {
    deadline.map_or(Ok(()), |deadline| at_least_zero(deadline, || "the deadline".into()))
}

pub(crate) fn invalid(place: impl Into<String>, reason: impl Into<String>) -> InstanceError {
    InstanceError::Invalid { place: place.into(), reason: reason.into() }
}

fn require(holds: bool, value: f64, expected: &'static str, place: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(InstanceError::BadNumber { place: place(), value, expected }) }
}

pub(super) fn at_least_zero(value: f64, place: impl FnOnce() -> String) -> Checked {
    require(value.is_finite() && value >= 0.0, value, "finite and not negative", place)
}

fn positive(value: f64, place: impl FnOnce() -> String) -> Checked {
    require(value.is_finite() && value > 0.0, value, "finite and positive, not zero or negative", place)
}

fn check_power(draft: &Draft) -> Checked {
    let power = &draft.power;
    at_least_zero(power.static_power, || "power: static".into())?;
    at_least_zero(power.idle, || "power: idle".into())?;
    // Without dynamic power, continuous speeds have no best value.
    let check = if draft.model == Model::Continuous { positive } else { at_least_zero };
    check(power.coefficient, || "power: coefficient".into())?;
    require(power.exponent.is_finite() && power.exponent > 1.0, power.exponent, "finite and above 1", || {
        "power: exponent".into()
    })
}

fn check_speeds(model: Model, speeds: &Speeds, place: &str) -> Checked {
    let key = |key: &'static str| move || format!("{place}: {key}");
    let count = match (model, speeds) {
        (Model::Continuous, &Speeds::Range { min, max }) => {
            at_least_zero(min, key("min"))?;
            return require(max > 0.0 && max >= min, max, "positive and at least min", key("max"));
        }
        (Model::Vdd | Model::Discrete, Speeds::Modes(modes)) => {
            for (i, mode) in modes.iter().enumerate() {
                positive(mode.speed, || format!("{place}: the speed of modes[{i}]"))?;
                at_least_zero(mode.power.unwrap_or(0.0), || format!("{place}: the power of modes[{i}]"))?;
            }
            modes.len()
        }
        (Model::Incremental, &Speeds::Steps { min, max, step }) => {
            positive(min, key("min"))?;
            positive(step, key("step"))?;
            require(max.is_finite() && max >= min, max, "finite and at least min", key("max"))?;
            step_count(min, max, step)
        }
        (Model::Continuous, _) => return Err(invalid(place, "the continuous model takes a range of speeds")),
        (Model::Incremental, _) => return Err(invalid(place, "the incremental model takes min, max and step")),
        _ => return Err(invalid(place, format!("the {model} model takes a list of modes"))),
    };
    check_mode_count(count, place)
}

fn check_mode_count(count: usize, place: &str) -> Checked {
    if count > MAX_MODES {
        return Err(invalid(place, format!("{count} modes are more than the limit of {MAX_MODES}")));
    }
    Ok(())
}

fn check_profiles(draft: &Draft) -> Checked {
    for (name, options) in &draft.profiles {
        let place = format!("profile {name:?}");
        if options.is_empty() {
            return Err(invalid(place, "it has no options"));
        }
        check_mode_count(options.len(), &place)?;
        for (i, option) in options.iter().enumerate() {
            positive(option.time, || format!("{place}: the time of option {i}"))?;
            at_least_zero(option.energy, || format!("{place}: the energy of option {i}"))?;
        }
    }
    Ok(())
}

fn check_tasks(draft: &Draft) -> Checked {
    Ids::new(&draft.tasks)?;
    for task in &draft.tasks {
        let key = |key: &'static str| move || format!("the {key} of task {:?}", task.id);
        at_least_zero(task.release, key("release"))?;
        at_least_zero(task.deadline.unwrap_or(0.0), key("deadline"))?;
        let reason = match &task.load {
            Load::Work(work) => {
                at_least_zero(*work, key("work"))?;
                continue;
            }
            Load::Profile(name) if !draft.profiles.contains_key(name) => format!("there is no profile {name:?}"),
            Load::Profile(_) if matches!(draft.model, Model::Vdd | Model::Discrete) => continue,
            Load::Profile(_) => format!("a profile needs the vdd or discrete model, not {}", draft.model),
        };
        return Err(invalid(format!("task {:?}", task.id), reason));
    }
    Ok(())
}

fn check_index(draft: &Draft, task: usize, place: impl FnOnce() -> String) -> Checked {
    if task < draft.tasks.len() {
        return Ok(());
    }
    Err(InstanceError::UnknownTask { place: place(), task: format!("#{task}") })
}

fn check_edges(draft: &Draft) -> Checked {
    for (i, edge) in draft.edges.iter().enumerate() {
        check_index(draft, edge.from.max(edge.to), || format!("edges[{i}]"))?;
        at_least_zero(edge.delay, || {
            format!("the delay of the edge {:?} -> {:?}", draft.tasks[edge.from].id, draft.tasks[edge.to].id)
        })?;
    }
    Ok(())
}

fn check_mapping(draft: &Draft) -> Checked<Vec<u32>> {
    let Some(processors) = &draft.processors else {
        return Ok((0..draft.tasks.len() as u32).collect());
    };
    let mut ids = HashSet::with_capacity(processors.len());
    let mut processor_of = vec![u32::MAX; draft.tasks.len()];
    for (index, processor) in processors.iter().enumerate() {
        if !ids.insert(processor.id.as_str()) {
            return Err(InstanceError::RepeatedProcessor(processor.id.clone()));
        }
        if let Some(speeds) = &processor.speeds {
            check_speeds(draft.model, speeds, &format!("the speeds of processor {:?}", processor.id))?;
        }
        for &task in &processor.tasks {
            check_index(draft, task, || format!("processor {:?}", processor.id))?;
            if let Some(first) = processors.get(processor_of[task] as usize) {
                let task = draft.tasks[task].id.clone();
                return Err(InstanceError::MappedTwice { task, first: first.id.clone(), second: processor.id.clone() });
            }
            processor_of[task] = index as u32;
        }
    }
    match processor_of.iter().position(|&processor| processor == u32::MAX) {
        Some(task) => Err(InstanceError::UnmappedTask(draft.tasks[task].id.clone())),
        None => Ok(processor_of),
    }
}

#[cfg(test)]
mod tests {
    use crate::{Draft, Model, Speeds, Task, example};

    #[track_caller]
    fn refused(change: impl FnOnce(&mut Draft), words: &str) {
        let mut draft = example();
        change(&mut draft);
        let message = draft.build().unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }

    #[test]
    fn bad_tasks_are_named() {
        refused(|d| d.tasks[1].id = "T1".into(), r#"id "T1" is repeated"#);
        refused(|d| d.tasks[1] = Task::new("T2", -1.0), r#"the work of task "T2" is -1"#);
        refused(|d| d.tasks[1].release = f64::NAN, r#"the release of task "T2" is NaN"#);
        refused(|d| d.tasks[1] = Task::profiled("T2", "x"), r#"task "T2": there is no profile "x""#);
        refused(|d| d.add_edge(0, 9), r##"edges[1] names the unknown task "#9""##);
    }

    #[test]
    fn bad_mappings_are_named() {
        refused(|d| _ = d.add_task("T5", 1.0), r#"task "T5" is unmapped"#);
        refused(|d| _ = d.add_processor("P3", [0]), r#"task "T1" is mapped twice: on processor "P1""#);
        refused(|d| _ = d.add_processor("P1", []), r#"id "P1" is repeated"#);
    }

    #[test]
    fn bad_speeds_are_named() {
        refused(|d| d.speeds = Speeds::modes([1.0, 0.0]), "the speed of modes[1] is 0");
        refused(|d| d.speeds = Speeds::modes([]), r#"task "T1": it has work, but its processor has no modes"#);
        refused(|d| d.model = Model::Continuous, "takes a range");
        refused(|d| d.power.exponent = 1.0, "exponent is 1");
        let steps = Speeds::Steps { min: 1.0, max: 2.0, step: 1e-300 };
        refused(|d| (d.model, d.speeds) = (Model::Incremental, steps), "more than the limit");
    }

    #[test]
    fn a_cycle_tells_edges_from_orders() {
        let cycle = "T1 -> T3 (edge), T3 -> T4 (order on processor P2), T4 -> T1 (edge)";
        refused(|d| d.add_edge(3, 0), cycle);
    }
}
