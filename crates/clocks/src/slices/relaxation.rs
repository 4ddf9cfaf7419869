//! The best speeds for given slices, where modes may be mixed, from the convex engine.

use slackwatt_model::{Error, Options};
use slackwatt_tension::{Problem, Solution};

use super::cut::Slices;
use crate::problem::{Chip, Plan, Shapes, SpeedCurve};

/// The share of its neighbours' speed at which a clock runs between two slices, unless that is below the cheapest.
const SPEED_IN_A_GAP: f64 = 0.5;

/// A plan in which modes may be mixed and switches are free.
#[derive(Clone, Debug)]
pub(crate) struct Relaxed {
    pub plan: Plan,
    pub energy: f64,
}

/// The least energy with which the tasks overlap as they do in `plan`. It fails where that misses a deadline.
pub(crate) fn relax(chip: &Chip, plan: &Plan, options: &Options) -> Result<Relaxed, Error> {
    relax_by(chip, plan, |problem| problem.solve(options))
}

/// Like [`relax`], with few slices that mix two modes.
pub(crate) fn relax_to_vertex(chip: &Chip, plan: &Plan, options: &Options) -> Result<Relaxed, Error> {
    relax_by(chip, plan, |problem| problem.solve_to_vertex(options))
}

fn relax_by(chip: &Chip, plan: &Plan, solve: impl Fn(Problem) -> Result<Solution, Error>) -> Result<Relaxed, Error> {
    let slices = Slices::cut(chip, plan);
    let solution = solve(problem(chip, &slices))?;
    let tie = plan.tie();
    let curves = (0..chip.clusters.len()).map(|cluster| curve(chip, &slices, &solution, cluster, tie)).collect();
    let start: Vec<f64> = slices.first.iter().map(|&node| solution.start[node]).collect();
    let finish = slices.last.iter().map(|&node| solution.start[node] + solution.duration[node]).collect();
    let mut plan = Plan { curves, start, finish };
    // A task that is under way goes on between two slices, and so ends sooner than its last one.
    for &task in chip.clusters.iter().flat_map(|cluster| &cluster.tasks) {
        plan.start_at(chip, task, plan.start[task]);
    }
    Ok(Relaxed { plan, energy: solution.cost })
}

fn problem(chip: &Chip, slices: &Slices) -> Problem {
    let (mut problem, mut shapes) = (Problem::new(), Shapes::default());
    for node in &slices.nodes {
        let cost = shapes.cost(chip, &mut problem, node.task, node.work, node.cores);
        problem.add_task(cost, node.release, node.due);
    }
    for chain in &slices.chains {
        (chain.start + 1..chain.end).for_each(|node| problem.add_edge(node - 1, node, 0.0));
    }
    slices.arcs.iter().for_each(|&(from, to, delay)| problem.add_edge(from, to, delay));
    problem.add_constant(chip.instance.idle_energy());
    problem
}

fn curve(chip: &Chip, slices: &Slices, solution: &Solution, cluster: usize, tie: f64) -> SpeedCurve {
    let (costs, chain) = (chip.clusters[cluster].costs, slices.chains[cluster].clone());
    let speed = |node: usize| costs.clamp(slices.nodes[node].work / solution.duration[node]);
    let in_a_gap = |before: usize, after: usize| costs.clamp(SPEED_IN_A_GAP * speed(before).min(speed(after)));
    let mut curve = SpeedCurve::constant(in_a_gap(chain.start, chain.start));
    for node in chain.clone() {
        curve.set(solution.start[node], speed(node));
        let (end, next) = (solution.start[node] + solution.duration[node], (node + 1).min(chain.end - 1));
        if next == node || solution.start[next] > end + tie {
            curve.set(end, in_a_gap(node, next));
        }
    }
    curve
}
