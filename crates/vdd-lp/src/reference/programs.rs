//! The linear program and its dual, in units that suit minilp.

use minilp::{ComparisonOp, LinearExpr, OptimizationDirection, Problem, Variable};
use slackwatt_model::Error;

use super::simplex::solve;
use super::table::Table;

/// The latest deadline and the largest power in minilp's units. Its tolerance is an absolute 1e-8.
const SPAN: f64 = 1e5;
/// What every deadline gets on top, in those units, so that rounding cannot make a program without slack infeasible.
const LEEWAY: f64 = 1e-6;
const NOT_NEGATIVE: (f64, f64) = (0.0, f64::INFINITY);

/// The price of time on each arc of the execution graph and on each task. None is negative.
pub(super) struct Flows {
    pub(super) edges: Vec<f64>,
    pub(super) tasks: Vec<f64>,
}

impl Flows {
    /// No flow at all, which proves that each task costs at least its cheapest way.
    pub(super) fn none(table: &Table) -> Self {
        Flows { edges: vec![0.0; table.graph().arc_count()], tasks: vec![0.0; table.tasks.len()] }
    }
}

/// Solves the paper's program, in which a task has a start and a time in each way, and returns the tasks' durations.
pub(super) fn durations(table: &Table, should_stop: &dyn Fn() -> bool) -> Result<Option<Vec<f64>>, Error> {
    let unit = Units::new(table);
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let (mut starts, mut times) = (Vec::new(), Vec::<Vec<Variable>>::new());
    for task in &table.tasks {
        starts.push(program.add_var(0.0, (task.release / unit.time, f64::INFINITY)));
        times.push(task.ways.iter().map(|way| program.add_var(way.power / unit.power, NOT_NEGATIVE)).collect());
    }
    let finish = |task: usize| times[task].iter().chain([&starts[task]]).map(|&variable| (variable, 1.0));
    for (index, task) in table.tasks.iter().enumerate() {
        program.add_constraint(finish(index), ComparisonOp::Le, task.due / unit.time + LEEWAY);
        // The work is counted as time at full speed.
        let done = times[index].iter().zip(&task.ways).map(|(&time, way)| (time, task.shortest / way.time));
        program.add_constraint(done, ComparisonOp::Eq, task.shortest / unit.time);
    }
    for (from, to, delay) in table.graph().arcs() {
        program.add_constraint(finish(from).chain([(starts[to], -1.0)]), ComparisonOp::Le, -delay / unit.time);
    }
    let Some(solution) = solve(program, should_stop)? else { return Ok(None) };
    Ok(Some(times.iter().map(|times| times.iter().map(|&time| solution[time.idx()] * unit.time).sum()).collect()))
}

/// Solves the dual: a flow that enters at releases and leaves at deadlines, and a value for each task's work.
///
/// Without slack, only the leeway keeps the flow from growing for free. Where minilp overlooks it, it gets a wider one.
pub(super) fn flows(table: &Table, should_stop: &dyn Fn() -> bool) -> Result<Option<Flows>, Error> {
    flows_with(table, LEEWAY, should_stop).or_else(|_| flows_with(table, 100.0 * LEEWAY, should_stop))
}

fn flows_with(table: &Table, leeway: f64, should_stop: &dyn Fn() -> bool) -> Result<Option<Flows>, Error> {
    let unit = Units::new(table);
    let mut program = Problem::new(OptimizationDirection::Maximize);
    let mut flow = |gain: f64| program.add_var(gain, NOT_NEGATIVE);
    let edges: Vec<Variable> = table.graph().arcs().map(|(_, _, delay)| flow(delay / unit.time)).collect();
    let tasks: Vec<Variable> = table.tasks.iter().map(|_| flow(0.0)).collect();
    let mut entering = Vec::from_iter(table.tasks.iter().map(|task| vec![flow(task.release / unit.time)]));
    let mut leaving = Vec::from_iter(table.tasks.iter().map(|task| vec![flow(-task.due / unit.time - leeway)]));
    for ((from, to, _), &edge) in table.graph().arcs().zip(&edges) {
        leaving[from].push(edge);
        entering[to].push(edge);
    }
    for (index, task) in table.tasks.iter().enumerate() {
        for side in [&entering[index], &leaving[index]] {
            let balance: LinearExpr = side.iter().map(|&flow| (flow, 1.0)).chain([(tasks[index], -1.0)]).collect();
            program.add_constraint(balance, ComparisonOp::Eq, 0.0);
        }
        // The value is never less than without flow, and saying so spares minilp a free variable.
        let without_flow = task.ways.iter().map(|way| way.power / unit.power * (way.time / task.shortest));
        let Some(least) = without_flow.reduce(f64::min) else { continue };
        let value = program.add_var(task.shortest / unit.time, (least, f64::INFINITY));
        for way in &task.ways {
            let excess = [(value, task.shortest / way.time), (tasks[index], -1.0)];
            program.add_constraint(excess, ComparisonOp::Le, way.power / unit.power);
        }
    }
    let Some(solution) = solve(program, should_stop)? else { return Ok(None) };
    let read = |flows: &[Variable]| flows.iter().map(|&flow| solution[flow.idx()].max(0.0) * unit.power).collect();
    Ok(Some(Flows { edges: read(&edges), tasks: read(&tasks) }))
}

/// What 1 stands for in minilp.
struct Units {
    time: f64,
    power: f64,
}

impl Units {
    fn new(table: &Table) -> Self {
        let unit = |largest: f64| if largest > 0.0 { largest / SPAN } else { 1.0 };
        let powers = table.tasks.iter().flat_map(|task| &task.ways).map(|way| way.power.abs());
        Units {
            time: unit(table.tasks.iter().map(|task| task.due).fold(0.0, f64::max)),
            power: unit(powers.fold(0.0, f64::max)),
        }
    }
}
