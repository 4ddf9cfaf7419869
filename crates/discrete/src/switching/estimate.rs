//! The cost-to-go with settings, by fitted value iteration.
//!
//! A task's cost-to-go at its best entry, with that entry's [price](Sequences::entry_prices), is shared among its
//! predecessors as without switches. The *regret*, which is how much more it costs at the entry that it finds, falls
//! wholly to the task before it on its processor.
//! Lateness is not ruled out but fined, so that all values are finite and can be interpolated.

use slackwatt_model::shared::{Rows, Timer};

use super::cost_to_go::{Arrival, SettingCostToGo};
use super::lagrangian::Sequences;
use super::problem::Problem;
use crate::bound::{Axis, CostToGo, Position, PricedNetwork};
use crate::tuning::switching::beam::{ESTIMATE_PAST_WEIGHT, LATENESS_FINE, LATENESS_JUMP, TIMER_INTERVAL, WAIT_SHARE};

/// What it is taken to cost to overrun a window.
#[derive(Clone, Copy)]
pub(super) struct Fine {
    jump: f64,
    slope: f64,
}

impl Fine {
    pub(super) fn new(problem: &Problem, priced: &PricedNetwork) -> Self {
        let fastest = (0..problem.len()).map(|task| problem.modes[task][0]);
        let (time, cost) = fastest.fold((0.0, 0.0), |(time, cost), mode| (time + mode.time, cost + mode.cost.abs()));
        let changes = problem.entries.items().iter().map(|entry| entry.change_cost.abs());
        let dearest_change = changes.filter(|cost| cost.is_finite()).fold(0.0, f64::max);
        let highest_price = priced.relaxation.flow.iter().copied().fold(cost / time.max(f64::EPSILON), f64::max);
        Fine {
            jump: LATENESS_JUMP * cost / problem.len() as f64 + dearest_change,
            slope: LATENESS_FINE * highest_price,
        }
    }

    #[inline]
    pub(super) fn of(self, overrun: f64) -> f64 {
        if overrun > 0.0 { self.jump + self.slope * overrun } else { 0.0 }
    }
}

/// An axis, and the end of the window that it spans.
#[derive(Clone, Copy, Default)]
struct Window {
    axis: Axis,
    end: f64,
}

pub(super) struct Estimate<'a> {
    problem: &'a Problem,
    priced: &'a PricedNetwork<'a>,
    entry_prices: Rows<f64>,
    fine: Fine,
    side: usize,
    /// The window of each task's start.
    windows: Vec<Window>,
    /// For the tasks from last to first, tables of `2 × side + 1` samples: one for the best entry, and then for each
    /// entry one where the setting stays and one where it changes.
    tables: Rows<f64>,
}

/// The cost of all that follows a task, for each of its modes, against its finish.
#[derive(Default)]
struct Future {
    window: Window,
    tables: Vec<f64>,
}

impl<'a> Estimate<'a> {
    /// Takes `side` samples on either side of each start in the relaxation. `None` where time runs out first.
    pub(super) fn new(
        problem: &'a Problem,
        priced: &'a PricedNetwork,
        sequences: &Sequences,
        side: usize,
        timer: &Timer,
    ) -> Option<Self> {
        let windows = vec![Window::default(); problem.len()];
        let fine = Fine::new(problem, priced);
        let entry_prices = sequences.entry_prices(ESTIMATE_PAST_WEIGHT);
        let mut estimate = Estimate { problem, priced, entry_prices, fine, side, windows, tables: Rows::default() };
        let (mut future, mut tables) = (Future::default(), Vec::new());
        for task in (0..problem.len()).rev() {
            if task % TIMER_INTERVAL == 0 && timer.is_up() {
                return None;
            }
            estimate.sample_future(task, &mut future);
            estimate.windows[task] = estimate.sample_starts(task, &future, &mut tables);
            estimate.tables.push(tables.iter().copied());
        }
        Some(estimate)
    }

    fn samples(&self) -> usize {
        2 * self.side + 1
    }

    /// Where `time` lies in a window, and the fine if it is beyond.
    #[inline]
    fn locate(&self, window: &Window, time: f64) -> (Position, f64) {
        let within = if time < window.end { time } else { window.end };
        (window.axis.locate(self.side, within), self.fine.of(time - window.end))
    }

    #[inline]
    fn tables_of(&self, task: usize) -> &[f64] {
        &self.tables[self.problem.len() - 1 - task]
    }

    /// Fills `future` for `task`, whose successors have their tables.
    fn sample_future(&self, task: usize, future: &mut Future) {
        let (problem, PricedNetwork { network, relaxation, share }) = (self.problem, self.priced);
        let (first, last) = (network.earliest[task] + network.options[task][0].time, network.latest[task]);
        let (axis, finishes) = Axis::new(first, relaxation.finish[task], last, self.side);
        future.window = Window { axis, end: last };
        future.tables.clear();
        future.tables.resize(problem.modes[task].len() * self.samples(), 0.0);
        for (sample, finish) in finishes.enumerate() {
            let (mut shared, mut regrets) = (0.0, None);
            for arc in &network.successors[task] {
                let (next, share) = (arc.task(), share[arc.index()]);
                let ready = network.earliest[next].max(finish + arc.delay);
                shared += share * self.value(next, ready);
                if problem.next[task] == Some(next) {
                    regrets = Some(self.regrets(next, share, ready, finish + problem.switch.wait));
                }
            }
            for (mode, table) in future.tables.chunks_exact_mut(self.samples()).enumerate() {
                table[sample] = shared + regrets.as_ref().map_or(0.0, |regret| regret(mode));
            }
        }
    }

