//! Min-sum message passing on a tree.
//!
//! A node's message is the front of its subtree's least cost against the time at which it lets its parent go on. Where
//! the parent comes before it, that time is its negated start, so that earlier is better in every front.

use fastrand::Rng;
use slackwatt_model::shared::Rows;

use super::tree::{Node, TimedPlan, Tree, TreeSize};
use crate::problem::{COST_ROUNDING, Network, Point, TIE, front};
use crate::tuning::cost_model;

pub(super) struct Messages<'a> {
    network: &'a Network,
    size: TreeSize,
    /// For the nodes from last to first: the options on offer, the front of the children that come before the node
    /// in its own direction, and its message.
    offers: Rows<Point>,
    inputs: Rows<Point>,
    messages: Rows<Point>,
    /// The same three for the node at hand.
    offer: Vec<Point>,
    input: Vec<Point>,
    message: Vec<Point>,
    spare: Vec<Point>,
    pub effort: u64,
}

impl<'a> Messages<'a> {
    pub(super) fn new(network: &'a Network, size: TreeSize) -> Self {
        let [offers, inputs, messages] = Default::default();
        let [offer, input, message, spare] = Default::default();
        Messages { network, size, offers, inputs, messages, offer, input, message, spare, effort: 0 }
    }

    /// Gives the tree's tasks the best options and times that it finds, unless those are dearer than the present ones.
    pub(super) fn solve(&mut self, tree: &Tree, timed: &mut TimedPlan, rng: &mut Rng) {
        self.offers.clear();
        self.inputs.clear();
        self.messages.clear();
        for node in tree.nodes.iter().rev() {
            self.compute_message(tree, node, timed, rng);
            if self.message.is_empty() {
                return;
            }
            self.offers.push(self.offer.iter().copied());
            self.inputs.push(self.input.iter().copied());
            self.messages.push(self.message.iter().copied());
        }
        let present: f64 = tree.nodes.iter().map(|node| timed.plan[node.task].cost).sum();
        if self.message.last().is_some_and(|best| best.cost <= present + COST_ROUNDING * present.abs()) {
            self.assign(tree, timed);
        }
    }

    /// Sets the offer, the input and the message of `node`, whose children have theirs.
    fn compute_message(&mut self, tree: &Tree, node: &Node, timed: &TimedPlan, rng: &mut Rng) {
        let Messages { messages, offer, input, message, spare, .. } = self;
        let from_children = |forward: bool| {
            let children = tree.children(node, forward);
            children.map(|child| (&messages[tree.nodes.len() - 1 - child], tree.nodes[child].delay))
        };
        let (opens, closes) = if node.forward { (node.release, node.due) } else { (-node.due, -node.release) };
        input.clear();
        input.push(Point { time: opens, cost: 0.0 });
        for (front, delay) in from_children(node.forward) {
            front::parallel(input, front, delay, message);
            std::mem::swap(input, message);
        }
        let limits = from_children(!node.forward).map(|(front, delay)| -front[0].time - delay);
        let closes = limits.fold(closes, f64::min) + TIE;
        let fitting = front::until(&self.network.options[node.task], closes - input[0].time);
        pick_options(fitting, timed.plan[node.task].time, self.size.reach, rng, offer);
        front::series(input, offer, closes, message, spare);
        self.effort += cost_model::tree_front(input.len(), offer.len());
        for (front, delay) in from_children(!node.forward) {
            add_waiting_child(message, front, delay);
        }
        let now = if node.forward { timed.finish(node.task) } else { -timed.start[node.task] };
        front::sample(message, self.size.points, now + TIE);
    }

    /// Reads the best options and their times off the messages, from the root down.
    fn assign(&self, tree: &Tree, timed: &mut TimedPlan) {
        for (node, row) in tree.nodes.iter().zip((0..tree.nodes.len()).rev()) {
            let limit = match tree.parent(node) {
                None => f64::INFINITY,
                Some(parent) if node.forward => timed.start[parent.task] - node.delay,
                Some(parent) => -timed.finish(parent.task) - node.delay,
            };
            let end = front::best_by(&self.messages[row], limit + TIE).expect("the parent left room").time;
            let option =
                front::second_part(&self.inputs[row], &self.offers[row], end).expect("the message came from these");
            timed.plan[node.task] = option;
            timed.start[node.task] = if node.forward { end - option.time } else { -end };
        }
    }
}

/// Adds to `message` the cost of a child on the parent's side, which gets dearer the later the task lets it go on.
fn add_waiting_child(message: &mut Vec<Point>, child: &[Point], delay: f64) {
    let (mut step, mut least) = (child.len() - 1, f64::INFINITY);
    message.retain_mut(|point| {
        while child[step].time + delay > TIE - point.time {
            step -= 1;
        }
        point.cost += child[step].cost;
        let is_cheaper = point.cost < least;
        least = least.min(point.cost);
        is_cheaper
    });
}

/// Sets `offer` to the option that takes the `present` time, and `reach` more on either side at random distances.
fn pick_options(options: &[Point], present: f64, reach: usize, rng: &mut Rng, offer: &mut Vec<Point>) {
    offer.clear();
    if options.len() <= 2 * reach + 1 {
        return offer.extend(options);
    }
    let present = front::until(options, present).len().saturating_sub(1);
    let stride = random_stride(options.len() / (2 * reach + 1), rng);
    let mut step = || rng.usize(1..=stride);
    let faster = std::iter::successors(Some(present), |at| at.checked_sub(step())).take(reach + 1);
    offer.extend(faster.map(|at| options[at]));
    offer.reverse();
    let slower = std::iter::successors(Some(present), |at| Some(at + step())).skip(1).take(reach);
    offer.extend(slower.filter_map(|at| options.get(at)));
}

/// A power of two up to `most`, more often a small one.
pub(crate) fn random_stride(most: usize, rng: &mut Rng) -> usize {
    let exponents = ..=most.ilog2();
    1 << rng.u32(exponents).min(rng.u32(exponents))
}
