//! One step of pipeline-parallel training, from the profile that Perseus measures.

use std::collections::BTreeMap;
use std::str::FromStr;

use foldhash::HashMap;
use slackwatt_model::{Draft, Edge, Measurement, Model, Speeds, Task};

use crate::limits::{self, MAX_MODES, MAX_TASKS};
use crate::table::{Layout, Quantity, Table};
use crate::text::{quoted, squash, unix_lines};
use crate::{Error, Note};

const INSTRUCTIONS: [&str; 2] = ["forward", "backward"];
const STAGE_NAMES: &[&str] = &["stage", "stageid", "pprank"];
const FREQUENCY_NAMES: &[&str] = &["frequency", "freq"];

const LAYOUT: Layout = Layout {
    required: &[
        ("stage", |column| column.is_any_of(STAGE_NAMES)),
        ("instruction", |column| column.name == "instruction"),
        ("frequency", |column| column.is_any_of(FREQUENCY_NAMES)),
        ("time", |column| column.name == "time"),
        ("energy", |column| column.name == "energy"),
    ],
};

/// The time and energy of each stage's forward and backward computation, at each frequency.
///
/// ```
/// use slackwatt_formats::{PipelineProfile, StepOptions};
///
/// let profile = PipelineProfile::read(
///     "stage,instruction,frequency,time,energy
///      0,forward,1410,1,300
///      0,backward,1410,2,600
///      1,forward,1410,1,300
///      1,backward,1410,2,600",
/// )?;
/// let step = profile.training_step(&StepOptions::new(4))?.build()?;
/// assert_eq!(step.full_speed_makespan(), Some(15.0));
/// # Ok::<(), slackwatt_formats::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct PipelineProfile {
    /// By stage, the forward and the backward options.
    stages: Vec<[Vec<Measurement>; 2]>,
    notes: Vec<Note>,
}

/// The order in which a stage works through the microbatches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PipelineOrder {
    /// 1F1B: a forward for each later stage, then one forward and one backward in turn.
    #[default]
    OneForwardOneBackward,
    /// GPipe: all forwards, then all backwards.
    GPipe,
}

impl FromStr for PipelineOrder {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match squash(name).as_str() {
            "1f1b" => Ok(PipelineOrder::OneForwardOneBackward),
            "gpipe" => Ok(PipelineOrder::GPipe),
            _ => Err(format!("unknown pipeline schedule {name:?}; use 1f1b or gpipe")),
        }
    }
}

/// The shape of a training step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepOptions {
    /// How many microbatches go through the pipeline.
    pub microbatches: usize,
    /// The order on each stage; 1F1B by default.
    pub order: PipelineOrder,
    /// The seconds that a microbatch takes from one stage to the next, in either direction; 0 by default.
    pub delay: f64,
}

impl StepOptions {
    /// A 1F1B step without delays.
    pub fn new(microbatches: usize) -> Self {
        StepOptions { microbatches, order: PipelineOrder::default(), delay: 0.0 }
    }
}

impl PipelineProfile {
    /// Reads a table with the columns `stage`, `instruction`, `frequency`, `time` and `energy`, by default in
    /// megahertz, seconds and joules.
    ///
    /// Where a stage has several ranks, so that a frequency has several rows, the longest time and the mean energy
    /// count: the ranks wait for each other, and energy stays that of one GPU.
    pub fn read(text: &str) -> Result<Self, Error> {
        let mut notes = Vec::new();
        let table = LAYOUT.read(&unix_lines(text), &mut notes)?;
        let stages = measurements(&table, &mut notes)?;
        let first = stages.keys().next().copied().unwrap_or(0);
        if first > 0 {
            notes.push(Note::warning(format!("the stages count from {first}, which becomes stage 0")));
        }
        for (offset, (&stage, options)) in (0..).zip(&stages) {
            if stage - first != offset {
                return Err(Error::malformed(None, format!("there are no rows for stage {}", first + offset)));
            }
            for (instruction, options) in INSTRUCTIONS.iter().zip(options) {
                limits::check(options.len() as u64, MAX_MODES as u64, "frequencies", None)?;
                if options.is_empty() {
                    return Err(Error::malformed(None, format!("stage {stage} has no {instruction} rows")));
                }
            }
        }
        Ok(PipelineProfile { stages: stages.into_values().collect(), notes })
    }

