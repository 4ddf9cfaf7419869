//! Subproblems: fewer modes, and fewer tasks with the rest of a plan held still.

use slackwatt_model::shared::Rows;

use super::problem::{Mode, Plan, Problem, ProblemBuilder, Timing};
use crate::bound::Relaxation;
use crate::problem::TIE;

/// A problem that is a piece of another.
pub(super) struct Subproblem {
    pub problem: Problem,
    /// For each of its tasks, that task in the whole problem, and the positions there of its modes.
    pub tasks: Vec<usize>,
    positions: Rows<u32>,
}

/// Where the tasks around a subproblem are held.
#[derive(Clone, Copy)]
pub(super) struct Surroundings<'a> {
    pub plan: &'a [u32],
    pub timing: &'a Timing<'a>,
    /// Starts at which the plan is feasible.
    pub start: &'a [f64],
    /// Whether other subproblems change at the same time. An arc into this one is then cut where its head starts, so
    /// that two cannot both use its slack.
    pub is_shared: bool,
}

impl Problem {
    /// The same tasks, each with the modes at the positions that `choose` puts in the list.
    pub(super) fn with_modes(&self, mut choose: impl FnMut(usize, &mut Vec<u32>)) -> Subproblem {
        let (mut builder, mut positions) = (ProblemBuilder::new(self.switch), Rows::default());
        let (network, mut chosen) = (&self.network, Vec::new());
        for task in 0..self.len() {
            push_chosen(&mut positions, &mut chosen, |chosen| choose(task, chosen));
            let old: &[u32] = self.previous[task].map_or(&[], |before| &positions[before]);
            builder.add(
                positions[task].iter().map(|&position| self.modes[task][position as usize]),
                self.previous[task],
                old.iter().map(|&position| self.entries[task][position as usize]),
                (network.release[task], network.due[task]),
                network.predecessors[task].iter().map(|arc| (arc.task(), arc.delay)),
            );
        }
        Subproblem { problem: builder.build(), tasks: (0..self.len()).collect(), positions }
    }

    /// The problem left for `tasks`, in rising order. Each keeps its present mode, and gets those that `choose` adds.
    ///
    /// A task whose neighbour on its processor stays outside gets no others, so that no switch outside changes.
    pub(super) fn part(
        &self,
        tasks: Vec<usize>,
        around: &Surroundings,
        mut choose: impl FnMut(usize, &mut Vec<u32>),
    ) -> Subproblem {
        let place = |task: usize| tasks.binary_search(&task).ok();
        let is_outside = |task: Option<usize>| task.is_some_and(|task| place(task).is_none());
        let (mut builder, mut positions) = (ProblemBuilder::new(self.switch), Rows::default());
        let mut chosen = Vec::new();
        for (index, &task) in tasks.iter().enumerate() {
            let (is_entered, is_left) = (is_outside(self.previous[task]), is_outside(self.next[task]));
            push_chosen(&mut positions, &mut chosen, |chosen| {
                chosen.push(around.plan[task]);
                if !is_entered && !is_left {
                    choose(task, chosen);
                }
            });
            let mode = |&position: &u32| {
                let (mode, run) = (self.modes[task][position as usize], around.timing.runs[task]);
                if is_entered { Mode { time: run.time, cost: run.cost, ..mode } } else { mode }
            };
            let previous = self.previous[task].and_then(place);
            let old: &[u32] = previous.map_or(&[], |before| &positions[before]);
            builder.add(
                positions[index].iter().map(mode),
                previous,
                old.iter().map(|&position| self.entries[task][position as usize]),
                self.window_within(task, around, |other| place(other).is_none()),
                self.network.predecessors[task].iter().filter_map(|arc| Some((place(arc.task())?, arc.delay))),
            );
        }
        Subproblem { problem: builder.build(), tasks, positions }
    }

    /// The release and the due date that the tasks outside leave `task`.
    fn window_within(&self, task: usize, around: &Surroundings, is_outside: impl Fn(usize) -> bool) -> (f64, f64) {
        let (network, Surroundings { timing, start, is_shared, .. }) = (&self.network, *around);
        let (mut release, mut due) = (network.release[task], network.due[task]);
        for arc in network.predecessors[task].iter().filter(|arc| is_outside(arc.task())) {
            let wait = if self.previous[task] == Some(arc.task()) { timing.waits[task] } else { 0.0 };
            let arrival = timing.finish(arc.task(), start) + arc.delay.max(wait);
            release = release.max(if is_shared { start[task] } else { arrival });
        }
        for arc in network.successors[task].iter().filter(|arc| is_outside(arc.task())) {
            let wait = if self.next[task] == Some(arc.task()) { timing.waits[arc.task()] } else { 0.0 };
            due = due.min(start[arc.task()] - arc.delay.max(wait) + TIE);
        }
        (release, due)
    }
}

/// Appends the row of the positions that `choose` puts in the list, each once and in order.
fn push_chosen(positions: &mut Rows<u32>, chosen: &mut Vec<u32>, choose: impl FnOnce(&mut Vec<u32>)) {
    chosen.clear();
    choose(chosen);
    chosen.sort_unstable();
    chosen.dedup();
    positions.push(chosen.iter().copied());
}

impl Subproblem {
    /// Its part of a plan of the `whole` problem, whose modes it must have.
    pub(super) fn plan_within(&self, whole: &[u32]) -> Plan {
        let position = |(index, &task): (usize, &usize)| self.positions[index].partition_point(|&at| at < whole[task]);
        self.tasks.iter().enumerate().map(|task| position(task) as u32).collect()
    }

    /// What a relaxation of the `whole` problem says about its tasks and arcs.
    pub(super) fn relaxation_within(&self, whole: &Problem, relaxation: &Relaxation) -> Relaxation {
        let of_tasks = |values: &[f64]| self.tasks.iter().map(|&task| values[task]).collect();
        let arcs = self.tasks.iter().flat_map(|&task| &whole.network.predecessors[task]);
        let inside = arcs.filter(|arc| self.tasks.binary_search(&arc.task()).is_ok());
        Relaxation {
            start: of_tasks(&relaxation.start),
            finish: of_tasks(&relaxation.finish),
            flow: of_tasks(&relaxation.flow),
            arc_flow: inside.map(|arc| relaxation.arc_flow[arc.index()]).collect(),
            effort: 0,
        }
    }

    /// Writes one of its plans into that of the `whole` problem.
    pub(super) fn write(&self, plan: &[u32], whole: &mut [u32]) {
        for (index, &task) in self.tasks.iter().enumerate() {
            whole[task] = self.positions[index][plan[index] as usize];
        }
    }
}
