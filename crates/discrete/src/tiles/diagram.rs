//! A lower bound on a tile's loss by a relaxed decision diagram, after Bergman, Cire, van Hoeve and Hooker.
//!
//! As in the [beam](crate::beam), a state holds the ready times on the frontier. But the deadline is priced and not
//! enforced: a delay of everything by `t` costs `t` times the inner flow. So a cost is as bad as a delay, and a state
//! needs no cost of its own, as that is added to all its times. Whatever is far dearer than the best state is then
//! dominated, and the layers do not grow with the length of the tile. Those that are still too wide are
//! [merged](super::merge), which can only lower the bound.

use slackwatt_model::shared::Timer;

use super::entry::Entry;
use super::layer::Layer;
use super::tile::Tile;
use crate::beam::{Frontier, VariableOrder};
use crate::bound::PricedNetwork;
use crate::problem::{ArcEnd, Point, TIE, cost};
use crate::tuning::cost_model;
use crate::tuning::tiles::{EVEN_WEIGHT, MOST_TIMES, OVERDRAFT};

/// With less inner flow than this share of the range of its costs, a tile's times would drown in rounding.
const LEAST_FLOW: f64 = 1e-4;
/// Earlier than any time in a state, and further from 0 than any of them without its costs.
const LONG_AGO: f64 = -8.0;

/// What a diagram proved.
#[derive(Clone, Copy, Debug)]
pub(super) struct Loss {
    /// No plan loses less in the tile.
    pub least: f64,
    /// Whether more effort could prove more.
    pub is_cut_short: bool,
    pub effort: u64,
}

/// Bounds the loss of a `tile` with about the given `effort`. Where that or the time runs out, it proves nothing.
pub(super) fn least_loss(tile: &Tile, effort: u64, timer: &Timer) -> Loss {
    let network = &tile.network;
    let price: f64 = (0..network.len()).map(|task| tile.entering(task)).sum();
    let cheapest = cost(&network.cheapest());
    let range = cost(&network.fastest()) - cheapest;
    if price <= LEAST_FLOW * range {
        return Loss { least: 0.0, is_cut_short: false, effort: 0 };
    }
    let tie = TIE * (range / price - LONG_AGO);
    let mut layer = Layer::default();
    let Some(end) = earliest_end(tile, price, tie, effort, &mut layer, timer) else {
        return Loss { least: 0.0, is_cut_short: true, effort: layer.effort };
    };
    // Each step may have forgiven a tie, and rounds by less than another.
    let rounding = (2.0 * tie * price + TIE * cheapest.abs()) * network.len() as f64;
    let least = (tile.constant + cheapest + price * end - rounding).max(0.0);
    Loss { least, is_cut_short: layer.was_merged, effort: layer.effort }
}

/// Builds the diagram, with layers as wide as the `effort` allows, and returns the least end in the last one.
fn earliest_end(tile: &Tile, price: f64, tie: f64, effort: u64, layer: &mut Layer, timer: &Timer) -> Option<f64> {
    let network = &tile.network;
    let (priced, order) = (PricedNetwork::new(network, &tile.flow), VariableOrder::new(network, &tile.flow));
    // The effort of a step for each state is guessed at first, and then learnt.
    let guess = cost_model::diagram_state(network.option_count() / network.len(), order.slots);
    let most_states =
        MOST_TIMES / (order.slots + 1) / (0..network.len()).map(|task| network.options[task].len()).max()?;
    let entry = Entry::new(tile, &order, price, (effort / guess) as usize, most_states)?;
    let mut diagram = Diagram::new(tile, &order, &entry, price);
    let mut states_expanded = 0;
    for step in 0..network.len() {
        states_expanded += diagram.width() as u64;
        diagram.expand(&priced, step, &mut layer.table);
        let of_state = (layer.effort + guess) / (states_expanded + 1) + 1;
        let affordable = effort.saturating_sub(layer.effort) / of_state / (network.len() - step) as u64;
        let width = (affordable as usize).max(entry.width_at(step)).min(most_states).max(1);
        if !layer.reduce(&diagram.weights(), tie, width, timer) || layer.effort > OVERDRAFT * effort || timer.is_up() {
            return None;
        }
        diagram.take(&layer.table);
    }
    diagram.states.chunks_exact(diagram.flow.len()).map(|state| state[diagram.end()]).reduce(f64::min)
}

/// The latest layer, and what the numbers in its states mean.
///
/// A state has the slots of the variable order, then the *end*, and then the origins of the [`Entry`]. The end is the
/// greatest lateness so far, or in a trimmed tile the mean finish of the flow that has left.
struct Diagram<'a> {
    tile: &'a Tile,
    order: &'a VariableOrder,
    entry: &'a Entry,
    /// The whole inner flow.
    price: f64,
    frontier: Frontier,
    /// For each slot, the flow that has reached it.
    flow: Vec<f64>,
    /// The slots that are in use, which are the columns of a table.
    live: Vec<usize>,
    states: Vec<f64>,
}

/// An arc out of the task that is being decided.
struct Successor {
    slot: usize,
    delay: f64,
    was_open: bool,
}