    /// Sets `tables` to those of `task` by Bellman's equation, and returns their window.
    fn sample_starts(&self, task: usize, future: &Future, tables: &mut Vec<f64>) -> Window {
        let (problem, network, count) = (self.problem, self.priced.network, self.samples());
        let last = network.latest[task] - network.options[task][0].time;
        let (axis, starts) = Axis::new(network.earliest[task], self.priced.relaxation.start[task], last, self.side);
        tables.clear();
        tables.resize((1 + 2 * problem.entries[task].len()) * count, f64::INFINITY);
        let (best, of_entries) = tables.split_at_mut(count);
        for (sample, start) in starts.enumerate() {
            let ahead = |position: usize, time: f64| {
                let (at, fine) = self.locate(&future.window, start + time);
                at.read(&future.tables[position * count..]) + fine
            };
            for (position, mode) in problem.modes[task].iter().enumerate() {
                let unchanged = mode.cost + ahead(position, mode.time);
                best[sample] = best[sample].min(unchanged);
                for (entry, tables) in problem.entries[task].iter().zip(of_entries.chunks_exact_mut(2 * count)) {
                    let (table, value) = match entry.setting == mode.setting {
                        true => (0, unchanged),
                        false if problem.switch.lag == 0.0 => (count, unchanged + entry.change_cost),
                        false => {
                            let change = problem.switch.transition(Some(entry), mode);
                            (count, change.cost + ahead(position, change.time))
                        }
                    };
                    tables[table + sample] = tables[table + sample].min(value);
                }
            }
        }
        of_entries.chunks_exact_mut(2 * count).for_each(|tables| self.cap(task, best, tables));
        self.price_entries(task, best, of_entries);
        Window { axis, end: last }
    }

    /// Sets the `best` table to the least over the entries, each with its price, unless none of them has one.
    fn price_entries(&self, task: usize, best: &mut [f64], of_entries: &[f64]) {
        let prices = self.problem.previous[task].map_or(&[][..], |before| &self.entry_prices[before]);
        if prices.iter().all(|price| price.is_infinite()) {
            return;
        }
        let waiting = WAIT_SHARE * self.priced.relaxation.flow[task] * self.problem.switch.wait;
        best.fill(f64::INFINITY);
        for (price, tables) in prices.iter().zip(of_entries.chunks_exact(2 * best.len())) {
            let (stay, change) = tables.split_at(best.len());
            for ((best, stay), change) in best.iter_mut().zip(stay).zip(change) {
                *best = best.min(price + stay.min(change + waiting));
            }
        }
    }

    /// Makes an entry's tables finite. Staying is capped by what a change would cost, so that a jump in its table does
    /// not spread to earlier starts.
    fn cap(&self, task: usize, best: &[f64], tables: &mut [f64]) {
        let (stay, change) = tables.split_at_mut(best.len());
        let waiting = self.priced.relaxation.flow[task] * self.problem.switch.wait;
        for ((stay, change), best) in stay.iter_mut().zip(change).zip(best) {
            *change = change.min(best + self.fine.of(1.0));
            if self.problem.switch.wait == 0.0 || stay.is_infinite() {
                *stay = stay.min(*change + waiting);
            }
        }
    }

    /// The regret of each entry of `task`, which is `ready` by arcs with this `share`, and could change at `switched`.
    #[inline]
    fn regrets(&self, task: usize, share: f64, ready: f64, switched: f64) -> impl Fn(usize) -> f64 {
        // The arcs that are still to arrive are expected to do so as in the relaxation.
        let start = ready + (1.0 - share).max(0.0) * (self.priced.relaxation.start[task] - ready).max(0.0);
        let (window, tables, count) = (&self.windows[task], self.tables_of(task), self.samples());
        let staying = self.locate(window, start);
        let changing = if switched > start { self.locate(window, switched) } else { staying };
        let best = staying.0.read(tables) + staying.1;
        move |entry| {
            let stay = staying.0.read(&tables[(1 + 2 * entry) * count..]) + staying.1;
            let change = changing.0.read(&tables[(2 + 2 * entry) * count..]) + changing.1;
            (if stay < change { stay } else { change }) - best
        }
    }
}

impl CostToGo for Estimate<'_> {
    #[inline]
    fn value(&self, task: usize, start: f64) -> f64 {
        let (at, fine) = self.locate(&self.windows[task], start);
        at.read(self.tables_of(task)) + fine
    }
}

impl SettingCostToGo for Estimate<'_> {
    #[inline]
    fn value_after(&self, task: usize, share: f64, arrival: Arrival) -> f64 {
        share * self.value(task, arrival.ready)
            + self.regrets(task, share, arrival.ready, arrival.switched)(arrival.entry)
    }
}
