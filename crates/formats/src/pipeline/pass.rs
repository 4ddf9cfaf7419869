//! The passes of a training step, their names, and which waits for which.

use std::fmt;

use Instruction::{Backward, BackwardInput, BackwardWeight, Forward};

/// What a stage computes for a microbatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Instruction {
    Forward,
    Backward,
    /// The half of a backward pass that the stage before waits for: the gradients of the inputs.
    BackwardInput,
    /// The other half: the gradients of the weights.
    BackwardWeight,
}

impl Instruction {
    pub(super) const ALL: [Instruction; 4] = [Forward, Backward, BackwardInput, BackwardWeight];

    /// Its name in profiles and plans.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Forward => "forward",
            Backward => "backward",
            BackwardInput => "backward_input",
            BackwardWeight => "backward_weight",
        }
    }

    /// The first that a stage lacks of F and B, or of F, I and W where it `has` one of the halves and no B.
    pub(super) fn first_missing(has: impl Fn(Instruction) -> bool) -> Option<Instruction> {
        let is_split = !has(Backward) && (has(BackwardInput) || has(BackwardWeight));
        Self::of_a_microbatch(is_split).iter().copied().find(|&instruction| !has(instruction))
    }

    fn of_a_microbatch(is_split: bool) -> &'static [Instruction] {
        if is_split { &[Forward, BackwardInput, BackwardWeight] } else { &[Forward, Backward] }
    }

    /// The name that an instance gives to the profile of this instruction on `stage`.
    pub(super) fn profile_name(self, stage: usize) -> String {
        format!("{}{stage}", self.name())
    }

    /// The instruction and the stage behind a [`profile_name`](Self::profile_name).
    pub(crate) fn of_profile(name: &str) -> Option<(Instruction, usize)> {
        Self::ALL.into_iter().find_map(|kind| Some((kind, name.strip_prefix(kind.name())?.parse().ok()?)))
    }
}

/// One instruction of one stage for one microbatch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pass {
    pub(super) stage: usize,
    pub(super) instruction: Instruction,
    pub(super) microbatch: usize,
}

/// PyTorch's spelling, such as `2F7`.
impl fmt::Display for Pass {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let letter = match self.instruction {
            Forward => 'F',
            Backward => 'B',
            BackwardInput => 'I',
            BackwardWeight => 'W',
        };
        write!(f, "{}{letter}{}", self.stage, self.microbatch)
    }
}

/// All passes of a step, numbered by stage, then by microbatch, then in the order F, B or F, I, W.
pub(super) struct Passes {
    stages: usize,
    microbatches: usize,
    /// The number of each forward pass, and at the end the count of all passes.
    forwards: Vec<usize>,
}

impl Passes {
    /// The passes of `ranks`, which must have each just once.
    pub(super) fn new(ranks: &[Vec<Pass>], stages: usize, microbatches: usize) -> Self {
        let mut forwards = vec![0; stages * microbatches + 1];
        for pass in ranks.iter().flatten() {
            forwards[pass.stage * microbatches + pass.microbatch + 1] += 1;
        }
        for index in 1..forwards.len() {
            forwards[index] += forwards[index - 1];
        }
        Passes { stages, microbatches, forwards }
    }

    pub(super) fn number(&self, pass: Pass) -> usize {
        let offset = match pass.instruction {
            Forward => 0,
            Backward | BackwardInput => 1,
            BackwardWeight => 2,
        };
        self.forwards[pass.stage * self.microbatches + pass.microbatch] + offset
    }

    /// The passes in the order of their numbers.
    pub(super) fn iter(&self) -> impl Iterator<Item = Pass> + Clone {
        self.pairs().flat_map(|(stage, microbatch)| {
            let instructions = self.instructions(stage, microbatch).iter();
            instructions.map(move |&instruction| Pass { stage, instruction, microbatch })
        })
    }

    /// Each pair of a pass and one that waits for it. That a backward pass waits for its own forward pass follows
    /// from the others, except on the last stage.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = (Pass, Pass)> + Clone {
        self.pairs().flat_map(|(stage, microbatch)| {
            let pass = |stage: usize, position: usize| {
                let instructions = (stage < self.stages).then(|| self.instructions(stage, microbatch))?;
                Some(Pass { stage, instruction: *instructions.get(position)?, microbatch })
            };
            let (forward, backward, weights) = (pass(stage, 0), pass(stage, 1), pass(stage, 2));
            let (next_forward, next_backward) = (pass(stage + 1, 0), pass(stage + 1, 1));
            let pairs = [forward.zip(next_forward), next_backward.or(forward).zip(backward), backward.zip(weights)];
            pairs.into_iter().flatten()
        })
    }

    /// Each stage with each microbatch.
    fn pairs(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        (0..self.stages).flat_map(|stage| (0..self.microbatches).map(move |microbatch| (stage, microbatch)))
    }

    fn instructions(&self, stage: usize, microbatch: usize) -> &'static [Instruction] {
        let index = stage * self.microbatches + microbatch;
        let count = self.forwards[index + 1] - self.forwards[index];
        Instruction::of_a_microbatch(count == 3)
    }
}
