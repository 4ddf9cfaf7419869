//! Frequency plans for Zeus's pipeline frequency optimizer (Perseus).
//!
//! Zeus evaluates a plan as Python, so nothing of the input reaches it but numbers.

use std::collections::HashMap;

use slackwatt_model::{Instance, Load, Model, Processor, Schedule, Verified, Violation, verify};

use crate::pipeline::{Instruction, rank_id};
use crate::table::without_noise;

/// Five digits keep the names in order when they are sorted as text.
const MOST_PLANS: usize = 100_000;

/// How the name of a plan begins.
const PREFIX: &str = "freqs_pipeline_";

/// The last line of a plan. Later releases have to recognise it, so it never changes.
const MARK: &str = "# Written by Slackwatt, which may replace or remove any plan with this line.";

/// One file for Zeus.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PerseusPlan {
    /// `freqs_pipeline_00000.py` and up.
    pub file_name: String,
    /// A Python list with one list a rank, of `('forward', 1410)` or `('backward', 930)` in running order. Comments
    /// follow, with the step's time and energy.
    pub text: String,
    /// The position of its schedule among those given.
    pub schedule: usize,
}

impl PerseusPlan {
    /// The number in a name such as `freqs_pipeline_00417.py`, which other tools' plans have too.
    pub fn number_in(file_name: &str) -> Option<usize> {
        let digits = file_name.strip_prefix(PREFIX)?.strip_suffix(".py")?;
        digits.parse().ok().filter(|number| format!("{number:05}") == digits)
    }

    /// Whether a file's text has the line with which Slackwatt marks its own plans.
    pub fn is_marked(text: &str) -> bool {
        text.lines().any(|line| line == MARK)
    }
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
/// `instance` must be a discrete [training step](crate::PipelineProfile::training_step). Processor `r` is named
/// `rank{r}` or holds just stage `r`; each task has work 0 or a profile such as `forward3` or `backward_input3`; and
/// the labels are frequencies. Without schedules this checks just that, which is worth doing before a long solve.
pub fn perseus_plans<'a>(
    instance: &Instance,
    schedules: impl IntoIterator<Item = &'a Schedule>,
) -> Result<Vec<PerseusPlan>, PerseusError> {
    let ranks = ranks(instance)?;
    let mut plans = Vec::new();
    for (position, schedule) in schedules.into_iter().enumerate() {
        let figures =
            verify(&instance.with_deadline(schedule.deadline).unwrap_or_else(|_| instance.clone()), schedule)?;
        plans.push((figures, position, lists(&ranks, schedule) + &comments(instance, &figures)));
    }
    if plans.len() > MOST_PLANS {
        return Err(PerseusError::TooMany(plans.len()));
    }
    plans.sort_by(|(a, ..), (b, ..)| b.makespan.total_cmp(&a.makespan).then(b.deadline.total_cmp(&a.deadline)));
    let named =
        |(number, (_, schedule, text))| PerseusPlan { file_name: format!("{PREFIX}{number:05}.py"), text, schedule };
    Ok(plans.into_iter().enumerate().map(named).collect())
}

/// The passes of one processor.
#[derive(Default)]
struct Rank<'a> {
    /// Each task's id, instruction and profile, in running order.
    passes: Vec<(&'a str, Instruction, &'a str)>,
    /// By profile, the frequency of each option.
    frequencies: HashMap<&'a str, Vec<u32>>,
}

fn ranks(instance: &Instance) -> Result<Vec<Rank<'_>>, PerseusError> {
    let processors = instance.processors().filter(|processors| !processors.is_empty());
    let processors = processors.ok_or_else(|| PerseusError::NotAPipeline("this one has no processors".into()))?;
    let ranks = processors.iter().enumerate().map(|(number, processor)| rank(instance, number, processor));
    let ranks = ranks.collect::<Result<_, _>>()?;
    match instance.model() {
        Model::Discrete => Ok(ranks),
        other => Err(PerseusError::NotDiscrete(other)),
    }
}

fn rank<'a>(instance: &'a Instance, number: usize, processor: &Processor) -> Result<Rank<'a>, PerseusError> {
    // Zeus goes by position, so a processor has to show that it is in its place: by its id, or by its stage.
    let holds_any_stage = processor.id == rank_id(number);
    let mut rank = Rank::default();
    for &index in &processor.tasks {
        let task = &instance.tasks()[index];
        let profile = match &task.load {
            Load::Profile(name) => name.as_str(),
            _ if task.work() == Some(0.0) => continue,
            _ => "",
        };
        let pass = Instruction::of_profile(profile).filter(|&(_, stage)| holds_any_stage || stage == number);
        let Some((instruction, _)) = pass else {
            let fault = match holds_any_stage {
                true => format!("on rank {number} has no profile such as forward{number} or backward{number}"),
                false => format!("on stage {number} has neither the profile forward{number} nor backward{number}"),
            };
            return Err(PerseusError::NotAPipeline(format!("task {:?} {fault}", task.id)));
        };
        if !rank.frequencies.contains_key(profile) {
            rank.frequencies.insert(profile, frequencies(instance, index, profile)?);
        }
        rank.passes.push((&task.id, instruction, profile));
    }
    if rank.passes.is_empty() {
        return Err(PerseusError::NotAPipeline(format!("processor {:?} has no tasks", processor.id)));
    }
    Ok(rank)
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

