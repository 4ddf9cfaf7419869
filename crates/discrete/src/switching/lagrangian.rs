//! The Lagrangian bound. With a flow as the price of time, the processors no longer depend on each other, and each
//! one's cheapest sequence of modes is a shortest path, which Viterbi's algorithm finds in O(tasks × modes²).

use std::ops::Range;

use slackwatt_model::shared::{Rows, Timer};

use super::problem::{Entry, Plan, Problem};
use crate::bound::Relaxation;
use crate::problem::TIE;
use crate::tuning::switching::beam::TIMER_INTERVAL;

/// The least priced costs of the processors' sequences under one flow.
pub(super) struct Sequences<'a> {
    problem: &'a Problem,
    flow: &'a Relaxation,
    /// For each task and mode, the least priced cost of its processor up to and with it.
    so_far: Rows<f64>,
}

impl<'a> Sequences<'a> {
    /// `None` where time runs out first.
    pub(super) fn new(problem: &'a Problem, flow: &'a Relaxation, timer: &Timer) -> Option<Self> {
        let mut so_far = Rows::with_capacity(problem.len(), problem.modes.items().len());
        let (mut prices, mut least) = (Prices::new(problem, flow), Vec::new());
        for task in 0..problem.len() {
            if task % TIMER_INTERVAL == 0 && timer.is_up() {
                return None;
            }
            prices.set_task(task);
            let Some(previous) = problem.previous[task] else {
                so_far.push(prices.unchanged.iter().copied());
                continue;
            };
            least.resize(problem.modes[task].len(), f64::INFINITY);
            for (entry, before) in problem.entries[task].iter().zip(&so_far[previous]) {
                for (least, priced) in least.iter_mut().zip(prices.after(entry)) {
                    *least = lower(*least, before + priced);
                }
            }
            so_far.push(least.drain(..));
        }
        Some(Sequences { problem, flow, so_far })
    }

    /// No plan costs less. It is infinite where some processor has no sequence that fits its windows.
    pub(super) fn bound(&self) -> f64 {
        let of_processor = |task: usize| match self.problem.next[task] {
            Some(_) => 0.0,
            None => least(&self.so_far[task]),
        };
        self.flow.bound_with(&self.problem.network, of_processor)
    }

    /// The plan in which each processor has its cheapest sequence.
    pub(super) fn cheapest(&self) -> Plan {
        let (problem, mut prices) = (self.problem, Prices::new(self.problem, self.flow));
        let (mut plan, mut totals) = (vec![0; problem.len()], Vec::new());
        for task in (0..problem.len()).rev() {
            totals.clear();
            totals.extend(&self.so_far[task]);
            if let Some(next) = problem.next[task] {
                prices.set_task(next);
                for (total, entry) in totals.iter_mut().zip(&problem.entries[next]) {
                    *total += prices.of(entry, plan[next] as usize);
                }
            }
            let least = least(&totals);
            plan[task] = totals.iter().position(|&total| total == least).unwrap_or(0) as u32;
        }
        plan
    }

    /// For each task and mode, how much dearer than the cheapest its processor's sequences with that mode are at least.
    pub(super) fn reduced_costs(&self) -> Rows<f64> {
        let mut totals = self.to_come();
        for task in 0..self.problem.len() {
            totals[task].iter_mut().zip(&self.so_far[task]).for_each(|(total, so_far)| *total += so_far);
            let least = least(&totals[task]);
            totals[task].iter_mut().filter(|total| total.is_finite()).for_each(|total| *total -= least);
        }
        totals
    }

    /// For each task and mode, the price at which the next task on the processor may count on finding that mode. It
    /// mixes what the mode costs so far, by this `weight`, with what it saves later, and is infinite where no sequence
    /// has the mode. Without a price, a task's other predecessors would each assume the entry that suits them best.
    pub(super) fn entry_prices(&self, weight: f64) -> Rows<f64> {
        let mut prices = self.to_come();
        for task in 0..self.problem.len() {
            let so_far = &self.so_far[task];
            let (least_so_far, least_to_come) = (least(so_far), least(&prices[task]));
            for (price, so_far) in prices[task].iter_mut().zip(so_far) {
                *price = match (so_far + *price).is_finite() {
                    true => weight * (so_far - least_so_far) - (1.0 - weight) * (*price - least_to_come),
                    false => f64::INFINITY,
                };
            }
        }
        prices
    }

