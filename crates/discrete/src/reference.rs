//! The reference solver: exhaustive search.
//!
//! It reads the modes and profiles as written, and so shares neither the menus nor any bound with the fast search.

use slackwatt_model::shared::Timer;
use slackwatt_model::{Error, Feature, Instance, Model, Options, Schedule, Segment, Status, Switch, TOLERANCE};

use crate::switching::LAG_MARGIN;

const METHOD: &str = "reference";
/// The most tasks, which bounds the depth of the recursion.
const MAX_TASKS: usize = 200;
/// The most nodes that the search tree may have before deadlines prune it.
const MAX_NODES: f64 = 5e8;
/// The nodes between two looks at the timer.
const TIMER_INTERVAL: u64 = 1 << 16;

/// The optimum under discrete or incremental speeds, by trying every combination that keeps the deadlines.
///
/// The time is exponential. It refuses more than 200 tasks, or a search tree of more than 5·10⁸ nodes, which 17 tasks
/// with 3 modes stay within. When it is stopped early, it returns the best schedule so far with a weak bound.
pub fn reference(instance: &Instance, options: &Options) -> Result<Schedule, Error> {
    let timer = Timer::start(options);
    instance.check_support(METHOD, &[Feature::Switching])?;
    instance.feasible_deadline()?;
    check_fit(instance).map_err(|reason| Error::Unsupported { method: METHOD, reason })?;
    let tasks = instance.tasks().len();
    let ways: Vec<Vec<Way>> = (0..tasks).map(|task| ways_to_run(instance, task)).collect();
    let mut search = Search {
        instance,
        ways: &ways,
        order: instance.graph().topological_order().collect(),
        windows: (0..tasks).map(|task| window_with_rounding(instance, task)).collect(),
        timer,
        finish: vec![0.0; tasks],
        chosen: vec![Choice::default(); tasks],
        clocks: vec![None; instance.processor_count()],
        best: None,
        best_cost: f64::INFINITY,
        nodes: 0,
        stopped: false,
    };
    search.extend(0, 0.0);

    let cheapest = |ways: &Vec<Way>| ways.iter().map(|way| way.cost).fold(f64::INFINITY, f64::min);
    let weak_bound = instance.idle_energy() + ways.iter().map(cheapest).sum::<f64>();
    let best = search.best.as_ref().ok_or(Error::NoSchedule { proven: !search.stopped })?;
    let segments = |task: usize| search.segments(task, best[task]);
    let mut schedule = Schedule::assemble(instance, METHOD, segments, weak_bound, options)?;
    if !search.stopped {
        (schedule.lower_bound, schedule.status) = (schedule.energy, Status::Optimal);
    }
    schedule.stats.seconds = timer.elapsed().as_secs_f64();
    Ok(schedule)
}

fn check_fit(instance: &Instance) -> Result<(), String> {
    let (model, tasks) = (instance.model(), instance.tasks().len());
    if !matches!(model, Model::Discrete | Model::Incremental) {
        return Err(format!("exhaustive search takes discrete or incremental speeds, not the {model} model"));
    }
    if tasks > MAX_TASKS {
        return Err(format!("{tasks} tasks are too many for exhaustive search, which takes at most {MAX_TASKS}"));
    }
    let (mut nodes, mut combinations) = (0.0, 1.0);
    for task in instance.graph().topological_order() {
        combinations *= ways_to_run(instance, task).len() as f64;
        nodes += combinations;
        if nodes > MAX_NODES {
            return Err(format!("it is too large for exhaustive search: the tree has more than {MAX_NODES:e} nodes"));
        }
    }
    Ok(())
}

/// The earliest start and the latest finish of `task`, counted from the instance's origin.
fn window_with_rounding(instance: &Instance, task: usize) -> (f64, f64) {
    let window = instance.window(task);
    (window.release, window.due + instance.rounding(window.due))
}

/// One way to run a whole task.
struct Way {
    /// `None` for a task of work 0.
    segment: Option<Segment>,
    duration: f64,
    /// Its energy less the idle energy that it displaces.
    cost: f64,
}

impl Way {
    /// Whether a processor needs the same setting for both.
    fn has_setting_of(&self, other: &Way) -> bool {
        let (Some(own), Some(other)) = (&self.segment, &other.segment) else { return false };
        match (own.speed, other.speed) {
            (Some(a), Some(b)) => (a - b).abs() <= TOLERANCE * a.max(b),
            _ => own.label == other.label,
        }
    }
}

/// How a task runs, by the positions of its ways.
#[derive(Clone, Copy, Default)]
struct Choice {
    way: usize,
    /// The way in which it runs first, while a change of its processor's setting lags.
    lagging: Option<usize>,
}

