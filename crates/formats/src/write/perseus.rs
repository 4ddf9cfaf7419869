//! Frequency plans for Zeus's pipeline frequency optimizer (Perseus).
//!
//! Zeus evaluates a plan as Python, so nothing of the input reaches it but integers.

use std::collections::HashMap;

use slackwatt_model::{Instance, Load, Model, Schedule, Violation, verify};

/// Five digits keep the names in order when they are sorted as text.
const MOST_PLANS: usize = 100_000;

/// One file for Zeus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PerseusPlan {
    /// `freqs_pipeline_00000.py` and up.
    pub file_name: String,
    /// A Python list with one list a stage, of `('forward', 1410)` or `('backward', 930)` in running order.
    pub text: String,
}

/// Why there are no plans for Zeus.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum PerseusError {
    /// The instance has this model.
    #[error("Zeus sets one frequency for each computation, so its plans need the discrete model, not {0}")]
    NotDiscrete(Model),
    /// The instance is not a training step.
    #[error("Zeus plans need an instance from `slackwatt pipeline`, but {0}")]
    NotAPipeline(String),
    /// An option's label is missing, or is no whole number.
    #[error("Zeus needs a whole frequency, but option {option} of profile {profile:?} has {}",
        .label.as_ref().map_or("no label".into(), |label| format!("the label {label:?}")))]
    NoFrequency {
        /// The profile's name.
        profile: String,
        /// The option, counting from 0.
        option: usize,
        /// Its label.
        label: Option<String>,
    },
    /// There are this many schedules, more than the file names can number.
    #[error("{0} plans are more than the limit of {MOST_PLANS}")]
    TooMany(usize),
    /// A schedule does not fit the instance.
    #[error("the schedule is invalid: {0}")]
    Invalid(#[from] Violation),
}

/// One plan for each schedule, each checked at its own deadline. The slowest comes first, as number 0.
///
/// `instance` must be a discrete training step: its processors are the stages in order, the tasks of stage `s` have
/// the profiles `forward{s}` and `backward{s}`, and their labels are frequencies. Without schedules this checks just
/// that, which is worth doing before a long solve.
pub fn perseus_plans<'a>(
    instance: &Instance,
    schedules: impl IntoIterator<Item = &'a Schedule>,
) -> Result<Vec<PerseusPlan>, PerseusError> {
    let stages = stages(instance)?;
    let mut plans = Vec::new();
    for schedule in schedules {
        let figures =
            verify(&instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone()), schedule)?;
        plans.push(((figures.makespan, figures.deadline), plan(&stages, schedule)));
    }
    if plans.len() > MOST_PLANS {
        return Err(PerseusError::TooMany(plans.len()));
    }
    plans.sort_by(|(a, _), (b, _)| b.0.total_cmp(&a.0).then(b.1.total_cmp(&a.1)));
    let named = |(number, (_, text))| PerseusPlan { file_name: format!("freqs_pipeline_{number:05}.py"), text };
    Ok(plans.into_iter().enumerate().map(named).collect())
}

const KINDS: [&str; 2] = ["forward", "backward"];

struct Stage<'a> {
    /// Each task's id and its position in [`KINDS`], in running order.
    tasks: Vec<(&'a str, usize)>,
    /// The frequency of each option, by kind.
    frequencies: [Vec<u32>; 2],
}

fn stages(instance: &Instance) -> Result<Vec<Stage<'_>>, PerseusError> {
    let processors = instance.processors().filter(|processors| !processors.is_empty());
    let processors = processors.ok_or_else(|| PerseusError::NotAPipeline("this one has no processors".into()))?;
    let mut stages = Vec::new();
    for (number, processor) in processors.iter().enumerate() {
        if processor.tasks.is_empty() {
            return Err(PerseusError::NotAPipeline(format!("processor {:?} has no tasks", processor.id)));
        }
        let names = KINDS.map(|kind| format!("{kind}{number}"));
        let mut stage = Stage { tasks: Vec::new(), frequencies: Default::default() };
        for &index in &processor.tasks {
            let task = &instance.tasks()[index];
            let Some(kind) = names.iter().position(|name| matches!(&task.load, Load::Profile(own) if own == name))
            else {
                let (id, [forward, backward]) = (&task.id, names);
                let reason = format!("task {id:?} on stage {number} has neither the profile {forward} nor {backward}");
                return Err(PerseusError::NotAPipeline(reason));
            };
            if stage.frequencies[kind].is_empty() {
                stage.frequencies[kind] = frequencies(instance, index, &names[kind])?;
            }
            stage.tasks.push((&task.id, kind));
        }
        stages.push(stage);
    }
    match instance.model() {
        Model::Discrete => Ok(stages),
        other => Err(PerseusError::NotDiscrete(other)),
    }
}