    /// What was ignored or merged in reading.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// One training step under the discrete model, without a deadline and with no idle power.
    ///
    /// The processors are `stage0`, `stage1` and so on. The task `forward1.5` is stage 1's forward computation of
    /// microbatch 5, and has the profile `forward1`, whose labels are the frequencies.
    pub fn training_step(&self, options: &StepOptions) -> Result<Draft, Error> {
        let (stages, microbatches) = (self.stages.len(), options.microbatches);
        if microbatches == 0 {
            return Err(Error::malformed(None, "a training step needs at least one microbatch"));
        }
        limits::check((2 * stages as u64).saturating_mul(microbatches as u64), MAX_TASKS, "tasks", None)?;
        let forward = |stage: usize, microbatch: usize| 2 * (stage * microbatches + microbatch);
        let backward = |stage, microbatch| forward(stage, microbatch) + 1;

        let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
        for (stage, measured) in self.stages.iter().enumerate() {
            let profiles = INSTRUCTIONS.map(|instruction| format!("{instruction}{stage}"));
            for batch in 0..microbatches {
                draft.tasks.extend(profiles.iter().map(|name| Task::profiled(format!("{name}.{batch}"), name)));
                if stage + 1 < stages {
                    draft.edges.push(Edge::new(forward(stage, batch), forward(stage + 1, batch), options.delay));
                    draft.edges.push(Edge::new(backward(stage + 1, batch), backward(stage, batch), options.delay));
                } else {
                    draft.add_edge(forward(stage, batch), backward(stage, batch));
                }
            }
            draft.profiles.extend(profiles.into_iter().zip(measured.clone()));

            // By how many microbatches the forwards run ahead of the backwards.
            let lead = match options.order {
                PipelineOrder::OneForwardOneBackward => (stages - stage - 1).min(microbatches),
                PipelineOrder::GPipe => microbatches,
            };
            let turns = (0..microbatches + lead).flat_map(|turn| {
                let behind = turn.checked_sub(lead).map(|batch| backward(stage, batch));
                (turn < microbatches).then(|| forward(stage, turn)).into_iter().chain(behind)
            });
            draft.add_processor(format!("stage{stage}"), turns);
        }
        Ok(draft)
    }
}