/// A choice, and what comes of it.
struct Step {
    choice: Choice,
    finish: f64,
    cost: f64,
}

/// Every way to run `task`, fastest first.
fn ways_to_run(instance: &Instance, task: usize) -> Vec<Way> {
    let law = instance.power();
    let way = |segment: Segment, power: f64| Way {
        duration: segment.duration,
        cost: (power - law.idle) * segment.duration,
        segment: Some(segment),
    };
    let mut ways: Vec<Way> = match instance.tasks()[task].work() {
        Some(0.0) => vec![Way { segment: None, duration: 0.0, cost: 0.0 }],
        Some(work) => (instance.speeds_of(task).to_modes().iter())
            .map(|mode| way(Segment::at_speed(mode.speed, work / mode.speed), mode.draw(law)))
            .collect(),
        None => (instance.profile_of(task).into_iter().flatten().enumerate())
            .map(|(i, option)| {
                way(Segment::of_option(i, option.label.clone(), option.time), option.energy / option.time)
            })
            .collect(),
    };
    // Of two modes with one speed the cheaper comes first, since that is the one in which a task runs during a lag.
    ways.sort_by(|a, b| a.duration.total_cmp(&b.duration).then(a.cost.total_cmp(&b.cost)));
    ways
}

/// A depth-first search over the tasks in topological order. Without a switch, its first leaf is the fastest schedule.
struct Search<'a> {
    instance: &'a Instance,
    ways: &'a [Vec<Way>],
    order: Vec<usize>,
    windows: Vec<(f64, f64)>,
    timer: Timer<'a>,
    /// The finish and the way of each task on the current branch.
    finish: Vec<f64>,
    chosen: Vec<Choice>,
    /// Under a switch, the last task that ran on each processor.
    clocks: Vec<Option<usize>>,
    best: Option<Vec<Choice>>,
    best_cost: f64,
    nodes: u64,
    stopped: bool,
}

