//! The delays that depend on the mapping.

use foldhash::HashMap;
use slackwatt_model::{Draft, Edge};

/// The edges that take longer between two processors than on one. Any other edge keeps its delay under every mapping.
///
/// An edge is known by its two tasks, so a draft's edges may be added, removed and reordered. One whose delay is
/// neither of the two given here has been edited, and keeps that delay.
#[derive(Clone, Debug, Default)]
pub struct Communication {
    delays: HashMap<(usize, usize), Delays>,
}

/// What an edge makes its later task wait.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Delays {
    /// With both tasks on one processor.
    pub(crate) local: f64,
    /// With the tasks on different processors; never less than `local`.
    pub(crate) remote: f64,
}

impl Delays {
    #[inline]
    pub(crate) fn between(self, one: usize, other: usize) -> f64 {
        if one == other { self.local } else { self.remote }
    }
}

impl Communication {
    /// Makes `edge` wait for `cost` between processors, where that is longer than its delay.
    pub fn add(&mut self, edge: &Edge, cost: f64) {
        if cost > edge.delay {
            self.delays.insert((edge.from, edge.to), Delays { local: edge.delay, remote: cost });
        }
    }

    /// Whether no delay depends on the mapping.
    pub fn is_empty(&self) -> bool {
        self.delays.is_empty()
    }

    /// Gives each edge of `draft` the delay that goes with its mapping.
    pub fn charge(&self, draft: &mut Draft) {
        if self.is_empty() {
            return;
        }
        let mut processor_of = HashMap::default();
        for (index, processor) in draft.processors.iter().flatten().enumerate() {
            processor_of.extend(processor.tasks.iter().map(|&task| (task, index)));
        }
        for edge in &mut draft.edges {
            let delays = self.of(edge);
            edge.delay = match (processor_of.get(&edge.from), processor_of.get(&edge.to)) {
                (Some(&sender), Some(&receiver)) => delays.between(sender, receiver),
                _ => delays.remote,
            };
        }
    }

    pub(crate) fn of(&self, edge: &Edge) -> Delays {
        let is_unedited = |delays: &Delays| edge.delay == delays.local || edge.delay == delays.remote;
        let known = self.delays.get(&(edge.from, edge.to)).copied().filter(is_unedited);
        known.unwrap_or(Delays { local: edge.delay, remote: edge.delay })
    }
}
