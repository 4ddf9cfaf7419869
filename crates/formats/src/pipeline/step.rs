//! A profile and an order together, as a draft.

use std::borrow::Cow;

use slackwatt_model::{Draft, Edge, Model, Speeds, Task};

use super::pass::{Instruction, Pass, Passes};
use super::{ListedOrder, PipelineOrder, PipelineProfile};
use crate::Error;
use crate::limits::{self, MAX_TASKS};

/// The shape of a training step.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StepOptions {
    /// How many microbatches go through the pipeline.
    pub microbatches: usize,
    /// The order on each rank; 1F1B by default.
    pub order: PipelineOrder,
    /// An order from a file, which takes the place of `order`.
    pub listed: Option<ListedOrder>,
    /// How many ranks share the stages. The interleaved order needs this, and any other must agree with it.
    pub ranks: Option<usize>,
    /// The seconds that a microbatch takes from one rank to another, in either direction; 0 by default.
    pub delay: f64,
    /// The seconds from the last pass to the end of the step, during which the ranks draw idle power; 0 by default.
    pub tail: f64,
}

impl StepOptions {
    /// A 1F1B step without delays.
    pub fn new(microbatches: usize) -> Self {
        StepOptions { microbatches, order: PipelineOrder::default(), listed: None, ranks: None, delay: 0.0, tail: 0.0 }
    }

    /// A step in the listed order, without delays.
    pub fn listed(order: ListedOrder) -> Self {
        let microbatches = order.microbatches();
        StepOptions { listed: Some(order), ..StepOptions::new(microbatches) }
    }

    /// Each rank's passes in running order.
    fn passes(&self, stages: usize) -> Result<Cow<'_, [Vec<Pass>]>, Error> {
        let Some(listed) = &self.listed else {
            return Ok(self.order.passes(stages, self.ranks, self.microbatches)?.into());
        };
        let reason = if listed.stages() != stages {
            format!("the number of stages is {} in the order, but {stages} in the profile", listed.stages())
        } else if listed.microbatches() != self.microbatches {
            format!("the number of microbatches in the order is {}, not {}", listed.microbatches(), self.microbatches)
        } else if let Some(ranks) = self.ranks.filter(|&ranks| ranks != listed.ranks()) {
            format!("the number of ranks in the order is {}, not {ranks}", listed.ranks())
        } else {
            return Ok(listed.passes().into());
        };
        Err(Error::malformed(None, reason))
    }

    fn processor_id(&self, rank: usize) -> String {
        let is_a_stage = self.listed.is_none() && self.order != PipelineOrder::Interleaved;
        if is_a_stage { format!("stage{rank}") } else { rank_id(rank) }
    }
}

/// The id of a processor that may hold any stages.
pub(crate) fn rank_id(rank: usize) -> String {
    format!("rank{rank}")
}

impl PipelineProfile {
    /// The number of passes in a [`training_step`](Self::training_step), found without making it.
    pub fn pass_count(&self, options: &StepOptions) -> usize {
        match &options.listed {
            Some(listed) => listed.passes().iter().map(Vec::len).sum(),
            None => (2 * self.stage_count()).saturating_mul(options.microbatches),
        }
    }

    /// One training step under the discrete model, without a deadline and with no idle power.
    ///
    /// The processors are `stage0` and up under 1F1B and GPipe, and else `rank0` and up. The task `forward1.5` is
    /// stage 1's forward pass of microbatch 5, and has the profile `forward1`, whose labels are the frequencies. The
    /// other passes are `backward`, or `backward_input` and `backward_weight`. A tail adds the task `end`, of work 0.
    pub fn training_step(&self, options: &StepOptions) -> Result<Draft, Error> {
        if options.microbatches == 0 {
            return Err(Error::malformed(None, "a training step needs at least one microbatch"));
        }
        limits::check(self.pass_count(options) as u64, MAX_TASKS, "tasks", None)?;
        let ranks = options.passes(self.stage_count())?;
        let passes = Passes::new(&ranks, self.stage_count(), options.microbatches);

        let mut draft = Draft::new(Model::Discrete, Speeds::modes([]));
        draft.units = self.units().clone();
        passes.iter().try_for_each(|pass| self.add_task(&mut draft, pass))?;
        let mut rank_of_stage = vec![0; self.stage_count()];
        for (rank, own) in ranks.iter().enumerate() {
            own.iter().for_each(|pass| rank_of_stage[pass.stage] = rank);
            draft.add_processor(options.processor_id(rank), own.iter().map(|&pass| passes.number(pass)));
        }
        for (from, to) in passes.dependencies() {
            let delay = if rank_of_stage[from.stage] == rank_of_stage[to.stage] { 0.0 } else { options.delay };
            draft.edges.push(Edge::new(passes.number(from), passes.number(to), delay));
        }
        if options.tail != 0.0 {
            add_tail(&mut draft, options.tail);
        }
        Ok(draft)
    }

    /// Adds the task of `pass`, and its profile if that is new.
    fn add_task(&self, draft: &mut Draft, pass: Pass) -> Result<(), Error> {
        let Pass { stage, instruction, microbatch } = pass;
        let name = instruction.profile_name(stage);
        if !draft.profiles.contains_key(&name) {
            let options = self.options(stage, instruction);
            if options.is_empty() {
                let advice = match instruction {
                    Instruction::Backward => "a whole backward pass has to be measured as one",
                    _ => "the two halves of a backward pass have to be measured apart",
                };
                let reason = format!("stage {stage} has no {} rows, which {pass} needs; {advice}", instruction.name());
                return Err(Error::malformed(None, reason));
            }
            draft.profiles.insert(name.clone(), options.to_vec());
        }
        draft.tasks.push(Task::profiled(format!("{name}.{microbatch}"), name));
        Ok(())
    }
}

