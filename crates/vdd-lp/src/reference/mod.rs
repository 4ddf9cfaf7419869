//! The reference solver: the paper's linear program, by minilp's simplex method.
//!
//! minilp keeps constraints only to a tolerance and gives no dual values. So its durations are cut back until they fit,
//! and the bound comes from a second program, the dual, whose flows are valued here in the instance's own numbers.

mod programs;
mod simplex;
mod table;

use std::time::Instant;

use slackwatt_model::{Error, Instance, Model, Options, Schedule};

use self::programs::Flows;
use self::table::Table;

const METHOD: &str = "reference";
/// The most variables and edges together.
const MAX_SIZE: usize = 5_000;

/// The optimum under Vdd-hopping, by the linear program of Theorem 5 with every feature of the format added.
///
/// It reads the modes and profiles as written, and shares no numerics with the engine. It refuses a program with more
/// than 5,000 variables and edges together; a task has one variable, and one more for each mode.
///
/// The simplex method has no answer until it ends. When it is stopped early, each task in turn takes all the time that
/// it can use, and the bound is weak. The program under way is left to end on a thread of its own.
pub fn reference(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    let began = Instant::now();
    instance.check_support(METHOD, &[])?;
    instance.feasible_deadline()?;
    check_fit(instance).map_err(|reason| Error::Unsupported { method: METHOD, reason })?;
    let table = Table::new(instance);
    let should_stop = || options.should_stop(began.elapsed());
    let wanted = programs::durations(&table, &should_stop)?.unwrap_or_else(|| vec![f64::INFINITY; table.tasks.len()]);
    let durations = fit_durations(&table, wanted);
    let flows = programs::flows(&table, &should_stop)?.unwrap_or_else(|| Flows::none(&table));
    let bound = lower_bound(&table, &flows);
    let segments = |task: usize| table.tasks[task].cheapest_within(durations[task]);
    let mut schedule = Schedule::assemble(instance, METHOD, segments, bound, options)?;
    schedule.stats.seconds = began.elapsed().as_secs_f64();
    Ok(schedule)
}

fn check_fit(instance: &Instance) -> Result<(), String> {
    if instance.model() != Model::Vdd {
        return Err(format!("the linear program takes the vdd model, not {}", instance.model()));
    }
    let mut size = instance.graph().arc_count();
    for task in 0..instance.tasks().len() {
        size += 1 + table::ways_to_run(instance, task).len();
        if size > MAX_SIZE {
            return Err(format!("it is too large for the simplex method: over {MAX_SIZE} variables and edges"));
        }
    }
    Ok(())
}

/// Shortens each duration as far as needed for full speed from there on to keep every deadline.
fn fit_durations(table: &Table, mut durations: Vec<f64>) -> Vec<f64> {
    let graph = table.graph();
    let mut latest: Vec<f64> = table.tasks.iter().map(|task| task.due).collect();
    for task in graph.topological_order().rev() {
        let needs = graph.successors(task).map(|(next, delay)| latest[next] - table.tasks[next].shortest - delay);
        latest[task] = needs.fold(latest[task], f64::min);
    }
    let mut finish = vec![0.0; durations.len()];
    for task in graph.topological_order() {
        let ready = graph.predecessors(task).map(|(before, delay)| finish[before] + delay);
        let start = ready.fold(table.tasks[task].release, f64::max);
        durations[task] = durations[task].min(latest[task] - start).max(table.tasks[task].shortest);
        finish[task] = start + durations[task];
    }
    durations
}

/// The dual objective. Releases and deadlines make up for any imbalance, so it is a bound whatever the flows are.
fn lower_bound(table: &Table, flows: &Flows) -> f64 {
    let mut bound = table.instance.idle_energy();
    let (mut entering, mut leaving) = (vec![0.0; table.tasks.len()], vec![0.0; table.tasks.len()]);
    for ((from, to, delay), &flow) in table.graph().arcs().zip(&flows.edges) {
        leaving[from] += flow;
        entering[to] += flow;
        bound += flow * delay;
    }
    for (index, task) in table.tasks.iter().enumerate() {
        let flow = flows.tasks[index].max(entering[index]).max(leaving[index]);
        bound += task.ways.iter().map(|way| (way.power + flow) * way.time).reduce(f64::min).unwrap_or(0.0);
        bound += (flow - entering[index]) * task.release - (flow - leaving[index]) * task.due;
    }
    bound
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use slackwatt_model::{Draft, Edge, Measurement, Speeds, Status, Task};

    use super::*;

    fn pair(speeds: Speeds, works: [f64; 2], deadline: f64) -> Draft {
        let mut draft = Draft::new(Model::Vdd, speeds);
        let tasks = [draft.add_task("a", works[0]), draft.add_task("b", works[1])];
        draft.add_processor("P", tasks);
        draft.deadline = Some(deadline);
        draft
    }

    #[track_caller]
    fn assert_optimum(draft: Draft, energy: f64) {
        let schedule = reference(&draft.build().unwrap(), &Options::default()).unwrap();
        for found in [schedule.energy, schedule.lower_bound] {
            assert!((found - energy).abs() <= 1e-9 * energy, "{found} is not {energy}");
        }
    }

    #[test]
    fn any_slack_in_cycles_and_hertz() {
        for (deadline, energy) in [(2.0, 16.0), (3.0, 10.0), (2000.0, 4.0)] {
            let mut draft = pair(Speeds::modes([2e9, 1e9]), [1e9, 3e9], deadline);
            draft.power.coefficient = 1e-27;
            assert_optimum(draft, energy);
        }
    }

    #[test]
    fn a_noisy_profile_with_a_release_a_delay_and_idle_power() {
        let mut draft = pair(Speeds::modes([]), [0.0; 2], 5.0);
        let options =
            [(4.0, 3.0), (2.0, 8.5), (1.0, 9.0), (5.0, 7.0)].map(|(time, energy)| Measurement::new(time, energy));
        draft.profiles.insert("p".into(), options.to_vec());
        (draft.tasks[0].release, draft.tasks[1], draft.power.idle) = (1.0, Task::profiled("b", "p"), 1.0);
        draft.edges.push(Edge::new(0, 1, 1.0));
        assert_optimum(draft, 5.0 + 2.0);
    }

    #[test]
    fn a_time_limit_or_a_cancellation_leaves_a_feasible_schedule_and_a_true_bound() {
        let instance = pair(Speeds::modes([1.0, 2.0, 4.0]), [4.0; 2], 4.0).build().unwrap();
        let cancelled = Options::default().with_cancel(Arc::new(true.into()));
        for options in [cancelled, Options::default().with_time_limit(Duration::ZERO)] {
            let schedule = reference(&instance, &options).unwrap();
            assert_eq!((schedule.status, schedule.energy, schedule.lower_bound), (Status::Feasible, 10.0 + 64.0, 8.0));
        }
    }

    #[test]
    fn large_programs_are_refused() {
        let instance = pair(Speeds::modes((1..=2500).map(f64::from)), [1.0; 2], 1.0).build().unwrap();
        assert!(matches!(reference(&instance, &Options::default()), Err(Error::Unsupported { .. })));
    }
}
