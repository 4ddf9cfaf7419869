//! The forward and backward passes of a training step.

use slackwatt_model::{Instance, Load};

/// The share of its lane that a pass's bar takes. Forward passes keep to the top, and backward ones to the bottom.
pub(crate) const PASS_HEIGHT: f64 = 0.62;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Pass {
    Forward,
    Backward,
    /// The part of a backward pass that a zero-bubble order puts off.
    Weights,
}

impl Pass {
    /// Each task's pass, as the name of its profile tells it. Unless both kinds occur, no task has one.
    pub(crate) fn of_tasks(instance: &Instance) -> Vec<Option<Pass>> {
        let of = |load: &Load| match load {
            Load::Profile(name) if name.starts_with("forward") => Some(Pass::Forward),
            Load::Profile(name) if name.starts_with("backward_weight") => Some(Pass::Weights),
            Load::Profile(name) if name.starts_with("backward") => Some(Pass::Backward),
            _ => None,
        };
        let passes: Vec<_> = instance.tasks().iter().map(|task| of(&task.load)).collect();
        let has_both = passes.contains(&Some(Pass::Forward)) && passes.contains(&Some(Pass::Backward));
        if has_both { passes } else { vec![None; passes.len()] }
    }

    /// What a bar says in place of `id`: the pass's initial and the microbatch, as `B7` for `backward2.7`.
    pub(crate) fn tag(self, id: &str) -> String {
        let microbatch = id.rsplit_once('.').map_or("", |(_, last)| last);
        let is_short_number = microbatch.len() <= 6 && microbatch.bytes().all(|byte| byte.is_ascii_digit());
        let initial = match self {
            Pass::Forward => 'F',
            Pass::Backward => 'B',
            Pass::Weights => 'W',
        };
        format!("{initial}{}", if is_short_number { microbatch } else { "" })
    }
}