/// Ends the first rank with a milestone, `tail` after the last pass of any rank.
fn add_tail(draft: &mut Draft, tail: f64) {
    let end = draft.add_task("end", 0.0);
    let processors = draft.processors.get_or_insert_default();
    let last_passes = processors.iter().filter_map(|processor| processor.tasks.last());
    draft.edges.extend(last_passes.map(|&last| Edge::new(last, end, tail)));
    processors[0].tasks.push(end);
}

#[cfg(test)]
mod tests {
    use super::PipelineOrder::{GPipe, Interleaved, OneForwardOneBackward};
    use super::*;
    use crate::testing::assert_says;

    /// A backward pass takes 2, and every other 1.
    fn uniform(stages: usize) -> PipelineProfile {
        let rows = |s| format!("{s},F,900,1,5\n{s},B,900,2,9\n{s},I,900,1,5\n{s},W,900,1,5\n");
        let rows: String = (0..stages).map(rows).collect();
        PipelineProfile::read(&format!("stage,instruction,frequency,time,energy\n{rows}")).unwrap()
    }

    fn listed(text: &str) -> StepOptions {
        StepOptions::listed(ListedOrder::read(text).unwrap())
    }

    fn makespan(stages: usize, options: StepOptions) -> f64 {
        uniform(stages).training_step(&options).unwrap().build().unwrap().full_speed_makespan().unwrap()
    }

    #[test]
    fn the_makespan_is_that_of_the_textbook() {
        for (stages, microbatches) in [(1, 1), (4, 1), (4, 3), (4, 9)] {
            let step = |order, delay| StepOptions { order, delay, ..StepOptions::new(microbatches) };
            let undelayed = 3.0 * (stages + microbatches - 1) as f64;
            assert_eq!(makespan(stages, step(OneForwardOneBackward, 0.0)), undelayed);
            assert_eq!(makespan(stages, step(GPipe, 0.5)), undelayed + (stages - 1) as f64);
        }
    }

    #[test]
    fn interleaving_leaves_a_bubble_of_one_chunk_for_each_other_rank() {
        for (ranks, chunks, groups) in [(1, 3, 2), (2, 2, 1), (3, 1, 2), (3, 4, 1), (4, 2, 2), (5, 3, 4)] {
            let microbatches = ranks * groups;
            let step = StepOptions { order: Interleaved, ranks: Some(ranks), ..StepOptions::new(microbatches) };
            assert_eq!(makespan(ranks * chunks, step), 3.0 * (chunks * microbatches + ranks - 1) as f64);
        }
    }

    #[test]
    fn only_the_gradients_of_the_inputs_hold_up_the_stage_before() {
        assert_eq!(makespan(2, listed("0F0,0B0\n1F0,1B0")), 6.0);
        assert_eq!(makespan(2, listed("0F0,0B0\n1F0,1I0,1W0")), 5.0);
        let step = uniform(2).training_step(&listed("0F0,0B0\n1F0,1I0,1W0")).unwrap();
        let rank = &step.processors.as_ref().unwrap()[1];
        let ids: Vec<_> = rank.tasks.iter().map(|&task| step.tasks[task].id.as_str()).collect();
        assert_eq!((&*rank.id, ids), ("rank1", vec!["forward1.0", "backward_input1.0", "backward_weight1.0"]));
    }

    #[test]
    fn a_delay_is_paid_only_between_ranks() {
        let folded = listed("0F0,3F0,3B0,0B0\n1F0,2F0,2B0,1B0");
        assert_eq!(makespan(4, StepOptions { delay: 0.25, ..folded }), 12.0 + 4.0 * 0.25);
    }

    #[test]
    fn the_tail_follows_the_last_pass_of_any_rank() {
        let step = listed("0F0,0F1,0I0,0W0,0I1,0W1\n1F0,1F1,1I0,1I1,1W0,1W1");
        assert_eq!(makespan(2, StepOptions { tail: 0.5, ..step.clone() }), makespan(2, step) + 0.5);
        let first_rank_ends_early = listed("1F0,1B0\n0F0,0B0");
        assert_eq!(makespan(2, StepOptions { tail: 0.5, ..first_rank_ends_early }), 6.5);
    }

    #[test]
    fn options_that_do_not_fit_are_refused() {
        let order = listed("0F0,0B0\n1F0,1I0,1W0");
        for (options, words) in [
            (StepOptions::new(usize::MAX), "more tasks than the limit"),
            (StepOptions::new(0), "at least one microbatch"),
            (listed("0F0,0B0"), "stages is 1 in the order, but 2 in the profile"),
            (StepOptions { microbatches: 3, ..order.clone() }, "microbatches in the order is 1, not 3"),
            (StepOptions { ranks: Some(1), ..order }, "ranks in the order is 2, not 1"),
        ] {
            assert_says(uniform(2).training_step(&options).unwrap_err(), words);
        }
        let whole = PipelineProfile::read("stage,instruction,frequency,time,energy\n0,F,9,1,1\n0,B,9,1,1").unwrap();
        assert_says(
            whole.training_step(&listed("0F0,0I0,0W0")).unwrap_err(),
            "no backward_input rows, which 0I0 needs",
        );
    }
}
