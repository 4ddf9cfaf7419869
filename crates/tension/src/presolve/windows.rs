//! Each task's time window, by the two passes of the critical path method, and the links that bound the windows.

use slackwatt_model::shared::Rows;
use slackwatt_model::{Error, TOLERANCE};

use super::dag::{Dag, Job, Link};
use super::order::{Order, Successor};
use crate::problem::{Problem, Task, refusal};

impl<'a> Dag<'a> {
    /// Fails where the problem is malformed, or misses a deadline even at its shortest durations.
    pub(crate) fn new(problem: &'a Problem) -> Result<Self, Error> {
        let order = Order::new(problem)?;
        let tasks: Vec<Task> = order.tasks.iter().map(|&index| problem.tasks[index as usize]).collect();
        let mut jobs = Vec::with_capacity(tasks.len());
        for (task, &index) in tasks.iter().zip(&order.tasks) {
            jobs.push(job(problem, task).ok_or_else(|| refusal(format!("task {index} has a bad number")))?);
        }
        let releases = set_earliest_starts(&mut jobs, &tasks, &order);
        let deadlines = set_rooms(&mut jobs, &tasks, &order)?;

        let edges = (0..tasks.len()).flat_map(|from| {
            let link = move |next: &Successor| Link { from: from as u32, to: next.to, length: next.delay };
            order.successors[from].iter().map(link)
        });
        let all_links = edges.chain(releases.iter().chain(&deadlines).copied());
        let links = Rows::grouped(tasks.len() + 1, all_links.map(|link| (link.to as usize, link)));
        let link_of_edge = links_of_edges(&order, &links);
        Ok(Dag { jobs, links, position: order.position, link_of_edge, constant: problem.constant })
    }
}

/// The job of `task` without its window, or `None` where one of its numbers is bad.
fn job<'a>(problem: &'a Problem, task: &Task) -> Option<Job<'a>> {
    let curve = problem.curves.get(task.curve as usize)?.as_ref()?;
    let is_sound = task.scale >= 0.0 && (task.scale + task.release + task.deadline).is_finite();
    let shortest = task.scale * curve.shortest();
    is_sound.then_some(Job { curve, scale: task.scale, shortest, earliest: f64::NEG_INFINITY, room: 0.0, horizon: 0.0 })
}

/// The forward pass. Returns the releases that the edges do not imply.
fn set_earliest_starts(jobs: &mut [Job], tasks: &[Task], order: &Order) -> Vec<Link> {
    let (origin, mut releases) = (jobs.len() as u32, Vec::new());
    for (at, task) in tasks.iter().enumerate() {
        if task.release > jobs[at].earliest {
            jobs[at].earliest = task.release;
            releases.push(Link { from: origin, to: at as u32, length: task.release });
        }
        let finish = jobs[at].earliest + jobs[at].shortest;
        for &Successor { to, delay, .. } in &order.successors[at] {
            let next = &mut jobs[to as usize];
            next.earliest = next.earliest.max(finish + delay);
        }
    }
    releases
}

/// The backward pass. Returns the deadlines that the edges do not imply.
fn set_rooms(jobs: &mut [Job], tasks: &[Task], order: &Order) -> Result<Vec<Link>, Error> {
    let (origin, mut deadlines) = (jobs.len() as u32, Vec::new());
    let last_time = tasks.iter().map(|task| task.release.abs().max(task.deadline.abs())).fold(0.0, f64::max);
    for (at, task) in tasks.iter().enumerate().rev() {
        let soonest = jobs[at].earliest + jobs[at].shortest;
        if soonest > task.deadline + 1.001 * TOLERANCE * last_time {
            return Err(refusal(format!("task {} cannot end before {soonest}, past its deadline", order.tasks[at])));
        }
        // The latest finish, and the horizon of the task that sets it.
        let (mut latest, mut horizon) = (f64::INFINITY, 0.0);
        for &Successor { to, delay, .. } in &order.successors[at] {
            let next = &jobs[to as usize];
            let limit = next.earliest + next.room - delay;
            if limit < latest {
                (latest, horizon) = (limit, next.horizon);
            }
        }
        let due = task.deadline.max(soonest);
        if due < latest {
            (latest, horizon) = (due, due.abs());
            deadlines.push(Link { from: at as u32, to: origin, length: -due });
        }
        jobs[at].room = (latest - soonest).max(0.0);
        jobs[at].horizon = jobs[at].earliest.abs().max(soonest.abs()).max(horizon);
    }
    Ok(deadlines)
}

/// The index among `links` of each of the problem's edges. They come first in their rows, in the order of `order`.
fn links_of_edges(order: &Order, links: &Rows<Link>) -> Vec<u32> {
    let mut next_link: Vec<u32> = (0..links.len()).map(|task| links.range(task).start as u32).collect();
    let mut link_of_edge = vec![0; order.successors.items().len()];
    for &Successor { to, edge, .. } in order.successors.items() {
        link_of_edge[edge as usize] = next_link[to as usize];
        next_link[to as usize] += 1;
    }
    link_of_edge
}