    /// For each task and mode, the least priced cost of its processor after it.
    fn to_come(&self) -> Rows<f64> {
        let (problem, mut prices) = (self.problem, Prices::new(self.problem, self.flow));
        let mut to_come = self.so_far.clone();
        to_come.items_mut().fill(0.0);
        for task in (0..problem.len()).rev() {
            let Some(previous) = problem.previous[task] else { continue };
            prices.set_task(task);
            for (position, entry) in problem.entries[task].iter().enumerate() {
                let totals = prices.after(entry).zip(&to_come[task]).map(|(priced, later)| priced + later);
                to_come[previous][position] = totals.fold(f64::INFINITY, lower);
            }
        }
        to_come
    }
}

/// The lower of two numbers, in a form that the compiler can vectorise.
#[inline]
fn lower(a: f64, b: f64) -> f64 {
    if b < a { b } else { a }
}

fn least(costs: &[f64]) -> f64 {
    costs.iter().copied().fold(f64::INFINITY, lower)
}

/// One task's costs with its time at the flow's price. What does not fit its window is infinite.
struct Prices<'a> {
    problem: &'a Problem,
    flow: &'a Relaxation,
    /// For each mode: its time, its setting, its priced cost, and that or infinity by whether it fits.
    time: Vec<f64>,
    setting: Vec<f64>,
    priced: Vec<f64>,
    unchanged: Vec<f64>,
    /// The price of the wait or the lag.
    switching: f64,
    /// The length of the window, less the lag.
    room: f64,
}

impl<'a> Prices<'a> {
    fn new(problem: &'a Problem, flow: &'a Relaxation) -> Self {
        let [time, setting, priced, unchanged] = Default::default();
        Prices { problem, flow, time, setting, priced, unchanged, switching: 0.0, room: 0.0 }
    }

    fn set_task(&mut self, task: usize) {
        let Problem { network, previous, switch, modes, .. } = self.problem;
        let (price, window) = (self.flow.flow[task], network.latest[task] - network.earliest[task]);
        let own_arc = network.predecessors[task].iter().find(|arc| previous[task] == Some(arc.task()));
        let waiting = own_arc.map_or(0.0, |arc| self.flow.arc_flow[arc.index()] * (switch.wait - arc.delay).max(0.0));
        self.switching = waiting + price * switch.lag;
        self.room = window - switch.lag + TIE;
        [&mut self.time, &mut self.setting, &mut self.priced, &mut self.unchanged].into_iter().for_each(Vec::clear);
        for mode in &modes[task] {
            let priced = mode.cost + price * mode.time;
            self.time.push(mode.time);
            self.setting.push(f64::from(mode.setting));
            self.priced.push(priced);
            self.unchanged.push(if mode.time <= window { priced } else { f64::INFINITY });
        }
    }

    /// The priced cost of each mode after `entry`.
    #[inline]
    fn after(&self, entry: &Entry) -> impl Iterator<Item = f64> {
        self.in_range(entry, 0..self.time.len())
    }

    /// That of the mode at `position`.
    fn of(&self, entry: &Entry, position: usize) -> f64 {
        self.in_range(entry, position..position + 1).sum()
    }

    #[inline]
    fn in_range(&self, entry: &Entry, positions: Range<usize>) -> impl Iterator<Item = f64> {
        let (old, rest, room) = (f64::from(entry.setting), entry.rest, self.room);
        let change = entry.change_cost + self.switching;
        let [time, setting, priced, unchanged] =
            [&self.time, &self.setting, &self.priced, &self.unchanged].map(|all| &all[positions.clone()]);
        time.iter().zip(setting).zip(priced).zip(unchanged).map(move |(((&time, &setting), &priced), &unchanged)| {
            let changed = if rest * time <= room { change + rest * priced } else { f64::INFINITY };
            if setting == old { unchanged } else { changed }
        })
    }
}
