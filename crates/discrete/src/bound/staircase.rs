//! A lower bound on the cost-to-go, by backward dynamic programming on step functions.
//!
//! It is the higher of two: a staircase, which is exact unless it had to be thinned, and the straight line that the
//! relaxation's flow proves. A staircase is kept as a front of cost against the negated time.

use slackwatt_model::shared::{Rows, Timer};

use super::cost_to_go::{CostToGo, PricedNetwork};
use crate::problem::{Point, front};
use crate::tuning::bound::{PRODUCT_STEPS, SUM_STEPS};
use crate::tuning::cost_model;

/// The tasks between two looks at the timer.
const TIMER_INTERVAL: usize = 16;

/// A linear function of a task's start.
#[derive(Clone, Copy, Default)]
struct Line {
    at_zero: f64,
    slope: f64,
}

impl Line {
    #[inline]
    fn at(self, start: f64) -> f64 {
        self.at_zero + self.slope * start
    }
}

pub(crate) struct StaircaseBound {
    /// For the tasks from last to first.
    staircases: Rows<Point>,
    lines: Vec<Line>,
    /// What it took to compute.
    pub effort: u64,
}

/// Fronts that are used again for each task.
#[derive(Default)]
struct Scratch {
    /// The cost of the successors against the task's negated finish.
    ahead: Vec<Point>,
    out: Vec<Point>,
    spare: Vec<Point>,
}

impl StaircaseBound {
    /// Keeps about `steps` steps for each task, and holds only for plans below `cutoff`.
    /// `None` where time runs out first.
    pub(crate) fn new(priced: &PricedNetwork, cutoff: f64, steps: usize, timer: &Timer) -> Option<Self> {
        let (network, mut scratch) = (priced.network, Scratch::default());
        let gap = cutoff - priced.relaxation.bound(network);
        let lines = vec![Line::default(); network.len()];
        let mut bound = StaircaseBound { staircases: Rows::default(), lines, effort: 0 };
        for task in (0..network.len()).rev() {
            if task % TIMER_INTERVAL == 0 && timer.is_up() {
                return None;
            }
            let line = bound.line(priced, task);
            bound.sum_successors(priced, task, steps, &mut scratch);
            bound.put_options_first(priced, task, steps, &mut scratch);
            // A step's height above the line is part of what any plan through it costs above the flow's bound.
            scratch.out.retain(|step| step.cost - line.at(-step.time) <= gap);
            front::thin_from_below(&mut scratch.out, steps);
            bound.staircases.push(scratch.out.iter().copied());
            bound.lines[task] = line;
        }
        Some(bound)
    }

    #[inline]
    fn staircase(&self, task: usize) -> &[Point] {
        &self.staircases[self.lines.len() - 1 - task]
    }

    /// The line of `task`, from those of its successors.
    fn line(&self, priced: &PricedNetwork, task: usize) -> Line {
        let PricedNetwork { network, relaxation, ref share } = *priced;
        let (successors, slope) = (&network.successors[task], relaxation.flow[task]);
        let flow_to_due_date = slope - relaxation.flow_on(successors);
        let mut at_zero = relaxation.least_priced(network, task) - flow_to_due_date * network.due[task];
        for arc in successors.iter().filter(|arc| share[arc.index()] > 0.0) {
            at_zero += share[arc.index()] * self.lines[arc.task()].at(arc.delay);
        }
        Line { at_zero, slope }
    }

    /// Sets `ahead` to the sum of the successors' staircases, each by its share.
    fn sum_successors(&mut self, priced: &PricedNetwork, task: usize, steps: usize, scratch: &mut Scratch) {
        let (network, Scratch { ahead, out, spare: scaled }) = (priced.network, scratch);
        let earliest_finish = network.earliest[task] + network.options[task][0].time;
        ahead.clear();
        ahead.push(Point { time: -network.latest[task], cost: 0.0 });
        for arc in network.successors[task].iter().filter(|arc| priced.share[arc.index()] > 0.0) {
            let reachable = front::until(self.staircase(arc.task()), -earliest_finish - arc.delay);
            scaled.clear();
            scaled.extend(reachable.iter().map(|step| Point { cost: priced.share[arc.index()] * step.cost, ..*step }));
            front::parallel(ahead, scaled, arc.delay, out);
            self.effort += cost_model::staircase_sum(out.len());
            std::mem::swap(ahead, out);
            front::thin_from_below(ahead, SUM_STEPS * steps);
        }
    }

    /// Sets `out` to the staircase of the task's best option followed by `ahead`.
    fn put_options_first(&mut self, priced: &PricedNetwork, task: usize, steps: usize, scratch: &mut Scratch) {
        let (options, Scratch { ahead, out, spare }) = (&priced.network.options[task], scratch);
        front::thin_from_below(ahead, (PRODUCT_STEPS * steps / options.len()).max(2));
        let (long, short) = if ahead.len() < options.len() { (options, &ahead[..]) } else { (&ahead[..], options) };
        front::series(long, short, -priced.network.earliest[task], out, spare);
        self.effort += cost_model::staircase_series(short.len(), long.len(), out.len());
    }
}

impl CostToGo for StaircaseBound {
    #[inline]
    fn value(&self, task: usize, start: f64) -> f64 {
        let step = front::best_by(self.staircase(task), -start);
        step.map_or(f64::INFINITY, |step| step.cost).max(self.lines[task].at(start))
    }
}