impl Search<'_> {
    /// Tries every way to complete a branch whose first `depth` tasks cost `cost`.
    fn extend(&mut self, depth: usize, cost: f64) {
        let Some(&task) = self.order.get(depth) else {
            if cost < self.best_cost {
                self.best_cost = cost;
                self.best = Some(self.chosen.clone());
            }
            return;
        };
        self.nodes += 1;
        self.stopped |= self.nodes.is_multiple_of(TIMER_INTERVAL) && self.timer.is_up();
        let ready = self.instance.graph().predecessors(task).map(|(before, delay)| self.finish[before] + delay);
        let (release, latest) = self.windows[task];
        let ready = ready.fold(release, f64::max);
        let processor = self.instance.processor_of(task);
        let previous = self.clocks[processor];
        for (index, way) in self.ways[task].iter().enumerate() {
            let Some(step) = self.step(task, index, ready, previous).filter(|step| step.finish <= latest) else {
                continue;
            };
            if self.stopped {
                break;
            }
            (self.finish[task], self.chosen[task]) = (step.finish, step.choice);
            if way.segment.is_some() && self.instance.switch().is_some() {
                self.clocks[processor] = Some(task);
            }
            self.extend(depth + 1, cost + step.cost);
        }
        self.clocks[processor] = previous;
    }

    fn switch(&self) -> Switch {
        self.instance.switch().unwrap_or_default()
    }

    /// Runs `task` in its way at `index`, once it is `ready` and after the `previous` task on its processor.
    /// `None` where it would have to change the setting, and ends within the lag.
    fn step(&self, task: usize, index: usize, ready: f64, previous: Option<usize>) -> Option<Step> {
        let (way, switch) = (&self.ways[task][index], self.switch());
        let old_way = |previous: usize| &self.ways[previous][self.chosen[previous].way];
        let plain = Choice { way: index, lagging: None };
        let Some(previous) =
            previous.filter(|&previous| way.segment.is_some() && !way.has_setting_of(old_way(previous)))
        else {
            return Some(Step { choice: plain, finish: ready + way.duration, cost: way.cost });
        };
        if switch.lag == 0.0 {
            let start = ready.max(self.finish[previous] + switch.time);
            return Some(Step { choice: plain, finish: start + way.duration, cost: way.cost + switch.energy });
        }
        let lagging = self.lagging_way(task, old_way(previous));
        let first = &self.ways[task][lagging];
        let done = switch.lag / first.duration;
        (done * (1.0 + LAG_MARGIN) < 1.0).then_some(Step {
            choice: Choice { way: index, lagging: Some(lagging) },
            finish: ready + switch.lag + (1.0 - done) * way.duration,
            cost: done * first.cost + (1.0 - done) * way.cost + switch.energy,
        })
    }

    /// The position of the way in which `task` runs while its processor still has the setting of `old`.
    fn lagging_way(&self, task: usize, old: &Way) -> usize {
        let label = old.segment.as_ref().and_then(|segment| segment.label.as_deref());
        let is_lagging = |way: &Way| match label {
            Some(label) => way.segment.as_ref().and_then(|own| own.option) == self.instance.lagging_option(task, label),
            None => way.has_setting_of(old),
        };
        self.ways[task].iter().position(is_lagging).expect("a processor's tasks have the same kind of settings")
    }

    fn segments(&self, task: usize, choice: Choice) -> Vec<Segment> {
        let (ways, lag) = (&self.ways[task], self.switch().lag);
        let part = |way: usize, duration: f64| {
            let mut segment = ways[way].segment.clone()?;
            segment.duration = duration;
            Some(segment)
        };
        let whole = ways[choice.way].duration;
        match choice.lagging {
            None => part(choice.way, whole).into_iter().collect(),
            Some(first) => {
                let rest = (1.0 - lag / ways[first].duration) * whole;
                part(first, lag).into_iter().chain(part(choice.way, rest)).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use slackwatt_model::{Draft, Edge, Measurement, Speeds, Task};

    use super::*;

    /// A chain with the speeds 1 and 2.
    fn chain(works: impl IntoIterator<Item = f64>, deadline: f64) -> Draft {
        let mut draft = Draft::new(Model::Discrete, Speeds::modes([2.0, 1.0]));
        let tasks: Vec<usize> =
            works.into_iter().zip(0..).map(|(work, i)| draft.add_task(format!("t{i}"), work)).collect();
        draft.add_processor("P", tasks);
        draft.deadline = Some(deadline);
        draft
    }

    fn solve(draft: Draft) -> Result<Schedule, Error> {
        reference(&draft.build().unwrap(), &Options::default())
    }

    #[test]
    fn the_least_work_that_saves_enough_time_runs_fast() {
        let schedule = solve(chain([3.0, 0.0, 5.0, 4.0, 6.0], 14.5)).unwrap();
        assert_eq!((schedule.energy, schedule.lower_bound), (7.0 * 4.0 + 11.0, 39.0));
    }

    #[test]
    fn profiles_delays_releases_and_idle_power_count() {
        let mut draft = chain([2.0, 0.0], 7.0);
        let options =
            [(4.0, 1.0), (3.0, 4.5), (1.0, 9.0), (2.0, 4.0)].map(|(time, energy)| Measurement::new(time, energy));
        draft.profiles.insert("p".into(), options.to_vec());
        (draft.tasks[0].release, draft.tasks[1], draft.power.idle) = (1.0, Task::profiled("t1", "p"), 1.0);
        draft.edges.push(Edge::new(0, 1, 1.0));
        let schedule = solve(draft).unwrap();
        assert_eq!((schedule.tasks[1].segments[0].option, schedule.energy), (Some(1), 2.0 + 4.5 + 2.0));
    }

    #[test]
    fn a_switch_takes_its_time_or_its_lag_and_its_energy() {
        let energy = |switch: Switch| {
            let mut draft = chain([4.0, 0.0, 4.0], 6.5);
            draft.switch = Some(switch);
            solve(draft).unwrap().energy
        };
        assert_eq!(energy(Switch::stopping(0.5, 3.0)), 16.0 + 4.0 + 3.0);
        assert_eq!(energy(Switch::stopping(0.6, 3.0)), 32.0);
        // The second task does one unit at speed 1, and the other three at speed 2.
        assert_eq!(energy(Switch::lagging(1.0, 0.5)), 4.0 + 1.0 + 12.0 + 0.5);
    }

    #[test]
    fn a_stopped_search_claims_no_optimum() {
        let instance = chain([1.0; 24], 20.0).build().unwrap();
        let schedule = reference(&instance, &Options::default().with_time_limit(Duration::ZERO)).unwrap();
        assert_eq!((schedule.status, schedule.lower_bound), (Status::Feasible, 24.0));
    }

    #[test]
    fn large_instances_and_other_models_are_refused() {
        let mut vdd = chain([1.0], 1.0);
        vdd.model = Model::Vdd;
        for draft in [chain([1.0; 40], 40.0), chain([0.0; 201], 1.0), vdd] {
            assert!(matches!(solve(draft), Err(Error::Unsupported { .. })));
        }
    }
}