/// The forward and backward options of each stage, in the order of the rows.
fn measurements(table: &Table, notes: &mut Vec<Note>) -> Result<BTreeMap<u32, [Vec<Measurement>; 2]>, Error> {
    let find = |names: &[&str]| table.required(table.named(names)?);
    let (stage, instruction, frequency) = (find(STAGE_NAMES)?, find(&["instruction"])?, find(FREQUENCY_NAMES)?);
    let (time, energy) = (find(&["time"])?, find(&["energy"])?);
    let hertz = table.unit(frequency, Quantity::Frequency)?.unwrap_or(1e6);
    let seconds = table.unit(time, Quantity::Time)?.unwrap_or(1.0);
    let joules = table.unit(energy, Quantity::Energy)?.unwrap_or(1.0);
    let used = [instruction, stage, frequency, time, energy].map(Some);
    let numbers = table.numbers(&used[1..], notes)?;
    notes.extend(table.ignored(&used));

    let mut stages = BTreeMap::<u32, [Vec<Measurement>; 2]>::new();
    // By stage, instruction and frequency: the option, its first line, and its number of rows.
    let mut seen = HashMap::default();
    let mut first_repeat = None;
    for row in table.rows() {
        let (number, word) = (numbers.required(row, stage)?, row.get(Some(instruction)));
        if f64::from(number as u32) != number {
            return Err(Error::malformed(row.line, format!("the stage {number} is not a small whole number")));
        }
        let kind = INSTRUCTIONS.iter().position(|known| word.eq_ignore_ascii_case(known)).ok_or_else(|| {
            Error::malformed(row.line, format!("the instruction {} is neither forward nor backward", quoted(word)))
        })?;
        // To the hertz, so that 1.005 GHz is labelled 1005.
        let label = ((numbers.positive(row, frequency)? * hertz).round() / 1e6).to_string();
        let (time, energy) = (numbers.positive(row, time)? * seconds, numbers.required(row, energy)? * joules);

        let options = &mut stages.entry(number as u32).or_default()[kind];
        let (index, line, rows) =
            seen.entry((number as u32, kind, label.clone())).or_insert((options.len(), row.line, 0.0));
        *rows += 1.0;
        match options.get_mut(*index) {
            None => options.push(Measurement::labelled(time, energy, label)),
            Some(option) => {
                (option.time, option.energy) =
                    (option.time.max(time), option.energy + (energy - option.energy) / *rows);
                first_repeat.get_or_insert((row.line, *line));
            }
        }
    }
    if let Some((line, earlier)) = first_repeat {
        notes.push(Note::warning(format!(
            "line {line} has the stage, instruction and frequency of line {earlier}; such rows are taken as ranks of \
             one stage, with their longest time and the mean energy of one GPU"
        )));
    }
    Ok(stages)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{assert_says, noted};

    const HEADER: &str = "stage,instruction,frequency,time,energy\n";

    fn uniform(stages: usize) -> String {
        (0..stages).fold(HEADER.into(), |text, s| text + &format!("{s},forward,900,1,5\n{s},backward,900,2,9\n"))
    }

    /// Each stage's order, as in `F0 F1 B0 B1`.
    fn orders(stages: usize, options: &StepOptions) -> Vec<String> {
        let draft = PipelineProfile::read(&uniform(stages)).unwrap().training_step(options).unwrap();
        let short =
            |&task: &usize| draft.tasks[task].id[..1].to_uppercase() + draft.tasks[task].id.split('.').nth(1).unwrap();
        draft.processors.iter().flatten().map(|p| p.tasks.iter().map(short).collect::<Vec<_>>().join(" ")).collect()
    }

    #[test]
    fn stages_run_in_the_order_of_their_schedule() {
        assert_eq!(orders(3, &StepOptions::new(3)), ["F0 F1 F2 B0 B1 B2", "F0 F1 B0 F2 B1 B2", "F0 B0 F1 B1 F2 B2"]);
        assert_eq!(orders(4, &StepOptions::new(2)), ["F0 F1 B0 B1", "F0 F1 B0 B1", "F0 F1 B0 B1", "F0 B0 F1 B1"]);
        assert_eq!(orders(2, &StepOptions { order: PipelineOrder::GPipe, ..StepOptions::new(2) }), ["F0 F1 B0 B1"; 2]);
    }

    #[test]
    fn the_makespan_is_that_of_the_textbook() {
        for (stages, microbatches) in [(1, 1), (4, 1), (4, 3), (4, 9)] {
            let profile = PipelineProfile::read(&uniform(stages)).unwrap();
            let makespan = |order, delay| {
                let step = profile.training_step(&StepOptions { microbatches, order, delay }).unwrap();
                step.build().unwrap().full_speed_makespan().unwrap()
            };
            let undelayed = 3.0 * (stages + microbatches - 1) as f64;
            assert_eq!(makespan(PipelineOrder::OneForwardOneBackward, 0.0), undelayed);
            assert_eq!(makespan(PipelineOrder::GPipe, 0.5), undelayed + (stages - 1) as f64);
        }
    }

    #[test]
    fn columns_go_by_name_and_ranks_are_merged() {
        let profile = PipelineProfile::read(
            "Rank;Energy (mJ);Time (ms);Frequency (GHz);Instruction;Stage\r\n0;4000;500;1,005;Forward;0\r\n\
             1;6000;250;1,005;Forward;0\r\n0;2000;1000;0,9;Forward;0\r\n0;1000;500;0,9;Backward;0\r\n",
        );
        let profile = profile.unwrap();
        let options = &profile.training_step(&StepOptions::new(1)).unwrap().profiles["forward0"];
        assert_eq!(options, &[Measurement::labelled(0.5, 5.0, "1005"), Measurement::labelled(1.0, 2.0, "900")]);
        noted(profile.notes(), "line 3 has the stage, instruction and frequency of line 2");
    }

    #[test]
    fn gaps_and_absurd_sizes_are_refused() {
        for (from, to, words) in [
            ("\n1,", "\n3,", "there are no rows for stage 1"),
            ("1,backward,900", "1,forward,800", "stage 1 has no backward rows"),
            ("1,backward", "1,recompute", r#"line 5: the instruction "recompute" is neither"#),
            ("1,forward", "0.5,forward", "line 4: the stage 0.5 is not"),
            (",energy", ",power", "no column for energy"),
        ] {
            assert_says(PipelineProfile::read(&uniform(2).replace(from, to)).unwrap_err(), words);
        }
        let profile = PipelineProfile::read(&uniform(2)).unwrap();
        assert_says(profile.training_step(&StepOptions::new(usize::MAX)).unwrap_err(), "more tasks than the limit");
        assert_says(profile.training_step(&StepOptions::new(0)).unwrap_err(), "at least one microbatch");
    }
}
