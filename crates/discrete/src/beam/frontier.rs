//! The frontier: the *open* tasks, which are undecided and have a decided predecessor.
//!
//! If a path leads from one open task to another, the second cannot start before the first one's ready time plus that
//! path at full speed. Raising its ready time to that lets more states dominate each other.

use super::order::VariableOrder;
use crate::bound::PricedNetwork;
use crate::problem::Network;
use crate::tuning::beam::LOOK_AHEAD;

/// An open task from which a path leads to some task, and the length of that path at full speed.
#[derive(Clone, Copy)]
struct Anchor {
    task: usize,
    distance: f64,
}

/// Reads an open task's ready time from a state, raised to what its anchor implies.
pub(crate) struct Column {
    slot: usize,
    anchor_slot: usize,
    distance: f64,
}

impl Column {
    #[inline]
    pub(crate) fn read(&self, state: &[f64]) -> f64 {
        let (own, implied) = (state[self.slot], state[self.anchor_slot] + self.distance);
        if own > implied { own } else { implied }
    }
}

pub(crate) struct Frontier {
    open: Vec<usize>,
    pub is_open: Vec<bool>,
    /// An open task's ready time in the relaxation.
    expected: Vec<f64>,
    /// For a task shortly ahead, the open task that is expected to hold it up most.
    anchor: Vec<Option<Anchor>>,
    /// One for each open task.
    pub columns: Vec<Column>,
}

impl Frontier {
    pub(crate) fn new(tasks: usize) -> Self {
        Frontier {
            open: Vec::new(),
            is_open: vec![false; tasks],
            expected: vec![f64::NEG_INFINITY; tasks],
            anchor: vec![None; tasks],
            columns: Vec::new(),
        }
    }

    /// The open tasks, in the order of the columns.
    pub(crate) fn open(&self) -> &[usize] {
        &self.open
    }

    /// Moves past the task of the given `step`.
    pub(crate) fn advance(&mut self, priced: &PricedNetwork, order: &VariableOrder, step: usize) {
        self.close(priced, order.tasks[step]);
        for &ahead in order.tasks[step + 1..].iter().take(LOOK_AHEAD * self.open.len()) {
            self.anchor[ahead] = self.latest_anchor(priced.network, ahead);
        }
        self.columns.clear();
        for &task in &self.open {
            let anchor = self.anchor[task].filter(|anchor| self.is_open[anchor.task]);
            let Anchor { task: anchor, distance } = anchor.unwrap_or(Anchor { task, distance: 0.0 });
            self.columns.push(Column { slot: order.slot[task], anchor_slot: order.slot[anchor], distance });
        }
    }

    /// Takes `task` off the frontier, and puts its successors on.
    fn close(&mut self, priced: &PricedNetwork, task: usize) {
        self.is_open[task] = false;
        self.anchor[task] = None;
        self.open.retain(|&open| open != task);
        for arc in &priced.network.successors[task] {
            let next = arc.task();
            self.expected[next] = self.expected[next].max(priced.relaxation.finish[task] + arc.delay);
            if !std::mem::replace(&mut self.is_open[next], true) {
                self.open.push(next);
            }
        }
    }

    /// Among the predecessors of `task` and their anchors, the open one from which a path is expected to arrive last.
    fn latest_anchor(&self, network: &Network, task: usize) -> Option<Anchor> {
        let (mut best, mut latest) = (None, f64::NEG_INFINITY);
        for arc in &network.predecessors[task] {
            let length = network.options[arc.task()][0].time + arc.delay;
            let candidates = [self.anchor[arc.task()], Some(Anchor { task: arc.task(), distance: 0.0 })];
            for anchor in candidates.into_iter().flatten().filter(|anchor| self.is_open[anchor.task]) {
                let arrival = self.expected[anchor.task] + anchor.distance + length;
                if arrival > latest {
                    latest = arrival;
                    best = Some(Anchor { distance: anchor.distance + length, ..anchor });
                }
            }
        }
        best
    }
}
