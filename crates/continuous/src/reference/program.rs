//! The convex program, and the bound that any multipliers of its edges prove.
//!
//! Task `i` has two variables, both measured from the full-speed schedule in units of the deadline: its *lag* `2i`,
//! by which it starts later, and its *stretch* `2i + 1`, by which it takes longer. A task without slack thus has
//! variables near 0, where floating point is fine enough for a region far thinner than any tolerance. That gives the
//! barrier an interior even where the instance has none.

use nalgebra::DVector;
use slackwatt_model::{Instance, Power, Segment};

/// The room that every variable gets at least.
const THIN: f64 = 1e-24;

/// The constraint `constant + Σ sign · variable ≥ 0`.
pub(super) struct Row {
    constant: f64,
    pub(super) terms: Vec<(usize, f64)>,
}

impl Row {
    /// The left side at `point`.
    pub(super) fn slack(&self, point: &DVector<f64>) -> f64 {
        self.constant + self.change(point)
    }

    /// What a step adds to the left side.
    pub(super) fn change(&self, step: &DVector<f64>) -> f64 {
        self.terms.iter().map(|&(variable, sign)| sign * step[variable]).sum()
    }
}

struct Task {
    work: f64,
    min_speed: f64,
    max_speed: f64,
    /// The duration at full speed.
    shortest: f64,
    /// The most that lag and stretch may add up to, given all deadlines from here on.
    room: f64,
    /// The stretch at the lowest speed, or the room if that is less.
    max_stretch: f64,
}

pub(super) struct Program<'a> {
    instance: &'a Instance,
    /// Counted from the instance's origin.
    deadline: f64,
    tasks: Vec<Task>,
    /// One for each arc of the execution graph, in its order, and then the limits of each task.
    rows: Vec<Row>,
}

impl<'a> Program<'a> {
    pub(super) fn new(instance: &'a Instance, deadline: f64) -> Self {
        // Only an instance without work can have no time at all.
        let deadline = if deadline > instance.origin() { deadline - instance.origin() } else { 1.0 };
        let graph = instance.graph();
        let start = instance.earliest_offsets(|task| instance.shortest_duration(task));
        let finish = |task: usize| start[task] + instance.shortest_duration(task);
        let wait = |from: usize, to: usize, delay: f64| (start[to] - (finish(from) + delay)) / deadline;
        let mut room = vec![0.0; start.len()];
        for task in graph.topological_order().rev() {
            let own = ((instance.window(task).due - finish(task)) / deadline).max(THIN);
            room[task] = graph.successors(task).map(|(to, delay)| room[to] + wait(task, to, delay)).fold(own, f64::min);
        }
        let describe = |(task, room): (usize, f64)| {
            let work = instance.tasks()[task].work().unwrap_or(0.0);
            let (min_speed, max_speed) = instance.speeds_of(task).bounds().unwrap_or((0.0, f64::INFINITY));
            let shortest = instance.shortest_duration(task) / deadline;
            let longest = if work > 0.0 { work / min_speed / deadline } else { 0.0 };
            Task { work, min_speed, max_speed, shortest, room, max_stretch: (longest - shortest).clamp(THIN, room) }
        };
        let tasks: Vec<Task> = room.into_iter().enumerate().map(describe).collect();

        let row = |constant: f64, terms: &[(usize, f64)]| Row { constant, terms: terms.to_vec() };
        let edge =
            |(from, to, delay)| row(wait(from, to, delay), &[(2 * to, 1.0), (2 * from, -1.0), (2 * from + 1, -1.0)]);
        let mut rows: Vec<Row> = graph.arcs().map(edge).collect();
        for (index, task) in tasks.iter().enumerate() {
            let (lag, stretch) = (2 * index, 2 * index + 1);
            rows.extend([
                row(0.0, &[(lag, 1.0)]),
                row(0.0, &[(stretch, 1.0)]),
                row(task.max_stretch, &[(stretch, -1.0)]),
                row(task.room, &[(lag, -1.0), (stretch, -1.0)]),
            ]);
        }
        Program { instance, deadline, tasks, rows }
    }

    pub(super) fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// A point that keeps every row strictly: the tasks use ever more of their room in topological order.
    pub(super) fn interior_point(&self) -> DVector<f64> {
        let share = 1.0 / (self.tasks.len() + 1) as f64;
        let mut point = DVector::zeros(2 * self.tasks.len());
        for (rank, index) in self.instance.graph().topological_order().enumerate() {
            let task = &self.tasks[index];
            point[2 * index] = (rank + 1) as f64 * share * task.room;
            point[2 * index + 1] = 0.5 * task.max_stretch.min(share * task.room);
        }
        point
    }

    /// The objective: the energy up to the deadline.
    pub(super) fn energy(&self, point: &DVector<f64>) -> f64 {
        self.instance.idle_energy() + (0..self.tasks.len()).map(|i| self.cost(i, point[2 * i + 1])[0]).sum::<f64>()
    }

    /// A task's energy less the idle energy that it displaces, and the first two derivatives by its stretch.
    pub(super) fn cost(&self, task: usize, stretch: f64) -> [f64; 3] {
        let (Task { work, shortest, .. }, power) = (&self.tasks[task], self.instance.power());
        if *work == 0.0 {
            return [0.0; 3];
        }
        let (time, alpha) = (shortest + stretch, power.exponent);
        let dynamic = power.coefficient * (work / self.deadline / time).powf(alpha) * self.deadline;
        let constant = (power.static_power - power.idle) * self.deadline;
        [(constant + dynamic) * time, constant - (alpha - 1.0) * dynamic, alpha * (alpha - 1.0) * dynamic / time]
    }

    /// The least energy if, instead of keeping the edges, each task pays their `multipliers` for its lag and stretch.
    ///
    /// That is a lower bound for any multipliers, since negative ones count as 0.
    pub(super) fn lower_bound(&self, multipliers: &[f64]) -> f64 {
        let mut bound = self.instance.idle_energy();
        let (mut entering, mut leaving) = (vec![0.0; self.tasks.len()], vec![0.0; self.tasks.len()]);
        for (((from, to, _), row), multiplier) in self.instance.graph().arcs().zip(&self.rows).zip(multipliers) {
            let price = multiplier.max(0.0);
            leaving[from] += price;
            entering[to] += price;
            bound -= price * row.constant;
        }
        for (index, task) in self.tasks.iter().enumerate() {
            // The task lags not at all, or by all the room that its stretch leaves, whichever pays.
            let price = f64::max(entering[index], leaving[index]);
            let stretch = self.best_stretch(task, price);
            bound += self.cost(index, stretch)[0] + price * stretch - (price - leaving[index]) * task.room;
        }
        bound
    }

    /// The stretch that minimises the task's cost plus `price` × stretch.
    fn best_stretch(&self, task: &Task, price: f64) -> f64 {
        let Power { static_power, coefficient, exponent, idle, .. } = *self.instance.power();
        let rent = price / self.deadline + (static_power - idle);
        if rent <= 0.0 {
            return task.max_stretch;
        }
        let speed = (rent / (coefficient * (exponent - 1.0))).powf(1.0 / exponent);
        (task.work / speed / self.deadline - task.shortest).clamp(0.0, task.max_stretch)
    }

    pub(super) fn segments(&self, point: &DVector<f64>, task: usize) -> Vec<Segment> {
        let Task { work, min_speed, max_speed, shortest, .. } = self.tasks[task];
        if work == 0.0 {
            return Vec::new();
        }
        let speed = (work / self.deadline / (shortest + point[2 * task + 1])).clamp(min_speed, max_speed);
        vec![Segment::at_speed(speed, work / speed)]
    }
}