/// `schedule` must be verified, so that each pass has options of its profile.
fn lists(ranks: &[Rank], schedule: &Schedule) -> String {
    // Under a lag, the frequency that a pass asks for is that of its last segment.
    let options: HashMap<&str, usize> =
        schedule.tasks.iter().filter_map(|run| Some((run.id.as_str(), run.segments.last()?.option?))).collect();
    let line = |rank: &Rank| {
        let entry = |&(id, instruction, profile): &(&str, Instruction, &str)| {
            format!("('{}', {})", instruction.name(), rank.frequencies[profile][options[id]])
        };
        format!("[{}],\n", rank.passes.iter().map(entry).collect::<Vec<_>>().join(", "))
    };
    format!("[\n{}]\n", ranks.iter().map(line).collect::<String>())
}

fn comments(instance: &Instance, figures: &Verified) -> String {
    let units = instance.units();
    let seconds = if units.time.as_deref() == Some("s") { " s" } else { "" };
    let joules = if units.energy().as_deref() == Some("J") { " J" } else { "" };
    let time = |time: f64| format!("{}{seconds}", without_noise(time));
    let energy = |energy: f64| format!("{}{joules}", without_noise(energy));

    let mut text = format!("# Step time: {}\n", time(figures.makespan));
    text += &format!("# Energy: {}, up to the deadline of {}\n", energy(figures.energy), time(figures.deadline));
    if let Some(top) = instance.top_clock() {
        text += &format!("# At the top clock: step time {}, energy {}\n", time(top.makespan), energy(top.energy));
    }
    text + MARK + "\n"
}

#[cfg(test)]
mod tests {
    use slackwatt_model::{Options, Segment, Switch};

    use super::*;
    use crate::{ListedOrder, PipelineProfile, StepOptions};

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
        let files: Vec<_> = plans.iter().map(|plan| (plan.file_name.as_str(), plan.schedule)).collect();
        assert_eq!(files, [("freqs_pipeline_00000.py", 1), ("freqs_pipeline_00001.py", 0)]);
        let figures =
            "# Step time: 5\n# Energy: 10, up to the deadline of 5\n# At the top clock: step time 4, energy 12";
        assert_eq!(plans[0].text, format!("{slow}{figures}\n{MARK}\n"));
        assert!(plans[1].text.starts_with(&slow.replace("930", "1410")));
    }

    #[test]
    fn a_rank_lists_the_passes_of_all_its_stages_and_asks_for_the_frequency_after_a_lag() {
        let rows = |s| format!("{s},F,900,2,5\n{s},B,900,2,5\n{s},I,900,2,5\n{s},I,600,4,4\n{s},W,600,4,4\n");
        let profile = format!("stage,instruction,frequency,time (s),energy (J)\n{}{}", rows(0), rows(1));
        let order = ListedOrder::read("0F0,1F0,1B0,0I0,0W0").unwrap();
        let options = StepOptions { tail: 1.0, ..StepOptions::listed(order) };
        let mut draft = PipelineProfile::read(&profile).unwrap().training_step(&options).unwrap();
        (draft.switch, draft.deadline) = (Some(Switch::lagging(0.5, 0.0)), Some(20.0));
        let instance = Instance::from_json(&draft.build().unwrap().to_json()).unwrap();
        let segments = |task: usize| match instance.tasks()[task].id.as_str() {
            "backward_input0.0" => vec![Segment::of_option(0, None, 0.5), Segment::of_option(1, None, 3.0)],
            _ => Vec::from_iter(instance.profile_of(task).map(|only| Segment::of_option(0, None, only[0].time))),
        };
        let schedule = Schedule::assemble(&instance, "test", segments, 0.0, &Options::default()).unwrap();
        let text = &perseus_plans(&instance, [&schedule]).unwrap()[0].text;
        let passes = "('forward', 900), ('forward', 900), ('backward', 900), ('backward_input', 600)";
        let beginning = format!("[\n[{passes}, ('backward_weight', 600)],\n]\n# Step time: 14.5 s\n# Energy: 23.25 J");
        assert!(text.starts_with(&beginning), "{text}");
    }

    #[test]
    fn plans_are_known_by_their_name_and_mark() {
        let names = ["freqs_pipeline_00417.py", "freqs_pipeline_417.py", "freqs_pipeline_+0417.py", "00417.py"];
        assert_eq!(names.map(PerseusPlan::number_in), [Some(417), None, None, None]);
        let mark = "# Written by Slackwatt, which may replace or remove any plan with this line.";
        assert!(PerseusPlan::is_marked(&format!("[[]]\r\n{mark}\r\n")));
        assert!(!PerseusPlan::is_marked("[[]]\n# Better than Slackwatt's\n"));
    }

    #[test]
    fn other_instances_are_refused_with_the_reason() {
        refused("discrete", "vdd", "need the discrete model, not vdd");
        refused("forward1", "attention", r#"task "f1" on stage 1 has neither the profile forward1 nor backward1"#);
        refused(r#"["f1", "b1"]}"#, r#"["f1", "b1"]}, {"id": "spare", "tasks": []}"#, r#""spare" has no tasks"#);
        refused("forward0", "forward2", r#"task "f0" on stage 0 has neither"#);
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