impl<'a> Diagram<'a> {
    fn new(tile: &'a Tile, order: &'a VariableOrder, entry: &'a Entry, price: f64) -> Self {
        let origins = order.slots + 1..order.slots + 1 + entry.last_step.len();
        let mut flow = vec![0.0; origins.end];
        for (task, release) in entry.release.iter().enumerate() {
            release.inspect(|(origin, _)| flow[origins.start + origin] += tile.entering(task));
        }
        let frontier = Frontier::new(tile.network.len());
        let mut diagram =
            Diagram { tile, order, entry, price, frontier, flow, live: origins.collect(), states: Vec::new() };
        diagram.take(&entry.table);
        diagram
    }

    fn end(&self) -> usize {
        self.order.slots
    }

    /// The slot of the origin from which the start of `task` counts, and the time after that.
    fn release(&self, task: usize) -> Option<(usize, f64)> {
        self.entry.release[task].map(|(origin, time)| (self.end() + 1 + origin, time))
    }

    /// Sets `table` to the children of all states at a `step`.
    fn expand(&mut self, priced: &PricedNetwork, step: usize, table: &mut Vec<f64>) {
        let (network, order, task) = (priced.network, self.order, self.order.tasks[step]);
        let (own, release) = (self.frontier.is_open[task].then_some(order.slot[task]), self.release(task));
        let successor = |arc: &ArcEnd| Successor {
            slot: order.slot[arc.task()],
            delay: arc.delay,
            was_open: self.frontier.is_open[arc.task()],
        };
        let successors: Vec<_> = network.successors[task].iter().map(successor).collect();
        let leaving_share = self.move_flow(task, own);
        self.frontier.advance(priced, order, step);
        self.choose_columns(step);

        let (end, is_trimmed, open) = (self.end(), self.tile.is_trimmed, self.frontier.open());
        // An open task is late by at least its ready time plus this.
        let tails: Vec<f64> = open.iter().map(|&open| network.options[open][0].time - network.latest[open]).collect();
        let options = undominated(&network.options[task], self.price);
        let mut child = vec![0.0; self.flow.len()];
        table.clear();
        for state in self.states.chunks_exact(child.len()) {
            child.copy_from_slice(state);
            let ready = own.map_or(LONG_AGO, |slot| state[slot]);
            let start = release.map_or(ready, |(origin, time)| ready.max(state[origin] + time));
            for &(duration, shift) in &options {
                let finish = start + duration;
                for &Successor { slot, delay, was_open } in &successors {
                    child[slot] = if was_open { state[slot].max(finish + delay) } else { finish + delay };
                }
                let mut lateness = state[end].max(finish - network.latest[task]);
                for (column, tail) in self.frontier.columns.iter().zip(&tails) {
                    let ready = column.read(&child);
                    lateness = lateness.max(ready + tail);
                    table.push(ready + shift);
                }
                child[end] = if is_trimmed { state[end] + leaving_share * (finish - state[end]) } else { lateness };
                table.extend(self.live[open.len()..].iter().map(|&slot| child[slot] + shift));
            }
        }
    }

    /// Moves the flow past `task`, whose slot is `own`. Returns its share in all the flow that has left.
    fn move_flow(&mut self, task: usize, own: Option<usize>) -> f64 {
        let (tile, end, leaving) = (self.tile, self.end(), self.tile.leaving(task));
        self.flow[end] += leaving;
        self.release(task).inspect(|&(origin, _)| self.flow[origin] -= tile.entering(task));
        own.inspect(|&slot| self.flow[slot] = 0.0);
        for arc in &tile.network.successors[task] {
            self.flow[self.order.slot[arc.task()]] += tile.flow.arc_flow[arc.index()];
        }
        if leaving > 0.0 { leaving / self.flow[end] } else { 0.0 }
    }

    /// Lists the slots that matter after a `step`. The flow is always in one of them.
    fn choose_columns(&mut self, step: usize) {
        let end = self.end();
        let open = self.frontier.open().iter().map(|&open| self.order.slot[open]);
        let origins = (end + 1..).zip(&self.entry.last_step).filter(|&(_, &last)| last > step).map(|(slot, _)| slot);
        let has_end = !self.tile.is_trimmed || self.flow[end] > 0.0;
        self.live.splice(.., open.chain(has_end.then_some(end)).chain(origins));
    }

    /// What a unit of each column is worth.
    fn weights(&self) -> Vec<f64> {
        let even = EVEN_WEIGHT * self.price / self.live.len() as f64;
        self.live.iter().map(|&slot| self.flow[slot].max(0.0) + even).collect()
    }

    /// Makes the rows of `table` the latest layer.
    fn take(&mut self, table: &[f64]) {
        let length = self.flow.len();
        self.states.clear();
        self.states.resize(table.len() / self.live.len() * length, LONG_AGO);
        for (state, row) in self.states.chunks_exact_mut(length).zip(table.chunks_exact(self.live.len())) {
            self.live.iter().zip(row).for_each(|(&slot, &time)| state[slot] = time);
        }
    }

    fn width(&self) -> usize {
        self.states.len() / self.flow.len()
    }
}

/// Each option's duration and the delay that its extra cost is worth, without those that save less time than that.
fn undominated(options: &[Point], price: f64) -> Vec<(f64, f64)> {
    let (cheapest, mut earliest) = (options[options.len() - 1].cost, f64::INFINITY);
    let mut kept = Vec::new();
    for option in options.iter().rev() {
        let shift = (option.cost - cheapest) / price;
        if option.time + shift < earliest {
            earliest = option.time + shift;
            kept.push((option.time, shift));
        }
    }
    kept
}