fn frequencies(instance: &Instance, task: usize, profile: &str) -> Result<Vec<u32>, PerseusError> {
    let labels = instance.profile_of(task).unwrap_or_default().iter().map(|option| &option.label);
    let frequency = |(option, label): (usize, &Option<String>)| {
        let missing = || PerseusError::NoFrequency { profile: profile.into(), option, label: label.clone() };
        label.as_deref().and_then(whole_number).ok_or_else(missing)
    };
    labels.enumerate().map(frequency).collect()
}

/// Reads `1410`, and the `1410.0` that data frames make of it.
fn whole_number(label: &str) -> Option<u32> {
    let (whole, fraction) = label.trim().split_once('.').unwrap_or((label.trim(), ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}

/// `schedule` must be verified, which leaves each task one segment with an option of its profile.
fn plan(stages: &[Stage], schedule: &Schedule) -> String {
    let options: HashMap<&str, usize> =
        schedule.tasks.iter().filter_map(|run| Some((run.id.as_str(), run.segments.first()?.option?))).collect();
    let line = |stage: &Stage| {
        let entry =
            |&(id, kind): &(&str, usize)| format!("('{}', {})", KINDS[kind], stage.frequencies[kind][options[id]]);
        format!("[{}],\n", stage.tasks.iter().map(entry).collect::<Vec<_>>().join(", "))
    };
    format!("[\n{}]\n", stages.iter().map(line).collect::<String>())
}

#[cfg(test)]
mod tests {
    use slackwatt_model::Options;

    use super::*;

    const STEP: &str = r#"{"speeds": {"model": "discrete"}, "deadline": 4,
        "tasks": [{"id": "b1", "profile": "backward1"}, {"id": "f1", "profile": "forward1"},
                  {"id": "f0", "profile": "forward0"}, {"id": "b0", "profile": "backward0"}],
        "edges": [["f0", "f1"], ["b1", "b0"]],
        "processors": [{"id": "first", "tasks": ["f0", "b0"]}, {"id": "last", "tasks": ["f1", "b1"]}],
        "profiles": {
            "forward0": [{"time": 2, "energy": 1, "label": "930"}, {"time": 1, "energy": 3, "label": 1410}],
            "backward0": [{"time": 1, "energy": 3, "label": "1395"}],
            "forward1": [{"time": 1, "energy": 3, "label": "1380.0"}],
            "backward1": [{"time": 1, "energy": 3, "label": "01365"}]}}"#;

    /// The schedule for `deadline` in which each task takes its fastest or its slowest choice.
    fn schedule(instance: &Instance, deadline: f64, slow: bool) -> Schedule {
        let segments = |task| {
            let choices = instance.menus()[instance.menu(task).unwrap().0].choices();
            vec![instance.segment(task, &choices[if slow { choices.len() - 1 } else { 0 }], 1.0)]
        };
        Schedule::assemble(&instance.with_deadline(deadline).unwrap(), "test", segments, 0.0, &Options::default())
            .unwrap()
    }

    #[track_caller]
    fn refused(from: &str, to: &str, words: &str) {
        let instance = Instance::from_json(&STEP.replace(from, to)).unwrap();
        let message = perseus_plans(&instance, []).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }

    #[test]
    fn plans_list_stages_in_running_order_and_get_faster() {
        let instance = Instance::from_json(STEP).unwrap();
        let plans =
            perseus_plans(&instance, &[schedule(&instance, 6.0, false), schedule(&instance, 5.0, true)]).unwrap();
        let slow = "[\n[('forward', 930), ('backward', 1395)],\n[('forward', 1380), ('backward', 1365)],\n]\n";
        let files: Vec<_> = plans.iter().map(|plan| (plan.file_name.as_str(), plan.text.as_str())).collect();
        assert_eq!(
            files,
            [("freqs_pipeline_00000.py", slow), ("freqs_pipeline_00001.py", &slow.replace("930", "1410"))]
        );
    }

    #[test]
    fn other_instances_are_refused_with_the_reason() {
        refused("discrete", "vdd", "need the discrete model, not vdd");
        refused("forward1", "attention", r#"task "f1" on stage 1 has neither the profile forward1 nor backward1"#);
        refused(r#"["f1", "b1"]}"#, r#"["f1", "b1"]}, {"id": "spare", "tasks": []}"#, r#""spare" has no tasks"#);
        refused("\"930\"", "\"print(1)\"", r#"option 0 of profile "forward0" has the label "print(1)""#);
        refused("1410", "1410.5", r#"option 1 of profile "forward0" has the label "1410.5""#);
        refused(", \"label\": \"1395\"", "", "has no label");
    }

    #[test]
    fn an_invalid_schedule_is_refused() {
        let instance = Instance::from_json(STEP).unwrap();
        let mut schedule = schedule(&instance, 4.0, false);
        schedule.tasks[0].segments[0].option = Some(7);
        assert!(matches!(perseus_plans(&instance, [&schedule]), Err(PerseusError::Invalid(_))));
    }
}
