//! The orders that follow from the numbers of stages, ranks and microbatches.

use std::str::FromStr;

use crate::Error;
use crate::pipeline::pass::{Instruction, Pass};
use crate::text::squash;

/// The order in which a rank works through the microbatches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum PipelineOrder {
    /// 1F1B: a forward for each later stage, then one forward and one backward in turn.
    #[default]
    OneForwardOneBackward,
    /// GPipe: all forwards, then all backwards.
    GPipe,
    /// Megatron's interleaved 1F1B, in which stage `s` runs on rank `s` mod [`ranks`](crate::StepOptions::ranks).
    Interleaved,
}

impl FromStr for PipelineOrder {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match squash(name).as_str() {
            "1f1b" => Ok(PipelineOrder::OneForwardOneBackward),
            "gpipe" => Ok(PipelineOrder::GPipe),
            "interleaved" => Ok(PipelineOrder::Interleaved),
            _ => Err(format!("unknown pipeline schedule {name:?}; use 1f1b, gpipe or interleaved")),
        }
    }
}

impl PipelineOrder {
    /// Each rank's passes in running order.
    pub(in crate::pipeline) fn passes(
        self,
        stages: usize,
        ranks: Option<usize>,
        microbatches: usize,
    ) -> Result<Vec<Vec<Pass>>, Error> {
        let ranks = self.rank_count(stages, ranks, microbatches).map_err(|reason| Error::malformed(None, reason))?;
        // A rank's stages are its chunks. It takes the microbatches in groups of one for each rank, chunk by chunk.
        let chunks = stages / ranks;
        let chunk = |turn: usize| turn / ranks % chunks;
        let microbatch = |turn: usize| turn / stages * ranks + turn % ranks;
        let turns = chunks * microbatches;

        let passes_of = |rank: usize| {
            let pass = |instruction, chunk: usize, turn| Pass {
                stage: chunk * ranks + rank,
                instruction,
                microbatch: microbatch(turn),
            };
            let forward = |turn| pass(Instruction::Forward, chunk(turn), turn);
            let backward = |turn| pass(Instruction::Backward, chunks - 1 - chunk(turn), turn);
            let warm_up = self.warm_up(ranks - rank - 1, stages - ranks).min(turns);
            let steady = (warm_up..turns).flat_map(|turn| [forward(turn), backward(turn - warm_up)]);
            let cool_down = (turns - warm_up..turns).map(backward);
            (0..warm_up).map(forward).chain(steady).chain(cool_down).collect()
        };
        Ok((0..ranks).map(passes_of).collect())
    }

    /// By how many passes a rank's forwards run ahead of its backwards, where there are enough.
    fn warm_up(self, later_ranks: usize, stages_beyond_first_chunks: usize) -> usize {
        match self {
            PipelineOrder::OneForwardOneBackward => later_ranks,
            PipelineOrder::GPipe => usize::MAX,
            PipelineOrder::Interleaved => 2 * later_ranks + stages_beyond_first_chunks,
        }
    }

    fn rank_count(self, stages: usize, ranks: Option<usize>, microbatches: usize) -> Result<usize, String> {
        match (self == PipelineOrder::Interleaved, ranks) {
            (false, Some(ranks)) if ranks != stages => Err(format!(
                "this order has a rank for each of the {stages} stages, not {ranks} ranks; \
                 --schedule interleaved puts several stages on a rank"
            )),
            (false, _) => Ok(stages),
            (true, None) => Err("the interleaved order needs the number of ranks, which --ranks gives".into()),
            (true, Some(ranks)) if !stages.is_multiple_of(ranks) => {
                Err(format!("the interleaved order cannot share {stages} stages evenly among {ranks} ranks"))
            }
            (true, Some(ranks)) if !microbatches.is_multiple_of(ranks) => Err(format!(
                "the interleaved order needs the microbatches to be a multiple of the {ranks} ranks, not \
                 {microbatches}; --order takes any other from a file"
            )),
            (true, Some(ranks)) => Ok(ranks),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::PipelineOrder::{GPipe, Interleaved, OneForwardOneBackward};
    use crate::pipeline::order::spelt;
    use crate::testing::assert_says;

    #[test]
    fn each_stage_has_a_rank_under_1f1b_and_gpipe() {
        assert_eq!(
            spelt(&OneForwardOneBackward.passes(3, None, 3).unwrap()),
            ["0F0 0F1 0F2 0B0 0B1 0B2", "1F0 1F1 1B0 1F2 1B1 1B2", "2F0 2B0 2F1 2B1 2F2 2B2"]
        );
        assert_eq!(spelt(&OneForwardOneBackward.passes(4, Some(4), 2).unwrap())[0], "0F0 0F1 0B0 0B1");
        assert_eq!(spelt(&GPipe.passes(2, None, 2).unwrap()), ["0F0 0F1 0B0 0B1", "1F0 1F1 1B0 1B1"]);
    }

    #[test]
    fn interleaved_ranks_take_groups_of_microbatches_chunk_by_chunk() {
        assert_eq!(
            spelt(&Interleaved.passes(4, Some(2), 4).unwrap()),
            [
                "0F0 0F1 2F0 2F1 0F2 2B0 0F3 2B1 2F2 0B0 2F3 0B1 2B2 2B3 0B2 0B3",
                "1F0 1F1 3F0 3B0 3F1 3B1 1F2 1B0 1F3 1B1 3F2 3B2 3F3 3B3 1B2 1B3"
            ]
        );
    }

    #[test]
    fn numbers_that_do_not_fit_the_order_are_refused() {
        assert_says(GPipe.passes(4, Some(2), 4).unwrap_err(), "a rank for each of the 4 stages");
        assert_says(Interleaved.passes(4, None, 4).unwrap_err(), "--ranks");
        assert_says(Interleaved.passes(4, Some(3), 6).unwrap_err(), "4 stages evenly among 3 ranks");
        assert_says(Interleaved.passes(4, Some(0), 6).unwrap_err(), "among 0 ranks");
        assert_says(Interleaved.passes(4, Some(2), 3).unwrap_err(), "a multiple of the 2 ranks, not 3");
    }
}
