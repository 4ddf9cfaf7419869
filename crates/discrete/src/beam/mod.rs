//! Beam search: forward dynamic programming that keeps a bounded number of states, as in a restricted decision diagram.
//!
//! The tasks are decided in a [variable order](order). A state is the cost so far and the ready times of the tasks
//! on the [`frontier`]. A [`transition`] decides one task, and a state's [`score`] adds the cost-to-go of the others. The
//! [`layers`] drop the states that another [dominates](dominance), and those beyond the width.
//! If the cost-to-go is a lower bound, so is the least
//! score that was dropped for lack of room, and a run that never lacks room is a proof.
//!
//! An [`Attempt`] is one whole run. It takes O(tasks × width × (options + frontier)), apart from the dominance filter.

mod attempt;
mod dominance;
mod frontier;
mod layers;
mod order;
mod score;
mod transition;

pub(crate) use attempt::{Attempt, Goal, width_in_memory};
pub(crate) use dominance::DominanceFilter;
pub(crate) use frontier::Frontier;
pub(crate) use layers::{Children, Layers, Limits, Outcome};
pub(crate) use order::VariableOrder;
pub(crate) use score::{Affected, RankWeights, Terms};
